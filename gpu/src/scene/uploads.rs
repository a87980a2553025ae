//! One frame's way to its data on the GPU.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use selvedge_core::{Environment, ErrorKind, Indices, Stream, Texture};

use super::packing::Span;
use super::resident::{Elements, Groups, Key, Resident, Store, Texels};
use super::texels::Sampling;
use super::{environment, streams, texels};
use crate::textures::Shape;
use crate::{Error, Gpu};

/// Where a stream is on the GPU.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Uploaded {
    is_kept: bool,
    pub span: Span,
}

pub(super) struct Uploads<'r> {
    gpu: &'r Gpu,
    kept: &'r [[usize; 2]],
    lasting: &'r mut Store,
    /// What is not kept. Addresses identify it only while this frame borrows it.
    passing: &'r mut Store,
    /// The last frame's passing textures, to be filled again. Taken from the end, they come in the same order as then,
    /// so that its bind groups fit too.
    spare_textures: Vec<(usize, wgpu::TextureView)>,
    spare_groups: Groups,
    largest_buffer: u64,
    pub bytes: u64,
}

impl<'r> Uploads<'r> {
    pub fn new(gpu: &'r Gpu, resident: &'r mut Resident, passing: &'r mut Store) -> Self {
        let (kept, lasting) = resident.on(gpu);
        passing.spans.clear();
        passing.packing.clear();
        let mut spare_textures: Vec<_> = passing.textures.drain().map(|(_, numbered)| numbered).collect();
        spare_textures.sort_by_key(|(number, _)| std::cmp::Reverse(*number));
        Self {
            gpu,
            kept,
            lasting,
            spare_textures,
            spare_groups: std::mem::take(&mut passing.groups),
            passing,
            largest_buffer: gpu.largest_buffer(),
            bytes: 0,
        }
    }

    /// The stream is valid for `count` vertices, which is not 0.
    pub fn vertices(&mut self, stream: &Stream, count: usize) -> Result<(Uploaded, wgpu::VertexFormat), Error> {
        let format = streams::format(stream.format)?;
        let stride = stream.stride;
        let bytes_each = stream.format.bytes();
        Error::unless_within("a vertex stream's size in bytes", count as u64 * format.size(), self.largest_buffer)?;
        let bytes = &stream.bytes[..(count - 1) * stride + bytes_each];
        let elements = Elements::Vertices { count, stride, format, bytes_each };
        Ok((self.upload(bytes, elements, || (streams::packed(stream, count), 0))?.0, format))
    }

    /// The matrices as they are.
    pub fn instances(&mut self, bytes: &[u8]) -> Result<Uploaded, Error> {
        Ok(self.upload(bytes, Elements::Instances, || (bytes.into(), 0))?.0)
    }

    /// As 32-bit indices.
    pub fn indices(&mut self, indices: Indices, vertex_count: usize) -> Result<Option<Uploaded>, Error> {
        let (bytes, bytes_each) = match indices {
            Indices::None => return Ok(None),
            Indices::U16(bytes) => (bytes, 2),
            Indices::U32(bytes) => (bytes, 4),
            _ => return Err(Error::unsupported("this kind of indices")),
        };
        let (uploaded, highest) =
            self.upload(bytes, Elements::Indices { bytes_each }, || streams::widened(bytes, bytes_each))?;
        if highest as usize >= vertex_count {
            return Err(ErrorKind::IndexOutOfRange.into());
        }
        Ok(Some(uploaded))
    }

    pub fn texels(&mut self, texture: &Texture) -> Result<wgpu::TextureView, Error> {
        let image = &texture.image;
        let reading = (texels::shape(texture)?, image.stride, image.format.bytes());
        self.texture(image.bytes, reading, |gpu, on_gpu| texels::write(gpu, texture, on_gpu))
    }

    /// The environment is valid.
    pub fn environment(&mut self, environment: &Environment) -> Result<wgpu::TextureView, Error> {
        let reading = (environment::shape(environment), 0, 0);
        self.texture(environment.bytes, reading, |gpu, atlas| environment::write(gpu, environment, atlas))
    }

    /// The bind group of `textures`. If there is none yet, `create` makes it.
    pub fn group<'t>(
        &mut self,
        textures: impl Iterator<Item = &'t Texture<'t>>,
        create: impl FnOnce(&[(wgpu::TextureView, Sampling)]) -> wgpu::BindGroup,
    ) -> Result<wgpu::BindGroup, Error> {
        let mut contents = Vec::new();
        let mut are_kept = true;
        for texture in textures {
            texels::check_sampling(self.gpu, texture)?;
            contents.push((self.texels(texture)?, Sampling::of(texture)));
            are_kept &= self.is_kept(texture.image.bytes);
        }
        let store = if are_kept { &mut *self.lasting } else { &mut *self.passing };
        let group = store.groups.entry(contents);
        Ok(group.or_insert_with_key(|key| self.spare_groups.remove(key).unwrap_or_else(|| create(key))).clone())
    }

    /// Sends the streams that are still waiting.
    pub fn flush(&mut self) {
        self.lasting.packing.flush(self.gpu);
        self.passing.packing.flush(self.gpu);
    }

    pub fn buffer(&self, stream: Uploaded) -> &wgpu::Buffer {
        let store = if stream.is_kept { &self.lasting } else { &self.passing };
        store.packing.buffer(stream.span)
    }

    /// `write` returns the bytes that it sent.
    fn texture(
        &mut self,
        bytes: &[u8],
        reading @ (shape, ..): Texels,
        write: impl FnOnce(&Gpu, &wgpu::Texture) -> u64,
    ) -> Result<wgpu::TextureView, Error> {
        let store = if self.is_kept(bytes) { &mut *self.lasting } else { &mut *self.passing };
        let number = store.textures.len();
        let entry = match store.textures.entry(key(bytes, reading)) {
            Entry::Occupied(entry) => return Ok(entry.get().1.clone()),
            Entry::Vacant(entry) => entry,
        };
        let spare = self.spare_textures.iter().rposition(|(_, spare)| Shape::of(spare.texture()) == shape);
        let view = spare.map_or_else(|| self.gpu.viewed_texture(shape), |at| Ok(self.spare_textures.remove(at).1))?;
        self.bytes += write(self.gpu, view.texture());
        Ok(entry.insert((number, view)).1.clone())
    }

    fn upload<'b>(
        &mut self,
        bytes: &[u8],
        elements: Elements,
        convert: impl FnOnce() -> (Cow<'b, [u8]>, u32),
    ) -> Result<(Uploaded, u32), Error> {
        let is_kept = self.is_kept(bytes);
        let store = if is_kept { &mut *self.lasting } else { &mut *self.passing };
        let (span, highest) = match store.spans.entry(key(bytes, elements)) {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => {
                let (converted, highest) = convert();
                self.bytes += converted.len() as u64;
                *entry.insert((store.packing.add(self.gpu, &converted)?, highest))
            }
        };
        Ok((Uploaded { is_kept, span }, highest))
    }

    fn is_kept(&self, bytes: &[u8]) -> bool {
        let start = bytes.as_ptr().addr();
        let before = &self.kept[..self.kept.partition_point(|range| range[0] <= start)];
        before.last().is_some_and(|range| start + bytes.len() <= range[1])
    }
}

fn key<Reading>(bytes: &[u8], reading: Reading) -> Key<Reading> {
    (bytes.as_ptr().addr(), bytes.len(), reading)
}
