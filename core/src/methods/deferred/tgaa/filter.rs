//! The filter: gives each sub-pixel the colour of the nearest triangle that claims it, or else an estimate.

use super::gbuffer::{ABSENT, Claims, Neighbourhood, OWN, squared_distance};
use crate::coverage::Pattern;
use crate::methods::canvas::Canvas;
use crate::methods::deferred::grid::has_sample;
use crate::simd::{Lanes, Mask, Scalar, Vector, each, low_bits, set_bits};
use crate::support::block::ColorBlock;
use crate::support::objects::NOBODY;

/// Within this part of its nearness, two steps of a half float, a pixel's own triangle is level with another and wins.
const LEVEL: f32 = 1.0 / 512.0;

/// What the filter reads for one block.
pub(super) struct Input<'a> {
    pub pattern: &'a Pattern,
    pub around: &'a Neighbourhood,
    pub claims: &'a Claims,
}

impl Input<'_> {
    /// Puts `pixels` on the canvas, and their sub-pixels in `samples` unless that is empty. Returns how many of those
    /// were isolated.
    #[inline(always)]
    pub fn rebuild<L: Lanes>(
        &self,
        l: L,
        block: usize,
        pixels: u16,
        canvas: &mut Canvas,
        samples: &mut [ColorBlock],
    ) -> u64 {
        let zero = l.f(0.0);
        let mut isolated_count = 0;
        for first in l.steps::<16>(16) {
            let bits = u32::from(pixels >> first) & low_bits(L::N) as u32;
            if bits == 0 {
                continue;
            }
            let lanes = l.mask(bits);
            let own = self.color(l, OWN, first);
            let (settled, claimed) = self.survey(l, first);
            let backdrop = each!(c in 4 => l.load(&canvas.backdrop(block)[c][first..]));
            let mut sum = [zero; 4];
            for sample in 0..self.pattern.count {
                let mut color = own;
                let is_claimed = has_sample(l, claimed, sample);
                let contested = lanes & is_claimed & !has_sample(l, settled, sample);
                let isolated = lanes & !is_claimed;
                if contested.bits() != 0 {
                    color = self.interpolate(l, first, sample, contested);
                }
                if isolated.bits() != 0 {
                    let estimate = self.estimate(l, first, sample);
                    color = each!(c in 4 => isolated.select(estimate[c], color[c]));
                    isolated_count += u64::from(isolated.bits().count_ones());
                }
                sum = each!(c in 4 => sum[c] + color[c]);
                if let Some(planes) = samples.get_mut(sample) {
                    store_over(l, color, backdrop, lanes, planes, first);
                }
            }
            let is_even = settled.equals(l.i(self.pattern.all() as i32));
            let mean = each!(c in 4 => is_even.select(own[c], sum[c] * self.pattern.share));
            let drawn = lanes & zero.less_than(mean[3]);
            let pixels = (drawn.bits() << first) as u16;
            if canvas.drawn.get(block) | pixels != 0 {
                store_over(l, mean, backdrop, lanes, canvas.open(block, pixels), first);
            }
        }
        isolated_count
    }

    #[inline(always)]
    fn color<L: Lanes>(&self, l: L, neighbour: usize, first: usize) -> [L::F; 4] {
        each!(c in 4 => l.load(&self.around.color[c][neighbour][first..]))
    }

    /// The sub-pixels that the own triangle alone claims, and those that any does.
    #[inline(always)]
    fn survey<L: Lanes>(&self, l: L, first: usize) -> (L::I, L::I) {
        let id = l.load_i(&self.around.ids[OWN][first..]);
        let mut rivals = l.i(0);
        let mut claimed = l.i(0);
        for (ids, claims) in self.around.ids.iter().zip(self.claims) {
            let claims = l.load_i(&claims[first..]);
            rivals = rivals | l.load_i(&ids[first..]).equals(id).select(l.i(0), claims);
            claimed = claimed | claims;
        }
        (l.load_i(&self.claims[OWN][first..]) & (rivals ^ l.i(-1)), claimed)
    }

    /// Picks a triangle by coverage and depth, and weights the neighbours with its id by their inverse squared distance.
    /// A pixel's own triangle gives its own colour alone, which keeps textures sharp; so do other lanes than `lanes`.
    #[inline(always)]
    fn interpolate<L: Lanes>(&self, l: L, first: usize, sample: usize, lanes: L::M) -> [L::F; 4] {
        let zero = l.f(0.0);
        let place = self.pattern.pixels(Scalar, sample);
        let ids = &self.around.ids;
        let mut nearest = l.f(f32::NEG_INFINITY);
        let mut winner = l.i(ABSENT);
        let mut claimants = 0;
        for neighbour in 0..9 {
            let claims = lanes & has_sample(l, l.load_i(&self.claims[neighbour][first..]), sample);
            let id = l.load_i(&ids[neighbour][first..]);
            let nearness =
                self.around.nearness_at(l, neighbour, first, place) * if neighbour == OWN { 1.0 + LEVEL } else { 1.0 };
            let nearness = (!id.equals(l.i(NOBODY))).select(nearness, l.f(f32::MIN));
            let wins = claims & nearest.less_than(nearness);
            nearest = wins.select(nearness, nearest);
            winner = wins.select(id, winner);
            claimants |= u32::from(claims.bits() != 0) << neighbour;
        }
        let foreign = lanes & !winner.equals(l.load_i(&ids[OWN][first..]));
        let mut sum = [zero; 4];
        let mut total = zero;
        for neighbour in set_bits(claimants).map(|neighbour| neighbour % 9) {
            let claims = has_sample(l, l.load_i(&self.claims[neighbour][first..]), sample);
            let counts = claims & l.load_i(&ids[neighbour][first..]).equals(winner);
            let weight = counts.select(l.f(1.0 / squared_distance(neighbour, place)), zero);
            let color = self.color(l, neighbour, first);
            sum = each!(c in 4 => sum[c] + color[c] * weight);
            total = total + weight;
        }
        let own = self.color(l, OWN, first);
        each!(c in 4 => foreign.select(sum[c] / total, own[c]))
    }

    /// The morphological estimate. Along each axis the own id runs for some length before and after the sub-pixel. An
    /// edge beside that run is taken to cut half a pixel deep at its ends and not at all in its middle, and the
    /// neighbour across it counts by how deep that is against the sub-pixel's own distance from it.
    #[inline(always)]
    fn estimate<L: Lanes>(&self, l: L, first: usize, sample: usize) -> [L::F; 4] {
        let zero = l.f(0.0);
        let place = self.pattern.pixels(Scalar, sample);
        let ids = &self.around.ids;
        let id = l.load_i(&ids[OWN][first..]);
        let own = self.color(l, OWN, first);
        let mut sum = [zero; 4];
        for along in 0..2 {
            let step = [1, 3][along];
            let step_across = [3, 1][along];
            let offset = place[1 - along];
            let [before, after] = each!(side in 2 => {
                let next = l.load_i(&ids[[OWN - step, OWN + step][side]][first..]).equals(id);
                let second = l.load_i(&self.around.distant_ids[along][side][first..]).equals(id);
                next.select(second.select(l.f(2.0), l.f(1.0)), zero) + (0.5 + [place[along], -place[along]][side])
            });
            let neighbour = if offset < 0.0 { OWN - step_across } else { OWN + step_across };
            let across = l.load_i(&ids[neighbour][first..]);
            let depth = (before - after).abs() / (before + after) * 0.5;
            let weight = depth / (depth + (0.5 - offset.abs())) * 0.5;
            let weight = (across.equals(id) | across.equals(l.i(ABSENT))).select(zero, weight);
            let color = self.color(l, neighbour, first);
            sum = each!(c in 4 => sum[c] + (color[c] - own[c]) * weight);
        }
        each!(c in 4 => (own[c] + sum[c]).max(zero))
    }
}

#[inline(always)]
fn store_over<L: Lanes>(
    l: L,
    color: [L::F; 4],
    backdrop: [L::F; 4],
    lanes: L::M,
    planes: &mut ColorBlock,
    first: usize,
) {
    for c in 0..4 {
        let over = color[c] + backdrop[c] * (l.f(1.0) - color[3]);
        lanes.select(over, l.load(&planes[c][first..])).store(&mut planes[c][first..]);
    }
}
