//! The caller-owned buffer of aggregates.

use selvedge::{AggregateBuffer, ErrorKind, Format, Image, Method, Target, WorkspaceSize};

use crate::support::*;

#[test]
fn feeding_draw_by_draw_gives_the_bits_of_one_frame() {
    for (seed, layers) in [(1, 1), (3, 2), (5, 4), (7, 8), (2, 3)] {
        let scene = jumble(seed, 16, seed != 7);
        let method = Method::AggregateLayers(layers);
        let frame = scene.frame(Method::None);
        let workspace = &mut vec![0; 3 * scene.workspace(method).minimum];
        let len = AggregateBuffer::bytes_needed([16; 2], layers).unwrap();
        assert_eq!(len, 16 * 16 * 32 * layers as usize);
        let mut bytes = vec![0xEE; len + 2];
        AggregateBuffer::new(&mut bytes[1..], [16; 2], layers).unwrap().clear();
        let picture = scene.with_draws(|draws| {
            let (last, rest) = draws.split_last().unwrap();
            for draw in rest {
                AggregateBuffer::new(&mut bytes[1..], [16; 2], layers)
                    .unwrap()
                    .feed(&frame, &[*draw], workspace)
                    .unwrap();
            }
            let fed = bytes.clone();
            let mut buffer = AggregateBuffer::new(&mut bytes[1..], [16; 2], layers).unwrap();
            let picture = scene.develop(|target| _ = buffer.resolve(&frame, &[*last], target, workspace).unwrap());
            assert!(bytes == fed && [bytes[0], bytes[len + 1]] == [0xEE; 2]);
            picture
        });
        let whole = scene.draw(method);
        picture.assert_near(0.0, (seed, layers), |x, y| whole.colors[16 * y + x]);
    }
}

#[test]
fn the_layout_is_as_documented() {
    let left_half = grid(1, |u, v| [u - 0.5, 4.0 * v - 1.0, 0.25]);
    let scene = Scene { side: 1, parts: vec![part([0.5, 0.25, 2.0, 1.0], left_half)] };
    let mut words = [0u32; 16];
    let method = Method::AggregateLayers(2);
    let mut buffer = AggregateBuffer::new(bytemuck::cast_slice_mut(&mut words), [1; 2], 2).unwrap();
    scene.with_draws(|draws| buffer.feed(&scene.frame(method), draws, &mut vec![0; 1 << 20])).unwrap();
    assert_eq!([words[0].count_ones(), words[1] & !(1 << 23), words[2]], [16, 1 << 20, 0.25f32.to_bits()]);
    assert_eq!(words[5..8], [0.5f32.to_bits() << 1, 0.25f32.to_bits() << 1, 2f32.to_bits() << 1 | 0x80]);
    assert_eq!(words[8..], [0; 8]);
}

#[test]
fn any_bytes_are_safe_to_feed_and_resolve() {
    for (seed, layers) in [(0, 1), (1, 3), (2, 8)] {
        let scene = jumble(seed, 16, true);
        let mut bytes = vec![0; 16 * 16 * 32 * layers as usize];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        let frame = scene.frame(Method::None);
        let workspace = &mut vec![0; 1 << 20];
        let mut buffer = AggregateBuffer::new(&mut bytes, [16; 2], layers).unwrap();
        let before = scene.develop(|target| _ = buffer.resolve(&frame, &[], target, workspace).unwrap());
        scene.with_draws(|draws| buffer.feed(&frame, draws, workspace)).unwrap();
        let after = scene.develop(|target| _ = buffer.resolve(&frame, &[], target, workspace).unwrap());
        assert!([before, after].iter().all(|picture| picture.colors.as_flattened().iter().all(|c| c.is_finite())));
    }
}

#[test]
fn bad_descriptions_are_named() {
    let scene = Scene { side: 4, parts: Vec::new() };
    for layers in [0, 9, u32::MAX] {
        assert_eq!(AggregateBuffer::bytes_needed([4; 2], layers).unwrap_err().kind, ErrorKind::SampleCount);
        let size = WorkspaceSize::new(&scene.frame(Method::AggregateLayers(layers)), [4; 2], 0);
        assert_eq!(size.unwrap_err().kind, ErrorKind::SampleCount);
    }
    assert_eq!(AggregateBuffer::bytes_needed([0, 4], 1).unwrap_err().kind, ErrorKind::ImageSize);
    let short = AggregateBuffer::new(&mut [0; 511], [4; 2], 1).err().unwrap();
    assert_eq!((short.kind, short.needed), (ErrorKind::BufferTooSmall, Some(512)));

    let mut bytes = [0; 512];
    let mut pixels = [0; 64];
    let frame = scene.frame(Method::None);
    let mut buffer = AggregateBuffer::new(&mut bytes, [4; 2], 1).unwrap();
    let mut refusal = |target: Target| buffer.resolve(&frame, &[], target, &mut []).unwrap_err().kind;
    assert_eq!(refusal(Target::new(Image::new_mut(&mut pixels, 4, 3, Format::Rgba8))), ErrorKind::SizeMismatch);
    assert_eq!(
        refusal(Target::depth_only(Image::new_mut(&mut pixels, 4, 4, Format::Grey32Float))),
        ErrorKind::ImageFormat
    );
    assert_eq!(refusal(Target::new(Image::new_mut(&mut pixels, 4, 4, Format::Rgba8))), ErrorKind::WorkspaceTooSmall);
}
