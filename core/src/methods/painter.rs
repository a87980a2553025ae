//! Chooses among the methods. A new one gets an arm in each match here.

#[cfg(feature = "adaptive")]
use super::adaptive;
#[cfg(feature = "aggregate")]
use super::analytic::aggregate;
#[cfg(feature = "fine")]
use super::analytic::fine;
#[cfg(feature = "surfaces")]
use super::deferred::surfaces;
#[cfg(feature = "tgaa")]
use super::deferred::tgaa;
use super::layout::Layout;
#[cfg(feature = "msaa")]
use super::msaa;
use super::none;
use super::tile::Tile;
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::description::error::{Error, ErrorKind};
use crate::description::options::{Frame, Method};
use crate::geometry::Demands;
use crate::support::arena::Arena;

/// A method with one worker's buffers.
#[allow(clippy::large_enum_variant, reason = "there is one on each worker's stack, and no heap to box it on")]
pub(crate) enum Painter<'w> {
    None(none::OneSample<'w>),
    #[cfg(feature = "msaa")]
    Msaa(msaa::Msaa<'w>),
    #[cfg(feature = "adaptive")]
    Adaptive(adaptive::Adaptive<'w>),
    #[cfg(feature = "surfaces")]
    Surfaces(surfaces::Surfaces<'w>),
    #[cfg(feature = "tgaa")]
    Tgaa(tgaa::Tgaa<'w>),
    #[cfg(feature = "aggregate")]
    Sorted(aggregate::Sorted<'w>),
    #[cfg(feature = "aggregate")]
    Streamed(aggregate::Streamed<'w>),
    #[cfg(feature = "fine")]
    Fine(fine::Fine<'w>),
}

/// Also refuses a method that cannot run.
pub(crate) fn demands(frame: &Frame) -> Result<Demands, Error> {
    let usual = Demands::default();
    let (is_offered, demands) = match frame.method {
        Method::None => (true, Demands { centres_only: true, ..usual }),
        #[cfg(feature = "msaa")]
        Method::Msaa(count) => (Pattern::of(count).is_some(), usual),
        #[cfg(feature = "adaptive")]
        Method::Adaptive(count) => (Pattern::of(count).is_some(), Demands { importance: true, ..usual }),
        #[cfg(feature = "surfaces")]
        Method::Surfaces(count) => (surfaces::SAMPLE_COUNTS.contains(&count), usual),
        #[cfg(feature = "tgaa")]
        Method::Tgaa(count) => (tgaa::SAMPLE_COUNTS.contains(&count), Demands { border: tgaa::BORDER, ..usual }),
        #[cfg(feature = "aggregate")]
        Method::Aggregate => (true, usual),
        #[cfg(feature = "aggregate")]
        Method::AggregateLayers(count) => (aggregate::validate_layers(count).is_ok(), usual),
        #[cfg(feature = "fine")]
        Method::Fine => (true, usual),
        #[allow(unreachable_patterns, reason = "reached when a method is left out")]
        _ => return Err(ErrorKind::MethodNotBuilt.into()),
    };
    ErrorKind::SampleCount.unless(is_offered)?;
    if matches!(frame.method, Method::Surfaces(_) | Method::Tgaa(_)) {
        // The number of surfaces sizes the workspace, which is asked for before a frame is validated.
        frame.surfaces.validate()?;
    }
    Ok(demands)
}

impl<'w> Painter<'w> {
    pub fn allocate(arena: &mut Arena<'w>, frame: &Frame, layout: &Layout) -> Option<Self> {
        match frame.method {
            Method::None => none::OneSample::allocate(arena, layout).map(Self::None),
            #[cfg(feature = "msaa")]
            Method::Msaa(count) => msaa::Msaa::allocate(arena, layout, Pattern::of(count)?).map(Self::Msaa),
            #[cfg(feature = "adaptive")]
            Method::Adaptive(count) => {
                adaptive::Adaptive::allocate(arena, layout, Pattern::of(count)?).map(Self::Adaptive)
            }
            #[cfg(feature = "surfaces")]
            Method::Surfaces(count) => {
                surfaces::Surfaces::allocate(arena, layout, Pattern::of(count)?, frame.surfaces).map(Self::Surfaces)
            }
            #[cfg(feature = "tgaa")]
            Method::Tgaa(count) => tgaa::Tgaa::allocate(arena, layout, Pattern::of(count)?).map(Self::Tgaa),
            #[cfg(feature = "aggregate")]
            Method::Aggregate => aggregate::Sorted::allocate(arena, layout).map(Self::Sorted),
            #[cfg(feature = "aggregate")]
            Method::AggregateLayers(count) => {
                aggregate::Streamed::allocate(arena, layout, count as usize).map(Self::Streamed)
            }
            #[cfg(feature = "fine")]
            Method::Fine => fine::Fine::allocate(arena, layout).map(Self::Fine),
            #[allow(unreachable_patterns, reason = "reached when a method is left out")]
            _ => None,
        }
    }

    /// Leaves the tile's wanted pixels on its canvas.
    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        match self {
            Self::None(method) => method.paint_tile(bin, tile),
            #[cfg(feature = "msaa")]
            Self::Msaa(method) => method.paint_tile(bin, tile),
            #[cfg(feature = "adaptive")]
            Self::Adaptive(method) => method.paint_tile(bin, tile),
            #[cfg(feature = "surfaces")]
            Self::Surfaces(method) => method.paint_tile(bin, tile),
            #[cfg(feature = "tgaa")]
            Self::Tgaa(method) => method.paint_tile(bin, tile),
            #[cfg(feature = "aggregate")]
            Self::Sorted(method) => method.paint_tile(bin, tile),
            #[cfg(feature = "aggregate")]
            Self::Streamed(method) => method.paint_tile(bin, tile),
            #[cfg(feature = "fine")]
            Self::Fine(method) => method.paint_tile(bin, tile),
        }
    }
}
