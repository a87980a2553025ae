//! Scenes that are computed, not read. Each has one camera, made for a picture of 16:10.

mod foliage;
mod hair;
mod hall;
mod knot;
mod rigging;
mod shape;
mod stage;

use anyhow::{Result, bail};
use glam::{DVec3, Vec3};

use crate::load::printable;
use crate::scene::Scene;

/// Those that are made of meshes.
pub const NAMES: [&str; 6] = ["rigging", "hair", "knot", "hall", "foliage", "lanterns"];

/// A point light, in the world's units.
pub struct Lamp {
    pub position: DVec3,
    pub range: f64,
    /// Linear.
    pub color: Vec3,
}

impl Lamp {
    /// Bright colours, each far from those just before it.
    pub fn hue(index: u32) -> Vec3 {
        let turn = index as f32 * 0.618_034;
        Vec3::from([0.0, 1.0, 2.0].map(|third| 0.55 + 0.45 * (std::f32::consts::TAU * (turn - third / 3.0)).cos()))
    }
}

/// The lights of a demo that has its own.
pub fn lamps(name: &str) -> Vec<Lamp> {
    if name == "lanterns" { hall::lanterns() } else { Vec::new() }
}

/// `name` is one of [`NAMES`].
pub fn open(name: &str) -> Result<Scene> {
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
