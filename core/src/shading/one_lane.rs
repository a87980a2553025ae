//! Shades the usual draws a fragment at a time, in builds without vectors. It gives the bits of the batches.
//!
//! With one lane, most instructions of a batch go to its rows and to choices that are made again for each fragment.

use super::barycentrics::{barycentrics, corner_weights, differentiated, mixed, rates};
use super::batch::Places;
use super::corners::Corners;
use super::lighting::{Gloss, Sun};
use super::sampler::Sampler;
use super::shaded_object::ShadedObject;
use super::varyings::{ALPHA, COLOR, NORMAL, POSITION, UV};
use crate::description::draw::Lighting;
use crate::simd::{BATCH, FastMinMax, Row, Scalar, each};
use crate::support::algebra::normalized;

/// A draw that is unlit or under a [`Sun`], with a usual texture or none, and no fragment shader. It is shaded
/// at centroids.
pub(super) struct PlainDraw<'a> {
    /// If its vertices have none of their own.
    color: Option<[f32; 4]>,
    sampler: Option<&'a Sampler<'a>>,
    sun: Option<Sun>,
    blends: bool,
    ceiling: f32,
}

impl<'a> PlainDraw<'a> {
    #[inline(always)]
    pub fn new(shaded: &'a ShadedObject) -> Option<Self> {
        let draw = shaded.object.draw;
        let sampler = shaded.sampler.as_ref();
        let sun = match draw.lighting {
            Lighting::Unlit => None,
            Lighting::Phong => Some(Sun::new(shaded.scene.frame, Gloss::of(draw))?),
            _ => return None,
        };
        let is_plain = draw.material_shader.is_none()
            && draw.height_field().is_none()
            && !draw.shade_at_centre
            && shaded.scene.darkest == 0.0
            && sampler.is_none_or(|sampler| sampler.can_sample_alone() && !shaded.constant.any(UV));
        let color = shaded.constant.any(COLOR).then_some(draw.color);
        is_plain.then_some(Self { color, sampler, sun, blends: draw.blends(), ceiling: shaded.scene.ceiling })
    }

    #[inline(never)]
    pub fn color(&self, corners: &Corners, places: &Places, [red, green, blue, alpha]: [&mut [f32]; 4]) {
        let len = places.len;
        let [red, green, blue, alpha] = [&mut red[..len], &mut green[..len], &mut blue[..len], &mut alpha[..len]];
        // As constants, these take their steps away.
        let places = &Places { from_centres: false, extrapolates: false, shift: [-0.0; 2], inset: 0.0, ..*places };
        for at in 0..len {
            let weights = barycentrics_at(corners, places, at);
            [red[at], green[at], blue[at], alpha[at]] = self.fragment(corners, triangle_of(places, at), weights);
        }
    }

    /// Not inlined, or the compiler would keep the address of every row on the stack.
    #[inline(never)]
    fn fragment(&self, corners: &Corners, triangle: usize, weights @ [second, third, _]: [f32; 3]) -> [f32; 4] {
        let l = Scalar;
        let of_triangle = &|row: &Row| row[triangle % BATCH];
        macro_rules! mixed {
            ($row:expr) => {
                mixed::<Scalar>(corners.attribute::<Scalar>($row, of_triangle), [second, third])
            };
        }
        let mut color = match self.color {
            Some(color) => color,
            None => each!(c in 4 => mixed!(COLOR.start + c)),
        };
        if let Some(sampler) = self.sampler {
            let rates = rates(l, corners.equations::<Scalar>(of_triangle), 1.0, weights);
            let uv = each!(axis in 2 => {
                differentiated::<Scalar>(corners.attribute::<Scalar>(UV.start + axis, of_triangle), [second, third], rates)
            });
            let texel = sampler.sample_alone(&uv, self.blends);
            color = each!(c in 4 => texel[c] * color[c]);
        }
        let mut rgb = each!(c in 3 => color[c]);
        if let Some(sun) = &self.sun {
            let position = each!(c in 3 => mixed!(POSITION.start + c));
            let normal = normalized(l, each!(c in 3 => mixed!(NORMAL.start + c)));
            rgb = sun.color(l, rgb, sun.cosines(l, normal, sun.half_vector(l, position)));
        }
        // The bits of floats that are not negative have their order, and those of all others are greater.
        if rgb.iter().any(|channel| channel.to_bits() > self.ceiling.to_bits()) {
            rgb = each!(c in 3 => rgb[c].fast_clamp(0.0, self.ceiling));
        }
        [rgb[0], rgb[1], rgb[2], if self.blends { color[ALPHA - COLOR.start].fast_clamp(0.0, 1.0) } else { 1.0 }]
    }
}

/// The [`barycentrics`] of one fragment, in code that the batches share.
#[inline(never)]
pub(super) fn weigh(corners: &Corners, places: &Places, at: usize) -> [f32; 3] {
    barycentrics_at(corners, places, at)
}

#[inline(always)]
fn barycentrics_at(corners: &Corners, places: &Places, at: usize) -> [f32; 3] {
    let triangle = triangle_of(places, at);
    let pixel = places.pixels(Scalar, at);
    let from_anchor = each!(axis in 2 => pixel[axis] - corners.anchor[axis][triangle]);
    let equations = corners.equations::<Scalar>(&|row: &Row| row[triangle]);
    barycentrics(Scalar, places, corner_weights(Scalar, equations, places, from_anchor))
}

#[inline(always)]
fn triangle_of(places: &Places, at: usize) -> usize {
    (places.ranks[at] - places.first_rank) as usize % BATCH
}
