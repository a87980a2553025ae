//! The attributes of a field where a fragment of a known patch is shaded.

use super::tables::{Tables, height};
use super::trace::Patch;
use super::view::{Ray, View};
use super::{Cell, Point};
use crate::geometry::Scene;
use crate::simd::{FastMinMax, each};
use crate::support::objects::{Id, Object};

/// How many patches from its own a fragment may be shaded: its ray went through another part of the pixel.
const STRAY: f64 = 1.5;

pub(crate) struct FieldSurface<'a> {
    tables: Tables<'a>,
    view: View,
    first: usize,
}

/// In object space.
pub(crate) struct SurfacePoint {
    pub position: [f32; 3],
    /// Smooth across patches, and on the side that is seen.
    pub normal: [f32; 3],
    /// Of x and z, for a pixel to the right and down.
    pub derivatives: [[f32; 2]; 2],
}

impl<'a> FieldSurface<'a> {
    pub fn new(scene: &Scene, object: &Object<'a>) -> Option<Self> {
        let tables = Tables::new(object.draw.height_field()?);
        Some(Self { view: View::new(scene, object, tables.patches)?, tables, first: object.first })
    }

    /// Where the ray through `pixel` meets the patch, or comes nearest to it.
    pub fn at(&self, id: Id, pixel: [f32; 2], wants_derivatives: bool) -> SurfacePoint {
        let patches = self.tables.patches;
        let index = id.number() - self.first;
        let from_below = id.is_back();
        let cell = [index % patches[0], index / patches[0]];
        let pixel = pixel.map(f64::from);
        let patch = Patch::new(&self.tables, cell);
        let ray = self.view.ray(pixel);
        let middle = [cell[0] as f64 + 0.5, 0.0, cell[1] as f64 + 0.5];
        let (middle_height, middle_normal) = patch.over(middle);
        let to_plane = |ray: &Ray, point: Point, normal: Point| {
            (0..3).map(|n| (point[n] - ray.origin[n]) * normal[n]).sum::<f64>()
                / (0..3).map(|n| ray.direction[n] * normal[n]).sum::<f64>()
        };
        let abreast = to_plane(&ray, [middle[0], middle_height, middle[2]], ray.direction);
        let further = patch
            .crossings(ray.at(abreast), ray.direction)
            .map_or_else(|nearest| nearest, |both| both[usize::from(from_below)]);
        let met = ray.at(abreast + further);
        let [x, z] = [0, 1].map(|axis| {
            let within_reach = met[2 * axis].max(middle[2 * axis] - 0.5 - STRAY).min(middle[2 * axis] + 0.5 + STRAY);
            within_reach.max(0.0).min(patches[axis] as f64)
        });

        let cell = [(x as usize).min(patches[0] - 1), (z as usize).min(patches[1] - 1)];
        let point = [x, Patch::new(&self.tables, cell).over([x, 0.0, z]).0, z];
        let [slope_x, slope_z] = self.smooth_slopes(cell, [x - cell[0] as f64, z - cell[1] as f64]);
        let side = if from_below { -1.0 } else { 1.0 };
        let derivatives = [[1.0, 0.0], [0.0, 1.0]].map(|[right, down]| {
            if !wants_derivatives {
                return [0.0; 2];
            }
            let rays = [ray, self.view.ray([pixel[0] + right / 16.0, pixel[1] + down / 16.0])];
            let [from, to] = rays.map(|ray| ray.at(to_plane(&ray, point, middle_normal)));
            [0, 1].map(|axis| {
                ((16.0 * (to[2 * axis] - from[2 * axis]) / patches[axis] as f64) as f32).fast_clamp(-1.0, 1.0)
            })
        });
        SurfacePoint {
            position: [x / patches[0] as f64, point[1], z / patches[1] as f64].map(|value| value as f32),
            normal: [-slope_x * patches[0] as f64, 1.0, -slope_z * patches[1] as f64]
                .map(|value| (value * side) as f32),
            derivatives,
        }
    }

    /// Central differences at a patch's corners, blended bilinearly.
    fn smooth_slopes(&self, cell: Cell, within: [f64; 2]) -> [f64; 2] {
        let [xs, zs] = each!(axis in 2 => {
            [cell[axis].saturating_sub(1), cell[axis], cell[axis] + 1, (cell[axis] + 2).min(self.tables.patches[axis])]
        });
        let at = |x: usize, z: usize| f64::from(height(&self.tables.heights, [xs[x], zs[z]]));
        let per_step = |lines: [usize; 4], n: usize| if lines[n + 2] - lines[n] == 2 { 0.5 } else { 1.0 };
        let mut slopes = [0.0; 2];
        for [x, z] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let weight = [1.0 - within[0], within[0]][x] * [1.0 - within[1], within[1]][z];
            slopes[0] += (at(x + 2, z + 1) - at(x, z + 1)) * per_step(xs, x) * weight;
            slopes[1] += (at(x + 1, z + 2) - at(x + 1, z)) * per_step(zs, z) * weight;
        }
        slopes
    }
}
