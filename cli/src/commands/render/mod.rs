//! `selvedge render`.

mod batch;
mod blank;
mod depth;
mod easel;
mod flags;
mod job;
mod overlay;
mod report;

use anyhow::Result;
use selvedge_scene::internal::check_destination;

use self::easel::Easel;
pub use self::flags::RenderFlags;
use self::job::Job;
use crate::console::print;
use crate::gpu::Device;

pub(super) fn run(flags: &RenderFlags) -> Result<()> {
    flags.check()?;
    let device = flags.gpu.then(|| Device::open(flags.staging)).transpose()?;
    if batch::is_batch(flags) {
        return batch::run(flags, device.as_ref());
    }
    let mut easel = Easel::new(flags, check_destination(&flags.output)?)?;
    let job = Job { flags, device: device.as_ref(), input: &flags.scene.input, output: &flags.output, batch: None };
    let outcome = job.run(&mut easel)?;
    print(&if flags.json { outcome.json.to_string() } else { outcome.summary })
}
