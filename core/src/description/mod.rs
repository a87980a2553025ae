//! The public description of a frame: draws, targets, textures and options, and how each is validated.

pub(crate) mod blend;
pub(crate) mod draw;
#[cfg(feature = "materials")]
pub(crate) mod environment;
pub(crate) mod error;
pub(crate) mod image;
pub(crate) mod indices;
pub(crate) mod jobs;
pub(crate) mod lights;
#[cfg(feature = "materials")]
pub(crate) mod material;
#[cfg(feature = "materials")]
mod material_draw;
pub(crate) mod matrix;
pub(crate) mod mesh;
pub(crate) mod mip_use;
pub(crate) mod options;
pub(crate) mod rect;
pub(crate) mod shader;
pub(crate) mod shape;
pub(crate) mod stats;
pub(crate) mod stencil;
pub(crate) mod surface_options;
pub(crate) mod target;
pub(crate) mod texture;
