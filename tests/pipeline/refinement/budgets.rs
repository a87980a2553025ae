use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use selvedge::{Format, Method, Simd, Target};

use super::ADAPTIVE;
use crate::support::jobs::{Backwards, Threads};
use crate::support::picture::Picture;
use crate::support::random::Random;
use crate::support::scene::Scene;

fn limited<'a>(scene: &Scene<'a>, pixels: usize) -> Scene<'a> {
    scene.with(|scene| scene.frame.refinement.pixel_limit = Some(pixels))
}

/// Every pixel is either fully refined or the one-sample image's.
#[track_caller]
fn assert_whole(picture: &Picture, [coarse, fine]: [&Picture; 2]) {
    picture.assert_where(0.0, |place| Some(if picture.is_refined(place) { fine } else { coarse }.at(place)));
}

#[test]
fn a_pixel_limit_is_kept_and_quality_rises_with_it() {
    for seed in 0..3 {
        let scene = Random::new(seed).medley().with_draws(|draw| draw.alpha_cutoff = None);
        let coarse = scene.draw(Method::None);
        let fine = scene.draw(ADAPTIVE);
        let important = fine.stats.important_pixels as usize;
        let errors = [0, important / 16, important / 4, important / 2, usize::MAX].map(|limit| {
            let picture = limited(&scene, limit).inspect(ADAPTIVE);
            assert!(picture.stats.refined_pixels as usize <= limit);
            assert_whole(&picture, [&coarse, &fine]);
            picture.squared_error(&fine)
        });
        assert!(errors.is_sorted_by(|more, less| more > less) && errors[4] == 0.0, "{errors:?}");
        assert!(errors[2] < errors[0] * 0.6, "a quarter of the pixels leaves {} of {}", errors[2], errors[0]);
    }
}

#[test]
fn a_limit_or_colour_edges_give_the_same_bits_on_any_machine() {
    for seed in 0..6 {
        let mut scene = limited(&Random::new(seed).medley(), 150);
        scene.frame.refinement.color_edges = (seed >= 3).then_some(0.1);
        let expected = scene.draw(ADAPTIVE);
        let minimum = scene.workspace_size(ADAPTIVE).unwrap().minimum;
        assert!(expected.stats.refined_pixels > 50);
        let others = [
            scene.with(|scene| scene.workspace_bytes = Some(minimum)),
            scene.with(|scene| {
                scene.workspace_bytes = Some(3 * minimum);
                scene.frame.jobs = Some(&Backwards(3) as _);
            }),
            scene.with(|scene| scene.frame.jobs = Some(&Threads(4))),
            scene.with(|scene| scene.frame.simd = Simd::Scalar),
        ];
        others.iter().for_each(|other| other.draw(ADAPTIVE).assert_same(&expected));
    }
}

#[test]
fn a_limit_chooses_the_same_pixels_of_a_base() {
    let scene = limited(&Random::new(0).rings(3, [14, 7]), 60);
    let mut base = scene.bytes(Method::None, Format::Rgba8Srgb);
    let stats = scene.render(ADAPTIVE, Target::refine(scene.image(&mut base, Format::Rgba8Srgb))).unwrap();
    assert!((30..=60).contains(&stats.refined_pixels) && base == scene.bytes(ADAPTIVE, Format::Rgba8Srgb));
}

#[test]
fn when_time_is_up_the_frame_is_whole_and_the_worst_was_mended_first() {
    let scene = Random::new(1).medley().with_draws(|draw| draw.alpha_cutoff = None);
    let coarse = scene.draw(Method::None);
    let fine = scene.draw(ADAPTIVE);
    let stopped_after = |questions: usize| {
        let asked = AtomicUsize::new(0);
        let time_is_up = || asked.fetch_add(1, Relaxed) >= questions;
        let mut scene = scene.clone();
        scene.frame.refinement.time_is_up = Some(&time_is_up);
        let picture = scene.inspect(ADAPTIVE);
        assert_whole(&picture, [&coarse, &fine]);
        (picture, asked.load(Relaxed))
    };
    let (finished, questions) = stopped_after(usize::MAX);
    finished.assert_same(&fine);
    stopped_after(0).0.assert_same(&coarse);

    let halfway = stopped_after(questions / 2).0;
    let refined_share = halfway.stats.refined_pixels as f32 / fine.stats.refined_pixels as f32;
    let mended_share = 1.0 - halfway.squared_error(&fine) / coarse.squared_error(&fine);
    assert!(refined_share < 0.8 && mended_share > refined_share + 0.1, "{refined_share} mended {mended_share}");
}
