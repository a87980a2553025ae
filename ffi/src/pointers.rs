//! From C's pointers to references.
//!
//! # Safety
//!
//! The functions here refuse a pointer that is null, misaligned or runs past the address space. Their callers vouch
//! for the rest: that any other pointer addresses `len` items for `'a`, which nothing else writes meanwhile, and, if
//! the result is `&mut`, nothing else reads.

use core::ffi::{CStr, c_void};
use core::ptr::NonNull;
use core::slice;

use crate::status::{Checked, SLV_ERROR_MISALIGNED, SLV_ERROR_NULL_POINTER, SLV_ERROR_OVERFLOW, SLV_ERROR_OVERLAP};

/// The caller's pointer for its callbacks.
#[derive(Clone, Copy)]
pub(crate) struct User(pub *mut c_void);

// SAFETY: it is only handed back, to callbacks that the header says run on any worker.
unsafe impl Sync for User {}

impl User {
    /// A closure that calls this captures the whole `User`, and so is `Sync`.
    pub fn get(self) -> *mut c_void {
        self.0
    }
}

/// Where a slice of `len` may start. An empty one may be null.
pub(crate) fn checked_start<T>(pointer: *const T, len: usize, field: &'static CStr) -> Checked<*mut T> {
    if len == 0 {
        return Ok(NonNull::dangling().as_ptr());
    }
    SLV_ERROR_NULL_POINTER.unless(!pointer.is_null(), field)?;
    SLV_ERROR_MISALIGNED.unless(pointer.is_aligned(), field)?;
    let bytes = len.saturating_mul(size_of::<T>());
    SLV_ERROR_OVERFLOW.unless(bytes <= isize::MAX as usize && pointer.addr().checked_add(bytes).is_some(), field)?;
    Ok(pointer.cast_mut())
}

pub(crate) unsafe fn items<'a, T>(pointer: *const T, len: usize, field: &'static CStr) -> Checked<&'a [T]> {
    let start = checked_start(pointer, len, field)?;
    // SAFETY: what was not checked above, the caller vouches for.
    Ok(unsafe { slice::from_raw_parts(start, len) })
}

/// The memory need not be initialised. Any bits must be a valid `T`.
pub(crate) unsafe fn items_mut<'a, T>(pointer: *mut T, len: usize, field: &'static CStr) -> Checked<&'a mut [T]> {
    let start = checked_start(pointer, len, field)?;
    freeze(start.cast());
    // SAFETY: what was not checked above, the caller vouches for. `freeze` gave every byte a value.
    Ok(unsafe { slice::from_raw_parts_mut(start, len) })
}

/// Makes the compiler take the memory at `start` as written with arbitrary bytes, at no cost.
///
/// A processor has a value in every byte. Only an optimizer knows of uninitialised ones, and it could follow them here
/// from `malloc` when C and Rust are optimized together. Clearing them would cost time for each byte of the workspace.
fn freeze(start: *mut u8) {
    core::cfg_select! {
        any(
            target_arch = "x86",
            target_arch = "x86_64",
            target_arch = "arm",
            target_arch = "aarch64",
            target_arch = "riscv32",
            target_arch = "riscv64",
        ) => {
            // SAFETY: there is no instruction. Without `nomem` and `readonly`, it counts as writing through `start`.
            unsafe { core::arch::asm!("/* {} */", in(reg) start, options(nostack, preserves_flags)) }
        }
        // Where assembly is not stable, this is the nearest thing.
        _ => {
            core::hint::black_box(start);
        }
    }
}

pub(crate) unsafe fn bytes<'a>(pointer: *const c_void, len: usize, field: &'static CStr) -> Checked<&'a [u8]> {
    // SAFETY: the same contract.
    unsafe { items(pointer.cast(), len, field) }
}

pub(crate) unsafe fn bytes_mut<'a>(pointer: *mut c_void, len: usize, field: &'static CStr) -> Checked<&'a mut [u8]> {
    // SAFETY: the same contract.
    unsafe { items_mut(pointer.cast(), len, field) }
}

/// `None` for a null pointer without a length.
pub(crate) unsafe fn optional_bytes<'a>(
    pointer: *const c_void,
    len: usize,
    field: &'static CStr,
) -> Checked<Option<&'a [u8]>> {
    // SAFETY: the same contract.
    if pointer.is_null() && len == 0 { Ok(None) } else { unsafe { bytes(pointer, len, field) }.map(Some) }
}

/// `None` for a null pointer.
pub(crate) unsafe fn optional<'a, T>(pointer: *const T, field: &'static CStr) -> Checked<Option<&'a T>> {
    // SAFETY: the same contract, for one item.
    Ok(unsafe { items(pointer, usize::from(!pointer.is_null()), field) }?.first())
}

/// The buffers that one call writes, so that no byte is lent twice.
#[derive(Default)]
pub(crate) struct Claims {
    /// The first address and the one past the last. Room for a workspace, a target, a second band, a buffer or list, and
    /// five planes.
    spans: [[usize; 2]; 9],
    len: usize,
}

impl Claims {
    /// As [`items_mut`], but an overlap with an earlier claim is refused.
    pub unsafe fn items<'a, T>(&mut self, pointer: *mut T, len: usize, field: &'static CStr) -> Checked<&'a mut [T]> {
        let first = checked_start(pointer, len, field)?.addr();
        let end = first + len * size_of::<T>();
        SLV_ERROR_OVERLAP.unless(self.spans.iter().all(|span| span[0].max(first) >= span[1].min(end)), field)?;
        self.spans[self.len] = [first, end];
        self.len += 1;
        // SAFETY: no other claim has these bytes, and the caller vouches for the rest.
        unsafe { items_mut(pointer, len, field) }
    }

    pub unsafe fn bytes<'a>(
        &mut self,
        pointer: *mut c_void,
        len: usize,
        field: &'static CStr,
    ) -> Checked<&'a mut [u8]> {
        // SAFETY: the same contract.
        unsafe { self.items(pointer.cast(), len, field) }
    }
}

/// Writes a result that the caller may not want. `pointer` is null or has room for it, at any alignment.
pub(crate) unsafe fn give<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        // SAFETY: it is not null, so it has room.
        unsafe { pointer.write_unaligned(value) };
    }
}
