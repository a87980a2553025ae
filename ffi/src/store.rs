//! Keeps the core's descriptions of a frame at the start of the workspace, since there is no heap to put them on.

use core::mem::take;
use core::slice;

use crate::status::{Checked, SLV_ERROR_WORKSPACE_TOO_SMALL};

const WORD: usize = size_of::<usize>();

/// What a closure over a callback and its user pointer takes.
pub(crate) const CALLBACK_BYTES: usize = 2 * WORD;

pub(crate) struct Store<'w> {
    /// Aligned to a word.
    rest: &'w mut [u8],
}

impl<'w> Store<'w> {
    /// The most that [`Store::new`] loses to alignment.
    pub(crate) const SLACK: usize = WORD;

    pub fn new(bytes: &'w mut [u8]) -> Self {
        let skipped = (bytes.as_ptr().addr().wrapping_neg() % WORD).min(bytes.len());
        Self { rest: &mut bytes[skipped..] }
    }

    /// `item` may store things of its own.
    pub fn list<T: Copy>(
        &mut self,
        len: usize,
        mut item: impl FnMut(&mut Self, usize) -> Checked<T>,
    ) -> Checked<&'w [T]> {
        const { assert!(align_of::<T>() <= WORD && size_of::<T>().is_multiple_of(WORD)) };
        let first = self.take(len.saturating_mul(size_of::<T>()))?.cast::<T>();
        if len == 0 {
            return Ok(&[]);
        }
        for index in 0..len {
            let value = item(self, index)?;
            // SAFETY: `take` gave aligned room for `len` items.
            unsafe { first.add(index).write(value) };
        }
        // SAFETY: all were written above, and nothing else is lent these bytes.
        Ok(unsafe { slice::from_raw_parts(first, len) })
    }

    pub fn keep<T: Copy>(&mut self, value: T) -> Checked<&'w T> {
        self.list(1, |_, _| Ok(value)).map(|list| &list[0])
    }

    /// Keeps what `wrap` makes of a callback, if there is one.
    pub fn callback<F, T: Copy>(&mut self, callback: Option<F>, wrap: impl FnOnce(F) -> T) -> Checked<Option<&'w T>> {
        const { assert!(size_of::<T>() <= CALLBACK_BYTES) };
        callback.map(|callback| self.keep(wrap(callback))).transpose()
    }

    pub fn rest(self) -> &'w mut [u8] {
        self.rest
    }

    fn take(&mut self, len: usize) -> Checked<*mut u8> {
        let parts = take(&mut self.rest).split_at_mut_checked(len);
        let (taken, rest) = parts.ok_or(SLV_ERROR_WORKSPACE_TOO_SMALL.at(c"workspace"))?;
        self.rest = rest;
        Ok(taken.as_mut_ptr())
    }
}
