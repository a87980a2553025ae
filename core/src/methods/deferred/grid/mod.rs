//! A depth for each sample of a tile. Triangles are tested against it, and what passes goes to the method as a stream
//! of [`PassedBlock`]s.
//!
//! Unlike in `samples`, a vector holds the same sample of many pixels: these methods take every fragment that passes,
//! not only the last, and want its masks a block at a time.

mod kernel;
mod pass;
mod passed_blocks;

pub(super) use self::pass::Phase;
pub(super) use self::passed_blocks::{PassedBlock, has_sample, shade, with_spans};

use self::kernel::LayerSteps;
use crate::binning::DepthBounds;
use crate::coverage::Pattern;
use crate::methods::driver;
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
use crate::shading::Span;
use crate::simd::{Floats, Lanes, Mask, Vector, dispatch};
use crate::support::arena::Arena;
use crate::support::block::{Block, MAX_BLOCKS, PixelSet};
use crate::support::objects::{Id, NOBODY};

pub(super) struct SampleGrid<'w> {
    pub pattern: &'static Pattern,
    /// The pattern's samples, and after them the pixel's centre if the grid has it.
    layers: usize,
    /// For each block, its layers.
    depths: &'w mut [Block],
    /// The same. Only a grid with centres knows owners, and so can take triangles in any order.
    owners: &'w mut [Block<Id>],
    /// With owners: the depth slopes of each centre's, as [`pack_slopes`] has them.
    slopes: &'w mut [Block<i32>],
    /// Of each pixel's layers.
    farthest: &'w mut [Block],
    bounds: &'w mut DepthBounds,
    steps: &'w mut LayerSteps,
    passed_blocks: &'w mut [PassedBlock],
    len: usize,
    /// The index of the first draw that blends, once it has been looked for.
    first_late_draw: Option<usize>,
    /// Whether the early phase met a late triangle.
    pub has_late_triangles: bool,
}

impl<'w> SampleGrid<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern, centres: bool) -> Option<Self> {
        let layers = pattern.count + usize::from(centres);
        let depths = arena.slice(layout.blocks() * layers);
        let owners = arena.slice(if centres { layout.blocks() * layers } else { 0 });
        let slopes = arena.slice(if centres { layout.blocks() } else { 0 });
        let farthest = arena.slice(layout.blocks());
        let bounds = arena.zeroed();
        let steps = arena.zeroed();
        // One triangle must fit.
        let passed_blocks = arena.zeroed_slice((layout.fragments() / 4).max(layout.blocks()));
        Some(Self {
            pattern,
            layers,
            depths: depths?,
            owners: owners?,
            slopes: slopes?,
            farthest: farthest?,
            bounds: bounds?,
            steps: steps?,
            passed_blocks: passed_blocks?,
            len: 0,
            first_late_draw: None,
            has_late_triangles: false,
        })
    }

    #[inline(always)]
    pub fn depths(&self, block: usize) -> &[Block] {
        &self.depths[block * self.layers..][..self.layers]
    }

    /// For changes between [`SampleGrid::clear`] and the first triangle, to depths that are no farther than the far plane.
    #[cfg(feature = "surfaces")]
    pub fn depths_mut(&mut self, block: usize) -> &mut [Block] {
        &mut self.depths[block * self.layers..][..self.layers]
    }

    #[cfg(feature = "tgaa")]
    #[inline(always)]
    pub fn owners(&self, block: usize) -> &[Block<Id>] {
        &self.owners[block * self.layers..][..self.layers]
    }

    /// Unspecified where nobody owns the centre.
    #[cfg(feature = "tgaa")]
    #[inline(always)]
    pub fn slopes(&self, block: usize) -> &Block<i32> {
        &self.slopes[block]
    }

    /// Empties the blocks of `pixels`.
    pub fn clear(&mut self, tile: &Tile, pixels: &PixelSet) {
        let far = tile.scene.screen.far;
        self.has_late_triangles = false;
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                let layers = block * self.layers..(block + 1) * self.layers;
                self.depths[layers.clone()].fill([far; 16]);
                self.owners.get_mut(layers).unwrap_or_default().fill([NOBODY; 16]);
                for first in l.steps::<16>(16) {
                    let reachable = l.mask(u32::from(pixels) >> first).select(l.f(far), l.f(f32::NEG_INFINITY));
                    reachable.store(&mut self.farthest[block][first..]);
                }
                self.bounds[block % MAX_BLOCKS] = far;
            }
        })
    }

    pub fn output_depths(&self, tile: &mut Tile, layer: usize) {
        driver::output_depths(tile, |block, _, depths| *depths = self.depths(block)[layer]);
    }
}

/// The upper halves of two floats, the first's on top.
#[inline(always)]
pub(super) fn pack_slopes<L: Lanes>(_: L, [across, down]: [L::F; 2]) -> L::I {
    across.bits() & !0xFFFF | down.bits() >> 16 & 0xFFFF
}
