//! One trip of a tile's triangles through the centres.

use core::ops::Range;

use super::marked::draw_marked;
use super::{BLENDED, Centres, OrderedTriangles};
use crate::binning::{DepthBounds, Reach, Visit};
use crate::description::draw::Draw;
use crate::geometry::{Flags, Footprint, Guard, Triangle, Triangles};
use crate::importance::{Marks, doubtful_cuts};
use crate::methods::blend::Blender;
use crate::methods::depth::{DepthState, Tested, if_translucent};
use crate::methods::driver::{Committing, Drawing, Store, guard_of};
use crate::methods::stencil::StencilState;
use crate::methods::tile::Tile;
use crate::shading::{ColorRows, Purpose, Span, Spans};
use crate::simd::{Lanes, Mask, Vector, dispatch, each};
use crate::support::block::{ColorBlock, MAX_BLOCKS, PixelSet, for_vectors, greatest, vectors};

/// The importance map, or `()` without one. As a type, it gives each case a kernel of its own.
pub(in crate::methods) trait MaybeMarks<'w> {
    fn get(&self) -> Option<&Marks<'w>>;
    fn get_mut(&mut self) -> Option<&mut Marks<'w>>;
}

impl<'w> MaybeMarks<'w> for () {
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
    #[inline(always)]
    fn get(&self) -> Option<&Marks<'w>> {
        Some(self)
    }

    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut Marks<'w>> {
        Some(self)
    }
}

/// One kernel for both cases, where there is little room for code.
#[cfg(not(wide))]
impl<'w> MaybeMarks<'w> for Option<&mut Marks<'w>> {
    #[inline(always)]
    fn get(&self) -> Option<&Marks<'w>> {
        self.as_deref()
    }

    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut Marks<'w>> {
        self.as_deref_mut()
    }
}

pub(super) struct CentrePass<'a, 'w, M> {
    pub centres: &'a mut Centres<'w>,
    pub marks: M,
    pub pixels: PixelSet,
    pub ordered: OrderedTriangles,
    /// The blocks in which some triangle may own a pixel and not be on the canvas yet.
    pub unpainted: u64,
}

impl<'w, M: MaybeMarks<'w>> Store for CentrePass<'_, 'w, M> {
    type Scratch = ();
    const TESTS_BEFORE_SHADING: bool = true;

    fn scratch() {}

    #[inline(always)]
    fn reach(&self) -> Reach {
        if self.marks.get().is_some() { Reach::Marks } else { Reach::Centres }
    }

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
        self.draw_opaque(l, &at.triangle(), at.block(), at.visit.pixels);
        true
    }

    #[inline(always)]
    fn draw_round<L: Lanes>(&mut self, _: L, triangles: &Triangles, visits: &[Visit], tile: &Tile) -> bool {
        let Some(marks) = self.marks.get_mut().filter(|_| L::N > 1) else { return false };
        draw_marked(tile.scene.level, (self.centres.blocks, marks.blocks), triangles, visits);
        true
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, (): &mut (), at: Drawing, tile: &mut Tile) -> bool {
        let flags = at.triangle().flags;
        let block = at.block();
        let mut pending = 0;
        if flags.any(Flags::CUT) {
            let triangle = at.triangle();
            for_vectors!(first in l, at.visit.pixels => {
                let (footprint, covered) = self.cover(l, &triangle, at.visit.pixels, (block, first));
                pending |= ((covered & self.may_show(l, &triangle, footprint, (block, first))).bits() << first) as u16;
            });
            tile.pending.push_unless_empty(at.span(pending));
            return false;
        }
        // Only its colour must wait.
        let draw = &tile.scene.objects.draws[flags.draw()];
        let state = DepthState::of(draw);
        let triangle = at.triangle();
        for_vectors!(first in l, at.visit.pixels => {
            let (footprint, covered) = self.cover(l, &triangle, at.visit.pixels, (block, first));
            let passed = self.test_guarded(l, tile, &triangle, state, (footprint, covered), (block, first));
            if self.ordered != OrderedTriangles::Blended && draw.writes_color() {
                self.take_over(l, &triangle, passed, (block, first));
            }
            pending |= (passed.bits() << first) as u16;
        });
        if pending != 0 && self.ordered == OrderedTriangles::Blended && draw.writes_color() {
            tile.pending.push(at.span(pending));
        }
        state.writes
    }

    #[inline(always)]
    fn defer_translucent<L: Lanes>(
        &mut self,
        l: L,
        (): &mut (),
        triangles: &Triangles,
        visits: &[Visit],
        tile: &mut Tile,
    ) -> usize {
        let triangle = triangles.get(visits[0].triangle.into());
        if self.ordered != OrderedTriangles::Blended
            || self.marks.get().is_some() && triangle.flags.any(Flags::OUTLINED)
        {
            return 0;
        }
        let draw = &tile.scene.objects.draws[triangle.flags.draw()];
        if_translucent!(draw, state => self.queue_translucent(l, state, (&triangle, draw.silhouettes), visits, &mut tile.pending), else 0)
    }

    /// What lies under an ordered triangle gets its colour first.
    fn before_shading(&mut self, triangles: &Triangles, pixels: &PixelSet, tile: &mut Tile) -> Option<Purpose> {
        if !(self.ordered == OrderedTriangles::Blended && triangles.are_ordered()) {
            return Some(if tile.scene.has_foreign_cuts { Purpose::CutAndAlpha } else { Purpose::Cut });
        }
        if self.unpainted & pixels.blocks() != 0 {
            self.centres.paint(tile, pixels);
            self.unpainted &= !pixels.whole_blocks();
        }
        tile.finish_painting();
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                let owners = &mut self.centres.blocks[block].owner;
                for first in vectors(l, pixels) {
                    let owner = l.load_i(&owners[first..]);
                    let painted = if triangles.are_cut() { l.i(0) - owner.abs() } else { l.i(BLENDED) };
                    l.mask(u32::from(pixels) >> first).select(painted, owner).store(&mut owners[first..]);
                }
            }
        });
        Some(if triangles.are_cut() { Purpose::ColorAndCut } else { Purpose::Color })
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, (): &mut (), at: Committing, tile: &mut Tile) {
        let flags = at.triangle().flags;
        let draw = &tile.scene.objects.draws[flags.draw()];
        let passed = if flags.any(Flags::CUT) { self.commit_cut(l, at, draw, tile) } else { at.span.pixels };
        if passed == 0 || self.ordered != OrderedTriangles::Blended {
            return;
        }
        let blender = Blender::new(tile.scene, draw);
        let color = tile.canvas.open(at.block(), passed);
        blend_span(l, blender, (&at.span, tile.shader.color_rows()), passed, color);
    }

    #[inline(always)]
    fn blend<L: Lanes>(&mut self, l: L, blender: Blender, spans: Range<usize>, tile: &mut Tile) {
        let sources = tile.shader.color_rows();
        for &span in &tile.pending.all()[spans] {
            let color = tile.canvas.open(span.block.into(), span.pixels);
            if span.pixels == u16::MAX {
                for_vectors!(first in l, u16::MAX => {
                    let under = each!(c in 4 => l.load(&color[c][first..]));
                    let over = blender.blend(l, sources.of_block(l, &span, first), under);
                    let _: [(); 4] = each!(c in 4 => over[c].store(&mut color[c][first..]));
                });
            } else {
                blend_span(l, blender, (&span, sources), span.pixels, color);
            }
        }
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        self.unpainted |= 1 << block;
        match self.marks.get_mut() {
            Some(marks) => marks.refresh_bounds(l, block),
            None => self.centres.bounds[block % MAX_BLOCKS] = greatest(l, &self.centres.blocks[block].depth),
        }
    }
}

impl<'w, M: MaybeMarks<'w>> CentrePass<'_, 'w, M> {
    #[inline(always)]
    fn draw_opaque<L: Lanes>(&mut self, l: L, triangle: &Triangle, block: usize, boxed: u16) {
        if cfg!(wide) && self.marks.get().is_none() {
            // With one bounds check before all, the triangle goes from memory straight to vectors.
            let centres = &mut self.centres.blocks[block];
            return for_vectors!(first in l, boxed => {
                let footprint = triangle.in_block(l, block, first);
                let covered = l.mask(u32::from(boxed) >> first) & footprint.covers_centre(l);
                centres.keep_nearest(l, triangle, footprint, covered, first);
            });
        }
        for_vectors!(first in l, boxed => {
            // One lane leaves most pixels of a box before it finds their depth.
            let is_outlined = triangle.flags.any(Flags::OUTLINED);
            if L::N > 1 || is_outlined || triangle.in_block(l, block, first).covers_centre(l).bits() != 0 {
                let (footprint, covered) = self.cover(l, triangle, boxed, (block, first));
                self.keep_nearest(l, triangle, footprint, covered, (block, first));
            }
        });
    }

    /// As [`Store::defer_translucent`].
    #[inline(always)]
    fn queue_translucent<L: Lanes>(
        &mut self,
        l: L,
        state: DepthState,
        (triangle, has_silhouettes): (&Triangle, bool),
        visits: &[Visit],
        pending: &mut Spans,
    ) -> usize {
        let blocks = &*self.centres.blocks;
        let mut taken = 0;
        for visit in visits.iter().take_while(|visit| visit.triangle == visits[0].triangle) {
            if pending.is_full() {
                break;
            }
            let block = usize::from(visit.block);
            let stored = &blocks[block].depth;
            if let Some(marks) = self.marks.get_mut() {
                marks.note_translucent(l, triangle, has_silhouettes, block, visit.pixels);
            }
            let mut passed = 0;
            for_vectors!(first in l, visit.pixels => {
                let footprint = triangle.in_block(l, block, first);
                let passes = state.passes(l, triangle.depth(l, footprint.plane), l.load(&stored[first..]));
                passed |= (footprint.covers_centre(l) & passes).bits() << first;
            });
            pending.push_unless_empty(Span::of_visit(triangle.id, *visit, passed as u16 & visit.pixels));
            taken += 1;
        }
        taken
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
        // One lane comes only to the pixels of the box.
        let boxed = l.mask(if cfg!(wide) { u32::from(boxed) >> first } else { 1 });
        if let Some(marks) = self.marks.get_mut().filter(|_| triangle.flags.any(Flags::OUTLINED)) {
            marks.note_outline(l, triangle, footprint, boxed, (block, first));
        }
        (footprint, boxed & footprint.covers_centre(l))
    }

    /// Where a triangle that is still to be cut is worth shading.
    #[inline(always)]
    fn may_show<L: Lanes>(
        &self,
        l: L,
        triangle: &Triangle,
        footprint: Footprint<L>,
        (block, first): (usize, usize),
    ) -> L::M {
        match self.marks.get() {
            _ if triangle.flags.any(Flags::ANY_DEPTH) => l.mask(u32::MAX),
            Some(marks) => triangle.nearest_of_surface(l, footprint).at_most(marks.limit_of_cuts(l, block, first)),
            None => triangle.depth(l, footprint.plane).at_most(l.load(&self.centres.blocks[block].depth[first..])),
        }
    }

    /// Tests what its cut leaves of a span. Returns the pixels to blend in.
    #[inline(always)]
    fn commit_cut<L: Lanes>(&mut self, l: L, at: Committing, draw: &Draw, tile: &Tile) -> u16 {
        let triangle = &at.triangle();
        let block = at.block();
        let (kept, crossed) = tile.shader.cut_pixels(l, &at.span);
        let mut to_blend = 0;
        for first in vectors(l, at.span.pixels) {
            let footprint = triangle.in_block(l, block, first);
            let covered = l.mask(u32::from(kept) >> first);
            if let Some(marks) = self.marks.get_mut().filter(|_| draw.silhouettes) {
                marks.note_silhouette(l, triangle, footprint, l.mask(u32::from(crossed) >> first), (block, first));
                if let Some(cutoff) = draw.alpha_cutoff.filter(|_| tile.scene.has_foreign_cuts) {
                    let doubtful = doubtful_cuts(l, tile.shader.colors(l, &at.span, first)[3], cutoff, covered);
                    let present = l.mask(u32::from(at.span.pixels) >> first);
                    marks.note_chosen(l, triangle, footprint, present & doubtful, (block, first));
                }
            }
            if triangle.flags.any(Flags::ORDERED) {
                let passed =
                    self.test_guarded(l, tile, triangle, DepthState::of(draw), (footprint, covered), (block, first));
                if draw.writes_color() {
                    self.take_over(l, triangle, passed, (block, first));
                    to_blend |= (passed.bits() << first) as u16;
                }
            } else {
                self.keep_nearest(l, triangle, footprint, covered, (block, first));
            }
        }
        to_blend
    }

    /// Returns the centres that pass all of an ordered triangle's tests.
    #[inline(always)]
    fn test_guarded<L: Lanes>(
        &mut self,
        l: L,
        tile: &Tile,
        triangle: &Triangle,
        mut state: DepthState,
        (footprint, covered): (Footprint<L>, L::M),
        (block, first): (usize, usize),
    ) -> L::M {
        let scene = tile.scene;
        let mut allowed = covered;
        let mut stencil = None;
        if guard_of(triangle.flags, tile) == Guard::EachSample {
            stencil = StencilState::of(&scene.objects.draws[triangle.flags.draw()], triangle.id);
            if let Some(stencil) = stencil {
                allowed = allowed & stencil.passes(l, l.load_i(&self.centres.stencils[block][first..]));
            }
            if scene.frame.keep_depth {
                let kept = tile.canvas.kept.passed(l, scene, triangle, block, (allowed.bits() << first) as u16);
                let is_written = l.load(&self.centres.blocks[block].depth[first..]).less_than(l.f(scene.unwritten));
                allowed = allowed & (is_written | l.mask(u32::from(kept) >> first));
                state = state.over_kept_depths(scene);
            }
        }
        let Tested { passed, written, .. } = self.test_ordered(l, triangle, state, footprint, allowed, (block, first));
        if let Some(marks) = self.marks.get_mut() {
            let has_silhouettes = scene.objects.draws[triangle.flags.draw()].silhouettes;
            marks.note_ordered(l, triangle, footprint, [allowed, written], has_silhouettes, (block, first));
        }
        if let Some(stencil) = stencil {
            let values = &mut self.centres.stencils[block][first..];
            stencil.update(l, l.load_i(values), covered, passed).store(values);
        }
        passed
    }

    /// The depth test alone.
    #[inline(always)]
    fn test_ordered<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        state: DepthState,
        footprint: Footprint<L>,
        covered: L::M,
        (block, first): (usize, usize),
    ) -> Tested<L> {
        let depths = &mut self.centres.blocks[block].depth[first..];
        let tested = state.apply(l, covered, triangle.depth(l, footprint.plane), l.load(depths));
        if state.writes {
            tested.depth.store(depths);
        }
        tested
    }

    #[inline(always)]
    fn take_over<L: Lanes>(&mut self, l: L, triangle: &Triangle, pixels: L::M, (block, first): (usize, usize)) {
        let owners = &mut self.centres.blocks[block].owner[first..];
        pixels
            .select(l.i(if self.ordered == OrderedTriangles::Named { triangle.id } else { BLENDED }), l.load_i(owners))
            .store(owners);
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
        self.centres.blocks[block].keep_nearest(l, triangle, footprint, covered, first);
        if let Some(marks) = self.marks.get_mut() {
            marks.blocks[block].note_surface(l, triangle, footprint, covered, first);
        }
    }
}

/// Blends `pixels` of a shaded span into its block.
#[inline(always)]
fn blend_span<L: Lanes>(
    l: L,
    blender: Blender,
    (span, sources): (&Span, ColorRows),
    pixels: u16,
    color: &mut ColorBlock,
) {
    for_vectors!(first in l, pixels => {
        let under = each!(c in 4 => l.load(&color[c][first..]));
        let over = blender.blend(l, sources.of_span(l, span, first), under);
        for c in 0..4 {
            l.mask(u32::from(pixels) >> first).select(over[c], under[c]).store(&mut color[c][first..]);
        }
    });
}
