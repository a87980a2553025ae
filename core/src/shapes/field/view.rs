//! Between grid space and the target's pixels.
//!
//! All that cancels is worked out once, in `f64`. Rays then start at the field's nearest depth, and places count from
//! a corner of a patch close by, so `f32` is enough however far off the eye is and however large a patch appears.

use super::tables::Tables;
use crate::geometry::Scene;
use crate::simd::{Lanes, Mask, Vector, each};
use crate::support::algebra::dot;
use crate::support::objects::Object;

type MatrixRows = [[f64; 4]; 4];
/// A function of a place in the picture: its change for a pixel to the right and down, and its value at the centre.
type Affine = [f32; 3];

/// Places in the picture are in pixels from the viewport's centre.
pub(super) struct View {
    /// Of the viewport, in the target.
    pub centre: [f32; 2],
    /// The column and row of heights, and the height, that are zero in grid space.
    pub anchor: [i32; 2],
    pub base: f32,
    /// To x, y and depth, each times w, and w.
    to_screen: [[f32; 4]; 4],
    /// A ray's origin, homogeneous.
    origin: [Affine; 4],
    direction: [Affine; 3],
    /// For the near and the far plane: 1/w there, and how far on a ray meets it, times 1/w there and at its origin.
    clips: [(Affine, f32); 2],
    /// What `direction` was multiplied by, to be about 1 long.
    stride: f32,
    /// Of the near and the far plane.
    pub depths: [f32; 2],
}

/// `origin + t · direction`, through the points `pixel`.
#[derive(Clone, Copy)]
pub(super) struct Rays<L: Lanes> {
    pub pixel: [L::F; 2],
    pub origin: [L::F; 3],
    pub direction: [L::F; 3],
    /// Where they meet the near and the far plane.
    pub span: [L::F; 2],
}

impl<L: Lanes> Rays<L> {
    #[inline(always)]
    pub fn at(&self, t: L::F) -> [L::F; 3] {
        each!(axis in 3 => self.origin[axis] + t * self.direction[axis])
    }
}

impl View {
    /// `None` if the transform flattens the field, or is not finite.
    pub fn new(scene: &Scene, object: &Object, tables: &Tables) -> Option<Self> {
        let screen = scene.screen_of(object.draw);
        let to_clip = scene.object_to_clip(object);
        let size = [tables.patches[0] as f64, 1.0, tables.patches[1] as f64, 1.0];
        let scales = [screen.scale[0] / 256.0, screen.scale[1] / 256.0, screen.depth_sign, 1.0].map(f64::from);
        let mut to_screen: MatrixRows =
            each!(row in 4 => each!(column in 4 => f64::from(to_clip[4 * column + row]) / size[column] * scales[row]));
        let from_screen = inverse(to_screen)?;
        let [least, most] = tables.range.map(f64::from);
        let depths = [screen.near, screen.far].map(f64::from);
        let start = nearest_depth(&to_screen, [[0.0, size[0]], [least, most], [0.0, size[2]]]).max(depths[0]);

        let at_depth = |row: &[f64; 4], depth: f64| [row[0], row[1], row[2] * depth + row[3]];
        let central = each!(row in 4 => at_depth(&from_screen[row], start)[2]);
        let anchor = [0, 2].map(|axis| ((central[axis] / central[3]) as i32).clamp(0, size[axis] as i32));
        let base = (central[1] / central[3]).max(least).min(most) as f32;
        let shift = [anchor[0].into(), base.into(), anchor[1].into(), 0.0];
        for row in &mut to_screen {
            row[3] += row[0] * shift[0] + row[1] * shift[1] + row[2] * shift[2];
        }
        let from_screen =
            each!(row in 4 => each!(column in 4 => from_screen[row][column] - shift[row] * from_screen[3][column]));

        let origin = each!(row in 4 => at_depth(&from_screen[row], start));
        let direction = each!(axis in 3 => {
            each!(k in 3 => origin[3][k] * from_screen[axis][2] - origin[axis][k] * from_screen[3][2])
        });
        let stride = 1.0 / direction.iter().fold(0.0, |longest, row| row[2].abs().max(longest));
        let single = |values: [f64; 3]| each!(k in 3 => values[k] as f32);
        Some(Self {
            centre: screen.centre.map(|centre| centre.in_pixels()),
            anchor,
            base,
            to_screen: each!(row in 4 => each!(column in 4 => to_screen[row][column] as f32)),
            origin: each!(row in 4 => single(origin[row])),
            direction: each!(axis in 3 => each!(k in 3 => (direction[axis][k] * stride) as f32)),
            clips: depths.map(|depth| (single(at_depth(&from_screen[3], depth)), ((depth - start) / stride) as f32)),
            stride: stride as f32,
            depths: [screen.near, screen.far],
        })
    }

    #[inline(always)]
    pub fn rays<L: Lanes>(&self, l: L, pixel: [L::F; 2]) -> Rays<L> {
        let zero = l.f(0.0);
        let inverse_w = evaluate::<L>(self.origin[3], pixel);
        let w = l.f(1.0) / inverse_w;
        let [near, far] = each!(end in 2 => {
            let (plane, distance) = self.clips[end];
            let there = evaluate::<L>(plane, pixel);
            zero.less_than(there).select(w * distance / there, l.f([f32::MIN, f32::MAX][end]))
        });
        Rays {
            pixel,
            origin: each!(axis in 3 => evaluate::<L>(self.origin[axis], pixel) * w),
            direction: each!(axis in 3 => evaluate::<L>(self.direction[axis], pixel)),
            span: [near, zero.less_than(inverse_w).select(far, near)],
        }
    }

    /// x, y and depth, each times w, and w.
    #[inline(always)]
    pub fn project<L: Lanes>(&self, point: [L::F; 3]) -> [L::F; 4] {
        let moved = self.project_step::<L>(point);
        each!(row in 4 => moved[row] + self.to_screen[row][3])
    }

    /// How [`View::project`] changes with a step.
    #[inline(always)]
    pub fn project_step<L: Lanes>(&self, [x, y, z]: [L::F; 3]) -> [L::F; 4] {
        each!(row in 4 => x * self.to_screen[row][0] + y * self.to_screen[row][1] + z * self.to_screen[row][2])
    }

    /// The way that points near `pixel` move in the picture as they rise, times their w.
    #[inline(always)]
    pub fn up<L: Lanes>(&self, l: L, pixel: [L::F; 2]) -> [L::F; 2] {
        each!(axis in 2 => l.f(self.to_screen[axis][1]) - pixel[axis] * self.to_screen[3][1])
    }

    /// How a point, which has this `w`, moves on its plane for a pixel to the right and down; and how its depth
    /// changes.
    #[inline(always)]
    pub fn along_plane<L: Lanes>(
        &self,
        l: L,
        rays: &Rays<L>,
        (point, w): ([L::F; 3], L::F),
        normal: [L::F; 3],
    ) -> [([L::F; 3], L::F); 2] {
        let per_approach = l.f(-1.0) / dot::<L>(normal, rays.direction);
        each!(k in 2 => {
            let level = each!(axis in 3 => l.f(self.origin[axis][k]) - point[axis] * self.origin[3][k]);
            let onwards = dot::<L>(normal, level) * per_approach;
            (each!(axis in 3 => (level[axis] + rays.direction[axis] * onwards) * w), onwards * self.stride / w)
        })
    }
}

#[inline(always)]
fn evaluate<L: Lanes>([across, down, central]: Affine, [x, y]: [L::F; 2]) -> L::F {
    x * across + y * down + central
}

/// Of a box's corners, or minus infinity if one is behind the eye.
fn nearest_depth(to_screen: &MatrixRows, sides: [[f64; 2]; 3]) -> f64 {
    (0..8).fold(f64::INFINITY, |nearest, corner: usize| {
        let [x, y, z] = each!(axis in 3 => sides[axis][corner >> axis & 1]);
        let [depth, w] = each!(k in 2 => {
            let row = &to_screen[2 + k];
            row[0] * x + row[1] * y + row[2] * z + row[3]
        });
        if w > 0.0 { nearest.min(depth / w) } else { f64::NEG_INFINITY }
    })
}

/// By cofactors, each of which is a row's entries times the 2x2 minors of two others.
fn inverse(rows: MatrixRows) -> Option<MatrixRows> {
    const OTHERS: [[usize; 3]; 4] = [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]];
    let cofactors: MatrixRows = each!(column in 4 => each!(row in 4 => {
        let [top, middle, bottom] = each!(k in 3 => each!(n in 3 => rows[OTHERS[row][k]][OTHERS[column][n]]));
        let minor = |left: usize, right: usize| middle[left] * bottom[right] - middle[right] * bottom[left];
        top[0] * minor(1, 2) + top[1] * minor(2, 0) + top[2] * minor(0, 1)
    }));
    let scale = 1.0 / (0..4).map(|column| rows[0][column] * cofactors[column][0]).sum::<f64>();
    let inverse = each!(row in 4 => each!(column in 4 => cofactors[row][column] * scale));
    inverse.as_flattened().iter().all(|value| value.is_finite()).then_some(inverse)
}
