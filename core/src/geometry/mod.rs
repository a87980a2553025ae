//! From a draw's vertices to snapped triangles and their edge equations.

mod adjacency;
mod bounds;
mod clip;
mod folds;
mod record;
mod scene;
mod screen;
mod streams;
mod subject;
mod triangles;
mod walk;
mod widen;

pub(crate) use record::{Flags, Record};
pub(crate) use scene::{Demands, Scene};
pub(crate) use screen::Screen;
pub(crate) use streams::{fetch, fetch_positions, pad_indices, row_slices};
pub(crate) use triangles::{Footprint, Speck, Triangle, Triangles, inside};
pub(crate) use walk::{PixelBox, Walked, Walker};
pub(crate) use widen::widened;
