//! Fragments that are shaded before they are drawn: those that a cut may remove, and those that blend.

use super::{Fine, Piece};
use crate::coverage::mask::SampleMask;
use crate::description::draw::Draw;
use crate::geometry::Flags;
use crate::methods::analytic::floors::FloorTest;
use crate::methods::analytic::lists::Place;
use crate::methods::blend::Blender;
use crate::methods::depth::DepthState;
use crate::methods::driver::{Committing, Drawing};
use crate::methods::plane::{Plane, Rank, rank};
use crate::methods::tile::Tile;
use crate::shading::{Purpose, Span};
use crate::simd::{Ints, Lanes, Scalar, dispatch, each, set_bits};
use crate::support::block::{PixelSet, pixel_place};

impl Fine<'_> {
    /// Queues the fragments that may pass the depth test, each to be shaded at the centroid of all that it covers.
    #[inline(never)]
    pub(super) fn queue_fragments(&mut self, at: Drawing, reach: &FloorTest, tile: &mut Tile) {
        let triangle = at.triangle();
        let block = at.block();
        let mut whole = 0;
        // Whether an ordered fragment is queued decides when what is under it is shaded, so there the test is exact.
        let must_show = triangle.flags.any(Flags::ORDERED) && !triangle.flags.any(Flags::ANY_DEPTH);
        dispatch!(tile.scene.level, l => {
            for pixel in set_bits(reach.pixels) {
                let place = Place::new(block, pixel);
                let mask = match reach.filled & place.bit() {
                    0 => self.cutter.cover(l, each!(k in 3 => reach.edges[k][place.pixel])),
                    _ => SampleMask::ALL,
                };
                let new = Piece::new(mask, reach.plane(&triangle, place.pixel), Rank::NOBODY);
                if !mask.any() || must_show && !self.shows(l, place, &new) {
                    continue;
                } else if (!mask).any() {
                    let mut span = at.span(place.bit());
                    span.point = mask.centroid();
                    self.is_partial[tile.pending.push(span)] = 1;
                } else {
                    whole |= place.bit();
                }
            }
        });
        if whole != 0 {
            self.is_partial[tile.pending.push(at.span(whole))] = 0;
        }
    }

    #[inline(always)]
    fn shows<L: Lanes>(&self, l: L, place: Place, new: &Piece) -> bool {
        let mut old = self.floor(place);
        let mut next = self.pieces.first(place);
        while !new.passes(l, DepthState::MAY_SHOW, &old).any() {
            let Some(index) = next else { return false };
            old = self.pieces.items[index];
            next = self.pieces.after(index);
        }
        true
    }

    /// If the span `is_partial`, the cutter is prepared for its triangle.
    #[inline(always)]
    pub(super) fn commit_span<L: Lanes>(&mut self, l: L, at: Committing, is_partial: bool, tile: &Tile) {
        let triangle = at.triangle();
        for (nth, pixel) in set_bits(at.span.pixels).enumerate() {
            let place = Place::new(at.block(), pixel);
            let cut = tile.shader.cut(&at.span, nth);
            if !(cut.value + cut.reach() >= 0.0 && self.pieces.is_active(place)) {
                continue;
            }
            let mut new = Piece::new(SampleMask::ALL, Plane::of(&triangle, place.block, place.pixel), rank(&triangle));
            if is_partial {
                let [x, y] = pixel_place(place.block, place.pixel);
                let edges = triangle.at::<Scalar>(Scalar.i(x), Scalar.i(y)).edges;
                new.mask = self.cutter.cover(l, each!(k in 3 => edges[k].lane(0).min(triangle.reach[k])));
            }
            if cut.value < cut.reach() || cut.cells != u64::MAX {
                new.mask = new.mask.filter(
                    l,
                    #[inline(always)]
                    |at| cut.keeps(l, at),
                );
            }
            if triangle.flags.any(Flags::ORDERED) {
                let draw = &tile.scene.objects.draws[triangle.flags.draw()];
                self.blend_in(l, place, &new, (draw, Blender::new(tile.scene, draw)), tile.shader.color(&at.span, nth));
            } else {
                self.insert(l, place, new);
            }
        }
    }

    /// For a pixel that is all coloured pieces. Splits those that `new` changes in part.
    #[inline(always)]
    fn blend_in<L: Lanes>(
        &mut self,
        l: L,
        place: Place,
        new: &Piece,
        (draw, blender): (&Draw, Blender),
        color: [f32; 4],
    ) {
        let mut next = self.pieces.first(place);
        while let Some(index) = next {
            next = self.pieces.after(index);
            let old = self.pieces.items[index];
            let passed = new.passes(l, DepthState::of(draw), &old);
            if !passed.any() {
                continue;
            }
            let changed = Piece::new(passed, if draw.depth_write { new.plane } else { old.plane }, Rank::NOBODY);
            let left = old.mask & !passed;
            let blended = blender.blend(Scalar, color, self.colors[index]);
            if !left.any() {
                self.pieces.items[index] = changed.at(place);
                self.colors[index] = blended;
            } else if let Some(split) = self.pieces.push(place, changed.at(place)) {
                self.pieces.items[index].mask = left;
                self.colors[split] = blended;
            }
        }
        if draw.depth_write {
            let floors = self.floors.of(place);
            floors.note_listed(place.pixel, &new.plane);
            floors.limit[place.pixel] = floors.list_far[place.pixel];
        }
    }

    /// Turns all that `pixels` show, floors too, into pieces with colours.
    pub(super) fn color_pieces(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        // First all that can make a pixel leave the pass, which would free pieces that wait for their colours.
        for (block, pixels) in pixels.iter() {
            set_bits(pixels).for_each(|pixel| self.lift_floor(tile, Place::new(block, pixel)));
        }
        dispatch!(tile.scene.level, _l => {
            for (block, pixels) in pixels.iter() {
                for pixel in set_bits(pixels) {
                    let mut next = self.pieces.first(Place::new(block, pixel));
                    while let Some(index) = next {
                        next = self.pieces.after(index);
                        let piece = &mut self.pieces.items[index];
                        if piece.rank != Rank::NOBODY {
                            let mut span = Span::whole(piece.rank.id(), block, 1 << pixel);

                            span.point = piece.mask.centroid();
                            piece.rank = Rank::NOBODY;
                            if tile.visible.is_full() {
                                self.store_colors(tile);
                            }
                            self.shaded_pieces[tile.visible.push(span)] = index as u16;
                        }
                    }
                }
            }
        });
        self.store_colors(tile);
    }

    /// Leaves a floor that is behind everything and has no samples.
    fn lift_floor(&mut self, tile: &Tile, place: Place) {
        let floor = self.floor(place);
        if floor.mask.any()
            && self.pieces.is_active(place)
            && let Some(index) = self.pieces.push(place, floor.at(place))
        {
            self.colors[index] = each!(c in 4 => tile.canvas.backdrop(place.block)[c][place.pixel]);
            self.covered[place.block][place.pixel] = SampleMask::ALL;
            self.floors.of(place).note_listed(place.pixel, &floor.plane);
        }
        let floors = self.floors.of(place);
        floors.near[place.pixel] = f32::INFINITY;
        floors.far[place.pixel] = f32::INFINITY;
    }

    #[inline(never)]
    fn store_colors(&mut self, tile: &mut Tile) {
        tile.shade_visible(Purpose::Color);
        for (span, &piece) in tile.visible.all().iter().zip(&*self.shaded_pieces) {
            self.colors[usize::from(piece)] = tile.shader.color(span, 0);
        }
        tile.visible.clear();
    }
}

impl Piece {
    /// Of the samples that both have, those at which this one passes against the depth of `stored`.
    #[inline(always)]
    fn passes<L: Lanes>(&self, l: L, state: DepthState, stored: &Self) -> SampleMask {
        let shared = self.mask & stored.mask;
        if self.plane.far < stored.plane.near || stored.plane.far < self.plane.near {
            return if state.passes(Scalar, self.plane.near, stored.plane.near) { shared } else { SampleMask::NONE };
        }
        shared.filter(
            l,
            #[inline(always)]
            |at| state.passes(l, self.plane.depth(l, at), stored.plane.depth(l, at)),
        )
    }
}
