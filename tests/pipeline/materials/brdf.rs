//! Punctual lights and tone mapping, against the specifications' formulas in `f64`.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use selvedge::{Blend, Cone, Format, Highlight, Light, Lighting, Material, Method, ToneMapping};

use super::{assert_close, direction, lit_by, material, shown, sun, swatch};

fn specular_brdf(roughness: f32, light: DVec3, eye: DVec3) -> f64 {
    let alpha_squared = f64::from(roughness).powi(4);
    let half = (light + eye).normalize();
    let distribution = alpha_squared / (PI * (half.z * half.z * (alpha_squared - 1.0) + 1.0).powi(2));
    let masking = |a: f64, b: f64| a * (alpha_squared + (1.0 - alpha_squared) * b * b).sqrt();
    distribution * 0.5 / (masking(light.z, eye.z) + masking(eye.z, light.z))
}

/// glTF's appendix B with `KHR_materials_ior` and `_specular`, for the normal +z.
pub fn brdf(material: &Material, base: DVec3, light: DVec3, eye: DVec3) -> DVec3 {
    let fresnel = |f0: DVec3| f0 + (1.0 - f0) * (1.0 - eye.dot((light + eye).normalize())).powi(5);
    let specular = specular_brdf(material.roughness, light, eye);
    let ior = f64::from(material.ior);
    let f0 = (Vec3::from(material.specular_color).as_dvec3() * ((1.0 - ior) / (1.0 + ior)).powi(2)).min(DVec3::ONE);
    let weight = f64::from(material.specular);
    let dielectric = (1.0 - weight * fresnel(f0).max_element()) * base / PI + weight * fresnel(f0) * specular;
    dielectric.lerp(fresnel(base) * specular, material.metallic.into())
}

fn sheen_brdf(roughness: f32, light: DVec3, eye: DVec3) -> f64 {
    let inverse_alpha = f64::from(roughness).powi(-2);
    let sine_squared = 1.0 - (light + eye).normalize().z.powi(2);
    let distribution = (2.0 + inverse_alpha) * sine_squared.powf(inverse_alpha / 2.0) / (2.0 * PI);
    distribution / (4.0 * (light.z + eye.z - light.z * eye.z))
}

const BASE: [f32; 3] = [0.9, 0.5, 0.1];

/// Calls `check` with the light, the eye, and the BRDF that is drawn for them.
fn at_chosen_angles(material: &'static Material, base: [f32; 3], check: impl Fn(DVec3, DVec3, DVec3)) {
    for [light, around, eye] in [[0, 0, 0], [30, 180, 30], [45, 170, 40], [60, 90, 20], [80, 180, 75], [70, 0, 85]] {
        let light = direction(light as f32, around as f32);
        let eye = direction(eye as f32, 0.0);
        let radiance = shown(&lit_by(&swatch(material, base, eye), sun(light)));
        check(light.as_dvec3(), eye.as_dvec3(), radiance / (PI * f64::from(light.z)));
    }
}

#[test]
fn a_light_is_reflected_by_the_brdf_of_the_specification() {
    for (metallic, roughness) in [(0.0, 1.0), (0.0, 0.3), (1.0, 0.2), (1.0, 0.7), (0.4, 0.5)] {
        for (ior, specular, tint) in [(1.5, 1.0, [1.0; 3]), (2.4, 0.6, [0.2, 1.0, 9.0]), (0.0, 1.0, [0.5, 0.3, 0.1])] {
            let material = material(|material| {
                material.metallic = metallic;
                material.roughness = roughness;
                material.ior = ior;
                material.specular = specular;
                material.specular_color = tint;
            });
            at_chosen_angles(material, BASE, |light, eye, found| {
                assert_close(
                    found,
                    brdf(material, Vec3::from(BASE).as_dvec3(), light, eye),
                    1e-3,
                    (material, light, eye),
                );
            });
        }
    }
}

#[test]
fn a_clearcoat_lies_over_the_base_and_its_emission() {
    let coated = material(|material| {
        material.clearcoat = 0.8;
        material.clearcoat_roughness = 0.25;
        material.emission = [0.0, 0.0, 2.0];
    });
    at_chosen_angles(coated, BASE, |light, eye, found| {
        let under = brdf(coated, Vec3::from(BASE).as_dvec3(), light, eye) + DVec3::Z * 2.0 / (PI * light.z);
        let coat = DVec3::splat(specular_brdf(0.25, light, eye));
        assert_close(found, under.lerp(coat, 0.8 * (0.04 + 0.96 * (1.0 - eye.z).powi(5))), 1e-3, (light, eye));
    });
}

#[test]
fn a_sheen_has_the_charlie_distribution() {
    for roughness in [0.2, 0.5, 1.0] {
        let velvet = material(|material| {
            material.specular = 0.0;
            material.sheen_color = [1.0, 0.5, 0.0];
            material.sheen_roughness = roughness;
        });
        at_chosen_angles(velvet, [0.0; 3], |light, eye, found| {
            // Where the half vector is the normal, the roughest sheen is the root of a rounding error.
            let expected = DVec3::new(1.0, 0.5, 0.0) * sheen_brdf(roughness, light, eye);
            assert_close(found + 0.1, expected + 0.1, 2e-3, (roughness, light, eye));
        });
    }
}

#[test]
fn point_and_spot_lights_fade_as_khr_lights_punctual_recommends() {
    let matte = swatch(material(|material| material.specular = 0.0), [1.0; 3], Vec3::Z);
    let place = [3.0, 0.0, 4.0];
    let off_axis = 0.8f64.acos();
    for (range, window) in [(f32::INFINITY, 1.0), (10.0, 1.0 - 0.5f64.powi(4)), (4.9, 0.0)] {
        for (angles, cone) in [
            (None, 1.0),
            (Some([0.7, 0.9]), 1.0),
            (Some([0.1, 0.6]), 0.0),
            (Some([0.3, 0.9]), ((off_axis.cos() - 0.9f64.cos()) / (0.3f64.cos() - 0.9f64.cos())).powi(2)),
        ] {
            let mut light = Light::point(place, range).with_diffuse([50.0; 3]).with_specular([0.0; 3]);
            light.cone = angles.map(|[inner, outer]| Cone::new([0.0, 0.0, -7.0], inner, outer));
            let scene = lit_by(&matte, light);
            assert_close(shown(&scene), DVec3::splat(50.0 / 25.0 * 0.8 * window * cone), 1e-4, (range, angles));
            if range.is_infinite() {
                let phong = scene.with_draws(|draw| draw.lighting = Lighting::Phong);
                assert_close(shown(&phong), DVec3::splat(50.0 * 0.8 * cone), 1e-4, angles);
            }
        }
    }
}

fn pbr_neutral(color: DVec3) -> DVec3 {
    let least = color.min_element();
    let color = color - if least < 0.08 { least - 6.25 * least * least } else { 0.04 };
    let peak = color.max_element();
    if peak < 0.76 {
        return color;
    }
    let new_peak = 1.0 - 0.24 * 0.24 / (peak + 0.24 - 0.76);
    (color * new_peak / peak).lerp(DVec3::splat(new_peak), 1.0 - 1.0 / (0.15 * (peak - new_peak) + 1.0))
}

#[test]
fn tones_are_exposed_and_then_mapped_unless_the_target_holds_floats() {
    for emission in [[0.01, 0.02, 0.03], [0.2, 0.1, 0.3], [0.5, 0.1, 0.0], [3.0, 1.0, 0.5], [900.0, 0.0, 20.0]] {
        let mut scene = swatch(material(|material| material.emission = emission), [0.0; 3], Vec3::Z);
        scene.frame.exposure = 2.0;
        let exposed = Vec3::from(emission).as_dvec3() * 2.0;
        let with = |tone_mapping| scene.with(|scene| scene.frame.tone_mapping = tone_mapping);
        assert_close(shown(&scene), exposed, 1e-6, emission);
        assert_close(shown(&with(ToneMapping::Neutral)), pbr_neutral(exposed), 1e-5, emission);
        for (tone_mapping, expected) in [(ToneMapping::Auto, pbr_neutral(exposed)), (ToneMapping::None, exposed)] {
            let bytes = with(tone_mapping).bytes(Method::None, Format::Rgb8);
            assert_eq!(bytes, expected.to_array().map(|value| (value * 255.0).round() as u8), "{emission:?}");
        }
    }
}

#[test]
fn a_bright_edge_is_mapped_before_its_samples_are_averaged() {
    let mut scene = swatch(material(|material| material.emission = [1000.0; 3]), [0.0; 3], Vec3::Z);
    scene.draws[0].transform[12] = 1.0;
    for method in [Method::Msaa(16), Method::Adaptive(16), Method::Surfaces(16), Method::Aggregate, Method::Fine] {
        let grey = scene.bytes(method, Format::Rgb8)[0];
        assert!(grey.abs_diff(128) <= 16, "{method:?}: {grey}");
    }
}

#[test]
fn transmission_lets_the_background_through_a_dielectric_but_not_a_metal() {
    for (metallic, passing) in [(0.0, 0.96), (0.5, 0.48), (1.0, 0.0)] {
        let glass = material(|material| {
            material.metallic = metallic;
            material.roughness = 0.0;
            material.transmission = 1.0;
        });
        let mut scene = swatch(glass, [1.0; 3], Vec3::Z).with_draws(|draw| draw.blend = Blend::Alpha);
        scene.frame = scene.frame.with_background([0.0, 1.0, 0.0, 1.0]);
        scene.frame.lights.ambient = [1.0, 0.0, 0.0];
        assert!((shown(&scene) - DVec3::new(1.0 - passing, passing, 0.0)).length() < 0.01, "{}", shown(&scene));
    }
}

#[test]
fn a_draw_can_have_its_own_phong_highlight() {
    let light = sun(direction(40.0, 0.0)).with_specular([0.5; 3]);
    let dark = Light::point([0.0, 0.0, 9.0], 1.0);
    let mut scene = swatch(material(|_| {}), [0.0; 3], Vec3::Z);
    scene.draws[0].highlight = Some(Highlight::new(5, [1.0, 0.5, 0.0]));
    let expected = DVec3::new(1.0, 0.5, 0.0) * 0.5 * 20f64.to_radians().cos().powi(5);
    for sources in [&[light][..], &[light, dark]] {
        for (lighting, method) in [
            (Lighting::Phong, Method::None),
            (Lighting::Phong, Method::Surfaces(4)),
            (Lighting::PerVertex, Method::Msaa(4)),
        ] {
            let mut scene = scene.with_draws(|draw| draw.lighting = lighting);
            scene.frame.lights.sources = sources;
            assert_close(Vec3::from_slice(&scene.draw(method).pixels[0]).as_dvec3(), expected, 1e-3, method);
        }
    }
}
