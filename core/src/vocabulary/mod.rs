//! The words that every stage uses: vectors, colour, errors and the arena; draws, targets, textures and state.

pub(crate) mod arena;
pub(crate) mod block;
pub(crate) mod color;
pub(crate) mod draw;
pub(crate) mod error;
pub(crate) mod image;
pub(crate) mod jobs;
pub(crate) mod lanes;
pub(crate) mod lights;
pub(crate) mod matrix;
pub(crate) mod mesh;
pub(crate) mod objects;
pub(crate) mod options;
pub(crate) mod rect;
pub(crate) mod shader;
pub(crate) mod shape;
pub(crate) mod sort;
pub(crate) mod stats;
pub(crate) mod surface_options;
pub(crate) mod target;
pub(crate) mod texture;
