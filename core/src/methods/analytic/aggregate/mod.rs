//! Crassin, Wyman, McGuire and Lefohn 2018, "Correlation-Aware Semi-Analytic Visibility for Antialiased Rendering".
//!
//! Fragments have exact areas, and 32-bit masks that tell how those areas overlap. They are joined into surfaces, and
//! surfaces are merged into one aggregate: [`Sorted`] takes them front to back, [`Streamed`] as they were submitted.

mod coat;
mod exposure;
mod fragment;
mod layers;
mod merge;
mod packed;
mod queue;
mod sorted;
mod streamed;

pub(crate) use packed::Packed;
pub(super) use sorted::Sorted;
pub(super) use streamed::Streamed;

use crate::vocabulary::error::{Error, ErrorKind};

pub(crate) fn validate_layers(count: u32) -> Result<(), Error> {
    ErrorKind::SampleCount.unless((1..=layers::MAX_LAYERS as u32).contains(&count))
}
