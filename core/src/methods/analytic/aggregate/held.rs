//! The opaque fragments of one pixel that cannot go through the lanes: it has very many, or ordered ones too.

use super::fragment::{Fragment, SAMPLES};
use super::merge::nearest_sample;
use super::owners::Occluders;
use super::stack::{MAX_DEPTH, Stack};
use super::survey::Thinned;
use crate::coverage::area::WHOLE;
use crate::description::draw::DepthTest;
use crate::geometry::{Flags, Scene};
use crate::methods::analytic::lists::Place;
use crate::methods::tile::Tile;
use crate::shading::Part;
use crate::simd::{Scalar, dispatch};

/// By their farthest depths.
pub(super) struct Held<'w> {
    fragments: &'w mut [Fragment; MAX_DEPTH],
    /// Of all of the pixel's fragments, if it may have to be thinned out.
    pub occluders: &'w mut Occluders,
    len: usize,
    thinned: Thinned,
}

impl<'w> Held<'w> {
    pub fn new(fragments: &'w mut [Fragment; MAX_DEPTH], occluders: &'w mut Occluders) -> Self {
        Self { fragments, occluders, len: 0, thinned: Thinned::default() }
    }

    #[inline(always)]
    pub fn all(&self) -> &[Fragment] {
        &self.fragments[..self.len]
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.len == MAX_DEPTH
    }

    pub fn clear(&mut self) {
        self.len = 0;
        self.thinned = Thinned::default();
    }

    /// There is room. Only one that comes after an ordered fragment can be out of order.
    #[inline(always)]
    pub fn push(&mut self, fragment: Fragment) {
        let key = |fragment: &Fragment| (fragment.plane.far, fragment.rank);
        let mut index = self.len;
        while index > 0 && key(&fragment) < key(&self.fragments[index - 1]) {
            self.fragments[index] = self.fragments[index - 1];
            index -= 1;
        }
        self.fragments[index] = fragment;
        self.len += 1;
    }

    /// Deals with an ordered fragment if that takes no blend: the second pass of a triangle takes the place of the
    /// first, and one that must be level with something and is not changes nothing.
    pub fn take_second_pass(&mut self, next: &Fragment, scene: &Scene) -> bool {
        let draw = &scene.objects.draws[Flags(next.flags).draw()];
        let must_be_level = draw.depth_test == DepthTest::Equal;
        let meets = |held: &Fragment| held.plane.near <= next.plane.far && next.plane.near <= held.plane.far;
        if must_be_level && next.plane.far < scene.screen.far && !self.all().iter().any(meets) {
            return true;
        }
        let mut level = self.fragments[..self.len].iter_mut().filter(|held| {
            let overlaps = held.cover.mask & next.cover.mask != 0 || held.cover.point == next.cover.point;
            overlaps && held.plane.centre == next.plane.centre && held.plane.slope == next.plane.slope
        });
        let (Some(first), None) = (level.next(), level.next()) else { return false };
        // Only the first pass need have an alpha test.
        let is_same = first.cover.point == next.cover.point
            && first.cover.mask & !next.cover.mask == 0
            && (first.cover.area == next.cover.area || must_be_level && first.cover.area < next.cover.area);
        let passes = must_be_level || draw.depth_test == DepthTest::NearerOrEqual;
        let replaces = is_same && passes && !draw.blends() && draw.color_mask == [true; 4];
        if replaces {
            first.rank = next.rank;
        }
        replaces
    }

    /// Makes room. Hidden fragments go, and tiny ones that show are painted at once. Tiny ones that face the other way
    /// than the nearest fragment may yet lie behind their twin, so those around each sample are kept as one.
    #[inline(never)]
    pub fn thin_out(&mut self, tile: &mut Tile, place: Place) {
        if !core::mem::replace(&mut self.thinned.any, true) && tile.goal.base {
            tile.canvas.open(place.block, place.bit()).iter_mut().for_each(|plane| plane[place.pixel] = 0.0);
        }
        let mut kept = 1u128;
        let mut unclaimed = u32::MAX;
        let mut groups = [0u8; SAMPLES];
        for index in 1..self.len {
            let fragment = self.fragments[index];
            let area = fragment.cover.area;
            if fragment.cover.mask != 0 {
                let won = self.occluders.won_by(&fragment) & unclaimed;
                if won != 0 {
                    unclaimed &= !won;
                    kept |= 1 << index;
                    continue;
                }
            } else if !self.occluders.hides(&fragment) {
                let group = &mut groups[usize::from(nearest_sample(fragment.cover.point)) % SAMPLES];
                if fragment.is_back() == self.fragments[0].is_back() {
                    self.paint_now(&fragment, tile, place);
                } else if *group == 0 {
                    *group = index as u8;
                    kept |= 1 << index;
                    continue;
                } else {
                    let group = &mut self.fragments[usize::from(*group)].cover;
                    group.area = (group.area + area).min(WHOLE);
                    continue;
                }
            }
            self.thinned.excess = self.thinned.excess.wrapping_add(if fragment.is_back() { -area } else { area });
        }
        for index in (0..core::mem::take(&mut self.len)).filter(|index| kept >> index & 1 != 0) {
            self.fragments[self.len] = self.fragments[index];
            self.len += 1;
        }
    }

    fn paint_now(&mut self, fragment: &Fragment, tile: &mut Tile, place: Place) {
        let shown = fragment.cover.area.min(WHOLE - self.thinned.painted);
        self.thinned.painted += shown;
        if shown > 0 && tile.goal.base {
            let share = shown as f32 / WHOLE as f32;
            tile.paint_part(Part::new(fragment.rank.id(), place.block, place.pixel, share, fragment.cover.point));
        }
    }

    /// Queues the pixel for the canvas. `memory` has room for a [`Stack`] of one lane.
    #[inline(never)]
    pub fn paint(&mut self, memory: &mut [i32], is_sealed: bool, tile: &mut Tile, place: Place) {
        if self.thinned.any {
            self.thin_out(tile, place);
        }
        if self.len == 0 {
            if let Some(depths) = tile.canvas.depth.get_mut(place.block) {
                depths[place.pixel] = tile.scene.screen.far;
            }
            return;
        }
        let mut stack = Stack::of_fragments(Scalar, memory, self.all());
        dispatch!(tile.scene.level, l => stack.paint(l, &[place], is_sealed, self.thinned, tile));
    }
}
