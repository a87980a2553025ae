//! A texture's alpha with its gradient, from one bilinear lookup.

use super::address::{Lookup, Sampler, from_mirror, wrapped};
use super::bytes::{can_filter, fetch_cell};
use super::floats::{mix, share};
use crate::description::texture::{Filter, Texture, Wrap};
use crate::simd::{Floats, Ints, Lanes, Mask, Vector, each};
use crate::support::color::from_byte;

#[derive(Clone, Copy)]
pub(in crate::shading) struct AlphaPlane<L: Lanes> {
    pub value: L::F,
    /// For a pixel to the right, and down.
    pub gradient: [L::F; 2],
    /// The least and the greatest of the four texels that it came from.
    pub range: [L::F; 2],
}

impl Sampler<'_> {
    /// Whether [`Sampler::alpha_plane`] can read it.
    pub fn has_smooth_alpha(texture: &Texture) -> bool {
        can_filter(texture)
            && !texture.is_cube
            && !texture.is_swizzled()
            && texture.magnify == Filter::Linear
            && texture.minify == Filter::Linear
    }

    /// From the coarsest level whose texels are no wider than a pixel.
    #[inline(always)]
    pub fn alpha_plane<L: Lanes>(&self, l: L, uv: [L::F; 2], derivatives: [[L::F; 2]; 2]) -> AlphaPlane<L> {
        let Texture { levels, wrap, .. } = *self.texture;
        let level = self.level_of_detail(l, derivatives).clamp(l.f(0.0), l.f((levels - 1) as f32)).truncate();
        let place = each!(axis in 2 => wrapped(l, uv[axis], wrap[axis]));
        let cell = self.cell(l, Lookup { place, level, to_coarser: l.i(0), nearest: l.mask(0), face: l.i(0) }, false);
        let texels = fetch_cell(l, self.texture, self.taps(l, cell));
        let [a, b, c, d] = each!(tap in 4 => from_byte::<L>(texels[tap], 3));
        let [across, down] = each!(axis in 2 => share::<L>(cell.weights[axis]));
        let left = mix::<L>(a, c, down);
        let right = mix::<L>(b, d, down);
        let for_each_texel = [right - left, mix::<L>(c - a, d - b, across)];
        let [along_u, along_v] = each!(axis in 2 => {
            let slope = for_each_texel[axis] * cell.size[axis].float();
            if wrap[axis] == Wrap::Mirror { from_mirror(l, uv[axis]).less_than(l.f(0.0)).select(slope, -slope) } else { slope }
        });
        AlphaPlane {
            value: mix::<L>(left, right, across),
            gradient: each!(k in 2 => along_u * derivatives[k][0] + along_v * derivatives[k][1]),
            range: [a.min(b).min(c.min(d)), a.max(b).max(c.max(d))],
        }
    }
}
