//! A depth for each sample of a tile, laid out so that a vector holds the same sample of many pixels. Triangles are
//! tested against it, and what passes goes to the method as a stream of [`Patch`]es.

mod kernel;
mod patches;

pub(super) use self::patches::{Patch, has_sample, shade};

use self::kernel::{Rule, Steps};
use crate::binning::{Bin, DepthBounds, Visit, Visits};
use crate::coverage::Pattern;
use crate::geometry::{Flags, Triangle, Triangles};
use crate::methods::tile::{Layout, Tile};
use crate::shading::{Purpose, Span};
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{Block, MAX_BLOCKS, PixelSet};
use crate::vocabulary::draw::Blend;
use crate::vocabulary::lanes::{Lanes, Vector, dispatch, set_bits};
use crate::vocabulary::objects::{Id, NOBODY};

/// Takes patches in the order that they were tested.
pub(super) type Sink<'a> = &'a mut dyn FnMut(&mut [Patch], &mut Tile);

/// Which triangles a pass draws.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Early,
    Late,
}

pub(super) struct Grid<'w> {
    pub pattern: &'static Pattern,
    /// The pattern's samples, and after them the pixel's centre if the grid has it.
    layers: usize,
    /// For each block, its layers.
    depths: &'w mut [Block],
    /// The same. Only a grid with centres knows owners, and so can take triangles in any order.
    owners: &'w mut [Block<Id>],
    /// Of each pixel's layers.
    farthest: &'w mut [Block],
    bounds: &'w mut DepthBounds,
    steps: &'w mut Steps,
    patches: &'w mut [Patch],
    len: usize,
    /// The index of the first draw that blends, once it has been looked for.
    first_late_draw: Option<usize>,
    /// Whether the early phase met a late triangle.
    pub has_late_triangles: bool,
}

impl<'w> Grid<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern, centres: bool) -> Option<Self> {
        let layers = pattern.count + usize::from(centres);
        let depths = arena.slice(layout.blocks() * layers);
        let owners = arena.slice(if centres { layout.blocks() * layers } else { 0 });
        let (farthest, bounds, steps) = (arena.slice(layout.blocks()), arena.zeroed(), arena.zeroed());
        // One triangle must fit.
        let patches = arena.zeroed_slice((layout.fragments() / 4).max(layout.blocks()));
        Some(Self {
            pattern,
            layers,
            depths: depths?,
            owners: owners?,
            farthest: farthest?,
            bounds: bounds?,
            steps: steps?,
            patches: patches?,
            len: 0,
            first_late_draw: None,
            has_late_triangles: false,
        })
    }

    #[inline(always)]
    pub fn depths(&self, block: usize) -> &[Block] {
        &self.depths[block * self.layers..][..self.layers]
    }

    /// For changes between [`Grid::clear`] and the first triangle, to depths that are no farther than the far plane.
    #[cfg(feature = "surfaces")]
    pub fn depths_mut(&mut self, block: usize) -> &mut [Block] {
        &mut self.depths[block * self.layers..][..self.layers]
    }

    #[cfg(feature = "tgaa")]
    #[inline(always)]
    pub fn owners(&self, block: usize) -> &[Block<Id>] {
        &self.owners[block * self.layers..][..self.layers]
    }

    /// Empties the blocks of `pixels`.
    pub fn clear(&mut self, tile: &Tile, pixels: &PixelSet) {
        let far = tile.scene.screen.far;
        self.has_late_triangles = false;
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                let layers = block * self.layers..(block + 1) * self.layers;
                self.depths[layers.clone()].fill([far; 16]);
                self.owners.get_mut(layers).unwrap_or_default().fill([NOBODY; 16]);
                for first in l.steps::<16>(16) {
                    let reachable = l.f(far).when(l.mask(u32::from(pixels) >> first), l.f(f32::NEG_INFINITY));
                    reachable.store(&mut self.farthest[block][first..]);
                }
                self.bounds[block % MAX_BLOCKS] = far;
            }
        })
    }

    /// Tests the phase's triangles in `pixels`, which were cleared.
    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile, pixels: &PixelSet, phase: Phase, sink: Sink) {
        let is_sorted = phase == Phase::Early && !self.owners.is_empty();
        let mut draw = |triangles: &Triangles| {
            if triangles.get(0).flags.any(Flags::ORDERED) {
                self.draw_ordered(triangles, tile, pixels, phase, sink);
            } else if phase == Phase::Early {
                dispatch!(tile.scene.level, l => self.draw_unordered(l, triangles, tile, pixels, sink));
            }
            self.test_pending(triangles, tile, sink);
        };
        if is_sorted {
            bin.front_to_back(&mut draw);
        } else {
            bin.in_submission_order(&mut draw);
        }
        self.drain(tile, sink);
    }

    /// Copies one layer to the canvas, if depths are wanted.
    pub fn output_depths(&self, tile: &mut Tile, layer: usize) {
        for block in set_bits(if tile.canvas.depth.is_empty() { 0 } else { tile.wanted.blocks() }) {
            tile.canvas.depth[block] = self.depths(block)[layer];
        }
    }

    #[inline(always)]
    fn draw_unordered<L: Lanes>(
        &mut self,
        l: L,
        triangles: &Triangles,
        tile: &mut Tile,
        pixels: &PixelSet,
        sink: Sink,
    ) {
        let (mut visits, is_streamed) = (Visits::new(), self.owners.is_empty());
        while let Some(round) = visits.next_round(l, triangles, pixels, |_| &*self.bounds) {
            let mut changed = 0u64;
            for run in round.chunk_by(|a, b| a.triangle == b.triangle) {
                let triangle = triangles.get(run[0].triangle.into());
                if triangle.flags.any(Flags::CUT) || is_streamed && triangle.flags.any(Flags::WINS_TIES) {
                    run.iter().for_each(|&visit| self.postpone(triangles, visit, tile, sink));
                    continue;
                }
                if is_streamed && !tile.pending.all().is_empty() {
                    self.test_pending(triangles, tile, sink);
                }
                if self.len + run.len() > self.patches.len() {
                    self.drain(tile, sink);
                }
                self.steps.tabulate(l, self.pattern, &triangle);
                changed |= if is_streamed {
                    self.test_run(l, &triangle, run, Rule::Nearer)
                } else {
                    self.test_run(l, &triangle, run, Rule::Beats)
                };
            }
            for block in set_bits(changed) {
                self.refresh_bounds(l, block);
            }
        }
    }

    /// Returns the blocks that changed.
    #[inline(always)]
    fn test_run<L: Lanes>(&mut self, l: L, triangle: &Triangle, run: &[Visit], rule: Rule) -> u64 {
        let mut changed = 0;
        for &Visit { block, pixels, .. } in run {
            changed |= u64::from(self.test(l, triangle, block.into(), pixels, rule, None)) << block;
        }
        changed
    }

    fn draw_ordered(&mut self, triangles: &Triangles, tile: &mut Tile, pixels: &PixelSet, phase: Phase, sink: Sink) {
        let draws = tile.scene.objects.draws;
        let find = || draws.iter().position(|draw| draw.blend != Blend::Opaque).unwrap_or(usize::MAX);
        let first_late_draw = *self.first_late_draw.get_or_insert_with(find);
        let is_late = |index: usize| triangles.get(index).flags.draw() >= first_late_draw;
        self.has_late_triangles |= is_late(triangles.len() - 1);
        if phase == Phase::Early && is_late(0) {
            return;
        }
        dispatch!(tile.scene.level, l => {
            let mut visits = Visits::new();
            while let Some(round) = visits.next_round(l, triangles, pixels, |_| &*self.bounds) {
                for visit in round.iter().filter(|visit| is_late(visit.triangle.into()) == (phase == Phase::Late)) {
                    self.postpone(triangles, *visit, tile, sink);
                }
            }
        })
    }

    /// Queues the fragments of a triangle that may be cut, or has a depth test of its own.
    #[inline(never)]
    fn postpone(&mut self, triangles: &Triangles, visit: Visit, tile: &mut Tile, sink: Sink) {
        let (triangle, block) = (triangles.get(visit.triangle.into()), usize::from(visit.block));
        if tile.pending.is_full() || tile.pending.all().len() == self.patches.len() {
            self.test_pending(triangles, tile, sink);
        }
        let pixels = dispatch!(tile.scene.level, l => self.reached_pixels(l, &triangle, block, visit.pixels));
        if pixels != 0 {
            let mut span = Span::whole(triangle.id, block, pixels);
            span.triangle = visit.triangle;
            tile.pending.push(span);
        }
    }

    #[inline(never)]
    fn test_pending(&mut self, triangles: &Triangles, tile: &mut Tile, sink: Sink) {
        if tile.pending.all().is_empty() {
            return;
        }
        // The sink shades too, which would lose the cuts.
        if self.len + tile.pending.all().len() > self.patches.len() {
            self.drain(tile, sink);
        }
        if tile.pending.all().iter().any(|span| triangles.get(span.triangle.into()).flags.any(Flags::CUT)) {
            tile.shade_pending(Purpose::Cut);
        }
        dispatch!(tile.scene.level, l => {
            for span in tile.pending.all() {
                let (triangle, block) = (triangles.get(span.triangle.into()), usize::from(span.block));
                let draw = &tile.scene.objects.draws[triangle.flags.draw()];
                let rule = if self.owners.is_empty() || triangle.flags.any(Flags::ORDERED) {
                    Rule::Ordered { test: draw.depth_test, writes: draw.depth_write }
                } else {
                    Rule::Beats
                };
                self.steps.tabulate(l, self.pattern, &triangle);
                let (mut kept, mut pixels) = ([-1; 16], span.pixels);
                if triangle.flags.any(Flags::CUT) {
                    for (nth, pixel) in set_bits(span.pixels).enumerate() {
                        kept[pixel % 16] = self.kept_layers(l, tile.shader.cut(span, nth));
                        pixels &= !(u16::from(kept[pixel % 16] == 0) << pixel);
                    }
                }
                self.test(l, &triangle, block, pixels, rule, Some(&kept));
                self.refresh_bounds(l, block);
            }
        });
        tile.pending.clear();
    }

    #[inline(never)]
    fn drain(&mut self, tile: &mut Tile, sink: Sink) {
        sink(&mut self.patches[..core::mem::take(&mut self.len)], tile);
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        let mut farthest = l.f(f32::NEG_INFINITY);
        for first in l.steps::<16>(16) {
            farthest = farthest.higher(l.load(&self.farthest[block][first..]));
        }
        self.bounds[block % MAX_BLOCKS] = farthest.highest();
    }
}
