//! The id output: a trip of its own through one sample a pixel, whatever the method.

use super::centres::{Centres, OrderedTriangles};
use super::layout::Layout;
use super::tile::Tile;
use crate::binning::Bin;
use crate::simd::set_bits;
use crate::support::arena::Arena;
use crate::support::block::Block;
use crate::support::meter::Stage;
use crate::support::objects::{NOBODY, Object};

pub(crate) struct IdFinder<'w>(Centres<'w>);

impl<'w> IdFinder<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        Centres::allocate(arena, layout).map(Self)
    }

    /// Leaves the words of [`Format::Ids`](crate::Format::Ids) in the colours of the canvas, where nothing is drawn yet.
    pub fn find(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let stage = tile.meter.enter(Stage::Visibility);
        self.0.resolve_visibility(bin, tile, tile.wanted, OrderedTriangles::Named, ());
        let mut last: Option<Object> = None;
        for (block, pixels) in tile.wanted.iter() {
            let words: &mut [Block<i32>; 4] = bytemuck::cast_mut(&mut tile.canvas.color[block]);
            for pixel in set_bits(pixels) {
                let id = self.0.blocks[block].owner[pixel];
                let mut named = [-1; 4];
                if id != NOBODY {
                    let known = last.filter(|object| object.contains(id.number()));
                    let object = last.insert(known.unwrap_or_else(|| tile.scene.objects.find(id.number())));
                    named = [object.draw_index, object.instance, object.primitive(id), id.is_back().into()]
                        .map(|n| n as i32);
                }
                (0..4).for_each(|word| words[word][pixel] = named[word]);
            }
        }
        tile.meter.enter(stage);
    }
}
