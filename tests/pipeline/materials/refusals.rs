//! Bad descriptions are named, and strange numbers that are allowed do no harm.

use glam::Vec3;
use selvedge::{
    Cone, Environment, ErrorKind, Format, Highlight, IDENTITY, Image, Light, Lighting, Map, Material, Method,
    ShadowMap, Shape, Target, Texture,
};

use super::{float_texture, lit_by, material, studio, sun, swatch};
use crate::support::scene::Scene;
use crate::support::shapes::stream;
use crate::support::{keep, keep_all};

#[track_caller]
fn assert_refused(scene: &Scene, method: Method, expected: ErrorKind) {
    let mut bytes = [7; 4];
    let result = scene.render(method, Target::new(scene.image(&mut bytes, Format::Rgba8Srgb)));
    assert_eq!((result.map_err(|error| error.kind).err(), bytes), (Some(expected), [7; 4]));
}

fn grey(change: impl FnOnce(&mut Texture)) -> &'static Texture<'static> {
    let mut texture = Texture::new(Image::new(&[128; 6], 1, 1, Format::Grey8));
    change(&mut texture);
    keep(texture)
}

fn spot(range: f32, direction: [f32; 3], inner: f32, outer: f32) -> &'static [Light<'static>] {
    let mut light = Light::point([0.0, 0.0, 1.0], range);
    light.cone = Some(Cone::new(direction, inner, outer));
    keep_all([light])
}

#[test]
fn a_bad_material_is_refused_by_name() {
    type Change = fn(&mut Material<'static>);
    let changes: [(ErrorKind, Change); 10] = [
        (ErrorKind::InvalidNumber, |material| material.roughness = 1.5),
        (ErrorKind::InvalidNumber, |material| material.metallic = f32::NAN),
        (ErrorKind::InvalidNumber, |material| material.emission[1] = -1.0),
        (ErrorKind::InvalidNumber, |material| material.ior = 0.5),
        (ErrorKind::InvalidNumber, |material| material.normal_scale = f32::INFINITY),
        (ErrorKind::InvalidNumber, |material| material.base_color_uv.transform[1][2] = f32::NAN),
        (ErrorKind::InvalidNumber, |material| material.normal_map = Some(Map::new(grey(|map| map.anisotropy = 17)))),
        (ErrorKind::UvSet, |material| material.base_color_uv.set = 2),
        (ErrorKind::TextureLevels, |material| material.sheen_color_map = Some(Map::new(grey(|map| map.levels = 2)))),
        (ErrorKind::CubeMap, |material| material.emission_map = Some(Map::new(grey(|map| map.is_cube = true)))),
    ];
    for (kind, change) in changes {
        assert_refused(&swatch(material(change), [1.0; 3], Vec3::Z), Method::None, kind);
    }
}

#[test]
fn bad_streams_lights_and_environments_are_refused_by_name() {
    type Change = fn(&mut Scene<'static>);
    let changes: [(ErrorKind, Change); 12] = [
        (ErrorKind::StreamTooShort, |scene| scene.draws[0].mesh.tangents = Some(stream([[0.0; 4]; 3]))),
        (ErrorKind::StreamTooShort, |scene| scene.draws[0].mesh.second_uvs = Some(stream([[0.0; 2]; 3]))),
        (ErrorKind::MaterialStreams, |scene| scene.draws[0].mesh.extras = keep_all([stream([[0.0; 4]; 4])])),
        (ErrorKind::MaterialStreams, |scene| scene.draws[0].shape = Shape::Curves(stream([[0.0; 4]; 4]))),
        (ErrorKind::InvalidNumber, |scene| scene.draws[0].highlight = Some(Highlight::new(1, [f32::NAN; 3]))),
        (ErrorKind::InvalidNumber, |scene| scene.frame.exposure = -1.0),
        (ErrorKind::InvalidNumber, |scene| scene.frame.lights.sources = spot(0.0, [1.0; 3], 0.1, 0.2)),
        (ErrorKind::InvalidNumber, |scene| scene.frame.lights.sources = spot(1.0, [0.0; 3], 0.1, 0.2)),
        (ErrorKind::InvalidNumber, |scene| scene.frame.lights.sources = spot(1.0, [1.0; 3], 0.3, 0.2)),
        (ErrorKind::InvalidNumber, |scene| {
            let mut map = ShadowMap::new(Image::new(&[0; 4], 1, 1, Format::Grey32Float), IDENTITY);
            map.filter_radius = 4;
            *scene = lit_by(scene, sun(Vec3::Z).with_shadow(keep(map)));
        }),
        (ErrorKind::EnvironmentBytes, |scene| {
            scene.frame.lights.environment = Some(keep(Environment::new(&studio().bytes[..Environment::BYTES - 1])));
        }),
        (ErrorKind::EnvironmentBytes, |scene| {
            let next_version = studio().bytes.to_vec().leak();
            next_version[4] += 1;
            scene.frame.lights.environment = Some(keep(Environment::new(next_version)));
        }),
    ];
    let bumpy = material(|material| material.normal_map = Some(Map::new(grey(|_| {}))));
    for (kind, change) in changes {
        assert_refused(&swatch(bumpy, [1.0; 3], Vec3::Z).with(change), Method::None, kind);
    }
}

#[test]
fn an_environment_needs_its_memory_and_a_whole_image() {
    let bytes = &mut vec![7; Environment::BYTES];
    let scratch = &mut vec![0; Environment::SCRATCH_BYTES];
    let short = Environment::build_studio(&mut bytes[1..], scratch).unwrap_err();
    assert_eq!((short.kind, short.needed), (ErrorKind::BufferTooSmall, Some(Environment::BYTES)));
    assert_eq!(
        Environment::build_studio(bytes, &mut scratch[1..]).unwrap_err().needed,
        Some(Environment::SCRATCH_BYTES)
    );
    let image = Image::new(&[0; 31], 2, 1, Format::Rgba32Float);
    assert_eq!(Environment::build(image, bytes, scratch).unwrap_err().kind, ErrorKind::ImageTooShort);
    assert!(bytes.iter().all(|&byte| byte == 7));
}

#[test]
fn the_scanline_method_refuses_all_of_it_by_name() {
    let scene = swatch(material(|_| {}), [1.0; 3], Vec3::Z);
    let phong = scene.with_draws(|draw| draw.lighting = Lighting::Phong);
    for scene in [
        phong.with_draws(|draw| draw.highlight = Some(Highlight::new(1, [1.0; 3]))),
        phong.with_draws(|draw| draw.texture = Some(grey(|texture| texture.anisotropy = 2))),
        phong.with(|scene| scene.frame.lights.sources = spot(1.0, [1.0; 3], 0.1, 0.2)),
        scene,
    ] {
        assert_refused(&scene, Method::Scanline(8), ErrorKind::ScanlineMaterial);
    }
}

#[test]
fn strange_attributes_texels_and_lights_give_finite_pixels_with_the_same_bits() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut strange =
        || random.choice([0.0, 1.0, -1.0, 0.3, 0.7, 1e-40, 1e30, -1e38, f32::INFINITY, f32::NAN]).unwrap();
    for turn in 0..60 {
        let mut texture = *float_texture([3, 2], |_| [(); 4].map(|()| strange()));
        texture.anisotropy = 16;
        let map = Some(Map::new(keep(texture)));
        let wild = material(|material| {
            [material.normal_map, material.metallic_roughness_map, material.occlusion_map] = [map; 3];
            [material.emission_map, material.clearcoat_normal_map] = [map.filter(|_| turn % 2 == 0); 2];
            [material.emission, material.sheen_color] = [[1.0; 3]; 2];
            material.clearcoat = (turn % 4 / 2) as f32;
        });
        let side = 1 + turn % 5;
        let mut shadow = ShadowMap::new(Image::new(&[0; 100], side, 6 - side, Format::Grey32Float), IDENTITY);
        shadow.filter_radius = 3;
        let light = Light::point([(); 3].map(|()| strange()), strange()).with_shadow(keep(shadow));
        let mut scene = lit_by(&swatch(wild, [(); 3].map(|()| strange()), Vec3::splat(strange())), light);
        scene.size = [7, 5];
        scene.frame.lights.environment = Some(studio());
        let mesh = &mut scene.draws[0].mesh;
        *[&mut mesh.normals, &mut mesh.uvs, &mut mesh.tangents][turn as usize % 3] =
            Some(stream([(); 4].map(|()| [(); 4].map(|()| strange()))));
        for method in [Method::Msaa(4), Method::Surfaces(4)] {
            let picture = scene.draw(method);
            assert!(picture.pixels.as_flattened().iter().all(|value| value.is_finite()), "{turn} {method:?}");
            scene.with(|scene| scene.frame.simd = selvedge::Simd::Scalar).draw(method).assert_same(&picture);
        }
    }
}
