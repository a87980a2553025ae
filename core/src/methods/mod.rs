//! How a tile's triangles become pixels: one module for each method, over buffers that several share.

#[cfg(feature = "adaptive")]
mod adaptive;
#[cfg(any(feature = "aggregate", feature = "fine"))]
pub(crate) mod analytic;
mod blend;
mod canvas;
mod centres;
#[cfg(any(feature = "surfaces", feature = "tgaa"))]
pub(crate) mod deferred;
mod depth;
mod driver;
mod ids;
mod kept;
mod layout;
#[cfg(feature = "msaa")]
mod msaa;
mod none;
mod opaque;
#[cfg(feature = "adaptive")]
mod painted;
mod painter;
mod plane;
mod samples;
mod stencil;
mod sums;
mod tile;

pub(crate) use canvas::Canvas;
pub(crate) use ids::IdFinder;
pub(crate) use layout::Layout;
pub(crate) use painter::{Painter, demands};
pub(crate) use tile::{Buffers, Goal, Notebook, PixelStore, Tile};
