//! Nothing about the machine changes a pixel.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use selvedge::{Background, Format, Image, Jobs, Method, Rect, Renderer, Simd, Target};

use crate::support::jobs::{Backwards, Threads};
use crate::support::methods::METHODS;
use crate::support::picture::Picture;
use crate::support::random::Random;
use crate::support::scene::Scene;

/// One scene with no ordered draw, one with transparency, and one with any state.
fn for_each_case(check: impl Fn(&Scene, Method, &Picture)) {
    for (turn, &method) in (0..).zip(METHODS) {
        for kind in 0..3 {
            let scene = Random::new(3 * turn + kind).medley();
            check(&scene, method, &scene.inspect(method));
        }
    }
}

#[track_caller]
fn assert_same_bits(scene: &Scene, method: Method, expected: &Picture) -> selvedge::Stats {
    let picture = scene.inspect(method);
    picture.assert_same(expected);
    let bits = |picture: &Picture| {
        Vec::from_iter(picture.pixels.as_flattened().iter().chain(&picture.depth).map(|v| v.to_bits()))
    };
    assert!(bits(&picture) == bits(expected), "{}: a depth, or the sign of a zero, differs", picture.label);
    assert!((0..picture.pixels.len()).all(|at| (picture.importance[at] == 255) == (expected.importance[at] == 255)));
    picture.stats
}

/// What [`Simd::Bits128`], [`Simd::Bits256`] and [`Simd::Auto`] must come to, by std's own detection.
fn instruction_sets() -> [&'static str; 3] {
    cfg_select! {
        any(target_arch = "x86", target_arch = "x86_64") => {
            let narrow = if is_x86_feature_detected!("sse4.2") { "sse4.2" } else { "scalar" };
            let has_avx2 = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi2");
            // These two came with Ice Lake, whose features the widest kernels need.
            let has_avx512 = is_x86_feature_detected!("avx512vbmi2") && is_x86_feature_detected!("vaes");
            let is_quick_build = option_env!("SELVEDGE_QUICK_BUILD").is_some();
            match (is_quick_build, has_avx2) {
                (true, true) => ["scalar", "avx2", "avx2"],
                (true, false) => ["scalar"; 3],
                (false, true) => [narrow, "avx2", if has_avx512 { "avx512" } else { "avx2" }],
                (false, false) => [narrow; 3],
            }
        }
        target_arch = "aarch64" => { ["neon"; 3] }
        target_feature = "simd128" => { ["simd128"; 3] }
        _ => { ["scalar"; 3] }
    }
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    // Or else the scalar kernels might be compared with themselves.
    assert_eq!(Simd::Scalar.name(), "scalar");
    assert_eq!([Simd::Bits128, Simd::Bits256, Simd::Auto].map(Simd::name), instruction_sets());
    for_each_case(|scene, method, expected| {
        let mut tried = vec![Simd::Auto.name()];
        for simd in [Simd::Scalar, Simd::Bits128, Simd::Bits256] {
            if !tried.contains(&simd.name()) {
                tried.push(simd.name());
                let narrower = scene.with(|scene| {
                    scene.frame.simd = simd;
                    scene.label = format!("{} {simd:?}", scene.label);
                });
                assert_same_bits(&narrower, method, expected);
            }
        }
    });
}

#[test]
fn every_instruction_set_encodes_alike() {
    let scene = Random::new(0).dressed_soups(6);
    for format in crate::support::formats::FORMATS {
        let bytes = |simd| scene.with(|scene| scene.frame.simd = simd).bytes(Method::None, format);
        assert!(
            [Simd::Bits128, Simd::Bits256, Simd::Auto].into_iter().all(|simd| bytes(simd) == bytes(Simd::Scalar)),
            "{format:?}"
        );
    }
}

/// Remembers the most jobs that it was given at once.
struct Watched<'a> {
    jobs: &'a dyn Jobs,
    most: AtomicUsize,
}

impl Jobs for Watched<'_> {
    fn workers(&self) -> usize {
        self.jobs.workers()
    }

    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        self.most.fetch_max(count, Relaxed);
        self.jobs.run(count, job);
    }
}

#[test]
fn any_threads_in_any_order_give_the_same_bits() {
    const POOLS: [&dyn Jobs; 5] = [&Threads(2), &Threads(5), &Backwards(3), &Backwards(1000), &Backwards(0)];
    for_each_case(|scene, method, expected| {
        for jobs in POOLS {
            let watched = Watched { jobs, most: AtomicUsize::new(0) };
            let mut shared = scene.clone();
            shared.frame.jobs = Some(&watched);
            assert_same_bits(&shared, method, expected);
            assert_eq!(watched.most.load(Relaxed) > 1, jobs.workers() > 1, "{method:?}: was the work shared?");
        }
    });
}

#[test]
fn any_workspace_from_the_minimum_up_gives_the_same_bits() {
    for_each_case(|scene, method, expected| {
        assert_eq!((expected.stats.regions, expected.stats.streamed_tiles), (1, 0), "{}", expected.label);
        let minimum = scene.workspace_size(method).unwrap().minimum;
        let stats = [0, 1 + minimum / 9, minimum / 2, 2 * minimum + 3, 8 * minimum].map(|more| {
            let mut scene = scene.with(|scene| scene.label += &format!(" in {minimum} + {more} bytes"));
            scene.workspace_bytes = Some(minimum + more);
            scene.frame.jobs = (more > minimum / 3).then_some(&Threads(3));
            assert_same_bits(&scene, method, expected)
        });
        // Without blending, the room that the minimum has for it goes to the bins.
        let blends = scene.draws.iter().any(|draw| draw.blend != selvedge::Blend::Opaque);
        assert!(stats[0].streamed_tiles > 0 || !blends, "{}: nothing was streamed", expected.label);
        assert!(stats[0].regions > stats[0].streamed_tiles + 1, "{}: nothing was split", expected.label);
    });
}

#[test]
fn a_kept_background_is_the_same_in_any_workspace() {
    let scene = Random::new(1).medley().with(|scene| scene.frame.background = Background::Keep);
    for &method in METHODS {
        let draw = |scene: &Scene| {
            let mut bytes = crate::support::formats::random_pixels(
                &mut fastrand::Rng::with_seed(0),
                Format::Rgba8Srgb,
                scene.pixel_count(),
            );
            scene.render(method, Target::new(scene.image(&mut bytes, Format::Rgba8Srgb))).unwrap();
            bytes
        };
        let minimum = scene.workspace_size(method).unwrap().minimum;
        assert!(draw(&scene) == draw(&scene.with(|scene| scene.workspace_bytes = Some(minimum))), "{method:?}");
    }
}

#[test]
fn bands_come_in_order_and_hold_the_same_bits() {
    for_each_case(|scene, method, _| {
        let mut random = Random::new(u64::from(scene.size[0] * scene.size[1]));
        let [width, height] = scene.size;
        let format = random.pick(&[Format::Rgb565Be, Format::Rgba32Float]);
        let row_bytes = width as usize * format.bytes();
        let mut whole = vec![0; scene.pixel_count() * format.bytes()];
        let mut target = Target::new(scene.image(&mut whole, format));
        target.dither = true;
        scene.render(method, target).unwrap();

        for rows in [1, random.rng.u32(2..12), random.rng.u32(12..60)] {
            let mut scene = scene.clone();
            scene.frame.jobs = random.rng.bool().then_some(&Threads(2));
            scene.workspace_bytes =
                (rows > 1 && random.rng.bool()).then(|| scene.workspace_size(method).unwrap().minimum);
            let (first, last) = random.pick(&[(0, height), (5, height - 3)]);
            scene.frame.scissor = Some(Rect { x: 0, y: first as i32, width, height: last - first });
            let stride = random.pick(&[1, -1]) * (row_bytes as isize + 3);
            let mut next = first;
            let mut sink = |top: u32, band: Image<&[u8]>| {
                assert!(top == next && band.height <= rows && band.width == width && band.validate().is_ok());
                for y in 0..band.height {
                    let start =
                        if band.stride < 0 { band.height - 1 - y } else { y } as usize * band.stride.unsigned_abs();
                    let expected = &whole[(top + y) as usize * row_bytes..][..row_bytes];
                    assert!(
                        band.bytes[start..][..row_bytes] == *expected,
                        "{method:?} {}: row {y} of {rows} at {top}",
                        scene.label
                    );
                }
                next += band.height;
            };
            let mut band = vec![0; stride.unsigned_abs() * rows as usize];
            let mut target =
                Target::bands(Image::new_mut(&mut band, width, rows, format).with_stride(stride), height, &mut sink);
            target.dither = true;
            scene.render(method, target).unwrap();
            assert_eq!(next, last);
        }
    });
}

#[test]
fn bounds_change_no_bit() {
    for (seed, &method) in (0..).zip(METHODS.iter().cycle().take(2 * METHODS.len())) {
        let mut random = Random::new(seed);
        let mut scene = random.rings(3, [40, 8]);
        scene.frame.y_down = random.rng.bool();
        scene.look_from(random.point(1.0) + glam::Vec3::Z * 1.2, [0.3, 2.5]);
        let unbounded = scene.with_draws(|draw| draw.mesh.bounds = None).inspect(method);
        assert_same_bits(&scene, method, &unbounded);
        scene.workspace_bytes = Some(scene.workspace_size(method).unwrap().minimum);
        assert_same_bits(&scene, method, &unbounded);
    }
}

#[test]
fn the_renderer_draws_the_same_within_its_limit() {
    let scene = Random::new(1).medley();
    for threads in [0, 1, 3] {
        let mut renderer = Renderer::with_threads(threads);
        assert_eq!(renderer.threads(), threads.max(1));
        for (&method, limit) in METHODS.iter().zip([usize::MAX, 400_000].into_iter().cycle()) {
            let mut bytes = vec![0u8; 4 * scene.pixel_count()];
            renderer.limit_workspace(limit);
            renderer
                .render(&scene.frame_for(method), &scene.draws, Target::new(scene.image(&mut bytes, Format::Rgba8Srgb)))
                .unwrap();
            assert!(
                bytes == scene.bytes(method, Format::Rgba8Srgb) && renderer.workspace_bytes() <= limit,
                "{method:?}"
            );
        }
    }
}
