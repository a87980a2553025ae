//! From a draw's vertices to snapped triangles and their edge equations.

mod adjacency;
mod bounds;
mod clip;
mod depth_plane;
mod folds;
mod moved;
mod object_setup;
mod pieces;
mod record;
mod scene;
mod screen;
mod segment;
mod setup;
mod streams;
mod strip;
mod stroke;
mod survivors;
mod triangle;
mod vec2;
mod walk;
mod widen;

pub(crate) use clip::clip;
pub(crate) use moved::move_vertices;
pub(crate) use record::{Flags, PixelBox, Record};
pub(crate) use scene::{Demands, Guard, Scene};
pub(crate) use screen::{Screen, Snapped, UNCLIPPED};
pub(crate) use setup::{Speck, Triangles};
pub(crate) use streams::{decode as decode_element, fetch, fetch_positions, gather_indices, row_slices};
pub(crate) use triangle::{Footprint, Triangle, inside};
pub(crate) use walk::{Walked, Walker};
pub(crate) use widen::widened;
