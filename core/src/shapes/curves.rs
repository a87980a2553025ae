//! From Bézier curves to the triangles of [`Shape::Curves`](crate::Shape::Curves) (Loop and Blinn 2005).
//!
//! A cubic is cut at its inflections and its double point, and further until each piece turns less than a right angle.
//! Each piece then lies in the triangle of its chord and end tangents, as a quadratic does. Its `k`, `l` and `m` are
//! affine in the plane, so they carry over to that triangle's corners.

use bytemuck::{Pod, Zeroable};

use super::implicit;
use crate::simd::Scalar;
use crate::support::float_state::with_default_float_state;

type CurvePoint = [f64; 2];
/// Coefficients of 1, t, t² and t³.
type Cubic<T> = [T; 4];

/// How often a piece is halved before a quadratic stands in for it.
const MAX_HALVINGS: u32 = 6;
/// A piece's implicit form must put the curve right to within this share of its triangle's height.
const TOLERANCE: f64 = 1e-3;

/// A vertex of a mesh that is drawn with [`Shape::Curves`](crate::Shape::Curves).
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct CurveVertex {
    /// In object space.
    pub position: [f32; 3],
    /// `k`, `l`, `m` and the kind, which a triangle's corners share. It covers where `k² - l` (kind 1) or `k³ - l·m`
    /// (kind 2) is not positive, or the rest if the kind is negated. Kind 0 covers the whole triangle.
    pub curve: [f32; 4],
}

/// A piece of a curve in the plane z = 0, from the first vertex to the third, bulging towards the second.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurveTriangle {
    /// They cover the convex region between the curve and its chord.
    pub convex: [CurveVertex; 3],
    /// They cover the rest of the triangle. The two together leave no seam.
    pub concave: [CurveVertex; 3],
}

impl CurveTriangle {
    /// The one triangle of a quadratic curve.
    pub fn quadratic(points: [[f32; 2]; 3]) -> Self {
        Self::new(points, [[0.0, 0.0, 0.0], [0.5, 0.0, 0.0], [1.0, 1.0, 0.0]], 1.0)
    }

    /// Calls `piece` with the triangles of a cubic curve in order, at most 192. Straight pieces have no area. It
    /// calls nothing if a point is not finite.
    pub fn cubic(points: [[f32; 2]; 4], piece: &mut dyn FnMut(Self)) {
        with_default_float_state(|| Self::cut_cubic(points, piece));
    }

    fn cut_cubic(points: [[f32; 2]; 4], piece: &mut dyn FnMut(Self)) {
        if !points.as_flattened().iter().all(|value| value.is_finite()) {
            return;
        }
        let curve = points.map(|point| point.map(f64::from));
        let mut cuts = special_points(curve)
            .1
            .map(|[t, scale]| t / scale)
            .map(|t| if t > 1e-4 && t < 1.0 - 1e-4 { t } else { 1.0 });
        cuts.sort_unstable_by(f64::total_cmp);
        let mut rest = curve;
        let mut done = 0.0;
        for cut in cuts {
            if cut < 1.0 && cut - done > 1e-4 {
                let first;
                [first, rest] = split(rest, (cut - done) / (1.0 - done));
                fit(first, 0, piece);
                done = cut;
            }
        }
        fit(rest, 0, piece);
    }

    fn new(points: [[f32; 2]; 3], klm: [[f32; 3]; 3], kind: f32) -> Self {
        let vertices = |kind: f32| {
            [0, 1, 2].map(|n| CurveVertex {
                position: [points[n][0], points[n][1], 0.0],
                curve: [klm[n][0], klm[n][1], klm[n][2], kind],
            })
        };
        Self { convex: vertices(kind), concave: vertices(-kind) }
    }

    /// Whether the convex region holds the point with these barycentrics, in the arithmetic that draws it.
    fn covers(&self, weights: [f64; 3]) -> bool {
        let curve =
            [0, 1, 2, 3].map(|c| (0..3).map(|n| f64::from(self.convex[n].curve[c]) * weights[n]).sum::<f64>() as f32);
        implicit::curve(Scalar, curve).0 >= 0.0
    }
}

/// Hands on a piece that bends one way: as a cubic if that form is sound, else as a quadratic if that is near enough,
/// else in halves.
fn fit(curve: [CurvePoint; 4], halvings: u32, piece: &mut dyn FnMut(CurveTriangle)) {
    let [start, _, _, end] = curve;
    let chord = difference(end, start);
    let size = curve.iter().map(|&point| dot(difference(point, start), difference(point, start))).fold(0.0, f64::max);
    let is_straight = curve.iter().all(|&point| cross(chord, difference(point, start)).abs() <= 1e-7 * size);
    let narrow = |points: [CurvePoint; 3]| points.map(|point| point.map(|value| value as f32));
    let as_line = CurveTriangle::quadratic(narrow([start, mix(start, end, 0.5), end]));
    if is_straight && (dot(chord, chord) > 1e-6 * size || size == 0.0) {
        return piece(as_line);
    }
    let mut fallback = as_line;
    if let Some((apex, order, reach)) = tangent_apex(curve, size) {
        let corners = [start, apex, end];
        let klm = coordinates(curve)
            .map(|c| [c[0], c[0] + reach * c[order], c[0] + c[1] + c[2] + c[3]].map(|value| value as f32));
        let cubic = |sign: f32| {
            CurveTriangle::new(narrow(corners), [0, 1, 2].map(|n| [sign * klm[0][n], sign * klm[1][n], klm[2][n]]), 2.0)
        };
        fallback = CurveTriangle::quadratic(narrow(corners));
        if let Some(sound) = [cubic(1.0), cubic(-1.0), fallback].into_iter().find(|form| is_sound(form, curve, corners))
        {
            return piece(sound);
        }
    }
    if halvings == MAX_HALVINGS {
        return piece(fallback);
    }
    split(curve, 0.5).into_iter().for_each(|half| fit(half, halvings + 1, piece));
}

/// Where the end tangents meet, if they make less than a right angle; and that point as `reach` times the first
/// coefficient of the curve, of this `order`, that is not zero.
fn tangent_apex(curve: [CurvePoint; 4], size: f64) -> Option<(CurvePoint, usize, f64)> {
    let is_long = |direction: CurvePoint| dot(direction, direction) > 1e-12 * size;
    let power = power_basis(curve);
    let order = (1..4).find(|&order| is_long(power[order]))?;
    let arriving = (0..3).rev().map(|n| difference(curve[3], curve[n])).find(|&direction| is_long(direction))?;
    let leaving = power[order];
    let chord = difference(curve[3], curve[0]);
    let [reach, back] = [cross(chord, arriving), cross(leaving, chord)].map(|area| area / cross(leaving, arriving));
    let is_between =
        [reach, back].iter().all(|&length| length > 0.0 && length.is_finite()) && dot(leaving, arriving) >= 0.0;
    is_between.then(|| ([0, 1].map(|axis| curve[0][axis] + reach * leaving[axis]), order, reach))
}

/// Whether a form keeps what lies between the curve and its chord, and nothing on the way from there to the apex.
fn is_sound(form: &CurveTriangle, curve: [CurvePoint; 4], [start, apex, end]: [CurvePoint; 3]) -> bool {
    let area = cross(difference(apex, start), difference(end, start));
    [0.1, 0.3, 0.5, 0.7, 0.9].into_iter().all(|t| {
        let offset = difference(split(curve, t)[0][3], start);
        let to_apex = cross(offset, difference(end, start)) / area;
        let to_end = cross(difference(apex, start), offset) / area;
        // Along the line from the chord, through the curve's point, to the apex.
        let at = |height: f64| {
            let along = to_end / (1.0 - to_apex);
            form.covers([(1.0 - height) * (1.0 - along), height, (1.0 - height) * along])
        };
        let inside = [0.0, to_apex / 2.0, (to_apex - TOLERANCE).max(0.0)];
        let outside = [to_apex + TOLERANCE, to_apex * 0.7 + 0.3, to_apex * 0.3 + 0.7, 0.98];
        inside.into_iter().all(at) && !outside.into_iter().any(at)
    })
}

/// Whether the curve is a loop, and the two parameters, each as a fraction, of its double point if so, or else of its
/// inflections. Those of a cusp are equal, and a denominator of zero puts one at infinity.
fn special_points(curve: [CurvePoint; 4]) -> (bool, [[f64; 2]; 2]) {
    let [_, first, second, third] = power_basis(curve);
    let a = 3.0 * cross(second, third);
    let b = 3.0 * cross(first, third);
    let c = cross(first, second);
    let discriminant = b * b - 4.0 * a * c;
    let is_loop = discriminant < 0.0;
    let root = libm::sqrt(if is_loop { -3.0 * discriminant } else { discriminant });
    let larger = -(b + root.copysign(b)) / 2.0;
    let other = if is_loop || larger == 0.0 { [-b - larger, a] } else { [c, larger] };
    let unit = |pair: [f64; 2]| pair.map(|part| part / pair[0].abs().max(pair[1].abs()));
    (is_loop, [unit([larger, a]), unit(other)])
}

/// `k`, `l` and `m` along the curve, as products of the two linear factors that vanish at its special points.
fn coordinates(curve: [CurvePoint; 4]) -> [Cubic<f64>; 3] {
    let (is_loop, [one, other]) = special_points(curve);
    let times = |p: Cubic<f64>, [t, scale]: [f64; 2]| {
        [t * p[0], t * p[1] - scale * p[0], t * p[2] - scale * p[1], t * p[3] - scale * p[2]]
    };
    let product = |factors: &[[f64; 2]]| factors.iter().copied().fold([1.0, 0.0, 0.0, 0.0], times);
    let [l, m] = if is_loop { [[one, one, other], [one, other, other]] } else { [[one; 3], [other; 3]] };
    [product(&[one, other]), product(&l), product(&m)]
}

fn power_basis([a, b, c, d]: [CurvePoint; 4]) -> Cubic<CurvePoint> {
    let [x, y] = [0, 1]
        .map(|n| [a[n], 3.0 * (b[n] - a[n]), 3.0 * (c[n] - 2.0 * b[n] + a[n]), d[n] - a[n] + 3.0 * (b[n] - c[n])]);
    [0, 1, 2, 3].map(|order| [x[order], y[order]])
}

/// De Casteljau's.
fn split([a, b, c, d]: [CurvePoint; 4], t: f64) -> [[CurvePoint; 4]; 2] {
    let ab = mix(a, b, t);
    let bc = mix(b, c, t);
    let cd = mix(c, d, t);
    let abc = mix(ab, bc, t);
    let bcd = mix(bc, cd, t);
    let middle = mix(abc, bcd, t);
    [[a, ab, abc, middle], [middle, bcd, cd, d]]
}

fn mix(from: CurvePoint, to: CurvePoint, t: f64) -> CurvePoint {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * t)
}

fn difference(a: CurvePoint, b: CurvePoint) -> CurvePoint {
    [a[0] - b[0], a[1] - b[1]]
}

fn dot(a: CurvePoint, b: CurvePoint) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn cross(a: CurvePoint, b: CurvePoint) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}
