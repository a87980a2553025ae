//! Tests a batch of triangles against the samples: block by block, then pixel by pixel, then all samples at once.

use bytemuck::{Pod, Zeroable};

use super::Samples;
use crate::coverage::MAX_SAMPLES;
use crate::geometry::{Flags, Triangle, Triangles, inside};
use crate::methods::driver::{Committing, Drawing, Store};
use crate::methods::samples::{DepthBounds, MAX_BLOCKS};
use crate::methods::tile::Tile;
use crate::shading::Purpose;
use crate::simd::{Lanes, Mask, Vector, each, set_bits};
use crate::support::block::{Block, PixelSet, greatest, vectors};
use crate::support::objects::Id;

/// A triangle at the centres of a block's pixels.
#[derive(Zeroable)]
pub(super) struct BlockTest {
    pub edges: [Block<i32>; 3],
    pub plane: Block,
    pub nearest: Block,
    /// The pixels whose samples must be tested.
    pub pixels: u16,
    /// Those of them that lie wholly inside it.
    pub filled: u16,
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
    test: BlockTest,
    /// The index, in its batch, of the triangle that [`SampleSteps`] holds.
    tabulated: Option<u8>,
}

impl<const COUNT: usize> Store for Samples<'_, COUNT> {
    type Scratch = LastVisit;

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
        if self.test_block(l, last, at) {
            self.expand(l, at.block(), last.test.pixels);
            self.test_samples(l, &at.triangle(), at.block(), &last.test);
        }
        true
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Drawing, tile: &mut Tile) -> bool {
        if self.test_block(l, last, at) {
            self.queue_fragments(l, at, &last.test, tile);
        }
        false
    }

    fn before_shading(&mut self, triangles: &Triangles, pixels: &PixelSet, tile: &mut Tile) -> Option<Purpose> {
        if !triangles.are_ordered() {
            return Some(Purpose::Cut);
        }
        self.reborrow::<0>().color_samples(tile, pixels);
        Some(Purpose::ColorAndCut)
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, _: &mut LastVisit, at: Committing, tile: &mut Tile) {
        self.commit_span(l, at, tile);
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        self.bounds[block % MAX_BLOCKS] = greatest(l, &self.blocks[block].farthest);
    }
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Returns whether any pixel's samples must be tested.
    #[inline(always)]
    fn test_block<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Drawing) -> bool {
        self.test_pixels(l, &at.triangle(), at.block(), at.visit.pixels, &mut last.test);
        if last.test.pixels == 0 {
            return false;
        }
        if last.tabulated.replace(at.visit.triangle) != Some(at.visit.triangle) {
            self.tabulate(l, &at.triangle());
        }
        true
    }

    /// Drops the pixels that the triangle misses or is hidden in, and makes flat those that it fills in front of all.
    #[inline(always)]
    fn test_pixels<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, boxed: u16, reach: &mut BlockTest) {
        let pixels = &mut self.blocks[block];
        let mut touched = 0;
        let mut filled = 0;
        let mut taken = 0;
        for first in vectors(l, boxed) {
            let at = triangle.in_block(l, block, first);
            let nearest = triangle.nearest(l, at);
            let farthest = triangle.farthest(l, at);
            let mut touches = l.mask(u32::from(boxed) >> first) & triangle.touches(l, at);
            if !triangle.flags.any(Flags::ANY_DEPTH) {
                touches = touches & nearest.at_most(l.load(&pixels.farthest[first..]));
            }
            let fills = touches & triangle.fills(l, at);
            let takes = fills & farthest.less_than(l.load(&pixels.nearest[first..]));
            if takes.bits() != 0 && !triangle.flags.any(Flags::CUT | Flags::ORDERED) {
                pixels.flatten(l, triangle, at, takes, first);
                taken |= takes.bits() << first;
            }
            for k in 0..3 {
                at.edges[k].store(&mut reach.edges[k][first..]);
            }
            at.plane.store(&mut reach.plane[first..]);
            nearest.store(&mut reach.nearest[first..]);
            touched |= touches.bits() << first;
            filled |= fills.bits() << first;
        }
        self.states.flatten(block, taken as u16);
        reach.pixels = (touched & !taken) as u16;
        reach.filled = (filled & !taken) as u16;
    }

    #[inline(always)]
    fn tabulate<L: Lanes>(&mut self, l: L, triangle: &Triangle) {
        for first in self.pattern().vectors(l) {
            let steps = triangle.edge_steps(l, self.pattern().subpixels(l, first));
            for k in 0..3 {
                steps[k].store(&mut self.steps.edges[k][first..]);
            }
            triangle.depth_steps(l, self.pattern().pixels(l, first)).store(&mut self.steps.depth[first..]);
        }
    }

    #[inline(always)]
    fn test_samples<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, reach: &BlockTest) {
        let pattern = self.pattern();
        let pixels = &mut self.blocks[block];
        let stride = pattern.stride();
        let owners = &mut self.owners[..self.depths.len()];
        for pixel in set_bits(reach.pixels) {
            let pixel = pixel % 16;
            let mut farthest = l.f(f32::NEG_INFINITY);
            let room = pixels.start[pixel] as usize..pixels.start[pixel] as usize + stride;
            let depths = &mut self.depths[room.clone()];
            let owners = &mut owners[room];
            for first in pattern.vectors(l) {
                let sample = sample(l, triangle, self.steps, reach, pixel, first);
                farthest = farthest.max(write(l, triangle, &mut depths[first..], &mut owners[first..], sample));
            }
            pixels.farthest[pixel] = farthest.reduce_max();
        }
        for first in vectors(l, reach.pixels) {
            let before = l.load(&pixels.nearest[first..]);
            let nearest = before.min(l.load(&reach.nearest[first..]));
            l.mask(u32::from(reach.pixels) >> first).select(nearest, before).store(&mut pixels.nearest[first..]);
        }
    }
}

/// Which of a vector of samples the tabulated triangle covers, and its depth at each.
#[inline(always)]
pub(super) fn sample<L: Lanes>(
    l: L,
    triangle: &Triangle,
    steps: &SampleSteps,
    reach: &BlockTest,
    pixel: usize,
    first: usize,
) -> (L::M, L::F) {
    let covered = inside(l, each!(k in 3 => l.load_i(&steps.edges[k][first..]) + reach.edges[k][pixel]));
    (covered, triangle.depth(l, l.load(&steps.depth[first..]) + reach.plane[pixel]))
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
    if L::N == 1 && covered.bits() == 0 {
        return stored;
    }
    let owner = l.load_i(owners);
    let wins = covered & triangle.beats(l, depth, stored, owner);
    wins.select(l.i(triangle.id), owner).store(owners);
    wins.select(depth, stored).store(depths);
    wins.select(depth, stored)
}
