//! Opaque fragments that are shaded before they are drawn, because an alpha test or a shape may cut them.

use super::Samples;
use super::raster::{LastVisit, Open, covered};
use crate::coverage::CENTRE;
use crate::methods::driver::{Committing, Drawing};
use crate::methods::tile::Tile;
use crate::shading::packed_point;
use crate::simd::{Lanes, set_bits};

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Queues the fragments that may pass the depth test. Each is shaded at the centroid of all the samples that it
    /// covers: which of them pass is not yet known.
    #[inline(always)]
    pub(super) fn queue_cutout<L: Lanes>(&mut self, l: L, last: &mut LastVisit, at: Drawing, tile: &mut Tile) {
        let pattern = self.pattern();
        let Open { mut pixels, filled } = self.test_pixels(
            l,
            #[inline(always)]
            || at.triangle().within_samples(pattern.count),
            at.block(),
            at.visit.pixels,
            0,
            &mut last.test,
        );
        if pixels == filled {
            if pixels != 0 {
                tile.pending.push(at.span(pixels));
            }
            return;
        }
        self.tabulate(l, last, at.triangles, at.visit.triangle);
        let mut points = [packed_point(CENTRE); 16];
        for pixel in set_bits(pixels & !filled) {
            let covered = covered(l, pattern, self.steps, &last.test, pixel % 16);
            points[pixel % 16] = packed_point(pattern.centroid(covered));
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
        let open = self.test_pixels(
            l,
            #[inline(always)]
            || at.triangle().within_samples(pattern.count),
            at.block(),
            cuts.left,
            cuts.whole,
            &mut last.test,
        );
        if open.pixels != 0 {
            self.tabulate(l, last, at.triangles, at.span.triangle);
            let place = (at.block(), open.pixels);
            if cfg!(wide) && cuts.are_half_planes() {
                self.test_samples(
                    l,
                    &triangle,
                    place,
                    &last.test,
                    #[inline(always)]
                    |pixel, first| cuts.half_plane(pixel).keeps(l, pattern.pixels(l, first)),
                );
            } else {
                self.test_samples(
                    l,
                    &triangle,
                    place,
                    &last.test,
                    #[inline(always)]
                    |pixel, first| cuts.get(pixel).keeps(l, pattern.pixels(l, first)),
                );
            }
        }
    }
}
