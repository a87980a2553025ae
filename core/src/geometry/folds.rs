//! Finds silhouettes: edges that are open, or where the surface folds back on itself in the picture.
//!
//! The neighbour's facing is taken from its snapped vertices, exactly as its own culling takes it, so a neighbour that
//! is dropped always leaves a silhouette behind. No table of facings is needed, and so no memory for each triangle.

use super::screen::{Snapped, doubled_area};
use super::streams::fetch_positions;
use super::subject::Subject;
use super::walk::Survivors;
use crate::vocabulary::lanes::{BATCH, Lanes, MAX_LANES, Row, Vector, dispatch, each};
use crate::vocabulary::matrix::transform;
use crate::vocabulary::objects::number_of;

/// Clears the silhouette flag of each edge whose neighbour carries the surface on.
pub(super) fn clear_smooth_edges(
    subject: &Subject,
    adjacency: &[u8],
    survivors: &mut Survivors,
    len: usize,
    across: &mut [Row<i32>; 3],
    positions: &mut [[Row; 4]; 3],
) {
    let Subject { scene, object, object_to_clip, .. } = subject;
    let (adjacency, vertex_count) = (adjacency.as_chunks::<12>().0, object.draw.mesh.vertex_count as u32);
    let len = len.min(BATCH);
    for index in 0..len {
        let primitive = number_of(survivors.id[index]) - object.first;
        let thirds: [u32; 3] = bytemuck::cast(adjacency[primitive]);
        survivors.joined[index] = 0;
        for edge in 0..3 {
            let is_joined = thirds[edge] < vertex_count;
            across[edge][index] = if is_joined { thirds[edge] as i32 } else { 0 };
            survivors.joined[index] |= i32::from(is_joined) << edge;
        }
    }
    for edge in 0..3 {
        across[edge][len..][..MAX_LANES].fill(0);
        fetch_positions(scene.level, object, &across[edge], len, &mut positions[edge]);
    }
    dispatch!(scene.level, l => {
        for first in l.steps::<BATCH>(len) {
            let corners: [Snapped<_>; 3] = survivors.corners(l, first);
            let area = doubled_area(l, corners);
            let mut flags = l.load_i(&survivors.flags[first..]);
            for edge in 0..3 {
                let position = each!(c in 4 => l.load(&positions[edge][c][first..]));
                let (third, unclipped) = scene.screen.snap(l, transform(l, object_to_clip, position));
                let neighbour = doubled_area(l, [corners[(edge + 1) % 3], corners[edge], third]);
                let smooth = unclipped & l.f(0.0).below(neighbour * area);
                flags = (flags ^ l.load_i(&survivors.joined[first..]) & 1 << edge).when(smooth, flags);
            }
            flags.store(&mut survivors.flags[first..]);
        }
    })
}
