//! From texture coordinates to mip levels, texels and their weights.

use super::Coordinates;
use crate::description::texture::{Filter, MAX_LEVELS, Texture, Wrap};
use crate::simd::{Floats, Ints, Lanes, Mask, Vector, each};
use crate::support::color::polynomial;

/// Weights count in 32768ths.
pub(super) const WEIGHT_BITS: u32 = 15;
/// But a place is rounded to 1/1024 texel, so that one which rounding moved off a texel's centre gets that texel alone.
const WEIGHT_STEP: i32 = 32;
/// From a place to one that counts from the first texel's centre, and rounds to that step when it is cut.
const TO_CENTRES: i32 = WEIGHT_STEP / 2 - (1 << (WEIGHT_BITS - 1));

/// A validated texture, opened for reading.
#[derive(Clone, Copy)]
pub(in crate::shading) struct Sampler<'a> {
    pub(super) texture: &'a Texture<'a>,
    pub(super) wrap: [Wrap; 2],
    /// The offset of each level's top left texel.
    pub(super) starts: [i32; MAX_LEVELS + 1],
}

/// Where a vector of fragments reads a texture.
#[derive(Clone, Copy)]
pub(super) struct Lookup<L: Lanes> {
    /// From 0 to 1.
    pub place: [L::F; 2],
    pub level: L::I,
    /// The weight of the next level.
    pub to_coarser: L::I,
    /// The lanes that take their nearest texel.
    pub nearest: L::M,
    /// The offset of a cube map's face.
    pub face: L::I,
}

/// The four texels around a place.
#[derive(Clone, Copy)]
pub(super) struct TexelQuad<L: Lanes> {
    /// The column and the row of the top left one, which may lie one outside the level.
    pub first: [L::I; 2],
    /// The offset of the level, and from one of its rows to the next.
    pub start: L::I,
    pub row_bytes: L::I,
    /// Of the second column, and of the second row.
    pub weights: [L::I; 2],
    /// Of the level, in texels.
    pub size: [L::I; 2],
}

/// Where a [`TexelQuad`]'s texels are, after wrapping.
#[derive(Clone, Copy)]
pub(super) struct Taps<L: Lanes> {
    rows: [L::I; 2],
    columns: [L::I; 2],
}

impl<'a> Sampler<'a> {
    #[inline]
    pub fn new(texture: &'a Texture) -> Self {
        let image = &texture.image;
        let mut starts = [0; MAX_LEVELS + 1];
        let mut start = image.row_start(0) as u32;
        for (level, entry) in starts.iter_mut().enumerate().take(texture.levels as usize) {
            *entry = start as i32;
            start += (image.width >> level).max(1) * (image.height >> level).max(1) * image.format.bytes() as u32;
        }
        Self { texture, wrap: if texture.is_cube { [Wrap::Clamp; 2] } else { texture.wrap }, starts }
    }

    pub fn is_cube(&self) -> bool {
        self.texture.is_cube
    }

    /// Whether the size of a fragment in the texture matters.
    #[inline(always)]
    pub fn needs_derivatives(texture: &Texture) -> bool {
        texture.levels > 1 || texture.minify != texture.magnify || texture.is_anisotropic()
    }

    #[inline(always)]
    pub(super) fn lookup<L: Lanes>(&self, l: L, uv: Coordinates, face: L::I, at: usize) -> Lookup<L> {
        let Texture { levels, magnify, minify, mip, .. } = *self.texture;
        let place = each!(axis in 2 => wrapped(l, l.load(&uv[0][axis][at..]), self.wrap[axis]));
        let [magnified, minified] =
            each!(k in 2 => l.mask(if [magnify, minify][k] == Filter::Nearest { u32::MAX } else { 0 }));
        if !Self::needs_derivatives(self.texture) {
            return Lookup { place, level: l.i(0), to_coarser: l.i(0), nearest: magnified, face };
        }
        let detail =
            level_of_detail(l, self.size(), each!(k in 2 => each!(axis in 2 => l.load(&uv[1 + k][axis][at..]))));
        let is_minified = l.f(0.0).less_than(detail);
        let [level, to_coarser] = mip_levels(l, detail, levels, mip);
        Lookup { place, level, to_coarser, nearest: is_minified & minified | !is_minified & magnified, face }
    }

    /// Of the largest level.
    #[inline(always)]
    pub(super) fn size(&self) -> [f32; 2] {
        each!(axis in 2 => self.texture.image.size()[axis] as f32)
    }

    /// In the lookup's own level, or the next.
    #[inline(always)]
    pub(super) fn cell<L: Lanes>(&self, l: L, lookup: Lookup<L>, is_coarser: bool) -> TexelQuad<L> {
        let Texture { image, levels, magnify, minify, .. } = *self.texture;
        let texel_bytes = image.format.bytes() as i32;
        let mut size = each!(axis in 2 => l.i(image.size()[axis] as i32));
        let mut start = l.i(self.starts[0]);
        let mut row_bytes = l.i(image.stride as i32);
        if levels > 1 {
            let level = (lookup.level + i32::from(is_coarser)).min(l.i(levels as i32 - 1));
            size = each!(axis in 2 => size[axis].shift_right(level).max(l.i(1)));
            start = self.start_of(l, level);
            row_bytes = size[0] * texel_bytes;
        }
        let places = each!(axis in 2 => {
            let between = between_texels::<L>(lookup.place[axis], size[axis]);
            if magnify == Filter::Nearest || minify == Filter::Nearest {
                lookup.nearest.select((between - TO_CENTRES >> WEIGHT_BITS).min(size[axis] - 1) << WEIGHT_BITS, between)
            } else {
                between
            }
        });
        TexelQuad {
            first: each!(axis in 2 => places[axis] >> WEIGHT_BITS),
            start: start + lookup.face,
            row_bytes,
            weights: each!(axis in 2 => weight_of::<L>(places[axis])),
            size,
        }
    }

    #[inline(always)]
    pub(super) fn taps<L: Lanes>(&self, l: L, cell: TexelQuad<L>) -> Taps<L> {
        let [columns, rows] = each!(axis in 2 => {
            let before = cell.first[axis];
            let last = cell.size[axis] - 1;
            if self.wrap[axis] == Wrap::Repeat {
                [before.less_than(l.i(0)).select(last, before), before.less_than(last).select(before + 1, l.i(0))]
            } else {
                [before.max(l.i(0)), (before + 1).min(last)]
            }
        });
        Taps {
            rows: each!(k in 2 => rows[k] * cell.row_bytes + cell.start),
            columns: each!(k in 2 => columns[k] * self.texture.image.format.bytes() as i32),
        }
    }

    #[inline(always)]
    pub(super) fn start_of<L: Lanes>(&self, l: L, level: L::I) -> L::I {
        if L::N == 1 {
            return l.i(self.starts[level.lane(0) as usize % self.starts.len()]);
        }
        let mut start = l.load_i(&self.starts).as_floats().permute(level).bits();
        for step in 1..16 / L::N {
            let first = step * L::N;
            let among_these = l.load_i(&self.starts[first..]).as_floats().permute(level - first as i32).bits();
            start = level.less_than(l.i(first as i32)).select(start, among_these);
        }
        start
    }
}

impl<L: Lanes> Lookup<L> {
    /// Whether any lane reads a second level.
    #[inline(always)]
    pub fn blends_levels(self, l: L) -> bool {
        l.i(0).less_than(self.to_coarser).bits() != 0
    }
}

impl<L: Lanes> Taps<L> {
    /// For texels of four bytes: whether each row's two lie together in every lane.
    #[inline(always)]
    pub fn are_side_by_side(&self, _: L) -> bool {
        (!(self.columns[0] + 4).equals(self.columns[1])).bits() == 0
    }
    /// In reading order.
    #[inline(always)]
    pub fn offset(&self, tap: usize) -> L::I {
        self.rows[tap / 2] + self.columns[tap % 2]
    }
}

impl<L: Lanes> TexelQuad<L> {
    /// Whether every lane takes its first texel alone, as where a texture maps texel for pixel.
    #[inline(always)]
    pub fn is_one_texel(self, l: L) -> bool {
        l.i(0).less_than(self.weights[0] | self.weights[1]).bits() == 0
    }
}

/// The binary logarithm of the texels along a pixel's longer side, to within 0.001.
#[inline(always)]
pub(super) fn level_of_detail<L: Lanes>(l: L, size: [f32; 2], derivatives: [[L::F; 2]; 2]) -> L::F {
    half_logarithm(l, squared_footprint(l, size, derivatives))
}

/// The square of the texels along a pixel's longer side.
#[inline(always)]
pub(super) fn squared_footprint<L: Lanes>(l: L, size: [f32; 2], derivatives: [[L::F; 2]; 2]) -> L::F {
    let squared = each!(k in 2 => {
        let [u, v] = each!(axis in 2 => derivatives[k][axis] * size[axis]);
        u * u + v * v
    });
    squared[0].max(squared[1].max(l.f(0.0)))
}

/// Half the binary logarithm, of a value that is not negative.
#[inline(always)]
pub(super) fn half_logarithm<L: Lanes>(l: L, value: L::F) -> L::F {
    const LOG2_OF_ONE_PLUS: [f32; 3] = [0.156_386, -0.577_251, 1.420_865];
    let bits = value.bits();
    let mantissa = (bits & 0x7F_FFFF).float() * (1.0 / 8_388_608.0);
    (((bits >> 23) - 127).float() + polynomial(l, mantissa, &LOG2_OF_ONE_PLUS) * mantissa) * 0.5
}

/// The level of `count` that is read at a level of detail, and the weight of the next.
#[inline(always)]
pub(super) fn mip_levels<L: Lanes>(l: L, detail: L::F, count: u32, mip: Filter) -> [L::I; 2] {
    let (rounding, weights) = match mip {
        Filter::Nearest => (1 << (WEIGHT_BITS - 1), 0),
        Filter::Linear => (0, (1 << WEIGHT_BITS) - WEIGHT_STEP / 2),
    };
    let detail = (detail.clamp(l.f(0.0), l.f((count - 1) as f32)) * (1 << WEIGHT_BITS) as f32).truncate();
    [(detail + rounding) >> WEIGHT_BITS, detail & weights]
}

/// For a place from 0 to 1 among `size` texels: the texel whose centre lies before it, from -1 up, above its [`weight_of`].
#[inline(always)]
pub(super) fn between_texels<L: Lanes>(place: L::F, size: L::I) -> L::I {
    (place * (size << WEIGHT_BITS).float()).truncate() + TO_CENTRES
}

/// Of the second texel.
#[inline(always)]
pub(super) fn weight_of<L: Lanes>(between: L::I) -> L::I {
    between & ((1 << WEIGHT_BITS) - WEIGHT_STEP)
}

/// Brings any coordinate, NaN too, into 0 to 1.
#[inline(always)]
pub(super) fn wrapped<L: Lanes>(l: L, coordinate: L::F, wrap: Wrap) -> L::F {
    match wrap {
        Wrap::Clamp => coordinate.clamp(l.f(0.0), l.f(1.0)),
        Wrap::Repeat => {
            let finite = coordinate.clamp(l.f(-1e9), l.f(1e9));
            finite - finite.floor()
        }
        Wrap::Mirror => l.f(1.0) - from_mirror(l, coordinate).abs(),
    }
}

/// From -1 to 1: how far a coordinate lies past the nearest odd number, where a mirrored texture turns back.
#[inline(always)]
pub(super) fn from_mirror<L: Lanes>(l: L, coordinate: L::F) -> L::F {
    let finite = coordinate.clamp(l.f(-1e9), l.f(1e9));
    finite - (finite * 0.5).floor() * 2.0 - 1.0
}
