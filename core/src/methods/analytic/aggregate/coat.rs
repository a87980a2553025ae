//! The depth test and the blend of an ordered draw, on aggregates.

use super::fragment::{PATTERN, SAMPLES};
use super::layers::Layers;
use super::merge::{Aggregate, mix, reach};
use crate::coverage::area::WHOLE;
use crate::methods::blend::{blend, passes};
use crate::vocabulary::draw::{DepthTest, Draw};
use crate::vocabulary::lanes::{Lanes, Mask, Scalar, Vector, dispatch, each};
use crate::vocabulary::objects::NOBODY;

impl Layers {
    /// Lays `coat`, whose colour has straight alpha, on the layers that it passes against. Without a depth write it
    /// tints them; with one it becomes a layer of the blended colour. Leaves one more layer at most.
    pub(super) fn coat(&mut self, coat: &Aggregate, draw: &Draw, backdrop: Aggregate, ceiling: f32) {
        let shows_backdrop = self.limit() == f32::INFINITY;
        self.items[self.len] = backdrop;
        let density = if coat.is_full() { 1.0 } else { coat.density() };
        let (mut hidden, mut room) = (0, WHOLE as f32);
        // What it passes against: the samples, their area and their mean colour.
        let (mut mask, mut area, mut under) = (0, 0.0, [0.0; 4]);
        for index in 0..self.len + usize::from(shows_backdrop) {
            let layer = self.items[index];
            let seen = layer.mask & !hidden;
            let polled = if seen == 0 { layer.mask } else { seen };
            let passed = polled & coat.mask & self.passing(coat, draw.depth_test, &layer);
            let share = (passed.count_ones() as f32 / polled.count_ones() as f32 * density).lower(1.0);
            let seen_area = layer.area as f32 * seen.count_ones() as f32 / layer.mask.count_ones() as f32;
            let seen_area = if layer.is_full() { room } else { seen_area.lower(room) };
            (hidden, room) = (hidden | layer.samples(), room - seen_area);
            if passed != 0 && !draw.depth_write {
                let blended = blend(Scalar, draw.blend, ceiling, coat.color, layer.color);
                self.items[index].color = each!(c in 4 => mix(layer.color[c], blended[c], share));
                self.len = self.len.max(index + 1);
            } else if seen_area * share > 0.0 {
                (mask, area) = (mask | passed, area + seen_area * share);
                under = each!(c in 4 => mix(under[c], layer.color[c], seen_area * share / area));
            }
        }
        if area >= 1.0 {
            let color = blend(Scalar, draw.blend, ceiling, coat.color, under);
            let new = Aggregate { color, area: ((area + 0.5) as i32).min(WHOLE), mask, ..*coat };
            if draw.depth_test != DepthTest::Nearer {
                self.remove_samples(&new);
            }
            self.insert(Aggregate { rank: NOBODY, ..new });
        }
    }

    /// Makes way for a layer that may lie behind those that it replaces.
    fn remove_samples(&mut self, new: &Aggregate) {
        self.retain(|layer| {
            let lost = new.area * (layer.mask & new.mask).count_ones() as i32 / new.mask.count_ones() as i32;
            (layer.area, layer.mask) = (layer.area - lost, layer.mask & !new.samples());
            layer.area > 0 && layer.mask != 0
        });
    }

    /// Planes that were joined from the same triangles in another order differ a little, and count as level.
    fn passing(&self, coat: &Aggregate, test: DepthTest, layer: &Aggregate) -> u32 {
        let slabs = if test == DepthTest::Nearer { 0.0 } else { coat.thickness.lower(layer.thickness) };
        let tolerance = reach(coat.plane.slope).lower(reach(layer.plane.slope)) * (1.0 / 128.0) + slabs;
        let mut passed = 0;
        dispatch!(self.level, l => {
            for first in l.steps::<SAMPLES>(SAMPLES) {
                let (at, zero) = (PATTERN.pixels(l, first), l.f(0.0));
                let behind = coat.plane.depth(l, at) - layer.plane.depth(l, at);
                passed |= passes(l, test, zero.when(behind.magnitude().below(l.f(tolerance)), behind), zero).bits() << first;
            }
        });
        passed
    }
}
