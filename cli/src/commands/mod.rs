//! The subcommands.

mod compare;
mod overlay;
mod render;
mod report;
mod sheet;
pub mod timing;
mod view;

use std::io::{ErrorKind, Write};

use anyhow::Result;
use clap::Subcommand;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use selvedge::Renderer;

use crate::flags::SceneFlags;
use crate::load::printable;
use crate::studio::Studio;

#[derive(Subcommand)]
pub enum Command {
    /// Draw a model to a picture
    Render(render::Render),
    /// Draw a model with several methods, and write a sheet of enlarged crops with the time and PSNR of each
    Compare(compare::Compare),
    /// Show a model in a window, drawn by the GPU and refined by the CPU
    View(view::View),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Render(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::View(command) => command.run(),
        }
    }
}

/// One line on standard error, whatever the text holds.
pub fn warn(text: &str) {
    _ = writeln!(std::io::stderr(), "selvedge: {}", printable(text));
}

/// A reader that has gone, as `head` does, is no failure.
fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Shows only on a terminal, and goes when it is dropped.
fn progress(steps: usize, doing: &'static str) -> ProgressBar {
    let template = if steps > 1 { "{msg} {wide_bar} {pos}/{len}, {eta} left" } else { "{spinner} {msg} {elapsed}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar =
        ProgressBar::new(steps as u64).with_style(style).with_message(doing).with_finish(ProgressFinish::AndClear);
    if steps <= 1 && !bar.is_hidden() {
        bar.enable_steady_tick(std::time::Duration::from_millis(200));
    }
    bar
}

fn open(flags: &SceneFlags, renderer: &mut Renderer) -> Result<Studio> {
    let loading = progress(1, "loading");
    let studio = Studio::open(flags, renderer)?;
    drop(loading);
    studio.model.scene.warnings.iter().for_each(|warning| warn(&format!("warning: {warning}")));
    Ok(studio)
}
