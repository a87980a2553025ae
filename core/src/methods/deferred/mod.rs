//! Methods for deferred shading: streaming surfaces and TGAA.
//!
//! Both draw what is opaque first, and resolve it. The *late* draws, which are the first that blends and every ordered
//! one after it, are then composited sample by sample.

mod grid;
mod overlay;
#[cfg(feature = "surfaces")]
pub(crate) mod surfaces;
#[cfg(feature = "tgaa")]
pub(crate) mod tgaa;
