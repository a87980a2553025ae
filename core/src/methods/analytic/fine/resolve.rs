//! From patches to pixels: each is shaded once, at the centroid of its samples.

use bytemuck::{Pod, Zeroable};

use super::{Fine, MAX_PATCHES, Patch};
use crate::methods::analytic::lists::Place;
use crate::methods::tile::Tile;
use crate::shading::Span;
use crate::vocabulary::lanes::{Lanes, MAX_LANES, Mask, Vector, each, set_bits};
use crate::vocabulary::objects::NOBODY;

/// A pixel's colours are summed in the order of their first samples, since the order of its list is not fixed. The
/// floor takes its turn too, since the same triangle may be a floor or a patch.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Sorting {
    /// `first sample << 16 | index`, as listed.
    keys: [i32; MAX_PATCHES + MAX_LANES],
    indices: [u16; MAX_PATCHES],
}

/// In place of a patch's index.
const FLOOR: u16 = u16::MAX;

impl Fine<'_> {
    /// Queues the pixels that stayed in the pass.
    #[inline(always)]
    pub(super) fn resolve<L: Lanes>(&mut self, l: L, tile: &mut Tile) {
        let active = self.patches.active;
        for (block, pixels) in active.iter() {
            let listed = self.patches.listed(block);
            self.floors.paint(l, tile, block, pixels & !listed);
            for pixel in set_bits(listed) {
                let place = Place::new(block, pixel);
                if let Some(depths) = tile.canvas.depth.get_mut(block) {
                    depths[place.pixel] = self.central_depth(place);
                }
                if tile.goal.base {
                    self.paint(l, tile, place);
                }
            }
        }
    }

    fn central_depth(&self, place: Place) -> f32 {
        let mut patches = self.patches.indices(place).map(|index| self.patches.items[index]);
        patches.find(|patch| patch.mask.holds_centre()).unwrap_or(self.floor(place)).plane.central_depth()
    }

    #[inline(always)]
    fn paint<L: Lanes>(&mut self, l: L, tile: &mut Tile, place: Place) {
        let floor = self.floor(place);
        let bare = if floor.rank == NOBODY { floor.mask.share() } else { 0.0 };
        let mut color = each!(c in 4 => tile.canvas.backdrop(place.block)[c][place.pixel] * bare);
        let len = self.sort(l, place, &floor);
        let indices = &self.sorting.indices[..len];
        if !self.colors.is_empty() {
            for &index in indices {
                if let Some(patch) = self.patches.items.get(usize::from(index)).filter(|patch| patch.rank == NOBODY) {
                    color = each!(c in 4 => color[c] + self.colors[usize::from(index)][c] * patch.mask.share());
                }
            }
        }
        for (plane, channel) in tile.canvas.open(place.block, place.bit()).iter_mut().zip(color) {
            plane[place.pixel] = channel;
        }
        for &index in indices {
            let patch = self.patches.items.get(usize::from(index)).unwrap_or(&floor);
            if patch.rank != NOBODY {
                tile.paint(patch.span(l, place));
            }
        }
    }

    /// Returns the number of indices.
    #[inline(always)]
    fn sort<L: Lanes>(&mut self, l: L, place: Place, floor: &Patch) -> usize {
        let Sorting { keys, indices } = &mut *self.sorting;
        keys[0] = (floor.mask.first() << 16 | u32::from(FLOOR)) as i32;
        let mut len = usize::from(floor.mask.any() & (floor.rank != NOBODY));
        for index in self.patches.indices(place) {
            keys[len] = (self.patches.items[index].mask.first() << 16 | index as u32) as i32;
            len += 1;
        }
        l.i(i32::MAX).store(&mut keys[len..]);
        for &key in &keys[..len] {
            let mut lower = 0;
            for first in l.steps::<MAX_PATCHES>(len) {
                lower += l.load_i(&keys[first..]).below(l.i(key)).bits().count_ones() as usize;
            }
            indices[lower % MAX_PATCHES] = key as u16;
        }
        len
    }
}

impl Patch {
    #[inline(always)]
    pub(super) fn span<L: Lanes>(&self, l: L, place: Place) -> Span {
        let mut span = Span::whole(self.rank.abs(), place.block, place.bit());
        (span.share, span.point) = (self.mask.share(), self.mask.centroid(l));
        span
    }
}
