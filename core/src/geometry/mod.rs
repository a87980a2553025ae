//! From a draw's vertices to snapped triangles and their edge equations.

mod adjacency;
mod base_depth;
mod bounds;
mod cell_map;
mod clip;
mod depth_plane;
mod folds;
mod moved;
mod object_setup;
mod patches;
mod pieces;
mod record;
mod scene;
mod screen;
mod segment;
mod setup;
mod sieve;
mod streams;
mod strip;
mod stroke;
mod survivors;
mod triangle;
mod vec2;
mod walk;
mod widen;

pub(crate) use base_depth::BaseDepth;
pub(crate) use cell_map::{CellBits, CellLimits, CellMap, cells_over};
pub(crate) use clip::clip;
pub(crate) use moved::move_vertices;
pub(crate) use record::{Flags, PixelBox, Record};
pub(crate) use scene::{Demands, Guard, Scene, Way};
pub(crate) use screen::{Screen, Snapped, UNCLIPPED};
pub(crate) use setup::{Speck, Triangles};
pub(crate) use streams::{
    decode as decode_element, fetch, fetch_positions, gather_indices, prefetch_attributes, row_slices,
};
pub(crate) use triangle::{Footprint, Triangle, inside};
pub(crate) use walk::{STRETCH, Walked, Walker};
pub(crate) use widen::widened;
