//! One sample a pixel.

use super::centres::Centres;
use super::tile::{Layout, Tile};
use crate::binning::Bin;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::stats::Stage;

pub(crate) struct OneSample<'w>(Centres<'w>);

impl<'w> OneSample<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        Centres::carve(arena, layout).map(Self)
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        tile.meter.enter(Stage::Visibility);
        self.0.resolve_visibility(bin, tile, None);
        if tile.goal.base {
            tile.meter.enter(Stage::Resolve);
            self.0.paint(tile, &{ tile.wanted });
            tile.finish_painting();
        }
    }
}
