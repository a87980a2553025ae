//! Textures and how they are sampled.

use super::error::{Error, ErrorKind};
use super::image::{Format, Image, MAX_SIDE};

/// The levels of a texture of [`MAX_SIDE`].
pub(crate) const MAX_LEVELS: usize = MAX_SIDE.ilog2() as usize + 1;

/// How neighbouring texels, or neighbouring mip levels, are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// They are blended, in linear light.
    #[default]
    Linear,
    /// The nearest is taken.
    Nearest,
}

/// What lies outside 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// The texture again.
    #[default]
    Repeat,
    /// Its edge.
    Clamp,
    /// The texture again, every other time mirrored.
    Mirror,
}

/// What a channel of a sampled colour is taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Swizzle {
    /// The texture's red, or its grey.
    Red,
    /// Its green.
    Green,
    /// Its blue.
    Blue,
    /// Its alpha.
    Alpha,
    /// 0.
    Zero,
    /// 1.
    One,
}

const UNSWIZZLED: [Swizzle; 4] = [Swizzle::Red, Swizzle::Green, Swizzle::Blue, Swizzle::Alpha];

/// An image with straight alpha, its mip levels, and how to sample them.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Texture<'a> {
    /// The largest level. With several, its rows are packed and its bytes go on with each smaller level, whose
    /// sides are halved, rounded down and at least 1.
    pub image: Image<&'a [u8]>,
    /// From 1 to [`Texture::mip_levels`].
    pub levels: u32,
    /// Where a texel is larger than a pixel.
    pub magnify: Filter,
    /// Where it is smaller.
    pub minify: Filter,
    /// Between levels. `Linear` throughout is trilinear filtering.
    pub mip: Filter,
    /// Along u and v.
    pub wrap: [Wrap; 2],
    /// One row of up to 256 colours. The texels are then [`Format::Grey8`], and each is the number of a colour. A
    /// number past the last takes the last.
    pub palette: Option<Image<&'a [u8]>>,
    /// For red, green, blue and alpha, after filtering. Each is itself by default.
    pub swizzle: [Swizzle; 4],
    /// Makes it a cube map. `image` is then one square face with packed rows, and its bytes hold six, each with all its
    /// levels: +x, -x, +y, -y, +z and -z, turned as in OpenGL. Filtering stops at a face's edges, whatever `wrap` says.
    pub is_cube: bool,
    /// The most lookups that are averaged along a pixel's footprint, up to 16: it keeps a texture sharp at grazing angles.
    /// 0, the default, and 1 are one lookup. So is any number if `minify` is `Nearest`.
    #[cfg(feature = "materials")]
    pub anisotropy: u32,
}

impl<'a> Texture<'a> {
    /// One level, bilinear and repeating.
    pub const fn new(image: Image<&'a [u8]>) -> Self {
        let linear = Filter::Linear;
        Self {
            image,
            levels: 1,
            magnify: linear,
            minify: linear,
            mip: linear,
            wrap: [Wrap::Repeat; 2],
            palette: None,
            swizzle: UNSWIZZLED,
            is_cube: false,
            #[cfg(feature = "materials")]
            anisotropy: 0,
        }
    }

    /// Every level, as [`Texture::build_mips`] leaves them: trilinear and repeating.
    pub fn with_mips(image: Image<&'a [u8]>) -> Self {
        Self { levels: Self::mip_levels(image.width, image.height), ..Self::new(image) }
    }

    /// The number of levels down to a single texel.
    pub fn mip_levels(width: u32, height: u32) -> u32 {
        (width | height | 1).ilog2() + 1
    }

    /// The size of all [`Texture::mip_levels`], the largest included.
    pub fn mip_bytes(width: u32, height: u32, format: Format) -> usize {
        chain_bytes([width, height], format, Self::mip_levels(width, height))
    }

    #[inline(always)]
    pub(crate) fn is_swizzled(&self) -> bool {
        self.swizzle != UNSWIZZLED
    }

    #[inline(always)]
    pub(crate) fn is_anisotropic(&self) -> bool {
        #[cfg(feature = "materials")]
        return self.anisotropy > 1 && self.minify == Filter::Linear;
        #[cfg(not(feature = "materials"))]
        false
    }

    /// The size of all the levels of a cube map's face.
    pub(crate) fn face_bytes(&self) -> usize {
        chain_bytes(self.image.size(), self.image.format, self.levels)
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let image = &self.image;
        image.validate()?;
        ErrorKind::ImageFormat.unless(image.format != Format::Ids)?;
        if let Some(palette) = &self.palette {
            ErrorKind::NeedsScanline.unless(cfg!(feature = "scanline"))?;
            palette.validate()?;
            ErrorKind::Palette.unless(image.format == Format::Grey8 && palette.width <= 256 && palette.height == 1)?;
        }
        #[cfg(feature = "materials")]
        ErrorKind::InvalidNumber.unless(self.anisotropy <= 16)?;
        let full = Self::mip_levels(image.width, image.height);
        ErrorKind::TextureLevels.unless((1..=full).contains(&self.levels))?;
        let mut extent = image.extent();
        if self.levels > 1 {
            extent = chain_bytes(image.size(), image.format, self.levels);
            ErrorKind::TextureLevels.unless(image.stride == image.row_bytes() as isize)?;
            ErrorKind::TextureLevels.unless_fits(image.bytes.len(), extent)?;
        }
        if cfg!(tiles) && self.is_cube {
            extent = self.face_bytes().saturating_mul(6);
            ErrorKind::CubeMap.unless(image.width == image.height && image.stride == image.row_bytes() as isize)?;
            ErrorKind::CubeMap.unless_fits(image.bytes.len(), extent)?;
        }
        ErrorKind::TextureTooLarge.unless(extent <= i32::MAX as usize)
    }
}

pub(crate) fn level_size(size: [u32; 2], level: u32) -> [u32; 2] {
    size.map(|side| (side >> level).max(1))
}

pub(crate) fn level_bytes(size: [u32; 2], format: Format, level: u32) -> usize {
    let [width, height] = level_size(size, level);
    (width as usize).saturating_mul(height as usize).saturating_mul(format.bytes())
}

fn chain_bytes(size: [u32; 2], format: Format, levels: u32) -> usize {
    let [mut width, mut height] = size.map(|side| side as usize);
    let mut texels = 0usize;
    for _ in 0..levels {
        texels = texels.saturating_add(width.max(1).saturating_mul(height.max(1)));
        width /= 2;
        height /= 2;
    }
    texels.saturating_mul(format.bytes())
}
