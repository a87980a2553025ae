//! The outline of a hit patch in the picture: its horizon, and the field's border (Schwarz and Stamminger's section 3).
//!
//! The paper takes the horizon from the corners of the hit patch and of one neighbour. That misses the sides of peaks,
//! the bulge of a twisted patch, and ridges a few small patches on. So this follows the ground over the ray instead.

use super::tables::{Tables, height};
use super::trace::{Hit, Patch};
use super::view::View;
use super::{Cell, Point};

/// How many patches past a hit the ground is followed.
const MAX_PATCHES: usize = 12;
/// Ground that rises more pixels than this over the ray has no horizon in its pixel, however steep its outline.
const MAX_RISE: f64 = 6.0;

/// Not negative inside: a unit normal, and the value at the target's origin. In pixels.
pub(super) type Line = [f64; 3];

pub(super) fn distance(line: Line, [x, y]: [f64; 2]) -> f64 {
    line[0] * x + line[1] * y + line[2]
}

/// A ray's way through a pixel.
#[derive(Clone, Copy)]
pub(super) struct Sight {
    pub centre: [f64; 2],
    /// Where in the picture the ray goes.
    pub point: [f64; 2],
    /// Of unit length: the way that points rise there.
    pub up: [f64; 2],
}

impl Sight {
    /// Whether a line cuts off a part of the pixel, and leaves the ray's point.
    pub fn is_cut_by(&self, line: &Line) -> bool {
        distance(*line, self.centre) < (line[0].abs() + line[1].abs()) / 2.0 && distance(*line, self.point) > -1e-3
    }
}

/// What the hits on one patch share.
#[derive(Clone, Copy)]
pub(super) struct PatchOutline {
    /// No point of the patch, and little of its neighbours, is outside these depths.
    pub depths: [f64; 2],
    /// Where the field ends, along x and along z.
    pub borders: [Option<Line>; 2],
}

impl PatchOutline {
    pub fn new(tables: &Tables, view: &View, [x, z]: Cell) -> Self {
        let vertex = |x: usize, z: usize| view.project([x as f64, height(&tables.heights, [x, z]).into(), z as f64]);
        let [Some(a), Some(b), Some(c), Some(d)] =
            [vertex(x, z), vertex(x + 1, z), vertex(x, z + 1), vertex(x + 1, z + 1)]
        else {
            return Self { depths: view.depths, borders: [None; 2] };
        };
        let [nearest, farthest] = [a[2].min(b[2]).min(c[2].min(d[2])), a[2].max(b[2]).max(c[2].max(d[2]))];
        let centre = [(a[0] + b[0] + c[0] + d[0]) / 4.0, (a[1] + b[1] + c[1] + d[1]) / 4.0];
        let border = |index: usize, patches: usize, [low, high]: [[Point; 2]; 2]| match index {
            0 => line_through(low, centre),
            _ if index + 1 == patches => line_through(high, centre),
            _ => None,
        };
        Self {
            depths: [2.0 * nearest - farthest, 2.0 * farthest - nearest],
            borders: [border(x, tables.patches[0], [[a, c], [b, d]]), border(z, tables.patches[1], [[a, b], [c, d]])],
        }
    }
}

/// Where the ground that a ray went into tops out and falls away again, if that is within the pixel.
pub(super) fn horizon(tables: &Tables, view: &View, sight: &Sight, hit: &Hit, direction: Point) -> Option<Line> {
    let mut cell = hit.cell;
    let mut start = hit.point;
    let mut horizon = None;
    let mut highest = 0.0;
    let mut has_fallen = false;
    let forward = [direction[0] >= 0.0, direction[2] >= 0.0];
    for _ in 0..MAX_PATCHES {
        let to_border = |axis: usize| {
            (((cell[axis] + usize::from(forward[axis])) as f64 - start[2 * axis]) / direction[2 * axis]).abs()
        };
        let (axis, length) = if to_border(0) < to_border(1) { (0, to_border(0)) } else { (1, to_border(1)) };
        let along = |t: f64| [start[0] + t * direction[0], start[1] + t * direction[1], start[2] + t * direction[2]];

        // The ground is highest over the ray at a bulge within the patch, or else on the edge that the ray leaves by.
        let patch = Patch::new(tables, cell);
        let edge = if axis == 0 { [0.0, 1.0] } else { [1.0, 0.0] };
        let bulge = patch.bulge(start, direction).filter(|&t| t > 0.0 && t < length);
        let (under, across) = bulge.map_or((along(length), edge), |t| (along(t), [direction[2], -direction[0]]));
        let (ground, normal) = patch.over(under);
        let top = view.project([under[0], ground, under[2]])?;
        let rise = (top[0] - sight.point[0]) * sight.up[0] + (top[1] - sight.point[1]) * sight.up[1];
        if rise > MAX_RISE {
            return None;
        }
        has_fallen = rise < highest;
        if rise > highest {
            let [dx, dz] = across.map(|step| step * 0.01 / (across[0].abs() + across[1].abs()));
            let beside = view.project([under[0] + dx, ground - normal[0] * dx - normal[2] * dz, under[2] + dz])?;
            let line = line_through([top, beside], sight.point).filter(|line| sight.is_cut_by(line))?;
            horizon = Some(line);
            highest = rise;
        }

        start = along(length);
        cell[axis] = if forward[axis] { cell[axis] + 1 } else { cell[axis].wrapping_sub(1) };
        if cell[axis] >= tables.patches[axis] || patch.over(start).0 < start[1] {
            return horizon;
        }
    }
    horizon.filter(|_| has_fallen)
}

/// The line through two points, with `inside` on its inner side.
fn line_through([from, to]: [Point; 2], inside: [f64; 2]) -> Option<Line> {
    let normal = [from[1] - to[1], to[0] - from[0]];
    let side = normal[0] * (inside[0] - from[0]) + normal[1] * (inside[1] - from[1]);
    let scale = side.signum() / libm::sqrt(normal[0] * normal[0] + normal[1] * normal[1]);
    let [a, b] = [normal[0] * scale, normal[1] * scale];
    (side != 0.0 && scale.is_finite()).then_some([a, b, -(a * from[0] + b * from[1])])
}
