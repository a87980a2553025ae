//! The caller's surface buffer.

use selvedge::{Blend, Draw, ErrorKind, Format, Fragments, Image, Lighting, Method, SurfaceBuffer, Target};

use crate::support::*;

fn bytes(samples: u32, per_pixel: u32) -> Vec<u8> {
    vec![0; SurfaceBuffer::bytes_needed(SIZE, samples, per_pixel).unwrap()]
}

fn resolved(buffer: &mut SurfaceBuffer, lighting: Lighting, draws: &[Draw]) -> Picture {
    Picture::drawn(|target| buffer.resolve(&frame(Method::None), lighting, draws, target, &mut workspace()))
}

#[test]
fn feeding_draw_by_draw_gives_the_bits_of_one_call() {
    let sheets = crowd(1);
    let mut workspace = workspace();
    let mut draws = draws(&sheets);
    draws.iter_mut().step_by(2).for_each(|draw| draw.lighting = Lighting::Phong);
    for draw in &mut draws[26..] {
        draw.blend = Blend::Alpha;
        draw.depth_write = false;
        draw.color[3] = 0.5;
    }
    for (samples, per_pixel, reversed_z) in [(4, 2, false), (8, 3, true), (16, 4, false)] {
        let mut frame = frame(Method::Surfaces(samples));
        frame.surfaces.per_pixel = per_pixel;
        frame.reversed_z = reversed_z;
        // At an odd address, and not empty until it is cleared.
        let mut bytes = vec![0x5B; bytes(samples, per_pixel).len() + 1];
        let mut buffer = SurfaceBuffer::new(&mut bytes[1..], SIZE, samples, per_pixel).unwrap();
        buffer.clear();
        draws[..26].chunks(1).for_each(|draw| _ = buffer.feed(&frame, draw, &mut workspace).unwrap());
        for _ in 0..2 {
            let picture =
                Picture::drawn(|target| buffer.resolve(&frame, Lighting::Phong, &draws[26..], target, &mut workspace));
            assert!(picture.pixels == Picture::of(&frame, &draws).pixels, "{samples} samples");
        }
    }
}

#[test]
fn a_pixel_is_laid_out_as_documented() {
    let sheets = [
        Sheet::strip(0.0, 20.0, 0.75, RED),
        Sheet::leaning(10.75, 18.75, [0.25, 0.5], [0.0, 0.5, 2.0, 1.0]).facing([1.0, 0.0, 0.0]),
    ];
    let mut draws = draws(&sheets);
    let mut bytes = bytes(8, 3);
    draws[1].lighting = Lighting::Phong;
    assert_eq!(bytes.len(), 96 * 40 * 36);
    let mut buffer = SurfaceBuffer::new(&mut bytes, SIZE, 8, 3).unwrap();
    buffer.feed(&frame(Method::None), &draws, &mut workspace()).unwrap();

    let [near, far] = buffer.surfaces(10, 0).collect::<Vec<_>>()[..] else { panic!("not two surfaces") };
    assert_eq!((near.depth, near.depth_slopes, near.is_lit), (0.25 - 0.25 / 32.0, [1.0 / 32.0, 0.0], true));
    assert_eq!((near.albedo, near.normal, near.coverage, near.visible), ([0.0, 0.5, 2.0], [1.0, 0.0, 0.0], 0xC0, 0xC0));
    assert_eq!((far.depth, far.coverage, far.visible, far.is_lit), (0.75, 0xFF, 0x3F, false));
    assert_eq!(
        [buffer.surfaces(30, 0).count(), buffer.surfaces(40, 0).count(), buffer.surfaces(0, 36).count()],
        [0; 3]
    );

    let words: [u32; 24] = bytemuck::pod_read_unaligned(&bytes[10 * 96..][..96]);
    assert_eq!(words[0], 2 | 1 << 3, "two surfaces: slot 1, then slot 0");
    assert_eq!([words[1], words[8]].map(f32::from_bits), [0.75, 0.25 + 0.1875 / 32.0]);
    assert_eq!(words[14..19], [near.depth.to_bits(), 0x3D00, 511 | 1 << 30, 0x3800 << 16, 0xC0C0_4000]);
}

#[test]
fn the_count_word_names_discarded_samples() {
    let sheets = [
        Sheet::strip(10.0, 10.5, 0.2, RED),
        Sheet::strip(10.5, 10.625, 0.4, GREEN),
        Sheet::strip(10.625, 11.0, 0.6, BLUE),
    ];
    let mut bytes = bytes(8, 2);
    let mut buffer = SurfaceBuffer::new(&mut bytes, SIZE, 8, 2).unwrap();
    buffer.feed(&frame(Method::None), &draws(&sheets), &mut workspace()).unwrap();
    assert_eq!(buffer.discarded_samples(10, 0), 1 << 4);
    assert_eq!(bytes[10 * 76..][..4], (2u32 | 1 << 5 | 1 << 11 | 1 << 20).to_le_bytes());
}

#[test]
fn the_resolves_lighting_reaches_lit_surfaces_only() {
    let sheets = [Sheet::strip(0.0, 10.5, 0.5, WHITE), Sheet::strip(10.5, 20.0, 0.5, BLUE)];
    let mut bytes = bytes(8, 3);
    let mut draws = draws(&sheets);
    draws[0].lighting = Lighting::Phong;
    let mut buffer = SurfaceBuffer::new(&mut bytes, SIZE, 8, 3).unwrap();
    buffer.feed(&frame(Method::None), &draws, &mut workspace()).unwrap();
    let redden = |fragments: &mut Fragments| fragments.color[1..3].iter_mut().for_each(|row| row.fill(0.0));
    resolved(&mut buffer, Lighting::Custom(&redden), &[]).assert_column(10, [0.5, 0.0, 0.5, 1.0]);
}

#[test]
fn any_bytes_give_finite_pixels() {
    let sheets = crowd(2);
    let mut bytes = bytes(16, 3);
    fastrand::Rng::with_seed(2).fill(&mut bytes);
    let mut buffer = SurfaceBuffer::new(&mut bytes, SIZE, 16, 3).unwrap();
    assert!((0..40).all(|x| buffer.surfaces(x, 3).count() <= 3));
    buffer.feed(&frame(Method::None), &draws(&sheets[..5]), &mut workspace()).unwrap();
    assert!(
        resolved(&mut buffer, Lighting::Phong, &[]).pixels.as_flattened().iter().all(|channel| channel.is_finite())
    );
}

#[test]
fn bad_descriptions_are_named_and_write_nothing() {
    let needed = |size, samples, per_pixel| SurfaceBuffer::bytes_needed(size, samples, per_pixel).unwrap_err().kind;
    assert_eq!(needed([0, 4], 8, 3), ErrorKind::ImageSize);
    assert_eq!(needed(SIZE, 2, 3), ErrorKind::SampleCount);
    assert_eq!(needed(SIZE, 8, 5), ErrorKind::InvalidNumber);
    let mut bytes = bytes(8, 3);
    let frame = frame(Method::None);
    let sheets = crowd(3);
    let short = SurfaceBuffer::new(&mut bytes[1..], SIZE, 8, 3).err().unwrap();
    assert_eq!((short.kind, short.needed), (ErrorKind::BufferTooSmall, Some(bytes.len())));

    let mut buffer = SurfaceBuffer::new(&mut bytes, SIZE, 8, 3).unwrap();
    let mut draws = draws(&sheets);
    draws[7].blend = Blend::Add;
    let blended = buffer.feed(&frame, &draws, &mut workspace()).unwrap_err();
    assert_eq!((blended.kind, blended.draw), (ErrorKind::BlendedDraw, Some(7)));
    let mut pixels = vec![0; 4 * 40 * 36];
    let mut refusal = |target: Target| {
        buffer.resolve(&frame, Lighting::Phong, &draws[..7], target, &mut workspace()).unwrap_err().kind
    };
    assert_eq!(refusal(Target::new(Image::new_mut(&mut pixels, 36, 40, Format::Rgba8))), ErrorKind::SizeMismatch);
    assert_eq!(
        refusal(Target::depth_only(Image::new_mut(&mut pixels, 40, 36, Format::Grey32Float))),
        ErrorKind::ImageFormat
    );
    assert_eq!(
        refusal(Target::refine(Image::new_mut(&mut pixels, 40, 36, Format::Rgba8))),
        ErrorKind::MethodCannotRefine
    );
    assert!(bytes.iter().chain(&pixels).all(|&byte| byte == 0));
}
