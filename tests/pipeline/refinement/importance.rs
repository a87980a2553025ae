//! Which pixels the geometry makes important, and which of those are culled.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use selvedge::{Background, Blend, Cull, Draw, Lighting, Method, StageTimes};

use super::ADAPTIVE;
use crate::reference;
use crate::support::methods::METHODS;
use crate::support::picture::Picture;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{
    QUAD, colored, grid_indices, indexed, prepared, quad, rectangle, texture, triangles, wall,
};
use crate::support::{BLUE, CLEAR, RED, distance, keep, places};

#[test]
fn with_adjacency_only_outlines_are_refined_and_none_is_missed() {
    for seed in 0..6 {
        let mut scene = Random::new(seed).rings(2, [24, 12]).with_draws(|draw| {
            draw.lighting = Lighting::Unlit;
            draw.cull = [Cull::None, Cull::Back, Cull::Front][seed as usize % 3];
        });
        scene.size = [80, 64];
        let sparse = scene.inspect(ADAPTIVE);
        let all = scene.draw(Method::Msaa(16));
        let loose = scene.with_draws(|draw| draw.mesh.adjacency = None).inspect(ADAPTIVE);
        loose.assert_near(&all, 1e-5);
        assert!(
            sparse.stats.important_pixels * 2 < loose.stats.important_pixels,
            "{:?} {:?}",
            sparse.stats,
            loose.stats
        );
        // A crossing is found from the planes at a pixel's centre, which can miss one that only grazes the pixel.
        let missed = places(scene.size).filter(|&place| distance(sparse.at(place), all.at(place)) > 1e-5);
        assert!(missed.count() <= 3 && sparse.squared_error(&all) < 0.05, "{}", scene.label);

        scene.draws.truncate(1);
        scene.draw(ADAPTIVE).assert_near(&scene.draw(Method::Msaa(16)), 1e-5);
    }
}

#[test]
fn a_crease_in_flat_lighting_is_refined() {
    let mut scene = Random::new(0).rings(1, [7, 4]);
    scene.draws[0].mesh.normals = None;
    scene.draw(ADAPTIVE).assert_near(&scene.draw(Method::Msaa(16)), 1e-5);
}

#[test]
fn silhouettes_can_be_turned_off_for_one_draw() {
    let pointed = |left: f32| triangles([[left + 1.2, 1.1, 0.5], [left + 14.5, 3.3, 0.5], [left + 5.0, 15.0, 0.5]]);
    let mut scene = Scene::flat([32, 16], [Draw::new(pointed(0.0)), Draw::new(pointed(16.0))]);
    scene.draws[0].silhouettes = false;
    let [jagged, smooth] = [1, 16].map(|count| reference::picture(&scene, count));
    scene.draw(ADAPTIVE).assert_where(1e-5, |place| Some(if place[0] < 16 { &jagged } else { &smooth }.at(place)));
}

#[test]
fn intersections_are_refined_unless_they_are_turned_off() {
    let slope = quad([[-9.0, -9.0, 0.3], [-9.0, 30.0, 0.4], [30.0, 30.0, 0.75], [30.0, -9.0, 0.65]]);
    for blend in [Blend::Opaque, Blend::Alpha] {
        let mut scene = Scene::flat([16, 16], [colored(wall(0.5), BLUE), colored(slope, [1.0, 0.0, 0.0, 0.5])]);
        scene.draws[1].blend = blend;
        scene.draws[1].depth_write = blend == Blend::Opaque;
        let picture = scene.draw(ADAPTIVE);
        picture.assert_near(&reference::picture(&scene, 16), 1e-5);
        assert!((16..40).contains(&picture.stats.refined_pixels), "{blend:?}: {:?}", picture.stats);
        scene.frame.refinement.intersections = false;
        scene.draw(ADAPTIVE).assert_near(&reference::picture(&scene, 1), 1e-5);
    }
}

fn spiky(depth: f32) -> Draw<'static> {
    let mut random = Random::new(0);
    colored(triangles((0..30).map(|_| [random.between(0.0, 16.0), random.between(0.0, 16.0), depth])), RED)
}

#[test]
fn silhouettes_behind_an_opaque_triangle_are_never_important() {
    let front = Draw::new(triangles([[-5.0, -5.0, 0.2], [90.0, -5.0, 0.3], [-5.0, 90.0, 0.4]]));
    let mut glass = spiky(0.7);
    glass.blend = Blend::Alpha;
    glass.depth_write = false;
    for draws in [[spiky(0.7), front], [front, spiky(0.7)], [front, glass]] {
        let stats = Scene::flat([16, 16], draws).draw(ADAPTIVE).stats;
        assert_eq!((stats.important_pixels, stats.shaded_fragments), (0, 256));
    }
    assert!(Scene::flat([16, 16], [spiky(0.1), front]).draw(ADAPTIVE).stats.refined_pixels > 50);
}

#[test]
fn the_first_cull_drops_pixels_of_one_fragment() {
    let scene = Scene::flat([16, 8], [Draw::new(rectangle([-9.0, -30.0], [8.01, 90.0], 0.5))]);
    let picture = scene.inspect(ADAPTIVE);
    assert_eq!(picture.stats.refined_pixels, 0);
    assert!((0..8).all(|y| picture.importance[picture.index([8, y])] == 128));
}

#[test]
fn the_second_cull_drops_two_fragments_of_one_smooth_surface() {
    let corners = [[-4.0, -4.0, 0.5], [-4.0, 20.0, 0.5], [20.0, 20.0, 0.5], [20.0, -4.0, 0.5]];
    // In front of the quad's diagonal, and between all samples.
    let hair = Draw::new(triangles([[-4.0, -4.01, 0.2], [20.0, 19.99, 0.2], [20.0, 19.98, 0.2]]));
    for (mesh, level) in [(quad(corners), 128), (triangles(QUAD.map(|corner| corners[corner as usize])), 255)] {
        let picture = Scene::flat([16, 16], [Draw::new(mesh), hair]).inspect(ADAPTIVE);
        assert!((0..16).all(|n| picture.importance[picture.index([n, n])] == level));
    }
}

/// Smooth, with several triangles in each pixel and none that fills one.
pub fn fine_wall(depth: f32) -> Draw<'static> {
    let corners = places([28, 28]).map(|[x, y]| [x as f32 * 0.7 - 1.5, y as f32 * 0.7 - 1.5, depth]);
    Draw::new(prepared(indexed(triangles(corners), grid_indices([28, 28], false))))
}

#[test]
fn the_third_cull_drops_pixels_whose_silhouettes_are_all_hidden() {
    let stats = Scene::flat([16, 16], [spiky(0.7), fine_wall(0.3)]).draw(ADAPTIVE).stats;
    assert_eq!((stats.refined_pixels, stats.shaded_fragments), (0, 256));
}

#[test]
fn alpha_tested_edges_come_close_to_supersampling() {
    let disc =
        |[x, y]: [u32; 2]| [255, 255, 255, if (x as f32 - 15.5).hypot(y as f32 - 15.5) < 11.0 { 255 } else { 0 }];
    let mut leaf = Draw::new(rectangle([1.3, 0.4], [31.1, 26.7], 0.5));
    leaf.texture = Some(keep(texture([32, 32], disc)));
    leaf.alpha_cutoff = Some(0.5);
    let scene = Scene::flat([32, 32], [leaf]);
    let expected = reference::picture(&scene, 64);
    let jagged = scene.draw(Method::None).squared_error(&expected);
    for method in [ADAPTIVE, Method::Msaa(16)] {
        let picture = scene.draw(method);
        assert!(
            picture.squared_error(&expected) < jagged / 10.0,
            "{method:?}: {}, {jagged}",
            picture.squared_error(&expected)
        );
        assert!(picture.stats.refined_pixels < 120);
    }
}

fn count(picture: &Picture, levels: &[u8]) -> u64 {
    picture.importance.iter().filter(|level| levels.contains(level)).count() as u64
}

#[test]
fn the_statistics_agree_with_the_planes() {
    for (seed, &method) in (0..).zip(METHODS) {
        let scene = Random::new(seed).medley();
        let picture = scene.inspect(method);
        let stats = picture.stats;
        assert_eq!(stats.triangles, scene.draws.iter().map(|draw| draw.triangle_count() as u64).sum::<u64>());
        assert!((1..stats.triangles + 20).contains(&stats.binned_triangles), "{method:?}");
        assert_eq!(count(&picture, &[0, 128, 255]), scene.pixel_count() as u64);
        assert_eq!(
            [stats.important_pixels, stats.refined_pixels],
            [count(&picture, &[128, 255]), count(&picture, &[255])]
        );
        assert_eq!(stats.refined_pixels > 0, matches!(method, Method::Adaptive(_)));
        assert_eq!(stats.times, StageTimes::default());
    }
}

#[test]
fn fragment_counts_tell_the_triangles_that_show_in_each_pixel() {
    let stripes =
        (0..4).map(|n| Draw::new(rectangle([n as f32 * 0.25 + 2.0, -50.0], [99.0, 9.0], 0.9 - 0.1 * n as f32)));
    let scene = Scene::flat([4, 1], stripes).with(|scene| scene.frame.background = Background::Color(CLEAR));
    for (method, expected) in [(Method::None, [0, 0, 1, 1]), (Method::Msaa(16), [0, 0, 4, 1]), (ADAPTIVE, [0, 0, 4, 1])]
    {
        let picture = scene.inspect(method);
        assert_eq!(picture.fragment_counts, expected, "{method:?}");
        assert_eq!(picture.stats.shaded_fragments, expected.map(u64::from).iter().sum::<u64>());
    }
}

#[test]
fn every_stage_is_timed_by_the_callers_clock_and_no_tick_twice() {
    let ticks = AtomicU64::new(0);
    let clock = || ticks.fetch_add(1, Relaxed);
    let mut scene = Random::new(0).medley();
    scene.frame.clock = Some(&clock);
    let StageTimes { geometry, binning, importance, visibility, shading, resolve, output, .. } =
        scene.draw(ADAPTIVE).stats.times;
    let times = [geometry, binning, importance, visibility, shading, resolve, output];
    assert!(!times.contains(&0) && times.iter().sum::<u64>() <= ticks.load(Relaxed), "{times:?}");
}
