use glam::Vec3;
use selvedge::{Background, Blend, Cull, DepthRange, DepthTest, Draw, Format, Method, Rect, Target};

use super::{SAMPLED, compare, noise};
use crate::support::planes::Planes;
use crate::support::random::{BLENDS, DEPTH_TESTS, Random};
use crate::support::scene::Scene;
use crate::support::shapes::{colored, rectangle, stream, torus, wall};
use crate::support::{BLACK, GREEN, RED, distance, places};

/// Under one of the four depth conventions.
fn second_pass(random: &mut Random, draws: usize) -> Scene<'static> {
    let mut scene = random.plain_soups(draws);
    scene.frame.keep_depth = true;
    scene.frame.reversed_z = random.rng.bool();
    scene.frame.depth_range = random.pick(&[DepthRange::ZeroToOne, DepthRange::MinusOneToOne]);
    scene.frame.background = random.pick(&[scene.frame.background, Background::Keep]);
    scene.look_from(Vec3::from_array(scene.frame.eye), [0.5, 12.0]);
    scene
}

#[test]
fn every_depth_test_holds_against_kept_depths() {
    compare(16, |random| {
        second_pass(random, 3).with_draws(|draw| {
            draw.depth_test = DEPTH_TESTS[random.seed as usize % 8];
            draw.depth_write = random.seed < 8;
        })
    });
}

#[test]
fn draws_that_deepen_blend_and_cut_mix_in_any_order() {
    compare(24, |random| {
        second_pass(random, 5).with_draws(|draw| {
            if random.rng.bool() {
                draw.blend = random.pick(&BLENDS);
                draw.depth_write = random.rng.bool();
                draw.depth_test = if random.rng.bool() { DepthTest::Nearer } else { random.pick(&DEPTH_TESTS) };
            }
            if random.rng.u8(..4) == 0 {
                draw.mesh.colors = Some(stream((0..12).map(|_| [1.0, 1.0, 1.0, random.between(0.0, 1.0)])));
                draw.color[3] = 1.0;
                draw.alpha_cutoff = Some(0.4);
            }
        })
    });
}

#[test]
fn two_passes_without_anti_aliasing_are_one() {
    for seed in 0..6 {
        let whole = Random::new(seed).medley();
        let first = whole.with(|scene| scene.draws.truncate(2));
        let second = whole.with(|scene| {
            scene.draws.drain(..2);
            scene.frame.keep_depth = true;
            scene.frame.background = Background::Keep;
        });
        let found = Planes::of(&first, Method::None).after(&second, Method::None);
        let expected = Planes::of(&whole, Method::None);
        assert!(found.color == expected.color && found.depth == expected.depth, "seed {seed}");
    }
}

#[test]
fn a_mesh_drawn_again_over_its_own_depths_shows_no_edges() {
    for (seed, method) in (0..).zip(SAMPLED.repeat(2)) {
        let mut first = second_pass(&mut Random::new(seed), 0);
        first.size = [90, 70];
        first.frame.keep_depth = false;
        first.frame.background = Background::Color([0.0; 4]);
        first.draws.push(colored(torus([24, 12]), RED));
        first.draws[0].cull = Cull::Back;
        let prepass = Planes::of(&first, method);
        let is_inside = |[x, y]: [u32; 2]| {
            let around = places([5, 5]).map(|[dx, dy]| ((y + dy).saturating_sub(2) * 90 + x + dx).saturating_sub(2));
            { around }.all(|index| prepass.color.get(index as usize) == Some(&RED))
        };
        for (test, writes) in
            [(DepthTest::Equal, false), (DepthTest::NearerOrEqual, false), (DepthTest::NearerOrEqual, true)]
        {
            let mut again =
                first.with_draws(|draw| *draw = draw.with_color(GREEN).with_depth_test(test).with_depth_write(writes));
            again.frame.keep_depth = true;
            again.frame.background = Background::Keep;
            let found = prepass.after(&again, method);
            let inside = Vec::from_iter(places(first.size).zip(&found.color).filter(|&(place, _)| is_inside(place)));
            let wrong = Vec::from_iter(inside.iter().filter(|(_, color)| distance(**color, GREEN) > 1e-3));
            assert!(inside.len() > 500);
            assert!(wrong.is_empty(), "{method:?} {test:?} {writes}: {} of {}: {wrong:?}", wrong.len(), inside.len());
            assert!(found.depth == prepass.depth, "{method:?} {test:?}: the depths changed");
        }
    }
}

#[test]
fn a_later_pass_has_smooth_edges_and_is_hidden_by_whole_pixels() {
    for method in &SAMPLED[1..] {
        let first = Scene::flat([16, 4], [colored(rectangle([-1.0, -1.0], [6.0, 9.0], 0.25), RED)]);
        let mut second = Scene::flat([16, 4], [colored(rectangle([2.5, -1.0], [10.5, 9.0], 0.5), GREEN)]);
        second.frame.keep_depth = true;
        second.frame.background = Background::Keep;
        let found = Planes::of(&first, *method).after(&second, *method);
        assert_eq!([2, 5, 6, 10, 11].map(|x| found.color[x]), [RED, RED, GREEN, [0.0, 0.5, 0.0, 0.5], [0.0; 4]]);
        assert_eq!([2, 5, 6, 11].map(|x| found.depth[x]), [0.25, 0.25, 0.5, 1.0]);
    }
}

#[test]
fn a_budget_changes_no_depth_and_each_pixel_is_refined_or_not() {
    for seed in 0..6 {
        let random = &mut Random::new(seed);
        let mut scene = second_pass(random, 5);
        scene.frame.background = Background::Color(BLACK);
        scene.frame.keep_stencil = true;
        scene.draws[3].stencil = Some(crate::support::states::random_stencil(&mut random.rng));
        let before = noise(random, &scene);
        let [coarse, fine] = [Method::None, Method::Adaptive(8)].map(|method| before.after(&scene, method));
        scene.frame.refinement.pixel_limit = Some(40);
        let found = before.after(&scene, Method::Adaptive(8));
        assert!(found.depth == coarse.depth && found.stencil == coarse.stencil && found.ids == coarse.ids);
        let changed = Vec::from_iter((0..found.color.len()).filter(|&at| found.color[at] != coarse.color[at]));
        assert!((1..=40).contains(&changed.len()), "seed {seed}: {} were refined", changed.len());
        assert!(changed.iter().all(|&at| found.color[at] == fine.color[at]), "seed {seed}");
    }
}

#[test]
fn a_depth_only_target_is_updated_as_with_colours() {
    for (seed, method) in (0..).zip(SAMPLED) {
        let random = &mut Random::new(seed);
        let mut scene = second_pass(random, 5);
        scene.frame.background = Background::Color(BLACK);
        scene.draws[2].depth_test = random.pick(&[DepthTest::Nearer, DepthTest::Farther]);
        scene.draws[3].blend = Blend::Alpha;
        let before = noise(random, &scene);
        let mut depth = before.depth.clone();
        scene.render(method, Target::depth_only(scene.image(&mut depth, Format::Grey32Float))).unwrap();
        assert!(depth == before.after(&scene, method).depth && depth != before.depth, "{method:?}");
    }
}

/// Any bytes, even those that no colour encodes to, stay where no triangle is.
#[test]
fn a_small_draw_leaves_the_rest_of_a_kept_picture_alone() {
    let spot = Rect { x: 70, y: 41, width: 9, height: 30 };
    let mut scene = Scene::flat([150, 100], [Draw::new(wall(0.0)).with_scissor(spot)]);
    scene.frame.background = Background::Keep;
    scene.frame.keep_depth = true;
    scene.frame.keep_stencil = true;
    for method in SAMPLED {
        let mut color = vec![[u32::MAX; 4]; scene.pixel_count()];
        let mut depth = vec![7.0f32; scene.pixel_count()];
        let mut stencil = vec![9u8; scene.pixel_count()];
        let mut target = Target::new(scene.image(&mut color, Format::Rgba32Float));
        target.depth = Some(scene.image(&mut depth, Format::Grey32Float));
        target.stencil = Some(scene.image(&mut stencil, Format::Grey8));
        scene.render(method, target).unwrap();
        for (index, place) in places(scene.size).enumerate() {
            let is_drawn = crate::reference::holds(Some(spot), place);
            let expected = if is_drawn { ([1f32.to_bits(); 4], 0.0, 9) } else { ([u32::MAX; 4], 7.0, 9) };
            assert_eq!((color[index], depth[index], stencil[index]), expected, "{method:?} {place:?}");
        }
    }
}
