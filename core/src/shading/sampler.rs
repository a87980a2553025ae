//! Filters a texture for a batch of fragments.

use bytemuck::{Pod, Zeroable};

use crate::description::error::{Error, ErrorKind};
use crate::description::image::{Format, Image};
use crate::description::shader::Varyings;
use crate::description::texture::{Filter, MAX_LEVELS, Texture, Wrap, level_bytes};
use crate::simd::{
    BATCH, Floats, Ints, Lanes, Level, Mask, Row, Simd, Vector, dispatch, each, floor, inlined, low_bits,
};
use crate::support::color::{Words, decode, fetch, fetch_pairs, from_byte, polynomial};

/// u and v, and their derivatives along x and along y.
pub(super) type Coordinates<'a> = [[&'a Row; 2]; 3];

impl Texture<'_> {
    /// Filters the texture at `uv`, for a caller's shader. `color` gets linear values with straight alpha. Zero
    /// derivatives select the largest level. It fails if the texture is not valid or the slices differ in length.
    pub fn sample(&self, uv: [[&[f32]; 2]; 3], mut color: [&mut [f32]; 4]) -> Result<(), Error> {
        #[derive(Clone, Copy, Pod, Zeroable)]
        #[repr(C)]
        struct Rows([[Row; 2]; 3], [Row; 4]);

        self.validate()?;
        let len = color[0].len();
        let lengths = uv.as_flattened().iter().map(|row| row.len()).chain(color.iter().map(|row| row.len()));
        ErrorKind::BufferTooSmall.unless({ lengths }.all(|other| other == len))?;
        let Rows(mut coordinates, mut texels) = Rows::zeroed();
        for start in (0..len).step_by(BATCH) {
            let count = BATCH.min(len - start);
            for (row, given) in coordinates.as_flattened_mut().iter_mut().zip(uv.as_flattened()) {
                row[..count].copy_from_slice(&given[start..][..count]);
            }
            let coordinates = coordinates.each_ref().map(|pair| pair.each_ref());
            sample(Level::new(Simd::Auto), self, coordinates, count, false, &mut texels);
            for (channel, row) in color.iter_mut().zip(&texels) {
                channel[start..][..count].copy_from_slice(&row[..count]);
            }
        }
        Ok(())
    }
}

impl<'a, const N: usize> Varyings<'a, N> {
    /// Two components with their derivatives, as [`Texture::sample`] takes them. Past the last, they are empty.
    pub fn pair(&self, first: usize) -> [[&'a [f32]; 2]; 3] {
        let row = |rows: &[&'a [f32]; N], index: usize| rows.get(index).copied().unwrap_or_default();
        [&self.value, &self.dx, &self.dy].map(|rows| [row(rows, first), row(rows, first.saturating_add(1))])
    }
}

/// With `alpha_only`, the first three rows of `texels` are left unspecified.
pub(super) fn sample(
    level: Level,
    texture: &Texture,
    uv: Coordinates,
    len: usize,
    alpha_only: bool,
    texels: &mut [Row; 4],
) {
    let image = &texture.image;
    let sampler = Sampler::new(texture);
    // The common format gets kernels of its own where code size is no concern.
    match (cfg!(wide) && image.format == Format::Rgba8Srgb, alpha_only) {
        (true, true) => dispatch!(level, l => sampler.sample::<_, 3, true>(l, Format::Rgba8Srgb, uv, len, texels)),
        (true, false) => dispatch!(level, l => sampler.sample::<_, 0, true>(l, Format::Rgba8Srgb, uv, len, texels)),
        (false, _) => dispatch!(level, l => sampler.sample::<_, 0, false>(l, image.format, uv, len, texels)),
    }
}

/// The alpha at three places around each fragment, given in pixels, from the one level that suits a `footprint`.
pub(super) fn sample_alphas(
    level: Level,
    texture: &Texture,
    uv: Coordinates,
    len: usize,
    (taps, footprint): ([[f32; 2]; 3], f32),
    alphas: &mut [Row; 3],
) {
    let sampler = Sampler::new(texture);
    dispatch!(level, l => {
        for at in l.steps::<BATCH>(len) {
            let [centre, dx, dy] = each!(k in 3 => each!(axis in 2 => l.load(&uv[k][axis][at..])));
            let (detail, nearest) = sampler.detail(l, each!(k in 2 => each!(axis in 2 => [dx, dy][k][axis] * footprint)));
            let level = sampler.level(l, detail.round_to_int());
            for ([x, y], alphas) in taps.into_iter().zip(&mut *alphas) {
                let place = each!(axis in 2 => wrapped(l, centre[axis] + (dx[axis] * x + dy[axis] * y), texture.wrap[axis]));
                sampler.filter_level::<_, 3, true>(l, Format::Rgba8, level, place, nearest)[3].store(&mut alphas[at..]);
            }
        }
    })
}

/// Whether [`sample_alphas`] can read it.
pub(super) fn has_alpha_bytes(texture: &Texture) -> bool {
    matches!(texture.image.format, Format::Rgba8Srgb | Format::Bgra8Srgb | Format::Rgba8 | Format::Bgra8)
}

/// Each lane's mip level.
#[derive(Clone, Copy)]
struct MipLevel<L: Lanes> {
    size: [L::I; 2],
    /// The offset of its top left texel.
    start: L::I,
}

struct Sampler<'a> {
    texture: &'a Texture<'a>,
    /// The offset of each level's top left texel.
    starts: [i32; MAX_LEVELS + 1],
}

impl<'a> Sampler<'a> {
    fn new(texture: &'a Texture) -> Self {
        let image = &texture.image;
        let mut starts = [0; MAX_LEVELS + 1];
        starts[0] = image.row_start(0) as i32;
        for level in 1..texture.levels as usize {
            starts[level] = starts[level - 1] + level_bytes(image.size(), image.format, level as u32 - 1) as i32;
        }
        Self { texture, starts }
    }

    /// The level of detail among the levels that there are, and which lanes take their nearest texel.
    #[inline(always)]
    fn detail<L: Lanes>(&self, l: L, derivatives: [[L::F; 2]; 2]) -> (L::F, L::M) {
        let Texture { image, levels, magnify, minify, .. } = self.texture;
        let detail = level_of_detail(l, image, derivatives);
        let [magnified, minified] =
            each!(k in 2 => l.mask(if *[magnify, minify][k] == Filter::Nearest { u32::MAX } else { 0 }));
        let is_minified = l.f(0.0).less_than(detail);
        (detail.clamp(l.f(0.0), l.f((levels - 1) as f32)), is_minified & minified | !is_minified & magnified)
    }

    #[inline(always)]
    fn level<L: Lanes>(&self, l: L, level: L::I) -> MipLevel<L> {
        let size = each!(axis in 2 => l.i(self.texture.image.size()[axis] as i32).shift_right(level).max(l.i(1)));
        let mut start = l.i(0);
        for first in (0..self.texture.levels as usize).step_by(L::N) {
            let among_these = l.load_i(&self.starts[first..]).as_floats().permute(level - first as i32).bits();
            start = level.less_than(l.i(first as i32)).select(start, among_these);
        }
        MipLevel { size, start }
    }

    /// Channels before `FIRST` are skipped, which only 8-bit formats allow. `IS_COMMON` says that `format` is a
    /// constant, of four bytes.
    #[inline(always)]
    fn sample<L: Lanes, const FIRST: usize, const IS_COMMON: bool>(
        &self,
        l: L,
        format: Format,
        uv: Coordinates,
        len: usize,
        texels: &mut [Row; 4],
    ) {
        let Texture { levels, mip, wrap, .. } = *self.texture;
        let zero = l.f(0.0);
        let last_level = levels as i32 - 1;
        for at in l.steps::<BATCH>(len) {
            let present = low_bits((len - at).min(L::N)) as u32;
            let [place, dx, dy] = each!(k in 3 => each!(axis in 2 => l.load(&uv[k][axis][at..])));
            let place = each!(axis in 2 => wrapped(l, place[axis], wrap[axis]));
            let (detail, nearest) = self.detail(l, [dx, dy]);
            let detail = if mip == Filter::Nearest { detail.round_to_int().float() } else { detail };
            let finer = detail.truncate();
            let to_coarser = detail - detail.truncate().float();

            let mut color = [zero; 4];
            for coarser in 0..1 + i32::from(zero.less_than(to_coarser).bits() & present != 0) {
                let level = self.level(l, (finer + coarser).min(l.i(last_level)));
                let filtered = self.filter_level::<L, FIRST, IS_COMMON>(l, format, level, place, nearest);
                for c in FIRST..4 {
                    let blended =
                        zero.less_than(to_coarser).select(mix::<L>(color[c], filtered[c], to_coarser), color[c]);
                    color[c] = if coarser == 0 { filtered[c] } else { blended };
                }
            }
            for c in FIRST..4 {
                color[c].store(&mut texels[c][at..]);
            }
        }
    }

    /// `place` is from 0 to 1.
    #[inline(always)]
    fn filter_level<L: Lanes, const FIRST: usize, const IS_COMMON: bool>(
        &self,
        l: L,
        format: Format,
        MipLevel { size, start }: MipLevel<L>,
        place: [L::F; 2],
        nearest: L::M,
    ) -> [L::F; 4] {
        let Texture { image, levels, wrap, .. } = *self.texture;
        let texel_bytes = format.bytes() as i32;
        let strides = [l.i(texel_bytes), if levels == 1 { l.i(image.stride as i32) } else { size[0] * texel_bytes }];
        let [(columns, across), (rows, down)] = each!(axis in 2 => {
            let exact = place[axis] * size[axis].float();
            let last = size[axis] - 1;
            let between = nearest.select(exact.truncate().min(last).float(), exact - 0.5);
            let before = floor::<L>(between);
            let (before_first, after_last) = if wrap[axis] == Wrap::Repeat { (last, l.i(0)) } else { (l.i(0), last) };
            let texels = [before.less_than(l.i(0)).select(before_first, before), before.less_than(last).select(before + 1, after_last)];
            (each!(k in 2 => texels[k] * strides[axis]), between - before.float())
        });
        let rows = each!(k in 2 => start + rows[k]);
        let texel = inlined(
            #[inline(always)]
            |words: Words<L>| {
                if FIRST == 3 { [from_byte::<L>(words[0], 3); 4] } else { decode(l, format, words) }
            },
        );
        let all = low_bits(L::N) as u32;
        let tap_count = if nearest.bits() == all { 1 } else { 4 };
        let mut color = [l.f(0.0); 4];
        let mut first = [l.f(0.0); 4];
        let mut add = inlined(
            #[inline(always)]
            |tap: usize, texel: [L::F; 4]| {
                if tap == 0 {
                    return (first, color) = (texel, texel);
                }
                let weight = [l.f(1.0) - across, across][tap % 2] * [l.f(1.0) - down, down][tap / 2];
                // Summing differences keeps a flat colour exact.
                for c in FIRST..4 {
                    color[c] = nearest.select(color[c], color[c] + (texel[c] - first[c]) * weight);
                }
            },
        );
        let are_adjacent = (columns[0] + 4).equals(columns[1]).bits() == all;
        if const { L::N > 1 && IS_COMMON } && tap_count == 4 && are_adjacent {
            // One load takes both texels of a row.
            let [top, bottom] = each!(k in 2 => fetch_pairs(l, image.bytes, rows[k] + columns[0]));
            each!(tap in 4 => add(tap, texel([[top, bottom][tap / 2][tap % 2]; 4])));
        } else {
            for tap in 0..tap_count {
                add(tap, texel(fetch(l, image.bytes, format, rows[tap / 2] + columns[tap % 2])));
            }
        }
        color
    }
}

#[inline(always)]
pub(super) fn mix<L: Lanes>(from: L::F, to: L::F, share: L::F) -> L::F {
    from + (to - from) * share
}

/// Brings any coordinate, NaN too, into 0 to 1.
#[inline(always)]
fn wrapped<L: Lanes>(l: L, coordinate: L::F, wrap: Wrap) -> L::F {
    let finite = coordinate.clamp(l.f(-1e9), l.f(1e9));
    match wrap {
        Wrap::Clamp => finite.clamp(l.f(0.0), l.f(1.0)),
        Wrap::Repeat => finite - floor::<L>(finite).float(),
        Wrap::Mirror => l.f(1.0) - (finite - floor::<L>(finite * 0.5).float() * 2.0 - 1.0).abs(),
    }
}

/// The binary logarithm of the texels along a pixel's longer side, to within 0.001.
#[inline(always)]
fn level_of_detail<L: Lanes>(l: L, image: &Image<&[u8]>, derivatives: [[L::F; 2]; 2]) -> L::F {
    const LOG2_OF_ONE_PLUS: [f32; 4] = [0.156_386, -0.577_251, 1.420_865, 0.0];
    let squared = each!(k in 2 => {
        let [u, v] = each!(axis in 2 => derivatives[k][axis] * image.size()[axis] as f32);
        u * u + v * v
    });
    let bits = squared[0].max(l.f(0.0)).max(squared[1].max(l.f(0.0))).bits();
    let mantissa = (bits & 0x7F_FFFF).float() * (1.0 / 8_388_608.0);
    (((bits >> 23) - 127).float() + polynomial(l, mantissa, &LOG2_OF_ONE_PLUS)) * 0.5
}
