//! From C's pointers and sized structs to references and values.

use core::ffi::{CStr, c_void};
use core::mem::MaybeUninit;
use core::ptr::NonNull;
use core::slice;

use crate::status::{
    Checked, SLV_ERROR_MISALIGNED, SLV_ERROR_NULL_POINTER, SLV_ERROR_OVERFLOW, SLV_ERROR_OVERLAP,
    SLV_ERROR_STRUCT_SIZE, SLV_ERROR_UNKNOWN_FIELD,
};

/// No struct will grow beyond this, so a greater size is garbage.
const MAX_STRUCT_BYTES: usize = 4096;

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
fn start<T>(pointer: *const T, len: usize, field: &'static CStr) -> Checked<*mut T> {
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
    Ok(slice::from_raw_parts(start(pointer, len, field)?, len))
}

pub(crate) unsafe fn items_mut<'a, T>(pointer: *mut T, len: usize, field: &'static CStr) -> Checked<&'a mut [T]> {
    Ok(slice::from_raw_parts_mut(start(pointer, len, field)?, len))
}

pub(crate) unsafe fn bytes<'a>(pointer: *const c_void, len: usize, field: &'static CStr) -> Checked<&'a [u8]> {
    items(pointer.cast(), len, field)
}

pub(crate) unsafe fn bytes_mut<'a>(pointer: *mut c_void, len: usize, field: &'static CStr) -> Checked<&'a mut [u8]> {
    items_mut(pointer.cast(), len, field)
}

/// `None` for a null pointer without a length.
pub(crate) unsafe fn optional_bytes<'a>(
    pointer: *const c_void,
    len: usize,
    field: &'static CStr,
) -> Checked<Option<&'a [u8]>> {
    if pointer.is_null() && len == 0 { Ok(None) } else { bytes(pointer, len, field).map(Some) }
}

/// `None` for a null pointer.
pub(crate) unsafe fn optional<'a, T>(pointer: *const T, field: &'static CStr) -> Checked<Option<&'a T>> {
    Ok(items(pointer, usize::from(!pointer.is_null()), field)?.first())
}

/// The buffers that one call writes, so that no byte is lent twice.
#[derive(Default)]
pub(crate) struct Claims {
    /// The first address and the one past the last. Room for a workspace, a target, a buffer or list, and three planes.
    spans: [[usize; 2]; 6],
    len: usize,
}

impl Claims {
    pub unsafe fn items<'a, T>(&mut self, pointer: *mut T, len: usize, field: &'static CStr) -> Checked<&'a mut [T]> {
        let first = start(pointer, len, field)?.addr();
        let end = first + len * size_of::<T>();
        SLV_ERROR_OVERLAP.unless(self.spans.iter().all(|span| span[0].max(first) >= span[1].min(end)), field)?;
        self.spans[self.len] = [first, end];
        self.len += 1;
        items_mut(pointer, len, field)
    }

    pub unsafe fn bytes<'a>(
        &mut self,
        pointer: *mut c_void,
        len: usize,
        field: &'static CStr,
    ) -> Checked<&'a mut [u8]> {
        self.items(pointer.cast(), len, field)
    }
}

/// Writes a result that the caller may not want.
pub(crate) unsafe fn give<T>(pointer: *mut T, value: T) {
    if !pointer.is_null() {
        pointer.write_unaligned(value);
    }
}

/// A struct that begins with its size as a `usize`, and for which all zeros are valid.
pub(crate) unsafe trait Growing: Copy {
    const NAME: &CStr;
}

macro_rules! sized {
    ($name:ident, $last:ident, $text:literal) => {
        // SAFETY: `size` is checked below. The fields are numbers, raw pointers, optional functions or `MaybeUninit`.
        unsafe impl $crate::pointers::Growing for $name {
            const NAME: &core::ffi::CStr = $text;
        }
        const _: () = {
            let zeros: $name = unsafe { core::mem::zeroed() };
            assert!(core::mem::offset_of!($name, size) == 0);
            assert!(core::mem::offset_of!($name, $last) + size_of_val(&zeros.$last) == size_of::<$name>());
        };
    };
}
pub(crate) use sized;

/// The size that a struct states.
unsafe fn stated_size(pointer: *const u8, name: &'static CStr) -> Checked<usize> {
    SLV_ERROR_NULL_POINTER.unless(!pointer.is_null(), name)?;
    let size = pointer.cast::<usize>().read_unaligned();
    let is_plausible = (1..=MAX_STRUCT_BYTES).contains(&size) && size.is_multiple_of(size_of::<usize>());
    SLV_ERROR_STRUCT_SIZE.unless(is_plausible, name).map(|()| size)
}

/// Fields that the caller's version lacks are zero. Fields that this version lacks must be.
pub(crate) unsafe fn read<T: Growing>(pointer: *const T) -> Checked<T> {
    let mut value = MaybeUninit::<T>::zeroed();
    copy_known(pointer.cast(), value.as_mut_ptr().cast(), size_of::<T>(), T::NAME)?;
    Ok(value.assume_init())
}

unsafe fn copy_known(from: *const u8, to: *mut u8, known: usize, name: &'static CStr) -> Checked {
    let size = stated_size(from, name)?;
    SLV_ERROR_UNKNOWN_FIELD.unless((known..size).all(|at| from.add(at).read() == 0), name)?;
    to.copy_from_nonoverlapping(from, size.min(known));
    Ok(())
}

/// Reads an array whose elements lie as far apart as the first one's size says.
pub(crate) unsafe fn array<T: Growing>(first: *const T, len: usize) -> Checked<impl Fn(usize) -> Checked<T>> {
    let stride = if len == 0 { 0 } else { stated_size(first.cast(), T::NAME)? };
    start(first.cast::<u8>(), len.saturating_mul(stride), T::NAME)?;
    Ok(move |index: usize| {
        let element = first.byte_add(index * stride);
        SLV_ERROR_STRUCT_SIZE.unless(element.cast::<usize>().read_unaligned() == stride, T::NAME)?;
        read(element)
    })
}

/// A struct for results, checked before the work so that writing it cannot fail.
pub(crate) struct Output<T> {
    pointer: *mut T,
    /// 0 if the caller wants none.
    size: usize,
}

impl<T: Growing> Output<T> {
    pub unsafe fn new(pointer: *mut T) -> Checked<Self> {
        Ok(Self { pointer, size: if pointer.is_null() { 0 } else { stated_size(pointer.cast(), T::NAME)? } })
    }

    /// Keeps the caller's size, and zeroes the fields that this version lacks.
    pub unsafe fn write(&self, value: T) {
        if self.size > 0 {
            let to = self.pointer.cast::<u8>();
            to.write_bytes(0, self.size);
            to.copy_from_nonoverlapping((&raw const value).cast(), self.size.min(size_of::<T>()));
            to.cast::<usize>().write_unaligned(self.size);
        }
    }
}
