//! The attributes and barycentric equations of a run of visible triangles of one object.
//!
//! Barycentrics come from the unclipped vertices in homogeneous form, so clipping cannot change a colour.

use bytemuck::{Pod, Zeroable};

use super::order::Visible;
use super::varyings::{COLOR, EXTRA, NORMAL, Needs, PIXEL, POSITION, UV, VARYINGS};
use crate::description::draw::Winding;
use crate::description::image::MAX_SIDE;
use crate::description::matrix::Matrix;
use crate::description::shader::Attributes;
use crate::description::shape::Shape;
use crate::geometry::{Scene, fetch, fetch_positions, gather_indices, row_slices, widened};
use crate::simd::{BATCH, Floats, Ints, Lanes, Mask, Row, Vector, dispatch, each, set_bits};
use crate::support::algebra::{cross, determinant, dot, for_normals, rescaled, transform_shared};
use crate::support::objects::{Id, Object};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Corners {
    /// At the first corner, and how the other two differ from it.
    pub varyings: [[Row; VARYINGS]; 3],
    /// A point near the triangle, in pixels. Equations about it lose no precision to a small triangle's place.
    pub anchor: [Row; 2],
    /// For each corner, `a`, `b` and `c` of `a·x + b·y + c`: its barycentric times a factor that is positive inside.
    pub weights: [[Row; 3]; 3],
    /// For a caller's shader: `a`, `b` and `c` of the depth that a depth buffer would hold, and the bits of
    /// `primitive << 1 | is_back`.
    pub depth: [Row; 3],
    pub primitive: Row,
    pub ids: Row<Id>,
    indices: [Row<i32>; 3],
}

/// Each corner's position in object space.
pub(super) type PositionRows = [[Row; 4]; 3];

impl Corners {
    /// Returns a bit for each triangle all over which the attributes that it `needs` are the same. `positions` is room to
    /// work in.
    pub fn load(
        &mut self,
        scene: &Scene,
        object: &Object,
        triangles: &[Visible],
        needs: Needs,
        positions: &mut PositionRows,
    ) -> u64 {
        debug_assert!((1..=BATCH).contains(&triangles.len()));
        let level = scene.level;
        let draw = object.draw;
        let len = triangles.len().min(BATCH);
        let needs = if draw.attribute_shader.is_some() { Needs::ALL } else { needs.without(Needs::constant_in(draw)) };
        dispatch!(level, _l => {
            for (id, triangle) in self.ids.iter_mut().zip(&triangles[..len]) {
                *id = triangle.id;
            }
            gather_indices(&draw.mesh, len, |index| self.ids[index].number() - object.first, &mut self.indices);
        });
        let first_extra = if let Shape::Curves(curves) = &draw.shape { Some(curves) } else { draw.mesh.extras.first() };
        let second_extra = draw.mesh.extras.get(1);
        #[cfg(feature = "materials")]
        let first_extra = if draw.has_tangents() { draw.mesh.tangents.as_ref() } else { first_extra };
        #[cfg(feature = "materials")]
        let second_extra = second_extra.or(draw.second_uvs());
        let streams = [
            (NORMAL, draw.mesh.normals.as_ref(), None),
            (COLOR, draw.mesh.colors.as_ref(), Some(1.0)),
            (UV, draw.mesh.uvs.as_ref(), Some(0.0)),
            (EXTRA.start..EXTRA.start + 4, first_extra, Some(0.0)),
            (EXTRA.start + 4..EXTRA.end, second_extra, Some(0.0)),
        ];
        for k in 0..3 {
            fetch_positions(level, object, &self.indices[k], len, &mut positions[k]);
            for (rows, stream, default) in streams.iter().filter(|(rows, ..)| needs.any(rows.clone())) {
                let rows = &mut self.varyings[k][rows.clone()];
                match (stream, default) {
                    (Some(stream), _) => fetch(level, stream, &self.indices[k], len, rows),
                    (None, Some(default)) => rows.as_flattened_mut().fill(*default),
                    (None, None) => {}
                }
            }
        }

        let to_clip = scene.object_to_clip(object);
        dispatch!(level, l => {
            self.find_weights(l, scene, object, &to_clip, positions, (len, needs));
            self.move_to_world(l, scene, object, positions, len, needs);
        });
        #[cfg(feature = "materials")]
        if needs.any(EXTRA.start..EXTRA.start + 4) && draw.has_tangents() {
            self.find_tangents(level, object, len, needs);
        }
        if let Some(shader) = draw.attribute_shader {
            for (indices, rows) in self.indices.iter().zip(&mut self.varyings) {
                let [x, y, z, nx, ny, nz, red, green, blue, alpha, u, v, extra @ ..] = row_slices(rows, len);
                let index = bytemuck::cast_slice(&indices[..len]);
                let instance = object.instance;
                let position = [x, y, z];
                let normal = [nx, ny, nz];
                let color = [red, green, blue, alpha];
                shader(&mut Attributes { index, instance, position, normal, color, uv: [u, v], extra });
            }
        }
        dispatch!(level, l => self.take_differences(l, len, needs))
    }

    #[inline(always)]
    fn find_weights<L: Lanes>(
        &mut self,
        l: L,
        scene: &Scene,
        object: &Object,
        to_clip: &Matrix,
        positions: &PositionRows,
        (len, needs): (usize, Needs),
    ) {
        let screen = &scene.screen_of(object.draw);
        let is_widened = object.draw.mesh.is_widened();
        for at in l.steps::<BATCH>(len) {
            let clip = each!(k in 3 => transform_shared(l, to_clip, each!(c in 4 => l.load(&positions[k][c][at..]))));
            let numbers = (l.load_i(&self.ids[at..]) >> 1) - (object.first as i32 + 1);
            let clip = if is_widened { widened(l, screen, object.draw, numbers, clip) } else { clip };
            let largest = each!(k in 3 => clip[k][0].abs().max(clip[k][1].abs()).max(clip[k][3].abs()));
            let unit = l.f(1.0) / largest[0].max(largest[1]).max(largest[2]);
            let w = each!(k in 3 => clip[k][3] * unit);
            let inverse_w = l.f(1.0) / clip[0][3];
            let [x, y] = each!(axis in 2 => {
                let scale = screen.scale[axis] / 256.0;
                let centre = screen.centre[axis].in_pixels();
                let anchor = (clip[0][axis] * inverse_w * scale + centre).clamp(l.f(0.0), l.f(MAX_SIDE as f32));
                anchor.store(&mut self.anchor[axis][at..]);
                each!(k in 3 => clip[k][axis] * unit * scale - w[k] * (anchor - centre))
            });
            let corners = each!(k in 3 => [x[k], y[k], w[k]]);
            let mut weights = each!(k in 3 => cross::<L>(corners[(k + 1) % 3], corners[(k + 2) % 3]));
            let is_flipped = dot::<L>(corners[0], weights[0]).less_than(l.f(0.0));
            if is_widened {
                // The first and the third corner are one vertex. As one, they are right all across the line.
                weights = [each!(term in 3 => weights[0][term] + weights[2][term]), weights[1], [l.f(0.0); 3]];
            }
            if needs.any(PIXEL) {
                // The weights' sum over w is the same all over a triangle.
                let scale = unit / dot::<L>(w, each!(k in 3 => weights[k][2])) * (1.0 / (1.0 - screen.least_z));
                let z = each!(k in 3 => (clip[k][2] - clip[k][3] * screen.least_z) * scale);
                for term in 0..3 {
                    dot::<L>(z, each!(k in 3 => weights[k][term])).store(&mut self.depth[term][at..]);
                }
                let primitive = numbers >> u32::from(is_widened) << 1 | l.load_i(&self.ids[at..]) & 1;
                primitive.as_floats().store(&mut self.primitive[at..]);
            }
            for k in 0..3 {
                for term in 0..3 {
                    is_flipped.select(-weights[k][term], weights[k][term]).store(&mut self.weights[k][term][at..]);
                }
            }
        }
    }

    #[inline(always)]
    fn move_to_world<L: Lanes>(
        &mut self,
        l: L,
        scene: &Scene,
        object: &Object,
        positions: &PositionRows,
        len: usize,
        needs: Needs,
    ) {
        let draw = object.draw;
        for row in COLOR.filter(|&row| needs.any(row..row + 1) && draw.color[row - COLOR.start] != 1.0) {
            for rows in &mut self.varyings {
                for at in l.steps::<BATCH>(len) {
                    (l.load(&rows[row][at..]) * draw.color[row - COLOR.start]).store(&mut rows[row][at..]);
                }
            }
        }
        if !needs.any(POSITION.start..NORMAL.end) {
            return;
        }
        let to_world = &object.object_to_world();
        let turn = for_normals(to_world);
        let outward = if draw.mesh.normals.is_some() { 1.0 } else { outward_sign(scene, object) };
        for at in l.steps::<BATCH>(len) {
            let world = each!(k in 3 => transform_shared(l, to_world, each!(c in 4 => l.load(&positions[k][c][at..]))));
            let normals = if draw.mesh.normals.is_some() {
                each!(k in 3 => {
                    let [x, y, z] = each!(c in 3 => l.load(&self.varyings[k][NORMAL.start + c][at..]));
                    each!(c in 3 => x * turn[0][c] + y * turn[1][c] + z * turn[2][c])
                })
            } else {
                let sides = each!(k in 2 => rescaled(l, each!(c in 3 => world[k + 1][c] - world[0][c])));
                let flat = cross::<L>(sides[0], sides[1]);
                [each!(c in 3 => flat[c] * outward); 3]
            };
            for k in 0..3 {
                let _: [(); 3] = each!(c in 3 => {
                    world[k][c].store(&mut self.varyings[k][POSITION.start + c][at..]);
                    normals[k][c].store(&mut self.varyings[k][NORMAL.start + c][at..]);
                });
            }
        }
    }

    #[inline(always)]
    fn take_differences<L: Lanes>(&mut self, l: L, len: usize, needs: Needs) -> u64 {
        let mut uniform = 0;
        for at in l.steps::<BATCH>(len) {
            let mut differences = l.i(0);
            let facing = l.f(1.0) - (l.load_i(&self.ids[at..]) & 1).float() * 2.0;
            for row in set_bits(needs.only(Needs::of(0..VARYINGS)).0) {
                let sign = if NORMAL.contains(&row) { facing } else { l.f(1.0) };
                let values = each!(k in 3 => l.load(&self.varyings[k][row][at..]) * sign);
                values[0].store(&mut self.varyings[0][row][at..]);
                let [to_second, to_third] = each!(k in 2 => values[k + 1] - values[0]);
                to_second.store(&mut self.varyings[1][row][at..]);
                to_third.store(&mut self.varyings[2][row][at..]);
                differences = differences | to_second.bits() | to_third.bits();
            }
            uniform |= u64::from(differences.equals(l.i(0)).bits()) << at;
        }
        uniform
    }
}

/// Whether the cross product of a front face's sides, in world space, points towards the viewer.
fn outward_sign(scene: &Scene, object: &Object) -> f32 {
    let handedness =
        determinant(scene.view_projection(object.draw)) * f64::from(scene.screen.scale[1] * scene.screen.depth_sign);
    if (handedness >= 0.0) == (object.draw.front == Winding::CounterClockwise) { 1.0 } else { -1.0 }
}
