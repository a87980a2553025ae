//! The second half of shading: Blinn-Phong, with point lights and shadow maps.

use super::batch::Batch;
use super::sampler::mix;
use super::varyings::{COLOR, NORMAL, POSITION};
use crate::description::draw::{Draw, Lighting};
use crate::description::image::Format;
use crate::description::lights::{Light, ShadowMap};
#[cfg(feature = "materials")]
use crate::description::material::Highlight;
use crate::description::options::Frame;
use crate::geometry::{Scene, Screen};
use crate::simd::{BATCH, Floats, Ints, Lanes, Mask, Row, Scalar, Vector, dispatch, each};
use crate::support::algebra::{dot, inverse_length, normalized, transform};
use crate::support::color::{fetch, fetch_pairs};

/// For each fragment: the direction to the eye, the diffuse light so far, and the specular.
pub(super) type LightRows = [[Row; 3]; 3];

/// A draw's own highlight, or else the frame's.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gloss {
    #[cfg(feature = "materials")]
    own: Option<Highlight>,
}

impl Gloss {
    #[inline(always)]
    pub fn of(draw: &Draw) -> Self {
        Self {
            #[cfg(feature = "materials")]
            own: draw.highlight,
        }
    }

    #[inline(always)]
    fn power(self, frame: &Frame) -> Power {
        let shininess = frame.lights.shininess;
        #[cfg(feature = "materials")]
        let shininess = self.own.map_or(shininess, |own| own.shininess);
        Power::new(shininess)
    }

    #[inline(always)]
    fn specular(self, light: &Light) -> [f32; 3] {
        #[cfg(feature = "materials")]
        if let Some(own) = self.own {
            return each!(c in 3 => light.specular[c] * own.color[c]);
        }
        light.specular
    }
}

impl Batch {
    pub fn light(&mut self, scene: &Scene, lighting: Lighting, gloss: Gloss, len: usize, rows: &mut LightRows) {
        match lighting {
            Lighting::Unlit => {}
            Lighting::Phong => dispatch!(scene.level, l => self.phong(l, scene, gloss, len, rows)),
            Lighting::PerVertex if cfg!(feature = "scanline") => self.add_specular(len),
            Lighting::PerVertex => {}
            Lighting::Custom(shader) => self.run(shader, len),
            #[cfg(feature = "materials")]
            Lighting::Pbr(material) => self.light_by_factors(scene, material, len),
        }
    }

    #[inline(always)]
    fn phong<L: Lanes>(&mut self, l: L, scene: &Scene, gloss: Gloss, len: usize, rows: &mut LightRows) {
        if cfg!(wide)
            && let Some(sun) = Sun::new(scene.frame, gloss)
        {
            // In short loops, the square roots and divisions of many vectors overlap.
            let [halves, [facings, cosines, _], _] = rows;
            for at in l.steps::<BATCH>(len) {
                let half = sun.half_vector(l, self.load(l, POSITION.start, at));
                (0..3).for_each(
                    #[inline(always)]
                    |c| half[c].store(&mut halves[c][at..]),
                );
            }
            for at in l.steps::<BATCH>(len) {
                let half = each!(c in 3 => l.load(&halves[c][at..]));
                let [facing, cosine] = sun.cosines(l, self.load(l, NORMAL.start, at), half);
                facing.store(&mut facings[at..]);
                cosine.store(&mut cosines[at..]);
            }
            for at in l.steps::<BATCH>(len) {
                let color =
                    sun.color(l, self.load(l, COLOR.start, at), [l.load(&facings[at..]), l.load(&cosines[at..])]);
                self.store::<L>(COLOR.start, at, color);
            }
            return;
        }
        self.gather_light(scene, gloss, len, rows);
        for at in l.steps::<BATCH>(len) {
            let albedo = self.load(l, COLOR.start, at);
            let color = each!(c in 3 => albedo[c] * l.load(&rows[1][c][at..]) + l.load(&rows[2][c][at..]));
            self.store::<L>(COLOR.start, at, color);
        }
    }

    /// For fragments whose corners were lit, which left their specular light in the place of their positions.
    fn add_specular(&mut self, len: usize) {
        let [red_light, green_light, blue_light, _, _, _, red, green, blue, ..] = &mut self.varyings;
        for (color, light) in [(red, red_light), (green, green_light), (blue, blue_light)] {
            color[..len].iter_mut().zip(light).for_each(|(color, light)| *color += *light);
        }
    }

    /// Sums the light at the batch's positions and normals.
    #[inline(never)]
    pub fn gather_light(&self, scene: &Scene, gloss: Gloss, len: usize, rows: &mut LightRows) {
        dispatch!(scene.level, l => self.add_lights(l, scene, gloss, len, rows));
    }

    #[inline(always)]
    fn add_lights<L: Lanes>(&self, l: L, scene: &Scene, gloss: Gloss, len: usize, rows: &mut LightRows) {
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
            self.add_light(l, scene, light, gloss, len, rows);
        }
    }

    #[inline(always)]
    fn add_light<L: Lanes>(
        &self,
        l: L,
        scene: &Scene,
        light: &Light,
        gloss: Gloss,
        len: usize,
        [to_eye, diffuse, specular]: &mut LightRows,
    ) {
        let zero = l.f(0.0);
        let one = l.f(1.0);
        let power = gloss.power(scene.frame);
        let tint = gloss.specular(light);
        let direction = normalized(Scalar, light.position);
        let shadow = light.shadow;
        #[cfg(feature = "materials")]
        let dimming = self.unusual_dimming(scene, light, len);
        #[cfg(feature = "materials")]
        let shadow = shadow.filter(|_| dimming.is_none());
        let shadow = shadow.and_then(ShadowMap::awaited);
        for at in l.steps::<BATCH>(len) {
            let position = self.load(l, POSITION.start, at);
            let normal = self.load(l, NORMAL.start, at);
            let mut to_light = each!(c in 3 => l.f(direction[c]));
            let mut strength = one;
            if light.range > 0.0 {
                let offset = each!(c in 3 => l.f(light.position[c]) - position[c]);
                let fade = (one - dot::<L>(offset, offset) * (1.0 / (light.range * light.range))).max(zero);
                if zero.less_than(fade).bits() == 0 {
                    continue;
                }
                to_light = normalized(l, offset);
                strength = fade * fade;
            }
            #[cfg(feature = "materials")]
            if let Some(dimming) = &dimming {
                strength = strength * l.load(&dimming[at..]);
            }
            if let Some(map) = &shadow {
                let lifted = each!(c in 3 => position[c] + normal[c] * map.normal_offset);
                strength = strength * unshadowed(l, &scene.screen, map, lifted);
            }
            let half = each!(c in 3 => to_light[c] + l.load(&to_eye[c][at..]));
            let [facing, cosine] = cosines(l, normal, to_light, half);
            let highlight = power.of(l, cosine);
            let lit = zero.less_than(strength);
            for c in 0..3 {
                let added = [facing * strength * light.diffuse[c], highlight * strength * tint[c]];
                (l.load(&diffuse[c][at..]) + lit.select(added[0], zero)).store(&mut diffuse[c][at..]);
                (l.load(&specular[c][at..]) + lit.select(added[1], zero)).store(&mut specular[c][at..]);
            }
        }
    }
}

/// The usual lights: one, which is directional and casts no shadow. It gives the same bits in fewer steps.
#[derive(Clone, Copy)]
pub(super) struct Sun {
    eye: [f32; 3],
    ambient: [f32; 3],
    direction: [f32; 3],
    diffuse: [f32; 3],
    specular: [f32; 3],
    power: Power,
}

impl Sun {
    #[inline(always)]
    pub fn new(frame: &Frame, gloss: Gloss) -> Option<Self> {
        let [light @ Light { range: 0.0, shadow: None, .. }] = frame.lights.sources else { return None };
        let direction = normalized(Scalar, light.position);
        Some(Self {
            eye: frame.eye,
            ambient: frame.lights.ambient,
            direction,
            diffuse: light.diffuse,
            specular: gloss.specular(light),
            power: gloss.power(frame),
        })
    }

    /// Between the directions to the eye and to the light, of any length.
    #[inline(always)]
    pub fn half_vector<L: Lanes>(&self, l: L, position: [L::F; 3]) -> [L::F; 3] {
        let to_eye = normalized(l, each!(c in 3 => l.f(self.eye[c]) - position[c]));
        each!(c in 3 => l.f(self.direction[c]) + to_eye[c])
    }

    /// Of a normal with the light, and with the half vector.
    #[inline(always)]
    pub fn cosines<L: Lanes>(&self, l: L, normal: [L::F; 3], half: [L::F; 3]) -> [L::F; 2] {
        cosines(l, normal, each!(c in 3 => l.f(self.direction[c])), half)
    }

    #[inline(always)]
    pub fn color<L: Lanes>(&self, l: L, albedo: [L::F; 3], [facing, cosine]: [L::F; 2]) -> [L::F; 3] {
        let highlight = self.power.of(l, cosine);
        each!(c in 3 => albedo[c] * (facing * self.diffuse[c] + self.ambient[c]) + highlight * self.specular[c])
    }
}

/// How much of a light a surface scatters, and the base of how much it mirrors.
#[inline(always)]
fn cosines<L: Lanes>(l: L, normal: [L::F; 3], to_light: [L::F; 3], half: [L::F; 3]) -> [L::F; 2] {
    [dot::<L>(normal, to_light).max(l.f(0.0)), dot::<L>(normal, half) * inverse_length(l, half)]
}

/// `max(base, 0)^exponent`, kept above about 2^-60 so that nothing after it meets a slow denormal.
#[derive(Clone, Copy)]
struct Power {
    exponent: u32,
    least_base: f32,
}

impl Power {
    #[inline(always)]
    fn new(exponent: u32) -> Self {
        // The bits of a float are nearly its logarithm.
        Self { exponent, least_base: f32::from_bits(1.0f32.to_bits() - (60u32 << 23).div_ceil(exponent.max(1))) }
    }

    #[inline(always)]
    fn of<L: Lanes>(self, l: L, base: L::F) -> L::F {
        let Some(highest_bit) = self.exponent.checked_ilog2() else { return l.f(1.0) };
        let base = base.max(l.f(self.least_base));
        let mut result = base;
        if self.exponent.is_power_of_two() {
            // Most are 16 or more, which takes no loop.
            let unrolled = if cfg!(wide) && highest_bit >= 4 { 4 } else { 0 };
            if unrolled > 0 {
                let _: [(); 4] = each!(_step in 4 => result = result * result);
            }
            for _ in unrolled..highest_bit {
                result = result * result;
            }
            return result;
        }
        for bit in (0..highest_bit).rev() {
            result = result * result;
            if self.exponent >> bit & 1 != 0 {
                result = result * base;
            }
        }
        result
    }
}

/// The share of the four nearest texels that a point is not behind, weighted bilinearly.
#[inline(always)]
fn unshadowed<L: Lanes>(l: L, screen: &Screen, map: &ShadowMap, [x, y, z]: [L::F; 3]) -> L::F {
    let image = &map.depth;
    let zero = l.f(0.0);
    let one = l.f(1.0);
    let [x, y, z, w] = transform(l, &map.view_projection, [x, y, z, one]);
    let within = x.abs().less_than(w) & y.abs().less_than(w) & z.at_most(w) & (w * screen.least_z).at_most(z);
    let depth = screen.window_depth::<L>(z / w * screen.depth_sign) * screen.depth_sign - map.bias;
    let [(columns, across), (rows, down)] = each!(axis in 2 => {
        let size = image.size()[axis] as f32;
        let stride = [4, image.stride as i32][axis];
        let unit = [x, y][axis] / w * 0.5f32.copysign(screen.scale[axis]) + 0.5;
        let place = (unit * size - 0.5).clamp(zero, l.f(size - 1.0));
        let before = place.truncate().min(l.i((size as i32 - 2).max(0)));
        ([before * stride, (before + 1).min(l.i(size as i32 - 1)) * stride], place - before.float())
    });
    let mut lit = [zero; 4];
    for row in 0..2 {
        let offsets = columns[0] + rows[row] + image.row_start(0) as i32;
        let stored = if image.width > 1 {
            fetch_pairs(l, image.bytes, offsets)
        } else {
            [fetch(l, image.bytes, Format::Grey32Float, offsets)[0]; 2]
        };
        for column in 0..2 {
            lit[2 * row + column] = depth.at_most(stored[column].as_floats() * screen.depth_sign).select(one, zero);
        }
    }
    within.select(mix::<L>(mix::<L>(lit[0], lit[1], across), mix::<L>(lit[2], lit[3], across), down), one)
}
