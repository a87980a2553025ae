//! Methods with the quality of 256 samples: aggregates, and coverage masks.

use super::tile::{Layout, Tile};
use crate::binning::Bin;
use crate::geometry::Demands;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::error::{Error, ErrorKind};
use crate::vocabulary::options::Frame;

pub(crate) struct Painter<'w>(core::marker::PhantomData<&'w ()>);

pub(super) fn demands(_: &Frame) -> Result<Demands, Error> {
    Err(ErrorKind::MethodNotBuilt.into())
}

impl<'w> Painter<'w> {
    pub fn carve(_: &mut Arena<'w>, _: &Frame, _: &Layout) -> Option<Self> {
        None
    }

    pub fn draw(&mut self, _: &mut Bin, _: &mut Tile) {}
}
