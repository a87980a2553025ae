//! Each failure is an error that names its cause, and the next frame is right.

use selvedge::gpu::wgpu::{self, TextureFormat};
use selvedge::gpu::{self, Error, Gpu, Readback, Resident};
use selvedge::{Draw, Format, Fragments, Image, Lighting, Method, Positions, Texture};

use crate::support::*;

#[test]
fn what_the_gpu_cannot_draw_is_named() {
    let moves = |_: &mut Positions| {};
    let shades = |_: &mut Fragments| {};
    let texels = waves();
    let [rgb565, short] =
        [Format::Rgb565Le, Format::Rgba16Float].map(|of| Texture::new(Image::new(&texels, 16, 16, of)));
    let mut stage = Stage::new();
    let plain = frame(Method::Adaptive(16));
    let mut faulty: [Draw; 9] = [still_life()[1]; 9];
    faulty[0].position_shader = Some(&moves);
    faulty[1].material_shader = Some(&shades);
    faulty[2].lighting = Lighting::Custom(&shades);
    faulty[3].texture = Some(&rgb565);
    faulty[4].texture = Some(&short);
    faulty[5].mesh.vertex_count -= 1;
    faulty[6].mesh.vertex_count += 1;
    faulty[7].mesh.topology = selvedge::Topology::Lines;
    faulty[8].depth_bias.slope = 1.0;
    let causes = [
        "position shader",
        "material shader",
        "lighting shader",
        "Rgb565Le",
        "fewer bytes",
        "index",
        "stream",
        "Lines",
        "depth bias",
    ];
    for (draw, cause) in faulty.into_iter().zip(causes) {
        let message = stage.render(&plain, &[still_life()[0], draw]).unwrap_err().to_string();
        assert!(message.starts_with("draw 1: ") && message.contains(cause), "{message}");
    }
    for (method, cause) in [(Method::Fine, "Fine"), (Method::Msaa(64), "Msaa(64)"), (Method::Adaptive(3), "samples")] {
        assert!(stage.render(&frame(method), &still_life()).unwrap_err().to_string().contains(cause));
    }
    assert!(read(&stage.gpu, &stage.texture).iter().all(|&byte| byte == 0), "a refused frame drew");
    assert_alike("afterwards", &stage.picture(&plain, &still_life()), &cpu_picture(&plain, &still_life()));
}

#[test]
fn an_engines_state_is_refused_by_name() {
    use selvedge::{BlendFactor, BlendFunction, Rect, Stencil, Swizzle};
    let texels = waves();
    let [mut cube, mut swizzled] = [Texture::new(Image::new(&texels, 2, 2, Format::Rgba8Srgb)); 2];
    cube.is_cube = true;
    swizzled.swizzle[0] = Swizzle::One;
    let spot = Rect { x: 0, y: 0, width: 2, height: 2 };
    let mut faulty: [Draw; 9] = [still_life()[1]; 9];
    faulty[0].blend_function = Some(BlendFunction::new(BlendFactor::One, BlendFactor::One));
    faulty[1].color_mask[0] = false;
    faulty[2].stencil = Some(Stencil::default());
    faulty[3].scissor = Some(spot);
    faulty[4].viewport = Some(spot);
    faulty[5].shade_at_centre = true;
    faulty[6].mesh.primitive_restart = true;
    faulty[7].texture = Some(&cube);
    faulty[8].texture = Some(&swizzled);
    let causes =
        ["blend function", "colour mask", "stencil", "scissor", "viewport", "centre", "restart", "cube map", "swizzle"];
    let mut stage = Stage::new();
    for (draw, cause) in faulty.into_iter().zip(causes) {
        let message = stage.render(&frame(Method::None), &[draw]).unwrap_err().to_string();
        assert!(message.starts_with("draw 0: ") && message.contains(cause), "{message}");
    }
    let mut frames = [frame(Method::None); 3];
    frames[0].keep_depth = true;
    frames[1].keep_stencil = true;
    frames[2].signed_colors = true;
    for (frame, cause) in frames.iter().zip(["kept depths", "kept stencil", "negative colours"]) {
        let message = stage.render(frame, &still_life()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_unfit_target_is_named() {
    let mut stage = Stage::on(device(), SIZE, TextureFormat::Rg8Unorm);
    assert!(stage.render(&frame(Method::None), &[]).unwrap_err().to_string().contains("Rg8Unorm"));
    stage.texture = stage.gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d::default(),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: SRGB,
        usage: wgpu::TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    assert!(stage.render(&frame(Method::None), &[]).unwrap_err().to_string().contains("RENDER_ATTACHMENT"));
    assert_eq!(
        Readback::new(&stage.gpu).start(&stage.texture).err(),
        Some(Error::Usage(wgpu::TextureUsages::COPY_SRC))
    );
}

#[test]
fn no_adapter_is_an_error() {
    let mut without_drivers = wgpu::InstanceDescriptor::new_without_display_handle();
    without_drivers.backends = wgpu::Backends::empty();
    assert!(matches!(Gpu::find_adapter(&wgpu::Instance::new(without_drivers), None), Err(Error::NoAdapter(_))));
}

/// It has no optional feature either, so it stages, and has only the four samples that every device has.
#[test]
fn a_small_device_names_its_limits() {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
    let required_limits = wgpu::Limits { max_texture_dimension_2d: 128, max_buffer_size: 60_000, ..Default::default() };
    let wanted = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    let (device, queue) =
        pollster::block_on(Gpu::find_adapter(&instance, None).unwrap().request_device(&wanted)).unwrap();
    let mut stage = Stage::on(Gpu::new(&device, &queue), SIZE, SRGB);
    assert_eq!(stage.gpu.memory(), gpu::Memory::Staged);
    assert!(matches!(stage.gpu.create_target([129, 1], SRGB), Err(Error::Limit { size: 129, limit: 128, .. })));
    assert!(matches!(stage.gpu.create_target([0, 1], SRGB), Err(Error::Description(_))));

    let texels = waves();
    let indices = vec![0u32; 18_000];
    let mut draws = [still_life()[1]; 2];
    let long = Texture::new(Image::new(&texels, 256, 1, Format::Rgba8Srgb));
    draws[0].texture = Some(&long);
    draws[1].mesh.indices = indices[..].into();
    let mut masked = frame(Method::Adaptive(2));
    let mask = vec![1; (SIZE[0] * SIZE[1]) as usize];
    assert!(matches!(stage.render(&masked, &draws[..1]), Err(Error::Limit { size: 256, limit: 128, .. })));
    assert!(matches!(stage.render(&masked, &draws[1..]), Err(Error::Limit { size: 72_000, limit: 60_000, .. })));
    masked.refinement.mask = Some(Image::new(&mask, SIZE[0], SIZE[1], Format::Grey8));
    assert!(matches!(stage.render(&masked, &still_life()), Err(Error::Limit { limit: 60_000, .. })));
    assert!(stage.render(&frame(Method::Msaa(8)), &still_life()).unwrap_err().to_string().contains("MSAA with 8"));

    let plain = frame(Method::Adaptive(16));
    assert_alike("afterwards", &stage.picture(&plain, &still_life()), &cpu_picture(&plain, &still_life()));
}

#[test]
fn a_lost_device_is_an_error_and_another_takes_over() {
    let ball = Surface::ball();
    let adaptive = frame(Method::Adaptive(16));
    let draws = [ball.draw()];
    let mut resident = Resident::new();
    resident.keep(&ball.positions);
    let mut stage = Stage::on(Gpu::open().unwrap(), SIZE, SRGB);
    stage.render_with(&adaptive, &draws, &mut resident).unwrap();
    let mut readback = Readback::new(&stage.gpu);
    let download = readback.start(&stage.texture).unwrap();

    let during = stage.renderer.render(
        &adaptive,
        &draws,
        &mut resident,
        gpu::Target::new(&stage.texture),
        &mut |frame, draws, list| {
            stage.gpu.device().destroy();
            cpu(frame, draws, list)
        },
    );
    assert_eq!(during.err(), Some(Error::DeviceLost));
    assert!(matches!(download.image(), Ok(_) | Err(Error::DeviceLost)));
    drop(download);
    for method in [Method::None, Method::Adaptive(16)] {
        assert_eq!(stage.render_with(&frame(method), &draws, &mut resident).err(), Some(Error::DeviceLost));
    }
    let refined = gpu::Refiner::new(&stage.gpu).refine(&adaptive, &draws, gpu::Target::new(&stage.texture), &mut cpu);
    assert_eq!(refined.err(), Some(Error::DeviceLost));
    assert_eq!(readback.start(&stage.texture).err(), Some(Error::DeviceLost));
    assert_eq!(stage.gpu.finish(), Err(Error::DeviceLost));

    let mut stage = Stage::new();
    stage.render_with(&adaptive, &draws, &mut resident).unwrap();
    assert_alike("on another device", &read(&stage.gpu, &stage.texture), &cpu_picture(&adaptive, &draws));
}
