//! What a model's materials become in its draws.

use glam::Affine2;
use selvedge_core::{Blend, Cull, Draw, Highlight, Lighting, Map, Material, Texture, UvMapping};

use crate::model::{self, Alpha, Model, Pbr, Slot};
use crate::textures::MipChains;

/// Under Phong lighting clear glass keeps this much alpha, in place of the reflections that would show it.
const GLASS_ALPHA: f32 = 0.25;
/// For factors that have no upper limit.
const MOST: f32 = 1e30;

/// How lit materials are lit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shading {
    /// Metallic-roughness for glTF. For the other formats Phong, except where a material emits or has a normal map.
    #[default]
    AsModel,
    /// Metallic-roughness.
    Pbr,
    /// Phong of the base colour alone.
    Phong,
}

/// The state of the draws of one material.
pub(crate) struct Look<'a> {
    pub is_unlit: bool,
    color: [f32; 4],
    texture: Option<&'a Texture<'a>>,
    cull: Cull,
    blend: Blend,
    alpha_cutoff: Option<f32>,
    depth_write: bool,
    highlight: Option<Highlight>,
    pbr: Option<Box<Material<'a>>>,
}

type LookList<'a> = Vec<Look<'a>>;
type TextureList<'a> = Vec<Option<Texture<'a>>>;

self_cell::self_cell!(
    /// A look for each material, with the textures that they borrow.
    pub(crate) struct Looks<'a> {
        owner: TextureList<'a>,
        #[covariant]
        dependent: LookList,
    }
);

impl<'a> Looks<'a> {
    pub fn of(model: &Model, mip_chains: &'a MipChains, shading: Shading, anisotropy: u32) -> Self {
        let mut textures = mip_chains.textures(&model.materials);
        textures.iter_mut().flatten().for_each(|texture| texture.anisotropy = anisotropy);
        Self::new(textures, |textures| {
            let (colors, maps) = textures.split_at(model.materials.len());
            let mut maps = maps.iter().flatten();
            let looks = model.materials.iter().zip(colors).map(|(material, texture)| {
                let maps = material.pbr.maps.map(|map| map.and_then(|map| Some(placed(map, maps.next()?))));
                Look::new(material, texture.as_ref(), maps, shading, model.is_pbr)
            });
            looks.collect()
        })
    }

    pub fn get(&self, material: usize) -> &Look<'_> {
        &self.borrow_dependent()[material]
    }

    /// As [`MipChains::textures`] lists them.
    pub fn textures(&self) -> &[Option<Texture<'a>>] {
        self.borrow_owner()
    }
}

/// By [`Slot`].
type Maps<'a> = [Option<Map<'a>>; Slot::ALL.len()];

impl<'a> Look<'a> {
    fn new(
        material: &model::Material,
        texture: Option<&'a Texture<'a>>,
        maps: Maps<'a>,
        shading: Shading,
        model_is_pbr: bool,
    ) -> Self {
        let mut look = Self {
            is_unlit: material.unlit,
            color: material.color,
            texture,
            cull: if material.two_sided { Cull::None } else { Cull::Back },
            blend: if material.is_blended() { Blend::Alpha } else { Blend::Opaque },
            alpha_cutoff: if let Alpha::Mask(cutoff) = material.alpha { Some(cutoff) } else { None },
            depth_write: !material.is_blended(),
            highlight: None,
            pbr: None,
        };
        let pbr = &material.pbr;
        let is_pbr = match shading {
            Shading::AsModel => model_is_pbr || pbr.emits() || pbr.has_normal_map(),
            Shading::Pbr => true,
            Shading::Phong => false,
        };
        if is_pbr {
            // Where maps make parts of glass solid, those must hide what lies behind them in the same mesh.
            let has_metal_parts = pbr.metallic > 0.0 && pbr.map(Slot::MetallicRoughness).is_some();
            let has_solid_parts = has_metal_parts || pbr.map(Slot::Transmission).is_some();
            look.depth_write |= material.alpha != Alpha::Blend && has_solid_parts;
            look.pbr = Some(Box::new(in_range(pbr, maps)));
        } else if model_is_pbr {
            look.imitate(material, maps[Slot::Emission as usize]);
        } else if shading == Shading::AsModel {
            look.highlight = material.highlight;
        }
        look
    }

    /// What an albedo alone can show of glass, and of a black surface that emits.
    fn imitate(&mut self, material: &model::Material, emission_map: Option<Map<'a>>) {
        let pbr = &material.pbr;
        let fits_uvs = emission_map.is_none_or(|map| map.uv == UvMapping::PLAIN);
        if pbr.emits() && material.color[..3] == [0.0; 3] && fits_uvs {
            self.color[..3].copy_from_slice(&pbr.emission.map(share));
            self.texture = emission_map.map(|map| map.texture);
            self.is_unlit = true;
        }
        if material.is_glass() {
            self.color[3] *= 1.0 - (1.0 - GLASS_ALPHA) * share(pbr.transmission);
            self.alpha_cutoff = None;
        }
    }

    pub fn apply(&'a self, draw: &mut Draw<'a>, can_be_lit: bool) {
        draw.color = self.color;
        draw.texture = self.texture;
        draw.cull = self.cull;
        draw.blend = self.blend;
        draw.alpha_cutoff = self.alpha_cutoff;
        draw.depth_write = self.depth_write;
        if can_be_lit && !self.is_unlit {
            draw.lighting = self.pbr.as_deref().map_or(Lighting::Phong, Lighting::Pbr);
            draw.highlight = self.highlight;
        } else if let Some(pbr) = self.pbr.as_ref().filter(|pbr| pbr.emission_map.is_none() && !self.is_unlit) {
            // Lines and points without normals show their colour and what they emit.
            draw.color.iter_mut().zip(pbr.emission).for_each(|(channel, emitted)| *channel += emitted.min(1.0));
        }
    }
}

fn placed<'a>(source: model::Map, texture: &'a Texture<'a>) -> Map<'a> {
    let Affine2 { matrix2, translation } = source.transform;
    let mut map = Map::new(texture);
    map.uv.set = source.uv_set;
    map.uv.transform = [0, 1].map(|row| matrix2.row(row).extend(translation[row]).to_array());
    map
}

/// The renderer refuses what a file's author may have overstepped.
fn in_range<'a>(source: &Pbr, maps: Maps<'a>) -> Material<'a> {
    let scale = |value: f32| if value.is_nan() { 1.0 } else { value.clamp(-1e6, 1e6) };
    let mut material = Material::default();
    material.metallic = share(source.metallic);
    material.roughness = share(source.roughness);
    material.normal_scale = scale(source.normal_scale);
    material.occlusion_strength = share(source.occlusion_strength);
    material.emission = source.emission.map(amount);
    material.ior = if source.ior == 0.0 { 0.0 } else { amount(source.ior).clamp(1.0, 1e6) };
    material.specular = share(source.specular);
    material.specular_color = source.specular_color.map(amount);
    material.clearcoat = share(source.clearcoat);
    material.clearcoat_roughness = share(source.clearcoat_roughness);
    material.clearcoat_normal_scale = scale(source.clearcoat_normal_scale);
    material.sheen_color = source.sheen_color.map(share);
    material.sheen_roughness = share(source.sheen_roughness);
    material.transmission = share(source.transmission);

    let map = |slot: Slot| maps[slot as usize];
    material.metallic_roughness_map = map(Slot::MetallicRoughness);
    material.normal_map = map(Slot::Normal);
    material.occlusion_map = map(Slot::Occlusion);
    material.emission_map = map(Slot::Emission);
    material.specular_map = map(Slot::Specular);
    material.specular_color_map = map(Slot::SpecularColor);
    material.clearcoat_map = map(Slot::Clearcoat);
    material.clearcoat_roughness_map = map(Slot::ClearcoatRoughness);
    material.clearcoat_normal_map = map(Slot::ClearcoatNormal);
    material.sheen_color_map = map(Slot::SheenColor);
    material.sheen_roughness_map = map(Slot::SheenRoughness);
    material.transmission_map = map(Slot::Transmission);
    material
}

/// Finite and not negative. NaN gives 0.
fn amount(value: f32) -> f32 {
    if value > 0.0 { value.min(MOST) } else { 0.0 }
}

fn share(value: f32) -> f32 {
    amount(value).min(1.0)
}
