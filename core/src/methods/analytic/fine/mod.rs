//! 256 samples a pixel, kept as masks. It follows no one paper. For each tile:
//!
//! 1. A triangle that fills a pixel in front of all else becomes its floor (`floors`).
//! 2. Any other fragment takes the samples at which it is the nearest, as a *piece* in the pixel's list (`raster`).
//! 3. Each piece, and what they leave of the floor, is shaded once (`resolve`).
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
use crate::methods::driver;
use crate::methods::layout::Layout;
use crate::methods::plane::{Plane, Rank};
use crate::methods::tile::Tile;
use crate::simd::{dispatch, set_bits};
use crate::support::arena::Arena;
use crate::support::block::Block;
use crate::support::meter::Stage;

/// Disjoint masks are at most this many, so one pixel always fits the pool.
const MAX_PIECES: usize = 256;
const PIECES_PER_PIXEL: usize = 12;

/// Samples that show one triangle. With a rank of [`NOBODY`](crate::support::objects::NOBODY), they show a colour.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Piece {
    mask: SampleMask,
    plane: Plane,
    rank: Rank,
    /// [`Place::index`], once it is listed.
    place: u32,
    /// To a cache line.
    padding: u32,
}

impl Piece {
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
    pieces: Lists<'w, Piece>,
    /// The union of each pixel's pieces.
    covered: &'w mut [Block<SampleMask>],
    /// For each piece that shows a colour. Empty without ordered draws.
    colors: &'w mut [[f32; 4]],
    cutter: &'w mut RowCutter,
    /// For each span in [`Tile::pending`]: 1 if it leaves some of its pixel's samples, or else 0.
    is_partial: &'w mut [u8],
    /// For each span in [`Tile::visible`], while pieces get their colours: the index of its piece.
    shaded_pieces: &'w mut [u16],
}

impl<'w> Fine<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let capacity = (PIECES_PER_PIXEL * layout.pixels()).max(MAX_PIECES);
        let floors = Floors::allocate(arena, layout);
        let pieces = Lists::allocate(arena, layout, capacity);
        let covered = arena.slice(layout.blocks());
        let colors = arena.slice(if layout.has_ordered_draws { capacity } else { 0 });
        let cutter = arena.zeroed();
        let is_partial = arena.slice(layout.fragments());
        let shaded_pieces = arena.slice(layout.fragments());
        Some(Self {
            is_partial: is_partial?,
            shaded_pieces: shaded_pieces?,
            floors: floors?,
            pieces: pieces?,
            covered: covered?,
            colors: colors?,
            cutter: cutter?,
        })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let mut rest = tile.wanted;
        let scene = tile.scene;
        while rest.blocks() != 0 {
            tile.meter.enter(Stage::Visibility);
            self.pieces.begin_pass(&rest);
            dispatch!(scene.level, l => {
                self.floors.clear(l, scene.screen.far, &rest);
                for (block, _) in rest.iter() {
                    self.covered[block] = [SampleMask::NONE; 16];
                }
            });
            driver::resolve_visibility(self, bin, tile);

            tile.meter.enter(Stage::Resolve);
            dispatch!(scene.level, l => self.resolve(l, tile));
            // The next pass needs the queue empty, for what lies under ordered triangles.
            tile.finish_painting();
            rest = rest.without(&self.pieces.active);
            for (block, pixels) in rest.iter() {
                if let Some(counts) = tile.canvas.fragment_counts.get_mut(block) {
                    set_bits(pixels).for_each(|pixel| counts[pixel] = 0);
                }
            }
        }
    }

    /// What a pixel's pieces leave of its floor.
    #[inline(always)]
    fn floor(&self, place: Place) -> Piece {
        let floors = &self.floors.blocks[place.block];
        Piece::new(!self.covered[place.block][place.pixel], floors.plane(place.pixel), floors.rank[place.pixel])
    }
}
