//! The second half of shading: Blinn-Phong, with point lights and shadow maps.

use super::batch::Batch;
use super::varyings::{COLOR, NORMAL, POSITION};
use crate::description::draw::{Draw, Lighting};
use crate::description::lights::Light;
#[cfg(feature = "materials")]
use crate::description::material::Highlight;
use crate::description::options::Frame;
use crate::geometry::Scene;
use crate::simd::{BATCH, Lanes, Mask, Row, Scalar, Vector, dispatch, each};
use crate::support::algebra::{dot, inverse_length, normalized};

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
            && let [light @ Light { range: 0.0, .. }] = scene.frame.lights.sources
        {
            let sun = Sun::of(scene.frame, light, gloss);
            // In short loops, the square roots and divisions of many vectors overlap.
            let [halves, [facings, cosines, strengths], _] = rows;
            let is_dimmed = self.find_strengths(scene, light, len, strengths);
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
                let mut shares = [l.load(&facings[at..]), sun.power.of(l, l.load(&cosines[at..]))];
                if is_dimmed {
                    let strength = l.load(&strengths[at..]);
                    shares = each!(k in 2 => l.f(0.0).less_than(strength).select(shares[k] * strength, l.f(0.0)));
                }
                let color = sun.reflected::<L>(self.load(l, COLOR.start, at), shares);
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
        let strengths = &mut [0.0; _];
        let is_dimmed = self.find_strengths(scene, light, len, strengths);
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
            if is_dimmed {
                strength = strength * l.load(&strengths[at..]);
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

/// The usual lights: one, which is directional. It gives the same bits in fewer steps.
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
    /// If the frame has such lights, and no shadow.
    #[cfg(not(wide))]
    #[inline(always)]
    pub fn new(frame: &Frame, gloss: Gloss) -> Option<Self> {
        let [light @ Light { range: 0.0, shadow: None, .. }] = frame.lights.sources else { return None };
        Some(Self::of(frame, light, gloss))
    }

    #[inline(always)]
    fn of(frame: &Frame, light: &Light, gloss: Gloss) -> Self {
        Self {
            eye: frame.eye,
            ambient: frame.lights.ambient,
            direction: normalized(Scalar, light.position),
            diffuse: light.diffuse,
            specular: gloss.specular(light),
            power: gloss.power(frame),
        }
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

    #[cfg(not(wide))]
    #[inline(always)]
    pub fn color<L: Lanes>(&self, l: L, albedo: [L::F; 3], [facing, cosine]: [L::F; 2]) -> [L::F; 3] {
        self.reflected::<L>(albedo, [facing, self.power.of(l, cosine)])
    }

    /// From the share of the light that is scattered, and the share that is mirrored.
    #[inline(always)]
    fn reflected<L: Lanes>(&self, albedo: [L::F; 3], [facing, highlight]: [L::F; 2]) -> [L::F; 3] {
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
