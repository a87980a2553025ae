//! The attributes of a batch of a height field's fragments.

use super::batch::{Batch, Places};
use super::shaded_object::ShadedObject;
use super::varyings::{COLOR, EXTRA, NORMAL, Needs, PIXEL, POSITION, UV};
use crate::shapes::field::{FieldSurface, SurfacePoint};
use crate::simd::Scalar;
use crate::support::algebra::{for_normals, normalized, rescaled, transform};

impl Batch {
    pub fn interpolate_field(&mut self, shaded: &ShadedObject, places: &Places, needs: Needs) {
        let ShadedObject { scene, object, triangles, .. } = shaded;
        self.varyings[COLOR].iter_mut().zip(object.draw.color).for_each(|(row, channel)| row.fill(channel));
        if needs.any(EXTRA) {
            bytemuck::fill_zeroes(&mut self.varyings[EXTRA]);
            bytemuck::fill_zeroes(&mut self.derivatives);
        }
        let varies = needs.any(POSITION.start..NORMAL.end) || needs.any(UV);
        let Some(surface) = varies.then(|| FieldSurface::new(scene, object)).flatten() else { return };
        let to_world = object.object_to_world();
        let to_clip = scene.object_to_clip(object);
        let turn = for_normals(&to_world);
        for index in 0..places.len {
            let id = triangles[places.ranks[index] as usize].id;
            let pixel = places.pixels(Scalar, index);
            let SurfacePoint { position: [x, y, z], normal, derivatives } = surface.at(id, pixel, needs.any(UV));
            let world = transform(Scalar, &to_world, [x, y, z, 1.0]);
            let normal = [0, 1, 2].map(|c| normal[0] * turn[0][c] + normal[1] * turn[1][c] + normal[2] * turn[2][c]);
            for (c, normal) in normalized(Scalar, rescaled(Scalar, normal)).into_iter().enumerate() {
                self.varyings[POSITION.start + c][index] = world[c];
                self.varyings[NORMAL.start + c][index] = normal;
            }
            if needs.any(PIXEL) {
                let [_, _, depth, w] = transform(Scalar, &to_clip, [x, y, z, 1.0]);
                self.depth[index] =
                    scene.screen.window_depth::<Scalar>(depth / w * scene.screen.depth_sign).clamp(0.0, 1.0);
                self.facing[index] = if id.is_back() { -1.0 } else { 1.0 };
                self.primitive[index] = object.primitive(id) as i32;
            }
            for axis in 0..2 {
                self.pixel[axis][index] = pixel[axis];
                self.varyings[UV.start + axis][index] = [x, z][axis];
                (0..2).for_each(|c| self.derivatives[axis][c][index] = derivatives[axis][c] * places.footprint);
            }
        }
    }
}
