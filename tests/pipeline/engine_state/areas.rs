//! A scissor and a viewport for each draw.

use glam::{Mat4, Vec3};
use selvedge::{Blend, Draw, Format, HeightField, Image, Lighting, Method, Rect, Topology};

use super::compare;
use crate::reference::holds;
use crate::support::methods::METHODS;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, wall};
use crate::support::{CLEAR, GREEN, RED, keep_all};

fn rect(random: &mut Random) -> Rect {
    let [x, y] = [(); 2].map(|()| random.rng.i32(-4..14));
    Rect { x, y, width: random.rng.u32(14..34), height: random.rng.u32(12..28) }
}

#[test]
fn each_draw_keeps_to_its_own_scissor_and_viewport() {
    compare(18, |random| {
        let mut scene = if random.seed % 2 == 0 { random.plain_soups(6) } else { random.dressed_soups(4) };
        scene.frame.viewport = (random.seed % 4 == 1).then(|| rect(random));
        scene.frame.scissor = (random.seed % 5 == 2).then(|| rect(random));
        scene.draws[3].blend = Blend::Alpha;
        scene.with_draws(|draw| {
            draw.scissor = random.rng.bool().then(|| rect(random));
            draw.viewport = random.rng.bool().then(|| rect(random));
        })
    });
}

/// Triangles, a lit ring, each kind of line, points and a height field, alone in a scene.
fn each_kind(random: &mut Random) -> Vec<Scene<'static>> {
    let soup = random.dressed_soups(3);
    let mut scenes = vec![soup.clone(), random.rings(1, [12, 6])];
    scenes.extend([Topology::Lines, Topology::LineStrip, Topology::Points].map(|topology| {
        soup.with_draws(|draw| {
            draw.mesh.topology = topology;
            draw.width = 4.5;
        })
    }));
    let heights = Image::new(keep_all((0..25).map(|_| random.rng.u8(..80))), 5, 5, Format::Grey8);
    let tables = vec![0; HeightField::tables_bytes(5, 5)].leak();
    HeightField::build_tables(heights, tables).unwrap();
    let facing_the_eye = Mat4::from_rotation_x(1.0) * Mat4::from_translation(Vec3::new(-1.5, 0.0, -1.5));
    let mut field = Draw::from_height_field(HeightField::new(heights, tables)).with_lighting(Lighting::Phong);
    field.transform = (facing_the_eye * Mat4::from_scale(Vec3::splat(3.0))).to_cols_array();
    scenes.push(soup.with(|scene| scene.draws = vec![field]));
    scenes.iter().map(|scene| scene.with(|scene| scene.frame.background = selvedge::Background::Color(CLEAR))).collect()
}

#[test]
fn under_every_method_a_scissor_only_leaves_pixels_out() {
    let scissor = Rect { x: 9, y: 6, width: 17, height: 11 };
    for (seed, &method) in (0..).zip(METHODS) {
        for (kind, mut scene) in each_kind(&mut Random::new(seed)).into_iter().enumerate() {
            scene.label = format!("kind {kind}");
            let whole = scene.draw(method);
            let cut = scene.with_draws(|draw| draw.scissor = Some(scissor)).draw(method);
            cut.assert_where(0.0, |place| (!holds(Some(scissor), place)).then_some(CLEAR));
            // That method takes colours from a pixel's neighbours.
            let margin = i32::from(matches!(method, Method::Tgaa(_)));
            let inner =
                Rect { x: 9 + margin, y: 6 + margin, width: 17 - 2 * margin as u32, height: 11 - 2 * margin as u32 };
            cut.assert_where(0.0, |place| holds(Some(inner), place).then(|| whole.at(place)));
            assert!(whole.coverage() > 2.0, "{}: nothing was drawn", whole.label);
        }
    }
}

#[test]
fn under_every_method_a_draws_viewport_acts_as_the_frames() {
    let viewport = Rect { x: 7, y: -3, width: 23, height: 21 };
    for (seed, &method) in (0..).zip(METHODS) {
        for (kind, mut scene) in each_kind(&mut Random::new(seed)).into_iter().enumerate() {
            scene.label = format!("kind {kind}");
            if matches!(method, Method::Surfaces(_)) {
                scene.draws[0].lighting = Lighting::Unlit;
            }
            let expected = scene.with(|scene| scene.frame.viewport = Some(viewport)).draw(method);
            scene.frame.viewport = Some(Rect { x: 1, y: 2, width: 5, height: 30 });
            let found = scene.with_draws(|draw| draw.viewport = Some(viewport)).draw(method);
            if matches!(method, Method::Tgaa(_)) {
                // At a draw's border its neighbours are background, and at the frame's there are none.
                assert!(found.squared_error(&expected) < 0.05 * expected.coverage(), "{}", found.label);
            } else {
                // Depth planes are measured from the frame's viewport, so their last bits differ.
                found.assert_near(&expected, 2e-3);
            }
            assert!(expected.coverage() > 2.0, "{}: nothing was drawn", expected.label);
        }
    }
}

#[test]
fn under_every_method_what_lies_behind_a_scissored_draw_shows_around_it() {
    let scissor = Rect { x: 5, y: 3, width: 30, height: 34 };
    let near = colored(wall(0.2), RED).with_scissor(scissor);
    let nowhere = Draw::new(wall(0.1)).with_scissor(Rect { x: 9, y: 9, width: 0, height: 5 });
    let far_away = nowhere.with_scissor(Rect { x: i32::MAX, y: i32::MIN, width: u32::MAX, height: u32::MAX });
    for &method in METHODS {
        let picture = Scene::flat([70, 40], [nowhere, far_away, near, colored(wall(0.6), GREEN)]).draw(method);
        picture.assert_where(1e-3, |place| Some(if holds(Some(scissor), place) { RED } else { GREEN }));
    }
}
