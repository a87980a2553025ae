//! A buffer of constants that is sent only what has changed.

use wgpu::BufferUsages;

use crate::{Error, Gpu};

/// The bytes that are compared at once.
const STEP: usize = 256;

#[derive(Default)]
pub(super) struct Constants {
    buffer: Option<wgpu::Buffer>,
    /// What the buffer starts with.
    sent: Vec<u8>,
}

impl Constants {
    /// The buffer, with `bytes` at its start from the next submission on. Those from the first change to the last are
    /// sent, and added to `uploaded`.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        bytes: &[u8],
        usage: BufferUsages,
        uploaded: &mut u64,
    ) -> Result<wgpu::Buffer, Error> {
        if self.buffer.as_ref().is_none_or(|buffer| buffer.size() < bytes.len() as u64) {
            self.sent.clear();
        }
        let buffer = gpu.reserve(&mut self.buffer, bytes.len() as u64, usage | BufferUsages::COPY_DST)?;
        let steps = (0..bytes.len()).step_by(STEP).map(|start| start..bytes.len().min(start + STEP));
        let mut changes = steps.filter(|step| self.sent.get(step.clone()) != bytes.get(step.clone()));
        if let Some(first) = changes.next() {
            let changed = first.start..changes.next_back().map_or(first.end, |last| last.end);
            gpu.queue().write_buffer(&buffer, changed.start as u64, &bytes[changed.clone()]);
            *uploaded += changed.len() as u64;
            self.sent.resize(self.sent.len().max(changed.end), 0);
            self.sent[changed.clone()].copy_from_slice(&bytes[changed]);
        }
        Ok(buffer)
    }
}
