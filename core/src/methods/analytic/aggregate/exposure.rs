//! Our refinement of the merge, for pixels whose fragments are all opaque.
//!
//! An aggregate forgets which of its fragments lies where, and how deep. So when it is partly hidden, or something
//! enters its slab, all of its colours lose alike. Here each fragment's own plane decides which of its samples show,
//! and those samples poll its exact area. That needs no colours, so hidden fragments are never shaded.
//!
//! Pixels are in the lanes `P`, and where one pixel's samples are compared, those are in the lanes `L`.

use super::fragment::{PATTERN, SLACK};
use super::merge::nearest_sample;
use super::owners::{PixelDepthBuffer, Planes};
use super::stack::{FragmentWord, Layer, Stack, is_back};
use super::survey::{Survey, Thinned, alike};
use crate::coverage::area::{WHOLE, kept_by};
use crate::coverage::{CENTRE, Cut};
use crate::methods::analytic::lists::Place;
use crate::methods::tile::Tile;
use crate::shading::Part;
use crate::simd::{Floats, Ints, Lanes, MAX_LANES, Mask, Vector, each, low_bits, set_bits};

impl<P: Lanes> Stack<'_, P> {
    /// Queues the pixels at `places`, which have a fragment each, for the canvas. Where `is_sealed` no backdrop shows.
    #[inline(always)]
    pub fn paint<L: Lanes>(&mut self, l: L, places: &[Place], is_sealed: P::M, thinned: Thinned, tile: &mut Tile) {
        let p = self.lanes;
        let survey = self.survey(thinned);
        for lane in set_bits((!survey.is_in_order).bits() & low_bits(places.len()) as u32) {
            self.test_samples(l, lane);
        }
        if !tile.canvas.depth.is_empty() {
            self.output_depths(places, tile);
        }
        if !tile.goal.base {
            return;
        }
        let room = p.i(WHOLE - thinned.painted);
        let polled = self.poll(&survey);
        let total = is_sealed.select(room, polled.min(room));
        self.settle(total - polled, &survey, thinned);
        for lane in set_bits(survey.is_two_sheets.bits()) {
            self.split_at_crossing(lane);
        }
        let mut bare = [0.0; MAX_LANES];
        ((room - total).float() * (1.0 / WHOLE as f32)).store(&mut bare);
        if thinned.any {
            // The sum of a pixel's colours must not depend on when the queue was last emptied.
            tile.finish_painting();
        }
        for (place, bare) in places.iter().zip(bare) {
            let under = each!(c in 4 => tile.canvas.backdrop(place.block)[c][place.pixel] * bare);
            for (plane, channel) in tile.canvas.open(place.block, place.bit()).iter_mut().zip(under) {
                plane[place.pixel] = if thinned.any { plane[place.pixel] + channel } else { channel };
            }
        }
        self.queue_parts(places, tile);
    }

    #[inline(always)]
    fn test_samples<L: Lanes>(&mut self, l: L, lane: usize) {
        let mut owners = PixelDepthBuffer::NONE;
        for (index, layer) in self.layers().enumerate() {
            let fragment = layer.fragment(lane);
            owners.test(l, index, &fragment.plane, fragment.cover.mask);
        }
        for (index, mut layer) in self.layers().enumerate() {
            layer.set_word(FragmentWord::Won, lane, owners.won_by(l, index) as i32);
        }
    }

    #[inline(always)]
    fn output_depths(&mut self, places: &[Place], tile: &mut Tile) {
        let p = self.lanes;
        let (owner, _, is_owned) = self.owners_of(p.i(1 << nearest_sample(CENTRE)));
        let mut depths = [0.0; MAX_LANES];
        is_owned.select(owner.centre.clamp(owner.near, owner.far), p.f(tile.scene.screen.far)).store(&mut depths);
        for (place, depth) in places.iter().zip(depths) {
            tile.canvas.depth[place.block][place.pixel] = depth;
        }
    }

    /// What has won the one sample of each lane's mask: its plane, whether it is seen from behind, and whether any has.
    #[inline(always)]
    fn owners_of(&mut self, sample: P::I) -> (Planes<P>, P::M, P::M) {
        let p = self.lanes;
        let mut owner = planes(&self.layer(0));
        let mut rank = p.i(0);
        for layer in self.layers() {
            let owns = !(layer.ints(FragmentWord::Won) & sample).equals(p.i(0));
            if P::N > 1 || owns.bits() != 0 {
                let its = planes(&layer);
                owner = Planes {
                    centre: owns.select(its.centre, owner.centre),
                    slope: each!(axis in 2 => owns.select(its.slope[axis], owner.slope[axis])),
                    near: owns.select(its.near, owner.near),
                    far: owns.select(its.far, owner.far),
                };
                rank = owns.select(layer.ints(FragmentWord::Rank), rank);
            }
        }
        (owner, is_back(p, rank), !rank.equals(p.i(0)))
    }

    /// Gives each fragment the part of its area that its samples speak for. Returns the sums.
    #[inline(always)]
    fn poll(&mut self, survey: &Survey<P>) -> P::I {
        let p = self.lanes;
        let zero = p.i(0);
        let mut sum = zero;
        for index in 0..self.depth() {
            let layer = self.layer(index);
            let [area, mask, won] =
                each!(k in 3 => layer.ints([FragmentWord::Area, FragmentWord::Mask, FragmentWord::Won][k]));
            let mut shown = area;
            let is_trimmed = !won.equals(mask);
            if is_trimmed.bits() != 0 {
                let share = count_ones::<P>(won).float() / count_ones::<P>(mask).max(p.i(1)).float();
                shown = is_trimmed.select((area.float() * share).truncate(), area);
            }
            let is_tiny = mask.equals(zero) & zero.less_than(area) & !survey.is_one_surface;
            if is_tiny.bits() != 0 {
                let is_hidden = survey.is_behind_twin(&layer) | self.is_hidden_at_nearest_sample(index);
                shown = (is_tiny & is_hidden).select(zero, shown);
            }
            self.layer(index).set(FragmentWord::Shown, shown);
            sum = sum + shown;
        }
        sum
    }

    #[inline(always)]
    fn is_hidden_at_nearest_sample(&mut self, index: usize) -> P::M {
        let p = self.lanes;
        let layer = self.layer(index);
        let ours = planes(&layer);
        let is_back = layer.is_back();
        let point = layer.ints(FragmentWord::Point);
        let nearest = p.gather(
            #[inline(always)]
            |lane| nearest_sample((layer.word(FragmentWord::Point, lane) as u16).to_le_bytes()).into(),
        );
        let (owner, owner_is_back, is_owned) = self.owners_of(p.i(1).shift_left(nearest));
        is_owned & ours.is_hidden_by(p, &owner, point, alike::<P>(is_back, owner_is_back))
    }

    /// Adds `shortfall` to the shown areas, or takes it away, where they are least certain.
    #[inline(always)]
    fn settle(&mut self, mut shortfall: P::I, survey: &Survey<P>, thinned: Thinned) {
        let p = self.lanes;
        let zero = p.i(0);
        let is_off = p.i(SLACK).less_than(shortfall.abs());
        if is_off.bits() != 0 {
            // First those that are partly hidden, by the variance of their polls.
            let mut doubts = p.f(0.0);
            for layer in self.layers() {
                doubts = doubts + doubt(p, &layer);
            }
            let scale = is_off.select(shortfall.float() / doubts.max(p.f(1.0)), p.f(0.0));
            for mut layer in self.layers() {
                let shown = layer.ints(FragmentWord::Shown);
                let settled =
                    (shown + (doubt(p, &layer) * scale).truncate()).clamp(zero, layer.ints(FragmentWord::Area));
                layer.set(FragmentWord::Shown, settled);
                shortfall = shortfall + shown - settled;
            }
        }
        let is_short = p.i(SLACK).less_than(shortfall);
        if is_short.bits() != 0 && !thinned.any {
            // Then the nearest that seemed hidden.
            for mut layer in self.layers() {
                let shown = layer.ints(FragmentWord::Shown);
                let change = shortfall.min(layer.ints(FragmentWord::Area) - shown);
                let change = (is_short & !survey.is_behind_twin(&layer)).select(change, zero);
                layer.set(FragmentWord::Shown, shown + change);
                shortfall = shortfall - change;
            }
        }
        // The farthest that show have the rest.
        for mut layer in self.layers().rev() {
            let shown = layer.ints(FragmentWord::Shown);
            let change = zero.less_than(shown).select(shortfall.max(zero - shown), zero);
            layer.set(FragmentWord::Shown, shown + change);
            shortfall = shortfall - change;
        }
    }

    /// Where two that fill the pixel cross, the crossing is a half-plane with an exact area.
    #[inline(always)]
    fn split_at_crossing(&mut self, lane: usize) {
        let first = self.layer(0).fragment(lane).plane;
        let Some(mut layer) = self.layers().skip(1).find(|layer| layer.word(FragmentWord::Area, lane) != 0) else {
            return;
        };
        let second = layer.fragment(lane).plane;
        let [dx, dy] = each!(axis in 2 => second.slope[axis] - first.slope[axis]);
        let lead = Cut::half_plane([second.centre - first.centre, dx, dy]);
        if lead.value.abs() < lead.reach() {
            let shown = (kept_by(lead) * WHOLE as f32) as i32;
            layer.set_word(FragmentWord::Shown, lane, WHOLE - shown);
            self.layer(0).set_word(FragmentWord::Shown, lane, shown);
        }
    }

    #[inline(always)]
    fn queue_parts(&mut self, places: &[Place], tile: &mut Tile) {
        let zero = self.lanes.i(0);
        for mut layer in self.layers() {
            let shows = zero.less_than(layer.ints(FragmentWord::Shown)).bits() & low_bits(places.len()) as u32;
            let won = layer.ints(FragmentWord::Won);
            for lane in set_bits(shows & (!won.equals(layer.ints(FragmentWord::Mask)) & !won.equals(zero)).bits()) {
                let centroid = PATTERN.centroid((layer.word(FragmentWord::Won, lane) as u32).into());
                layer.set_word(FragmentWord::Point, lane, u16::from_le_bytes(centroid).into());
            }
            for (part, lane) in tile.room_for_parts(P::N).iter_mut().zip(set_bits(shows)) {
                let fragment = layer.fragment(lane);
                let share = layer.word(FragmentWord::Shown, lane) as f32 / WHOLE as f32;
                *part =
                    Part::new(fragment.rank.id(), places[lane].block, places[lane].pixel, share, fragment.cover.point);
            }
            tile.visible.keep_parts(shows.count_ones() as usize);
        }
    }
}

#[inline(always)]
fn planes<P: Lanes>(layer: &Layer<P>) -> Planes<P> {
    Planes {
        centre: layer.floats(FragmentWord::Centre),
        slope: [layer.floats(FragmentWord::SlopeX), layer.floats(FragmentWord::SlopeY)],
        near: layer.floats(FragmentWord::Near),
        far: layer.floats(FragmentWord::Far),
    }
}

#[inline(always)]
fn doubt<P: Lanes>(p: P, layer: &Layer<P>) -> P::F {
    let shown = layer.ints(FragmentWord::Shown);
    let area = layer.ints(FragmentWord::Area);
    shown.float() * (area - shown).float() / area.max(p.i(1)).float()
}

#[inline(always)]
fn count_ones<P: Lanes>(bits: P::I) -> P::I {
    let pairs = bits - (bits >> 1 & 0x5555_5555);
    let fours = (pairs & 0x3333_3333) + (pairs >> 2 & 0x3333_3333);
    (fours + (fours >> 4) & 0x0F0F_0F0F) * 0x0101_0101 >> 24
}
