//! Builds a texture's mip levels in place.

use crate::description::error::{Error, ErrorKind};
use crate::description::image::{Format, Image};
use crate::description::texture::{Texture, level_bytes, level_size};
use crate::simd::{COUNTING, Ints, Lanes, Level, MAX_LANES, Mask, Simd, Vector, dispatch, each};
use crate::support::color::{Words, decode, encode, fetch};

impl Texture<'_> {
    /// Fills the rest of [`Texture::mip_bytes`] from the packed image at the start of `bytes`.
    ///
    /// Each texel is the mean, in linear light, of the area that it covers in the level before. Colours are weighted
    /// by alpha, so what is transparent does not tint what is not.
    pub fn build_mips(bytes: &mut [u8], width: u32, height: u32, format: Format) -> Result<(), Error> {
        Image::new(bytes, width, height, format).validate()?;
        ErrorKind::BufferTooSmall.unless_fits(bytes.len(), Self::mip_bytes(width, height, format))?;
        Texture::with_mips(Image::new(bytes, width, height, format)).validate()?;
        let mut rest = bytes;
        for level in 0..Self::mip_levels(width, height) - 1 {
            let sizes = [level, level + 1].map(|level| level_size([width, height], level));
            let (larger, smaller) = rest.split_at_mut(level_bytes([width, height], format, level));
            dispatch!(Level::new(Simd::Auto), l => shrink(l, format, sizes, larger, smaller));
            rest = smaller;
        }
        Ok(())
    }
}

#[inline(always)]
fn shrink<L: Lanes>(l: L, format: Format, [from, to]: [[u32; 2]; 2], larger: &[u8], smaller: &mut [u8]) {
    let texel_bytes = format.bytes();
    let rows = smaller.chunks_exact_mut(to[0] as usize * texel_bytes).take(to[1] as usize);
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
                let texel = decode(l, format, fetch(l, larger, format, offsets));
                plain = each!(c in 4 => plain[c] + texel[c] * (across * down));
                weighted = each!(c in 3 => weighted[c] + texel[c] * (texel[3] * across * down));
            }
            let [red, green, blue] =
                each!(c in 3 => l.f(0.0).less_than(plain[3]).select(weighted[c] / plain[3], plain[c]));
            let color = each!(c in 4 => [red, green, blue, plain[3]][c].max(l.f(0.0)));
            store(l, encode(l, format, color, l.f(0.5)), texel_bytes, texels);
        }
    }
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
