//! The flags of `selvedge render`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use selvedge::Method;
use selvedge_scene::internal::{PictureFormat, check_destination};

use super::overlay::Overlay;
use crate::flags::values::{self, NamedMethod};
use crate::flags::{MachineFlags, SceneFlags};

#[derive(Args)]
pub struct RenderFlags {
    /// The picture to write: .png, .jpg or .exr. For several inputs, the folder for their pictures
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[arg(long, value_name = "METHOD", default_value = "adaptive:16", value_parser = values::method, help = values::METHODS)]
    pub aa: NamedMethod,
    /// Refine this one-sample image instead of drawing one
    #[arg(long, value_name = "IMAGE", conflicts_with = "turntable")]
    pub base: Option<PathBuf>,
    /// With --base, also write the refined pixels as lines of x,y and linear r,g,b,a
    #[arg(long, value_name = "FILE", requires = "base")]
    pub sparse: Option<PathBuf>,
    #[command(flatten)]
    pub depths: DepthFlags,
    /// Draw on the GPU: none, msaa:N as far as it can, or adaptive:N, which the CPU refines meanwhile
    #[arg(long, conflicts_with = "base")]
    pub gpu: bool,
    /// With --gpu, send refined pixels through a staging buffer even where memory is shared
    #[arg(long, requires = "gpu")]
    pub staging: bool,
    /// Draw the importance map, or the fragments in each pixel, over the picture
    #[arg(long)]
    pub overlay: Option<Overlay>,
    /// Go round the model, and write this many pictures, numbered from FILE-0000
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub turntable: Option<u32>,
    /// Draw one frame uncounted, then this many, and report their median time
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub frames: Option<u32>,
    /// Print one JSON object and nothing else
    #[arg(long)]
    pub json: bool,
    /// With --aa scanline, divide for perspective only once in this many pixels
    #[arg(long, value_name = "PIXELS", default_value = "1", value_parser = values::perspective_step)]
    pub perspective_step: u32,
    /// With --aa scanline, filter and light sRGB colours in integers, where --shade is unlit or vertex
    #[arg(long)]
    pub encoded_colors: bool,
    /// Draw in dithered RGB565, as for a small display
    #[arg(long, conflicts_with_all = ["base", "gpu", "overlay"])]
    pub rgb565: bool,
    #[command(flatten)]
    pub scene: SceneFlags,
    /// More models, each drawn to a picture of its own in the folder that -o names
    #[arg(value_name = "INPUT")]
    pub more_inputs: Vec<PathBuf>,
    #[command(flatten)]
    pub machine: MachineFlags,
}

impl RenderFlags {
    /// Refuses those that do not go together.
    pub(super) fn check(&self) -> Result<()> {
        let is_adaptive = matches!(self.aa.method, Method::Adaptive(_));
        let refines =
            self.base.is_some() || self.scene.refinement.any_is_given() || self.overlay == Some(Overlay::Importance);
        ensure!(is_adaptive || !refines, "--base, the importance map and the refinement flags need --aa adaptive:N");
        ensure!(!self.gpu || self.overlay != Some(Overlay::Fragments), "the GPU does not count fragments");
        let is_still = self.turntable.is_none() && self.base.is_none();
        ensure!(
            is_still || !self.scene.has_time_range(),
            "a range for --time goes with neither --turntable nor --base"
        );
        ensure!(self.more_inputs.is_empty() || self.base.is_none(), "--base is the image of one model, not of several");
        self.depths.check(self)
    }

    /// How many pictures each model gets, if they are numbered.
    pub(super) fn numbered_pictures(&self) -> Option<u32> {
        self.turntable.or(self.scene.has_time_range().then(|| self.scene.times().len() as u32))
    }
}

#[derive(Args)]
pub struct DepthFlags {
    /// Also write the depths, from 1 at the near plane to 0 at the far one
    #[arg(long, value_name = "FILE.exr", conflicts_with_all = ["gpu", "rgb565", "turntable"])]
    pub depth: Option<PathBuf>,
    /// With --base, the depths that go with it, as --depth writes them
    #[arg(long, value_name = "FILE.exr", requires = "base", conflicts_with = "depth")]
    pub base_depth: Option<PathBuf>,
}

impl DepthFlags {
    fn check(&self, flags: &RenderFlags) -> Result<()> {
        let Some(path) = &self.depth else { return Ok(()) };
        let is_one = flags.more_inputs.is_empty() && flags.numbered_pictures().is_none();
        ensure!(is_one, "--depth is the depths of one picture, not of several");
        ensure!(!matches!(flags.aa.method, Method::Scanline(_)), "--aa scanline keeps no depths for --depth");
        ensure!(matches!(PictureFormat::of(path), Ok(PictureFormat::Exr)), "the name for --depth must end in .exr");
        ensure!(*path != flags.output, "--depth and --output name the same file");
        check_destination(path)?;
        Ok(())
    }
}
