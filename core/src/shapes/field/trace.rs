//! Follows a ray through the maximum mipmap to the bilinear patches that it hits.

use super::tables::{Tables, corner_heights};
use super::view::Ray;
use super::{Cell, Point};

/// A root this far outside a patch, as a share of the ray's length in it, still counts, so none slips between two.
const SLACK: f64 = 1e-7;
/// The walk starts at nodes of at most 16 patches a side: a ray that comes down on the field has no use for larger.
const FIRST_LEVEL: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Hit {
    pub cell: Cell,
    pub point: Point,
    /// Upwards, and not of unit length.
    pub normal: Point,
    pub from_above: bool,
}

/// `base + along[0]·x + along[1]·z + twist·x·z`, about its first corner.
pub(super) struct Patch {
    cell: Cell,
    base: f64,
    along: [f64; 2],
    twist: f64,
}

impl Patch {
    #[inline]
    pub fn new(tables: &Tables, cell: Cell) -> Self {
        let [a, b, c, d] = corner_heights(&tables.heights, cell).map(f64::from);
        Self { cell, base: a, along: [b - a, c - a], twist: a - b - c + d }
    }

    /// The height and the upward normal over a point.
    #[inline]
    pub fn over(&self, point: Point) -> (f64, Point) {
        let x = point[0] - self.cell[0] as f64;
        let z = point[2] - self.cell[1] as f64;
        let slopes = [self.along[0] + self.twist * z, self.along[1] + self.twist * x];
        (self.base + slopes[0] * x + self.along[1] * z, [-slopes[0], 1.0, -slopes[1]])
    }

    /// How far on from `start` the patch's endless surface is highest over a ray, if it bulges that way.
    #[inline]
    pub fn bulge(&self, start: Point, direction: Point) -> Option<f64> {
        let [a, b, _] = self.clearance(start, direction);
        (a > 0.0).then(|| -b / (2.0 * a))
    }

    /// A ray's height over the surface, as `a·t² + b·t + c`.
    #[inline]
    fn clearance(&self, start: Point, direction: Point) -> [f64; 3] {
        let (height, normal) = self.over(start);
        let b = normal[0] * direction[0] + direction[1] + normal[2] * direction[2];
        [-self.twist * direction[0] * direction[2], b, start[1] - height]
    }

    /// How far on from `start` a ray goes down through the patch's endless surface, and how far until it comes up. If
    /// it does neither, how far until it comes nearest.
    #[inline]
    pub fn crossings(&self, start: Point, direction: Point) -> Result<[f64; 2], f64> {
        let [a, b, c] = self.clearance(start, direction);
        let discriminant = b * b - 4.0 * a * c;
        if discriminant < 0.0 {
            return Err(-b / (2.0 * a));
        }
        let larger = -(b + libm::sqrt(discriminant).copysign(b)) / 2.0;
        Ok(if b.is_sign_negative() { [c / larger, larger / a] } else { [larger / a, c / larger] })
    }
}

/// A ray on its way through the field's box.
pub(super) struct Trace<'a> {
    tables: &'a Tables<'a>,
    pub ray: Ray,
    per_step: [f64; 2],
    t: f64,
    /// Where it leaves the box.
    end: f64,
    /// The patch under it, until it leaves.
    cell: Option<Cell>,
    level: usize,
}

impl<'a> Trace<'a> {
    #[inline]
    pub fn new(tables: &'a Tables, ray: Ray) -> Self {
        // The box is a little taller than the field, so that a flat one has a box too.
        let [least, most] = tables.range;
        let margin = 1e-6 * (most - least + least.abs() + most.abs()) + 1e-9;
        let sides = [[0.0, tables.patches[0] as f64], [least - margin, most + margin], [0.0, tables.patches[1] as f64]];
        let per_unit = ray.direction.map(|step| 1.0 / (step + 0.0));
        let mut t = 0.0;
        let mut end = ray.end;
        for axis in 0..3 {
            let [a, b] = sides[axis].map(|side| (side - ray.origin[axis]) * per_unit[axis]);
            t = a.min(b).max(t);
            end = a.max(b).min(end);
        }
        let start = ray.at(t);
        let is_inside = t < end && end.is_finite() && start.iter().all(|value| value.is_finite());
        let cell = is_inside.then(|| [0, 1].map(|axis| (start[2 * axis] as usize).min(tables.patches[axis] - 1)));
        Self {
            tables,
            ray,
            per_step: [per_unit[0], per_unit[2]],
            t,
            end,
            cell,
            level: tables.top_level.min(FIRST_LEVEL),
        }
    }

    /// Whether it is in the box and over the surface.
    pub fn is_above(&self) -> bool {
        let point = self.ray.at(self.t);
        self.cell.is_some_and(|cell| Patch::new(self.tables, cell).over(point).0 <= point[1])
    }

    /// The paper's "below" bit: whether it leaves the box under every height that lies ahead of a patch.
    pub fn ends_below(&self, cell: Cell) -> bool {
        self.ray.at(self.end)[1] < self.tables.minimum_ahead(cell, [self.ray.direction[0], self.ray.direction[2]])
    }

    /// `sides` tells whether hits from above count, and hits from below. Each step moves on by a patch or more and
    /// never back, so it ends whatever the numbers are.
    #[inline]
    pub fn next_hit(&mut self, sides: [bool; 2]) -> Option<Hit> {
        let Ray { origin, direction, .. } = self.ray;
        let forward = self.per_step.map(|per_step| per_step >= 0.0);
        loop {
            let cell = self.cell?;
            let level = self.level;
            let first = cell.map(|index| index >> level << level);
            let [to_x, to_z] = [0, 1].map(|axis| {
                let border = first[axis] + (usize::from(forward[axis]) << level);
                (border as i32 as f64 - origin[2 * axis]) * self.per_step[axis]
            });
            let (axis, leaving) = if to_x < to_z || to_z.is_nan() { (0, to_x) } else { (1, to_z) };
            let leaving = if leaving < self.end { leaving } else { self.end };
            let highest = self.tables.maximum(level, cell);
            let may_hit =
                origin[1] + direction[1] * if direction[1] < 0.0 { leaving } else { self.t } <= highest + 1e-9;
            if may_hit && level > 0 {
                self.level -= 1;
                continue;
            }
            let hit = if may_hit { self.hit_patch(cell, leaving, sides) } else { None };
            self.step(cell, first, axis, leaving, forward);
            if hit.is_some() {
                return hit;
            }
        }
    }

    /// Into the next node along `axis`, and up a level if that is in another parent.
    #[inline]
    fn step(&mut self, cell: Cell, first: Cell, axis: usize, leaving: f64, forward: [bool; 2]) {
        let other = 1 - axis;
        let size = 1 << self.level;
        let patches = self.tables.patches;
        let along = if forward[axis] { first[axis] + size } else { first[axis].wrapping_sub(1) };
        let beside = (self.ray.origin[2 * other] + self.ray.direction[2 * other] * leaving) as u32 as usize;
        let last = (first[other] + size).min(patches[other]) - 1;
        let beside =
            if forward[other] { beside.max(cell[other]).min(last) } else { beside.min(cell[other]).max(first[other]) };
        self.cell = (leaving < self.end && along < patches[axis]).then_some(if axis == 0 {
            [along, beside]
        } else {
            [beside, along]
        });
        self.level += usize::from((along ^ cell[axis]) >> self.level > 1 && self.level < self.tables.top_level);
        self.t = leaving;
    }

    #[inline]
    fn hit_patch(&self, cell: Cell, leaving: f64, sides: [bool; 2]) -> Option<Hit> {
        let patch = Patch::new(self.tables, cell);
        let length = leaving - self.t;
        let crossings = patch.crossings(self.ray.at(self.t), self.ray.direction).ok()?;
        let slack = SLACK * length + 1e-13 * leaving;
        let [down, up] =
            [0, 1].map(|side| sides[side] && crossings[side] >= -slack && crossings[side] <= length + slack);
        let from_above = down && !(up && crossings[1] < crossings[0]);
        (down || up).then(|| {
            let point = self.ray.at(self.t + crossings[usize::from(!from_above)]);
            Hit { cell, point, normal: patch.over(point).1, from_above }
        })
    }
}
