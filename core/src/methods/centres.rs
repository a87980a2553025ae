//! A visibility buffer with one sample a pixel. It can fill the importance map on the way.

use bytemuck::{Pod, Zeroable};

use super::blend::blend;
use super::depth::DepthState;
use super::driver::{self, Committing, Drawing, Store};
use super::layout::Layout;
use super::tile::Tile;
use crate::binning::{Bin, DepthBounds, Reach};
use crate::geometry::{Flags, Footprint, Triangle, Triangles};
use crate::importance::Marks;
use crate::shading::Purpose;
use crate::simd::{Lanes, Mask, Vector, dispatch, each, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, MAX_BLOCKS, PixelSet, for_vectors, greatest, vectors};
use crate::support::objects::{Id, NOBODY};

/// Owns a pixel that an ordered triangle has changed. No triangle's id is its negative.
pub(super) const BLENDED: Id = Id(-1);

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
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let blocks = arena.slice(layout.blocks());
        let bounds = arena.zeroed();
        Some(Self { blocks: blocks?, bounds: bounds? })
    }

    /// Finds what each wanted pixel shows. Only ordered triangles, and what lies under them, reach the canvas.
    pub fn resolve_visibility(&mut self, bin: &mut Bin, tile: &mut Tile, marks: impl MaybeMarks<'w>) {
        let far = tile.scene.screen.far;
        let mut pass = CentrePass { centres: self, marks, pixels: tile.wanted };
        dispatch!(tile.scene.level, _l => {
            for (block, _) in tile.wanted.iter() {
                pass.centres.blocks[block] = CentreBlock { depth: [far; 16], owner: [NOBODY; 16] };
            }
            *pass.centres.bounds = [far; MAX_BLOCKS];
            if let Some(marks) = pass.marks.get_mut() {
                marks.clear(tile.scene, &tile.wanted);
            }
        });
        driver::resolve_visibility(&mut pass, bin, tile);
        driver::output_depths(tile, |block, _, depths| *depths = self.blocks[block].depth);
    }

    /// Queues the triangles that own `pixels` and have not been shaded.
    pub fn paint(&self, tile: &mut Tile, pixels: &PixelSet) {
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                tile.paint_owners(l, block, &self.blocks[block].owner, pixels);
            }
        })
    }
}

/// The importance map, or `()` without one. As a type, it gives each case a kernel of its own.
pub(super) trait MaybeMarks<'w> {
    const REACH: Reach;
    fn get(&self) -> Option<&Marks<'w>>;
    fn get_mut(&mut self) -> Option<&mut Marks<'w>>;
}

impl<'w> MaybeMarks<'w> for () {
    const REACH: Reach = Reach::Box;

    #[inline(always)]
    fn get(&self) -> Option<&Marks<'w>> {
        None
    }

    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut Marks<'w>> {
        None
    }
}

impl<'w> MaybeMarks<'w> for &mut Marks<'w> {
    const REACH: Reach = Reach::Marks;

    #[inline(always)]
    fn get(&self) -> Option<&Marks<'w>> {
        Some(self)
    }

    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut Marks<'w>> {
        Some(self)
    }
}

/// One trip of a tile's triangles through the centres.
struct CentrePass<'a, 'w, M> {
    centres: &'a mut Centres<'w>,
    marks: M,
    pixels: PixelSet,
}

impl<'w, M: MaybeMarks<'w>> Store for CentrePass<'_, 'w, M> {
    type Scratch = ();
    const REACH: Reach = M::REACH;

    fn scratch() {}

    #[inline(always)]
    fn pixels(&self) -> &PixelSet {
        &self.pixels
    }

    #[inline(always)]
    fn bounds(&self, flags: Flags) -> &DepthBounds {
        self.marks.get().map_or(self.centres.bounds, |marks| marks.bounds(flags))
    }

    #[inline(always)]
    fn draw<L: Lanes>(&mut self, l: L, (): &mut (), at: Drawing, _: &mut Tile) -> bool {
        let triangle = at.triangle();
        // With their flags known, the usual triangles get kernels that take no branch.
        if !cfg!(wide) || L::N == 1 || triangle.flags.any(Flags::UNUSUAL) {
            self.draw_opaque(l, &triangle, at.block(), at.visit.pixels);
        } else if self.marks.get().is_some() && triangle.flags.any(Flags::SILHOUETTES) {
            self.draw_opaque(l, &triangle.with_only(Flags::SILHOUETTES), at.block(), at.visit.pixels);
        } else {
            self.draw_opaque(l, &triangle.with_only(Flags(0)), at.block(), at.visit.pixels);
        }
        true
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, (): &mut (), at: Drawing, tile: &mut Tile) -> bool {
        let triangle = at.triangle();
        let block = at.block();
        let mut pending = 0;
        for_vectors!(first in l, at.visit.pixels => {
            let (footprint, covered) = self.cover(l, &triangle, at.visit.pixels, (block, first));
            let may_show = match self.marks.get() {
                _ if triangle.flags.any(Flags::ANY_DEPTH) => covered,
                Some(marks) => covered & triangle.nearest_of_surface(l, footprint).at_most(marks.blocks[block].limit(l, first)),
                None => {
                    let stored = l.load(&self.centres.blocks[block].depth[first..]);
                    covered & triangle.depth(l, footprint.plane).at_most(stored)
                }
            };
            pending |= (may_show.bits() << first) as u16;
        });
        if pending != 0 {
            tile.pending.push(at.span(pending));
        }
        self.marks.get().is_some()
    }

    /// What lies under an ordered triangle gets its colour first.
    fn before_shading(&mut self, triangles: &Triangles, pixels: &PixelSet, tile: &mut Tile) -> Option<Purpose> {
        if !(tile.goal.base && triangles.are_ordered()) {
            return Some(Purpose::Cut);
        }
        self.centres.paint(tile, pixels);
        tile.finish_painting();
        for (block, pixels) in pixels.iter() {
            let owners = &mut self.centres.blocks[block].owner;
            set_bits(pixels).for_each(|pixel| owners[pixel] = Id(-owners[pixel].0.abs()));
        }
        Some(Purpose::ColorAndCut)
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, (): &mut (), at: Committing, tile: &mut Tile) {
        let triangle = &at.triangle();
        let block = at.block();
        let draw = &tile.scene.objects.draws[triangle.flags.draw()];
        let (kept, crossed) = tile.shader.cut_pixels(l, &at.span);
        for first in vectors(l, at.span.pixels) {
            let footprint = triangle.in_block(l, block, first);
            let covered = l.mask(u32::from(kept) >> first);
            if let Some(marks) = self.marks.get_mut().filter(|_| draw.silhouettes) {
                marks.note_silhouette(l, triangle, footprint, l.mask(u32::from(crossed) >> first), (block, first));
            }
            if !triangle.flags.any(Flags::ORDERED) {
                self.keep_nearest(l, triangle, footprint, covered, (block, first));
                continue;
            }
            let centres = &mut self.centres.blocks[block];
            let stored = l.load(&centres.depth[first..]);
            let tested = DepthState::of(draw).apply(l, covered, triangle.depth(l, footprint.plane), stored);
            tested.depth.store(&mut centres.depth[first..]);
            tested.passed.select(l.i(BLENDED), l.load_i(&centres.owner[first..])).store(&mut centres.owner[first..]);
            if let Some(marks) = self.marks.get_mut() {
                marks.note_ordered(l, triangle, footprint, [covered, tested.written], (block, first));
            }
            if tile.goal.base && tested.passed.bits() != 0 {
                let color = tile.canvas.open(block, (tested.passed.bits() << first) as u16);
                let under = each!(c in 4 => l.load(&color[c][first..]));
                let over = blend(l, draw.blend, tile.scene.ceiling, tile.shader.colors(l, &at.span, first), under);
                for c in 0..4 {
                    tested.passed.select(over[c], under[c]).store(&mut color[c][first..]);
                }
            }
        }
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        match self.marks.get_mut() {
            Some(marks) => marks.refresh_bounds(l, block),
            None => self.centres.bounds[block % MAX_BLOCKS] = greatest(l, &self.centres.blocks[block].depth),
        }
    }
}

impl<'w, M: MaybeMarks<'w>> CentrePass<'_, 'w, M> {
    #[inline(always)]
    fn draw_opaque<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, boxed: u16) {
        for_vectors!(first in l, boxed => {
            let (footprint, covered) = self.cover(l, triangle, boxed, (block, first));
            self.keep_nearest(l, triangle, footprint, covered, (block, first));
        });
    }

    /// The centres that a triangle covers, among a vector of its `boxed` pixels. Its outline is marked on the way.
    #[inline(always)]
    fn cover<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        boxed: u16,
        (block, first): (usize, usize),
    ) -> (Footprint<L>, L::M) {
        let footprint = triangle.in_block(l, block, first);
        let boxed = l.mask(u32::from(boxed) >> first);
        if let Some(marks) = self.marks.get_mut().filter(|_| triangle.flags.any(Flags::OUTLINED)) {
            marks.note_outline(l, triangle, footprint, boxed, (block, first));
        }
        (footprint, boxed & footprint.covers_centre(l))
    }

    /// For a triangle that is not ordered.
    #[inline(always)]
    fn keep_nearest<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        footprint: Footprint<L>,
        covered: L::M,
        (block, first): (usize, usize),
    ) {
        if L::N == 1 && covered.bits() == 0 {
            return;
        }
        let centres = &mut self.centres.blocks[block];
        let new_depth = triangle.depth(l, footprint.plane);
        let old_depth = l.load(&centres.depth[first..]);
        let old_owner = l.load_i(&centres.owner[first..]);
        let is_nearer = covered & triangle.beats(l, new_depth, old_depth, old_owner);
        is_nearer.select(new_depth, old_depth).store(&mut centres.depth[first..]);
        is_nearer.select(l.i(triangle.id), old_owner).store(&mut centres.owner[first..]);
        if let Some(marks) = self.marks.get_mut() {
            marks.note_surface(l, triangle, footprint, covered, (block, first));
        }
    }
}
