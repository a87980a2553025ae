//! The BRDF, for directional, point and spot lights. A light's colour has the factor 1/π in it.

use super::rows::{Lit, Lobe, Values, add3, dot3, greatest, lerp, load3, store3};
use crate::description::lights::Light;
use crate::shading::batch::Batch;
use crate::shading::varyings::{COLOR, POSITION};
use crate::simd::{BATCH, Floats, Ints, Lanes, Mask, Row, Scalar, Vector, dispatch, each};
use crate::support::algebra::{dot, normalized};
use crate::support::color::polynomial;

/// A smoother sheen has a highlight too thin to sample.
pub(super) const LEAST_SHEEN_ROUGHNESS: f32 = 0.07;

/// N·V, as the BRDF takes it.
#[inline(always)]
pub(super) fn facing<L: Lanes>(l: L, normal: [L::F; 3], to_eye: [L::F; 3]) -> L::F {
    dot::<L>(normal, to_eye).abs().clamp(l.f(1e-4), l.f(1.0))
}

/// Schlick's `(1 - cosine)^5`.
#[inline(always)]
pub(super) fn grazing<L: Lanes>(l: L, cosine: L::F) -> L::F {
    let rest = l.f(1.0) - cosine;
    (rest * rest) * (rest * rest) * rest
}

/// A lobe's normal against the light, the eye and the half vector between them.
#[derive(Clone, Copy)]
struct Cosines<L: Lanes> {
    light: L::F,
    eye: L::F,
    half_squared: L::F,
    /// V·H.
    eye_to_half: L::F,
}

impl<L: Lanes> Cosines<L> {
    #[inline(always)]
    fn new(l: L, lobe: &Lobe, [to_light, to_eye]: [&[Values; 3]; 2], at: usize) -> Self {
        let normal = load3(l, &lobe.normal, at);
        let to_light = load3(l, to_light, at);
        let to_eye = load3(l, to_eye, at);
        let half = each!(c in 3 => to_light[c] + to_eye[c]);
        let length_squared = dot::<L>(half, half).max(l.f(f32::MIN_POSITIVE));
        let along = dot::<L>(normal, half).max(l.f(0.0));
        Self {
            light: dot::<L>(normal, to_light).max(l.f(0.0)),
            eye: facing(l, normal, to_eye),
            half_squared: (along * along / length_squared).min(l.f(1.0)),
            eye_to_half: (length_squared.sqrt() * 0.5).min(l.f(1.0)),
        }
    }

    /// π times GGX's distribution and its height-correlated visibility.
    #[inline(always)]
    fn ggx(self, l: L, roughness: L::F) -> L::F {
        let alpha_squared = (roughness * roughness) * (roughness * roughness);
        let rest = l.f(1.0) - alpha_squared;
        let spread = (l.f(1.0) - self.half_squared) + self.half_squared * alpha_squared;
        let masking = self.light * (self.eye * self.eye * rest + alpha_squared).sqrt()
            + self.eye * (self.light * self.light * rest + alpha_squared).sqrt();
        alpha_squared * 0.5 / (spread * spread * masking)
    }

    /// π times Estevez and Kulla's "Charlie" distribution and Ashikhmin's visibility.
    #[inline(always)]
    fn sheen(self, l: L, roughness: L::F) -> L::F {
        let sharpness = l.f(1.0) / (roughness * roughness);
        let distribution = (sharpness + 2.0) * power(l, (l.f(1.0) - self.half_squared).max(l.f(1e-6)), sharpness * 0.5);
        distribution / ((self.light + self.eye - self.light * self.eye) * 8.0)
    }
}

/// For a positive `base` up to 1. The result is at least 2^-60.
#[inline(always)]
fn power<L: Lanes>(l: L, base: L::F, exponent: L::F) -> L::F {
    // Taylor's series, of atanh and of exp.
    const LOG2_OF_RATIO: [f32; 4] = [0.412_198_6, 0.577_078, 0.961_796_7, 2.885_39];
    const EXP2: [f32; 5] = [0.009_618_129, 0.055_504_11, 0.240_226_5, core::f32::consts::LN_2, 1.0];
    let octave = base.bits() - core::f32::consts::FRAC_1_SQRT_2.to_bits() as i32 >> 23;
    let mantissa = (base.bits() - (octave << 23)).as_floats();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let logarithm = octave.float() + ratio * polynomial(l, ratio * ratio, &LOG2_OF_RATIO);
    let scaled = (logarithm * exponent).clamp(l.f(-60.0), l.f(0.0));
    let whole = scaled.round_to_int();
    (polynomial(l, scaled - whole.float(), &EXP2).bits() + (whole << 23)).as_floats()
}

impl Lit<'_> {
    /// Finds the terms, and brings the batch's base colours into their range.
    #[inline(never)]
    pub fn prepare(&mut self, batch: &mut Batch) {
        let Self { terms, surface, scene, .. } = self;
        let ratio = (self.material.ior - 1.0) / (self.material.ior + 1.0);
        let clearness = if self.transmits { 1.0 / 3.0 } else { 0.0 };
        dispatch!(scene.level, l => {
            let zero = l.f(0.0);
            let one = l.f(1.0);
            for at in l.steps::<BATCH>(self.len) {
                let position = batch.load(l, POSITION.start, at);
                store3(l, &mut terms.to_eye, at, normalized(l, each!(c in 3 => l.f(scene.frame.eye[c]) - position[c])));
                let base = each!(c in 3 => l.load(&batch.varyings[COLOR.start + c][at..]).clamp(zero, one));
                for c in 0..3 {
                    base[c].store(&mut batch.varyings[COLOR.start + c][at..]);
                }
                let clear = (base[0] + base[1] + base[2]) * l.load(&surface.transmission[at..]) * clearness;
                let dielectric = one - l.load(&surface.metallic[at..]);
                store3(l, &mut terms.diffuse, at, each!(c in 3 => (base[c] - clear).max(zero) * dielectric));
                let tint = load3(l, &surface.specular_color, at);
                let strength = l.load(&surface.specular[at..]);
                store3(l, &mut terms.reflectance, at, each!(c in 3 => (tint[c] * (ratio * ratio)).min(one) * strength));
            }
        });
    }

    #[inline(never)]
    pub fn add_light(&mut self, batch: &Batch, light: &Light) {
        let mut strengths = [0.0; _];
        if !self.aim(batch, light, &mut strengths) {
            return;
        }
        batch.dim(self.scene, light, self.len, &mut strengths);
        let Self { terms, surface, body, direction, .. } = self;
        dispatch!(self.scene.level, l => {
            let one = l.f(1.0);
            for at in l.steps::<BATCH>(self.len) {
                let strength = l.load(&strengths[at..]);
                let is_lit = l.f(0.0).less_than(strength);
                if is_lit.bits() == 0 {
                    continue;
                }
                let cosines = Cosines::new(l, &surface.base, [direction, &terms.to_eye], at);
                let lobe = cosines.ggx(l, l.load(&surface.base.roughness[at..]));
                let fresnel = grazing(l, cosines.eye_to_half);
                let base = batch.load(l, COLOR.start, at);
                let reflectance = load3(l, &terms.reflectance, at);
                let metallic = l.load(&surface.metallic[at..]);
                let specular = l.load(&surface.specular[at..]);
                let entering = one - lerp(l, greatest(l, reflectance), specular, fresnel);
                let at_rim = lerp(l, specular, one, metallic);
                add3(l, body, at, each!(c in 3 => {
                    let mirrored = lerp(l, lerp(l, reflectance[c], base[c], metallic), at_rim, fresnel);
                    let brdf = l.load(&terms.diffuse[c][at..]) * entering + mirrored * lobe;
                    is_lit.select(brdf * (cosines.light * strength) * light.diffuse[c], l.f(0.0))
                }));
            }
        });
        self.add_to_layers(light, &strengths);
    }

    /// Finds the direction to the light, and its strength there. Returns whether it may light any fragment.
    fn aim(&mut self, batch: &Batch, light: &Light, strengths: &mut Row) -> bool {
        let direction = normalized(Scalar, light.position);
        let is_coated = self.material.clearcoat > 0.0;
        dispatch!(self.scene.level, l => {
            let zero = l.f(0.0);
            let one = l.f(1.0);
            let mut any = 0;
            for at in l.steps::<BATCH>(self.len) {
                let mut to_light = each!(c in 3 => l.f(direction[c]));
                let mut strength = one;
                if light.range > 0.0 {
                    let position = batch.load(l, POSITION.start, at);
                    let offset = each!(c in 3 => l.f(light.position[c]) - position[c]);
                    let squared = dot3(l, offset, offset).max(l.f(1e-12));
                    let inverse = one / squared;
                    let reach = squared * (1.0 / (light.range * light.range));
                    to_light = each!(c in 3 => offset[c] * inverse.sqrt());
                    strength = (one - reach * reach).max(zero) * inverse;
                }
                if !is_coated {
                    let is_in_front = zero.less_than(dot3(l, load3(l, &self.surface.base.normal, at), to_light));
                    strength = is_in_front.select(strength, zero);
                }
                store3(l, &mut self.direction, at, to_light);
                strength.store(&mut strengths[at..]);
                any |= zero.less_than(strength).bits();
            }
            any != 0
        })
    }

    fn add_to_layers(&mut self, light: &Light, strengths: &Row) {
        let Some((layers, sums)) = &mut self.layers else { return };
        let directions = [&self.direction, &self.terms.to_eye];
        let coat = (self.material.clearcoat > 0.0).then_some((&layers.coat, None, &mut sums.coat));
        let sheen =
            self.material.has_sheen().then_some((&self.surface.base, Some(&layers.sheen_roughness), &mut sums.sheen));
        for (lobe, sheen_roughness, sums) in coat.into_iter().chain(sheen) {
            dispatch!(self.scene.level, l => {
                for at in l.steps::<BATCH>(self.len) {
                    let cosines = Cosines::new(l, lobe, directions, at);
                    let brdf = match sheen_roughness {
                        Some(roughness) => cosines.sheen(l, l.load(&roughness[at..]).max(l.f(LEAST_SHEEN_ROUGHNESS))),
                        None => cosines.ggx(l, l.load(&lobe.roughness[at..])),
                    };
                    let strength = l.load(&strengths[at..]);
                    let is_lit = l.f(0.0).less_than(strength);
                    let reflected = brdf * (cosines.light * strength);
                    add3(l, sums, at, each!(c in 3 => is_lit.select(reflected * light.diffuse[c], l.f(0.0))));
                }
            });
        }
    }
}
