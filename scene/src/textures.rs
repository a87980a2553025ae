//! A model's images with their mip maps, and the textures that its materials make of them.

use anyhow::Result;
use selvedge_core::{Filter, Format, Image, MipUse, Texture, Wrap};

use crate::limits;
use crate::model::{self, Alpha, Material};

/// Each cutoff takes a copy of its image, and a small file can name any number of them.
const MOST_CUT_CHAINS: usize = 4;

/// An image with its smaller levels, built for one use.
struct Chain {
    image: model::Image,
    format: Format,
    levels: u32,
}

pub(crate) struct MipChains {
    /// One for each image and use that a material has.
    chains: Vec<Chain>,
    /// For each of [`users`], the index of its chain.
    of_users: Vec<Option<usize>>,
}

/// Each material's base colour texture, if it has one, and then all the maps, each with what its levels are built for.
fn users(materials: &[Material]) -> impl Iterator<Item = Option<(model::Texture, MipUse)>> {
    let colors = materials.iter().map(|material| Some((material.texture?, mip_use(material))));
    let maps = materials.iter().flat_map(|material| material.pbr.filled_slots());
    colors.chain(
        maps.map(|(slot, map)| Some((map.texture, if slot.holds_color() { MipUse::Opaque } else { MipUse::Data }))),
    )
}

impl MipChains {
    pub fn new(images: Vec<model::Image>, materials: &[Material]) -> Result<Self> {
        let mut chains = Vec::new();
        let mut of_users = vec![None; users(materials).count()];
        let mut users_by_image = vec![Vec::new(); images.len()];
        for (index, user) in users(materials).enumerate() {
            user.into_iter().for_each(|(texture, used)| users_by_image[texture.image].push((index, used)));
        }
        for (image, users) in images.into_iter().zip(users_by_image) {
            let is_opaque = image.is_opaque();
            let mut uses = Vec::new();
            for (user, mut used) in users {
                if is_opaque && used != MipUse::Data {
                    used = MipUse::Opaque;
                }
                if uses.len() >= MOST_CUT_CHAINS && matches!(used, MipUse::Cut(_)) && !uses.contains(&used) {
                    used = MipUse::Blended;
                }
                if !uses.contains(&used) {
                    uses.push(used);
                }
                of_users[user] = uses.iter().position(|&other| other == used).map(|nth| chains.len() + nth);
            }
            limits::check_memory((uses.len() * image.rgba.len() * 4 / 3) as u64)?;
            for (image, used) in std::iter::repeat_n(image, uses.len()).zip(uses) {
                chains.push(Chain::new(image, used)?);
            }
        }
        Ok(Self { chains, of_users })
    }

    /// For the materials that it was made with: the base colour texture of each, and then all their maps in order.
    pub fn textures(&self, materials: &[Material]) -> Vec<Option<Texture<'_>>> {
        users(materials).zip(&self.of_users).map(|(user, &chain)| Some(self.chains[chain?].sampled(user?.0))).collect()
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
        let format = if used == MipUse::Data { Format::Rgba8 } else { Format::Rgba8Srgb };
        let bytes = Texture::mip_bytes(image.width, image.height, format);
        image.rgba.reserve_exact(bytes.saturating_sub(image.rgba.len()));
        image.rgba.resize(bytes, 0);
        let levels = Texture::build_mips_for(&mut image.rgba, image.width, image.height, format, used)?;
        Ok(Self { image, format, levels })
    }

    fn sampled(&self, sampler: model::Texture) -> Texture<'_> {
        let filter = |filter| if filter == model::Filter::Nearest { Filter::Nearest } else { Filter::Linear };
        let mut texture = Texture::new(Image::new(&self.image.rgba, self.image.width, self.image.height, self.format));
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
