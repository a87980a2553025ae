//! The horizon of a hit patch in the picture (Schwarz and Stamminger's section 3).
//!
//! The paper takes it from the corners of the hit patch and of one neighbour. That misses the sides of peaks, the bulge
//! of a twisted patch, and ridges a few small patches on. So this follows the ground over the ray instead.

use super::course::{Course, Cursor};
use crate::simd::{Lanes, Mask, Vector, each};

/// How many patches past a hit the ground is followed.
const MAX_PATCHES: usize = 16;
/// Ground that rises more pixels than this over the ray has no horizon in its pixel, however steep its outline.
const MAX_RISE: f32 = 6.0;

/// Where the ground that rays went into is highest over them.
pub(super) struct Horizons<L: Lanes> {
    /// A [`Line`](super::Line) that cuts the pixel, in the lanes of `is_found`.
    pub line: [L::F; 3],
    pub is_found: L::M,
    /// The ray was still under ground after [`MAX_PATCHES`], so higher ground may lie ahead.
    pub is_unfinished: L::M,
    /// The top lies in the pixel, and the ray came out of the ground before `beyond`.
    pub is_clear: L::M,
    pub beyond: Cursor<L>,
}

impl<L: Lanes> Horizons<L> {
    /// Follows `lanes` from their hits. They go through their pixels at `offset` from the centres.
    #[inline(always)]
    pub fn new(l: L, course: &Course<L>, mut at: Cursor<L>, lanes: L::M, offset: [L::F; 2]) -> Self {
        let Course { view, rays, .. } = *course;
        let zero = l.f(0.0);
        let one = l.f(1.0);
        let up = view.up(l, rays.pixel);
        let up_length = up[0].abs().max(up[1].abs());
        let mut is_going = lanes & zero.less_than(up_length);
        let mut line = [zero; 3];
        let mut highest = zero;
        let mut is_found = l.mask(0);
        let mut is_out = l.mask(0);
        for _ in 0..MAX_PATCHES {
            if is_going.bits() == 0 {
                break;
            }
            let patches = course.patches(l, &at);
            let exit = course.exit(at.cell);
            let length = (exit.t - at.t).max(zero);
            let clearance = patches.clearance(rays.at(at.t), rays.direction);

            // The ground is highest over the ray at a bulge within the patch, or else on the edge that it leaves by.
            let turn = clearance.turn();
            let bulges = zero.less_than(clearance.a) & zero.less_than(turn) & turn.less_than(length);
            let under = rays.at(at.t + bulges.select(turn, length));
            let (ground, slopes) = patches.under(under);
            let w = view.project::<L>([under[0], ground, under[2]])[3];
            let lift = (ground - under[1]) / w;
            let rise = lift * up_length;
            let is_highest = is_going & highest.less_than(rise);

            // The outline runs across the ray at a bulge, and along an edge.
            let dx = bulges.select(rays.direction[2], exit.is_along_x.select(zero, one));
            let dz = bulges.select(-rays.direction[0], exit.is_along_x.select(one, zero));
            let step = view.project_step::<L>([dx, slopes[0] * dx + slopes[1] * dz, dz]);
            let [x, y] = each!(axis in 2 => step[axis] - (rays.pixel[axis] + up[axis] * lift) * step[3]);
            let upwards = x * up[1] - y * up[0];
            let normal = each!(axis in 2 => zero.less_than(upwards).select([y, -x][axis], [-y, x][axis]));
            let central = upwards.abs() * lift - normal[0] * offset[0] - normal[1] * offset[1];
            let cuts = central.less_than((x.abs() + y.abs()) * 0.5) & rise.at_most(l.f(MAX_RISE));

            let is_covered = is_highest & !cuts | is_going & !zero.less_than(w);
            line = each!(k in 3 => is_highest.select([normal[0], normal[1], central][k], line[k]));
            highest = is_highest.select(rise, highest);
            is_found = (is_found | is_highest) & !is_covered;

            let moves = is_going & !is_covered & !exit.is_last;
            at.t = moves.select(at.t + length, at.t);
            at.cell = [
                (moves & exit.is_along_x).select(at.cell[0] + 1, at.cell[0]),
                (moves & !exit.is_along_x).select(at.cell[1] + 1, at.cell[1]),
            ];
            let comes_out = moves & zero.less_than(clearance.at(length));
            is_out = is_out | comes_out;
            is_going = moves & !comes_out;
        }
        Self { line, is_found, is_unfinished: is_going, is_clear: is_out & highest.at_most(one), beyond: at }
    }
}
