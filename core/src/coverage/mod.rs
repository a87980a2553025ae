//! Which part of a pixel something covers.

mod cut;
mod pattern;

pub(crate) use cut::Cut;
pub(crate) use pattern::{CENTRE, MAX_SAMPLES, Pattern};
