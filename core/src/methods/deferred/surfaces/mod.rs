//! Kerzner and Salvi's streaming G-buffer compression: each pixel's fragments are merged, as they come, into a few
//! surfaces, and each surface is lit once.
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
use super::grid::{Grid, Phase};
use super::overlay::Overlay;
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::methods::tile::{Layout, Tile};
use crate::vocabulary::arena::Arena;
use crate::vocabulary::stats::Stage;
use crate::vocabulary::surface_options::SurfaceOptions;

pub(crate) const SAMPLE_COUNTS: [u32; 3] = [4, 8, 16];

pub(crate) struct Surfaces<'w> {
    grid: Grid<'w>,
    compressor: Compressor<'w>,
    lighter: Lighter<'w>,
    overlay: Overlay<'w>,
}

impl<'w> Surfaces<'w> {
    pub fn carve(
        arena: &mut Arena<'w>,
        layout: &Layout,
        pattern: &'static Pattern,
        options: SurfaceOptions,
    ) -> Option<Self> {
        let (grid, compressor) =
            (Grid::carve(arena, layout, pattern, false), Compressor::carve(arena, layout, options));
        let (lighter, overlay) = (Lighter::carve(arena), Overlay::carve(arena, layout, pattern));
        Some(Self { grid: grid?, compressor: compressor?, lighter: lighter?, overlay: overlay? })
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let Self { grid, compressor, lighter, overlay } = self;
        let (wanted, needs_surfaces) = (tile.wanted, tile.goal.base || tile.store.is_some());
        tile.meter.enter(Stage::Visibility);
        grid.clear(tile, &wanted);
        compressor.pixels.clear();
        bytes::load(tile, grid, &mut compressor.pixels);
        let pattern = grid.pattern;
        grid.draw(bin, tile, &wanted, Phase::Early, &mut |patches, tile| {
            if needs_surfaces {
                compressor.compress(patches, pattern, tile);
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
