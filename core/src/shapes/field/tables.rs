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
use crate::description::texture::MAX_LEVELS;

impl HeightField<'_> {
    /// Writes [`HeightField::tables`] to the first [`HeightField::tables_bytes`] of `tables`. Every height must be finite.
    pub fn build_tables(heights: Image<&[u8]>, tables: &mut [u8]) -> Result<(), Error> {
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
pub(super) fn corner_heights(heights: &Image<&[u8]>, [x, z]: Cell) -> [f32; 4] {
    [height(heights, [x, z]), height(heights, [x + 1, z]), height(heights, [x, z + 1]), height(heights, [x + 1, z + 1])]
}

/// A validated field, opened for reading.
pub(super) struct Tables<'a> {
    pub heights: Image<&'a [u8]>,
    pub patches: Cell,
    /// The least and the greatest height.
    pub range: [f64; 2],
    pub top_level: usize,
    /// Where each level starts in `maxima`, and its columns.
    levels: [[usize; 2]; MAX_LEVELS + 1],
    maxima: &'a [[u8; 4]],
    sectors: &'a [[u8; 8]],
}

impl<'a> Tables<'a> {
    pub fn new(field: &HeightField<'a>) -> Self {
        let patches = field.patches();
        let (header, rest) = field.tables.split_at(TABLE_HEADER);
        let mut levels = [[0; 2]; MAX_LEVELS + 1];
        let mut top_level = 0;
        let mut len = 0;
        for (level, [columns, rows]) in maximum_levels(patches).enumerate() {
            levels[level] = [len, columns];
            top_level = level;
            len += columns * rows;
        }
        let (maxima, sectors) = rest.split_at(4 * len);
        let range = bytemuck::pod_read_unaligned::<[f32; 2]>(header).map(f64::from);
        Self {
            heights: field.heights,
            patches,
            range,
            top_level,
            levels,
            maxima: maxima.as_chunks().0,
            sectors: sectors.as_chunks().0,
        }
    }

    /// The greatest height in the node of `level` that holds a patch.
    #[inline]
    pub fn maximum(&self, level: usize, [x, z]: Cell) -> f64 {
        let [start, columns] = self.levels[level];
        f32::from_le_bytes(self.maxima[start + (z >> level) * columns + (x >> level)]).into()
    }

    /// No height is less, from a patch on in about the direction `[dx, dz]`.
    pub fn minimum_ahead(&self, [x, z]: Cell, [dx, dz]: [f64; 2]) -> f64 {
        let sector = usize::from(dx < 0.0) | usize::from(dz < 0.0) << 1 | usize::from(dz.abs() > dx.abs()) << 2;
        self.range[0]
            + (self.range[1] - self.range[0]) * f64::from(self.sectors[z * self.patches[0] + x][sector]) / 255.0
    }
}
