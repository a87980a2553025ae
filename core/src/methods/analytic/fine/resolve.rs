//! From pieces to pixels: each is shaded once, at the centroid of its samples.
//!
//! Pieces are taken a vector at a time as they lie in the pool. That order is not fixed, so their colours go to
//! [`Sums`](crate::methods::sums::Sums), and so does what they leave of a floor: the same triangle may be either.

use super::{Fine, Piece};
use crate::coverage::mask::{MaskVector, SAMPLES};
use crate::methods::analytic::lists::Place;
use crate::methods::plane::Rank;
use crate::methods::tile::Tile;
use crate::shading::{Part, Span};
use crate::simd::{COUNTING, Ints, Lanes, Mask, Vector, each, set_bits};
use crate::support::block::vectors;
use crate::support::objects::NOBODY;

impl Fine<'_> {
    /// Paints the pixels that stayed in the pass.
    #[inline(always)]
    pub(super) fn resolve<L: Lanes>(&mut self, l: L, tile: &mut Tile) {
        let mut listed = self.pieces.active;
        for (block, pixels) in self.pieces.active.iter() {
            listed.set(block, self.pieces.listed(block));
            self.floors.paint(l, tile, block, pixels & !listed.get(block));
            if let Some(depths) = tile.canvas.depth.get_mut(block) {
                set_bits(listed.get(block))
                    .for_each(|pixel| depths[pixel] = self.central_depth(Place::new(block, pixel)));
            }
        }
        if !tile.goal.base {
            return;
        }
        for (block, pixels) in listed.iter() {
            self.paint_floors(l, tile, block, pixels);
        }
        self.paint_pieces(l, tile);
        tile.finish_painting();

        let Some(sums) = &mut tile.canvas.sums else { return };
        for (block, pixels) in listed.iter() {
            let planes = &mut tile.canvas.color[block];
            for pixel in set_bits(pixels) {
                let sum = sums.take(16 * block + pixel);
                planes.iter_mut().zip(sum).for_each(|(plane, channel)| plane[pixel % 16] += channel);
            }
        }
    }

    fn central_depth(&self, place: Place) -> f32 {
        let mut pieces = self.pieces.indices(place).map(|index| self.pieces.items[index]);
        pieces.find(|piece| piece.mask.holds_centre()).unwrap_or(self.floor(place)).plane.central_depth()
    }

    /// Starts `pixels`, which have pieces, from what those leave of the backdrop or of a triangle.
    #[inline(always)]
    fn paint_floors<L: Lanes>(&self, l: L, tile: &mut Tile, block: usize, pixels: u16) {
        let backdrop = *tile.canvas.backdrop(block);
        for first in vectors(l, pixels) {
            let lanes = l.mask(u32::from(pixels) >> first);
            if lanes.bits() == 0 {
                continue;
            }
            let covered = &self.covered[block][first..][..L::N];
            let masks = MaskVector::gather(
                l,
                #[inline(always)]
                |lane| &covered[lane],
            )
            .inverted(l);
            let counts = masks.counts();
            let ranks = l.load_i(&self.floors.blocks[block].rank[first..]);
            let is_bare = ranks.equals(l.i(NOBODY));
            let bare = is_bare.select(share::<L>(counts), l.f(0.0));
            for (plane, behind) in tile.canvas.open(block, pixels).iter_mut().zip(&backdrop) {
                lanes.select(l.load(&behind[first..]) * bare, l.load(&plane[first..])).store(&mut plane[first..]);
            }
            let places = l.load_i(&COUNTING) + (16 * block + first) as i32;
            paint_parts(l, tile, masks, [counts, ranks, places], lanes & !is_bare & l.i(0).less_than(counts));
        }
    }

    #[inline(always)]
    fn paint_pieces<L: Lanes>(&mut self, l: L, tile: &mut Tile) {
        for (step, pieces) in self.pieces.all_in_vectors(L::N).chunks_exact(L::N).enumerate() {
            let masks = MaskVector::gather(
                l,
                #[inline(always)]
                |lane| &pieces[lane].mask,
            );
            let [_, ranks, places, _] = l.gather4(
                #[inline(always)]
                |lane| pieces[lane].last_words(),
            );
            let counts = masks.counts();
            let exists = l.i(0).less_than(counts);
            let is_rare = exists & (ranks.equals(l.i(NOBODY)) | counts.equals(l.i(SAMPLES)));
            for lane in set_bits(is_rare.bits()) {
                paint_alone(tile, &pieces[lane], self.colors.get(step * L::N + lane));
            }
            paint_parts(l, tile, masks, [counts, ranks, places], exists & !is_rare);
        }
    }
}

/// For a piece that has its colour, or fills its pixel and so must give the bits that a floor would.
#[inline(never)]
fn paint_alone(tile: &mut Tile, piece: &Piece, color: Option<&[f32; 4]>) {
    let place = piece.place as usize;
    if piece.rank != Rank::NOBODY {
        tile.paint(Span::whole(piece.rank.id(), place / 16, 1 << (place % 16)));
    } else if let (Some(sums), Some(&color)) = (&mut tile.canvas.sums, color) {
        sums.add(place, color, piece.mask.share());
    }
}

#[inline(always)]
fn paint_parts<L: Lanes>(l: L, tile: &mut Tile, masks: MaskVector<L>, [counts, ranks, places]: [L::I; 3], lanes: L::M) {
    if lanes.bits() == 0 {
        return;
    }
    let [x, y] = masks.centroids(l, counts);
    let words = Part::in_lanes::<L>(ranks.abs(), places, share::<L>(counts), x | y << 16);
    Part::store(l, each!(k in 4 => words[k].compress(lanes.bits())), tile.room_for_parts(L::N));
    tile.visible.keep_parts(lanes.bits().count_ones() as usize);
}

#[inline(always)]
fn share<L: Lanes>(counts: L::I) -> L::F {
    counts.float() * (1.0 / SAMPLES as f32)
}
