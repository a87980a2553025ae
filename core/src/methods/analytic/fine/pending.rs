//! Fragments that are shaded before they are drawn: those that a cut may remove, and those that blend.

use super::{Fine, Patch};
use crate::binning::Visit;
use crate::coverage::mask::SampleMask;
use crate::geometry::{Flags, Triangles};
use crate::methods::analytic::floors::Reach;
use crate::methods::analytic::lists::Place;
use crate::methods::blend::{blend, passes};
use crate::methods::plane::{Plane, rank};
use crate::methods::tile::Tile;
use crate::shading::{Purpose, Span};
use crate::vocabulary::block::{PixelSet, pixel_place};
use crate::vocabulary::draw::{DepthTest, Draw};
use crate::vocabulary::lanes::{Ints, Lanes, Scalar, dispatch, each, set_bits};
use crate::vocabulary::objects::NOBODY;

impl Fine<'_> {
    /// Queues the fragments that may pass the depth test, each to be shaded at the centroid of all that it covers.
    #[inline(never)]
    pub(super) fn defer(&mut self, triangles: &Triangles, visit: Visit, reach: &Reach, tile: &mut Tile) {
        let (triangle, block) = (triangles.get(visit.triangle.into()), usize::from(visit.block));
        let mut whole = Span::whole(triangle.id, block, 0);
        whole.triangle = visit.triangle;
        // Whether an ordered fragment is queued decides when what is under it is shaded, so there the test is exact.
        let must_show = triangle.flags.any(Flags::ORDERED) && !triangle.flags.any(Flags::ANY_DEPTH);
        dispatch!(tile.scene.level, l => {
            for pixel in set_bits(reach.pixels) {
                let place = Place::new(block, pixel);
                let mask = match reach.filled & place.bit() {
                    0 => self.cutter.cover(l, each!(k in 3 => reach.edges[k][place.pixel])),
                    _ => SampleMask::ALL,
                };
                let new = Patch::new(mask, reach.plane(&triangle, place.pixel), NOBODY);
                if !mask.any() || must_show && !self.shows(l, place, &new) {
                    continue;
                } else if (!mask).any() {
                    let mut part = whole;
                    (part.pixels, part.share, part.point) = (place.bit(), mask.share(), mask.centroid());
                    tile.pending.push(part);
                } else {
                    whole.pixels |= place.bit();
                }
            }
        });
        if whole.pixels != 0 {
            tile.pending.push(whole);
        }
    }

    #[inline(always)]
    fn shows<L: Lanes>(&self, l: L, place: Place, new: &Patch) -> bool {
        let (mut old, mut next) = (self.floor(place), self.patches.first(place));
        while !new.passes(l, DepthTest::NearerOrEqual, &old).any() {
            let Some(index) = next else { return false };
            (old, next) = (self.patches.items[index], self.patches.after(index));
        }
        true
    }

    #[inline(never)]
    pub(super) fn commit_pending(&mut self, triangles: &Triangles, tile: &mut Tile) {
        let (pixels, is_ordered) = (tile.pending_pixels(), triangles.get(0).flags.any(Flags::ORDERED));
        if is_ordered {
            self.color_patches(tile, &pixels);
        }
        tile.shade_pending(if is_ordered { Purpose::ColorAndCut } else { Purpose::Cut });
        let mut prepared = None;
        dispatch!(tile.scene.level, l => {
            for span in tile.pending.all() {
                let triangle = triangles.get(span.triangle.into());
                if span.share < 1.0 && prepared.replace(span.triangle) != Some(span.triangle) {
                    self.cutter.prepare(l, triangle.a, triangle.b, triangle.remainder);
                }
                for (nth, pixel) in set_bits(span.pixels).enumerate() {
                    let (place, cut) = (Place::new(span.block.into(), pixel), tile.shader.cut(span, nth));
                    if !(cut.value + cut.reach() >= 0.0 && self.patches.is_active(place)) {
                        continue;
                    }
                    let mut new = Patch::new(SampleMask::ALL, Plane::of(&triangle, place.block, place.pixel), rank(&triangle));
                    if span.share < 1.0 {
                        let [x, y] = pixel_place(place.block, place.pixel);
                        let edges = triangle.at::<Scalar>(Scalar.i(x), Scalar.i(y)).edges;
                        new.mask = self.cutter.cover(l, each!(k in 3 => edges[k].lane(0).min(triangle.reach[k])));
                    }
                    if cut.value < cut.reach() || cut.cells != u64::MAX {
                        new.mask = new.mask.filter(l, #[inline(always)] |at| cut.keeps(l, at));
                    }
                    if is_ordered {
                        let draw = &tile.scene.objects.draws[triangle.flags.draw()];
                        self.blend_in(l, place, &new, (draw, tile.scene.ceiling), tile.shader.color(span, nth));
                    } else {
                        self.insert(l, place, new);
                    }
                }
            }
            for (block, _) in pixels.iter() {
                self.floors.refresh_bounds(l, block);
            }
        });
        tile.pending.clear();
    }

    /// For a pixel that is all coloured patches. Splits those that `new` changes in part.
    #[inline(always)]
    fn blend_in<L: Lanes>(&mut self, l: L, place: Place, new: &Patch, (draw, ceiling): (&Draw, f32), color: [f32; 4]) {
        let mut next = self.patches.first(place);
        while let Some(index) = next {
            next = self.patches.after(index);
            let old = self.patches.items[index];
            let passed = new.passes(l, draw.depth_test, &old);
            if !passed.any() {
                continue;
            }
            let changed = Patch::new(passed, if draw.depth_write { new.plane } else { old.plane }, NOBODY);
            let (left, blended) = (old.mask & !passed, blend(Scalar, draw.blend, ceiling, color, self.colors[index]));
            if !left.any() {
                (self.patches.items[index], self.colors[index]) = (changed.at(place), blended);
            } else if let Some(split) = self.patches.push(place, changed.at(place)) {
                (self.patches.items[index].mask, self.colors[split]) = (left, blended);
            }
        }
        if draw.depth_write {
            let floors = self.floors.of(place);
            floors.note_listed(place.pixel, &new.plane);
            floors.limit[place.pixel] = floors.list_far[place.pixel];
        }
    }

    /// Turns all that `pixels` show, floors too, into patches with colours.
    fn color_patches(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        // First all that can make a pixel leave the pass, which would free patches that wait for their colours.
        for (block, pixels) in pixels.iter() {
            set_bits(pixels).for_each(|pixel| self.lift_floor(tile, Place::new(block, pixel)));
        }
        dispatch!(tile.scene.level, _l => {
            for (block, pixels) in pixels.iter() {
                for pixel in set_bits(pixels) {
                    let mut next = self.patches.first(Place::new(block, pixel));
                    while let Some(index) = next {
                        next = self.patches.after(index);
                        let patch = &mut self.patches.items[index];
                        if patch.rank != NOBODY {
                            let mut span = Span::whole(patch.rank.abs(), block, 1 << pixel);
                            (span.samples, span.point, patch.rank) = (index as u64, patch.mask.centroid(), NOBODY);
                            if tile.visible.is_full() {
                                self.store_colors(tile);
                            }
                            tile.visible.push(span);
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
            && self.patches.is_active(place)
            && let Some(index) = self.patches.push(place, floor.at(place))
        {
            self.colors[index] = each!(c in 4 => tile.canvas.backdrop(place.block)[c][place.pixel]);
            self.covered[place.block][place.pixel] = SampleMask::ALL;
            self.floors.of(place).note_listed(place.pixel, &floor.plane);
        }
        let floors = self.floors.of(place);
        (floors.near[place.pixel], floors.far[place.pixel]) = (f32::INFINITY, f32::INFINITY);
    }

    #[inline(never)]
    fn store_colors(&mut self, tile: &mut Tile) {
        tile.shade_visible(Purpose::Color);
        for span in tile.visible.all() {
            self.colors[span.samples as usize] = tile.shader.color(span, 0);
        }
        tile.visible.clear();
    }
}

impl Patch {
    /// Of the samples that both have, those at which this one passes against the depth of `stored`.
    #[inline(always)]
    fn passes<L: Lanes>(&self, l: L, test: DepthTest, stored: &Self) -> SampleMask {
        let shared = self.mask & stored.mask;
        if self.plane.far < stored.plane.near || stored.plane.far < self.plane.near {
            return if passes(Scalar, test, self.plane.near, stored.plane.near) { shared } else { SampleMask::NONE };
        }
        shared.filter(
            l,
            #[inline(always)]
            |at| passes(l, test, self.plane.depth(l, at), stored.plane.depth(l, at)),
        )
    }
}
