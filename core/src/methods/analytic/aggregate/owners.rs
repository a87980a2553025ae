//! Which of a pixel's fragments each sample shows, and what that tells of a fragment that holds no sample.

use bytemuck::{Pod, Zeroable};

use super::fragment::{Fragment, PATTERN, SAMPLES};
use super::merge::nearest_sample;
use crate::methods::plane::{Plane, Rank};
use crate::simd::{Ints, Lanes, Mask, Scalar, Vector, each, set_bits};

/// The farthest that a point is from its nearest sample along either axis, over half a pixel.
const SAMPLE_GAP: f32 = 0.4;

/// A depth buffer for one pixel, with its samples in the lanes.
pub(super) struct PixelDepthBuffer {
    nearest: [f32; SAMPLES],
    /// The index of each sample's fragment, or -1.
    indices: [i32; SAMPLES],
}

impl PixelDepthBuffer {
    pub const NONE: Self = Self { nearest: [f32::INFINITY; SAMPLES], indices: [-1; SAMPLES] };

    /// Of equal depths the first stays: the sort has put the winner there.
    #[inline(always)]
    pub fn test<L: Lanes>(&mut self, l: L, index: usize, plane: &Plane, mask: u32) {
        for first in l.steps::<SAMPLES>(SAMPLES) {
            if L::N > 1 || mask >> first & 1 != 0 {
                let depth = plane.depth(l, PATTERN.pixels(l, first));
                let nearest = l.load(&self.nearest[first..]);
                let wins = l.mask(mask >> first) & depth.less_than(nearest);
                wins.select(depth, nearest).store(&mut self.nearest[first..]);
                wins.select(l.i(index as i32), l.load_i(&self.indices[first..])).store(&mut self.indices[first..]);
            }
        }
    }

    #[inline(always)]
    pub fn won_by<L: Lanes>(&self, l: L, index: usize) -> u32 {
        let mut won = 0;
        for first in l.steps::<SAMPLES>(SAMPLES) {
            won |= l.load_i(&self.indices[first..]).equals(l.i(index as i32)).bits() << first;
        }
        won
    }
}

/// What each sample of a crowded pixel shows, found before its fragments are taken in order.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Occluders {
    nearest: [f32; SAMPLES],
    ranks: [Rank; SAMPLES],
    planes: [Plane; SAMPLES],
}

impl Occluders {
    pub fn clear(&mut self) {
        self.nearest = [f32::INFINITY; SAMPLES];
        self.ranks = [Rank::NOBODY; SAMPLES];
    }

    /// In any order.
    #[inline(always)]
    pub fn test<L: Lanes>(&mut self, l: L, fragment: &Fragment) {
        for first in l.steps::<SAMPLES>(SAMPLES).filter(|first| fragment.cover.mask >> first != 0) {
            let depth = fragment.plane.depth(l, PATTERN.pixels(l, first));
            let nearest = l.load(&self.nearest[first..]);
            let wins_tie = depth.equals(nearest) & l.i(fragment.rank).less_than(l.load_i(&self.ranks[first..]));
            let wins = l.mask(fragment.cover.mask >> first) & (depth.less_than(nearest) | wins_tie);
            wins.select(depth, nearest).store(&mut self.nearest[first..]);
            for sample in set_bits(wins.bits() << first) {
                self.ranks[sample % SAMPLES] = fragment.rank;
                self.planes[sample % SAMPLES] = fragment.plane;
            }
        }
    }

    /// The samples of a fragment at which its triangle shows.
    #[inline(always)]
    pub fn won_by(&self, fragment: &Fragment) -> u32 {
        let ranks = self.ranks.iter().enumerate();
        ranks.fold(0, |won, (sample, &rank)| won | u32::from(rank == fragment.rank) << sample) & fragment.cover.mask
    }

    #[inline(always)]
    pub fn hides(&self, tiny: &Fragment) -> bool {
        let sample = usize::from(nearest_sample(tiny.cover.point)) % SAMPLES;
        let owner = self.ranks[sample];
        let point = Scalar.i(i32::from(u16::from_le_bytes(tiny.cover.point)));
        let theirs = Planes::of(Scalar, &self.planes[sample]);
        let face_alike = owner.id().is_back() == tiny.is_back();
        owner != Rank::NOBODY && Planes::of(Scalar, &tiny.plane).is_hidden_by(Scalar, &theirs, point, face_alike)
    }
}

/// A fragment's [`Plane`] in each lane.
#[derive(Clone, Copy)]
pub(super) struct Planes<L: Lanes> {
    pub centre: L::F,
    pub slope: [L::F; 2],
    pub near: L::F,
    pub far: L::F,
}

impl<L: Lanes> Planes<L> {
    #[inline(always)]
    pub fn of(l: L, plane: &Plane) -> Self {
        let slope = each!(axis in 2 => l.f(plane.slope[axis]));
        Self { centre: l.f(plane.centre), slope, near: l.f(plane.near), far: l.f(plane.far) }
    }

    /// Whether a tiny fragment with these planes and this centroid lies behind the owner of its nearest sample, and not
    /// beside it in one surface.
    #[inline(always)]
    pub fn is_hidden_by(&self, l: L, owner: &Self, point: L::I, face_alike: L::M) -> L::M {
        let [x, y] = each!(axis in 2 => (point >> (8 * axis as u32) & 255).float() * (1.0 / 256.0) - 0.5);
        let [ours, theirs] =
            each!(k in 2 => x * [self, owner][k].slope[0] + y * [self, owner][k].slope[1] + [self, owner][k].centre);
        let behind = ours.clamp(self.near, self.far) - theirs;
        let turn = each!(axis in 2 => self.slope[axis] - owner.slope[axis]);
        let [our_gap, their_gap, bend] = each!(k in 3 => {
            let [across, down] = [self.slope, owner.slope, turn][k];
            (across.abs() + down.abs()) * (0.5 * SAMPLE_GAP)
        });
        // The slopes of tiny triangles come from depths that differ in few bits.
        let noise = self.far.abs() * (4.0 * f32::EPSILON) + our_gap.min(their_gap) * (1.0 / 32.0);
        let between = (self.far - self.near) + our_gap.min(their_gap);
        let adjoins = face_alike & behind.at_most(bend + noise) & (self.near - owner.far).at_most(between + noise);
        (l.f(0.0).less_than(behind) | owner.far.less_than(self.near)) & owner.near.at_most(self.far) & !adjoins
    }
}
