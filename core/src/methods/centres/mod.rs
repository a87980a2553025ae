//! A visibility buffer with one sample a pixel. It can fill the importance map on the way.

mod marked;
mod pass;

use self::pass::{CentrePass, MaybeMarks};
use bytemuck::{Pod, Zeroable};

use crate::binning::{Bin, DepthBounds};
use crate::geometry::{Footprint, Triangle};
use crate::methods::driver;
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
use crate::simd::{Lanes, Mask, Vector, dispatch, set_bits};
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

impl CentreBlock {
    /// For a triangle that is not ordered, and the vector that starts with pixel `first`.
    #[inline(always)]
    fn keep_nearest<L: Lanes>(&mut self, l: L, triangle: &Triangle, at: Footprint<L>, covered: L::M, first: usize) {
        let new_depth = triangle.depth(l, at.plane);
        let old_depth = l.load(&self.depth[first..]);
        let old_owner = l.load_i(&self.owner[first..]);
        let is_nearer = covered & triangle.beats(l, new_depth, old_depth, old_owner);
        is_nearer.select(new_depth, old_depth).store(&mut self.depth[first..]);
        is_nearer.select(l.i(triangle.id), old_owner).store(&mut self.owner[first..]);
    }
}

pub(super) struct Centres<'w> {
    pub blocks: &'w mut [CentreBlock],
    /// Empty unless the frame has a stencil.
    stencils: &'w mut [Block<i32>],
    bounds: &'w mut DepthBounds,
}

/// What a trip leaves of the ordered triangles that pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OrderedTriangles {
    /// They reach the canvas, with what lies under them, and their pixels are [`BLENDED`].
    Blended,
    /// Their pixels are [`BLENDED`], and nothing is shaded.
    Marked,
    /// They own their pixels, and nothing is shaded.
    Named,
}

impl OrderedTriangles {
    pub fn blended_if(condition: bool) -> Self {
        if condition { Self::Blended } else { Self::Marked }
    }
}

impl<'w> Centres<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let blocks = arena.slice(layout.blocks());
        let stencils = arena.slice(layout.pass_blocks_if(layout.has_stencil));
        let bounds = arena.zeroed();
        Some(Self { blocks: blocks?, stencils: stencils?, bounds: bounds? })
    }

    /// Finds what each of `pixels` shows. The other pixels of their blocks are lost.
    pub fn resolve_visibility(
        &mut self,
        bin: &mut Bin,
        tile: &mut Tile,
        pixels: PixelSet,
        ordered: OrderedTriangles,
        marks: impl MaybeMarks<'w>,
    ) {
        core::cfg_select! {
            wide => self.take_trip(bin, tile, &pixels, ordered, marks),
            _ => self.take_trip(bin, tile, &pixels, ordered, { marks }.get_mut()),
        }
    }

    fn take_trip(
        &mut self,
        bin: &mut Bin,
        tile: &mut Tile,
        &pixels: &PixelSet,
        ordered: OrderedTriangles,
        marks: impl MaybeMarks<'w>,
    ) {
        let far = tile.scene.screen.far;
        let mut pass = CentrePass { centres: self, marks, pixels, ordered, unpainted: 0 };
        dispatch!(tile.scene.level, _l => {
            for block in set_bits(pixels.blocks()) {
                pass.centres.blocks[block].depth.fill(tile.scene.unwritten);
                pass.centres.blocks[block].owner.fill(NOBODY);
            }
            pass.centres.stencils.copy_from_slice(tile.canvas.kept.stencil);
            *pass.centres.bounds = [far; MAX_BLOCKS];
            if let Some(marks) = pass.marks.get_mut() {
                marks.clear(tile.scene, &pixels);
            }
        });
        driver::resolve_visibility(&mut pass, bin, tile);
    }

    pub fn output_planes(&self, tile: &mut Tile) {
        tile.canvas.stencil.copy_from_slice(self.stencils);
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
