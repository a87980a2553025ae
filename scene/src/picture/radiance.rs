//! Reading pictures of light brighter than white: Radiance HDR and OpenEXR.

use std::io::Cursor;

use anyhow::{Context, Result, bail, ensure};
use exr::prelude::{MetaData, ReadChannels, ReadLayers, Vec2};
use image::codecs::hdr::HdrDecoder;
use image::{DynamicImage, ImageDecoder};

use crate::contained::contained;
use crate::limits;

const EXR_SIGNATURE: [u8; 4] = [0x76, 0x2f, 0x31, 0x01];
/// The largest half float. An EXR often holds its sun as infinity.
const BRIGHTEST: f32 = 65_504.0;

/// Linear, finite and not negative, top row first.
pub(crate) struct Radiance {
    pub width: u32,
    pub height: u32,
    pub rgba: Vec<[f32; 4]>,
}

/// The contents tell the format.
pub(crate) fn decode(bytes: &[u8]) -> Result<Radiance> {
    let mut picture = if bytes.starts_with(&EXR_SIGNATURE) {
        contained("EXR", || decode_exr(bytes))??
    } else if bytes.starts_with(b"#?") {
        contained("HDR", || decode_hdr(bytes))??
    } else {
        bail!("not a Radiance HDR or an EXR picture");
    };
    for value in picture.rgba.as_flattened_mut() {
        *value = if *value > 0.0 { value.min(BRIGHTEST) } else { 0.0 };
    }
    Ok(picture)
}

fn check_size(width: u64, height: u64) -> Result<()> {
    ensure!(width > 0 && height > 0, "the picture is empty");
    limits::check(width.max(height), limits::PICTURE_SIDE, "pixels on a side")?;
    limits::check_memory(2 * size_of::<[f32; 4]>() as u64 * width * height)
}

fn decode_hdr(bytes: &[u8]) -> Result<Radiance> {
    // The strict decoder takes only "#?RADIANCE", and many programs write "#?RGBE".
    let decoder = HdrDecoder::new_nonstrict(Cursor::new(bytes)).context("damaged HDR picture")?;
    let (width, height) = decoder.dimensions();
    check_size(width.into(), height.into())?;
    let picture = DynamicImage::from_decoder(decoder).context("damaged HDR picture")?.into_rgb32f();
    Ok(Radiance { width, height, rgba: picture.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 1.0]).collect() })
}

fn decode_exr(bytes: &[u8]) -> Result<Radiance> {
    for header in MetaData::read_from_buffered(bytes, false).context("damaged EXR picture")?.headers {
        check_size(header.layer_size.width() as u64, header.layer_size.height() as u64)?;
    }
    let create = |size: Vec2<usize>, _: &_| Radiance {
        width: size.width() as u32,
        height: size.height() as u32,
        rgba: vec![[0.0; 4]; size.area()],
    };
    let set = |picture: &mut Radiance, at: Vec2<usize>, (red, green, blue): (f32, f32, f32)| {
        picture.rgba[at.y() * picture.width as usize + at.x()] = [red, green, blue, 1.0];
    };
    let channels = exr::prelude::read().no_deep_data().largest_resolution_level().rgb_channels(create, set);
    let image = channels.first_valid_layer().all_attributes().non_parallel().from_buffered(Cursor::new(bytes));
    Ok(image.context("not an EXR picture of red, green and blue that can be read")?.layer_data.channel_data.pixels)
}
