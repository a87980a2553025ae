//! Filters textures of 8-bit channels in 16-bit integers, two channels a lane, in linear light.

use super::Channels;
use super::address::{Lookup, Sampler, Taps};
use crate::description::image::Format;
use crate::description::texture::Texture;
use crate::simd::{Halves, Ints, Lanes, each, inlined};
use crate::support::color::{fetch, fetch_pairs};

/// A channel of 255, and so of 1 in linear light.
pub(super) const ONE: i32 = 255 << 7;
/// The first and the third byte of a word, each times 128.
const TWO_CHANNELS: i32 = ONE << 16 | ONE;

/// Linear light is `LINE · x + d² · CURVE(d)`, for `d` = how far `x` lies past `KNEE`, all in 32768ths. This is within
/// 0.12 of an 8-bit step of the sRGB standard's curve, and exact at both ends.
const LINE: i32 = 2528;
const KNEE: i32 = 1216;
const CURVE: [i32; 4] = [5452, -15464, 24983, 18208];

pub(super) fn can_filter(texture: &Texture) -> bool {
    let format = texture.image.format;
    texture.palette.is_none() && !format.is_float() && !matches!(format, Format::Rgb565Le | Format::Rgb565Be)
}

/// The first and the third channel; and the second and the fourth. Where only one of those two is wanted, it is in
/// the low half.
pub(super) type Pairs<L> = [<L as Lanes>::H; 2];

/// All channels, of any texture that [`can_filter`] accepts.
#[inline(always)]
pub(super) fn filter<L: Lanes>(l: L, sampler: &Sampler, lookup: Lookup<L>) -> [L::F; 4] {
    let texture = sampler.texture;
    let is_srgb = texture.image.format.is_srgb();
    let mut pairs = [l.i(0).halves(); 2];
    for level in 0..1 + u32::from(lookup.blends_levels(l)) {
        let cell = sampler.cell(l, lookup, level == 1);
        let own = if L::N == 1 {
            let texels = fetch_cell(l, texture, sampler.taps(l, cell));
            let texels = each!(tap in 4 => texels[tap].lane(0).to_le_bytes());
            let channels = bilinear_alone(is_srgb, true, &texels, each!(axis in 2 => cell.weights[axis].lane(0)));
            each!(k in 2 => l.i(channels[k] | channels[k + 2] << 16).halves())
        } else if cell.is_one_texel(l) {
            unpack(l, fetch_texel(l, texture, sampler.taps(l, cell).offset(0)), is_srgb)
        } else {
            bilinear(l, (Channels::All, is_srgb), fetch_cell(l, texture, sampler.taps(l, cell)), cell.weights)
        };
        pairs = if level == 0 { own } else { between_levels::<L>(pairs, own, lookup.to_coarser) };
    }
    let [first, green, third, alpha] = to_floats::<L>(pairs);
    if is_blue_first(texture) { [third, green, first, alpha] } else { [first, green, third, alpha] }
}

pub(super) fn is_blue_first(texture: &Texture) -> bool {
    matches!(texture.image.format, Format::Bgra8Srgb | Format::Bgra8)
}

/// [`bilinear`] for one lane, which has no use for two channels in a word. It gives the same bits, in the order of memory.
/// Alpha is 0 unless it is wanted.
#[inline(always)]
pub(super) fn bilinear_alone(
    is_srgb: bool,
    wants_alpha: bool,
    texels: &[[u8; 4]; 4],
    [across, down]: [i32; 2],
) -> [i32; 4] {
    let table = if is_srgb { &LINEAR } else { &SCALED };
    each!(c in 4 => if c < 3 || wants_alpha {
        let [top_left, top_right, bottom_left, bottom_right] = each!(tap in 4 => {
            let byte = texels[tap][c];
            if c == 3 { i32::from(byte) << 7 } else { table[usize::from(byte)].into() }
        });
        lerp_alone(lerp_alone(top_left, bottom_left, down), lerp_alone(top_right, bottom_right, down), across)
    } else {
        0
    })
}

#[inline(always)]
pub(super) fn lerp_alone(from: i32, to: i32, weight: i32) -> i32 {
    from + ((to - from) * weight + (1 << 14) >> 15)
}

#[inline(always)]
pub(super) fn between_levels<L: Lanes>(finer: Pairs<L>, coarser: Pairs<L>, weight: L::I) -> Pairs<L> {
    each!(k in 2 => lerp::<L>(finer[k], coarser[k], twice::<L>(weight)))
}

/// In the order of memory.
#[inline(always)]
fn to_floats<L: Lanes>(pairs: Pairs<L>) -> [L::F; 4] {
    let halves = each!(k in 2 => pairs[k].split());
    each!(c in 4 => halves[c % 2][c / 2].float() * (1.0 / ONE as f32))
}

/// Of a cell's texels in reading order. The first argument is a constant.
#[inline(always)]
pub(super) fn bilinear<L: Lanes>(
    l: L,
    (channels, is_srgb): (Channels, bool),
    texels: [L::I; 4],
    weights: [L::I; 2],
) -> Pairs<L> {
    let [across, down] = each!(axis in 2 => twice::<L>(weights[axis]));
    if channels == Channels::All || is_srgb && l.look_up(texels[0], &LINEAR_BYTES[0]).is_some() {
        let [a, b, c, d] = if is_srgb {
            each!(tap in 4 => unpack(l, texels[tap], true))
        } else {
            each!(tap in 4 => unpack(l, texels[tap], false))
        };
        return each!(k in 2 => lerp::<L>(lerp::<L>(a[k], c[k], down), lerp::<L>(b[k], d[k], down), across));
    }
    // Each row's first and third channels, on the left and on the right; and the one other channel of both texels.
    let rows = each!(row in 2 => {
        let [left, right] = each!(k in 2 => texels[2 * row + k]);
        let odd = match channels {
            Channels::Alpha => left >> 17 & ONE | right >> 1 & ONE << 16,
            _ => left >> 1 & ONE | right << 15 & ONE << 16,
        };
        [left << 7 & TWO_CHANNELS, right << 7 & TWO_CHANNELS, odd]
    });
    let [top, bottom] = if is_srgb {
        each!(row in 2 => each!(k in 3 => from_srgb(l, rows[row][k], false)))
    } else {
        each!(row in 2 => each!(k in 3 => rows[row][k].halves()))
    };
    let [left, right, odd] = each!(k in 3 => lerp::<L>(top[k], bottom[k], down));
    [lerp::<L>(left, right, across), lerp::<L>(odd, odd.split()[1].halves(), across)]
}

/// A texel's first and third channel, and its second and fourth, in linear light.
#[inline(always)]
pub(super) fn unpack<L: Lanes>(l: L, texel: L::I, is_srgb: bool) -> [L::H; 2] {
    if is_srgb && let [Some(high), Some(low)] = each!(k in 2 => l.look_up(texel, &LINEAR_BYTES[k])) {
        let even = high << 7 & TWO_CHANNELS | low & 0x7F_007F;
        let odd = (high & 0xFFFF | texel & !0xFFFF) >> 1 & TWO_CHANNELS | low >> 8 & 0x7F;
        return [even.halves(), odd.halves()];
    }
    let pairs = [texel << 7 & TWO_CHANNELS, texel >> 1 & TWO_CHANNELS];
    each!(k in 2 => if is_srgb { from_srgb(l, pairs[k], k == 1) } else { pairs[k].halves() })
}

/// In reading order, as words of four channels.
#[inline(always)]
pub(super) fn fetch_cell<L: Lanes>(l: L, texture: &Texture, taps: Taps<L>) -> [L::I; 4] {
    if L::N > 1 && texture.image.format.bytes() == 4 && taps.are_side_by_side(l) {
        let [[a, b], [c, d]] = each!(row in 2 => fetch_pairs(l, texture.image.bytes, taps.offset(2 * row)));
        return [a, b, c, d];
    }
    let mut texels = each!(tap in 4 => taps.offset(tap));
    for texel in &mut texels {
        *texel = fetch_texel(l, texture, *texel);
    }
    texels
}

#[inline(always)]
fn fetch_texel<L: Lanes>(l: L, texture: &Texture, offsets: L::I) -> L::I {
    let image = &texture.image;
    if image.format.bytes() == 4 {
        return fetch(l, image.bytes, Format::Rgba8, offsets)[0];
    }
    let opaque = l.i(-0x100_0000);
    if image.format.bytes() == 1 {
        let byte = fetch(l, image.bytes, Format::Grey8, offsets)[0];
        if image.format == Format::Alpha8 { byte << 24 | l.i(0xFF_FFFF) } else { byte * 0x01_0101 | opaque }
    } else if image.format.bytes() == 2 {
        let both = fetch(l, image.bytes, Format::GreyAlpha8, offsets)[0];
        (both & 255) * 0x01_0101 | both >> 8 << 24
    } else {
        fetch(l, image.bytes, Format::Rgb8, offsets)[0] | opaque
    }
}

/// Of two channels, each times 128. If `has_alpha`, the high one is alpha, which is linear already.
#[inline(always)]
fn from_srgb<L: Lanes>(l: L, pair: L::I, has_alpha: bool) -> L::H {
    let constant = inlined(
        #[inline(always)]
        |color: i32, alpha: i32| l.i(color & 0xFFFF | (if has_alpha { alpha } else { color }) << 16).halves(),
    );
    let pair = pair.halves().between_runs();
    let past_knee = pair.saturating_sub(constant(KNEE, ONE));
    let mut curve = constant(CURVE[0], CURVE[0]);
    for term in 1..CURVE.len() {
        curve = curve.scale(past_knee) + constant(CURVE[term], CURVE[term]);
    }
    // The line is taken away negated, since a fraction can be -1 but not 1.
    (curve.scale(past_knee).scale(past_knee) - pair.scale(constant(-LINE, -32768))).between_runs()
}

/// [`from_srgb`] of each byte. One lane looks the same bits up.
const LINEAR: [u16; 256] = {
    const fn scale(value: i32, fraction: i32) -> i32 {
        (value * fraction + (1 << 14)) >> 15
    }
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        let x = (byte as i32) << 7;
        let past_knee = if x > KNEE { x - KNEE } else { 0 };
        let curve = scale(scale(scale(CURVE[0], past_knee) + CURVE[1], past_knee) + CURVE[2], past_knee) + CURVE[3];
        table[byte] = (scale(scale(curve, past_knee), past_knee) - scale(x, -LINE)) as u16;
        byte += 1;
    }
    assert!(table[255] as i32 == ONE);
    table
};

/// Each byte times 128, in [`LINEAR`]'s place for a format that is linear already.
static SCALED: [u16; 256] = {
    let mut table = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = (byte as u16) << 7;
        byte += 1;
    }
    table
};

/// The high eight bits of each, and the low seven.
static LINEAR_BYTES: [[u8; 256]; 2] = {
    let mut tables = [[0; 256]; 2];
    let mut byte = 0;
    while byte < 256 {
        tables[0][byte] = (LINEAR[byte] >> 7) as u8;
        tables[1][byte] = (LINEAR[byte] & 0x7F) as u8;
        byte += 1;
    }
    tables
};

/// The same weight for both halves.
#[inline(always)]
fn twice<L: Lanes>(weight: L::I) -> L::H {
    (weight | weight << 16).halves()
}

/// Exact at a weight of 0, and between equal values.
#[inline(always)]
fn lerp<L: Lanes>(from: L::H, to: L::H, weight: L::H) -> L::H {
    from + (to - from).scale(weight)
}
