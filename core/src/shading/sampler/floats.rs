//! Filters textures of any format in floats.

use super::address::{Lookup, Sampler, WEIGHT_BITS};
use crate::description::image::Format;
use crate::simd::{Ints, Lanes, Mask, Vector, each};
use crate::support::color::{decode_any, fetch};

#[inline(always)]
pub(super) fn filter<L: Lanes>(l: L, sampler: &Sampler, lookup: Lookup<L>) -> [L::F; 4] {
    let image = &sampler.texture.image;
    let mut levels = [[l.f(0.0); 4]; 2];
    for level in 0..1 + usize::from(lookup.blends_levels(l)) {
        let cell = sampler.cell(l, lookup, level == 1);
        let taps = sampler.taps(l, cell);
        let mut texels = [[l.f(0.0); 4]; 4];
        for tap in 0..if cell.is_one_texel(l) { 1 } else { 4 } {
            let mut offsets = taps.offset(tap);
            let mut image = image;
            if let Some(palette) = sampler.texture.palette.as_ref().filter(|_| cfg!(feature = "scanline")) {
                let numbers = fetch(l, image.bytes, Format::Grey8, offsets)[0] & 255;
                offsets = numbers.min(l.i(palette.width as i32 - 1)) * palette.format.bytes() as i32;
                image = palette;
            }
            texels[tap] = decode_any(l, image.format, fetch(l, image.bytes, image.format, offsets));
        }
        let [left, right] = each!(column in 2 => lerp(l, texels[column], texels[2 + column], cell.weights[1]));
        levels[level] = lerp(l, left, right, cell.weights[0]);
    }
    lerp(l, levels[0], levels[1], lookup.to_coarser)
}

/// A texel of no weight does not count, even if it is infinite or was never read.
#[inline(always)]
fn lerp<L: Lanes>(l: L, from: [L::F; 4], to: [L::F; 4], weight: L::I) -> [L::F; 4] {
    each!(c in 4 => l.i(0).less_than(weight).select(mix::<L>(from[c], to[c], share::<L>(weight)), from[c]))
}

/// A weight from 0 to 1.
#[inline(always)]
pub(super) fn share<L: Lanes>(weight: L::I) -> L::F {
    weight.float() * (1.0 / (1 << WEIGHT_BITS) as f32)
}

#[inline(always)]
pub(in crate::shading) fn mix<L: Lanes>(from: L::F, to: L::F, share: L::F) -> L::F {
    from + (to - from) * share
}
