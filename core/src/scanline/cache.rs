//! Remembers what was computed for the vertices that were used last.

use bytemuck::Pod;

/// Two words of key, and then the value.
pub(super) type CacheEntry<const WORDS: usize> = [u32; WORDS];

/// Direct-mapped: a mesh's neighbouring vertices mostly have neighbouring indices.
pub(super) struct Cache<'w, const WORDS: usize> {
    entries: &'w mut [CacheEntry<WORDS>],
}

impl<'w, const WORDS: usize> Cache<'w, WORDS> {
    /// `entries` are zeroed, and their number is a power of two.
    pub fn new(entries: &'w mut [CacheEntry<WORDS>]) -> Self {
        debug_assert!(entries.len().is_power_of_two());
        Self { entries }
    }

    /// `owner` tells objects apart, and is not zero. `compute` fills in a value that is missing.
    #[inline(always)]
    pub fn get<T: Pod>(&mut self, owner: u32, index: u32, compute: impl FnOnce(&mut T)) -> &T {
        let entry = &mut self.entries[index.wrapping_add(owner) as usize & self.entries.len().wrapping_sub(1)];
        let (key, value) = entry.split_at_mut(2);
        let value = &mut bytemuck::cast_slice_mut::<u32, T>(value)[0];
        if key[1] != index || key[0] != owner {
            key[0] = owner;
            key[1] = index;
            compute(value);
        }
        value
    }
}
