//! Many samples in every pixel.

use super::samples::Samples;
use super::tile::{Layout, Tile};
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::stats::Stage;

pub(crate) struct Msaa<'w> {
    samples: Samples<'w>,
    pattern: &'static Pattern,
}

impl<'w> Msaa<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        Some(Self { samples: Samples::carve(arena, layout, pattern)?, pattern })
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let wanted = tile.wanted;
        tile.meter.enter(Stage::Visibility);
        self.samples.clear(tile, self.pattern, &wanted, |_| None);
        self.samples.resolve_visibility(bin, tile, &wanted);

        tile.meter.enter(Stage::Resolve);
        if !tile.canvas.depth.is_empty() {
            wanted
                .iter()
                .for_each(|(block, pixels)| self.samples.first_depths(block, pixels, &mut tile.canvas.depth[block]));
        }
        if tile.goal.base {
            self.samples.paint(tile, &wanted);
            tile.finish_painting();
        }
    }
}
