//! glTF textures: their images and samplers.

use anyhow::{Result, anyhow};
use foldhash::HashMap;

use super::document::{self, Document};
use super::json::{self, item};
use crate::load::assembly::Assembly;
use crate::model::{Filter, Image, Texture, Wrap};

/// Decodes images when they are first used.
#[derive(Default)]
pub(super) struct Textures {
    /// From the file's number to the model's.
    images: HashMap<usize, Option<usize>>,
    /// By the model's image that each was made from.
    copies: HashMap<(usize, Change), usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Change {
    /// With the bits of the glossiness factor.
    ToRoughness(u32),
    ToOpaque,
}

impl Textures {
    /// `None`, with a warning, if its image cannot be had.
    pub fn read(&mut self, document: &Document, index: usize, assembly: &mut Assembly) -> Result<Option<Texture>> {
        let found = document.root.textures.get(index).and_then(|texture| {
            let compressed = texture.extensions.webp.as_ref().or(texture.extensions.basis.as_ref());
            let source = texture.source.or(compressed.map(|image| image.source))?;
            Some((source, texture.sampler))
        });
        let Some((source, sampler)) = found else {
            assembly
                .warn(format!("texture {index} is left out: it is missing, or has no image in a format that is read"));
            return Ok(None);
        };
        let sampler = sampler.map(|index| item(&document.root.samplers, index, "sampler").copied()).transpose()?;
        let image = match self.images.get(&source) {
            Some(&image) => image,
            None => read_image(document, source, assembly)?,
        };
        self.images.insert(source, image);
        image.map(|image| sampled(image, sampler.unwrap_or_default())).transpose()
    }

    /// Roughness in green, from the glossiness in the alpha of `source` times `factor`.
    pub fn roughness(&mut self, source: Texture, factor: f32, assembly: &mut Assembly) -> Result<Texture> {
        let table: [u8; 256] = std::array::from_fn(|glossiness| (255.0 - factor * glossiness as f32).round() as u8);
        let convert = |texel: &mut [u8; 4]| *texel = [0, table[usize::from(texel[3])], 0, u8::MAX];
        self.changed(source, Change::ToRoughness(factor.to_bits()), convert, assembly)
    }

    pub fn without_alpha(&mut self, source: Texture, assembly: &mut Assembly) -> Result<Texture> {
        if assembly.model.images[source.image].is_opaque() {
            return Ok(source);
        }
        self.changed(source, Change::ToOpaque, |texel| texel[3] = u8::MAX, assembly)
    }

    fn changed(
        &mut self,
        source: Texture,
        change: Change,
        apply: impl Fn(&mut [u8; 4]),
        assembly: &mut Assembly,
    ) -> Result<Texture> {
        if let Some(&image) = self.copies.get(&(source.image, change)) {
            return Ok(Texture { image, ..source });
        }
        let Image { width, height, .. } = assembly.model.images[source.image];
        assembly.count_texels(width, height)?;
        let mut copy = assembly.model.images[source.image].clone();
        copy.rgba.as_chunks_mut().0.iter_mut().for_each(apply);
        let image = assembly.add_image(copy);
        self.copies.insert((source.image, change), image);
        Ok(Texture { image, ..source })
    }
}

fn read_image(document: &Document, index: usize, assembly: &mut Assembly) -> Result<Option<usize>> {
    let bytes = match document.root.images.get(index) {
        Some(json::Image { uri: Some(uri), .. }) if document::is_embedded(uri) => document::decode_embedded(uri),
        Some(json::Image { buffer_view: Some(view), .. }) => document.view(*view).map(<[u8]>::to_vec),
        Some(json::Image { uri: Some(uri), .. }) => {
            return assembly.read_image(&document::file_name(uri, &document.references), &document.references);
        }
        _ => Err(anyhow!("it is missing, or has no data")),
    };
    assembly.decode_image(&format!("image {index}"), bytes)
}

/// The numbers are OpenGL's.
fn sampled(image: usize, sampler: json::Sampler) -> Result<Texture> {
    use Filter::{Linear, Nearest};
    let filters = |code| match code {
        Some(9728) => Ok((Nearest, None)),
        Some(9729) => Ok((Linear, None)),
        Some(9984) => Ok((Nearest, Some(Nearest))),
        Some(9985) => Ok((Linear, Some(Nearest))),
        Some(9986) => Ok((Nearest, Some(Linear))),
        Some(9987) | None => Ok((Linear, Some(Linear))),
        Some(code) => Err(anyhow!("{code} is not a texture filter")),
    };
    let wrap = |code| match code {
        Some(10497) | None => Ok(Wrap::Repeat),
        Some(33648) => Ok(Wrap::Mirror),
        Some(33071) => Ok(Wrap::Clamp),
        Some(code) => Err(anyhow!("{code} is not a wrap mode")),
    };
    let (min_filter, mip_filter) = filters(sampler.min_filter)?;
    let (mag_filter, _) = filters(sampler.mag_filter)?;
    Ok(Texture {
        image,
        min_filter,
        mag_filter,
        mip_filter,
        wrap_u: wrap(sampler.wrap_s)?,
        wrap_v: wrap(sampler.wrap_t)?,
    })
}
