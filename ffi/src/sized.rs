//! Structs that begin with their size, which may be an older or a newer version's.
//!
//! # Safety
//!
//! A pointer that is given to a function here is null, or addresses as many bytes as the size there says. Whoever
//! reads a struct also vouches for the pointers in it: see the crate's documentation.

use core::ffi::CStr;
use core::mem::MaybeUninit;

use crate::pointers::checked_start;
use crate::status::{Checked, SLV_ERROR_NULL_POINTER, SLV_ERROR_STRUCT_SIZE, SLV_ERROR_UNKNOWN_FIELD};

/// No struct will grow beyond this, so a greater size is garbage.
const MAX_STRUCT_BYTES: usize = 4096;

/// A struct that begins with its size as a `usize`, and for which all zeros are valid.
pub(crate) unsafe trait Growing: Copy {
    const NAME: &CStr;
}

/// `$last` is the last field. A fourth argument is the last one with the feature `materials`: a build without it refuses
/// those fields as it would a newer version's, at no cost in code. So no field of every build may follow them.
macro_rules! sized {
    ($name:ident, $last:ident, $text:literal, $last_for_materials:ident) => {
        #[cfg(not(feature = "materials"))]
        sized!($name, $last, $text);
        #[cfg(feature = "materials")]
        sized!($name, $last_for_materials, $text);
    };
    ($name:ident, $last:ident, $text:literal) => {
        // SAFETY: `size` is checked below. The fields are numbers, raw pointers, optional functions or `Raw`.
        unsafe impl $crate::sized::Growing for $name {
            const NAME: &core::ffi::CStr = $text;
        }
        const _: () = {
            // SAFETY: the compiler refuses this constant if zeros are not valid.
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
    // SAFETY: it is not null, and every version of the struct begins with its size.
    let size = unsafe { pointer.cast::<usize>().read_unaligned() };
    let is_plausible = (1..=MAX_STRUCT_BYTES).contains(&size) && size.is_multiple_of(size_of::<usize>());
    SLV_ERROR_STRUCT_SIZE.unless(is_plausible, name).map(|()| size)
}

/// Fields that the caller's version lacks are zero. Fields that this version lacks must be.
pub(crate) unsafe fn read<T: Growing>(pointer: *const T) -> Checked<T> {
    let mut value = MaybeUninit::<T>::zeroed();
    // SAFETY: `value` has room for a `T`, and each of its fields ends up as the caller's or as zeros.
    unsafe {
        copy_known(pointer.cast(), value.as_mut_ptr().cast(), size_of::<T>(), T::NAME)?;
        Ok(value.assume_init())
    }
}

/// `None` for a null pointer.
pub(crate) unsafe fn read_optional<T: Growing>(pointer: *const T) -> Checked<Option<T>> {
    // SAFETY: the same contract.
    if pointer.is_null() { Ok(None) } else { unsafe { read(pointer) }.map(Some) }
}

/// `to` has room for `known` bytes.
unsafe fn copy_known(from: *const u8, to: *mut u8, known: usize, name: &'static CStr) -> Checked {
    // SAFETY: nothing is read beyond the stated size, or written beyond `known`.
    unsafe {
        let size = stated_size(from, name)?;
        SLV_ERROR_UNKNOWN_FIELD.unless((known..size).all(|at| from.add(at).read() == 0), name)?;
        to.copy_from_nonoverlapping(from, size.min(known));
    }
    Ok(())
}

/// Reads an array of `len` structs, which lie as far apart as the first one's size says.
pub(crate) unsafe fn array<T: Growing>(first: *const T, len: usize) -> Checked<impl Fn(usize) -> Checked<T>> {
    // SAFETY: there is a first struct.
    let stride = if len == 0 { 0 } else { unsafe { stated_size(first.cast(), T::NAME) }? };
    checked_start(first.cast::<u8>(), len.saturating_mul(stride), T::NAME)?;
    Ok(move |index: usize| {
        assert!(index < len);
        // SAFETY: the element lies in the array, and is read only if its size is the stride.
        unsafe {
            let element = first.byte_add(index * stride);
            SLV_ERROR_STRUCT_SIZE.unless(element.cast::<usize>().read_unaligned() == stride, T::NAME)?;
            read(element)
        }
    })
}

/// A struct for results, checked before the work so that writing it cannot fail.
pub(crate) struct Output<T> {
    pointer: *mut T,
    /// 0 if the caller wants none.
    size: usize,
}

impl<T: Growing> Output<T> {
    /// The struct stays writable while this lives.
    pub unsafe fn new(pointer: *mut T) -> Checked<Self> {
        // SAFETY: the same contract.
        let size = if pointer.is_null() { 0 } else { unsafe { stated_size(pointer.cast(), T::NAME) }? };
        Ok(Self { pointer, size })
    }

    /// Keeps the caller's size, and zeroes the fields that this version lacks.
    pub fn write(&self, value: T) {
        if self.size > 0 {
            let to = self.pointer.cast::<u8>();
            // SAFETY: `new` was promised `size` writable bytes, and saw that they hold at least a `usize`.
            unsafe {
                to.write_bytes(0, self.size);
                to.copy_from_nonoverlapping((&raw const value).cast(), self.size.min(size_of::<T>()));
                to.cast::<usize>().write_unaligned(self.size);
            }
        }
    }
}
