//! The usual textures, step by step through a batch. It gives the bits of [`bytes::filter`].

use super::address::{Sampler, WEIGHT_BITS};
use super::bytes::{self, ONE, Pairs, between_levels, bilinear, unpack};
use super::cells::Cells;
use super::{Channels, Coordinates, Room, TexelRows};
use crate::description::texture::{Filter, Texture};
use crate::simd::{BATCH, Halves, Ints, Lanes, Level, Vector, dispatch, each, inlined};

/// Four bytes a texel, filtered bilinearly, and nothing special.
pub(super) fn is_usual(texture: &Texture) -> bool {
    let is_bilinear = texture.magnify == Filter::Linear && texture.minify == Filter::Linear;
    let is_plain = !texture.is_cube && !texture.is_swizzled();
    bytes::can_filter(texture) && texture.image.format.bytes() == 4 && is_bilinear && is_plain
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
    let cells: &mut Cells = bytemuck::must_cast_mut(room);
    let channels = texels.channels;
    let is_srgb = texture.image.format.is_srgb() && channels != Channels::Alpha;
    dispatch!(level, l => {
        let levels = cells.look_up(l, sampler, texture.mip, uv, len);
        for step in 0..1 + u32::from(levels.are_blended) {
            let is_coarser = step == 1;
            let has_weights = cells.read(l, sampler, (levels, is_coarser), len, true);
            match channels {
                _ if !has_weights => filter(l, cells, (channels, is_srgb), false, is_coarser, len),
                Channels::Alpha => filter(l, cells, (Channels::Alpha, false), true, is_coarser, len),
                Channels::All if cells.are_white(l, len) => filter_white(l, cells, is_coarser, len),
                Channels::Color if is_srgb => filter(l, cells, (Channels::Color, true), true, is_coarser, len),
                _ if is_srgb => filter(l, cells, (Channels::All, true), true, is_coarser, len),
                _ => filter(l, cells, (Channels::All, false), true, is_coarser, len),
            }
        }
        write(l, cells, len, texels);
    })
}

/// Leaves [`Pairs`] in [`Cells::filtered`].
#[inline(always)]
fn filter<L: Lanes>(
    l: L,
    cells: &mut Cells,
    (channels, is_srgb): (Channels, bool),
    has_weights: bool,
    is_coarser: bool,
    len: usize,
) {
    for at in l.steps::<BATCH>(len) {
        let texels = each!(tap in 4 => l.load_i(&cells.texels[tap][at..]));
        let pairs = if has_weights {
            bilinear(l, (channels, is_srgb), texels, each!(axis in 2 => l.load_i(&cells.weights[axis][at..])))
        } else {
            let [even, odd] = unpack(l, texels[0], is_srgb);
            [even, if channels == Channels::Alpha { odd.split()[1].halves() } else { odd }]
        };
        keep(l, cells, (channels, pairs), is_coarser, at);
    }
}

/// [`filter`] for all channels of white texels. Only their alpha can differ.
#[inline(always)]
fn filter_white<L: Lanes>(l: L, cells: &mut Cells, is_coarser: bool, len: usize) {
    for at in l.steps::<BATCH>(len) {
        let texels = each!(tap in 4 => l.load_i(&cells.texels[tap][at..]));
        let [_, alpha] =
            bilinear(l, (Channels::Alpha, false), texels, each!(axis in 2 => l.load_i(&cells.weights[axis][at..])));
        let pairs = [l.i(ONE << 16 | ONE).halves(), (alpha.joined() << 16 | l.i(ONE)).halves()];
        keep(l, cells, (Channels::All, pairs), is_coarser, at);
    }
}

/// Stores a vector of one level's values, or mixes the coarser level's into them.
#[inline(always)]
fn keep<L: Lanes>(l: L, cells: &mut Cells, (channels, mut pairs): (Channels, Pairs<L>), is_coarser: bool, at: usize) {
    if is_coarser {
        let finer = each!(k in 2 => l.load_i(&cells.filtered[k][at..]).halves());
        pairs = between_levels::<L>(finer, pairs, l.load_i(&cells.levels[at..]) & ((1 << WEIGHT_BITS) - 1));
    }
    for k in usize::from(channels == Channels::Alpha)..2 {
        pairs[k].joined().store(&mut cells.filtered[k][at..]);
    }
}

#[inline(always)]
fn write<L: Lanes>(l: L, cells: &Cells, len: usize, TexelRows { rows, channels, modulates }: TexelRows) {
    let end = len.min(BATCH).next_multiple_of(L::N);
    let [first, second, third, alpha] = rows;
    macro_rules! write {
        ($($pair:literal, $half:literal => $row:ident);+) => {{
            $(let $row = &mut $row[..end];)+
            let channel = inlined(#[inline(always)] |pair: usize, half: usize, at: usize| {
                l.load_i(&cells.filtered[pair][at..]).halves().split()[half].float() * (1.0 / ONE as f32)
            });
            if modulates {
                for at in l.steps::<BATCH>(end) {
                    $((channel($pair, $half, at) * l.load(&$row[at..at + L::N])).store(&mut $row[at..at + L::N]);)+
                }
            } else {
                for at in l.steps::<BATCH>(end) {
                    $(channel($pair, $half, at).store(&mut $row[at..at + L::N]);)+
                }
            }
        }};
    }
    match channels {
        Channels::Color => write!(0, 0 => first; 1, 0 => second; 0, 1 => third),
        Channels::Alpha => write!(1, 0 => alpha),
        Channels::All => write!(0, 0 => first; 1, 0 => second; 0, 1 => third; 1, 1 => alpha),
    }
}
