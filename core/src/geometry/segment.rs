//! A line in the picture, before it has a width.

use super::Screen;
use super::clip::clip_line;
use super::vec2::Vec2;
use crate::simd::{FastMinMax, Lanes, Scalar, Vector, each};

/// How far from the viewport's centre, in 1/256 pixel, a line is clipped. The widest line is then out of the largest
/// viewport, and within the guard band.
const BAND: f32 = 11500.0 * 256.0;
/// Smaller, so that rounding cannot make the clipper move an end that is within it.
const UNCLIPPED: f32 = 11000.0 * 256.0;

/// Of the end of a line: x and y in 1/256 pixel from the viewport's centre, and depth. Also whether it needs no clipping.
#[inline(always)]
pub(super) fn project<L: Lanes>(l: L, screen: &Screen, end: [L::F; 4]) -> ([L::F; 3], L::M) {
    let (offset, depth, unclipped) = screen.project(l, end, UNCLIPPED);
    let [x, y] = each!(axis in 2 => offset[axis].clamp(l.f(-BAND), l.f(BAND)));
    ([x, y, depth], unclipped)
}

/// Places are in 1/256 pixel from the viewport's centre.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub ends: [Vec2; 2],
    pub depths: [f32; 2],
    /// A unit vector.
    pub along: Vec2,
    pub length: f32,
}

impl Segment {
    /// What clipping leaves of a line in clip space. `start` may replace the place of an unclipped first end.
    pub fn new(screen: &Screen, ends: [[f32; 4]; 2], start: Option<Vec2>) -> Option<Self> {
        let mut projected = ends.map(|end| project(Scalar, screen, end));
        if !(projected[0].1 && projected[1].1) {
            projected = clip_line(screen, ends, BAND)?.map(|end| project(Scalar, screen, end));
        }
        let [from, to] = projected.map(|([x, y, _], _)| Vec2 { x, y });
        let from = start.unwrap_or(from);
        let length = (to - from).length();
        let depths = projected.map(|([.., depth], _)| depth);
        (length > 1e-6).then(|| Self { ends: [from, to], depths, along: (to - from) * (1.0 / length), length })
    }

    /// Beside a place, or at the nearer end.
    pub fn depth_at(&self, place: Vec2) -> f32 {
        let from_start = (place - self.ends[0]).dot(self.along);
        let from_end = (self.ends[1] - place).dot(self.along);
        let slope = (self.depths[1] - self.depths[0]) / self.length;
        if from_start < from_end {
            self.depths[0] + slope * from_start.fast_max(0.0)
        } else {
            self.depths[1] - slope * from_end.fast_max(0.0)
        }
    }
}
