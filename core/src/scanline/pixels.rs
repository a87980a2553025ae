//! The pixels of the target, or of its current band.

use super::fragment::QueuedFragment;
use super::srgb::{self, Color, OPAQUE};
use crate::description::image::{Format, Image};
use crate::simd::{FastMinMax, Scalar, each};
use crate::support::color::{BAYER, luminance, to_srgb};
use crate::support::fill::BlockPattern;

/// What is added before a channel is cut to RGB565, for each pixel of a 4x4 block: in steps with 21 bits of fraction.
type Thresholds = [u32; 16];

const ROUNDING: Thresholds = [1 << 20; 16];
const DITHER: Thresholds = {
    let mut thresholds = [0; 16];
    let mut pixel = 0;
    while pixel < 16 {
        thresholds[pixel] = (2 * BAYER[pixel] as u32 + 1) << 16;
        pixel += 1;
    }
    thresholds
};

/// A background colour, with the bits that the other methods give it.
#[inline(never)]
pub(super) fn backdrop(color: [f32; 4], format: Format, dither: bool) -> BlockPattern {
    let mut units = each!(c in 4 => color[c].fast_min(1.0));
    if format == Format::Grey8Srgb {
        units[0] = luminance::<Scalar>([units[0], units[1], units[2]]);
    }
    units[..3].iter_mut().for_each(|unit| *unit = to_srgb(Scalar, *unit));
    let bytes = units.iter().rev().fold(0, |bytes, unit| bytes << 8 | (unit * 255.0 + 0.5) as u32);
    let mut pattern = [if format == Format::Bgra8Srgb { swap_red_and_blue(bytes) } else { bytes }; 16];
    if format.bytes() == 2 {
        for (pixel, &threshold) in pattern.iter_mut().zip(if dither { &DITHER } else { &ROUNDING }) {
            let step = |c: usize, most: f32| (units[c] * most + (threshold >> 16) as f32 / 32.0) as u32;
            let word = (step(0, 31.0) << 11 | step(1, 63.0) << 5 | step(2, 31.0)) as u16;
            *pixel = if format == Format::Rgb565Be { word.swap_bytes() } else { word }.into();
        }
    }
    pattern
}

/// Its format is one that the method offers.
pub(super) struct RegionPixels<'a> {
    bytes: &'a mut [u8],
    format: Format,
    stride: isize,
    /// Where the target's top row would start in `bytes`. It may wrap.
    origin: usize,
    thresholds: &'static Thresholds,
}

impl<'a> RegionPixels<'a> {
    /// `image` starts with row `top` of the target.
    pub fn new(image: Image<&'a mut [u8]>, top: i32, dither: bool) -> Self {
        Self {
            origin: image.row_start(0).wrapping_sub(image.stride.wrapping_mul(top as isize) as usize),
            bytes: image.bytes,
            format: image.format,
            stride: image.stride,
            thresholds: if dither { &DITHER } else { &ROUNDING },
        }
    }

    #[inline(always)]
    fn offset(&self, x: i32, y: i32, pixel_bytes: usize) -> usize {
        self.origin.wrapping_add(self.stride.wrapping_mul(y as isize) as usize).wrapping_add(x as usize * pixel_bytes)
    }

    /// Gives the pixel of each fragment its colour.
    #[inline(never)]
    pub fn write(&mut self, fragments: &[QueuedFragment]) {
        match self.format {
            Format::Rgb565Le | Format::Rgb565Be => {
                self.write_rgb565(fragments, |fragment, threshold| to_rgb565(fragment.color, threshold));
            }
            Format::Grey8Srgb => self.write_as(fragments, |fragment, _| [to_grey(fragment.color)]),
            format => self.write_as(fragments, |&QueuedFragment { color, .. }, _| {
                if format == Format::Bgra8Srgb { swap_red_and_blue(color) } else { color }.to_le_bytes()
            }),
        }
    }

    pub fn is_rgb565(&self) -> bool {
        self.format.bytes() == 2
    }

    /// For an RGB565 canvas. `color` makes a fragment's pixel, given what to add before cutting it, in steps with 21 bits of fraction.
    #[inline(always)]
    pub fn write_rgb565(&mut self, fragments: &[QueuedFragment], color: impl Fn(&QueuedFragment, u32) -> u16) {
        let swap = if self.format == Format::Rgb565Be { 8 } else { 0 };
        self.write_as(fragments, |fragment, threshold| {
            ((u32::from(color(fragment, threshold)) * 0x1_0001 >> swap) as u16).to_le_bytes()
        });
    }

    #[inline(always)]
    fn write_as<const SIZE: usize>(
        &mut self,
        fragments: &[QueuedFragment],
        pack: impl Fn(&QueuedFragment, u32) -> [u8; SIZE],
    ) {
        for fragment in fragments {
            // One load, where registers are scarce.
            let [x, y] = [(fragment.pixel & 0xFFFF) as i32, (fragment.pixel >> 16) as i32];
            let pixel = pack(fragment, self.thresholds[y as usize % 4 * 4 + x as usize % 4]);
            let offset = self.offset(x, y, SIZE);
            if let Some(bytes) = self.bytes.get_mut(offset..).and_then(<[u8]>::first_chunk_mut) {
                *bytes = pixel;
            }
        }
    }

    pub fn read(&self, fragment: &QueuedFragment) -> Color {
        let [x, y] = fragment.column_and_row();
        unpack(self.format, &self.bytes[self.offset(x, y, self.format.bytes())..])
    }
}

/// The pixel that `bytes` start with, in a format that [`is_encoded`](super::limits::is_encoded).
#[inline(never)]
pub(super) fn unpack(format: Format, bytes: &[u8]) -> Color {
    match (format, bytes) {
        (Format::Rgba8Srgb, &[red, green, blue, alpha, ..]) | (Format::Bgra8Srgb, &[blue, green, red, alpha, ..]) => {
            u32::from_le_bytes([red, green, blue, alpha])
        }
        (Format::Rgb565Le, &[low, high, ..]) | (Format::Rgb565Be, &[high, low, ..]) => {
            let word = u32::from(u16::from_le_bytes([low, high]));
            // Times 255/31 and 255/63, rounded.
            let red = ((word >> 11) * 527 + 23) >> 6;
            let green = ((word >> 5 & 63) * 259 + 33) >> 6;
            let blue = ((word & 31) * 527 + 23) >> 6;
            red | green << 8 | blue << 16 | OPAQUE
        }
        _ => u32::from(bytes[0]) * 0x01_0101 | OPAQUE,
    }
}

/// 249/2048 is 31/255, and 253/1024 is 63/255, to within a hundredth of a step.
#[inline(always)]
fn to_rgb565(color: Color, threshold: u32) -> u16 {
    let red_and_blue = (color & 0xFF_00FF) * 249 + (threshold >> 10) * 0x1_0001;
    let green = (color >> 8 & 0xFF) * 253 + (threshold >> 11);
    (red_and_blue & 0xF800 | green >> 10 << 5 | red_and_blue >> 27) as u16
}

#[inline(always)]
fn swap_red_and_blue(color: Color) -> Color {
    color.swap_bytes().rotate_right(8)
}

fn to_grey(color: Color) -> u8 {
    // The luminance of each primary, in 1/32768.
    let sum = 6966 * srgb::to_linear(color) + 23436 * srgb::to_linear(color >> 8) + 2366 * srgb::to_linear(color >> 16);
    srgb::to_byte((sum + (1 << 17)) >> 18) as u8
}
