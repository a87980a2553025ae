//! Boxes around clusters of triangles: built once, and tested against a region each frame.

use super::Screen;
use super::streams::{fetch, read_indices};
use crate::description::error::{Error, ErrorKind};
use crate::description::matrix::Matrix;
use crate::description::mesh::{CLUSTER, Mesh};
use crate::description::rect::Area;
use crate::simd::{BATCH, Level, Row, Simd};
use crate::support::float_state::with_default_float_state;
use crate::support::subpixel::Subpixel;

/// The least and the greatest x, y and z.
pub(super) type Bounds = [[f32; 3]; 2];

pub(super) const ENDLESS: Bounds = [[f32::NEG_INFINITY; 3], [f32::INFINITY; 3]];

impl Mesh<'_> {
    /// Writes [`Mesh::bounds`] to the first [`Mesh::bounds_bytes`] of `bounds`.
    pub fn build_bounds(&self, bounds: &mut [u8]) -> Result<(), Error> {
        Self { bounds: None, ..*self }.validate()?;
        ErrorKind::BufferTooSmall.unless_fits(bounds.len(), self.bounds_bytes())?;
        with_default_float_state(|| self.write_bounds(bounds))
    }

    fn write_bounds(&self, bounds: &mut [u8]) -> Result<(), Error> {
        let level = Level::new(Simd::Auto);
        let (mut corners, mut positions): ([Row<i32>; 3], [Row; 4]) = bytemuck::Zeroable::zeroed();
        for (cluster, bytes) in bounds[..self.bounds_bytes()].chunks_exact_mut(size_of::<Bounds>()).enumerate() {
            let [mut most, mut least] = ENDLESS;
            let end = self.triangle_count().min((cluster + 1) * CLUSTER);
            for first in (cluster * CLUSTER..end).step_by(BATCH) {
                let len = BATCH.min(end - first);
                ErrorKind::IndexOutOfRange.unless(read_indices(self, first, len, &mut corners))?;
                for indices in &corners {
                    fetch(level, &self.positions, indices, len, &mut positions);
                    for vertex in 0..len {
                        let point = [0, 1, 2].map(|axis| positions[axis][vertex]);
                        let is_plain = point.iter().all(|value| value.is_finite()) && positions[3][vertex] == 1.0;
                        let [low, high] = if is_plain { [point; 2] } else { ENDLESS };
                        least = [0, 1, 2].map(|axis| least[axis].min(low[axis]));
                        most = [0, 1, 2].map(|axis| most[axis].max(high[axis]));
                    }
                }
            }
            bytes.copy_from_slice(bytemuck::bytes_of(&[least, most]));
        }
        Ok(())
    }
}

#[inline(always)]
pub(super) fn box_of(all_bounds: &[u8], cluster: usize) -> Bounds {
    bytemuck::cast(all_bounds.as_chunks::<{ size_of::<Bounds>() }>().0[cluster])
}

/// The six planes, in object space, around what an area of the target shows.
pub(super) struct Frustum {
    planes: [[f32; 4]; 6],
    /// For each term of a plane, more than rounding can move it.
    slack: [f32; 4],
}

impl Frustum {
    pub fn new(screen: &Screen, area: Area, object_to_clip: &Matrix) -> Self {
        let row = |row: usize| [0, 4, 8, 12].map(|column| object_to_clip[column + row]);
        let w = row(3);
        let area = area.grown(1);
        let between = |axis: usize, from: i32, to: i32| {
            let [a, b] = [from, to]
                .map(|pixel| (Subpixel::start_of(pixel).0 - screen.centre[axis].0) as f32 / screen.scale[axis]);
            [a.min(b), a.max(b)]
        };
        let ranges = [between(0, area.left, area.right), between(1, area.top, area.bottom), [screen.least_z, 1.0]];
        let mut frustum = Self { planes: [[0.0; 4]; 6], slack: w.map(|term| term.abs() * 4e-6) };
        for (axis, [least, most]) in ranges.into_iter().enumerate() {
            for (term, value) in row(axis).into_iter().enumerate() {
                frustum.planes[2 * axis][term] = value - least * w[term];
                frustum.planes[2 * axis + 1][term] = most * w[term] - value;
                frustum.slack[term] += value.abs() * 2e-6;
            }
        }
        frustum
    }

    pub fn misses(&self, all_bounds: &[u8], cluster: usize) -> bool {
        let [least, most] = box_of(all_bounds, cluster);
        let slack =
            (0..3).fold(self.slack[3], |sum, axis| sum + self.slack[axis] * (least[axis].abs() + most[axis].abs()));
        self.planes.iter().any(|plane| {
            let furthest_in = |axis: usize| plane[axis] * if plane[axis] < 0.0 { least[axis] } else { most[axis] };
            furthest_in(0) + furthest_in(1) + furthest_in(2) + plane[3] + slack < 0.0
        })
    }
}
