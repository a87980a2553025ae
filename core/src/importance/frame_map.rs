//! Makes the importance map of a whole frame before any triangle is binned, from an engine's depths and the silhouettes.

use core::ops::ControlFlow;

use super::kinks::{add_mask, find_kinks};
use super::outlines::Outliner;
use crate::description::error::{Error, ErrorKind};
use crate::description::stats::Stats;
use crate::geometry::{BaseDepth, CellBits, CellLimits, CellMap, STRETCH, Scene, Walker, Way, cells_over};
use crate::simd::dispatch;
use crate::support::arena::{ALIGNMENT, Arena};
use crate::support::meter::{Meter, Stage};
use crate::support::workers::{Lock, WorkerPool};

/// The memory that [`map_frame`] takes for a target of this size.
pub(crate) fn frame_map_bytes(size: [u32; 2]) -> usize {
    let [columns, rows] = cells_over(size);
    columns * rows * (size_of::<CellBits>() + size_of::<CellLimits>()) + 3 * ALIGNMENT
}

/// It holds for the pixels that the frame may touch, unless time runs out.
pub(crate) fn map_frame<'w>(
    scene: &Scene,
    base: &BaseDepth,
    workers: &mut WorkerPool,
    memory: &'w mut [u8],
    stats: &Lock<Stats>,
) -> Result<CellMap<'w, CellBits>, Error> {
    let [columns, rows] = cells_over(scene.size);
    let mut arena = Arena::new(memory);
    let bits = arena.slice::<CellBits>(columns * rows).ok_or(ErrorKind::WorkspaceTooSmall)?;
    let limits = arena.slice::<CellLimits>(columns * rows).ok_or(ErrorKind::WorkspaceTooSmall)?;

    let strips = Lock::new(bits.chunks_mut(columns).zip(limits.chunks_mut(columns)).zip((0..).step_by(8)));
    workers.run(rows.div_ceil(8), &|_| {
        let meter = Meter::start(scene.frame.clock, Stage::Importance);
        while let Some(((bits, limits), top)) = strips.next().filter(|_| !scene.is_late()) {
            dispatch!(scene.level, l => find_kinks(l, base, top as i32, bits, limits));
            scene.frame.refinement.mask.iter().for_each(|mask| add_mask(mask, top, bits));
        }
        stats.lock().add(&meter.finish());
    })?;

    let limits = CellMap { cells: limits, columns };
    let seeking = Scene { way: Way::Seeking(limits), ..*scene };
    mark_silhouettes(&seeking, &Outliner::new(limits, bits, scene.region()), workers, stats)?;
    Ok(CellMap { cells: bits, columns })
}

fn mark_silhouettes(
    scene: &Scene,
    outliner: &Outliner,
    workers: &mut WorkerPool,
    stats: &Lock<Stats>,
) -> Result<(), Error> {
    let triangles = scene.objects.triangle_count;
    let stretches = Lock::new((0..triangles).step_by(STRETCH));
    workers.run(triangles.div_ceil(STRETCH).max(1), &|memory| {
        let meter = Meter::start(scene.frame.clock, Stage::Importance);
        let Some(walker) = Arena::new(memory).zeroed::<Walker>() else { return };
        while let Some(first) = stretches.next().filter(|_| !scene.is_late()) {
            // An edge can mark the pixel beside its box. Faults are left to the walk that bins.
            let _ =
                walker.walk(scene, first..triangles.min(first + STRETCH), outliner.area.grown(1), &mut |records, _| {
                    records.iter().for_each(|record| outliner.mark_silhouettes(record));
                    ControlFlow::Continue(())
                });
        }
        stats.lock().add(&meter.finish());
    })
}
