//! A frame that is mostly silhouettes goes straight to its samples.

use selvedge::{Blend, Draw, Method, Rect};

use super::{ADAPTIVE, assert_refined, on_other_machines, refined, with_base_depth};
use crate::support::keep;
use crate::support::random::Random;
use crate::support::scene::Scene;

/// Splinters in front of a smooth ring.
fn thicket() -> Scene<'static> {
    let mut random = Random::new(0);
    let mut scene = random.rings(1, [14, 7]);
    scene.size = [90, 70];
    let soup = random.soup(4200, 0.04);
    scene.draws.push(Draw::new(random.dressed(soup)));
    scene
}

#[test]
fn it_is_multisampled_whatever_its_draws_and_planes() {
    let opaque = thicket();
    let mixed = opaque.with(|scene| {
        scene.draws[0].blend = Blend::Alpha;
        scene.draws[1].texture = Some(keep(Random::new(0).texture([7, 5])));
        scene.draws[1].alpha_cutoff = Some(0.25);
    });
    for scene in [opaque, mixed] {
        let expected = scene.draw(Method::Msaa(16));
        let coarse = scene.inspect(Method::None);
        let picture = scene.inspect(ADAPTIVE);
        picture.assert_same(&expected);
        assert!(scene.draws[1].alpha_cutoff.is_some() || picture.depth == coarse.depth);
        scene.with(|scene| scene.frame.refinement.time_is_up = Some(&|| false)).draw(ADAPTIVE).assert_same(&expected);
    }
}

#[test]
fn refining_it_writes_only_what_the_samples_change() {
    let plain = thicket();
    let expected = plain.inspect(Method::Msaa(16));
    let coarse = plain.inspect(Method::None);
    for scene in [with_base_depth(&plain, &coarse.depth), plain] {
        let picture = refined(&scene, &coarse);
        picture.assert_same(&expected);
        let is_plain = |at| expected.fragment_counts[expected.index(at)] < 2 && expected.at(at) == coarse.at(at);
        assert_refined(&picture, |at| is_plain(at).then_some(false));
        for other in on_other_machines(&scene) {
            assert!(refined(&other, &coarse).importance == picture.importance);
        }
    }
}

#[test]
fn a_scissor_around_a_smooth_part_does_not_change_the_way() {
    let mut scene = thicket();
    scene.draws[1].transform = glam::Mat4::from_translation(glam::Vec3::X * 1.8).to_cols_array();
    let expected = scene.draw(Method::Msaa(16));
    scene.frame.scissor = Some(Rect { x: 0, y: 0, width: 40, height: 70 });
    scene.draw(ADAPTIVE).assert_where(0.0, |place| (place[0] < 40).then(|| expected.at(place)));
}

#[test]
fn fewer_triangles_are_enough_if_they_are_blended_in_a_large_picture() {
    let mut random = Random::new(0);
    let mut scene = random.rings(1, [8, 5]);
    scene.size = [400, 330];
    let soup = random.soup(1500, 0.01);
    scene.draws.push(Draw::new(random.dressed(soup)));
    let is_multisampled = |scene: &Scene| scene.draw(ADAPTIVE).pixels == scene.draw(Method::Msaa(16)).pixels;
    assert!(!is_multisampled(&scene));
    scene.draws[1].blend = Blend::Alpha;
    assert!(is_multisampled(&scene));
    scene.size = [400, 320];
    assert!(!is_multisampled(&scene));
}
