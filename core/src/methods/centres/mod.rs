//! A visibility buffer with one sample a pixel. It can fill the importance map on the way.

mod pass;

use self::pass::{CentrePass, MaybeMarks};
use bytemuck::{Pod, Zeroable};

use crate::binning::{Bin, DepthBounds};
use crate::methods::driver::{self};
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
use crate::simd::{dispatch, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, MAX_BLOCKS, PixelSet};
use crate::support::objects::{Id, NOBODY};

/// Owns a pixel that an ordered triangle has changed. No triangle's id is its negative.
pub(super) const BLENDED: Id = Id(-1);

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct CentreBlock {
    pub depth: Block,
    /// Negated once the triangle's colour is on the canvas.
    pub owner: Block<Id>,
}

pub(super) struct Centres<'w> {
    pub blocks: &'w mut [CentreBlock],
    bounds: &'w mut DepthBounds,
}

impl<'w> Centres<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let blocks = arena.slice(layout.blocks());
        let bounds = arena.zeroed();
        Some(Self { blocks: blocks?, bounds: bounds? })
    }

    /// Finds what each of `pixels` shows. If it `blends`, ordered triangles and what lies under them reach the canvas.
    /// The other pixels of their blocks are lost.
    pub fn resolve_visibility(
        &mut self,
        bin: &mut Bin,
        tile: &mut Tile,
        pixels: PixelSet,
        blends: bool,
        marks: impl MaybeMarks<'w>,
    ) {
        let far = tile.scene.screen.far;
        let mut pass = CentrePass { centres: self, marks, pixels, blends };
        dispatch!(tile.scene.level, _l => {
            for block in set_bits(pixels.blocks()) {
                pass.centres.blocks[block] = CentreBlock { depth: [far; 16], owner: [NOBODY; 16] };
            }
            *pass.centres.bounds = [far; MAX_BLOCKS];
            if let Some(marks) = pass.marks.get_mut() {
                marks.clear(tile.scene, &pixels);
            }
        });
        driver::resolve_visibility(&mut pass, bin, tile);
    }

    pub fn output_depths(&self, tile: &mut Tile) {
        driver::output_depths(tile, |block, _, depths| *depths = self.blocks[block].depth);
    }

    /// Those of `pixels` that an ordered triangle has changed last.
    pub fn blended(&self, pixels: &PixelSet) -> PixelSet {
        pixels.filter(|block, _| {
            let owners = self.blocks[block].owner.iter().enumerate();
            owners.fold(0, |blended, (pixel, &owner)| blended | u16::from(owner == BLENDED) << pixel)
        })
    }

    /// Queues the triangles that own `pixels` and have not been shaded.
    pub fn paint(&self, tile: &mut Tile, pixels: &PixelSet) {
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                tile.paint_owners(l, block, &self.blocks[block].owner, pixels);
            }
        })
    }
}
