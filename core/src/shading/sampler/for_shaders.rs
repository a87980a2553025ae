//! Textures, as a caller's shader samples them.

use bytemuck::Zeroable;

use super::{Channels, Room, Sampler, TexelRows};
use crate::description::error::{Error, ErrorKind};
use crate::description::shader::Varyings;
use crate::description::texture::Texture;
use crate::simd::{BATCH, Level, MAX_LANES, Simd};
use crate::support::float_state::with_default_float_state;

/// `N` components, and their derivatives along x and along y.
type Components<'a, const N: usize> = [[&'a [f32]; N]; 3];

impl Texture<'_> {
    /// Filters the texture at `uv`, for a caller's shader. `color` gets linear values with straight alpha. Zero
    /// derivatives select the largest level. It fails if the texture is not valid or the slices differ in length.
    pub fn sample(&self, uv: [[&[f32]; 2]; 3], color: [&mut [f32]; 4]) -> Result<(), Error> {
        ErrorKind::CubeMap.unless(!self.is_cube)?;
        self.in_batches(uv, color, &|sampler, level, uv, len, texels| {
            sampler.sample(level, uv, len, texels, &mut Room::zeroed());
        })
    }

    /// As [`Texture::sample`], for a cube map: x, y and z of directions of any length, and their derivatives.
    pub fn sample_cube(&self, directions: [[&[f32]; 3]; 3], color: [&mut [f32]; 4]) -> Result<(), Error> {
        ErrorKind::CubeMap.unless(self.is_cube)?;
        self.in_batches(directions, color, &|sampler, level, directions, len, texels| {
            sampler.sample_cube(level, directions, len, texels, &mut Room::zeroed());
        })
    }

    /// Calls `sample` with whole vectors, up to a batch at a time.
    fn in_batches<const N: usize>(
        &self,
        places: Components<N>,
        mut color: [&mut [f32]; 4],
        sample: &impl Fn(&Sampler, Level, Components<N>, usize, TexelRows),
    ) -> Result<(), Error> {
        self.validate()?;
        let len = color[0].len();
        let fits = places.as_flattened().iter().all(|row| row.len() == len) && color.iter().all(|row| row.len() == len);
        ErrorKind::BufferTooSmall.unless(fits)?;
        with_default_float_state(|| {
            let sampler = Sampler::new(self);
            let level = Level::new(Simd::Auto);
            let replace = |places: Components<N>, len: usize, rows: [&mut [f32]; 4]| {
                sample(&sampler, level, places, len, TexelRows { rows, channels: Channels::All, modulates: false });
            };
            let whole = len & !(MAX_LANES - 1);
            for start in (0..whole).step_by(BATCH) {
                let mut rest = places;
                rest.as_flattened_mut().iter_mut().for_each(|row| *row = &row[start..]);
                let [red, green, blue, alpha] = &mut color;
                let rows = [&mut red[start..], &mut green[start..], &mut blue[start..], &mut alpha[start..]];
                replace(rest, BATCH.min(whole - start), rows);
            }
            if whole < len {
                let mut padded = [[[0.0; MAX_LANES]; N]; 3];
                let mut texels = [[0.0; MAX_LANES]; 4];
                for (row, given) in padded.as_flattened_mut().iter_mut().zip(places.as_flattened()) {
                    row[..len - whole].copy_from_slice(&given[whole..]);
                }
                let padded = padded.each_ref().map(|rows| rows.each_ref().map(|row| &row[..]));
                replace(padded, len - whole, texels.each_mut().map(|row| &mut row[..]));
                for (channel, row) in color.iter_mut().zip(&texels) {
                    channel[whole..].copy_from_slice(&row[..len - whole]);
                }
            }
        });
        Ok(())
    }
}

impl<'a, const N: usize> Varyings<'a, N> {
    /// Two components with their derivatives, as [`Texture::sample`] takes them. Past the last, they are empty.
    pub fn pair(&self, first: usize) -> [[&'a [f32]; 2]; 3] {
        self.components(first)
    }

    /// Likewise three, as [`Texture::sample_cube`] takes them.
    pub fn triple(&self, first: usize) -> [[&'a [f32]; 3]; 3] {
        self.components(first)
    }

    fn components<const COUNT: usize>(&self, first: usize) -> Components<'a, COUNT> {
        [&self.value, &self.dx, &self.dy]
            .map(|rows| core::array::from_fn(|nth| rows.get(first.saturating_add(nth)).copied().unwrap_or_default()))
    }
}
