//! Clips triangles to pixels, a vector of fragments at a time.
//!
//! A small triangle reaches few pixels of a block, so the pixels of many triangles wait here until they fill the lanes.

use bytemuck::{Pod, Zeroable};

use super::fragment::{Cover, Fragment, PATTERN, SAMPLES, outline};
use crate::coverage::area::{Outline, Outlines, WHOLE};
use crate::geometry::Triangle;
use crate::methods::analytic::floors::FloorTest;
use crate::methods::analytic::lists::Place;
use crate::methods::plane::{Plane, Rank, rank};
use crate::simd::{COUNTING, Ints, Lanes, MAX_LANES, Mask, Vector, each, low_bits, set_bits};
use crate::support::block::{COLUMNS, vectors};

const MAX_FRAGMENTS: usize = if cfg!(wide) { 96 } else { 24 };
const MAX_TRIANGLES: usize = if cfg!(wide) { 32 } else { 4 };

/// In [`Clipper::places`], above a pixel's index in the tile: it is filled, and then its triangle's slot.
const FILLED: i32 = 1 << 10;
const SLOT_SHIFT: u32 = 11;

type FragmentColumn<T = f32> = [T; MAX_FRAGMENTS + MAX_LANES];

/// What a triangle's fragments share.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Shared {
    outline: Outline,
    slope: [f32; 2],
    rank: Rank,
    padding: i32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Clipper {
    places: FragmentColumn<i32>,
    /// The quotients of the three edges, which [`Clipper::clip`] replaces with the area, the mask and the centroid.
    words: [FragmentColumn<i32>; 3],
    /// At the centre, and the nearest and the farthest.
    depths: [FragmentColumn; 3],
    kept: FragmentColumn<i32>,
    triangles: [Shared; MAX_TRIANGLES],
    len: u32,
    triangle_count: u32,
}

impl Clipper {
    #[inline(always)]
    pub fn len(&self) -> usize {
        (self.len as usize).min(MAX_FRAGMENTS)
    }

    /// Whether another triangle in another block might not fit.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        (self.len() > MAX_FRAGMENTS - 16) | (self.triangle_count as usize == MAX_TRIANGLES)
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
        self.triangle_count = 0;
    }

    /// The pixels that are pushed from now on are of this triangle.
    #[inline(always)]
    pub fn begin(&mut self, triangle: &Triangle) {
        self.triangles[self.triangle_count as usize % MAX_TRIANGLES] =
            Shared { outline: outline(triangle), slope: triangle.slope, rank: rank(triangle), padding: 0 };
        self.triangle_count += 1;
    }

    /// Takes the pixels of a block that need a fragment.
    #[inline(always)]
    pub fn push<L: Lanes>(&mut self, l: L, block: usize, test: &FloorTest) {
        let first_place = (self.triangle_count as i32 - 1) << SLOT_SHIFT | 16 * block as i32;
        for first in vectors(l, test.pixels) {
            let pixels = u32::from(test.pixels >> first) & low_bits(L::N) as u32;
            let len = self.len();
            let places = l.load_i(&COUNTING[first..]) + first_place;
            let places = l.mask(u32::from(test.filled) >> first).select(places + FILLED, places);
            places.compress(pixels).store(&mut self.places[len..]);
            for k in 0..3 {
                l.load_i(&test.edges[k][first..]).compress(pixels).store(&mut self.words[k][len..]);
                let depths = [&test.centre, &test.near, &test.far][k];
                l.load(&depths[first..]).compress(pixels).store(&mut self.depths[k][len..]);
            }
            self.len += pixels.count_ones();
        }
    }

    /// Finds the cover of each fragment, and keeps those that have any area and do not lose to a backdrop at `far`.
    #[inline(always)]
    pub fn clip<L: Lanes>(&mut self, l: L, far: f32) {
        let mut count = 0;
        for first in l.steps::<MAX_FRAGMENTS>(self.len()) {
            let places = l.load_i(&self.places[first..]);
            let slots = &self.places[first..][..L::N];
            let outlines = Outlines::gather(
                l,
                #[inline(always)]
                |lane| &self.triangles[(slots[lane] >> SLOT_SHIFT) as usize % MAX_TRIANGLES].outline,
            );
            let block = places >> 4 & (FILLED / 16 - 1);
            let x = ((block & (COLUMNS as i32 - 1)) << 2) + (places & 3);
            let y = (block >> COLUMNS.ilog2() << 2) + (places >> 2 & 3);
            let quotients = each!(k in 3 => l.load_i(&self.words[k][first..]));
            let is_filled = l.i(0).less_than(places & FILLED);
            let used = low_bits((self.len() - first).min(L::N)) as u32;
            let (area, point) = outlines.clip(l, [x.float(), y.float()], quotients, used & !is_filled.bits());
            is_filled.select(l.i(WHOLE), area).store(&mut self.words[0][first..]);
            samples(l, &outlines, quotients).store(&mut self.words[1][first..]);
            let centre = i32::from(u16::from_le_bytes(Cover::WHOLE.point));
            is_filled.select(l.i(centre), point).store(&mut self.words[2][first..]);

            let mut kept = used & (is_filled | l.i(0).less_than(area)).bits();
            for lane in set_bits(kept & l.f(far).at_most(l.load(&self.depths[1][first..])).bits()) {
                kept &= !(u32::from(self.get(first + lane).1.is_beyond(far)) << lane);
            }
            (l.load_i(&COUNTING) + first as i32).compress(kept).store(&mut self.kept[count..]);
            count += kept.count_ones() as usize;
        }
        self.len = count as u32;
    }

    /// After [`Clipper::clip`]: the index of one of the [`Clipper::len`] fragments that it kept.
    #[inline(always)]
    pub fn kept(&self, nth: usize) -> usize {
        (self.kept[nth] as usize).min(MAX_FRAGMENTS - 1)
    }

    /// After [`Clipper::clip`].
    #[inline(always)]
    pub fn get(&self, index: usize) -> (Place, Fragment) {
        let place = self.places[index] as usize;
        let Shared { slope, rank, .. } = self.triangles[(place >> SLOT_SHIFT) % MAX_TRIANGLES];
        let [centre, near, far] = each!(k in 3 => self.depths[k][index]);
        let [area, mask, point] = each!(k in 3 => self.words[k][index]);
        let cover = Cover::new(area, mask as u32, point);
        let fragment = Fragment { plane: Plane { centre, slope, near, far }, rank, cover, flags: 0 };
        (Place::new(place % FILLED as usize / 16, place % 16), fragment)
    }
}

/// The samples within each outline. An edge's test is that of [`Triangle::edge_steps`], times 256.
#[inline(always)]
fn samples<L: Lanes>(l: L, outlines: &Outlines<L>, quotients: [L::I; 3]) -> L::I {
    /// More than a step to a sample can add to a quotient.
    const FAR: i32 = (1 << 23) - 1;
    const FIRST_X: i32 = PATTERN.place(0)[0];
    const STEP_X: i32 = PATTERN.place(1)[0] - FIRST_X;
    let Outlines { a, b, remainder, .. } = *outlines;
    let least = each!(k in 3 => ((l.i(0) - quotients[k]).clamp(l.i(-FAR), l.i(FAR)) << 8) - remainder[k]);
    let steps = each!(k in 3 => a[k] * STEP_X);
    let mut across = each!(k in 3 => a[k] * (FIRST_X + (SAMPLES as i32 - 1) * STEP_X));
    let mut outside = l.i(0);
    // From the last sample, so that each one's bit is shifted in at the bottom.
    for eighth in (0..SAMPLES / 8).rev() {
        let _: [(); 8] = each!(nth in 8 => {
            let sample = 8 * eighth + 7 - nth;
            debug_assert!(PATTERN.place(sample)[0] == FIRST_X + sample as i32 * STEP_X);
            let [p, q, r] = each!(k in 3 => (across[k] + b[k] * PATTERN.place(sample)[1]).less_than(least[k]));
            outside = outside + outside - (p | q | r).select(l.i(-1), l.i(0));
            across = each!(k in 3 => across[k] - steps[k]);
        });
    }
    outside ^ l.i(-1)
}
