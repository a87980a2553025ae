//! Tests a batch of triangles against the samples: block by block, then pixel by pixel, then all samples at once.

use bytemuck::{Pod, Zeroable};

use super::Samples;
use crate::binning::{Visit, Visits};
use crate::coverage::MAX_SAMPLES;
use crate::geometry::{Flags, Triangle, Triangles, inside};
use crate::methods::tile::Tile;
use crate::vocabulary::block::{Block, PixelSet, vectors};
use crate::vocabulary::lanes::{Lanes, Mask, Vector, each, set_bits};
use crate::vocabulary::objects::Id;

/// A triangle at the centres of a block's pixels.
pub(super) struct Reach {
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
pub(super) struct Steps {
    edges: [[i32; MAX_SAMPLES]; 3],
    depth: [f32; MAX_SAMPLES],
}

impl Samples<'_> {
    #[inline(always)]
    pub(super) fn rasterize<L: Lanes>(&mut self, l: L, triangles: &Triangles, tile: &mut Tile, pixels: &PixelSet) {
        let mut reach = Reach { edges: [[0; 16]; 3], plane: [0.0; 16], nearest: [0.0; 16], pixels: 0, filled: 0 };
        let (mut visits, mut tabulated) = (Visits::new(), None);
        while let Some(round) = visits.next_round(l, triangles, pixels, |_| &*self.bounds) {
            let mut changed = 0u64;
            for &visit in round {
                let Visit { triangle: index, block, pixels } = visit;
                let (triangle, block) = (triangles.get(index.into()), usize::from(block));
                changed |= 1 << block;
                self.test_pixels(l, &triangle, block, pixels, &mut reach);
                if reach.pixels == 0 {
                    continue;
                }
                if tabulated.replace(index) != Some(index) {
                    self.tabulate(l, &triangles.get(index.into()));
                }
                if triangle.flags.any(Flags::CUT | Flags::ORDERED) {
                    self.reborrow().defer(triangles, visit, &reach, tile);
                    continue;
                }
                self.expand(l, block, reach.pixels);
                self.test_samples(l, &triangles.get(index.into()), block, &reach);
            }
            for block in set_bits(changed) {
                self.refresh_bounds(l, block);
            }
        }
        if cfg!(feature = "transparency") && !tile.pending.all().is_empty() {
            self.reborrow().commit_pending(triangles, tile);
        }
    }

    /// Drops the pixels that the triangle misses or is hidden in, and makes flat those that it fills in front of all.
    #[inline(always)]
    fn test_pixels<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, boxed: u16, reach: &mut Reach) {
        let pixels = &mut self.blocks[block];
        let (mut touched, mut filled, mut taken) = (0, 0, 0);
        for first in vectors(l, boxed) {
            let at = triangle.in_block(l, block, first);
            let (nearest, farthest) = (triangle.nearest(l, at), triangle.farthest(l, at));
            let mut touches = l.mask(u32::from(boxed) >> first) & triangle.touches(l, at);
            if !triangle.flags.any(Flags::ANY_DEPTH) {
                touches = touches & nearest.at_most(l.load(&pixels.farthest[first..]));
            }
            let fills = touches & triangle.fills(l, at);
            let takes = fills & farthest.below(l.load(&pixels.nearest[first..]));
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
        (reach.pixels, reach.filled) = ((touched & !taken) as u16, (filled & !taken) as u16);
    }

    #[inline(always)]
    fn tabulate<L: Lanes>(&mut self, l: L, triangle: &Triangle) {
        for first in self.pattern.vectors(l) {
            let steps = triangle.edge_steps(l, self.pattern.subpixels(l, first));
            for k in 0..3 {
                steps[k].store(&mut self.steps.edges[k][first..]);
            }
            triangle.depth_steps(l, self.pattern.pixels(l, first)).store(&mut self.steps.depth[first..]);
        }
    }

    #[inline(always)]
    fn test_samples<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, reach: &Reach) {
        let (pixels, stride) = (&mut self.blocks[block], self.pattern.stride());
        let owners = &mut self.owners[..self.depths.len()];
        for pixel in set_bits(reach.pixels) {
            let (pixel, mut farthest) = (pixel % 16, l.f(f32::NEG_INFINITY));
            let room = pixels.start[pixel] as usize..pixels.start[pixel] as usize + stride;
            let (depths, owners) = (&mut self.depths[room.clone()], &mut owners[room]);
            for first in self.pattern.vectors(l) {
                let sample = sample(l, triangle, self.steps, reach, pixel, first);
                farthest = farthest.higher(write(l, triangle, &mut depths[first..], &mut owners[first..], sample));
            }
            pixels.farthest[pixel] = farthest.highest();
        }
        for first in vectors(l, reach.pixels) {
            let before = l.load(&pixels.nearest[first..]);
            let nearest = before.lower(l.load(&reach.nearest[first..]));
            nearest.when(l.mask(u32::from(reach.pixels) >> first), before).store(&mut pixels.nearest[first..]);
        }
    }
}

/// Which of a vector of samples the tabulated triangle covers, and its depth at each.
#[inline(always)]
pub(super) fn sample<L: Lanes>(
    l: L,
    triangle: &Triangle,
    steps: &Steps,
    reach: &Reach,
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
    l.i(triangle.id).when(wins, owner).store(owners);
    depth.when(wins, stored).store(depths);
    depth.when(wins, stored)
}
