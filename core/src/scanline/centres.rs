//! The first trip through a region's faces: spans of pixel centres against a depth buffer, and marks where one sample
//! is not enough.

use super::edge::{SnappedPoint, first_row, trace};
use super::faces::{Face, Geometry};
use super::fragment::{FragmentQueue, QUEUE, QueuedFragment, pixel_at};
use super::marks::MarkedPixels;
use super::planes::FaceGradients;
use crate::description::rect::Area;
use crate::simd::each;

/// Of a region.
pub(super) const MAX_ROWS: usize = 32;

/// Behind every depth.
pub(super) const EMPTY: i32 = 0x7F00_0000;

/// In the place of a depth. No face takes such a pixel, so it is not shaded in this trip.
const MARKED: i32 = i32::MIN;

/// These bits of a stored depth are the binary logarithm of its reach: of more than its face's
/// depth changes from the pixel's centre to a corner. Without anti-aliasing they are 0.
const REACH_BITS: i32 = 31;

/// Takes fragments that are the nearest so far, with their `pixel`.
pub(super) type Show<'s> = &'s mut dyn FnMut(&FaceGradients, &mut [QueuedFragment]);

pub(super) struct CentrePass<'r, 'w> {
    /// For each pixel of the region, row by row.
    depths: &'r mut [i32],
    marks: &'r mut MarkedPixels<'w>,
    queue: &'r mut FragmentQueue,
    is_smooth: bool,
    /// Of the current face: where its spans start and end, from its first row in the region.
    columns: [[i32; MAX_ROWS + 1]; 2],
    planes: FaceGradients,
    /// What its depths hold in [`REACH_BITS`].
    log_reach: i32,
    /// 1 if it takes a pixel from an earlier face at the same depth, else 0.
    tie: i32,
}

impl<'r, 'w> CentrePass<'r, 'w> {
    /// No pixel has a depth yet.
    pub fn new(
        room: &'r mut [i32],
        marks: &'r mut MarkedPixels<'w>,
        queue: &'r mut FragmentQueue,
        is_smooth: bool,
    ) -> Self {
        let region = marks.region;
        let depths = &mut room[..region.width() * region.height()];
        let (eights, rest) = depths.as_chunks_mut::<8>();
        eights.iter_mut().for_each(|eight| _ = each!(k in 8 => eight[k] = EMPTY));
        rest.fill(EMPTY);
        let columns = [[0; MAX_ROWS + 1]; 2];
        Self { depths, marks, queue, is_smooth, columns, planes: FaceGradients::default(), log_reach: 0, tie: 0 }
    }

    /// Forgets the depths, but not the marks.
    pub fn restart(&mut self) {
        self.depths.iter_mut().filter(|depth| **depth != MARKED).for_each(|depth| *depth = EMPTY);
    }

    /// Marks every pixel whose samples a silhouette of `face` may part.
    #[inline(always)]
    pub fn mark_silhouettes(&mut self, geometry: &mut Geometry, face: &Face) {
        let silhouettes = if self.is_smooth { geometry.silhouettes(face) } else { 0 };
        if silhouettes != 0 {
            each!(edge in 3 => if silhouettes >> edge & 1 != 0 {
                self.mark_edge(face.corners[edge].point(), face.corners[(edge + 1) % 3].point(), &face.pixels);
            });
        }
    }

    #[inline(never)]
    fn mark_edge(&mut self, from: &SnappedPoint, to: &SnappedPoint, within: &Area) {
        let (upper, lower) = if from[1] < to[1] { (from, to) } else { (to, from) };
        let first = upper[1] >> 8;
        let end = (lower[1] + 255) >> 8;
        let top = first.max(within.top);
        let bottom = end.min(within.bottom);
        if top >= bottom {
            return;
        }
        // Where the edge enters each row, and then where it leaves the last: to the nearest 1/64 pixel.
        let rows = (bottom - top) as usize;
        let crossings = &mut self.columns[0][..=rows];
        crossings[0] = (upper[0] + 2) >> 2;
        crossings[rows] = (lower[0] + 2) >> 2;
        let inner = usize::from(top == first)..rows + usize::from(bottom != end);
        // Stretched and moved so, the edge is at a row's centre where the true one is at that row's top.
        let [upper, lower] = each!(k in 2 => [64 * [upper, lower][k][0], [upper, lower][k][1] + 128]);
        trace(&upper, &lower, top + inner.start as i32, &mut crossings[inner]);

        let region = self.marks.region;
        let width = (region.right - region.left) as usize;
        let mut enters = crossings[0];
        for (y, &leaves) in (top..).zip(&crossings[1..]) {
            // No sample lies within 1/16 of a pixel's sides, so an edge that stays there parts none.
            let unseen = if y == first || y + 1 == end { 0 } else { (enters - leaves).abs() / 16 };
            let left = ((enters.min(leaves) + unseen + 3) >> 6).max(within.left);
            let right = ((enters.max(leaves) - unseen + 60) >> 6).min(within.right);
            let row = (y - region.top) as usize;
            for column in left - region.left..right - region.left {
                self.marks.set(column as usize, row);
                self.depths[row * width + column as usize] = MARKED;
            }
            enters = leaves;
        }
    }

    #[inline(never)]
    pub fn fill(&mut self, geometry: &Geometry, face: &Face, show: Show) {
        let [mut top, mut middle, mut bottom] = each!(k in 3 => face.corners[k].point());
        // If they run clockwise from the top, the middle one is on the right.
        let mut is_clockwise = face.doubled_area > 0;
        if middle[1] < top[1] {
            (top, middle, is_clockwise) = (middle, top, !is_clockwise);
        }
        if bottom[1] < middle[1] {
            (middle, bottom, is_clockwise) = (bottom, middle, !is_clockwise);
        }
        if middle[1] < top[1] {
            (top, middle, is_clockwise) = (middle, top, !is_clockwise);
        }
        let start = first_row(top[1]).max(face.pixels.top);
        let end = first_row(bottom[1]).min(face.pixels.bottom);
        if start >= end {
            return;
        }
        let rows = (end - start) as usize;
        let turn = first_row(middle[1]).max(start).min(end);
        trace(top, bottom, start, &mut self.columns[usize::from(!is_clockwise)][..rows]);
        let (upper, lower) = self.columns[usize::from(is_clockwise)][..rows].split_at_mut((turn - start) as usize);
        if !upper.is_empty() {
            trace(top, middle, start, upper);
        }
        if !lower.is_empty() {
            trace(middle, bottom, turn, lower);
        }
        if face.is_cut_at_a_side {
            for column in self.columns.iter_mut().flat_map(|side| &mut side[..rows]) {
                *column = (*column).max(face.pixels.left).min(face.pixels.right);
            }
        }

        self.planes.set(geometry, face);
        self.tie = geometry.model.tie;
        if self.is_smooth {
            self.log_reach = log_reach(face, &self.planes);
        }
        let mut row = 0;
        while row < rows {
            let queued = self.fill_spans(start, &mut row, rows);
            if queued > 0 {
                show(&self.planes, &mut self.queue[..queued]);
            }
        }
    }

    /// Goes on from `next_row` until the queue is full, and returns how many fragments it holds.
    #[inline(never)]
    fn fill_spans(&mut self, start: i32, next_row: &mut usize, rows: usize) -> usize {
        let region = self.marks.region;
        let width = region.right - region.left;
        let corner = region.top * width + region.left;
        let plane = self.planes.depth;
        let mut queued = 0;
        let mut row = *next_row;
        while row < rows.min(MAX_ROWS) {
            let left = self.columns[0][row];
            let y = start + row as i32;
            let mut len = (self.columns[1][row] - left) as usize;
            if len <= QUEUE - queued {
                row += 1;
            } else if queued == 0 {
                len = QUEUE;
                self.columns[0][row] += QUEUE as i32;
            } else {
                break;
            }
            if len == 0 {
                continue;
            }
            let mut depth = plane.at(left, y);
            let mut pixel = pixel_at(left, y);
            for stored in &mut self.depths[(y * width + left - corner) as usize..][..len] {
                let new = depth & !REACH_BITS | self.log_reach;
                if *stored == EMPTY || contest(self.marks, stored, new, pixel, self.tie) {
                    *stored = new;
                    self.queue[queued % QUEUE].pixel = pixel;
                    queued += 1;
                }
                depth = depth.wrapping_add(plane.across);
                pixel = pixel.wrapping_add(1);
            }
        }
        *next_row = row;
        queued
    }
}

/// Whether a `new` depth takes a pixel that is not empty. Where the two faces may cross, it marks the pixel instead.
#[inline(always)]
fn contest(marks: &mut MarkedPixels, stored: &mut i32, new: i32, pixel: u32, tie: i32) -> bool {
    if *stored == MARKED {
        return false;
    }
    if new & REACH_BITS != 0 && may_cross(*stored, new) {
        *stored = MARKED;
        mark(marks, pixel);
        return false;
    }
    new.wrapping_sub(tie) < *stored
}

#[cold]
#[inline(never)]
fn mark(marks: &mut MarkedPixels, pixel: u32) {
    marks.set(
        (pixel & 0xFFFF) as usize - marks.region.left as usize,
        (pixel >> 16) as usize - marks.region.top as usize,
    );
}

#[inline(always)]
fn log_reach(face: &Face, planes: &FaceGradients) -> i32 {
    let [a, b, c] = each!(k in 3 => face.corners[k].depth);
    let range = (a.max(b).max(c) - a.min(b).min(c)) as u32;
    let reach = (planes.depth.across.unsigned_abs() + planes.depth.down.unsigned_abs()) / 2;
    (reach.min(range) | REACH_BITS as u32).ilog2().min(29) as i32 + 1
}

/// Whether two faces with these stored depths at a pixel's centre can meet within the pixel.
#[inline(always)]
fn may_cross(one: i32, other: i32) -> bool {
    one.abs_diff(other) <= (1 << (one & REACH_BITS)) + (1 << (other & REACH_BITS))
}
