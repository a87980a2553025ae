//! Coverage that a primitive computes itself: curves, implicit shapes and height fields.
//!
//! Michael Schwarz and Marc Stamminger, "Multisampled Antialiasing of Per-pixel Geometry", Eurographics 2009 Short
//! Papers. A shape is evaluated once a pixel, however many samples that has:
//!
//! 1. A curve or an implicit function gives a value and its gradient; a height field gives the hit of one ray.
//! 2. These imply a straight edge: where the value is zero, or the horizon of the patch that was hit.
//! 3. That edge gives the mask of the samples that are covered.

mod curves;
pub(crate) mod field;
mod implicit;

pub use curves::{CurveTriangle, CurveVertex};
pub(crate) use implicit::{circle, curve, rounded_rectangle};
