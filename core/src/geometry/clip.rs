//! Cuts a triangle or a line at the near and far planes and the guard band (Sutherland and Hodgman).
//!
//! It works in `f64`, and always from an edge's inner end to its outer, so two triangles cut a shared edge alike.

use super::screen::{GUARD_BAND, Screen, Snapped};
use crate::simd::{Lanes, Mask, Scalar, Vector, each};

/// Each plane adds at most one corner to a convex polygon. The rest is for those that rounding has dented.
const MAX_CORNERS: usize = 12;

type ClipPoint = [f64; 4];

/// Takes the triangles that a primitive is cut into.
pub(crate) type PieceSink<'a> = &'a mut dyn FnMut([Snapped<Scalar>; 3]);

/// Whether each triangle lies wholly beyond one side of the view, so that there is nothing to clip.
#[inline(always)]
pub(super) fn is_outside<L: Lanes>(screen: &Screen, corners: [[L::F; 4]; 3]) -> u32 {
    let mut outside = 0;
    for (axis, least) in [-1.0, -1.0, screen.least_z].into_iter().enumerate() {
        let under = each!(k in 3 => corners[k][axis].less_than(corners[k][3] * least));
        let over = each!(k in 3 => corners[k][3].less_than(corners[k][axis]));
        outside |= (under[0] & under[1] & under[2] | over[0] & over[1] & over[2]).bits();
    }
    outside
}

/// Whether no coordinate is NaN or infinite.
#[inline(always)]
pub(super) fn is_finite<L: Lanes>(l: L, corners: [[L::F; 4]; 3]) -> u32 {
    let mut zero_or_nan = l.f(0.0);
    for &coordinate in corners.as_flattened() {
        zero_or_nan = zero_or_nan + coordinate * 0.0;
    }
    zero_or_nan.equals(l.f(0.0)).bits()
}

/// Calls `piece` with a fan of triangles that covers the visible part of a finite one.
pub(crate) fn clip(screen: &Screen, triangle: [[f32; 4]; 3], piece: PieceSink) {
    let mut polygon = Polygon { corners: [[0.0; 4]; MAX_CORNERS], len: 0 };
    triangle.into_iter().for_each(|corner| polygon.push(corner.map(f64::from)));
    for plane in planes(screen, GUARD_BAND) {
        polygon.keep_inside(plane);
    }
    let corners = &polygon.corners[..polygon.len];
    if corners.iter().all(is_in_front) {
        let snap = |corner: ClipPoint| screen.snap(Scalar, corner.map(|value| value as f32)).0;
        for pair in corners.windows(2).skip(1) {
            piece([corners[0], pair[0], pair[1]].map(snap));
        }
    }
}

/// The part of a line between the near and the far plane, and within `band` 1/256 pixel of the viewport's centre.
pub(super) fn clip_line(screen: &Screen, ends: [[f32; 4]; 2], band: f32) -> Option<[[f32; 4]; 2]> {
    let mut ends = ends.map(|end| end.map(f64::from));
    for plane in planes(screen, band) {
        match ends.map(|end| plane.distance(end) >= 0.0) {
            [true, true] => {}
            [true, false] => ends[1] = plane.crossing(ends[0], ends[1]),
            [false, true] => ends[0] = plane.crossing(ends[1], ends[0]),
            [false, false] => return None,
        }
    }
    let rounded = ends.map(|end| end.map(|value| value as f32));
    (ends.iter().all(is_in_front) && rounded.as_flattened().iter().all(|value| value.is_finite())).then_some(rounded)
}

fn is_in_front(point: &ClipPoint) -> bool {
    point[3] as f32 >= f32::MIN_POSITIVE
}

/// Inside it, `sign · point[axis] + limit · w` is not negative.
#[derive(Clone, Copy)]
struct ClipPlane {
    axis: usize,
    sign: f64,
    limit: f64,
}

fn planes(screen: &Screen, band: f32) -> [ClipPlane; 6] {
    let [x_limit, y_limit] = screen.scale.map(|scale| f64::from(band / scale.abs()));
    let least_z = f64::from(screen.least_z);
    let plane = |axis, sign, limit| ClipPlane { axis, sign, limit };
    [
        plane(2, 1.0, -least_z),
        plane(2, -1.0, 1.0),
        plane(0, 1.0, x_limit),
        plane(0, -1.0, x_limit),
        plane(1, 1.0, y_limit),
        plane(1, -1.0, y_limit),
    ]
}

impl ClipPlane {
    fn distance(self, point: ClipPoint) -> f64 {
        self.sign * point[self.axis] + self.limit * point[3]
    }

    fn crossing(self, inner: ClipPoint, outer: ClipPoint) -> ClipPoint {
        let inner_distance = self.distance(inner);
        let outer_distance = self.distance(outer);
        let mut crossing = [0, 1, 2, 3]
            .map(|c| (outer[c] * inner_distance - inner[c] * outer_distance) / (inner_distance - outer_distance));
        // Exactly on the plane, however much the line above cancelled.
        crossing[self.axis] = -self.sign * self.limit * crossing[3];
        crossing
    }
}

struct Polygon {
    corners: [ClipPoint; MAX_CORNERS],
    len: usize,
}

impl Polygon {
    fn push(&mut self, corner: ClipPoint) {
        if let Some(place) = self.corners.get_mut(self.len) {
            *place = corner;
            self.len += 1;
        }
    }

    fn keep_inside(&mut self, plane: ClipPlane) {
        let corners = self.corners;
        let len = core::mem::take(&mut self.len);
        for index in 0..len {
            let from = corners[index];
            let to = corners[(index + 1) % len];
            let from_is_inside = plane.distance(from) >= 0.0;
            if from_is_inside {
                self.push(from);
            }
            if from_is_inside != (plane.distance(to) >= 0.0) {
                let [inner, outer] = if from_is_inside { [from, to] } else { [to, from] };
                self.push(plane.crossing(inner, outer));
            }
        }
    }
}
