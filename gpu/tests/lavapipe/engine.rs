//! A caller's own pipelines, as the example has them.

#[allow(dead_code, reason = "its main is not called")]
#[path = "../../examples/engine.rs"]
mod example;

use selvedge::gpu::wgpu::{self, TextureFormat};
use selvedge::gpu::{self, Refiner};
use selvedge::{Background, Draw, Format, Fragments, Frame, Lighting, Mesh, Method};

use self::example::{ALBEDO, Engine};
use crate::support::*;

#[test]
fn a_float_target_is_refined_before_tone_mapping() {
    let gpu = device();
    let mut engine = Engine::new(gpu.device(), gpu.queue()).unwrap();
    for _ in 0..2 {
        assert!(engine.draw().unwrap().cpu.refined_pixels > 2000);
    }
    let glow = |fragments: &mut Fragments| {
        for (index, x) in fragments.pixel[0].iter().enumerate() {
            fragments.color[..3].iter_mut().for_each(|channel| channel[index] *= 0.2 + (x.floor() + 0.5) / 100.0);
        }
    };
    let mut draw = Draw::new(Mesh::new(&engine.spokes));
    let mut frame = Frame::default();
    draw.color = ALBEDO;
    draw.lighting = Lighting::Custom(&glow);
    frame.method = Method::Msaa(16);
    frame.background = Background::Color([0.0, 0.0, 0.0, 1.0]);
    let light = cpu_picture_as(&frame, &[draw], example::SIZE, Format::Rgba32Float);
    let tone_mapped = |(index, bytes): (usize, &[u8; 4])| {
        let linear = f32::from_ne_bytes(*bytes) / (1.0 + f32::from_ne_bytes(*bytes));
        let srgb = if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
        if index % 4 == 3 { 255 } else { (255.0 * srgb).round() as u8 }
    };
    let expected: Vec<u8> = light.as_chunks().0.iter().enumerate().map(tone_mapped).collect();
    assert_alike("tone-mapped", &read(&gpu, engine.passes[2].output.texture()), &expected);
}

#[test]
fn one_refiner_serves_targets_of_any_size_and_format() {
    let mut refiner = Refiner::new(&device());
    let draws = still_life();
    let targets = [([33, 20], SRGB, Format::Rgba8Srgb), ([150, 91], TextureFormat::Bgra8Unorm, Format::Bgra8)];
    for (size, format, cpu_format) in [targets[0], targets[1], targets[0]] {
        let mut stage = Stage::on(device(), size, format);
        let adaptive = frame(Method::Adaptive(8));
        stage.render(&frame(Method::None), &draws).unwrap();
        refiner.refine(&adaptive, &draws, gpu::Target::new(&stage.texture), &mut cpu).unwrap();
        assert_alike(
            &format!("{format:?}"),
            &read(&stage.gpu, &stage.texture),
            &cpu_picture_as(&adaptive, &draws, size, cpu_format),
        );
    }
}

/// As a window's texture is, and with storage, which an sRGB view cannot have.
#[test]
fn a_linear_texture_is_drawn_and_refined_through_its_srgb_view() {
    use wgpu::TextureUsages as Usages;
    let mut stage = Stage::new();
    let plain = stage.texture.clone();
    let linear = stage.gpu.device().create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: plain.size(),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: TextureFormat::Rgba8Unorm,
        usage: Usages::RENDER_ATTACHMENT | Usages::COPY_SRC | Usages::STORAGE_BINDING,
        view_formats: &[SRGB],
        texture_binding_view_dimension: None,
    });
    let through = |texture, format| {
        let mut target = gpu::Target::new(texture);
        target.view_format = Some(format);
        target
    };
    let draws = still_life();
    let adaptive = frame(Method::Adaptive(16));
    let mut limited = adaptive;
    limited.refinement.pixel_limit = Some(100);
    let mut draw = |frame: &Frame, target| {
        stage.renderer.render(frame, &draws, &mut gpu::Resident::new(), target, &mut cpu).map(drop)
    };
    for frame in [adaptive, limited, frame(Method::Msaa(4))] {
        draw(&frame, gpu::Target::new(&plain)).unwrap();
        draw(&frame, through(&linear, SRGB)).unwrap();
        // SwiftShader averages the samples of such a view as they are encoded, which changes edges.
        let most = if is_coarse() && frame.method == Method::Msaa(4) { 1000 } else { 0 };
        let count = differing(&read(&device(), &linear), &read(&device(), &plain), 0);
        assert!(count <= most, "{:?}: {count} pixels differ", frame.method);
    }

    for (format, cause) in [(TextureFormat::Rgba8Unorm, "view format"), (TextureFormat::Bgra8Unorm, "Bgra8Unorm")] {
        let message = draw(&adaptive, through(&plain, format)).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }

    draw(&frame(Method::None), through(&linear, SRGB)).unwrap();
    Refiner::new(&device()).refine(&adaptive, &draws, through(&linear, SRGB), &mut cpu).unwrap();
    assert_alike("refined", &read(&device(), &linear), &cpu_picture(&adaptive, &draws));
}

/// They cannot be read back, so the GPU copies them to a format that can.
#[test]
fn packed_formats_are_refined() {
    let gpu = device();
    let adaptive = frame(Method::Adaptive(16));
    let draws = still_life();
    let expected = cpu_picture_as(&adaptive, &draws, SIZE, Format::Rgba8);
    let has_floats = gpu.device().features().contains(wgpu::Features::RG11B10UFLOAT_RENDERABLE);
    for format in [TextureFormat::Rgb10a2Unorm].into_iter().chain(has_floats.then_some(TextureFormat::Rg11b10Ufloat)) {
        let mut stage = Stage::on(device(), SIZE, format);
        stage.render(&adaptive, &draws).unwrap();
        let plain = gpu.create_target(SIZE, TextureFormat::Rgba8Unorm).unwrap();
        let [from, to] = [&stage.texture, &plain].map(|texture| texture.create_view(&Default::default()));
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        wgpu::util::TextureBlitter::new(gpu.device(), plain.format()).copy(gpu.device(), &mut encoder, &from, &to);
        gpu.queue().submit([encoder.finish()]);
        // Blue has a mantissa of five bits.
        assert!(differing(&read(&gpu, &plain), &expected, 5) <= 6, "{format:?}");
    }
}
