use selvedge::{Format, Method, Target};

use super::{ADAPTIVE, on_other_machines};
use crate::support::picture::Picture;
use crate::support::random::Random;
use crate::support::scene::Scene;

fn limited<'a>(scene: &Scene<'a>, pixels: usize) -> Scene<'a> {
    scene.with(|scene| scene.frame.refinement.pixel_limit = Some(pixels))
}

/// Every pixel is either fully refined or the one-sample image's.
#[track_caller]
pub fn assert_whole(picture: &Picture, [coarse, fine]: [&Picture; 2]) {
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
        assert!(expected.stats.refined_pixels > 50);
        on_other_machines(&scene).iter().for_each(|other| other.draw(ADAPTIVE).assert_same(&expected));
    }
}

#[test]
fn a_limit_chooses_the_same_pixels_of_a_base() {
    let scene = limited(&Random::new(0).rings(3, [14, 7]), 60);
    let mut base = scene.bytes(Method::None, Format::Rgba8Srgb);
    let stats = scene.render(ADAPTIVE, Target::refine(scene.image(&mut base, Format::Rgba8Srgb))).unwrap();
    assert!((30..=60).contains(&stats.refined_pixels) && base == scene.bytes(ADAPTIVE, Format::Rgba8Srgb));
}
