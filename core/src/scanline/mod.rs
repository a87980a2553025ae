//! The scanline method: a path from draws to pixels of its own, for CPUs with one lane and little memory.
//!
//! It keeps no triangles. One walk over the geometry notes the pixels that each few triangles touch. Then each region,
//! a few rows of the target, takes its own triangles again from the mesh:
//!
//! 1. [`centres`] fills their spans against a depth buffer, and marks the pixels with a silhouette or an intersection.
//! 2. [`samples`] draws the marked pixels again with 8 samples, in the memory that the depth buffer had.
//!
//! Every value is a function of the triangle and the place in the target, never of the region, so bands and the size of
//! the workspace change no bit.

// Each imports only those above it.
mod texels;

mod limits;

mod srgb;

mod fragment;

mod pixels;

mod cache;

mod model;

mod faces;

mod marks;

mod face_index;

mod edge;

mod planes;

mod weights;

mod corner;

mod encoded;

mod filters;

mod linear;

mod shader;

mod centres;

mod coverage;

mod samples;

mod memory;

mod regions;

pub(crate) use limits::{validate, validate_samples};
pub(crate) use memory::{MINIMUM_BYTES, recommended_bytes};
pub(crate) use regions::draw;
