//! The metallic-roughness material's twin against the CPU's, and the filters that came with it.

use std::sync::LazyLock;

use glam::{Mat3, Vec3};
use selvedge::gpu::wgpu::{self, TextureFormat};
use selvedge::gpu::{Error, Gpu, Resident};
use selvedge::{
    Blend, Cone, Cull, Draw, Environment, Format, Frame, Highlight, Image, Light, Lighting, Map, Material, Method,
    MipChain, MipUse, PreparedEnvironment, ShadowMap, Stream, Target, Texture, ToneMapping, UvMapping, Winding,
};

use crate::support::*;

const SUN: Vec3 = Vec3::new(-2.5, 3.0, 1.0);

static STUDIO: LazyLock<PreparedEnvironment> = LazyLock::new(PreparedEnvironment::studio);

/// Each channel has waves of its own. Blue is high, so that it also serves as a normal map.
fn ripples() -> Vec<u8> {
    let wave = |step: usize, height: f32| height * (step as f32 * std::f32::consts::TAU / 16.0).sin();
    let texel = |[x, y]: [usize; 2]| {
        [128.0 + wave(x, 60.0), 128.0 + wave(y, 60.0), 225.0 + wave(x + y, 25.0), 128.0 + wave(x + 16 - y, 100.0)]
    };
    (0..256).flat_map(|n| texel([n % 16, n / 16]).map(|channel| channel as u8)).collect()
}

fn material<'a>(change: impl FnOnce(&mut Material<'a>)) -> Material<'a> {
    let mut material = Material::default();
    material.roughness = 0.5;
    change(&mut material);
    material
}

/// With every map, each read at another place.
fn layered<'a>(texture: &'a Texture<'a>) -> Material<'a> {
    let map = |n: u32| {
        let mut map = Map::new(texture);
        map.uv = UvMapping::new(n % 2, [0.13 * n as f32, 0.3], 0.5 * n as f32, [0.9, 0.7]);
        Some(map)
    };
    material(|all| {
        all.base_color_uv = UvMapping::new(1, [0.2, 0.1], 1.0, [0.8, 1.0]);
        (all.metallic, all.roughness, all.metallic_roughness_map) = (0.4, 1.0, map(0));
        (all.normal_scale, all.normal_map) = (0.7, map(1));
        (all.occlusion_strength, all.occlusion_map) = (0.8, map(2));
        (all.emission, all.emission_map) = ([0.1, 0.0, 0.05], map(3));
        (all.ior, all.specular, all.specular_map) = (2.4, 0.9, map(4));
        (all.specular_color, all.specular_color_map) = ([2.0, 1.0, 0.3], map(5));
        (all.clearcoat, all.clearcoat_map) = (1.0, map(6));
        (all.clearcoat_roughness, all.clearcoat_roughness_map) = (0.8, map(7));
        (all.clearcoat_normal_scale, all.clearcoat_normal_map) = (0.5, map(8));
        (all.sheen_color, all.sheen_color_map) = ([0.3, 0.9, 0.6], map(9));
        (all.sheen_roughness, all.sheen_roughness_map) = (0.9, map(10));
        (all.transmission, all.transmission_map) = (0.9, map(11));
    })
}

fn made_of<'a>(floor: &'a Material, ball: &'a Material) -> [Draw<'a>; 2] {
    let mut draws: [Draw; 2] = still_life();
    draws[0].lighting = Lighting::Pbr(floor);
    draws[1].lighting = Lighting::Pbr(ball);
    draws
}

/// Without widened roughness, whose derivatives the GPU only estimates.
fn lit_by<'a>(environment: Option<&'a Environment>) -> Frame<'a> {
    let mut frame: Frame = frame(Method::None);
    frame.lights.environment = environment;
    frame.widen_roughness = false;
    frame
}

fn depths_from_the_sun(draws: &[Draw]) -> Vec<u8> {
    let mut depths = vec![0; 4 * 75 * 60];
    let mut sun = frame(Method::None);
    sun.view_projection = looking_from(SUN).to_cols_array();
    cpu(&sun, draws, Target::depth_only(Image::new_mut(&mut depths, 75, 60, Format::Grey32Float))).unwrap();
    depths
}

fn soft_shadow(depths: &[u8], filter_radius: u32) -> ShadowMap<'_> {
    let mut map = ShadowMap::new(Image::new(depths, 75, 60, Format::Grey32Float), looking_from(SUN).to_cols_array());
    map.normal_offset = 0.3;
    map.filter_radius = filter_radius;
    map
}

/// Also checks that the picture is not the last one, so that what a case changes is seen.
#[track_caller]
fn assert_twin(stage: &mut Stage, what: &str, frame: &Frame, draws: &[Draw]) {
    let expected = cpu_picture(frame, draws);
    assert!(differing(&expected, &read(&stage.gpu, &stage.texture), 4) > 40, "{what} changes nothing");
    assert_alike(what, &stage.picture(frame, draws), &expected);
}

#[test]
fn metals_and_dielectrics_match_in_a_turned_environment() {
    let mut studio = STUDIO.environment();
    studio.intensity = 1.3;
    studio.axes = (Mat3::from_rotation_y(1.0) * Mat3::from_rotation_x(0.4)).to_cols_array_2d();
    let mut stage = Stage::new();
    let mut frame = lit_by(Some(&studio));
    for (metallic, roughness, exposure) in [(0.0, 1.0, 1.0), (1.0, 0.1, 1.0), (1.0, 0.6, 4.0), (0.3, 0.3, 0.5)] {
        let both = material(|it| (it.metallic, it.roughness) = (metallic, roughness));
        frame.exposure = exposure;
        assert_twin(&mut stage, &format!("metallic {metallic}, roughness {roughness}"), &frame, &made_of(&both, &both));
    }
}

#[test]
fn lamps_cones_and_soft_shadows_match() {
    let plastic = material(|_| {});
    let mut draws = made_of(&plastic, &plastic);
    let depths = depths_from_the_sun(&draws);
    let maps = [1, 3].map(|radius| soft_shadow(&depths, radius));
    let mut lights = [Light::directional(SUN.into()); 5];
    lights[1] = Light::point([1.0, 0.2, 1.0], 1.5);
    lights[2] = Light::point([-1.0, 1.0, 1.5], f32::INFINITY);
    lights[3] = Light::point([0.0, 1.0, 1.0], 3.0);
    lights[3].cone = Some(Cone::new([0.5, -2.0, -0.5], 0.2, 0.6));
    lights[4].diffuse = [0.0, 0.0, 0.2];
    let mut stage = Stage::new();
    for (map, is_phong) in [(&maps[0], false), (&maps[1], false), (&maps[1], true)] {
        let mut lights = lights;
        let mut frame = lit_by(None);
        lights[0].shadow = Some(map);
        frame.lights.sources = &lights;
        if is_phong {
            draws = still_life();
            draws[1].highlight = Some(Highlight::new(5, [3.0, 1.0, 0.0]));
        }
        assert_twin(&mut stage, &format!("radius {}, Phong {is_phong}", map.filter_radius), &frame, &draws);
    }
}

#[test]
fn every_map_and_layer_matches() {
    let texels = ripples();
    let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8));
    let all = layered(&texture);
    let second_uvs: Vec<[f32; 2]> = Surface::ball().uvs.iter().map(|&[u, v]| [v, 0.8 * u]).collect();
    let studio = STUDIO.environment();
    let frame = lit_by(Some(&studio));
    let mut stage = Stage::new();
    let mut draws = made_of(&all, &all);
    for draw in &mut draws {
        draw.texture = Some(&texture);
        draw.mesh.second_uvs = Some(Stream::floats(&second_uvs));
        draw.blend = Blend::Alpha;
        draw.cull = Cull::Back;
    }
    assert_twin(&mut stage, "all layers", &frame, &draws);

    let mut resident = Resident::new();
    resident.keep(studio.bytes);
    let apart = Gpu::new(device().device(), device().queue());
    let plain = material(|it| it.emission_map = all.emission_map);
    let mut stage = Stage::on(apart, SIZE, SRGB);
    let [first, second] = [(); 2].map(|()| {
        let stats = stage.render_with(&frame, &made_of(&plain, &plain), &mut resident).unwrap();
        (stats.bytes_uploaded as usize, stage.gpu.resources_created())
    });
    assert!(first.0 - second.0 > Environment::BYTES && first.1 == second.1, "{first:?}, then {second:?}");
}

#[test]
fn occlusion_matches_in_the_map_of_roughness_and_metalness() {
    let texels = ripples();
    let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8));
    let map = Some(Map::new(&texture));
    let packed = material(|it| (it.metallic, it.metallic_roughness_map, it.occlusion_map) = (0.5, map, map));
    assert_twin(&mut Stage::new(), "one map for three", &lit_by(None), &made_of(&packed, &packed));
}

#[test]
fn tangents_match_when_given_derived_mirrored_and_seen_from_behind() {
    let texels = ripples();
    let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8));
    let bumpy = material(|it| it.normal_map = Some(Map::new(&texture)));
    let round = |&[u, _]: &[f32; 2]| (u * std::f32::consts::TAU).sin_cos();
    let tangents: Vec<[f32; 4]> =
        Surface::ball().uvs.iter().map(round).map(|(sin, cos)| [cos, 0.3, -sin, -1.0]).collect();
    let copies = [placed([-0.8; 3], [-0.7, 0.0, 0.0]), placed([0.8; 3], [0.7, 0.0, 0.0])];
    let mut stage = Stage::new();
    for tangents in [None, Some(Stream::floats(&tangents))] {
        let [_, mut ball] = made_of(&bumpy, &bumpy);
        ball.mesh.tangents = tangents;
        let [mut mirrored, mut instanced] = [ball; 2];
        mirrored.transform = placed([-0.7, 0.7, 0.7], [0.0; 3]);
        mirrored.front = Winding::Clockwise;
        // The mirrored copy is seen from behind.
        instanced.set_instances(&copies);
        for (what, draw) in [("plain", ball), ("mirrored", mirrored), ("instanced", instanced)] {
            assert_twin(&mut stage, &format!("{what}, given {}", tangents.is_some()), &lit_by(None), &[draw]);
        }
    }
}

/// The GPU's derivatives are differences between pixels, so it comes only much nearer to the CPU's picture with these
/// filters than the picture without them is.
#[test]
fn anisotropy_and_widened_roughness_match() {
    let stripe = |n: usize| if n % 8 < 4 { [210, 128, 225, 255] } else { [46, 128, 225, 255] };
    let stripes = (0..256 * 256).flat_map(stripe).collect();
    let chain = MipChain::for_use(stripes, 256, 256, Format::Rgba8, MipUse::Data).unwrap();
    let [blurred, mut sharp] = [chain.texture(); 2];
    sharp.anisotropy = 16;
    let mut stage = Stage::new();
    let mut assert_nearer = |what: &str, with: (&Frame, &[Draw]), without: (&Frame, &[Draw])| {
        let expected = cpu_picture(with.0, with.1);
        let [twin, plain] = [stage.picture(with.0, with.1), cpu_picture(without.0, without.1)]
            .map(|picture| picture.iter().zip(&expected).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum::<u64>());
        assert!(20 * twin < plain, "{what}: squared errors of {twin} and {plain}");
    };

    let narrow = lit_by(None);
    let [with, without] = [&sharp, &blurred].map(|texture| {
        let mut floor: Draw = still_life()[0];
        floor.texture = Some(texture);
        [floor]
    });
    assert_nearer("anisotropy", (&narrow, &with), (&narrow, &without));

    let studio = STUDIO.environment();
    let [narrow, mut wide] = [lit_by(Some(&studio)); 2];
    wide.widen_roughness = true;
    let chrome = material(|it| (it.metallic, it.roughness) = (1.0, 0.05));
    let mut brushed = chrome;
    brushed.normal_map = Some(Map::new(&sharp));
    let [floor, ball] = made_of(&brushed, &chrome);
    assert_nearer("curvature", (&wide, &[ball]), (&narrow, &[ball]));
    assert_nearer("a normal map", (&wide, &[floor]), (&narrow, &[floor]));
}

#[test]
fn a_float_target_is_tone_mapped_only_on_request() {
    let glowing = material(|it| it.emission = [6.0, 2.0, 0.5]);
    let draws = made_of(&glowing, &glowing);
    let mut stage = Stage::on(device(), [9, 7], TextureFormat::Rgba32Float);
    let mut frame = lit_by(None);
    for (tone_mapping, is_bright) in [(ToneMapping::Auto, true), (ToneMapping::Neutral, false)] {
        frame.tone_mapping = tone_mapping;
        let [twin, expected] =
            [stage.picture(&frame, &draws), cpu_picture_as(&frame, &draws, [9, 7], Format::Rgba32Float)]
                .map(|picture| bytemuck::pod_read_unaligned::<[f32; 4]>(&picture[16 * 31..][..16]));
        assert_eq!(twin[0] > 6.0, is_bright);
        assert!(twin.iter().zip(expected).all(|(a, b)| (a - b).abs() < 5e-3), "{twin:?}, {expected:?}");
    }
}

/// Faceted, cut, casting a shadow that the GPU draws, and under its MSAA: the lines that no other test compiles.
#[test]
fn a_material_is_refined_and_multisampled() {
    let texels = ripples();
    let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8));
    let bumpy = material(|it| {
        it.base_color_uv = UvMapping::new(0, [0.3, 0.0], 0.4, [1.0; 2]);
        (it.clearcoat, it.clearcoat_roughness, it.clearcoat_normal_map) = (1.0, 0.5, Some(Map::new(&texture)));
    });
    let mut draws = made_of(&bumpy, &bumpy);
    draws[1].mesh.normals = None;
    draws[1].mesh.colors = None;
    draws[1].texture = Some(&texture);
    draws[1].alpha_cutoff = Some(0.3);
    let depths = depths_from_the_sun(&draws);
    let maps = [soft_shadow(&depths, 1), soft_shadow(&[], 1)];
    let lights = maps.each_ref().map(|map| {
        let mut sun = Light::directional(SUN.into());
        sun.shadow = Some(map);
        [sun]
    });
    let mut stage = Stage::new();
    for (method, steps, most) in [(Method::Adaptive(16), 2, 6), (Method::Msaa(4), 8, 40)] {
        let [mut given, mut drawn]: [Frame; 2] = [frame(method); 2];
        given.lights.sources = &lights[0];
        drawn.lights.sources = &lights[1];
        let count = differing(&stage.picture(&drawn, &draws), &cpu_picture(&given, &draws), steps);
        assert!(count <= most + if is_coarse() { 50 } else { 0 }, "{method:?}: {count} pixels differ");
    }
}

#[test]
fn faults_and_too_many_textures_are_named() {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let adapter = Gpu::find_adapter(&instance, None).unwrap();
    let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).unwrap();
    let mut stage = Stage::on(Gpu::new(&device, &queue), SIZE, SRGB);
    let texels = ripples();
    let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8));
    let all = layered(&texture);
    let [_, mut ball] = made_of(&all, &all);
    ball.texture = Some(&texture);
    let map = soft_shadow(&[], 0);
    let mut lights = [Light::directional(SUN.into()); 3];
    lights.iter_mut().for_each(|light| light.shadow = Some(&map));
    let mut frame = lit_by(None);
    frame.lights.sources = &lights;
    assert!(matches!(stage.render(&frame, &[ball]), Err(Error::Limit { size: 17, limit: 16, .. })));
    frame.lights.sources = &lights[..2];
    stage.render(&frame, &[ball]).unwrap();

    let rough = material(|it| it.roughness = 2.0);
    let broken = Environment::new(&texels);
    let mut spot = [Light::point([0.0; 3], 1.0)];
    spot[0].cone = Some(Cone::new([0.0; 3], 0.1, 0.2));
    let mut frames = [lit_by(Some(&broken)), lit_by(None), lit_by(None)];
    frames[1].exposure = f32::NAN;
    frames[2].lights.sources = &spot;
    assert!(frames.iter().all(|frame| matches!(stage.render(frame, &[]), Err(Error::Description(_)))));
    assert!(stage.render(&lit_by(None), &made_of(&all, &rough)[1..]).unwrap_err().to_string().contains("draw 0"));
}
