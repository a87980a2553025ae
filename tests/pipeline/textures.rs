use glam::{DVec2, DVec4};
use selvedge::{Blend, Filter, Format, Image, MipChain, Texture, Wrap};

use crate::reference;
use crate::support::formats::{FORMATS, decode, random_pixels, steps_off};
use crate::support::random::Random;
use crate::support::{distance, keep, misaligned, places};
use crate::visibility::compare;

const WRAPS: [Wrap; 3] = [Wrap::Repeat, Wrap::Clamp, Wrap::Mirror];

fn random_texture(random: &mut Random, [width, height]: [u32; 2], format: Format) -> Texture<'static> {
    let pixels = random_pixels(&mut random.rng, format, (width * height) as usize);
    let mut texture = keep(MipChain::new(pixels, width, height, format).unwrap()).texture();
    texture.image.bytes = misaligned(texture.image.bytes);
    texture
}

fn set_filters(texture: &mut Texture, bits: u64) {
    [texture.magnify, texture.minify, texture.mip] =
        [1, 2, 4].map(|bit| if bits & bit == 0 { Filter::Linear } else { Filter::Nearest });
}

#[test]
fn textures_are_filtered_by_each_fragments_footprint() {
    compare(8, |random| {
        let mut scene = random.dressed_soups(3);
        scene.draws[2].blend = Blend::Alpha;
        scene.with_draws(|draw| {
            let size = random.pick(&[[4, 4], [16, 8], [21, 13]]);
            let mut texture = random_texture(random, size, Format::Rgba8Srgb);
            set_filters(&mut texture, random.seed);
            texture.wrap = [random.pick(&WRAPS), random.pick(&WRAPS)];
            draw.texture = Some(keep(texture));
        })
    });
}

/// Through [`Texture::sample`], with more points than fit one batch.
#[track_caller]
fn assert_sampled_right(random: &mut Random, texture: &Texture) {
    const POINTS: usize = 75;
    let points = [(); POINTS].map(|()| {
        let width = random.pick(&[0.0, 0.02, 0.1, 0.3, 2.0]);
        [random.several::<2>(-2.5, 2.5), random.several(-width, width), random.several(-width, width)]
    });
    let rows = [0, 1, 2].map(|k| [0, 1].map(|axis| points.map(|point| point[k][axis])));
    let mut colors = [[-1.0; POINTS]; 4];
    let uv = rows.each_ref().map(|pair| pair.each_ref().map(|row| &row[..]));
    texture.sample(uv, colors.each_mut().map(|row| &mut row[..])).unwrap();
    for (index, point) in points.into_iter().enumerate() {
        let found = colors.map(|row| row[index]);
        let [uv, dx, dy] = point.map(|pair| DVec2::from_array(pair.map(f64::from)));
        let expected =
            [1.0, 0.999, 1.001].map(|width| reference::sample(texture, uv, [dx * width, dy * width]).as_vec4());
        let is_right = expected.iter().any(|color| distance(found, color.to_array()) < 1e-3);
        assert!(is_right, "{:?} at {point:?} is {found:?}, not {}", texture.image.format, expected[0]);
    }
}

#[test]
fn every_format_filter_and_wrap_is_sampled_as_defined() {
    let mut random = Random::new(0);
    for (format, filters) in FORMATS.into_iter().flat_map(|format| (0..8).map(move |filters| (format, filters))) {
        let size = random.pick(&[[1, 1], [1, 6], [8, 8], [13, 5], [16, 2]]);
        let mut texture = random_texture(&mut random, size, format);
        set_filters(&mut texture, filters);
        texture.wrap = [random.pick(&WRAPS), random.pick(&WRAPS)];
        texture.levels = random.rng.u32(1..=texture.levels + 2).min(texture.levels);
        assert_sampled_right(&mut random, &texture);
    }
}

#[test]
fn white_texels_keep_their_alpha_and_a_tint_among_them() {
    let mut random = Random::new(0);
    for (format, tinted) in [Format::Rgba8Srgb, Format::Bgra8].into_iter().flat_map(|format| [(format, 0), (format, 3)])
    {
        let mut pixels: Vec<u8> = (0..16 * 16).flat_map(|_| [255, 255, 255, random.rng.u8(..)]).collect();
        for channel in 0..tinted {
            pixels[4 * random.rng.usize(..16 * 16) + channel] = 0;
        }
        let mut texture = keep(MipChain::new(pixels, 16, 16, format).unwrap()).texture();
        for levels in [texture.levels, 2, 1] {
            texture.levels = levels;
            assert_sampled_right(&mut random, &texture);
        }
    }
}

#[test]
fn a_single_level_may_be_padded_or_upside_down() {
    let mut random = Random::new(0);
    for (format, sign) in FORMATS.into_iter().flat_map(|format| [(format, 1), (format, -1)]) {
        let bytes = random_pixels(&mut random.rng, format, 3 * 7 + 5);
        let image = Image::new(&bytes, 5, 4, format).with_stride(sign * 7 * format.bytes() as isize);
        assert_sampled_right(&mut random, &Texture::new(image));
    }
}

#[test]
fn each_mip_texel_is_the_alpha_weighted_mean_of_its_area() {
    let mut random = Random::new(0);
    for (format, mut size) in
        FORMATS.into_iter().flat_map(|format| [[8, 4], [37, 3], [1, 7]].map(|size| (format, size)))
    {
        let texture = random_texture(&mut random, size, format);
        let mut larger = texture.image.bytes;
        for _ in 1..texture.levels {
            let smaller = &larger[(size[0] * size[1]) as usize * format.bytes()..];
            let half = size.map(|side| (side / 2).max(1));
            for (place, bytes) in places(half).zip(smaller.chunks(format.bytes())) {
                let shares = places(size).zip(larger.chunks(format.bytes())).map(|(under, bytes)| {
                    let overlap = |k: usize| {
                        let [start, end] = [0, 1].map(|end| f64::from((place[k] + end) * size[k]) / f64::from(half[k]));
                        (end.min(f64::from(under[k] + 1)) - start.max(f64::from(under[k]))).max(0.0) / (end - start)
                    };
                    let color = decode(format, bytes);
                    color.with_w(1.0) * color.w * overlap(0) * overlap(1)
                });
                let sum: DVec4 = shares.sum();
                let off = steps_off(format, bytes, (sum / sum.w).with_w(sum.w));
                assert!(sum.w == 0.0 || off < 0.6, "{format:?} at {place:?} of {half:?} is {off} steps off");
            }
            larger = smaller;
            size = half;
        }
        assert_eq!((size, larger.len()), ([1, 1], format.bytes()));
    }
}
