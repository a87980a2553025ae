//! Refining an image that someone else drew.

use selvedge::{Background, Format, Image, Method, RefinedPixel, Target};

use super::ADAPTIVE;
use crate::support::formats::{FORMATS, random_pixels};
use crate::support::jobs::Threads;
use crate::support::random::Random;
use crate::support::scene::{Scene, UNTOUCHED};
use crate::support::shapes::texture;
use crate::support::{keep, places};

/// Each kind of medley in a large workspace, in the smallest, and on threads.
fn scenes() -> impl Iterator<Item = Scene<'static>> {
    (0..9).map(|seed| {
        // One sample tests alpha otherwise than the adaptive method, so refining it takes more pixels.
        let mut scene = Random::new(seed).medley().with_draws(|draw| draw.alpha_cutoff = None);
        scene.workspace_bytes = (seed / 3 == 1).then(|| scene.workspace_size(ADAPTIVE).unwrap().minimum);
        scene.frame.jobs = (seed / 3 == 2).then_some(&Threads(3));
        scene
    })
}

#[test]
fn refining_the_one_sample_image_gives_the_adaptive_one() {
    for (scene, format) in scenes().zip(FORMATS) {
        let mut base = scene.bytes(Method::None, format);
        let stats = scene.render(ADAPTIVE, Target::refine(scene.image(&mut base, format))).unwrap();
        assert!(stats.refined_pixels > 100 && base == scene.bytes(ADAPTIVE, format), "{} {format:?}", scene.label);
    }
}

#[test]
fn only_refined_pixels_are_written() {
    for (scene, format) in scenes().zip(FORMATS.into_iter().rev()) {
        let whole = scene.bytes(ADAPTIVE, format);
        let picture = scene.inspect(ADAPTIVE);
        let before = random_pixels(&mut fastrand::Rng::with_seed(0), format, scene.pixel_count());
        let mut after = before.clone();
        let stats = scene.render(ADAPTIVE, Target::refine(scene.image(&mut after, format))).unwrap();
        assert_eq!(stats.refined_pixels, picture.stats.refined_pixels);
        for (place, start) in places(scene.size).zip((0..).step_by(format.bytes())) {
            let bytes = start..start + format.bytes();
            let expected = if picture.is_refined(place) { &whole } else { &before };
            assert_eq!(after[bytes.clone()], expected[bytes], "{} {format:?} at {place:?}", scene.label);
        }
    }
}

#[test]
fn a_list_holds_the_refined_pixels_in_reading_order() {
    for (scene, has_base) in scenes().zip([false, true].into_iter().cycle()) {
        let mut scene = scene;
        scene.frame.background = if has_base { Background::Keep } else { scene.frame.background };
        let [width, height] = scene.size;
        let base = vec![UNTOUCHED; scene.pixel_count()];
        let mut list = vec![RefinedPixel::default(); scene.pixel_count()];
        let target = if has_base {
            Target::refine_base_to_list(
                Image::new(bytemuck::cast_slice(&base), width, height, Format::Rgba32Float),
                &mut list,
            )
        } else {
            Target::refine_to_list(width, height, Format::Rgba32Float, &mut list)
        };
        let len = scene.render(ADAPTIVE, target).unwrap().refined_pixels as usize;

        let picture = scene.inspect(ADAPTIVE);
        let refined = places(scene.size).filter(|&place| picture.is_refined(place));
        let expected =
            Vec::from_iter(refined.map(|[x, y]| RefinedPixel { x: x as u16, y: y as u16, color: picture.at([x, y]) }));
        assert_eq!(len, expected.len(), "{}", scene.label);
        list.iter().zip(&expected).for_each(|(found, expected)| assert_eq!(found, expected, "{}", scene.label));
        assert!(list[len..].iter().all(|entry| *entry == RefinedPixel::default()));
    }
}

#[test]
fn refining_shades_no_other_pixel() {
    let scene = Random::new(0).rings(2, [14, 7]);
    let mut base = scene.bytes(Method::None, Format::Rgba8Srgb);
    let mut counts = vec![0u8; scene.pixel_count()];
    let mut target = Target::refine(scene.image(&mut base, Format::Rgba8Srgb));
    target.fragment_counts = Some(scene.image(&mut counts, Format::Grey8));
    let stats = scene.render(ADAPTIVE, target).unwrap();
    let picture = scene.inspect(ADAPTIVE);
    assert!(places(scene.size).zip(&counts).all(|(place, &count)| (count > 0) == picture.is_refined(place)));
    assert_eq!(stats.shaded_fragments, counts.iter().map(|&count| u64::from(count)).sum::<u64>());
}

#[test]
fn pixels_that_one_sample_of_an_alpha_test_decided_otherwise_are_refined() {
    for (seed, cutoff) in [(0, 0.5), (1, 0.2), (2, 0.8)] {
        let mut random = Random::new(seed);
        let mut scene = random.dressed_soups(4);
        let leaves = keep(texture([32, 32], |_| [255, 255, 255, random.pick(&[0, 255])]));
        scene = scene.with_draws(|draw| {
            draw.mesh.colors = None;
            draw.color[3] = 1.0;
            draw.texture = Some(leaves);
            draw.alpha_cutoff = Some(cutoff);
        });
        let refined = |scene: &Scene| {
            let mut picture = scene.draw(Method::None);
            scene.render(ADAPTIVE, Target::refine(scene.image(&mut picture.pixels, Format::Rgba32Float))).unwrap();
            picture
        };
        refined(&scene).assert_near(&scene.draw(Method::Msaa(16)), 0.07);
        let least = scene.with(|scene| scene.workspace_bytes = Some(scene.workspace_size(ADAPTIVE).unwrap().minimum));
        refined(&least).assert_same(&refined(&scene));
    }
}
