//! The second half of shading: Blinn-Phong, with point lights and shadow maps.

use super::batch::Batch;
use super::corners::{COLOR, NORMAL, POSITION};
use super::sampler::mix;
use crate::geometry::{Scene, Screen};
use crate::vocabulary::color::fetch;
use crate::vocabulary::draw::Lighting;
use crate::vocabulary::image::Format;
use crate::vocabulary::lanes::{BATCH, Floats, Ints, Lanes, Mask, Row, Scalar, Vector, dispatch, each};
use crate::vocabulary::lights::{Light, ShadowMap};
use crate::vocabulary::matrix::{dot, inverse_length, normalized, transform};

/// For each fragment: the direction to the eye, the diffuse light so far, and the specular.
pub(super) type LightRows = [[Row; 3]; 3];

impl Batch {
    pub fn light(&mut self, scene: &Scene, lighting: Lighting, len: usize, rows: &mut LightRows) {
        match lighting {
            Lighting::Unlit => {}
            Lighting::Phong => dispatch!(scene.level, l => self.phong(l, scene, len, rows)),
            Lighting::Custom(shader) => self.run(shader, len),
        }
    }

    #[inline(always)]
    fn phong<L: Lanes>(&mut self, l: L, scene: &Scene, len: usize, rows: &mut LightRows) {
        let frame = scene.frame;
        for at in l.steps::<BATCH>(len) {
            let position = self.load(l, POSITION.start, at);
            let to_eye = normalized(l, each!(c in 3 => l.f(frame.eye[c]) - position[c]));
            for c in 0..3 {
                to_eye[c].store(&mut rows[0][c][at..]);
                l.f(frame.lights.ambient[c]).store(&mut rows[1][c][at..]);
                l.f(0.0).store(&mut rows[2][c][at..]);
            }
        }
        for light in frame.lights.sources {
            self.add_light(l, scene, light, len, rows);
        }
        for at in l.steps::<BATCH>(len) {
            let albedo = self.load(l, COLOR.start, at);
            let color = each!(c in 3 => albedo[c] * l.load(&rows[1][c][at..]) + l.load(&rows[2][c][at..]));
            self.store::<L>(COLOR.start, at, color);
        }
    }

    #[inline(always)]
    fn add_light<L: Lanes>(
        &self,
        l: L,
        scene: &Scene,
        light: &Light,
        len: usize,
        [to_eye, diffuse, specular]: &mut LightRows,
    ) {
        let (zero, one) = (l.f(0.0), l.f(1.0));
        let (direction, shadow) = (normalized(Scalar, light.position), light.shadow.and_then(ShadowMap::awaited));
        for at in l.steps::<BATCH>(len) {
            let (position, normal) = (self.load(l, POSITION.start, at), self.load(l, NORMAL.start, at));
            let (mut to_light, mut strength) = (each!(c in 3 => l.f(direction[c])), one);
            if light.range > 0.0 {
                let offset = each!(c in 3 => l.f(light.position[c]) - position[c]);
                let fade = (one - dot::<L>(offset, offset) * (1.0 / (light.range * light.range))).higher(zero);
                if zero.below(fade).bits() == 0 {
                    continue;
                }
                (to_light, strength) = (normalized(l, offset), fade * fade);
            }
            if let Some(map) = &shadow {
                let lifted = each!(c in 3 => position[c] + normal[c] * map.normal_offset);
                strength = strength * unshadowed(l, &scene.screen, map, lifted);
            }
            let half = each!(c in 3 => to_light[c] + l.load(&to_eye[c][at..]));
            let highlight = power(l, dot::<L>(normal, half) * inverse_length(l, half), scene.frame.lights.shininess);
            let (lit, facing) = (zero.below(strength), dot::<L>(normal, to_light).higher(zero));
            for c in 0..3 {
                let added = [facing * strength * light.diffuse[c], highlight * strength * light.specular[c]];
                (l.load(&diffuse[c][at..]) + added[0].when(lit, zero)).store(&mut diffuse[c][at..]);
                (l.load(&specular[c][at..]) + added[1].when(lit, zero)).store(&mut specular[c][at..]);
            }
        }
    }
}

/// `max(base, 0)^exponent`, kept above 1e-15 so that nothing after it meets a slow denormal.
#[inline(always)]
fn power<L: Lanes>(l: L, base: L::F, exponent: u32) -> L::F {
    let floor = l.f(1e-15);
    let (base, mut result) = (base.higher(floor), l.f(1.0));
    for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
        result = (result * result).higher(floor);
        if exponent >> bit & 1 != 0 {
            result = (result * base).higher(floor);
        }
    }
    result
}

/// The share of the four nearest texels that a point is not behind, weighted bilinearly.
#[inline(always)]
fn unshadowed<L: Lanes>(l: L, screen: &Screen, map: &ShadowMap, [x, y, z]: [L::F; 3]) -> L::F {
    let (image, zero, one) = (&map.depth, l.f(0.0), l.f(1.0));
    let [x, y, z, w] = transform(l, &map.view_projection, [x, y, z, one]);
    let within = x.magnitude().below(w) & y.magnitude().below(w) & z.at_most(w) & (w * screen.least_z).at_most(z);
    let depth = screen.window_depth::<L>(z / w * screen.depth_sign) * screen.depth_sign - map.bias;
    let [(columns, across), (rows, down)] = each!(axis in 2 => {
        let (size, stride) = (image.size()[axis] as f32, [4, image.stride as i32][axis]);
        let unit = [x, y][axis] / w * 0.5f32.copysign(screen.scale[axis]) + 0.5;
        let place = (unit * size - 0.5).within(zero, l.f(size - 1.0));
        let before = place.truncated();
        ([before * stride, (before + 1).lower(l.i(size as i32 - 1)) * stride], place - before.float())
    });
    let mut lit = [zero; 4];
    for (tap, lit) in lit.iter_mut().enumerate() {
        let offsets = columns[tap % 2] + rows[tap / 2] + image.row_start(0) as i32;
        let stored = fetch(l, image.bytes, Format::Grey32Float, offsets)[0].as_floats();
        *lit = one.when(depth.at_most(stored * screen.depth_sign), zero);
    }
    mix::<L>(mix::<L>(lit[0], lit[1], across), mix::<L>(lit[2], lit[3], across), down).when(within, one)
}
