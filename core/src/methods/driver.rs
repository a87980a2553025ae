//! The visibility driver: the one loop that takes a tile's triangles to its pixels, for every method.
//!
//! For each batch of triangles it
//!
//! 1. finds a round of *visits*, each a triangle in a 4x4 block that it touches and is not hidden in;
//! 2. has the method's [`Store`] draw each visit, or *defer* it if its fragments must be shaded first;
//! 3. refreshes the depth bounds of the blocks that changed, which cull the next round;
//! 4. shades what was deferred, when the queue is full or the batch ends, and has the store *commit* it.
//!
//! When the queue is emptied depends on the workspace, so no store may let that change a pixel.

use core::ops::Range;

use super::blend::Blender;
use super::tile::Tile;
use crate::binning::{Bin, DepthBounds, Reach, Visit, Visits};
use crate::geometry::{Flags, Guard, Triangle, Triangles};
use crate::shading::{Purpose, Span};
use crate::simd::{Lanes, dispatch, set_bits};
use crate::support::block::{Block, PixelSet};

/// The order in which a store takes triangles. Ordered ones always come as they were submitted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequence {
    /// Roughly, which hides most of them early. The store must settle depth ties by id.
    FrontToBack,
    AsSubmitted,
}

/// What a method keeps of the samples of a tile.
///
/// Methods with an `L` are kernels, and are `#[inline(always)]`.
pub(super) trait Store {
    /// What it keeps on the stack from one visit to the next. It is made anew after each commit.
    type Scratch;

    /// Whether it tests the depths of an ordered triangle that is not cut in [`Store::defer`], and not in its commit.
    const TESTS_BEFORE_SHADING: bool = false;

    fn scratch() -> Self::Scratch;

    /// Which of a triangle's blocks it visits.
    #[inline(always)]
    fn reach(&self) -> Reach {
        Reach::Box
    }

    fn sequence(&self) -> Sequence {
        Sequence::FrontToBack
    }

    /// The pixels that it is drawing. It may give some up on the way.
    fn pixels(&self) -> &PixelSet;

    /// The bounds that hold for a triangle with these flags, and so for one with only some of them.
    fn bounds(&self, flags: Flags) -> &DepthBounds;

    /// Whether to draw a batch at all.
    fn begin_batch(&mut self, _triangles: &Triangles) -> bool {
        true
    }

    /// Whether a triangle goes to [`Store::defer`], and not to [`Store::draw`].
    #[inline(always)]
    fn defers(&self, flags: Flags) -> bool {
        flags.any(Flags::CUT | Flags::ORDERED)
    }

    /// Whether it can take another visit before the next commit.
    #[inline(always)]
    fn has_room(&self, tile: &Tile, is_deferred: bool) -> bool {
        !is_deferred || !tile.pending.is_full()
    }

    /// Tests a visit and keeps what passes. Returns whether the block's bounds may have changed.
    fn draw<L: Lanes>(&mut self, l: L, scratch: &mut Self::Scratch, at: Drawing, tile: &mut Tile) -> bool;

    /// A short way for a round in which no triangle has [`Flags::UNUSUAL`]: draws all of it, in any order. Returns
    /// whether the store has such a way.
    #[inline(always)]
    fn draw_round<L: Lanes>(&mut self, _: L, _: &Triangles, _visits: &[Visit], _: &Tile) -> bool {
        false
    }

    /// Queues those of a visit's fragments that may pass in [`Tile::pending`]. Returns as [`Store::draw`] does.
    fn defer<L: Lanes>(&mut self, l: L, scratch: &mut Self::Scratch, at: Drawing, tile: &mut Tile) -> bool;

    /// A short way for a triangle that is ordered, but neither cut nor guarded: defers as many of the first `visits` as
    /// are its own and have room. Returns how many, which is 0 if the store has no such way for it.
    #[inline(always)]
    fn defer_translucent<L: Lanes>(
        &mut self,
        _: L,
        _: &mut Self::Scratch,
        _: &Triangles,
        _visits: &[Visit],
        _: &mut Tile,
    ) -> usize {
        0
    }

    /// Called before the pending fragments, which lie in `pixels`, are shaded. Returns what it must know of them.
    fn before_shading(&mut self, triangles: &Triangles, pixels: &PixelSet, tile: &mut Tile) -> Option<Purpose>;

    /// Tests the pending span of this index, which is shaded, and keeps what passes.
    fn commit<L: Lanes>(&mut self, l: L, scratch: &mut Self::Scratch, at: Committing, tile: &mut Tile);

    /// A short way to commit those pending spans that are not cut and have a usual blend, if it
    /// [`Store::TESTS_BEFORE_SHADING`].
    #[inline(always)]
    fn blend<L: Lanes>(&mut self, _: L, _: Blender, _spans: Range<usize>, _: &mut Tile) {}

    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize);
}

/// A visit of a batch's triangle.
#[derive(Clone, Copy)]
pub(super) struct Drawing<'a> {
    pub triangles: &'a Triangles,
    pub visit: Visit,
    /// The only flags that the triangle can have. A constant, so that the code for the others goes.
    possible: Flags,
}

impl Drawing<'_> {
    /// Reads only the fields that are used, so a kernel asks again rather than keep a triangle in registers.
    #[inline(always)]
    pub fn triangle(self) -> Triangle {
        self.triangles.get(self.visit.triangle.into()).with_only(self.possible)
    }

    #[inline(always)]
    pub fn block(self) -> usize {
        self.visit.block.into()
    }

    /// The driver has applied [`Guard::KeptDepth`] before a store gets the visit.
    #[inline(always)]
    pub fn guard(self, tile: &Tile) -> Guard {
        guard_of(self.triangle().flags, tile)
    }

    /// For [`Tile::pending`]: `pixels` of the block, shaded at their centres.
    #[inline(always)]
    pub fn span(self, pixels: u16) -> Span {
        Span::of_visit(self.triangle().id, self.visit, pixels)
    }
}

/// A pending span of a batch's triangle.
#[derive(Clone, Copy)]
pub(super) struct Committing<'a> {
    pub triangles: &'a Triangles,
    pub span: Span,
    /// In [`Tile::pending`].
    pub index: usize,
}

impl Committing<'_> {
    #[inline(always)]
    pub fn triangle(self) -> Triangle {
        self.triangles.get(self.span.triangle.into())
    }

    #[inline(always)]
    pub fn block(self) -> usize {
        self.span.block.into()
    }
}

#[inline(always)]
pub(super) fn guard_of(flags: Flags, tile: &Tile) -> Guard {
    if flags.any(Flags::GUARDED) { tile.scene.guard(&tile.scene.objects.draws[flags.draw()]) } else { Guard::Nothing }
}

/// Takes all of a tile's triangles through `store`.
pub(super) fn resolve_visibility<S: Store>(store: &mut S, bin: &mut Bin, tile: &mut Tile) {
    let sequence = store.sequence();
    let blocks = store.pixels().blocks();
    let mut draw = |triangles: &Triangles| draw_batch(store, triangles, tile);
    match sequence {
        Sequence::FrontToBack => bin.front_to_back_over(blocks, &mut draw),
        Sequence::AsSubmitted => bin.in_submission_order(&mut draw),
    }
}

pub(super) fn draw_batch<S: Store>(store: &mut S, triangles: &Triangles, tile: &mut Tile) {
    if !store.begin_batch(triangles) {
        return;
    }
    let mut visits = Visits::new();
    let is_usual = cfg!(wide) && !triangles.all_flags().any(Flags::UNUSUAL);
    while !if is_usual {
        dispatch!(tile.scene.level, l => visit_while_room(l, store, &mut visits, triangles, Flags::USUAL, tile))
    } else {
        dispatch!(tile.scene.level, l => visit_while_room(l, store, &mut visits, triangles, Flags::ALL, tile))
    } {
        commit_pending(store, triangles, tile);
    }
    if !tile.pending.all().is_empty() {
        commit_pending(store, triangles, tile);
    }
}

/// Returns whether the batch is finished.
#[inline(always)]
fn visit_while_room<L: Lanes, S: Store>(
    l: L,
    store: &mut S,
    visits: &mut Visits,
    triangles: &Triangles,
    possible: Flags,
    tile: &mut Tile,
) -> bool {
    let mut scratch = S::scratch();
    loop {
        let mut changed = 0u64;
        let mut rest = visits.round();
        if possible == Flags::USUAL && store.draw_round(l, triangles, rest, tile) {
            changed = core::mem::take(&mut rest).iter().fold(0, |blocks, visit| blocks | 1 << visit.block);
        }
        while let [visit, later @ ..] = rest {
            let mut at = Drawing { triangles, visit: *visit, possible };
            if cfg!(wide) && at.triangle().flags.is_only_ordered() {
                let taken = store.defer_translucent(l, &mut scratch, triangles, rest, tile);
                if taken > 0 {
                    rest = &rest[taken..];
                    continue;
                }
            }
            if at.guard(tile) == Guard::KeptDepth {
                at.visit.pixels = tile.canvas.kept.passed(l, tile.scene, &at.triangle(), at.block(), visit.pixels);
                if at.visit.pixels == 0 {
                    rest = later;
                    continue;
                }
            }
            let has_changed = if store.defers(at.triangle().flags) {
                if !store.has_room(tile, true) {
                    break;
                }
                store.defer(l, &mut scratch, at, tile)
            } else {
                if !store.has_room(tile, false) {
                    break;
                }
                store.draw(l, &mut scratch, at, tile)
            };
            changed |= u64::from(has_changed) << visit.block;
            rest = later;
        }
        for block in set_bits(changed) {
            store.refresh_bounds(l, block);
        }
        if !rest.is_empty() {
            visits.keep_last(rest.len());
            return false;
        }
        let bounds = &|flags| store.bounds(flags);
        // One copy of the code then serves all stores.
        #[cfg(compact)]
        let bounds: &dyn Fn(Flags) -> _ = bounds;
        if !visits.next_round(l, triangles, (store.reach(), possible), store.pixels(), bounds) {
            return true;
        }
    }
}

#[inline(never)]
fn commit_pending<S: Store>(store: &mut S, triangles: &Triangles, tile: &mut Tile) {
    // A store that defers nothing in this build takes the code below away. Those of these methods also commit for room.
    let is_needed = cfg!(any(feature = "surfaces", feature = "tgaa", feature = "aggregate", feature = "fine"));
    if !is_needed && !store.defers(Flags::ALL) {
        return;
    }
    let pixels = tile.pending_pixels();
    let keeps_bounds = S::TESTS_BEFORE_SHADING && triangles.are_ordered() && !triangles.are_cut();
    if let Some(purpose) = store.before_shading(triangles, &pixels, tile) {
        tile.shade_pending(purpose);
    }
    let mut rest = 0..tile.pending.all().len();
    while cfg!(wide)
        && keeps_bounds
        && let Some((blender, end)) = next_blend(triangles, &rest, tile)
    {
        dispatch!(tile.scene.level, l => store.blend(l, blender.known_usual(), rest.start..end, tile));
        rest.start = end;
    }
    if !(cfg!(wide) && keeps_bounds && rest.is_empty()) {
        dispatch!(tile.scene.level, l => {
            let mut scratch = S::scratch();
            for index in rest {
                let span = tile.pending.all()[index];
                store.commit(l, &mut scratch, Committing { triangles, span, index }, tile);
            }
            for block in set_bits(if keeps_bounds { 0 } else { pixels.blocks() }) {
                store.refresh_bounds(l, block);
            }
        });
    }
    tile.pending.clear();
}

/// If the first of these pending spans has a usual blend: that, and where the spans of its draw end. They are ordered.
fn next_blend<'a>(triangles: &Triangles, spans: &Range<usize>, tile: &Tile<'a, '_>) -> Option<(Blender<'a>, usize)> {
    let draw_of = |span: &Span| triangles.get(span.triangle.into()).flags.draw();
    let rest = &tile.pending.all()[spans.clone()];
    let draw = draw_of(rest.first()?);
    let blender = Blender::new(tile.scene, &tile.scene.objects.draws[draw]);
    let len =
        if draw_of(rest.last()?) == draw { rest.len() } else { rest.partition_point(|span| draw_of(span) == draw) };
    blender.is_usual().then_some((blender, spans.start + len))
}

/// Fills the tile's depth output, if it has one. `depths` gets each wanted block with its pixels.
pub(super) fn output_depths(tile: &mut Tile, mut depths: impl FnMut(usize, u16, &mut Block)) {
    if !tile.canvas.depth.is_empty() {
        for (block, pixels) in tile.wanted.iter() {
            depths(block, pixels, &mut tile.canvas.depth[block]);
        }
    }
}
