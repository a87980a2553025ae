//! What stays on the GPU, and what does not.

use selvedge::gpu::{Gpu, Resident};
use selvedge::{Format, Image, Light, Method, ShadowMap, Texture};

use crate::support::*;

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
        assert_eq!(stage.render_with(&frame, &draws, resident).unwrap().bytes_uploaded, bytes);
        let created = stage.gpu.resources_created();
        let first = read(&apart(), &stage.texture);
        for _ in 0..3 {
            assert_eq!(stage.render_with(&frame, &draws, resident).unwrap().bytes_uploaded, steady_bytes);
        }
        assert!(created > 20);
        assert_eq!(stage.gpu.resources_created(), created);
        assert_eq!(read(&stage.gpu, &stage.texture), first);
    }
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
