//! The figures of docs/aggregates.md: flicker over a slow camera move, and what streaming costs the aggregates.

use anyhow::Result;
use clap::Parser;
use selvedge::{Blend, Method, Renderer};
use selvedge_cli::film::new_film;
use selvedge_cli::flags::SceneFlags;
use selvedge_cli::studio::Studio;
use selvedge_scene::internal::srgb;

/// The reference is `fine` at this many times the size: 4096 samples a pixel.
const ENLARGEMENT: usize = 4;
const METHODS: [(&str, Method); 5] = [
    ("msaa:16", Method::Msaa(16)),
    ("msaa:64", Method::Msaa(64)),
    ("aggregate", Method::Aggregate),
    ("aggregate:4", Method::AggregateLayers(4)),
    ("fine", Method::Fine),
];
const LAYERS: [u32; 4] = [1, 2, 4, 8];

/// Measures the flicker of the 256-sample methods, and compares streamed aggregates with sorted ones.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    scene: SceneFlags,
    /// The frames of the camera move
    #[arg(long, default_value = "8", value_parser = clap::value_parser!(u32).range(2..))]
    steps: u32,
    /// How far the camera orbits between frames
    #[arg(long, value_name = "RADIANS", default_value = "0.0005")]
    step: f64,
}

/// Red, green and blue of each pixel, in sRGB from 0 to 255.
type Levels = Vec<f64>;

struct Bench {
    studio: Studio,
    renderer: Renderer,
    /// The state of the generator that shuffles, once the triangles have been shuffled.
    shuffler: Option<u64>,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let mut renderer = Renderer::new();
    let mut bench = Bench { studio: Studio::open(&arguments.scene, &mut renderer)?, renderer, shuffler: None };
    bench.report_flicker(&arguments)?;
    bench.report_streaming()
}

impl Bench {
    /// Flicker is how much a pixel's error changes from one frame to the next, so true motion does not count.
    fn report_flicker(&mut self, arguments: &Arguments) -> Result<()> {
        let start = self.studio.camera;
        let mut errors = METHODS.map(|_| None::<Levels>);
        let mut sums = METHODS.map(|_| 0.0);
        for step in 0..arguments.steps {
            self.studio.camera = start.orbited(self.studio.up, arguments.step * f64::from(step));
            let reference = self.draw(Method::Fine, ENLARGEMENT)?;
            for (((_, method), previous), sum) in METHODS.iter().zip(&mut errors).zip(&mut sums) {
                let error = self
                    .draw(*method, 1)?
                    .iter()
                    .zip(&reference)
                    .map(|(ours, true_level)| ours - true_level)
                    .collect::<Levels>();
                *sum += previous.as_ref().map_or(0.0, |previous| mean_square(previous, &error));
                *previous = Some(error);
            }
        }
        self.studio.camera = start;
        println!("Flicker, RMS in 8-bit sRGB levels");
        for ((name, _), sum) in METHODS.iter().zip(sums) {
            println!("  {name:12} {:.2}", (sum / f64::from(arguments.steps - 1)).sqrt());
        }
        Ok(())
    }

    fn report_streaming(&mut self) -> Result<()> {
        let sorted = self.draw(Method::Aggregate, 1)?;
        let streamed = LAYERS.map(|layers| self.draw(Method::AggregateLayers(layers), 1));
        let mut state = 1;
        for mesh in &mut self.studio.input.scene.model_mut().meshes {
            let corners = mesh.kind.corners();
            let mut primitives: Vec<&[u32]> = mesh.indices.chunks(corners).collect();
            shuffle(&mut primitives, &mut state);
            mesh.indices = primitives.concat();
        }
        self.shuffler = Some(state);

        println!("PSNR in dB     against aggregate   shuffled against itself");
        println!("  {:12} {:>17} {:25.1}", "aggregate", "", psnr(&self.draw(Method::Aggregate, 1)?, &sorted));
        for (layers, streamed) in LAYERS.into_iter().zip(streamed) {
            let streamed = streamed?;
            let shuffled = self.draw(Method::AggregateLayers(layers), 1)?;
            println!("  aggregate:{layers:<2} {:17.1} {:25.1}", psnr(&streamed, &sorted), psnr(&shuffled, &streamed));
        }
        Ok(())
    }

    /// Draws `scale` times as large, and averages that down in linear light.
    fn draw(&mut self, method: Method, scale: usize) -> Result<Levels> {
        let [width, height] = self.studio.flags.size.map(|side| side as usize);
        let mut film = new_film([width, height].map(|side| (side * scale) as u32), true)?;
        self.studio.with_frame(method, |frame, draws| {
            let mut draws = draws.to_vec();
            if let Some(mut state) = self.shuffler {
                // These were prepared for the old order.
                draws.iter_mut().for_each(|draw| (draw.mesh.bounds, draw.mesh.adjacency) = (None, None));
                let opaque = draws.iter().take_while(|draw| draw.blend == Blend::Opaque).count();
                shuffle(&mut draws[..opaque], &mut state);
            }
            self.renderer.render(&frame, &draws, film.target())
        })?;
        let level = |index: usize| {
            let [x, y] = [index / 3 % width, index / 3 / width];
            let channel = index % 3;
            let parts =
                (0..scale * scale).map(|part| (y * scale + part / scale) * width * scale + x * scale + part % scale);
            let sum: f32 = parts.map(|pixel| film.get(pixel)[channel].min(1.0)).sum();
            f64::from(srgb::linear_to_byte(sum / (scale * scale) as f32))
        };
        Ok((0..3 * width * height).map(level).collect())
    }
}

fn mean_square(a: &Levels, b: &Levels) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len() as f64
}

fn psnr(a: &Levels, b: &Levels) -> f64 {
    10.0 * (255.0 * 255.0 / mean_square(a, b)).log10()
}

/// The same on every run.
fn shuffle<T>(items: &mut [T], state: &mut u64) {
    for last in (1..items.len()).rev() {
        *state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        items.swap(last, (*state >> 33) as usize % (last + 1));
    }
}
