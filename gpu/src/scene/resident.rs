//! Which vertices, indices, instances and texels are on the GPU already.

use std::borrow::Cow;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::marker::PhantomData;

use foldhash::fast::RandomState;
use selvedge_core::{ErrorKind, Indices, Stream, Texture};

use super::packing::{Packing, Span};
use super::streams;
use super::texels::{self, Texels};
use crate::device::Shape;
use crate::{Error, Gpu};

/// Data that stays on the GPU from frame to frame.
///
/// It borrows that data, so for as long as it lives the bytes can be neither changed nor freed, and their place in
/// memory identifies them. Whatever else a frame uses may have changed, and is uploaded again.
#[derive(Default)]
pub struct Resident<'a> {
    /// Ranges of addresses. Sorted and apart, unless `is_stale`.
    kept: Vec<[usize; 2]>,
    is_stale: bool,
    device: Option<wgpu::Device>,
    store: Store,
    borrowed: PhantomData<&'a [u8]>,
}

impl<'a> Resident<'a> {
    /// With nothing kept.
    pub fn new() -> Self {
        Self::default()
    }

    /// Vertex streams, indices, instances, textures and shadow maps that lie within `data` are uploaded at their first use, and
    /// stay until this is dropped.
    ///
    /// ```compile_fail,E0506
    /// let mut corners = [[0.0f32; 3]; 3];
    /// let mut resident = selvedge_gpu::Resident::new();
    /// resident.keep(&corners);
    /// corners[0][0] = 1.0;
    /// drop(resident);
    /// ```
    pub fn keep<T: bytemuck::Pod>(&mut self, data: &'a [T]) {
        let range = data.as_ptr_range();
        self.kept.push([range.start.addr(), range.end.addr()]);
        self.is_stale = true;
    }

    pub(crate) fn release(&mut self) {
        self.store = Store::default();
    }

    fn prepare(&mut self, gpu: &Gpu) {
        if self.device.replace(gpu.device().clone()).as_ref() != Some(gpu.device()) {
            self.release();
        }
        if std::mem::take(&mut self.is_stale) {
            self.kept.sort_unstable();
            self.kept.dedup_by(|next, merged| {
                let touches = next[0] <= merged[1];
                merged[1] = merged[1].max(if touches { next[1] } else { 0 });
                touches
            });
        }
    }
}

/// Bytes by their address and length, and how they are read.
type Key<Reading> = (usize, usize, Reading);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Elements {
    Vertices { count: usize, stride: usize, format: wgpu::VertexFormat, bytes_each: usize },
    Indices { bytes_each: usize },
    Instances,
}

#[derive(Default)]
pub(super) struct Store {
    packing: Packing,
    /// For indices, with the highest.
    spans: HashMap<Key<Elements>, (Span, u32), RandomState>,
    textures: HashMap<Key<(Shape, isize, usize)>, Texels, RandomState>,
}

/// Where a stream is on the GPU.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Uploaded {
    is_kept: bool,
    pub span: Span,
}

/// One frame's way to its data.
pub(super) struct Uploads<'r> {
    gpu: &'r Gpu,
    kept: &'r [[usize; 2]],
    lasting: &'r mut Store,
    /// What is not kept. Addresses identify it only while this frame borrows it.
    passing: &'r mut Store,
    /// The last frame's passing textures, to be filled again.
    spare_textures: Vec<Texels>,
    largest_buffer: u64,
    pub bytes: u64,
}

impl<'r> Uploads<'r> {
    pub fn new(gpu: &'r Gpu, resident: &'r mut Resident, passing: &'r mut Store) -> Self {
        resident.prepare(gpu);
        passing.spans.clear();
        passing.packing.clear();
        let spare_textures = passing.textures.drain().map(|(_, texels)| texels).collect();
        Self {
            gpu,
            kept: &resident.kept,
            lasting: &mut resident.store,
            passing,
            spare_textures,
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

    pub fn texels(&mut self, texture: &Texture) -> Result<&mut Texels, Error> {
        let shape = texels::shape(texture)?;
        let image = &texture.image;
        let store = if self.is_kept(image.bytes) { &mut *self.lasting } else { &mut *self.passing };
        Ok(match store.textures.entry(key(image.bytes, (shape, image.stride, image.format.bytes()))) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let spare = self.spare_textures.iter().position(|spare| Shape::of(spare.view.texture()) == shape);
                let texels =
                    spare.map_or_else(|| Texels::new(self.gpu, shape), |at| Ok(self.spare_textures.swap_remove(at)))?;
                self.bytes += texels.write(self.gpu, texture);
                entry.insert(texels)
            }
        })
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
