//! Times frames like a game's beside llvmpipe's OpenGL, in alternating runs, and compares the pictures.

mod assets;
mod catalogue;
mod context;
mod opengl;
mod ours;
mod table;
mod workload;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};
use clap::{Parser, ValueEnum, value_parser};
use selvedge::{Format, Frame, Image, Renderer, Simd, Target};

use self::catalogue::Kind;
use self::context::Llvmpipe;
use self::opengl::{Framebuffer, Uploaded};
use self::ours::Loaded;
use self::table::{METHODS, Row, median};

/// Times frames like a game's beside llvmpipe's OpenGL, in alternating runs, and compares the pictures.
#[derive(Parser)]
struct Arguments {
    /// The workloads [default: all]
    workloads: Vec<Kind>,
    /// In pixels
    #[arg(long, default_value = "1280", value_parser = value_parser!(u32).range(16..=8192))]
    width: u32,
    /// In pixels
    #[arg(long, default_value = "800", value_parser = value_parser!(u32).range(16..=8192))]
    height: u32,
    /// For each of the two renderers [default: one for each core]
    #[arg(long, value_parser = value_parser!(u32).range(1..=16))]
    threads: Option<u32>,
    /// Hold Selvedge to vectors of 256 bits, as on a CPU without AVX-512
    #[arg(long)]
    narrow: bool,
    /// The turns that each contender gets
    #[arg(long, default_value = "5", value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// The frames that are counted in each turn, after one that is not
    #[arg(long, default_value = "3", value_parser = value_parser!(u32).range(1..))]
    frames: u32,
    /// Write every contender's picture into this folder
    #[arg(long, value_name = "FOLDER")]
    pictures: Option<PathBuf>,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    // Some versions of llvmpipe use at most 16.
    let cores = std::thread::available_parallelism().map_or(1, usize::from).min(16);
    let threads = arguments.threads.map_or(cores, |threads| threads as usize);
    #[allow(unsafe_code, reason = "no thread has been started yet")]
    let llvmpipe = unsafe { Llvmpipe::open(threads) }
        .context("llvmpipe cannot be opened (Debian: libegl1 and libgl1-mesa-dri)")?;
    let size = [arguments.width, arguments.height];
    let mut race = Race {
        arguments: &arguments,
        framebuffers: [Framebuffer::new(&llvmpipe.gl, size, 0)?, Framebuffer::new(&llvmpipe.gl, size, 4)?],
        gl: &llvmpipe.gl,
        renderer: Renderer::with_threads(threads),
        simd: if arguments.narrow { Simd::Bits256 } else { Simd::Auto },
    };
    let kinds = if arguments.workloads.is_empty() { Kind::value_variants() } else { &arguments.workloads };
    let rows = kinds.iter().map(|&kind| race.run(kind)).collect::<Result<Vec<_>>>()?;
    println!("{}x{}, {threads} threads, {}\n{}", size[0], size[1], race.simd.name(), llvmpipe.name);
    table::print(&rows);
    Ok(())
}

struct Race<'a> {
    arguments: &'a Arguments,
    gl: &'a glow::Context,
    /// Without MSAA, and with it.
    framebuffers: [Framebuffer; 2],
    renderer: Renderer,
    simd: Simd,
}

impl Race<'_> {
    fn run(&mut self, kind: Kind) -> Result<Row> {
        let Arguments { width, height, rounds, frames, .. } = *self.arguments;
        let name = kind.to_possible_value().context("a workload has no name")?.get_name().to_owned();
        eprintln!("timing {name}");
        let workload = kind.build([width, height]);
        let uploaded = Uploaded::new(self.gl, &workload)?;
        let loaded = Loaded::new(&workload)?;
        let mut llvmpipe = [const { Vec::new() }; 2];
        let mut selvedge = [const { Vec::new() }; 3];
        let mut pictures = METHODS.map(|_| vec![0; 4 * (width * height) as usize]);
        for _ in 0..rounds {
            for (times, framebuffer) in llvmpipe.iter_mut().zip(&self.framebuffers) {
                times.push(time(frames, || {
                    uploaded.draw(framebuffer);
                    Ok(())
                })?);
            }
            for (((_, method, _), times), picture) in METHODS.into_iter().zip(&mut selvedge).zip(&mut pictures) {
                let mut frame = Frame::default();
                frame.method = method;
                frame.simd = self.simd;
                times.push(time(frames, || {
                    loaded.draw(
                        &mut self.renderer,
                        frame,
                        Target::new(Image::new_mut(picture, width, height, Format::Rgba8Srgb)),
                    )
                })?);
            }
        }
        let references = [self.framebuffers[0].read(self.gl)?, self.framebuffers[1].read(self.gl)?];
        if let Some(folder) = &self.arguments.pictures {
            let contenders = ["llvmpipe", "llvmpipe-4x"].into_iter().chain(METHODS.map(|(name, ..)| name));
            for (contender, picture) in contenders.zip(references.iter().chain(&pictures)) {
                let path = folder.join(format!("{name}-{}.png", contender.replace(':', "-")));
                save(&path, [width, height], picture)
                    .with_context(|| format!("{} cannot be written", path.display()))?;
            }
        }
        Ok(Row {
            name,
            draws: workload.calls.len(),
            triangles: workload.calls.iter().map(|call| workload.geometries[call.geometry].indices.len() / 3).sum(),
            llvmpipe,
            selvedge,
            agreement: [0, 1, 2].map(|method| psnr(&pictures[method], &references[usize::from(METHODS[method].2)])),
        })
    }
}

/// The median milliseconds of `frames` frames, after one that warms the caches and compiles llvmpipe's shaders.
fn time(frames: u32, mut draw: impl FnMut() -> Result<()>) -> Result<f64> {
    draw()?;
    let times = (0..frames).map(|_| {
        let start = Instant::now();
        draw().map(|()| start.elapsed().as_secs_f64() * 1e3)
    });
    Ok(median(times.collect::<Result<_>>()?))
}

/// Over the sRGB bytes of red, green and blue.
fn psnr(picture: &[u8], reference: &[u8]) -> f64 {
    let colors = picture.iter().zip(reference).enumerate().filter(|(index, _)| index % 4 != 3);
    let squares: f64 = colors.map(|(_, (one, other))| f64::from(one.abs_diff(*other)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * 0.75 * picture.len() as f64 / squares).log10()
}

fn save(path: &Path, [width, height]: [u32; 2], picture: &[u8]) -> Result<()> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    let mut encoder = png::Encoder::new(std::fs::File::create(path)?, width, height);
    encoder.set_color(png::ColorType::Rgba);
    Ok(encoder.write_header()?.write_image_data(picture)?)
}
