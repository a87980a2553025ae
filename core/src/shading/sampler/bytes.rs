//! Filters textures of 8-bit channels in 16-bit integers, two channels a lane, in linear light.

use super::Channels;
use super::address::{Cell, Lookup, Sampler};
use crate::description::image::Format;
use crate::description::texture::Texture;
use crate::simd::{Halves, Ints, Lanes, Vector, all, each, inlined};
use crate::support::color::{fetch, fetch_pairs};

/// A channel of 255, and so of 1 in linear light.
const ONE: i32 = 255 << 7;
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

/// `channels` is a constant.
#[inline(always)]
pub(super) fn filter<L: Lanes>(l: L, sampler: &Sampler, channels: Channels, lookup: Lookup<L>) -> [L::F; 4] {
    let format = sampler.texture.image.format;
    let mut pairs = [l.i(0).halves(); 2];
    for level in 0..1 + u32::from(lookup.blends_levels(l)) {
        let filtered = filter_cell(l, sampler.texture, channels, sampler.cell(l, lookup, level == 1));
        pairs = if level == 0 {
            filtered
        } else {
            each!(k in 2 => lerp::<L>(pairs[k], filtered[k], twice::<L>(lookup.to_coarser)))
        };
    }
    let [[first, third], [second, alpha]] = each!(k in 2 => pairs[k].split());
    let [red, blue] = if matches!(format, Format::Bgra8Srgb | Format::Bgra8) { [third, first] } else { [first, third] };
    let alpha = if channels == Channels::Alpha { second } else { alpha };
    each!(c in 4 => [red, second, blue, alpha][c].float() * (1.0 / ONE as f32))
}

/// The first and the third channel; and the second and the fourth. Where only one of those two is wanted, it is in
/// the low half.
#[inline(always)]
fn filter_cell<L: Lanes>(l: L, texture: &Texture, channels: Channels, cell: Cell<L>) -> [L::H; 2] {
    let is_srgb = texture.image.format.is_srgb() && channels != Channels::Alpha;
    if L::N == 1 {
        return filter_alone(l, texture, channels, cell);
    }
    if cell.is_one_texel(l) {
        let texel = fetch_texel(l, texture, cell.rows[0] + cell.columns[0]);
        let odd = if channels == Channels::Alpha { texel >> 17 & ONE } else { texel >> 1 & TWO_CHANNELS };
        let pairs = [texel << 7 & TWO_CHANNELS, odd];
        return if is_srgb {
            each!(k in 2 => from_srgb(l, pairs[k], k == 1))
        } else {
            each!(k in 2 => pairs[k].halves())
        };
    }
    let texels = fetch_cell(l, texture, cell);
    // Each row's first and third channels, on the left and on the right; and its others. One channel of both texels
    // fits one vector.
    let rows = each!(row in 2 => {
        let [left, right] = texels[row];
        let odd = match channels {
            Channels::All => each!(k in 2 => texels[row][k] >> 1 & TWO_CHANNELS),
            Channels::Color => [left >> 1 & ONE | right << 15 & ONE << 16; 2],
            Channels::Alpha => [left >> 17 & ONE | right >> 1 & ONE << 16; 2],
        };
        [left << 7 & TWO_CHANNELS, right << 7 & TWO_CHANNELS, odd[0], odd[1]]
    });
    let [top, bottom] = if is_srgb {
        each!(row in 2 => each!(k in 4 => from_srgb(l, rows[row][k], k >= 2 && channels == Channels::All)))
    } else {
        each!(row in 2 => each!(k in 4 => rows[row][k].halves()))
    };
    let [across, down] = each!(axis in 2 => twice::<L>(cell.weights[axis]));
    let columns = each!(k in 4 => lerp::<L>(top[k], bottom[k], down));
    let right = if channels == Channels::All { columns[3] } else { columns[2].split()[1].halves() };
    [lerp::<L>(columns[0], columns[1], across), lerp::<L>(columns[2], right, across)]
}

/// [`filter_cell`] for one lane, which has no use for two channels in a word. It gives the same bits.
#[inline(always)]
fn filter_alone<L: Lanes>(l: L, texture: &Texture, channels: Channels, cell: Cell<L>) -> [L::H; 2] {
    let [[top_left, top_right], [bottom_left, bottom_right]] = fetch_cell(l, texture, cell);
    let [across, down] = each!(axis in 2 => cell.weights[axis].lane(0));
    let mix = |from: i32, to: i32, weight: i32| from + ((to - from) * weight + (1 << 14) >> 15);
    let table = if texture.image.format.is_srgb() { &LINEAR } else { &SCALED };
    let [first, second, third, alpha] = each!(c in 4 => {
        let [upper_left, lower_left, upper_right, lower_right] = each!(tap in 4 => {
            let byte = [top_left, bottom_left, top_right, bottom_right][tap].lane(0) >> (8 * c) & 255;
            if c == 3 { byte << 7 } else { table[byte as usize].into() }
        });
        mix(mix(upper_left, lower_left, down), mix(upper_right, lower_right, down), across)
    });
    let second = if channels == Channels::Alpha { alpha } else { second };
    [l.i(first | third << 16).halves(), l.i(second | alpha << 16).halves()]
}

/// The top row and the bottom row, each from the left, as words of four channels.
#[inline(always)]
pub(super) fn fetch_cell<L: Lanes>(l: L, texture: &Texture, Cell { rows, columns, .. }: Cell<L>) -> [[L::I; 2]; 2] {
    let image = &texture.image;
    if L::N > 1 && image.format.bytes() == 4 && all(l, (columns[0] + 4).equals(columns[1])) {
        return each!(row in 2 => fetch_pairs(l, image.bytes, rows[row] + columns[0]));
    }
    if L::N == 1 && image.format.bytes() == 4 {
        return each!(row in 2 => each!(column in 2 => fetch_texel(l, texture, rows[row] + columns[column])));
    }
    let mut texels = [[l.i(0); 2]; 2];
    for tap in 0..4 {
        texels[tap / 2][tap % 2] = fetch_texel(l, texture, rows[tap / 2] + columns[tap % 2]);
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
    let past_knee = pair.halves().saturating_sub(constant(KNEE, ONE));
    let mut curve = constant(CURVE[0], CURVE[0]);
    for term in 1..CURVE.len() {
        curve = curve.scale(past_knee) + constant(CURVE[term], CURVE[term]);
    }
    // The line is taken away negated, since a fraction can be -1 but not 1.
    curve.scale(past_knee).scale(past_knee) - pair.halves().scale(constant(-LINE, -32768))
}

/// [`from_srgb`] of each byte. One lane looks the same bits up.
static LINEAR: [u16; 256] = {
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
