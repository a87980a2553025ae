//! One mip level, read and written a texel at a time.

use crate::description::image::Format;
use crate::simd::{Ints, Lanes, Scalar};
use crate::support::color::{decode, encode, fetch, from_half, to_half};

/// Packed rows.
pub(super) struct Texels<'a> {
    pub bytes: &'a mut [u8],
    pub size: [u32; 2],
    pub format: Format,
}

impl Texels<'_> {
    /// Every column and row, in reading order.
    pub fn places(&self) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [width, height] = self.size;
        (0..height).flat_map(move |y| (0..width).map(move |x| [x, y]))
    }

    /// Of its texel that lies over one of the next larger level.
    pub fn place_over(&self, in_larger: [u32; 2]) -> [u32; 2] {
        [0, 1].map(|axis| (in_larger[axis] / 2).min(self.size[axis] - 1))
    }

    #[inline]
    pub fn get(&self, place: [u32; 2]) -> [f32; 4] {
        decode(Scalar, self.format, fetch(Scalar, self.bytes, self.format, Scalar.i(self.start(place) as i32)))
    }

    /// For a texel without alpha, which stays so.
    pub fn set_color(&mut self, place: [u32; 2], color: [f32; 3]) {
        let [red, green, blue] = color.map(|channel| channel.max(0.0));
        let words = encode(Scalar, self.format, [red, green, blue, 0.0], 0.5).map(|word| word.lane(0));
        let start = self.start(place);
        let len = self.format.bytes();
        self.bytes[start..][..len].copy_from_slice(&bytemuck::bytes_of(&words)[..len]);
    }

    #[inline]
    pub fn alpha(&self, place: [u32; 2]) -> f32 {
        match self.bytes[self.alpha_bytes(place)] {
            [byte] => f32::from(byte) * (1.0 / 255.0),
            [low, high] => from_half::<Scalar>(Scalar.i(i32::from(u16::from_le_bytes([low, high])))),
            [a, b, c, d] => f32::from_le_bytes([a, b, c, d]),
            _ => 1.0,
        }
    }

    /// From 0 to 1.
    pub fn set_alpha(&mut self, place: [u32; 2], alpha: f32) {
        let range = self.alpha_bytes(place);
        let bits = match range.len() {
            1 => (alpha * 255.0 + 0.5) as u32,
            2 => to_half(Scalar, alpha).lane(0) as u32,
            _ => alpha.to_bits(),
        };
        self.bytes[range.clone()].copy_from_slice(&bits.to_le_bytes()[..range.len()]);
    }

    /// What [`Texels::set_alpha`] leaves of an alpha, near enough.
    #[inline]
    pub fn rounded(&self, alpha: f32) -> f32 {
        if self.alpha_len() == 1 { (alpha * 255.0 + 0.5) as u32 as f32 * (1.0 / 255.0) } else { alpha }
    }

    /// Empty if the format has no alpha.
    #[inline]
    fn alpha_bytes(&self, place: [u32; 2]) -> core::ops::Range<usize> {
        let end = self.start(place) + self.format.bytes();
        end - self.alpha_len()..end
    }

    /// Alpha is the last of a texel's channels.
    #[inline]
    fn alpha_len(&self) -> usize {
        match self.format {
            Format::Rgba8Srgb | Format::Bgra8Srgb | Format::Rgba8 | Format::Bgra8 => 1,
            Format::GreyAlpha8Srgb | Format::GreyAlpha8 | Format::Alpha8 => 1,
            Format::Rgba16Float => 2,
            Format::Rgba32Float => 4,
            _ => 0,
        }
    }

    #[inline]
    fn start(&self, [x, y]: [u32; 2]) -> usize {
        debug_assert!(x < self.size[0] && y < self.size[1]);
        (y as usize * self.size[0] as usize + x as usize) * self.format.bytes()
    }
}
