//! Finds, once for a mesh, the triangle across each edge.
//!
//! Triangles are neighbours if they share two indices and run along that edge in opposite directions, and no third
//! triangle uses it. A seam in any attribute has different indices on its sides, so it is an open edge.

use crate::description::error::{Error, ErrorKind};
use crate::description::indices::{Indices, Restarts, Topology};
use crate::description::mesh::Mesh;

/// An edge with no neighbour.
const OPEN: u32 = u32::MAX;

/// Up to this many edges at a vertex, comparing them all is faster than sorting. A regular mesh has six.
const SMALL_GROUP: usize = 16;

/// A `u32` at any address.
pub(super) type UnalignedWord = [u8; 4];

impl Mesh<'_> {
    /// The size of the scratch memory for [`Mesh::build_adjacency`].
    pub fn adjacency_scratch_bytes(&self) -> usize {
        let lists = if self.restarts() { 2 } else { 1 };
        self.vertex_count.saturating_mul(4).saturating_add(self.adjacency_bytes().saturating_mul(lists))
    }

    /// Writes [`Mesh::adjacency`] to the first [`Mesh::adjacency_bytes`] of `adjacency`. It depends on the indices
    /// alone, so it holds while vertices move.
    pub fn build_adjacency(&self, adjacency: &mut [u8], scratch: &mut [u8]) -> Result<(), Error> {
        Self { adjacency: None, ..*self }.validate()?;
        ErrorKind::BufferTooSmall.unless_fits(adjacency.len(), self.adjacency_bytes())?;
        ErrorKind::BufferTooSmall.unless_fits(scratch.len(), self.adjacency_scratch_bytes())?;
        if self.restarts() {
            return self.build_adjacency_as_list(adjacency, scratch);
        }
        let mut vertices = (0..self.triangle_count()).flat_map(|primitive| self.corners(primitive));
        ErrorKind::IndexOutOfRange.unless(vertices.all(|vertex| (vertex as usize) < self.vertex_count))?;

        let (ends, edges) = scratch.as_chunks_mut::<4>().0.split_at_mut(self.vertex_count);
        self.group_edges_by_lower_vertex(ends, edges);
        let across = adjacency[..self.adjacency_bytes()].as_chunks_mut::<4>().0;
        across.fill(OPEN.to_le_bytes());
        let mut start = 0;
        for &mut end in ends {
            let group = &mut edges[start..number(end)];
            if group.len() <= SMALL_GROUP {
                self.pair_in_small_group(group, across);
            } else {
                self.pair_in_large_group(group, across);
            }
            start = number(end);
        }
        Ok(())
    }

    /// Edges are read in no order, which would search for each one's strip.
    fn build_adjacency_as_list(&self, adjacency: &mut [u8], scratch: &mut [u8]) -> Result<(), Error> {
        let (list, scratch) = scratch.split_at_mut(self.adjacency_bytes());
        let mut restarts = Restarts::default();
        for (primitive, corners) in list.as_chunks_mut::<12>().0.iter_mut().enumerate() {
            *corners = bytemuck::cast(self.corners_with(&mut restarts, primitive));
        }
        let as_list = Mesh { indices: Indices::U32(list), topology: Topology::Triangles, adjacency: None, ..*self };
        as_list.build_adjacency(adjacency, scratch)
    }

    /// Reads each edge once, and compares every two.
    fn pair_in_small_group(&self, group: &[UnalignedWord], across: &mut [UnalignedWord]) {
        let mut edges = [[0; 3]; SMALL_GROUP];
        let edges = &mut edges[..group.len()];
        edges.iter_mut().zip(group).for_each(|(edge, &word)| *edge = self.edge(number(word)));
        for (&[from, to, _], &word) in edges.iter().zip(group) {
            let mut users = 0;
            let mut third = OPEN;
            for &[other_from, other_to, other_third] in &*edges {
                users += u32::from(other_from.max(other_to) == from.max(to));
                third = if [other_from, other_to] == [to, from] { other_third } else { third };
            }
            across[number(word)] = if users == 2 { third } else { OPEN }.to_le_bytes();
        }
    }

    fn pair_in_large_group(&self, group: &mut [UnalignedWord], across: &mut [UnalignedWord]) {
        let higher_vertex = |edge: &UnalignedWord| self.edge(number(*edge)).into_iter().take(2).max();
        group.sort_unstable_by_key(higher_vertex);
        for same in group.chunk_by(|a, b| higher_vertex(a) == higher_vertex(b)) {
            if let &[one, other] = same {
                let [from, _, third] = self.edge(number(one));
                let [_, other_to, other_third] = self.edge(number(other));
                if from == other_to {
                    across[number(one)] = other_third.to_le_bytes();
                    across[number(other)] = third.to_le_bytes();
                }
            }
        }
    }

    /// A counting sort. It leaves in `ends` where each vertex's group ends in `edges`.
    fn group_edges_by_lower_vertex(&self, ends: &mut [UnalignedWord], edges: &mut [UnalignedWord]) {
        ends.fill(word(0));
        self.for_each_proper_edge(|_, vertex| ends[vertex] = word(number(ends[vertex]) + 1));
        let mut start = 0;
        for end in ends.iter_mut() {
            start += number(core::mem::replace(end, word(start)));
        }
        self.for_each_proper_edge(|edge, vertex| {
            edges[number(ends[vertex])] = word(edge);
            ends[vertex] = word(number(ends[vertex]) + 1);
        });
    }

    /// With its number and its lower vertex. A triangle that names a vertex twice has none.
    fn for_each_proper_edge(&self, mut visit: impl FnMut(usize, usize)) {
        for triangle in 0..self.triangle_count() {
            let [a, b, c] = self.corners(triangle);
            if a != b && b != c && c != a {
                for (side, lower) in [a.min(b), b.min(c), c.min(a)].into_iter().enumerate() {
                    visit(3 * triangle + side, lower as usize);
                }
            }
        }
    }

    /// The vertices that an edge runs from and to, and the third of its triangle.
    #[inline(always)]
    fn edge(&self, edge: usize) -> [u32; 3] {
        let corners = self.corners(edge / 3);
        [corners[edge % 3], corners[(edge + 1) % 3], corners[(edge + 2) % 3]]
    }
}

fn number(word: UnalignedWord) -> usize {
    u32::from_le_bytes(word) as usize
}

fn word(number: usize) -> UnalignedWord {
    (number as u32).to_le_bytes()
}
