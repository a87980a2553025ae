//! `selvedge render`.

use std::f64::consts::TAU;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;
use selvedge::{Draw, Format, Frame, Image, Method, RefinedPixel, Renderer, Stats, Target};

use super::open::open;
use super::overlay::Overlay;
use super::report::Report;
use super::timing::{median, timed};
use crate::console::{print, progress};
use crate::film::{self, new_film, pixel_count, read_matching, zeroed};
use crate::flags::values::{self, NamedMethod};
use crate::flags::{MachineFlags, SceneFlags};
use crate::gpu::{Canvas, Device};
use crate::studio::Studio;
use selvedge::scene::Picture;
use selvedge_scene::internal::{PictureFormat, check_destination, write_whole};

#[derive(Args)]
pub struct Render {
    /// The picture to write: .png, .jpg or .exr
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[arg(long, value_name = "METHOD", default_value = "adaptive:16", value_parser = values::method, help = values::METHODS)]
    aa: NamedMethod,
    /// Refine this one-sample image instead of drawing one
    #[arg(long, value_name = "IMAGE", conflicts_with = "turntable")]
    base: Option<PathBuf>,
    /// With --base, also write the refined pixels as lines of x,y and linear r,g,b,a
    #[arg(long, value_name = "FILE", requires = "base")]
    sparse: Option<PathBuf>,
    /// Draw on the GPU: none, msaa:N as far as it can, or adaptive:N, which the CPU refines meanwhile
    #[arg(long, conflicts_with = "base")]
    gpu: bool,
    /// With --gpu, send refined pixels through a staging buffer even where memory is shared
    #[arg(long, requires = "gpu")]
    staging: bool,
    /// Draw the importance map, or the fragments in each pixel, over the picture
    #[arg(long)]
    overlay: Option<Overlay>,
    /// Go round the model, and write this many pictures, numbered from FILE-0000
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    turntable: Option<u32>,
    /// Draw one frame uncounted, then this many, and report their median time
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    frames: Option<u32>,
    /// Print one JSON object and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    machine: MachineFlags,
}

/// What frames are drawn with and into.
struct Easel {
    renderer: Renderer,
    film: Picture,
    base: Option<Picture>,
    /// With `--sparse`, room for every pixel.
    list: Vec<RefinedPixel>,
    /// With `--overlay`, a byte for every pixel.
    overlay: Vec<u8>,
}

impl Render {
    pub fn run(self) -> Result<()> {
        let is_adaptive = matches!(self.aa.method, Method::Adaptive(_));
        let refines =
            self.base.is_some() || self.scene.refinement.any_is_given() || self.overlay == Some(Overlay::Importance);
        ensure!(is_adaptive || !refines, "--base, the importance map and the refinement flags need --aa adaptive:N");
        ensure!(!self.gpu || self.overlay != Some(Overlay::Fragments), "the GPU does not count fragments");
        let device = self.gpu.then(|| Device::open(self.staging)).transpose()?;
        let mut easel = self.easel()?;
        let mut studio = open(&self.scene, &mut easel.renderer)?;
        if self.turntable.is_some() {
            studio.frame_for_turning()?;
        }
        let mut canvas = device.map(|device| device.canvas(&studio.input.scene, &easel.film)).transpose()?;

        let pictures = self.turntable.unwrap_or(1);
        let first_view = studio.camera;
        let bar = progress(pictures as usize * self.frames.map_or(1, |frames| frames as usize + 1), "drawing");
        let mut times = Vec::new();
        let mut stats = Stats::default();
        for picture in 0..pictures {
            if picture > 0 {
                studio.camera = first_view.orbited(studio.up, TAU * f64::from(picture) / f64::from(pictures));
            }
            let counted = self.frames.map_or(0..=0, |frames| 1..=frames);
            for frame in 0..=*counted.end() {
                // Reading the clock between stages takes time, so only the last frame does.
                let milliseconds;
                (milliseconds, stats) = self.draw(&studio, &mut easel, canvas.as_mut(), frame == *counted.end())?;
                times.extend(counted.contains(&frame).then_some(milliseconds));
                bar.inc(1);
            }
            canvas.as_mut().map_or(Ok(()), |canvas| canvas.read(&mut easel.film))?;
            self.save(&mut easel, &stats, picture)?;
        }
        drop(bar);

        let report = Report {
            method: &self.aa,
            size: self.scene.size,
            simd: self.machine.simd,
            renderer: &easel.renderer,
            frame_ms: median(times),
            stats,
            canvas: canvas.as_ref(),
        };
        print(&if self.json { report.json() } else { report.summary() })
    }

    fn easel(&self) -> Result<Easel> {
        let size = self.scene.size;
        let format = check_destination(&self.output)?;
        let film = new_film(size, format == PictureFormat::Exr || self.scene.background.0.is_none())?;
        let base = self.base.as_deref().map(|path| read_matching(path, size)).transpose()?.map(|image| {
            let mut base = film.clone();
            film::fill(&mut base, &image.rgba);
            base
        });
        let pixels_if = |wanted: bool| if wanted { pixel_count(size) } else { 0 };
        let list = zeroed(pixels_if(self.sparse.is_some()))?;
        let overlay = zeroed(pixels_if(self.overlay.is_some()))?;
        Ok(Easel { renderer: self.machine.renderer(), film, base, list, overlay })
    }

    fn draw(
        &self,
        studio: &Studio,
        easel: &mut Easel,
        canvas: Option<&mut Canvas>,
        by_stage: bool,
    ) -> Result<(f64, Stats)> {
        if let Some(base) = &easel.base {
            easel.film.image_mut().bytes.copy_from_slice(base.image().bytes);
        }
        timed(studio, self.aa.method, self.machine.simd, by_stage, |frame, draws| match canvas {
            Some(canvas) => {
                let importance = self.overlay.map(|_| &mut easel.overlay[..]);
                canvas.draw(frame, draws, importance, &mut easel.renderer)
            }
            None => self.render(frame, draws, easel),
        })
    }

    fn render(&self, frame: &Frame, draws: &[Draw], easel: &mut Easel) -> Result<Stats> {
        let mut target = match &easel.base {
            Some(base) if self.sparse.is_some() => Target::refine_base_to_list(base.image(), &mut easel.list),
            Some(_) => Target::refine(easel.film.image_mut()),
            None => easel.film.target(),
        };
        let plane = Some(Image::new_mut(&mut easel.overlay, self.scene.size[0], self.scene.size[1], Format::Grey8));
        match self.overlay {
            Some(Overlay::Importance) => target.importance = plane,
            Some(Overlay::Fragments) => target.fragment_counts = plane,
            None => {}
        }
        Ok(easel.renderer.render(frame, draws, target)?)
    }

    fn save(&self, easel: &mut Easel, stats: &Stats, picture: u32) -> Result<()> {
        if let Some(path) = &self.sparse {
            let pixels = &easel.list[..stats.refined_pixels as usize];
            film::scatter(&mut easel.film, pixels);
            write_whole(path, |file| {
                pixels.iter().try_for_each(|&RefinedPixel { x, y, color: [r, g, b, a] }| {
                    writeln!(file, "{x},{y},{r},{g},{b},{a}")
                })?;
                Ok(())
            })?;
        }
        if let Some(overlay) = self.overlay {
            overlay.draw(&easel.overlay, &mut easel.film);
        }
        Ok(easel.film.save(if self.turntable.is_some() {
            numbered(&self.output, picture)
        } else {
            self.output.clone()
        })?)
    }
}

fn numbered(path: &Path, number: u32) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number:04}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}
