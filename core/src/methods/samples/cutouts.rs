//! Opaque fragments that are shaded before they are drawn, because an alpha test or a shape may cut them.

use super::Samples;
use super::raster::{LastVisit, sample};
use crate::coverage::CENTRE;
use crate::methods::driver::{Committing, Drawing};
use crate::methods::tile::Tile;
use crate::shading::packed_point;
use crate::simd::{Lanes, Mask, set_bits};

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Queues the fragments that may pass the depth test. Each is shaded at the centroid of all the samples that it
    /// covers: which of them pass is not yet known.
    #[inline(always)]
    pub(super) fn queue_cutout<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Drawing, tile: &mut Tile) {
        let pattern = self.pattern();
        let triangle = at.triangle().within_samples(pattern.count);
        self.test_pixels(l, &triangle, at.block(), at.visit.pixels, 0, &mut last.test);
        let mut pixels = last.test.pixels;
        if pixels == last.test.filled {
            if pixels != 0 {
                tile.pending.push(at.span(pixels));
            }
            return;
        }
        self.tabulate(l, last, at.triangles, at.visit.triangle);
        let mut points = [packed_point(CENTRE); 16];
        for pixel in set_bits(pixels & !last.test.filled) {
            let mut covered = 0;
            for first in pattern.vectors(l) {
                covered |= u64::from(sample(l, &triangle, self.steps, &last.test, pixel % 16, first).0.bits()) << first;
            }
            points[pixel % 16] = packed_point(pattern.centroid(covered & pattern.all()));
            pixels &= !(u16::from(covered == 0) << pixel);
        }
        if pixels != 0 {
            tile.pending.push_scattered(l, at.span(pixels), &points);
        }
    }

    #[inline(always)]
    pub(super) fn commit_cutout<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Committing, tile: &Tile) {
        let pattern = self.pattern();
        let cuts = tile.shader.block_cuts(l, &at.span);
        if cuts.left == 0 {
            return;
        }
        let triangle = at.triangle().within_samples(pattern.count);
        self.test_pixels(l, &triangle, at.block(), cuts.left, cuts.whole, &mut last.test);
        if last.test.pixels != 0 {
            self.tabulate(l, last, at.triangles, at.span.triangle);
            self.expand(l, at.block(), last.test.pixels);
            self.test_samples(
                l,
                &triangle,
                at.block(),
                &last.test,
                #[inline(always)]
                |pixel, first| cuts.get(pixel).keeps(l, pattern.pixels(l, first)),
            );
        }
    }
}
