//! An aggregate, and the two ways that two become one: as neighbours in a surface, or one over the other.

use bytemuck::{Pod, Zeroable};

use super::fragment::{Fragment, PATTERN, SAMPLES, SLACK};
use crate::coverage::area::WHOLE;
use crate::methods::plane::{Plane, Rank};
use crate::simd::{FastMinMax, Floats, Lanes, Level, Mask, Vector, dispatch, each};

/// How far a sample's own part of the pixel reaches from it, in pixels. Spreading each comparison over that part
/// makes a crossing as smooth as an edge.
const SAMPLE_REACH: f32 = 0.08;
/// Rounding leaves the areas of the two sides of a thin closed shape within this of each other.
pub(super) const TWIN_AREAS: i32 = 16;

/// The paper's representation of any number of fragments in one pixel. With no area it is empty.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Aggregate {
    /// The mean over its area.
    pub color: [f32; 4],
    /// The middle of its slab, and its depth range.
    pub plane: Plane,
    /// From the middle of its slab to either face.
    pub thickness: f32,
    pub area: i32,
    /// Not zero unless it is empty.
    pub mask: u32,
    pub rank: Rank,
    /// 1 if it holds no sample, and `mask` has those nearest to its fragments.
    pub tiny: u8,
    /// 1 if its triangles are seen from behind.
    pub back: u8,
    /// In a run of a second pass: a bit for each layer that it repeats.
    pub repeats: u16,
}

/// What is assumed where a tiny aggregate shares its sample with another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tiny {
    /// That they overlap. For whole surfaces.
    Overlaps,
    /// The paper's rule: that they lie side by side as far as there is room. For pieces that may be of one surface.
    Abuts,
}

impl Aggregate {
    #[inline(always)]
    pub fn new(fragment: &Fragment, color: [f32; 4]) -> Self {
        let Fragment { cover, plane, rank, .. } = *fragment;
        let tiny = u8::from(cover.mask == 0);
        let back = fragment.is_back().into();
        let mask = cover.mask | u32::from(tiny) << nearest_sample(cover.point);
        Self { color, plane, thickness: 0.0, area: cover.area, mask, rank, tiny, back, repeats: 0 }
    }

    /// One that fills the pixel at one depth.
    pub fn sheet(color: [f32; 4], depth: f32) -> Self {
        let plane = Plane { centre: depth, slope: [0.0; 2], near: depth, far: depth };
        Self { color, plane, area: WHOLE, mask: u32::MAX, ..Self::zeroed() }
    }

    /// The samples that it really covers.
    #[inline(always)]
    pub fn samples(&self) -> u32 {
        self.mask & u32::from(self.tiny).wrapping_sub(1)
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        (self.area >= WHOLE - SLACK) & (self.samples() == u32::MAX)
    }

    /// The paper's local coverage: its area over that of the samples in its mask.
    pub fn density(&self) -> f32 {
        self.area as f32 / (self.mask.count_ones() as i32 * (WHOLE / SAMPLES as i32)) as f32
    }

    /// Whether the two can lie side by side in one surface: there is room, they share no sample, their depth ranges
    /// are no further apart than a pixel of the flatter one, and their slabs meet. Facing is left to the caller.
    #[inline(always)]
    pub fn adjoins(&self, other: &Self) -> bool {
        let ours = &self.plane;
        let theirs = &other.plane;
        let reaches = [reach(ours.slope), reach(theirs.slope)];
        let noise = ours.far.abs() * (4.0 * f32::EPSILON) + (reaches[0] + reaches[1]) * (1.0 / 64.0);
        let gap = (ours.near - theirs.far).fast_max(theirs.near - ours.far);
        (self.area + other.area <= WHOLE + SLACK)
            & (self.samples() & other.samples() == 0)
            & (gap <= 2.0 * reaches[0].fast_min(reaches[1]) + noise)
            & ((ours.centre - theirs.centre).abs() <= tilt(ours, theirs) + self.thickness + other.thickness + noise)
    }

    /// For one that it adjoins: their areas add exactly.
    #[inline(always)]
    pub fn joined(&self, other: &Self) -> Self {
        let weight = other.area as f32 / (self.area + other.area) as f32;
        let mut both = self.combined(other, weight, (self.area + other.area).min(WHOLE));
        // A mean, not a bound: snapping tilts the planes of tiny triangles, and their surface is still thin.
        let bend = weight * (1.0 - weight) * distance(&self.plane, &other.plane);
        both.thickness =
            (mix(self.thickness, other.thickness, weight) + bend).fast_min(both.plane.far - both.plane.near);
        both
    }

    /// The paper's merge. Of its five regions, each has one to itself; their overlap is where `other` is in front,
    /// behind, or within the slab. `self` wins ties.
    pub fn merged(&self, other: &Self, tiny: Tiny, level: Level) -> Self {
        let (overlap, samples) = self.overlap(other, tiny);
        let lost = if overlap == 0 { 0.0 } else { overlap as f32 * (1.0 - other.share_in_front(self, samples, level)) };
        let area = self.area + other.area - overlap;
        let weight = (other.area as f32 - lost) / area as f32;
        let mut both = self.combined(other, weight, area);
        if tiny == Tiny::Abuts && both.samples() == u32::MAX {
            // Pieces of a closed mesh, whose estimated overlaps must not leave a hole.
            both.area = WHOLE;
        }
        let apart = distance(&self.plane, &other.plane);
        let ours = if weight < 1.0 { self.thickness + apart * weight } else { 0.0 };
        let theirs = if weight > 0.0 { other.thickness + apart * (1.0 - weight) } else { 0.0 };
        both.thickness = ours.fast_max(theirs).fast_min(both.plane.far - both.plane.near);
        both
    }

    /// The area that both cover, and the samples that stand for it.
    ///
    /// The smaller one's samples are a poll of its area. Unlike a product of densities, that hides all of what lies
    /// within another's mask. The areas themselves bound the answer, so it is exact when either fills the pixel.
    fn overlap(&self, other: &Self, tiny: Tiny) -> (i32, u32) {
        let (small, large) = if self.area <= other.area { (self, other) } else { (other, self) };
        let shared = small.mask & large.mask;
        let polled = small.area * shared.count_ones() as i32 / small.mask.count_ones() as i32;
        let estimate = if small.tiny | large.tiny == 0 || shared == 0 {
            polled
        } else if small.back != large.back && large.area - small.area <= TWIN_AREAS && tiny == Tiny::Overlaps {
            small.area
        } else if tiny == Tiny::Abuts {
            0
        } else if large.tiny != 0 {
            (polled as f32 * large.density().fast_min(1.0)) as i32
        } else {
            polled
        };
        (estimate.max(small.area + large.area - WHOLE), if shared == 0 { small.mask } else { shared })
    }

    /// How much of `samples`, from 0 to 1, this one wins. Within the slabs a sample gives it 1 − Δ, for the degree of
    /// interpenetration Δ. That is linear, so the mean is the paper's value at the centroid.
    fn share_in_front(&self, other: &Self, samples: u32, level: Level) -> f32 {
        if self.plane.far < other.plane.near || other.plane.far <= self.plane.near {
            return f32::from(self.plane.far < other.plane.near);
        }
        let fuzz = self.thickness + other.thickness + 2.0 * SAMPLE_REACH * tilt(&self.plane, &other.plane);
        let scale = 128.0 / fuzz.fast_max(1e-30);
        let mut shares = [0; SAMPLES];
        let sum = dispatch!(level, l => {
            for first in l.steps::<SAMPLES>(SAMPLES) {
                let at = PATTERN.pixels(l, first);
                let lead = other.plane.depth(l, at) - self.plane.depth(l, at);
                let share = (lead * scale + 128.0).clamp(l.f(0.0), l.f(256.0)).round_to_int();
                (l.mask(samples >> first) & !lead.equals(l.f(0.0))).select(share, l.i(0)).store(&mut shares[first..]);
            }
            shares.iter().sum::<i32>()
        });
        sum as f32 / (256 * samples.count_ones()) as f32
    }

    /// With `weight` of `other`'s colour and plane.
    #[inline(always)]
    fn combined(&self, other: &Self, weight: f32, area: i32) -> Self {
        let ours = &self.plane;
        let theirs = &other.plane;
        // Nothing shows behind a full one.
        let [our_wall, their_wall] = [self, other].map(|one| if one.is_full() { one.plane.far } else { f32::INFINITY });
        let plane = Plane {
            centre: mix(ours.centre, theirs.centre, weight),
            slope: each!(axis in 2 => mix(ours.slope[axis], theirs.slope[axis], weight)),
            near: ours.near.fast_min(theirs.near),
            far: ours.far.fast_max(theirs.far).fast_min(our_wall.fast_min(their_wall)),
        };
        let tiny = self.tiny & other.tiny;
        Self {
            color: each!(c in 4 => mix(self.color[c], other.color[c], weight)),
            plane,
            area,
            mask: if tiny != 0 { self.mask | other.mask } else { self.samples() | other.samples() },
            tiny,
            back: if weight > 0.5 { other.back } else { self.back },
            ..*self
        }
    }
}

/// Exact at both ends, and between equal values.
#[inline(always)]
pub(super) fn mix(from: f32, to: f32, weight: f32) -> f32 {
    if weight < 1.0 { from + (to - from) * weight } else { to }
}

/// The most that a plane of this slope changes from a pixel's centre.
#[inline(always)]
pub(super) fn reach([across, down]: [f32; 2]) -> f32 {
    (across.abs() + down.abs()) * 0.5
}

/// The most that the difference of two planes changes from a pixel's centre.
#[inline(always)]
pub(super) fn tilt(a: &Plane, b: &Plane) -> f32 {
    reach(each!(axis in 2 => a.slope[axis] - b.slope[axis]))
}

/// The greatest between two planes within the pixel.
#[inline(always)]
pub(super) fn distance(a: &Plane, b: &Plane) -> f32 {
    (a.centre - b.centre).abs() + tilt(a, b)
}

/// To a point, in 1/256 pixel from the pixel's corner.
#[inline(always)]
pub(super) fn nearest_sample([x, y]: [u8; 2]) -> u8 {
    const NEAREST: [u8; 256] = {
        let mut nearest = [0; 256];
        let mut least = [i32::MAX; 256];
        let mut pair = 0;
        while pair < 256 * SAMPLES {
            let cell = pair / SAMPLES;
            let [x, y] = PATTERN.place(pair % SAMPLES);
            let squared = (cell as i32 % 16 * 16 - 120 - x).pow(2) + (cell as i32 / 16 * 16 - 120 - y).pow(2);
            if squared < least[cell] {
                least[cell] = squared;
                nearest[cell] = (pair % SAMPLES) as u8;
            }
            pair += 1;
        }
        nearest
    };
    NEAREST[usize::from(y & 0xF0 | x >> 4)]
}

/// Two runs of repeats as one, with the colour of what shows.
pub(super) fn gathered(ours: &Aggregate, theirs: &Aggregate, level: Level) -> Aggregate {
    let is_one_surface = ours.back == theirs.back && ours.adjoins(theirs);
    let both = if is_one_surface { ours.joined(theirs) } else { ours.merged(theirs, Tiny::Abuts, level) };
    Aggregate { mask: ours.mask | theirs.mask, repeats: ours.repeats | theirs.repeats, ..both }
}
