//! Pixels to draw into, and picture files.

pub(crate) mod decode;
pub(crate) mod encode;
mod ktx2;
pub(crate) mod radiance;

use std::fmt;
use std::path::Path;

use selvedge_core::{Format, Image, Target};

use self::encode::Pixels;
use crate::error::Error;
use crate::{limits, srgb};

/// An image that owns its pixels: draw into it, then save it or turn it into the `image` crate's.
#[derive(Clone, PartialEq)]
pub struct Picture {
    size: [u32; 2],
    format: Format,
    /// Words, so that floats are aligned.
    words: Vec<u32>,
}

impl Picture {
    /// In 8-bit sRGB, and transparent. It fails only for want of memory.
    pub fn new(width: u32, height: u32) -> Result<Self, Error> {
        Self::with_format([width, height], Format::Rgba8Srgb)
    }

    /// In linear floats, which keep light brighter than white, and lose nothing when alpha is divided out.
    pub fn with_floats(width: u32, height: u32) -> Result<Self, Error> {
        Self::with_format([width, height], Format::Rgba32Float)
    }

    fn with_format(size: [u32; 2], format: Format) -> Result<Self, Error> {
        let bytes = (u64::from(size[0]) * u64::from(size[1])).saturating_mul(format.bytes() as u64);
        limits::check_memory(bytes).map_err(|error| Error::new(error.context("the picture")))?;
        Ok(Self { size, format, words: vec![0; bytes as usize / 4] })
    }

    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// For a frame to draw into.
    pub fn target(&mut self) -> Target<'_> {
        Target::new(self.image_mut())
    }

    /// Its pixels, with premultiplied alpha.
    pub fn image(&self) -> Image<&[u8]> {
        Image::new(bytemuck::cast_slice(&self.words), self.size[0], self.size[1], self.format)
    }

    /// The same, to be changed.
    pub fn image_mut(&mut self) -> Image<&mut [u8]> {
        Image::new_mut(bytemuck::cast_slice_mut(&mut self.words), self.size[0], self.size[1], self.format)
    }

    /// Writes PNG, JPEG or EXR, as the extension says. On failure, whatever was at `path` is still there.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        encode::write(path.as_ref(), self.size[0], self.size[1], self.pixels()).map_err(Error::new)
    }

    fn pixels(&self) -> Pixels<'_> {
        match self.format {
            Format::Rgba32Float => Pixels::Linear(bytemuck::cast_slice(&self.words)),
            _ => Pixels::Srgb(bytemuck::cast_slice(&self.words)),
        }
    }

    /// Linear and premultiplied. Pixels are numbered row by row.
    #[doc(hidden)]
    pub fn get(&self, index: usize) -> [f32; 4] {
        self.pixels().premultiplied_linear(index)
    }

    #[doc(hidden)]
    pub fn set(&mut self, index: usize, color: [f32; 4]) {
        if self.format == Format::Rgba32Float {
            self.words.as_chunks_mut().0[index] = color.map(f32::to_bits);
        } else {
            let [red, green, blue] = [0, 1, 2].map(|channel| srgb::linear_to_byte(color[channel]));
            self.words[index] = u32::from_ne_bytes([red, green, blue, (color[3] * 255.0).round() as u8]);
        }
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Picture").field("size", &self.size).field("format", &self.format).finish_non_exhaustive()
    }
}

/// In sRGB, with straight alpha.
impl From<&Picture> for image::RgbaImage {
    fn from(picture: &Picture) -> Self {
        Self::from_raw(picture.size[0], picture.size[1], picture.pixels().all_straight_srgb()).unwrap_or_default()
    }
}

/// In sRGB, with straight alpha.
impl From<Picture> for image::RgbaImage {
    fn from(picture: Picture) -> Self {
        Self::from(&picture)
    }
}
