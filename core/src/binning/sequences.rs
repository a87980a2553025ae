//! Hands a tile's triangles to a method, batch by batch: A4's triangle sequences in submission order, and each opaque
//! one roughly front to back.
//!
//! Depth ties go by id, so the order within an opaque sequence, and where a long one is cut, cost only time.

use core::ops::ControlFlow;

use bytemuck::{Pod, Zeroable};

use super::bins::{Bins, items};
use crate::description::rect::Area;
use crate::geometry::{Flags, Record, Scene, Triangles, Walker};
#[cfg(feature = "shapes")]
use crate::shapes::field::{KeptHits, cast};
use crate::simd::{BATCH, FastMinMax, Floats, Ints};
use crate::support::arena::Arena;

const MAX_BUCKETS: usize = 4 * BATCH;

type DrawBatch<'a> = &'a mut dyn FnMut(&Triangles);

/// Where a tile's triangles come from.
pub(crate) enum Source<'t> {
    /// The tile of this index.
    Bins(&'t Bins<'t>, usize),
    /// There are too many to store, so each pass walks the geometry again, through `pool`.
    Stream { walker: &'t mut Walker, pool: &'t mut [u8] },
}

impl Source<'_> {
    /// Whether it is known to hold nothing.
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Bins(bins, tile) if bins.lists(*tile).all(<[u32]>::is_empty))
    }
}

/// The triangles of one tile. A method may go through them any number of times.
pub(crate) struct Bin<'t, 'w> {
    scene: &'t Scene<'t>,
    window: Area,
    source: Source<'t>,
    sorter: &'t mut Sorter<'w>,
    /// If the sorter still holds all of them, front to back: how many they are.
    sorted: Option<usize>,
    /// How much of the sorter's spare memory holds the hits of height fields.
    #[cfg(feature = "shapes")]
    kept_hits: usize,
}

impl<'t, 'w> Bin<'t, 'w> {
    pub fn new(scene: &'t Scene<'t>, window: Area, source: Source<'t>, sorter: &'t mut Sorter<'w>) -> Self {
        sorter.needed = match &source {
            Source::Bins(bins, tile) if cfg!(feature = "shapes") => bins.lists(*tile).map(<[u32]>::len).sum(),
            _ => usize::MAX,
        };
        Self {
            scene,
            window,
            source,
            sorter,
            sorted: None,
            #[cfg(feature = "shapes")]
            kept_hits: 0,
        }
    }

    /// Every batch holds triangles of one sequence. It may leave out triangles that touch none of `blocks`.
    pub fn front_to_back_over(&mut self, blocks: u64, draw: DrawBatch) {
        let (Some(len), Source::Bins(bins, _)) = (self.sorted, &self.source) else {
            return self.for_each_batch(true, blocks, draw);
        };
        let Sorter { triangles, entries, places, .. } = self.sorter;
        let mut rest = places[..len].iter().zip(boxes(entries).iter());
        while rest.len() > 0 {
            let mut batch = [0; BATCH];
            let mut count = 0;
            while count < BATCH
                && let Some((&place, &boxed)) = rest.next()
            {
                batch[count] = place;
                count += usize::from(u64::from_ne_bytes(boxed) & blocks != 0);
            }
            if count > 0 {
                triangles.set_up(self.scene, self.window, bins.quads, &batch[..count]);
                draw(triangles);
            }
        }
    }

    /// As [`Bin::front_to_back_over`] all blocks, with nothing sorted.
    pub fn in_submission_order(&mut self, draw: DrawBatch) {
        self.for_each_batch(false, u64::MAX, draw);
    }

    fn for_each_batch(&mut self, sorted: bool, blocks: u64, draw: DrawBatch) {
        let Self { scene, window, sorter, .. } = self;
        // Records lie all over the pool. Those of the tile to the right come to the cache while this one is drawn.
        let mut upcoming = match self.source {
            Source::Bins(bins, tile) if cfg!(wide) => Some(bins.upcoming(tile)),
            _ => None,
        };
        let mut hand_over = |quads: &[[i32; 4]], places: &mut dyn Iterator<Item = &[u32]>| {
            let mut draw = |triangles: &mut Triangles, places: &[u32], _spare: &mut [u32]| {
                #[cfg(feature = "shapes")]
                if Record::at(quads, places[0]).flags().any(Flags::FIELD) {
                    let fields = places.iter().map(|&place| Record::at(quads, place));
                    let kept = &mut KeptHits::new(_spare, &mut self.kept_hits);
                    return fields.for_each(|field| cast(scene, (*window, blocks), field, kept, triangles, draw));
                }
                triangles.set_up(scene, *window, quads, places);
                if let Some(upcoming) = &mut upcoming {
                    upcoming.prefetch(BATCH);
                }
                draw(triangles);
            };
            sorter.for_each_batch(quads, places, sorted, &mut draw)
        };
        match &mut self.source {
            Source::Bins(bins, tile) => self.sorted = hand_over(bins.quads, &mut bins.lists(*tile)).filter(|_| sorted),
            Source::Stream { walker, pool } => {
                let capacity = pool.len() / (size_of::<Record>() + size_of::<u32>());
                let (records, places) = pool.split_at_mut(capacity * size_of::<Record>());
                let records = items::<Record>(records);
                let places = items::<u32>(places);
                let mut len = 0;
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
struct KeyedTriangle {
    place: u32,
    /// The triangle's least depth; while sorting, the bits of its bucket.
    key: f32,
}

/// Once its entries are sorted, their memory keeps the [`Triangles::blocks`] of each place.
fn boxes(entries: &mut [KeyedTriangle]) -> &mut [[u8; 8]] {
    bytemuck::cast_slice_mut(entries)
}

/// One worker's memory for going through a bin.
pub(crate) struct Sorter<'w> {
    triangles: &'w mut Triangles,
    entries: &'w mut [KeyedTriangle],
    places: &'w mut [u32],
    buckets: &'w mut [u16; MAX_BUCKETS],
    /// The most entries that the tile at hand can take. The rest are spare.
    needed: usize,
}

/// Takes a batch's places, and the spare memory.
type SetUp<'a> = &'a mut dyn FnMut(&mut Triangles, &[u32], &mut [u32]);

impl<'w> Sorter<'w> {
    pub fn allocate(arena: &mut Arena<'w>, tile_pixels: usize) -> Option<Self> {
        let capacity = (tile_pixels * tile_pixels / 64).clamp(4 * BATCH, 1 << 14);
        let triangles = arena.zeroed();
        let entries = arena.slice(capacity);
        let places = arena.slice(capacity);
        let buckets = arena.zeroed();
        Some(Self { triangles: triangles?, entries: entries?, places: places?, buckets: buckets?, needed: 0 })
    }

    /// Returns the number of triangles if they were one sequence of real ones, and fitted at once.
    fn for_each_batch(
        &mut self,
        quads: &[[i32; 4]],
        lists: &mut dyn Iterator<Item = &[u32]>,
        sorted: bool,
        set_up: SetUp,
    ) -> Option<usize> {
        let mut len = 0;
        let mut sequence = Flags(0);
        let mut is_whole = true;
        for list in lists {
            for &place in list {
                let record = Record::at(quads, place);
                let kind = record.flags().sequence();
                if kind != sequence || len == self.entries.len() {
                    is_whole &= len == 0;
                    self.flush(core::mem::take(&mut len), sorted && !sequence.any(Flags::ORDERED), set_up);
                    sequence = kind;
                }
                self.entries[len] = KeyedTriangle { place, key: record.least_depth() };
                len += 1;
            }
        }
        self.flush(len, sorted && !sequence.any(Flags::ORDERED), set_up);
        (is_whole && !sequence.any(Flags::FIELD)).then_some(len)
    }

    fn flush(&mut self, len: usize, sorted: bool, set_up: SetUp) {
        let entries = &mut self.entries[..len];
        let places = &mut self.places[..len];
        if sorted && len > 1 {
            sort_by_buckets(entries, places, self.buckets);
        } else {
            places.iter_mut().zip(entries).for_each(|(place, entry)| *place = entry.place);
        }
        let (entries, spare) = self.entries.split_at_mut(self.needed.min(self.entries.len()));
        for (batch, boxes) in places.chunks(BATCH).zip(boxes(&mut entries[..len]).chunks_mut(BATCH)) {
            set_up(self.triangles, batch, bytemuck::cast_slice_mut(spare));
            boxes.iter_mut().enumerate().for_each(|(index, boxed)| *boxed = self.triangles.blocks(index).to_ne_bytes());
        }
    }
}

fn sort_by_buckets(entries: &mut [KeyedTriangle], places: &mut [u32], buckets: &mut [u16; MAX_BUCKETS]) {
    debug_assert!(entries.len() == places.len() && entries.len() <= usize::from(u16::MAX));
    // Four running bounds, which do not wait for each other.
    let mut nearest = [f32::INFINITY; 4];
    let mut farthest = [f32::NEG_INFINITY; 4];
    let (fours, rest) = entries.as_chunks::<4>();
    for four in fours {
        for k in 0..4 {
            nearest[k] = nearest[k].fast_min(four[k].key);
            farthest[k] = farthest[k].fast_max(four[k].key);
        }
    }
    let rest = rest.iter().map(|entry| entry.key);
    let nearest = rest.clone().chain(nearest).fold(f32::INFINITY, f32::fast_min);
    let farthest = rest.chain(farthest).fold(f32::NEG_INFINITY, f32::fast_max);
    let count = (2 * entries.len()).min(MAX_BUCKETS);
    let scale = (count - 1) as f32 / (farthest - nearest).max(1e-30);
    entries.iter_mut().for_each(|entry| entry.key = ((entry.key - nearest) * scale).round_to_int().as_floats());

    let bucket = |entry: &KeyedTriangle| entry.key.to_bits() as usize % MAX_BUCKETS;
    buckets[..count].fill(0);
    entries.iter().for_each(|entry| buckets[bucket(entry)] += 1);
    buckets[..count].iter_mut().fold(0, |start, count| start + core::mem::replace(count, start));
    for entry in entries {
        let cursor = &mut buckets[bucket(entry)];
        places[usize::from(*cursor)] = entry.place;
        *cursor += 1;
    }
}
