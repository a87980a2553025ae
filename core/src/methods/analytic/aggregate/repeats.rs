//! A second pass over the same triangles, as after a depth pre-pass.
//!
//! A layer has one plane for many triangles, so no comparison of planes finds one of them level with it. Instead a
//! fragment *repeats* a layer that it may have been a part of. All of a draw's repeats gather in one run, since a layer
//! that was tinted piece by piece would keep some of its old colour.

use super::layers::{Layers, Run};
use super::merge::{Aggregate, distance, mix, reach};
use crate::description::draw::{DepthTest, Draw};
use crate::geometry::{Flags, Scene};
use crate::methods::blend::Blender;
use crate::simd::{FastMinMax, Scalar, each};

/// Whether a draw may be such a second pass.
#[inline(always)]
pub(super) fn may_repeat(draw: &Draw) -> bool {
    draw.is_ordered() && matches!(draw.depth_test, DepthTest::Equal | DepthTest::NearerOrEqual)
}

impl Layers {
    /// Notes which layers a fragment of a draw that [`may_repeat`] repeats. `None` if it cannot pass its depth test.
    pub(super) fn with_repeats(&self, mut fragment: Run, scene: &Scene) -> Option<Run> {
        let piece = &mut fragment.surface;
        let must_be_level = scene.objects.draws[Flags(fragment.flags).draw()].depth_test == DepthTest::Equal;
        if piece.plane.near > self.limit() {
            return None;
        }
        for (index, layer) in self.all().iter().enumerate() {
            let lies_on_it = if must_be_level {
                piece.tiny != 0 || piece.mask & layer.mask != 0
            } else {
                piece.samples() & !layer.mask == 0 && piece.area <= layer.area
            };
            piece.repeats |= u16::from(lies_on_it && may_hold(layer, piece)) << index;
        }
        // The backdrop is no layer, and is left to the comparison of planes.
        if piece.plane.far >= scene.screen.far {
            piece.repeats = 0;
        } else if must_be_level && piece.repeats == 0 {
            return None;
        }
        Some(fragment)
    }

    /// Blends a run of repeats on the layers that they repeat.
    pub(super) fn tint_repeated(&mut self, source: &Aggregate, blender: Blender) {
        let mut hidden = 0;
        for (index, layer) in self.items[..self.len].iter_mut().enumerate() {
            let seen = layer.mask & !hidden;
            let polled = if seen == 0 { layer.mask } else { seen };
            hidden |= layer.samples();
            if source.repeats >> index & 1 != 0 {
                let passed = (polled & source.mask).count_ones() as f32 / polled.count_ones() as f32;
                let share = if passed == 1.0 { 1.0 } else { passed * source.density() };
                let blended = blender.blend(Scalar, source.color, layer.color);
                layer.color = each!(c in 4 => mix(layer.color[c], blended[c], share));
            }
        }
    }
}

/// Whether a piece lies within a layer's depths, and near enough to its plane for the thickness that it would have
/// added.
fn may_hold(layer: &Aggregate, piece: &Aggregate) -> bool {
    let whole = &layer.plane;
    let part = &piece.plane;
    let range = whole.far - whole.near;
    // A packed layer keeps eight bits of its range and of its slopes.
    let rounding = whole.far.abs() * (4.0 * f32::EPSILON) + (range + reach(whole.slope)) * (1.0 / 64.0);
    // A full layer's range ends where it hides all.
    let farthest = if layer.is_full() { part.near } else { part.far };
    let weight = (piece.area as f32 / layer.area as f32).fast_min(1.0);
    let bend = (distance(whole, part).fast_min(range) - rounding) * weight;
    (whole.near - rounding <= part.near)
        & (farthest <= whole.far + rounding)
        & (bend <= 3.0 * layer.thickness + range * (1.0 / 256.0))
}
