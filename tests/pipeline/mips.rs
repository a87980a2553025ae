//! Mip levels that are built for a use.

use selvedge::{Background, Blend, Draw, ErrorKind, Format, Method, MipChain, MipUse, Texture};

use crate::support::methods::METHODS;
use crate::support::scene::Scene;
use crate::support::shapes::{rectangle, stream};
use crate::support::{WHITE, keep, places};

fn built(size: [u32; 2], used: MipUse, texel: impl Fn([u32; 2]) -> [u8; 4]) -> Texture<'static> {
    let bytes = places(size).flat_map(texel).collect();
    keep(MipChain::for_use(bytes, size[0], size[1], Format::Rgba8Srgb, used).unwrap()).texture()
}

/// The texture fills a square picture, and is cut or blended if it was built for that.
fn card(side: u32, texture: Texture<'static>, used: MipUse) -> Scene<'static> {
    let mut draw = Draw::new(rectangle([0.0; 2], [side as f32; 2], 0.5));
    draw.texture = Some(keep(texture));
    match used {
        MipUse::Cut(threshold) => draw.alpha_cutoff = Some(threshold),
        MipUse::Blended => draw.blend = Blend::Alpha,
        _ => {}
    }
    Scene::flat([side; 2], [draw])
}

#[test]
fn alpha_weighs_colours_only_where_it_is_opacity() {
    let stripes = |[x, _]: [u32; 2]| [[255, 0, 0, 255], [0, 0, 255, 0]][x as usize % 2];
    for (used, mean) in
        [(MipUse::Opaque, [188, 0, 188, 128]), (MipUse::Blended, [255, 0, 0, 128]), (MipUse::Data, [128, 0, 128, 128])]
    {
        assert_eq!(built([2, 2], used, stripes).image.bytes[16..], mean, "{used:?}");
    }
}

#[test]
fn clear_texels_of_a_grey_texture_take_their_neighbours_grey() {
    let mut texels = [[200, 255], [0, 0], [0, 0]];
    Texture::build_mips_for(texels.as_flattened_mut(), 2, 1, Format::GreyAlpha8Srgb, MipUse::Blended).unwrap();
    assert_eq!(texels, [[200, 255], [200, 0], [200, 128]]);
}

#[test]
fn data_keeps_its_signs_and_its_range() {
    let mut floats = [[-1.0f32, 0.5, -0.25, 6.0], [-0.5, -1.5, 0.25, 2.0], [0.0; 4]];
    Texture::build_mips_for(bytemuck::cast_slice_mut(&mut floats), 2, 1, Format::Rgba32Float, MipUse::Data).unwrap();
    assert_eq!(floats[2], [-0.75, -0.5, 0.0, 4.0]);
    // -1, 1, 0 and 2; then -3, 3, -1 and 6.
    let mut halves = [[0xBC00u16, 0x3C00, 0, 0x4000], [0xC200, 0x4200, 0xBC00, 0x4600], [0; 4]];
    Texture::build_mips_for(bytemuck::cast_slice_mut(&mut halves), 2, 1, Format::Rgba16Float, MipUse::Data).unwrap();
    assert_eq!(halves[2], [0xC000, 0x4000, 0xB800, 0x4400]);
}

#[test]
fn clear_texels_darken_nothing_at_any_size() {
    // The disc reaches the border, and repeats.
    let disc = |[x, y]: [u32; 2]| [if (x as f32 - 14.0).hypot(y as f32 - 20.0) < 15.0 { 255 } else { 0 }; 4];
    for used in [MipUse::Blended, MipUse::Cut(0.3)] {
        let texture = built([50, 47], used, disc);
        for side in [90, 37, 9] {
            let scene = card(side, texture, used).with(|scene| scene.frame.background = Background::Color(WHITE));
            METHODS.iter().for_each(|&method| scene.draw(method).assert_where(0.01, |_| Some(WHITE)));
        }
    }
}

#[test]
fn the_largest_level_keeps_its_alpha_and_its_visible_colours() {
    let texel = |[x, y]: [u32; 2]| [9 * x as u8, 7 * y as u8, 200, [0, 1, 90, 255][(x * y % 7) as usize % 4]];
    let texture = built([21, 13], MipUse::Cut(0.5), texel);
    for (place, found) in places([21, 13]).zip(texture.image.bytes.as_chunks::<4>().0) {
        assert!(*found == texel(place) || texel(place)[3] == 0 && found[3] == 0, "{place:?} is {found:?}");
    }
}

#[test]
fn a_fence_covers_as_much_at_any_distance() {
    // A whole fence, and one cell of it that repeats.
    for (cells, repeats) in [(16, 1.0), (1, 16.0)] {
        for (bar, threshold) in [(3, 0.5), (2, 0.25), (8, 0.5), (6, 0.8)] {
            let fence = |[x, y]: [u32; 2]| [255, 255, 255, if x % 16 < bar || y % 16 < bar { 255 } else { 0 }];
            let texture = built([16 * cells; 2], MipUse::Cut(threshold), fence);
            // A filtered bar is as wide as its texels only for a threshold of a half.
            let wanted = 1.0 - (1.0 - (bar as f32 + 1.0 - 2.0 * threshold) / 16.0).powi(2);
            // At 16, each cell of the fence is one pixel, and the cells of a repeating one are all alike.
            for side in [101, 53, 27, 15].into_iter().chain((cells > 1 && bar == 3).then_some(16)) {
                let uvs = [[0.0, 0.0], [0.0, repeats], [repeats, repeats], [repeats, 0.0]];
                let scene =
                    card(side, texture, MipUse::Cut(threshold)).with_draws(|draw| draw.mesh.uvs = Some(stream(uvs)));
                for method in [Method::None, Method::Adaptive(16), Method::Aggregate, Method::Fine] {
                    let share = scene.draw(method).coverage() / (side * side) as f32;
                    assert!(
                        (share - wanted).abs() < 0.15,
                        "{method:?}, bars of {bar}, {side} pixels: {share}, not {wanted}"
                    );
                }
            }
        }
    }
}

#[test]
fn any_format_and_threshold_is_built_or_refused() {
    let formats = [
        Format::Bgra8,
        Format::Alpha8,
        Format::GreyAlpha8Srgb,
        Format::Rgb8Srgb,
        Format::Rgb565Be,
        Format::Grey8,
        Format::Grey32Float,
        Format::Rgba16Float,
        Format::Rgba32Float,
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for format in formats {
        for used in
            [MipUse::Opaque, MipUse::Data, MipUse::Blended, MipUse::Cut(-1.0), MipUse::Cut(0.4), MipUse::Cut(1e38)]
        {
            for [width, height] in [[1, 1], [7, 1], [5, 6]] {
                let len = Texture::mip_bytes(width, height, format);
                let mut bytes = Vec::from_iter((0..len).map(|_| random.choice([0, 0, 0x7F, 0xFF, 0x3B]).unwrap()));
                let levels = Texture::build_mips_for(&mut bytes, width, height, format, used).unwrap();
                assert!((1..=Texture::mip_levels(width, height)).contains(&levels));
            }
        }
    }
    let mut bytes = [7; 20];
    let refused = Texture::build_mips_for(&mut bytes, 2, 2, Format::Rgba8, MipUse::Cut(f32::NAN)).unwrap_err();
    assert_eq!((refused.kind, bytes), (ErrorKind::InvalidNumber, [7; 20]));
}
