//! Frames of several passes, and the state that engines set for each draw.

mod areas;
mod blending;
mod fragments;
mod ids;
mod kept_depth;
mod meshes;
mod refusals;
mod stencil;
mod textures;

use glam::DVec2;
use selvedge::{Method, Simd};

use crate::reference::{render_over, sample_places};
use crate::support::jobs::Backwards;
use crate::support::methods::SAMPLE_COUNTS;
use crate::support::places;
use crate::support::planes::Planes;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::states::STENCIL_VALUES;

/// The methods that offer everything.
const SAMPLED: [Method; 5] =
    [Method::None, Method::Msaa(4), Method::Msaa(32), Method::Adaptive(4), Method::Adaptive(16)];

/// Draws each scene over planes of noise. The seeds go through the sample counts in turn.
#[track_caller]
fn compare(seeds: u64, scene: impl Fn(&mut Random) -> Scene<'static>) {
    for (seed, &count) in (0..seeds).zip(SAMPLE_COUNTS.iter().cycle()) {
        let random = &mut Random::new(seed);
        let scene = scene(random);
        assert_pass_matches(&scene, &noise(random, &scene), count);
    }
}

/// Its depths lie among those of [`Random::stage`].
fn noise(random: &mut Random, scene: &Scene) -> Planes {
    let mut planes = Planes::untouched(scene);
    for index in 0..scene.pixel_count() {
        let depth = if random.rng.u8(..8) == 0 { 1.0 } else { random.between(0.82, 0.97) };
        planes.color[index] = random.color();
        planes.depth[index] = if scene.frame.reversed_z { 1.0 - depth } else { depth };
        planes.stencil[index] = random.pick(&STENCIL_VALUES);
    }
    planes
}

/// Checks every plane under `none`, and under `msaa` and `adaptive` with `count` samples; and that another machine
/// gives the same. The scene's triangles share no vertices, so the adaptive method must refine every edge.
#[track_caller]
fn assert_pass_matches(scene: &Scene, before: &Planes, count: u32) {
    let centre = DVec2::splat(0.5);
    let first_sample = sample_places(count).next().unwrap();
    let one = render_over(scene, before, 1, centre);
    let many = render_over(scene, before, count, centre);
    let from_first_sample = |count| scene.frame.keep_depth.then(|| render_over(scene, before, count, first_sample));
    let [msaa, msaa_ids] = [count, 1].map(from_first_sample);
    let msaa = msaa.as_ref().unwrap_or(&many);
    let sure = many.iter().filter(|pixel| !pixel.is_doubtful && pixel.color.slack < 0.02).count();
    assert!(sure > many.len() / 2, "{}: the reference is sure of only {sure} pixels", scene.label);

    for (method, [colors, points, ids]) in [
        (Method::None, [&one; 3]),
        (Method::Msaa(count), [msaa, msaa, msaa_ids.as_ref().unwrap_or(&one)]),
        (Method::Adaptive(count), [&many, &one, &one]),
    ] {
        let found = before.after(scene, method);
        for (index, place) in places(scene.size).enumerate() {
            let at = format_args!("{method:?} {} {place:?}", scene.label);
            let color = found.color[index];
            let expected = &colors[index];
            assert!(expected.is_doubtful || expected.allows(color), "{at} is {color:?}, not {}", expected.color.value);
            let expected = &points[index];
            if !expected.is_doubtful {
                let depth = f64::from(found.depth[index]);
                let is_near = (depth - expected.depth.value).abs() <= expected.depth.slack + 1e-9;
                assert!(is_near, "{at} has the depth {depth}, not {}", expected.depth.value);
                assert_eq!(found.stencil[index], expected.stencil, "{at}: the stencil");
            }
            if !ids[index].is_doubtful {
                assert_eq!(found.ids[index], ids[index].id, "{at}: the id");
            }
        }
        let elsewhere = scene.with(|other| {
            other.frame.simd = [Simd::Scalar, Simd::Bits128, Simd::Bits256][count.ilog2() as usize % 3];
            other.frame.jobs = Some(&Backwards(3));
            other.workspace_bytes = Some(other.workspace_size(method).unwrap().minimum);
        });
        assert!(before.after(&elsewhere, method) == found, "{method:?} {}: another machine differs", scene.label);
    }
}
