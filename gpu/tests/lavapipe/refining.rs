//! The GPU's picture with the CPU's pixels in it.

use std::sync::atomic::{AtomicU64, Ordering};

use glam::Vec3;
use selvedge::gpu::wgpu::TextureFormat;
use selvedge::gpu::{self, Memory, Refiner, Resident};
use selvedge::{Background, Draw, Format, Image, Light, Lighting, Mesh, Method, ShadowMap, Target};

use crate::support::*;

const ADAPTIVE: Method = Method::Adaptive(16);

#[test]
fn both_paths_give_the_cpus_picture_at_odd_sizes() {
    let frame = frame(ADAPTIVE);
    let draws = still_life();
    for size in [[1, 1], [63, 5], [64, 9], [65, 33], SIZE] {
        let [(shared, direct), (staged, copied)] = [device(), device().with_staging()].map(|gpu| {
            let mut stage = Stage::on(gpu, size, SRGB);
            (stage.render(&frame, &draws).unwrap(), read(&stage.gpu, &stage.texture))
        });
        assert_eq!(direct, copied, "{size:?}");
        assert_alike(&format!("{size:?}"), &direct, &cpu_picture_as(&frame, &draws, size, Format::Rgba8Srgb));
        assert_eq!((staged.memory, staged.bytes_staged), (Memory::Staged, shared.bytes_written));
        if device().device().adapter_info().name.contains("llvmpipe") {
            assert_eq!((shared.memory, shared.bytes_staged), (Memory::Shared, 0));
        }
    }
}

#[test]
fn only_refined_pixels_travel_and_change() {
    let mut stage = Stage::new();
    let mut draws = still_life();
    let mut written = Vec::new();
    for side in [0.0, 0.2, 0.8] {
        draws[1].transform = placed([side; 3], [0.0; 3]);
        let base = stage.picture(&frame(Method::None), &draws[1..]);
        let mut map = vec![0; (SIZE[0] * SIZE[1]) as usize];
        let mut target = gpu::Target::new(&stage.texture);
        target.importance = Some(Image::new_mut(&mut map, SIZE[0], SIZE[1], Format::Grey8));
        let stats =
            stage.renderer.render(&frame(ADAPTIVE), &draws[1..], &mut Resident::new(), target, &mut cpu).unwrap();

        let refined = read(&stage.gpu, &stage.texture);
        assert!(map.iter().zip(base.chunks(4).zip(refined.chunks(4))).all(|(&level, (a, b))| level == 255 || a == b));
        assert_eq!(stats.bytes_written, 20 * map.iter().filter(|&&level| level == 255).count() as u64);
        assert_eq!(stats.bytes_read, 0);
        written.push(stats.bytes_written);
    }
    assert!(written[0] == 0 && written[1] > 0 && written[2] > 3 * written[1], "{written:?}");
}

/// The left half of the middle pixel of three is covered, and in a float target by more than white.
#[test]
fn half_a_pixel_is_half_the_light_in_every_format() {
    let corners = [[0.0, -9.0, 0.5], [0.0, 9.0, 0.5], [-9.0, 0.0, 0.5]];
    let mut draw = Draw::new(Mesh::new(&corners));
    let mut frame = selvedge::Frame::default();
    draw.color = [4.0, 0.0, 0.0, 1.0];
    frame.background = Background::Color([0.0, 0.0, 0.0, 1.0]);
    let halves = bytemuck::bytes_of(&[0x4000u16, 0, 0, 0x3C00]);
    let cases: [(TextureFormat, &[u8]); 5] = [
        (SRGB, &[188, 0, 0, 255]),
        (TextureFormat::Bgra8UnormSrgb, &[0, 0, 188, 255]),
        (TextureFormat::Rgba8Unorm, &[128, 0, 0, 255]),
        (TextureFormat::Rgba16Float, halves),
        (TextureFormat::Rgba32Float, bytemuck::bytes_of(&[2.0f32, 0.0, 0.0, 1.0])),
    ];
    for (format, expected) in cases {
        let picture = Stage::on(device(), [3, 1], format).picture(&frame, &[draw]);
        let middle = &picture[expected.len()..][..expected.len()];
        let steps = u8::from(expected.len() == 4);
        assert!(middle.iter().zip(expected).all(|(a, b)| a.abs_diff(*b) <= steps), "{format:?}: {middle:?}");
    }
}

#[test]
fn a_budget_reads_the_gpus_picture() {
    let mut stage = Stage::new();
    let mut limited = frame(ADAPTIVE);
    let draws = still_life();
    limited.refinement.pixel_limit = Some(100);
    let base = stage.picture(&frame(Method::None), &draws);
    let mut expected = base.clone();
    cpu(&limited, &draws, Target::refine(Image::new_mut(&mut expected, SIZE[0], SIZE[1], Format::Rgba8Srgb))).unwrap();
    assert!(differing(&expected, &base, 2) > 20);

    let by_refiner = Refiner::new(&stage.gpu).refine(&limited, &draws, gpu::Target::new(&stage.texture), &mut cpu);
    assert_eq!(differing(&read(&stage.gpu, &stage.texture), &expected, 1), 0);
    let by_renderer = stage.render(&limited, &draws);
    assert_eq!(differing(&read(&stage.gpu, &stage.texture), &expected, 1), 0);
    for stats in [by_refiner.unwrap(), by_renderer.unwrap()] {
        assert!(stats.bytes_written <= 20 * 100);
        assert_eq!(stats.bytes_read, 512 * u64::from(SIZE[1]));
    }
}

#[test]
fn a_kept_background_is_what_was_there_before_the_draws() {
    let mut stage = Stage::new();
    let mut kept = frame(ADAPTIVE);
    let [floor, ball] = still_life();
    let mut expected = stage.picture(&frame(Method::None), &[floor]);
    kept.background = Background::Keep;
    cpu(&kept, &[ball], Target::new(Image::new_mut(&mut expected, SIZE[0], SIZE[1], Format::Rgba8Srgb))).unwrap();
    assert_alike("kept", &stage.picture(&kept, &[ball]), &expected);
}

#[test]
fn refinement_takes_the_gpus_depths() {
    let mut stage = Stage::new();
    let depth = stage.gpu.create_target(SIZE, TextureFormat::Depth32Float).unwrap();
    let small = stage.gpu.create_target([5, 5], TextureFormat::Depth32Float).unwrap();
    let with = |depth| {
        let mut target = gpu::Target::new(&stage.texture);
        target.depth = Some(depth);
        target
    };
    let draws = still_life();
    let mut own_depths = vec![0; (4 * SIZE[0] * SIZE[1]) as usize];
    let image = Image::new_mut(&mut own_depths, SIZE[0], SIZE[1], Format::Grey32Float);
    cpu(&frame(Method::None), &draws, Target::depth_only(image)).unwrap();
    let mut expected = cpu_picture(&frame(Method::None), &draws);
    let mut informed: selvedge::Frame = frame(ADAPTIVE);
    informed.refinement.base_depth = Some(Image::new(&own_depths, SIZE[0], SIZE[1], Format::Grey32Float));
    cpu(&informed, &draws, Target::refine(Image::new_mut(&mut expected, SIZE[0], SIZE[1], Format::Rgba8Srgb))).unwrap();

    let mut calls = 0;
    let mut checked_cpu = |frame: &selvedge::Frame, draws: &[Draw], list: Target| {
        let given = frame.refinement.base_depth.unwrap();
        let rows = given.bytes.chunks(given.stride as usize).zip(own_depths.chunks(4 * SIZE[0] as usize));
        let pairs = rows.flat_map(|(given, own)| given.as_chunks().0.iter().zip(own.as_chunks().0));
        assert!(pairs.filter(|(a, b)| (f32::from_ne_bytes(**a) - f32::from_ne_bytes(**b)).abs() > 1e-3).count() <= 6);
        calls += 1;
        cpu(frame, draws, list)
    };
    let mut render = |method, depth, cpu: gpu::Cpu| {
        stage.renderer.render(&frame(method), &draws, &mut Resident::new(), with(depth), cpu)
    };
    assert_eq!(render(ADAPTIVE, &depth, &mut checked_cpu).unwrap().bytes_read, 512 * u64::from(SIZE[1]));
    assert_alike("by a renderer", &read(&stage.gpu, &stage.texture), &expected);
    assert_eq!(render(Method::None, &depth, &mut checked_cpu).unwrap().bytes_read, 0);
    Refiner::new(&stage.gpu).refine(&frame(ADAPTIVE), &draws, with(&depth), &mut checked_cpu).unwrap();
    assert_alike("by a refiner", &read(&stage.gpu, &stage.texture), &expected);
    assert_eq!(calls, 2);

    let faults = [(Method::Msaa(4), &depth, "MSAA"), (ADAPTIVE, &small, "size"), (ADAPTIVE, &stage.texture, "format")];
    for (method, depth, cause) in faults {
        let message = render(method, depth, &mut cpu).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

/// The clock counts its calls, so the timeline is an order of events.
#[test]
fn the_cpu_waits_only_for_a_map_that_it_reads() {
    let map =
        ShadowMap::new(Image::new(&[], 64, 64, Format::Grey32Float), looking_from(Vec3::ONE * 3.0).to_cols_array());
    let mut lights = [Light::directional([1.0; 3])];
    lights[0].shadow = Some(&map);
    let ticks = AtomicU64::new(1);
    let clock = || ticks.fetch_add(1, Ordering::Relaxed);
    let mut stage = Stage::new();
    let mut frame = frame(ADAPTIVE);
    let mut draws = still_life();
    frame.lights.sources = &lights;
    frame.clock = Some(&clock as _);

    let stats = stage.render(&frame, &draws).unwrap();
    let gpu::Timeline { record, shadows, draw, refine, wait, write, scatter, .. } = stats.timeline;
    assert!(
        [record[0], record[1], refine[0], wait[0], wait[1], refine[1], write[1], scatter[1]].is_sorted_by(|a, b| a < b)
    );
    assert!([record[1], shadows[1], draw[1], scatter[1]].is_sorted_by(|a, b| a < b));
    assert!(wait[0] > refine[0] + 4, "geometry, binning and visibility come before the wait");
    assert_eq!(stats.bytes_read, 4 * 64 * 64);

    draws.iter_mut().for_each(|draw| draw.lighting = Lighting::Unlit);
    for _ in 0..2 {
        assert_eq!(stage.render(&frame, &draws).unwrap().timeline.wait, [0; 2]);
    }
}
