//! How a tile's triangles become pixels: one module for each method, over buffers that several share.

#[cfg(feature = "adaptive")]
mod adaptive;
#[cfg(any(feature = "aggregate", feature = "fine"))]
pub(crate) mod analytic;
mod blend;
mod centres;
#[cfg(any(feature = "surfaces", feature = "tgaa"))]
pub(crate) mod deferred;
#[cfg(feature = "msaa")]
mod msaa;
mod none;
mod plane;
mod samples;
mod sums;
mod tile;

pub(crate) use tile::{Buffers, Canvas, Goal, Layout, PixelStore, Tile};

use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::geometry::Demands;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::error::{Error, ErrorKind};
use crate::vocabulary::options::{Frame, Method};

/// A method with one worker's buffers.
#[allow(clippy::large_enum_variant, reason = "there is one on each worker's stack, and no heap to box it on")]
pub(crate) enum Painter<'w> {
    None(none::OneSample<'w>),
    #[cfg(feature = "msaa")]
    Msaa(msaa::Msaa<'w>),
    #[cfg(feature = "adaptive")]
    Adaptive(adaptive::Adaptive<'w>),
    #[cfg(any(feature = "surfaces", feature = "tgaa"))]
    Deferred(deferred::Painter<'w>),
    #[cfg(any(feature = "aggregate", feature = "fine"))]
    Analytic(analytic::Painter<'w>),
}

/// Also refuses a method that cannot run.
pub(crate) fn demands(frame: &Frame) -> Result<Demands, Error> {
    match frame.method {
        Method::None => Ok(Demands { centres_only: true, ..Demands::default() }),
        #[cfg(feature = "msaa")]
        Method::Msaa(count) => pattern(count).map(|_| Demands::default()),
        #[cfg(feature = "adaptive")]
        Method::Adaptive(count) => pattern(count).map(|_| Demands { importance: true, ..Demands::default() }),
        #[cfg(any(feature = "surfaces", feature = "tgaa"))]
        Method::Surfaces(_) | Method::Tgaa(_) => deferred::demands(frame),
        #[cfg(any(feature = "aggregate", feature = "fine"))]
        Method::Aggregate | Method::AggregateLayers(_) | Method::Fine => analytic::demands(frame),
        #[allow(unreachable_patterns, reason = "reached when a method is left out")]
        _ => Err(ErrorKind::MethodNotBuilt.into()),
    }
}

fn pattern(count: u32) -> Result<&'static Pattern, Error> {
    Pattern::of(count).ok_or(ErrorKind::SampleCount.into())
}

impl<'w> Painter<'w> {
    pub fn carve(arena: &mut Arena<'w>, frame: &Frame, layout: &Layout) -> Option<Self> {
        match frame.method {
            Method::None => none::OneSample::carve(arena, layout).map(Self::None),
            #[cfg(feature = "msaa")]
            Method::Msaa(count) => msaa::Msaa::carve(arena, layout, Pattern::of(count)?).map(Self::Msaa),
            #[cfg(feature = "adaptive")]
            Method::Adaptive(count) => {
                adaptive::Adaptive::carve(arena, layout, Pattern::of(count)?).map(Self::Adaptive)
            }
            #[cfg(any(feature = "surfaces", feature = "tgaa"))]
            Method::Surfaces(_) | Method::Tgaa(_) => deferred::Painter::carve(arena, frame, layout).map(Self::Deferred),
            #[cfg(any(feature = "aggregate", feature = "fine"))]
            Method::Aggregate | Method::AggregateLayers(_) | Method::Fine => {
                analytic::Painter::carve(arena, frame, layout).map(Self::Analytic)
            }
            #[allow(unreachable_patterns, reason = "reached when a method is left out")]
            _ => None,
        }
    }

    /// Leaves the tile's wanted pixels on its canvas.
    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        match self {
            Self::None(method) => method.draw(bin, tile),
            #[cfg(feature = "msaa")]
            Self::Msaa(method) => method.draw(bin, tile),
            #[cfg(feature = "adaptive")]
            Self::Adaptive(method) => method.draw(bin, tile),
            #[cfg(any(feature = "surfaces", feature = "tgaa"))]
            Self::Deferred(method) => method.draw(bin, tile),
            #[cfg(any(feature = "aggregate", feature = "fine"))]
            Self::Analytic(method) => method.draw(bin, tile),
        }
    }
}
