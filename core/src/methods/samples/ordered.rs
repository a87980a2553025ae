//! The tests of ordered triangles, in their turn. Unless it is cut, a triangle is tested before it is shaded.

use super::Samples;
use super::raster::{BlockTest, LastVisit, SampleSteps, covered, sample};
use crate::binning::Visit;
use crate::coverage::{CENTRE, Pattern};
use crate::geometry::{Flags, Guard, Triangle, Triangles};
use crate::methods::blend::Blender;
use crate::methods::depth::DepthState;
use crate::methods::driver::{Committing, Drawing, guard_of};
use crate::methods::tile::Tile;
use crate::shading::{BlockCuts, Span, Spans, packed_point};
use crate::simd::{FastMinMax, Lanes, Mask, Vector, each, set_bits};
use crate::support::block::{Block, MAX_BLOCKS, vectors};

/// Some of the samples of a block.
#[derive(Clone, Copy, Default)]
pub(super) struct SampleSet {
    /// The pixels that it holds all of, and those that it holds some of.
    pub whole: u16,
    pub partial: u16,
    masks: Block<u64>,
}

impl SampleSet {
    #[inline(always)]
    pub fn get(&self, pixel: usize) -> u64 {
        if self.partial >> pixel & 1 != 0 {
            self.masks[pixel % 16]
        } else {
            u64::from(self.whole >> pixel & 1).wrapping_neg()
        }
    }

    /// `all` are the samples that a pixel has.
    #[inline(always)]
    pub fn set(&mut self, pixel: usize, samples: u64, all: u64) {
        self.remove(1 << pixel);
        self.masks[pixel % 16] = samples & all;
        self.whole |= u16::from(samples & all == all) << pixel;
        self.partial |= u16::from(samples & all != all && samples & all != 0) << pixel;
    }

    #[inline(always)]
    pub fn remove(&mut self, pixels: u16) {
        self.whole &= !pixels;
        self.partial &= !pixels;
    }

    #[inline(always)]
    pub fn pixels(&self) -> u16 {
        self.whole | self.partial
    }
}

/// One triangle of a batch, in some pixels of one block.
#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub triangles: &'a Triangles,
    pub index: u8,
    pub block: usize,
    pub pixels: u16,
    pub state: DepthState,
    pub cuts: Option<&'a BlockCuts<'a>>,
    /// The only samples that can pass.
    pub allowed: Option<&'a SampleSet>,
}

/// The pixels of a block in which a triangle passed.
#[derive(Clone, Copy)]
pub(super) struct Passed {
    /// In all samples.
    pub whole: u16,
    /// In some. Those are in [`Samples::pending_samples`] from this index on, in the order of the pixels.
    pub partial: u16,
    pub first_mask: usize,
}

impl Passed {
    /// Of one pixel. `masks` are [`Samples::pending_samples`].
    #[inline(always)]
    pub fn samples(self, pixel: usize, masks: &[u64]) -> u64 {
        let nth = (self.partial & !(u16::MAX << pixel)).count_ones() as usize;
        if self.partial >> pixel & 1 != 0 {
            masks[self.first_mask + nth]
        } else {
            u64::from(self.whole >> pixel & 1).wrapping_neg()
        }
    }
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Each fragment is shaded at the centroid of all the samples that it covers. Returns whether depths changed.
    #[inline(always)]
    pub(super) fn queue_ordered<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Drawing, tile: &mut Tile) -> bool {
        let flags = at.triangle().flags;
        // Whether a fragment is queued decides when what is under it is shaded, so even one that is cut is tested
        // exactly, against what it cannot change.
        let draw = &tile.scene.objects.draws[flags.draw()];
        let state = match (flags.any(Flags::CUT), flags.any(Flags::ANY_DEPTH)) {
            (false, _) => DepthState::of(draw),
            (true, false) => DepthState::MAY_SHOW,
            (true, true) => DepthState::ALWAYS,
        };
        let Drawing { triangles, visit, .. } = at;
        let candidate = Candidate {
            triangles,
            index: visit.triangle,
            block: at.block(),
            pixels: visit.pixels,
            state,
            cuts: None,
            allowed: None,
        };
        let mut points = [packed_point(CENTRE); 16];
        let first_mask = tile.pending.fragments();
        let Passed { whole, partial, .. } = if at.guard(tile) == Guard::EachSample && !flags.any(Flags::CUT) {
            self.reborrow::<0>().test_guarded(tile, last, candidate, first_mask, &mut points)
        } else {
            self.test_ordered(l, last, candidate, first_mask, &mut points)
        };
        if !draw.writes_color() && !flags.any(Flags::CUT) {
            return state.writes;
        }
        self.push_passed(l, at.span(whole | partial), partial, &points, &mut tile.pending);
        state.writes
    }

    /// As [`Store::defer_translucent`](crate::methods::driver::Store::defer_translucent).
    #[inline(always)]
    pub(super) fn queue_translucent<L: Lanes>(
        &mut self,
        l: L,
        last: &mut LastVisit,
        state: DepthState,
        (triangles, visits): (&Triangles, &[Visit]),
        pending: &mut Spans,
    ) -> usize {
        let index = visits[0].triangle;
        let triangle = triangles.get(index.into()).within_samples(self.pattern().count);
        let mut taken = 0;
        for &visit in visits.iter().take_while(|visit| visit.triangle == index) {
            if pending.is_full() {
                break;
            }
            taken += 1;
            let block = usize::from(visit.block);
            if visit.pixels == u16::MAX && self.passes_whole_block(l, &triangle, state, block) {
                self.pending_partial[pending.push(Span::of_visit(triangle.id, visit, u16::MAX))] = 0;
                continue;
            }
            let candidate =
                Candidate { triangles, index, block, pixels: visit.pixels, state, cuts: None, allowed: None };
            let mut points = [packed_point(CENTRE); 16];
            let Passed { whole, partial, .. } = self.test_ordered(l, last, candidate, pending.fragments(), &mut points);
            self.push_passed(l, Span::of_visit(triangle.id, visit, whole | partial), partial, &points, pending);
        }
        taken
    }

    /// `span` may be empty. It passed in only some samples of the `partial` pixels.
    #[inline(always)]
    fn push_passed<L: Lanes>(&mut self, l: L, span: Span, partial: u16, points: &Block<i32>, pending: &mut Spans) {
        if partial != 0 {
            self.pending_partial[pending.push_scattered(l, span, points)] = partial;
        } else if span.pixels != 0 {
            self.pending_partial[pending.push(span)] = 0;
        }
    }

    /// Of the pending span of this index, which is not cut.
    #[inline(always)]
    pub(super) fn passed_before_shading(&self, span: &Span, index: usize) -> Passed {
        let partial = self.pending_partial[index];
        Passed { whole: span.pixels & !partial, partial, first_mask: span.first_fragment() }
    }

    #[inline(always)]
    pub(super) fn commit_ordered<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Committing, tile: &Tile) {
        let Committing { triangles, span, index } = at;
        let draw = &tile.scene.objects.draws[at.triangle().flags.draw()];
        let passed = if triangles.are_cut() {
            let cuts = tile.shader.block_cuts(l, &span);
            let state = DepthState::of(draw);
            let candidate = Candidate {
                triangles,
                index: span.triangle,
                block: at.block(),
                pixels: cuts.left,
                state,
                cuts: Some(&cuts),
                allowed: None,
            };
            if guard_of(at.triangle().flags, tile) == Guard::EachSample {
                self.reborrow::<0>().test_guarded(tile, last, candidate, 0, &mut [0; 16])
            } else {
                self.test_ordered(l, last, candidate, 0, &mut [0; 16])
            }
        } else {
            self.passed_before_shading(&span, index)
        };
        self.blend_span(l, Blender::new(tile.scene, draw), &span, passed, tile.shader.color_rows());
    }

    /// A short way for the inside of a large translucent triangle: whether it passes at every sample of a block,
    /// wherever in its range its depths lie.
    #[inline(always)]
    fn passes_whole_block<L: Lanes>(&self, l: L, triangle: &Triangle, state: DepthState, block: usize) -> bool {
        if !triangle.fills_block(block) {
            return false;
        }
        let stored = &self.blocks[block];
        let range = each!(k in 2 => l.f(triangle.depth_range[k]));
        let mut passes = l.mask(u32::MAX);
        for first in l.steps::<16>(16) {
            passes = passes
                & state.settle(l, range, [l.load(&stored.nearest[first..]), l.load(&stored.farthest[first..])])[0];
        }
        (!passes).bits() == 0
    }

    /// `points` gets the centroid of each pixel that the triangle covers in part.
    #[inline(always)]
    pub(super) fn test_ordered<L: Lanes>(
        &mut self,
        l: L,
        last: &mut LastVisit,
        candidate: Candidate,
        first_mask: usize,
        points: &mut Block<i32>,
    ) -> Passed {
        let Candidate { triangles, index, block, state, cuts, .. } = candidate;
        let pattern = self.pattern();
        let triangle = triangles.get(index.into()).within_samples(pattern.count);
        let [whole, settled, open] = self.settle_pixels(l, &triangle, candidate, &mut last.test);
        let mut passed = Passed { whole, partial: 0, first_mask };
        if open == 0 {
            return passed;
        }
        self.tabulate(l, last, triangles, index);
        let test = &last.test;
        let needs_depths = if state.writes { open } else { open & !settled };
        self.expand(l, block, needs_depths);
        let mut next_mask = first_mask;
        let pending_samples = &mut *self.pending_samples;
        if cfg!(wide) && needs_depths == 0 && cuts.is_none() && candidate.allowed.is_none() {
            let [all, partial] =
                cover(l, pattern, (self.steps, test), open, points, &mut pending_samples[first_mask..]);
            return Passed { whole: whole | all, partial, first_mask };
        }
        for pixel in set_bits(open) {
            let pixel = pixel % 16;
            let mut covered = 0;
            let mut kept = 0;
            for first in pattern.vectors(l) {
                let (inside, _) = sample(l, &triangle, self.steps, test, pixel, first);
                let left = match cuts {
                    Some(cuts) => inside & cuts.get(pixel).keeps(l, pattern.pixels(l, first)),
                    None => inside,
                };
                covered |= u64::from(inside.bits()) << first;
                kept |= u64::from(left.bits()) << first;
            }
            if let Some(allowed) = candidate.allowed {
                kept &= allowed.get(pixel);
            }
            if needs_depths >> pixel & 1 != 0 {
                kept = self.test_depths(l, &triangle, state, test, (block, pixel), kept);
            }
            let samples = kept & pattern.all();
            let is_partial = (samples != 0) & (samples != pattern.all());
            points[pixel] = packed_point(pattern.centroid(covered & pattern.all()));
            self.pending_samples[next_mask] = samples;
            next_mask += usize::from(is_partial);
            passed.partial |= u16::from(is_partial) << pixel;
            passed.whole |= u16::from(samples == pattern.all()) << pixel;
        }
        passed
    }

    /// Settles what whole pixels can. Returns those that pass in all samples, those where every depth passes, and
    /// those that are left open, for which it fills `test`.
    #[inline(always)]
    fn settle_pixels<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        candidate: Candidate,
        test: &mut BlockTest,
    ) -> [u16; 3] {
        let Candidate { block, pixels, state, cuts, .. } = candidate;
        // A new depth can replace a plane, but not samples whose owners are still to be shaded.
        let expanded = if state.writes { self.states.expanded[block % MAX_BLOCKS] } else { 0 };
        let can_be_whole = cuts.map_or(u16::MAX, |cuts| cuts.whole)
            & candidate.allowed.map_or(u16::MAX, |allowed| allowed.whole)
            & !expanded;
        let stored = &mut self.blocks[block];
        let [mut open, mut whole, mut settled] = [0; 3];
        for first in vectors(l, pixels) {
            let at = triangle.in_block(l, block, first);
            let nearest = triangle.nearest(l, at);
            let bounds = [l.load(&stored.nearest[first..]), l.load(&stored.farthest[first..])];
            let [all_pass, none_pass] = state.settle(l, [nearest, triangle.farthest(l, at)], bounds);
            let touches = l.mask(u32::from(pixels) >> first) & triangle.touches(l, at) & !none_pass;
            let takes = touches & all_pass & triangle.fills(l, at) & l.mask(u32::from(can_be_whole) >> first);
            if state.writes {
                stored.set_plane(l, triangle, at, takes, first);
            }
            let is_open = (touches & !takes).bits();
            if is_open != 0 {
                (0..3).for_each(
                    #[inline(always)]
                    |k| at.edges[k].store(&mut test.edges[k][first..]),
                );
                at.plane.store(&mut test.plane[first..]);
                nearest.store(&mut test.nearest[first..]);
            }
            open |= is_open << first;
            whole |= takes.bits() << first;
            settled |= all_pass.bits() << first;
        }
        [whole as u16, settled as u16, open as u16]
    }

    /// Of an expanded pixel's `samples`, those that pass.
    #[inline(always)]
    fn test_depths<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        state: DepthState,
        test: &BlockTest,
        (block, pixel): (usize, usize),
        samples: u64,
    ) -> u64 {
        let start = self.start(block, pixel);
        let mut passed = 0;
        let mut farthest = l.f(f32::NEG_INFINITY);
        for first in self.pattern().vectors(l) {
            let (_, depth) = sample(l, triangle, self.steps, test, pixel, first);
            let stored = &mut self.depths[start + first..];
            let tested = state.apply(l, l.mask((samples >> first) as u32), depth, l.load(stored));
            tested.depth.store(stored);
            farthest = farthest.max(tested.depth);
            passed |= u64::from(tested.passed.bits()) << first;
        }
        if state.writes {
            let bounds = &mut self.blocks[block];
            bounds.farthest[pixel] = farthest.reduce_max();
            bounds.nearest[pixel] = bounds.nearest[pixel].fast_min(test.nearest[pixel]);
        }
        passed
    }
}

/// For `pixels` in which every depth passes. Returns those that the triangle covers wholly, and those that it covers
/// in part, whose samples go to `masks` in turn.
#[inline(always)]
fn cover<L: Lanes>(
    l: L,
    pattern: &Pattern,
    (steps, test): (&SampleSteps, &BlockTest),
    pixels: u16,
    points: &mut Block<i32>,
    masks: &mut [u64],
) -> [u16; 2] {
    let masks = &mut masks[..16];
    let mut len = 0;
    let [mut some, mut all] = [0u32; 2];
    for pixel in set_bits(pixels) {
        let pixel = pixel % 16;
        let samples = covered(l, pattern, steps, test, pixel);
        points[pixel] = packed_point(pattern.centroid(samples));
        masks[len % 16] = samples;
        len += usize::from(samples.wrapping_sub(1) < pattern.all() - 1);
        some |= u32::from(samples != 0) << pixel;
        all |= u32::from(samples == pattern.all()) << pixel;
    }
    [all as u16, (some & !all) as u16]
}
