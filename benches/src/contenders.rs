//! What is timed on one scene, and the timing itself.

use anyhow::Result;
use selvedge::gpu::{Gpu, wgpu};
use selvedge::scene::Picture;
use selvedge::{Method, Renderer, Simd, Stats};
use selvedge_cli::commands::timing::{median, stage_times, timed};
use selvedge_cli::console::warn;
use selvedge_cli::film::new_film;
use selvedge_cli::flags::values::{self, NamedMethod};
use selvedge_cli::gpu::{Canvas, Device, is_refusal};
use selvedge_cli::studio::Studio;

pub struct Adapters {
    pub llvmpipe: Option<Gpu>,
    gpu: Option<Gpu>,
}

impl Adapters {
    pub fn find(wants_gpu: bool) -> Result<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
        let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::VULKAN));
        let llvmpipe = adapters.iter().find(|adapter| adapter.get_info().name.contains("llvmpipe"));
        if llvmpipe.is_none() {
            warn("no ratios to llvmpipe: its Vulkan driver, lavapipe, is missing (Debian: mesa-vulkan-drivers)");
        }
        Ok(Self { llvmpipe: llvmpipe.map(Gpu::on_adapter).transpose()?, gpu: wants_gpu.then(Gpu::open).transpose()? })
    }

    /// A line for each.
    pub fn names(&self) -> String {
        let name = |(role, gpu): (&str, &Option<Gpu>)| {
            let (info, memory) = gpu.as_ref().map(|gpu| (gpu.device().adapter_info(), gpu.memory()))?;
            Some(format!("\n{role}: {}, {}, memory {memory:?}", info.name, info.driver_info))
        };
        [("llvmpipe", &self.llvmpipe), ("GPU", &self.gpu)].into_iter().filter_map(name).collect()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Llvmpipe,
    Selvedge,
    Gpu,
}

impl Side {
    pub fn name(self, method: &NamedMethod) -> String {
        let side = match (self, method.method) {
            (Self::Llvmpipe, _) => "llvmpipe",
            (Self::Selvedge, _) => "selvedge",
            (Self::Gpu, Method::Adaptive(_)) => "GPU + CPU",
            (Self::Gpu, _) => "GPU",
        };
        format!("{side} {}", method.name)
    }
}

/// What one contender did on one scene.
pub struct Outcome {
    pub side: Side,
    pub method: NamedMethod,
    /// The median milliseconds of a frame, in each round.
    pub rounds: Vec<f64>,
    /// Milliseconds over all threads, of frames drawn apart from the rounds.
    pub stages: [(&'static str, f64); 7],
    /// None, with no rounds, if it cannot draw the scene.
    pub stats: Option<Stats>,
    /// Against llvmpipe's picture by the same method, or NaN if there is none.
    pub psnr: f64,
}

pub struct Race {
    pub scene: String,
    pub outcomes: Vec<Outcome>,
}

/// One scene, and all that draws it.
pub struct Field<'a> {
    studio: &'a Studio,
    simd: Simd,
    film: Picture,
    /// Each has its own attachments, so that taking turns makes none anew.
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    side: Side,
    method: NamedMethod,
    canvas: Option<Canvas<'a>>,
}

impl<'a> Field<'a> {
    pub fn new(studio: &'a Studio, adapters: &Adapters, methods: &[NamedMethod], simd: Simd) -> Result<Self> {
        let named = |names: &[&str]| names.iter().filter_map(|name| values::method(name).ok()).collect::<Vec<_>>();
        let mut on_gpu = named(&["none", "msaa:4", "msaa:8"]);
        on_gpu.extend(methods.iter().filter(|named| matches!(named.method, Method::Adaptive(_))).cloned());
        let sides = [
            (Side::Llvmpipe, &adapters.llvmpipe, named(&["none", "msaa:4"])),
            (Side::Selvedge, &None, methods.to_vec()),
            (Side::Gpu, &adapters.gpu, on_gpu),
        ];
        let film = new_film(studio.flags.size, studio.flags.background.0.is_none())?;
        let mut entries = Vec::new();
        for (side, gpu, methods) in sides.into_iter().filter(|(side, gpu, _)| gpu.is_some() || *side == Side::Selvedge)
        {
            for method in methods {
                let mut canvas =
                    gpu.clone().map(|gpu| Device(gpu).canvas(&studio.input, &studio.rig, &film)).transpose()?;
                // Selvedge's shadow maps were drawn beforehand, and llvmpipe is given the same. An engine draws its own.
                if let Some(canvas) = canvas.as_mut().filter(|_| side == Side::Gpu) {
                    canvas.redraw_shadows();
                }
                entries.push(Entry { side, method, canvas });
            }
        }
        Ok(Self { studio, simd, film, entries })
    }

    pub fn race(mut self, renderer: &mut Renderer, rounds: u32, frames: u32) -> Result<Race> {
        let mut outcomes = self.warm_up(renderer)?;
        for _ in 0..rounds {
            for (index, outcome) in outcomes.iter_mut().enumerate().filter(|(_, outcome)| outcome.stats.is_some()) {
                let times =
                    (0..=frames).map(|_| Ok(self.draw(index, renderer, false)?.0)).collect::<Result<Vec<_>>>()?;
                outcome.rounds.push(median(times[1..].to_vec()));
            }
        }
        // Reading the clock between stages takes time, so no counted frame does.
        for (index, outcome) in outcomes.iter_mut().enumerate().filter(|(_, outcome)| outcome.side == Side::Selvedge) {
            let all = (0..frames)
                .map(|_| Ok(stage_times(&self.draw(index, renderer, true)?.1)))
                .collect::<Result<Vec<_>>>()?;
            for (stage, (_, milliseconds)) in outcome.stages.iter_mut().enumerate() {
                *milliseconds = median(all.iter().map(|stages| stages[stage].1).collect());
            }
        }
        let input = &self.studio.flags.input;
        Ok(Race { scene: input.file_stem().unwrap_or_default().to_string_lossy().replace("demo:", ""), outcomes })
    }

    /// Draws each picture once and compares it. Not every GPU has 8x MSAA, so that refusal is not worth a word.
    fn warm_up(&mut self, renderer: &mut Renderer) -> Result<Vec<Outcome>> {
        let mut outcomes = Vec::new();
        let mut references = Vec::new();
        for index in 0..self.entries.len() {
            let drawn = self.draw(index, renderer, false);
            let Entry { side, method, canvas } = &mut self.entries[index];
            let mut stats = None;
            let mut psnr = f64::NAN;
            match drawn {
                Err(error) if is_refusal(&error) && method.method == Method::Msaa(8) => {}
                Err(error) if is_refusal(&error) => warn(&format!("{} is left out: {error}", side.name(method))),
                drawn => {
                    stats = Some(drawn?.1);
                    canvas.as_mut().map_or(Ok(()), |canvas| canvas.read(&mut self.film))?;
                    let reference = references.iter().find(|(other, _)| *other == method.method);
                    psnr = reference.map_or(psnr, |(_, reference)| linear_psnr(&self.film, reference));
                    references.extend((*side == Side::Llvmpipe).then(|| (method.method, self.film.clone())));
                }
            }
            let stages = stage_times(&Stats::default());
            outcomes.push(Outcome { side: *side, method: method.clone(), rounds: Vec::new(), stages, stats, psnr });
        }
        Ok(outcomes)
    }

    fn draw(&mut self, index: usize, renderer: &mut Renderer, by_stage: bool) -> Result<(f64, Stats)> {
        let Entry { method, canvas, .. } = &mut self.entries[index];
        timed(self.studio, method.method, self.simd, by_stage, |frame, draws| match canvas {
            Some(canvas) => canvas.draw(frame, draws, None, renderer),
            None => Ok(renderer.render(frame, draws, self.film.target())?),
        })
    }
}

/// In linear light, which serves both kinds of film.
fn linear_psnr(film: &Picture, reference: &Picture) -> f64 {
    let pixels = film.size()[0] as usize * film.size()[1] as usize;
    let error = |index| (0..3).map(move |c| f64::from(film.get(index)[c] - reference.get(index)[c]).powi(2));
    10.0 * (3.0 * pixels as f64 / (0..pixels).flat_map(error).sum::<f64>()).log10()
}
