//! 256 samples a pixel, kept as masks: a pixel is a floor, and a list of *patches* with disjoint masks in front of it.
//!
//! The picture is that of a 256-sample depth buffer. Depths are compared sample by sample only where two triangles
//! overlap in both their masks and their depth ranges.

mod pending;
mod raster;
mod resolve;

use bytemuck::{Pod, Zeroable};

use super::floors::Floors;
use super::lists::{Lists, Place};
use crate::binning::Bin;
use crate::coverage::mask::{RowCutter, SampleMask};
use crate::methods::plane::{Plane, Rank};
use crate::methods::tile::{Layout, Tile};
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::Block;
use crate::vocabulary::lanes::{dispatch, set_bits};
use crate::vocabulary::stats::Stage;

/// Disjoint masks are at most this many, so one pixel always fits the pool.
const MAX_PATCHES: usize = 256;
const PATCHES_PER_PIXEL: usize = 12;

/// Samples that show one triangle. With a rank of [`NOBODY`](crate::vocabulary::objects::NOBODY), they show a colour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Patch {
    mask: SampleMask,
    plane: Plane,
    rank: Rank,
    /// [`Place::index`], once it is listed.
    place: u32,
    /// To a cache line.
    padding: u32,
}

impl Patch {
    #[inline(always)]
    fn new(mask: SampleMask, plane: Plane, rank: Rank) -> Self {
        Self { mask, plane, rank, place: 0, padding: 0 }
    }

    #[inline(always)]
    fn at(self, place: Place) -> Self {
        Self { place: place.index() as u32, ..self }
    }

    /// The farthest depth, the rank, the place and the padding.
    #[inline(always)]
    fn last_words(&self) -> [i32; 4] {
        bytemuck::cast_ref::<Self, [[i32; 4]; 4]>(self)[3]
    }
}

pub(crate) struct Fine<'w> {
    floors: Floors<'w>,
    patches: Lists<'w, Patch>,
    /// The union of each pixel's patches.
    covered: &'w mut [Block<SampleMask>],
    /// For each patch that shows a colour. Empty without ordered draws.
    colors: &'w mut [[f32; 4]],
    cutter: &'w mut RowCutter,
}

impl<'w> Fine<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let capacity = (PATCHES_PER_PIXEL * layout.pixels()).max(MAX_PATCHES);
        let (floors, patches) = (Floors::carve(arena, layout), Lists::carve(arena, layout, capacity));
        let covered = arena.slice(layout.blocks());
        let colors = arena.slice(if layout.has_ordered_draws { capacity } else { 0 });
        let cutter = arena.zeroed();
        Some(Self { floors: floors?, patches: patches?, covered: covered?, colors: colors?, cutter: cutter? })
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let (mut rest, scene) = (tile.wanted, tile.scene);
        while rest.blocks() != 0 {
            tile.meter.enter(Stage::Visibility);
            self.patches.begin_pass(&rest);
            dispatch!(scene.level, l => {
                self.floors.clear(l, scene.screen.far, &rest);
                for (block, _) in rest.iter() {
                    self.covered[block] = [SampleMask::NONE; 16];
                }
            });
            bin.front_to_back_over(
                rest.blocks(),
                &mut |triangles| dispatch!(scene.level, l => self.rasterize(l, triangles, tile)),
            );

            tile.meter.enter(Stage::Resolve);
            dispatch!(scene.level, l => self.resolve(l, tile));
            // The next pass needs the queue empty, for what lies under ordered triangles.
            tile.finish_painting();
            rest = rest.without(&self.patches.active);
            for (block, pixels) in rest.iter() {
                if let Some(counts) = tile.canvas.fragment_counts.get_mut(block) {
                    set_bits(pixels).for_each(|pixel| counts[pixel] = 0);
                }
            }
        }
    }

    /// What a pixel's patches leave of its floor.
    #[inline(always)]
    fn floor(&self, place: Place) -> Patch {
        let floors = &self.floors.blocks[place.block];
        Patch::new(!self.covered[place.block][place.pixel], floors.plane(place.pixel), floors.rank[place.pixel])
    }
}
