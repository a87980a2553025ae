//! No anti-aliasing: finds what each pixel's centre shows, and then shades that.

use super::centres::{Centres, OrderedTriangles};
use super::layout::Layout;
use super::tile::Tile;
use crate::binning::Bin;
use crate::support::arena::Arena;
use crate::support::meter::Stage;

pub(crate) struct OneSample<'w>(Centres<'w>);

impl<'w> OneSample<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        Centres::allocate(arena, layout).map(Self)
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        tile.meter.enter(Stage::Visibility);
        self.0.resolve_visibility(bin, tile, tile.wanted, OrderedTriangles::blended_if(tile.goal.base), ());
        self.0.output_planes(tile);
        if tile.goal.base {
            tile.meter.enter(Stage::Resolve);
            self.0.paint(tile, &{ tile.wanted });
            tile.finish_painting();
        }
    }
}
