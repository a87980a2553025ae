//! Finds the lines before and after one of a strip.
//!
//! Vertices in a row that fall in one small cell of the picture are a *run*, and all lie where its first does. So
//! repeated vertices break no join, and a line too short to have a direction is not drawn. A strip that ends in the cell
//! where it starts is closed. Nothing here depends on where a batch starts.

use core::ops::Range;

use super::object_setup::ObjectSetup;
use super::segment::{Segment, project};
use super::streams::fetch_positions;
use super::vec2::Vec2;
use crate::description::indices::Restarts;
use crate::simd::{BATCH, Floats, Ints, MAX_LANES, Row, Scalar};
use crate::support::algebra::transform;

/// A cell's side, in 1/256 pixel.
const CELL: f32 = 16.0;

/// Line `n` runs from vertex `n`, in the strip's order, to the next.
pub(super) struct Strip<'a> {
    setup: &'a ObjectSetup<'a, 'a>,
    /// The vertices between two restarts, or all.
    vertices: Range<usize>,
    /// The vertices that the rows hold.
    loaded: Range<usize>,
    indices: &'a mut Row<i32>,
    positions: &'a mut [Row; 4],
}

/// A line of a strip whose ends are in different runs.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub segment: Segment,
    line: usize,
    /// The first vertex of the run that it starts in.
    run_start: usize,
}

impl<'a> Strip<'a> {
    /// The rows are scratch memory.
    pub fn new(setup: &'a ObjectSetup<'a, 'a>, indices: &'a mut Row<i32>, positions: &'a mut [Row; 4]) -> Self {
        Self { setup, vertices: 0..0, loaded: 0..0, indices, positions }
    }

    /// Turns to the strip that holds `line`. Returns whether any does: a restart breaks the lines beside it.
    pub fn select(&mut self, line: usize) -> bool {
        if !self.vertices.contains(&line) {
            let mesh = &self.setup.object.draw.mesh;
            self.vertices = 0..mesh.index_count();
            if mesh.restarts() {
                let end = mesh.indices.restarts(line..mesh.index_count()).next().unwrap_or(mesh.index_count());
                self.vertices = Restarts::default().start_before(&mesh.indices, line)..end;
            }
        }
        line + 1 < self.vertices.end
    }

    pub fn link(&mut self, line: usize) -> Option<Link> {
        if self.share_a_cell(line, line + 1) {
            return None;
        }
        let mut run_start = line;
        loop {
            let previous = self.previous(run_start).unwrap_or(self.last());
            // The first test ends the loop even if a position shader changes its mind.
            if previous == line || !self.share_a_cell(previous, run_start) {
                break;
            }
            run_start = previous;
        }
        let ends = [self.in_clip_space(line), self.in_clip_space(line + 1)];
        let segment = Segment::new(&self.setup.screen, ends, self.place(run_start))?;
        Some(Link { segment, line, run_start })
    }

    /// The one that it is joined to at its start.
    pub fn before(&mut self, link: &Link) -> Option<Link> {
        self.place(link.line)?;
        self.link(self.previous(link.run_start)?)
    }

    /// The one that it is joined to at its end.
    pub fn after(&mut self, link: &Link) -> Option<Link> {
        let mut run_end = link.line + 1;
        self.place(run_end)?;
        loop {
            let next = if run_end == self.last() { self.vertices.start } else { run_end + 1 };
            if next == link.line + 1 || !self.share_a_cell(run_end, next) {
                break;
            }
            run_end = next;
        }
        if run_end == self.last() { None } else { self.link(run_end) }
    }

    fn last(&self) -> usize {
        self.vertices.end - 1
    }

    fn previous(&self, vertex: usize) -> Option<usize> {
        (vertex > self.vertices.start).then(|| vertex - 1)
    }

    fn share_a_cell(&mut self, one: usize, other: usize) -> bool {
        let cell = |place: Vec2| [place.x, place.y].map(|at| Floats::<Scalar>::round_to_int(at / CELL).lane(0));
        self.place(one).map(cell).is_some_and(|own| self.place(other).map(cell) == Some(own))
    }

    /// As [`Segment`] has it, unless the vertex is clipped.
    #[inline(never)]
    fn place(&mut self, vertex: usize) -> Option<Vec2> {
        let ([x, y, _], unclipped) = project(Scalar, &self.setup.screen, self.in_clip_space(vertex));
        unclipped.then_some(Vec2 { x, y })
    }

    fn in_clip_space(&mut self, vertex: usize) -> [f32; 4] {
        if !self.loaded.contains(&vertex) {
            self.load(vertex.saturating_sub(BATCH / 4));
        }
        let position = self.positions.each_ref().map(|row| row[vertex - self.loaded.start]);
        transform(Scalar, &self.setup.object_to_clip, position)
    }

    fn load(&mut self, first: usize) {
        let mesh = &self.setup.object.draw.mesh;
        self.loaded = first..(first + BATCH).min(self.last() + 1);
        for (index, vertex) in self.indices.iter_mut().zip(self.loaded.clone()) {
            // The walk reports an index that is out of range.
            let named = mesh.indices.get(vertex);
            *index = if (named as usize) < mesh.vertex_count { named as i32 } else { 0 };
        }
        let len = self.loaded.len();
        self.indices[len..][..MAX_LANES].fill(0);
        fetch_positions(self.setup.scene.level, &self.setup.object, self.indices, len, self.positions);
    }
}
