//! The part of a pixel that one triangle shows, on its way through the stages of shading.

use bytemuck::{Pod, Zeroable};

use super::limits::SAMPLES;
use super::srgb::Color;
use crate::coverage::Pattern;
use crate::simd::each;

/// How many are shaded together, all of one triangle.
pub(super) const QUEUE: usize = 64;

/// The fraction bits of [`QueuedFragment::weights`].
pub(super) const WEIGHT_BITS: u32 = 29;

/// Of each sample from the pixel's centre, in 1/16 pixel: less than 8 along each axis.
pub(super) const OFFSETS: [[i32; 2]; SAMPLES] =
    each!(sample in 8 => each!(axis in 2 => Pattern::EIGHT.place(sample)[axis] / 16));

/// The mean place of each set of samples, in 1/256 pixel from the pixel's corner.
static CENTROIDS: [[u8; 2]; 1 << SAMPLES] = {
    let mut centroids = [[0; 2]; 1 << SAMPLES];
    let mut sums = [[0; 2]; 1 << SAMPLES];
    let mut set: usize = 1;
    while set < centroids.len() {
        let lowest = OFFSETS[set.trailing_zeros() as usize];
        let count = set.count_ones() as i32;
        sums[set] = each!(axis in 2 => sums[set & (set - 1)][axis] + 16 * lowest[axis] + 128);
        centroids[set] = each!(axis in 2 => ((sums[set][axis] + count / 2) / count) as u8);
        set += 1;
    }
    centroids
};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct QueuedFragment {
    /// `x | y << 16` in the target.
    pub pixel: u32,
    /// The barycentrics of the second and third vertex. They leave the triangle by less than 1/1000.
    pub weights: [i32; 2],
    /// In 1/256 texel of the mip level that is sampled.
    pub texel: [i32; 2],
    /// The binary logarithm of the texels along the pixel's longer side, in 1/256.
    pub detail: i16,
    /// In a marked pixel: a bit for each sample that it takes.
    pub samples: u16,
    /// In a marked pixel: where that pixel's samples are kept.
    pub slot: u32,
    /// First a filtered texel, and then what the fragment shows.
    pub color: Color,
}

pub(super) type FragmentQueue = [QueuedFragment; QUEUE];

/// Where in their pixels fragments are shaded.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ShadingPoint {
    Centre,
    /// Of their samples.
    Centroid,
}

impl QueuedFragment {
    #[inline(always)]
    pub fn column_and_row(&self) -> [i32; 2] {
        let halves: &[u16; 2] = bytemuck::must_cast_ref(&self.pixel);
        [halves[0].into(), halves[1].into()]
    }

    /// Of its samples, in 1/256 pixel from the pixel's corner.
    #[inline(always)]
    pub fn centroid(&self) -> &'static [u8; 2] {
        &CENTROIDS[usize::from(self.samples as u8)]
    }

    /// In 1/256 pixel from the target's top left corner.
    #[inline(always)]
    pub fn point(&self, place: ShadingPoint) -> [i32; 2] {
        let within = if place == ShadingPoint::Centre { [128; 2] } else { *self.centroid() };
        each!(axis in 2 => 256 * self.column_and_row()[axis] + i32::from(within[axis]))
    }
}

#[inline(always)]
pub(super) fn pixel_at(x: i32, y: i32) -> u32 {
    (x | y << 16) as u32
}
