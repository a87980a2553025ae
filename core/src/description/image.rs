//! Pixels in the caller's memory.

use super::error::{Error, ErrorKind};

/// The longest side of a target or texture, in pixels.
pub const MAX_SIDE: u32 = 16384;

/// How a pixel is stored. Eight-bit channels are named in memory order; floats are in the CPU's byte order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// sRGB colour and linear alpha.
    #[default]
    Rgba8Srgb,
    /// sRGB colour and linear alpha, blue first.
    Bgra8Srgb,
    /// Linear.
    Rgba8,
    /// Linear, blue first.
    Bgra8,
    /// sRGB, low byte first: pure red is `00 F8`.
    Rgb565Le,
    /// sRGB, high byte first, as SPI displays take it: pure red is `F8 00`.
    Rgb565Be,
    /// sRGB luminance.
    Grey8Srgb,
    /// Linear luminance; also masks and counts.
    Grey8,
    /// One linear `f32`: luminance, or depth.
    Grey32Float,
    /// Four linear half floats.
    Rgba16Float,
    /// Four linear `f32`.
    Rgba32Float,
    /// Alpha alone. It reads as white.
    Alpha8,
    /// sRGB luminance and linear alpha.
    GreyAlpha8Srgb,
    /// Linear luminance and alpha.
    GreyAlpha8,
    /// sRGB, in three bytes.
    Rgb8Srgb,
    /// Linear, in three bytes.
    Rgb8,
    /// Only for [`Target::ids`](crate::Target::ids), four `u32`: the index of the draw, of its instance and of the
    /// triangle, line, point or patch in it, and 1 if that is seen from behind. All ones where nothing was drawn.
    Ids,
}

impl Format {
    /// The size of one pixel.
    pub const fn bytes(self) -> usize {
        match self {
            Self::Grey8Srgb | Self::Grey8 | Self::Alpha8 => 1,
            Self::Rgb565Le | Self::Rgb565Be | Self::GreyAlpha8Srgb | Self::GreyAlpha8 => 2,
            Self::Rgb8Srgb | Self::Rgb8 => 3,
            Self::Rgba8Srgb | Self::Bgra8Srgb | Self::Rgba8 | Self::Bgra8 | Self::Grey32Float => 4,
            Self::Rgba16Float => 8,
            Self::Rgba32Float | Self::Ids => 16,
        }
    }

    #[inline(always)]
    pub(crate) const fn is_srgb(self) -> bool {
        matches!(
            self,
            Self::Rgba8Srgb
                | Self::Bgra8Srgb
                | Self::Rgb565Le
                | Self::Rgb565Be
                | Self::Grey8Srgb
                | Self::GreyAlpha8Srgb
                | Self::Rgb8Srgb
        )
    }

    #[inline(always)]
    pub(crate) const fn is_float(self) -> bool {
        matches!(self, Self::Grey32Float | Self::Rgba16Float | Self::Rgba32Float)
    }

    /// The brightest value that a fragment may bring to a target of this format.
    pub(crate) const fn ceiling(self) -> f32 {
        match self {
            Self::Rgba16Float => 65504.0,
            Self::Grey32Float | Self::Rgba32Float => 1e30,
            _ => 1.0,
        }
    }
}

/// Rows of pixels, at any alignment. `Image<&[u8]>` is read and `Image<&mut [u8]>` is written.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Image<Bytes> {
    /// Every row, from the lowest address. Padding between rows is never touched.
    pub bytes: Bytes,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
    /// Bytes from a row to the one below it in the picture. If negative, the top row is the last in `bytes`.
    pub stride: isize,
    /// How a pixel is stored.
    pub format: Format,
}

impl<'a> Image<&'a [u8]> {
    /// An image to read, with rows packed tightly from the top.
    pub const fn new(bytes: &'a [u8], width: u32, height: u32, format: Format) -> Self {
        Self { bytes, width, height, stride: packed_stride(width, format), format }
    }
}

impl<'a> Image<&'a mut [u8]> {
    /// An image to write, with rows packed tightly from the top.
    pub const fn new_mut(bytes: &'a mut [u8], width: u32, height: u32, format: Format) -> Self {
        Self { bytes, width, height, stride: packed_stride(width, format), format }
    }

    pub(crate) fn reborrow(&mut self) -> Image<&mut [u8]> {
        Image { bytes: self.bytes, width: self.width, height: self.height, stride: self.stride, format: self.format }
    }
}

const fn packed_stride(width: u32, format: Format) -> isize {
    (width as usize).wrapping_mul(format.bytes()) as isize
}

impl<Bytes: AsRef<[u8]>> Image<Bytes> {
    /// The same image with another [`stride`](Self::stride).
    #[must_use]
    pub fn with_stride(self, stride: isize) -> Self {
        Self { stride, ..self }
    }

    pub(crate) fn view(&self) -> Image<&[u8]> {
        let Self { width, height, stride, format, .. } = *self;
        Image { bytes: self.bytes.as_ref(), width, height, stride, format }
    }

    pub(crate) fn top_rows(&self, count: usize) -> Image<&[u8]> {
        let start = self.row_start(0).min(self.row_start(count - 1));
        let rows = Image { bytes: &self.bytes.as_ref()[start..], height: count as u32, ..self.view() };
        Image { bytes: &rows.bytes[..rows.extent()], ..rows }
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    pub(crate) fn row_bytes(&self) -> usize {
        self.width as usize * self.format.bytes()
    }

    /// From the first byte of the lowest row in memory to the last of the highest.
    pub(crate) fn extent(&self) -> usize {
        self.stride.unsigned_abs().saturating_mul(self.height as usize - 1).saturating_add(self.row_bytes())
    }

    /// The place of row `y` among the rows in memory.
    pub(crate) fn memory_row(&self, y: usize) -> usize {
        debug_assert!(y < self.height as usize);
        if self.stride < 0 { self.height as usize - 1 - y } else { y }
    }

    pub(crate) fn row_start(&self, y: usize) -> usize {
        self.memory_row(y) * self.stride.unsigned_abs()
    }

    pub(crate) fn row(&self, y: usize) -> &[u8] {
        &self.bytes.as_ref()[self.row_start(y)..][..self.row_bytes()]
    }

    /// Checks what a frame would: that the size is allowed, and that the rows lie within the bytes.
    pub fn validate(&self) -> Result<(), Error> {
        validate_size(self.size())?;
        ErrorKind::ImageStride.unless_fits(self.stride.unsigned_abs(), self.row_bytes())?;
        ErrorKind::ImageTooShort.unless_fits(self.bytes.as_ref().len(), self.extent())
    }

    /// For an image that goes with a target, pixel by pixel.
    pub(crate) fn validate_as(&self, size: [u32; 2], format: Format) -> Result<(), Error> {
        self.validate()?;
        ErrorKind::ImageFormat.unless(self.format == format)?;
        ErrorKind::SizeMismatch.unless(self.size() == size)
    }
}

pub(crate) fn validate_size(size: [u32; 2]) -> Result<(), Error> {
    ErrorKind::ImageSize.unless(size.iter().all(|side| (1..=MAX_SIDE).contains(side)))
}
