//! The rows that attributes take in a batch, and which of them a draw needs.

use core::ops::Range;

use crate::description::draw::Draw;
use crate::description::shape::Shape;

pub(super) const POSITION: Range<usize> = 0..3;
pub(super) const NORMAL: Range<usize> = 3..6;
pub(super) const COLOR: Range<usize> = 6..10;
pub(super) const ALPHA: usize = 9;
pub(super) const UV: Range<usize> = 10..12;
pub(super) const EXTRA: Range<usize> = 12..20;
pub(super) const VARYINGS: usize = 20;

/// What a metallic-roughness material keeps in the extras. The last two are room for transformed uvs.
#[cfg(feature = "materials")]
pub(super) const TANGENT: Range<usize> = 12..16;
#[cfg(feature = "materials")]
pub(super) const UV_SETS: [Range<usize>; 2] = [UV, 16..18];
#[cfg(feature = "materials")]
pub(super) const MAPPED_UV: Range<usize> = 18..20;

/// No rows, but bits of [`Needs`]: each fragment's place in the picture with its depth and primitive, and the
/// derivatives of the uvs and extras.
pub(super) const PIXEL: Range<usize> = 20..21;
pub(super) const DERIVATIVES: Range<usize> = 21..22;

/// A bit for each row of attributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Needs(pub u32);

impl Needs {
    pub const ALL: Self = Self::of(0..DERIVATIVES.end);

    pub const fn of(rows: Range<usize>) -> Self {
        Self((1 << rows.end) - (1 << rows.start))
    }

    /// The rows that are the same all over a draw: its own colour, and zeros for the streams that it lacks.
    pub fn constant_in(draw: &Draw) -> Self {
        let mesh = &draw.mesh;
        let has_first_extra = !mesh.extras.is_empty() || matches!(draw.shape, Shape::Curves(_));
        let constant = Self(0)
            .and(COLOR, mesh.colors.is_none() && !draw.lights_vertices())
            .and(UV, mesh.uvs.is_none())
            .and(EXTRA.start..EXTRA.start + 4, !has_first_extra)
            .and(EXTRA.start + 4..EXTRA.end, mesh.extras.len() < 2);
        #[cfg(feature = "materials")]
        let constant = constant
            .without(Self(0).and(TANGENT, draw.has_tangents()).and(UV_SETS[1].clone(), draw.second_uvs().is_some()));
        if draw.attribute_shader.is_some() { Self(0) } else { constant }
    }

    /// One of a material's sets of uvs, with its derivatives.
    #[cfg(feature = "materials")]
    pub fn of_set(set: u32) -> Self {
        Self::of(UV_SETS[set as usize].clone()).and(DERIVATIVES, true)
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline(always)]
    pub fn only(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn and(self, rows: Range<usize>, condition: bool) -> Self {
        if condition { Self(self.0 | Self::of(rows).0) } else { self }
    }

    #[inline(always)]
    pub fn any(self, rows: Range<usize>) -> bool {
        self.0 & Self::of(rows).0 != 0
    }
}
