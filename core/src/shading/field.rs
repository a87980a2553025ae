//! The attributes of a batch of a height field's fragments.

use super::batch::{Batch, Places};
use super::shaded_object::ShadedObject;
use super::varyings::{COLOR, EXTRA, NORMAL, Needs, PIXEL, POSITION, UV};
use crate::geometry::Screen;
use crate::shapes::field::{FieldSurface, SurfacePoints};
use crate::simd::{BATCH, Ints, Lanes, Vector, dispatch, each};
use crate::support::algebra::{for_normals, normalized, rescaled, transform};
use crate::support::objects::Id;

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
        dispatch!(scene.level, l => {
            for at in l.steps::<BATCH>(places.len) {
                let last = places.len - 1;
                let ids = l.gather(#[inline(always)] |lane| triangles[places.ranks[last.min(at + lane)] as usize].id.0);
                let pixel = places.pixels(l, at);
                let SurfacePoints { position: [x, y, z], normal, derivatives } = surface.at(l, ids, pixel);
                let world = transform(l, &to_world, [x, y, z, l.f(1.0)]);
                let normal = each!(c in 3 => normal[0] * turn[0][c] + normal[1] * turn[1][c] + normal[2] * turn[2][c]);
                let normal = normalized(l, rescaled(l, normal));
                for c in 0..3 {
                    world[c].store(&mut self.varyings[POSITION.start + c][at..]);
                    normal[c].store(&mut self.varyings[NORMAL.start + c][at..]);
                }
                if needs.any(PIXEL) {
                    let [_, _, depth, w] = transform(l, &to_clip, [x, y, z, l.f(1.0)]);
                    window_depth(l, &scene.screen, depth / w).store(&mut self.depth[at..]);
                    (l.i(1) - ((ids & 1) << 1)).float().store(&mut self.facing[at..]);
                    (ids - Id::front(object.first).0 >> 1).store(&mut self.primitive[at..]);
                }
                for axis in 0..2 {
                    pixel[axis].store(&mut self.pixel[axis][at..]);
                    [x, z][axis].store(&mut self.varyings[UV.start + axis][at..]);
                    for c in 0..2 {
                        (derivatives[axis][c] * places.footprint).store(&mut self.derivatives[axis][c][at..]);
                    }
                }
            }
        });
    }
}

#[inline(always)]
fn window_depth<L: Lanes>(l: L, screen: &Screen, z_over_w: L::F) -> L::F {
    screen.window_depth::<L>(z_over_w * screen.depth_sign).clamp(l.f(0.0), l.f(1.0))
}
