//! Fragments that are shaded before they are drawn: those that a cut may remove, and those that blend.

use super::Samples;
use super::raster::{BlockTest, sample, write};
use crate::coverage::Cut;
use crate::geometry::{Flags, Triangle};
use crate::methods::blend::blend;
use crate::methods::depth::{DepthState, Tested};
use crate::methods::driver::{Committing, Drawing};
use crate::methods::tile::Tile;
use crate::shading::{Purpose, Span};
use crate::simd::{FastMinMax, Lanes, Mask, Scalar, Vector, dispatch, each, low_bits, set_bits};
use crate::support::block::{MAX_BLOCKS, PixelSet, pixel_place, vectors};
use crate::support::objects::NOBODY;

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Queues the fragments that may pass the depth test. Each is shaded at the centroid of all the samples that it
    /// covers: which of them pass is not yet known.
    #[inline(always)]
    pub(super) fn queue_fragments<L: Lanes>(&mut self, l: L, at: Drawing, test: &BlockTest, tile: &mut Tile) {
        let triangle = at.triangle();
        let block = at.block();
        let pattern = self.pattern();
        let is_ordered = triangle.flags.any(Flags::ORDERED);
        // Whether an ordered fragment is queued decides when what is under it is shaded, so there the test is exact.
        let mut whole = if is_ordered { 0 } else { test.filled };
        if is_ordered {
            self.expand(l, block, test.pixels);
        }
        let tested = if triangle.flags.any(Flags::ANY_DEPTH) { 0 } else { self.states.expanded[block % MAX_BLOCKS] };
        for pixel in set_bits(test.pixels & !whole) {
            let pixel = pixel % 16;
            let is_tested = tested >> pixel & 1 != 0;
            let stored = &self.depths[if is_tested { self.start(block, pixel) } else { 0 }..][..pattern.stride()];
            let mut covered = 0;
            let mut visible = 0;
            for first in pattern.vectors(l) {
                let (inside, depth) = sample(l, &triangle, self.steps, test, pixel, first);
                covered |= u64::from(inside.bits()) << first;
                visible |= if is_tested { inside & depth.at_most(l.load(&stored[first..])) } else { inside }.bits();
            }
            covered &= pattern.all();
            if visible != 0 && covered == pattern.all() {
                whole |= 1 << pixel;
            } else if visible != 0 {
                let mut span = at.span(1 << pixel);
                span.point = pattern.centroid(covered);
                self.pending_samples[tile.pending.push(span)] = covered;
            }
        }
        if whole != 0 {
            self.pending_samples[tile.pending.push(at.span(whole))] = u64::MAX;
        }
    }

    #[inline(always)]
    pub(super) fn commit_span<L: Lanes>(&mut self, l: L, at: Committing, tile: &Tile) {
        let triangle = at.triangle();
        let span = &at.span;
        let samples = self.pending_samples[at.index];
        let is_plain = samples == u64::MAX && !triangle.flags.any(Flags::ORDERED) && !tile.scene.has_cell_masks;
        for pixel in set_bits(if is_plain { self.commit_whole(l, tile, &triangle, span) } else { span.pixels }) {
            let nth = (span.pixels & !(u16::MAX << pixel)).count_ones() as usize;
            let cut = tile.shader.cut(span, nth);
            if cut.value + cut.reach() >= 0.0 {
                self.commit_fragment(l, tile, &triangle, (span, samples), (nth, pixel % 16), cut);
            }
        }
    }

    /// Of a span that has all the samples of its pixels, drops those that are cut away, and makes flat those that are
    /// left whole in front of all. Returns the rest.
    #[inline(always)]
    fn commit_whole<L: Lanes>(&mut self, l: L, tile: &Tile, triangle: &Triangle, span: &Span) -> u16 {
        let block = usize::from(span.block);
        let zero = l.f(0.0);
        let pixels = &mut self.blocks[block];
        let mut left = 0;
        let mut taken = 0;
        for first in vectors(l, span.pixels) {
            let [value, dx, dy] = tile.shader.normals_or_cuts(l, span, first);
            let at = triangle.in_block(l, block, first);
            let reach = (dx.abs() + dy.abs()) * 0.5;
            let shows = l.mask(u32::from(span.pixels) >> first)
                & zero.at_most(value + reach)
                & triangle.nearest(l, at).at_most(l.load(&pixels.farthest[first..]));
            let takes = shows
                & zero.at_most(value - reach)
                & triangle.farthest(l, at).less_than(l.load(&pixels.nearest[first..]));
            pixels.flatten(l, triangle, at, takes, first);
            left = left | shows.bits() << first;
            taken = taken | takes.bits() << first;
        }
        self.states.flatten(block, taken as u16);
        (left & !taken) as u16
    }

    #[inline(always)]
    fn commit_fragment<L: Lanes>(
        &mut self,
        l: L,
        tile: &Tile,
        triangle: &Triangle,
        (span, samples): (&Span, u64),
        (nth, pixel): (usize, usize),
        cut: Cut,
    ) {
        let block = usize::from(span.block);
        let draw = &tile.scene.objects.draws[triangle.flags.draw()];
        let [x, y] = pixel_place(block, pixel);
        let at = triangle.at::<Scalar>(Scalar.i(x), Scalar.i(y));
        self.expand(l, block, 1 << pixel);
        let start = self.start(block, pixel);
        let stride = self.pattern().stride();
        let mut farthest = l.f(f32::NEG_INFINITY);
        let samples = self.repeated(samples);
        for first in self.pattern().vectors(l) {
            let place = self.pattern().pixels(l, first);
            let covered = l.mask((samples >> first) as u32) & cut.keeps(l, place);
            let depth = triangle.depth(l, triangle.depth_steps(l, place) + at.plane);
            if !triangle.flags.any(Flags::ORDERED) {
                let depths = &mut self.depths[start + first..];
                let owners = &mut self.owners[start + first..];
                farthest = farthest.max(write(l, triangle, depths, owners, (covered, depth)));
                continue;
            }
            let stored = l.load(&self.depths[start + first..]);
            let Tested { passed, depth: left, .. } = DepthState::of(draw).apply(l, covered, depth, stored);
            left.store(&mut self.depths[start + first..]);
            farthest = farthest.max(left);

            let colors = &mut self.colors[4 * start + first..];
            let color = tile.shader.color(span, nth);
            let under = each!(c in 4 => l.load(&colors[c * stride..]));
            let over = blend(l, draw.blend, tile.scene.ceiling, each!(c in 4 => l.f(color[c])), under);
            for c in 0..4 {
                passed.select(over[c], under[c]).store(&mut colors[c * stride..]);
            }
        }
        let pixels = &mut self.blocks[block];
        pixels.farthest[pixel] = farthest.reduce_max();
        pixels.nearest[pixel] = pixels.nearest[pixel].fast_min(triangle.nearest(Scalar, at));
    }

    /// A mask of samples, for the lanes past the pattern's end too, which repeat it.
    #[inline(always)]
    fn repeated(&self, samples: u64) -> u64 {
        let mut samples = samples & low_bits(self.pattern().count);
        let mut count = self.pattern().count;
        while count < self.pattern().stride() {
            samples |= samples << count;
            count *= 2;
        }
        samples
    }

    /// Shades what owns the samples of expanded `pixels`, and gives each sample its colour in place of its owner.
    pub(super) fn color_samples(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        let stride = self.pattern().stride();
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                for pixel in set_bits(pixels) {
                    let start = self.start(block, pixel);
                    if self.states.colored[block] >> pixel & 1 == 0 {
                        for (run, plane) in self.colors[4 * start..].chunks_mut(stride).zip(tile.canvas.backdrop(block)) {
                            run.fill(plane[pixel]);
                        }
                    }
                    let mut rest = self.pattern().all() & !self.owned_by(l, start, NOBODY);
                    while rest != 0 {
                        if tile.visible.is_full() {
                            self.store_colors(tile);
                        }
                        let (span, samples) = self.take_fragment(l, block, pixel, &mut rest);
                        self.visible_samples[tile.visible.push(span)] = samples;
                    }
                    self.owners[start..][..stride].fill(NOBODY);
                }
                self.states.colored[block] |= pixels;
            }
        });
        self.store_colors(tile);
    }

    #[inline(never)]
    fn store_colors(&mut self, tile: &mut Tile) {
        let pattern = self.pattern();
        tile.shade_visible(Purpose::Color);
        dispatch!(tile.scene.level, l => {
            for (span, &samples) in tile.visible.all().iter().zip(&*self.visible_samples) {
                let start = self.start(span.block.into(), span.pixels.trailing_zeros() as usize);
                for (run, channel) in self.colors[4 * start..].chunks_mut(pattern.stride()).zip(tile.shader.color(span, 0)) {
                    for first in pattern.vectors(l) {
                        l.mask((samples >> first) as u32).select(l.f(channel), l.load(&run[first..])).store(&mut run[first..]);
                    }
                }
            }
        });
        tile.visible.clear();
    }
}
