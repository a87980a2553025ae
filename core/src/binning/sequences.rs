//! Hands a tile's triangles to a method, batch by batch: A4's triangle sequences in submission order, and each opaque
//! one roughly front to back.
//!
//! Depth ties go by id, so the order within an opaque sequence, and where a long one is cut, cost only time.

use core::ops::ControlFlow;

use bytemuck::{Pod, Zeroable};

use super::bins::{Bins, items};
use crate::geometry::{Flags, Record, Scene, Triangles, Walker};
use crate::vocabulary::arena::Arena;
use crate::vocabulary::lanes::{BATCH, Vector};
use crate::vocabulary::rect::Area;

const MAX_BUCKETS: usize = 4 * BATCH;

type Draw<'a> = &'a mut dyn FnMut(&Triangles);

/// Where a tile's triangles come from.
pub(crate) enum Source<'t> {
    /// The tile of this index.
    Bins(&'t Bins<'t>, usize),
    /// There are too many to store, so each pass walks the geometry again, through `pool`.
    Stream { walker: &'t mut Walker, pool: &'t mut [u8] },
}

/// The triangles of one tile. A method may go through them any number of times.
pub(crate) struct Bin<'t, 'w> {
    pub scene: &'t Scene<'t>,
    pub window: Area,
    pub source: Source<'t>,
    pub sorter: &'t mut Sorter<'w>,
}

impl Bin<'_, '_> {
    /// Whether it is known to hold nothing.
    pub fn is_empty(&self) -> bool {
        matches!(self.source, Source::Bins(bins, tile) if bins.lists(tile).all(<[u32]>::is_empty))
    }

    /// Every batch holds triangles of one sequence.
    pub fn front_to_back(&mut self, draw: Draw) {
        self.for_each_batch(true, draw);
    }

    /// As [`Bin::front_to_back`], with nothing sorted.
    pub fn in_submission_order(&mut self, draw: Draw) {
        self.for_each_batch(false, draw);
    }

    fn for_each_batch(&mut self, sorted: bool, draw: Draw) {
        let Self { scene, window, sorter, .. } = self;
        let mut hand_over = |quads: &[[i32; 4]], places: &mut dyn Iterator<Item = &[u32]>| {
            let mut draw = |triangles: &mut Triangles, places: &[u32]| {
                triangles.set_up(scene, *window, quads, places);
                draw(triangles);
            };
            sorter.for_each_batch(quads, places, sorted, &mut draw);
        };
        match &mut self.source {
            Source::Bins(bins, tile) => hand_over(bins.quads, &mut bins.lists(*tile)),
            Source::Stream { walker, pool } => {
                let capacity = pool.len() / (size_of::<Record>() + size_of::<u32>());
                let (records, places) = pool.split_at_mut(capacity * size_of::<Record>());
                let (records, places, mut len) = (items::<Record>(records), items::<u32>(places), 0);
                let mut flush = |records: &[Record]| {
                    let places = &mut places[..records.len()];
                    places.iter_mut().zip((0..).step_by(3)).for_each(|(place, value)| *place = value);
                    hand_over(bytemuck::cast_slice(records), &mut [&*places].into_iter());
                };
                let _ = walker.walk(scene, 0..scene.objects.triangle_count, *window, &mut |batch, _| {
                    if len + batch.len() > capacity.min(1 << 16) {
                        flush(&records[..core::mem::take(&mut len)]);
                    }
                    records[len..][..batch.len()].copy_from_slice(batch);
                    len += batch.len();
                    ControlFlow::Continue(())
                });
                flush(&records[..len]);
            }
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    place: u32,
    least_depth: f32,
}

/// One worker's memory for going through a bin.
pub(crate) struct Sorter<'w> {
    triangles: &'w mut Triangles,
    entries: &'w mut [Entry],
    places: &'w mut [u32],
    buckets: &'w mut [u16; MAX_BUCKETS],
}

type SetUp<'a> = &'a mut dyn FnMut(&mut Triangles, &[u32]);

impl<'w> Sorter<'w> {
    pub fn carve(arena: &mut Arena<'w>, tile_pixels: usize) -> Option<Self> {
        let capacity = (tile_pixels * tile_pixels / 64).clamp(4 * BATCH, 1 << 14);
        let (triangles, entries, places, buckets) =
            (arena.zeroed(), arena.slice(capacity), arena.slice(capacity), arena.zeroed());
        Some(Self { triangles: triangles?, entries: entries?, places: places?, buckets: buckets? })
    }

    fn for_each_batch(
        &mut self,
        quads: &[[i32; 4]],
        lists: &mut dyn Iterator<Item = &[u32]>,
        sorted: bool,
        set_up: SetUp,
    ) {
        let (mut len, mut sequence) = (0, Flags(0));
        for list in lists {
            for &place in list {
                let record = Record::at(quads, place);
                let kind = record.flags().only(Flags::ORDERED | Flags::WINS_TIES);
                if kind != sequence || len == self.entries.len() {
                    self.flush(core::mem::take(&mut len), sorted && !sequence.any(Flags::ORDERED), set_up);
                    sequence = kind;
                }
                self.entries[len] = Entry { place, least_depth: record.least_depth() };
                len += 1;
            }
        }
        self.flush(len, sorted && !sequence.any(Flags::ORDERED), set_up);
    }

    fn flush(&mut self, len: usize, sorted: bool, set_up: SetUp) {
        let (entries, places) = (&self.entries[..len], &mut self.places[..len]);
        if sorted && len > 1 {
            sort_by_buckets(entries, places, &mut self.buckets[..(2 * len).min(MAX_BUCKETS)]);
        } else {
            places.iter_mut().zip(entries).for_each(|(place, entry)| *place = entry.place);
        }
        places.chunks(BATCH).for_each(|batch| set_up(self.triangles, batch));
    }
}

fn sort_by_buckets(entries: &[Entry], places: &mut [u32], buckets: &mut [u16]) {
    let (mut nearest, mut farthest) = (f32::INFINITY, f32::NEG_INFINITY);
    for entry in entries {
        (nearest, farthest) = (entry.least_depth.lower(nearest), entry.least_depth.higher(farthest));
    }
    let (last, scale) = (buckets.len() - 1, buckets.len() as f32 / (farthest - nearest));
    let bucket = |entry: &Entry| usize::from(((entry.least_depth - nearest) * scale) as u8).min(last);
    buckets.fill(0);
    entries.iter().for_each(|entry| buckets[bucket(entry)] += 1);
    buckets.iter_mut().fold(0, |start, count| start + core::mem::replace(count, start));
    for entry in entries {
        let cursor = &mut buckets[bucket(entry)];
        places[usize::from(*cursor)] = entry.place;
        *cursor += 1;
    }
}
