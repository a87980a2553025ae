//! Reading picture files.

use std::io::Cursor;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::ktx2;
use crate::files::read_regular_file;
use crate::limits;
use crate::message::failure_at;
use crate::model::Image;

/// Reads a PNG, JPEG, WebP, BMP, TGA or KTX2 file.
pub fn read(path: &Path) -> Result<Image> {
    read_regular_file(path).and_then(|bytes| decode(&bytes)).map_err(|error| failure_at(path, error))
}

/// Decodes the contents of a picture file, whose format they tell.
pub fn decode(bytes: &[u8]) -> Result<Image> {
    if ktx2::is_ktx2(bytes) {
        return ktx2::decode(bytes);
    }
    let decoder = decoder(bytes)?;
    let (width, height) = decoder.dimensions();
    limits::check_picture(width, height)?;
    limits::check_memory(decoder.total_bytes() + 4 * u64::from(width) * u64::from(height))?;
    let rgba = DynamicImage::from_decoder(decoder).context("damaged picture")?.into_rgba8().into_raw();
    Ok(Image { width, height, rgba })
}

pub(crate) fn dimensions(bytes: &[u8]) -> Result<(u32, u32)> {
    if ktx2::is_ktx2(bytes) { ktx2::dimensions(bytes) } else { Ok(decoder(bytes)?.dimensions()) }
}

fn decoder(bytes: &[u8]) -> Result<impl ImageDecoder> {
    // TGA has no signature: its second and third bytes are a palette flag and an image type.
    let format = match (image::guess_format(bytes), bytes) {
        (Ok(format), _) if format.reading_enabled() => format,
        (_, [_, 0 | 1, 1..=3 | 9..=11, ..]) => ImageFormat::Tga,
        _ => bail!("not a PNG, JPEG, WebP, BMP, TGA or KTX2 picture"),
    };
    let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder().context("damaged picture")?;
    let (width, height) = decoder.dimensions();
    ensure!(width > 0 && height > 0, "the picture is empty");
    Ok(decoder)
}
