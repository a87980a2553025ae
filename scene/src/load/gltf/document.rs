//! A glTF file's JSON and buffers, from either container.

use std::borrow::Cow;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow, bail, ensure};
use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::json::{self, item};
use super::{meshopt, parse};
use crate::files::read_regular_file;
use crate::limits;
use crate::load::assembly::Assembly;
use crate::load::references::References;
use crate::load::text;
use crate::message::quoted;

pub(super) struct Document {
    pub root: json::Root,
    pub references: References,
    /// Each file once, however many buffers name it. The first is a GLB's binary chunk, or empty.
    blobs: Vec<Vec<u8>>,
    /// `None` for a buffer that only stands in for compressed views.
    blob_of_buffer: Vec<Option<usize>>,
    /// For each buffer view that meshopt compressed, its contents from when they are first read.
    decompressed: Vec<OnceLock<Vec<u8>>>,
    /// The size of all that is or may be decompressed.
    decompressed_bytes: u64,
}

impl Document {
    pub fn read(mut bytes: Vec<u8>, references: &References, assembly: &mut Assembly) -> Result<Self> {
        let (json, binary) = if bytes.starts_with(b"glTF") { split_glb(&bytes)? } else { (0..bytes.len(), None) };
        let root = parse::root(&text::decode(&bytes[json]), assembly)?;
        let chunk = binary.clone().unwrap_or(0..0);
        bytes.truncate(chunk.end);
        bytes.drain(..chunk.start);
        bytes.shrink_to_fit();
        let mut document = Self {
            decompressed: root.buffer_views.iter().map(|_| OnceLock::new()).collect(),
            root,
            references: references.clone(),
            blobs: vec![bytes],
            blob_of_buffer: Vec::new(),
            decompressed_bytes: 0,
        };
        document.read_buffers(binary.is_some())?;
        let compressed = document.root.buffer_views.iter().filter_map(|view| view.extensions.meshopt.as_ref());
        document.count_decompressed(compressed.map(meshopt::decoded_bytes).fold(0, u64::saturating_add))?;
        Ok(document)
    }

    fn read_buffers(&mut self, has_binary_chunk: bool) -> Result<()> {
        let stand_ins = stand_in_buffers(&self.root);
        let mut blob_of_file = foldhash::HashMap::<PathBuf, usize>::default();
        for (index, buffer) in self.root.buffers.iter().enumerate() {
            let mut attempt = || {
                let mut blob = self.blobs.len();
                match buffer.uri.as_deref() {
                    None if has_binary_chunk => blob = 0,
                    None => bail!("it has no uri, and there is no binary chunk"),
                    Some(uri) if is_embedded(uri) => self.blobs.push(decode_embedded(uri)?),
                    Some(uri) => {
                        let path =
                            self.references.find(&file_name(uri, &self.references)).with_context(|| quoted(uri))?;
                        blob = *blob_of_file.entry(path.clone()).or_insert(blob);
                        if blob == self.blobs.len() {
                            self.blobs.push(read_regular_file(&path).with_context(|| quoted(uri))?);
                        }
                    }
                }
                let held = self.blobs[blob].len();
                ensure!(buffer.byte_length <= held, "it claims {} bytes, but holds {held}", buffer.byte_length);
                Ok(blob)
            };
            let blob = (!stand_ins.contains(&index)).then(&mut attempt).transpose();
            self.blob_of_buffer.push(blob.with_context(|| format!("buffer {index}"))?);
        }
        Ok(())
    }

    /// Counts `bytes` more towards the limit on all that is decompressed.
    pub fn count_decompressed(&mut self, bytes: u64) -> Result<()> {
        self.decompressed_bytes = self.decompressed_bytes.saturating_add(bytes);
        limits::check(self.decompressed_bytes, limits::FILE_BYTES, "bytes when decompressed")
    }

    /// Adds a buffer and a view of all of it, and returns the view's number.
    pub fn add_view(&mut self, bytes: Vec<u8>) -> usize {
        self.root.buffer_views.push(json::BufferView {
            buffer: self.blob_of_buffer.len(),
            byte_offset: 0,
            byte_length: bytes.len(),
            byte_stride: None,
            extensions: json::BufferViewExtensions::default(),
        });
        self.blob_of_buffer.push(Some(self.blobs.len()));
        self.blobs.push(bytes);
        self.root.buffer_views.len() - 1
    }

    pub fn buffer_bytes(&self) -> u64 {
        self.blobs.iter().map(|blob| blob.len() as u64).sum::<u64>() + self.decompressed_bytes
    }

    pub fn view(&self, index: usize) -> Result<&[u8]> {
        let view = item(&self.root.buffer_views, index, "buffer view")?;
        let part_of = |buffer: usize, offset: usize, length: usize| {
            let blob = item(&self.blob_of_buffer, buffer, "buffer")?.map_or(&[][..], |blob| &self.blobs[blob]);
            let bytes = blob.get(offset..).and_then(|rest| rest.get(..length));
            bytes.with_context(|| format!("buffer view {index} runs past the end of buffer {buffer}"))
        };
        let Some(packed) = &view.extensions.meshopt else {
            return part_of(view.buffer, view.byte_offset, view.byte_length);
        };
        if let Some(bytes) = self.decompressed[index].get() {
            return Ok(bytes);
        }
        let source = part_of(packed.buffer, packed.byte_offset, packed.byte_length)?;
        let bytes = meshopt::decode(packed, source).with_context(|| format!("buffer view {index}"))?;
        Ok(self.decompressed[index].get_or_init(|| bytes))
    }
}

/// The buffers that hold, or only make room for, the plain copies of compressed views.
fn stand_in_buffers(root: &json::Root) -> foldhash::HashSet<usize> {
    let compressed = root.buffer_views.iter().filter(|view| view.extensions.meshopt.is_some());
    let mut buffers: foldhash::HashSet<usize> = compressed.map(|view| view.buffer).collect();
    for view in &root.buffer_views {
        buffers.remove(&view.extensions.meshopt.as_ref().map_or(view.buffer, |packed| packed.buffer));
    }
    buffers
}

/// Where the JSON chunk and the binary chunk are.
fn split_glb(bytes: &[u8]) -> Result<(Range<usize>, Option<Range<usize>>)> {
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
        ensure!(size <= bytes.len() - (at + 8), "the chunk at byte {at} claims more than the file holds");
        let chunk = at + 8..at + 8 + size;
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
