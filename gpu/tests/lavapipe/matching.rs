//! The GPU's shaders against the CPU's, at one sample a pixel. Where they differ, refined pixels show as a rim.

use glam::{Mat4, Vec3};
use selvedge::{
    Background, Blend, Cull, DepthRange, DepthTest, Draw, Filter, Format, Frame, Image, Light, Lighting, Method,
    MipChain, ShadowMap, Stream, Target, Texture, Topology, VertexFormat, Winding, Wrap,
};

use crate::support::*;

/// Also checks that the picture is not the plain still life's, so that what a case changes is seen.
#[track_caller]
fn assert_match(stage: &mut Stage, what: &str, changed: &Frame, draws: &[Draw]) {
    let expected = cpu_picture(changed, draws);
    assert!(differing(&expected, &cpu_picture(&frame(Method::None), &still_life()), 8) > 50, "{what} changes nothing");
    assert_alike(what, &stage.picture(changed, draws), &expected);
}

type Change<'a> = (&'a str, &'a dyn Fn(&mut Draw<'a>));

#[track_caller]
fn assert_changes_match<'a>(which: usize, changes: &[Change<'a>]) {
    let mut stage = Stage::new();
    for (what, change) in changes {
        let mut draws: [Draw<'a>; 2] = still_life();
        change(&mut draws[which]);
        assert_match(&mut stage, what, &frame(Method::None), &draws);
    }
}

#[test]
fn lighting_and_faces_match() {
    let copies = [placed([0.5; 3], [-0.8, 0.0, 0.0]), placed([0.9, 0.3, 0.5], [0.7, 0.4, 0.3])];
    let mut odd_copies = [placed([-0.5, 0.7, 0.5], [-0.8, 0.0, 0.0]), copies[1], placed([1e-15; 3], [0.0; 3])];
    odd_copies[1][4] = 0.4;
    let mirror = placed([-0.6, 0.5, 0.6], [0.3, 0.1, 0.0]);
    assert_changes_match(
        1,
        &[
            ("tinted", &|ball| ball.color = [1.0, 0.3, 0.2, 1.0]),
            ("unlit", &|ball| ball.lighting = Lighting::Unlit),
            ("no colours", &|ball| ball.mesh.colors = None),
            ("the inside", &|ball| ball.cull = Cull::Front),
            ("wound the other way", &|ball| (ball.cull, ball.front) = (Cull::Back, Winding::Clockwise)),
            ("mirrored", &|ball| (ball.transform, ball.front) = (mirror, Winding::Clockwise)),
            ("faceted", &|ball| ball.mesh.normals = None),
            ("faceted inside", &|ball| (ball.mesh.normals, ball.cull) = (None, Cull::Front)),
            ("one instance", &|ball| ball.set_instances(&copies[..1])),
            ("two instances", &|ball| ball.set_instances(&copies)),
            ("a mirrored, a sheared and a tiny instance", &|ball| ball.set_instances(&odd_copies)),
            ("no instance", &|ball| ball.set_instances(&[])),
        ],
    );
}

#[test]
fn blends_and_depth_tests_match() {
    let blended = |ball: &mut Draw, blend| (ball.blend, ball.cull, ball.depth_write) = (blend, Cull::Back, false);
    assert_changes_match(
        1,
        &[
            ("alpha", &|ball| blended(ball, Blend::Alpha)),
            ("premultiplied", &|ball| blended(ball, Blend::Premultiplied)),
            ("add", &|ball| blended(ball, Blend::Add)),
            ("multiply", &|ball| blended(ball, Blend::Multiply)),
            ("farther", &|ball| ball.depth_test = DepthTest::Farther),
            ("always", &|ball| ball.depth_test = DepthTest::Always),
            ("never", &|ball| ball.depth_test = DepthTest::Never),
            ("cut by vertex alpha", &|ball| ball.alpha_cutoff = Some(0.5)),
        ],
    );
}

#[test]
fn textures_match() {
    let texels = waves();
    let chain = MipChain::new(waves(), 16, 16, Format::Rgba8Srgb).unwrap();
    let of = |format| Texture::new(Image::new(&texels, 16, 16, format));
    let [srgb, linear, blue_first] = [Format::Rgba8Srgb, Format::Rgba8, Format::Bgra8Srgb].map(of);
    let mut nearest = srgb;
    let mut wrapped = srgb;
    let mipped = chain.texture();
    nearest.magnify = Filter::Nearest;
    nearest.minify = Filter::Nearest;
    wrapped.wrap = [Wrap::Mirror, Wrap::Clamp];
    let upside_down = Texture::new(Image::new(&texels, 13, 16, Format::Rgba8Srgb).with_stride(-64));
    let greens: Vec<u8> = texels.iter().skip(1).step_by(4).copied().collect();
    let grey = Texture::new(Image::new(&greens, 16, 16, Format::Grey8Srgb));
    let wide: Vec<[f32; 2]> = Surface::floor().uvs.iter().map(|uv| uv.map(|n| 2.0 * n - 0.5)).collect();
    let wide = Some(Stream::floats(&wide));
    assert_changes_match(
        0,
        &[
            ("sRGB", &|floor| floor.texture = Some(&srgb)),
            ("linear", &|floor| floor.texture = Some(&linear)),
            ("blue first", &|floor| floor.texture = Some(&blue_first)),
            ("grey", &|floor| floor.texture = Some(&grey)),
            ("nearest", &|floor| floor.texture = Some(&nearest)),
            ("padded and upside down", &|floor| floor.texture = Some(&upside_down)),
            ("repeated", &|floor| (floor.texture, floor.mesh.uvs) = (Some(&srgb), wide)),
            ("mirrored and clamped", &|floor| (floor.texture, floor.mesh.uvs) = (Some(&wrapped), wide)),
            ("no uvs", &|floor| (floor.texture, floor.mesh.uvs) = (Some(&srgb), None)),
            ("with mips", &|floor| floor.texture = Some(&mipped)),
        ],
    );
}

/// Each level is a step brighter than the one before, so a pixel shows the level that was chosen.
#[test]
fn mip_levels_match_within_a_quarter_level() {
    let levels = (0..9).flat_map(|level| vec![28 * level; 4 << (2 * (8 - level))]).collect::<Vec<u8>>();
    let texture = Texture::with_mips(Image::new(&levels, 256, 256, Format::Rgba8Srgb));
    let [mut floor, _] = still_life();
    floor.texture = Some(&texture);
    floor.lighting = Lighting::Unlit;
    floor.mesh.colors = None;
    let frame = frame(Method::None);
    let draws = [floor];
    let picture = Stage::new().picture(&frame, &draws);
    let expected = cpu_picture(&frame, &draws);
    assert!(expected.chunks(4).any(|pixel| pixel[0] == pixel[2] && pixel[0] > 3 * 28));
    assert!(differing(&picture, &expected, 7) <= 6, "{} pixels differ", differing(&picture, &expected, 7));
}

/// A GPU weighs texels in 8 bits, which moves the cut past a few centres.
#[test]
fn alpha_test_matches() {
    let texels = waves();
    let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8Srgb));
    let frame = frame(Method::None);
    let mut draws = still_life();
    draws[0].texture = Some(&texture);
    draws[0].mesh.colors = None;
    let uncut = cpu_picture(&frame, &draws);
    draws[0].alpha_cutoff = Some(0.5);
    let expected = cpu_picture(&frame, &draws);
    assert!(differing(&expected, &uncut, 2) > 500);
    assert!(differing(&Stage::new().picture(&frame, &draws), &expected, 2) <= 15);
}

#[test]
fn packed_interleaved_and_stripped_vertices_match() {
    let ball = Surface::ball();
    let vertex = |n: usize| {
        let normal = [0, 1, 2, 0].map(|c| (ball.normals[n][c] * 127.0) as i8 as u8);
        [bytemuck::bytes_of(&ball.positions[n]), &normal, &[200, (n / 2) as u8, 30, 255], &[0]].concat()
    };
    let bytes: Vec<u8> = (0..ball.positions.len()).flat_map(vertex).collect();
    let stream = |start: usize, format| Stream::new(&bytes[start..], 21, format);
    let belt: Vec<u16> = (0..17).flat_map(|n| [5 * 17 + n, 9 * 17 + n]).collect();
    let one_color = Stream::new(&[255, 0, 255, 255], 0, VertexFormat::Unorm8x4);
    assert_changes_match(
        1,
        &[
            ("interleaved", &|ball| {
                ball.mesh.positions = stream(0, VertexFormat::Float3);
                ball.mesh.normals = Some(stream(12, VertexFormat::Snorm8x4));
                ball.mesh.colors = Some(stream(16, VertexFormat::Srgb8x4));
            }),
            ("a stride of 0", &|ball| ball.mesh.colors = Some(one_color)),
            ("a strip", &|ball| (ball.mesh.indices, ball.mesh.topology) = (belt[..].into(), Topology::TriangleStrip)),
        ],
    );
}

#[test]
fn many_lights_match() {
    let mut lights = vec![Light::directional([-1.0, 0.5, 2.0])];
    lights.extend((0..6).map(|n| Light::point([n as f32 * 0.5 - 1.2, 0.2, 1.0], 1.3)));
    lights[6].diffuse = [2.0, 0.1, 0.1];
    let mut stage = Stage::new();
    let mut frame = frame(Method::None);
    frame.lights.ambient = [0.1, 0.05, 0.2];
    frame.lights.shininess = 7;
    for count in [0, 3, 7] {
        frame.lights.sources = &lights[..count];
        assert_match(&mut stage, &format!("{count} lights"), &frame, &still_life());
    }
}

/// Of the same camera in each convention.
fn conventions(view_projection: Mat4) -> [Frame<'static>; 4] {
    let z = |scale, shift| Mat4::from_translation(Vec3::Z * shift) * Mat4::from_scale(Vec3::new(1.0, 1.0, scale));
    let mut frames = [frame(Method::None); 4];
    frames[1].reversed_z = true;
    frames[2].depth_range = DepthRange::MinusOneToOne;
    frames[3].y_down = true;
    let changes = [Mat4::IDENTITY, z(-1.0, 1.0), z(2.0, -1.0), Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0))];
    for (frame, change) in frames.iter_mut().zip(changes) {
        frame.view_projection = (change * view_projection).to_cols_array();
    }
    frames
}

#[test]
fn shadows_match_in_every_convention() {
    const SUN: Vec3 = Vec3::new(-2.5, 3.0, 1.0);
    let mut stage = Stage::new();
    let mut draws = still_life();
    draws[1].mesh.normals = None;
    draws[1].cull = Cull::Back;
    for (index, (camera, sun)) in
        conventions(looking_from(EYE)).into_iter().zip(conventions(looking_from(SUN))).enumerate()
    {
        let mut depths = vec![0; 4 * 75 * 60];
        cpu(&sun, &draws, Target::depth_only(Image::new_mut(&mut depths, 75, 60, Format::Grey32Float))).unwrap();
        let maps = [&depths[..], &[]].map(|bytes| {
            let mut map = ShadowMap::new(Image::new(bytes, 75, 60, Format::Grey32Float), sun.view_projection);
            map.normal_offset = 0.1;
            map
        });
        let lights = [Some(&maps[0]), Some(&maps[1]), None].map(|map| {
            let mut lights = [Light::point([1.0, 0.0, 1.0], 1.0), Light::directional(SUN.into())];
            lights[1].shadow = map;
            lights
        });
        let [given, drawn, unshadowed] = lights.each_ref().map(|lights| {
            let mut frame: Frame = camera;
            frame.lights.sources = lights;
            frame
        });
        let expected = cpu_picture(&given, &draws);
        assert!(differing(&expected, &cpu_picture(&unshadowed, &draws), 8) > 100);
        assert_alike(&format!("a given map, convention {index}"), &stage.picture(&given, &draws), &expected);
        assert_alike(&format!("a drawn map, convention {index}"), &stage.picture(&drawn, &draws), &expected);

        let [mut given, mut drawn] = [given, drawn];
        given.method = Method::Adaptive(16);
        drawn.method = Method::Adaptive(16);
        let refined = stage.picture(&drawn, &draws);
        assert_alike(&format!("refined with a drawn map, convention {index}"), &refined, &cpu_picture(&given, &draws));
    }
}

#[test]
fn viewport_and_scissor_match() {
    let mut stage = Stage::new();
    let mut frame = frame(Method::None);
    let viewport = frame.viewport.insert(Default::default());
    viewport.x = -20;
    viewport.y = 9;
    viewport.width = 90;
    viewport.height = 80;
    assert_match(&mut stage, "a viewport", &frame, &still_life());

    let mut expected = read(&stage.gpu, &stage.texture);
    let mut draws = still_life();
    let scissor = frame.scissor.insert(Default::default());
    scissor.x = 21;
    scissor.y = -5;
    scissor.width = 500;
    scissor.height = 55;
    frame.background = Background::Keep;
    draws[1].color = [1.0, 0.0, 0.0, 1.0];
    cpu(&frame, &draws, Target::new(Image::new_mut(&mut expected, SIZE[0], SIZE[1], Format::Rgba8Srgb))).unwrap();
    assert_alike("a scissor", &stage.picture(&frame, &draws), &expected);
}

/// The two sides have their samples in different places, so each is held against the CPU's 64.
#[test]
fn hardware_msaa_smooths_edges() {
    let texels = waves();
    let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8Srgb));
    let mut stage = Stage::new();
    let mut draws = still_life();
    draws[0].texture = Some(&texture);
    draws[1].mesh.normals = None;
    let truth = cpu_picture(&frame(Method::Msaa(64)), &draws);
    let [one, four] = [Method::None, Method::Msaa(4)].map(|method| {
        let picture = stage.picture(&frame(method), &draws);
        picture.iter().zip(&truth).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum::<u32>()
    });
    assert!(if is_coarse() { 2 } else { 4 } * four < one, "squared errors of {four} and {one}");
}
