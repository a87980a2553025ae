//! Where a pixel's samples lie.
//!
//! Every pattern has one sample in each row and each column of an N by N grid, so its centroid is the pixel's centre.
//! Those of 8 and more were annealed for the least mean squared coverage error over all straight edges.

use crate::description::options::Method;
use crate::simd::{Floats, Ints, Lanes, MAX_LANES, Scalar, Vector, each, low_bits};

pub(crate) const MAX_SAMPLES: usize = 64;

/// A pixel's centre, in 1/256 pixel from its top left corner.
pub(crate) const CENTRE: [u8; 2] = [128; 2];

/// The samples whose places are looked up together.
const GROUP: usize = if cfg!(wide) { 8 } else { 4 };
const SUBSETS: usize = 1 << GROUP;

pub(crate) struct Pattern {
    pub count: usize,
    /// One sample's share of the pixel.
    pub share: f32,
    /// In 1/256 pixel from the centre, repeated to fill a vector.
    subpixels: [&'static [i32]; 2],
    /// The same, in pixels.
    pixels: [&'static [f32]; 2],
    /// For each [`GROUP`] of samples and each subset of them, their [`Pattern::sum_of_places`].
    sums: &'static [[u32; SUBSETS]],
}

/// Takes the row of the sample in each column.
macro_rules! pattern {
    ($count:literal: $($row:literal)+) => {{
        const STRIDE: usize = if $count > MAX_LANES { $count } else { MAX_LANES };
        const SUBPIXELS: [[i32; STRIDE]; 2] = subpixels::<$count, STRIDE>([$($row),+]);
        &Pattern {
            count: $count,
            share: 1.0 / $count as f32,
            subpixels: [&SUBPIXELS[0], &SUBPIXELS[1]],
            pixels: [&in_pixels(SUBPIXELS[0]), &in_pixels(SUBPIXELS[1])],
            sums: &sums::<STRIDE, { usize::div_ceil($count, GROUP) }>(SUBPIXELS),
        }
    }};
}

const PATTERNS: [&Pattern; 6] = [
    pattern!(2: 0 1),
    pattern!(4: 2 0 3 1),
    pattern!(8: 1 4 7 2 5 0 3 6),
    pattern!(16: 4 12 8 1 15 6 10 2 13 5 9 0 14 7 3 11),
    pattern!(32: 27 8 18 2 13 23 29 9 3 17 22 28 12 7 1 19 25 14 31 4 10 21 26 15 6 0 20 11 30 24 5 16),
    pattern!(64: 56 27 9 38 17 45 1 53 24 62 32 10 40 18 48 57 3 26 34 11 43 19 51 59 4 30 39 14 22 47 7 55
                 63 33 41 25 16 0 50 8 36 58 21 44 29 13 52 5 37 61 20 46 28 12 2 54 35 42 23 60 15 6 49 31),
];

impl Pattern {
    /// From the pixel's centre, in 1/256 pixel.
    #[inline(always)]
    pub fn first_sample(&self) -> [i32; 2] {
        each!(axis in 2 => self.subpixels(Scalar, 0)[axis].lane(0))
    }
    pub const LARGEST: &'static Self = PATTERNS[5];
    pub const EIGHT: &'static Self = PATTERNS[2];
    pub const SIXTEEN: &'static Self = PATTERNS[3];
    #[cfg(feature = "aggregate")]
    pub const THIRTY_TWO: &'static Self = PATTERNS[4];

    pub fn of(count: u32) -> Option<&'static Self> {
        PATTERNS.into_iter().find(|pattern| pattern.count == count as usize)
    }

    /// The method's own, if it has one that covers each pixel alike.
    pub fn of_method(method: Method) -> Option<&'static Self> {
        let (Method::Msaa(count) | Method::Adaptive(count) | Method::Surfaces(count)) = method else { return None };
        Self::of(count)
    }

    /// The room that one pixel's samples take in a buffer: whole vectors.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.count.max(MAX_LANES)
    }

    /// A bit for every sample.
    #[inline(always)]
    pub fn all(&self) -> u64 {
        low_bits(self.count)
    }

    /// The first sample of each vector. Lanes past `count` repeat the pattern.
    #[inline(always)]
    pub fn vectors<L: Lanes>(&self, l: L) -> impl Iterator<Item = usize> + use<L> {
        l.steps::<MAX_SAMPLES>(self.count)
    }

    /// Each of [`Pattern::vectors`] with its [`Pattern::subpixels`] and [`Pattern::pixels`], for one bounds check.
    #[inline(always)]
    pub fn places<L: Lanes>(&self, l: L) -> impl Iterator<Item = (usize, [L::I; 2], [L::F; 2])> {
        let len = self.count.max(L::N).min(MAX_SAMPLES);
        let subpixels = each!(axis in 2 => &self.subpixels[axis][..len]);
        let pixels = each!(axis in 2 => &self.pixels[axis][..len]);
        (0..len / L::N).map(
            #[inline(always)]
            move |vector| {
                let first = vector * L::N;
                (
                    first,
                    each!(axis in 2 => l.load_i(&subpixels[axis][first..])),
                    each!(axis in 2 => l.load(&pixels[axis][first..])),
                )
            },
        )
    }

    /// Of one sample, in 1/256 pixel from the centre.
    pub const fn place(&self, sample: usize) -> [i32; 2] {
        [self.subpixels[0][sample], self.subpixels[1][sample]]
    }

    /// In 1/256 pixel from the centre.
    #[inline(always)]
    pub fn subpixels<L: Lanes>(&self, l: L, first: usize) -> [L::I; 2] {
        each!(axis in 2 => l.load_i(&self.subpixels[axis][first..]))
    }

    /// In pixels from the centre.
    #[inline(always)]
    pub fn pixels<L: Lanes>(&self, l: L, first: usize) -> [L::F; 2] {
        each!(axis in 2 => l.load(&self.pixels[axis][first..]))
    }

    /// The mean place of some samples, unspecified for none, in 1/256 pixel from the pixel's corner.
    #[inline(always)]
    pub fn centroid(&self, samples: u64) -> [u8; 2] {
        debug_assert!(samples & !self.all() == 0);
        const RECIPROCALS: [u32; MAX_SAMPLES] = {
            let mut table = [0; MAX_SAMPLES];
            let mut n = 0;
            while n < MAX_SAMPLES {
                table[n] = 65536 / (n as u32 + 1);
                n += 1;
            }
            table
        };
        let sum = self.sum_of_places(samples);
        let reciprocal = RECIPROCALS[(samples.count_ones() as usize).wrapping_sub(1) % MAX_SAMPLES];
        each!(axis in 2 => (((sum >> (16 * axis) & 0xFFFF) * reciprocal + 32768) >> 16) as u8)
    }

    /// [`Pattern::centroid`] as `x | y << 16`, of sets of samples with these sums of places and these counts.
    #[inline(always)]
    pub fn centroids<L: Lanes>(l: L, sums: L::I, counts: L::F) -> L::I {
        let reciprocal = (l.f(65536.0) / counts.max(l.f(1.0))).truncate();
        let [x, y] = each!(axis in 2 => [sums & 0xFFFF, sums >> 16][axis] * reciprocal + 32768);
        x >> 16 | y & 0xFF_0000
    }

    /// `x | y << 16`, in 1/256 pixel from the pixel's corner.
    #[inline(always)]
    pub fn sum_of_places(&self, samples: u64) -> u32 {
        let mut sum = 0;
        let mut rest = samples;
        for sums in self.sums {
            sum += sums[rest as usize % SUBSETS];
            rest >>= GROUP;
        }
        sum
    }
}

const fn subpixels<const N: usize, const STRIDE: usize>(rows: [usize; N]) -> [[i32; STRIDE]; 2] {
    let mut places = [[0; STRIDE]; 2];
    let mut lane = 0;
    while lane < STRIDE {
        places[0][lane] = ((2 * (lane % N) + 1) * 128 / N) as i32 - 128;
        places[1][lane] = ((2 * rows[lane % N] + 1) * 128 / N) as i32 - 128;
        lane += 1;
    }
    places
}

const fn in_pixels<const STRIDE: usize>(subpixels: [i32; STRIDE]) -> [f32; STRIDE] {
    let mut pixels = [0.0; STRIDE];
    let mut lane = 0;
    while lane < STRIDE {
        pixels[lane] = subpixels[lane] as f32 / 256.0;
        lane += 1;
    }
    pixels
}

const fn sums<const STRIDE: usize, const GROUPS: usize>([x, y]: [[i32; STRIDE]; 2]) -> [[u32; SUBSETS]; GROUPS] {
    let mut sums = [[0; SUBSETS]; GROUPS];
    let mut entry = 0;
    while entry < SUBSETS * GROUPS {
        let group = entry / SUBSETS;
        let subset = entry % SUBSETS;
        if subset != 0 {
            let sample = (GROUP * group + subset.trailing_zeros() as usize) % STRIDE;
            sums[group][subset] =
                sums[group][subset & (subset - 1)] + (x[sample] + 128 + ((y[sample] + 128) << 16)) as u32;
        }
        entry += 1;
    }
    sums
}
