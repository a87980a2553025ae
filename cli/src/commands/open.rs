//! Opening a model to look at one pose of it.

use anyhow::{Result, ensure};
use selvedge::Renderer;

use crate::console::{progress, warn};
use crate::flags::SceneFlags;
use crate::studio::Studio;

pub(super) fn open(flags: &SceneFlags, renderer: &mut Renderer) -> Result<Studio> {
    ensure!(!flags.has_time_range(), "only render takes a range for --time");
    let loading = progress(1, "loading");
    let studio = Studio::open(flags, renderer)?;
    drop(loading);
    studio.scene().warnings().iter().for_each(|warning| warn(&format!("warning: {warning}")));
    Ok(studio)
}
