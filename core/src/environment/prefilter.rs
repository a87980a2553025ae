//! Blurs the sharpest level with GGX lobes.
//!
//! Every point weighs all of the light, so a small sun leaves no noise. Far from a lobe's peak, a whole node of a
//! quadtree counts as one source.

use bytemuck::{Pod, Zeroable};

use super::Sum;
use super::octahedron::{SHARPEST, direction_of, pack};
use crate::description::environment::{LEVELS, level_side};
use crate::simd::{Floats, Lanes, Level, Scalar, Simd, Vector, dispatch, each};
use crate::support::algebra::{dot, normalized, rescaled};

/// The nodes along a side of the tree's finest layer, and of its coarsest.
const LEAVES: usize = SHARPEST / 2;
const ROOTS: usize = 4;
/// The side of a square with the sphere's area, in radians.
const SPHERE_SIDE: f32 = 3.545;
/// A node is opened if it is wider than this share of its distance, or of the lobe's width.
const OPENING: f32 = 0.4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Node {
    /// Weighted by solid angle.
    light: Sum,
    /// Towards the centre of its light, of unit length.
    direction: [f32; 3],
}

impl Node {
    fn of(children: [Self; 4]) -> Self {
        let mut light = [0.0; 4];
        let mut centre = [0.0; 3];
        for child in children {
            // A black node lies at the centre of its area.
            let [red, green, blue, area] = child.light;
            let weight = red + green + blue + area * 1e-9;
            light = each!(c in 4 => light[c] + child.light[c]);
            centre = each!(c in 3 => centre[c] + child.direction[c] * weight);
        }
        Self { light, direction: normalized(Scalar, rescaled(Scalar, centre)) }
    }
}

/// Its layers from the coarsest, each row by row.
pub(super) struct Quadtree<'a>(&'a [Node]);

const fn index_of(side: usize, column: usize, row: usize) -> usize {
    (side * side - ROOTS * ROOTS) / 3 + row * side + column
}

fn children_of(column: usize, row: usize) -> [(usize, usize); 4] {
    each!(child in 4 => (2 * column + child % 2, 2 * row + child / 2))
}

impl<'a> Quadtree<'a> {
    pub const BYTES: usize = index_of(2 * LEAVES, 0, 0) * size_of::<Node>();

    pub fn new(points: &[Sum], room: &'a mut [f32]) -> Self {
        let nodes: &mut [Node] = bytemuck::cast_slice_mut(&mut room[..Self::BYTES / size_of::<f32>()]);
        for side in (ROOTS.ilog2()..=LEAVES.ilog2()).rev().map(|power| 1 << power) {
            for (column, row) in (0..side * side).map(|index| (index % side, index / side)) {
                let children = children_of(column, row).map(|(column, row)| {
                    if side < LEAVES {
                        return nodes[index_of(2 * side, column, row)];
                    }
                    let (direction, area) = direction_of(column, row, SHARPEST);
                    Node { light: points[row * SHARPEST + column].map(|channel| channel * area), direction }
                });
                nodes[index_of(side, column, row)] = Node::of(children);
            }
        }
        Self(nodes)
    }

    pub fn prefilter(&self, level: usize, points: &mut [[u8; 4]]) {
        let side = level_side(level);
        let roughness = level as f32 / (LEVELS - 1) as f32;
        for (left, top) in (0..side * side / 16).map(|block| (4 * block % side, 4 * block / side * 4)) {
            let directions = core::array::from_fn(|nth| direction_of(left + nth % 4, top + nth / 4, side).0);
            let mut lobes = Lobes::new(directions, roughness * roughness);
            (0..ROOTS * ROOTS).for_each(|root| self.visit(&mut lobes, ROOTS, root % ROOTS, root / ROOTS));
            lobes.weigh_sources();
            for nth in 0..16 {
                let color = each!(c in 3 => lobes.sums[c][nth] / lobes.sums[3][nth]);
                points[(top + nth / 4) * side + left + nth % 4] = pack(color);
            }
        }
    }

    fn visit(&self, lobes: &mut Lobes, side: usize, column: usize, row: usize) {
        let node = &self.0[index_of(side, column, row)];
        let reach = SPHERE_SIDE / OPENING / side as f32;
        let is_near = |reach: f32| 2.0 - 2.0 * dot::<Scalar>(node.direction, lobes.centre) < reach * reach;
        if side < LEAVES && lobes.width < reach && is_near(reach + lobes.radius) {
            children_of(column, row).into_iter().for_each(|(column, row)| self.visit(lobes, 2 * side, column, row));
        } else {
            lobes.add(node);
        }
    }
}

/// The lobes of 4x4 points.
struct Lobes {
    directions: [[f32; 16]; 3],
    /// Of a cap that holds those directions. Angles are measured as chords.
    centre: [f32; 3],
    radius: f32,
    alpha: f32,
    width: f32,
    sums: [[f32; 16]; 4],
    /// The first `len` are still to be weighed.
    sources: [Node; 32],
    len: usize,
}

impl Lobes {
    fn new(directions: [[f32; 3]; 16], alpha: f32) -> Self {
        let centre = normalized(Scalar, each!(c in 3 => directions.iter().map(|direction| direction[c]).sum()));
        let least_cosine = directions.iter().map(|&direction| dot::<Scalar>(direction, centre)).fold(1.0, f32::min);
        Self {
            directions: each!(c in 3 => directions.map(|direction| direction[c])),
            centre,
            radius: Floats::<Scalar>::sqrt(2.0 - 2.0 * least_cosine),
            alpha,
            width: (2.0 * alpha).min(0.5),
            sums: [[0.0; 16]; 4],
            sources: Zeroable::zeroed(),
            len: 0,
        }
    }

    fn add(&mut self, node: &Node) {
        if self.len == self.sources.len() {
            self.weigh_sources();
        }
        self.sources[self.len] = *node;
        self.len += 1;
    }

    fn weigh_sources(&mut self) {
        let sources = &self.sources[..core::mem::take(&mut self.len)];
        let alpha_squared = self.alpha * self.alpha;
        dispatch!(Level::new(Simd::Auto), l => {
            for at in l.steps::<16>(16) {
                let [x, y, z] = each!(c in 3 => l.load(&self.directions[c][at..]));
                let mut sums = each!(c in 4 => l.load(&self.sums[c][at..]));
                for Node { light, direction } in sources {
                    let cosine = x * direction[0] + y * direction[1] + z * direction[2];
                    // GGX at the half vector, whose cosine's square is (1 + cosine) / 2.
                    let spread = cosine * (0.5 * (alpha_squared - 1.0)) + 0.5 * (alpha_squared + 1.0);
                    let weight = cosine.max(l.f(0.0)) / (spread * spread);
                    sums = each!(c in 4 => sums[c] + weight * light[c]);
                }
                for c in 0..4 {
                    sums[c].store(&mut self.sums[c][at..]);
                }
            }
        });
    }
}
