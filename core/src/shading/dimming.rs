//! What keeps a light from a fragment: a spot light's cone, and a shadow map with a filter of any width.

use super::batch::Batch;
use super::shadows::MapPoints;
use super::varyings::POSITION;
use crate::description::image::Format;
use crate::description::lights::{Cone, Light, ShadowMap};
use crate::geometry::{Scene, Screen};
use crate::simd::{BATCH, Floats, Ints, Lanes, Level, Mask, Row, Scalar, Vector, dispatch, each};
use crate::support::algebra::{dot, inverse_length, normalized, rescaled};
use crate::support::color::{fetch, fetch_pairs};

impl Batch {
    /// Multiplies `strengths` by the share of the light that arrives.
    #[inline(never)]
    pub fn dim(&self, scene: &Scene, light: &Light, len: usize, strengths: &mut Row) {
        if let Some(cone) = light.cone {
            self.dim_by_cone(scene.level, light.position, cone, len, strengths);
        }
        let Some(map) = &light.shadow.and_then(ShadowMap::awaited) else { return };
        dispatch!(scene.level, l => {
            for at in l.steps::<BATCH>(len) {
                let strength = l.load(&strengths[at..]);
                if l.f(0.0).less_than(strength).bits() != 0 {
                    let points = self.on_map(l, &scene.screen, map, at);
                    (strength * unshadowed(l, &scene.screen, map, points)).store(&mut strengths[at..]);
                }
            }
        });
    }

    fn dim_by_cone(&self, level: Level, apex: [f32; 3], cone: Cone, len: usize, strengths: &mut Row) {
        let direction = normalized(Scalar, rescaled(Scalar, cone.direction));
        let rim = libm::cosf(cone.outer_angle);
        let slope = 1.0 / (libm::cosf(cone.inner_angle) - rim).max(0.001);
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(len) {
                let position = self.load(l, POSITION.start, at);
                let ramp = (cosine(l, each!(c in 3 => position[c] - apex[c]), direction) - rim) * slope;
                let ramp = ramp.clamp(l.f(0.0), l.f(1.0));
                (l.load(&strengths[at..]) * (ramp * ramp)).store(&mut strengths[at..]);
            }
        });
    }
}

#[inline(always)]
fn cosine<L: Lanes>(l: L, ray: [L::F; 3], unit: [f32; 3]) -> L::F {
    dot::<L>(ray, each!(c in 3 => l.f(unit[c]))) * inverse_length(l, ray)
}

/// The share of a square of texels that a point is not behind. Its side is odd, so it cuts the outermost texels.
#[inline(always)]
fn unshadowed<L: Lanes>(l: L, screen: &Screen, map: &ShadowMap, points: MapPoints<L>) -> L::F {
    let image = &map.depth;
    let zero = l.f(0.0);
    let one = l.f(1.0);
    let radius = map.filter_radius.min(image.width.min(image.height).saturating_sub(2) / 2) as i32;
    let MapPoints { place, depth, is_within } = points;
    let [(left, across), (top, down)] = each!(axis in 2 => {
        let size = image.size()[axis] as i32;
        let place = (place[axis] * size as f32 - 0.5).clamp(l.f(radius as f32), l.f((size - 1 - radius) as f32));
        let before = place.truncate().min(l.i((size - 2 - radius).max(0)));
        (before - radius, place - before.float())
    });
    let stride = if image.height > 1 { image.stride as i32 } else { 0 };
    let first = (left << 2) + top * stride + image.row_start(0) as i32;
    let last_row = 2 * radius + 1;
    let mut sum = zero;
    for row in 0..last_row + 1 {
        let mut row_sum = zero;
        for pair in 0..radius + 1 {
            let offsets = first + (row * stride + 8 * pair);
            let stored = if image.width > 1 {
                fetch_pairs(l, image.bytes, offsets)
            } else {
                [fetch(l, image.bytes, Format::Grey32Float, offsets)[0]; 2]
            };
            let widths = [if pair == 0 { one - across } else { one }, if pair == radius { across } else { one }];
            for k in 0..2 {
                row_sum = row_sum + depth.at_most(stored[k].as_floats() * screen.depth_sign).select(widths[k], zero);
            }
        }
        let height = if row == 0 {
            one - down
        } else if row == last_row {
            down
        } else {
            one
        };
        sum = sum + row_sum * height;
    }
    is_within.select(sum * (1.0 / (last_row * last_row) as f32), one)
}
