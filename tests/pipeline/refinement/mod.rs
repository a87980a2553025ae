//! What only the adaptive method does.

mod additions;
mod base;
mod base_depth;
mod budgets;
mod deadline;
mod dense;
mod importance;
mod like_msaa;

use selvedge::{Format, Image, Method, Simd, Target};

use crate::support::jobs::{Backwards, Threads};
use crate::support::picture::Picture;
use crate::support::scene::Scene;
use crate::support::{keep_all, places};

const ADAPTIVE: Method = Method::Adaptive(16);

/// Checks the pixels for which `expected` has an answer.
#[track_caller]
fn assert_refined(picture: &Picture, expected: impl Fn([u32; 2]) -> Option<bool>) {
    for place in places(picture.size) {
        let is_refined = picture.is_refined(place);
        assert!(expected(place).is_none_or(|expected| expected == is_refined), "{place:?} refined: {is_refined}");
    }
}

/// What refining makes of `base`.
fn refined(scene: &Scene, base: &Picture) -> Picture {
    let mut picture = Picture { importance: vec![1; scene.pixel_count()], ..base.clone() };
    let mut target = Target::refine(scene.image(&mut picture.pixels, Format::Rgba32Float));
    target.importance = Some(scene.image(&mut picture.importance, Format::Grey8));
    picture.stats = scene.render(ADAPTIVE, target).unwrap();
    picture
}

fn with_base_depth<'a>(scene: &Scene<'a>, depths: &[f32]) -> Scene<'a> {
    let bytes = bytemuck::cast_slice(keep_all(depths.iter().copied()));
    let image = Image::new(bytes, scene.size[0], scene.size[1], Format::Grey32Float);
    scene.with(|scene| scene.frame.refinement.base_depth = Some(image))
}

/// In small workspaces, on threads, and without vectors.
fn on_other_machines<'a>(scene: &Scene<'a>) -> [Scene<'a>; 4] {
    let minimum = scene.workspace_size(ADAPTIVE).unwrap().minimum;
    [
        scene.with(|scene| scene.workspace_bytes = Some(minimum)),
        scene.with(|scene| {
            scene.workspace_bytes = Some(3 * minimum);
            scene.frame.jobs = Some(&Backwards(3) as _);
        }),
        scene.with(|scene| scene.frame.jobs = Some(&Threads(4))),
        scene.with(|scene| scene.frame.simd = Simd::Scalar),
    ]
}
