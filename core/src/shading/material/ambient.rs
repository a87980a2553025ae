//! The light of the environment, by Karis's split sum: what arrives through a lobe, times what the lobe reflects.
//!
//! Light that bounces between microfacets is given back as in Emmanuel Turquin, "Practical Multiple Scattering
//! Compensation for Microfacet Models", 2019. So a white surface vanishes in an even light, whatever its roughness.

use super::albedo_fits::{GGX, GGX_GRAZING, SHEEN};
use super::lookup::look_up;
use super::punctual::{LEAST_SHEEN_ROUGHNESS, facing};
use super::rows::{Lit, Lobe, Values, add3, dot3, greatest, lerp, load3, store3};
use crate::shading::batch::Batch;
use crate::shading::varyings::COLOR;
use crate::simd::{BATCH, Floats, Lanes, Level, Vector, dispatch, each};
use crate::support::color::polynomial;

impl Lit<'_> {
    #[inline(never)]
    pub fn add_environment(&mut self, batch: &Batch) {
        let level = self.scene.level;
        let len = self.len;
        let mut shares = [[0.0; BATCH]; 3];
        self.gather_mirrored(&self.surface.base);
        self.find_reflected(batch, &mut shares);
        add_product(level, &mut self.body, &self.arriving, shares.each_ref(), len);

        self.gather(Some(&self.surface.base.normal), None);
        let Self { terms, body, arriving, .. } = self;
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(len) {
                let entering = l.f(1.0) - l.load(&terms.reflected[at..]);
                let diffuse = load3(l, &terms.diffuse, at);
                let arriving = load3(l, arriving, at);
                add3(l, body, at, each!(c in 3 => arriving[c] * diffuse[c] * entering));
            }
        });

        let Some((layers, sums)) = self.layers.take() else { return };
        if self.material.has_sheen() {
            dispatch!(level, l => {
                for at in l.steps::<BATCH>(len) {
                    let cosine = facing(l, load3(l, &self.surface.base.normal, at), load3(l, &self.terms.to_eye, at));
                    let roughness = l.load(&layers.sheen_roughness[at..]).max(l.f(LEAST_SHEEN_ROUGHNESS));
                    fit(l, &SHEEN, cosine.sqrt(), roughness).clamp(l.f(0.0), l.f(1.0)).store(&mut sums.sheen_albedo[at..]);
                }
            });
            add_product(level, &mut sums.sheen, &self.arriving, [&sums.sheen_albedo; 3], len);
        }
        if self.material.clearcoat > 0.0 {
            self.gather_mirrored(&layers.coat);
            add_product(level, &mut sums.coat, &self.arriving, [&[1.0; BATCH]; 3], len);
        }
        self.layers = Some((layers, sums));
    }

    /// The share of an even light that the base's lobe reflects, and that of its dielectric alone.
    fn find_reflected(&mut self, batch: &Batch, shares: &mut [Values; 3]) {
        let Self { terms, surface, .. } = self;
        dispatch!(self.scene.level, l => {
            let one = l.f(1.0);
            for at in l.steps::<BATCH>(self.len) {
                let root = facing(l, load3(l, &surface.base.normal, at), load3(l, &terms.to_eye, at)).sqrt();
                let roughness = l.load(&surface.base.roughness[at..]);
                let whole = fit(l, &GGX, root, roughness).clamp(l.f(0.25), one);
                whole.store(&mut shares[0][at..]);
                fit(l, &GGX_GRAZING, root, roughness).clamp(l.f(0.0), whole).store(&mut shares[1][at..]);
            }
            for at in l.steps::<BATCH>(self.len) {
                let [whole, grazing] = each!(k in 2 => l.load(&shares[k][at..]));
                let albedo = [whole - grazing, grazing, one / whole - 1.0];
                let base = batch.load(l, COLOR.start, at);
                let reflectance = load3(l, &terms.reflectance, at);
                let specular = l.load(&surface.specular[at..]);
                let metallic = l.load(&surface.metallic[at..]);
                let dielectric = each!(c in 3 => reflected(l, albedo, reflectance[c], specular));
                greatest(l, dielectric).store(&mut terms.reflected[at..]);
                store3(l, shares, at, each!(c in 3 => lerp(l, dielectric[c], reflected(l, albedo, base[c], one), metallic)));
            }
        });
    }

    fn gather_mirrored(&mut self, lobe: &Lobe) {
        if self.scene.frame.lights.environment.is_some() {
            dispatch!(self.scene.level, l => {
                for at in l.steps::<BATCH>(self.len) {
                    let normal = load3(l, &lobe.normal, at);
                    let to_eye = load3(l, &self.terms.to_eye, at);
                    let twice = dot3(l, normal, to_eye) * 2.0;
                    store3(l, &mut self.direction, at, each!(c in 3 => normal[c] * twice - to_eye[c]));
                }
            });
        }
        self.gather(None, Some(&lobe.roughness));
    }

    /// Fills `arriving`, less what is occluded. By default from `direction`, and as a matte surface gathers it.
    #[inline(never)]
    fn gather(&mut self, directions: Option<&[Values; 3]>, roughness: Option<&Values>) {
        let level = self.scene.level;
        let lights = &self.scene.frame.lights;
        let intensity = lights.environment.map_or(1.0, |environment| environment.intensity);
        match lights.environment {
            Some(environment) => look_up(
                level,
                environment,
                directions.unwrap_or(&self.direction),
                roughness,
                &mut self.arriving,
                self.len,
            ),
            None => self.arriving.iter_mut().zip(lights.ambient).for_each(|(row, ambient)| row.fill(ambient)),
        }
        let strength = self.material.occlusion_strength;
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(self.len) {
                let share = ((l.load(&self.surface.occlusion[at..]) - 1.0) * strength + 1.0) * intensity;
                let light = load3(l, &self.arriving, at);
                store3(l, &mut self.arriving, at, each!(c in 3 => light[c] * share));
            }
        });
    }
}

#[inline(never)]
fn add_product(level: Level, sums: &mut [Values; 3], light: &[Values; 3], shares: [&Values; 3], len: usize) {
    dispatch!(level, l => {
        for at in l.steps::<BATCH>(len) {
            add3(l, sums, at, each!(c in 3 => l.load(&light[c][at..]) * l.load(&shares[c][at..])));
        }
    })
}

#[inline(always)]
fn fit<L: Lanes>(l: L, coefficients: &[[f32; 5]; 5], root_of_cosine: L::F, roughness: L::F) -> L::F {
    let mut sum = polynomial(l, roughness, &coefficients[0]);
    for row in &coefficients[1..] {
        sum = sum * root_of_cosine + polynomial(l, roughness, row);
    }
    sum
}

/// For a Fresnel term that goes from `head_on` to `at_rim`.
#[inline(always)]
fn reflected<L: Lanes>(_: L, [of_head_on, of_rim, bounced]: [L::F; 3], head_on: L::F, at_rim: L::F) -> L::F {
    (head_on * of_head_on + at_rim * of_rim) * (head_on * bounced + 1.0)
}
