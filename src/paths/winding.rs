//! Winding numbers of a polygon, with its edges sorted into upright slices.

use super::hulls::{Point, doubled_area};

pub(super) struct Windings {
    slices: Vec<Vec<[[f64; 2]; 2]>>,
    left: f64,
    per_unit: f64,
}

impl Windings {
    pub fn new(edges: Vec<[Point; 2]>) -> Self {
        let xs = edges.iter().flatten().map(|point| f64::from(point[0]));
        let left = xs.clone().fold(f64::INFINITY, f64::min);
        let right = xs.fold(f64::NEG_INFINITY, f64::max);
        let count = edges.len().isqrt() + 1;
        let mut windings = Self { slices: vec![Vec::new(); count], left, per_unit: count as f64 / (right - left) };
        for edge in edges.into_iter().map(|edge| edge.map(|point| point.map(f64::from))) {
            let [one, other] = edge.map(|point| windings.slice(point[0]));
            windings.slices[one.min(other)..=one.max(other)].iter_mut().for_each(|slice| slice.push(edge));
        }
        windings
    }

    /// Counter-clockwise is positive. It counts the edges that pass under the point.
    pub fn at(&self, point: [f64; 2]) -> i32 {
        let crossing = |&[from, to]: &[[f64; 2]; 2]| match (from[0] <= point[0], to[0] <= point[0]) {
            (true, false) => i32::from(doubled_area([from, to, point]) > 0.0),
            (false, true) => -i32::from(doubled_area([from, to, point]) < 0.0),
            _ => 0,
        };
        self.slices[self.slice(point[0])].iter().map(crossing).sum()
    }

    fn slice(&self, x: f64) -> usize {
        (((x - self.left) * self.per_unit) as usize).min(self.slices.len() - 1)
    }
}
