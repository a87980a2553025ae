//! A whole frame: the GPU's passes are submitted, and the CPU refines while they run.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::OnceLock;
use std::thread;

use selvedge_core::{Background, Draw, Frame, Light, Method, ShadowMap, WorkspaceSize};
use wgpu::SubmissionIndex;

use crate::formats::Viewed;
use crate::refine::surveys;
use crate::scene::{Passes, Scene, is_drawn};
use crate::stats::{Clock, now};
use crate::{Cpu, Download, Error, Gpu, Readback, Refiner, Resident, Stats, Target};

/// Draws on the GPU, with shaders that match the CPU's built-in ones. It keeps its pipelines and attachments, so a
/// steady frame to one texture creates nothing.
pub struct Renderer {
    gpu: Gpu,
    scene: Scene,
    refiner: Refiner,
    shadows: [Readback; 4],
}

impl Renderer {
    /// Its resources are made at the first use.
    pub fn new(gpu: &Gpu) -> Self {
        let shadows = [(); 4].map(|()| Readback::new(gpu));
        Self { gpu: gpu.clone(), scene: Scene::default(), refiner: Refiner::new(gpu), shadows }
    }

    /// Submits a frame. It returns before the GPU is done, unless the frame has a clock.
    ///
    /// The method is `None`, `Msaa` with a count that the device has, or `Adaptive`; only that one calls `cpu`. A
    /// shadow map whose `depth` has a size and no bytes is drawn here, from the opaque draws. A caller's shaders are
    /// refused: draw those with your own pipelines, and use a [`Refiner`].
    pub fn render(
        &mut self,
        frame: &Frame,
        draws: &[Draw],
        resident: &mut Resident,
        target: Target,
        cpu: Cpu,
    ) -> Result<Stats, Error> {
        let clock = frame.clock;
        let start = now(frame.clock);
        let viewed = target.viewed();
        let refines = matches!(frame.method, Method::Adaptive(_));
        let read_depth = if refines { target.depth_for(wgpu::TextureUsages::COPY_SRC)? } else { None };
        let passes = self.record(frame, draws, resident, &target)?;
        let gpu = &self.gpu;
        let mut stats = Stats::new(self.gpu.memory());
        stats.bytes_uploaded = passes.bytes_uploaded;
        stats.timeline.record = [start, now(clock)];
        stats.cpu.triangles = draws.iter().map(|draw| draw.triangle_count() as u64).sum();

        let Refiner { pixels, base, depth } = &mut self.refiner;
        let reads_before = refines && frame.background == Background::Keep;
        let reads_after = refines && surveys(frame);
        let (backdrop, survey) =
            if reads_before { (Some(base.start_as(viewed)?), None) } else { (None, reads_after.then_some(base)) };
        let read_maps = if refines { &passes.shadow_maps[..] } else { &[] };
        let (shadows, downloads) = submit_shadows(gpu, passes.shadow_pass, read_maps, &mut self.shadows, clock)?;

        let scattered = beside(gpu, clock, shadows, passes.frame_pass, |submitted| {
            if !refines {
                return Ok(None);
            }
            let base = survey.map(|base| submitted().and_then(|()| base.start_as(viewed))).transpose()?.or(backdrop);
            let depth = read_depth.map(|texture| submitted().and_then(|()| depth.start_as(texture))).transpose()?;
            with_late_shadows(frame, &downloads, |frame| {
                pixels.find(frame, draws, target, [base, depth], cpu, &mut stats)
            })?;
            downloads.iter().try_for_each(|download| download.account(&mut stats))?;
            submitted()?;
            pixels.send(viewed, clock, &mut stats).map(Some)
        });
        let (scattered, [shadows_end, draw_end]) = scattered?;
        if clock.is_some() {
            let timeline = &mut stats.timeline;
            timeline.shadows = if passes.shadow_maps.is_empty() { [0; 2] } else { [timeline.record[1], shadows_end] };
            timeline.draw = [timeline.record[1].max(shadows_end), draw_end];
            if let Some(scattered) = scattered {
                gpu.wait(&scattered)?;
                timeline.scatter = [timeline.write[1].max(draw_end), now(clock)];
            }
        }
        Ok(stats)
    }

    fn record(
        &mut self,
        frame: &Frame,
        draws: &[Draw],
        resident: &mut Resident,
        target: &Target,
    ) -> Result<Passes, Error> {
        let gpu = &self.gpu;
        let samples = samples(frame)?;
        gpu.checked(|| self.scene.record(gpu, frame, draws, resident, target, samples)).inspect_err(|error| {
            // What wgpu failed to make looks like any other resource.
            if matches!(error, Error::Wgpu(_) | Error::OutOfMemory) {
                self.scene = Scene::default();
                resident.release();
            }
        })
    }
}

/// The shadow maps go apart from the frame and with the copies of `read_maps`, so that the CPU waits for no more.
fn submit_shadows<'a>(
    gpu: &Gpu,
    pass: Option<wgpu::CommandEncoder>,
    read_maps: &[wgpu::Texture],
    readbacks: &'a mut [Readback],
    clock: Clock<'a>,
) -> Result<(Option<SubmissionIndex>, Vec<Download<'a>>), Error> {
    let Some(mut encoder) = pass else { return Ok((None, Vec::new())) };
    gpu.checked(|| {
        let maps = read_maps.iter().map(|texture| Viewed { texture, format: texture.format() });
        let copies = readbacks.iter_mut().zip(maps).map(|(readback, map)| readback.record(&mut encoder, map));
        let mut downloads = copies.map(|copy| Ok(copy?.timed_by(clock))).collect::<Result<Vec<_>, Error>>()?;
        let submission = gpu.submit(Some(encoder))?;
        downloads.iter_mut().for_each(|download| download.follow(&submission));
        Ok((Some(submission), downloads))
    })
}

/// The samples that the GPU draws.
fn samples(frame: &Frame) -> Result<u32, Error> {
    let keeps = frame.background == Background::Keep;
    match frame.method {
        _ if frame.scissor.is_some() && !keeps => Err(Error::unsupported("a scissor, unless the background is kept")),
        Method::None => Ok(1),
        Method::Msaa(_) if keeps => Err(Error::unsupported("a kept background with MSAA")),
        Method::Msaa(count @ (2 | 4 | 8 | 16)) => Ok(count),
        Method::Adaptive(_) if keeps && surveys(frame) => {
            Err(Error::unsupported("a kept background with a budget or colour edges"))
        }
        Method::Adaptive(_) => WorkspaceSize::new(frame, [1, 1], 0).map(|_| 1).map_err(Error::from),
        method => Err(Error::unsupported(format!("the method {method:?}"))),
    }
}

/// The frame, with `downloads` for the shadow maps that the GPU draws.
fn with_late_shadows<R>(frame: &Frame, downloads: &[Download], work: impl FnOnce(&Frame) -> R) -> R {
    if downloads.is_empty() {
        return work(frame);
    }
    let sources = frame.lights.sources;
    let mut maps: Vec<Option<ShadowMap>> = sources.iter().map(|light| light.shadow.copied()).collect();
    for (map, download) in maps.iter_mut().flatten().filter(|map| is_drawn(map)).zip(downloads) {
        map.late = Some(download);
    }
    let mut lights: Vec<Light> = sources.to_vec();
    for (light, map) in lights.iter_mut().zip(&maps) {
        light.shadow = map.as_ref();
    }
    let mut frame = *frame;
    frame.lights.sources = &lights;
    work(&frame)
}

/// Submits `pass` and runs `work`, which gets a function that waits until the pass is submitted. With a clock, also
/// tells when the GPU finished `shadows` and the pass.
///
/// Some drivers, lavapipe among them, hold a submission until the one before has run. So after `shadows` the pass is
/// submitted by another thread.
fn beside<R>(
    gpu: &Gpu,
    clock: Clock,
    shadows: Option<SubmissionIndex>,
    pass: wgpu::CommandBuffer,
    work: impl FnOnce(&dyn Fn() -> Result<(), Error>) -> Result<R, Error>,
) -> Result<(R, [u64; 2]), Error> {
    let submit = || gpu.checked(|| gpu.queue().submit([pass]).ok_or(Error::DeviceLost));
    if shadows.is_none() && clock.is_none() {
        submit()?;
        return Ok((work(&|| Ok(()))?, [0; 2]));
    }
    let submission = OnceLock::new();
    let end = |submission: &_| gpu.wait(submission).map(|()| now(clock));
    let submit_and_watch = || {
        let submitted = catch_unwind(AssertUnwindSafe(submit)).unwrap_or(Err(Error::DeviceLost));
        let drawn = submission.get_or_init(|| submitted).as_ref().map_err(Error::clone)?;
        if clock.is_none() { Ok([0; 2]) } else { Ok::<_, Error>([shadows.as_ref().map_or(Ok(0), end)?, end(drawn)?]) }
    };
    thread::scope(|scope| {
        let watcher = thread::Builder::new().spawn_scoped(scope, submit_and_watch).map_err(|_| Error::OutOfMemory)?;
        let result = work(&|| submission.wait().clone().map(drop));
        let ends = watcher.join().unwrap_or_else(|panic| resume_unwind(panic));
        Ok((result?, ends?))
    })
}
