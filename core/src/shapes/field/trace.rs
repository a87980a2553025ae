//! Follows a packet of rays through the maximum mipmap to the bilinear patches that they hit.

use super::patch::Patches;
use super::tables::Tables;
use super::view::{Rays, View};
use crate::simd::{Ints, Lanes, Mask, Vector, each, floor};

/// A walk starts at nodes of at most 16 patches a side: a ray that comes down on the field has no use for larger.
const FIRST_LEVEL: usize = 4;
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
    per_step: [L::F; 3],
    /// All ones where it mirrors.
    flips: [L::I; 2],
    /// The last column and row, mirrored.
    last: [L::I; 2],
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

pub(super) struct Hits<L: Lanes> {
    pub at: Cursor<L>,
    pub is_hit: L::M,
    pub is_from_above: L::M,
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
    pub fn patches(&self, l: L, at: &Cursor<L>) -> Patches<L> {
        Patches::new(l, self.tables, self.view, self.mirrored(at.cell))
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
    fn cell_at(&self, l: L, t: L::F, [first, last]: [[L::I; 2]; 2]) -> [L::I; 2] {
        each!(axis in 2 => {
            let place = (self.rays.origin[2 * axis] + t * self.rays.direction[2 * axis]).clamp(l.f(-1e6), l.f(1e6));
            (floor::<L>(place) + self.view.anchor[axis] ^ self.flips[axis]).clamp(first[axis], last[axis])
        })
    }

    /// The first hits of `lanes` from `at` on. `sides` tells whether hits from above count, and hits from below.
    ///
    /// Each step goes down a level, or on by a patch or more and never back. So it ends whatever the numbers are.
    #[inline(always)]
    pub fn trace(&self, l: L, mut at: Cursor<L>, lanes: L::M, mut is_under: L::M, sides: [bool; 2]) -> Hits<L> {
        let tables = self.tables;
        let zero = l.i(0);
        let first_level = tables.top_level.min(FIRST_LEVEL);
        let mut level = l.i(first_level as i32);
        let mut level_start = l.i(tables.level_start(first_level) as i32);
        let is_falling = self.per_step[1].less_than(l.f(0.0));
        let mut is_going = lanes;
        let mut is_hit = l.mask(0);
        let mut is_from_above = l.mask(0);
        while is_going.bits() != 0 {
            let [x, z] = self.mirrored(at.cell);
            let node = level_start + z.shift_right(level) * tables.level_size(l, level)[0] + x.shift_right(level);
            let ceiling = tables.maxima(l, node) - self.view.base;
            let last = each!(axis in 2 => (at.cell[axis] | l.i(1).shift_left(level) - 1).min(self.last[axis]));
            let exit = self.exit(last);
            let leaving = exit.t.min(self.span[1]).max(at.t);
            let to_ceiling = (ceiling - self.rays.origin[1]) * self.per_step[1];
            let may_hit = is_going
                & (is_falling & to_ceiling.at_most(leaving) | !is_falling & at.t.at_most(to_ceiling) | is_under);
            let descends = may_hit & zero.less_than(level);
            let at_patch = may_hit & !descends;
            let mut leaves = is_going & !may_hit;

            // A patch costs more than a node, so rays wait at theirs until they are the most.
            if 2 * at_patch.bits().count_ones() >= is_going.bits().count_ones() {
                let meeting = self.meet_patch(l, &at, leaving - at.t, is_under, sides);
                let stops = at_patch & meeting.is_hit;
                at.t = stops.select(at.t + meeting.further, at.t);
                is_hit = is_hit | stops;
                is_from_above = is_from_above | stops & meeting.is_from_above;
                is_under = at_patch & meeting.ends_under | !at_patch & is_under;
                is_going = is_going & !stops;
                leaves = leaves | at_patch & !stops;
            }

            is_going = is_going & !(leaves & (exit.is_last | !leaving.less_than(self.span[1])));
            leaves = leaves & is_going;
            // A ray that goes down a level first falls to the node's ceiling.
            let falls = descends & is_falling & !is_under;
            at.t = leaves.select(leaving, falls.select(to_ceiling.max(at.t), at.t));
            let within = self.cell_at(l, at.t, [at.cell, last]);
            let within = each!(axis in 2 => (leaves | falls).select(within[axis], at.cell[axis]));
            at.cell = [
                (leaves & exit.is_along_x).select(last[0] + 1, within[0]),
                (leaves & !exit.is_along_x).select(last[1] + 1, within[1]),
            ];

            // It goes up a level when it enters another parent.
            let entered = exit.is_along_x.select(at.cell[0], at.cell[1]);
            let ascends = leaves
                & (entered.shift_right(level) & 1).equals(zero)
                & level.less_than(l.i(tables.top_level as i32))
                & !is_under;
            let lower = descends.select(level - 1, level);
            let [columns, rows] = tables.level_size(l, lower);
            let nodes = columns * rows;
            level_start = descends.select(level_start - nodes, ascends.select(level_start + nodes, level_start));
            level = ascends.select(level + 1, lower);
        }
        Hits { at, is_hit, is_from_above }
    }

    /// Goes by the side that a ray is on at each end of its `length`, so that none slips between two patches.
    #[inline(always)]
    fn meet_patch(&self, l: L, at: &Cursor<L>, length: L::F, was_under: L::M, sides: [bool; 2]) -> Meeting<L> {
        let zero = l.f(0.0);
        let clearance = self.patches(l, at).clearance(self.rays.at(at.t), self.rays.direction);
        let starts_under = clearance.c.less_than(zero);
        let ends_under = clearance.at(length).less_than(zero);
        let turn = clearance.turn();
        let turns = zero.less_than(turn) & turn.less_than(length);
        let turns_under = clearance.at(turn).less_than(zero);
        let dips = turns & turns_under & !starts_under;
        let surfaces = turns & !turns_under & starts_under;
        let at_once = [!was_under & starts_under, was_under & !starts_under];
        let later = [dips | ends_under & (surfaces | !starts_under), surfaces | !ends_under & (dips | starts_under)];
        let crossings = clearance.crossings(l);
        let counts = each!(side in 2 => (at_once[side] | later[side]) & l.mask(if sides[side] { u32::MAX } else { 0 }));
        let [down, up] = each!(side in 2 => at_once[side].select(zero, crossings[side].clamp(zero, length)));
        // A ray crosses first from the side that it was on.
        let is_from_above = counts[0] & !(counts[1] & was_under);
        Meeting { is_hit: counts[0] | counts[1], is_from_above, further: is_from_above.select(down, up), ends_under }
    }
}

/// What came of rays in one patch each.
struct Meeting<L: Lanes> {
    is_hit: L::M,
    is_from_above: L::M,
    /// From where they entered it to the hit.
    further: L::F,
    ends_under: L::M,
}
