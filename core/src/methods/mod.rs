//! How a tile's triangles become pixels: one module for each method, over buffers that several share.

#[cfg(feature = "adaptive")]
mod adaptive;
mod blend;
mod centres;
#[cfg(feature = "msaa")]
mod msaa;
mod none;
mod samples;
mod tile;

pub(crate) use tile::{Buffers, Canvas, Goal, Layout, Tile};

use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::geometry::Demands;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::error::{Error, ErrorKind};
use crate::vocabulary::options::Method;

/// A method with one worker's buffers.
#[allow(clippy::large_enum_variant, reason = "there is one on each worker's stack, and no heap to box it on")]
pub(crate) enum Painter<'w> {
    None(none::OneSample<'w>),
    #[cfg(feature = "msaa")]
    Msaa(msaa::Msaa<'w>),
    #[cfg(feature = "adaptive")]
    Adaptive(adaptive::Adaptive<'w>),
}

/// Also refuses a method that cannot run.
pub(crate) fn demands(method: Method) -> Result<Demands, Error> {
    let (is_built, has_count, demands) = match method {
        Method::None => (true, true, Demands { centres_only: true, ..Demands::default() }),
        Method::Msaa(count) => (cfg!(feature = "msaa"), Pattern::of(count).is_some(), Demands::default()),
        Method::Adaptive(count) => (
            cfg!(feature = "adaptive"),
            Pattern::of(count).is_some(),
            Demands { importance: true, ..Demands::default() },
        ),
    };
    ErrorKind::MethodNotBuilt.unless(is_built)?;
    ErrorKind::SampleCount.unless(has_count)?;
    Ok(demands)
}

impl<'w> Painter<'w> {
    pub fn carve(arena: &mut Arena<'w>, method: Method, layout: &Layout) -> Option<Self> {
        match method {
            Method::None => none::OneSample::carve(arena, layout).map(Self::None),
            #[cfg(feature = "msaa")]
            Method::Msaa(count) => msaa::Msaa::carve(arena, layout, Pattern::of(count)?).map(Self::Msaa),
            #[cfg(feature = "adaptive")]
            Method::Adaptive(count) => {
                adaptive::Adaptive::carve(arena, layout, Pattern::of(count)?).map(Self::Adaptive)
            }
            #[cfg(not(feature = "all-methods"))]
            #[allow(unreachable_patterns, reason = "every method may still have been named")]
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
        }
    }
}
