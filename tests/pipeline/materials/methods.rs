//! The material under every method, and on every machine.

use glam::{Mat4, Vec3};
use selvedge::{
    Blend, Cone, Draw, Format, Light, Lighting, Map, Method, MipChain, MipUse, Simd, SurfaceBuffer, Target,
    ToneMapping, UvMapping,
};

use super::{material, studio, sun};
use crate::support::jobs::Backwards;
use crate::support::methods::METHODS;
use crate::support::scene::Scene;
use crate::support::shapes::{texture, torus};
use crate::support::{keep, keep_all, places};

/// Smooth waves, which can stand for normals.
fn waves(taps: u32) -> Map<'static> {
    let wave = |along: u32| (128.0 + 50.0 * (along as f32 * std::f32::consts::FRAC_PI_8).sin()) as u8;
    let texels = places([16, 16]).flat_map(|[x, y]| [wave(x), wave(y), 240, wave(x + y)]);
    let mut texture = keep(MipChain::for_use(texels.collect(), 16, 16, Format::Rgba8, MipUse::Data).unwrap()).texture();
    texture.anisotropy = taps;
    Map::new(keep(texture))
}

/// Rings: one with the usual maps, one that also glows, and one with every layer.
fn rings() -> Scene<'static> {
    let usual = material(|material| {
        material.metallic = 0.7;
        material.metallic_roughness_map = Some(waves(0));
        material.occlusion_map = material.metallic_roughness_map;
        material.normal_map = Some(waves(8));
    });
    let glowing = material(|material| {
        *material = *usual;
        material.emission = [0.5, 0.2, 0.0];
        material.emission_map = Some(waves(0));
        material.sheen_color = [0.2, 0.4, 0.9];
        material.sheen_roughness = 0.5;
        material.base_color_uv = UvMapping::new(0, [0.1, 0.2], 1.0, [0.5, 0.5]);
    });
    let coated = material(|material| {
        *material = *glowing;
        material.clearcoat = 1.0;
        material.clearcoat_roughness = 0.4;
        material.clearcoat_normal_map = Some(waves(0));
        material.specular_map = Some(waves(16));
    });
    let base = keep(texture([8, 8], |[x, y]| [130 + 15 * x as u8, 200, 250 - 20 * y as u8, 255]));
    let draws = [(usual, -0.9), (glowing, 0.0), (coated, 0.9)].map(|(material, x)| {
        let place = Mat4::from_translation(Vec3::X * x) * Mat4::from_rotation_x(x) * Mat4::from_scale(Vec3::splat(0.7));
        Draw::new(torus([16, 8]))
            .with_transform(place.to_cols_array())
            .with_texture(base)
            .with_lighting(Lighting::Pbr(material))
    });
    let mut scene = Scene::in_clip_space([61, 40], draws);
    scene.look_from(Vec3::new(0.3, 0.6, 2.8), [0.5, 9.0]);
    let mut spot = Light::point([0.0, 2.0, 2.0], 8.0).with_diffuse([4.0, 2.0, 1.0]);
    spot.cone = Some(Cone::new([0.0, -1.0, -1.0], 0.1, 0.4));
    scene.frame.lights.sources = keep_all([sun(Vec3::new(-1.0, 0.2, 0.3)).with_diffuse([0.3; 3]), spot]);
    scene.frame.lights.environment = Some(studio());
    scene.frame.tone_mapping = ToneMapping::Neutral;
    scene
}

#[test]
fn every_method_shows_the_colours_of_one_sample_inside_a_triangle() {
    let scene = rings().with(|scene| scene.size = [105, 70]);
    let centres = scene.draw(Method::None);
    let counts = scene.inspect(Method::Fine);
    let is_inside = |place| counts.fragment_counts[counts.index(place)] == 1 && counts.at(place)[3] == 1.0;
    for &method in METHODS {
        scene.draw(method).assert_where(0.025, |place| is_inside(place).then(|| centres.at(place)));
    }
}

#[test]
fn adaptive_and_surfaces_come_close_to_msaa_with_less_lighting() {
    let scene = rings().with(|scene| scene.draws.truncate(2));
    let msaa = scene.draw(Method::Msaa(16));
    let adaptive = scene.inspect(Method::Adaptive(16));
    adaptive.assert_where(1e-6, |place| adaptive.is_refined(place).then(|| msaa.at(place)));
    let aliased = scene.draw(Method::None).squared_error(&msaa);
    for method in [Method::Adaptive(16), Method::Surfaces(16)] {
        let picture = scene.draw(method);
        assert!(
            picture.squared_error(&msaa) < 0.1 * aliased,
            "{method:?}: {} of {aliased}",
            picture.squared_error(&msaa)
        );
        assert!(picture.stats.shaded_fragments * 4 < msaa.stats.shaded_fragments * 3, "{method:?}");
    }
}

#[test]
fn every_instruction_set_and_workspace_gives_the_same_bits() {
    let mut scene = rings();
    let glass = material(|material| (material.roughness, material.transmission) = (0.1, 0.9));
    scene.draws.push(Draw::new(torus([9, 5])).with_blend(Blend::Alpha).with_lighting(Lighting::Pbr(glass)));
    for method in
        [Method::None, Method::Adaptive(16), Method::Surfaces(4), Method::Tgaa(4), Method::Aggregate, Method::Fine]
    {
        let expected = scene.bytes(method, Format::Rgba32Float);
        for simd in [Simd::Scalar, Simd::Bits128, Simd::Bits256] {
            assert!(
                scene.with(|scene| scene.frame.simd = simd).bytes(method, Format::Rgba32Float) == expected,
                "{method:?} {simd:?}"
            );
        }
        let mut tight = scene.with(|scene| scene.frame.jobs = Some(&Backwards(3)));
        tight.workspace_bytes = Some(tight.workspace_size(method).unwrap().minimum);
        assert!(tight.bytes(method, Format::Rgba32Float) == expected, "{method:?}");
    }
}

#[test]
fn a_surface_buffer_keeps_the_base_colour_and_the_mapped_normal() {
    let bumpy = material(|material| (material.roughness, material.normal_map) = (0.6, Some(waves(0))));
    let mut scene = rings().with_draws(|draw| draw.lighting = Lighting::Pbr(bumpy));
    scene.draws.truncate(1);
    scene.frame.widen_roughness = false;
    let method = Method::Surfaces(8);
    let frame = scene.frame_for(method);
    let workspace = &mut vec![0; scene.workspace_size(method).unwrap().recommended];
    let bytes = &mut vec![0; SurfaceBuffer::bytes_needed(scene.size, 8, 3).unwrap()];
    let mut buffer = SurfaceBuffer::new(bytes, scene.size, 8, 3).unwrap();
    buffer.feed(&frame, &scene.draws, workspace).unwrap();
    let expected = scene.draw(method);
    let mut resolved = expected.clone();
    let target = Target::new(scene.image(&mut resolved.pixels, Format::Rgba32Float));
    buffer.resolve(&frame, Lighting::Pbr(bumpy), &[], target, workspace).unwrap();
    resolved.assert_near(&expected, 0.01);
}
