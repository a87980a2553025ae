//! Which vertices, indices and texels are on the GPU already.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::marker::PhantomData;

use selvedge_core::{ErrorKind, Indices, Stream, Texture};
use wgpu::BufferUsages;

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

    /// Vertex streams, indices, textures and shadow maps that lie within `data` are uploaded at their first use, and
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
}

#[derive(Default)]
pub(super) struct Store {
    /// For indices, with the highest.
    buffers: HashMap<Key<Elements>, (wgpu::Buffer, u32)>,
    textures: HashMap<Key<(Shape, isize, usize)>, Texels>,
}

/// One frame's way to its data.
pub(super) struct Uploads<'r> {
    gpu: &'r Gpu,
    kept: &'r [[usize; 2]],
    lasting: &'r mut Store,
    /// What is not kept. Addresses identify it only while this frame borrows it.
    passing: &'r mut Store,
    /// The last frame's passing resources, to be filled again. Buffers are sorted by size.
    spare_buffers: Vec<wgpu::Buffer>,
    spare_textures: Vec<Texels>,
    pub bytes: u64,
}

impl<'r> Uploads<'r> {
    pub fn new(gpu: &'r Gpu, resident: &'r mut Resident, passing: &'r mut Store) -> Self {
        resident.prepare(gpu);
        let mut spare_buffers: Vec<_> = passing.buffers.drain().map(|(_, (buffer, _))| buffer).collect();
        spare_buffers.sort_by_key(wgpu::Buffer::size);
        let spare_textures = passing.textures.drain().map(|(_, texels)| texels).collect();
        Self {
            gpu,
            kept: &resident.kept,
            lasting: &mut resident.store,
            passing,
            spare_buffers,
            spare_textures,
            bytes: 0,
        }
    }

    /// The stream is valid for `count` vertices, which is not 0.
    pub fn vertices(&mut self, stream: &Stream, count: usize) -> Result<(wgpu::Buffer, wgpu::VertexFormat), Error> {
        let format = streams::format(stream.format)?;
        let stride = stream.stride;
        let bytes_each = stream.format.bytes();
        let limit = self.gpu.device().limits().max_buffer_size;
        Error::unless_within("a vertex stream's size in bytes", count as u64 * format.size(), limit)?;
        let bytes = &stream.bytes[..(count - 1) * stride + bytes_each];
        let elements = Elements::Vertices { count, stride, format, bytes_each };
        Ok((self.buffer(bytes, elements, || (streams::packed(stream, count), 0))?.0, format))
    }

    /// As 32-bit indices, with their count.
    pub fn indices(&mut self, indices: Indices, vertex_count: usize) -> Result<Option<(wgpu::Buffer, u32)>, Error> {
        let (bytes, bytes_each) = match indices {
            Indices::None => return Ok(None),
            Indices::U16(bytes) => (bytes, 2),
            Indices::U32(bytes) => (bytes, 4),
            _ => return Err(Error::unsupported("this kind of indices")),
        };
        let (buffer, highest) =
            self.buffer(bytes, Elements::Indices { bytes_each }, || streams::widened(bytes, bytes_each))?;
        if highest as usize >= vertex_count {
            return Err(ErrorKind::IndexOutOfRange.into());
        }
        Ok(Some((buffer, (bytes.len() / bytes_each) as u32)))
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

    fn buffer<'b>(
        &mut self,
        bytes: &[u8],
        elements: Elements,
        convert: impl FnOnce() -> (std::borrow::Cow<'b, [u8]>, u32),
    ) -> Result<(wgpu::Buffer, u32), Error> {
        let is_kept = self.is_kept(bytes);
        let store = if is_kept { &mut *self.lasting } else { &mut *self.passing };
        let entry = match store.buffers.entry(key(bytes, elements)) {
            Entry::Occupied(entry) => return Ok(entry.get().clone()),
            Entry::Vacant(entry) => entry,
        };
        let (converted, highest) = convert();
        let size = converted.len() as u64;
        let smallest = self.spare_buffers.partition_point(|spare| spare.size() < size);
        let buffer = match !is_kept && smallest < self.spare_buffers.len() {
            true => self.spare_buffers.remove(smallest),
            false => self.gpu.buffer(size, BufferUsages::VERTEX | BufferUsages::INDEX | BufferUsages::COPY_DST)?,
        };
        self.gpu.queue().write_buffer(&buffer, 0, &converted);
        self.bytes += size;
        Ok(entry.insert((buffer, highest)).clone())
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
