//! Rectangles of pixels.

use core::ffi::CStr;

use selvedge_core::Rect;

use crate::pointers::optional;
use crate::status::Checked;

/// A rectangle of pixels, from the top left corner of the picture.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_rect {
    x: i32,
    y: i32,
    width: u32,
    height: u32,
}

impl slv_rect {
    /// `pointer` is null or a rectangle.
    pub(crate) unsafe fn optional(pointer: *const Self, field: &'static CStr) -> Checked<Option<Rect>> {
        // SAFETY: the same contract.
        Ok(unsafe { optional(pointer, field) }?.map(|&Self { x, y, width, height }| Rect { x, y, width, height }))
    }
}
