//! How the surfaces method compresses.

use super::error::{Error, ErrorKind};

/// How [`Method::Surfaces`](crate::Method::Surfaces) compresses.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfaceOptions {
    /// 2, 3 or 4. 3 by default.
    pub per_pixel: u32,
    /// In radians from 0 to π: fragments whose normals are further apart never merge. π/4 by default.
    pub merge_angle: f32,
}

impl Default for SurfaceOptions {
    fn default() -> Self {
        Self { per_pixel: 3, merge_angle: core::f32::consts::FRAC_PI_4 }
    }
}

impl SurfaceOptions {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let angle_is_valid = (0.0..=core::f32::consts::PI).contains(&self.merge_angle);
        ErrorKind::InvalidNumber.unless((2..=4).contains(&self.per_pixel) && angle_is_valid)
    }
}
