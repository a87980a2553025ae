//! What the caller marks as important, and how many samples it gets.

use selvedge::{Blend, Draw, Filter, Format, Fragments, Important, Method, SampleCounts, Target};

use super::importance::fine_wall;
use super::{ADAPTIVE, assert_refined};
use crate::support::keep;
use crate::support::places;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{rectangle, texture, wall};

const SIZE: [u32; 2] = [16, 16];

/// Hides the rows from 12 down.
fn skirting() -> Draw<'static> {
    Draw::new(rectangle([-9.0, 12.0], [99.0, 99.0], 0.1))
}

#[test]
fn a_whole_draw_is_refined_where_it_shows() {
    let mut glass = Draw::new(wall(0.5));
    glass.blend = Blend::Alpha;
    glass.depth_write = false;
    for mut draw in [Draw::new(wall(0.5)), fine_wall(0.5), glass] {
        draw.important = Important::Everything;
        let scene = Scene::flat(SIZE, [skirting(), draw]);
        let picture = scene.inspect(ADAPTIVE);
        assert_refined(&picture, |[_, y]| (y != 12).then_some(y < 12));
        picture.assert_near(&scene.draw(Method::Msaa(16)), 1e-5);
    }
}

#[test]
fn chosen_triangles_are_refined_in_every_instance() {
    let mut draw = Draw::new(rectangle([0.0, 0.0], [16.0, 16.0], 0.5));
    let instances = [0.0, 16.0].map(|x| glam::Mat4::from_translation(glam::Vec3::X * x).to_cols_array());
    draw.set_instances(&instances);
    for (mask, is_below) in [(&[0b01], true), (&[0b1111_1110], false)] {
        draw.important = Important::Triangles(mask);
        let picture = Scene::flat([32, 16], [draw]).inspect(ADAPTIVE);
        assert_refined(&picture, |[x, y]| ((x % 16).abs_diff(y) > 1).then_some((y > x % 16) == is_below));
    }
}

#[test]
fn a_painted_texture_refines_where_it_is_bright_and_shows() {
    // In linear light, the first is just above a half and the second just below.
    let mut paint = texture([2, 1], |[x, _]| [[188, 0, 0, 255], [187, 255, 255, 255]][x as usize]);
    paint.magnify = Filter::Nearest;
    let mut draw = Draw::new(rectangle([0.0, 0.0], [16.0, 16.0], 0.5));
    draw.important = Important::Texture(keep(paint));
    let picture = Scene::flat(SIZE, [draw, skirting()]).inspect(ADAPTIVE);
    assert_refined(&picture, |[x, y]| (y != 12).then_some(x < 8 && y < 12));
}

#[test]
fn a_mask_refines_its_pixels_whatever_they_show() {
    let is_masked = |[x, y]: [u32; 2]| (x * 7 + y * 3) % 5 == 0;
    for draws in [vec![], vec![Draw::new(wall(0.5))], vec![fine_wall(0.5)]] {
        let mut scene = Scene::flat(SIZE, draws);
        let upside_down = scene.plane(|[x, y]| u8::from(is_masked([x, 15 - y]))).with_stride(-16);
        scene.frame.refinement.mask = Some(upside_down);
        let picture = scene.inspect(ADAPTIVE);
        assert_refined(&picture, |place| Some(is_masked(place)));
        picture.assert_near(&scene.draw(Method::Msaa(16)), 1e-5);
    }
}

#[test]
fn steps_in_colour_above_the_threshold_are_refined() {
    let steps = |batch: &mut Fragments| {
        for (red, x) in batch.color[0].iter_mut().zip(batch.pixel[0]) {
            *red = [0.2, 0.25, 0.9, 0.9][*x as usize / 4];
        }
    };
    let mut scene = Scene::flat(SIZE, [fine_wall(0.5)]);
    scene.draws[0].material_shader = Some(&steps);
    // In sRGB the steps are 0.05 and 0.42.
    for (threshold, columns) in [(0.5, &[][..]), (0.1, &[7, 8]), (0.02, &[3, 4, 7, 8])] {
        scene.frame.refinement.color_edges = Some(threshold);
        assert_refined(&scene.inspect(ADAPTIVE), |[x, _]| Some(columns.contains(&x)));
    }
}

#[test]
fn colour_edges_are_looked_for_in_the_base() {
    let mut scene = Scene::flat(SIZE, [fine_wall(0.5)]);
    scene.frame.refinement.color_edges = Some(0.1);
    let mut base = Vec::from_iter(places(SIZE).map(|[_, y]| if y < 5 { 10u8 } else { 90 }));
    scene.render(ADAPTIVE, Target::refine(scene.image(&mut base, Format::Grey8Srgb))).unwrap();
    let expected = places(SIZE).map(|[_, y]| {
        if y < 4 {
            10
        } else if y < 6 {
            255
        } else {
            90
        }
    });
    assert_eq!(base, Vec::from_iter(expected));
}

/// Each pixel of a soup must be what multisampling gives with its count.
#[track_caller]
fn assert_sample_counts(scene: &Scene, count: impl Fn([u32; 2]) -> u32) {
    let pictures = [Method::None, Method::Msaa(2), Method::Msaa(4), Method::Msaa(8), Method::Msaa(16)]
        .map(|method| scene.draw(method));
    scene
        .draw(ADAPTIVE)
        .assert_where(1e-5, |place| Some(pictures[count(place).clamp(1, 16).ilog2() as usize].at(place)));
}

#[test]
fn a_map_gives_each_pixel_its_sample_count() {
    let count = |[x, y]: [u32; 2]| [0, 1, 2, 3, 4, 7, 8, 15, 16, 64, 255][(x + 3 * y) as usize % 11];
    for blend in [Blend::Opaque, Blend::Alpha] {
        let mut scene = Random::new(0).dressed_soups(8);
        scene.draws[7].blend = blend;
        scene.frame.refinement.samples = SampleCounts::Map(scene.plane(count));
        assert_sample_counts(&scene, |place| count(place).into());
    }
}

#[test]
fn samples_halve_with_each_radius_from_the_gaze() {
    let mut scene = Random::new(0).dressed_soups(8);
    scene.frame.refinement.samples = SampleCounts::Foveated { gaze: [12.2, 9.9], radius: 4.3 };
    assert_sample_counts(&scene, |[x, y]| 16 >> ((x as f32 + 0.5 - 12.2).hypot(y as f32 + 0.5 - 9.9) / 4.3) as u32);
}
