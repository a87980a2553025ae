//! Our refinement of the merge, for a pixel whose fragments are all at hand.
//!
//! An aggregate forgets which of its fragments lies where, and how deep. So when it is partly hidden, or something
//! enters its slab, all of its colours lose alike. Here each fragment's own plane decides which of its samples show,
//! and those samples poll its exact area. That needs no colours, so hidden fragments are never shaded.

use bytemuck::{Pod, Zeroable};

use super::fragment::{Fragment, PATTERN, SAMPLES, SLACK};
use super::merge::{TWIN_AREAS, nearest_sample, reach, tilt};
use crate::coverage::area::{WHOLE, kept_by};
use crate::coverage::{CENTRE, Cut};
use crate::methods::analytic::lists::Place;
use crate::methods::tile::Tile;
use crate::shading::Part;
use crate::simd::{FastMinMax, Lanes, Mask, Scalar, Vector};

/// The most fragments. Part of what defines the picture, so the same in every build.
const CAPACITY: usize = 128;
/// The farthest that a point is from its nearest sample along either axis, over half a pixel.
const SAMPLE_GAP: f32 = 0.4;

/// One pixel's opaque fragments, by their farthest depths.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Exposure {
    fragments: [Fragment; CAPACITY],
    /// For each, the samples at which it is the nearest, and the area that shows.
    won: [u32; CAPACITY],
    shown: [i32; CAPACITY],
    len: u32,
}

impl Exposure {
    #[inline(always)]
    pub fn all(&self) -> &[Fragment] {
        &self.fragments[..(self.len as usize).min(CAPACITY)]
    }

    /// Returns whether there was room.
    #[inline(always)]
    pub fn push(&mut self, fragment: Fragment) -> bool {
        let Some(slot) = self.fragments.get_mut(self.len as usize) else { return false };
        *slot = fragment;
        self.len = self.len + 1;
        true
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Queues the pixel for the canvas. With `is_sealed` no backdrop shows.
    #[inline(always)]
    pub fn paint<L: Lanes>(&mut self, l: L, is_sealed: bool, tile: &mut Tile, place: Place) {
        if !self.share_out_in_order() {
            self.test_samples(l);
        }
        if let Some(depths) = tile.canvas.depth.get_mut(place.block) {
            let central = self.owner(nearest_sample(CENTRE));
            depths[place.pixel] = central.map_or(tile.scene.screen.far, |owner| owner.plane.central_depth());
        }
        if !tile.goal.base || self.len == 0 {
            return;
        }
        let hidden_side = self.side_behind_its_twin();
        let polled = self.poll(hidden_side);
        let total = if is_sealed { WHOLE } else { polled.min(WHOLE) };
        if total != polled {
            self.settle(total - polled, hidden_side);
        }
        self.split_at_crossing();
        let backdrop = tile.canvas.backdrop(place.block);
        let bare = (WHOLE - total) as f32 / WHOLE as f32;
        let under = backdrop.each_ref().map(|plane| plane[place.pixel] * bare);
        for (plane, channel) in tile.canvas.open(place.block, place.bit()).iter_mut().zip(under) {
            plane[place.pixel] = channel;
        }
        for ((fragment, &won), &shown) in self.all().iter().zip(&self.won).zip(&self.shown) {
            if shown > 0 {
                let is_trimmed = (won != fragment.cover.mask) & (won != 0);
                let point = if is_trimmed { PATTERN.centroid(won.into()) } else { fragment.cover.point };
                let share = shown as f32 / WHOLE as f32;
                tile.paint_part(Part::new(fragment.rank.id(), place.block, place.pixel, share, point));
            }
        }
    }

    /// Most fragments lie beside or wholly behind those before them. Returns whether all did, which settles `won`.
    #[inline(always)]
    fn share_out_in_order(&mut self) -> bool {
        let mut taken = 0;
        let mut far = f32::NEG_INFINITY;
        let mut is_settled = true;
        for (Fragment { cover, plane, .. }, won) in self.fragments.iter().zip(&mut self.won).take(self.len as usize) {
            is_settled &= (cover.mask & taken == 0) | (far < plane.near);
            *won = cover.mask & !taken;
            taken = taken | cover.mask;
            far = far.fast_max(plane.far);
        }
        is_settled
    }

    /// Of equal depths the first stays: the sort has put the winner there.
    #[inline(always)]
    fn test_samples<L: Lanes>(&mut self, l: L) {
        let mut owners = [0; SAMPLES];
        for first in l.steps::<SAMPLES>(SAMPLES) {
            let at = PATTERN.pixels(l, first);
            let mut nearest = l.f(f32::INFINITY);
            let mut owner = l.i(-1);
            for (index, fragment) in self.all().iter().enumerate() {
                if L::N > 1 || fragment.cover.mask >> first & 1 != 0 {
                    let depth = fragment.plane.depth(l, at);
                    let wins = l.mask(fragment.cover.mask >> first) & depth.less_than(nearest);
                    nearest = wins.select(depth, nearest);
                    owner = wins.select(l.i(index as i32), owner);
                }
            }
            owner.store(&mut owners[first..]);
        }
        for (index, won) in self.won.iter_mut().enumerate().take(self.len as usize) {
            *won = 0;
            for first in l.steps::<SAMPLES>(SAMPLES) {
                *won |= l.load_i(&owners[first..]).equals(l.i(index as i32)).bits() << first;
            }
        }
    }

    #[inline(always)]
    fn owner(&self, sample: u8) -> Option<&Fragment> {
        self.all()
            .iter()
            .zip(&self.won)
            .find(|&(_, won)| won >> (sample % SAMPLES as u8) & 1 != 0)
            .map(|(owner, _)| owner)
    }

    /// Gives each fragment the part of its area that its samples speak for. Returns the sum.
    #[inline(always)]
    fn poll(&mut self, hidden_side: Option<bool>) -> i32 {
        let mut sum = 0;
        for index in 0..self.all().len() {
            let fragment = &self.fragments[index];
            let won = self.won[index];
            let cover = fragment.cover;
            let shown = if cover.mask != 0 {
                cover.area * won.count_ones() as i32 / cover.mask.count_ones() as i32
            } else {
                let is_hidden = self.owner(nearest_sample(cover.point)).is_some_and(|owner| hides(owner, fragment));
                if is_hidden | (hidden_side == Some(fragment.is_back())) { 0 } else { cover.area }
            };
            self.shown[index] = shown;
            sum = sum + shown;
        }
        sum
    }

    /// A closed shape has as much area facing away as facing the eye, whole layers aside. Where that holds, tiny
    /// fragments of the farther side are hidden, although no sample may tell.
    #[inline(always)]
    fn side_behind_its_twin(&self) -> Option<bool> {
        let signed = |fragment: &Fragment| if fragment.is_back() { -fragment.cover.area } else { fragment.cover.area };
        let excess = self.all().iter().map(signed).sum::<i32>();
        ((excess + TWIN_AREAS & WHOLE - 1) <= 2 * TWIN_AREAS).then_some(!self.fragments[0].is_back())
    }

    /// Where two that fill the pixel cross, the crossing is a half-plane with an exact area.
    #[inline(always)]
    fn split_at_crossing(&mut self) {
        if let [a, b] = self.all()
            && a.cover.area + b.cover.area == 2 * WHOLE
        {
            let [dx, dy] = [0, 1].map(|axis| b.plane.slope[axis] - a.plane.slope[axis]);
            let lead = Cut::half_plane([b.plane.centre - a.plane.centre, dx, dy]);
            if lead.value.abs() < lead.reach() {
                self.shown[0] = (kept_by(lead) * WHOLE as f32) as i32;
                self.shown[1] = WHOLE - self.shown[0];
            }
        }
    }

    /// Adds `shortfall` to the shown areas, or takes it away, where they are least certain.
    #[inline(always)]
    fn settle(&mut self, mut shortfall: i32, hidden_side: Option<bool>) {
        let len = self.all().len();
        let fragments = &self.fragments[..len];
        let shown = &mut self.shown[..len];
        if shortfall.abs() > SLACK {
            // First those that are partly hidden, by the variance of their polls.
            let doubt = |shown: i32, area: i32| shown as f32 * (area - shown) as f32 / area as f32;
            let doubts: f32 = fragments.iter().zip(&*shown).map(|(one, &shown)| doubt(shown, one.cover.area)).sum();
            let scale = shortfall as f32 / doubts.fast_max(1.0);
            for (Fragment { cover, .. }, shown) in fragments.iter().zip(&mut *shown) {
                let change = ((doubt(*shown, cover.area) * scale) as i32).max(-*shown).min(cover.area - *shown);
                *shown = *shown + change;
                shortfall = shortfall - change;
            }
        }
        if shortfall > SLACK {
            // Then the nearest that seemed hidden.
            for (fragment, shown) in
                fragments.iter().zip(&mut *shown).filter(|(one, _)| hidden_side != Some(one.is_back()))
            {
                let change = shortfall.min(fragment.cover.area - *shown);
                *shown = *shown + change;
                shortfall = shortfall - change;
            }
        }
        // The farthest that show have the rest.
        for shown in shown.iter_mut().rev().filter(|shown| **shown > 0) {
            let change = shortfall.max(-*shown);
            *shown = *shown + change;
            shortfall = shortfall - change;
        }
    }
}

/// Whether a tiny fragment lies behind the owner of its nearest sample, and not beside it in one surface.
#[inline(always)]
fn hides(owner: &Fragment, tiny: &Fragment) -> bool {
    let ours = &tiny.plane;
    let theirs = &owner.plane;
    let [x, y] = tiny.cover.point.map(|along| f32::from(along) / 256.0 - 0.5);
    let behind = ours.depth(Scalar, [x, y]) - (x * theirs.slope[0] + y * theirs.slope[1] + theirs.centre);
    let noise = ours.far.abs() * (4.0 * f32::EPSILON);
    let between = (ours.far - ours.near) + SAMPLE_GAP * reach(ours.slope).fast_min(reach(theirs.slope));
    let adjoins = (owner.is_back() == tiny.is_back())
        & (behind <= SAMPLE_GAP * tilt(ours, theirs) + noise)
        & (ours.near - theirs.far <= between + noise);
    ((behind > 0.0) | (ours.near > theirs.far)) & (ours.far >= theirs.near) & !adjoins
}
