//! Brings each triangle to the pixels that it can change: first to tiles, then to a tile's 4x4 blocks.

mod bins;
mod candidates;
mod grid;
mod search;
mod sequences;
mod visits;

pub(crate) use bins::{Binned, Bins, LEAST_TRIANGLE_BYTES, MIN_POOL_BYTES, recommended_pool_bytes};
pub(crate) use grid::TileGrid;
pub(crate) use search::{DepthBounds, Reach, Visit};
pub(crate) use sequences::{Bin, Sorter, Source};
pub(crate) use visits::Visits;
