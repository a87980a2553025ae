//! Pixels in the caller's memory.

use core::ffi::{CStr, c_void};

use selvedge_core::{Error, ErrorKind, Format, Image};

use crate::pointers::{Claims, bytes, checked_start};
use crate::raw::{Raw, choice};
use crate::status::{Checked, Fault, SLV_ERROR_NULL_POINTER};

/// How a pixel is stored. Eight-bit channels are named in memory order; floats are in the CPU's byte order.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_format {
    /// sRGB colour and linear alpha.
    SLV_FORMAT_RGBA8_SRGB,
    SLV_FORMAT_BGRA8_SRGB,
    /// Linear.
    SLV_FORMAT_RGBA8,
    SLV_FORMAT_BGRA8,
    /// sRGB, low byte first: pure red is 00 F8.
    SLV_FORMAT_RGB565_LE,
    /// sRGB, high byte first, as SPI displays take it: pure red is F8 00.
    SLV_FORMAT_RGB565_BE,
    /// sRGB luminance.
    SLV_FORMAT_GREY8_SRGB,
    /// Linear luminance; also masks and counts.
    SLV_FORMAT_GREY8,
    /// Linear luminance, or depth.
    SLV_FORMAT_GREY32_FLOAT,
    /// Linear.
    SLV_FORMAT_RGBA16_FLOAT,
    SLV_FORMAT_RGBA32_FLOAT,
    /// Alpha alone. It reads as white.
    SLV_FORMAT_ALPHA8,
    /// Luminance, sRGB or linear, and linear alpha.
    SLV_FORMAT_GREY_ALPHA8_SRGB,
    SLV_FORMAT_GREY_ALPHA8,
    /// Three bytes, sRGB or linear.
    SLV_FORMAT_RGB8_SRGB,
    SLV_FORMAT_RGB8,
    /// Only for slv_frame.ids, four uint32_t: the index of the draw, of its instance and of the triangle, line, point or
    /// patch in it, and 1 if that is seen from behind. All ones where nothing was drawn.
    SLV_FORMAT_IDS,
}
choice! { slv_format => Format:
    SLV_FORMAT_RGBA8_SRGB => Format::Rgba8Srgb,
    SLV_FORMAT_BGRA8_SRGB => Format::Bgra8Srgb,
    SLV_FORMAT_RGBA8 => Format::Rgba8,
    SLV_FORMAT_BGRA8 => Format::Bgra8,
    SLV_FORMAT_RGB565_LE => Format::Rgb565Le,
    SLV_FORMAT_RGB565_BE => Format::Rgb565Be,
    SLV_FORMAT_GREY8_SRGB => Format::Grey8Srgb,
    SLV_FORMAT_GREY8 => Format::Grey8,
    SLV_FORMAT_GREY32_FLOAT => Format::Grey32Float,
    SLV_FORMAT_RGBA16_FLOAT => Format::Rgba16Float,
    SLV_FORMAT_RGBA32_FLOAT => Format::Rgba32Float,
    SLV_FORMAT_ALPHA8 => Format::Alpha8,
    SLV_FORMAT_GREY_ALPHA8_SRGB => Format::GreyAlpha8Srgb,
    SLV_FORMAT_GREY_ALPHA8 => Format::GreyAlpha8,
    SLV_FORMAT_RGB8_SRGB => Format::Rgb8Srgb,
    SLV_FORMAT_RGB8 => Format::Rgb8,
    SLV_FORMAT_IDS => Format::Ids,
}

/// Rows of pixels that the library writes, at any alignment. Row 0 is the top of the picture. Padding between rows is
/// never touched, but no other thread may use it during the call: see Threads above. An optional image is absent if
/// `pixels` is null and `bytes` is 0.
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
    pub format: Raw<slv_format>,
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
    pub format: Raw<slv_format>,
    pub stride: isize,
}

impl slv_const_image {
    pub(crate) fn read<'a>(&self, field: &'static CStr) -> Checked<Image<&'a [u8]>> {
        SLV_ERROR_NULL_POINTER.unless(!self.pixels.is_null(), field)?;
        // SAFETY: `bytes` is the length of `pixels`.
        let image = self.over(unsafe { bytes(self.pixels, self.bytes, field) }?, field)?;
        image.validate().map_err(|error| Fault { field, ..error.into() })?;
        Ok(image)
    }

    /// Checks all but `pixels`, which need not exist yet, and gives the image without them.
    pub(crate) fn check_shape(&self, field: &'static CStr) -> Checked<Image<&'static [u8]>> {
        let shape = self.over(&[], field)?;
        match shape.validate() {
            Err(Error { kind: ErrorKind::ImageTooShort, needed: Some(needed), .. }) if needed <= self.bytes => {
                Ok(shape)
            }
            result => result.map(|()| shape).map_err(|error| Fault { field, ..error.into() }),
        }
    }

    fn over<'a>(&self, pixels: &'a [u8], field: &'static CStr) -> Checked<Image<&'a [u8]>> {
        let packed = Image::new(pixels, self.width, self.height, self.format.choose(field)?);
        Ok(if self.stride == 0 { packed } else { packed.with_stride(self.stride) })
    }

    pub(crate) fn optional<'a>(&self, field: &'static CStr) -> Checked<Option<Image<&'a [u8]>>> {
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

    /// Claims the bytes from its first pixel to its last. No reference is made to those after, which may be another
    /// thread's.
    pub(crate) fn write<'a>(&self, claims: &mut Claims, field: &'static CStr) -> Checked<Image<&'a mut [u8]>> {
        SLV_ERROR_NULL_POINTER.unless(!self.pixels.is_null(), field)?;
        checked_start(self.pixels.cast::<u8>(), self.bytes, field)?;
        let Image { width, height, stride, format, .. } = self.constant().check_shape(field)?;
        let extent = stride.unsigned_abs() * (height as usize - 1) + width as usize * format.bytes();
        // SAFETY: `check_shape` saw that `bytes` holds the extent, which the header gives to this call alone.
        let pixels = unsafe { claims.bytes(self.pixels, extent, field) }?;
        Ok(Image::new_mut(pixels, width, height, format).with_stride(stride))
    }
}

/// The bytes of one pixel, or 0 for an unknown format.
#[unsafe(no_mangle)]
pub extern "C" fn slv_format_bytes(format: Raw<slv_format>) -> usize {
    format.choose(c"format").map_or(0, Format::bytes)
}
