//! Fragments that are shaded before they are drawn: those that a cut may remove, and those that blend.

use super::Samples;
use super::raster::{Reach, sample, write};
use crate::binning::Visit;
use crate::coverage::Cut;
use crate::geometry::{Flags, Triangle, Triangles};
use crate::methods::blend::{blend, passes};
use crate::methods::tile::Tile;
use crate::shading::{Purpose, Span};
use crate::vocabulary::block::{MAX_BLOCKS, PixelSet, pixel_place, vectors};
use crate::vocabulary::lanes::{Lanes, Mask, Scalar, Vector, dispatch, each, low_bits, set_bits};
use crate::vocabulary::objects::NOBODY;

impl Samples<'_> {
    /// Queues the fragments that may pass the depth test. Each is shaded at the centroid of all the samples that it
    /// covers: which of them pass is not yet known.
    #[inline(never)]
    pub(super) fn defer(&mut self, triangles: &Triangles, visit: Visit, reach: &Reach, tile: &mut Tile) {
        let (triangle, block) = (triangles.get(visit.triangle.into()), usize::from(visit.block));
        if tile.pending.is_full() {
            self.commit_pending(triangles, tile);
        }
        let mut span = Span::whole(triangle.id, block, 0);
        span.triangle = visit.triangle;
        let is_ordered = triangle.flags.any(Flags::ORDERED);
        // Whether an ordered fragment is queued decides when what is under it is shaded, so there the test is exact.
        let mut whole = if is_ordered { 0 } else { reach.filled };
        kernel!(self, tile.scene.level, l, samples => {
            let (triangle, pattern) = (triangles.get(visit.triangle.into()), samples.pattern);
            if is_ordered {
                samples.expand(l, block, reach.pixels);
            }
            let tested = if triangle.flags.any(Flags::ANY_DEPTH) { 0 } else { samples.states.expanded[block % MAX_BLOCKS] };
            for pixel in set_bits(reach.pixels & !whole) {
                let (pixel, mut covered, mut visible) = (pixel % 16, 0, 0);
                let is_tested = tested >> pixel & 1 != 0;
                let stored = &samples.depths[if is_tested { samples.start(block, pixel) } else { 0 }..][..pattern.stride()];
                for first in pattern.vectors(l) {
                    let (inside, depth) = sample(l, &triangle, samples.steps, reach, pixel, first);
                    covered |= u64::from(inside.bits()) << first;
                    visible |= if is_tested { inside & depth.at_most(l.load(&stored[first..])) } else { inside }.bits();
                }
                covered &= pattern.all();
                if visible != 0 && covered == pattern.all() {
                    whole |= 1 << pixel;
                } else if visible != 0 {
                    let mut part = span;
                    (part.pixels, part.samples, part.point) = (1 << pixel, covered, pattern.centroid(covered));
                    tile.pending.push(part);
                }
            }
        });
        if whole != 0 {
            span.pixels = whole;
            tile.pending.push(span);
        }
    }

    #[inline(never)]
    pub(super) fn commit_pending(&mut self, triangles: &Triangles, tile: &mut Tile) {
        let (pixels, is_ordered) = (tile.pending_pixels(), triangles.get(0).flags.any(Flags::ORDERED));
        if is_ordered {
            self.color_samples(tile, &pixels);
        }
        tile.shade_pending(if is_ordered { Purpose::ColorAndCut } else { Purpose::Cut });
        kernel!(self, tile.scene.level, l, samples => {
            for span in tile.pending.all() {
                let triangle = triangles.get(span.triangle.into());
                let is_plain = span.samples == u64::MAX && !is_ordered && !tile.scene.has_cell_masks;
                for pixel in set_bits(if is_plain { samples.commit_whole(l, tile, &triangle, span) } else { span.pixels }) {
                    let nth = (span.pixels & !(u16::MAX << pixel)).count_ones() as usize;
                    let cut = tile.shader.cut(span, nth);
                    if cut.value + cut.reach() >= 0.0 {
                        samples.commit(l, tile, &triangle, span, (nth, pixel % 16), cut);
                    }
                }
            }
            for (block, _) in pixels.iter() {
                samples.refresh_bounds(l, block);
            }
        });
        tile.pending.clear();
    }

    /// Of a span that has all the samples of its pixels, drops those that are cut away, and makes flat those that are
    /// left whole in front of all. Returns the rest.
    #[inline(always)]
    fn commit_whole<L: Lanes>(&mut self, l: L, tile: &Tile, triangle: &Triangle, span: &Span) -> u16 {
        let (block, zero) = (usize::from(span.block), l.f(0.0));
        let (pixels, mut left, mut taken) = (&mut self.blocks[block], 0, 0);
        for first in vectors(l, span.pixels) {
            let ([value, dx, dy], at) =
                (tile.shader.normals_or_cuts(l, span, first), triangle.in_block(l, block, first));
            let reach = (dx.magnitude() + dy.magnitude()) * 0.5;
            let shows = l.mask(u32::from(span.pixels) >> first)
                & zero.at_most(value + reach)
                & triangle.nearest(l, at).at_most(l.load(&pixels.farthest[first..]));
            let takes =
                shows & zero.at_most(value - reach) & triangle.farthest(l, at).below(l.load(&pixels.nearest[first..]));
            pixels.flatten(l, triangle, at, takes, first);
            (left, taken) = (left | shows.bits() << first, taken | takes.bits() << first);
        }
        self.states.flatten(block, taken as u16);
        (left & !taken) as u16
    }

    #[inline(always)]
    fn commit<L: Lanes>(
        &mut self,
        l: L,
        tile: &Tile,
        triangle: &Triangle,
        span: &Span,
        (nth, pixel): (usize, usize),
        cut: Cut,
    ) {
        let (block, draw) = (usize::from(span.block), &tile.scene.objects.draws[triangle.flags.draw()]);
        let [x, y] = pixel_place(block, pixel);
        let at = triangle.at::<Scalar>(Scalar.i(x), Scalar.i(y));
        self.expand(l, block, 1 << pixel);
        let (start, stride, mut farthest) = (self.start(block, pixel), self.pattern.stride(), l.f(f32::NEG_INFINITY));
        let samples = self.repeated(span.samples);
        for first in self.pattern.vectors(l) {
            let place = self.pattern.pixels(l, first);
            let covered = l.mask((samples >> first) as u32) & cut.keeps(l, place);
            let depth = triangle.depth(l, triangle.depth_steps(l, place) + at.plane);
            if !triangle.flags.any(Flags::ORDERED) {
                let (depths, owners) = (&mut self.depths[start + first..], &mut self.owners[start + first..]);
                farthest = farthest.higher(write(l, triangle, depths, owners, (covered, depth)));
                continue;
            }
            let stored = l.load(&self.depths[start + first..]);
            let passed = covered & passes(l, draw.depth_test, depth, stored);
            let left = if draw.depth_write { depth.when(passed, stored) } else { stored };
            left.store(&mut self.depths[start + first..]);
            farthest = farthest.higher(left);

            let (colors, color) = (&mut self.colors[4 * start + first..], tile.shader.color(span, nth));
            let under = each!(c in 4 => l.load(&colors[c * stride..]));
            let over = blend(l, draw.blend, tile.scene.ceiling, each!(c in 4 => l.f(color[c])), under);
            for c in 0..4 {
                over[c].when(passed, under[c]).store(&mut colors[c * stride..]);
            }
        }
        let pixels = &mut self.blocks[block];
        pixels.farthest[pixel] = farthest.highest();
        pixels.nearest[pixel] = pixels.nearest[pixel].lower(triangle.nearest(Scalar, at));
    }

    /// A mask of samples, for the lanes past the pattern's end too, which repeat it.
    #[inline(always)]
    fn repeated(&self, samples: u64) -> u64 {
        let (mut samples, mut count) = (samples & low_bits(self.pattern.count), self.pattern.count);
        while count < self.pattern.stride() {
            samples |= samples << count;
            count *= 2;
        }
        samples
    }

    /// Shades what owns the samples of expanded `pixels`, and gives each sample its colour in place of its owner.
    fn color_samples(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        let stride = self.pattern.stride();
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                for pixel in set_bits(pixels) {
                    let start = self.start(block, pixel);
                    if self.states.colored[block] >> pixel & 1 == 0 {
                        for (run, plane) in self.colors[4 * start..].chunks_mut(stride).zip(tile.canvas.backdrop(block)) {
                            run.fill(plane[pixel]);
                        }
                    }
                    let mut rest = self.pattern.all() & !self.owned_by(l, start, NOBODY);
                    while rest != 0 {
                        if tile.visible.is_full() {
                            self.store_colors(tile);
                        }
                        tile.visible.push(self.take_fragment(l, block, pixel, &mut rest));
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
        tile.shade_visible(Purpose::Color);
        dispatch!(tile.scene.level, l => {
            for span in tile.visible.all() {
                let start = self.start(span.block.into(), span.pixels.trailing_zeros() as usize);
                for (run, channel) in self.colors[4 * start..].chunks_mut(self.pattern.stride()).zip(tile.shader.color(span, 0)) {
                    for first in self.pattern.vectors(l) {
                        l.f(channel).when(l.mask((span.samples >> first) as u32), l.load(&run[first..])).store(&mut run[first..]);
                    }
                }
            }
        });
        tile.visible.clear();
    }
}
