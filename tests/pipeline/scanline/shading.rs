use glam::Vec3;
use selvedge::{Filter, Format, Image, Light, Lighting, Method, Texture, Wrap};

use super::{ALIASED, SMOOTH, difference, encoded, enlarged, pixels, psnr};
use crate::reference;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, quad, rectangle, stream, texture, triangles};
use crate::support::{WHITE, keep, keep_all, places};

fn reference_pixels(scene: &Scene) -> Vec<[u8; 4]> {
    reference::picture(scene, 1).pixels.into_iter().map(encoded).collect()
}

#[test]
fn without_shortcuts_it_shades_as_the_reference_does() {
    for seed in 0..12 {
        let mut random = Random::new(seed);
        let mut scene = random.dressed_soups(3).with_draws(|draw| {
            let size = random.pick(&[[8, 8], [5, 3], [32, 16]]);
            let mut texture = random.texture(size);
            texture.wrap = [(); 2].map(|()| random.pick(&[Wrap::Repeat, Wrap::Clamp, Wrap::Mirror]));
            draw.texture = Some(keep(texture));
            draw.lighting = random.pick(&[Lighting::Unlit, Lighting::Phong]);
            draw.mesh.normals = draw.mesh.normals.filter(|_| random.pick(&[true, false]));
        });
        scene.frame.lights.sources =
            keep_all([Light::point([1.0, 1.0, 2.0], 6.0), Light::directional([-1.0, 0.5, 1.0])]);
        let quality = psnr(&pixels(&scene, ALIASED), &reference_pixels(&scene));
        assert!(quality > 44.0, "{}: {quality} dB", scene.label);
    }
}

#[test]
fn light_for_each_vertex_is_interpolated_between_the_vertices() {
    // One vertex faces the light, and two face across it.
    let mut draw = colored(triangles([[0.0, 0.5, 0.5], [0.0, 90.0, 0.5], [64.0, 0.5, 0.5]]), [1.0, 0.5, 0.25, 1.0]);
    draw.mesh.normals = Some(stream([[1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 3.0]]));
    draw.lighting = Lighting::PerVertex;
    let mut light = Light::directional([0.0, 0.0, 1.0]);
    light.specular = [0.0; 3];
    let mut scene = Scene::flat([64, 2], [draw]);
    scene.frame.lights.sources = keep_all([light]);
    for method in [ALIASED, Method::None, Method::Adaptive(4)] {
        for (x, &found) in pixels(&scene, method)[64..126].iter().enumerate() {
            let light = 0.2 + 0.8 * (x as f32 + 0.5) / 64.0;
            assert!(
                difference(found, encoded([light, light / 2.0, light / 4.0, 1.0])) <= 1,
                "{method:?} at {x}: {found:?}"
            );
        }
    }
}

/// The two share no code for lighting or filtering.
#[test]
fn the_other_methods_light_vertices_and_read_palettes_alike() {
    for seed in 0..4 {
        let mut scene = enlarged(&Random::new(seed).rings(2, [12, 6])).with_draws(|draw| {
            draw.lighting = Lighting::PerVertex;
            draw.texture = Some(keep(small_textures([16, 8])[1]));
            draw.mesh.normals = draw.mesh.normals.filter(|_| seed != 3);
        });
        scene.frame.lights.sources =
            keep_all([Light::point([1.0, 1.0, 2.0], 6.0), Light::directional([-1.0, 0.5, 1.0])]);
        let quality = psnr(&pixels(&scene, ALIASED), &pixels(&scene, Method::None));
        assert!(quality > 50.0, "{}: {quality} dB", scene.label);
        // Creases inside a smooth surface keep one sample, as in the adaptive method.
        let importance = scene.inspect(Method::Adaptive(16)).importance;
        let at_edges = |method| {
            Vec::from_iter(
                pixels(&scene, method)
                    .into_iter()
                    .zip(&importance)
                    .filter(|(_, level)| **level == 255)
                    .map(|(pixel, _)| pixel),
            )
        };
        let fine = at_edges(Method::Fine);
        let [ours, theirs] = [SMOOTH, Method::Msaa(4)].map(|method| psnr(&at_edges(method), &fine));
        assert!(ours > theirs, "{}: {ours} against {theirs} dB", scene.label);
    }
}

/// Gentle stripes as RGB565, and the same through a palette. Both have their mip levels.
fn small_textures(size: [u32; 2]) -> [Texture<'static>; 2] {
    let wave = |place: u32, side: u32| {
        (128.0 + 100.0 * (std::f32::consts::TAU * place as f32 / side as f32).sin()) as u8 & 0xE0 | 16
    };
    let source = texture(size, |[x, y]| [wave(x, size[0]), wave(y, size[1]), 90, 255]);
    let to_rgb565 = |&[red, green, blue, _]: &[u8; 4]| {
        u16::from(red >> 3) << 11 | u16::from(green >> 2) << 5 | u16::from(blue >> 3)
    };
    let words = keep_all(source.image.bytes.as_chunks().0.iter().map(to_rgb565));
    let mut colors = words.to_vec();
    colors.sort();
    colors.dedup();
    let indices = keep_all(words.iter().map(|word| u8::try_from(colors.binary_search(word).unwrap()).unwrap()));
    let mut indexed = Texture::with_mips(Image::new(indices, size[0], size[1], Format::Grey8));
    indexed.palette =
        Some(Image::new(bytemuck::cast_slice(keep_all(colors.clone())), colors.len() as u32, 1, Format::Rgb565Le));
    [Texture::with_mips(Image::new(bytemuck::cast_slice(words), size[0], size[1], Format::Rgb565Le)), indexed]
}

#[test]
fn encoded_colors_stay_close_to_linear_light_and_a_palette_changes_nothing() {
    for (seed, size) in [(0, [16, 16]), (1, [16, 8]), (2, [12, 10]), (3, [16, 16])] {
        let rings = enlarged(&Random::new(seed).rings(2, [48, 24]));
        let [direct, indexed] = small_textures(size).map(|texture| {
            rings.with_draws(|draw| {
                draw.texture = Some(keep(texture));
                draw.lighting = Lighting::PerVertex;
                draw.color = if seed % 2 == 0 { WHITE } else { draw.color };
            })
        });
        let [fast, fast_indexed] =
            [&direct, &indexed].map(|scene| scene.with(|scene| scene.frame.encoded_colors = true));
        let exact = reference_pixels(&direct.with_draws(|draw| draw.lighting = Lighting::Phong));
        let quality = psnr(&pixels(&fast, ALIASED), &exact);
        assert!(quality > 38.0, "{}: {quality} dB", rings.label);
        assert!(pixels(&fast, SMOOTH) != pixels(&direct, SMOOTH));
        assert!(pixels(&fast, SMOOTH) == pixels(&fast_indexed, SMOOTH));
        assert!(pixels(&direct, SMOOTH) == pixels(&indexed, SMOOTH));

        // The other formats hold the same picture, as nearly as they can.
        let bytes = pixels(&fast, SMOOTH);
        let swapped = Vec::from_iter(bytes.iter().flat_map(|&[red, green, blue, alpha]| [blue, green, red, alpha]));
        assert!(fast.bytes(SMOOTH, Format::Bgra8Srgb) == swapped);
        for (word, pixel) in fast.bytes(SMOOTH, Format::Rgb565Be).as_chunks().0.iter().zip(&bytes) {
            let word = u16::from_be_bytes(*word);
            for (c, (step, most)) in
                [(word >> 11, 31.0), (word >> 5 & 63, 63.0), (word & 31, 31.0)].into_iter().enumerate()
            {
                assert!((f32::from(step) - f32::from(pixel[c]) * most / 255.0).abs() < 0.8, "{word:x} for {pixel:?}");
            }
        }
        let grey = fast.bytes(SMOOTH, Format::Grey8Srgb);
        let others = fast.with_draws(|draw| draw.lighting = Lighting::Phong).bytes(Method::Msaa(8), Format::Grey8Srgb);
        assert!(grey.iter().zip(others).map(|(a, b)| usize::from(a.abs_diff(b))).sum::<usize>() < 2 * grey.len());
    }
}

#[test]
fn a_sprite_that_is_drawn_texel_for_pixel_is_copied() {
    let texel = |[x, y]: [u32; 2]| [(16 * y + x) as u8, (255 - 16 * x - y) as u8, (7 * x) as u8, 255];
    for filter in [Filter::Linear, Filter::Nearest] {
        let mut sprite = texture([16, 16], texel);
        sprite.magnify = filter;
        sprite.minify = filter;
        let mut scene = Scene::flat([16, 16], [colored(rectangle([0.0; 2], [16.0; 2], 0.5), WHITE)]);
        scene.draws[0].texture = Some(keep(sprite));
        for is_encoded in [false, true] {
            scene.frame.encoded_colors = is_encoded;
            // Integers find a texel to within 2/256.
            let tolerance = if is_encoded && filter == Filter::Linear { 2 } else { 0 };
            for (found, place) in pixels(&scene, SMOOTH).into_iter().zip(places([16, 16])) {
                assert!(difference(found, texel(place)) <= tolerance, "{filter:?} at {place:?}: {found:?}");
            }
        }
    }
}

#[test]
fn a_longer_perspective_step_costs_little_on_a_floor_through_the_near_plane() {
    let mut floor = quad(
        [[-30.0, 0.0, -30.0], [-30.0, 0.0, 30.0], [30.0, 9.0, 30.0], [30.0, 9.0, -30.0]]
            .map(|[x, y, z]| [x, y - 4.5, z]),
    );
    floor.uvs = Some(stream([[0.0, 0.0], [0.0, 40.0], [40.0, 40.0], [40.0, 0.0]]));
    let mut scene = enlarged(&Scene::in_clip_space([40, 30], [colored(floor, WHITE)]));
    scene.draws[0].texture = Some(keep(small_textures([16, 16])[0]));
    scene.look_from(Vec3::new(0.0, 0.6, 2.0), [0.1, 100.0]);
    let exact = reference_pixels(&scene);
    let [each, some] =
        [1, 16].map(|step| psnr(&pixels(&scene.with(|scene| scene.frame.perspective_step = step), ALIASED), &exact));
    assert!(each > 48.0 && some > 40.0 && some < each, "{each} and {some} dB");
}
