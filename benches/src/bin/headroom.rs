//! What is left to gain on a scene: the floor that its work sets, and how well it shares out among threads.

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use anyhow::Result;
use clap::Parser;
use selvedge::scene::Picture;
use selvedge::{Draw, IDENTITY, Jobs, Lighting, Mesh, Method, Renderer, Simd, Stream};
use selvedge_cli::commands::timing::{median, timed};
use selvedge_cli::film::new_film;
use selvedge_cli::flags::SceneFlags;
use selvedge_cli::flags::values::{self, NamedMethod};
use selvedge_cli::studio::Studio;

const THREADS: usize = 2;

/// Prints a scene's floor, and each method's gain from a second thread and its serial share.
#[derive(Parser)]
struct Arguments {
    #[arg(long, value_name = "METHODS", default_value = "none,msaa:16,adaptive:16,fine")]
    #[arg(value_delimiter = ',', value_parser = values::method)]
    aa: Vec<NamedMethod>,
    /// Each figure is the median of this many turns
    #[arg(long, default_value = "9", value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    #[command(flatten)]
    scene: SceneFlags,
}

/// Runs jobs one after another, and adds up the nanoseconds that they take.
#[derive(Default)]
struct Stopwatch(AtomicU64);

impl Jobs for Stopwatch {
    fn workers(&self) -> usize {
        THREADS
    }

    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        let start = Instant::now();
        (0..count).for_each(job);
        self.0.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
    }
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let [mut one, mut two] = [1, THREADS].map(Renderer::with_threads);
    let studio = Studio::open(&arguments.scene, &mut two)?;
    let mut film = new_film(arguments.scene.size, false)?;
    let medians = |turn: &mut dyn FnMut() -> Result<[f64; 2]>| -> Result<[f64; 2]> {
        turn()?;
        let turns = (0..arguments.rounds).map(|_| turn()).collect::<Result<Vec<[f64; 2]>>>()?;
        Ok([0, 1].map(|figure| median(turns.iter().map(|turn| turn[figure]).collect())))
    };

    let [reading, filling] = medians(&mut || Ok([read_vertices(&studio), fill(&studio, &mut two, &mut film)?]))?;
    println!("floor {:.1} ms: reading the vertices {reading:.1}, lighting every pixel {filling:.1}", reading + filling);
    for NamedMethod { method, name } in &arguments.aa {
        let [gain, serial] = medians(&mut || {
            let mut time = |renderer: &mut Renderer, jobs: Option<&dyn Jobs>| {
                let outcome = timed(&studio, *method, Simd::Auto, false, |frame, draws| {
                    let mut frame = *frame;
                    frame.jobs = jobs;
                    Ok(renderer.render(&frame, draws, film.target())?)
                });
                outcome.map(|(milliseconds, _)| milliseconds)
            };
            let stopwatch = Stopwatch::default();
            let gain = time(&mut one, None)? / time(&mut two, None)?;
            let in_turn = time(&mut two, Some(&stopwatch))?;
            Ok([gain, 1.0 - stopwatch.0.into_inner() as f64 / 1e6 / in_turn])
        })?;
        println!("{name:12} two threads {gain:.2} times one, serial {:.2}%", 100.0 * serial);
    }
    Ok(())
}

/// Milliseconds for one thread to read every position and index once, over the number of threads.
fn read_vertices(studio: &Studio) -> f64 {
    let start = Instant::now();
    for mesh in &studio.scene().model().meshes {
        let words = mesh.positions.as_flattened().iter().map(|value| value.to_bits());
        black_box(words.fold(0, u32::wrapping_add) ^ mesh.indices.iter().copied().fold(0, u32::wrapping_add));
    }
    start.elapsed().as_secs_f64() * 1e3 / THREADS as f64
}

/// Milliseconds for a frame of one lit triangle that covers the picture.
fn fill(studio: &Studio, renderer: &mut Renderer, film: &mut Picture) -> Result<f64> {
    let mut draw = Draw::new(Mesh::new(&[[-1.0, -1.0, 0.5], [3.0, -1.0, 0.5], [-1.0, 3.0, 0.5]]));
    draw.mesh.normals = Some(Stream::floats(&[[0.0, 0.0, 1.0]; 3]));
    draw.lighting = Lighting::Phong;
    draw.view_projection = Some(&IDENTITY);
    let outcome = timed(studio, Method::None, Simd::Auto, false, |frame, _| {
        Ok(renderer.render(frame, &[draw], film.target())?)
    });
    outcome.map(|(milliseconds, _)| milliseconds)
}
