//! Tilts normals by a map, and widens the roughness by the variance of the normals in a pixel.
//!
//! Yusuke Tokuyoshi and Anton Kaplanyan, "Improved Geometric Specular Antialiasing", I3D 2019, for the mesh's normals.
//! Michael Toksvig, "Mipmapping Normal Maps", Journal of Graphics Tools 2005, for a map's: their mean is shorter the more
//! they vary.

use super::rows::{Lobe, Values, store3};
use crate::shading::batch::Batch;
use crate::shading::corners::Corners;
use crate::shading::varyings::{NORMAL, TANGENT, UV};
use crate::simd::{BATCH, Floats, Lanes, Level, Mask, Row, Vector, dispatch, each};
use crate::support::algebra::{cross, dot, normalized};

/// Twice the variance of the first paper's pixel filter, and its limit for what that adds to alpha squared.
const PIXEL_SPREAD: f32 = core::f32::consts::FRAC_1_PI;
const MOST_FROM_BENDING: f32 = 0.18;
/// How much shorter than 1 a normal may be for being stored in bytes.
const ROUNDING: f32 = 0.006;
/// Of a roughness of 0.045. A narrower highlight is lost in rounding.
const LEAST_ALPHA_SQUARED: f32 = 4e-6;

/// A normal map's texels, and where they were read.
pub(super) struct Tilt<'a> {
    pub texels: &'a [Values; 4],
    pub scale: f32,
    pub uv_row: usize,
    pub size: [u32; 2],
}

/// The sum of the squares of the unit normal's derivatives, from a fragment's weights and its triangle's rows.
#[inline(always)]
pub(in crate::shading) fn bending<L: Lanes>(
    l: L,
    corners: &Corners,
    [second, third, scale]: [L::F; 3],
    of_triangle: impl Fn(&Row) -> L::F,
) -> L::F {
    let [first, to_second, to_third] =
        each!(k in 3 => each!(c in 3 => of_triangle(&corners.varyings[k][NORMAL.start + c])));
    let normal = each!(c in 3 => first[c] + (to_second[c] * second + to_third[c] * third));
    let inverse_square = l.f(1.0) / dot::<L>(normal, normal);
    let [across, down] = each!(axis in 2 => {
        let [a, b, c] = each!(k in 3 => of_triangle(&corners.weights[k][axis]));
        let rates = [(b - second * (a + b + c)) * scale, (c - third * (a + b + c)) * scale];
        let change = each!(c in 3 => to_second[c] * rates[0] + to_third[c] * rates[1]);
        let along = dot::<L>(change, normal);
        dot::<L>(change, change) - along * along * inverse_square
    });
    (across + down) * inverse_square
}

impl Batch {
    /// Gives a lobe the batch's normals. Without `bending`, its roughness is only kept within its range.
    #[inline(never)]
    pub(super) fn keep_normals(&self, level: Level, bending: Option<&Values>, lobe: &mut Lobe, len: usize) {
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(len) {
                store3(l, &mut lobe.normal, at, self.load(l, NORMAL.start, at));
                let added = if let Some(bending) = bending { from_bending(l, bending, at) } else { l.f(0.0) };
                widen(l, &mut lobe.roughness[at..], added);
            }
        })
    }

    /// The same with a normal map.
    #[inline(never)]
    pub(super) fn tilt_normals(
        &self,
        level: Level,
        tilt: &Tilt,
        bending: Option<&Values>,
        lobe: &mut Lobe,
        len: usize,
    ) {
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(len) {
                store3(l, &mut lobe.normal, at, self.tilted(l, tilt, at));
            }
            for at in l.steps::<BATCH>(len) {
                let added = if let Some(bending) = bending { from_bending(l, bending, at) + self.spread_in_map(l, tilt, at) } else { l.f(0.0) };
                widen(l, &mut lobe.roughness[at..], added);
            }
        })
    }

    #[inline(always)]
    fn tilted<L: Lanes>(&self, l: L, tilt: &Tilt, at: usize) -> [L::F; 3] {
        let [x, y, z] = tilt.normal(l, at);
        let normal = self.load(l, NORMAL.start, at);
        let tangent = self.load(l, TANGENT.start, at);
        let along = dot::<L>(normal, tangent);
        let tangent = normalized(l, each!(c in 3 => tangent[c] - normal[c] * along));
        let bitangent = cross::<L>(normal, tangent);
        let y = l.load(&self.varyings[TANGENT.end - 1][at..]).less_than(l.f(0.0)).select(-y, y);
        normalized(l, each!(c in 3 => (tangent[c] * x + bitangent[c] * y) * tilt.scale + normal[c] * z))
    }

    /// It fades where texels are larger than pixels: there a short normal is the file's, or lies between two texels.
    #[inline(always)]
    fn spread_in_map<L: Lanes>(&self, l: L, tilt: &Tilt, at: usize) -> L::F {
        let mean = tilt.normal(l, at);
        let variance = (l.f(1.0 - ROUNDING) - dot::<L>(mean, mean).sqrt()).max(l.f(0.0));
        let [across, down] = each!(k in 2 => {
            let [u, v] = each!(axis in 2 => l.load(&self.derivatives[k][tilt.uv_row - UV.start + axis][at..]) * tilt.size[axis] as f32);
            u * u + v * v
        });
        variance * across.max(down).min(l.f(1.0)) * (2.0 * tilt.scale * tilt.scale)
    }
}

impl Tilt<'_> {
    #[inline(always)]
    fn normal<L: Lanes>(&self, l: L, at: usize) -> [L::F; 3] {
        each!(c in 3 => l.load(&self.texels[c][at..]).clamp(l.f(0.0), l.f(1.0)) * 2.0 - 1.0)
    }
}

#[inline(always)]
fn from_bending<L: Lanes>(l: L, bending: &Values, at: usize) -> L::F {
    (l.load(&bending[at..]) * PIXEL_SPREAD).clamp(l.f(0.0), l.f(MOST_FROM_BENDING))
}

#[inline(always)]
fn widen<L: Lanes>(l: L, roughness: &mut [f32], added: L::F) {
    let alpha = l.load(roughness) * l.load(roughness);
    (alpha * alpha + added).clamp(l.f(LEAST_ALPHA_SQUARED), l.f(1.0)).sqrt().sqrt().store(roughness);
}
