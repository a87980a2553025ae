//! A blend as OpenGL describes one.

use selvedge_core::{BlendComponent, BlendEquation, BlendFactor, BlendFunction};

use crate::raw::{Raw, choice};
use crate::sized::sized;
use crate::status::Checked;

/// What a channel of the source, which is the fragment, or of the destination is multiplied by.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_blend_factor {
    SLV_FACTOR_ZERO,
    SLV_FACTOR_ONE,
    SLV_FACTOR_SOURCE,
    SLV_FACTOR_ONE_MINUS_SOURCE,
    SLV_FACTOR_SOURCE_ALPHA,
    SLV_FACTOR_ONE_MINUS_SOURCE_ALPHA,
    SLV_FACTOR_DESTINATION,
    SLV_FACTOR_ONE_MINUS_DESTINATION,
    SLV_FACTOR_DESTINATION_ALPHA,
    SLV_FACTOR_ONE_MINUS_DESTINATION_ALPHA,
    SLV_FACTOR_CONSTANT,
    SLV_FACTOR_ONE_MINUS_CONSTANT,
    SLV_FACTOR_CONSTANT_ALPHA,
    SLV_FACTOR_ONE_MINUS_CONSTANT_ALPHA,
    /// The lesser of the source's alpha and 1 less the destination's. For alpha itself, 1.
    SLV_FACTOR_SOURCE_ALPHA_SATURATED,
}
choice! { slv_blend_factor => BlendFactor:
    SLV_FACTOR_ZERO => BlendFactor::Zero,
    SLV_FACTOR_ONE => BlendFactor::One,
    SLV_FACTOR_SOURCE => BlendFactor::Source,
    SLV_FACTOR_ONE_MINUS_SOURCE => BlendFactor::OneMinusSource,
    SLV_FACTOR_SOURCE_ALPHA => BlendFactor::SourceAlpha,
    SLV_FACTOR_ONE_MINUS_SOURCE_ALPHA => BlendFactor::OneMinusSourceAlpha,
    SLV_FACTOR_DESTINATION => BlendFactor::Destination,
    SLV_FACTOR_ONE_MINUS_DESTINATION => BlendFactor::OneMinusDestination,
    SLV_FACTOR_DESTINATION_ALPHA => BlendFactor::DestinationAlpha,
    SLV_FACTOR_ONE_MINUS_DESTINATION_ALPHA => BlendFactor::OneMinusDestinationAlpha,
    SLV_FACTOR_CONSTANT => BlendFactor::Constant,
    SLV_FACTOR_ONE_MINUS_CONSTANT => BlendFactor::OneMinusConstant,
    SLV_FACTOR_CONSTANT_ALPHA => BlendFactor::ConstantAlpha,
    SLV_FACTOR_ONE_MINUS_CONSTANT_ALPHA => BlendFactor::OneMinusConstantAlpha,
    SLV_FACTOR_SOURCE_ALPHA_SATURATED => BlendFactor::SourceAlphaSaturated,
}

/// How the source s and the destination d combine, after their factors.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_blend_equation {
    SLV_EQUATION_ADD,
    /// s - d
    SLV_EQUATION_SUBTRACT,
    /// d - s
    SLV_EQUATION_REVERSE_SUBTRACT,
    /// These two ignore the factors.
    SLV_EQUATION_MIN,
    SLV_EQUATION_MAX,
}
choice! { slv_blend_equation => BlendEquation:
    SLV_EQUATION_ADD => BlendEquation::Add,
    SLV_EQUATION_SUBTRACT => BlendEquation::Subtract,
    SLV_EQUATION_REVERSE_SUBTRACT => BlendEquation::ReverseSubtract,
    SLV_EQUATION_MIN => BlendEquation::Min,
    SLV_EQUATION_MAX => BlendEquation::Max,
}

/// The blend of the colour channels, or of alpha.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_blend_component {
    source: Raw<slv_blend_factor>,
    destination: Raw<slv_blend_factor>,
    equation: Raw<slv_blend_equation>,
}

/// A blend as OpenGL describes one. It works in linear light, and its result is clamped to the target's range.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_blend_function {
    size: usize,
    color: slv_blend_component,
    alpha: slv_blend_component,
    /// For the factors that name it: linear, from 0 to 1.
    constant: [f32; 4],
}
sized!(slv_blend_function, constant, c"slv_blend_function");

impl slv_blend_component {
    fn translate(&self) -> Checked<BlendComponent> {
        Ok(BlendComponent {
            source: self.source.choose(c"source")?,
            destination: self.destination.choose(c"destination")?,
            equation: self.equation.choose(c"equation")?,
        })
    }
}

impl slv_blend_function {
    pub(crate) fn translate(self) -> Checked<BlendFunction> {
        let mut function = BlendFunction::new(BlendFactor::One, BlendFactor::Zero);
        function.color = self.color.translate()?;
        function.alpha = self.alpha.translate()?;
        function.constant = self.constant;
        Ok(function)
    }
}
