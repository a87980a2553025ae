//! Builds a texture's mip levels in place.

mod bleed;
mod coverage;
mod shrink;
mod texels;

use self::coverage::PassingShare;
use self::shrink::{Average, shrink};
use self::texels::Texels;
use crate::description::error::{Error, ErrorKind};
use crate::description::image::{Format, Image};
use crate::description::mip_use::MipUse;
use crate::description::texture::{Texture, level_bytes, level_size};
use crate::simd::{Level, Simd, dispatch};
use crate::support::float_state::with_default_float_state;

impl Texture<'_> {
    /// Fills the rest of [`Texture::mip_bytes`] from the packed image at the start of `bytes`, which stays as it is.
    ///
    /// Each texel is the mean, in linear light, of the area that it covers in the level before. Colours are weighted
    /// by alpha. [`Texture::build_mips_for`] does better, if you know what the texture is for.
    pub fn build_mips(bytes: &mut [u8], width: u32, height: u32, format: Format) -> Result<(), Error> {
        let mut chain = Chain::new(bytes, [width, height], format)?;
        with_default_float_state(|| chain.average(Average::ByAlpha));
        Ok(())
    }

    /// As [`Texture::build_mips`], for one use. It returns the number to give [`Texture::levels`]: all of them, except
    /// that the last few of a cut texture may have too few texels to keep its coverage.
    pub fn build_mips_for(
        bytes: &mut [u8],
        width: u32,
        height: u32,
        format: Format,
        used: MipUse,
    ) -> Result<u32, Error> {
        let mut chain = Chain::new(bytes, [width, height], format)?;
        with_default_float_state(|| chain.build(used))
    }
}

/// All the levels of a texture.
struct Chain<'a> {
    bytes: &'a mut [u8],
    size: [u32; 2],
    format: Format,
}

impl<'a> Chain<'a> {
    fn new(bytes: &'a mut [u8], size: [u32; 2], format: Format) -> Result<Self, Error> {
        let [width, height] = size;
        Image::new(bytes, width, height, format).validate()?;
        ErrorKind::BufferTooSmall.unless_fits(bytes.len(), Texture::mip_bytes(width, height, format))?;
        Texture::with_mips(Image::new(bytes, width, height, format)).validate()?;
        Ok(Self { bytes, size, format })
    }

    fn build(&mut self, used: MipUse) -> Result<u32, Error> {
        let mut levels = self.levels();
        match used {
            MipUse::Opaque => self.average(Average::Plain),
            MipUse::Data => self.average(Average::AsStored),
            MipUse::Blended => self.average(Average::ByAlpha),
            MipUse::Cut(threshold) => {
                ErrorKind::InvalidNumber.unless(threshold.is_finite())?;
                self.average(Average::ByAlpha);
                levels = self.keep_coverage(threshold);
            }
        }
        if matches!(used, MipUse::Blended | MipUse::Cut(_)) {
            for level in (0..self.levels() - 1).rev() {
                let [mut larger, smaller] = self.pair(level);
                bleed::color_clear_texels(&mut larger, &smaller);
            }
        }
        Ok(levels)
    }

    fn levels(&self) -> u32 {
        Texture::mip_levels(self.size[0], self.size[1])
    }

    /// A level, and the next smaller.
    fn pair(&mut self, level: u32) -> [Texels<'_>; 2] {
        let Self { size, format, .. } = *self;
        let start = (0..level).map(|level| level_bytes(size, format, level)).sum();
        let (larger, rest) = self.bytes[start..].split_at_mut(level_bytes(size, format, level));
        let smaller = &mut rest[..level_bytes(size, format, level + 1)];
        [(larger, level), (smaller, level + 1)].map(|(bytes, level)| Texels {
            bytes,
            size: level_size(size, level),
            format,
        })
    }

    fn average(&mut self, average: Average) {
        for level in 0..self.levels() - 1 {
            let [larger, mut smaller] = self.pair(level);
            dispatch!(Level::new(Simd::Auto), l => shrink(l, average, &larger, &mut smaller));
        }
    }

    /// Returns the number of levels up to the last that does keep it.
    fn keep_coverage(&mut self, threshold: f32) -> u32 {
        if self.levels() == 1 {
            return 1;
        }
        let coverage = PassingShare::of(&self.pair(0)[0], threshold);
        let mut levels = 1;
        for level in 1..self.levels() {
            let is_kept = if level + 1 < self.levels() {
                let [mut own, smaller] = self.pair(level);
                coverage.restore(&mut own, Some(&smaller))
            } else {
                coverage.restore(&mut self.pair(level - 1)[1], None)
            };
            if is_kept {
                levels = level + 1;
            }
        }
        levels
    }
}
