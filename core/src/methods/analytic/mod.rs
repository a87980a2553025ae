//! Methods with the quality of 256 samples: aggregates, and coverage masks.

#[cfg(feature = "aggregate")]
pub(crate) mod aggregate;
#[cfg(feature = "fine")]
mod fine;
mod floors;
mod lists;

use super::tile::{Layout, Tile};
use crate::binning::Bin;
use crate::geometry::Demands;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::Block;
use crate::vocabulary::error::{Error, ErrorKind};
use crate::vocabulary::lanes::{Lanes, Vector};
use crate::vocabulary::options::{Frame, Method};

pub(crate) enum Painter<'w> {
    #[cfg(feature = "aggregate")]
    Sorted(aggregate::Sorted<'w>),
    #[cfg(feature = "aggregate")]
    Streamed(aggregate::Streamed<'w>),
    #[cfg(feature = "fine")]
    Fine(fine::Fine<'w>),
}

pub(super) fn demands(frame: &Frame) -> Result<Demands, Error> {
    match frame.method {
        #[cfg(feature = "aggregate")]
        Method::Aggregate => Ok(Demands::default()),
        #[cfg(feature = "aggregate")]
        Method::AggregateLayers(count) => aggregate::validate_layers(count).map(|()| Demands::default()),
        Method::Fine if cfg!(feature = "fine") => Ok(Demands::default()),
        _ => Err(ErrorKind::MethodNotBuilt.into()),
    }
}

impl<'w> Painter<'w> {
    pub fn carve(arena: &mut Arena<'w>, frame: &Frame, layout: &Layout) -> Option<Self> {
        match frame.method {
            #[cfg(feature = "aggregate")]
            Method::Aggregate => aggregate::Sorted::carve(arena, layout).map(Self::Sorted),
            #[cfg(feature = "aggregate")]
            Method::AggregateLayers(count) => {
                aggregate::Streamed::carve(arena, layout, count as usize).map(Self::Streamed)
            }
            #[cfg(feature = "fine")]
            Method::Fine => fine::Fine::carve(arena, layout).map(Self::Fine),
            _ => None,
        }
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        match self {
            #[cfg(feature = "aggregate")]
            Self::Sorted(method) => method.draw(bin, tile),
            #[cfg(feature = "aggregate")]
            Self::Streamed(method) => method.draw(bin, tile),
            #[cfg(feature = "fine")]
            Self::Fine(method) => method.draw(bin, tile),
        }
    }
}

#[inline(always)]
fn highest<L: Lanes>(l: L, depths: &Block) -> f32 {
    let mut highest = l.f(f32::NEG_INFINITY);
    for first in l.steps::<16>(16) {
        highest = highest.higher(l.load(&depths[first..]));
    }
    highest.highest()
}
