//! How a packet of rays crosses the grid of patches.

use super::patch::BilinearPatches;
use super::tables::Tables;
use super::view::{Rays, View};
use crate::simd::{Floats, Ints, Lanes, Mask, Vector, each};

/// Stands in for a step of zero along an axis.
const LEAST_STEP: f32 = 1e-20;

/// Rays, and how they cross the grid.
///
/// A column or row is *mirrored*, by inverting its bits, where a ray goes towards lower ones. Then every ray goes
/// towards higher ones, and a node still holds the patches that differ only in their lowest bits.
#[derive(Clone, Copy)]
pub(super) struct Course<'a, L: Lanes> {
    pub tables: &'a Tables<'a>,
    pub view: &'a View,
    pub rays: Rays<L>,
    pub per_step: [L::F; 3],
    /// All ones where it mirrors.
    flips: [L::I; 2],
    /// The last column and row, mirrored.
    pub last: [L::I; 2],
    /// Where they enter the field's box, and where they leave it.
    pub span: [L::F; 2],
}

/// A place on each ray. It is in a patch of the field even in a lane that is not used.
#[derive(Clone, Copy)]
pub(super) struct Cursor<L: Lanes> {
    pub t: L::F,
    /// Mirrored.
    pub cell: [L::I; 2],
}

/// Where rays leave a patch or a node.
pub(super) struct Exit<L: Lanes> {
    pub t: L::F,
    /// Whether into the next column, and not the next row.
    pub is_along_x: L::M,
    /// Whether that is outside the field.
    pub is_last: L::M,
}

impl<'a, L: Lanes> Course<'a, L> {
    #[inline(always)]
    pub fn new(l: L, tables: &'a Tables, view: &'a View, pixel: [L::F; 2]) -> Self {
        let rays = view.rays(l, pixel);
        let per_step = each!(axis in 3 => {
            let step = rays.direction[axis];
            l.f(1.0) / l.f(LEAST_STEP).less_than(step.abs()).select(step, l.f(LEAST_STEP))
        });
        // The box is a little taller than the field, so that rounding starts no ray under a flat one.
        let [least, most] = tables.range;
        let margin = rays.origin[1].abs() * 1e-5 + ((most - least) * 1e-4 + 1e-12);
        let [across, along] = each!(axis in 2 => {
            each!(end in 2 => l.f(((end * tables.patches[axis]) as i32 - view.anchor[axis]) as f32))
        });
        let sides = [across, [l.f(least - view.base) - margin, l.f(most - view.base) + margin], along];
        let mut span = rays.span;
        for axis in 0..3 {
            let [a, b] = each!(end in 2 => (sides[axis][end] - rays.origin[axis]) * per_step[axis]);
            span = [span[0].max(a.min(b)), span[1].min(a.max(b))];
        }
        let is_back = each!(axis in 2 => per_step[2 * axis].less_than(l.f(0.0)));
        let flips = each!(axis in 2 => is_back[axis].select(l.i(-1), l.i(0)));
        let last = each!(axis in 2 => flips[axis] | l.i(tables.patches[axis] as i32 - 1));
        Self { tables, view, rays, per_step, flips, last, span }
    }

    #[inline(always)]
    pub fn meets_box(&self) -> L::M {
        self.span[0].less_than(self.span[1])
    }

    /// Where they enter the box.
    #[inline(always)]
    pub fn entry(&self, l: L) -> Cursor<L> {
        let first = each!(axis in 2 => self.last[axis] - (self.tables.patches[axis] as i32 - 1));
        Cursor { t: self.span[0], cell: self.cell_at(l, self.span[0], [first, self.last]) }
    }

    /// Mirrors, or undoes that.
    #[inline(always)]
    pub fn mirrored(&self, cell: [L::I; 2]) -> [L::I; 2] {
        each!(axis in 2 => cell[axis] ^ self.flips[axis])
    }

    #[inline(always)]
    pub fn patches(&self, l: L, at: &Cursor<L>) -> BilinearPatches<L> {
        BilinearPatches::new(l, self.tables, self.view, self.mirrored(at.cell))
    }

    /// From a node whose last patch is `last`.
    #[inline(always)]
    pub fn exit(&self, last: [L::I; 2]) -> Exit<L> {
        let [to_x, to_z] = each!(axis in 2 => {
            let border = (last[axis] + 1 ^ self.flips[axis]) - self.flips[axis];
            ((border - self.view.anchor[axis]).float() - self.rays.origin[2 * axis]) * self.per_step[2 * axis]
        });
        let is_along_x = to_x.less_than(to_z);
        let is_last = is_along_x & last[0].equals(self.last[0]) | !is_along_x & last[1].equals(self.last[1]);
        Exit { t: to_x.min(to_z), is_along_x, is_last }
    }

    /// The patch under them at `t`, held between two.
    #[inline(always)]
    pub fn cell_at(&self, l: L, t: L::F, [first, last]: [[L::I; 2]; 2]) -> [L::I; 2] {
        each!(axis in 2 => {
            let place = (self.rays.origin[2 * axis] + t * self.rays.direction[2 * axis]).clamp(l.f(-1e6), l.f(1e6));
            (place.floor().truncate() + self.view.anchor[axis] ^ self.flips[axis]).clamp(first[axis], last[axis])
        })
    }
}
