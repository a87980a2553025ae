//! Scenes that are computed, not read. Each has one camera, made for a picture of 16:10.

mod foliage;
mod hair;
mod hall;
mod knot;
mod rigging;
mod shape;
mod stage;

use anyhow::{Result, bail};

use crate::load::printable;
use crate::scene::Scene;

pub const NAMES: [&str; 5] = ["rigging", "hair", "knot", "hall", "foliage"];

/// `name` is one of [`NAMES`].
pub fn open(name: &str) -> Result<Scene> {
    Ok(match name {
        "rigging" => rigging::scene(),
        "hair" => hair::scene(),
        "knot" => knot::scene(),
        "hall" => hall::scene(),
        "foliage" => foliage::scene(),
        _ => bail!("there is no demo \"{}\": choose from {}", printable(name), NAMES.join(", ")),
    })
}
