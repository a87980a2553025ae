//! Coverage that a primitive computes itself: curves, implicit shapes and height fields.

mod curves;
pub(crate) mod field;
mod implicit;

pub use curves::{CurveTriangle, CurveVertex};
pub(crate) use implicit::{circle, curve, rounded_rectangle};
