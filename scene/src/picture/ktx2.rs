//! KTX2 textures that hold Basis Universal data.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, ensure};
use basisu::{DecodeFlags, SourceFormat, TargetFormat, Transcoder};

use crate::contained::contained;
use crate::limits;
use crate::model::Image;

const SIGNATURE: &[u8] = b"\xabKTX 20\xbb\r\n\x1a\n";
/// Offsets of the header's fields, and of the first level's in the index after it.
const WIDTH: usize = 20;
const HEIGHT: usize = 24;
const DEPTH: usize = 28;
const LAYERS: usize = 32;
const FACES: usize = 36;
const SUPERCOMPRESSION: usize = 44;
const METADATA_OFFSET: usize = 56;
const METADATA_LENGTH: usize = 60;
const GLOBAL_DATA: usize = 64;
const LEVEL_DATA: usize = 80;
const UNCOMPRESSED_LENGTH: usize = 96;
/// The last of the schemes that glTF allows: none, BasisLZ and this.
const ZSTANDARD: u32 = 2;
/// Of 4x4 texels, in UASTC.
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
    let scheme = u32::from_le_bytes(field(bytes, SUPERCOMPRESSION)?);
    ensure!(scheme <= ZSTANDARD, "KTX2 supercompression scheme {scheme} is not supported");
    // The transcoder adds each offset and its length unchecked.
    for range in [GLOBAL_DATA, LEVEL_DATA] {
        let end = u64::from_le_bytes(field(bytes, range)?).saturating_add(u64::from_le_bytes(field(bytes, range + 8)?));
        ensure!(end <= bytes.len() as u64, "damaged KTX2: its data run past the end of the file");
    }
    // The transcoder allocates what this claims.
    let claimed = u64::from_le_bytes(field(bytes, UNCOMPRESSED_LENGTH)?);
    let block_bytes = BLOCK_BYTES * u64::from(width.div_ceil(4)) * u64::from(height.div_ceil(4));
    ensure!(claimed <= block_bytes, "KTX2 without Basis data, or damaged: {claimed} bytes for {width}x{height} texels");
    let rgba_bytes = 4 * u64::from(width) * u64::from(height);
    limits::check_memory(block_bytes + rgba_bytes)?;

    // The transcoder reads past metadata that lack their padding. They are not needed, so it is told of none.
    let mut readable = Cow::Borrowed(bytes);
    if (bytes[METADATA_OFFSET] | bytes[METADATA_LENGTH]) & 3 != 0 {
        readable.to_mut()[METADATA_LENGTH..][..4].fill(0);
    }
    let rgba = contained("KTX2", || transcode(&readable))??;
    ensure!(rgba.len() as u64 == rgba_bytes, "damaged KTX2: its texels do not make {width}x{height}");
    Ok(Image { width, height, rgba })
}

fn transcode(bytes: &[u8]) -> Result<Vec<u8>> {
    let transcoder =
        Transcoder::new(bytes).map_err(|error| anyhow!("KTX2 without Basis data, or damaged: {error:?}"))?;
    let codec = transcoder.source_format();
    ensure!(
        matches!(codec, SourceFormat::Etc1s | SourceFormat::UastcLdr),
        "KTX2 in {codec:?}: only ETC1S and UASTC are read"
    );
    transcoder.transcode(0, TargetFormat::Rgba32, DecodeFlags::NONE).map_err(|_| anyhow!("damaged KTX2 data"))
}
