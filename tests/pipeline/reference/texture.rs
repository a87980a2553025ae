//! Texture filtering, as OpenGL defines it.

use std::iter::Sum;
use std::ops::Mul;

use glam::{DVec2, DVec3, DVec4};
use selvedge::{Filter, Image, Swizzle, Texture, Wrap};

use crate::support::formats::decode;

/// `slopes` are the changes of `uv` for a pixel to the right and a pixel down.
pub fn sample(texture: &Texture, uv: DVec2, slopes: [DVec2; 2]) -> DVec4 {
    let size = DVec2::new(texture.image.width.into(), texture.image.height.into());
    let detail = (slopes[0] * size).length().max((slopes[1] * size).length()).log2();
    let filter = if detail > 0.0 { texture.minify } else { texture.magnify };
    let detail = detail.clamp(0.0, f64::from(texture.levels - 1));
    let level = |level: f64| filter_level(texture, level as u32, filter, uv);
    let color = match texture.mip {
        Filter::Linear if detail.fract() > 0.0 => level(detail.floor()).lerp(level(detail.ceil()), detail.fract()),
        _ => level(detail.round()),
    };
    DVec4::from_array(texture.swizzle.map(|swizzle| match swizzle {
        Swizzle::Red => color.x,
        Swizzle::Green => color.y,
        Swizzle::Blue => color.z,
        Swizzle::Alpha => color.w,
        Swizzle::Zero => 0.0,
        Swizzle::One => 1.0,
        _ => unimplemented!("{swizzle:?}"),
    }))
}

/// Each face's own axis, and those along which u and v grow: table 8.19 of OpenGL 4.6.
const FACES: [[DVec3; 3]; 6] = [
    [DVec3::X, DVec3::NEG_Z, DVec3::NEG_Y],
    [DVec3::NEG_X, DVec3::Z, DVec3::NEG_Y],
    [DVec3::Y, DVec3::X, DVec3::Z],
    [DVec3::NEG_Y, DVec3::X, DVec3::NEG_Z],
    [DVec3::Z, DVec3::X, DVec3::NEG_Y],
    [DVec3::NEG_Z, DVec3::NEG_X, DVec3::NEG_Y],
];

pub fn sample_cube(texture: &Texture, direction: DVec3, slopes: [DVec3; 2]) -> DVec4 {
    let along = |face: &usize| FACES[*face][0].dot(direction);
    let index = (0..6).max_by(|one, other| along(one).total_cmp(&along(other))).unwrap();
    let [axis, across, down] = FACES[index];
    let uv =
        |direction: DVec3| DVec2::new(across.dot(direction), down.dot(direction)) / axis.dot(direction) / 2.0 + 0.5;
    let texels: u32 = (0..texture.levels).map(|level| (texture.image.width >> level).pow(2)).sum();
    let mut face = *texture;
    face.image.bytes = &texture.image.bytes[index * texels as usize * texture.image.format.bytes()..];
    face.wrap = [Wrap::Clamp; 2];
    sample(&face, uv(direction), slopes.map(|slope| (uv(direction + slope * 1e-6) - uv(direction)) * 1e6))
}

fn filter_level(texture: &Texture, level: u32, filter: Filter, uv: DVec2) -> DVec4 {
    let mut image = texture.image;
    for _ in 0..level {
        let smaller = &image.bytes[(image.width * image.height) as usize * image.format.bytes()..];
        image = Image::new(smaller, (image.width / 2).max(1), (image.height / 2).max(1), image.format);
    }
    let size = DVec2::new(image.width.into(), image.height.into());
    let fetch = |at: DVec2| texel(&image, DVec2::from_array([0, 1].map(|k| wrapped(texture.wrap[k], at[k], size[k]))));
    if filter == Filter::Nearest { fetch((uv * size).floor()) } else { bilinear(uv * size, fetch) }
}

fn wrapped(wrap: Wrap, index: f64, size: f64) -> f64 {
    match wrap {
        Wrap::Repeat => index.rem_euclid(size),
        Wrap::Clamp => index.clamp(0.0, size - 1.0),
        Wrap::Mirror => index.rem_euclid(2.0 * size).min((-1.0 - index).rem_euclid(2.0 * size)),
        _ => unimplemented!("{wrap:?}"),
    }
}

/// Blends the four texels around a place, which is in texels from the top left corner.
pub fn bilinear<T: Mul<f64, Output = T> + Sum>(place: DVec2, fetch: impl Fn(DVec2) -> T) -> T {
    let texels = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| (place - 0.5).floor() + step);
    texels.into_iter().map(|at| fetch(at) * (1.0 - (at + 0.5 - place).abs()).element_product()).sum()
}

pub fn texel(image: &Image<&[u8]>, at: DVec2) -> DVec4 {
    let row = if image.stride < 0 { f64::from(image.height - 1) - at.y } else { at.y } as usize;
    decode(image.format, &image.bytes[row * image.stride.unsigned_abs() + at.x as usize * image.format.bytes()..])
}
