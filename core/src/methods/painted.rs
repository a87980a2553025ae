//! Marks the pixels at whose centre a triangle's importance texture is bright.

use super::driver::{Committing, Drawing, Store};
use super::tile::Tile;
use crate::binning::DepthBounds;
use crate::geometry::{Flags, Triangles};
use crate::importance::Marks;
use crate::shading::Purpose;
use crate::simd::{Lanes, Mask};
use crate::support::block::{PixelSet, vectors};

/// A trip of its own, after the one that made the rest of the importance map.
pub(super) struct PaintedPass<'a, 'w> {
    pub marks: &'a mut Marks<'w>,
    pub pixels: PixelSet,
}

impl Store for PaintedPass<'_, '_> {
    type Scratch = ();

    fn scratch() {}

    #[inline(always)]
    fn pixels(&self) -> &PixelSet {
        &self.pixels
    }

    #[inline(always)]
    fn bounds(&self, flags: Flags) -> &DepthBounds {
        self.marks.bounds(flags)
    }

    fn begin_batch(&mut self, triangles: &Triangles) -> bool {
        (0..triangles.len()).any(|index| triangles.get(index).flags.any(Flags::PAINTED))
    }

    #[inline(always)]
    fn defers(&self, flags: Flags) -> bool {
        flags.any(Flags::PAINTED)
    }

    #[inline(always)]
    fn draw<L: Lanes>(&mut self, _: L, (): &mut (), _: Drawing, _: &mut Tile) -> bool {
        false
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, (): &mut (), at: Drawing, tile: &mut Tile) -> bool {
        let mut covered = 0;
        for first in l.steps::<16>(16) {
            covered |= (at.triangle().in_block(l, at.block(), first).covers_centre(l).bits() << first) as u16;
        }
        if covered & at.visit.pixels != 0 {
            tile.pending.push(at.span(covered & at.visit.pixels));
        }
        false
    }

    fn before_shading(&mut self, _: &Triangles, _: &PixelSet, _: &mut Tile) -> Option<Purpose> {
        Some(Purpose::Paint)
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, (): &mut (), at: Committing, tile: &mut Tile) {
        let triangle = at.triangle();
        let (bright, _) = tile.shader.cut_pixels(l, &at.span);
        for first in vectors(l, bright) {
            let footprint = triangle.in_block(l, at.block(), first);
            self.marks.note_chosen(l, &triangle, footprint, l.mask(u32::from(bright) >> first), (at.block(), first));
        }
    }

    /// The marks that it makes hide nothing.
    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, _: L, _: usize) {}
}
