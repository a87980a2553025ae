//! A visibility buffer with one sample a pixel. It can fill the importance map on the way.

use bytemuck::{Pod, Zeroable};

use super::blend::{blend, passes};
use super::tile::{Layout, Tile};
use crate::binning::{Bin, DepthBounds, Visit, Visits};
use crate::geometry::{Flags, Footprint, Triangle, Triangles};
use crate::importance::Marks;
use crate::shading::{Purpose, Span};
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{Block, MAX_BLOCKS, PixelSet, for_vectors, vectors};
use crate::vocabulary::lanes::{Lanes, Mask, Vector, dispatch, each, set_bits};
use crate::vocabulary::objects::{Id, NOBODY};

/// Owns a pixel that an ordered triangle has changed. No triangle's id is its negative.
pub(super) const BLENDED: Id = -1;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct CentreBlock {
    pub depth: Block,
    /// Negated once the triangle's colour is on the canvas.
    pub owner: Block<Id>,
}

pub(super) struct Centres<'w> {
    pub blocks: &'w mut [CentreBlock],
    bounds: &'w mut DepthBounds,
}

impl<'w> Centres<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let (blocks, bounds) = (arena.slice(layout.blocks()), arena.zeroed());
        Some(Self { blocks: blocks?, bounds: bounds? })
    }

    /// Finds what each wanted pixel shows. Only ordered triangles, and what lies under them, reach the canvas.
    pub fn resolve_visibility(&mut self, bin: &mut Bin, tile: &mut Tile, mut marks: Option<&mut Marks>) {
        let (scene, far) = (tile.scene, tile.scene.screen.far);
        dispatch!(scene.level, _l => {
            for (block, _) in tile.wanted.iter() {
                self.blocks[block] = CentreBlock { depth: [far; 16], owner: [NOBODY; 16] };
            }
            *self.bounds = [far; MAX_BLOCKS];
            if let Some(marks) = &mut marks {
                marks.clear(scene, &tile.wanted);
            }
        });
        bin.front_to_back(&mut |triangles| match marks.as_deref_mut().filter(|_| cfg!(feature = "adaptive")) {
            None => dispatch!(scene.level, l => self.rasterize(l, triangles, tile, None)),
            Some(marks) => {
                dispatch!(scene.level, l => self.rasterize(l, triangles, tile, Some(marks)));
                if (0..triangles.len()).any(|index| triangles.get(index).flags.any(Flags::PAINTED)) {
                    dispatch!(scene.level, l => mark_painted(l, triangles, tile, marks));
                }
            }
        });
        for (depth, centres) in tile.canvas.depth.iter_mut().zip(&*self.blocks) {
            *depth = centres.depth;
        }
    }

    /// Queues the triangles that own `pixels` and have not been shaded.
    pub fn paint(&self, tile: &mut Tile, pixels: &PixelSet) {
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                tile.paint_owners(l, block, &self.blocks[block].owner, pixels);
            }
        })
    }

    #[inline(always)]
    fn rasterize<L: Lanes>(&mut self, l: L, triangles: &Triangles, tile: &mut Tile, mut marks: Option<&mut Marks>) {
        let mut visits = if marks.is_some() { Visits::to_marks() } else { Visits::new() };
        while let Some(round) = visits.next_round(l, triangles, &tile.wanted, |flags| match &marks {
            Some(marks) => marks.bounds(flags),
            None => &*self.bounds,
        }) {
            let mut changed = 0u64;
            for &visit in round {
                let (triangle, block) = (triangles.get(visit.triangle.into()), usize::from(visit.block));
                let pixels = visit.pixels;
                // With their flags known, the usual triangles get kernels that take no branch.
                let pending = if !cfg!(wide) || L::N == 1 || triangle.flags.any(Flags::UNUSUAL) {
                    self.visit(l, &triangle, block, pixels, marks.as_deref_mut())
                } else if marks.is_some() && triangle.flags.any(Flags::SILHOUETTES) {
                    self.visit(l, &triangle.with_only(Flags::SILHOUETTES), block, pixels, marks.as_deref_mut())
                } else {
                    self.visit(l, &triangle.with_only(Flags(0)), block, pixels, marks.as_deref_mut())
                };
                changed |= 1 << visit.block;
                if pending != 0 {
                    if tile.pending.is_full() {
                        self.commit_pending(triangles, tile, marks.as_deref_mut());
                    }
                    tile.pending.push(span(triangles, visit, pending));
                }
            }
            for block in set_bits(changed) {
                self.refresh_bounds(l, block, marks.as_deref_mut());
            }
        }
        if cfg!(feature = "transparency") && !tile.pending.all().is_empty() {
            self.commit_pending(triangles, tile, marks);
        }
    }

    /// Returns the pixels in which the triangle must be shaded before it can be drawn.
    #[inline(always)]
    fn visit<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        block: usize,
        pixels: u16,
        mut marks: Option<&mut Marks>,
    ) -> u16 {
        let mut pending = 0;
        for_vectors!(first in l, pixels => {
            let (at, boxed) = (triangle.in_block(l, block, first), l.mask(u32::from(pixels) >> first));
            let covered = boxed & at.covers_centre(l);
            if let Some(marks) = marks.as_deref_mut().filter(|_| triangle.flags.any(Flags::OUTLINED)) {
                marks.note_outline(l, triangle, at, boxed, (block, first));
            }
            if !triangle.flags.any(Flags::CUT | Flags::ORDERED) {
                return self.write(l, triangle, at, covered, (block, first), marks.as_deref_mut());
            }
            let matters = match &marks {
                _ if triangle.flags.any(Flags::ANY_DEPTH) => covered,
                Some(marks) => covered & triangle.nearest(l, at).at_most(marks.blocks[block].limit(l, first)),
                None => covered & triangle.depth(l, at.plane).at_most(l.load(&self.blocks[block].depth[first..])),
            };
            pending |= (matters.bits() << first) as u16;
        });
        pending
    }

    /// For a triangle that is not ordered.
    #[inline(always)]
    fn write<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        at: Footprint<L>,
        covered: L::M,
        (block, first): (usize, usize),
        marks: Option<&mut Marks>,
    ) {
        if L::N == 1 && covered.bits() == 0 {
            return;
        }
        let (centres, depth) = (&mut self.blocks[block], triangle.depth(l, at.plane));
        let (stored, owner) = (l.load(&centres.depth[first..]), l.load_i(&centres.owner[first..]));
        let wins = covered & triangle.beats(l, depth, stored, owner);
        depth.when(wins, stored).store(&mut centres.depth[first..]);
        l.i(triangle.id).when(wins, owner).store(&mut centres.owner[first..]);
        if let Some(marks) = marks {
            marks.note_surface(l, triangle, at, covered, (block, first));
        }
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize, marks: Option<&mut Marks>) {
        if let Some(marks) = marks {
            return marks.refresh_bounds(l, block);
        }
        let mut farthest = l.f(f32::NEG_INFINITY);
        for first in l.steps::<16>(16) {
            farthest = farthest.higher(l.load(&self.blocks[block].depth[first..]));
        }
        self.bounds[block % MAX_BLOCKS] = farthest.highest();
    }

    #[inline(never)]
    fn commit_pending(&mut self, triangles: &Triangles, tile: &mut Tile, mut marks: Option<&mut Marks>) {
        let pixels = tile.pending_pixels();
        let blends = tile.goal.base && triangles.get(0).flags.any(Flags::ORDERED);
        if blends {
            self.paint(tile, &pixels);
            tile.finish_painting();
            for (block, pixels) in pixels.iter() {
                let owners = &mut self.blocks[block].owner;
                set_bits(pixels).for_each(|pixel| owners[pixel] = -owners[pixel].abs());
            }
        }
        tile.shade_pending(if blends { Purpose::ColorAndCut } else { Purpose::Cut });
        dispatch!(tile.scene.level, l => {
            for index in 0..tile.pending.all().len() {
                let span = tile.pending.all()[index];
                self.commit(l, &triangles.get(span.triangle.into()), &span, tile, marks.as_deref_mut());
            }
            for (block, _) in pixels.iter() {
                self.refresh_bounds(l, block, marks.as_deref_mut());
            }
        });
        tile.pending.clear();
    }

    #[inline(always)]
    fn commit<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        span: &Span,
        tile: &mut Tile,
        mut marks: Option<&mut Marks>,
    ) {
        let (block, draw) = (usize::from(span.block), &tile.scene.objects.draws[triangle.flags.draw()]);
        let (kept, crossed) = tile.shader.cut_pixels(l, span);
        for first in vectors(l, span.pixels) {
            let (at, covered) = (triangle.in_block(l, block, first), l.mask(u32::from(kept) >> first));
            if let Some(marks) = marks.as_deref_mut().filter(|_| draw.silhouettes) {
                marks.note_silhouette(l, triangle, at, l.mask(u32::from(crossed) >> first), (block, first));
            }
            if !triangle.flags.any(Flags::ORDERED) {
                self.write(l, triangle, at, covered, (block, first), marks.as_deref_mut());
                continue;
            }
            let (centres, depth) = (&mut self.blocks[block], triangle.depth(l, at.plane));
            let stored = l.load(&centres.depth[first..]);
            let passed = covered & passes(l, draw.depth_test, depth, stored);
            let written = if draw.depth_write { passed } else { l.mask(0) };
            depth.when(written, stored).store(&mut centres.depth[first..]);
            l.i(BLENDED).when(passed, l.load_i(&centres.owner[first..])).store(&mut centres.owner[first..]);
            if let Some(marks) = marks.as_deref_mut() {
                marks.note_ordered(l, triangle, at, [covered, written], (block, first));
            }
            if tile.goal.base && passed.bits() != 0 {
                let color = tile.canvas.open(block, (passed.bits() << first) as u16);
                let under = each!(c in 4 => l.load(&color[c][first..]));
                let over = blend(l, draw.blend, tile.scene.ceiling, tile.shader.colors(l, span, first), under);
                for c in 0..4 {
                    over[c].when(passed, under[c]).store(&mut color[c][first..]);
                }
            }
        }
    }
}

#[inline(always)]
fn span(triangles: &Triangles, visit: Visit, pixels: u16) -> Span {
    let mut span = Span::whole(triangles.get(visit.triangle.into()).id, visit.block.into(), pixels);
    span.triangle = visit.triangle;
    span
}

/// Marks the pixels at whose centre a triangle's importance texture is bright.
#[inline(always)]
fn mark_painted<L: Lanes>(l: L, triangles: &Triangles, tile: &mut Tile, marks: &mut Marks) {
    let mut visits = Visits::new();
    while let Some(round) = visits.next_round(l, triangles, &tile.wanted, |flags| marks.bounds(flags)) {
        let mut round =
            round.iter().filter(|visit| triangles.get(visit.triangle.into()).flags.any(Flags::PAINTED)).peekable();
        while round.peek().is_some() {
            while let Some(&visit) = round.next_if(|_| !tile.pending.is_full()) {
                let (triangle, block, mut covered) =
                    (triangles.get(visit.triangle.into()), usize::from(visit.block), 0);
                for first in l.steps::<16>(16) {
                    covered |= (triangle.in_block(l, block, first).covers_centre(l).bits() << first) as u16;
                }
                covered &= visit.pixels;
                if covered != 0 {
                    tile.pending.push(span(triangles, visit, covered));
                }
            }
            tile.shade_pending(Purpose::Paint);
            for span in tile.pending.all() {
                let (triangle, block) = (triangles.get(span.triangle.into()), usize::from(span.block));
                let bright = tile.shader.cut_pixels(l, span).0;
                for first in vectors(l, bright) {
                    marks.note_chosen(
                        l,
                        &triangle,
                        triangle.in_block(l, block, first),
                        l.mask(u32::from(bright) >> first),
                        (block, first),
                    );
                }
            }
            tile.pending.clear();
        }
    }
}
