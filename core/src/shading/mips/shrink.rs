//! Averages one mip level into the next.

use super::texels::Texels;
use crate::description::image::Format;
use crate::simd::{COUNTING, Floats, Ints, Lanes, MAX_LANES, Mask, Vector, each};
use crate::support::color::{Words, decode, encode, fetch, to_signed_half};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Average {
    /// In linear light, with each colour weighted by its alpha.
    ByAlpha,
    /// In linear light.
    Plain,
    /// The numbers themselves.
    AsStored,
}

/// Each texel is the mean of the area that it covers in the larger level.
#[inline(always)]
pub(super) fn shrink<L: Lanes>(l: L, average: Average, larger: &Texels, smaller: &mut Texels) {
    let format = if average == Average::AsStored { without_curve(larger.format) } else { larger.format };
    let from = larger.size;
    let texel_bytes = format.bytes();
    let rows = smaller.bytes.chunks_exact_mut(smaller.size[0] as usize * texel_bytes);
    for (y, row) in rows.enumerate() {
        for (step, texels) in row.chunks_mut(L::N * texel_bytes).enumerate() {
            let place = [l.load_i(&COUNTING) + (step * L::N) as i32, l.i(y as i32)];
            let mut plain = [l.f(0.0); 4];
            let mut weighted = [l.f(0.0); 3];
            let taps = from.map(|side| if side == 1 { 1 } else { 2 + side % 2 });
            for tap in 0..taps[0] * taps[1] {
                let [(x, across), (y, down)] =
                    each!(axis in 2 => source(l, place[axis], [tap % taps[0], tap / taps[0]][axis], from[axis]));
                let offsets = (y * from[0] as i32 + x) * texel_bytes as i32;
                let texel = decode(l, format, fetch(l, larger.bytes, format, offsets));
                plain = each!(c in 4 => plain[c] + texel[c] * (across * down));
                weighted = each!(c in 3 => weighted[c] + texel[c] * (texel[3] * across * down));
            }
            let mut mean = plain;
            if average == Average::ByAlpha {
                for c in 0..3 {
                    mean[c] = l.f(0.0).less_than(plain[3]).select(weighted[c] / plain[3], plain[c]);
                }
            }
            let words = match (average, format) {
                (Average::AsStored, Format::Grey32Float | Format::Rgba32Float) => each!(c in 4 => mean[c].bits()),
                (Average::AsStored, Format::Rgba16Float) => signed_halves(l, mean),
                _ => encode(l, format, each!(c in 4 => mean[c].max(l.f(0.0))), l.f(0.5)),
            };
            store(l, words, texel_bytes, texels);
        }
    }
}

/// RGB565 has no such twin.
fn without_curve(format: Format) -> Format {
    match format {
        Format::Rgba8Srgb | Format::Bgra8Srgb => Format::Rgba8,
        Format::Rgb8Srgb => Format::Rgb8,
        Format::GreyAlpha8Srgb => Format::GreyAlpha8,
        Format::Grey8Srgb => Format::Grey8,
        other => other,
    }
}

#[inline(always)]
fn signed_halves<L: Lanes>(l: L, texel: [L::F; 4]) -> Words<L> {
    let halves = each!(c in 4 => to_signed_half(l, texel[c]));
    [halves[0] | halves[1] << 16, halves[2] | halves[3] << 16, l.i(0), l.i(0)]
}

/// One of the texels, along a side of `side`, under texel `place` of the next level, and its weight.
#[inline(always)]
fn source<L: Lanes>(l: L, place: L::I, tap: u32, side: u32) -> (L::I, L::F) {
    let half = l.f((side / 2) as f32);
    let weight = match (side, side % 2, tap) {
        (1, ..) => l.f(1.0),
        (_, 0, _) => l.f(0.5),
        (.., 0) => (half - place.float()) / l.f(side as f32),
        (.., 1) => half / l.f(side as f32),
        _ => (place.float() + 1.0) / l.f(side as f32),
    };
    ((place * 2 + tap as i32).min(l.i(side as i32 - 1)), weight)
}

#[inline(always)]
fn store<L: Lanes>(l: L, words: Words<L>, texel_bytes: usize, texels: &mut [u8]) {
    let mut lanes = [[0; 4]; MAX_LANES];
    l.scatter4(
        words,
        #[inline(always)]
        |lane, words| lanes[lane] = words,
    );
    for (texel, words) in texels.chunks_exact_mut(texel_bytes).zip(&lanes) {
        texel.iter_mut().zip(bytemuck::bytes_of(words)).for_each(|(to, from)| *to = *from);
    }
}
