//! A texture and its mip levels in a device's format.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use color_quant::NeuQuant;
use selvedge::{Filter, Format, Image, Texture, Wrap};

use crate::film::from_rgb565;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum TexelFormat {
    /// Two bytes a texel
    Rgb565,
    /// One byte a texel, and up to 256 colours
    Palette,
    /// Four bytes a texel
    Rgba8,
}

#[derive(PartialEq)]
pub(super) struct BakedTexture {
    pub size: [u32; 2],
    pub format: Format,
    pub levels: u32,
    pub texels: Vec<u8>,
    /// RGB565, low byte first. Empty if there is none.
    pub palette: Vec<u8>,
    /// `magnify`, `minify` and `mip`.
    pub filters: [Filter; 3],
    pub wrap: [Wrap; 2],
}

impl BakedTexture {
    pub fn new(source: &Texture, format: TexelFormat, longest_side: u32) -> Result<Self> {
        let image = &source.image;
        ensure!(image.format == Format::Rgba8Srgb, "texels of the format {:?} cannot be baked", image.format);
        let mut size = [image.width, image.height];
        let mut chain = image.bytes.to_vec();
        if source.levels < Texture::mip_levels(size[0], size[1]) {
            chain.resize(Texture::mip_bytes(size[0], size[1], image.format), 0);
            Texture::build_mips(&mut chain, size[0], size[1], image.format)?;
        }
        let mut rgba = &chain[..];
        while size[0].max(size[1]) > longest_side {
            rgba = &rgba[4 * size[0] as usize * size[1] as usize..];
            size = size.map(|side| (side / 2).max(1));
        }
        let levels = if source.levels == 1 { 1 } else { Texture::mip_levels(size[0], size[1]) };
        if levels == 1 {
            rgba = &rgba[..4 * size[0] as usize * size[1] as usize];
        }

        let words = Vec::from_iter(rgba.as_chunks().0.iter().map(to_rgb565));
        let (format, texels, palette) = match format {
            TexelFormat::Rgba8 => (Format::Rgba8Srgb, rgba.to_vec(), Vec::new()),
            TexelFormat::Rgb565 => (Format::Rgb565Le, little_endian(&words), Vec::new()),
            TexelFormat::Palette => {
                let (numbers, colors) = indexed(&words);
                (Format::Grey8, numbers, little_endian(&colors))
            }
        };
        let filters = [source.magnify, source.minify, source.mip];
        Ok(Self { size, format, levels, texels, palette, filters, wrap: source.wrap })
    }

    pub fn texture(&self) -> Texture<'_> {
        let mut texture = Texture::new(Image::new(&self.texels, self.size[0], self.size[1], self.format));
        texture.levels = self.levels;
        [texture.magnify, texture.minify, texture.mip] = self.filters;
        texture.wrap = self.wrap;
        let colors = self.palette.len() as u32 / 2;
        texture.palette = (colors > 0).then(|| Image::new(&self.palette, colors, 1, Format::Rgb565Le));
        texture
    }
}

/// Each texel's number, and the colours. They are exact if there are few enough.
fn indexed(words: &[u16]) -> (Vec<u8>, Vec<u16>) {
    let colors = Vec::from_iter(BTreeSet::from_iter(words.iter().copied()));
    if colors.len() <= 256 {
        return (words.iter().map(|word| colors.partition_point(|color| color < word) as u8).collect(), colors);
    }
    // The network learns by steps, of which a small texture alone would give it too few.
    let lesson =
        Vec::from_iter(words.iter().cycle().take(words.len().max(1 << 16)).flat_map(|&word| from_rgb565(word)));
    let network = NeuQuant::new(1, 256, &lesson);
    let numbers = words.iter().map(|&word| network.index_of(&from_rgb565(word)) as u8).collect();
    (numbers, network.color_map_rgba().as_chunks().0.iter().map(to_rgb565).collect())
}

fn to_rgb565(&[red, green, blue, _]: &[u8; 4]) -> u16 {
    let steps = |byte: u8, most: u16| (u16::from(byte) * most + 127) / 255;
    steps(red, 31) << 11 | steps(green, 63) << 5 | steps(blue, 31)
}

fn little_endian(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}
