//! Light from all around, against integrals of the BRDF.

use std::f64::consts::{PI, TAU};

use glam::{DVec3, Quat, Vec3};
use selvedge::{Environment, Method, PreparedEnvironment};

use super::brdf::brdf;
use super::{assert_close, direction, float_texture, material, shown, studio, swatch};
use crate::support::scene::Scene;
use crate::support::shapes::{stream, torus};
use crate::support::{keep, misaligned, places};

/// The direction of a panorama's pixel, and its solid angle.
fn pixel_of([x, y]: [u32; 2], [width, height]: [u32; 2]) -> (DVec3, f64) {
    let (radius, up) = ((f64::from(y) + 0.5) / f64::from(height) * PI).sin_cos();
    let (z, x) = (((f64::from(x) + 0.5) / f64::from(width) - 0.5) * TAU).sin_cos();
    (DVec3::new(radius * x, up, radius * z), radius * TAU * PI / f64::from(width * height))
}

fn environment(size: [u32; 2], light: impl Fn([u32; 2]) -> DVec3) -> Environment<'static> {
    let panorama = float_texture(size, |place| light(place).as_vec3().extend(1.0).to_array());
    Environment::new(misaligned(PreparedEnvironment::new(panorama.image).unwrap().environment().bytes))
}

/// Seen head on.
fn facing(scene: &Scene<'static>, normal: Vec3, environment: Environment<'static>) -> DVec3 {
    shown(&scene.with(|scene| {
        scene.draws[0].mesh.normals = Some(stream([normal.to_array(); 4]));
        scene.frame.eye = (normal * 1e5).to_array();
        scene.frame.lights.environment = Some(keep(environment));
    }))
}

#[test]
fn a_white_object_vanishes_in_a_white_furnace() {
    let furnace = keep(environment([2, 1], |_| DVec3::ONE));
    for (metallic, roughness, layers) in
        [(0.0, 0.0, 0.0), (0.0, 1.0, 0.0), (1.0, 0.1, 0.0), (1.0, 1.0, 0.0), (0.5, 0.6, 0.0), (0.0, 0.5, 1.0)]
    {
        let white = material(|material| {
            material.metallic = metallic;
            material.roughness = roughness;
            material.clearcoat = layers;
            material.sheen_color = [layers; 3];
            material.sheen_roughness = 0.5;
        });
        let mut scene = swatch(white, [1.0; 3], Vec3::Z);
        scene.size = [24, 24];
        scene.draws[0].mesh = torus([12, 8]);
        scene.look_from(Vec3::new(1.0, 1.0, 3.0), [0.5, 9.0]);
        scene.frame.lights.environment = Some(furnace);
        let picture = scene.draw(Method::None);
        picture.assert_where(0.005, |place| (picture.at(place)[3] > 0.0).then_some([1.0; 4]));
    }
}

#[test]
fn an_even_light_is_reflected_as_the_integral_of_the_brdf_says() {
    const SIZE: [u32; 2] = [128, 64];
    // Dark, so that little light bounces twice, which the BRDF leaves out.
    for (metallic, base) in [(0.0, 0.0), (1.0, 0.1)] {
        for roughness in [0.4, 0.6, 1.0] {
            for from_normal in [0.0, 45.0, 70.0] {
                let material = material(|material| (material.metallic, material.roughness) = (metallic, roughness));
                let eye = direction(from_normal, 0.0);
                let above = places(SIZE).map(|place| pixel_of(place, SIZE)).filter(|(light, _)| light.z > 0.0);
                let reflect = |(light, area): (DVec3, f64)| {
                    brdf(material, DVec3::splat(base), light, eye.as_dvec3()) * light.z * area
                };
                let expected: DVec3 = above.map(reflect).sum();
                let mut scene = swatch(material, [base as f32; 3], eye);
                scene.frame.lights.ambient = [1.0; 3];
                let found = shown(&scene);
                assert!((found - expected).abs().max_element() < 0.012, "{material:?} {eye}: {found}, not {expected}");
            }
        }
    }
}

#[test]
fn each_roughness_gathers_its_lobe_from_a_sky_with_a_small_sun() {
    const SIZE: [u32; 2] = [128, 64];
    let light = |place| (pixel_of(place, SIZE).0 + 1.2) * 0.5 + if place == [50, 20] { 500.0 } else { 0.0 };
    let sky = environment(SIZE, light);
    let sun = pixel_of([50, 20], SIZE).0.as_vec3();
    let near_sun = (sun + Vec3::Y * 0.3).normalize();
    for level in [2, 3, 5, 7] {
        let roughness = level as f32 / 7.0;
        let mirror =
            swatch(material(|material| (material.metallic, material.roughness) = (1.0, roughness)), [1.0; 3], Vec3::Z);
        for normal in [sun, near_sun, Vec3::X, Vec3::Y, Vec3::NEG_Y, Vec3::NEG_Z, Vec3::new(0.0, -0.6, 0.8)] {
            let alpha_squared = f64::from(roughness).powi(4);
            let weighed = places(SIZE).map(|place| {
                let (direction, area) = pixel_of(place, SIZE);
                let half = (direction + normal.as_dvec3()).normalize().dot(normal.as_dvec3());
                let distribution = (half * half * (alpha_squared - 1.0) + 1.0).powi(-2);
                light(place).extend(1.0) * distribution * direction.dot(normal.as_dvec3()).max(0.0) * area
            });
            let sum: glam::DVec4 = weighed.sum();
            // Filtering between points flattens a peak.
            let tolerance = if normal == sun { 0.2 } else { 0.1 };
            assert_close(facing(&mirror, normal, sky), sum.truncate() / sum.w, tolerance, (level, normal));
        }
    }
}

#[test]
fn a_mirror_shows_the_panorama_turned_and_scaled() {
    const SIZE: [u32; 2] = [256, 128];
    let mut sky = environment(SIZE, |place| pixel_of(place, SIZE).0 + 1.5);
    let turn = Quat::from_rotation_x(0.7) * Quat::from_rotation_y(2.0);
    sky.axes = Vec3::AXES.map(|axis| (turn * axis).to_array());
    sky.intensity = 3.0;
    let mirror = swatch(material(|material| (material.metallic, material.roughness) = (1.0, 0.0)), [1.0; 3], Vec3::Z);
    for [around, down] in places([8, 5]) {
        let seen = direction(45.0 * down as f32, 45.0 * around as f32);
        assert_close(facing(&mirror, turn * seen, sky), (seen.as_dvec3() + 1.5) * 3.0, 0.02, seen);
    }
}

#[test]
fn the_studio_is_grey_and_gives_the_sides_of_a_matte_box_different_shades() {
    let matte = swatch(material(|_| {}), [1.0; 3], Vec3::Z);
    for (normal, shades) in
        [(Vec3::Y, 1.0..1.25), (Vec3::Z, 0.75..0.95), (Vec3::X, 0.4..0.65), (Vec3::NEG_Z, 0.4..0.75)]
    {
        let color = facing(&matte, normal, *studio());
        assert!(color.x == color.y && color.y == color.z && shades.contains(&color.x), "{normal}: {color}");
    }
}

#[test]
fn values_that_are_no_light_spoil_nothing() {
    let strange = [f64::NAN, -5.0, f64::INFINITY, 0.0];
    let sky = environment([4, 2], |[x, y]| DVec3::new(strange[x as usize], 1.0, [0.0, 1e-42][y as usize]));
    let color = facing(&swatch(material(|material| material.specular = 0.0), [1.0; 3], Vec3::Z), Vec3::NEG_X, sky);
    assert!(color.is_finite() && color.min_element() >= 0.0, "{color}");
}
