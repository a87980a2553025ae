//! What stays on the GPU, and what does not.

use selvedge::gpu::{Gpu, Resident};
use selvedge::{Draw, Format, Image, Light, Matrix, Mesh, Method, ShadowMap, Texture};

use crate::support::*;

/// The constants of one draw in one pass.
const DRAW_BYTES: u64 = 256;

/// With a count of resources of its own.
fn apart() -> Gpu {
    Gpu::new(device().device(), device().queue())
}

#[test]
fn a_steady_frame_creates_nothing_and_uploads_only_what_is_not_kept() {
    let floor = Surface::floor();
    let ball = Surface::ball();
    let texels = waves();
    let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8Srgb));
    let mut draws = [floor.draw(), ball.draw()];
    draws[0].texture = Some(&texture);
    let map = ShadowMap::new(Image::new(&[], 32, 32, Format::Grey32Float), looking_from(EYE * 2.0).to_cols_array());
    let mut lights = [Light::directional(EYE.into())];
    let mut frame = frame(Method::Adaptive(16));
    lights[0].shadow = Some(&map);
    frame.lights.sources = &lights;

    let mut all = Resident::new();
    for surface in [&floor, &ball] {
        [&surface.positions, &surface.normals].into_iter().for_each(|stream| all.keep(stream));
        all.keep(&surface.colors);
        all.keep(&surface.uvs);
        all.keep(&surface.indices);
    }
    all.keep(&texels);
    let bytes = 2 * (17 * 17 * (12 + 12 + 16) + 16 * 16 * 6 * 4) + 17 * 17 * 8 + 16 * 16 * 4;
    for (gpu, resident, steady_bytes) in [(apart(), &mut all, 0), (apart().with_staging(), &mut Resident::new(), bytes)]
    {
        let mut stage = Stage::on(gpu, SIZE, SRGB);
        let constants = stage.render_with(&frame, &draws, resident).unwrap().bytes_uploaded - bytes;
        assert!((4 * DRAW_BYTES..8 * DRAW_BYTES).contains(&constants), "two draws in two passes, and the lights");
        let created = stage.gpu.resources_created();
        let first = read(&apart(), &stage.texture);
        for _ in 0..3 {
            assert_eq!(stage.render_with(&frame, &draws, resident).unwrap().bytes_uploaded, steady_bytes);
        }
        assert!(created > 15);
        assert_eq!(stage.gpu.resources_created(), created);
        assert_eq!(read(&stage.gpu, &stage.texture), first);
    }
}

#[test]
fn kept_instances_stay_while_the_camera_and_the_draw_move() {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    let place = |n: u32| placed([0.15; 3], [(n % 10) as f32 * 0.2 - 1.0, (n / 10) as f32 * 0.2 - 1.0, 0.0]);
    let copies: Vec<Matrix> = (0..100).map(place).collect();
    let mut draw = Draw::new(Mesh::new(&corners));
    draw.set_instances(&copies);
    let mut frame = frame(Method::None);
    for (is_kept, instance_bytes) in [(true, 0), (false, 64 * 100)] {
        let mut stage = Stage::new();
        let mut resident = Resident::new();
        resident.keep(&corners);
        resident.keep(if is_kept { &copies[..] } else { &[] });
        stage.render_with(&frame, &[draw], &mut resident).unwrap();
        for step in [0.9, 1.2] {
            frame.view_projection = looking_from(EYE * step).to_cols_array();
            draw.transform = placed([step; 3], [step, 0.0, 0.0]);
            let stats = stage.render_with(&frame, &[draw], &mut resident).unwrap();
            assert_eq!(stats.bytes_uploaded, DRAW_BYTES + instance_bytes);
            assert_alike("moved", &read(&stage.gpu, &stage.texture), &cpu_picture(&frame, &[draw]));
        }
    }
}

/// Every other mesh is kept. Some have unused vertices, so that they fill buffers and are written apart.
#[test]
fn many_meshes_share_few_buffers() {
    let mesh = |n: usize| {
        // No edge comes within 1/10 pixel of a centre.
        let corner = |(x, y): (usize, usize)| {
            let pixel = [n % 20 * 5 + x, n / 20 * 3 + y];
            let [x, y] = [0, 1].map(|axis| 2.0 * pixel[axis] as f32 / SIZE[axis] as f32 - 1.0);
            [x, y, 0.5]
        };
        let mut corners = vec![[0.0; 3]; if n % 101 == 7 { 30 * n + 90_000 * (n % 2) } else { 3 }];
        corners[..3].copy_from_slice(&[(0, 0), (4, 0), (0, 3)].map(corner));
        (corners, vec![0u16, 1, 2])
    };
    let meshes: Vec<_> = (0..400).map(mesh).collect();
    let mut resident = Resident::new();
    let mut draws = Vec::new();
    for (n, (corners, indices)) in meshes.iter().enumerate() {
        resident.keep(if n % 2 == 0 { &corners[..] } else { &[] });
        resident.keep(if n % 3 == 0 { &indices[..] } else { &[] });
        let mut draw = Draw::new(Mesh::new(corners));
        draw.mesh.indices = indices[..].into();
        draws.push(draw);
    }
    let mut stage = Stage::on(apart(), SIZE, SRGB);
    let mut frame = frame(Method::None);
    frame.view_projection = placed([1.0; 3], [0.0; 3]);
    for (step, changed) in [0, 150, 399].into_iter().enumerate() {
        draws[changed].color = [1.0, 0.0, 0.0, 1.0];
        let draws = &draws[step..];
        stage.render_with(&frame, draws, &mut resident).unwrap();
        assert_eq!(differing(&read(&apart(), &stage.texture), &cpu_picture(&frame, draws), 2), 0);
    }
    assert!(stage.gpu.resources_created() < 30, "{}", stage.gpu.resources_created());
}

#[test]
fn data_that_changes_in_place_is_drawn_as_it_is_now() {
    let mut stage = Stage::new();
    let frame = frame(Method::None);
    let mut ball = Surface::ball();
    let mut texels = waves();
    let indices = ball.indices.clone();
    let mut resident = Resident::new();
    resident.keep(&indices);
    for step in 0..3 {
        ball.positions.iter_mut().for_each(|position| position[1] *= 0.7);
        texels.iter_mut().skip(step).step_by(4).for_each(|channel| *channel /= 2);
        let texture = Texture::new(Image::new(&texels, 16, 16, Format::Rgba8Srgb));
        let mut draw = ball.draw();
        draw.texture = Some(&texture);
        draw.mesh.indices = indices[..].into();
        stage.render_with(&frame, &[draw], &mut resident).unwrap();
        assert_alike(&format!("step {step}"), &read(&stage.gpu, &stage.texture), &cpu_picture(&frame, &[draw]));
    }
}

#[test]
fn a_resize_gives_a_correct_frame() {
    let mut stage = Stage::new();
    let frame = frame(Method::Adaptive(16));
    let draws = still_life();
    for size in [[20, 11], [203, 150], [7, 90]] {
        stage.texture = stage.gpu.create_target(size, SRGB).unwrap();
        let expected = cpu_picture_as(&frame, &draws, size, Format::Rgba8Srgb);
        assert_alike(&format!("{size:?}"), &stage.picture(&frame, &draws), &expected);
    }
}
