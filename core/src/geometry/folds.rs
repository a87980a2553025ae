//! Finds silhouettes: edges that are open, or where the surface folds back on itself in the picture.
//!
//! The neighbour's facing is taken from its snapped vertices, exactly as its own culling takes it, so a neighbour that
//! is dropped always leaves a silhouette behind. No table of facings is needed, and so no memory for each triangle.

use super::object_setup::ObjectSetup;
use super::screen::{Snapped, doubled_area};
use super::streams::fetch_positions;
use super::survivors::Survivors;
use crate::simd::{BATCH, Lanes, MAX_LANES, Mask, Row, Vector, dispatch, each};
use crate::support::algebra::transform_shared;

/// Clears the silhouette flag of each edge whose neighbour carries the surface on.
pub(super) fn clear_smooth_edges(
    setup: &ObjectSetup,
    adjacency: &[u8],
    survivors: &mut Survivors,
    len: usize,
    across: &mut [Row<i32>; 3],
    positions: &mut [[Row; 4]; 3],
) {
    debug_assert!((1..=BATCH).contains(&len));
    let ObjectSetup { scene, object, object_to_clip, .. } = setup;
    let adjacency = adjacency.as_chunks::<12>().0;
    let vertex_count = object.draw.mesh.vertex_count as i32;
    let len = len.min(BATCH);
    dispatch!(scene.level, l => {
        let first_id = survivors.id[0];
        survivors.id[len..][..MAX_LANES].fill(first_id);
        for first in l.steps::<BATCH>(len) {
            let thirds = l.gather4(#[inline(always)] |lane| {
                let [a, b, c]: [i32; 3] = bytemuck::cast(adjacency[survivors.id[first + lane].number() - object.first]);
                [a, b, c, 0]
            });
            let mut joined = l.i(0);
            for edge in 0..3 {
                let is_joined = l.i(-1).less_than(thirds[edge]) & thirds[edge].less_than(l.i(vertex_count));
                is_joined.select(thirds[edge], l.i(0)).store(&mut across[edge][first..]);
                joined = is_joined.select(joined + (1 << edge), joined);
            }
            joined.store(&mut survivors.joined[first..]);
        }
    });
    for edge in 0..3 {
        fetch_positions(scene.level, object, &across[edge], len, &mut positions[edge]);
    }
    dispatch!(scene.level, l => {
        for first in l.steps::<BATCH>(len) {
            let corners: [Snapped<_>; 3] = survivors.corners(l, first);
            let area = doubled_area(l, corners);
            let mut flags = l.load_i(&survivors.flags[first..]);
            for edge in 0..3 {
                let position = each!(c in 4 => l.load(&positions[edge][c][first..]));
                let (third, unclipped) = setup.screen.snap(l, transform_shared(l, object_to_clip, position));
                let neighbour = doubled_area(l, [corners[(edge + 1) % 3], corners[edge], third]);
                let smooth = unclipped & l.f(0.0).less_than(neighbour * area);
                flags = smooth.select(flags ^ l.load_i(&survivors.joined[first..]) & 1 << edge, flags);
            }
            flags.store(&mut survivors.flags[first..]);
        }
    })
}
