//! What a tile starts from that an earlier frame left: one depth and one stencil value a pixel.

use super::depth::DepthState;
use super::layout::Layout;
use crate::coverage::Pattern;
use crate::description::draw::DepthTest;
use crate::description::options::Method;
use crate::geometry::{Scene, Triangle, inside};
use crate::simd::{Lanes, Mask, Vector, each};
use crate::support::arena::Arena;
use crate::support::block::{Block, vectors};

pub(crate) struct Kept<'w> {
    /// As the depth image holds them. Empty unless the frame keeps depth.
    pub depth: &'w mut [Block],
    /// Kept or cleared. Empty unless the frame has a stencil.
    pub stencil: &'w mut [Block<i32>],
}

impl<'w> Kept<'w> {
    pub(super) fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let depth = arena.zeroed_slice(layout.pass_blocks_if(layout.keeps_depth));
        let stencil = arena.zeroed_slice(layout.pass_blocks_if(layout.has_stencil));
        Some(Self { depth: depth?, stencil: stencil? })
    }

    /// Those of a block's `pixels` in which a triangle passes its draw's test against the kept depth.
    ///
    /// The two are compared at the point where the method reports depth, and as the image would hold them, so a
    /// triangle that is drawn again is equal to itself. Its neighbours share the pixel but not that point. They count
    /// as equal if their plane comes to the kept depth nearby, or else such a frame would show the mesh's edges.
    #[inline(always)]
    pub(super) fn passed<L: Lanes>(&self, l: L, scene: &Scene, triangle: &Triangle, block: usize, pixels: u16) -> u16 {
        let screen = &scene.screen;
        let draw = &scene.objects.draws[triangle.flags.draw()];
        let state = DepthState::of(draw);
        // On a ridge, a triangle that faces the viewer has no slope to reach its neighbour's depth by. In perspective, a
        // steep surface covers about this share of the way to the far plane in a pixel: 4 over the viewport's height.
        let ridge = if draw.depth_test == DepthTest::Equal { 4.0 * 128.0 / screen.scale[1].abs() } else { 0.0 };
        let point = match scene.frame.method {
            Method::Msaa(count) => Pattern::of(count).map_or([0; 2], Pattern::first_sample),
            _ => [0; 2],
        };
        let edge_steps = triangle.edge_steps(l, each!(axis in 2 => l.i(point[axis])));
        let depth_step = triangle.depth_steps(l, each!(axis in 2 => l.f(point[axis] as f32 / 256.0)));
        let [least, most] = triangle.depth_range;
        let mut passed = 0;
        for first in vectors(l, pixels) {
            let at = triangle.in_block(l, block, first);
            let kept = l.load(&self.depth[block][first..]) * screen.depth_sign;
            let depths = [
                triangle.depth(l, depth_step + at.plane),
                (at.plane - 2.0 * triangle.depth_reach).max(l.f(2.0 * least - most)),
                (at.plane + 2.0 * triangle.depth_reach).min(l.f(2.0 * most - least)),
            ];
            let [mut depth, nearest, farthest] =
                each!(k in 3 => screen.window_depth::<L>(depths[k]) * screen.depth_sign);
            if state.looks_for_equals() {
                let is_beside = !inside(l, each!(k in 3 => at.edges[k] + edge_steps[k]));
                let slack = (l.f(screen.depth_sign.max(0.0)) - kept) * ridge;
                let is_near = (nearest - slack).at_most(kept) & kept.at_most(farthest + slack);
                depth = (is_beside & is_near).select(kept, depth);
            }
            passed |= state.passes(l, depth, kept).bits() << first;
        }
        passed as u16 & pixels
    }
}
