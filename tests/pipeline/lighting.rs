//! The built-in shaders, against the reference.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use glam::Vec3;
use selvedge::{
    DepthRange, Draw, Format, Image, LateImage, Light, Lighting, Method, Positions, ShadowMap, Stream, Target,
    VertexFormat,
};

use crate::support::methods::METHODS;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{quad, torus};
use crate::support::{keep, keep_all, misaligned};
use crate::visibility::compare;

#[test]
fn attributes_are_interpolated_in_perspective_at_the_centroid() {
    compare(6, |random| random.dressed_soups(5));
}

#[test]
fn phong_lights_both_sides_of_smooth_and_flat_triangles() {
    compare(6, |random| {
        let mut scene = random.dressed_soups(4).with_draws(|draw| draw.lighting = Lighting::Phong);
        scene.draws[..2].iter_mut().for_each(|draw| draw.mesh.normals = None);
        scene
    });
}

#[test]
fn point_lights_fade_and_add_up() {
    compare(6, |random| {
        let mut scene = random.rings(2, [10, 5]);
        scene.frame.lights.sources = keep_all((0..random.seed * 2).map(|index| {
            let mut light = Light::point(random.several(-2.0, 2.0), [2.5, 0.0, 1.0, 6.0][index as usize % 4]);
            light.diffuse = random.several(0.0, 0.8);
            light.specular = random.several(0.0, 0.4);
            light
        }));
        scene.frame.lights.ambient = random.several(0.0, 0.3);
        scene.frame.lights.shininess = [32, 0, 1, 7, 100, 21][random.seed as usize];
        scene
    });
}

#[test]
fn every_vertex_format_is_read_at_any_stride_and_address() {
    use VertexFormat::*;
    const FORMATS: [VertexFormat; 9] =
        [Float1, Float2, Float3, Float4, Unorm8x4, Srgb8x4, Snorm8x4, Unorm16x2, Snorm16x4];
    compare(9, |random| {
        let mut scene = random.dressed_soups(4);
        let format = FORMATS[random.seed as usize];
        let mut stream = |stride: usize| {
            let mut bytes = vec![0xFF; 11 * stride + format.bytes()];
            for word in (0..12).flat_map(|vertex| (vertex * stride..).step_by(4).take(format.bytes() / 4)) {
                let bits = if random.seed < 4 { random.between(0.2, 1.0).to_bits() } else { random.rng.u32(..) };
                bytes[word..][..4].copy_from_slice(&bits.to_le_bytes());
            }
            Stream::new(misaligned(&bytes), stride, format)
        };
        let [packed, padded, placed, shared] = &mut scene.draws[..] else { unreachable!() };
        packed.mesh.colors = Some(stream(format.bytes()));
        padded.mesh.normals = Some(stream(format.bytes() + 7));
        padded.lighting = Lighting::Phong;
        shared.mesh.colors = Some(stream(0));
        shared.blend = selvedge::Blend::Alpha;
        // One triangle, since those of two components would tie. A line and a colour are no positions.
        placed.mesh.positions = stream(21);
        placed.mesh.vertex_count = 3;
        if matches!(format, Float1 | Srgb8x4) {
            placed.mesh.vertex_count = 0;
        }
        scene
    });
}

/// A ring over a floor.
fn shadowed_stage(random: &mut Random) -> Scene<'static> {
    let mut scene = random.stage();
    let floor = quad([[-3.0, -3.0, -1.0], [3.0, -3.0, -1.0], [3.0, 3.0, -1.0], [-3.0, 3.0, -1.0]]);
    scene.draws = vec![Draw::new(torus([10, 5])), Draw::new(floor)];
    scene.with_draws(|draw| draw.lighting = Lighting::Phong)
}

fn shadow_map(scene: &Scene, from: Vec3) -> ShadowMap<'static> {
    let light = scene.with(|light| {
        light.size = [29, 23];
        light.look_from(from, [1.5, 7.0]);
    });
    let mut depth = vec![0.0f32; light.pixel_count()];
    light.render(Method::None, Target::depth_only(light.image(&mut depth, Format::Grey32Float))).unwrap();
    let mut map = ShadowMap::new(
        Image::new(misaligned(bytemuck::cast_slice(&depth)), 29, 23, Format::Grey32Float),
        light.frame.view_projection,
    );
    map.bias = 0.02;
    map
}

fn light_with<'a>(from: Vec3, map: &'a ShadowMap<'a>) -> Light<'a> {
    let mut light = Light::directional(from.to_array());
    light.shadow = Some(map);
    light
}

#[test]
fn up_to_four_shadow_maps_are_filtered_under_every_convention() {
    compare(8, |random| {
        let mut scene = shadowed_stage(random);
        scene.frame.depth_range = [DepthRange::ZeroToOne, DepthRange::MinusOneToOne][random.seed as usize % 2];
        scene.frame.reversed_z = random.seed & 2 != 0;
        scene.frame.y_down = random.seed & 4 != 0;
        scene.look_from(Vec3::new(0.5, 1.0, 4.0), [0.5, 12.0]);
        let unshadowed = scene.with(|scene| scene.frame.lights.sources = &[]).draw(Method::None);
        scene.frame.lights.sources = keep_all((0..=random.seed % 4).map(|_| {
            let from = random.point(1.5).with_z(3.0);
            let mut map = shadow_map(&scene, from);
            map.normal_offset = random.pick(&[0.0, 0.1]);
            light_with(from, keep(map))
        }));
        let lit = scene.draw(Method::None);
        let dark = lit.pixels.iter().zip(&unshadowed.pixels).filter(|(lit, ambient)| lit == ambient && lit[3] == 1.0);
        assert!(random.seed % 4 > 0 || dark.count() > 10, "{}: nothing lies in shadow", scene.label);
        scene
    });
}

/// Comes into being when it is first waited for.
struct Late<'a> {
    image: Option<Image<&'a [u8]>>,
    geometry_began: &'a AtomicBool,
    waited_after_geometry: OnceLock<bool>,
}

impl LateImage for Late<'_> {
    fn wait(&self) -> Option<Image<&[u8]>> {
        self.waited_after_geometry.get_or_init(|| self.geometry_began.load(Relaxed));
        self.image
    }
}

#[test]
fn a_late_shadow_map_is_awaited_after_geometry_and_without_one_all_is_lit() {
    let stage = shadowed_stage(&mut Random::new(0));
    let from = Vec3::new(1.0, 1.0, 3.0);
    let map = keep(shadow_map(&stage, from));
    let with_light = |light| stage.with(|scene| scene.frame.lights.sources = keep_all([light]));
    let shadowed = with_light(light_with(from, map));
    let lit = with_light(Light::directional(from.to_array()));
    let too_short = Image::new(&map.depth.bytes[1..], 29, 23, Format::Grey32Float);
    for &method in METHODS {
        assert!(shadowed.draw(method).squared_error(&lit.draw(method)) > 1.0);
        for (image, expected) in [(Some(map.depth), &shadowed), (None, &lit), (Some(too_short), &lit)] {
            let geometry_began = keep(AtomicBool::new(false));
            let late = keep(Late { image, geometry_began, waited_after_geometry: OnceLock::new() });
            let mut late_map = ShadowMap::late(late, map.view_projection);
            late_map.bias = map.bias;
            let mut scene = with_light(light_with(from, keep(late_map)));
            scene.draws[0].position_shader = Some(keep(|_: &mut Positions| geometry_began.store(true, Relaxed)));
            scene.draw(method).assert_same(&expected.draw(method));
            assert_eq!(late.waited_after_geometry.get(), Some(&true), "{method:?}");
        }
    }
}
