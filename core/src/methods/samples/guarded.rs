//! Ordered triangles that the stencil or kept depths may stop in any sample.
//!
//! Like its depth and its colour, a pixel's stencil is one value until an edge parts its samples.

use super::Samples;
use super::ordered::{Candidate, Passed, SampleSet};
use super::raster::{LastVisit, sample};
use crate::geometry::Triangle;
use crate::methods::stencil::StencilState;
use crate::methods::tile::Tile;
use crate::simd::{Lanes, MAX_LANES, Mask, Vector, dispatch, set_bits};
use crate::support::block::{Block, vectors};

impl Samples<'_> {
    /// As [`Samples::test_ordered`], with the tests that come before it.
    #[inline(never)]
    pub(super) fn test_guarded(
        &mut self,
        tile: &Tile,
        last: &mut LastVisit,
        candidate: Candidate,
        first_mask: usize,
        points: &mut Block<i32>,
    ) -> Passed {
        let scene = tile.scene;
        let block = candidate.block;
        let triangle = candidate.triangles.get(candidate.index.into());
        let stencil = StencilState::of(&scene.objects.draws[triangle.flags.draw()], triangle.id);
        dispatch!(scene.level, l => {
            let covered = self.covered_samples(l, last, candidate, &triangle.within_samples(self.pattern.count));
            let mut allowed = covered;
            if let Some(stencil) = stencil {
                self.test_stencil(l, stencil, block, &mut allowed);
            }
            if scene.frame.keep_depth {
                let hidden = allowed.pixels() & !tile.canvas.kept.passed(l, scene, &triangle, block, allowed.pixels());
                self.remove_unwritten(l, scene.unwritten, block, hidden, &mut allowed);
            }
            let state = candidate.state.over_kept_depths(scene);
            let rest = Candidate { pixels: allowed.pixels(), state, cuts: None, allowed: Some(&allowed), ..candidate };
            let passed = self.test_ordered(l, last, rest, first_mask, points);
            if let Some(stencil) = stencil.filter(|stencil| !stencil.only_reads()) {
                self.update_stencil(l, stencil, block, &covered, passed);
            }
            passed
        })
    }

    /// What a triangle covers, and its cuts leave.
    #[inline(always)]
    fn covered_samples<L: Lanes>(
        &mut self,
        l: L,
        last: &mut LastVisit,
        candidate: Candidate,
        triangle: &Triangle,
    ) -> SampleSet {
        let Candidate { triangles, index, block, pixels, cuts, .. } = candidate;
        let mut covered = SampleSet::default();
        let mut touched = 0;
        for first in vectors(l, pixels) {
            let at = triangle.in_block(l, block, first);
            for k in 0..3 {
                at.edges[k].store(&mut last.test.edges[k][first..]);
            }
            touched |= (triangle.touches(l, at).bits() << first) as u16 & pixels;
            covered.whole |= (triangle.fills(l, at).bits() << first) as u16 & pixels;
        }
        covered.whole &= cuts.map_or(u16::MAX, |cuts| cuts.whole);
        for pixel in set_bits(touched & !covered.whole) {
            self.tabulate(l, last, triangles, index);
            let mut samples = 0;
            for first in self.pattern.vectors(l) {
                let (mut inside, _) = sample(l, triangle, self.steps, &last.test, pixel % 16, first);
                if let Some(cuts) = cuts {
                    inside = inside & cuts.get(pixel).keeps(l, self.pattern.pixels(l, first));
                }
                samples |= u64::from(inside.bits()) << first;
            }
            covered.set(pixel, samples, self.pattern.all());
        }
        covered
    }

    /// Removes the samples that fail.
    #[inline(always)]
    fn test_stencil<L: Lanes>(&self, l: L, stencil: StencilState, block: usize, samples: &mut SampleSet) {
        let stenciled = self.states.stenciled[block];
        for first in vectors(l, samples.pixels()) {
            let fails = !stencil.passes(l, l.load_i(&self.stencils[block][first..]));
            samples.remove((fails.bits() << first) as u16 & !stenciled);
        }
        for pixel in set_bits(samples.pixels() & stenciled) {
            let mut passed = 0;
            for first in self.pattern.vectors(l) {
                let values = widen(l, &self.sample_stencils[self.start(block, pixel) + first..]);
                passed |= u64::from(stencil.passes(l, values).bits()) << first;
            }
            samples.set(pixel, samples.get(pixel) & passed, self.pattern.all());
        }
    }

    /// Removes those samples of `pixels` that still have the depth `unwritten`.
    #[inline(always)]
    fn remove_unwritten<L: Lanes>(&self, l: L, unwritten: f32, block: usize, pixels: u16, samples: &mut SampleSet) {
        let expanded = self.states.expanded[block];
        for first in vectors(l, pixels) {
            let is_unwritten = l.load(&self.blocks[block].farthest[first..]).equals(l.f(unwritten));
            samples.remove((is_unwritten.bits() << first) as u16 & pixels & !expanded);
        }
        for pixel in set_bits(pixels & expanded) {
            let mut written = 0;
            for first in self.pattern.vectors(l) {
                let depths = l.load(&self.depths[self.start(block, pixel) + first..]);
                written |= u64::from(depths.less_than(l.f(unwritten)).bits()) << first;
            }
            samples.set(pixel, samples.get(pixel) & written, self.pattern.all());
        }
    }

    #[inline(always)]
    fn update_stencil<L: Lanes>(
        &mut self,
        l: L,
        stencil: StencilState,
        block: usize,
        covered: &SampleSet,
        passed: Passed,
    ) {
        let pattern = self.pattern;
        let by_sample = covered.partial | passed.partial | covered.whole & self.states.stenciled[block];
        for first in vectors(l, covered.whole) {
            let [covered, passed] = [covered.whole, passed.whole].map(|pixels| u32::from(pixels & !by_sample) >> first);
            let values = &mut self.stencils[block][first..];
            stencil.update(l, l.load_i(values), l.mask(covered), l.mask(passed)).store(values);
        }
        for pixel in set_bits(by_sample) {
            let start = self.start(block, pixel);
            let values = &mut self.sample_stencils[start..][..pattern.stride()];
            if self.states.stenciled[block] >> pixel & 1 == 0 {
                values.fill(self.stencils[block][pixel] as u8);
            }
            let masks = [covered.get(pixel), passed.samples(pixel, self.pending_samples)];
            for first in pattern.vectors(l) {
                let [covered, passed] = masks.map(|samples| (samples >> first) as u32);
                let updated = stencil.update(l, widen(l, &values[first..]), l.mask(covered), l.mask(passed));
                narrow::<L>(updated, &mut values[first..]);
            }
            // The two halves of a quad leave one value again.
            let differ = values[..pattern.count].iter().fold(false, |differ, &value| differ | (value != values[0]));
            self.stencils[block][pixel] = values[0].into();
            self.states.stenciled[block] = self.states.stenciled[block] & !(1 << pixel) | u16::from(differ) << pixel;
        }
    }

    /// The stencil of each pixel's first sample, if the frame has one.
    pub fn first_stencils(&self, stencils: &mut [Block<i32>]) {
        stencils.copy_from_slice(self.stencils);
    }
}

#[inline(always)]
fn widen<L: Lanes>(l: L, bytes: &[u8]) -> L::I {
    let bytes = &bytes[..L::N];
    l.gather(
        #[inline(always)]
        |lane| bytes[lane].into(),
    )
}

#[inline(always)]
fn narrow<L: Lanes>(values: L::I, bytes: &mut [u8]) {
    let mut words = [0i32; MAX_LANES];
    values.store(&mut words);
    for (byte, word) in bytes[..L::N].iter_mut().zip(words) {
        debug_assert!(u8::try_from(word).is_ok());
        *byte = word as u8;
    }
}
