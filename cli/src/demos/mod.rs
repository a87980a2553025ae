//! Scenes that are computed, not read. Each has one camera, made for a picture of 16:10.

mod foliage;
mod hair;
mod hall;
mod knot;
mod lamp;
mod rigging;
mod shape;
mod stage;
mod vector_shapes;

use anyhow::{Result, bail};

use selvedge_scene::internal::printable;

pub use self::lamp::Lamp;
pub use self::vector_shapes::Shapes;
use selvedge_scene::internal::model::Model;

/// Those that are made of meshes.
pub const NAMES: [&str; 6] = ["rigging", "hair", "knot", "hall", "foliage", "lanterns"];

/// The lights of a demo that has its own.
pub fn lamps(name: &str) -> Vec<Lamp> {
    if name == "lanterns" { hall::lanterns() } else { Vec::new() }
}

/// `name` is one of [`NAMES`].
pub fn open(name: &str) -> Result<Model> {
    Ok(match name {
        "rigging" => rigging::scene(),
        "hair" => hair::scene(),
        "knot" => knot::scene(),
        "hall" => hall::scene(),
        "foliage" => foliage::scene(),
        "lanterns" => hall::with_lanterns(),
        _ => bail!("there is no demo \"{}\": choose from {}, curves, terrain", printable(name), NAMES.join(", ")),
    })
}
