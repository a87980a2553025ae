//! Pixels in the caller's memory.

use core::ffi::{CStr, c_void};
use core::mem::MaybeUninit;

use selvedge_core::{Error, ErrorKind, Format, Image};

use crate::choices::{choose, slv_format};
use crate::pointers::{Claims, bytes};
use crate::status::{Checked, Fault, SLV_ERROR_NULL_POINTER};

/// Rows of pixels that the library writes, at any alignment. Row 0 is the top of the picture. Padding between rows is
/// never touched. An optional image is absent if `pixels` is null and `bytes` is 0.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_image {
    /// The lowest address, whatever the sign of the stride.
    pub pixels: *mut c_void,
    /// The length of `pixels`.
    pub bytes: usize,
    /// In pixels, from 1 to 16384.
    pub width: u32,
    pub height: u32,
    pub format: MaybeUninit<slv_format>,
    /// Bytes from a row to the one below it. 0: packed. Negative: the top row is the last in memory, as in OpenGL.
    pub stride: isize,
}

/// As slv_image, for pixels that the library only reads.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_const_image {
    pub pixels: *const c_void,
    pub bytes: usize,
    pub width: u32,
    pub height: u32,
    pub format: MaybeUninit<slv_format>,
    pub stride: isize,
}

impl slv_const_image {
    pub(crate) unsafe fn read<'a>(&self, field: &'static CStr) -> Checked<Image<&'a [u8]>> {
        SLV_ERROR_NULL_POINTER.unless(!self.pixels.is_null(), field)?;
        let image = self.over(bytes(self.pixels, self.bytes, field)?, field)?;
        image.validate().map_err(|error| Fault { field, ..error.into() })?;
        Ok(image)
    }

    /// Checks all but `pixels`, which need not exist yet.
    pub(crate) unsafe fn check_shape(&self, field: &'static CStr) -> Checked {
        match self.over(&[], field)?.validate() {
            Err(Error { kind: ErrorKind::ImageTooShort, needed: Some(needed), .. }) if needed <= self.bytes => Ok(()),
            result => result.map_err(|error| Fault { field, ..error.into() }),
        }
    }

    unsafe fn over<'a>(&self, pixels: &'a [u8], field: &'static CStr) -> Checked<Image<&'a [u8]>> {
        let packed = Image::new(pixels, self.width, self.height, choose(self.format, field)?);
        Ok(if self.stride == 0 { packed } else { packed.with_stride(self.stride) })
    }

    pub(crate) unsafe fn optional<'a>(&self, field: &'static CStr) -> Checked<Option<Image<&'a [u8]>>> {
        if self.pixels.is_null() && self.bytes == 0 { Ok(None) } else { self.read(field).map(Some) }
    }
}

impl slv_image {
    pub(crate) fn constant(&self) -> slv_const_image {
        let Self { pixels, bytes, width, height, format, stride } = *self;
        slv_const_image { pixels, bytes, width, height, format, stride }
    }

    pub(crate) fn is_absent(&self) -> bool {
        self.pixels.is_null() && self.bytes == 0
    }

    /// Claims the bytes from its first pixel to its last.
    pub(crate) unsafe fn write<'a>(&self, claims: &mut Claims, field: &'static CStr) -> Checked<Image<&'a mut [u8]>> {
        let Image { width, height, stride, format, .. } = self.constant().read(field)?;
        let extent = stride.unsigned_abs() * (height as usize - 1) + width as usize * format.bytes();
        Ok(Image::new_mut(claims.bytes(self.pixels, extent, field)?, width, height, format).with_stride(stride))
    }
}

/// The bytes of one pixel, or 0 for an unknown format.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_format_bytes(format: MaybeUninit<slv_format>) -> usize {
    choose(format, c"format").map_or(0, Format::bytes)
}
