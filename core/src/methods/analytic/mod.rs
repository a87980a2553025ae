//! Methods with the quality of 256 samples: aggregates, and coverage masks.

#[cfg(feature = "aggregate")]
pub(crate) mod aggregate;
#[cfg(feature = "fine")]
pub(super) mod fine;
mod floors;
mod lists;
