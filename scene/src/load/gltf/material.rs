//! glTF materials and their extensions.

use anyhow::{Context, Result, bail};
use foldhash::HashMap;

use super::document::Document;
use super::json;
use super::maps::{UvSets, UvSource};
use super::textures::Textures;
use crate::load::assembly::Assembly;
use crate::message::quoted;
use crate::model::{Alpha, Map, Material, Pbr, Slot};

/// A material in the scene, and what it asks of a mesh.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub material: usize,
    pub uvs: UvSource,
    pub second_uvs: Option<UvSource>,
    pub reads_tangents: bool,
    /// For glass whose alpha mode is opaque: it is blended all the same.
    pub clears_vertex_alpha: bool,
}

/// Converts materials when they are first used.
#[derive(Default)]
pub(super) struct Materials {
    bindings: HashMap<Option<usize>, Binding>,
    textures: Textures,
}

impl Materials {
    pub fn bind(&mut self, document: &Document, index: Option<usize>, assembly: &mut Assembly) -> Result<Binding> {
        if let Some(&binding) = self.bindings.get(&index) {
            return Ok(binding);
        }
        let mut converter = Converter { document, textures: &mut self.textures, assembly, sets: UvSets::default() };
        let binding = match index.map(|index| (index, document.root.materials.get(index))) {
            Some((index, Some(source))) => converter.convert(source).with_context(|| format!("material {index}"))?,
            absent => {
                if let Some((index, _)) = absent {
                    converter.assembly.warn(format!("material {index} is missing, and drawn white"));
                }
                converter.convert(&json::Material::default())?
            }
        };
        self.bindings.insert(index, binding);
        Ok(binding)
    }
}

/// For one material.
struct Converter<'a> {
    document: &'a Document,
    textures: &'a mut Textures,
    assembly: &'a mut Assembly,
    sets: UvSets,
}

impl Converter<'_> {
    fn convert(&mut self, source: &json::Material) -> Result<Binding> {
        let (factor, texture) = match &source.extensions.specular_glossiness {
            Some(glossy) => (glossy.diffuse_factor, &glossy.diffuse_texture),
            None => {
                (source.pbr_metallic_roughness.base_color_factor, &source.pbr_metallic_roughness.base_color_texture)
            }
        };
        let mut color = factor.unwrap_or([1.0; 4]);
        let alpha = match source.alpha_mode.as_deref() {
            None | Some("OPAQUE") => Alpha::Opaque,
            Some("MASK") => Alpha::Mask(source.alpha_cutoff.unwrap_or(0.5)),
            Some("BLEND") => Alpha::Blend,
            Some(other) => bail!("{} is not an alpha mode", quoted(other)),
        };
        if alpha == Alpha::Opaque {
            color[3] = 1.0;
        }
        // It comes first, and so is read at the first uvs as they are.
        let texture = texture.as_ref().map_or(Ok(None), |used| self.map(used))?.map(|map| map.texture);
        let unlit = source.extensions.unlit.is_some();
        let pbr = if unlit { Pbr::default() } else { self.pbr(source, color[..3] == [0.0; 3])? };
        let mut material =
            Material { color, texture, alpha, two_sided: source.double_sided, unlit, highlight: None, pbr };
        let is_opaque_glass = alpha == Alpha::Opaque && material.is_glass();
        if let Some(texture) = material.texture.as_mut().filter(|_| is_opaque_glass) {
            *texture = self.textures.without_alpha(*texture, self.assembly)?;
        }
        Ok(Binding {
            material: self.assembly.add_material(material),
            uvs: self.sets.0[0].unwrap_or_default(),
            second_uvs: self.sets.0[1],
            reads_tangents: pbr.has_normal_map(),
            clears_vertex_alpha: is_opaque_glass,
        })
    }

    fn pbr(&mut self, source: &json::Material, is_black: bool) -> Result<Pbr> {
        let mut pbr = factors(source);
        for (slot, used) in textures(source, &pbr) {
            // Phong shading shows a black material by what it emits.
            if !self.assembly.skips_maps || (slot == Slot::Emission && is_black) {
                pbr.set_map(slot, self.map(used)?);
            }
        }
        let glossiness = source.extensions.specular_glossiness.as_ref().map(|it| it.glossiness_factor.unwrap_or(1.0));
        if let Some((factor, map)) = glossiness.zip(pbr.map(Slot::SpecularColor))
            && !self.assembly.model.images[map.texture.image].is_opaque()
        {
            let texture = self.textures.roughness(map.texture, factor, self.assembly)?;
            pbr.set_map(Slot::MetallicRoughness, Some(Map { texture, ..map }));
            pbr.roughness = 1.0;
        }
        Ok(pbr)
    }

    fn map(&mut self, used: &json::TextureUse) -> Result<Option<Map>> {
        let Some(texture) = self.textures.read(self.document, used.index, self.assembly)? else { return Ok(None) };
        let map = self.sets.place(texture, UvSource::of(used));
        if map.is_none() {
            self.assembly.warn(format!("texture {} is left out: a material can read only two uv sets", used.index));
        }
        Ok(map)
    }
}

fn factors(source: &json::Material) -> Pbr {
    let extensions = &source.extensions;
    let scale = |used: &Option<json::TextureUse>| used.as_ref().and_then(|used| used.scale).unwrap_or(1.0);
    let strength = extensions.emissive_strength.as_ref().and_then(|it| it.emissive_strength).unwrap_or(1.0);
    let mut pbr = Pbr {
        metallic: source.pbr_metallic_roughness.metallic_factor.unwrap_or(1.0),
        roughness: source.pbr_metallic_roughness.roughness_factor.unwrap_or(1.0),
        normal_scale: scale(&source.normal_texture),
        occlusion_strength: source.occlusion_texture.as_ref().and_then(|used| used.strength).unwrap_or(1.0),
        emission: source.emissive_factor.map(|channel| channel * strength),
        transmission: extensions.transmission.as_ref().map_or(0.0, |glass| glass.transmission_factor),
        ..Pbr::default()
    };
    if let Some(glossy) = &extensions.specular_glossiness {
        // A dielectric whose index is 0 reflects its specular colour head on, and keeps the rest for its diffuse colour.
        // That is the specular-glossiness model itself, so no metalness has to be guessed.
        pbr.metallic = 0.0;
        pbr.ior = 0.0;
        pbr.specular_color = glossy.specular_factor.unwrap_or([1.0; 3]);
        pbr.roughness = 1.0 - glossy.glossiness_factor.unwrap_or(1.0);
    } else {
        let specular = extensions.specular.as_ref();
        pbr.ior = extensions.ior.as_ref().and_then(|it| it.ior).unwrap_or(pbr.ior);
        pbr.specular = specular.and_then(|it| it.specular_factor).unwrap_or(1.0);
        pbr.specular_color = specular.and_then(|it| it.specular_color_factor).unwrap_or([1.0; 3]);
    }
    if let Some(coat) = &extensions.clearcoat {
        pbr.clearcoat = coat.clearcoat_factor;
        pbr.clearcoat_roughness = coat.clearcoat_roughness_factor;
        pbr.clearcoat_normal_scale = scale(&coat.clearcoat_normal_texture);
    }
    if let Some(sheen) = &extensions.sheen {
        pbr.sheen_color = sheen.sheen_color_factor;
        pbr.sheen_roughness = sheen.sheen_roughness_factor;
    }
    pbr
}

/// Those that can have an effect beside these factors, the most telling first.
fn textures<'a>(source: &'a json::Material, factors: &Pbr) -> Vec<(Slot, &'a json::TextureUse)> {
    let extensions = &source.extensions;
    let mut named = Vec::new();
    if factors.emits() {
        named.push((Slot::Emission, &source.emissive_texture));
    }
    named.push((Slot::Normal, &source.normal_texture));
    if let Some(glossy) = &extensions.specular_glossiness {
        named.push((Slot::SpecularColor, &glossy.specular_glossiness_texture));
    } else {
        named.push((Slot::MetallicRoughness, &source.pbr_metallic_roughness.metallic_roughness_texture));
        if let Some(specular) = &extensions.specular {
            named.push((Slot::Specular, &specular.specular_texture));
            named.push((Slot::SpecularColor, &specular.specular_color_texture));
        }
    }
    if let Some(glass) = extensions.transmission.as_ref().filter(|_| factors.transmission > 0.0) {
        named.push((Slot::Transmission, &glass.transmission_texture));
    }
    named.push((Slot::Occlusion, &source.occlusion_texture));
    if let Some(coat) = extensions.clearcoat.as_ref().filter(|_| factors.clearcoat > 0.0) {
        named.push((Slot::Clearcoat, &coat.clearcoat_texture));
        named.push((Slot::ClearcoatRoughness, &coat.clearcoat_roughness_texture));
        named.push((Slot::ClearcoatNormal, &coat.clearcoat_normal_texture));
    }
    if let Some(sheen) = extensions.sheen.as_ref().filter(|_| factors.sheen_color != [0.0; 3]) {
        named.push((Slot::SheenColor, &sheen.sheen_color_texture));
        named.push((Slot::SheenRoughness, &sheen.sheen_roughness_texture));
    }
    named.into_iter().filter_map(|(slot, used)| Some((slot, used.as_ref()?))).collect()
}
