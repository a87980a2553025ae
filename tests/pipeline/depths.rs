//! Depth is as accurate as the sub-pixel grid allows, for triangles of any shape, and a bias moves every fragment alike.

use glam::{DVec3, Mat4, Vec3};
use selvedge::{Background, DepthRange, DepthTest, Draw, IDENTITY, Method, Topology};

use crate::reference::assert_matches;
use crate::support::methods::METHODS;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, triangles};
use crate::support::{BLACK, GREEN, RED, WHITE};
use crate::visibility::compare;

/// A stage under one of the four depth conventions, whose draws are given in clip space, so that the reference starts
/// from the same numbers.
struct ExactStage {
    scene: Scene<'static>,
    camera: Mat4,
}

impl ExactStage {
    fn new(random: &mut Random, depths: [f32; 2]) -> Self {
        let mut scene = random.stage();
        scene.frame.reversed_z = random.seed % 4 != 3;
        if random.seed % 8 >= 6 {
            scene.frame.depth_range = DepthRange::MinusOneToOne;
        }
        let camera = Mat4::from_cols_array(&scene.perspective(random.point(0.8) + Vec3::Z * 3.5, depths));
        scene.frame.view_projection = IDENTITY;
        Self { scene, camera }
    }

    fn add(&mut self, corners: [DVec3; 3], color: [f32; 4]) -> &mut Draw<'static> {
        let in_clip_space = corners.map(|corner| (self.camera.as_dmat4() * corner.extend(1.0)).as_vec4().to_array());
        self.scene.draws.push(colored(triangles(in_clip_space), color));
        self.scene.draws.last_mut().unwrap()
    }
}

#[test]
fn slivers_a_millimetre_from_a_wall_keep_their_side_wherever_their_corners_are() {
    compare(96, |random| {
        let mut stage = ExactStage::new(random, [0.002, 5000.0]);
        let normal = (random.point(1.5) + Vec3::Z * 0.7).as_dvec3().normalize();
        let (u, v) = normal.any_orthonormal_pair();
        let in_plane = |angle: f32| u * f64::from(angle).cos() + v * f64::from(angle).sin();
        let far = |random: &mut Random| f64::from(10.0f32.powf(random.between(0.3, 3.5)));
        let wall = [0.0, 2.1, 4.2].map(|angle| in_plane(angle) * 3.0 * far(random));
        stage.add(wall, random.color());
        for _ in 0..6 {
            let angle = random.between(0.0, 6.3);
            let across = in_plane(angle + 1.57);
            let middle = across * f64::from(random.between(-1.0, 1.0)) + normal * random.pick(&[-0.001, 0.001]);
            let [tip, base] = [1.0, -1.0].map(|sign| middle + in_plane(angle) * sign * far(random));
            let mut corners = [tip, base, base + across * f64::from(random.between(0.02, 0.5))];
            random.rng.shuffle(&mut corners);
            stage.add(corners, random.color());
        }
        stage.scene
    });
}

#[test]
fn needles_from_far_off_screen_and_from_behind_the_eye_have_the_depth_of_their_plane() {
    compare(96, |random| {
        let mut stage = ExactStage::new(random, [0.01, 1000.0]);
        for _ in 0..10 {
            let middle = random.point(1.0);
            let along = random.point(1.0).normalize();
            let [tip, base] = [1.0, -1.0].map(|sign| middle + along * sign * 10.0f32.powf(random.between(0.0, 3.5)));
            let third = base.lerp(tip, random.pick(&[0.0, 0.01, 0.5])) + random.point(0.3);
            let mut corners = [tip, base, third].map(|corner| corner.as_dvec3());
            random.rng.shuffle(&mut corners);
            stage.add(corners, random.color());
        }
        stage.scene
    });
}

#[test]
fn a_road_hides_none_of_its_markings_whichever_corner_comes_first() {
    let road = triangles([[-90.0, 0.0, 30.0], [90.0, 0.0, 30.0], [0.0, 0.0, -90.0]]);
    for first in 0..3 {
        let markings = (-4..5).flat_map(|lane| {
            let x = lane as f32;
            let mut corners = [[x, 0.05, 20.0], [x + 0.2, 0.05, 20.0], [x + 0.4, 0.05, -5.0]];
            corners.rotate_left(first);
            corners
        });
        let mut alone = Scene::in_clip_space([240, 150], [colored(triangles(markings), WHITE)]);
        alone.frame.background = Background::Color(BLACK);
        alone.frame.reversed_z = true;
        alone.look_from(Vec3::new(0.7, 1.5, 10.0), [0.005, 200.0]);
        let on_road = alone.with(|scene| scene.draws.push(colored(road, BLACK)));
        for method in [Method::None, Method::Msaa(4), Method::Adaptive(16), Method::Fine] {
            on_road.draw(method).assert_near(&alone.draw(method), 0.02);
        }
        for &method in METHODS {
            let [shown, all] =
                [&on_road, &alone].map(|scene| scene.draw(method).pixels.iter().map(|pixel| pixel[0]).sum::<f32>());
            assert!(all > 500.0 && shown > 0.93 * all, "{method:?} shows {shown} of {all} pixels");
        }
    }
}

#[test]
fn a_bias_moves_each_fragment_and_holds_it_between_the_near_and_the_far_plane() {
    for seed in 0..24 {
        let mut random = Random::new(seed);
        let mut stage = ExactStage::new(&mut random, [2.8, 4.2]);
        for _ in 0..5 {
            let corners = [(); 3].map(|()| random.point(3.0).as_dvec3());
            let draw = stage.add(corners, random.color());
            draw.depth_bias.constant = random.between(-0.2, 0.2);
            draw.depth_bias.slope = random.between(-2.0, 2.0);
            draw.depth_test = random.pick(&[DepthTest::Nearer, DepthTest::NearerOrEqual]);
        }
        assert_matches(&stage.scene, 8);
    }
}

#[test]
fn a_floor_that_was_pushed_back_stays_behind_up_to_the_far_plane() {
    let floor = |[left, right, near, far]: [f32; 4], color| {
        let mut draw =
            colored(triangles([[left, 0.0, near], [right, 0.0, near], [left, 0.0, far], [right, 0.0, far]]), color);
        draw.mesh.topology = Topology::TriangleStrip;
        draw
    };
    let mut pushed = floor([-20.0, 20.0, 20.0, -40.0], RED);
    pushed.depth_bias.slope = 1.0;
    for reversed_z in [false, true] {
        let mut scene = Scene::in_clip_space([64, 48], [pushed, floor([-23.0, 29.0, 27.0, -47.0], GREEN)]);
        scene.frame.reversed_z = reversed_z;
        scene.look_from(Vec3::new(0.0, 1.0, 8.0), [0.1, 30.0]);
        for &method in METHODS {
            let picture = scene.draw(method);
            let red: f32 = picture.pixels.iter().map(|pixel| pixel[0]).sum();
            // On the far plane, a method that merges fragments may mix the two floors.
            let merges = matches!(method, Method::Surfaces(_) | Method::Aggregate | Method::AggregateLayers(_));
            let allowed = if merges { 1.0 } else { 0.0 };
            assert!(red <= allowed && picture.coverage() > 1000.0, "{method:?} shows {red} pixels of red");
        }
    }
}

#[test]
fn the_largest_bias_puts_a_triangle_on_the_near_or_the_far_plane() {
    for (amount, depth) in [(f32::MAX, 1.0), (f32::MIN, 0.0)] {
        let mut draw = Draw::new(triangles([[-20.0, -20.0, 0.1], [90.0, -20.0, 0.9], [-20.0, 90.0, 0.4]]));
        draw.depth_bias.constant = amount;
        draw.depth_bias.slope = amount;
        draw.depth_test = DepthTest::NearerOrEqual;
        let picture = Scene::flat([8, 8], [draw]).inspect(Method::Msaa(4));
        picture.assert_even(WHITE);
        assert_eq!(picture.depth, [depth; 64]);
    }
}
