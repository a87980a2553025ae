//! The depth test and the blend of an ordered draw, on aggregates.

use super::fragment::{PATTERN, SAMPLES};
use super::layers::Layers;
use super::merge::{Aggregate, mix, reach};
use crate::coverage::area::WHOLE;
use crate::description::draw::Draw;
use crate::methods::blend::Blender;
use crate::methods::depth::DepthState;
use crate::methods::plane::Rank;
use crate::simd::{FastMinMax, Lanes, Mask, Scalar, Vector, dispatch, each};

impl Layers {
    /// Blends `source`, whose colour has straight alpha, on the layers that it passes against. Without a depth write it
    /// tints them; with one it becomes a layer of the blended colour. Leaves one more layer at most.
    pub(super) fn blend_in(&mut self, source: &Aggregate, draw: &Draw, backdrop: Aggregate, blender: Blender) {
        let shows_backdrop = self.limit() == f32::INFINITY;
        self.items[self.len] = backdrop;
        let density = if source.is_full() { 1.0 } else { source.density() };
        let mut hidden = 0;
        let mut room = WHOLE as f32;
        // What it passes against: the samples, their area and their mean colour.
        let mut mask = 0;
        let mut area = 0.0;
        let mut under = [0.0; 4];
        for index in 0..self.len + usize::from(shows_backdrop) {
            let layer = self.items[index];
            let seen = layer.mask & !hidden;
            let polled = if seen == 0 { layer.mask } else { seen };
            let passed = polled & source.mask & self.passing(source, DepthState::of(draw), &layer);
            let share = (passed.count_ones() as f32 / polled.count_ones() as f32 * density).fast_min(1.0);
            let seen_area = layer.area as f32 * seen.count_ones() as f32 / layer.mask.count_ones() as f32;
            let seen_area = if layer.is_full() { room } else { seen_area.fast_min(room) };
            hidden |= layer.samples();
            room -= seen_area;
            if passed != 0 && !draw.depth_write {
                let blended = blender.blend(Scalar, source.color, layer.color);
                self.items[index].color = each!(c in 4 => mix(layer.color[c], blended[c], share));
                self.len = self.len.max(index + 1);
            } else if seen_area * share > 0.0 {
                mask |= passed;
                area += seen_area * share;
                under = each!(c in 4 => mix(under[c], layer.color[c], seen_area * share / area));
            }
        }
        if area >= 1.0 {
            let color = blender.blend(Scalar, source.color, under);
            let new = Aggregate { color, area: ((area + 0.5) as i32).min(WHOLE), mask, ..*source };
            if !DepthState::of(draw).is_strictly_nearer() {
                self.remove_samples(&new);
            }
            self.insert(Aggregate { rank: Rank::NOBODY, ..new });
        }
    }

    /// Makes way for a layer that may lie behind those that it replaces.
    fn remove_samples(&mut self, new: &Aggregate) {
        self.retain(|layer| {
            let lost = new.area * (layer.mask & new.mask).count_ones() as i32 / new.mask.count_ones() as i32;
            layer.area -= lost;
            layer.mask &= !new.samples();
            layer.area > 0 && layer.mask != 0
        });
    }

    /// Planes that were joined from the same triangles in another order differ a little, and count as level.
    fn passing(&self, source: &Aggregate, state: DepthState, layer: &Aggregate) -> u32 {
        let slabs = if state.is_strictly_nearer() { 0.0 } else { source.thickness.fast_min(layer.thickness) };
        let tolerance = reach(source.plane.slope).fast_min(reach(layer.plane.slope)) * (1.0 / 128.0) + slabs;
        let mut passed = 0;
        dispatch!(self.level, l => {
            for first in l.steps::<SAMPLES>(SAMPLES) {
                let at = PATTERN.pixels(l, first);
                let zero = l.f(0.0);
                let behind = source.plane.depth(l, at) - layer.plane.depth(l, at);
                passed |= state.passes(l, behind.abs().less_than(l.f(tolerance)).select(zero, behind), zero).bits() << first;
            }
        });
        passed
    }
}
