//! What the caller is told of a refusal, beside its status.

use core::ffi::c_char;

use crate::raw::Raw;
use crate::sized::sized;
use crate::status::{Fault, message, slv_status};

/// The cause in words: a static string, never null, for any value.
#[unsafe(no_mangle)]
pub extern "C" fn slv_status_message(status: Raw<slv_status>) -> *const c_char {
    message(status.number())
}

/// Where a fault lies. Set `size`; the library writes the rest, also on success.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_error {
    size: usize,
    /// The name of the field at fault, as a static string. Empty if the status says all that is known.
    field: *const c_char,
    /// The index of the draw at fault, or SIZE_MAX.
    draw: usize,
    /// For a buffer that is too small, the length that would do. Otherwise 0.
    needed: usize,
}
sized!(slv_error, needed, c"slv_error");

impl From<&Fault> for slv_error {
    fn from(&Fault { field, draw, needed, .. }: &Fault) -> Self {
        Self { size: size_of::<Self>(), field: field.as_ptr(), draw, needed }
    }
}
