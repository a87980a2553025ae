use selvedge::{
    Blend, DepthTest, Draw, ErrorKind, Format, IDENTITY, Image, Light, Lighting, Method, ShadowMap, Shape, Target,
    Texture, Topology,
};

use super::{ALIASED, SMOOTH, pixels};
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, indexed, stream, triangles, wall};
use crate::support::{RED, keep, keep_all};

fn walls() -> Scene<'static> {
    Scene::flat([8, 8], [colored(wall(0.5), RED); 2])
}

#[track_caller]
fn assert_refused(scene: &Scene, method: Method, format: Format, expected: (ErrorKind, Option<usize>)) {
    let mut bytes = [7; 1024];
    let error = scene.render(method, Target::new(scene.image(&mut bytes, format))).unwrap_err();
    assert_eq!(((error.kind, error.draw), bytes), (expected, [7; 1024]));
}

#[test]
fn what_it_cannot_draw_is_refused_by_name() {
    type Change = fn(&mut Draw<'static>);
    let changes: [(ErrorKind, Change); 11] = [
        (ErrorKind::ScanlineDraw, |draw| draw.blend = Blend::Alpha),
        (ErrorKind::ScanlineDraw, |draw| draw.alpha_cutoff = Some(0.5)),
        (ErrorKind::ScanlineDraw, |draw| draw.depth_write = false),
        (ErrorKind::ScanlineDraw, |draw| draw.depth_test = DepthTest::Always),
        (ErrorKind::ScanlineDraw, |draw| draw.shape = Shape::Circle),
        (ErrorKind::ScanlineDraw, |draw| {
            draw.mesh = triangles([[1.0; 3]; 2]);
            draw.mesh.topology = Topology::Lines;
        }),
        (ErrorKind::ScanlineShading, |draw| draw.attribute_shader = Some(&|_| {})),
        (ErrorKind::ScanlineShading, |draw| draw.material_shader = Some(&|_| {})),
        (ErrorKind::ScanlineShading, |draw| draw.lighting = Lighting::Custom(&|_| {})),
        (ErrorKind::IndexOutOfRange, |draw| draw.mesh = indexed(triangles([[1.0; 3]; 3]), [0, 1, 3])),
        (ErrorKind::Palette, |draw| {
            let mut texture = Texture::new(Image::new(&[0; 4], 1, 1, Format::Rgba8Srgb));
            texture.palette = Some(texture.image);
            draw.texture = Some(keep(texture));
        }),
    ];
    for (kind, change) in changes {
        assert_refused(&walls().with(|scene| change(&mut scene.draws[1])), SMOOTH, Format::Rgb565Le, (kind, Some(1)));
    }

    let mut light = Light::directional([0.0, 0.0, 1.0]);
    light.shadow = Some(keep(ShadowMap::new(Image::new(&[0; 4], 1, 1, Format::Grey32Float), IDENTITY)));
    let mut shadowed = walls();
    shadowed.frame.lights.sources = keep_all([light]);
    shadowed.draws[1].lighting = Lighting::PerVertex;
    assert_refused(&shadowed, SMOOTH, Format::Rgb565Le, (ErrorKind::ScanlineShading, Some(1)));
    assert_refused(&shadowed, Method::Surfaces(8), Format::Rgb565Le, (ErrorKind::PerVertexLighting, Some(1)));

    assert_refused(&walls(), SMOOTH, Format::Rgba32Float, (ErrorKind::ScanlineTarget, None));
    assert_refused(&walls(), Method::Scanline(4), Format::Rgb565Le, (ErrorKind::SampleCount, None));
    let stepped = walls().with(|scene| scene.frame.perspective_step = 3);
    assert_refused(&stepped, SMOOTH, Format::Rgb565Le, (ErrorKind::InvalidNumber, None));
    let cramped = walls().with(|scene| scene.workspace_bytes = Some(scene.workspace_size(SMOOTH).unwrap().minimum - 1));
    assert_refused(&cramped, SMOOTH, Format::Rgb565Le, (ErrorKind::WorkspaceTooSmall, None));
    let mut depth = [0.0f32; 64];
    let refusal = walls().render(SMOOTH, Target::depth_only(walls().image(&mut depth, Format::Grey32Float)));
    assert_eq!(refusal.unwrap_err().kind, ErrorKind::ScanlineTarget);
}

/// Overflow checks are on in tests, so this also holds the integers to their ranges.
#[test]
fn wild_numbers_draw_the_same_in_any_workspace() {
    for seed in 0..300 {
        let mut random = Random::new(seed);
        let mut scene = random.dressed_soups(2);
        let mut wild = || {
            let scale = random.pick(&[1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 1e-3, 1e-30, 40.0, 1e5, 1e30, f32::NAN]);
            scale * random.between(-2.0, 2.0)
        };
        for draw in &mut scene.draws {
            draw.mesh.positions = stream([(); 12].map(|()| [wild(), wild(), wild()]));
            draw.mesh.uvs = Some(stream([(); 12].map(|()| [wild(), wild()])));
            draw.mesh.normals = Some(stream([(); 12].map(|()| [wild(), wild(), wild()])));
            draw.color = [wild(), wild(), wild(), 1.0];
            draw.depth_bias.slope = if seed % 4 == 0 { 1e9 } else { 0.0 };
        }
        scene.frame.encoded_colors = seed % 3 > 0;
        scene.frame.perspective_step = 1 << (seed % 7);
        let scene = scene.with_draws(|draw| {
            draw.texture = Some(keep(random.texture([8, 4])));
            draw.lighting = random.pick(&[Lighting::Unlit, Lighting::Phong, Lighting::PerVertex]);
        });
        for method in [ALIASED, SMOOTH] {
            let least = scene.with(|scene| scene.workspace_bytes = Some(scene.workspace_size(method).unwrap().minimum));
            assert!(pixels(&scene, method) == pixels(&least, method), "{}", scene.label);
        }
    }
}
