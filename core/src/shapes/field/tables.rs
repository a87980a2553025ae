//! A height field's tables, all little-endian:
//!
//! - the least and the greatest height, as `f32`;
//! - the maximum mipmap (Tevs and others 2008): an `f32` for each patch, then for each 2x2 of those, and so on;
//! - for each patch and each of eight sectors of directions, a byte: the least height from there on, in 255ths of the
//!   range, rounded down. Bit 0 of a sector means towards -x, bit 1 towards -z, and bit 2 more along z than x.
//!   From there on means the patches that steps along that axis, and along the diagonal, lead to.

use super::Cell;
use crate::description::error::{Error, ErrorKind};
use crate::description::image::{Format, Image};
use crate::description::shape::{HeightField, TABLE_HEADER, maximum_levels};
use crate::simd::{Ints, Lanes, MAX_LANES, Vector, each, gather_bytes};
use crate::support::float_state::with_default_float_state;

impl HeightField<'_> {
    /// Writes [`HeightField::tables`] to the first [`HeightField::tables_bytes`] of `tables`. Every height must be finite.
    pub fn build_tables(heights: Image<&[u8]>, tables: &mut [u8]) -> Result<(), Error> {
        with_default_float_state(|| Self::write_tables(heights, tables))
    }

    fn write_tables(heights: Image<&[u8]>, tables: &mut [u8]) -> Result<(), Error> {
        Self::validate_heights(&heights)?;
        let len = Self::tables_bytes(heights.width, heights.height);
        ErrorKind::BufferTooSmall.unless_fits(tables.len(), len)?;
        let all = (0..heights.height as usize)
            .flat_map(|z| (0..heights.width as usize).map(move |x| height(&heights, [x, z])));
        ErrorKind::HeightNotFinite.unless(all.clone().all(f32::is_finite))?;
        let range =
            all.fold([f32::INFINITY, f32::NEG_INFINITY], |[least, most], height| [least.min(height), most.max(height)]);

        let patches = HeightField::new(heights, &[]).patches();
        let (header, rest) = tables[..len].split_at_mut(TABLE_HEADER);
        let (maxima, sectors) = rest.split_at_mut(rest.len() - 8 * patches[0] * patches[1]);
        header.copy_from_slice(bytemuck::bytes_of(&range));
        build_maxima(&heights, patches, maxima.as_chunks_mut().0);
        (0..8).for_each(|sector| build_sector(&heights, patches, range, sector, sectors.as_chunks_mut().0));
        Ok(())
    }
}

fn build_maxima(heights: &Image<&[u8]>, patches: Cell, mut maxima: &mut [[u8; 4]]) {
    let mut finer: Option<(&[[u8; 4]], Cell)> = None;
    for size @ [columns, rows] in maximum_levels(patches) {
        let (level, rest) = maxima.split_at_mut(columns * rows);
        for (index, maximum) in level.iter_mut().enumerate() {
            let [x, z] = [index % columns, index / columns];
            let four = finer.map_or_else(
                || corner_heights(heights, [x, z]),
                |(finer, [columns, rows])| {
                    [0, 1, 2, 3].map(|n| {
                        f32::from_le_bytes(
                            finer[(2 * z + n / 2).min(rows - 1) * columns + (2 * x + n % 2).min(columns - 1)],
                        )
                    })
                },
            );
            *maximum = four.into_iter().fold(f32::NEG_INFINITY, f32::max).to_le_bytes();
        }
        finer = Some((&*level, size));
        maxima = rest;
    }
}

/// Sweeps against the sector's direction: a patch takes the least of its own and of the two that lie next ahead.
fn build_sector(
    heights: &Image<&[u8]>,
    patches: Cell,
    [least, most]: [f32; 2],
    sector: usize,
    sectors: &mut [[u8; 8]],
) {
    let place = |to_go: Cell| {
        [0, 1].map(|axis| if sector >> axis & 1 != 0 { to_go[axis] } else { patches[axis] - 1 - to_go[axis] })
    };
    let index = |[x, z]: Cell| z * patches[0] + x;
    for to_go in (0..patches[1]).flat_map(|z| (0..patches[0]).map(move |x| [x, z])) {
        let own = corner_heights(heights, place(to_go)).into_iter().fold(f32::INFINITY, f32::min);
        let ahead = [if sector & 4 != 0 { [0, 1] } else { [1, 0] }, [1, 1]].into_iter().filter_map(|step| {
            Some(sectors[index(place([to_go[0].checked_sub(step[0])?, to_go[1].checked_sub(step[1])?]))][sector])
        });
        sectors[index(place(to_go))][sector] = ahead.fold(((own - least) / (most - least) * 255.0) as u8, u8::min);
    }
}

#[inline(always)]
pub(super) fn height(heights: &Image<&[u8]>, [x, z]: Cell) -> f32 {
    let row = &heights.bytes[heights.row_start(z)..];
    if heights.format == Format::Grey8 { f32::from(row[x]) / 255.0 } else { f32::from_le_bytes(row.as_chunks().0[x]) }
}

/// In reading order.
#[inline]
fn corner_heights(heights: &Image<&[u8]>, [x, z]: Cell) -> [f32; 4] {
    [height(heights, [x, z]), height(heights, [x + 1, z]), height(heights, [x, z + 1]), height(heights, [x + 1, z + 1])]
}

/// A validated field, opened for reading.
pub(super) struct Tables<'a> {
    pub heights: Image<&'a [u8]>,
    pub patches: Cell,
    /// The least and the greatest height.
    pub range: [f32; 2],
    pub top_level: usize,
    /// Where the first row of heights starts, and the step to the next, if all can be reached in 31 bits.
    rows: Option<[i32; 2]>,
    maxima: &'a [u8],
    sectors: &'a [[u8; 8]],
}

impl<'a> Tables<'a> {
    pub fn new(field: &HeightField<'a>) -> Self {
        let patches = field.patches();
        let heights = field.heights;
        let (header, rest) = field.tables.split_at(TABLE_HEADER);
        let (maxima, sectors) = rest.split_at(rest.len() - 8 * patches[0] * patches[1]);
        let [first, second] = [0, 1].map(|row| heights.row_start(row) as i32);
        Self {
            heights,
            patches,
            range: bytemuck::pod_read_unaligned(header),
            top_level: patches[0].max(patches[1]).next_power_of_two().ilog2() as usize,
            rows: i32::try_from(heights.bytes.len()).ok().map(|_| [first, second - first]),
            maxima,
            sectors: sectors.as_chunks().0,
        }
    }

    /// The index of a level's first node.
    pub fn level_start(&self, level: usize) -> usize {
        let side = |axis: usize, level: usize| (self.patches[axis] - 1 >> level) + 1;
        (0..level).map(|finer| side(0, finer) * side(1, finer)).sum()
    }

    /// The columns and rows of nodes in each lane's level.
    #[inline(always)]
    pub fn level_size<L: Lanes>(&self, l: L, level: L::I) -> [L::I; 2] {
        each!(axis in 2 => l.i(self.patches[axis] as i32 - 1).shift_right(level) + 1)
    }

    /// The greatest height in the nodes of these indices.
    #[inline(always)]
    pub fn maxima<L: Lanes>(&self, l: L, nodes: L::I) -> L::F {
        let found = gather_bytes::<L, 4>(l, self.maxima, nodes << 2);
        debug_assert!(found.is_some());
        if let Some([bits, ..]) = found { bits.as_floats() } else { l.f(0.0) }
    }

    /// The height at a column and row, and the one in the next column.
    #[inline(always)]
    pub fn height_pairs<L: Lanes>(&self, l: L, [x, z]: [L::I; 2]) -> [L::F; 2] {
        if let Some([first, step]) = self.rows {
            let row = z * step + first;
            if self.heights.format == Format::Grey8 {
                if let Some([both, ..]) = gather_bytes::<L, 2>(l, self.heights.bytes, row + x) {
                    return each!(k in 2 => (both >> (8 * k as u32) & 255).float() / l.f(255.0));
                }
            } else if let Some([left, right, ..]) = gather_bytes::<L, 8>(l, self.heights.bytes, row + (x << 2)) {
                return [left.as_floats(), right.as_floats()];
            }
        }
        let mut places = [[0; MAX_LANES]; 2];
        x.store(&mut places[0]);
        z.store(&mut places[1]);
        let pairs = self.distant_pairs(&places);
        each!(k in 2 => l.load(&pairs[k]))
    }

    /// For an image whose rows lie gigabytes apart.
    #[cold]
    fn distant_pairs(&self, [x, z]: &[[i32; MAX_LANES]; 2]) -> [[f32; MAX_LANES]; 2] {
        [0, 1].map(|k| core::array::from_fn(|lane| height(&self.heights, [x[lane] as usize + k, z[lane] as usize])))
    }

    /// No height is less, from a patch on in about the direction `[dx, dz]`.
    pub fn minimum_ahead(&self, [x, z]: Cell, [dx, dz]: [f32; 2]) -> f32 {
        let sector = usize::from(dx < 0.0) | usize::from(dz < 0.0) << 1 | usize::from(dz.abs() > dx.abs()) << 2;
        let [least, most] = self.range;
        least + (most - least) * f32::from(self.sectors[z * self.patches[0] + x][sector]) / 255.0
    }
}
