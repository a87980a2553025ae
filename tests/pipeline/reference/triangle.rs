//! Where a triangle is in the picture.
//!
//! Nothing is clipped. A triangle that is wholly in view is snapped and tested exactly; any other is tested in
//! homogeneous coordinates (Olano and Greer), and is in doubt close to its outline. So is one that is given in clip
//! space: no transform has rounded its corners, and its depth is held to the last bits of an `f32`.

use std::iter::Sum;
use std::ops::{Mul, Sub};

use glam::{DMat3, DVec2, DVec3};
use selvedge::{Cull, DepthRange, DepthTest, Draw, IDENTITY, Rect, Winding};

use super::Loose;
use super::vertices::{self, Vertex};
use crate::support::scene::Scene;

/// More than snapping moves a point, in pixels.
const SNAP: f64 = 0.004;
/// More than `f32` arithmetic moves a depth.
const DEPTH_ROUNDING: f64 = 4e-6;

pub struct Triangle<'a> {
    pub draw: &'a Draw<'a>,
    pub corners: [Vertex; 3],
    pub is_front: bool,
    /// As the id output has it.
    pub id: [u32; 4],
    /// From a point (x, y, 1) of the picture to each corner's barycentric over w.
    to_weights: DMat3,
    /// Each corner's weight as a plane that gives the distance from its edge, in pixels.
    edges: [DVec3; 3],
    /// From 0 at the near plane to 1 at the far.
    depth_plane: DVec3,
    /// If it was given in clip space: the depth at which an `f32` is 0, and so finest.
    finest_depth: Option<f64>,
    /// Each corner in 1/256 pixel, with its depth.
    snapped: Option<[([i128; 2], f64); 3]>,
}

impl<'a> Triangle<'a> {
    /// Those that are not culled, in submission order.
    pub fn all_of(scene: &'a Scene<'a>) -> Vec<Self> {
        let of_draw = |(index, draw)| {
            let triangles = vertices::triangles(&scene.frame, draw).into_iter();
            triangles.filter_map(move |([instance, primitive], corners)| {
                Self::new(scene, draw, [index, instance, primitive], corners)
            })
        };
        scene.draws.iter().enumerate().flat_map(of_draw).collect()
    }

    fn new(scene: &Scene, draw: &'a Draw<'a>, indices: [usize; 3], corners: [Vertex; 3]) -> Option<Self> {
        let frame = &scene.frame;
        let [width, height] = scene.size;
        let viewport = draw.viewport.or(frame.viewport).unwrap_or(Rect { x: 0, y: 0, width, height });
        let half = DVec2::new(viewport.width.into(), viewport.height.into()) / 2.0;
        let centre = DVec2::new(viewport.x.into(), viewport.y.into()) + half;
        let scale = half * DVec2::new(1.0, if frame.y_down { 1.0 } else { -1.0 });
        let points =
            corners.map(|Vertex { clip, .. }| (DVec2::new(clip.x, clip.y) * scale + centre * clip.w).extend(clip.w));
        let depths = corners.map(|Vertex { clip, .. }| {
            let window = if frame.depth_range == DepthRange::ZeroToOne { clip.z } else { (clip.z + clip.w) / 2.0 };
            if frame.reversed_z { clip.w - window } else { window }
        });
        let matrix = DMat3::from_cols(points[0], points[1], points[2]);
        let is_in_clip_space = *draw.view_projection.unwrap_or(&frame.view_projection) == IDENTITY
            && draw.transform == IDENTITY
            && draw.instances.is_none();
        let finest_depth = is_in_clip_space.then_some(match frame.depth_range {
            DepthRange::ZeroToOne => f64::from(frame.reversed_z),
            // The depth output moves it to 0..1, which rounds as coarsely as at 1.
            _ => -1.0,
        });
        let snapped = snap(points, depths).filter(|_| !is_in_clip_space);
        let clockwise = snapped.map_or(matrix.determinant(), |[a, b, c]| doubled_area(a.0, b.0, c.0) as f64);
        let is_front = (clockwise > 0.0) == (draw.front == Winding::Clockwise);
        let is_culled = draw.cull == if is_front { Cull::Front } else { Cull::Back };
        (clockwise != 0.0 && !is_culled).then(|| {
            let to_weights = matrix.inverse();
            let edges = [0, 1, 2].map(|k| to_weights.row(k) / to_weights.row(k).truncate().length());
            let depth_plane = to_weights.transpose() * DVec3::from_array(depths);
            let id = [indices[0], indices[1], indices[2], usize::from(!is_front)].map(|index| index as u32);
            Self { draw, corners, is_front, id, to_weights, edges, depth_plane, finest_depth, snapped }
        })
    }

    /// How far a point is inside the nearest edge, in pixels.
    pub fn inset(&self, point: DVec2) -> f64 {
        let distance = |edge: DVec3| edge.x * point.x + edge.y * point.y + edge.z;
        distance(self.edges[0]).min(distance(self.edges[1])).min(distance(self.edges[2]))
    }

    pub fn is_near(&self, centre: DVec2) -> bool {
        self.inset(centre) > -1.0
    }

    /// With the draw's bias, if it covers the point.
    pub fn depth_at(&self, point: DVec2, is_doubtful: &mut bool) -> Option<Loose<f64>> {
        let Loose { value, slack } = self.unbiased_depth_at(point, is_doubtful)?;
        let bias = self.draw.depth_bias;
        let by_slope = f64::from(bias.slope) * self.depth_plane.truncate().abs().element_sum();
        let value = value + by_slope + f64::from(bias.constant);
        // Snapping turns the plane a little.
        let slack = slack + 0.02 * by_slope.abs() + 1e-6 * f64::from(bias.constant.abs());
        let is_held = value < -slack || value > 1.0 + slack;
        *is_doubtful |= bias != Default::default() && !is_held && value.min(1.0 - value) < slack;
        Some(Loose { value: value.clamp(0.0, 1.0), slack: if is_held { 0.0 } else { slack } })
    }

    /// Of its plane, without a bias. Outside the triangle the core holds it within the corners' range, and takes depths
    /// that are near each other for equal, so there it is loose by a pixel's slope.
    pub fn plane_depth_at(&self, point: DVec2) -> Loose<f64> {
        let slope = self.depth_plane.truncate().abs().element_sum();
        let reach = if self.inset(point) > SNAP { 4.0 * SNAP } else { 1.6 };
        let value = self.depth_plane.dot(point.extend(1.0));
        // For `Equal` it allows a steep neighbour's slope too, which is this much in the tests' small pictures.
        let is_lenient = self.inset(point) <= SNAP && self.draw.depth_test == DepthTest::Equal;
        let ridge = if is_lenient { 0.3 * (1.0 - value).abs() } else { 0.0 };
        Loose { value, slack: 8.0 * DEPTH_ROUNDING + reach * slope + ridge }
    }

    fn unbiased_depth_at(&self, point: DVec2, is_doubtful: &mut bool) -> Option<Loose<f64>> {
        let slope = self.depth_plane.truncate().length();
        if let Some(corners) = &self.snapped {
            let slack = DEPTH_ROUNDING * (1.0 + 20.0 * slope);
            return exact_depth(corners, [(point.x * 256.0) as i128, (point.y * 256.0) as i128])
                .map(|value| Loose { value, slack });
        }
        let inset = self.inset(point);
        let value = self.depth_plane.dot(point.extend(1.0));
        let rounding = self.finest_depth.map_or(8.0 * DEPTH_ROUNDING, |finest| 3e-7 * (value - finest).abs());
        let slack = rounding + 2.0 * SNAP * slope;
        let within_planes = value.min(1.0 - value);
        let is_possible = inset > -SNAP && within_planes > -slack;
        *is_doubtful |= is_possible && (inset < SNAP || within_planes < slack);
        (inset > 0.0 && within_planes > 0.0).then_some(Loose { value, slack })
    }

    /// An attribute in perspective. A point outside goes straight onto the outline, unless the draw extrapolates.
    pub fn at<T: Mul<f64, Output = T> + Sum>(&self, point: DVec2, attribute: impl Fn(&Vertex) -> T) -> T {
        if self.draw.shade_at_centre {
            return self.weighted(self.to_weights * point.extend(1.0), attribute);
        }
        let onto = |point: DVec2, edge: &DVec3| point - edge.truncate() * edge.dot(point.extend(1.0)).min(0.0);
        let point = self.edges.iter().fold(point, onto);
        self.weighted((self.to_weights * point.extend(1.0)).max(DVec3::ZERO), attribute)
    }

    /// The change of an attribute for a pixel to the right and a pixel down, by finite differences.
    pub fn slopes<T>(&self, point: DVec2, attribute: impl Fn(&Vertex) -> T) -> [T; 2]
    where
        T: Mul<f64, Output = T> + Sum + Sub<Output = T>,
    {
        let at = |point: DVec2| self.weighted(self.to_weights * point.extend(1.0), &attribute);
        [DVec2::X, DVec2::Y].map(|axis| (at(point + axis * 1e-5) - at(point - axis * 1e-5)) * 5e4)
    }

    fn weighted<T: Mul<f64, Output = T> + Sum>(&self, weights: DVec3, attribute: impl Fn(&Vertex) -> T) -> T {
        let total = weights.element_sum();
        (0..3).map(|k| attribute(&self.corners[k]) * (weights[k] / total)).sum()
    }
}

/// Unless a corner is out of view, or so near the middle of two grid points that `f32` might round it the other way.
fn snap(points: [DVec3; 3], depths: [f64; 3]) -> Option<[([i128; 2], f64); 3]> {
    let [a, b, c] = [0, 1, 2].map(|k| {
        let place = points[k].truncate() / points[k].z * 256.0;
        let depth = depths[k] / points[k].z;
        let rounding = 0.004 + 1e-6 * place.abs().max_element();
        let is_clear = (place - place.round()).abs().max_element() < 0.5 - rounding;
        let is_in_view = points[k].z > 0.0 && (1e-4..0.9999).contains(&depth);
        (is_clear && is_in_view).then(|| (place.round().to_array().map(|value| value as i128), depth))
    });
    Some([a?, b?, c?])
}

/// Positive if the points run clockwise in the picture.
fn doubled_area(a: [i128; 2], b: [i128; 2], c: [i128; 2]) -> i128 {
    (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
}

fn exact_depth(corners: &[([i128; 2], f64); 3], point: [i128; 2]) -> Option<f64> {
    let [(a, first), (b, second), (c, third)] = *corners;
    let whole = doubled_area(a, b, c);
    for (from, to) in [(a, b), (b, c), (c, a)] {
        // The top-left rule: a point on an edge counts as lying a little to its right, and far less below it.
        let side = |point| doubled_area(from, to, point) * whole.signum();
        let here = side(point);
        if here < 0 || here == 0 && (side([point[0] + 1, point[1]]), side([point[0], point[1] + 1])) < (0, 0) {
            return None;
        }
    }
    let [towards_b, towards_c] =
        [doubled_area(a, point, c), doubled_area(a, b, point)].map(|part| part as f64 / whole as f64);
    Some(first + (second - first) * towards_b + (third - first) * towards_c)
}
