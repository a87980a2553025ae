//! A model's images with their mip maps, and the textures that its materials make of them.

use anyhow::Result;
use selvedge_core::{Filter, Format, Image, MipUse, Texture, Wrap};

use crate::model::{self, Alpha, Material};

const FORMAT: Format = Format::Rgba8Srgb;
/// Each cutoff takes a copy of its image, and a small file can name any number of them.
const MOST_CUT_CHAINS: usize = 4;

/// An image with its smaller levels, built for one use.
struct Chain {
    image: model::Image,
    levels: u32,
}

pub(crate) struct MipChains {
    /// One for each image and use that a material has.
    chains: Vec<Chain>,
    /// For each material, the index of its chain.
    of_materials: Vec<Option<usize>>,
}

impl MipChains {
    pub fn new(images: Vec<model::Image>, materials: &[Material]) -> Result<Self> {
        let mut chains = Vec::new();
        let mut of_materials = vec![None; materials.len()];
        let mut users = vec![Vec::new(); images.len()];
        for (index, material) in materials.iter().enumerate() {
            material.texture.into_iter().for_each(|texture| users[texture.image].push(index));
        }
        for (image, users) in images.into_iter().zip(users) {
            let is_opaque = image.is_opaque();
            let mut uses = Vec::new();
            for user in users {
                let mut used = if is_opaque { MipUse::Opaque } else { mip_use(&materials[user]) };
                if uses.len() >= MOST_CUT_CHAINS && matches!(used, MipUse::Cut(_)) && !uses.contains(&used) {
                    used = MipUse::Blended;
                }
                if !uses.contains(&used) {
                    uses.push(used);
                }
                of_materials[user] = uses.iter().position(|&other| other == used).map(|nth| chains.len() + nth);
            }
            for (image, used) in std::iter::repeat_n(image, uses.len()).zip(uses) {
                chains.push(Chain::new(image, used)?);
            }
        }
        Ok(Self { chains, of_materials })
    }

    /// One for each of the materials that it was made with.
    pub fn textures(&self, materials: &[Material]) -> Vec<Option<Texture<'_>>> {
        let texture =
            |(material, &chain): (&Material, &Option<usize>)| Some(self.chains[chain?].sampled(material.texture?));
        materials.iter().zip(&self.of_materials).map(texture).collect()
    }
}

fn mip_use(material: &Material) -> MipUse {
    match material.alpha {
        Alpha::Opaque => MipUse::Opaque,
        Alpha::Mask(cutoff) if (cutoff / material.color[3]).is_finite() => MipUse::Cut(cutoff / material.color[3]),
        _ => MipUse::Blended,
    }
}

impl Chain {
    fn new(mut image: model::Image, used: MipUse) -> Result<Self> {
        let bytes = Texture::mip_bytes(image.width, image.height, FORMAT);
        image.rgba.reserve_exact(bytes.saturating_sub(image.rgba.len()));
        image.rgba.resize(bytes, 0);
        let levels = Texture::build_mips_for(&mut image.rgba, image.width, image.height, FORMAT, used)?;
        Ok(Self { image, levels })
    }

    fn sampled(&self, sampler: model::Texture) -> Texture<'_> {
        let filter = |filter| if filter == model::Filter::Nearest { Filter::Nearest } else { Filter::Linear };
        let mut texture = Texture::new(Image::new(&self.image.rgba, self.image.width, self.image.height, FORMAT));
        texture.magnify = filter(sampler.mag_filter);
        texture.minify = filter(sampler.min_filter);
        if let Some(mip) = sampler.mip_filter {
            texture.mip = filter(mip);
            texture.levels = self.levels;
        }
        texture.wrap = [sampler.wrap_u, sampler.wrap_v].map(|wrap| match wrap {
            model::Wrap::Repeat => Wrap::Repeat,
            model::Wrap::Clamp => Wrap::Clamp,
            model::Wrap::Mirror => Wrap::Mirror,
        });
        texture
    }
}
