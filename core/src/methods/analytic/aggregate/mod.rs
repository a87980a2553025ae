//! Semi-analytic visibility: exact areas, with 32-bit masks that tell how those areas overlap.
//!
//! Cyril Crassin, Chris Wyman, Morgan McGuire and Aaron Lefohn, "Correlation-Aware Semi-Analytic Visibility for
//! Antialiased Rendering", High Performance Graphics 2018. For each pixel:
//!
//! 1. Clip every triangle to it, which gives a fragment with an area, a mask and a depth plane (`fragment`, `clipper`).
//! 2. Take the fragments front to back ([`Sorted`]), or as they were submitted ([`Streamed`]).
//! 3. Join those that lie side by side into surfaces, and merge surfaces into one aggregate (`merge`, `layers`). Where
//!    sorted fragments are all opaque, their own planes decide instead (`stack`, `exposure`).

mod blending;
mod clipper;
mod exposure;
mod fragment;
mod held;
mod layers;
mod listed;
mod lister;
mod merge;
mod owners;
mod packed;
mod queue;
mod repeats;
mod sorted;
mod stack;
mod streamed;
mod survey;
mod tally;

pub(crate) use packed::PackedAggregate;
pub(crate) use sorted::Sorted;
pub(crate) use streamed::Streamed;

use crate::description::error::{Error, ErrorKind};

pub(crate) fn validate_layers(count: u32) -> Result<(), Error> {
    ErrorKind::SampleCount.unless((1..=layers::MAX_LAYERS as u32).contains(&count))
}
