//! Anti-aliasing inside surfaces: anisotropic filtering, widened roughness and the wide shadow filter.

use glam::Vec3;
use selvedge::{Draw, Format, IDENTITY, Image, Lighting, Map, Method, MipChain, MipUse, ShadowMap, Texture};

use super::{direction, float_texture, lit_by, material, sun, swatch};
use crate::support::picture::Picture;
use crate::support::scene::Scene;
use crate::support::shapes::{quad, stream, texture, torus};
use crate::support::{keep, keep_all, places};

/// The mean of 8x8 points in each pixel.
fn supersampled(scene: &Scene) -> Picture {
    let large = scene.with(|scene| scene.size = scene.size.map(|side| 8 * side)).draw(Method::None);
    let mean = |[x, y]: [u32; 2]| {
        [0, 1, 2, 3]
            .map(|c| places([8, 8]).map(|[right, down]| large.at([8 * x + right, 8 * y + down])[c] / 64.0).sum())
    };
    Picture { size: scene.size, pixels: places(scene.size).map(mean).collect(), ..large.clone() }
}

fn with_taps(mut texture: Texture<'static>, taps: u32) -> &'static Texture<'static> {
    texture.anisotropy = taps;
    keep(texture)
}

#[test]
fn sixteen_taps_are_3_db_closer_to_supersampling_than_one_on_a_striped_floor() {
    let stripes = texture([64, 64], |[x, _]| if x / 8 % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] });
    let corners = [[-40.0, 0.0, -40.0], [-40.0, 0.0, 40.0], [40.0, 0.0, 40.0], [40.0, 0.0, -40.0]];
    let floor = quad(corners).with_uvs(stream(corners.map(|[x, _, z]| [x / 2.0, z / 2.0])));
    // Level, and with the horizon on a slant, where neither derivative is the footprint's short axis.
    for roll in [0.0, 0.7] {
        let mut scene = Scene::in_clip_space(
            [48, 32],
            [Draw::new(floor).with_transform(glam::Mat4::from_rotation_z(roll).to_cols_array())],
        );
        scene.look_from(Vec3::new(0.0, 0.6, 4.0), [0.5, 100.0]);
        let mut sharp = stripes;
        sharp.levels = 1;
        let reference = supersampled(&scene.with_draws(|draw| draw.texture = Some(keep(sharp))));
        let [one, sixteen] = [1, 16].map(|taps| {
            scene
                .with_draws(|draw| draw.texture = Some(with_taps(stripes, taps)))
                .draw(Method::Msaa(64))
                .squared_error(&reference)
        });
        let gain = 10.0 * (one / sixteen).log10();
        println!("roll {roll}: {gain} dB");
        assert!(gain >= 3.0, "{gain} dB");
    }
}

#[test]
fn a_shader_s_lookups_are_averaged_along_the_long_axis_of_each_footprint() {
    let squares = with_taps(*float_texture([32, 4], |[x, y]| [(x * x) as f32, y as f32, 0.0, 1.0]), 8);
    // Footprints of 1 to 8 texels along u, each over whole texels from the fifth on.
    let lengths = Vec::from_iter((0..70).map(|nth| (nth * 5 % 8 + 1) as f32));
    let u = Vec::from_iter(lengths.iter().map(|length| (4.0 + length / 2.0) / 32.0));
    let du = Vec::from_iter(lengths.iter().map(|length| length / 32.0));
    let mut color = [[0.0; 70]; 4];
    let uv = [[&u[..], &[2.5 / 4.0; 70]], [&[0.0; 70], &[0.25; 70]], [&du, &[0.0; 70]]];
    squares.sample(uv, color.each_mut().map(|row| &mut row[..])).unwrap();
    for (nth, &length) in lengths.iter().enumerate() {
        let mean = (4..4 + length as u32).map(|x| (x * x) as f32).sum::<f32>() / length;
        assert!(
            (color[0][nth] - mean).abs() < 0.02 && (color[1][nth] - 2.0).abs() < 1e-5,
            "{length}: {}",
            color[0][nth]
        );
    }
}

#[test]
fn a_cube_map_s_taps_stay_on_their_face() {
    let faces = keep_all((0..6).flat_map(|face| places([8, 8]).map(move |[x, _]| face as f32 + (x % 2) as f32)));
    let mut cube = Texture::new(Image::new(bytemuck::cast_slice(faces), 8, 8, Format::Grey32Float));
    cube.is_cube = true;
    let mut color = [[0.0; 2]; 4];
    let directions =
        [[&[0.125; 2][..], &[0.0; 2], &[1.0, -1.0]], [&[1.0; 2], &[0.0; 2], &[0.0; 2]], [&[0.0; 2][..]; 3]];
    with_taps(cube, 4).sample_cube(directions, color.each_mut().map(|row| &mut row[..])).unwrap();
    assert_eq!(color[0], [4.5, 5.5]);
}

/// How much each pixel changes as the picture slides by quarters of a pixel, with and without widening.
fn flicker(scene: &Scene) -> [f32; 2] {
    [true, false].map(|widens| {
        let frames = [0.0, 0.25, 0.5, 0.75].map(|shift| {
            let moved = scene.with(|scene| {
                scene.frame.widen_roughness = widens;
                scene.frame.view_projection[12] += shift * 2.0 / scene.size[0] as f32;
            });
            moved.draw(Method::Msaa(4))
        });
        frames.windows(2).map(|pair| pair[0].squared_error(&pair[1])).sum()
    })
}

#[test]
fn a_highlight_on_a_tight_curve_flickers_less_for_its_widened_roughness() {
    let chrome = material(|material| (material.metallic, material.roughness) = (1.0, 0.15));
    let mut scene = lit_by(&swatch(chrome, [1.0; 3], Vec3::Z), sun(direction(30.0, 40.0)));
    scene.size = [32, 32];
    scene.draws[0].mesh = torus([24, 12]);
    scene.draws[0].transform = glam::Mat4::from_scale(Vec3::splat(0.6)).to_cols_array();
    let [widened, plain] = flicker(&scene);
    assert!(widened < 0.1 * plain, "{widened}, {plain}");
}

#[test]
fn a_distant_normal_map_keeps_the_spread_of_its_highlight() {
    let mut random = fastrand::Rng::with_seed(1);
    let bumps = places([64, 64]).flat_map(|_| {
        let [x, y] = [(); 2].map(|()| (0..3).map(|_| random.f32() - 0.5).sum::<f32>() * 0.4);
        (Vec3::new(x, y, 1.0).normalize() * 127.5 + 128.0).extend(255.0).to_array().map(|value| value as u8)
    });
    let chain = keep(MipChain::for_use(bumps.collect(), 64, 64, Format::Rgba8, MipUse::Data).unwrap());
    let hammered = material(|material| {
        material.metallic = 1.0;
        material.roughness = 0.25;
        material.normal_map = Some(Map::new(keep(chain.texture())));
    });
    for angle in [0.0, 20.0, 35.0] {
        let scene = lit_by(&swatch(hammered, [1.0; 3], Vec3::Z), sun(direction(angle, 0.0)));
        let plain = scene.with(|scene| scene.frame.widen_roughness = false);
        let each_texel = plain.with(|scene| scene.size = [64, 64]).draw(Method::None);
        let expected = each_texel.pixels.iter().map(|pixel| pixel[0]).sum::<f32>() / 4096.0;
        let [widened, plain] =
            [scene, plain].map(|scene| (scene.draw(Method::None).pixels[0][0] / expected).ln().abs());
        assert!(widened < 0.7 && plain > 2.0 * widened + 0.5, "{angle}: {widened}, {plain}");
    }
}

#[test]
fn a_wider_shadow_filter_spreads_an_edge_evenly_over_more_texels() {
    for (axis, radius) in [(0, 0), (0, 1), (1, 2), (0, 3), (1, 3)] {
        let depths = keep_all(places([16, 16]).map(|place| if place[axis] < 8 { 0.0f32 } else { 1.0 }));
        let mut to_map = IDENTITY;
        to_map[14] = 0.5;
        let mut map = ShadowMap::new(Image::new(bytemuck::cast_slice(depths), 16, 16, Format::Grey32Float), to_map);
        map.filter_radius = radius;
        let light = sun(Vec3::Z).with_specular([0.0; 3]).with_shadow(keep(map));
        let mut scene = lit_by(&swatch(material(|material| material.specular = 0.0), [1.0; 3], Vec3::Z), light);
        scene.size = [40, 40];
        for scene in [scene.with_draws(|draw| draw.lighting = Lighting::Phong), scene] {
            scene.draw(Method::None).assert_where(1e-4, |place| {
                let from_edge = (place[axis] as f32 + 0.5) * 0.4 - 8.0;
                let lit = (0.5 + from_edge / (2 * radius + 1) as f32).clamp(0.0, 1.0);
                Some([lit, lit, lit, 1.0])
            });
        }
    }
}
