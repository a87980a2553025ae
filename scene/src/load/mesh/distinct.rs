//! Numbering the distinct values among millions.
//!
//! A general hash map spends its time here waiting for memory. This table takes 4 bytes a slot, and asks for a batch of
//! slots at once, so that the waits overlap.

use std::hash::{BuildHasher, Hash};
use std::hint::black_box;

const BATCH: usize = 64;
const EMPTY: u32 = 0;

/// Each key once, in order of appearance, and for every key its place in that list.
pub(in crate::load) fn distinct<K: Copy + Eq + Hash>(keys: impl Iterator<Item = K>) -> (Vec<K>, Vec<u32>) {
    let expected = keys.size_hint().0;
    distinct_among(keys, expected)
}

/// As [`distinct`], with a guess at how many keys are distinct.
pub(in crate::load) fn distinct_among<K: Copy + Eq + Hash>(
    mut keys: impl Iterator<Item = K>,
    expected: usize,
) -> (Vec<K>, Vec<u32>) {
    let hasher = foldhash::fast::RandomState::default();
    let mut table = Table::with_room_for(expected + BATCH);
    let mut unique: Vec<K> = Vec::with_capacity(expected);
    let mut places = Vec::with_capacity(keys.size_hint().0);
    let mut batch: Vec<(K, u64)> = Vec::with_capacity(BATCH);
    loop {
        batch.clear();
        batch.extend(keys.by_ref().take(BATCH).map(|key| (key, hasher.hash_one(key))));
        if batch.is_empty() {
            return (unique, places);
        }
        if unique.len() + batch.len() > table.room() {
            table = Table::with_room_for(2 * table.room());
            for (place, key) in (0..).zip(&unique) {
                table.find_or_insert(hasher.hash_one(key), place, |_| false);
            }
        }
        black_box(batch.iter().fold(0, |any, &(_, hash)| any | table.slots[table.first_slot(hash)]));
        for &(key, hash) in &batch {
            let next = unique.len() as u32;
            let place = table.find_or_insert(hash, next, |place| unique[place as usize] == key);
            if place == next {
                unique.push(key);
            }
            places.push(place);
        }
    }
}

/// Open addressing. A slot holds a key's place plus 1 in its low bits, and more of its hash in those that are left.
struct Table {
    /// A power of two of them.
    slots: Vec<u32>,
}

impl Table {
    fn with_room_for(keys: usize) -> Self {
        let mut slots = vec![EMPTY; (keys + keys.div_ceil(3)).next_power_of_two()];
        // Fresh pages that are read before they are written fault twice.
        slots.iter_mut().step_by(1024).for_each(|slot| *slot = black_box(EMPTY));
        Self { slots }
    }

    fn room(&self) -> usize {
        self.slots.len() / 4 * 3
    }

    fn first_slot(&self, hash: u64) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    /// The place of the key that `is_same` accepts, or else `new_place`, which is then stored.
    fn find_or_insert(&mut self, hash: u64, new_place: u32, is_same: impl Fn(u32) -> bool) -> u32 {
        let place_bits = (self.slots.len() - 1) as u32;
        let tag = (hash >> 32) as u32 & !place_bits;
        let mut at = self.first_slot(hash);
        loop {
            let slot = self.slots[at];
            if slot == EMPTY {
                self.slots[at] = tag | (new_place + 1);
                return new_place;
            }
            if slot & !place_bits == tag && is_same((slot & place_bits) - 1) {
                return (slot & place_bits) - 1;
            }
            at = (at + 1) & place_bits as usize;
        }
    }
}
