//! Every value of the stencil, blend and swizzle state, and random choices of them.

use fastrand::Rng;
use selvedge::{
    BlendComponent, BlendEquation, BlendFactor, BlendFunction, Stencil, StencilFace, StencilOperation, StencilTest,
    Swizzle,
};

pub const STENCIL_TESTS: [StencilTest; 8] = {
    use StencilTest::*;
    [Always, Never, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
};
pub const STENCIL_OPERATIONS: [StencilOperation; 8] = {
    use StencilOperation::*;
    [Keep, Zero, Replace, Increment, Decrement, IncrementWrap, DecrementWrap, Invert]
};
pub const FACTORS: [BlendFactor; 15] = {
    use BlendFactor::*;
    [
        Zero,
        One,
        Source,
        OneMinusSource,
        SourceAlpha,
        OneMinusSourceAlpha,
        Destination,
        OneMinusDestination,
        DestinationAlpha,
        OneMinusDestinationAlpha,
        Constant,
        OneMinusConstant,
        ConstantAlpha,
        OneMinusConstantAlpha,
        SourceAlphaSaturated,
    ]
};
pub const EQUATIONS: [BlendEquation; 5] = {
    use BlendEquation::*;
    [Add, Subtract, ReverseSubtract, Min, Max]
};
pub const SWIZZLES: [Swizzle; 6] =
    [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha, Swizzle::Zero, Swizzle::One];

/// Few enough that tests often find two equal, and at the ends where operations stop or wrap.
pub const STENCIL_VALUES: [u8; 5] = [0, 1, 2, 254, 255];

pub fn random_stencil(rng: &mut Rng) -> Stencil {
    let [front, back] = [(); 2].map(|()| {
        let mut face = StencilFace::default();
        face.test = rng.choice(STENCIL_TESTS).unwrap();
        face.reference = rng.choice(STENCIL_VALUES).unwrap();
        [face.fail, face.depth_fail, face.pass] = [(); 3].map(|()| rng.choice(STENCIL_OPERATIONS).unwrap());
        [face.read_mask, face.write_mask] = [(); 2].map(|()| rng.choice([255, 255, 255, 1, 0xF2, 0]).unwrap());
        face
    });
    Stencil { front, back }
}

pub fn random_blend_function(rng: &mut Rng) -> BlendFunction {
    let mut function = BlendFunction::new(BlendFactor::One, BlendFactor::Zero);
    [function.color, function.alpha] = [(); 2].map(|()| {
        let [source, destination] = [(); 2].map(|()| rng.choice(FACTORS).unwrap());
        BlendComponent { source, destination, equation: rng.choice(EQUATIONS).unwrap() }
    });
    function.constant = [(); 4].map(|()| rng.f32());
    function
}
