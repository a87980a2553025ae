//! The stencil and blending, as OpenGL defines them.

use glam::{DVec3, DVec4, Vec4};
use selvedge::{
    Blend, BlendComponent, BlendEquation, BlendFactor, Draw, Frame, StencilFace, StencilOperation, StencilTest,
};

use super::Loose;

/// Returns whether the sample passes both tests.
pub fn apply_stencil(face: StencilFace, passes_depth: bool, stencil: &mut u8) -> bool {
    let order = (face.reference & face.read_mask).cmp(&(*stencil & face.read_mask));
    let passes = match face.test {
        StencilTest::Always => true,
        StencilTest::Never => false,
        StencilTest::Equal => order.is_eq(),
        StencilTest::NotEqual => order.is_ne(),
        StencilTest::Less => order.is_lt(),
        StencilTest::LessOrEqual => order.is_le(),
        StencilTest::Greater => order.is_gt(),
        StencilTest::GreaterOrEqual => order.is_ge(),
        other => unimplemented!("{other:?}"),
    };
    let operation = match (passes, passes_depth) {
        (false, _) => face.fail,
        (true, false) => face.depth_fail,
        (true, true) => face.pass,
    };
    let changed = match operation {
        StencilOperation::Keep => *stencil,
        StencilOperation::Zero => 0,
        StencilOperation::Replace => face.reference,
        StencilOperation::Increment => stencil.saturating_add(1),
        StencilOperation::Decrement => stencil.saturating_sub(1),
        StencilOperation::IncrementWrap => stencil.wrapping_add(1),
        StencilOperation::DecrementWrap => stencil.wrapping_sub(1),
        StencilOperation::Invert => !*stencil,
        other => unimplemented!("{other:?}"),
    };
    *stencil ^= (*stencil ^ changed) & face.write_mask;
    passes && passes_depth
}

/// For a target of floats.
pub fn blend(frame: &Frame, draw: &Draw, source: Loose<DVec4>, under: Loose<DVec4>) -> Loose<DVec4> {
    let value = match draw.blend_function {
        None => by_mode(draw.blend, source.value, under.value),
        Some(function) => {
            let constant = Vec4::from_array(function.constant).as_dvec4();
            let [color, alpha] =
                [function.color, function.alpha].map(|part| by_factors(part, source.value, under.value, constant));
            color.with_w(alpha.w)
        }
    };
    let color = if frame.signed_colors { value.truncate() } else { value.truncate().max(DVec3::ZERO) };
    let value = color.extend(value.w.clamp(0.0, 1.0));
    let masked = [0, 1, 2, 3].map(|c| if draw.color_mask[c] { value[c] } else { under.value[c] });
    Loose { value: DVec4::from_array(masked), slack: 2.0 * source.slack + under.slack }
}

fn by_mode(mode: Blend, source: DVec4, d: DVec4) -> DVec4 {
    let s = source.with_w(1.0);
    let a = source.w;
    match mode {
        Blend::Opaque => s,
        Blend::Alpha => s * a + d * (1.0 - a),
        Blend::Premultiplied => source + d * (1.0 - a),
        Blend::Add => s * a + d,
        Blend::Multiply => d * (s * a + 1.0 - a),
        _ => unimplemented!("{mode:?}"),
    }
}

fn by_factors(part: BlendComponent, s: DVec4, d: DVec4, constant: DVec4) -> DVec4 {
    let [source_factor, destination_factor] = [part.source, part.destination].map(|factor| match factor {
        BlendFactor::Zero => DVec4::ZERO,
        BlendFactor::One => DVec4::ONE,
        BlendFactor::Source => s,
        BlendFactor::OneMinusSource => 1.0 - s,
        BlendFactor::SourceAlpha => DVec4::splat(s.w),
        BlendFactor::OneMinusSourceAlpha => DVec4::splat(1.0 - s.w),
        BlendFactor::Destination => d,
        BlendFactor::OneMinusDestination => 1.0 - d,
        BlendFactor::DestinationAlpha => DVec4::splat(d.w),
        BlendFactor::OneMinusDestinationAlpha => DVec4::splat(1.0 - d.w),
        BlendFactor::Constant => constant,
        BlendFactor::OneMinusConstant => 1.0 - constant,
        BlendFactor::ConstantAlpha => DVec4::splat(constant.w),
        BlendFactor::OneMinusConstantAlpha => DVec4::splat(1.0 - constant.w),
        BlendFactor::SourceAlphaSaturated => DVec3::splat(s.w.min(1.0 - d.w)).extend(1.0),
        other => unimplemented!("{other:?}"),
    });
    match part.equation {
        BlendEquation::Add => s * source_factor + d * destination_factor,
        BlendEquation::Subtract => s * source_factor - d * destination_factor,
        BlendEquation::ReverseSubtract => d * destination_factor - s * source_factor,
        BlendEquation::Min => s.min(d),
        BlendEquation::Max => s.max(d),
        other => unimplemented!("{other:?}"),
    }
}
