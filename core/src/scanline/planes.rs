//! A face's depth, and its barycentrics without perspective, at any point of the target.

use super::faces::{FAR, Face, Geometry};
use super::fragment::WEIGHT_BITS;
use crate::description::draw::DepthBias;
use crate::simd::{FastMinMax, each};

/// The largest face, in 1/256 pixel, over which gradients in whole numbers are precise enough.
const SMALL: i32 = 128 * 256;

/// `origin + x·across + y·down`. It wraps, and is right within its face.
#[derive(Clone, Copy, Default)]
pub(super) struct Gradient {
    origin: i32,
    pub across: i32,
    pub down: i32,
}

impl Gradient {
    #[inline(always)]
    pub fn at(&self, x: i32, y: i32) -> i32 {
        self.origin.wrapping_add(self.across.wrapping_mul(x)).wrapping_add(self.down.wrapping_mul(y))
    }
}

#[derive(Default)]
pub(super) struct FaceGradients {
    /// At the centre of pixel x, y.
    pub depth: Gradient,
    /// Of the second and third vertex, likewise. They hold only if `is_affine`.
    pub weights: [Gradient; 2],
    /// How those change for 1/256 pixel to the right, and down.
    pub gradients: [[f32; 2]; 2],
    /// Whether the frame's perspective step lets the face do without perspective.
    pub is_affine: bool,
}

impl FaceGradients {
    #[inline(never)]
    pub fn set(&mut self, geometry: &Geometry, face: &Face) {
        let [a, b, c] = &face.corners;
        let is_small = face.extent <= SMALL;
        // Only the short conversion is an instruction on a 32-bit CPU.
        let scale = 1.0 / if is_small { face.doubled_area as i32 as f32 } else { long_to_float(face.doubled_area) };
        let sides = [[c.y - a.y, a.x - c.x], [a.y - b.y, b.x - a.x]];
        let gradients = each!(k in 2 => each!(axis in 2 => sides[k][axis] as f32 * scale));
        self.gradients = gradients;

        let rises = [(b.depth - a.depth) as f32 * 256.0, (c.depth - a.depth) as f32 * 256.0];
        let slopes = each!(axis in 2 => rises[0] * gradients[0][axis] + rises[1] * gradients[1][axis]);
        let [across, down] = each!(axis in 2 => slopes[axis] as i32);
        let to_origin = i64::from(across) * i64::from(128 - a.x) + i64::from(down) * i64::from(128 - a.y);
        self.depth = Gradient { origin: a.depth.wrapping_add((to_origin >> 8) as i32), across, down };
        let bias = &geometry.model.object.draw.depth_bias;
        let is_too_steep = across.unsigned_abs() | down.unsigned_abs() >= FAR as u32;
        if !is_small || is_too_steep || bias.constant.to_bits() | bias.slope.to_bits() != 0 {
            self.correct_depth(geometry, face, slopes, is_too_steep);
        }

        self.is_affine = is_small && is_affine(face, geometry.frame.perspective_step);
        if self.is_affine {
            self.weights = each!(k in 2 => {
                let [across, down] = each!(axis in 2 => (gradients[k][axis] * (1 << WEIGHT_BITS) as f32) as i32);
                let origin = across.wrapping_mul(128 - a.x).wrapping_add(down.wrapping_mul(128 - a.y));
                Gradient { origin, across: across << 8, down: down << 8 }
            });
        }
    }

    #[cold]
    #[inline(never)]
    fn correct_depth(&mut self, geometry: &Geometry, face: &Face, slopes: [f32; 2], is_too_steep: bool) {
        let [a, b, c] = &face.corners;
        let plane = &mut self.depth;
        // Slopes lost their fractions, which count where a corner is far outside the viewport. Its centre is made exact.
        let [x, y] = geometry.screen.centre;
        let mut shift = (slopes[0] - plane.across as f32) * ((x.0 - a.x) >> 8) as f32
            + (slopes[1] - plane.down as f32) * ((y.0 - a.y) >> 8) as f32;
        if is_too_steep {
            // Thinner than a pixel, from the near plane to the far.
            *plane = Gradient { origin: a.depth.max(b.depth).max(c.depth), across: 0, down: 0 };
            shift = 0.0;
        }
        let DepthBias { constant, slope } = geometry.model.object.draw.depth_bias;
        shift += (slopes[0].abs() + slopes[1].abs()) * slope + constant * FAR as f32;
        plane.origin = plane.origin.wrapping_add(shift.fast_clamp(-0.9 * FAR as f32, 0.9 * FAR as f32) as i32);
    }
}

#[cold]
#[inline(never)]
fn long_to_float(value: i64) -> f32 {
    (value >> 24) as i32 as f32 * 16_777_216.0 + (value as i32 & 0xFF_FFFF) as f32
}

/// For a small face. Without perspective, a point moves by up to a quarter of the extent times the relative change of
/// w. That may come to 1/32 of `step`.
#[inline(always)]
fn is_affine(face: &Face, step: u32) -> bool {
    let [a, b, c] = each!(k in 3 => face.corners[k].w);
    let least_w = f32::from_bits(a.min(b).min(c));
    let most_w = f32::from_bits(a.max(b).max(c));
    // A sliver's gradients would overflow, or lose too much to rounding.
    let is_thick = (face.doubled_area as i32).abs() >= face.extent * (face.extent / 256 + 2);
    !face.is_clipped() && is_thick && (most_w - least_w) * face.extent as f32 <= least_w * (32 * step) as f32
}
