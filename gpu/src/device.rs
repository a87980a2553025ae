//! A device and its queue, with errors in place of wgpu's panics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use wgpu::{BufferUsages, ErrorFilter, Features, SubmissionIndex};

use crate::Error;

const PATIENCE: Duration = Duration::from_secs(120);

/// How refined pixels reach the GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Memory {
    /// The GPU draws them from the buffer that the CPU wrote.
    Shared,
    /// The GPU first copies them from that buffer to its own memory.
    Staged,
}

/// A device and its queue. Clones share them.
#[derive(Clone)]
pub struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    memory: Memory,
    created: Arc<AtomicU64>,
}

impl Gpu {
    /// The caller's own. Memory is shared if the adapter is integrated or a CPU, and the device has
    /// [`MAPPABLE_PRIMARY_BUFFERS`](Features::MAPPABLE_PRIMARY_BUFFERS).
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let is_shared =
            is_integrated(&device.adapter_info()) && device.features().contains(Features::MAPPABLE_PRIMARY_BUFFERS);
        let memory = if is_shared { Memory::Shared } else { Memory::Staged };
        Self { device: device.clone(), queue: queue.clone(), memory, created: Arc::default() }
    }

    /// On the adapter that [`Gpu::find_adapter`] finds.
    pub fn open() -> Result<Self, Error> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        Self::on_adapter(&Self::find_adapter(&instance, None)?)
    }

    /// The first adapter whose name holds the variable `WGPU_ADAPTER_NAME`, if that is set. Otherwise an integrated
    /// one if there is one, or as `WGPU_POWER_PREF` says.
    pub fn find_adapter(instance: &wgpu::Instance, surface: Option<&wgpu::Surface>) -> Result<wgpu::Adapter, Error> {
        if let Ok(name) = std::env::var("WGPU_ADAPTER_NAME") {
            let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all())).into_iter();
            return adapters
                .find(|adapter| adapter.get_info().name.to_lowercase().contains(&name.to_lowercase()))
                .ok_or_else(|| Error::NoAdapter(format!("none has WGPU_ADAPTER_NAME, {name:?}, in its name")));
        }
        let power_preference = wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::LowPower);
        let options =
            wgpu::RequestAdapterOptions { power_preference, compatible_surface: surface, ..Default::default() };
        pollster::block_on(instance.request_adapter(&options))
            .map_err(|_| Error::NoAdapter("no Vulkan, Metal or Direct3D 12 driver offers one".into()))
    }

    /// A new device with the adapter's full limits, and those of its features that are of use here.
    pub fn on_adapter(adapter: &wgpu::Adapter) -> Result<Self, Error> {
        let mut useful = Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES
            | Features::FLOAT32_FILTERABLE
            | Features::FLOAT32_BLENDABLE
            | Features::RG11B10UFLOAT_RENDERABLE;
        useful.set(Features::MAPPABLE_PRIMARY_BUFFERS, is_integrated(&adapter.get_info()));
        let required_features = adapter.features() & useful;
        let required_limits = adapter.limits();
        let wanted = wgpu::DeviceDescriptor { required_features, required_limits, ..Default::default() };
        let (device, queue) =
            pollster::block_on(adapter.request_device(&wanted)).map_err(|error| Error::NoAdapter(error.to_string()))?;
        Ok(Self::new(&device, &queue))
    }

    /// The same device, with [`Memory::Staged`].
    #[must_use]
    pub fn with_staging(self) -> Self {
        Self { memory: Memory::Staged, ..self }
    }

    /// For the caller's own work.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// For the caller's own work.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// How refined pixels reach it.
    pub fn memory(&self) -> Memory {
        self.memory
    }

    /// The buffers, textures, views, samplers, bind groups and pipelines made so far. A steady frame adds none.
    pub fn resources_created(&self) -> u64 {
        self.created.load(Ordering::Relaxed)
    }

    /// Waits until all that was submitted is done.
    pub fn finish(&self) -> Result<(), Error> {
        self.checked(|| self.wait(&self.submit(None)?))
    }

    /// Runs `work`, and returns what wgpu objected to, which would otherwise be a panic. That comes before `work`'s own
    /// error, which it may have caused.
    pub fn checked<T, E: From<Error>>(&self, work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        let filters = [ErrorFilter::Internal, ErrorFilter::Validation, ErrorFilter::OutOfMemory];
        let mut scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let result = work();
        scopes.reverse();
        let errors = scopes.map(|scope| pollster::block_on(scope.pop()));
        errors.into_iter().flatten().next().map_or(result, |error| Err(Error::from(error).into()))
    }

    /// The device, for making one resource.
    pub(crate) fn maker(&self) -> &wgpu::Device {
        self.created.fetch_add(1, Ordering::Relaxed);
        &self.device
    }

    /// A buffer of at least `size` bytes: the one in `kept`, if it is that large.
    pub(crate) fn reserve(
        &self,
        kept: &mut Option<wgpu::Buffer>,
        size: u64,
        usage: BufferUsages,
    ) -> Result<wgpu::Buffer, Error> {
        let buffer = kept.take().filter(|buffer| buffer.size() >= size);
        Ok(kept.insert(buffer.map_or_else(|| self.buffer(self.roomy(size), usage), Ok)?).clone())
    }

    /// `size`, and room to grow as far as the device allows.
    pub(crate) fn roomy(&self, size: u64) -> u64 {
        (size + size / 2).max(4096).min(self.largest_buffer()).max(size)
    }

    /// In bytes.
    pub(crate) fn largest_buffer(&self) -> u64 {
        self.device.limits().max_buffer_size & !(wgpu::MAP_ALIGNMENT - 1)
    }

    pub(crate) fn buffer(&self, size: u64, usage: BufferUsages) -> Result<wgpu::Buffer, Error> {
        self.create_buffer(size, usage, false)
    }

    pub(crate) fn mapped_buffer(&self, size: u64, usage: BufferUsages) -> Result<wgpu::Buffer, Error> {
        self.create_buffer(size, usage, true)
    }

    fn create_buffer(&self, size: u64, usage: BufferUsages, mapped_at_creation: bool) -> Result<wgpu::Buffer, Error> {
        let label = Some("selvedge");
        let size = size.max(1).next_multiple_of(wgpu::MAP_ALIGNMENT);
        Error::unless_within("a buffer's size in bytes", size, self.device.limits().max_buffer_size)?;
        Ok(self.maker().create_buffer(&wgpu::BufferDescriptor { label, size, usage, mapped_at_creation }))
    }

    pub(crate) fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor { label: Some("selvedge") })
    }

    /// wgpu reports a lost device to no error scope, and its one callback is the caller's. But nothing is submitted.
    pub(crate) fn submit(&self, encoder: Option<wgpu::CommandEncoder>) -> Result<SubmissionIndex, Error> {
        self.queue.submit(encoder.map(wgpu::CommandEncoder::finish)).ok_or(Error::DeviceLost)
    }

    pub(crate) fn wait(&self, submission: &SubmissionIndex) -> Result<(), Error> {
        let until = wgpu::PollType::Wait { submission_index: Some(submission.clone()), timeout: Some(PATIENCE) };
        // wgpu panics if the driver reports the device's loss during the wait.
        match catch_unwind(AssertUnwindSafe(|| self.device.poll(until))) {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(wgpu::PollError::Timeout)) => Err(Error::Timeout),
            _ => Err(Error::DeviceLost),
        }
    }
}

fn is_integrated(adapter: &wgpu::AdapterInfo) -> bool {
    matches!(adapter.device_type, wgpu::DeviceType::IntegratedGpu | wgpu::DeviceType::Cpu)
}

/// A buffer that is mapped once the GPU is done with it.
pub(crate) struct Mapping {
    after: SubmissionIndex,
    outcome: mpsc::Receiver<bool>,
}

impl Mapping {
    /// `after` is the last submission that uses the buffer.
    pub fn request(buffer: &wgpu::Buffer, mode: wgpu::MapMode, after: SubmissionIndex) -> Self {
        let (sender, outcome) = mpsc::sync_channel(1);
        buffer.map_async(mode, .., move |result| _ = sender.send(result.is_ok()));
        Self { after, outcome }
    }

    pub fn wait(self, gpu: &Gpu) -> Result<(), Error> {
        gpu.wait(&self.after)?;
        // Another thread that polls may be the one to run the callback.
        match self.outcome.recv_timeout(PATIENCE) {
            Ok(true) => Ok(()),
            Err(mpsc::RecvTimeoutError::Timeout) => Err(Error::Timeout),
            _ => Err(Error::DeviceLost),
        }
    }
}
