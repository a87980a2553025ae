//! One triangle against the samples of one block.

use bytemuck::{Pod, Zeroable};

use super::{SampleGrid, has_sample, pack_slopes};
use crate::coverage::{Cut, Pattern};
use crate::geometry::{Flags, Footprint, Triangle};
use crate::methods::depth::DepthState;
use crate::simd::{Floats, Ints, Lanes, Mask, Scalar, Vector, each, inlined, low_bits};
use crate::support::block::{Block, vectors};

/// Room for 16 samples and the centre, as a power of two.
const LAYERS: usize = 32;

/// When a sample passes. A constant makes the inlined kernel lean.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// In submission order, with the default state.
    Nearer,
    /// In any order: ties go by the owners.
    Beats,
    Ordered(DepthState),
}

/// For the triangle at hand: what each layer adds to the three edges, and to the depth.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LayerSteps {
    edges: [[i32; LAYERS]; 3],
    depth: [f32; LAYERS],
}

impl LayerSteps {
    #[inline(always)]
    pub fn tabulate<L: Lanes>(&mut self, l: L, pattern: &Pattern, triangle: &Triangle) {
        for first in l.steps::<16>(pattern.count) {
            let steps = triangle.edge_steps(l, pattern.subpixels(l, first));
            for k in 0..3 {
                steps[k].store(&mut self.edges[k][first..]);
            }
            triangle.depth_steps(l, pattern.pixels(l, first)).store(&mut self.depth[first..]);
        }
        let centre = pattern.count % LAYERS;
        [self.edges[0][centre], self.edges[1][centre], self.edges[2][centre]] = [0; 3];
        self.depth[centre] = 0.0;
    }
}

impl SampleGrid<'_> {
    /// Those of `boxed` in which the triangle may pass.
    #[inline(always)]
    pub(super) fn reached_pixels<L: Lanes>(&self, l: L, triangle: &Triangle, block: usize, boxed: u16) -> u16 {
        let mut pixels = 0;
        for first in vectors(l, boxed) {
            let at = triangle.in_block(l, block, first);
            let is_anywhere = triangle.flags.any(Flags::ANY_DEPTH);
            pixels |= if is_anywhere { triangle.touches(l, at) } else { self.reaches(l, triangle, at, (block, first)) }
                .bits()
                << first;
        }
        pixels as u16 & boxed
    }

    #[inline(always)]
    fn reaches<L: Lanes>(&self, l: L, triangle: &Triangle, at: Footprint<L>, (block, first): (usize, usize)) -> L::M {
        triangle.touches(l, at) & triangle.nearest(l, at).at_most(l.load(&self.farthest[block][first..]))
    }

    /// A bit for each layer.
    #[inline(always)]
    pub(super) fn kept_layers<L: Lanes>(&self, l: L, cut: Cut) -> i32 {
        let mut kept = 0;
        for first in l.steps::<16>(self.pattern.count) {
            kept |= cut.keeps(l, self.pattern.pixels(l, first)).bits() << first;
        }
        let centre = self.layers > self.pattern.count && cut.keeps(Scalar, [0.0; 2]);
        (kept & self.pattern.all() as u32 | u32::from(centre) << self.pattern.count) as i32
    }

    /// As [`SampleGrid::test`] with [`Rule::Beats`], but leaves no block.
    #[inline(always)]
    pub(super) fn test_owners<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, boxed: u16) {
        // Four sub-pixels and the centre are unrolled.
        if self.layers == 5 {
            self.test_owners_in(l, triangle, block, boxed, 5);
        } else {
            self.test_owners_in(l, triangle, block, boxed, self.layers.min(LAYERS));
        }
    }

    #[inline(always)]
    fn test_owners_in<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, boxed: u16, layers: usize) {
        for first in l.steps::<16>(16).filter(|first| L::N == 16 || u64::from(boxed >> first) & low_bits(L::N) != 0) {
            let at = triangle.in_block(l, block, first);
            let is_boxed = l.mask(u32::from(boxed) >> first);
            // A test that no CPU can foresee costs more than a few layers of wide vectors.
            if layers > L::N && (is_boxed & self.reaches(l, triangle, at, (block, first))).bits() == 0 {
                continue;
            }
            // A sample is inside an edge if its step is more than this.
            let [a, b, c] = each!(k in 3 => at.edges[k] ^ l.i(-1));
            let short = [is_boxed.select(a, l.i(i32::MAX)), b, c];
            let steps = &*self.steps;
            let depth_in = inlined(
                #[inline(always)]
                |layer: usize| {
                    let [a, b, c] = each!(k in 3 => short[k].less_than(l.i(steps.edges[k][layer])));
                    (a & b & c).select(triangle.depth(l, at.plane + steps.depth[layer]), l.f(f32::INFINITY))
                },
            );
            let depths = &mut self.depths[block * layers..][..layers];
            let owners = &mut self.owners[block * layers..][..layers];
            let bounds = &mut self.farthest[block][first..];
            let mut farthest = l.f(f32::NEG_INFINITY);
            let mut has_tie = l.mask(0);
            let mut takes_centre = l.mask(0);
            for layer in 0..layers {
                let depth = depth_in(layer);
                let stored = l.load(&depths[layer][first..]);
                let owners = &mut owners[layer][first..];
                depth.less_than(stored).select(l.i(triangle.id), l.load_i(owners)).store(owners);
                depth.min(stored).store(&mut depths[layer][first..]);
                farthest = farthest.max(depth.min(stored));
                takes_centre = depth.less_than(stored);
                has_tie = has_tie | depth.equals(stored);
            }
            farthest.min(l.load(bounds)).store(bounds);
            if has_tie.bits() != 0 {
                core::hint::cold_path();
                for layer in 0..core::hint::black_box(layers) {
                    let owners = &mut owners[layer][first..];
                    let wins = triangle.beats(l, depth_in(layer), l.load(&depths[layer][first..]), l.load_i(owners));
                    wins.select(l.i(triangle.id), l.load_i(owners)).store(owners);
                    takes_centre = if layer + 1 == layers { takes_centre | wins } else { takes_centre };
                }
            }
            note_slopes(l, triangle, takes_centre, &mut self.slopes[block][first..]);
        }
    }

    /// Tests the tabulated triangle in the layers that a cut has `kept`. With those, `boxed` holds only pixels that
    /// it reaches. Returns whether it left a block, for which there is room.
    #[inline(always)]
    pub(super) fn test<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        block: usize,
        boxed: u16,
        rule: Rule,
        kept: Option<&Block<i32>>,
    ) -> bool {
        debug_assert!(self.len < self.passed_blocks.len());
        let zero = l.i(0);
        let mut pixels = 0;
        let mut taken = 0;
        let has_owners = match rule {
            Rule::Nearer => false,
            Rule::Beats => true,
            Rule::Ordered(_) => !self.owners.is_empty(),
        };
        for first in l.steps::<16>(16) {
            if u64::from(boxed >> first) & low_bits(L::N) == 0 {
                continue;
            }
            let at = triangle.in_block(l, block, first);
            // Other pixels in the box need no mask: their samples fail. Those outside it are put outside an edge.
            let is_boxed = l.mask(u32::from(boxed) >> first);
            if kept.is_none() && (is_boxed & self.reaches(l, triangle, at, (block, first))).bits() == 0 {
                continue;
            }
            let edges = [is_boxed.select(at.edges[0], l.i(-(1 << 30))), at.edges[1], at.edges[2]];
            let mut passed = zero;
            let mut missed = zero;
            let mut farthest = l.f(f32::NEG_INFINITY);
            let layers = self.layers.min(LAYERS);
            let steps = &*self.steps;
            let depths = &mut self.depths[block * layers..][..layers];
            let owners = if has_owners { &mut self.owners[block * layers..][..layers] } else { &mut [] };
            // From the last layer, so that each one's bit is shifted in at the bottom.
            for layer in (0..layers).rev() {
                let [a, b, c] = each!(k in 3 => edges[k] + steps.edges[k][layer]);
                let mut outside = a | b | c;
                if let Some(kept) = kept {
                    outside = has_sample(l, l.load_i(&kept[first..]), layer).select(outside, l.i(-1));
                }
                // A sample that is not covered gets a NaN, which loses every comparison.
                let outside = outside >> 31;
                let depth = (triangle.depth(l, at.plane + steps.depth[layer]).bits() | outside).as_floats();
                let stored = l.load(&depths[layer][first..]);
                let owner = if has_owners { l.load_i(&owners[layer][first..]) } else { zero };
                let (wins, left) = match rule {
                    Rule::Nearer => (depth.less_than(stored), depth.min(stored)),
                    Rule::Beats => (triangle.beats(l, depth, stored, owner), depth.min(stored)),
                    Rule::Ordered(state) => {
                        let tested = state.apply(l, outside.equals(zero), depth, stored);
                        (tested.passed, tested.depth)
                    }
                };
                left.store(&mut depths[layer][first..]);
                farthest = farthest.max(left);
                passed = passed + passed - wins.select(l.i(-1), zero);
                missed = missed + missed - outside;
                if has_owners {
                    wins.select(l.i(triangle.id), owner).store(&mut owners[layer][first..]);
                }
            }
            if has_owners {
                note_slopes(l, triangle, has_sample(l, passed, layers - 1), &mut self.slopes[block][first..]);
            }
            let all = l.i((1 << layers) - 1);
            let covered = if has_owners { zero } else { missed ^ all };
            let bounds = &mut self.farthest[block][first..];
            is_boxed.select(farthest, l.load(bounds)).store(bounds);
            let passed_block = &mut self.passed_blocks[self.len];
            (passed | covered << 16).store(&mut passed_block.masks[first..]);
            at.plane.store(&mut passed_block.plane[first..]);
            pixels |= zero.less_than(passed).bits() << first;
            taken |= passed.equals(all).bits() << first;
        }
        let passed_block = &mut self.passed_blocks[self.len];
        passed_block.slope = triangle.slope;
        passed_block.id = triangle.id;
        passed_block.draw = triangle.flags.draw() as u32;
        passed_block.block = block as u32;
        passed_block.pixels = pixels as u16;
        passed_block.taken = taken as u16;
        self.len += usize::from(pixels != 0);
        pixels != 0
    }
}

#[inline(always)]
fn note_slopes<L: Lanes>(l: L, triangle: &Triangle, lanes: L::M, slopes: &mut [i32]) {
    lanes.select(l.i(pack_slopes(Scalar, triangle.slope).lane(0)), l.load_i(slopes)).store(slopes);
}
