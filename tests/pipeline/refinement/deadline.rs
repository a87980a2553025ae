//! Time limits, by a clock that ticks once for each vertex that is moved and each fragment that is shaded.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use selvedge::{Draw, Fragments, Method, Positions};

use super::budgets::assert_whole;
use super::{ADAPTIVE, on_other_machines, refined, with_base_depth};
use crate::support::picture::Picture;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, triangles};
use crate::support::{BLACK, places};

/// A triangle in each of 6x6 tiles. Those of the lowest two rows are white, and the others hardly show.
fn bright_and_dim() -> Scene<'static> {
    let draws = places([6, 6]).map(|[x, y]| {
        let corners =
            [[3.2, 2.1], [29.5, 7.3], [9.0, 29.0]].map(|[u, v]| [u + 32.0 * x as f32, v + 32.0 * y as f32, 0.5]);
        let grey = if y >= 4 { 1.0 } else { 0.05 };
        colored(triangles(corners), [grey, grey, grey, 1.0])
    });
    Scene::flat([192, 192], draws).with(|scene| scene.frame.background = selvedge::Background::Color(BLACK))
}

/// The picture, and the ticks that it took.
fn timed(scene: &Scene, limit: Option<usize>, draw: impl Fn(&Scene) -> Picture) -> (Picture, usize) {
    let ticks = AtomicUsize::new(0);
    let shade = |batch: &mut Fragments| _ = ticks.fetch_add(batch.color[0].len(), Relaxed);
    let time_is_up = || limit.is_some_and(|limit| ticks.load(Relaxed) >= limit);
    let mut scene = scene.clone();
    scene.draws.iter_mut().for_each(|draw| draw.material_shader = Some(&shade));
    scene.frame.refinement.time_is_up = limit.map(|_| &time_is_up as _);
    (draw(&scene), ticks.load(Relaxed))
}

#[test]
fn half_the_time_is_kept_to_and_mends_the_worst() {
    let plain = bright_and_dim();
    let coarse = plain.inspect(Method::None);
    for scene in [with_base_depth(&plain, &coarse.depth), plain] {
        let refine = |scene: &Scene| refined(scene, &coarse);
        let (fine, needed) = timed(&scene, None, refine);
        let (half, taken) = timed(&scene, Some(needed / 2), refine);
        assert!(taken >= needed / 2 && taken * 10 <= needed / 2 * 12, "{taken} of {needed}");
        assert_whole(&half, [&coarse, &fine]);
        assert!(half.importance.iter().all(|level| [0, 128, 255].contains(level)));
        // A third of the triangles have all but a two-hundredth of the error.
        assert!(half.squared_error(&fine) < 0.01 * coarse.squared_error(&fine));

        let (finished, taken) = timed(&scene, Some(usize::MAX), refine);
        finished.assert_same(&fine);
        assert_eq!(taken, needed);
        timed(&scene, Some(0), refine).0.assert_same(&coarse);
    }
}

#[test]
fn the_frames_own_one_sample_image_is_finished_first() {
    let scene = bright_and_dim();
    let (coarse, for_centres) = timed(&scene, None, |scene| scene.draw(Method::None));
    let (fine, needed) = timed(&scene, Some(usize::MAX), |scene| scene.inspect(ADAPTIVE));
    fine.assert_same(&scene.draw(ADAPTIVE));
    timed(&scene, Some(0), |scene| scene.draw(ADAPTIVE)).0.assert_same(&coarse);

    let (half, _) = timed(&scene, Some(for_centres.midpoint(needed)), |scene| scene.inspect(ADAPTIVE));
    assert_whole(&half, [&coarse, &fine]);
    assert!(half.stats.refined_pixels * 10 < fine.stats.refined_pixels * 6);
    assert!(half.squared_error(&fine) < 0.01 * coarse.squared_error(&fine));
}

#[test]
fn the_geometry_stops_too() {
    let mut scene = Random::new(0).stage();
    scene.draws.push(Draw::new(Random::new(0).soup(20_000, 0.1)));
    let coarse = scene.draw(Method::None);
    // The least workspace has no room for moved vertices, so there the walk itself moves them.
    for scene in on_other_machines(&scene).into_iter().step_by(3) {
        let ticks = AtomicUsize::new(0);
        let tick = |batch: &mut Positions| _ = ticks.fetch_add(batch.index.len(), Relaxed);
        let time_is_up = || ticks.load(Relaxed) >= 5000;
        let mut scene = scene.with_draws(|draw| draw.position_shader = Some(&tick));
        scene.frame.refinement.time_is_up = Some(&time_is_up);
        scene.workspace_bytes = scene.workspace_bytes.map(|_| scene.workspace_size(ADAPTIVE).unwrap().minimum);
        refined(&scene, &coarse).assert_same(&coarse);
        assert!((5000..12_000).contains(&ticks.load(Relaxed)), "{ticks:?} of 60,000 vertices");
    }
}

#[test]
fn one_yes_at_any_question_leaves_a_whole_picture() {
    let plain = Random::new(0).rings(2, [14, 7]);
    let coarse = plain.inspect(Method::None);
    let limited = plain.with(|scene| scene.frame.refinement.pixel_limit = Some(100));
    for scene in [with_base_depth(&plain, &coarse.depth), limited, plain] {
        let fine = refined(&scene, &coarse);
        for scene in on_other_machines(&scene).into_iter().skip(1).step_by(2) {
            for question in 0..24 {
                let asked = AtomicUsize::new(0);
                let time_is_up = || asked.fetch_add(1, Relaxed) == question;
                let scene = scene.with(|scene| scene.frame.refinement.time_is_up = Some(&time_is_up));
                assert_whole(&refined(&scene, &coarse), [&coarse, &fine]);
                assert!(asked.load(Relaxed) <= question + 1);
            }
        }
    }
}
