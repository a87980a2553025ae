//! From clip space to the sub-pixel grid.
//!
//! Inside the core, y runs down the picture and depth grows with distance, whatever the caller's conventions.

use crate::description::draw::DepthBias;
use crate::description::options::{DepthRange, Frame};
use crate::description::rect::{Area, Rect};
use crate::simd::{Floats, Ints, Lanes, Mask, Vector, each};
use crate::support::subpixel::Subpixel;

/// How far from the viewport's centre, in 1/256 pixel, a triangle is clipped. An edge's extent then stays below 2^23,
/// which is what lets edge equations live in 32 bits.
pub(super) const GUARD_BAND: f32 = 16000.0 * 256.0;
/// Vertices within this go around the clipper. Smaller, so that rounding cannot make the clipper cut one of them.
pub(crate) const UNCLIPPED: f32 = 15900.0 * 256.0;

/// A vertex on the grid.
#[derive(Clone, Copy)]
pub(crate) struct Snapped<L: Lanes> {
    /// In 1/256 pixel from the target's top left corner.
    pub x: L::I,
    pub y: L::I,
    pub depth: L::F,
}

#[derive(Clone, Copy)]
pub(crate) struct Screen {
    /// From x/w and y/w to 1/256 pixel.
    pub scale: [f32; 2],
    /// Of the viewport.
    pub centre: [Subpixel; 2],
    /// The least z/w: 0 or -1.
    pub least_z: f32,
    /// From z/w to depth. Negating, unlike `1 - z`, keeps the precision that reversed Z is chosen for.
    pub depth_sign: f32,
    /// The depths of the near and the far plane.
    pub near: f32,
    pub far: f32,
    /// The pixels that triangles can touch.
    pub area: Area,
}

impl Screen {
    #[inline(never)]
    pub fn new(frame: &Frame, viewport: Option<Rect>, size: [u32; 2]) -> Self {
        let viewport = viewport.map_or(Area::of_size(size), Area::from);
        let least_z = if frame.depth_range == DepthRange::ZeroToOne { 0.0 } else { -1.0 };
        let (depth_sign, near, far) = if frame.reversed_z { (-1.0, -1.0, -least_z) } else { (1.0, least_z, 1.0) };
        let y_sign = if frame.y_down { 1.0 } else { -1.0 };
        Self {
            scale: [128.0 * viewport.width() as f32, y_sign * 128.0 * viewport.height() as f32],
            centre: [128 * (viewport.left + viewport.right), 128 * (viewport.top + viewport.bottom)].map(Subpixel),
            least_z,
            depth_sign,
            near,
            far,
            area: viewport.intersect(Area::of_size(size)),
        }
    }

    /// Also tells which vertices need no clipping. NaN and infinite ones are not among them.
    #[inline(always)]
    pub fn snap<L: Lanes>(&self, l: L, vertex: [L::F; 4]) -> (Snapped<L>, L::M) {
        let (offset, depth, unclipped) = self.project(l, vertex, UNCLIPPED);
        (self.on_grid(l, offset, depth), unclipped)
    }

    /// A vertex's offset from the viewport's centre in 1/256 pixel, its depth, and whether it lies between the near and
    /// the far plane with an offset within `band`.
    #[inline(always)]
    pub fn project<L: Lanes>(&self, l: L, [x, y, z, w]: [L::F; 4], band: f32) -> ([L::F; 2], L::F, L::M) {
        let inverse_w = l.f(1.0) / w;
        let offset = each!(axis in 2 => [x, y][axis] * inverse_w * self.scale[axis]);
        let is_within = l.f(0.0).less_than(inverse_w)
            & offset[0].abs().at_most(l.f(band))
            & offset[1].abs().at_most(l.f(band))
            & (w * self.least_z).at_most(z)
            & z.at_most(w);
        // A division, so that z = w is exactly the far plane.
        let depth = (z / w * self.depth_sign).clamp(l.f(self.near), l.f(self.far));
        (offset, depth, is_within)
    }

    #[inline(always)]
    pub fn on_grid<L: Lanes>(&self, l: L, offset: [L::F; 2], depth: L::F) -> Snapped<L> {
        let [x, y] = each!(axis in 2 => offset[axis].clamp(l.f(-GUARD_BAND), l.f(GUARD_BAND)).round_to_int() + self.centre[axis].0);
        Snapped { x, y, depth }
    }

    /// What a bias adds to the depths of a plane with these slopes. Any more would hold it at the same clip plane.
    #[inline(always)]
    pub fn depth_offset<L: Lanes>(&self, l: L, bias: DepthBias, [across, down]: [L::F; 2]) -> L::F {
        let span = self.far - self.near;
        ((across.abs() + down.abs()) * bias.slope + bias.constant * span).clamp(l.f(-span), l.f(span))
    }

    /// From depth to what a depth buffer holds, 0 to 1.
    #[inline(always)]
    pub fn window_depth<L: Lanes>(&self, depth: L::F) -> L::F {
        (depth * self.depth_sign - self.least_z) * (1.0 / (1.0 - self.least_z)) + 0.0
    }
}

/// Twice a triangle's area in square sub-pixels: positive if it runs clockwise in the picture. Its sign is exact.
#[inline(always)]
pub(super) fn doubled_area<L: Lanes>(l: L, [a, b, c]: [Snapped<L>; 3]) -> L::F {
    let ab = [b.x - a.x, b.y - a.y];
    let ac = [c.x - a.x, c.y - a.y];
    let estimate = ab[0].float() * ac[1].float() - ac[0].float() * ab[1].float();
    fits_32_bits(l, estimate).select((ab[0] * ac[1] - ac[0] * ab[1]).float(), estimate)
}

/// Whether a sum of products, of which this is the floating-point estimate, comes out right in wrapping arithmetic.
#[inline(always)]
pub(super) fn fits_32_bits<L: Lanes>(l: L, estimate: L::F) -> L::M {
    estimate.abs().less_than(l.f((1 << 30) as f32))
}

/// The first and the last pixel, each as x and y, in which a triangle can cover a sample or, with `centres_only`, a
/// centre. The first is past the last if there is none.
#[inline(always)]
pub(super) fn pixel_bounds<L: Lanes>(l: L, corners: [Snapped<L>; 3], centres_only: bool, area: Area) -> [[L::I; 2]; 2] {
    let (skipped_first, skipped_last) = if centres_only { (127, 128) } else { (0, 1) };
    let [least, most] = corner_bounds(corners);
    [
        each!(axis in 2 => ((least[axis] + skipped_first) >> 8).max(l.i([area.left, area.top][axis]))),
        each!(axis in 2 => ((most[axis] - skipped_last) >> 8).min(l.i([area.right, area.bottom][axis] - 1))),
    ]
}

/// The least x and y of the corners, and the greatest.
#[inline(always)]
pub(super) fn corner_bounds<L: Lanes>([a, b, c]: [Snapped<L>; 3]) -> [[L::I; 2]; 2] {
    let along = [[a.x, b.x, c.x], [a.y, b.y, c.y]];
    let least = each!(axis in 2 => along[axis][0].min(along[axis][1]).min(along[axis][2]));
    let most = each!(axis in 2 => along[axis][0].max(along[axis][1]).max(along[axis][2]));
    [least, most]
}
