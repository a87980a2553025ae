//! Enums and flags as C stored them, which may be any number.

use core::ffi::CStr;
use core::mem::MaybeUninit;

use crate::status::{Checked, SLV_ERROR_UNKNOWN_VALUE};

/// Initialised bytes in the place of a `T`, which need not be a valid one. The header shows a plain `T`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Raw<T: Copy>(MaybeUninit<T>);

/// A C enum, and what each of its values means.
pub(crate) trait Choice: Copy {
    type Meaning;
    fn meaning(number: u32) -> Option<Self::Meaning>;
}

macro_rules! choice {
    ($name:ident => $meaning:ty: $($variant:ident => $value:expr,)+) => {
        impl $crate::raw::Choice for $name {
            type Meaning = $meaning;
            fn meaning(number: u32) -> Option<$meaning> {
                $(if number == Self::$variant as u32 {
                    return Some($value);
                })+
                None
            }
        }
    };
}
pub(crate) use choice;

impl<T: Copy> Raw<T> {
    pub(crate) fn new(value: T) -> Self
    where
        T: Choice,
    {
        Self(MaybeUninit::new(value))
    }

    pub(crate) fn number(self) -> u32 {
        const { assert!(size_of::<T>() == size_of::<u32>() && align_of::<T>() == align_of::<u32>()) };
        // SAFETY: the layouts agree, and the bytes are initialised.
        unsafe { self.0.as_ptr().cast::<u32>().read() }
    }

    pub(crate) fn choose(self, field: &'static CStr) -> Checked<T::Meaning>
    where
        T: Choice,
    {
        T::meaning(self.number()).ok_or(SLV_ERROR_UNKNOWN_VALUE.at(field))
    }
}

impl Raw<bool> {
    /// Any byte but zero is true.
    pub(crate) fn is_set(self) -> bool {
        // SAFETY: a `bool` is one byte, which is initialised.
        unsafe { self.0.as_ptr().cast::<u8>().read() != 0 }
    }
}
