//! How time and memory grow with ten times the work.

use std::time::Instant;

use anyhow::Result;
use clap::Parser;
use selvedge::{Blend, Draw, Format, Frame, IDENTITY, Image, Lighting, Mesh, Method, PreparedMesh, Renderer, Target};
use selvedge_cli::commands::timing::median;
use selvedge_cli::flags::values::{self, NamedMethod};

const METHODS: &str = "none,msaa:16,adaptive:16,surfaces:8,tgaa:4,aggregate,aggregate:4,fine";
const USUAL_SIZE: [u32; 2] = [1280, 800];
const FRAMES: usize = 3;

/// Times each method on five jobs, and on ten times each.
#[derive(Parser)]
struct Arguments {
    #[arg(long, value_name = "METHODS", default_value = METHODS, value_delimiter = ',', value_parser = values::method)]
    aa: Vec<NamedMethod>,
}

/// Gives the usual job for 0, and the larger for 1.
type MakeJob<'a> = &'a dyn Fn(usize) -> Result<Job>;

/// Copies of a rippled sheet of triangles.
struct Job {
    size: [u32; 2],
    positions: Vec<[f32; 3]>,
    indices: Vec<u32>,
    prepared: PreparedMesh,
    /// For each draw: its scale, and where its centre goes.
    places: Vec<(f32, [f32; 3])>,
    blend: Blend,
}

fn main() -> Result<()> {
    let methods = Arguments::parse().aa;
    let whole = || vec![(1.0, [0.0, 0.0, 0.5])];
    let scattered = |count: u32| {
        let place = |n: u32| [0.754_877_7, 0.569_840_3].map(|step| (f64::from(n) * step).fract() as f32 * 2.0 - 1.0);
        (0..count).map(|n| (0.01, [place(n)[0], place(n)[1], 0.9 - 0.8 * n as f32 / count as f32])).collect()
    };
    let stacked = |count: u32| (0..count).map(|n| (0.9, [0.0, 0.0, 0.9 - 0.8 * n as f32 / count as f32])).collect();
    let jobs: [(&str, MakeJob); 5] = [
        ("1 to 10 million triangles", &|step| Job::new(USUAL_SIZE, [707, 2236][step], whole())),
        ("2428x1366 to 7680x4320", &|step| Job::new([[2428, 1366], [7680, 4320]][step], 200, whole())),
        ("10,000 to 100,000 draws", &|step| Job::new(USUAL_SIZE, 2, scattered([10_000, 100_000][step]))),
        ("100 to 1,000 layers on one tile", &|step| Job::new([32, 32], 2, stacked([100, 1000][step]))),
        ("The same, blended", &|step| {
            Ok(Job { blend: Blend::Alpha, ..Job::new([32, 32], 2, stacked([100, 1000][step]))? })
        }),
    ];
    println!("{:14}{:>12}{:>12}{:>8}{:>12}{:>12}", "", "ms", "ms", "growth", "MiB", "MiB");
    for (name, job) in jobs {
        let usual = job(0)?;
        let large = job(1)?;
        println!("{name}");
        for NamedMethod { method, name } in &methods {
            let [ms, mebibytes] = usual.measure(*method)?;
            let [more_ms, more_mebibytes] = large.measure(*method)?;
            println!("  {name:12}{ms:12.1}{more_ms:12.1}{:8.1}{mebibytes:12.1}{more_mebibytes:12.1}", more_ms / ms);
        }
    }
    Ok(())
}

impl Job {
    /// The sheet has `cells` squares a side.
    fn new(size: [u32; 2], cells: u32, places: Vec<(f32, [f32; 3])>) -> Result<Self> {
        let vertex = |n: u32| {
            let [x, y] = [n % (cells + 1), n / (cells + 1)].map(|step| 2.0 * step as f32 / cells as f32 - 1.0);
            [x + 0.05 * y, y - 0.05 * x, 1e-4 * (40.0 * x).sin()]
        };
        let positions: Vec<[f32; 3]> = (0..(cells + 1).pow(2)).map(vertex).collect();
        let square = |n: u32| [0, 1, cells + 2, 0, cells + 2, cells + 1].map(|corner| n + n / cells + corner);
        let indices: Vec<u32> = (0..cells * cells).flat_map(square).collect();
        let prepared = PreparedMesh::new(&mesh(&positions, &indices))?;
        Ok(Self { size, positions, indices, prepared, places, blend: Blend::Opaque })
    }

    /// The median milliseconds of a frame, and the mebibytes of its workspace.
    fn measure(&self, method: Method) -> Result<[f64; 2]> {
        let mut draw = Draw::new(self.prepared.attach(mesh(&self.positions, &self.indices)));
        draw.blend = self.blend;
        draw.depth_write = self.blend == Blend::Opaque;
        draw.color = [0.8, 0.5, 0.2, 0.1];
        draw.lighting = Lighting::Unlit;
        let placed = |&(scale, centre): &(f32, [f32; 3])| {
            draw.transform = IDENTITY;
            draw.transform[0] = scale;
            draw.transform[5] = scale;
            draw.transform[12..15].copy_from_slice(&centre);
            draw
        };
        let draws: Vec<Draw> = self.places.iter().map(placed).collect();
        let mut frame = Frame::default();
        let mut renderer = Renderer::new();
        let [width, height] = self.size;
        frame.method = method;
        let mut pixels = vec![0; 4 * width as usize * height as usize];
        let mut times = Vec::new();
        for _ in 0..=FRAMES {
            let start = Instant::now();
            renderer.render(
                &frame,
                &draws,
                Target::new(Image::new_mut(&mut pixels, width, height, Format::Rgba8Srgb)),
            )?;
            times.push(start.elapsed().as_secs_f64() * 1e3);
        }
        Ok([median(times.split_off(1)), renderer.workspace_bytes() as f64 / 1_048_576.0])
    }
}

fn mesh<'a>(positions: &'a [[f32; 3]], indices: &'a [u32]) -> Mesh<'a> {
    let mut mesh = Mesh::new(positions);
    mesh.indices = indices.into();
    mesh
}
