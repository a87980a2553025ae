//! Reading and writing picture files.

use std::fs::{self, File};
use std::io::{BufWriter, Cursor, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageFormat, ImageReader};

use crate::load::{failure_at, limits, read_regular_file};
use crate::scene::{Image, srgb};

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

/// RGBA, top row first, with no padding between rows.
#[derive(Clone, Copy, Debug)]
pub enum Pixels<'a> {
    StraightSrgb(&'a [u8]),
    PremultipliedLinear(&'a [f32]),
}

impl Pixels<'_> {
    fn values(self) -> usize {
        match self {
            Self::StraightSrgb(values) => values.len(),
            Self::PremultipliedLinear(values) => values.len(),
        }
    }

    fn straight_srgb(self, pixel: usize) -> [u8; 4] {
        match self {
            Self::StraightSrgb(values) => values.as_chunks().0[pixel],
            Self::PremultipliedLinear(values) => {
                let [red, green, blue, alpha] = values.as_chunks().0[pixel];
                let encode = |value: f32| if alpha > 0.0 { srgb::linear_to_byte(value / alpha.min(1.0)) } else { 0 };
                [encode(red), encode(green), encode(blue), (alpha * 255.0).round() as u8]
            }
        }
    }

    fn premultiplied_linear(self, pixel: usize) -> [f32; 4] {
        match self {
            Self::PremultipliedLinear(values) => values.as_chunks().0[pixel],
            Self::StraightSrgb(values) => {
                let [red, green, blue, alpha] = values.as_chunks().0[pixel];
                let alpha = f32::from(alpha) / 255.0;
                let decode = |value| srgb::byte_to_linear(value) * alpha;
                [decode(red), decode(green), decode(blue), alpha]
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

/// Reads a PNG, JPEG, WebP, BMP or TGA file.
pub fn read(path: &Path) -> Result<Image> {
    read_regular_file(path).and_then(|bytes| decode(&bytes)).map_err(|error| failure_at(path, error))
}

/// Decodes the contents of a picture file, whose format they tell.
pub fn decode(bytes: &[u8]) -> Result<Image> {
    let decoder = decoder(bytes)?;
    let (width, height) = decoder.dimensions();
    limits::check_picture(width, height)?;
    limits::check_memory(decoder.total_bytes() + 4 * u64::from(width) * u64::from(height))?;
    let rgba = DynamicImage::from_decoder(decoder).context("damaged picture")?.into_rgba8().into_raw();
    Ok(Image { width, height, rgba })
}

pub(crate) fn dimensions(bytes: &[u8]) -> Result<(u32, u32)> {
    Ok(decoder(bytes)?.dimensions())
}

fn decoder(bytes: &[u8]) -> Result<impl ImageDecoder> {
    // TGA has no signature: its second and third bytes are a palette flag and an image type.
    let format = match (image::guess_format(bytes), bytes) {
        (Ok(format), _) if format.reading_enabled() => format,
        (_, [_, 0 | 1, 1..=3 | 9..=11, ..]) => ImageFormat::Tga,
        _ => bail!("not a PNG, JPEG, WebP, BMP or TGA picture"),
    };
    let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().context("damaged picture")?;
    let (width, height) = decoder.dimensions();
    ensure!(width > 0 && height > 0, "the picture is empty");
    Ok(decoder)
}

/// Finds, before any drawing, what would stop [`write`]: an unknown extension, or a place that takes no file.
pub fn check_destination(path: &Path) -> Result<Format> {
    let format = Format::of(path)?;
    draft_beside(path).map_err(|error| failure_at(path, error))?;
    Ok(format)
}

/// Writes the format that the extension names. On failure, whatever was at `path` is still there.
pub fn write(path: &Path, width: u32, height: u32, pixels: Pixels) -> Result<()> {
    let format = Format::of(path)?;
    write_whole(path, |output| {
        let fits = pixels.values() > 0 && pixels.values() as u128 == 4 * u128::from(width) * u128::from(height);
        ensure!(fits, "{} values do not make a {width}x{height} picture", pixels.values());
        match format {
            Format::Png => encode_png(output, width, height, pixels),
            Format::Jpeg => encode_jpeg(output, width, height, pixels),
            Format::Exr => encode_exr(output, width, height, pixels),
        }
    })
}

/// Replaces any file at `path` only once `fill` has written all of the new one.
pub fn write_whole(path: &Path, fill: impl FnOnce(&mut BufWriter<&mut File>) -> Result<()>) -> Result<()> {
    let attempt = || -> Result<()> {
        let (mut draft, destination) = draft_beside(path)?;
        let mut output = BufWriter::new(draft.as_file_mut());
        fill(&mut output)?;
        output.flush()?;
        drop(output);
        draft.as_file().sync_all()?;
        draft.persist(destination).map_err(|failure| failure.error)?;
        Ok(())
    };
    attempt().map_err(|error| failure_at(path, error))
}

/// A temporary file, and the path that it is to replace: a symbolic link is written through.
fn draft_beside(path: &Path) -> Result<(tempfile::NamedTempFile, PathBuf)> {
    let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = destination.parent().filter(|folder| folder.is_dir()).context("its folder does not exist")?;
    // The library's own way of opening would leave the picture readable by its owner alone.
    let draft = tempfile::Builder::new().prefix(".selvedge-").make_in(folder, |path| File::create_new(path));
    let draft = draft.context("cannot write in its folder")?;
    if let Ok(existing) = fs::metadata(&destination) {
        ensure!(existing.is_file(), "not a regular file");
        ensure!(!existing.permissions().readonly(), "the file is read-only");
        // Some file systems have no permissions to set.
        draft.as_file().set_permissions(existing.permissions()).ok();
    }
    Ok((draft, destination))
}

fn encode_png(output: impl Write, width: u32, height: u32, pixels: Pixels) -> Result<()> {
    let mut values: Vec<u8> = (0..pixels.values() / 4).flat_map(|pixel| pixels.straight_srgb(pixel)).collect();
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
    let rgb: Vec<u8> = (0..pixels.values() / 4).flat_map(|pixel| pixels.over_black(pixel)).collect();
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
