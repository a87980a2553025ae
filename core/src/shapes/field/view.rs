//! Between grid space and the target's pixels, in `f64`.

use super::{Cell, Point};
use crate::geometry::Scene;
use crate::support::objects::Object;

type Rows = [[f64; 4]; 4];

pub(super) struct View {
    /// To x and y in pixels and the core's depth, each times w, and w.
    to_screen: Rows,
    from_screen: Rows,
    /// Of the near and the far plane.
    pub depths: [f64; 2],
}

/// `origin + t · direction`, from the near plane at 0 to the far one at `end`.
#[derive(Clone, Copy)]
pub(super) struct Ray {
    pub origin: Point,
    pub direction: Point,
    pub end: f64,
}

impl Ray {
    #[inline]
    pub fn at(&self, t: f64) -> Point {
        [0, 1, 2].map(|axis| self.origin[axis] + t * self.direction[axis])
    }
}

impl View {
    /// `None` if the transform flattens the field, or is not finite.
    pub fn new(scene: &Scene, object: &Object, patches: Cell) -> Option<Self> {
        let to_clip = scene.object_to_clip(object);
        let screen = scene.screen_of(object.draw);
        let per_unit = [patches[0] as f64, 1.0, patches[1] as f64, 1.0];
        let row = |row: usize| [0, 1, 2, 3].map(|column| f64::from(to_clip[4 * column + row]) / per_unit[column]);
        let w = row(3);
        let [x, y] = [0, 1].map(|axis| {
            let scale = f64::from(screen.scale[axis]) / 256.0;
            let centre = f64::from(screen.centre[axis].in_pixels());
            [0, 1, 2, 3].map(|column| row(axis)[column] * scale + w[column] * centre)
        });
        let to_screen = [x, y, row(2).map(|value| value * f64::from(screen.depth_sign)), w];
        Some(Self { to_screen, from_screen: inverse(to_screen)?, depths: [screen.near, screen.far].map(f64::from) })
    }

    /// Through a point of the target, in pixels.
    #[inline]
    pub fn ray(&self, [x, y]: [f64; 2]) -> Ray {
        let [near, far] =
            self.depths.map(|depth| self.from_screen.map(|row| row[0] * x + row[1] * y + (row[2] * depth + row[3])));
        let inverse_w = 1.0 / near[3];
        let origin = [0, 1, 2].map(|axis| near[axis] * inverse_w);
        let end = if far[3] > 0.0 { 1.0 / far[3] } else { f64::INFINITY };
        Ray { origin, direction: [0, 1, 2].map(|axis| far[axis] - origin[axis] * far[3]), end }
    }

    /// x and y in pixels, and depth. `None` behind the eye.
    #[inline]
    pub fn project(&self, [x, y, z]: Point) -> Option<Point> {
        let [x, y, depth, w] = self.to_screen.map(|row| row[0] * x + row[1] * y + (row[2] * z + row[3]));
        (w > 0.0).then(|| [x, y, depth].map(|value| value * (1.0 / w)))
    }

    /// The way that points near `pixel` move in the picture as they rise.
    pub fn up(&self, pixel: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| self.to_screen[axis][1] - pixel[axis] * self.to_screen[3][1])
    }

    /// The depth for each pixel to the right and down, of the plane through `point` with this `normal`.
    #[inline]
    pub fn depth_slopes(&self, point: Point, normal: Point) -> [f64; 2] {
        let plane = [normal[0], normal[1], normal[2], -(0..3).map(|axis| normal[axis] * point[axis]).sum::<f64>()];
        let [a, b, c] =
            [0, 1, 2].map(|column| (0..4).map(|row| plane[row] * self.from_screen[row][column]).sum::<f64>());
        [-a / c, -b / c]
    }
}

/// Gauss and Jordan's, with partial pivoting.
fn inverse(mut rows: Rows) -> Option<Rows> {
    let mut inverse: Rows =
        core::array::from_fn(|row| core::array::from_fn(|column| f64::from(u8::from(row == column))));
    for column in 0..4 {
        let pivot = (column..4).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()))?;
        rows.swap(column, pivot);
        inverse.swap(column, pivot);
        let scale = 1.0 / rows[column][column];
        let [own, own_inverse] = [rows[column], inverse[column]].map(|row| row.map(|value| value * scale));
        for row in 0..4 {
            let factor = rows[row][column];
            rows[row] = [0, 1, 2, 3].map(|n| rows[row][n] - factor * own[n]);
            inverse[row] = [0, 1, 2, 3].map(|n| inverse[row][n] - factor * own_inverse[n]);
        }
        rows[column] = own;
        inverse[column] = own_inverse;
    }
    inverse.as_flattened().iter().all(|value| value.is_finite()).then_some(inverse)
}
