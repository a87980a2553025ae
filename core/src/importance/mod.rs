//! Which pixels need more than one sample: section 5.1 of the A4 paper, which `methods::adaptive` cites.

mod additions;
mod contrast;
mod density;
mod frame_map;
mod kinks;
mod marks;
mod outlines;
mod ranking;

pub(crate) use additions::{doubtful_cuts, masked, sample_count};
pub(crate) use contrast::contrast;
pub(crate) use density::share_of_silhouettes;
pub(crate) use frame_map::{frame_map_bytes, map_frame};
pub(crate) use marks::{MarkBlock, Marks};
pub(crate) use ranking::{COLOR_EDGE, PRIORITIES, on_map, priority, rank};
