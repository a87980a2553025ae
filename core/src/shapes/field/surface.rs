//! The attributes of a field where fragments of known patches are shaded.

use super::patch::{BilinearPatches, normal};
use super::tables::Tables;
use super::view::View;
use crate::geometry::Scene;
use crate::simd::{Floats, Ints, Lanes, Mask, Vector, each};
use crate::support::algebra::dot;
use crate::support::objects::{Id, Object};

/// How many patches from the middle of its own a fragment may be shaded: its ray went through another part of the
/// pixel.
const STRAY: f32 = 2.0;

pub(crate) struct FieldSurface<'a> {
    tables: Tables<'a>,
    view: View,
    first_id: Id,
}

/// In object space.
pub(crate) struct SurfacePoints<L: Lanes> {
    pub position: [L::F; 3],
    /// Smooth across patches, and on the side that is seen.
    pub normal: [L::F; 3],
    /// Of x and z, for a pixel to the right and down.
    pub derivatives: [[L::F; 2]; 2],
}

impl<'a> FieldSurface<'a> {
    pub fn new(scene: &Scene, object: &Object<'a>) -> Option<Self> {
        let tables = Tables::new(object.draw.height_field()?);
        Some(Self { view: View::new(scene, object, &tables)?, tables, first_id: Id::front(object.first) })
    }

    /// Where the rays through `pixel` meet the patches of `ids`, or come nearest to them.
    #[inline(always)]
    pub fn at<L: Lanes>(&self, l: L, ids: L::I, pixel: [L::F; 2]) -> SurfacePoints<L> {
        let Self { tables, view, .. } = self;
        let zero = l.f(0.0);
        let size = each!(axis in 2 => tables.patches[axis] as i32);
        let is_from_above = (ids - self.first_id.0 & 1).equals(l.i(0));
        let patches = BilinearPatches::new(l, tables, view, self.cell_of(l, ids));
        let rays = view.rays(l, each!(axis in 2 => pixel[axis] - view.centre[axis]));
        let [x, z] = each!(axis in 2 => patches.corner[axis] + 0.5);
        let (y, middle_slopes) = patches.under([x, zero, z]);
        let to_middle = each!(axis in 3 => [x, y, z][axis] - rays.origin[axis]);
        let abreast = dot::<L>(to_middle, rays.direction) / dot::<L>(rays.direction, rays.direction);
        let clearance = patches.clearance(rays.at(abreast), rays.direction);
        let [down, up] = clearance.crossings(l);
        let further = clearance.discriminant().less_than(zero).select(clearance.turn(), is_from_above.select(down, up));
        let met = rays.at(abreast + further);
        let place = each!(axis in 2 => {
            let [first, last] = each!(end in 2 => l.f((end as i32 * size[axis] - view.anchor[axis]) as f32));
            met[2 * axis].clamp([x, z][axis] - STRAY, [x, z][axis] + STRAY).clamp(first, last)
        });

        let cell = each!(axis in 2 => (place[axis].floor().truncate() + view.anchor[axis]).min(l.i(size[axis] - 1)));
        let corners = each!(row in 2 => tables.height_pairs(l, [cell[0], cell[1] + row as i32]));
        let patches = BilinearPatches::<L>::of_heights(view, cell, corners);
        let point = [place[0], patches.under([place[0], zero, place[1]]).0, place[1]];
        let slopes = self.smooth_slopes(l, cell, corners, each!(axis in 2 => place[axis] - patches.corner[axis]));
        let side = is_from_above.select(l.f(1.0), l.f(-1.0));
        let moves = view.along_plane(l, &rays, (point, view.project::<L>(point)[3]), normal(l, middle_slopes));
        let [u, v] = each!(axis in 2 => (place[axis] + view.anchor[axis] as f32) / l.f(size[axis] as f32));
        SurfacePoints {
            position: [u, point[1] + view.base, v],
            normal: [slopes[0] * side * -size[0] as f32, side, slopes[1] * side * -size[1] as f32],
            derivatives: each!(k in 2 => each!(axis in 2 => {
                (moves[k].0[2 * axis] * (1.0 / size[axis] as f32)).clamp(l.f(-1.0), l.f(1.0))
            })),
        }
    }

    /// The column and row of each id's patch.
    #[inline(always)]
    fn cell_of<L: Lanes>(&self, l: L, ids: L::I) -> [L::I; 2] {
        let columns = self.tables.patches[0] as i32;
        let index = ids - self.first_id.0 >> 1;
        // The estimate is off by one row at most.
        let row = (index.float() * (1.0 / columns as f32)).truncate();
        let column = index - row * columns;
        let row = column.less_than(l.i(0)).select(row - 1, column.less_than(l.i(columns)).select(row, row + 1));
        [index - row * columns, row]
    }

    /// Central differences at a patch's corners, blended bilinearly. At the border they are one-sided.
    #[inline(always)]
    fn smooth_slopes<L: Lanes>(&self, l: L, cell: [L::I; 2], corners: [[L::F; 2]; 2], within: [L::F; 2]) -> [L::F; 2] {
        let tables = &self.tables;
        let [x, z] = cell;
        let before = each!(axis in 2 => (cell[axis] - 1).max(l.i(0)));
        let after = each!(axis in 2 => (cell[axis] + 1).min(l.i(tables.patches[axis] as i32 - 1)));
        let left = each!(row in 2 => tables.height_pairs(l, [before[0], z + row as i32])[0]);
        let right = each!(row in 2 => tables.height_pairs(l, [after[0], z + row as i32])[1]);
        let above = tables.height_pairs(l, [x, before[1]]);
        let below = tables.height_pairs(l, [x, after[1] + 1]);
        // For each axis, two lines of four heights along it.
        let lines = [
            each!(row in 2 => [left[row], corners[row][0], corners[row][1], right[row]]),
            each!(column in 2 => [above[column], corners[0][column], corners[1][column], below[column]]),
        ];
        each!(axis in 2 => {
            let per_step = each!(end in 2 => [before, after][end][axis].equals(cell[axis]).select(l.f(1.0), l.f(0.5)));
            let [first, second] = each!(line in 2 => {
                let heights = lines[axis][line];
                let [start, end] = each!(end in 2 => (heights[end + 2] - heights[end]) * per_step[end]);
                start + (end - start) * within[axis]
            });
            first + (second - first) * within[1 - axis]
        })
    }
}
