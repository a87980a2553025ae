//! Stores the triangles that show in a region, and lists them for each tile, within a fixed pool of memory.
//!
//! The frame's triangles are cut into consecutive parts, one job each. A part fills slabs from the front of the pool,
//! and then sorts its triangles by tile into what is left. Reading the parts in turn gives submission order.

use core::ops::{ControlFlow, Range};

use bytemuck::{Pod, Zeroable};

use super::grid::{TileBox, TileGrid, list_small_boxes};
use crate::description::error::Error;
use crate::description::stats::Stats;
use crate::geometry::{PixelBox, Record, Scene, Walked, Walker};
use crate::simd::{BATCH, Level, dispatch, prefetch};
use crate::support::arena::{ALIGNMENT, Arena};
use crate::support::meter::{Meter, Stage};
use crate::support::workers::{Lock, WorkerPool};

const SLAB_RECORDS: usize = if cfg!(wide) { 252 } else { 12 };
const NO_SLAB: u32 = u32::MAX;
/// Enough that workers finish together although parts differ in cost.
const PARTS_PER_WORKER: usize = 16;
const MIN_PART_TRIANGLES: usize = 1024;
/// Places in the pool are counted in a `u32`.
const MAX_POOL_BYTES: u64 = 4 << 32;

/// One slab with its lists; also a few batches of streamed triangles.
pub(crate) const MIN_POOL_BYTES: usize = size_of::<Slab>() + 8 * SLAB_RECORDS + 4 * ALIGNMENT;
const _: () = assert!(MIN_POOL_BYTES >= BATCH * size_of::<Record>());

/// Of the pool, for a triangle that lies in one tile.
pub(crate) const LEAST_TRIANGLE_BYTES: usize = size_of::<Record>() + size_of::<TileBox>() + 4;

/// Enough that every triangle shows and lies in three tiles, under 64 layers of large ones.
pub(crate) fn recommended_pool_bytes(triangles: usize, tiles: usize, workers: usize) -> usize {
    let parts = workers * PARTS_PER_WORKER;
    let fixed = MIN_POOL_BYTES + 4 * parts * (size_of::<Slab>() + 4 * tiles) + 64 * 4 * tiles;
    triangles.saturating_mul(size_of::<Record>() + size_of::<TileBox>() + 3 * 4).saturating_add(fixed)
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slab {
    records: [Record; SLAB_RECORDS],
    boxes: [TileBox; SLAB_RECORDS],
    len: u32,
    /// The next slab of the same part.
    next: u32,
    padding: [u32; 2],
}

pub(crate) struct Bins<'w> {
    /// The slabs, as [`Record::at`] reads them.
    pub quads: &'w [[i32; 4]],
    /// For each part, where its list for each tile starts in `places`, and where the last ends.
    starts: &'w [u32],
    places: &'w [u32],
    tile_count: usize,
}

pub(crate) enum Binned<'w> {
    Whole(Bins<'w>, Walked),
    /// Or the scene is late.
    DoesNotFit,
}

impl<'w> Bins<'w> {
    pub fn fill(
        scene: &Scene,
        grid: &TileGrid,
        workers: &mut WorkerPool,
        pool: &'w mut [u8],
        stats: &Lock<Stats>,
    ) -> Result<Binned<'w>, Error> {
        let tile_count = grid.tile_count();
        let usable = (pool.len() as u64).min(MAX_POOL_BYTES) as usize;
        let affordable = usable / 4 / (size_of::<Slab>() + 4 * tile_count);
        let wanted = if workers.size() == 1 && !(cfg!(feature = "budgets") && scene.can_stop) {
            1
        } else {
            workers.size() * PARTS_PER_WORKER
        };
        let parts = wanted.min(affordable).min(scene.objects.triangle_count / MIN_PART_TRIANGLES).max(1);
        let mut arena = Arena::new(&mut pool[..usable]);
        let first_slabs = arena.slice(parts);
        let starts = arena.slice(parts * (tile_count + 1));
        let (true, Some(first_slabs), Some(starts)) = (grid.is_binnable(), first_slabs, starts) else {
            return Ok(Binned::DoesNotFit);
        };
        let rest = arena.rest();
        let Some((walked, slab_count)) = store(scene, grid, workers, first_slabs, items(rest), stats)? else {
            return Ok(Binned::DoesNotFit);
        };
        let (slabs, rest) = rest.split_at_mut(slab_count * size_of::<Slab>());
        let slabs: &[Slab] = items(slabs);
        let places = items(rest);
        if !sort(scene, grid, workers, (first_slabs, slabs), (starts, places), stats)? {
            return Ok(Binned::DoesNotFit);
        }
        let binned_triangles = slabs.iter().map(|slab| u64::from(slab.len)).sum();
        stats.lock().add(&Stats { binned_triangles, regions: 1, ..Stats::default() });
        Ok(Binned::Whole(Self { quads: bytemuck::cast_slice(slabs), starts, places, tile_count }, walked))
    }

    /// The columns and the rows of the box around the tiles of `rows` that hold any triangle.
    pub fn occupied(&self, columns: usize, rows: Range<usize>) -> [Range<usize>; 2] {
        let [mut left, mut top] = [usize::MAX; 2];
        let [mut right, mut bottom] = [0; 2];
        for starts in self.starts.chunks_exact(self.tile_count + 1) {
            for row in rows.clone() {
                let starts = &starts[row * columns..][..=columns];
                if starts[0] != starts[columns] {
                    left = left.min(starts.partition_point(|&start| start == starts[0]) - 1);
                    right = right.max(starts.partition_point(|&start| start < starts[columns]));
                    top = top.min(row);
                    bottom = bottom.max(row + 1);
                }
            }
        }
        [left.min(right)..right, top.min(bottom)..bottom]
    }

    /// The records of the tile after this one.
    pub fn upcoming(&self, tile: usize) -> Upcoming<'_, impl Iterator<Item = &'w [u32]>> {
        Upcoming { quads: self.quads, list: &[], lists: self.lists((tile + 1).min(self.tile_count - 1)) }
    }

    /// Where a tile's triangles are in `quads`, in submission order.
    pub fn lists(&self, tile: usize) -> impl Iterator<Item = &'w [u32]> {
        debug_assert!(tile < self.tile_count);
        let places = self.places;
        self.starts
            .chunks_exact(self.tile_count + 1)
            .map(move |starts| &places[starts[tile] as usize..starts[tile + 1] as usize])
    }
}

/// Records that will soon be read.
pub(crate) struct Upcoming<'w, Lists> {
    quads: &'w [[i32; 4]],
    list: &'w [u32],
    lists: Lists,
}

impl<'w, 'l: 'w, Lists: Iterator<Item = &'l [u32]>> Upcoming<'w, Lists> {
    /// Asks for the memory of the next few.
    pub fn prefetch(&mut self, mut count: usize) {
        while count > 0 {
            if self.list.is_empty() {
                let Some(list) = self.lists.next() else { return };
                self.list = list;
            }
            let places = self.list.split_off(..count.min(self.list.len())).unwrap_or_default();
            count -= places.len();
            for &place in places {
                let record = self.quads.as_ptr().wrapping_add(place as usize);
                prefetch(record);
                prefetch(record.wrapping_add(2));
            }
        }
    }
}

/// As many as fit in aligned bytes.
pub(super) fn items<T: Pod>(bytes: &mut [u8]) -> &mut [T] {
    let len = bytes.len() - bytes.len() % size_of::<T>();
    bytemuck::try_cast_slice_mut(&mut bytes[..len]).unwrap_or_default()
}

/// Walks every part into slabs. Returns how many it used, if they were enough.
fn store(
    scene: &Scene,
    grid: &TileGrid,
    workers: &mut WorkerPool,
    first_slabs: &mut [u32],
    slabs: &mut [Slab],
    stats: &Lock<Stats>,
) -> Result<Option<(Walked, usize)>, Error> {
    let part_count = first_slabs.len();
    let slab_count = slabs.len();
    let triangles = scene.objects.triangle_count;
    let part_triangles = triangles.div_ceil(part_count).next_multiple_of(BATCH);
    let parts = Lock::new(first_slabs.iter_mut().enumerate());
    let free = Lock::new(slabs.iter_mut().enumerate());
    let outcome = Lock::new(Some(Walked::default()));
    workers.run(part_count, &|memory| {
        let meter = Meter::start(scene.frame.clock, Stage::Geometry);
        let Some(walker) = Arena::new(memory).zeroed::<Walker>() else { return };
        while let Some((part, first_slab)) = parts.next().filter(|_| outcome.lock().is_some()) {
            *first_slab = NO_SLAB;
            let mut chain = SlabList { first: first_slab, last: None };
            let numbers = part * part_triangles..triangles.min((part + 1) * part_triangles);
            let walked = walker.walk_in_time(scene, numbers, grid.region.grown(grid.border), &mut |records, boxes| {
                chain.append(scene, grid, records, boxes, || free.next())
            });
            match (walked, &mut *outcome.lock()) {
                (ControlFlow::Continue(walked), Some(total)) => total.add(walked),
                (_, outcome) => *outcome = None,
            }
        }
        stats.lock().add(&meter.finish());
    })?;
    Ok(outcome.into_inner().map(|walked| (walked, slab_count - free.into_inner().len())))
}

/// The slabs of one part.
struct SlabList<'w> {
    first: &'w mut u32,
    last: Option<&'w mut Slab>,
}

impl<'w> SlabList<'w> {
    fn append(
        &mut self,
        scene: &Scene,
        grid: &TileGrid,
        records: &[Record],
        boxes: PixelBox,
        new_slab: impl Fn() -> Option<(usize, &'w mut Slab)>,
    ) -> ControlFlow<()> {
        let mut done = 0;
        while done < records.len() {
            match &mut self.last {
                Some(slab) if (slab.len as usize) < SLAB_RECORDS => {
                    let at = slab.len as usize;
                    let len = (SLAB_RECORDS - at).min(records.len() - done);
                    slab.records[at..][..len].copy_from_slice(&records[done..][..len]);
                    let boxes = boxes.map(|row| &row[done..]);
                    let tile_boxes = &mut slab.boxes[at..][..len];
                    dispatch!(scene.level, _l => grid.tile_boxes(boxes, tile_boxes));
                    slab.len += len as u32;
                    done += len;
                }
                last => {
                    let Some((index, slab)) = new_slab() else { return ControlFlow::Break(()) };
                    slab.len = 0;
                    slab.next = NO_SLAB;
                    *last.as_mut().map_or(&mut *self.first, |last| &mut last.next) = index as u32;
                    *last = Some(slab);
                }
            }
        }
        ControlFlow::Continue(())
    }
}

/// A counting sort of each part by tile. Returns whether `places` was long enough.
fn sort(
    scene: &Scene,
    grid: &TileGrid,
    workers: &mut WorkerPool,
    (first_slabs, slabs): (&[u32], &[Slab]),
    (starts, places): (&mut [u32], &mut [u32]),
    stats: &Lock<Stats>,
) -> Result<bool, Error> {
    let parts = Lock::new(first_slabs.iter().zip(starts.chunks_exact_mut(grid.tile_count() + 1)));
    let capacity = places.len();
    let free = Lock::new(Some(places));
    workers.run(first_slabs.len(), &|_| {
        let meter = Meter::start(scene.frame.clock, Stage::Binning);
        while let Some((&first_slab, starts)) = parts.next() {
            starts.fill(0);
            let [list_start, cursors @ ..] = starts else { continue };
            for_each_entry(scene.level, grid, slabs, first_slab, |tile, _| cursors[tile] += 1);
            let total: u64 = cursors.iter().map(|&count| u64::from(count)).sum();
            let is_late = scene.is_late();
            let mut free = free.lock();
            let Some(rest) = free.take().filter(|rest| total <= rest.len() as u64 && !is_late) else { break };
            let base = (capacity - rest.len()) as u32;
            let (list, rest) = rest.split_at_mut(total as usize);
            *free = Some(rest);
            drop(free);

            *list_start = base;
            cursors.iter_mut().fold(base, |start, cursor| start + core::mem::replace(cursor, start));
            for_each_entry(scene.level, grid, slabs, first_slab, |tile, place| {
                list[(cursors[tile] - base) as usize] = place;
                cursors[tile] += 1;
            });
        }
        stats.lock().add(&meter.finish());
    })?;
    Ok(free.into_inner().is_some())
}

/// Calls `visit` with each tile and place in [`Bins::quads`] of a part's triangles.
#[inline(always)]
fn for_each_entry(level: Level, grid: &TileGrid, slabs: &[Slab], first_slab: u32, mut visit: impl FnMut(usize, u32)) {
    const QUAD: usize = size_of::<[i32; 4]>();
    let columns = grid.columns();
    let mut index = first_slab as usize;
    let mut entries = [0; if cfg!(wide) { 4 * SLAB_RECORDS } else { 0 }];
    while let Some(slab) = slabs.get(index) {
        let place = |nth: usize| (index * (size_of::<Slab>() / QUAD) + nth * (size_of::<Record>() / QUAD)) as u32;
        let mut next = 0;
        let len = (slab.len as usize).min(SLAB_RECORDS);
        while next < len {
            if cfg!(wide) {
                let count;
                (next, count) =
                    dispatch!(level, l => list_small_boxes(l, columns, &slab.boxes[..len], next, &mut entries));
                entries[..count].iter().for_each(|&entry| visit(entry as usize >> 8, place(entry as usize % 256)));
            }
            if next < len {
                grid.for_each_tile(columns, slab.boxes[next], &slab.records[next], |tile| visit(tile, place(next)));
                next += 1;
            }
        }
        index = slab.next as usize;
    }
}
