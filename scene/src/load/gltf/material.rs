//! glTF materials, reduced to layers of one colour and one texture.

use anyhow::{Context, Result, anyhow, bail};
use foldhash::HashMap;
use glam::{DAffine2, DVec2};

use super::document::{self, Document};
use super::json::{self, item};
use crate::load::assembly::Assembly;
use crate::message::quoted;
use crate::model::{Alpha, Filter, Material, Texture, Wrap};

/// Clear glass keeps this much alpha, in place of the reflections that would show it.
const GLASS_ALPHA: f32 = 0.25;

/// The surface, and the light that it emits.
type Layers = (Binding, Option<Binding>);

/// A material in the scene, and what it asks of a mesh.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub material: usize,
    pub uv_set: usize,
    pub uv_transform: Option<DAffine2>,
}

/// Converts materials and decodes images when they are first used.
#[derive(Default)]
pub(super) struct Materials {
    bindings: HashMap<Option<usize>, Layers>,
    images: HashMap<usize, Option<usize>>,
}

impl Materials {
    pub fn bind(&mut self, document: &Document, index: Option<usize>, assembly: &mut Assembly) -> Result<Layers> {
        if let Some(&binding) = self.bindings.get(&index) {
            return Ok(binding);
        }
        let binding = match index.map(|index| (index, document.root.materials.get(index))) {
            Some((index, Some(source))) => {
                self.convert(document, source, assembly).with_context(|| format!("material {index}"))?
            }
            absent => {
                absent.inspect(|(index, _)| assembly.warn(format!("material {index} is missing, and drawn white")));
                self.convert(document, &json::Material::default(), assembly)?
            }
        };
        self.bindings.insert(index, binding);
        Ok(binding)
    }

    fn convert(&mut self, document: &Document, source: &json::Material, assembly: &mut Assembly) -> Result<Layers> {
        let base = source.extensions.specular_glossiness.as_ref().unwrap_or(&source.pbr_metallic_roughness);
        let mut color = base.factor.unwrap_or([1.0; 4]);
        let mut texture_use = base.texture.as_ref();
        let mut unlit = source.extensions.unlit.is_some();
        let emits = !unlit && source.emissive_factor != [0.0; 3];
        if emits && color[..3] == [0.0; 3] {
            color[..3].copy_from_slice(&source.emissive_factor);
            texture_use = source.emissive_texture.as_ref();
            unlit = true;
        }
        let mut alpha = match source.alpha_mode.as_deref() {
            None | Some("OPAQUE") => Alpha::Opaque,
            Some("MASK") => Alpha::Mask(source.alpha_cutoff.unwrap_or(0.5)),
            Some("BLEND") => Alpha::Blend,
            Some(other) => bail!("{} is not an alpha mode", quoted(other)),
        };
        if alpha == Alpha::Opaque {
            color[3] = 1.0;
        }
        if let Some(glass) = source.extensions.transmission.as_ref().filter(|glass| glass.transmission_factor > 0.0) {
            color[3] *= 1.0 - (1.0 - GLASS_ALPHA) * glass.transmission_factor.min(1.0);
            alpha = Alpha::Blend;
        }
        let material = Material { color, texture: None, alpha, two_sided: source.double_sided, unlit };
        let surface = self.layer(document, material, texture_use, assembly)?;
        if !emits || unlit || alpha == Alpha::Blend {
            return Ok((surface, None));
        }
        let [red, green, blue] = source.emissive_factor;
        let material = Material { color: [red, green, blue, 0.0], alpha: Alpha::Glow, unlit: true, ..material };
        let glow = self.layer(document, material, source.emissive_texture.as_ref(), assembly)?;
        // Without its texture, all of the surface would shine.
        let is_whole = assembly.model.materials[glow.material].texture.is_some() == source.emissive_texture.is_some();
        Ok((surface, is_whole.then_some(glow)))
    }

    fn layer(
        &mut self,
        document: &Document,
        material: Material,
        texture_use: Option<&json::TextureUse>,
        assembly: &mut Assembly,
    ) -> Result<Binding> {
        let texture = texture_use.map_or(Ok(None), |texture| self.texture(document, texture.index, assembly))?;
        let transform = texture_use.and_then(|texture| texture.extensions.transform.as_ref());
        let uv_set = transform.and_then(|transform| transform.tex_coord).or(texture_use.map(|used| used.tex_coord));
        Ok(Binding {
            material: assembly.add_material(Material { texture, ..material }),
            uv_set: uv_set.unwrap_or(0),
            uv_transform: transform.map(|transform| {
                // The angle is counter-clockwise in the image, whose v points down.
                let scale = transform.scale.map_or(DVec2::ONE, DVec2::from);
                DAffine2::from_scale_angle_translation(scale, -transform.rotation, transform.offset.into())
            }),
        })
    }

    fn texture(&mut self, document: &Document, index: usize, assembly: &mut Assembly) -> Result<Option<Texture>> {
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
