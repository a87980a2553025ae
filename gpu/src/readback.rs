//! Brings a texture to memory that the CPU reads in place.

use std::sync::{Mutex, OnceLock, PoisonError};

use selvedge_core::{Format, Image, LateImage};
use wgpu::{BufferUsages, TextureUsages};

use crate::device::Mapping;
use crate::formats::Viewed;
use crate::stats::{Clock, now};
use crate::{Error, Gpu, formats};

/// A buffer, kept from frame to frame, that a texture is copied to. wgpu maps no texture, so this copy by the GPU is
/// needed even where memory is shared. The CPU makes none.
pub struct Readback {
    gpu: Gpu,
    buffer: Option<wgpu::Buffer>,
}

impl Readback {
    /// Its buffer is made at the first use.
    pub fn new(gpu: &Gpu) -> Self {
        Self { gpu: gpu.clone(), buffer: None }
    }

    /// Submits a copy of `texture` as it is after all that was submitted so far, and returns without waiting.
    ///
    /// The texture needs [`COPY_SRC`](TextureUsages::COPY_SRC), and a format that [`Format`] has; `Depth32Float` and
    /// `R32Float` are [`Format::Grey32Float`].
    pub fn start(&mut self, texture: &wgpu::Texture) -> Result<Download<'_>, Error> {
        self.start_as(Viewed { texture, format: texture.format() })
    }

    pub(crate) fn start_as(&mut self, viewed: Viewed) -> Result<Download<'_>, Error> {
        let gpu = self.gpu.clone();
        gpu.checked(|| {
            let mut encoder = gpu.encoder();
            let mut download = self.record(&mut encoder, viewed)?;
            download.follow(&gpu.submit(Some(encoder))?);
            Ok(download)
        })
    }

    /// The caller submits `encoder`, and tells the download.
    pub(crate) fn record(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        Viewed { texture, format }: Viewed,
    ) -> Result<Download<'_>, Error> {
        formats::check(texture, TextureUsages::COPY_SRC)?;
        let format =
            formats::on_cpu(format).ok_or_else(|| Error::unsupported(format!("a read back from format {format:?}")))?;
        let gpu = &self.gpu;
        let size = [texture.width(), texture.height()];
        let stride = (size[0] * format.bytes() as u32).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        // Out of `self` until the download gives it back, so that no failure leaves a spoilt buffer there.
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let buffer = gpu.reserve(&mut self.buffer.take(), u64::from(stride) * u64::from(size[1]), usage)?;
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(stride), rows_per_image: None };
        let extent = wgpu::Extent3d { depth_or_array_layers: 1, ..texture.size() };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            extent,
        );
        let mapping = Mutex::new(None);
        Ok(Download { readback: self, buffer, mapping, arrival: OnceLock::new(), size, stride, format, clock: None })
    }
}

/// A texture on its way to the CPU. Whoever first asks for it waits, on any thread, so it can be a late
/// [`ShadowMap`](selvedge_core::ShadowMap) or be read inside a caller's shader.
pub struct Download<'a> {
    readback: &'a mut Readback,
    buffer: wgpu::Buffer,
    mapping: Mutex<Option<Mapping>>,
    arrival: OnceLock<Arrival>,
    size: [u32; 2],
    stride: u32,
    format: Format,
    clock: Clock<'a>,
}

struct Arrival {
    bytes: Result<wgpu::BufferView, Error>,
    waited: [u64; 2],
}

impl<'a> Download<'a> {
    /// Waits, if the copy is not done yet.
    pub fn image(&self) -> Result<Image<&[u8]>, Error> {
        let arrival = self.arrival.get_or_init(|| {
            let start = now(self.clock);
            let mapping = self.mapping.lock().unwrap_or_else(PoisonError::into_inner).take();
            let mapped = mapping.ok_or(Error::DeviceLost).and_then(|mapping| mapping.wait(&self.readback.gpu));
            let bytes = mapped.and_then(|()| self.buffer.get_mapped_range(..).map_err(|_| Error::DeviceLost));
            Arrival { bytes, waited: [start, now(self.clock)] }
        });
        let bytes = &arrival.bytes.as_ref().map_err(Error::clone)?[..self.bytes() as usize];
        Ok(Image::new(bytes, self.size[0], self.size[1], self.format).with_stride(self.stride as isize))
    }

    /// What the GPU copies, with the padding of its rows.
    pub fn bytes(&self) -> u64 {
        u64::from(self.stride) * u64::from(self.size[1])
    }

    pub(crate) fn follow(&mut self, submission: &wgpu::SubmissionIndex) {
        self.mapping = Some(Mapping::request(&self.buffer, wgpu::MapMode::Read, submission.clone())).into();
    }

    pub(crate) fn timed_by(mut self, clock: Clock<'a>) -> Self {
        self.clock = clock;
        self
    }

    /// Adds its bytes and its wait. Fails if someone waited in vain.
    pub(crate) fn account(&self, stats: &mut crate::Stats) -> Result<(), Error> {
        stats.bytes_read += self.bytes();
        let Some(Arrival { bytes, waited: [start, end] }) = self.arrival.get() else { return Ok(()) };
        let wait = &mut stats.timeline.wait;
        *wait = if *wait == [0; 2] { [*start, *end] } else { [wait[0].min(*start), wait[1].max(*end)] };
        bytes.as_ref().map(|_| ()).map_err(Error::clone)
    }
}

impl LateImage for Download<'_> {
    fn wait(&self) -> Option<Image<&[u8]>> {
        self.image().ok()
    }
}

impl Drop for Download<'_> {
    fn drop(&mut self) {
        drop(self.arrival.take());
        // This also withdraws a request that nobody waited for.
        let unmapped = self.readback.gpu.checked(|| {
            self.buffer.unmap();
            Ok::<_, Error>(self.buffer.clone())
        });
        self.readback.buffer = unmapped.ok();
    }
}
