//! Allocates typed buffers out of the caller's bytes.

use bytemuck::Pod;

/// Every buffer starts on a cache line where vectors load from it.
pub(crate) const ALIGNMENT: usize = if cfg!(wide) { 64 } else { 8 };

/// An arena that is too short gives `None` and goes on counting, so the code that allocates also measures. For that,
/// such code makes all of its requests before it uses `?` on any.
pub(crate) struct Arena<'w> {
    rest: &'w mut [u8],
    requested: usize,
}

impl<'w> Arena<'w> {
    /// Loses less than [`ALIGNMENT`] bytes at the start.
    pub fn new(bytes: &'w mut [u8]) -> Self {
        let skipped = (bytes.as_ptr().addr().wrapping_neg() % ALIGNMENT).min(bytes.len());
        Self { rest: &mut bytes[skipped..], requested: 0 }
    }

    /// The bytes that `allocate` takes from an aligned arena.
    pub fn measure(allocate: impl FnOnce(&mut Arena)) -> usize {
        let mut arena = Arena::new(&mut []);
        allocate(&mut arena);
        arena.requested
    }

    /// Holds whatever the workspace held.
    #[cfg_attr(compact, inline(never))]
    pub fn slice<T: Pod>(&mut self, len: usize) -> Option<&'w mut [T]> {
        if len == 0 {
            return Some(&mut []);
        }
        bytemuck::try_cast_slice_mut(self.bytes(len.saturating_mul(size_of::<T>()))?).ok()
    }

    /// For buffers that vectors read past their last item.
    #[cfg_attr(compact, inline(never))]
    pub fn zeroed_slice<T: Pod>(&mut self, len: usize) -> Option<&'w mut [T]> {
        let slice = self.slice(len)?;
        bytemuck::fill_zeroes(slice);
        Some(slice)
    }

    pub fn zeroed<T: Pod>(&mut self) -> Option<&'w mut T> {
        self.zeroed_slice(1)?.first_mut()
    }

    pub fn rest(self) -> &'w mut [u8] {
        self.rest
    }

    #[cfg_attr(compact, inline(never))]
    fn bytes(&mut self, len: usize) -> Option<&'w mut [u8]> {
        let padded = len.saturating_add(ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
        self.requested = self.requested.saturating_add(padded);
        let (taken, rest) = core::mem::take(&mut self.rest).split_at_mut_checked(padded)?;
        self.rest = rest;
        taken.get_mut(..len)
    }
}
