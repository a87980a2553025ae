//! The blend of an ordered draw. A source is as the shader left it, and what lies under it is premultiplied.

use crate::description::blend::{Blend, BlendEquation, BlendFactor, BlendFunction};
use crate::description::draw::Draw;
use crate::geometry::Scene;
use crate::simd::{Lanes, Vector, each};

#[derive(Clone, Copy)]
pub(super) struct Blender<'a> {
    mode: Blend,
    /// A draw that has a blend function or a colour mask.
    custom: Option<&'a Draw<'a>>,
    /// Whether it is `Alpha`, `Premultiplied` or `Add` and no more, which share one short formula.
    is_usual: bool,
    /// Of that formula: the least weight of the source, and the share of its alpha that it takes from what is under it.
    least_weight: f32,
    opacity: f32,
    /// Colours stop here, and alpha at 1.
    ceiling: f32,
    darkest: f32,
}

impl<'a> Blender<'a> {
    #[inline(always)]
    pub fn new(scene: &Scene, draw: &'a Draw<'a>) -> Self {
        let custom = draw.has_custom_blend().then_some(draw);
        let is_usual =
            cfg!(wide) && custom.is_none() && matches!(draw.blend, Blend::Alpha | Blend::Premultiplied | Blend::Add);
        let least_weight = if draw.blend == Blend::Premultiplied { 1.0 } else { 0.0 };
        let opacity = if draw.blend == Blend::Add { 0.0 } else { 1.0 };
        Self { mode: draw.blend, custom, is_usual, least_weight, opacity, ..Self::opaque(scene) }
    }

    #[inline(always)]
    pub fn opaque(scene: &Scene) -> Self {
        Self {
            mode: Blend::Opaque,
            custom: None,
            is_usual: false,
            least_weight: 0.0,
            opacity: 1.0,
            ceiling: scene.ceiling,
            darkest: scene.darkest,
        }
    }

    #[inline(always)]
    pub fn is_usual(self) -> bool {
        self.is_usual
    }

    /// The same, for one that is usual. In a kernel, the code for the others then goes.
    #[inline(always)]
    pub fn known_usual(self) -> Self {
        debug_assert!(self.is_usual);
        Self { custom: None, is_usual: true, ..self }
    }

    #[inline(always)]
    pub fn blend<L: Lanes>(self, l: L, source: [L::F; 4], under: [L::F; 4]) -> [L::F; 4] {
        let alpha = source[3];
        let rest = l.f(1.0) - alpha;
        if self.is_usual {
            let weight = alpha.max(l.f(self.least_weight));
            let kept = l.f(1.0) - alpha * self.opacity;
            return self.limit(l, each!(c in 4 => (if c == 3 { alpha } else { source[c] * weight }) + under[c] * kept));
        }
        let premultiplied = [source[0] * alpha, source[1] * alpha, source[2] * alpha, alpha];
        let blended = match self.mode {
            Blend::Opaque => source,
            Blend::Alpha => each!(c in 4 => premultiplied[c] + under[c] * rest),
            Blend::Premultiplied => each!(c in 4 => source[c] + under[c] * rest),
            Blend::Add => each!(c in 4 => premultiplied[c] + under[c]),
            Blend::Multiply => each!(c in 4 => if c == 3 { under[c] } else { under[c] * (premultiplied[c] + rest) }),
        };
        let Some(draw) = self.custom else { return self.limit(l, blended) };
        let mut custom = under;
        for c in (0..4).filter(|&c| draw.color_mask[c]) {
            let least = l.f(if c == 3 { 0.0 } else { self.darkest });
            custom[c] = match &draw.blend_function {
                Some(function) => by_function(l, function, c, source, under).max(least),
                None => blended[c],
            };
        }
        self.limit(l, custom)
    }

    #[inline(always)]
    pub fn limit<L: Lanes>(self, l: L, color: [L::F; 4]) -> [L::F; 4] {
        each!(c in 4 => color[c].min(l.f(if c == 3 { 1.0 } else { self.ceiling })))
    }

    /// The `k` of a blend that is `s + k·d` in every channel.
    #[inline(always)]
    pub fn kept_share<L: Lanes>(self, l: L, alpha: L::F) -> Option<L::F> {
        match self.mode {
            _ if self.is_usual => Some(l.f(1.0) - alpha * self.opacity),
            _ if self.custom.is_some() => None,
            Blend::Opaque => Some(l.f(0.0)),
            Blend::Alpha | Blend::Premultiplied => Some(l.f(1.0) - alpha),
            Blend::Add => Some(l.f(1.0)),
            Blend::Multiply => None,
        }
    }

    /// For a blend with a [`Blender::kept_share`]: where its result can be more than the limit.
    #[inline(always)]
    pub fn can_saturate<L: Lanes>(self, l: L, source: [L::F; 4]) -> L::M {
        match self.mode {
            Blend::Add => l.mask(u32::MAX),
            Blend::Premultiplied => (source[3] * self.ceiling).less_than(source[0].max(source[1]).max(source[2])),
            _ => l.mask(0),
        }
    }

    /// Where it leaves everything as it is.
    #[inline(always)]
    pub fn changes_nothing<L: Lanes>(self, l: L, source: [L::F; 4]) -> L::M {
        match self.mode {
            _ if self.custom.is_some() => l.mask(0),
            Blend::Opaque => l.mask(0),
            Blend::Premultiplied => {
                source[0].abs().max(source[1].abs()).max(source[2].abs().max(source[3])).equals(l.f(0.0))
            }
            Blend::Alpha | Blend::Add | Blend::Multiply => source[3].equals(l.f(0.0)),
        }
    }
}

/// One channel, not yet clamped.
#[inline(always)]
fn by_function<L: Lanes>(l: L, function: &BlendFunction, channel: usize, source: [L::F; 4], under: [L::F; 4]) -> L::F {
    use BlendFactor::*;
    let component = if channel == 3 { function.alpha } else { function.color };
    let one = l.f(1.0);
    let mut terms = [source[channel], under[channel]];
    for (term, factor) in terms.iter_mut().zip([component.source, component.destination]) {
        let named = match factor {
            Zero | One => l.f(0.0),
            Source | OneMinusSource => source[channel],
            SourceAlpha | OneMinusSourceAlpha => source[3],
            Destination | OneMinusDestination => under[channel],
            DestinationAlpha | OneMinusDestinationAlpha => under[3],
            Constant | OneMinusConstant => l.f(function.constant[channel]),
            ConstantAlpha | OneMinusConstantAlpha => l.f(function.constant[3]),
            SourceAlphaSaturated if channel == 3 => one,
            SourceAlphaSaturated => source[3].min(one - under[3]),
        };
        let is_complement = matches!(
            factor,
            One | OneMinusSource
                | OneMinusSourceAlpha
                | OneMinusDestination
                | OneMinusDestinationAlpha
                | OneMinusConstant
                | OneMinusConstantAlpha
        );
        *term = *term * if is_complement { one - named } else { named };
    }
    match component.equation {
        BlendEquation::Add => terms[0] + terms[1],
        BlendEquation::Subtract => terms[0] - terms[1],
        BlendEquation::ReverseSubtract => terms[1] - terms[0],
        BlendEquation::Min => source[channel].min(under[channel]),
        BlendEquation::Max => source[channel].max(under[channel]),
    }
}
