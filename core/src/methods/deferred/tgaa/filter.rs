//! The filter: gives each sub-pixel the colour of the nearest triangle that claims it, or else an estimate.

use super::bytes::pixel_bytes;
use super::gbuffer::{ABSENT, COLOR, Channel, Claims, GBuffer, OWN, each_neighbour, nearness_at, squared_distance};
use super::runs::{self, Runs};
use crate::coverage::Pattern;
use crate::methods::canvas::Canvas;
use crate::methods::deferred::grid::has_sample;
use crate::methods::tile::Tile;
use crate::simd::{Lanes, Mask, Scalar, Vector, dispatch, each, set_bits};
use crate::support::block::{ColorBlock, PixelSet, vectors};
use crate::support::objects::NOBODY;

/// Within this part of its nearness, two steps of a half float, a pixel's own triangle is level with another and wins.
const LEVEL: f32 = 1.0 / 512.0;

/// Puts `pixels` of a G-buffer that came from the caller on the canvas.
pub(super) fn filter(gbuffer: &GBuffer, pattern: &Pattern, pixels: &PixelSet, tile: &mut Tile) {
    dispatch!(tile.scene.level, l => {
        for (block, pixels) in pixels.iter() {
            let isolated = pixels & unclaimed(&gbuffer.claims[block], pattern);
            let size = pixel_bytes(pattern.count);
            let runs = if isolated != 0 { runs::measure(tile, block, isolated, size) } else { Runs::default() };
            for first in vectors(l, pixels) {
                let lanes = l.mask(u32::from(pixels) >> first);
                let (mean, isolated) = Input::new(l, gbuffer, pattern, &runs, [block, first]).mean(l, lanes);
                put(l, mean, lanes, [block, first], &mut tile.canvas);
                tile.meter.stats.isolated_subpixels += isolated;
            }
        }
    });
}

/// The pixels of a block with a sub-pixel that nobody claims.
#[inline(always)]
fn unclaimed(claims: &Claims, pattern: &Pattern) -> u16 {
    let claimed = |pixel: usize| claims.iter().fold(0, |all, claims| all | claims[pixel]);
    (0..16).fold(0, |pixels, pixel| pixels | u16::from(claimed(pixel) != pattern.all() as i32) << pixel)
}

/// What the filter reads for a vector of pixels, at each of their neighbours.
struct Input<'a, L: Lanes> {
    pattern: &'a Pattern,
    ids: [L::I; 9],
    claims: [L::I; 9],
    nearness: [L::F; 9],
    slopes: [L::I; 9],
    color: [[L::F; 9]; 3],
    runs: [[L::F; 2]; 2],
}

impl<'a, L: Lanes> Input<'a, L> {
    #[inline(always)]
    fn new(l: L, gbuffer: &GBuffer, pattern: &'a Pattern, runs: &Runs, [block, first]: [usize; 2]) -> Self {
        Self {
            pattern,
            ids: gbuffer.around(l, Channel::Id, block, first),
            claims: each_neighbour!(neighbour => l.load_i(&gbuffer.claims[block][neighbour][first..])),
            nearness: gbuffer.floats_around(l, Channel::Nearness, block, first),
            slopes: gbuffer.around(l, Channel::Slopes, block, first),
            color: each!(c in 3 => gbuffer.floats_around(l, COLOR[c], block, first)),
            runs: each!(axis in 2 => each!(side in 2 => l.load(&runs[axis][side][first..]))),
        }
    }

    /// Of the sub-pixels of `lanes`, and how many of those were isolated.
    #[inline(always)]
    fn mean(&self, l: L, lanes: L::M) -> ([L::F; 4], u64) {
        let own = self.color(l, OWN);
        let (settled, claimed) = self.survey(l);
        let mut sum = [l.f(0.0); 4];
        let mut isolated_count = 0;
        for sample in 0..self.pattern.count {
            let mut color = own;
            let is_claimed = has_sample(l, claimed, sample);
            let contested = lanes & is_claimed & !has_sample(l, settled, sample);
            let isolated = lanes & !is_claimed;
            if contested.bits() != 0 {
                color = self.interpolate(l, sample, contested);
            }
            if isolated.bits() != 0 {
                let estimate = self.estimate(l, sample);
                color = each!(c in 4 => isolated.select(estimate[c], color[c]));
                isolated_count += u64::from(isolated.bits().count_ones());
            }
            sum = each!(c in 4 => sum[c] + color[c]);
        }
        let is_even = settled.equals(l.i(self.pattern.all() as i32));
        (each!(c in 4 => is_even.select(own[c], sum[c] * self.pattern.share)), isolated_count)
    }

    /// Premultiplied.
    #[inline(always)]
    fn color(&self, l: L, neighbour: usize) -> [L::F; 4] {
        let is_empty = self.ids[neighbour].equals(l.i(NOBODY)) | self.ids[neighbour].equals(l.i(ABSENT));
        let [red, green, blue] = each!(c in 3 => self.color[c][neighbour]);
        [red, green, blue, is_empty.select(l.f(0.0), l.f(1.0))]
    }

    /// The sub-pixels that the own triangle alone claims, and those that any does.
    #[inline(always)]
    fn survey(&self, l: L) -> (L::I, L::I) {
        let mut rivals = l.i(0);
        let mut claimed = l.i(0);
        for (id, claims) in self.ids.into_iter().zip(self.claims) {
            rivals = rivals | id.equals(self.ids[OWN]).select(l.i(0), claims);
            claimed = claimed | claims;
        }
        (self.claims[OWN] & (rivals ^ l.i(-1)), claimed)
    }

    /// Picks a triangle by coverage and depth, and weights the neighbours with its id by their inverse squared
    /// distance. A pixel's own triangle gives its own colour alone, which keeps textures sharp; so do other lanes than
    /// `lanes`.
    #[inline(always)]
    fn interpolate(&self, l: L, sample: usize, lanes: L::M) -> [L::F; 4] {
        let zero = l.f(0.0);
        let place = self.pattern.pixels(Scalar, sample);
        let ids = &self.ids;
        let mut nearest = l.f(f32::NEG_INFINITY);
        let mut winner = l.i(ABSENT);
        let mut claimants = 0;
        for neighbour in 0..9 {
            let claims = lanes & has_sample(l, self.claims[neighbour], sample);
            let id = ids[neighbour];
            let nearness = nearness_at(l, neighbour, self.nearness[neighbour], self.slopes[neighbour], place)
                * if neighbour == OWN { 1.0 + LEVEL } else { 1.0 };
            let nearness = (!id.equals(l.i(NOBODY))).select(nearness, l.f(f32::MIN));
            let wins = claims & nearest.less_than(nearness);
            nearest = wins.select(nearness, nearest);
            winner = wins.select(id, winner);
            claimants |= u32::from(claims.bits() != 0) << neighbour;
        }
        let foreign = lanes & !winner.equals(ids[OWN]);
        let mut sum = [zero; 4];
        let mut total = zero;
        for neighbour in set_bits(claimants).map(|neighbour| neighbour % 9) {
            let claims = has_sample(l, self.claims[neighbour], sample);
            let counts = claims & ids[neighbour].equals(winner);
            let weight = counts.select(l.f(1.0 / squared_distance(neighbour, place)), zero);
            let color = self.color(l, neighbour);
            sum = each!(c in 4 => sum[c] + color[c] * weight);
            total = total + weight;
        }
        let own = self.color(l, OWN);
        each!(c in 4 => foreign.select(sum[c] / total, own[c]))
    }

    /// The morphological estimate. Along each axis the own id runs for some length before and after the sub-pixel. An
    /// edge beside that run is taken to cut half a pixel deep at its ends and not at all in its middle, and the
    /// neighbour across it counts by how deep that is against the sub-pixel's own distance from it.
    #[inline(always)]
    fn estimate(&self, l: L, sample: usize) -> [L::F; 4] {
        let zero = l.f(0.0);
        let place = self.pattern.pixels(Scalar, sample);
        let ids = &self.ids;
        let id = ids[OWN];
        let own = self.color(l, OWN);
        let mut sum = [zero; 4];
        for along in 0..2 {
            let step_across = [3, 1][along];
            let offset = place[1 - along];
            let [before, after] =
                each!(side in 2 => self.runs[along][side] + (0.5 + [place[along], -place[along]][side]));
            let neighbour = if offset < 0.0 { OWN - step_across } else { OWN + step_across };
            let across = ids[neighbour];
            let depth = (before - after).abs() / (before + after) * 0.5;
            let weight = depth / (depth + (0.5 - offset.abs())) * 0.5;
            let weight = (across.equals(id) | across.equals(l.i(ABSENT))).select(zero, weight);
            let color = self.color(l, neighbour);
            sum = each!(c in 4 => sum[c] + (color[c] - own[c]) * weight);
        }
        each!(c in 4 => (own[c] + sum[c]).max(zero))
    }
}

/// Puts premultiplied colours, over the backdrop, in `lanes` of the vector of a block's pixels that starts with
/// `first`.
#[inline(always)]
pub(super) fn put<L: Lanes>(l: L, color: [L::F; 4], lanes: L::M, [block, first]: [usize; 2], canvas: &mut Canvas) {
    let drawn = ((lanes & l.f(0.0).less_than(color[3])).bits() << first) as u16;
    if canvas.drawn.get(block) | drawn != 0 {
        let color = over(l, color, canvas.backdrop(block), first);
        store(l, color, lanes, canvas.open(block, drawn), first);
    }
}

#[inline(always)]
pub(super) fn over<L: Lanes>(l: L, color: [L::F; 4], backdrop: &ColorBlock, first: usize) -> [L::F; 4] {
    let bare = (l.f(1.0) - color[3]).max(l.f(0.0));
    each!(c in 4 => color[c] + l.load(&backdrop[c][first..]) * bare)
}

#[inline(always)]
pub(super) fn store<L: Lanes>(l: L, color: [L::F; 4], lanes: L::M, planes: &mut ColorBlock, first: usize) {
    for c in 0..4 {
        lanes.select(color[c], l.load(&planes[c][first..])).store(&mut planes[c][first..]);
    }
}
