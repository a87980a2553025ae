//! One triangle against the samples of one block.

use bytemuck::{Pod, Zeroable};

use super::Grid;
use crate::coverage::Pattern;
use crate::geometry::{Flags, Footprint, Triangle, inside};
use crate::methods::blend::passes;
use crate::shading::{Shader, Span};
use crate::vocabulary::block::vectors;
use crate::vocabulary::draw::DepthTest;
use crate::vocabulary::lanes::{Lanes, Mask, Scalar, Vector, each, low_bits};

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
            pixels |= self.reaches(l, triangle, triangle.in_block(l, block, first), (block, first)).bits() << first;
        }
        pixels as u16 & boxed
    }

    #[inline(always)]
    fn reaches<L: Lanes>(&self, l: L, triangle: &Triangle, at: Footprint<L>, (block, first): (usize, usize)) -> L::M {
        let touches = triangle.touches(l, at);
        if triangle.flags.any(Flags::ANY_DEPTH) {
            return touches;
        }
        touches & triangle.nearest(l, at).at_most(l.load(&self.farthest[block][first..]))
    }

    /// Tests the tabulated triangle, and returns whether it left a patch, for which there is room.
    #[inline(always)]
    pub(super) fn test<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        block: usize,
        boxed: u16,
        rule: Rule,
        cut: Option<(&Shader, &Span)>,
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
            let reached = l.mask(u32::from(boxed) >> first) & self.reaches(l, triangle, at, (block, first));
            if reached.bits() == 0 {
                continue;
            }
            // Lanes that are not reached fall outside an edge for every sample.
            let edges = [at.edges[0].when(reached, l.i(-(1 << 30))), at.edges[1], at.edges[2]];
            let mut cut_plane = [l.f(0.0); 3];
            if let Some((shader, span)) = cut {
                cut_plane = shader.normals_or_cuts(l, span, first);
            }
            let (mut passed, mut covered, mut farthest) = (zero, zero, l.f(f32::NEG_INFINITY));
            let (start, steps, mut bit) = (block * self.layers, &*self.steps, l.i(1));
            for (layer, depths) in self.depths[start..][..self.layers].iter_mut().enumerate() {
                let mut covers = inside(l, each!(k in 3 => edges[k] + steps.edges[k][layer % LAYERS]));
                if cut.is_some() {
                    let [x, y] = if layer < self.pattern.count { self.pattern.pixels(Scalar, layer) } else { [0.0; 2] };
                    covers = covers & l.f(0.0).at_most(cut_plane[1] * x + cut_plane[2] * y + cut_plane[0]);
                }
                let (depth, stored) =
                    (triangle.depth(l, at.plane + steps.depth[layer % LAYERS]), l.load(&depths[first..]));
                let owner = if has_owners { l.load_i(&self.owners[start + layer][first..]) } else { zero };
                let wins = covers
                    & match rule {
                        Rule::Nearer => depth.below(stored),
                        Rule::Beats => triangle.beats(l, depth, stored, owner),
                        Rule::Ordered { test, .. } => passes(l, test, depth, stored),
                    };
                let left =
                    if matches!(rule, Rule::Ordered { writes: false, .. }) { stored } else { depth.when(wins, stored) };
                left.store(&mut depths[first..]);
                farthest = farthest.higher(left);
                passed = passed | bit.when(wins, zero);
                if has_owners {
                    l.i(triangle.id).when(wins, owner).store(&mut self.owners[start + layer][first..]);
                } else {
                    covered = covered | bit.when(covers, zero);
                }
                bit = bit + bit;
            }
            let bounds = &mut self.farthest[block][first..];
            farthest.when(reached, l.load(bounds)).store(bounds);
            let patch = &mut self.patches[self.len];
            (passed | covered << 16).store(&mut patch.masks[first..]);
            at.plane.store(&mut patch.plane[first..]);
            pixels |= zero.below(passed).bits() << first;
            taken |= passed.equals(bit - 1).bits() << first;
        }
        let patch = &mut self.patches[self.len];
        (patch.slope, patch.id, patch.draw) = (triangle.slope, triangle.id, triangle.flags.draw() as u32);
        (patch.block, patch.pixels, patch.taken) = (block as u32, pixels as u16, taken as u16);
        self.len += usize::from(pixels != 0);
        pixels != 0
    }
}
