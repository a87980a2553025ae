//! Tests a batch of triangles against the samples: block by block, then pixel by pixel, then all samples at once.

use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Samples, backlog};
use crate::binning::Visit;
use crate::coverage::{MAX_SAMPLES, Pattern};
use crate::geometry::{Flags, Footprint, Triangle, Triangles, inside};
use crate::methods::blend::Blender;
use crate::methods::depth::{DepthState, if_translucent};
use crate::methods::driver::{Committing, Drawing, Store};
use crate::methods::samples::{DepthBounds, MAX_BLOCKS};
use crate::methods::tile::Tile;
use crate::shading::Purpose;
use crate::simd::{Lanes, Mask, Vector, each, set_bits};
use crate::support::block::{Block, PixelSet, for_vectors, greatest, vectors};
use crate::support::objects::Id;

/// A triangle at the centres of a block's pixels.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct BlockTest {
    pub edges: [Block<i32>; 3],
    pub plane: Block,
    pub nearest: Block,
}

/// What is left of a visit once its pixels are tested as wholes.
#[derive(Clone, Copy)]
pub(super) struct Open {
    /// The pixels whose samples must be tested.
    pub pixels: u16,
    /// Those of them that lie wholly inside the triangle.
    pub filled: u16,
}

impl BlockTest {
    #[inline(always)]
    fn footprint<L: Lanes>(&self, l: L, first: usize) -> Footprint<L> {
        Footprint { edges: each!(k in 3 => l.load_i(&self.edges[k][first..])), plane: l.load(&self.plane[first..]) }
    }
}

/// For the triangle at hand: what each sample adds to the three edges, and to the depth.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct SampleSteps {
    edges: [[i32; MAX_SAMPLES]; 3],
    depth: [f32; MAX_SAMPLES],
}

/// What one visit leaves for the next.
pub(in crate::methods) struct LastVisit {
    pub(super) test: BlockTest,
    /// The index, in its batch, of the triangle that [`SampleSteps`] holds.
    tabulated: Option<u8>,
}

impl<const COUNT: usize> Store for Samples<'_, COUNT> {
    type Scratch = LastVisit;
    const TESTS_BEFORE_SHADING: bool = true;

    #[inline(always)]
    fn scratch() -> LastVisit {
        LastVisit { test: BlockTest::zeroed(), tabulated: None }
    }

    #[inline(always)]
    fn pixels(&self) -> &PixelSet {
        self.pixels
    }

    #[inline(always)]
    fn bounds(&self, _: Flags) -> &DepthBounds {
        self.bounds
    }

    #[inline(always)]
    fn draw<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Drawing, _: &mut Tile) -> bool {
        let open = self.test_pixels(
            l,
            #[inline(always)]
            || at.triangle(),
            at.block(),
            at.visit.pixels,
            u16::MAX,
            &mut last.test,
        );
        if open.pixels != 0 {
            self.tabulate(l, last, at.triangles, at.visit.triangle);
            self.test_samples(
                l,
                &at.triangle(),
                (at.block(), open.pixels),
                &last.test,
                #[inline(always)]
                |_, _| l.mask(u32::MAX),
            );
        }
        true
    }

    #[inline(always)]
    fn draw_round<L: Lanes>(&mut self, _: L, triangles: &Triangles, visits: &[Visit], tile: &Tile) -> bool {
        COUNT == backlog::SAMPLES && L::N > 1 && self.draw_in_stages(tile.scene.level, triangles, visits)
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Drawing, tile: &mut Tile) -> bool {
        if at.triangle().flags.any(Flags::ORDERED) {
            return self.queue_ordered(l, last, at, tile);
        }
        self.queue_cutout(l, last, at, tile);
        false
    }

    #[inline(always)]
    fn defer_translucent<L: Lanes>(
        &mut self,
        l: L,
        last: &mut LastVisit,
        triangles: &Triangles,
        visits: &[Visit],
        tile: &mut Tile,
    ) -> usize {
        let draw = &tile.scene.objects.draws[triangles.get(visits[0].triangle.into()).flags.draw()];
        if_translucent!(draw, state => self.queue_translucent(l, last, state, (triangles, visits), &mut tile.pending), else 0)
    }

    fn before_shading(&mut self, triangles: &Triangles, pixels: &PixelSet, tile: &mut Tile) -> Option<Purpose> {
        if !triangles.are_ordered() {
            return Some(Purpose::Cut);
        }
        self.reborrow::<0>().color_samples(tile, pixels);
        Some(if triangles.are_cut() { Purpose::ColorAndCut } else { Purpose::Color })
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Committing, tile: &mut Tile) {
        if at.triangles.are_ordered() {
            self.commit_ordered(l, last, at, tile)
        } else {
            self.commit_cutout(l, last, at, tile)
        }
    }

    #[inline(always)]
    fn blend<L: Lanes>(&mut self, l: L, blender: Blender, spans: Range<usize>, tile: &mut Tile) {
        let samples = &mut self.reborrow::<COUNT>();
        let colors = tile.shader.color_rows();
        for (span, index) in tile.pending.all()[spans.clone()].iter().zip(spans) {
            samples.blend_span(l, blender, &{ *span }, samples.passed_before_shading(span, index), colors);
        }
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        let block = block % MAX_BLOCKS;
        let pattern = self.pattern();
        for pixel in set_bits(core::mem::take(&mut self.states.tested[block]) & self.states.expanded[block]) {
            let depths = &self.depths[self.start(block, pixel)..][..pattern.stride()];
            let mut farthest = l.load(depths);
            for vector in depths[..pattern.count.max(L::N)][L::N..].chunks_exact(L::N) {
                farthest = farthest.max(l.load(vector));
            }
            self.blocks[block].farthest[pixel % 16] = farthest.reduce_max();
        }
        self.bounds[block] = greatest(l, &self.blocks[block].farthest);
    }
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Drops the pixels that the triangle misses or is hidden in, and makes flat those that it fills in front of all,
    /// if they are `solid`: not cut.
    #[inline(always)]
    pub(super) fn test_pixels<L: Lanes>(
        &mut self,
        l: L,
        triangle: impl FnOnce() -> Triangle,
        block: usize,
        boxed: u16,
        solid: u16,
        test: &mut BlockTest,
    ) -> Open {
        let pixels = &mut self.blocks[block];
        let [mut touched, mut filled, mut in_front] = [0; 3];
        let triangle = &triangle();
        // Read after the last branch, the triangle goes from memory straight to vectors, and they stay in registers.
        for_vectors!(first in l, boxed => {
            let at = triangle.in_block(l, block, first);
            let nearest = triangle.nearest(l, at);
            let _: [(); 3] = each!(k in 3 => at.edges[k].store(&mut test.edges[k][first..]));
            at.plane.store(&mut test.plane[first..]);
            nearest.store(&mut test.nearest[first..]);
            touched |= (triangle.touches(l, at) & nearest.at_most(l.load(&pixels.farthest[first..]))).bits() << first;
            filled |= triangle.fills(l, at).bits() << first;
            in_front |= triangle.farthest(l, at).less_than(l.load(&pixels.nearest[first..])).bits() << first;
        });
        touched &= u32::from(boxed);
        filled &= touched;
        let taken = filled & in_front & u32::from(solid);
        #[cfg(feature = "adaptive")]
        if let Some(depths) = self.centre_depths.get_mut(block) {
            for first in vectors(l, touched as u16) {
                super::centres::note_centres(
                    l,
                    triangle,
                    test.footprint(l, first),
                    l.mask(touched >> first),
                    &mut depths[first..],
                );
            }
        }
        if cfg!(wide) && taken == 0xFFFF {
            for first in l.steps::<16>(16) {
                pixels.flatten(l, triangle, test.footprint(l, first), !l.mask(0), first);
            }
            self.states.flatten(block, u16::MAX);
            return Open { pixels: 0, filled: 0 };
        }
        if taken != 0 {
            for first in vectors(l, taken as u16) {
                pixels.flatten(l, triangle, test.footprint(l, first), l.mask(taken >> first), first);
            }
            self.states.flatten(block, taken as u16);
        }
        Open { pixels: (touched & !taken) as u16, filled: (filled & !taken) as u16 }
    }

    #[inline(always)]
    pub(super) fn tabulate<L: Lanes>(&mut self, l: L, last: &mut LastVisit, triangles: &Triangles, index: u8) {
        if last.tabulated.replace(index) == Some(index) {
            return;
        }
        let pattern = self.pattern();
        fill_steps(l, &triangles.get(index.into()), pattern, &mut self.steps.edges, &mut self.steps.depth);
    }

    /// For a triangle that is not ordered. `keeps` tells what its cut leaves of a pixel's vector of samples.
    #[inline(always)]
    pub(super) fn test_samples<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        (block, open): (usize, u16),
        test: &BlockTest,
        keeps: impl Fn(usize, usize) -> L::M,
    ) {
        self.expand(l, block, open);
        let pattern = self.pattern();
        let start = self.start(block, 0);
        let pixels = &mut self.blocks[block];
        let stride = pattern.stride();
        let steps = &*self.steps;
        let depths = &mut *self.depths;
        let owners = &mut self.owners[..depths.len()];
        for pixel in set_bits(open) {
            let pixel = pixel % 16;
            let room = start + pixel * stride..start + pixel * stride + stride;
            let depths = &mut depths[room.clone()];
            let owners = &mut owners[room];
            for first in pattern.vectors(l) {
                if L::N == 1 && sample(l, triangle, steps, test, pixel, first).0.bits() == 0 {
                    continue;
                }
                let (covered, depth) = sample(l, triangle, steps, test, pixel, first);
                let sample = (covered & keeps(pixel, first), depth);
                write(l, triangle, &mut depths[first..], &mut owners[first..], sample);
            }
        }
        self.states.tested[block % MAX_BLOCKS] |= open;
        for first in vectors(l, open) {
            let before = l.load(&pixels.nearest[first..]);
            let nearest = before.min(l.load(&test.nearest[first..]));
            l.mask(u32::from(open) >> first).select(nearest, before).store(&mut pixels.nearest[first..]);
        }
    }
}

/// What each sample of `pattern` adds to a triangle's three edges, and to its depth.
#[inline(always)]
pub(super) fn fill_steps<L: Lanes, const ROOM: usize>(
    l: L,
    triangle: &Triangle,
    pattern: &Pattern,
    edges: &mut [[i32; ROOM]; 3],
    depth: &mut [f32; ROOM],
) {
    for (first, subpixels, pixels) in pattern.places(l) {
        let steps = triangle.edge_steps(l, subpixels);
        let _: [(); 3] = each!(k in 3 => steps[k].store(&mut edges[k][first..]));
        triangle.depth_steps(l, pixels).store(&mut depth[first..]);
    }
}

/// Which of a vector of samples the tabulated triangle covers, and its depth at each.
#[inline(always)]
pub(super) fn sample<L: Lanes>(
    l: L,
    triangle: &Triangle,
    steps: &SampleSteps,
    test: &BlockTest,
    pixel: usize,
    first: usize,
) -> (L::M, L::F) {
    let covered = inside(l, each!(k in 3 => l.load_i(&steps.edges[k][first..]) + test.edges[k][pixel]));
    (covered, triangle.depth(l, l.load(&steps.depth[first..]) + test.plane[pixel]))
}

/// The samples of a pixel that the tabulated triangle covers.
#[inline(always)]
pub(super) fn covered<L: Lanes>(l: L, pattern: &Pattern, steps: &SampleSteps, test: &BlockTest, pixel: usize) -> u64 {
    let mut outside = 0;
    for first in pattern.vectors(l) {
        let [a, b, c] = each!(k in 3 => l.load_i(&steps.edges[k][first..]) + test.edges[k][pixel]);
        outside |= u64::from((a | b | c).less_than(l.i(0)).bits()) << first;
    }
    !outside & pattern.all()
}

/// For a triangle that is not ordered. Returns the depths that the samples are left with.
#[inline(always)]
pub(super) fn write<L: Lanes>(
    l: L,
    triangle: &Triangle,
    depths: &mut [f32],
    owners: &mut [Id],
    (covered, depth): (L::M, L::F),
) -> L::F {
    let stored = l.load(depths);
    let owner = l.load_i(owners);
    let wins = covered & triangle.beats(l, depth, stored, owner);
    wins.select(l.i(triangle.id), owner).store(owners);
    let kept = wins.select(depth, stored);
    kept.store(depths);
    kept
}
