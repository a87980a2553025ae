//! Point lights.

use glam::{DVec3, Vec3};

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
