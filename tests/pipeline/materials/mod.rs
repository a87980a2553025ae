//! glTF's material, and the filters that came with it.

mod brdf;
mod environment;
mod filters;
mod maps;
mod methods;
mod refusals;

use std::sync::LazyLock;

use glam::{DVec3, Vec3};
use selvedge::{Draw, Environment, Format, Image, Light, Lighting, Material, Method, PreparedEnvironment, Texture};

use crate::support::scene::Scene;
use crate::support::shapes::{quad, stream};
use crate::support::{keep, keep_all, places};

static STUDIO: LazyLock<PreparedEnvironment> = LazyLock::new(PreparedEnvironment::studio);

fn studio() -> &'static Environment<'static> {
    keep(STUDIO.environment())
}

fn material(change: impl FnOnce(&mut Material<'static>)) -> &'static Material<'static> {
    let mut material = Material::default();
    change(&mut material);
    keep(material)
}

/// One level of linear floats.
fn float_texture(size: [u32; 2], texel: impl FnMut([u32; 2]) -> [f32; 4]) -> &'static Texture<'static> {
    let texels = bytemuck::cast_slice(keep_all(places(size).map(texel)));
    keep(Texture::new(Image::new(texels, size[0], size[1], Format::Rgba32Float)))
}

/// A square that fills the picture at z = 0, in the dark. Its normal is +z, u runs along +x and v along -y.
fn swatch(material: &'static Material, base: [f32; 3], to_eye: Vec3) -> Scene<'static> {
    let mut mesh = quad([[-1.0, 1.0, 0.0], [-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0]]);
    mesh.uvs = Some(stream([[0.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, 0.0]]));
    mesh.normals = Some(stream([[0.0, 0.0, 1.0]; 4]));
    let draw = Draw::new(mesh).with_color([base[0], base[1], base[2], 1.0]).with_lighting(Lighting::Pbr(material));
    let mut scene = Scene::in_clip_space([1, 1], [draw]);
    scene.frame.view_projection[10] = -0.25;
    scene.frame.view_projection[14] = 0.5;
    scene.frame.eye = (to_eye * 1e5).to_array();
    scene.frame.lights.sources = &[];
    scene.frame.lights.ambient = [0.0; 3];
    scene
}

fn lit_by(scene: &Scene<'static>, light: Light<'static>) -> Scene<'static> {
    scene.with(|scene| scene.frame.lights.sources = keep_all([light]))
}

fn sun(direction: Vec3) -> Light<'static> {
    Light::directional(direction.to_array()).with_diffuse([1.0; 3])
}

/// At `from_normal` degrees from +z, and `around` degrees from +x.
fn direction(from_normal: f32, around: f32) -> Vec3 {
    let (radius, z) = from_normal.to_radians().sin_cos();
    let (y, x) = around.to_radians().sin_cos();
    Vec3::new(radius * x, radius * y, z)
}

/// Of the first pixel.
fn shown(scene: &Scene) -> DVec3 {
    Vec3::from_slice(&scene.draw(Method::None).pixels[0]).as_dvec3()
}

#[track_caller]
fn assert_close(found: DVec3, expected: DVec3, share: f64, case: impl std::fmt::Debug) {
    let is_close = (found - expected).abs().cmple(expected.abs() * share + 1e-5).all();
    assert!(is_close, "{case:?}: {found}, not {expected}");
}
