//! Takes a batch of triangles to pixels, and fits each opaque fragment among its pixel's patches.

use bytemuck::Zeroable;

use super::{Fine, Patch};
use crate::binning::Visits;
use crate::coverage::mask::SampleMask;
use crate::geometry::{Flags, Triangle, Triangles};
use crate::methods::analytic::floors::Reach;
use crate::methods::analytic::lists::Place;
use crate::methods::plane::rank;
use crate::methods::tile::Tile;
use crate::vocabulary::lanes::{Bits, Lanes, Vector, each, set_bits};

impl Fine<'_> {
    #[inline(always)]
    pub(super) fn rasterize<L: Lanes>(&mut self, l: L, triangles: &Triangles, tile: &mut Tile) {
        let (mut visits, mut reach, mut prepared) = (Visits::new(), Reach::zeroed(), None);
        while let Some(round) = visits.next_round(l, triangles, &self.patches.active, |_| &*self.floors.bounds) {
            let mut changed = 0u64;
            for &visit in round {
                let (index, block) = (usize::from(visit.triangle), usize::from(visit.block));
                let is_pending = triangles.get(index).flags.any(Flags::CUT | Flags::ORDERED);
                if is_pending && tile.pending.is_full() {
                    self.commit_pending(triangles, tile);
                    prepared = None;
                }
                let triangle = triangles.get(index);
                changed |= 1 << block;
                let boxed = (block, visit.pixels & self.patches.active.get(block));
                self.floors.blocks[block].test(l, &triangle, boxed, triangle.flags.any(Flags::ANY_DEPTH), &mut reach);
                if reach.emptied != 0 {
                    self.patches.clear(block, reach.emptied);
                    set_bits(reach.emptied).for_each(|pixel| self.covered[block][pixel % 16] = SampleMask::NONE);
                }
                if reach.pixels == 0 {
                    continue;
                }
                if prepared.replace(visit.triangle) != Some(visit.triangle) {
                    let Triangle { a, b, remainder, .. } = triangles.get(index);
                    self.cutter.prepare(l, a, b, remainder);
                }
                if is_pending {
                    self.defer(triangles, visit, &reach, tile);
                    continue;
                }
                for pixel in set_bits(self.append_unopposed(l, &triangles.get(index), block, &reach)) {
                    let triangle = triangles.get(index);
                    let place = Place::new(block, pixel);
                    let mask = self.cutter.cover(l, each!(k in 3 => reach.edges[k][place.pixel]));
                    self.insert(l, place, Patch::new(mask, reach.plane(&triangle, place.pixel), rank(&triangle)));
                }
            }
            for block in set_bits(changed) {
                self.floors.refresh_bounds(l, block);
            }
        }
        if !tile.pending.all().is_empty() {
            self.commit_pending(triangles, tile);
        }
    }

    /// Lists the fragments that need no depth test, because they lie in front of the floor, and beside or behind the
    /// patches. Those are most, and no CPU can foresee which, so this takes no branch. Returns the pixels of the others.
    #[inline(always)]
    fn append_unopposed<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, reach: &Reach) -> u16 {
        let Some(mut patches) = self.patches.appender(block) else { return reach.pixels };
        let (floors, covered, cutter) = (&mut self.floors.blocks[block], &mut self.covered[block], &*self.cutter);
        let [near_floor, near_list] = floors.doubts(l, reach);
        let (mut opposed, mut listed, mut closed) = (reach.pixels & near_floor, 0, 0);
        for pixel in set_bits(reach.pixels & !near_floor) {
            let place = Place::new(block, pixel);
            let mask = cutter.cover(l, each!(k in 3 => reach.edges[k][place.pixel])).load(l);
            let before = covered[place.pixel].load(l);
            let is_opposed = (mask & before).any() & (near_list & place.bit() != 0);
            let mask = (mask & !before).kept_if(!is_opposed);
            let patch = Patch::new(SampleMask::of(mask), reach.plane(triangle, place.pixel), rank(triangle));
            patches.push_if(mask.any(), place.pixel, patch.at(place));
            covered[place.pixel] = SampleMask::of(before | mask);
            opposed |= u16::from(is_opposed) << place.pixel;
            listed |= u16::from(mask.any()) << place.pixel;
            closed |= u16::from(!(!(before | mask)).any()) << place.pixel;
        }
        patches.finish();
        floors.note_all_listed(l, reach, listed, listed & closed);
        opposed
    }

    /// Gives `new` those of its samples at which it is the nearest.
    #[inline(always)]
    pub(super) fn insert<L: Lanes>(&mut self, l: L, place: Place, mut new: Patch) {
        let (covered, pixel) = (self.covered[place.block][place.pixel], place.pixel);
        let floors = &mut self.floors.blocks[place.block];
        if new.plane.far >= floors.near[pixel] {
            let floor = Patch::new(!covered, floors.plane(pixel), floors.rank[pixel]);
            new.mask = new.mask & (covered | new.wins_from(l, &floor));
        }
        if (new.mask & covered).any() & (new.plane.near <= floors.list_far[pixel]) {
            let mut list_far = f32::NEG_INFINITY;
            self.patches.retain(
                place,
                #[inline(always)]
                |old| {
                    let won = new.wins_from(l, old);
                    old.mask = old.mask & !won;
                    new.mask = new.mask & !old.mask;
                    list_far = if old.mask.any() { list_far.higher(old.plane.far) } else { list_far };
                    old.mask.any()
                },
            );
            floors.list_far[pixel] = list_far;
        } else {
            new.mask = new.mask & !covered;
        }
        if new.mask.any() & self.patches.is_active(place) {
            self.patches.push(place, new.at(place));
            floors.note_listed(pixel, &new.plane);
            let covered = covered | new.mask;
            self.covered[place.block][pixel] = covered;
            let hidden_behind = if (!covered).any() { f32::INFINITY } else { floors.list_far[pixel] };
            floors.limit[pixel] = floors.limit[pixel].lower(hidden_behind);
        }
    }
}

impl Patch {
    /// Of the samples that both have, those that go to this one.
    #[inline(always)]
    fn wins_from<L: Lanes>(&self, l: L, other: &Self) -> SampleMask {
        let (shared, is_in_front) = (self.mask & other.mask, self.plane.far < other.plane.near);
        if !(shared.any() & !is_in_front & (self.plane.near <= other.plane.far)) {
            return SampleMask::of(shared.load(l).kept_if(is_in_front));
        }
        let ties = l.mask(if self.rank < other.rank { u32::MAX } else { 0 });
        shared.filter(
            l,
            #[inline(always)]
            |at| {
                let (ours, theirs) = (self.plane.depth(l, at), other.plane.depth(l, at));
                ours.below(theirs) | ours.equals(theirs) & ties
            },
        )
    }
}
