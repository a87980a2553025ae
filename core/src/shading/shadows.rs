//! Shadow maps under Phong lighting, with the usual filter of 2x2 texels.

use super::batch::Batch;
use super::sampler::mix;
use super::varyings::{NORMAL, POSITION};
use crate::description::image::Format;
use crate::description::lights::{Light, ShadowMap};
use crate::geometry::{Scene, Screen};
use crate::simd::{BATCH, Floats, Ints, Lanes, Mask, Row, Vector, dispatch, each};
use crate::support::algebra::transform;
use crate::support::color::{fetch, fetch_pairs};

/// Points as a light sees them.
#[derive(Clone, Copy)]
pub(super) struct MapPoints<L: Lanes> {
    /// From 0 to 1 across the map and down it.
    pub place: [L::F; 2],
    /// With the bias, and times the screen's `depth_sign`.
    pub depth: L::F,
    /// Those outside the light's view are lit.
    pub is_within: L::M,
}

impl Batch {
    /// Fills `strengths` with the share of a light that arrives. Returns false if all of it reaches every fragment.
    #[inline(always)]
    pub fn find_strengths(&self, scene: &Scene, light: &Light, len: usize, strengths: &mut Row) -> bool {
        #[cfg(feature = "materials")]
        if light.cone.is_some() || light.shadow.is_some_and(|map| map.filter_radius > 0) {
            strengths.fill(1.0);
            self.dim(scene, light, len, strengths);
            return true;
        }
        light.shadow.is_some_and(|map| self.filter_shadow(scene, map, len, strengths))
    }

    /// A vector of the batch's fragments, moved along their normals.
    #[inline(always)]
    pub fn on_map<L: Lanes>(&self, l: L, screen: &Screen, map: &ShadowMap, at: usize) -> MapPoints<L> {
        let [position, normal] = each!(k in 2 => self.load(l, [POSITION, NORMAL][k].start, at));
        let [x, y, z] = each!(c in 3 => position[c] + normal[c] * map.normal_offset);
        let [x, y, z, w] = transform(l, &map.view_projection, [x, y, z, l.f(1.0)]);
        MapPoints {
            place: each!(axis in 2 => [x, y][axis] / w * 0.5f32.copysign(screen.scale[axis]) + 0.5),
            depth: screen.window_depth::<L>(z / w * screen.depth_sign) * screen.depth_sign - map.bias,
            is_within: x.abs().less_than(w) & y.abs().less_than(w) & z.at_most(w) & (w * screen.least_z).at_most(z),
        }
    }

    /// The share of the four nearest texels that each fragment is not behind, weighted bilinearly.
    /// Returns false if a late map has no depths.
    #[inline(never)]
    fn filter_shadow(&self, scene: &Scene, map: &ShadowMap, len: usize, strengths: &mut Row) -> bool {
        let Some(map) = &map.awaited() else { return false };
        dispatch!(scene.level, l => self.compare_with_map(l, &{ scene.screen }, map, len, strengths));
        true
    }

    /// In two loops, so that the divisions and the loads of many vectors overlap.
    #[inline(always)]
    fn compare_with_map<L: Lanes>(&self, l: L, screen: &Screen, map: &ShadowMap, len: usize, strengths: &mut Row) {
        let image = &map.depth;
        let row_bytes = if image.height > 1 { image.stride as i32 } else { 0 };
        let mut offsets = [0; BATCH];
        let mut weights = [[0.0; BATCH]; 2];
        let mut within = 0;
        for at in l.steps::<BATCH>(len) {
            let points = self.on_map(l, screen, map, at);
            let [column, row] = each!(axis in 2 => {
                let size = image.size()[axis] as f32;
                let place = (points.place[axis] * size - 0.5).clamp(l.f(0.0), l.f(size - 1.0));
                let before = place.truncate().min(l.i((size as i32 - 2).max(0)));
                (place - before.float()).store(&mut weights[axis][at..]);
                before
            });
            ((column << 2) + row * row_bytes + image.row_start(0) as i32).store(&mut offsets[at..]);
            points.depth.store(&mut strengths[at..]);
            within |= u64::from(points.is_within.bits()) << at;
        }
        for at in l.steps::<BATCH>(len) {
            let depth = l.load(&strengths[at..]);
            let [across, down] = each!(axis in 2 => l.load(&weights[axis][at..]));
            let mut rows = [l.f(0.0); 2];
            for (row, share) in rows.iter_mut().enumerate() {
                let offsets = l.load_i(&offsets[at..]) + row as i32 * row_bytes;
                let stored = if image.width > 1 {
                    fetch_pairs(l, image.bytes, offsets)
                } else {
                    [fetch(l, image.bytes, Format::Grey32Float, offsets)[0]; 2]
                };
                let is_lit = each!(k in 2 => depth.at_most(stored[k].as_floats() * screen.depth_sign));
                let lit = each!(k in 2 => is_lit[k].select(l.f(1.0), l.f(0.0)));
                *share = mix::<L>(lit[0], lit[1], across);
            }
            l.mask((within >> at) as u32)
                .select(mix::<L>(rows[0], rows[1], down), l.f(1.0))
                .store(&mut strengths[at..]);
        }
    }
}
