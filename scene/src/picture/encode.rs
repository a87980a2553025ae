//! Writing picture files.

use std::io::Write;
use std::path::Path;

use anyhow::{Result, ensure};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;

use crate::files::{draft_beside, write_whole};
use crate::message::failure_at;
use crate::srgb;

const JPEG_QUALITY: u8 = 95;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Jpeg,
    Exr,
}

impl Format {
    /// The format that the extension names, in any case.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("png") => Ok(Self::Png),
            Some("jpg" | "jpeg") => Ok(Self::Jpeg),
            Some("exr") => Ok(Self::Exr),
            _ => Err(failure_at(path, anyhow::anyhow!("a picture's name must end in .png, .jpg, .jpeg or .exr"))),
        }
    }
}

/// RGBA with premultiplied alpha, as a frame leaves it: top row first, with no padding between rows.
#[derive(Clone, Copy, Debug)]
pub(super) enum Pixels<'a> {
    Srgb(&'a [[u8; 4]]),
    Linear(&'a [[f32; 4]]),
}

impl Pixels<'_> {
    fn len(self) -> usize {
        match self {
            Self::Srgb(pixels) => pixels.len(),
            Self::Linear(pixels) => pixels.len(),
        }
    }

    fn straight_srgb(self, pixel: usize) -> [u8; 4] {
        if let Self::Srgb(pixels) = self
            && pixels[pixel][3] == u8::MAX
        {
            return pixels[pixel];
        }
        let [red, green, blue, alpha] = self.premultiplied_linear(pixel);
        let encode = |value: f32| if alpha > 0.0 { srgb::linear_to_byte(value / alpha.min(1.0)) } else { 0 };
        [encode(red), encode(green), encode(blue), (alpha * 255.0).round() as u8]
    }

    pub fn all_straight_srgb(self) -> Vec<u8> {
        (0..self.len()).flat_map(|pixel| self.straight_srgb(pixel)).collect()
    }

    pub fn premultiplied_linear(self, pixel: usize) -> [f32; 4] {
        match self {
            Self::Linear(pixels) => pixels[pixel],
            Self::Srgb(pixels) => {
                let [red, green, blue, alpha] = pixels[pixel];
                let [red, green, blue] = [red, green, blue].map(srgb::byte_to_linear);
                [red, green, blue, f32::from(alpha) / 255.0]
            }
        }
    }

    fn over_black(self, pixel: usize) -> [u8; 3] {
        if let [red, green, blue, u8::MAX] = self.straight_srgb(pixel) {
            return [red, green, blue];
        }
        let [red, green, blue, _] = self.premultiplied_linear(pixel);
        [red, green, blue].map(srgb::linear_to_byte)
    }
}

/// Finds, before any drawing, what would stop a picture from being saved: an unknown extension, or a place that takes no file.
pub fn check_destination(path: &Path) -> Result<Format> {
    let format = Format::of(path)?;
    draft_beside(path).map_err(|error| failure_at(path, error))?;
    Ok(format)
}

/// Writes the format that the extension names. On failure, whatever was at `path` is still there.
pub(super) fn write(path: &Path, width: u32, height: u32, pixels: Pixels) -> Result<()> {
    let format = Format::of(path)?;
    write_whole(path, |output| {
        ensure!(pixels.len() > 0, "the picture is empty");
        match format {
            Format::Png => encode_png(output, width, height, pixels),
            Format::Jpeg => encode_jpeg(output, width, height, pixels),
            Format::Exr => encode_exr(output, width, height, pixels),
        }
    })
}

fn encode_png(output: impl Write, width: u32, height: u32, pixels: Pixels) -> Result<()> {
    let mut values = pixels.all_straight_srgb();
    let opaque = values.chunks_exact(4).all(|pixel| pixel[3] == u8::MAX);
    if opaque {
        let count = values.len() / 4;
        (0..count).for_each(|pixel| values.copy_within(4 * pixel..4 * pixel + 3, 3 * pixel));
        values.truncate(3 * count);
    }
    let mut encoder = png::Encoder::new(output, width, height);
    encoder.set_color(if opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&values)?;
    Ok(writer.finish()?)
}

fn encode_jpeg(output: impl Write, width: u32, height: u32, pixels: Pixels) -> Result<()> {
    let rgb: Vec<u8> = (0..pixels.len()).flat_map(|pixel| pixels.over_black(pixel)).collect();
    Ok(JpegEncoder::new_with_quality(output, JPEG_QUALITY).encode(&rgb, width, height, ExtendedColorType::Rgb8)?)
}

fn encode_exr(output: impl Write + std::io::Seek, width: u32, height: u32, pixels: Pixels) -> Result<()> {
    use exr::prelude::{Encoding, SpecificChannels, Vec2, WritableImage};
    let size = (width as usize, height as usize);
    let channels = SpecificChannels::rgba(|Vec2(x, y)| -> (f32, f32, f32, f32) {
        pixels.premultiplied_linear(y * size.0 + x).into()
    });
    let image = exr::image::Image::from_encoded_channels(size, Encoding::SMALL_LOSSLESS, channels);
    Ok(image.write().non_parallel().to_buffered(output)?)
}
