//! A texture's alpha with its gradient, from one bilinear lookup.

use super::address::{Lookup, Sampler, WEIGHT_BITS, from_mirror, level_of_detail, wrapped};
use super::bytes::{can_filter, fetch_cell};
use super::cells::Cells;
use super::floats::{mix, share};
use super::usual::is_usual;
use super::{Coordinates, Room};
use crate::description::texture::{Filter, Texture, Wrap};
use crate::simd::{Floats, Ints, Lanes, Level, Mask, Vector, dispatch, each};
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
        let level = level_of_detail(l, self.size(), derivatives).clamp(l.f(0.0), l.f((levels - 1) as f32)).truncate();
        let place = each!(axis in 2 => wrapped(l, uv[axis], wrap[axis]));
        let cell = self.cell(l, Lookup { place, level, to_coarser: l.i(0), nearest: l.mask(0), face: l.i(0) }, false);
        let texels = fetch_cell(l, self.texture, self.taps(l, cell));
        self.plane_in_cell(l, texels, [cell.weights, cell.size], uv, derivatives)
    }

    /// Reads the texels of [`Sampler::alpha_plane`] for a whole batch, if the texture is a usual one.
    pub fn read_alpha_cells<'r>(
        &self,
        level: Level,
        uv: Coordinates,
        len: usize,
        room: &'r mut Room,
    ) -> Option<&'r Cells> {
        if cfg!(not(wide)) || !is_usual(self.texture) {
            return None;
        }
        let cells: &mut Cells = bytemuck::must_cast_mut(room);
        dispatch!(level, l => {
            let levels = cells.look_up(l, self, Filter::Linear, uv, len);
            cells.read(l, self, (levels, false), len, false);
        });
        Some(cells)
    }

    /// [`Sampler::alpha_plane`] for the vector of those cells that starts with `at`.
    #[inline(always)]
    pub fn alpha_plane_in<L: Lanes>(
        &self,
        l: L,
        (cells, at): (&Cells, usize),
        uv: [L::F; 2],
        derivatives: [[L::F; 2]; 2],
    ) -> AlphaPlane<L> {
        let level = if self.texture.levels > 1 { l.load_i(&cells.levels[at..]) >> WEIGHT_BITS } else { l.i(0) };
        let size = each!(axis in 2 => l.i(self.texture.image.size()[axis] as i32).shift_right(level).max(l.i(1)));
        let weights = each!(axis in 2 => l.load_i(&cells.weights[axis][at..]));
        self.plane_in_cell(l, each!(tap in 4 => l.load_i(&cells.texels[tap][at..])), [weights, size], uv, derivatives)
    }

    #[inline(always)]
    fn plane_in_cell<L: Lanes>(
        &self,
        l: L,
        texels: [L::I; 4],
        [weights, size]: [[L::I; 2]; 2],
        uv: [L::F; 2],
        derivatives: [[L::F; 2]; 2],
    ) -> AlphaPlane<L> {
        let wrap = self.texture.wrap;
        let [a, b, c, d] = each!(tap in 4 => from_byte::<L>(texels[tap], 3));
        let [across, down] = each!(axis in 2 => share::<L>(weights[axis]));
        let left = mix::<L>(a, c, down);
        let right = mix::<L>(b, d, down);
        let for_each_texel = [right - left, mix::<L>(c - a, d - b, across)];
        let [along_u, along_v] = each!(axis in 2 => {
            let slope = for_each_texel[axis] * size[axis].float();
            if wrap[axis] == Wrap::Mirror { from_mirror(l, uv[axis]).less_than(l.f(0.0)).select(slope, -slope) } else { slope }
        });
        AlphaPlane {
            value: mix::<L>(left, right, across),
            gradient: each!(k in 2 => along_u * derivatives[k][0] + along_v * derivatives[k][1]),
            range: [a.min(b).min(c.min(d)), a.max(b).max(c.max(d))],
        }
    }
}
