//! Filters a texture for a batch of fragments.

mod address;
mod alpha;
mod bytes;
mod cube;
mod floats;
mod for_shaders;

pub(super) use self::address::Sampler;
pub(super) use self::alpha::AlphaPlane;
pub(super) use self::cube::CubeRows;
pub(super) use self::floats::mix;

use crate::simd::{Lanes, Level, Vector, dispatch, each};

/// u and v, and their derivatives along x and along y. Each reaches to the end of the last vector.
pub(super) type Coordinates<'a> = [[&'a [f32]; 2]; 3];

/// With the offset of each one's face, in a cube map.
type Places<'a> = (Coordinates<'a>, Option<&'a [i32]>);

/// Which of red, green, blue and alpha are wanted. The others are left unspecified.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channels {
    Color,
    Alpha,
    All,
}

impl Channels {
    #[inline(always)]
    fn has(self, channel: usize) -> bool {
        self == Self::All || (self == Self::Alpha) == (channel == 3)
    }
}

/// Where texels go.
pub(super) struct TexelRows<'a> {
    pub rows: [&'a mut [f32]; 4],
    pub channels: Channels,
    /// Whether they multiply what the rows hold, or replace it.
    pub modulates: bool,
}

impl Sampler<'_> {
    pub fn sample(&self, level: Level, uv: Coordinates, len: usize, texels: TexelRows) {
        self.sample_faces(level, (uv, None), len, texels);
    }

    #[inline(never)]
    fn sample_faces(&self, level: Level, uv: Places, len: usize, texels: TexelRows) {
        // Fewer channels get kernels of their own where code size is no concern. All give the same bits.
        match (
            bytes::can_filter(self.texture),
            if self.texture.is_swizzled() { Channels::All } else { texels.channels },
        ) {
            (true, Channels::Color) if cfg!(wide) => {
                dispatch!(level, l => self.run(l, Some(Channels::Color), uv, len, texels))
            }
            (true, Channels::Alpha) if cfg!(wide) => {
                dispatch!(level, l => self.run(l, Some(Channels::Alpha), uv, len, texels))
            }
            (true, _) => dispatch!(level, l => self.run(l, Some(Channels::All), uv, len, texels)),
            (false, _) => dispatch!(level, l => self.run(l, None, uv, len, texels)),
        }
    }

    /// `in_integers` is a constant: the channels to filter as bytes, or `None` to filter all as floats.
    #[inline(always)]
    fn run<L: Lanes>(&self, l: L, in_integers: Option<Channels>, (uv, faces): Places, len: usize, texels: TexelRows) {
        let TexelRows { rows, modulates, .. } = texels;
        // With one length, one bounds check serves all rows.
        let end = len.next_multiple_of(L::N);
        let uv = each!(k in 3 => each!(axis in 2 => &uv[k][axis][..end]));
        let [red, green, blue, alpha] = rows;
        let rows = [&mut red[..end], &mut green[..end], &mut blue[..end], &mut alpha[..end]];
        let sampler = &{ *self };
        for at in (0..end / L::N).map(|step| step * L::N) {
            let lookup = sampler.lookup(
                l,
                uv,
                faces.map_or(
                    l.i(0),
                    #[inline(always)]
                    |faces| l.load_i(&faces[at..]),
                ),
                at,
            );
            let mut color = match in_integers {
                Some(channels) => bytes::filter(l, sampler, channels, lookup),
                None => floats::filter(l, sampler, lookup),
            };
            if in_integers.unwrap_or(Channels::All) == Channels::All && sampler.texture.is_swizzled() {
                let choices = [color[0], color[1], color[2], color[3], l.f(0.0), l.f(1.0)];
                color = each!(c in 4 => choices[sampler.texture.swizzle[c] as usize]);
            }
            for c in 0..4 {
                if in_integers.unwrap_or(Channels::All).has(c) {
                    let row = &mut rows[c][at..];
                    if modulates { color[c] * l.load(row) } else { color[c] }.store(row);
                }
            }
        }
    }
}
