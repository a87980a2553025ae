//! More draws, layers and triangles in one place than any buffer of a tile holds.

use glam::{Mat4, Vec3};
use selvedge::{Blend, Draw};

use crate::support::methods::METHODS;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, rectangle, stream, triangles};
use crate::support::{GREEN, RED, keep_all, places};

/// In the recommended workspace and in the smallest.
#[track_caller]
fn assert_drawn(scene: &Scene, tolerance: f32, expected: impl Fn([u32; 2]) -> [f32; 4]) {
    for &method in METHODS {
        for bytes in [None, Some(scene.workspace_size(method).unwrap().minimum)] {
            let picture = scene.with(|scene| scene.workspace_bytes = bytes).draw(method);
            picture.assert_where(tolerance, |place| Some(expected(place)));
        }
    }
}

fn over_all(depth: f32) -> [[f32; 3]; 3] {
    [[-5.0, -5.0, depth], [40.0, -5.0, depth], [-5.0, 40.0, depth]]
}

#[test]
fn every_pixel_can_have_a_draw_of_its_own() {
    let pixel = rectangle([0.0, 0.0], [1.0, 1.0], 0.5);
    let color = |[x, y]: [u32; 2]| [x as f32 / 36.0, y as f32 / 9.0, 0.0, 1.0];
    let draws = places([36, 9]).map(|place @ [x, y]| {
        let mut draw = colored(pixel, color(place));
        draw.transform = Mat4::from_translation(Vec3::new(x as f32, y as f32, 0.0)).to_cols_array();
        draw
    });
    assert_drawn(&Scene::flat([36, 9], draws), 1e-3, color);
}

#[test]
fn a_thousand_layers_are_each_blended_once() {
    let mut layers = colored(triangles(over_all(0.5)), [1.0, 0.5, 0.25, 1.0 / 2048.0]);
    layers.set_instances(keep_all([selvedge::IDENTITY; 1024]));
    layers.blend = Blend::Add;
    layers.depth_write = false;
    assert_drawn(&Scene::flat([5, 4], [layers]), 1e-5, |_| [0.5, 0.25, 0.125, 0.5]);
}

#[test]
fn the_first_of_the_nearest_wins_among_70_000_layers() {
    let depth =
        |layer: u32| if layer == 66_000 || layer == 69_000 { 0.1 } else { 0.2 + (layer * 7919 % 1000) as f32 / 2000.0 };
    let mut mesh = triangles((0..70_000).flat_map(|layer| over_all(depth(layer))));
    mesh.colors = Some(stream((0..70_000).flat_map(|layer| [if layer == 66_000 { GREEN } else { RED }; 3])));
    assert_drawn(&Scene::flat([2, 2], [Draw::new(mesh)]), 1e-5, |_| GREEN);
}

#[test]
fn glass_goes_over_pixels_of_many_fragments_beside_pixels_of_one() {
    let specks = places([64, 64]).flat_map(|[x, y]| {
        let [left, top] = [x, y].map(|at| at as f32 / 8.0);
        [[left, top, 0.5], [left + 0.3, top, 0.5], [left, top + 0.3, 0.5]]
    });
    let mut glass = colored(rectangle([-9.0, -9.0], [8.0, 99.0], 0.2), [0.0, 1.0, 0.0, 0.5]);
    glass.blend = Blend::Alpha;
    glass.depth_write = false;
    let scene = Scene::flat([12, 8], [colored(triangles(over_all(0.8)), RED), colored(triangles(specks), RED), glass]);
    assert_drawn(&scene, 1e-5, |[x, _]| if x < 8 { [0.5, 0.5, 0.0, 1.0] } else { RED });
}
