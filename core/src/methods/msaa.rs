//! Multisampling: finds what every sample shows, and then shades each triangle once for each pixel that it shows in.

use super::driver;
use super::layout::Layout;
use super::samples::Samples;
use super::tile::Tile;
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::support::arena::Arena;
use crate::support::meter::Stage;

pub(crate) struct Msaa<'w> {
    samples: Samples<'w>,
    pattern: &'static Pattern,
}

impl<'w> Msaa<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        Some(Self { samples: Samples::allocate(arena, layout, pattern)?, pattern })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let wanted = tile.wanted;
        tile.meter.enter(Stage::Visibility);
        self.samples.clear(tile, self.pattern, &wanted, &|_| None);
        self.samples.resolve_visibility(bin, tile);

        tile.meter.enter(Stage::Resolve);
        driver::output_depths(tile, |block, pixels, depths| self.samples.first_depths(block, pixels, depths));
        self.samples.first_stencils(tile.canvas.stencil);
        if tile.goal.base {
            self.samples.paint(tile, &wanted);
            tile.finish_painting();
        }
    }
}
