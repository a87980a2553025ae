//! Opening a model, as every subcommand does.

use anyhow::Result;
use selvedge::Renderer;

use crate::console::{progress, warn};
use crate::flags::SceneFlags;
use crate::studio::Studio;

pub(super) fn open(flags: &SceneFlags, renderer: &mut Renderer) -> Result<Studio> {
    let loading = progress(1, "loading");
    let studio = Studio::open(flags, renderer)?;
    drop(loading);
    studio.scene().warnings().iter().for_each(|warning| warn(&format!("warning: {warning}")));
    Ok(studio)
}
