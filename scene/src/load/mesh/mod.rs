//! From the geometry in a file to meshes that are ready to draw.

mod creases;
mod distinct;
mod face;
mod fine_detail;
mod normals;
mod polygon;
mod position;
mod sets;
mod vertices;

pub(super) use distinct::{distinct, distinct_among};
pub(super) use normals::{with_generated_normals, with_mended_normals, with_normals};
pub(super) use polygon::{triangulate, unstrip};
pub(super) use position::narrow;
pub(super) use vertices::{Renumbering, bits, gather, weld};
