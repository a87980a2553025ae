//! Which pixels need more than one sample (A4, section 5.1).

mod additions;
mod marks;
mod ranking;

pub(crate) use additions::{masked, sample_count};
pub(crate) use marks::{MarkBlock, Marks};
pub(crate) use ranking::{COLOR_EDGE, priority, rank};
