//! Finds the barycentrics of a triangle's fragments, and their level of detail.
//!
//! With a perspective step of `n`, barycentrics run straight for `n` pixels, or over a whole small triangle, wherever
//! that moves a texture by at most `n / 32` pixel. Elsewhere each fragment gets its division.

use super::faces::{Face, Geometry};
use super::fragment::{QueuedFragment, ShadingPoint, WEIGHT_BITS};
use super::planes::FaceGradients;
use crate::simd::{FastMinMax, Scalar, each};
use crate::support::algebra::cross;

const ONE: i32 = 1 << WEIGHT_BITS;

/// In texels, from the first vertex to the second and to the third. `None` if the level of detail is of no use.
pub(super) type TexelSides = Option<[[f32; 2]; 2]>;

/// For a face that is affine. Its planes are precise enough to need no clamping there.
#[inline(never)]
pub(super) fn at_centres(planes: &FaceGradients, fragments: &mut [QueuedFragment]) {
    for fragment in fragments {
        let [x, y] = fragment.column_and_row();
        fragment.weights = each!(k in 2 => planes.weights[k].at(x, y));
    }
}

/// For a face that is affine.
#[inline(never)]
pub(super) fn at_centroids(planes: &FaceGradients, fragments: &mut [QueuedFragment]) {
    let gradients = each!(k in 2 => each!(axis in 2 => (planes.gradients[k][axis] * ONE as f32) as i32));
    for fragment in fragments {
        let [x, y] = fragment.column_and_row();
        let [right, down] = each!(axis in 2 => i32::from(fragment.centroid()[axis]) - 128);
        fragment.weights = inside(each!(k in 2 => {
            let off_centre = gradients[k][0].wrapping_mul(right).wrapping_add(gradients[k][1].wrapping_mul(down));
            planes.weights[k].at(x, y).wrapping_add(off_centre)
        }));
    }
}

/// From the unclipped vertices in homogeneous form, so that clipping cannot change a colour.
#[derive(Default)]
pub(super) struct Perspective {
    /// A point near the triangle. Equations about it lose no precision to a small triangle's place.
    anchor: [i32; 2],
    /// For the second and third vertex, the terms of `a·x + b·y + c`, with x and y in 1/256 pixel from the anchor.
    numerators: [[f32; 3]; 2],
    denominator: [f32; 3],
    sides: TexelSides,
}

/// Barycentrics along some pixels of a row.
struct WeightSteps {
    /// The point at which they are `weights`.
    start: [i32; 2],
    weights: [i32; 2],
    /// For a pixel to the right.
    steps: [i32; 2],
    detail: i16,
}

impl Perspective {
    #[inline(never)]
    pub fn new(geometry: &Geometry, face: &Face, sides: TexelSides) -> Self {
        let screen = &geometry.screen;
        let clip = face.indices.map(|index| geometry.model.clip_position(index));
        // The first vertex, held within the viewport.
        let anchor = each!(axis in 2 => {
            let offset = (clip[0][axis] / clip[0][3]).fast_clamp(-1.0, 1.0) * screen.scale[axis];
            screen.centre[axis].0 + offset as i32
        });
        let largest =
            clip.iter().fold(0.0, |most, [x, y, _, w]| x.abs().fast_max(y.abs()).fast_max(w.abs()).fast_max(most));
        let unit = 1.0 / largest;
        let corners = clip.map(|corner| {
            let w = corner[3] * unit;
            let [x, y] = each!(axis in 2 => {
                corner[axis] * unit * screen.scale[axis] - w * (anchor[axis] - screen.centre[axis].0) as f32
            });
            [x, y, w]
        });
        let [first, second, third] = [0, 1, 2].map(|k| cross::<Scalar>(corners[(k + 1) % 3], corners[(k + 2) % 3]));
        let denominator = each!(term in 3 => first[term] + second[term] + third[term]);
        Self { anchor, numerators: [second, third], denominator, sides }
    }

    /// Sets `weights` and `detail`.
    #[inline(never)]
    pub fn apply(&self, fragments: &mut [QueuedFragment], place: ShadingPoint, step: u32) {
        let step = if place == ShadingPoint::Centre { step } else { 1 };
        let start_of = |[x, y]: [i32; 2]| [x & !((step as i32 - 1) << 8), y];
        let mut run_start = [-1; 2];
        let mut run = None;
        for fragment in fragments {
            let point = fragment.point(place);
            if step > 1 && start_of(point) != run_start {
                run_start = start_of(point);
                run = self.run(run_start, step);
            }
            (fragment.weights, fragment.detail) = if let Some(run) = &run {
                let pixels = (point[0] - run.start[0]) >> 8;
                (inside(each!(k in 2 => run.weights[k] + run.steps[k] * pixels)), run.detail)
            } else {
                let (weights, inverse) = self.at(point);
                (inside(each!(k in 2 => (weights[k] * ONE as f32) as i32)), self.detail(weights, inverse))
            };
        }
    }

    /// `None` where the perspective is too strong for a straight run, or the triangle too thin.
    #[inline(never)]
    fn run(&self, start: [i32; 2], step: u32) -> Option<WeightSteps> {
        let (first, first_inverse) = self.at(start);
        let (last, last_inverse) = self.at([start[0] + 256 * step as i32, start[1]]);
        let is_gentle = (last_inverse - first_inverse).abs() * 8.0 <= first_inverse.abs();
        let is_near = first.iter().chain(&last).all(|weight| weight.abs() < 1.9);
        (is_gentle && is_near).then(|| {
            let [first_fixed, last_fixed] = [first, last].map(|end| each!(k in 2 => (end[k] * ONE as f32) as i32));
            WeightSteps {
                start,
                weights: first_fixed,
                steps: each!(k in 2 => (last_fixed[k] - first_fixed[k]) >> step.trailing_zeros()),
                detail: self.detail(first, first_inverse),
            }
        })
    }

    /// The barycentrics, and one over their denominator.
    #[inline(never)]
    fn at(&self, point: [i32; 2]) -> ([f32; 2], f32) {
        let [x, y] = each!(axis in 2 => (point[axis] - self.anchor[axis]) as f32);
        let value = |[a, b, c]: [f32; 3]| a * x + b * y + c;
        let inverse = 1.0 / value(self.denominator);
        (each!(k in 2 => value(self.numerators[k]) * inverse), inverse)
    }

    #[inline(never)]
    fn detail(&self, weights: [f32; 2], inverse: f32) -> i16 {
        let Some(sides) = &self.sides else { return 0 };
        let slope = |k: usize, axis: usize| (self.numerators[k][axis] - weights[k] * self.denominator[axis]) * inverse;
        detail(sides, &each!(k in 2 => each!(axis in 2 => slope(k, axis))))
    }
}

/// So that rounding never extrapolates.
#[inline(always)]
fn inside(weights: [i32; 2]) -> [i32; 2] {
    let second = weights[0].clamp(0, ONE - 1);
    [second, weights[1].clamp(0, ONE - 1).min(ONE - second)]
}

/// As [`QueuedFragment::detail`], to within 0.05 of a level. `gradients` are for 1/256 pixel.
#[inline(never)]
pub(super) fn detail(sides: &[[f32; 2]; 2], gradients: &[[f32; 2]; 2]) -> i16 {
    let [across, down] = each!(axis in 2 => {
        let [u, v] = each!(c in 2 => sides[0][c] * gradients[0][axis] + sides[1][c] * gradients[1][axis]);
        (u * u + v * v).abs().to_bits()
    });
    // The bits of a float are nearly its logarithm. Those of any NaN are above infinity's.
    (across.max(down).min(f32::INFINITY.to_bits()) >> 16) as i16 - 127 * 128 + 8 * 256
}
