use selvedge::{Background, Draw, ErrorKind, Format, Image, Indices, Method, Rect, Stream, Target, Texture};

use crate::support::formats::FORMATS;
use crate::support::methods::METHODS;
use crate::support::random::Random;
use crate::support::scene::Scene;
use crate::support::shapes::{colored, rectangle, wall};
use crate::support::{BLACK, BLUE, GREEN, RED, keep, keep_all, misaligned};

#[test]
fn a_larger_target_works_in_the_old_workspace_or_names_what_it_needs() {
    let large = Random::new(1).rings(2, [8, 4]).with(|scene| scene.size = [130, 90]);
    let small = large.with(|scene| scene.size = [4, 4]);
    for &method in METHODS {
        let old = small.workspace_size(method).unwrap();
        for bytes in [old.minimum, old.recommended] {
            large.with(|scene| scene.workspace_bytes = Some(bytes)).draw(method).assert_same(&large.draw(method));
        }
    }
    let [small, mut large] =
        [small, large].map(|scene| scene.with(|scene| scene.frame.refinement.pixel_limit = Some(9)));
    large.workspace_bytes = Some(small.workspace_size(Method::default()).unwrap().minimum);
    let error =
        large.render(Method::default(), Target::new(large.image(&mut [0u8; 130 * 90], Format::Grey8))).unwrap_err();
    assert_eq!(error.kind, ErrorKind::WorkspaceTooSmall);
    large.workspace_bytes = error.needed;
    large.draw(Method::default());
}

#[test]
fn channels_and_rows_go_where_format_and_stride_say() {
    let scene = Scene::flat(
        [3, 2],
        [(RED, 0.0), (BLUE, 1.0)].map(|(color, y)| colored(rectangle([-1.0, y], [4.0, y + 1.0], 0.5), color)),
    );
    for &method in METHODS {
        let [red, blue] = [[0, 0, 255, 255], [255, 0, 0, 255]].map(|pixel| [&pixel.repeat(3)[..], &[0xAA; 4]].concat());
        for (stride, expected) in [(16, [&red[..], &blue].concat()), (-16, [&blue[..], &red].concat())] {
            let mut bytes = [0xAA; 32];
            scene
                .render(method, Target::new(Image::new_mut(&mut bytes, 3, 2, Format::Bgra8Srgb).with_stride(stride)))
                .unwrap();
            assert_eq!(bytes[..], expected, "{method:?}");
        }
    }
}

#[test]
fn padding_is_untouched_in_every_format() {
    let scene = Random::new(0).dressed_soups(3);
    for ((&method, format), padding) in
        METHODS.iter().flat_map(|method| FORMATS.map(|format| (method, format))).zip((1..8).cycle())
    {
        let packed = scene.bytes(method, format);
        let row = scene.size[0] as usize * format.bytes();
        for sign in [1, -1] {
            let mut rows = Vec::from_iter(packed.chunks(row));
            if sign < 0 {
                rows.reverse();
            }
            let expected = rows.join(&vec![0xAA; padding][..]);
            let bytes = misaligned(&vec![0xAA; expected.len()]);
            scene
                .render(method, Target::new(scene.image(bytes, format).with_stride(sign * (row + padding) as isize)))
                .unwrap();
            assert!(*bytes == expected, "{method:?} {format:?} with a stride of {sign} * ({row} + {padding})");
        }
    }
}

#[test]
fn every_buffer_may_lie_at_an_odd_address() {
    let mut random = Random::new(1);
    let mut scene = random.medley();
    scene.draws[0].set_instances(keep_all([random.transform(), random.transform()]));
    let odd = |bytes: &[u8]| -> &'static [u8] { misaligned(bytes) };
    let odd_stream = |stream: Stream| Stream::new(odd(stream.bytes), stream.stride, stream.format);
    let moved = scene.with_draws(|draw| {
        let mesh = &mut draw.mesh;
        mesh.positions = odd_stream(mesh.positions);
        [mesh.normals, mesh.colors, mesh.uvs] =
            [mesh.normals, mesh.colors, mesh.uvs].map(|stream| stream.map(odd_stream));
        [mesh.adjacency, mesh.bounds, draw.instances] =
            [mesh.adjacency, mesh.bounds, draw.instances].map(|bytes| bytes.map(odd));
        if let Indices::U32(bytes) = mesh.indices {
            mesh.indices = Indices::U32(odd(bytes));
        }
        draw.texture = draw.texture.map(|Texture { image, .. }| {
            keep(Texture::with_mips(Image::new(odd(image.bytes), image.width, image.height, image.format)))
        });
    });
    for &method in METHODS {
        let [color, depth] = [16, 4].map(|bytes| misaligned(&vec![0; scene.pixel_count() * bytes]));
        let mut target = Target::new(scene.image(color, Format::Rgba32Float));
        target.depth = Some(scene.image(depth, Format::Grey32Float));
        moved.render(method, target).unwrap();
        let expected = scene.inspect(method);
        assert!(color == bytemuck::cast_slice::<_, u8>(&expected.pixels), "{method:?}");
        assert!(depth == bytemuck::cast_slice::<_, u8>(&expected.depth), "{method:?}");
    }
}

#[test]
fn white_over_half_a_black_pixel_is_188_and_half_its_alpha_over_nothing() {
    for corner in [[4.5, 30.0], [30.0, 4.5]] {
        let clear = Scene::flat([9, 9], [Draw::new(rectangle([-20.0, -9.0], corner, 0.5))]);
        let mut black = clear.with(|scene| scene.frame.background = Background::Color(BLACK));
        black.frame.scissor = Some(Rect { x: 4, y: 4, width: 1, height: 1 });
        for &method in METHODS.iter().filter(|&&method| method != Method::None) {
            let middle = |scene: &Scene| scene.bytes(method, Format::Rgba8Srgb)[4 * (4 * 9 + 4)..][..4].to_vec();
            assert_eq!(middle(&black), [188, 188, 188, 255], "{method:?}");
            assert_eq!(middle(&clear), [188, 188, 188, 128], "{method:?}");
        }
    }
}

#[test]
fn rgb565_comes_in_the_byte_order_that_was_asked_for() {
    for (color, low_first) in [(RED, [0x00, 0xF8]), (GREEN, [0xE0, 0x07]), (BLUE, [0x1F, 0x00])] {
        let scene = Scene::flat([5, 1], [colored(wall(0.5), color)]);
        for &method in METHODS {
            assert_eq!(scene.bytes(method, Format::Rgb565Le), low_first.repeat(5), "{method:?}");
            assert_eq!(scene.bytes(method, Format::Rgb565Be), [low_first[1], low_first[0]].repeat(5), "{method:?}");
        }
    }
}
