//! Which pixels need more than one sample: section 5.1 of the A4 paper, which `methods::adaptive` cites.

mod additions;
mod marks;
mod ranking;

pub(crate) use additions::{doubtful_cuts, masked, sample_count};
pub(crate) use marks::{MarkBlock, Marks};
pub(crate) use ranking::{COLOR_EDGE, priority, rank};
