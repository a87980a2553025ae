//! Streaming G-buffer compression: a few surfaces a pixel, each lit once.
//!
//! Ethan Kerzner and Marco Salvi, "Streaming G-Buffer Compression for Multi-Sample Anti-Aliasing", High Performance
//! Graphics 2014. For each tile:
//!
//! 1. Test triangles in submission order against a depth for each sample, and take the material of what passes.
//! 2. Merge each fragment into a surface of its pixel that it lies beside, with a like depth and normal. Or else
//!    insert it, and if the pixel is full discard the smallest surface (`stream`).
//! 3. Light each surface once, and weigh it by its visible samples (`lighting`).
//!
//! The paper cannot read its depth buffer, so it estimates which samples a surface keeps. Here the depth test tells,
//! which makes occluder fusion and the per-sample resolve exact, for crossing surfaces too.

pub(crate) mod bytes;
mod lighting;
mod stream;
pub(crate) mod surface;
mod unproject;

use self::lighting::Lighter;
use self::stream::Compressor;
use super::grid::{Phase, SampleGrid};
use super::overlay::Overlay;
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::description::surface_options::SurfaceOptions;
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
use crate::support::arena::Arena;
use crate::support::meter::Stage;

pub(crate) const SAMPLE_COUNTS: [u32; 3] = [4, 8, 16];

pub(crate) struct Surfaces<'w> {
    grid: SampleGrid<'w>,
    compressor: Compressor<'w>,
    lighter: Lighter<'w>,
    overlay: Overlay<'w>,
}

impl<'w> Surfaces<'w> {
    pub fn allocate(
        arena: &mut Arena<'w>,
        layout: &Layout,
        pattern: &'static Pattern,
        options: SurfaceOptions,
    ) -> Option<Self> {
        let grid = SampleGrid::allocate(arena, layout, pattern, false);
        let compressor = Compressor::allocate(arena, layout, options);
        let lighter = Lighter::allocate(arena);
        let overlay = Overlay::allocate(arena, layout, pattern);
        Some(Self { grid: grid?, compressor: compressor?, lighter: lighter?, overlay: overlay? })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let Self { grid, compressor, lighter, overlay } = self;
        let wanted = tile.wanted;
        let needs_surfaces = tile.goal.base || tile.store.is_some();
        tile.meter.enter(Stage::Visibility);
        grid.clear(tile, &wanted);
        compressor.pixels.clear();
        bytes::load(tile, grid, &mut compressor.pixels);
        let pattern = grid.pattern;
        grid.draw(bin, tile, &wanted, Phase::Early, &mut |passed_blocks, tile| {
            if needs_surfaces {
                compressor.compress(passed_blocks, pattern, tile);
            }
        });

        tile.meter.enter(Stage::Resolve);
        if tile.goal.base {
            lighter.resolve(tile, grid, &mut compressor.pixels, grid.has_late_triangles.then_some(overlay));
        } else {
            bytes::save(tile, grid, &compressor.pixels);
        }
        overlay.composite(grid, bin, tile);
        grid.output_depths(tile, 0);
    }
}
