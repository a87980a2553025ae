//! Between linear light and the bits of each [`Format`].
//!
//! The sRGB curves are minimax polynomials, within 0.02 of an 8-bit step of the standard's: a table would need a
//! gather for every channel, and pays only with one lane.

use crate::description::image::Format;
use crate::simd::{Floats, Ints, Lanes, Mask, Vector, each, gather_bytes};
use crate::support::block::{Block, ColorBlock};

/// A pixel's bytes as up to four little-endian words. Bits past the format's size are unspecified.
pub(crate) type Words<L> = [<L as Lanes>::I; 4];

/// The order in which the pixels of a 4x4 block round up, when they are dithered.
pub(crate) const BAYER: [u8; 16] = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

const _: () = assert!(cfg!(target_endian = "little"), "pixels are packed as little-endian words");

#[inline(always)]
pub(crate) fn polynomial<L: Lanes>(l: L, x: L::F, highest_first: &[f32]) -> L::F {
    debug_assert!(highest_first.len() <= 8);
    let mut sum = l.f(highest_first[0]);
    if cfg!(not(compact)) {
        for &coefficient in &highest_first[1..] {
            sum = sum * x + coefficient;
        }
        return sum;
    }
    // Written out, since a build for size unrolls no loop.
    let _: [(); 8] = each!(term in 8 => if term > 0 && term < highest_first.len() {
        sum = sum * x + highest_first[term];
    });
    sum
}

/// For `linear` from 0 to 1.
#[inline(always)]
pub(crate) fn to_srgb<L: Lanes>(l: L, linear: L::F) -> L::F {
    const OF_ROOT: [f32; 8] =
        [1.844_138_3, -7.558_313, 12.844_945, -11.813_769, 6.528_84, -2.425_929_5, 1.623_943_1, -0.043_783_8];
    linear.at_most(l.f(0.003_130_8)).select(linear * 12.92, polynomial(l, linear.sqrt(), &OF_ROOT))
}

#[cfg_attr(wide, inline(always))]
#[cfg_attr(not(wide), inline(never))]
fn color_to_srgb<L: Lanes>(l: L, linear: [L::F; 3]) -> [L::F; 3] {
    each!(c in 3 => to_srgb(l, linear[c]))
}

/// From sRGB to linear light: a line up to this, and a polynomial beyond.
const TOE: f32 = 0.04045;
const CURVE: [f32; 6] = [0.087_278_314, -0.307_370_5, 0.667_156_9, 0.519_382_54, 0.032_746_103, 0.000_916_886_26];

/// For `srgb` from 0 to 1. Both ends are exact.
#[inline(always)]
pub(crate) fn from_srgb<L: Lanes>(l: L, srgb: L::F) -> L::F {
    srgb.at_most(l.f(TOE)).select(srgb * (1.0 / 12.92), polynomial(l, srgb, &CURVE).min(l.f(1.0)))
}

/// [`from_srgb`] of a channel that has `STEPS` values. One lane looks the same bits up.
#[inline(always)]
fn from_srgb_step<L: Lanes, const STEPS: usize>(l: L, step: L::I) -> L::F {
    if L::N == 1 {
        let table: &[f32; STEPS] = &const { srgb_table() };
        return l.f(table[step.lane(0) as usize % STEPS]);
    }
    from_srgb(l, step.float() * (1.0 / (STEPS - 1) as f32))
}

pub(crate) const fn srgb_table<const STEPS: usize>() -> [f32; STEPS] {
    let mut table = [0.0; STEPS];
    let mut step = 0;
    while step < STEPS {
        let srgb = step as f32 * (1.0 / (STEPS - 1) as f32);
        let mut curve = CURVE[0];
        let mut term = 1;
        while term < CURVE.len() {
            curve = curve * srgb + CURVE[term];
            term = term + 1;
        }
        table[step] = if srgb <= TOE { srgb * (1.0 / 12.92) } else { curve.min(1.0) };
        step += 1;
    }
    table
}

#[inline(always)]
pub(crate) fn luminance<L: Lanes>([red, green, blue]: [L::F; 3]) -> L::F {
    green + (red - green) * 0.2126 + (blue - green) * 0.0722
}

/// Colours are not negative, unless the format holds floats. `threshold` is added before RGB565 is cut to its steps: a half rounds, a pattern dithers.
#[inline(always)]
pub(crate) fn encode<L: Lanes>(l: L, format: Format, color: [L::F; 4], threshold: L::F) -> Words<L> {
    let zero = l.i(0);
    let one = l.f(1.0);
    let alpha = color[3].min(one);
    let mut rgb = each!(c in 3 => color[c].min(l.f(format.ceiling())));
    let word = match format {
        Format::Rgba8Srgb | Format::Bgra8Srgb | Format::Rgba8 | Format::Bgra8 | Format::Rgb8Srgb | Format::Rgb8 => {
            if format.is_srgb() {
                rgb = color_to_srgb(l, rgb);
            }
            if matches!(format, Format::Bgra8Srgb | Format::Bgra8) {
                rgb = [rgb[2], rgb[1], rgb[0]];
            }
            to_byte::<L>(rgb[0]) | to_byte::<L>(rgb[1]) << 8 | to_byte::<L>(rgb[2]) << 16 | to_byte::<L>(alpha) << 24
        }
        Format::Rgb565Le | Format::Rgb565Be => to_rgb565(l, format, rgb, threshold),
        Format::Grey8Srgb | Format::GreyAlpha8Srgb => {
            to_byte::<L>(color_to_srgb(l, [luminance::<L>(rgb); 3])[0]) | to_byte::<L>(alpha) << 8
        }
        Format::Grey8 | Format::GreyAlpha8 => to_byte::<L>(luminance::<L>(rgb)) | to_byte::<L>(alpha) << 8,
        Format::Alpha8 => to_byte::<L>(alpha),
        Format::Grey32Float => luminance::<L>(rgb).bits(),
        Format::Rgba16Float => {
            let halves = each!(c in 4 => to_signed_half(l, [rgb[0], rgb[1], rgb[2], alpha][c]));
            return [halves[0] | halves[1] << 16, halves[2] | halves[3] << 16, zero, zero];
        }
        Format::Rgba32Float | Format::Ids => return [rgb[0].bits(), rgb[1].bits(), rgb[2].bits(), alpha.bits()],
    };
    [word, zero, zero, zero]
}

#[inline(always)]
fn to_rgb565<L: Lanes>(l: L, format: Format, rgb: [L::F; 3], threshold: L::F) -> L::I {
    let srgb = color_to_srgb(l, rgb);
    let steps = each!(c in 3 => (srgb[c] * [31.0, 63.0, 31.0][c] + threshold).truncate());
    let word = steps[0] << 11 | steps[1] << 5 | steps[2];
    if format == Format::Rgb565Be { word >> 8 | word << 8 } else { word }
}

#[inline(always)]
pub(crate) fn decode<L: Lanes>(l: L, format: Format, words: Words<L>) -> [L::F; 4] {
    let word = words[0];
    let one = l.f(1.0);
    let alpha = if format.bytes() == 3 { one } else { from_byte::<L>(word, 3) };
    let ([red, green, blue], alpha) = match format {
        Format::Rgba8Srgb | Format::Rgb8Srgb => (each!(c in 3 => from_srgb_byte(l, word, c)), alpha),
        Format::Bgra8Srgb => (each!(c in 3 => from_srgb_byte(l, word, 2 - c)), alpha),
        Format::Rgba8 | Format::Rgb8 => (each!(c in 3 => from_byte::<L>(word, c)), alpha),
        Format::Bgra8 => (each!(c in 3 => from_byte::<L>(word, 2 - c)), alpha),
        Format::Rgb565Le | Format::Rgb565Be => {
            let word = if format == Format::Rgb565Be { (word >> 8 & 255) | word << 8 } else { word };
            let [red, blue] = each!(k in 2 => from_srgb_step::<L, 32>(l, [word >> 11, word][k] & 31));
            ([red, from_srgb_step::<L, 64>(l, word >> 5 & 63), blue], one)
        }
        Format::Grey8Srgb => ([from_srgb_byte(l, word, 0); 3], one),
        Format::Grey8 => ([from_byte::<L>(word, 0); 3], one),
        Format::GreyAlpha8Srgb => ([from_srgb_byte(l, word, 0); 3], from_byte::<L>(word, 1)),
        Format::GreyAlpha8 => ([from_byte::<L>(word, 0); 3], from_byte::<L>(word, 1)),
        Format::Alpha8 => ([one; 3], from_byte::<L>(word, 0)),
        Format::Grey32Float => ([word.as_floats(); 3], one),
        Format::Rgba16Float => return each!(c in 4 => from_half::<L>(words[c / 2] >> (c as u32 % 2 * 16))),
        Format::Rgba32Float | Format::Ids => return each!(c in 4 => words[c].as_floats()),
    };
    [red, green, blue, alpha]
}

/// The pixels that start at `offsets` in `bytes`.
#[inline(always)]
pub(crate) fn fetch<L: Lanes>(l: L, bytes: &[u8], format: Format, offsets: L::I) -> Words<L> {
    let words = match format.bytes() {
        1 => gather_bytes::<L, 1>(l, bytes, offsets),
        2 => gather_bytes::<L, 2>(l, bytes, offsets),
        3 => gather_bytes::<L, 3>(l, bytes, offsets),
        4 => gather_bytes::<L, 4>(l, bytes, offsets),
        8 => gather_bytes::<L, 8>(l, bytes, offsets),
        _ => gather_bytes::<L, 16>(l, bytes, offsets),
    };
    debug_assert!(words.is_some(), "a pixel lies outside its image");
    words.unwrap_or([l.i(0); 4])
}

/// As [`fetch`], for two pixels of four bytes that lie side by side.
#[inline(always)]
pub(crate) fn fetch_pairs<L: Lanes>(l: L, bytes: &[u8], offsets: L::I) -> [L::I; 2] {
    let [left, right, ..] = fetch(l, bytes, Format::Rgba16Float, offsets);
    [left, right]
}

#[inline(always)]
fn to_byte<L: Lanes>(unit: L::F) -> L::I {
    (unit * 255.0 + 0.5).truncate()
}

#[inline(always)]
pub(crate) fn from_byte<L: Lanes>(word: L::I, byte: usize) -> L::F {
    (word >> (8 * byte as u32) & 255).float() * (1.0 / 255.0)
}

#[inline(always)]
pub(crate) fn from_srgb_byte<L: Lanes>(l: L, word: L::I, byte: usize) -> L::F {
    from_srgb_step::<L, 256>(l, word >> (8 * byte as u32) & 255)
}

/// For values from 0 to 65504, to the nearest half float and ties to even.
#[inline(always)]
pub(crate) fn to_half<L: Lanes>(l: L, value: L::F) -> L::I {
    let bits = value.bits();
    let normal = (bits - (112 << 23) + 0xFFF + (bits >> 13 & 1)) >> 13;
    value.less_than(l.f(1.0 / 16384.0)).select((value * 16_777_216.0).round_to_int(), normal)
}

/// For any value but NaN. Beyond the range of half floats, the nearest end of it.
#[inline(always)]
pub(crate) fn to_signed_half<L: Lanes>(l: L, value: L::F) -> L::I {
    to_half(l, value.abs().min(l.f(Format::Rgba16Float.ceiling())))
        | value.less_than(l.f(0.0)).select(l.i(0x8000), l.i(0))
}

/// Of the low 16 bits. Infinity and NaN come out as large finite numbers.
#[inline(always)]
pub(crate) fn from_half<L: Lanes>(half: L::I) -> L::F {
    let magnitude = ((half & 0x7FFF) << 13).as_floats() * f32::from_bits((127 + 112) << 23);
    (magnitude.bits() | (half & 0x8000) << 16).as_floats()
}

/// In place. Builds without vectors keep one copy of this and of the next, for their size.
#[cfg_attr(wide, inline(always))]
#[cfg_attr(not(wide), inline(never))]
pub(crate) fn encode_block<L: Lanes>(l: L, format: Format, thresholds: &Block, planes: &mut ColorBlock) {
    if cfg!(not(wide)) && matches!(format, Format::Rgb565Le | Format::Rgb565Be) {
        // The displays of microcontrollers, without a choice of format for each pixel.
        for first in l.steps::<16>(16) {
            let rgb = each!(c in 3 => l.load(&planes[c][first..]).min(l.f(1.0)));
            to_rgb565(l, format, rgb, l.load(&thresholds[first..])).as_floats().store(&mut planes[0][first..]);
        }
        return;
    }
    for first in l.steps::<16>(16) {
        let words = encode(l, format, each!(c in 4 => l.load(&planes[c][first..])), l.load(&thresholds[first..]));
        for c in 0..format.bytes().div_ceil(4).min(4) {
            words[c].as_floats().store(&mut planes[c][first..]);
        }
    }
}

/// [`decode`] for a format that is not a constant.
#[cfg_attr(wide, inline(always))]
#[cfg_attr(not(wide), inline(never))]
pub(crate) fn decode_any<L: Lanes>(l: L, format: Format, words: Words<L>) -> [L::F; 4] {
    decode(l, format, words)
}
