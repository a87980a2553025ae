//! Methods for deferred shading: streaming surfaces and TGAA.
//!
//! Both draw what is opaque first, and resolve it. The *late* draws, which are the first that blends and every ordered
//! one after it, are then composited sample by sample.

mod grid;
mod overlay;
#[cfg(feature = "surfaces")]
pub(crate) mod surfaces;
#[cfg(feature = "tgaa")]
pub(crate) mod tgaa;

use super::tile::{Layout, Tile};
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::geometry::Demands;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::error::{Error, ErrorKind};
use crate::vocabulary::options::{Frame, Method};

#[allow(clippy::large_enum_variant, reason = "there is one on each worker's stack, and no heap to box it on")]
pub(crate) enum Painter<'w> {
    #[cfg(feature = "surfaces")]
    Surfaces(surfaces::Surfaces<'w>),
    #[cfg(feature = "tgaa")]
    Tgaa(tgaa::Tgaa<'w>),
}

pub(super) fn demands(frame: &Frame) -> Result<Demands, Error> {
    let (is_offered, apron) = match frame.method {
        #[cfg(feature = "surfaces")]
        Method::Surfaces(count) => (surfaces::SAMPLE_COUNTS.contains(&count), 0),
        #[cfg(feature = "tgaa")]
        Method::Tgaa(count) => (tgaa::SAMPLE_COUNTS.contains(&count), tgaa::APRON),
        _ => return Err(ErrorKind::MethodNotBuilt.into()),
    };
    ErrorKind::SampleCount.unless(is_offered)?;
    // The number of surfaces sizes the workspace, which is asked for before a frame is validated.
    frame.surfaces.validate()?;
    Ok(Demands { apron, ..Demands::default() })
}

impl<'w> Painter<'w> {
    pub fn carve(arena: &mut Arena<'w>, frame: &Frame, layout: &Layout) -> Option<Self> {
        match frame.method {
            #[cfg(feature = "surfaces")]
            Method::Surfaces(count) => {
                surfaces::Surfaces::carve(arena, layout, Pattern::of(count)?, frame.surfaces).map(Self::Surfaces)
            }
            #[cfg(feature = "tgaa")]
            Method::Tgaa(count) => tgaa::Tgaa::carve(arena, layout, Pattern::of(count)?).map(Self::Tgaa),
            _ => None,
        }
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        match self {
            #[cfg(feature = "surfaces")]
            Self::Surfaces(method) => method.draw(bin, tile),
            #[cfg(feature = "tgaa")]
            Self::Tgaa(method) => method.draw(bin, tile),
        }
    }
}
