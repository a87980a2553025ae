//! Cuts a clipped line, with its round joins, into triangles.
//!
//! On the inner side of a turn, two lines meet along their bisector; on the outer side, the later one adds a fan. Both
//! work the join out from the same numbers, so they share its corners and no sample is missed or covered twice. A line
//! that is too short for the bisector keeps its whole rectangle, and overlaps its neighbour.

use super::Screen;
use super::clip::PieceSink;
use super::segment::Segment;
use super::strip::{Link, Strip};
use super::vec2::Vec2;
use crate::simd::{Floats, Scalar};

/// How far a join may be from round, in 1/256 pixel.
const TOLERANCE: f32 = 4.0;

pub(super) struct Stroke<'a> {
    pub screen: &'a Screen,
    /// In 1/256 pixel.
    pub half_width: f32,
    pub piece: PieceSink<'a>,
}

/// How a strip bends at a vertex.
#[derive(Clone, Copy)]
struct Turn {
    /// Of the lines before and after it.
    directions: [Vec2; 2],
    /// 1 if the inner side is the one that [`Vec2::perp`] points to, or else -1.
    inner_side: f32,
    /// How far from the vertex, along either line, their inner outlines meet.
    reach: f32,
}

/// The corners of a line at one end.
struct End {
    /// On the side that [`Vec2::perp`] points to, and on the other.
    sides: [Vec2; 2],
    /// Whether the vertex is a corner too, as the hub of a fan.
    is_round: bool,
}

impl Stroke<'_> {
    /// A rectangle.
    pub fn lone_line(&mut self, segment: &Segment) {
        self.body(segment, [0, 1].map(|end| self.square_end(segment, end)));
    }

    pub fn line_of_strip(&mut self, strip: &mut Strip, line: usize) {
        let Some(link) = strip.link(line) else { return };
        let segment = &link.segment;
        let mut ends = [0, 1].map(|end| self.square_end(segment, end));
        let neighbours = [strip.before(&link), strip.after(&link)];
        for (end, neighbour) in neighbours.into_iter().enumerate() {
            let Some(neighbour) = neighbour else { continue };
            let links = if end == 0 { [&neighbour, &link] } else { [&link, &neighbour] };
            let turn = self.turn(links);
            ends[end].is_round = true;
            if self.has_room(strip, links, turn) {
                self.cut_at_bisector(&mut ends[end], segment.ends[end], turn);
            }
            if end == 0 && ends[end].is_round {
                self.fan(segment, turn);
            }
        }
        self.body(segment, ends);
    }

    fn square_end(&self, segment: &Segment, end: usize) -> End {
        let offset = segment.along.perp() * self.half_width;
        End { sides: [segment.ends[end] + offset, segment.ends[end] - offset], is_round: false }
    }

    fn turn(&self, links: [&Link; 2]) -> Turn {
        let [earlier, later] = links.map(|link| link.segment.along);
        let inner_side = if earlier.perp().dot(later) < 0.0 { -1.0 } else { 1.0 };
        let reach = self.half_width * (earlier - later).length() / (earlier + later).length();
        Turn { directions: [earlier, later], inner_side, reach }
    }

    /// Whether both lines reach the point where their inner outlines meet, and each covers what the other gives up.
    fn has_room(&self, strip: &mut Strip, links: [&Link; 2], turn: Turn) -> bool {
        let given_up = self.half_width * turn.directions[0].perp().dot(turn.directions[1]).abs();
        links.into_iter().enumerate().all(|(nth, link)| {
            let length = link.segment.length;
            2.0 * turn.reach <= length || {
                let at_other_end = if nth == 0 {
                    strip.before(link).map(|before| self.turn([&before, link]))
                } else {
                    strip.after(link).map(|after| self.turn([link, &after]))
                };
                let on_this_side = at_other_end.filter(|other| other.inner_side == turn.inner_side);
                turn.reach + on_this_side.map_or(0.0, |other| other.reach) <= length && given_up <= length
            }
        })
    }

    /// Where a mitre is as good as round, on the outer side too.
    fn cut_at_bisector(&self, end: &mut End, vertex: Vec2, turn: Turn) {
        let later = turn.directions[1];
        let inward = later.perp() * (turn.inner_side * self.half_width) + later * turn.reach;
        let inner = usize::from(turn.inner_side < 0.0);
        end.sides[inner] = vertex + inward;
        if turn.reach * turn.reach <= 2.0 * self.half_width * TOLERANCE {
            end.sides[1 - inner] = vertex - inward;
            end.is_round = false;
        }
    }

    /// Fills the outer side of the turn at a line's start.
    fn fan(&mut self, segment: &Segment, turn: Turn) {
        let [earlier, later] = turn.directions;
        let [mut spoke, last] = turn.directions.map(|along| along.perp() * (self.half_width * -turn.inner_side));
        // The cosine and the sine of a step, which starts as half the turn.
        let mut step = Vec2 { x: (earlier + later).length(), y: (earlier - later).length() * turn.inner_side } * 0.5;
        let mut steps = 2;
        // A chord is nearer to the hub than its arc by about a quarter of the left side.
        while self.half_width * (1.0 - step.x) > 4.0 * TOLERANCE {
            let cosine = Floats::<Scalar>::sqrt(0.5 + 0.5 * step.x);
            step = Vec2 { x: cosine, y: 0.5 * step.y / cosine };
            steps *= 2;
        }
        let hub = segment.ends[0];
        for left in (0..steps).rev() {
            let next = if left == 0 { last } else { spoke.rotated(step) };
            self.triangle(segment, [hub, hub + spoke, hub + next]);
            spoke = next;
        }
    }

    fn body(&mut self, segment: &Segment, [start, end]: [End; 2]) {
        let [from, to] = segment.ends;
        // A hub may lie on a side of the polygon, so the triangles spread from one, if there is one.
        let corners: &[Vec2] = match (start.is_round, end.is_round) {
            (false, false) => &[start.sides[0], end.sides[0], end.sides[1], start.sides[1]],
            (true, false) => &[from, start.sides[0], end.sides[0], end.sides[1], start.sides[1]],
            (false, true) => &[to, end.sides[1], start.sides[1], start.sides[0], end.sides[0]],
            (true, true) => &[from, start.sides[0], end.sides[0], to, end.sides[1], start.sides[1]],
        };
        for pair in corners[1..].windows(2) {
            self.triangle(segment, [corners[0], pair[0], pair[1]]);
        }
    }

    #[inline(never)]
    fn triangle(&mut self, segment: &Segment, corners: [Vec2; 3]) {
        (self.piece)(corners.map(|place| self.screen.on_grid(Scalar, [place.x, place.y], segment.depth_at(place))));
    }
}
