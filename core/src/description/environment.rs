//! Light from all around, and the layout in which it is stored.

use super::error::{Error, ErrorKind};
use super::material::are_amounts;

/// The first bytes: a name, and the layout's version as a little-endian `u32`.
pub(crate) const HEADER: [u8; 8] = *b"SLVE\x01\0\0\0";
/// Level `k` is blurred for a roughness of `k / 7`. The last is also the light that a matte surface gathers.
pub(crate) const LEVELS: usize = 8;

/// The points along a level's side.
pub(crate) const fn level_side(level: usize) -> usize {
    if level < 3 { 256 >> level } else { 32 }
}

/// The offset of a level's first point. A point is four bytes of RGB9E5.
pub(crate) const fn level_start(level: usize) -> usize {
    if level == 0 { HEADER.len() } else { level_start(level - 1) + 4 * level_side(level - 1).pow(2) }
}

/// Light from all around, prefiltered for every roughness. It lights [`Material`](crate::Material)s, and is not drawn.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Environment<'a> {
    /// From [`Environment::build`] or [`Environment::build_studio`], at any alignment. They may be stored.
    pub bytes: &'a [u8],
    /// Multiplies its light. 1 by default.
    pub intensity: f32,
    /// The environment's x, y and z axes in world space, of unit length. Its y is up.
    pub axes: [[f32; 3]; 3],
}

impl<'a> Environment<'a> {
    /// The size of [`bytes`](Self::bytes).
    pub const BYTES: usize = level_start(LEVELS);

    /// At its own brightness, and not turned.
    pub const fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, intensity: 1.0, axes: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] }
    }

    /// Checks what a frame would.
    pub fn validate(&self) -> Result<(), Error> {
        ErrorKind::EnvironmentBytes.unless(self.bytes.starts_with(&HEADER))?;
        ErrorKind::EnvironmentBytes.unless_fits(self.bytes.len(), Self::BYTES)?;
        let axes_are_finite = self.axes.as_flattened().iter().all(|entry| entry.is_finite());
        ErrorKind::InvalidNumber.unless(are_amounts(&[self.intensity]) && axes_are_finite)
    }

    /// The side and the points of each level of a valid environment.
    #[doc(hidden)]
    pub fn levels(&self) -> [(usize, &'a [u8]); LEVELS] {
        core::array::from_fn(|level| (level_side(level), &self.bytes[level_start(level)..level_start(level + 1)]))
    }
}
