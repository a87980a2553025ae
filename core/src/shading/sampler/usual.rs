//! The usual textures, step by step through a batch. It gives the bits of [`bytes::filter`].
//!
//! One vector's steps are a chain of 200 cycles, and longer than a CPU looks ahead. In short loops the vectors overlap.

use super::address::{Lookup, Sampler, WEIGHT_BITS};
use super::bytes::{self, Pairs, between_levels, bilinear, fetch_texel, to_floats, unpack};
use super::{Channels, Coordinates, Room, TexelRows};
use crate::description::image::{Format, Image};
use crate::description::texture::{Filter, Texture};
use crate::simd::{BATCH, Floats, Halves, Ints, Lanes, Level, Mask, Row, Vector, dispatch, each};
use crate::support::color::fetch_pairs;

/// Four bytes a texel, filtered bilinearly, and nothing special.
pub(super) fn is_usual(texture: &Texture) -> bool {
    let is_bilinear = texture.magnify == Filter::Linear && texture.minify == Filter::Linear;
    let is_plain = !texture.is_cube && !texture.is_swizzled();
    bytes::can_filter(texture) && texture.image.format.bytes() == 4 && is_bilinear && is_plain
}

/// What one step leaves for the next.
struct Steps<'a> {
    len: usize,
    /// The bits of u and v from 0 to 1; and the level, above the weight of the next.
    lookups: &'a mut [Row<i32>; 4],
    /// The offsets of each cell's texels, and then the texels themselves.
    texels: &'a mut [Row<i32>; 4],
    weights: &'a mut [Row<i32>],
    filtered: &'a mut [Row<i32>],
}

/// What all the cells of a batch have in common.
#[derive(Clone, Copy)]
struct Cells {
    are_one_texel: bool,
    /// A bit at the first lane of each vector whose texels do not lie in pairs.
    apart: u64,
}

#[inline(never)]
pub(super) fn sample(
    sampler: &Sampler,
    level: Level,
    uv: Coordinates,
    len: usize,
    mut texels: TexelRows,
    room: &mut Room,
) {
    let texture = sampler.texture;
    if bytes::is_blue_first(texture) {
        texels.rows.swap(0, 2);
    }
    let [lookups, offsets, others] = bytemuck::cast_mut::<_, [[Row<i32>; 4]; 3]>(room);
    let (weights, filtered) = others.split_at_mut(2);
    let steps = Steps { len, lookups, texels: offsets, weights, filtered };
    // The copy of the texture tells the compiler what is constant.
    macro_rules! kernel {
        ($format:ident, $levels:expr, $channels:ident) => {
            dispatch!(level, l => {
                let image = Image { format: Format::$format, ..texture.image };
                let texture = &Texture { levels: $levels, mip: texture.mip, ..Texture::new(image) };
                steps.run(l, &Sampler { texture, ..*sampler }, Channels::$channels, uv, texels)
            })
        };
    }
    match (texture.image.format.is_srgb(), texture.levels > 1, texels.channels) {
        (_, true, Channels::Alpha) => kernel!(Rgba8, texture.levels.max(2), Alpha),
        (true, true, Channels::Color) => kernel!(Rgba8Srgb, texture.levels.max(2), Color),
        (true, true, Channels::All) => kernel!(Rgba8Srgb, texture.levels.max(2), All),
        (true, false, Channels::Color | Channels::All) => kernel!(Rgba8Srgb, 1, All),
        (false, true, _) => kernel!(Rgba8, texture.levels.max(2), All),
        (_, false, _) => kernel!(Rgba8, 1, All),
    }
}

impl Steps<'_> {
    #[inline(always)]
    fn run<L: Lanes>(mut self, l: L, sampler: &Sampler, channels: Channels, uv: Coordinates, output: TexelRows) {
        // With one length, one bounds check serves all rows.
        let end = self.len.min(BATCH).next_multiple_of(L::N);
        let uv = each!(k in 3 => each!(axis in 2 => &uv[k][axis][..end]));
        let mut to_coarser = l.i(0);
        for at in (0..end / L::N).map(|step| step * L::N) {
            let lookup = sampler.lookup(l, uv, l.i(0), at);
            lookup.place[0].bits().store(&mut self.lookups[0][at..]);
            lookup.place[1].bits().store(&mut self.lookups[1][at..]);
            if sampler.texture.levels > 1 {
                (lookup.level << WEIGHT_BITS | lookup.to_coarser).store(&mut self.lookups[2][at..]);
            }
            to_coarser = to_coarser | lookup.to_coarser;
        }
        for level in 0..1 + u32::from(sampler.texture.levels > 1 && any(l, to_coarser)) {
            let cells = self.locate(l, sampler, level == 1);
            self.fetch(l, sampler.texture, cells);
            self.filter(l, (channels, sampler.texture.image.format.is_srgb()), cells, level == 1);
        }
        let [red, green, blue, alpha] = output.rows;
        let rows = [&mut red[..end], &mut green[..end], &mut blue[..end], &mut alpha[..end]];
        for at in (0..end / L::N).map(|step| step * L::N) {
            let color = to_floats::<L>(self.filtered(l, at));
            for c in (0..4).filter(|&c| channels.has(c)) {
                let channel = color[if channels == Channels::Alpha { 1 } else { c }];
                let row = &mut rows[c][at..];
                if output.modulates { channel * l.load(row) } else { channel }.store(row);
            }
        }
    }

    #[inline(always)]
    fn locate<L: Lanes>(&mut self, l: L, sampler: &Sampler, is_coarser: bool) -> Cells {
        let mut weights = l.i(0);
        let mut apart = 0;
        for at in l.steps::<BATCH>(self.len) {
            let place = each!(axis in 2 => l.load_i(&self.lookups[axis][at..]).as_floats());
            let level = l.load_i(&self.lookups[2][at..]) >> WEIGHT_BITS;
            let lookup = Lookup { place, level, to_coarser: l.i(0), nearest: l.mask(0), face: l.i(0) };
            let cell = sampler.cell(l, lookup, is_coarser);
            let taps = sampler.taps(l, cell);
            for k in 0..2 {
                taps.offset(2 * k).store(&mut self.texels[2 * k][at..]);
                cell.weights[k].store(&mut self.weights[k][at..]);
            }
            (taps.offset(1) - taps.offset(0)).store(&mut self.texels[1][at..]);
            weights = weights | cell.weights[0] | cell.weights[1];
            apart |= u64::from(!taps.are_side_by_side(l)) << at;
        }
        Cells { are_one_texel: !any(l, weights), apart }
    }

    #[inline(always)]
    fn fetch<L: Lanes>(&mut self, l: L, texture: &Texture, cells: Cells) {
        for at in l.steps::<BATCH>(self.len) {
            let [top, to_right, bottom] = each!(k in 3 => l.load_i(&self.texels[k][at..]));
            if cells.are_one_texel {
                fetch_texel(l, texture, top).store(&mut self.texels[0][at..]);
            } else if cells.apart >> at & 1 == 0 {
                let pairs = each!(row in 2 => fetch_pairs(l, texture.image.bytes, [top, bottom][row]));
                for tap in 0..4 {
                    pairs[tap / 2][tap % 2].store(&mut self.texels[tap][at..]);
                }
            } else {
                for (texels, offsets) in self.texels.iter_mut().zip([top, top + to_right, bottom, bottom + to_right]) {
                    fetch_texel(l, texture, offsets).store(&mut texels[at..]);
                }
            }
        }
    }

    #[inline(always)]
    fn filter<L: Lanes>(&mut self, l: L, (channels, is_srgb): (Channels, bool), cells: Cells, is_coarser: bool) {
        for at in l.steps::<BATCH>(self.len) {
            let texels = each!(tap in 4 => l.load_i(&self.texels[tap][at..]));
            let mut pairs = if cells.are_one_texel {
                let [even, odd] = unpack(l, texels[0], is_srgb);
                [even, if channels == Channels::Alpha { odd.split()[1].halves() } else { odd }]
            } else {
                bilinear(l, (channels, is_srgb), texels, each!(axis in 2 => l.load_i(&self.weights[axis][at..])))
            };
            if is_coarser {
                let weight = l.load_i(&self.lookups[2][at..]) & ((1 << WEIGHT_BITS) - 1);
                pairs = between_levels::<L>(self.filtered(l, at), pairs, weight);
            }
            for k in 0..2 {
                pairs[k].joined().store(&mut self.filtered[k][at..]);
            }
        }
    }

    #[inline(always)]
    fn filtered<L: Lanes>(&self, l: L, at: usize) -> Pairs<L> {
        each!(k in 2 => l.load_i(&self.filtered[k][at..]).halves())
    }
}

/// Of weights, which are not negative.
#[inline(always)]
fn any<L: Lanes>(l: L, weights: L::I) -> bool {
    l.i(0).less_than(weights).bits() != 0
}
