//! The methods that every general test goes through.

use selvedge::Method;

pub const SAMPLE_COUNTS: [u32; 6] = [2, 4, 8, 16, 32, 64];

/// Each method, with a small and a large count where it takes one.
pub const METHODS: &[Method] = &[
    Method::None,
    Method::Msaa(4),
    Method::Msaa(32),
    Method::Adaptive(2),
    Method::Adaptive(16),
    Method::Surfaces(4),
    Method::Surfaces(16),
    Method::Tgaa(4),
    Method::Tgaa(16),
    Method::Aggregate,
    Method::AggregateLayers(2),
    Method::AggregateLayers(8),
    Method::Fine,
];

/// How far a pixel's coverage may be from the area under one straight edge.
pub fn edge_tolerance(method: Method) -> f32 {
    match method {
        Method::None => 0.5,
        Method::Msaa(count) | Method::Adaptive(count) | Method::Surfaces(count) | Method::Tgaa(count) => {
            0.75 * (count as f32).powf(-0.6)
        }
        Method::Fine => 0.02,
        // Exact, except where surfaces cross.
        Method::Aggregate | Method::AggregateLayers(_) => 0.03,
        _ => unimplemented!("{method:?}"),
    }
}

/// The share of the squared error of one sample that a method may leave in a scene.
pub fn error_left(method: Method) -> f32 {
    match method {
        Method::None => 1.0,
        // Scattered samples would leave 1/N, and a pattern must do about as well.
        Method::Msaa(count) | Method::Adaptive(count) | Method::Surfaces(count) => 1.1 / count as f32,
        // It has only the colours of the centres.
        Method::Tgaa(count) => 1.1 / count as f32 + 0.07,
        // As far as the reference's own 64 samples can tell.
        Method::Fine => 1.1 / 64.0,
        Method::Aggregate => error_left(Method::Msaa(32)),
        // Surfaces that were merged cannot be told apart again.
        Method::AggregateLayers(_) => error_left(Method::Msaa(16)),
        _ => unimplemented!("{method:?}"),
    }
}
