//! The lights that a file holds.

use glam::DVec3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FileLight {
    pub kind: LightKind,
    /// In the world. A directional light has no use for it.
    pub position: DVec3,
    /// Linear red, green and blue: lux for a directional light, and otherwise candela.
    pub intensity: DVec3,
    /// Where it has faded to nothing.
    pub range: Option<f64>,
}

/// A `direction` is the way that the light travels, and of unit length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LightKind {
    Directional {
        direction: DVec3,
    },
    Point,
    /// It fades between `inner` and `outer` radians from its axis.
    Spot {
        direction: DVec3,
        inner: f64,
        outer: f64,
    },
}

impl FileLight {
    /// The lux of its brightest channel on a surface at `point` that faces it, were it to shine all round.
    pub fn illuminance(&self, point: DVec3) -> f64 {
        if matches!(self.kind, LightKind::Directional { .. }) {
            return self.intensity.max_element();
        }
        let squared = self.position.distance_squared(point).max(f64::MIN_POSITIVE);
        let window = self.range.map_or(1.0, |range| (1.0 - (squared / (range * range)).powi(2)).max(0.0));
        self.intensity.max_element() * window / squared
    }
}
