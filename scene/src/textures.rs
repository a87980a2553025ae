//! A model's images with their mip maps, and the textures that its materials make of them.

use anyhow::Result;
use selvedge_core::{Filter, Format, Image, Texture, Wrap};

use crate::model::{self, Material};

const FORMAT: Format = Format::Rgba8Srgb;

/// Each image, followed by its smaller levels.
pub(crate) struct MipChains(Vec<model::Image>);

impl MipChains {
    pub fn new(mut images: Vec<model::Image>) -> Result<Self> {
        for image in &mut images {
            let bytes = Texture::mip_bytes(image.width, image.height, FORMAT);
            image.rgba.reserve_exact(bytes.saturating_sub(image.rgba.len()));
            image.rgba.resize(bytes, 0);
            Texture::build_mips(&mut image.rgba, image.width, image.height, FORMAT)?;
        }
        Ok(Self(images))
    }

    /// One for each material.
    pub fn textures(&self, materials: &[Material]) -> Vec<Option<Texture<'_>>> {
        materials.iter().map(|material| material.texture.map(|sampler| self.sampled(sampler))).collect()
    }

    fn sampled(&self, sampler: model::Texture) -> Texture<'_> {
        let filter = |filter| if filter == model::Filter::Nearest { Filter::Nearest } else { Filter::Linear };
        let chain = &self.0[sampler.image];
        let mut texture = Texture::with_mips(Image::new(&chain.rgba, chain.width, chain.height, FORMAT));
        texture.magnify = filter(sampler.mag_filter);
        texture.minify = filter(sampler.min_filter);
        match sampler.mip_filter {
            Some(mip) => texture.mip = filter(mip),
            None => texture.levels = 1,
        }
        texture.wrap = [sampler.wrap_u, sampler.wrap_v].map(|wrap| match wrap {
            model::Wrap::Repeat => Wrap::Repeat,
            model::Wrap::Clamp => Wrap::Clamp,
            model::Wrap::Mirror => Wrap::Mirror,
        });
        texture
    }
}
