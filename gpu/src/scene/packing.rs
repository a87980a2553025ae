//! Many streams in few buffers. On Direct3D 12 each buffer takes at least 64 KiB.

use wgpu::BufferUsages;

use crate::{Error, Gpu};

/// Each new buffer is as large as all before it, within these sizes, or as large as the stream that it is made for.
const SMALLEST_BUFFER: u64 = 256 << 10;
const LARGEST_BUFFER: u64 = 32 << 20;
/// wgpu makes a staging buffer for each write, so streams are gathered into writes of about this size.
const WRITE_BYTES: usize = 1 << 20;

/// Some bytes of one of the buffers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    pub buffer: usize,
    pub start: u64,
    pub end: u64,
}

#[derive(Default)]
pub(super) struct Packing {
    buffers: Vec<Packed>,
}

struct Packed {
    buffer: wgpu::Buffer,
    used: u64,
    /// The last of the used bytes.
    unsent: Vec<u8>,
}

impl Packing {
    /// `bytes` are whole words. They are sent by [`Packing::flush`] at the latest.
    pub fn add(&mut self, gpu: &Gpu, bytes: &[u8]) -> Result<Span, Error> {
        let len = bytes.len() as u64;
        debug_assert!(len.is_multiple_of(wgpu::COPY_BUFFER_ALIGNMENT));
        let with_room = self.buffers.iter().position(|packed| packed.used + len <= packed.buffer.size());
        let buffer = with_room.map_or_else(|| self.grow(gpu, len), Ok)?;
        let packed = &mut self.buffers[buffer];
        let start = packed.used;
        if packed.unsent.len() + bytes.len() > WRITE_BYTES {
            packed.flush(gpu);
            gpu.queue().write_buffer(&packed.buffer, start, bytes);
        } else {
            packed.unsent.extend_from_slice(bytes);
        }
        packed.used += len;
        Ok(Span { buffer, start, end: packed.used })
    }

    pub fn flush(&mut self, gpu: &Gpu) {
        self.buffers.iter_mut().for_each(|packed| packed.flush(gpu));
    }

    /// Forgets every span. The buffers that held one stay, to be filled again.
    pub fn clear(&mut self) {
        self.buffers.retain(|packed| packed.used > 0);
        for packed in &mut self.buffers {
            packed.used = 0;
            packed.unsent.clear();
        }
    }

    pub fn buffer(&self, span: Span) -> &wgpu::Buffer {
        &self.buffers[span.buffer].buffer
    }

    /// Returns the number of the new buffer.
    fn grow(&mut self, gpu: &Gpu, len: u64) -> Result<usize, Error> {
        let so_far: u64 = self.buffers.iter().map(|packed| packed.buffer.size()).sum();
        let size = so_far.clamp(SMALLEST_BUFFER, LARGEST_BUFFER).min(gpu.largest_buffer()).max(len);
        let buffer = gpu.buffer(size, BufferUsages::VERTEX | BufferUsages::INDEX | BufferUsages::COPY_DST)?;
        self.buffers.push(Packed { buffer, used: 0, unsent: Vec::new() });
        Ok(self.buffers.len() - 1)
    }
}

impl Packed {
    fn flush(&mut self, gpu: &Gpu) {
        let unsent = std::mem::take(&mut self.unsent);
        if !unsent.is_empty() {
            gpu.queue().write_buffer(&self.buffer, self.used - unsent.len() as u64, &unsent);
        }
    }
}
