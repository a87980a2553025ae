//! KTX2 textures that hold Basis Universal data.

use anyhow::{Context, Result, anyhow, ensure};
use basisu::{DecodeFlags, TargetFormat, Transcoder};

use crate::limits;
use crate::model::Image;

const SIGNATURE: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n";
/// Offsets of the header's fields, and of the first level's in the index after it.
const WIDTH: usize = 20;
const HEIGHT: usize = 24;
const DEPTH: usize = 28;
const LAYERS: usize = 32;
const FACES: usize = 36;
const UNCOMPRESSED_LENGTH: usize = 96;
/// No codec has larger blocks, or fewer than 4x4 texels in one.
const BLOCK_BYTES: u64 = 16;

pub(super) fn is_ktx2(bytes: &[u8]) -> bool {
    bytes.starts_with(SIGNATURE)
}

fn field<const N: usize>(bytes: &[u8], at: usize) -> Result<[u8; N]> {
    bytes.get(at..).and_then(<[u8]>::first_chunk).copied().context("damaged KTX2: the file ends inside its header")
}

pub(super) fn dimensions(bytes: &[u8]) -> Result<(u32, u32)> {
    Ok((u32::from_le_bytes(field(bytes, WIDTH)?), u32::from_le_bytes(field(bytes, HEIGHT)?)))
}

/// The largest level. The others are made from it, as for any picture.
pub(super) fn decode(bytes: &[u8]) -> Result<Image> {
    let (width, height) = dimensions(bytes)?;
    ensure!(width > 0 && height > 0, "the picture is empty");
    limits::check_picture(width, height)?;
    for count in [DEPTH, LAYERS, FACES] {
        ensure!(u32::from_le_bytes(field(bytes, count)?) <= 1, "a KTX2 volume, array or cube map is not a picture");
    }
    // The transcoder allocates what this claims.
    let claimed = u64::from_le_bytes(field(bytes, UNCOMPRESSED_LENGTH)?);
    let block_bytes = BLOCK_BYTES * u64::from(width.div_ceil(4)) * u64::from(height.div_ceil(4));
    ensure!(claimed <= block_bytes, "KTX2 without Basis data, or damaged: {claimed} bytes for {width}x{height} texels");
    let rgba_bytes = 4 * u64::from(width) * u64::from(height);
    limits::check_memory(block_bytes + rgba_bytes)?;

    let transcoded = Transcoder::new(bytes).and_then(|it| it.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE));
    let rgba = transcoded.map_err(|error| anyhow!("KTX2 without Basis data, or damaged: {error:?}"))?;
    ensure!(rgba.len() as u64 == rgba_bytes, "damaged KTX2: its texels do not make {width}x{height}");
    Ok(Image { width, height, rgba })
}
