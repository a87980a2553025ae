use glam::Vec3;
use selvedge::{Format, Image, Lighting, Method, Rect, Target};

use super::{ALIASED, SMOOTH, enlarged};
use crate::support::keep;
use crate::support::random::Random;
use crate::support::scene::Scene;

const FORMAT: Format = Format::Rgb565Be;

fn scene(seed: u64) -> Scene<'static> {
    let mut random = Random::new(seed);
    let mut scene = random.rings(2, [20, 9]);
    scene.draws.extend(random.dressed_soups(3).draws);
    scene.look_from(Vec3::new(0.2, 0.1, random.pick(&[1.2, 3.5])), [0.5, 12.0]);
    scene.frame.encoded_colors = !seed.is_multiple_of(3);
    scene.frame.perspective_step = random.pick(&[1, 8, 64]);
    enlarged(&scene).with_draws(|draw| {
        draw.texture = Some(keep(random.texture([16, 8])));
        draw.lighting = Lighting::PerVertex;
    })
}

fn whole(scene: &Scene, method: Method) -> Vec<u8> {
    let mut bytes = vec![0; 2 * scene.pixel_count()];
    let mut target = Target::new(scene.image(&mut bytes, FORMAT));
    target.dither = true;
    scene.render(method, target).unwrap();
    bytes
}

#[test]
fn every_workspace_and_band_height_gives_the_same_bits() {
    for (seed, method) in (0..6).zip([SMOOTH, SMOOTH, ALIASED].into_iter().cycle()) {
        let mut scene = scene(seed);
        // Wider than the least workspace holds.
        scene.size[0] *= if seed == 0 { 9 } else { 1 };
        let expected = whole(&scene, method);
        let minimum = scene.workspace_size(method).unwrap().minimum;
        for (bytes, rows) in [(minimum, 50), (minimum + 777, 1), (20_000, 7), (45_000, 33)] {
            let mut found = Vec::new();
            let mut sink = |_, band: Image<&[u8]>| found.extend_from_slice(band.bytes);
            let mut band = vec![0; (2 * scene.size[0] * rows) as usize];
            let mut target =
                Target::bands(Image::new_mut(&mut band, scene.size[0], rows, FORMAT), scene.size[1], &mut sink);
            target.dither = true;
            scene.with(|scene| scene.workspace_bytes = Some(bytes)).render(method, target).unwrap();
            assert!(found == expected, "seed {seed}: {bytes} bytes and {rows} rows");
        }
    }
}

#[test]
fn a_dirty_rectangle_comes_in_two_buffers_with_only_its_own_columns() {
    let scene = scene(1).with_draws(|draw| draw.lighting = Lighting::Phong);
    let [width, height] = scene.size;
    for (method, sign) in [(SMOOTH, 1), (SMOOTH, -1), (Method::Adaptive(4), 1), (Method::None, -1)] {
        let expected = whole(&scene, method);
        let stride = 2 * width as usize + 6;
        let [mut first, mut second] = [(); 2].map(|()| vec![0; 8 * stride]);
        let memories = [&first, &second].map(|memory| memory.as_ptr_range());
        let mut tops = Vec::new();
        let mut sink = |top: u32, band: Image<&[u8]>| {
            assert!(memories[tops.len() % 2].contains(&band.bytes.as_ptr()));
            assert_eq!((band.width, band.stride, band.bytes.len()), (45, 90 * sign, 90 * band.height as usize));
            for (row, found) in band.bytes.chunks(90).enumerate() {
                let y = top + if sign > 0 { row as u32 } else { band.height - 1 - row as u32 };
                assert!(found == &expected[2 * (y * width + 51) as usize..][..90], "{method:?}, row {y}");
            }
            tops.push(top);
        };
        let band = Image::new_mut(&mut first, width, 8, FORMAT).with_stride(sign * stride as isize);
        let mut target = Target::bands(band, height, &mut sink);
        target.dither = true;
        target.second_band = Some(&mut second);
        target.crop_bands = true;
        let scissor = Some(Rect { x: 51, y: 23, width: 45, height: 29 });
        scene.with(|scene| scene.frame.scissor = scissor).render(method, target).unwrap();
        assert_eq!(tops, [23, 31, 39, 47]);
    }
}

#[test]
fn the_background_is_that_of_the_other_methods() {
    for seed in 0..20 {
        let empty = Random::new(seed).stage();
        assert!(whole(&empty, SMOOTH) == whole(&empty, Method::None));
        for format in [Format::Rgb565Le, Format::Rgba8Srgb, Format::Bgra8Srgb, Format::Grey8Srgb] {
            assert!(empty.bytes(SMOOTH, format) == empty.bytes(Method::None, format), "{format:?}");
        }
    }
}
