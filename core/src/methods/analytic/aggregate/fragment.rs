//! A triangle's part of one pixel. Every pixel that it reaches into gets one, however thin.

use bytemuck::{Pod, Zeroable};

use crate::coverage::area::{Outline, Outlines, WHOLE, kept_by};
use crate::coverage::{CENTRE, Cut, Pattern};
use crate::geometry::{Flags, Triangle, inside};
use crate::methods::Tile;
use crate::methods::analytic::lists::Place;
use crate::methods::driver::Drawing;
use crate::methods::plane::{Plane, Rank, rank};
use crate::simd::{Ints, Lanes, Mask, Scalar, Vector, each, low_bits, set_bits};
use crate::support::block::{Block, PIXEL_X, PIXEL_Y, block_origin};

pub(super) const SAMPLES: usize = 32;
/// An area that is short of a pixel's by no more than this counts as all of it.
pub(super) const SLACK: i32 = WHOLE >> 10;

pub(super) const PATTERN: &Pattern = Pattern::THIRTY_TWO;

/// How much of a pixel, and where.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Cover {
    /// Its centroid, in 1/256 pixel from the pixel's corner.
    pub point: [u8; 2],
    padding: [u8; 2],
    /// Up to [`WHOLE`].
    pub area: i32,
    /// The samples inside it, by the same exact test as every method's. A tiny fragment has none.
    pub mask: u32,
}

impl Cover {
    pub const WHOLE: Self = Self { area: WHOLE, mask: u32::MAX, point: CENTRE, padding: [0; 2] };

    /// `point` is `x | y << 8`.
    #[inline(always)]
    pub fn new(area: i32, mask: u32, point: i32) -> Self {
        let [x, y, rest @ ..] = point.to_le_bytes();
        Self { area, mask, point: [x, y], padding: rest }
    }

    /// What `cut` leaves of it, if anything.
    #[inline(always)]
    pub fn cut_by<L: Lanes>(self, l: L, cut: Cut) -> Option<Self> {
        let Self { area, mask, point, .. } = self;
        if cut.value >= cut.reach() && cut.cells == u64::MAX {
            return Some(self);
        }
        let mut kept = 0;
        for first in PATTERN.vectors(l) {
            kept |= cut.keeps(l, PATTERN.pixels(l, first)).bits() << first;
        }
        let share = if mask == u32::MAX && cut.cells == u64::MAX {
            kept_by(cut)
        } else if mask != 0 {
            (mask & kept).count_ones() as f32 / mask.count_ones() as f32
        } else {
            f32::from(cut.keeps(Scalar, point.map(|along| f32::from(along) / 256.0 - 0.5)))
        };
        let area = (area as f32 * share) as i32;
        (area > 0 && cut.value + cut.reach() >= 0.0).then_some(Self { area, mask: mask & kept, ..self })
    }
}

/// Its words are in the order of a stack's [`FragmentWord`](super::stack::FragmentWord)s.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Fragment {
    pub plane: Plane,
    pub rank: Rank,
    pub cover: Cover,
    /// The bits of its triangle's [`Flags`].
    pub flags: i32,
}

impl Fragment {
    #[inline(always)]
    pub fn new(triangle: &Triangle, cover: Cover, plane: Plane) -> Self {
        Self { cover, plane, rank: rank(triangle), flags: triangle.flags.0 }
    }

    #[inline(always)]
    pub fn is_ordered(&self) -> bool {
        Flags(self.flags).any(Flags::ORDERED)
    }

    #[inline(always)]
    pub fn is_back(&self) -> bool {
        self.rank.id().is_back()
    }

    /// Whether it loses even to the backdrop, which lies at `far`.
    #[inline(always)]
    pub fn is_beyond(&self, far: f32) -> bool {
        (self.plane.near >= far) & !self.rank.wins_ties() & !self.is_ordered()
    }
}

/// Tells when surfaces have certainly closed a pixel: every sample is covered, and those that face one way have a
/// pixel's area. The two sides of a closed mesh are summed apart, or its outline would count twice.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Seal {
    mask: u32,
    areas: [i32; 2],
}

impl Seal {
    pub const OPEN: Self = Self { mask: 0, areas: [0; 2] };

    #[inline(always)]
    pub fn reopen_if(&mut self, condition: bool) {
        let kept = i32::from(condition) - 1;
        self.mask &= kept as u32;
        self.areas = each!(side in 2 => self.areas[side] & kept);
    }

    /// Returns whether it is closed.
    #[inline(always)]
    pub fn add(&mut self, area: i32, mask: u32, is_back: bool) -> bool {
        self.mask |= mask;
        self.areas = each!(side in 2 => (self.areas[side] + area * i32::from(usize::from(is_back) == side)).min(WHOLE));
        (self.mask == u32::MAX) & (self.areas[0].max(self.areas[1]) >= WHOLE - SLACK)
    }
}

#[inline(always)]
pub(super) fn outline(triangle: &Triangle) -> Outline {
    Outline::new([triangle.a, triangle.b, triangle.remainder], triangle.offset)
}

/// Finds the covers of one triangle after another, a block at a time.
pub(in crate::methods) struct Coverer {
    /// The index, in its batch, of the triangle that `outline` and `steps` are for.
    prepared: Option<u8>,
    outline: Outline,
    /// What each sample adds to each edge.
    steps: [[i32; SAMPLES]; 3],
    edges: [Block<i32>; 3],
    areas: Block<i32>,
    points: Block<i32>,
}

impl Coverer {
    /// For one batch.
    #[inline(always)]
    pub fn new() -> Self {
        let (steps, edges) = Zeroable::zeroed();
        Self { prepared: None, outline: Outline::zeroed(), steps, edges, areas: [0; 16], points: [0; 16] }
    }

    /// Returns those of `pixels` in which the triangle has any area.
    #[inline(always)]
    pub(super) fn clip<L: Lanes>(&mut self, l: L, triangle: &Triangle, index: u8, block: usize, pixels: u16) -> u16 {
        if pixels == 0 {
            return 0;
        }
        if self.prepared.replace(index) != Some(index) {
            self.outline = outline(triangle);
            for first in PATTERN.vectors(l) {
                let steps = triangle.edge_steps(l, PATTERN.subpixels(l, first));
                for k in 0..3 {
                    steps[k].store(&mut self.steps[k][first..]);
                }
            }
        }
        let [left, top] = block_origin(block);
        let mut reached = 0;
        for first in l.steps::<16>(16).filter(|first| u64::from(pixels >> first) & low_bits(L::N) != 0) {
            let x = l.load_i(&PIXEL_X[first..]) + left;
            let y = l.load_i(&PIXEL_Y[first..]) + top;
            let edges = triangle.at::<L>(x, y).edges;
            let (area, point) =
                Outlines::of(l, &self.outline).clip(l, [x.float(), y.float()], edges, u32::from(pixels) >> first);
            for k in 0..3 {
                edges[k].store(&mut self.edges[k][first..]);
            }
            area.store(&mut self.areas[first..]);
            point.store(&mut self.points[first..]);
            reached |= l.i(0).less_than(area).bits() << first;
        }
        pixels & reached as u16
    }

    /// Queues a visit's `filled` pixels, and the `partial` ones that [`Coverer::clip`] returned last. `covers` keeps the
    /// cover of each span of the queue.
    #[inline(always)]
    pub(super) fn defer<L: Lanes>(
        &self,
        l: L,
        at: Drawing,
        [filled, partial]: [u16; 2],
        covers: &mut [Cover],
        tile: &mut Tile,
    ) {
        if filled != 0 {
            covers[tile.pending.push(at.span(filled))] = Cover::WHOLE;
        }
        for pixel in set_bits(partial) {
            let cover = self.cover(l, Place::new(at.block(), pixel));
            let mut span = at.span(1 << pixel);
            span.point = cover.point;
            covers[tile.pending.push(span)] = cover;
        }
    }

    /// In a pixel that [`Coverer::clip`] returned last.
    #[inline(always)]
    pub(super) fn cover<L: Lanes>(&self, l: L, Place { pixel, .. }: Place) -> Cover {
        let mut mask = 0;
        for first in l.steps::<SAMPLES>(SAMPLES) {
            let edges = each!(k in 3 => l.load_i(&self.steps[k][first..]) + self.edges[k][pixel]);
            mask |= inside(l, edges).bits() << first;
        }
        Cover::new(self.areas[pixel], mask, self.points[pixel])
    }
}
