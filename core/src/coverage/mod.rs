//! Which part of a pixel something covers.

#[cfg(feature = "aggregate")]
pub(crate) mod area;
mod cut;
#[cfg(feature = "fine")]
pub(crate) mod mask;
mod pattern;

pub(crate) use cut::Cut;
pub(crate) use pattern::{CENTRE, MAX_SAMPLES, Pattern};

/// The 1 that the top-left rule took from the equation of an edge with this normal, or 0.
#[cfg(feature = "fine")]
#[inline(always)]
fn fill_bias(a: i32, b: i32) -> i32 {
    i32::from((a < 0) | (a == 0) & (b <= 0))
}
