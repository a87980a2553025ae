//! A glTF file's JSON and buffers, from either container.

use std::borrow::Cow;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::json::{self, item};
use crate::files::read_regular_file;
use crate::load::references::References;
use crate::load::text;
use crate::message::quoted;

const EXTENSIONS: [&str; 7] = [
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

pub(super) struct Document<'a> {
    pub root: json::Root,
    pub references: &'a References,
    /// Each file once, however many buffers name it.
    blobs: Vec<Cow<'a, [u8]>>,
    blob_of_buffer: Vec<usize>,
}

impl<'a> Document<'a> {
    pub fn read(bytes: &'a [u8], references: &'a References) -> Result<Self> {
        let (json, binary) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
        let root = parse(&text::decode(json))?;
        let mut blobs = Vec::new();
        let mut blob_of_file = foldhash::HashMap::<PathBuf, usize>::default();
        let mut blob_of_buffer = Vec::new();
        for (index, buffer) in root.buffers.iter().enumerate() {
            let mut attempt = || {
                let mut blob = blobs.len();
                match buffer.uri.as_deref() {
                    None => blobs.push(Cow::Borrowed(binary.context("it has no uri, and there is no binary chunk")?)),
                    Some(uri) if is_embedded(uri) => blobs.push(decode_embedded(uri)?.into()),
                    Some(uri) => {
                        let path = references.find(&file_name(uri, references)).with_context(|| quoted(uri))?;
                        blob = *blob_of_file.entry(path.clone()).or_insert(blob);
                        if blob == blobs.len() {
                            blobs.push(read_regular_file(&path).with_context(|| quoted(uri))?.into());
                        }
                    }
                }
                let claimed = buffer.byte_length;
                let held = blobs[blob].len();
                ensure!(claimed <= held, "it claims {claimed} bytes, but holds {held}");
                Ok(blob)
            };
            blob_of_buffer.push(attempt().with_context(|| format!("buffer {index}"))?);
        }
        Ok(Self { root, references, blobs, blob_of_buffer })
    }

    pub fn buffer_bytes(&self) -> usize {
        self.blobs.iter().map(|blob| blob.len()).sum()
    }

    pub fn view(&self, index: usize) -> Result<&[u8]> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let buffer = &self.blobs[*item(&self.blob_of_buffer, view.buffer, "buffer")?];
        let bytes = buffer.get(view.byte_offset..).and_then(|rest| rest.get(..view.byte_length));
        bytes.with_context(|| format!("buffer view {index} runs past the end of buffer {}", view.buffer))
    }
}

fn parse(json: &str) -> Result<json::Root> {
    let preamble: json::Preamble = serde_json::from_str(json).context("not valid glTF")?;
    let version = preamble.asset.version.to_string();
    let major = version.trim_matches('"').split('.').next();
    ensure!(major == Some("2"), "glTF version {version} is not supported, only 2");
    let lacking = preamble.extensions_required.iter().filter(|name| !EXTENSIONS.contains(&name.as_str()));
    let lacking: Vec<&str> = lacking.map(String::as_str).collect();
    ensure!(lacking.is_empty(), "it requires {}, which is not supported: export without it", lacking.join(" and "));
    serde_json::from_str(json).context("not valid glTF")
}

/// The JSON chunk and the binary chunk.
fn split_glb(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let word = |at: usize| match bytes.get(at..).and_then(<[u8]>::first_chunk) {
        Some(&word) => Ok(u32::from_le_bytes(word) as usize),
        None => Err(anyhow!("the file ends inside a GLB header, at byte {}", bytes.len())),
    };
    let version = word(4)?;
    let length = word(8)?;
    ensure!(version == 2, "GLB version {version} is not supported, only 2");
    ensure!(length <= bytes.len(), "the header claims {length} bytes, but the file holds {}", bytes.len());
    let mut json = None;
    let mut binary = None;
    let mut at = 12;
    while at + 8 <= length {
        let size = word(at)?;
        let chunk = bytes[at + 8..].get(..size);
        let chunk = chunk.with_context(|| format!("the chunk at byte {at} claims more than the file holds"))?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at += 8 + size;
    }
    Ok((json.context("the GLB has no JSON chunk")?, binary))
}

pub(super) fn is_embedded(uri: &str) -> bool {
    uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:"))
}

pub(super) fn decode_embedded(uri: &str) -> Result<Vec<u8>> {
    const LENIENT: GeneralPurposeConfig =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let Some((kind, data)) = uri.split_once(',') else { bail!("its data URI has no comma") };
    let data = Cow::from(percent_decode_str(data));
    if !kind.ends_with(";base64") {
        return Ok(data.into_owned());
    }
    let decoded = GeneralPurpose::new(&base64::alphabet::STANDARD, LENIENT).decode(data);
    decoded.map_err(|error| anyhow!("its data URI is not valid base64: {error}"))
}

/// A URI should be percent-encoded, but some exporters write the name as it is.
pub(super) fn file_name(uri: &str, references: &References) -> String {
    let decoded = percent_decode_str(uri).decode_utf8_lossy();
    if decoded != uri && references.find(&decoded).is_err() && references.find(uri).is_ok() {
        return uri.to_owned();
    }
    decoded.into_owned()
}
