//! `selvedge view`.

use anyhow::Result;
use clap::Args;

use super::open::open;
use crate::flags::values::{self, NamedMethod};
use crate::flags::{MachineFlags, SceneFlags};
use crate::gpu::Desktop;

const KEYS: &str = "Drag or use the arrows to orbit, and with Shift to pan. \
                    Scroll or press + and - to come nearer or go back. \
                    1 to 3 draw on the GPU (none, msaa:4, adaptive:16), and 4 to 9 on the CPU alone. \
                    I shows the importance map, M a magnifier at the pointer. R resets the camera, and Q quits.";

#[derive(Args)]
#[command(after_help = KEYS)]
pub struct View {
    /// The method to start with
    #[arg(long, value_name = "METHOD", default_value = "adaptive:16", value_parser = values::method)]
    aa: NamedMethod,
    #[command(flatten)]
    scene: SceneFlags,
    #[command(flatten)]
    machine: MachineFlags,
}

impl View {
    pub fn run(self) -> Result<()> {
        let desktop = Desktop::connect()?;
        let mut renderer = self.machine.renderer();
        let studio = open(&self.scene, &mut renderer)?;
        desktop.show(&studio, self.aa, self.machine.simd, renderer)
    }
}
