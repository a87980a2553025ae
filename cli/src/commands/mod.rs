//! The subcommands.

mod bake;
mod compare;
mod open;
mod render;
mod sheet;
pub mod timing;
mod view;

use anyhow::Result;
use clap::Subcommand;

#[derive(Subcommand)]
pub enum Command {
    /// Draw a model to a picture, or several to a folder of them
    Render(render::RenderFlags),
    /// Draw a model with several methods, and write a sheet of enlarged crops with the time and PSNR of each
    Compare(compare::Compare),
    /// Show a model in a window, drawn by the GPU and refined by the CPU
    View(view::View),
    /// Write a model as C or Rust source for a firmware: small vertices, adjacency, bounds and textures
    Bake(bake::Bake),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Render(flags) => render::run(&flags),
            Self::Compare(command) => command.run(),
            Self::View(command) => command.run(),
            Self::Bake(command) => command.run(),
        }
    }
}
