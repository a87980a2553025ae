//! Which of the pixels around it each sub-pixel takes its colour from.
//!
//! In the paper a triangle claims all that lies within its edges. Then a sub-pixel of a triangle too small to hold a
//! centre goes to whatever lies behind it, and finely tessellated objects are eaten into. Here a triangle claims the
//! sub-pixels at which it is visible, and one that nobody claims is adopted by the neighbour whose plane fits it best.

use super::gbuffer::{COLOR, Channel, Claims, GBuffer, OWN, each_neighbour, nearness, nearness_at, squared_distance};
use crate::coverage::Pattern;
use crate::geometry::Screen;
use crate::methods::deferred::grid::SampleGrid;
use crate::simd::{Floats, Ints, Lanes, Mask, Scalar, Vector, each};
use crate::support::block::Block;
use crate::support::objects::{Id, NOBODY};

/// Depths that differ by less than this part of their nearness count as about the same.
const ROUGHNESS: f32 = 1.0 / 512.0;

/// What a pattern's sub-pixels have in common in every pixel.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct SubpixelSite {
    /// In pixels from the centre.
    place: [f32; 2],
    /// One over the squared distance of each neighbour's centre.
    closeness: [f32; 9],
    /// The squared distances of the own centre, and of the next along x, along y and along both.
    distances: [f32; 4],
    /// 1 along an axis where it lies after the centre, or else 0.
    sides: [u32; 2],
}

impl SubpixelSite {
    pub fn new(pattern: &Pattern, sample: usize) -> Self {
        let place = pattern.pixels(Scalar, sample);
        let sides = place.map(|along| u32::from(along > 0.0));
        let [column, row] = sides.map(|side| 2 * side as usize);
        Self {
            place,
            closeness: core::array::from_fn(|neighbour| 1.0 / squared_distance(neighbour, place)),
            distances: [OWN, 3 + column, 3 * row + 1, 3 * row + column].map(|near| squared_distance(near, place)),
            sides,
        }
    }
}

/// A vector of a block's pixels, with what their sub-pixels show and what the centres around them do.
pub(super) struct Surroundings<'a, L: Lanes> {
    lanes: L,
    screen: &'a Screen,
    gbuffer: &'a GBuffer<'a>,
    owners: &'a [Block<Id>],
    depths: &'a [Block],
    block: usize,
    first: usize,
    ids: [L::I; 9],
    /// Minus infinity where a neighbour cannot adopt: it has no triangle, or the own one over again.
    nearness: [L::F; 9],
    slopes: [L::I; 9],
}

impl<'a, L: Lanes> Surroundings<'a, L> {
    #[inline(always)]
    pub fn new(
        l: L,
        screen: &'a Screen,
        grid: &'a SampleGrid,
        gbuffer: &'a GBuffer,
        [block, first]: [usize; 2],
    ) -> Self {
        let ids = gbuffer.around(l, Channel::Id, block, first);
        let nearness = gbuffer.floats_around(l, Channel::Nearness, block, first);
        let nearness = each_neighbour!(neighbour => {
            let is_triangle = l.i(NOBODY).less_than(ids[neighbour]);
            let may_adopt = if neighbour == OWN { is_triangle } else { is_triangle & !ids[neighbour].equals(ids[OWN]) };
            may_adopt.select(nearness[neighbour], l.f(f32::NEG_INFINITY))
        });
        Self {
            lanes: l,
            screen,
            gbuffer,
            owners: grid.owners(block),
            depths: grid.depths(block),
            block,
            first,
            ids,
            nearness,
            slopes: gbuffer.around(l, Channel::Slopes, block, first),
        }
    }

    /// Adds to `weights` how much each neighbour but the own pixel gives to a sub-pixel. The own pixel gives the rest.
    /// Returns where it is isolated: none claims it, and all around it show the background.
    ///
    /// Those that show its triangle count by their inverse squared distance. If the own pixel does it counts alone,
    /// which keeps textures sharp.
    #[inline(always)]
    pub fn weigh(&self, sample: usize, subpixel: &SubpixelSite, weights: &mut [L::F; 9]) -> L::M {
        let l = self.lanes;
        let zero = l.f(0.0);
        let owner = l.load_i(&self.owners[sample][self.first..]);
        let is_foreign = !owner.equals(self.ids[OWN]);
        let claims = each_neighbour!(neighbour => {
            (is_foreign & self.ids[neighbour].equals(owner)).select(l.f(subpixel.closeness[neighbour]), zero)
        });
        let total = sum_of_others::<L>(claims);
        let is_orphan = is_foreign & total.equals(zero);
        let scale = l.f(1.0) / total.max(l.f(f32::MIN_POSITIVE));
        each_neighbour!(neighbour => if neighbour != OWN {
            weights[neighbour] = weights[neighbour] + claims[neighbour] * scale;
        });
        if is_orphan.bits() == 0 {
            return is_orphan;
        }
        let actual = nearness(l, self.screen, l.load(&self.depths[sample][self.first..]));
        // Each case has its neighbours as constants, so that the weights stay in registers.
        let mut is_left = match subpixel.sides {
            [0, 0] => self.adopt([3, 1, 0], subpixel, is_orphan, actual, weights),
            [_, 0] => self.adopt([5, 1, 2], subpixel, is_orphan, actual, weights),
            [0, _] => self.adopt([3, 7, 6], subpixel, is_orphan, actual, weights),
            _ => self.adopt([5, 7, 8], subpixel, is_orphan, actual, weights),
        };
        if is_left.bits() != 0 {
            // The nearest centres show the background, so any triangle around is a better guess.
            for neighbour in [1, 3, 5, 7, 0, 2, 6, 8] {
                let adopts = is_left & l.i(NOBODY).less_than(self.ids[neighbour]);
                weights[neighbour] = adopts.select(weights[neighbour] + 1.0, weights[neighbour]);
                is_left = is_left & !adopts;
            }
        }
        is_left
    }

    /// Gives orphans to the best of the four nearest centres, by depth and by distance in the picture. Returns those
    /// left.
    #[inline(always)]
    fn adopt(
        &self,
        others: [usize; 3],
        subpixel: &SubpixelSite,
        is_orphan: L::M,
        actual: L::F,
        weights: &mut [L::F; 9],
    ) -> L::M {
        let l = self.lanes;
        let costs = each!(k in 4 => {
            let near = [OWN, others[0], others[1], others[2]][k];
            let miss = (nearness_at(l, near, self.nearness[near], self.slopes[near], subpixel.place) - actual).abs();
            (miss + actual * ROUGHNESS) * subpixel.distances[k]
        });
        let least = costs[0].min(costs[1]).min(costs[2].min(costs[3]));
        let is_best = each!(k in 4 => costs[k].equals(least));
        let is_given = is_orphan & least.less_than(costs[0]);
        let is_first = [is_best[1], is_best[2] & !is_best[1], !is_best[2] & !is_best[1]];
        each!(k in 3 => {
            let adopts = is_given & is_first[k];
            weights[others[k]] = adopts.select(weights[others[k]] + 1.0, weights[others[k]]);
        });
        is_orphan & !least.less_than(l.f(f32::INFINITY))
    }

    /// The premultiplied colour of `1 / share` sub-pixels whose weights are summed.
    #[inline(always)]
    pub fn color(&self, weights: &[L::F; 9], share: f32) -> [L::F; 4] {
        let l = self.lanes;
        each!(c in 4 => {
            let values = if c < 3 {
                self.gbuffer.floats_around(l, COLOR[c % 3], self.block, self.first)
            } else {
                each_neighbour!(neighbour => self.ids[neighbour].equals(l.i(NOBODY)).select(l.f(0.0), l.f(1.0)))
            };
            // As changes to the own colour, so that equal colours give exactly that.
            let terms = each_neighbour!(neighbour => (values[neighbour] - values[OWN]) * weights[neighbour]);
            let change = sum_of_others::<L>(terms);
            // Each sub-pixel is covered or not, so alpha changes by a whole number of them.
            let change = if c < 3 { change } else { change.round_to_int().float() };
            (values[OWN] + change * share).max(l.f(0.0))
        })
    }

    /// Claims from which the filter comes to the same colours.
    #[inline(always)]
    pub fn note_claims(&self, subpixels: &[SubpixelSite], claims: &mut Claims) {
        let l = self.lanes;
        let zero = l.f(0.0);
        let mut masks = [l.i(0); 9];
        for (sample, subpixel) in subpixels.iter().enumerate() {
            let mut weights = [zero; 9];
            let mut is_own = !self.weigh(sample, subpixel, &mut weights);
            let owner = l.load_i(&self.owners[sample][self.first..]);
            for ((mask, weight), id) in masks.iter_mut().zip(weights).zip(self.ids) {
                *mask = (zero.less_than(weight) | id.equals(owner)).select(*mask | l.i(1 << sample), *mask);
                is_own = is_own & !zero.less_than(weight);
            }
            masks[OWN] = is_own.select(masks[OWN] | l.i(1 << sample), masks[OWN]);
        }
        for (claims, mask) in claims.iter_mut().zip(masks) {
            mask.store(&mut claims[self.first..]);
        }
    }
}

/// Of all neighbours but the own pixel.
#[inline(always)]
fn sum_of_others<L: Lanes>(terms: [L::F; 9]) -> L::F {
    ((terms[0] + terms[1]) + (terms[2] + terms[3])) + ((terms[5] + terms[6]) + (terms[7] + terms[8]))
}
