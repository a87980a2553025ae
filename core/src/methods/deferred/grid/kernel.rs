//! One triangle against the samples of one block.

use bytemuck::{Pod, Zeroable};

use super::{Grid, has_sample};
use crate::coverage::{Cut, Pattern};
use crate::geometry::{Flags, Footprint, Triangle};
use crate::methods::blend::passes;
use crate::vocabulary::block::{Block, vectors};
use crate::vocabulary::draw::DepthTest;
use crate::vocabulary::lanes::{Floats, Ints, Lanes, Mask, Scalar, Vector, each, low_bits};

/// Room for 16 samples and the centre, as a power of two.
const LAYERS: usize = 32;

/// When a sample passes. A constant makes the inlined kernel lean.
#[derive(Clone, Copy)]
pub(super) enum Rule {
    /// In submission order, with the default state.
    Nearer,
    /// In any order: ties go by the owners.
    Beats,
    Ordered {
        test: DepthTest,
        writes: bool,
    },
}

/// For the triangle at hand: what each layer adds to the three edges, and to the depth.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Steps {
    edges: [[i32; LAYERS]; 3],
    depth: [f32; LAYERS],
}

impl Steps {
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
        ([self.edges[0][centre], self.edges[1][centre], self.edges[2][centre]], self.depth[centre]) = ([0; 3], 0.0);
    }
}

impl Grid<'_> {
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

    /// Tests the tabulated triangle in the layers that a cut has `kept`. With those, `boxed` holds only pixels that
    /// it reaches. Returns whether it left a patch, for which there is room.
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
        let (zero, mut pixels, mut taken) = (l.i(0), 0, 0);
        let has_owners = match rule {
            Rule::Nearer => false,
            Rule::Beats => true,
            Rule::Ordered { .. } => !self.owners.is_empty(),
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
            let edges = [at.edges[0].when(is_boxed, l.i(-(1 << 30))), at.edges[1], at.edges[2]];
            let (mut passed, mut missed, mut farthest) = (zero, zero, l.f(f32::NEG_INFINITY));
            let (layers, steps) = (self.layers.min(LAYERS), &*self.steps);
            let depths = &mut self.depths[block * layers..][..layers];
            let owners = if has_owners { &mut self.owners[block * layers..][..layers] } else { &mut [] };
            // From the last layer, so that each one's bit is shifted in at the bottom.
            for layer in (0..layers).rev() {
                let [a, b, c] = each!(k in 3 => edges[k] + steps.edges[k][layer]);
                let mut outside = a | b | c;
                if let Some(kept) = kept {
                    outside = outside.when(has_sample(l, l.load_i(&kept[first..]), layer), l.i(-1));
                }
                // A sample that is not covered gets a NaN, which loses every comparison.
                let outside = outside >> 31;
                let depth = (triangle.depth(l, at.plane + steps.depth[layer]).bits() | outside).as_floats();
                let stored = l.load(&depths[layer][first..]);
                let owner = if has_owners { l.load_i(&owners[layer][first..]) } else { zero };
                let wins = match rule {
                    Rule::Nearer => depth.below(stored),
                    Rule::Beats => triangle.beats(l, depth, stored, owner),
                    Rule::Ordered { test, .. } => outside.equals(zero) & passes(l, test, depth, stored),
                };
                let left = match rule {
                    Rule::Nearer | Rule::Beats => depth.lower(stored),
                    Rule::Ordered { writes: true, .. } => depth.when(wins, stored),
                    Rule::Ordered { writes: false, .. } => stored,
                };
                left.store(&mut depths[layer][first..]);
                farthest = farthest.higher(left);
                passed = passed + passed - l.i(-1).when(wins, zero);
                missed = missed + missed - outside;
                if has_owners {
                    l.i(triangle.id).when(wins, owner).store(&mut owners[layer][first..]);
                }
            }
            let all = l.i((1 << layers) - 1);
            let covered = if has_owners { zero } else { missed ^ all };
            let bounds = &mut self.farthest[block][first..];
            farthest.when(is_boxed, l.load(bounds)).store(bounds);
            let patch = &mut self.patches[self.len];
            (passed | covered << 16).store(&mut patch.masks[first..]);
            at.plane.store(&mut patch.plane[first..]);
            pixels |= zero.below(passed).bits() << first;
            taken |= passed.equals(all).bits() << first;
        }
        let patch = &mut self.patches[self.len];
        (patch.slope, patch.id, patch.draw) = (triangle.slope, triangle.id, triangle.flags.draw() as u32);
        (patch.block, patch.pixels, patch.taken) = (block as u32, pixels as u16, taken as u16);
        self.len += usize::from(pixels != 0);
        pixels != 0
    }
}
