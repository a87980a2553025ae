//! Follows a packet of rays through the maximum mipmap to the bilinear patches that they hit.

use super::course::{Course, Cursor};
use crate::simd::{Ints, Lanes, Mask, Vector, each};

/// A walk starts at nodes of at most 32 patches a side: a ray that comes down on the field has no use for larger.
const FIRST_LEVEL: usize = 5;

/// Rays on their way to their first hits.
#[derive(Clone, Copy)]
pub(super) struct Trace<'a, L: Lanes> {
    pub course: Course<'a, L>,
    /// Once they have stopped, where they hit.
    pub at: Cursor<L>,
    /// Of the node that each is in, and the index of that level's first node.
    level: L::I,
    level_start: L::I,
    is_going: L::M,
    is_under: L::M,
    pub is_hit: L::M,
    pub is_from_above: L::M,
}

impl<'a, L: Lanes> Trace<'a, L> {
    /// For `lanes`, from `at` on.
    #[inline(always)]
    pub fn new(l: L, course: Course<'a, L>, at: Cursor<L>, lanes: L::M, is_under: L::M) -> Self {
        let level = course.tables.top_level.min(FIRST_LEVEL);
        Self {
            course,
            at,
            level: l.i(level as i32),
            level_start: l.i(course.tables.level_start(level) as i32),
            is_going: lanes,
            is_under,
            is_hit: l.mask(0),
            is_from_above: l.mask(0),
        }
    }

    #[inline(always)]
    pub fn is_going(&self) -> bool {
        self.is_going.bits() != 0
    }

    /// Goes down a level, or on by a patch or more and never back. So a trace ends whatever the numbers are. `sides`
    /// tells whether hits from above count, and hits from below.
    #[inline(always)]
    pub fn step(&mut self, l: L, sides: [bool; 2]) {
        let Self { mut at, level, level_start, mut is_going, .. } = *self;
        let course = &self.course;
        let tables = course.tables;
        let zero = l.i(0);
        let is_falling = course.per_step[1].less_than(l.f(0.0));
        let [x, z] = course.mirrored(at.cell);
        let node = level_start + z.shift_right(level) * tables.level_size(l, level)[0] + x.shift_right(level);
        let ceiling = tables.maxima(l, node) - course.view.base;
        let last = each!(axis in 2 => (at.cell[axis] | l.i(1).shift_left(level) - 1).min(course.last[axis]));
        let exit = course.exit(last);
        let leaving = exit.t.min(course.span[1]).max(at.t);
        let to_ceiling = (ceiling - course.rays.origin[1]) * course.per_step[1];
        let may_hit = is_going
            & (is_falling & to_ceiling.at_most(leaving) | !is_falling & at.t.at_most(to_ceiling) | self.is_under);
        let descends = may_hit & zero.less_than(level);
        let at_patch = may_hit & !descends;
        let mut leaves = is_going & !may_hit;

        // A patch costs more than a node, so rays wait at theirs until they are the most.
        if 2 * at_patch.bits().count_ones() >= is_going.bits().count_ones() {
            let meeting = self.meet_patch(l, leaving - at.t, sides);
            let stops = at_patch & meeting.is_hit;
            at.t = stops.select(at.t + meeting.further, at.t);
            self.is_hit = self.is_hit | stops;
            self.is_from_above = self.is_from_above | stops & meeting.is_from_above;
            self.is_under = at_patch & meeting.ends_under | !at_patch & self.is_under;
            is_going = is_going & !stops;
            leaves = leaves | at_patch & !stops;
        }

        is_going = is_going & !(leaves & (exit.is_last | !leaving.less_than(course.span[1])));
        leaves = leaves & is_going;
        // A ray that goes down a level first falls to the node's ceiling.
        let falls = descends & is_falling & !self.is_under;
        at.t = leaves.select(leaving, falls.select(to_ceiling.max(at.t), at.t));
        let within = course.cell_at(l, at.t, [at.cell, last]);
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
            & !self.is_under;
        let lower = descends.select(level - 1, level);
        let [columns, rows] = tables.level_size(l, lower);
        let nodes = columns * rows;
        self.level_start = descends.select(level_start - nodes, ascends.select(level_start + nodes, level_start));
        self.level = ascends.select(level + 1, lower);
        self.at = at;
        self.is_going = is_going;
    }

    /// Goes by the side that a ray is on at each end of its `length`, so that none slips between two patches.
    #[inline(always)]
    fn meet_patch(&self, l: L, length: L::F, sides: [bool; 2]) -> Meeting<L> {
        let zero = l.f(0.0);
        let Self { course, at, .. } = self;
        let was_under = self.is_under;
        let clearance = course.patches(l, at).clearance(course.rays.at(at.t), course.rays.direction);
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
