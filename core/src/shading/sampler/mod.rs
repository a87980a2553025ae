//! Filters a texture for a batch of fragments.

mod address;
mod alpha;
mod bytes;
mod floats;

pub(super) use self::address::Sampler;
pub(super) use self::alpha::AlphaPlane;
pub(super) use self::floats::mix;

use crate::description::error::{Error, ErrorKind};
use crate::description::shader::Varyings;
use crate::description::texture::Texture;
use crate::simd::{Lanes, Level, MAX_LANES, Simd, Vector, dispatch, each};

/// u and v, and their derivatives along x and along y. Each reaches to the end of the last vector.
pub(super) type Coordinates<'a> = [[&'a [f32]; 2]; 3];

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

impl Texture<'_> {
    /// Filters the texture at `uv`, for a caller's shader. `color` gets linear values with straight alpha. Zero
    /// derivatives select the largest level. It fails if the texture is not valid or the slices differ in length.
    pub fn sample(&self, uv: [[&[f32]; 2]; 3], mut color: [&mut [f32]; 4]) -> Result<(), Error> {
        self.validate()?;
        let len = color[0].len();
        let lengths = uv.as_flattened().iter().map(|row| row.len()).chain(color.iter().map(|row| row.len()));
        ErrorKind::BufferTooSmall.unless({ lengths }.all(|other| other == len))?;
        let sampler = Sampler::new(self);
        let level = Level::new(Simd::Auto);
        let replace = |uv: Coordinates, len: usize, rows: [&mut [f32]; 4]| {
            sampler.sample(level, uv, len, TexelRows { rows, channels: Channels::All, modulates: false });
        };
        let whole = len - len % MAX_LANES;
        replace(uv, whole, color.each_mut().map(|row| &mut **row));
        if whole < len {
            let mut padded = [[[0.0; MAX_LANES]; 2]; 3];
            let mut texels = [[0.0; MAX_LANES]; 4];
            for (row, given) in padded.as_flattened_mut().iter_mut().zip(uv.as_flattened()) {
                row[..len - whole].copy_from_slice(&given[whole..]);
            }
            let padded = padded.each_ref().map(|pair| pair.each_ref().map(|row| &row[..]));
            replace(padded, len - whole, texels.each_mut().map(|row| &mut row[..]));
            for (channel, row) in color.iter_mut().zip(&texels) {
                channel[whole..].copy_from_slice(&row[..len - whole]);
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

impl Sampler<'_> {
    #[inline(never)]
    pub fn sample(&self, level: Level, uv: Coordinates, len: usize, texels: TexelRows) {
        // Fewer channels get kernels of their own where code size is no concern. All give the same bits.
        match (bytes::can_filter(self.texture), texels.channels) {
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
    fn run<L: Lanes>(&self, l: L, in_integers: Option<Channels>, uv: Coordinates, len: usize, texels: TexelRows) {
        let TexelRows { rows, modulates, .. } = texels;
        // With one length, one bounds check serves all rows.
        let end = len.next_multiple_of(L::N);
        let uv = each!(k in 3 => each!(axis in 2 => &uv[k][axis][..end]));
        let [red, green, blue, alpha] = rows;
        let rows = [&mut red[..end], &mut green[..end], &mut blue[..end], &mut alpha[..end]];
        let sampler = &{ *self };
        for at in (0..end / L::N).map(|step| step * L::N) {
            let lookup = sampler.lookup(l, uv, at);
            let color = match in_integers {
                Some(channels) => bytes::filter(l, sampler, channels, lookup),
                None => floats::filter(l, sampler, lookup),
            };
            for c in 0..4 {
                if in_integers.unwrap_or(Channels::All).has(c) {
                    let row = &mut rows[c][at..];
                    if modulates { color[c] * l.load(row) } else { color[c] }.store(row);
                }
            }
        }
    }
}
