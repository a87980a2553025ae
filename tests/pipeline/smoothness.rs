//! Every method against 64 samples of the reference, for those that no pattern of samples defines too.

use glam::Vec3;
use selvedge::{Background, Blend, Cull, DepthRange, Method};

use crate::reference;
use crate::support::methods::{METHODS, error_left};
use crate::support::random::{BLENDS, DEPTH_TESTS, Random};
use crate::support::scene::Scene;

/// Over a few seeds, each method must leave no more than its share of the squared error of one sample.
#[track_caller]
fn assert_smooth(scene: impl Fn(&mut Random) -> Scene<'static>) {
    let cases = [0, 1, 2].map(|seed| {
        let scene = scene(&mut Random::new(seed));
        (reference::picture(&scene, 64), scene)
    });
    let error = |method| cases.iter().map(|(expected, scene)| scene.draw(method).squared_error(expected)).sum::<f32>();
    let jagged = error(Method::None);
    assert!(jagged > 1.0);
    let left = METHODS.iter().map(|&method| (method, error(method) / jagged));
    let too_rough = Vec::from_iter(left.filter(|&(method, left)| left > error_left(method) || left.is_nan()));
    assert_eq!(too_rough, []);
}

#[test]
fn opaque_triangles() {
    assert_smooth(|random| random.dressed_soups(4));
}

#[test]
fn lit_meshes() {
    assert_smooth(|random| random.rings(2, [12, 6]).with_draws(|draw| draw.cull = Cull::Back));
}

#[test]
fn clipped_triangles_under_other_conventions() {
    assert_smooth(|random| {
        let mut scene = random.rings(2, [8, 5]);
        scene.frame.depth_range = [DepthRange::MinusOneToOne, DepthRange::ZeroToOne][random.seed as usize % 2];
        scene.frame.reversed_z = random.seed > 0;
        scene.frame.y_down = random.seed < 2;
        scene.look_from(Vec3::new(0.3, 0.4, 3.0), [2.5, 3.6]);
        scene
    });
}

#[test]
fn alpha_tested_triangles() {
    assert_smooth(|random| random.dressed_soups(5).with_draws(|draw| draw.alpha_cutoff = Some(0.5 * draw.color[3])));
}

#[test]
fn transparency_over_a_kept_background() {
    assert_smooth(|random| {
        let mut scene = random.dressed_soups(6);
        scene.frame.background = Background::Keep;
        scene.draws[3..].iter_mut().for_each(|draw| {
            draw.blend = Blend::Alpha;
            draw.depth_write = false;
        });
        scene
    });
}

#[test]
fn every_blend_mode() {
    assert_smooth(|random| {
        let mut scene = random.plain_soups(7);
        scene.draws[3..].iter_mut().zip(&BLENDS[1..]).for_each(|(draw, &blend)| {
            draw.blend = blend;
            draw.depth_write = false;
        });
        scene
    });
}

#[test]
fn every_depth_test() {
    assert_smooth(|random| {
        let mut scene = random.plain_soups(10);
        for (draw, depth_test) in scene.draws[2..].iter_mut().zip(DEPTH_TESTS) {
            draw.depth_test = depth_test;
            draw.depth_write = random.rng.bool();
        }
        scene
    });
}
