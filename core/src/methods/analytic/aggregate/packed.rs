//! An aggregate in 32 bytes, as [`AggregateBuffer`](crate::AggregateBuffer) documents them.

use bytemuck::{Pod, Zeroable};

use super::merge::Aggregate;
use crate::coverage::area::WHOLE;
use crate::methods::plane::{Plane, Rank};
use crate::simd::{FastMinMax, each};

const OPAQUE: f32 = (1 << 23) as f32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PackedAggregate {
    mask: u32,
    /// `area | tiny << 22 | back << 23 | thickness << 24`, the last in 255ths of the depth range.
    shape: u32,
    /// Exact, and the other depths are kept relative to it.
    far: f32,
    /// The upper halves of floats: `far - near`, `far - centre`, and the two slopes.
    plane: [u16; 4],
    /// Each a float without its sign and its lowest seven bits, over one byte of alpha.
    color: [u32; 3],
}

impl PackedAggregate {
    pub(super) fn new(aggregate: &Aggregate) -> Self {
        let Aggregate { color, plane: Plane { centre, slope, near, far }, thickness, area, mask, .. } = *aggregate;
        let thickness = (thickness / (far - near) * 255.0 + 0.5).fast_clamp(0.0, 255.0) as u32;
        let alpha = (color[3].fast_clamp(0.0, 1.0) * OPAQUE) as u32;
        Self {
            mask,
            shape: area as u32 | u32::from(aggregate.tiny) << 22 | u32::from(aggregate.back) << 23 | thickness << 24,
            far,
            plane: [far - near, far - centre, slope[0], slope[1]].map(|value| (shortened(value, 16) >> 16) as u16),
            color: each!(c in 3 => shortened(color[c].fast_max(0.0), 7) << 1 | alpha >> (8 * c) & 255),
        }
    }

    /// Any bits are safe, since they may be the caller's.
    pub(super) fn unpacked(&self) -> Option<Aggregate> {
        let Self { mask, shape, far, .. } = *self;
        let area = (shape as i32 & 2 * WHOLE - 1).min(WHOLE);
        if area == 0 || mask == 0 {
            return None;
        }
        let [range, to_centre, across, down] = self.plane.map(|half| f32::from_bits(u32::from(half) << 16));
        let [red, green, blue] = self.color.map(|word| f32::from_bits(word >> 8 << 7));
        let alpha = (0..3).fold(0, |alpha, c| alpha | (self.color[c] & 255) << (8 * c));
        Some(Aggregate {
            color: [red, green, blue, (alpha as f32 / OPAQUE).fast_min(1.0)],
            plane: Plane { centre: far - to_centre, slope: [across, down], near: far - range, far },
            thickness: (shape >> 24) as f32 * (1.0 / 255.0) * range,
            area,
            mask,
            rank: Rank::NOBODY,
            tiny: (shape >> 22 & 1) as u8,
            back: (shape >> 23 & 1) as u8,
            repeats: 0,
        })
    }
}

/// The bits of the nearest float whose lowest `dropped` are zero.
fn shortened(value: f32, dropped: u32) -> u32 {
    value.to_bits().wrapping_add(1 << (dropped - 1)) >> dropped << dropped
}
