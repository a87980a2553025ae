//! The CPU's half of a frame: the important pixels of a texture that the GPU may still be drawing.

mod scatter;

use selvedge_core::{Background, Draw, Frame, RefinedPixel};

use self::scatter::Scatter;
use crate::formats::Viewed;
use crate::stats::{Clock, now};
use crate::{Download, Error, Gpu, Memory, Readback, Stats, Target, formats};

/// Draws on the CPU, with the caller's workspace and threads: `selvedge::Renderer::render` or
/// [`selvedge_core::render`].
pub type Cpu<'a> =
    &'a mut dyn FnMut(&Frame, &[Draw], selvedge_core::Target) -> Result<selvedge_core::Stats, selvedge_core::Error>;

/// Refines a texture that the caller draws. It keeps its buffers and a view of the last texture, so give each target
/// its own: one can serve many, but then makes a view and waits for the GPU at every change.
pub struct Refiner {
    pub(crate) pixels: Pixels,
    pub(crate) base: Readback,
    pub(crate) depth: Readback,
}

impl Refiner {
    /// Its resources are made at the first use.
    pub fn new(gpu: &Gpu) -> Self {
        let pixels = Pixels { gpu: gpu.clone(), words: Vec::new(), scatter: Scatter::default() };
        Self { pixels, base: Readback::new(gpu), depth: Readback::new(gpu) }
    }

    /// Call it after submitting the passes that draw `draws` to the target at one sample a pixel, and before
    /// submitting those that read the result. The frame's method is [`Adaptive`](selvedge_core::Method::Adaptive).
    ///
    /// The CPU works while the GPU draws, and then submits a pass that overwrites the refined pixels. It waits for the
    /// drawing only where a shader reads a [`Download`], the frame reads the target, or the target has
    /// a [`depth`](Target::depth).
    pub fn refine(&mut self, frame: &Frame, draws: &[Draw], target: Target, cpu: Cpu) -> Result<Stats, Error> {
        let viewed = target.viewed();
        formats::of_target(viewed)?;
        let depth = target.depth_for(wgpu::TextureUsages::COPY_SRC)?;
        let depth = depth.map(|depth| self.depth.start_as(depth)).transpose()?;
        let reads_target = surveys(frame) || frame.background == Background::Keep;
        let base = reads_target.then(|| self.base.start_as(viewed)).transpose()?;
        let mut stats = Stats::new(self.pixels.gpu.memory());
        self.pixels.find(frame, draws, target, [base, depth], cpu, &mut stats)?;
        self.pixels.send(viewed, frame.clock, &mut stats)?;
        Ok(stats)
    }
}

/// Whether the one-sample image decides what is refined.
pub(crate) fn surveys(frame: &Frame) -> bool {
    let refinement = &frame.refinement;
    refinement.color_edges.is_some() || refinement.pixel_limit.is_some() || refinement.time_is_up.is_some()
}

/// The list of refined pixels, and its way to the GPU.
pub(crate) struct Pixels {
    gpu: Gpu,
    /// Room for every pixel. Zeroed words cost no memory until they are written.
    words: Vec<u32>,
    scatter: Scatter,
}

impl Pixels {
    /// `images` are the one-sample picture and its depths, where they are needed.
    pub fn find(
        &mut self,
        frame: &Frame,
        draws: &[Draw],
        target: Target,
        images: [Option<Download>; 2],
        cpu: Cpu,
        stats: &mut Stats,
    ) -> Result<(), Error> {
        let [base, depth] = images.map(|image| Some(image?.timed_by(frame.clock)));
        let start = now(frame.clock);
        let format = formats::of_target(target.viewed())?;
        let Target { texture, importance, .. } = target;
        let words = texture.width() as usize * texture.height() as usize * (size_of::<RefinedPixel>() / 4);
        if self.words.len() < words {
            self.words = Vec::new();
            Vec::<u32>::new().try_reserve_exact(words).map_err(|_| Error::OutOfMemory)?;
            self.words = vec![0; words];
        }
        let list: &mut [RefinedPixel] = bytemuck::cast_slice_mut(&mut self.words);
        let mut target = match &base {
            Some(base) => selvedge_core::Target::refine_base_to_list(base.image()?, list),
            None => selvedge_core::Target::refine_to_list(texture.width(), texture.height(), format, list),
        };
        target.importance = importance;
        let mut frame = *frame;
        if let Some(depth) = &depth {
            frame.refinement.base_depth = Some(depth.image()?);
        }
        stats.cpu = cpu(&frame, draws, target)?;
        stats.timeline.refine = [start, now(frame.clock)];
        base.iter().chain(&depth).try_for_each(|image| image.account(stats))
    }

    /// Those that were found last, as `stats` counts them.
    pub fn send(&mut self, target: Viewed, clock: Clock, stats: &mut Stats) -> Result<wgpu::SubmissionIndex, Error> {
        let start = now(clock);
        let list: &[RefinedPixel] = bytemuck::cast_slice(&self.words);
        let pixels = &list[..list.len().min(stats.cpu.refined_pixels as usize)];
        stats.bytes_written = size_of_val(pixels) as u64;
        stats.bytes_staged = if stats.memory == Memory::Staged { stats.bytes_written } else { 0 };
        let scattered = self.gpu.checked(|| {
            let written = self.scatter.write(&self.gpu, pixels)?;
            stats.timeline.write = [start, now(clock)];
            written.map_or_else(
                || self.gpu.submit(None),
                |written| self.scatter.draw(&self.gpu, &written, pixels.len(), target),
            )
        });
        scattered.inspect_err(|_| self.scatter = Scatter::default())
    }
}
