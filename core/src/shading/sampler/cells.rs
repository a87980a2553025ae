//! Finds and reads the four texels around each place of a batch, for textures of four bytes a texel. The texels and
//! their weights are those of [`Sampler::cell`] and [`Sampler::taps`].
//!
//! One vector's steps are a chain of 200 cycles, and longer than a CPU looks ahead. In short loops the vectors overlap.

use bytemuck::{Pod, Zeroable};

use super::Coordinates;
use super::address::{
    Sampler, WEIGHT_BITS, between_texels, half_logarithm, mip_levels, squared_footprint, weight_of, wrapped,
};
use crate::description::texture::{Filter, Wrap};
use crate::simd::{BATCH, Floats, Ints, Lanes, Mask, Row, Vector, each, gather_batch, prefetch, set_bits};
use crate::support::block::COLUMNS;

/// What one step leaves for the next.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::shading) struct Cells {
    /// From 0 to 1.
    places: [Row; 2],
    /// The level, above the weight of the next.
    pub(super) levels: Row<i32>,
    /// The bytes from each cell's left texels to its right ones: 4, except at a side of the texture.
    to_right: Row<i32>,
    /// In reading order.
    pub(super) texels: [Row<i32>; 4],
    /// Of the second column, and of the second row.
    pub(super) weights: [Row<i32>; 2],
    /// Room for the caller.
    pub(super) filtered: [Row<i32>; 2],
}

/// What the lookups of a batch have in common.
#[derive(Clone, Copy)]
pub(super) struct Levels {
    /// The finer level of all, if it is the same.
    shared: Option<i32>,
    /// Whether any reads a second.
    pub are_blended: bool,
}

impl Levels {
    const FINEST: Self = Self { shared: Some(0), are_blended: false };
}

/// The offsets of each cell's top left and bottom left texel.
type Offsets = [[i32; BATCH]; 2];

/// A mip level for each lane.
#[derive(Clone, Copy)]
struct LevelSizes<L: Lanes> {
    size: [L::I; 2],
    start: L::I,
    row_bytes: L::I,
}

impl Cells {
    #[inline(always)]
    pub(super) fn look_up<L: Lanes>(
        &mut self,
        l: L,
        sampler: &Sampler,
        mip: Filter,
        uv: Coordinates,
        len: usize,
    ) -> Levels {
        let end = len.min(BATCH).next_multiple_of(L::N);
        for ((places, given), wrap) in self.places.iter_mut().zip(uv[0]).zip(sampler.wrap) {
            let vectors = places.chunks_exact_mut(L::N).zip(given[..end].chunks_exact(L::N));
            macro_rules! wrap_all {
                ($wrap:expr) => {
                    for (place, given) in vectors {
                        wrapped(l, l.load(given), $wrap).store(place);
                    }
                };
            }
            match wrap {
                Wrap::Clamp => wrap_all!(Wrap::Clamp),
                Wrap::Repeat => wrap_all!(Wrap::Repeat),
                Wrap::Mirror => wrap_all!(Wrap::Mirror),
            }
        }
        let count = sampler.texture.levels;
        if count == 1 {
            return Levels::FINEST;
        }
        let size = sampler.size();
        let [[u_dx, v_dx], [u_dy, v_dy]] =
            each!(k in 2 => each!(axis in 2 => uv[1 + k][axis][..end].chunks_exact(L::N)));
        let derivatives = u_dx.zip(v_dx).zip(u_dy.zip(v_dy));
        let mut widest = l.f(0.0);
        for (squares, ((u_dx, v_dx), (u_dy, v_dy))) in self.levels.chunks_exact_mut(L::N).zip(derivatives) {
            let squared = squared_footprint(l, size, [[l.load(u_dx), l.load(v_dx)], [l.load(u_dy), l.load(v_dy)]]);
            squared.bits().store(squares);
            widest = widest.max(squared);
        }
        if l.f(1.0).less_than(widest).bits() == 0 {
            self.levels.fill(0);
            return Levels::FINEST;
        }
        let mut in_any = l.i(0);
        let mut in_all = l.i(-1);
        for levels in self.levels[..end].chunks_exact_mut(L::N) {
            let detail = half_logarithm(l, l.load_i(levels).as_floats());
            let [level, to_coarser] = mip_levels(l, detail, count, mip);
            let both = level << WEIGHT_BITS | to_coarser;
            both.store(levels);
            in_any = in_any | both;
            in_all = in_all & both;
        }
        let first = self.levels[0] >> WEIGHT_BITS;
        let differences = (in_any >> WEIGHT_BITS ^ l.i(first)) | (in_all >> WEIGHT_BITS ^ l.i(first));
        Levels {
            shared: (!any(l, differences)).then_some(first),
            are_blended: any(l, in_any & ((1 << WEIGHT_BITS) - 1)),
        }
    }

    /// From each lookup's own level, or the next. Returns whether any weight is not 0. If none is, and `may_skip`, only
    /// the first texels are read.
    #[inline(always)]
    pub(super) fn read<L: Lanes>(
        &mut self,
        l: L,
        sampler: &Sampler,
        (levels, is_coarser): (Levels, bool),
        len: usize,
        may_skip: bool,
    ) -> bool {
        let image = &sampler.texture.image;
        let last_level = sampler.texture.levels as i32 - 1;
        let full_size = each!(axis in 2 => image.size()[axis] as i32);
        let offsets = &mut [[0; BATCH]; 2];
        let (has_weights, apart) = if let Some(level) = levels.shared {
            let level = (level + i32::from(is_coarser)).min(last_level);
            let size = each!(axis in 2 => (full_size[axis] >> (level & 31)).max(1));
            let row_bytes = if last_level == 0 { image.stride as i32 } else { 4 * size[0] };
            let start = sampler.starts[level as usize % sampler.starts.len()];
            let extent =
                LevelSizes { size: each!(axis in 2 => l.i(size[axis])), start: l.i(start), row_bytes: l.i(row_bytes) };
            self.locate(
                l,
                sampler.wrap,
                len,
                offsets,
                #[inline(always)]
                |_| extent,
            )
        } else {
            self.locate(
                l,
                sampler.wrap,
                len,
                offsets,
                #[inline(always)]
                |levels| {
                    let level = ((levels >> WEIGHT_BITS) + i32::from(is_coarser)).min(l.i(last_level));
                    let size = each!(axis in 2 => l.i(full_size[axis]).shift_right(level).max(l.i(1)));
                    LevelSizes { size, start: sampler.start_of(l, level), row_bytes: size[0] << 2 }
                },
            )
        };
        self.fetch(l, image.bytes, offsets, len, (has_weights || !may_skip).then_some(apart));
        has_weights
    }

    /// Whether all the texels that were read, with weights, are white but for their alpha, as in fonts and masks.
    #[inline(always)]
    pub(super) fn are_white<L: Lanes>(&self, l: L, len: usize) -> bool {
        const WHITE: i32 = 0xFF_FFFF;
        if self.texels[0][0] & WHITE != WHITE {
            return false;
        }
        let mut in_all = l.i(WHITE);
        for at in l.steps::<BATCH>(len) {
            let [a, b, c, d] = each!(tap in 4 => l.load_i(&self.texels[tap][at..]));
            in_all = in_all & (a & b) & (c & d);
        }
        !any(l, in_all ^ l.i(WHITE))
    }

    /// Returns whether any weight is not 0, and a bit for each cell whose columns do not lie side by side.
    #[inline(always)]
    fn locate<L: Lanes>(
        &mut self,
        l: L,
        wrap: [Wrap; 2],
        len: usize,
        offsets: &mut Offsets,
        extent_of: impl Fn(L::I) -> LevelSizes<L>,
    ) -> (bool, u64) {
        let repeats = each!(axis in 2 => l.i(if wrap[axis] == Wrap::Repeat { -1 } else { 0 }));
        let mut all_weights = l.i(0);
        let mut apart = 0;
        for at in l.steps::<BATCH>(len) {
            let LevelSizes { size, start, row_bytes } = extent_of(l.load_i(&self.levels[at..]));
            let [(column, is_at_side, width), (row, is_at_end, height)] = each!(axis in 2 => {
                let place = between_texels::<L>(l.load(&self.places[axis][at..]), size[axis]);
                let weight = weight_of::<L>(place);
                weight.store(&mut self.weights[axis][at..]);
                all_weights = all_weights | weight;
                // A texel one outside the level stands for the one that lies this far from it.
                let period = (size[axis] - 1 & repeats[axis]) + 1;
                let first = place >> WEIGHT_BITS;
                let is_before = first >> 31;
                let is_at_border = is_before | (size[axis] - 2 - first) >> 31;
                (first + (is_before & period), is_at_border, period)
            });
            let top = start + row * row_bytes + (column << 2);
            top.store(&mut offsets[0][at..]);
            (top + row_bytes - (is_at_end & height * row_bytes)).store(&mut offsets[1][at..]);
            (l.i(4) - (is_at_side & width << 2)).store(&mut self.to_right[at..]);
            apart |= u64::from(is_at_side.less_than(l.i(0)).bits()) << at;
        }
        (any(l, all_weights), apart)
    }

    /// Only the first texels, unless it is told which cells are `apart`.
    #[inline(always)]
    fn fetch<L: Lanes>(&mut self, l: L, bytes: &[u8], offsets: &Offsets, len: usize, apart: Option<u64>) {
        let Some(mut apart) = apart else {
            prefetch_next_tile(bytes, &offsets[0][..len.min(BATCH)]);
            let is_read = gather_batch::<L, 4>(
                l,
                bytes,
                &offsets[0],
                len,
                #[inline(always)]
                |at, [texels, ..]| texels.store(&mut self.texels[0][at..]),
            );
            return debug_assert!(is_read, "a texel lies outside its texture");
        };
        for (texels, offsets) in self.texels.as_chunks_mut::<2>().0.iter_mut().zip(offsets) {
            let is_read = gather_batch::<L, 8>(
                l,
                bytes,
                offsets,
                len,
                #[inline(always)]
                |at, [left, right, ..]| {
                    left.store(&mut texels[0][at..]);
                    right.store(&mut texels[1][at..]);
                },
            );
            // Nothing follows the very last texel.
            apart = if is_read { apart } else { u64::MAX };
        }
        let texel = |offset: i32| {
            bytes.get(offset as usize..).and_then(<[u8]>::first_chunk).map_or(0, |texel| i32::from_le_bytes(*texel))
        };
        for cell in set_bits(apart).take_while(|&cell| cell < len.min(BATCH)) {
            for row in 0..2 {
                self.texels[2 * row][cell] = texel(offsets[row][cell]);
                self.texels[2 * row + 1][cell] = texel(offsets[row][cell].wrapping_add(self.to_right[cell]));
            }
        }
    }
}

/// A large picture that maps texel for pixel is read once, from memory. Asks for the texels that the tile to the right
/// will take: one for each row of a block.
#[inline(always)]
fn prefetch_next_tile(bytes: &[u8], offsets: &[i32]) {
    const CACHED_BYTES: usize = 1 << 19;
    const TILE_BYTES: usize = 4 * 4 * COLUMNS;
    if bytes.len() > CACHED_BYTES {
        for row in offsets.as_chunks::<4>().0 {
            prefetch(bytes.as_ptr().wrapping_add((row[0] as usize).wrapping_add(TILE_BYTES)));
        }
    }
}

/// Of values that are not negative.
#[inline(always)]
fn any<L: Lanes>(l: L, values: L::I) -> bool {
    l.i(0).less_than(values).bits() != 0
}
