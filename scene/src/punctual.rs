//! A file's own lights, as the renderer takes them.

use std::f64::consts::PI;

use glam::DVec3;
use selvedge_core::{Cone, Light};

use crate::bounds::Bounds;
use crate::groups::Stage;
use crate::model::{FileLight, LightKind};

/// In lux: what shows a matte surface in its own colour.
const FULL_LIGHT: f64 = PI;
/// Lights that give more were set in real units, for a camera that would adapt. They would leave nothing but white.
const BLINDING_LIGHT: f64 = 10.0 * FULL_LIGHT;
/// The share of the studio's light that stays beside other lights of full strength.
pub(crate) const STUDIO_FILL: f64 = 0.35;

/// How brightly lights shine on a model: the median of their summed lux at 27 points spread through its box.
#[derive(Clone, Copy)]
pub(crate) struct Illuminance(f64);

impl Illuminance {
    pub fn new(lights: &[FileLight], bounds: Bounds) -> Self {
        let mut sums: [f64; 27] = std::array::from_fn(|index| {
            let cell = DVec3::from([index % 3, index / 3 % 3, index / 9].map(|along| along as f64));
            let point = bounds.min + bounds.size() * (cell + 0.5) / 3.0;
            lights.iter().map(|light| light.illuminance(point)).sum()
        });
        sums.sort_by(f64::total_cmp);
        Self(sums[sums.len() / 2])
    }

    /// The factor that brings blinding lights down to full strength, and leaves others alone.
    pub fn dimming(self) -> f64 {
        if self.0 > BLINDING_LIGHT { FULL_LIGHT / self.0 } else { 1.0 }
    }

    /// The studio gives way as they get stronger.
    pub fn studio_share(self) -> f64 {
        1.0 - (1.0 - STUDIO_FILL) * (self.0 / FULL_LIGHT).min(1.0)
    }
}

pub(crate) fn on_stage(source: &FileLight, stage: Stage, dimming: f64) -> Light<'static> {
    // Far from overflow, however many are summed.
    const MOST: f64 = 1e30;
    let mut color = source.intensity * dimming / PI;
    let mut light = if let LightKind::Directional { direction } = source.kind {
        Light::directional((-direction).as_vec3().to_array())
    } else {
        // The inverse square is taken of distances on the stage.
        color = color * stage.scale * stage.scale;
        let range = source.range.map_or(f64::INFINITY, |range| (range * stage.scale).max(1e-15));
        Light::point(stage.place(source.position).map(|along| along.clamp(-1e15, 1e15)), range as f32)
    };
    if let LightKind::Spot { direction, inner, outer } = source.kind {
        light.cone = Some(Cone::new(direction.as_vec3().to_array(), inner as f32, outer as f32));
    }
    light.diffuse = color.min(DVec3::splat(MOST)).as_vec3().to_array();
    light
}
