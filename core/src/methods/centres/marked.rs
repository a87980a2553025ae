//! Takes a round of usual triangles through the centres and the importance map, in loops without a branch.

use super::CentreBlock;
use crate::binning::Visit;
use crate::geometry::{Flags, Triangles};
use crate::importance::MarkBlock;
use crate::simd::{Lanes, Level, dispatch};
use crate::support::block::for_vectors;
use bytemuck::Zeroable;

/// How many visits are parted at once into those with silhouettes and those without.
const CHUNK: usize = 128;

type Blocks<'a> = (&'a mut [CentreBlock], &'a mut [MarkBlock]);

/// As [`Store::draw_round`](crate::methods::driver::Store::draw_round).
#[inline(never)]
pub(super) fn draw_marked(level: Level, (centres, marks): Blocks, triangles: &Triangles, visits: &[Visit]) {
    dispatch!(level, l => {
        let mut parted = [[Visit::zeroed(); CHUNK]; 2];
        for chunk in visits.chunks(CHUNK) {
            let mut outlined = 0;
            for (index, &visit) in chunk.iter().enumerate() {
                parted[0][outlined % CHUNK] = visit;
                parted[1][(index - outlined) % CHUNK] = visit;
                outlined += usize::from(triangles.get(visit.triangle.into()).flags.any(Flags::SILHOUETTES));
            }
            draw_all(l, (centres, marks), triangles, &parted[0][..outlined], true);
            draw_all(l, (centres, marks), triangles, &parted[1][..chunk.len() - outlined], false);
        }
    })
}

#[inline(always)]
fn draw_all<L: Lanes>(l: L, (centres, marks): Blocks, triangles: &Triangles, visits: &[Visit], are_outlined: bool) {
    let marks = &mut marks[..centres.len()];
    for visit in visits {
        let block = usize::from(visit.block);
        let centres = &mut centres[block];
        let marks = &mut marks[block];
        let triangle = &triangles.get(visit.triangle.into()).with_only(Flags::USUAL);
        for_vectors!(first in l, visit.pixels => {
            let at = triangle.in_block(l, block, first);
            let boxed = l.mask(u32::from(visit.pixels) >> first);
            if are_outlined {
                marks.note_silhouette_edges(l, triangle, at, boxed & triangle.touches(l, at), first);
            }
            let covered = boxed & at.covers_centre(l);
            centres.keep_nearest(l, triangle, at, covered, first);
            marks.note_surface(l, triangle, at, covered, first);
        });
    }
}
