//! Tells from a sample of its triangles whether a frame is mostly silhouettes, so that finding them would save nothing.
//!
//! The sample and the area are the same in any workspace and under any scissor, and so is the answer.

use core::ops::ControlFlow;

use crate::geometry::{Flags, Record, Scene, Walker};

/// With fewer triangles, pixels cost more than edges do, and a sample would take a share of the frame.
const LEAST_TRIANGLES: usize = 4096;
/// But from this many pixels on, the outlines of ordered draws cost far more than a sample: they take a third trip.
const LARGE_PICTURE: u32 = 1 << 17;
/// The sample is this many runs of consecutive triangles, evenly spaced.
const RUNS: usize = 64;
const RUN: usize = 12;
/// In pixels. All the edges of a thinner triangle lie beside any silhouette that it has.
const THIN: i64 = 2;

/// From 0 to 1: the share of the sample's edges, by their cost, that lies in pixels with a silhouette or a cut.
pub(crate) fn share_of_silhouettes(scene: &Scene, walker: &mut Walker) -> f32 {
    let triangles = scene.objects.triangle_count;
    let is_large = scene.size[0] * scene.size[1] >= LARGE_PICTURE;
    let has_costly_outlines = cfg!(feature = "transparency") && scene.has_outlined_ordered_draws && is_large;
    if triangles < if has_costly_outlines { RUNS * RUN } else { LEAST_TRIANGLES } {
        return 0.0;
    }
    let mut outlined = 0;
    let mut all = 0;
    for first in (0..RUNS).map(|run| triangles / RUNS * run) {
        let _ = walker.walk(scene, first..first + RUN, scene.screen.area, &mut |records, [firsts, lasts]| {
            for ((record, first), last) in records.iter().zip(firsts).zip(lasts) {
                let size = last - first;
                // Capped, so that no one triangle decides.
                let cost = 4 + ((size & 0xFFFF) + (size >> 16)).min(28);
                outlined += cost * outlined_edges(record, size);
                all += cost * 3;
            }
            ControlFlow::Continue(())
        });
    }
    outlined as f32 / all.max(1) as f32
}

/// `size` is that of its box, less one, as `x | y << 16`.
fn outlined_edges(record: &Record, size: i32) -> i32 {
    let [a, b, c] = [0, 1, 2].map(|k| record.corner(k).map(|place| i64::from(place.0)));
    let doubled_area = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs() >> 16;
    let is_thin = doubled_area < THIN * i64::from((size & 0xFFFF).max(size >> 16) + 1);
    let silhouettes = record.flags().only(Flags::SILHOUETTES).0.count_ones() as i32;
    if record.flags().any(Flags::CUT) || is_thin && silhouettes > 0 { 3 } else { silhouettes }
}
