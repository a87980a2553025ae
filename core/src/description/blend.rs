//! How a draw's colour combines with the colour that is there.

/// How a fragment's colour `s` and alpha `a` combine with the premultiplied colour `d` that is there, in linear light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blend {
    /// `s`, with an alpha of 1.
    #[default]
    Opaque,
    /// `s·a + d·(1 - a)`.
    Alpha,
    /// `s + d·(1 - a)`.
    Premultiplied,
    /// `s·a + d`.
    Add,
    /// `d·(s·a + 1 - a)`, which leaves alpha alone.
    Multiply,
}

/// What a channel of the source, which is the fragment, or of the destination is multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlendFactor {
    /// 0.
    Zero,
    /// 1.
    One,
    /// The source's same channel.
    Source,
    /// 1 less that.
    OneMinusSource,
    /// The source's alpha.
    SourceAlpha,
    /// 1 less that.
    OneMinusSourceAlpha,
    /// The destination's same channel.
    Destination,
    /// 1 less that.
    OneMinusDestination,
    /// The destination's alpha.
    DestinationAlpha,
    /// 1 less that.
    OneMinusDestinationAlpha,
    /// The constant's same channel.
    Constant,
    /// 1 less that.
    OneMinusConstant,
    /// The constant's alpha.
    ConstantAlpha,
    /// 1 less that.
    OneMinusConstantAlpha,
    /// The lesser of the source's alpha and 1 less the destination's. For alpha itself, 1.
    SourceAlphaSaturated,
}

/// How the source `s` and the destination `d` combine, after their factors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlendEquation {
    /// `s + d`.
    #[default]
    Add,
    /// `s - d`.
    Subtract,
    /// `d - s`.
    ReverseSubtract,
    /// The lesser, without the factors.
    Min,
    /// The greater, without the factors.
    Max,
}

/// The blend of the colour channels, or of alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlendComponent {
    /// For the fragment, as its shader left it.
    pub source: BlendFactor,
    /// For what is there, as the target holds it.
    pub destination: BlendFactor,
    /// How the two combine.
    pub equation: BlendEquation,
}

/// A blend as OpenGL describes one. It works in linear light, and its result is clamped to the target's range.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BlendFunction {
    /// For red, green and blue.
    pub color: BlendComponent,
    /// For alpha.
    pub alpha: BlendComponent,
    /// For the factors that name it: linear, from 0 to 1.
    pub constant: [f32; 4],
}

impl BlendFunction {
    /// As `glBlendFunc`: these factors in all four channels, added.
    pub const fn new(source: BlendFactor, destination: BlendFactor) -> Self {
        let both = BlendComponent { source, destination, equation: BlendEquation::Add };
        Self { color: both, alpha: both, constant: [0.0; 4] }
    }
}
