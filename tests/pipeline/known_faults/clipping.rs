use std::f32::consts::TAU;

use glam::{Vec2, Vec3};
use selvedge::{Blend, DepthTest, Draw, MAX_SIDE, Rect};

use super::geometry::{SIZE, assert_edge, for_each_method};
use crate::reference::Triangle;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, indexed, quad, stream, triangles};
use crate::support::{BLUE, CLEAR, GREEN, RED, WHITE};

#[test]
fn clipping_one_of_two_neighbours_leaves_no_pinhole() {
    let far_corners = [
        [4e3, -5e3, 0.5, 1.0],
        [1e9, -1e9, 0.5, 1.0],
        [30.0, -30.0, -1.0, 1.0],
        [9.0, -8.0, -0.1, -0.2],
        [20.0, -20.0, 2.0, 1.0],
    ];
    for (seed, far) in (0..).zip(far_corners.repeat(2)) {
        let [low, high] = [-3.0, 3.0].map(|end| Random::new(seed).point(0.3) * end + end);
        let corners = [[low.x, low.y, 0.5, 1.0], far, [high.x, high.y, 0.5, 1.0], [-4.0, 4.0, 0.5, 1.0]];
        let mut draw = colored(quad(corners), [0.5, 0.5, 0.5, 1.0]);
        if seed >= 5 {
            draw.blend = Blend::Add;
            draw.depth_test = DepthTest::Always;
            draw.depth_write = false;
        }
        for_each_method(&Scene::in_clip_space(SIZE, [draw]), |_, picture| picture.assert_even([0.5, 0.5, 0.5, 1.0]));
    }
}

#[test]
fn a_fan_of_clipped_triangles_is_watertight_anywhere_in_the_largest_viewport() {
    for seed in 0..12 {
        let mut random = Random::new(seed);
        let [x, y] = [(); 2].map(|()| random.pick(&[0, -8184, -16368]));
        let hub = (Vec2::new(8.0 - x as f32, 8.0 - y as f32) + random.point(6.0).truncate()) / 8192.0 - 1.0;
        let rim = (0..9).map(|spoke| {
            let direction = Vec2::from_angle((spoke as f32 + random.between(0.0, 0.9)) * TAU / 9.0);
            let end = hub + direction * random.pick(&[0.01, 1.0, 5.0, 1e6]);
            let w = random.between(0.5, 20.0);
            [end.x * w, end.y * w, 0.5 * w, w]
        });
        let corners = triangles([[hub.x, hub.y, 0.5, 1.0]].into_iter().chain(rim));
        let mut draw =
            colored(indexed(corners, (0..9).flat_map(|n| [0, 1 + n, 1 + (n + 1) % 9])), [0.5, 0.5, 0.5, 1.0]);
        if seed % 2 == 1 {
            draw.blend = Blend::Add;
            draw.depth_write = false;
        }
        let mut scene = Scene::in_clip_space(SIZE, [draw]);
        scene.frame.viewport = Some(Rect { x, y, width: MAX_SIDE, height: MAX_SIDE });
        scene.frame.y_down = true;
        for_each_method(&scene, |_, picture| picture.assert_even([0.5, 0.5, 0.5, 1.0]));
    }
}

#[test]
fn a_floor_that_reaches_behind_the_eye_shows_its_visible_part() {
    let one_behind = [[-900.0, -1.0, -4.0], [0.0, -1.0, 900.0], [900.0, -1.0, -4.0]];
    let two_behind = [[-9e3, -1.0, 900.0], [9e3, -1.0, 900.0], [0.0, -1.0, -900.0]];
    for (corners, distance) in [(one_behind, 5.0), (two_behind, 7.0)] {
        let mut scene = Scene::flat(SIZE, [Draw::new(triangles(corners))]);
        scene.look_from(Vec3::Z, [0.1, 7.0]);
        // It ends at its own edge or at the far plane, 1 below an eye whose focal length is 16 pixels.
        for_each_method(&scene, |method, picture| {
            assert_edge(method, &picture, [WHITE, CLEAR], |point| point.y - (8.0 + 16.0 / distance));
        });
    }
}

#[test]
fn huge_triangles_are_clipped_to_what_shows() {
    for power in [13, 14, 15, 16, 22, 23, 24, 30, 31, 32, 40] {
        let far = 2f32.powi(power);
        let over_all = triangles([[-far, -far, 0.5], [far, -far, 0.5], [0.0, far, 0.5]]);
        let beside = triangles([[-far, far, 0.2], [-3.0, far, 0.2], [-3.0, -far, 0.2]]);
        let scene = Scene::in_clip_space(SIZE, [Draw::new(over_all), colored(beside, RED)]);
        for_each_method(&scene, |_, picture| picture.assert_even(WHITE));

        let half = triangles([[-far, -far / 4.0, 0.5], [far, far / 4.0, 0.5], [0.0, far, 0.5]]);
        for_each_method(&Scene::in_clip_space(SIZE, [Draw::new(half)]), |method, picture| {
            assert_edge(method, &picture, [WHITE, CLEAR], |point| (8.0 - point.y) - (point.x - 8.0) / 4.0);
            assert!(picture.stats.binned_triangles <= 8, "{method:?}: {:?}", picture.stats);
        });
    }
}

#[test]
fn clipping_leaves_the_colours_of_a_larger_viewport() {
    for corner in [[3.0, 0.2, 0.5, 1.0], [4e3, 300.0, 0.5, 1.0], [0.9, 0.1, -0.5, 0.3], [2.0, 0.1, -1.0, -0.5]] {
        let mut draw = Draw::new(triangles([[-0.9, 1.5, 0.5, 1.0], [-1.7, -2.9, 1.0, 2.0], corner]));
        draw.mesh.colors = Some(stream([RED, GREEN, BLUE]));
        let small = Scene::in_clip_space(SIZE, [draw]);
        let large = small.with(|scene| {
            scene.size = [64, 64];
            scene.frame.view_projection = glam::Mat4::from_scale(Vec3::new(0.25, 0.25, 1.0)).to_cols_array();
        });
        let triangle = &Triangle::all_of(&small)[0];
        for_each_method(&small, |method, picture| {
            let large = large.draw(method);
            let is_whole = |pixel: [f32; 4]| pixel[3] == 1.0;
            picture.assert_where(2e-3, |[x, y]| Some(large.at([x + 24, y + 24])).filter(|&pixel| is_whole(pixel)));
            picture.assert_where(0.05, |place| {
                let centre = glam::DVec2::from_array(place.map(f64::from)) + 0.5;
                is_whole(picture.at(place)).then(|| triangle.at(centre, |vertex| vertex.color).as_vec4().to_array())
            });
        });
    }
}
