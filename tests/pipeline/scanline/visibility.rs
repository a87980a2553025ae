use glam::Vec3;
use selvedge::{Background, Cull, DepthRange, DepthTest, Lighting, Method, Rect, Winding};

use super::{ALIASED, SMOOTH, difference, encoded, enlarged, pixels, squared_error};
use crate::reference;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, grid_indices, indexed, prepared, quad, rectangle, triangles, wall};
use crate::support::{BLACK, BLUE, GREEN, RED, WHITE, places};

/// Soups that cross each other, under every convention. In every other one they reach through the near plane.
fn soups(seed: u64) -> Scene<'static> {
    let mut random = Random::new(seed);
    let mut scene = random.plain_soups(4);
    scene.frame.reversed_z = random.pick(&[false, true]);
    scene.frame.y_down = random.pick(&[false, true]);
    scene.frame.depth_range = random.pick(&[DepthRange::ZeroToOne, DepthRange::MinusOneToOne]);
    scene.frame.viewport = random.pick(&[None, None, Some(Rect { x: -3, y: 2, width: 30, height: 40 })]);
    scene.look_from(random.point(0.3) + Vec3::Z * random.pick(&[1.0, 3.5]), [0.5, 4.0]);
    scene.with_draws(|draw| {
        draw.cull = random.pick(&[Cull::None, Cull::None, Cull::Back, Cull::Front]);
        draw.front = random.pick(&[Winding::Clockwise, Winding::CounterClockwise]);
    })
}

#[test]
fn soups_match_the_reference_at_one_sample_and_at_eight() {
    let [mut checked, mut wrong] = [0; 2];
    for scene in (0..60).map(soups) {
        for (method, count) in [(ALIASED, 1), (SMOOTH, 8)] {
            for (found, expected) in pixels(&scene, method).into_iter().zip(reference::render(&scene, count)) {
                let is_right = difference(found, encoded(expected.color.value.as_vec4().to_array())) <= 2;
                assert!(is_right || expected.is_doubtful || count > 1, "{}: {found:?}", scene.label);
                checked += usize::from(!expected.is_doubtful);
                wrong += usize::from(!expected.is_doubtful && !is_right);
            }
        }
    }
    // Where a third surface hides the centre of a pixel, an intersection in it can go unseen.
    assert!(checked > 100_000 && wrong < 10, "{wrong} of {checked}");
}

#[test]
fn edges_are_closer_to_fine_than_those_of_four_samples() {
    for seed in 0..8 {
        let rings = Random::new(seed).rings(3, [24, 10]);
        let unlit = rings.with_draws(|draw| draw.lighting = Lighting::Unlit);
        for scene in [enlarged(&soups(seed)), enlarged(&unlit)] {
            let fine = pixels(&scene, Method::Fine);
            let [ours, theirs] = [SMOOTH, Method::Msaa(4)].map(|method| squared_error(&pixels(&scene, method), &fine));
            assert!(ours <= 0.7 * theirs, "{}: {ours} against {theirs}", scene.label);
        }
    }
}

/// A sheet of jittered cells that fills the view, and reaches far behind the eye and to each side.
#[test]
fn no_sample_falls_through_a_sheet_of_any_size() {
    for (seed, cell) in [(1, 0.02), (2, 0.3), (3, 7.0), (4, 3000.0)] {
        let mut random = Random::new(seed);
        let side = if cell < 0.1 { 300 } else { 40 };
        let corners = places([side; 2]).map(|place| {
            let [x, y] = place.map(|step| (step as f32 - side as f32 / 2.0 + random.between(-0.2, 0.2)) * cell);
            [x, y, 0.0]
        });
        let open = indexed(triangles(corners), grid_indices([side; 2], false));
        for mesh in [open, prepared(open)] {
            let mut scene = Scene::in_clip_space([97, 61], [colored(mesh, WHITE)]);
            scene.look_from(Vec3::new(0.3, -0.6, 1.0), [0.2, 50.0]);
            for method in [ALIASED, SMOOTH] {
                assert!(pixels(&scene, method).iter().all(|&pixel| pixel == [255; 4]), "{method:?}, cells of {cell}");
            }
        }
    }
}

#[test]
fn centres_on_an_edge_go_to_the_same_triangle_as_without_anti_aliasing() {
    let mut random = Random::new(5);
    for _ in 0..200 {
        let corners = [(); 3]
            .map(|()| [0, 1, 2].map(|axis| if axis < 2 { random.between(-4.0, 36.0).round() / 2.0 } else { 0.5 }));
        let scene = Scene::flat([16, 16], [colored(triangles(corners), WHITE)]);
        assert_eq!(pixels(&scene, ALIASED), pixels(&scene, Method::None), "{corners:?}");
        assert_eq!(pixels(&scene, SMOOTH), pixels(&scene, Method::Msaa(8)), "{corners:?}");
    }
}

#[test]
fn half_covered_white_on_black_is_188_with_every_shortcut() {
    let mut scene = Scene::flat([8, 4], [colored(rectangle([-5.0, -5.0], [3.5, 9.0], 0.5), WHITE)]);
    scene.frame.background = Background::Color(BLACK);
    scene.frame.encoded_colors = true;
    scene.frame.perspective_step = 64;
    assert_eq!(pixels(&scene, SMOOTH)[2..5], [[255; 4], [188, 188, 188, 255], [0, 0, 0, 255]]);
}

#[test]
fn a_floor_through_the_near_plane_hides_only_what_is_below_it() {
    let floor =
        |y: f32, reach: f32| quad([[-reach, y, -reach], [-reach, y, reach], [reach, y, reach], [reach, y, -reach]]);
    let draws = [colored(floor(-0.002, 0.5), BLUE), colored(floor(0.0, 5e3), GREEN), colored(floor(0.002, 0.2), RED)];
    let mut scene = Scene::in_clip_space([320, 240], draws);
    scene.look_from(Vec3::new(0.4, 0.7, 2.0), [0.05, 100.0]);
    let found = pixels(&scene, ALIASED);
    assert!(found.contains(&[255, 0, 0, 255]) && !found.contains(&[0, 0, 255, 255]));
    assert!(found == pixels(&scene, Method::None));
}

#[test]
fn equal_depths_go_by_the_test_and_the_bias() {
    let shows_second = |depth: f32, test: DepthTest, bias: f32| {
        let mut scene = Scene::flat([8, 8], [colored(wall(depth), RED), colored(wall(depth), GREEN)]);
        scene.draws[1].depth_test = test;
        scene.draws[1].depth_bias.constant = bias;
        [ALIASED, SMOOTH].map(|method| pixels(&scene, method).iter().all(|&pixel| pixel == [0, 255, 0, 255]))
    };
    assert_eq!(shows_second(0.5, DepthTest::Nearer, 0.0), [false; 2]);
    assert_eq!(shows_second(0.5, DepthTest::Nearer, -1e-4), [true; 2]);
    assert_eq!(shows_second(0.5, DepthTest::NearerOrEqual, 0.0), [true; 2]);
    assert_eq!(shows_second(0.5, DepthTest::NearerOrEqual, 1e-4), [false; 2]);
    assert_eq!(shows_second(1.0, DepthTest::NearerOrEqual, 0.0), [true; 2]);
    assert_eq!(shows_second(1.0, DepthTest::Nearer, 0.0), [false; 2]);
}

#[test]
fn a_kept_background_shows_through_edges() {
    for seed in 0..8 {
        let scene = soups(seed).with(|scene| scene.frame.background = Background::Keep);
        let found = pixels(&scene, SMOOTH);
        let wrong = found.iter().zip(pixels(&scene, Method::Msaa(8))).filter(|(a, b)| difference(**a, *b) > 2);
        assert!(wrong.count() <= 2, "{}", scene.label);
    }
}
