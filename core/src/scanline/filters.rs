//! Filters sRGB texels as they are encoded, in integers, from the nearest mip level.
//!
//! A filtered texel is RGB565 with five more bits for each channel: blue from bit 0, red from 11 and green from 21.

use super::encoded::EncodedTriangle;
use super::fragment::QueuedFragment;
use super::pixels::unpack;
use super::texels::{MipLevel, color_format, filter, nearest_level};
use crate::description::texture::{Filter, Texture};
use crate::simd::each;

/// The bits of an unfiltered texel, which leave room to multiply its three channels at once.
const SPREAD: u32 = 0x07E0_F81F;

/// Leaves each fragment's filtered texel as its colour. They all have this `detail`.
#[inline(never)]
pub(super) fn sample(
    triangle: &EncodedTriangle,
    texture: &Texture,
    is_tileable: bool,
    detail: i32,
    fragments: &mut [QueuedFragment],
) {
    let level = nearest_level(detail).min(texture.levels - 1);
    let filter = filter(texture, detail);
    if !is_tileable {
        triangle.locate(fragments, 0, 0);
        return sample_any(&MipLevel::new(texture, level), filter, fragments);
    }
    // From the centre of the first texel, and half of the 1/32 that places are cut to.
    triangle.locate(fragments, level, if filter == Filter::Nearest { 0 } else { 4 - 128 });
    let mut width = texture.image.width as usize;
    let mut height = texture.image.height as usize;
    let mut start = 0;
    for _ in 0..level {
        start += width * height;
        width = width.div_ceil(2);
        height = height.div_ceil(2);
    }
    let texels = start..start + width * height;
    let bytes = texture.image.bytes;
    let Some(palette) = &texture.palette else {
        return sample_tileable(&bytes.as_chunks().0[texels], width, filter, u16::from_le_bytes, fragments);
    };
    let Some((&last, others)) = palette.bytes.as_chunks().0[..palette.width as usize].split_last() else { return };
    let color = |index: u8| u16::from_le_bytes(*others.get(usize::from(index)).unwrap_or(&last));
    sample_tileable(&bytes[texels], width, filter, color, fragments);
}

/// For a texture that [`is_tileable`](super::texels::is_tileable).
#[inline(never)]
fn sample_tileable<T: Copy>(
    texels: &[T],
    width: usize,
    filter: Filter,
    color: impl Fn(T) -> u16,
    fragments: &mut [QueuedFragment],
) {
    let Some(last) = texels.len().checked_sub(1) else { return };
    let spread = |index: usize| u32::from(color(texels[index & last])) * 0x1_0001 & SPREAD;
    let index = |x: i32, y: i32| (y as usize).wrapping_mul(width).wrapping_add(x as usize & (width - 1));
    if filter == Filter::Nearest {
        for fragment in fragments {
            fragment.color = spread(index(fragment.texel[0] >> 8, fragment.texel[1] >> 8)) << 5;
        }
        return;
    }
    for fragment in fragments {
        let [u, v] = fragment.texel;
        let left = index(u >> 8, v >> 8);
        let right = index((u >> 8) + 1, v >> 8);
        let across = (u >> 3) as u32 % 32;
        let down = (v >> 3) as u32 % 32;
        let both = across * down / 32;
        // As differences from the first texel, which wrap and come right in the sum.
        let first = spread(left);
        let toward = |index: usize, share: u32| spread(index).wrapping_sub(first).wrapping_mul(share);
        fragment.color = (first << 5)
            .wrapping_add(toward(right, across - both))
            .wrapping_add(toward(left.wrapping_add(width), down - both))
            .wrapping_add(toward(right.wrapping_add(width), both));
    }
}

/// The fragments' `texel` is in the largest level.
#[inline(never)]
fn sample_any(level: &MipLevel, filter: Filter, fragments: &mut [QueuedFragment]) {
    let format = color_format(level.texture);
    let texel = |x: u32, y: u32| unpack(format, level.color_bytes(x, y));
    // From the largest level to this one, in 1/2^17.
    let scales = each!(axis in 2 => ((level.size[axis] << 17) / level.texture.image.size()[axis]) as i32);
    for fragment in fragments {
        let [u, v] = each!(axis in 2 => ((i64::from(fragment.texel[axis]) * i64::from(scales[axis])) >> 17) as i32);
        let color = if filter == Filter::Nearest {
            texel(level.wrapped(0, u >> 8), level.wrapped(1, v >> 8))
        } else {
            let [u, v] = [u.wrapping_sub(128), v.wrapping_sub(128)];
            let [left, right] = each!(k in 2 => level.wrapped(0, (u >> 8) + k as i32));
            let [upper, lower] = each!(k in 2 => {
                let y = level.wrapped(1, (v >> 8) + k as i32);
                mix(texel(left, y), texel(right, y), u as u32 % 256)
            });
            mix(upper, lower, v as u32 % 256)
        };
        // These keep a byte that is lit at full gain as it was.
        let channel = |byte: u32, scale: u32| ((color >> (8 * byte) & 255) * scale + 128) >> 8;
        fragment.color = channel(2, 996) | channel(0, 996) << 11 | channel(1, 2024) << 21;
    }
}

/// Of red, green and blue. `share` is in 1/256.
#[inline(always)]
fn mix(from: u32, to: u32, share: u32) -> u32 {
    let mixed = |mask: u32| ((from & mask) * (256 - share) + (to & mask) * share + (0x80_8080 & mask)) >> 8 & mask;
    mixed(0xFF_00FF) | mixed(0x00_FF00)
}
