//! Rasterizes silhouettes into the frame's importance map, conservatively, where an engine's depths do not hide them.

use crate::description::rect::Area;
use crate::geometry::{CellBits, CellLimits, CellMap, Flags, Record};
use crate::simd::{FastMinMax, each, set_bits};
use crate::support::workers::Lock;

const STRIPES: usize = if cfg!(feature = "threads") { 64 } else { 1 };
/// The pixels of each quarter of a cell.
const QUARTERS: [CellBits; 4] = [0x0F0F_0F0F, 0xF0F0_F0F0, 0x0F0F_0F0F << 32, 0xF0F0_F0F0 << 32];

/// Many workers share one. The map is behind a lock for each stripe of cells.
pub(super) struct Outliner<'a> {
    limits: CellMap<'a, CellLimits>,
    stripes: [Lock<&'a mut [CellBits]>; STRIPES],
    /// The logarithm of a stripe's length.
    shift: u32,
    /// It leaves the cells alone that this does not touch.
    pub area: Area,
}

impl<'a> Outliner<'a> {
    pub fn new(limits: CellMap<'a, CellLimits>, bits: &'a mut [CellBits], area: Area) -> Self {
        let len = bits.len().div_ceil(STRIPES).next_power_of_two();
        let mut stripes = bits.chunks_mut(len);
        let stripes = core::array::from_fn(|_| Lock::new(stripes.next().unwrap_or_default()));
        Self { limits, stripes, shift: len.ilog2(), area }
    }

    pub fn mark_silhouettes(&self, record: &Record) {
        for edge in set_bits(record.flags().only(Flags::SILHOUETTES).0 as u32) {
            let ends = [edge, (edge + 1) % 3];
            let places = each!(end in 2 => each!(axis in 2 => record.corner(ends[end])[axis].0));
            let major = usize::from(places[0][0].abs_diff(places[1][0]) < places[0][1].abs_diff(places[1][1]));
            let first = usize::from(places[1][major] < places[0][major]);
            self.mark_edge(
                major,
                [places[first], places[1 - first]],
                each!(end in 2 => record.depth(ends[end ^ first])),
            );
        }
    }

    /// The edge runs up the axis `major` at least as fast as it moves along the other. So in each span of eight pixels
    /// along that axis it lies in two cells at most. Its ends are in 1/256 pixel.
    #[inline(always)]
    fn mark_edge(&self, major: usize, [from, to]: [[i32; 2]; 2], depths: [f32; 2]) {
        let minor = 1 - major;
        let cells = [[self.area.left, self.area.right], [self.area.top, self.area.bottom]]
            .map(|[start, end]| start >> 3..(end + 7) >> 3);
        let per_length = 1.0 / (to[major] - from[major]).max(1) as f32;
        let slope = ((to[minor] - from[minor]) as f32 * per_length * (1 << 24) as f32) as i64;
        let depth_slope = (depths[1] - depths[0]) * per_length;
        let distance_to = |pixel: i32| (pixel << 8).max(from[major]).min(to[major]) - from[major];
        // The pixel along the other axis, where the edge enters this one along the major.
        let across_at = |pixel: i32| (from[minor] + ((i64::from(distance_to(pixel)) * slope) >> 24) as i32) >> 8;

        for span in (from[major] >> 11).max(cells[major].start)..((to[major] >> 11) + 1).min(cells[major].end) {
            let pixels = (8 * span).max(from[major] >> 8)..(8 * span + 8).min((to[major] >> 8) + 1);
            let ends = [pixels.start, pixels.end];
            let rises = each!(end in 2 => distance_to(ends[end]) as f32 * depth_slope);
            let nearest = depths[0] + rises[0].fast_min(rises[1]);
            let first_cell = across_at(ends[0]).min(across_at(ends[1])) >> 3;
            let indices = each!(nth in 2 => {
                let across = first_cell + nth as i32;
                let [column, row] = if major == 0 { [span, across] } else { [across, span] };
                cells[minor].contains(&across).then(|| row as usize * self.limits.columns + column as usize)
            });
            let shown = each!(nth in 2 => indices[nth].map_or(0, |index| self.shown(index, nearest)));
            if shown == [0; 2] {
                continue;
            }
            // A byte for each pixel along the major axis.
            let mut touched = [0; 2];
            let mut entered = 1u32 << (across_at(ends[0]) - 8 * first_cell);
            for along in pixels {
                let left = 1u32 << (across_at(along + 1) - 8 * first_cell);
                let bits = core::mem::replace(&mut entered, left) | left;
                touched = each!(nth in 2 => touched[nth] | u64::from(bits >> (8 * nth) & 255) << (8 * (along & 7)));
            }
            for nth in 0..2 {
                let bits = shown[nth] & if major == 0 { transposed(touched[nth]) } else { touched[nth] };
                if let Some(index) = indices[nth].filter(|_| bits != 0) {
                    self.stripes[index >> self.shift].lock()[index & ((1 << self.shift) - 1)] |= bits;
                }
            }
        }
    }

    /// The pixels of a cell in which what starts at this depth may show.
    #[inline(always)]
    fn shown(&self, cell: usize, nearest: f32) -> CellBits {
        let limits = self.limits.cells[cell];
        (0..4)
            .fold(0, |shown, quarter| shown | QUARTERS[quarter] & u64::from(nearest <= limits[quarter]).wrapping_neg())
    }
}

/// Rows become columns: it swaps the corners of squares of 2, then of 4, then of 8.
#[inline(always)]
fn transposed(mut bits: CellBits) -> CellBits {
    for (distance, corners) in [(7, 0x00AA_00AA_00AA_00AA), (14, 0x0000_CCCC_0000_CCCC), (28, 0x0000_0000_F0F0_F0F0)] {
        let differences = (bits ^ bits >> distance) & corners;
        bits ^= differences | differences << distance;
    }
    bits
}
