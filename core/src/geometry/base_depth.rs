//! The depth buffer of the renderer that drew the one-sample image, in the core's units.

use super::screen::Screen;
use crate::description::image::Image;
use crate::description::matrix::Matrix;
use crate::simd::{Lanes, Vector};

/// A surface that faces the viewer is smooth if its slope changes by less than this from pixel to pixel.
const SLOPE: f32 = 0.5;
/// Of a depth: more than rounding moves a difference of three, in a float or in 24 bits.
const ROUNDING: f32 = 6e-7;

#[derive(Clone, Copy)]
pub(crate) struct BaseDepth<'a> {
    image: Image<&'a [u8]>,
    /// From what the image holds to depth: a factor, and what to add.
    to_depth: [f32; 2],
    /// The depths of the near and the far plane.
    range: [f32; 2],
    /// Likewise from a depth to the tolerance there.
    to_tolerance: [f32; 2],
    greatest_tolerance: f32,
}

impl<'a> BaseDepth<'a> {
    /// `camera` leads to clip space from a space that is not stretched.
    pub fn new(screen: &Screen, camera: &Matrix, image: Image<&'a [u8]>) -> Self {
        let Screen { near, far, least_z, depth_sign, scale, .. } = *screen;
        let height = scale[1].abs() / 128.0;
        let [at_near, at_far] = [near, far].map(|depth| SLOPE * depth_of_a_pixel(camera, depth * depth_sign, height));
        let factor = (at_far - at_near) / (far - near);
        Self {
            image,
            to_depth: [(1.0 - least_z) * depth_sign, least_z * depth_sign],
            range: [near, far],
            to_tolerance: [factor, at_near - factor * near],
            greatest_tolerance: SLOPE * (far - near) / height,
        }
    }

    /// What the image holds in `N` pixels of a row. Past its sides, the last pixel repeats.
    #[inline(always)]
    pub fn stored<const N: usize>(&self, x: i32, y: i32) -> [f32; N] {
        let last = self.image.width as i32 - 1;
        let start = self.image.row_start(y.max(0).min(self.image.height as i32 - 1) as usize);
        if x >= 0 && x + N as i32 - 1 <= last {
            return bytemuck::pod_read_unaligned(&self.image.bytes[start + 4 * x as usize..][..4 * N]);
        }
        clamped(&self.image.bytes[start..], x, last)
    }

    /// Of what the image holds. A NaN is the near plane.
    #[inline(always)]
    pub fn depth<L: Lanes>(&self, l: L, stored: L::F) -> L::F {
        (stored * self.to_depth[0] + self.to_depth[1]).clamp(l.f(self.range[0]), l.f(self.range[1]))
    }

    /// Depths that differ from `depth` by less than the sum of these belong to the same surface: what a slope may add
    /// over a pixel, and what rounding may.
    #[inline(always)]
    pub fn tolerances<L: Lanes>(&self, l: L, depth: L::F) -> [L::F; 2] {
        let of_slope = (depth * self.to_tolerance[0] + self.to_tolerance[1]).min(l.f(self.greatest_tolerance));
        [of_slope, depth.abs() * ROUNDING]
    }
}

#[inline(never)]
fn clamped<const N: usize>(row: &[u8], first: i32, last: i32) -> [f32; N] {
    let words = row.as_chunks::<4>().0;
    core::array::from_fn(|nth| f32::from_ne_bytes(words[(first + nth as i32).max(0).min(last) as usize]))
}

/// How much z/w changes, at `z`, over the width of a pixel along the line of sight.
fn depth_of_a_pixel(camera: &Matrix, z: f32, height: f32) -> f32 {
    let length = |terms: [f32; 3]| libm::sqrtf(terms.iter().map(|term| term * term).sum());
    let in_depth = length([0, 4, 8].map(|column| camera[column + 2] - z * camera[column + 3]));
    let across = length([0, 4, 8].map(|column| camera[column + 1]));
    in_depth / (across * 0.5 * height)
}
