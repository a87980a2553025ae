//! Takes a batch of triangles to pixels, and fits each opaque fragment among its pixel's pieces.

use bytemuck::Zeroable;

use super::{Fine, Piece};
use crate::binning::DepthBounds;
use crate::coverage::mask::SampleMask;
use crate::geometry::{Flags, Triangle, Triangles};
use crate::methods::analytic::floors::FloorTest;
use crate::methods::analytic::lists::Place;
use crate::methods::driver::{Committing, Drawing, Store};
use crate::methods::plane::rank;
use crate::methods::tile::Tile;
use crate::shading::Purpose;
use crate::simd::{Bits, FastMinMax, Lanes, Vector, each, set_bits};
use crate::support::block::PixelSet;

/// What one visit leaves for the next.
pub(in crate::methods) struct LastFloorTest {
    test: FloorTest,
    /// The index, in its batch, of the triangle that the cutter is prepared for.
    prepared: Option<u8>,
}

impl Store for Fine<'_> {
    type Scratch = LastFloorTest;

    #[inline(always)]
    fn scratch() -> LastFloorTest {
        LastFloorTest { test: FloorTest::zeroed(), prepared: None }
    }

    #[inline(always)]
    fn pixels(&self) -> &PixelSet {
        &self.pieces.active
    }

    #[inline(always)]
    fn bounds(&self, _: Flags) -> &DepthBounds {
        self.floors.bounds
    }

    #[inline(always)]
    fn draw<L: Lanes>(&mut self, l: L, last: &mut LastFloorTest, at: Drawing, _: &mut Tile) -> bool {
        if self.test_floors(l, last, at) {
            let test = &last.test;
            for pixel in set_bits(self.append_unopposed(l, &at.triangle(), at.block(), test)) {
                let triangle = at.triangle();
                let place = Place::new(at.block(), pixel);
                let mask = self.cutter.cover(l, each!(k in 3 => test.edges[k][place.pixel]));
                self.insert(l, place, Piece::new(mask, test.plane(&triangle, place.pixel), rank(&triangle)));
            }
        }
        true
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, last: &mut LastFloorTest, at: Drawing, tile: &mut Tile) -> bool {
        if self.test_floors(l, last, at) {
            self.queue_fragments(at, &last.test, tile);
        }
        false
    }

    fn before_shading(&mut self, triangles: &Triangles, pixels: &PixelSet, tile: &mut Tile) -> Option<Purpose> {
        if !triangles.are_ordered() {
            return Some(Purpose::Cut);
        }
        self.color_pieces(tile, pixels);
        Some(Purpose::ColorAndCut)
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, last: &mut LastFloorTest, at: Committing, tile: &mut Tile) {
        let is_partial = self.is_partial[at.index] != 0;
        if is_partial {
            self.prepare_cutter(l, &mut last.prepared, at.triangles, at.span.triangle);
        }
        self.commit_span(l, at, is_partial, tile);
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        self.floors.refresh_bounds(l, block);
    }
}

impl Fine<'_> {
    /// Returns whether any pixel needs a fragment.
    #[inline(always)]
    fn test_floors<L: Lanes>(&mut self, l: L, last: &mut LastFloorTest, at: Drawing) -> bool {
        let triangle = at.triangle();
        let block = at.block();
        let test = &mut last.test;
        let boxed = (block, at.visit.pixels & self.pieces.active.get(block));
        self.floors.blocks[block].test(l, &triangle, boxed, triangle.flags.any(Flags::ANY_DEPTH), test);
        if test.emptied != 0 {
            self.pieces.clear(block, test.emptied);
            set_bits(test.emptied).for_each(|pixel| self.covered[block][pixel % 16] = SampleMask::NONE);
        }
        if test.pixels == 0 {
            return false;
        }
        self.prepare_cutter(l, &mut last.prepared, at.triangles, at.visit.triangle);
        true
    }

    #[inline(always)]
    fn prepare_cutter<L: Lanes>(&mut self, l: L, prepared: &mut Option<u8>, triangles: &Triangles, index: u8) {
        if prepared.replace(index) != Some(index) {
            let Triangle { a, b, remainder, .. } = triangles.get(index.into());
            self.cutter.prepare(l, a, b, remainder);
        }
    }

    /// Lists the fragments that need no depth test, because they lie in front of the floor, and beside or behind the
    /// pieces. Those are most, and no CPU can foresee which, so this takes no branch. Returns the pixels of the others.
    #[inline(always)]
    fn append_unopposed<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, reach: &FloorTest) -> u16 {
        let Some(mut pieces) = self.pieces.appender(block) else { return reach.pixels };
        let floors = &mut self.floors.blocks[block];
        let covered = &mut self.covered[block];
        let cutter = &*self.cutter;
        let [near_floor, near_list] = floors.doubts(l, reach);
        let mut opposed = reach.pixels & near_floor;
        let mut listed = 0;
        let mut closed = 0;
        for pixel in set_bits(reach.pixels & !near_floor) {
            let place = Place::new(block, pixel);
            let mask = cutter.cover(l, each!(k in 3 => reach.edges[k][place.pixel])).load(l);
            let before = covered[place.pixel].load(l);
            let is_opposed = (mask & before).any() & (near_list & place.bit() != 0);
            let mask = (mask & !before).kept_if(!is_opposed);
            let piece = Piece::new(SampleMask::of(mask), reach.plane(triangle, place.pixel), rank(triangle));
            pieces.push_if(mask.any(), place.pixel, piece.at(place));
            covered[place.pixel] = SampleMask::of(before | mask);
            opposed |= u16::from(is_opposed) << place.pixel;
            listed |= u16::from(mask.any()) << place.pixel;
            closed |= u16::from(!(!(before | mask)).any()) << place.pixel;
        }
        pieces.finish();
        floors.note_all_listed(l, reach, listed, listed & closed);
        opposed
    }

    /// Gives `new` those of its samples at which it is the nearest.
    #[inline(always)]
    pub(super) fn insert<L: Lanes>(&mut self, l: L, place: Place, mut new: Piece) {
        let covered = self.covered[place.block][place.pixel];
        let pixel = place.pixel;
        let floors = &mut self.floors.blocks[place.block];
        if new.plane.far >= floors.near[pixel] {
            let floor = Piece::new(!covered, floors.plane(pixel), floors.rank[pixel]);
            new.mask = new.mask & (covered | new.wins_from(l, &floor));
        }
        if (new.mask & covered).any() & (new.plane.near <= floors.list_far[pixel]) {
            let mut list_far = f32::NEG_INFINITY;
            self.pieces.retain(
                place,
                #[inline(always)]
                |old| {
                    let won = new.wins_from(l, old);
                    old.mask = old.mask & !won;
                    new.mask = new.mask & !old.mask;
                    list_far = if old.mask.any() { list_far.fast_max(old.plane.far) } else { list_far };
                    old.mask.any()
                },
            );
            floors.list_far[pixel] = list_far;
        } else {
            new.mask = new.mask & !covered;
        }
        if new.mask.any() & self.pieces.is_active(place) {
            self.pieces.push(place, new.at(place));
            floors.note_listed(pixel, &new.plane);
            let covered = covered | new.mask;
            self.covered[place.block][pixel] = covered;
            let hidden_behind = if (!covered).any() { f32::INFINITY } else { floors.list_far[pixel] };
            floors.limit[pixel] = floors.limit[pixel].fast_min(hidden_behind);
        }
    }
}

impl Piece {
    /// Of the samples that both have, those that go to this one.
    #[inline(always)]
    fn wins_from<L: Lanes>(&self, l: L, other: &Self) -> SampleMask {
        let shared = self.mask & other.mask;
        let is_in_front = self.plane.far < other.plane.near;
        if !(shared.any() & !is_in_front & (self.plane.near <= other.plane.far)) {
            return SampleMask::of(shared.load(l).kept_if(is_in_front));
        }
        let ties = l.mask(if self.rank < other.rank { u32::MAX } else { 0 });
        shared.filter(
            l,
            #[inline(always)]
            |at| {
                let ours = self.plane.depth(l, at);
                let theirs = other.plane.depth(l, at);
                ours.less_than(theirs) | ours.equals(theirs) & ties
            },
        )
    }
}
