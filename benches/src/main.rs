//! Times Selvedge beside llvmpipe on the same scenes, camera and shader, in alternating runs.

mod contenders;
mod material;
mod recording;
mod tables;

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use anyhow::{Context, Result};
use clap::Parser;
use selvedge::gpu::Gpu;
use selvedge_cli::console::warn;
use selvedge_cli::demos;
use selvedge_cli::flags::values::{self, NamedMethod};
use selvedge_cli::flags::{MachineFlags, SceneFlags};
use selvedge_cli::studio::Studio;

use self::contenders::{Adapters, Field};

/// How many threads llvmpipe draws with. It reads this once, when it is loaded.
const LLVMPIPE_THREADS: &str = "LP_NUM_THREADS";

/// Times Selvedge beside llvmpipe on the same scenes, camera and shader, in alternating runs.
#[derive(Parser)]
struct Arguments {
    /// Model files, or demo:NAME [default: all the demos]
    models: Vec<OsString>,
    /// The methods, with commas between
    #[arg(long, value_name = "METHODS", default_value = "none,msaa:16,adaptive:16")]
    #[arg(value_delimiter = ',', value_parser = values::method)]
    aa: Vec<NamedMethod>,
    /// Also time the GPU: at one sample, with its own MSAA, and refined by the CPU
    #[arg(long)]
    gpu: bool,
    /// Instead, time how long the GPU front end takes to record very many instances and draws
    #[arg(long, conflicts_with_all = ["models", "gpu", "aa", "scene_flags"])]
    recording: bool,
    /// Instead, time the metallic-roughness material beside its twin on llvmpipe, on generated scenes of this size
    #[arg(long, value_name = "WxH", num_args = 0..=1, default_missing_value = "1280x800", value_parser = values::size)]
    #[arg(conflicts_with_all = ["models", "gpu", "aa", "recording", "scene_flags"])]
    material: Option<[u32; 2]>,
    /// The turns that each contender gets
    #[arg(long, default_value = "5", value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The frames that are counted in each turn, after one that is not
    #[arg(long, default_value = "3", value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// After --, flags of `selvedge render` for every model, such as --size, --eye or --shade
    #[arg(last = true)]
    scene_flags: Vec<OsString>,
    #[command(flatten)]
    machine: MachineFlags,
}

#[derive(Parser)]
#[command(no_binary_name = true, name = "selvedge-bench --")]
struct SceneArguments {
    #[command(flatten)]
    flags: SceneFlags,
}

fn main() -> ExitCode {
    run(&Arguments::parse()).unwrap_or_else(|error| {
        warn(&format!("{error:#}"));
        ExitCode::FAILURE
    })
}

fn run(arguments: &Arguments) -> Result<ExitCode> {
    if arguments.recording {
        let gpu = Gpu::open()?;
        let table = recording::table(&gpu, arguments.rounds.saturating_mul(arguments.frames))?;
        print!("{}\n\n{table}", gpu.device().adapter_info().name);
        return Ok(ExitCode::SUCCESS);
    }
    let mut renderer = arguments.machine.renderer();
    let threads = renderer.threads().to_string();
    if std::env::var(LLVMPIPE_THREADS).ok().as_ref() != Some(&threads) {
        let mut again = Command::new(std::env::current_exe()?);
        let status = again.args(std::env::args_os().skip(1)).env(LLVMPIPE_THREADS, threads).status()?;
        return Ok(ExitCode::from(status.code().map_or(1, |code| code as u8)));
    }

    let adapters = Adapters::find(arguments.gpu)?;
    let simd = arguments.machine.simd;
    let heading =
        |[width, height]: [u32; 2]| format!("{width}x{height}, {threads} threads, {}{}", simd.name(), adapters.names());
    if let Some(size) = arguments.material {
        let llvmpipe = adapters.llvmpipe.as_ref().context("--material needs lavapipe")?;
        let Arguments { rounds, frames, .. } = *arguments;
        let tables = material::Contest { llvmpipe, renderer: &mut renderer, simd, size, rounds, frames }.tables()?;
        println!("{}\n{tables}", heading(size));
        return Ok(ExitCode::SUCCESS);
    }

    let demos = demos::NAMES.map(|name| OsString::from(format!("demo:{name}")));
    let models = if arguments.models.is_empty() { &demos[..] } else { &arguments.models };
    let parse = |model| SceneArguments::parse_from([model].into_iter().chain(&arguments.scene_flags)).flags;
    let scenes: Vec<SceneFlags> = models.iter().map(parse).collect();

    let mut results = Vec::new();
    for flags in &scenes {
        eprintln!("timing {}", flags.input.display());
        let studio = Studio::open(flags, &mut renderer)?;
        let field = Field::new(&studio, &adapters, &arguments.aa, simd)?;
        results.push(field.race(&mut renderer, arguments.rounds, arguments.frames)?);
    }
    println!("{}", heading(scenes[0].size));
    println!("{}", tables::all(&results));
    Ok(ExitCode::SUCCESS)
}
