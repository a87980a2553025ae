use glam::Vec2;
use selvedge::{Background, Blend, Cull, Draw, Mesh, Method};

use crate::reference::sample_places;
use crate::support::methods::{METHODS, SAMPLE_COUNTS, edge_tolerance};
use crate::support::picture::Picture;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{
    QUAD, colored, grid_indices, indexed, prepared, quad, rectangle, stream, texture, triangles, wall,
};
use crate::support::{BLACK, BLUE, CLEAR, GREEN, RED, WHITE, places};

pub const SIZE: [u32; 2] = [16, 16];

pub fn for_each_method(scene: &Scene, check: impl Fn(Method, Picture)) {
    METHODS.iter().for_each(|&method| check(method, scene.draw(method)));
}

/// Checks a straight edge. `inset` tells how far a point is inside it.
#[track_caller]
pub fn assert_edge(method: Method, picture: &Picture, [inside, outside]: [[f32; 4]; 2], inset: impl Fn(Vec2) -> f32) {
    picture.assert_where(edge_tolerance(method) + 0.02, |[x, y]| {
        let corner = Vec2::new(x as f32, y as f32);
        let share = if inset(corner + 0.5).abs() > 1.0 {
            f32::from(inset(corner + 0.5) > 0.0)
        } else {
            let points = places([32, 32]).map(|[x, y]| corner + (Vec2::new(x as f32, y as f32) + 0.5) / 32.0);
            points.filter(|&point| inset(point) > 0.0).count() as f32 / 1024.0
        };
        Some([0, 1, 2, 3].map(|c| inside[c] * share + outside[c] * (1.0 - share)))
    });
}

/// Covers the picture with triangles whose corners lie on samples and centres, or a hair from them.
fn tessellation(random: &mut Random) -> Mesh<'static> {
    let corners = places([7, 7]).map(|cell| {
        let count = random.pick(&[1, 1, 2, 4, 16, 32]);
        let sample = random.pick(&Vec::from_iter(sample_places(count))).as_vec2();
        let [x, y] =
            [0, 1].map(|k| cell[k] as f32 * 4.0 - 4.0 + sample[k] + random.pick(&[0.0, 0.0, 1e-5, -0.002, 0.004]));
        [x, y, 0.5]
    });
    indexed(triangles(corners), grid_indices([7, 7], false))
}

#[test]
fn a_shared_edge_is_blended_once() {
    for seed in 0..4 {
        let mut draw = colored(tessellation(&mut Random::new(seed)), [0.25, 0.5, 0.125, 0.5]);
        draw.blend = [Blend::Add, Blend::Alpha][seed as usize % 2];
        draw.depth_write = false;
        draw.mesh = if seed < 2 { draw.mesh } else { prepared(draw.mesh) };
        for_each_method(&Scene::flat(SIZE, [draw]), |_, picture| picture.assert_even([0.125, 0.25, 0.0625, 0.5]));
    }
}

#[test]
fn corners_a_hair_off_samples_leave_no_crack() {
    for seed in 0..6 {
        let mesh = tessellation(&mut Random::new(seed));
        let draw = Draw::new(if seed < 3 { mesh } else { prepared(mesh) });
        for_each_method(&Scene::flat(SIZE, [draw]), |_, picture| picture.assert_even(WHITE));
    }
}

#[test]
fn slivers_and_specks_keep_their_attributes_within_those_of_their_corners() {
    let mut random = Random::new(0);
    let corners = (0..300).flat_map(|_| {
        let centre = Vec2::from_array(random.several(0.0, 16.0)).floor() + 0.5;
        let along = Vec2::from_angle(random.between(0.0, 7.0)) * random.pick(&[1e-20, 0.004, 0.3, 9.0, 4e4]);
        let across = along.perp().normalize_or_zero() * random.pick(&[0.0, 1e-7, 0.003, 0.02, 0.2]);
        [centre - along - across, centre + along - across, centre + across].map(|point| {
            let w = random.pick(&[1.0, 1.0, 0.01, 50.0]);
            [point.x * w, point.y * w, random.between(0.1, 0.9) * w, w]
        })
    });
    let mut mesh = triangles(corners);
    mesh.colors = Some(stream((0..900).map(|_| [random.pick(&[0.4, 0.6]), 0.5, random.between(0.4, 0.6)])));
    let mut scene = Scene::flat(SIZE, [Draw::new(mesh)]);
    scene.frame.background = Background::Color([0.5, 0.5, 0.5, 1.0]);
    for_each_method(&scene, |method, picture| {
        picture.assert_where(0.1 + 1e-3, |_| Some([0.5, 0.5, 0.5, 1.0]));
        assert!(picture.pixels.iter().filter(|pixel| (pixel[0] - 0.5).abs() > 1e-3).count() > 20, "{method:?}");
    });
}

#[test]
fn a_long_sliver_takes_its_attributes_from_near_each_pixel() {
    for width in [0.3, 0.6, 1.5] {
        let mut draw =
            Draw::new(quad([[0.0, 1.3, 0.5], [0.0, 1.3 + width, 0.5], [64.0, 3.3 + width, 0.5], [64.0, 3.3, 0.5]]));
        draw.mesh.colors = Some(stream([BLACK, BLACK, RED, RED]));
        for_each_method(&Scene::flat([64, 6], [draw]), |_, picture| {
            picture.assert_where(0.025, |place @ [x, _]| {
                let alpha = picture.at(place)[3];
                (alpha > 0.0).then_some([alpha * (x as f32 + 0.5) / 64.0, 0.0, 0.0, alpha])
            });
        });
    }
}

#[test]
fn a_speck_around_one_sample_covers_it() {
    for count in [1].into_iter().chain(SAMPLE_COUNTS) {
        let corners =
            places([8, 8]).zip(sample_places(count).collect::<Vec<_>>().repeat(64)).flat_map(|([x, y], sample)| {
                let centre = Vec2::new(x as f32, y as f32) + sample.as_vec2();
                [[-1.0, -1.0], [2.0, -1.0], [-1.0, 2.0]]
                    .map(|step| (centre + Vec2::from_array(step) / 256.0).extend(0.5).to_array())
            });
        let scene = Scene::flat([8, 8], [Draw::new(triangles(corners))]);
        for method in if count == 1 { vec![Method::None] } else { vec![Method::Msaa(count), Method::Adaptive(count)] } {
            scene.draw(method).assert_even([1.0 / count as f32; 4]);
        }
    }
}

#[test]
fn triangles_smaller_than_a_pixel_add_up_to_their_area() {
    let mut random = Random::new(0);
    let corners = places([32, 32]).flat_map(|[x, y]| {
        let [left, top] = [x, y].map(|at| at as f32 + random.between(0.0, 1.0));
        [[left, top, 0.5], [left + 0.5, top, 0.5], [left, top + 0.5, 0.5]]
    });
    for_each_method(&Scene::flat([33, 33], [Draw::new(triangles(corners))]), |method, picture| {
        // TGAA knows only the triangles that hold a centre, and of those only a part.
        let least = if matches!(method, Method::Tgaa(_)) { 0.4 } else { 0.8 };
        assert!((least..1.2).contains(&(picture.coverage() / 128.0)), "{method:?} covers {}", picture.coverage());
    });
}

#[test]
fn crossing_surfaces_are_as_smooth_as_a_silhouette() {
    for (seed, steepness) in (0..).zip([1e-3, 1e-4, 4e-3, 1e-3]) {
        let direction = Vec2::from_angle(Random::new(seed).between(0.0, 7.0));
        let inset = |point: Vec2| (point - 8.1).dot(direction);
        let tilted = |slope: f32| {
            let corners = [[-30.0, -30.0], [-30.0, 40.0], [50.0, 40.0], [50.0, -30.0]];
            quad(corners.map(|[x, y]| [x, y, 0.5 + slope * inset(Vec2::new(x, y))]))
        };
        let scene =
            Scene::flat(SIZE, [colored(tilted(-steepness), RED), colored(tilted(steepness * seed as f32 / 3.0), BLUE)]);
        for_each_method(&scene, |method, picture| assert_edge(method, &picture, [RED, BLUE], inset));
    }
}

#[test]
fn an_unindexed_quad_has_a_smooth_outline_and_no_seam() {
    let corners = [[-20.0, -30.0, 0.2], [-20.0, 40.0, 0.4], [18.0, 40.0, 0.8], [4.0, -30.0, 0.5]];
    let mesh = triangles(QUAD.map(|corner| corners[corner as usize]));
    for mesh in [mesh, prepared(mesh)] {
        for_each_method(&Scene::flat(SIZE, [Draw::new(mesh)]), |method, picture| {
            assert_edge(method, &picture, [WHITE, CLEAR], |point| 10.0 + point.y / 5.0 - point.x);
            picture.assert_where(1e-5, |[x, _]| (x < 9).then_some(WHITE));
        });
    }
}

#[test]
fn a_fold_is_smooth_whichever_side_is_culled() {
    let corners = [[4.0, -30.0, 0.5], [-60.0, 8.0, 0.2], [18.0, 40.0, 0.5], [-50.0, 9.0, 0.8]];
    for cull in [Cull::None, Cull::Back, Cull::Front] {
        let mut draw = Draw::new(quad(corners));
        draw.cull = cull;
        for_each_method(&Scene::flat(SIZE, [draw]), |method, picture| {
            assert_edge(method, &picture, [WHITE, CLEAR], |point| 10.0 + point.y / 5.0 - point.x);
        });
    }
}

#[test]
fn the_nearest_of_four_layers_shows_in_every_order() {
    let colors = [RED, GREEN, BLUE, WHITE];
    let layers = [0, 1, 2, 3]
        .map(|n| colored(rectangle([-1.0, -1.0], [4.0 * (n + 1) as f32, 9.0], 0.2 + 0.1 * n as f32), colors[n]));
    let orders = (0..256).map(|code| [0, 2, 4, 6].map(|shift| code >> shift & 3));
    for order in orders.filter(|order| (0..4).all(|layer| order.contains(&layer))) {
        for_each_method(&Scene::flat([16, 4], order.map(|layer| layers[layer])), |_, picture| {
            picture.assert_where(1e-5, |[x, _]| Some(colors[x as usize / 4]));
        });
    }
}

#[test]
fn a_checkered_quad_is_textured_in_perspective() {
    let mut checkers = texture([4, 4], |[x, y]| if (x + y) % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] });
    checkers.levels = 1;
    checkers.magnify = selvedge::Filter::Nearest;
    checkers.minify = selvedge::Filter::Nearest;
    let mut draw = Draw::new(quad([
        [-1.0, 10.0, 0.5, 1.0],
        [-1.0, -10.0, 0.5, 1.0],
        [10.0, -10.0, 5.0, 10.0],
        [10.0, 10.0, 5.0, 10.0],
    ]));
    draw.mesh.uvs = wall(0.0).uvs;
    draw.texture = Some(&checkers);
    let square = |x: f32, y: f32| {
        // A wall that runs away from the eye, and just fills the picture at its far end.
        let w = 1.0 / (1.0 - 0.9 * x / 64.0);
        [(w - 1.0) / 9.0, 0.5 + (y / 32.0 - 0.5) * w / 10.0].map(|uv| (uv * 4.0).floor() as u32)
    };
    for_each_method(&Scene::in_clip_space([64, 32], [draw]), |_, picture| {
        picture.assert_where(1e-3, |[x, y]| {
            let around = [[-1.0, -1.0], [2.0, -1.0], [-1.0, 2.0], [2.0, 2.0]]
                .map(|[dx, dy]| square(x as f32 + dx, y as f32 + dy));
            around
                .iter()
                .all(|other| *other == around[0])
                .then(|| [WHITE, BLACK][(around[0][0] + around[0][1]) as usize % 2])
        });
    });
}
