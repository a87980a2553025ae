//! glTF 2.0's metallic-roughness material.

use selvedge_core::{Map, Material, Texture, ToneMapping, UvMapping};

use crate::raw::{Raw, choice};
use crate::sized::sized;
use crate::status::Checked;
use crate::store::Store;
use crate::texture::slv_texture;

/// How the light of a material is fitted into a display's range, before a pixel's samples are averaged.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_tone_mapping {
    /// SLV_TONE_MAPPING_NEUTRAL, unless the target holds floats.
    SLV_TONE_MAPPING_AUTO,
    /// Khronos PBR Neutral.
    SLV_TONE_MAPPING_NEUTRAL,
    /// What the target cannot hold is clipped.
    SLV_TONE_MAPPING_NONE,
}
choice! { slv_tone_mapping => ToneMapping:
    SLV_TONE_MAPPING_AUTO => ToneMapping::Auto,
    SLV_TONE_MAPPING_NEUTRAL => ToneMapping::Neutral,
    SLV_TONE_MAPPING_NONE => ToneMapping::None,
}

/// Which coordinates a texture is read at.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_uv_mapping {
    /// 0 for slv_draw.uvs, 1 for slv_draw.second_uvs. A set that the draw lacks is zero.
    set: u32,
    /// Two rows: the texture is read at row[0] * u + row[1] * v + row[2] of each. All zeros: at u and v.
    transform: [[f32; 3]; 2],
}

/// A texture of a material. Colours are in an sRGB format; all else is in a linear one, with SLV_MIP_USE_DATA levels.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_map {
    /// May be null. Not a cube map.
    texture: *const slv_texture,
    uv: slv_uv_mapping,
}

/// glTF 2.0's metallic-roughness material. By default a smooth dielectric. The base colour is the draw's albedo. A map
/// multiplies the factor that it is named after. Colours are linear.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_material {
    size: usize,
    /// Where slv_draw.texture is read.
    base_color_uv: slv_uv_mapping,
    /// Set this if the factors come from a file: each zero below is then taken as it is.
    exact_factors: Raw<bool>,
    /// From 0 to 1.
    metallic: f32,
    roughness: f32,
    /// Roughness in green, and metalness in blue.
    metallic_roughness_map: slv_map,
    /// In tangent space: red along u, green against v, blue along the normal.
    normal_map: slv_map,
    /// Multiplies that map's tilt. 0: 1.
    normal_scale: f32,
    /// How much the next map counts, up to 1. 0: 1.
    occlusion_strength: f32,
    /// In red: the share of the environment's light that arrives.
    occlusion_map: slv_map,
    /// The light that it gives off, which may exceed 1.
    emission: [f32; 3],
    emission_map: slv_map,

    /// The dielectric's index of refraction, at least 1. 0: 1.5. An exact 0 reflects everything.
    ior: f32,
    /// The strength of the dielectric's reflection, up to 1. 0: 1. Its map's is in alpha.
    specular: f32,
    specular_map: slv_map,
    /// Tints that reflection where it is seen head on. Three zeros: white.
    specular_color: [f32; 3],
    specular_color_map: slv_map,

    /// From 0 to 1: the strength of a clear layer over all the rest, and its roughness. Their maps' are in red and green.
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_map: slv_map,
    clearcoat_roughness_map: slv_map,
    /// As `normal_scale` and `normal_map`. Without a map the layer has the mesh's normals.
    clearcoat_normal_scale: f32,
    clearcoat_normal_map: slv_map,

    /// From 0 to 1: the glow of cloth at grazing angles, and its roughness, whose map's is in alpha.
    sheen_color: [f32; 3],
    sheen_roughness: f32,
    sheen_color_map: slv_map,
    sheen_roughness_map: slv_map,

    /// From 0 to 1: the share of the dielectric's diffuse light that gives way to what lies behind. It lowers alpha and
    /// keeps reflections, without refraction. A draw that does not blend ignores it. Its map's is in red.
    transmission: f32,
    transmission_map: slv_map,
}
sized!(slv_material, transmission_map, c"slv_material");

impl slv_uv_mapping {
    fn translate(&self) -> UvMapping {
        let mut mapping = UvMapping::PLAIN;
        mapping.set = self.set;
        if self.transform != [[0.0; 3]; 2] {
            mapping.transform = self.transform;
        }
        mapping
    }
}

impl slv_material {
    /// The most that one takes of a [`Store`].
    pub(crate) const STORED_BYTES: usize = size_of::<Material>() + size_of::<[Texture; 12]>();

    pub(crate) fn translate<'w>(&self, store: &mut Store<'w>) -> Checked<Material<'w>> {
        let mut material = self.factors();
        // Two maps that share a texture are read once, if it is one texture to the core too.
        let mut latest = (core::ptr::null(), None);
        for (map, given, field) in [
            (&mut material.metallic_roughness_map, &self.metallic_roughness_map, c"metallic_roughness_map"),
            (&mut material.occlusion_map, &self.occlusion_map, c"occlusion_map"),
            (&mut material.normal_map, &self.normal_map, c"normal_map"),
            (&mut material.emission_map, &self.emission_map, c"emission_map"),
            (&mut material.specular_map, &self.specular_map, c"specular_map"),
            (&mut material.specular_color_map, &self.specular_color_map, c"specular_color_map"),
            (&mut material.clearcoat_map, &self.clearcoat_map, c"clearcoat_map"),
            (&mut material.clearcoat_roughness_map, &self.clearcoat_roughness_map, c"clearcoat_roughness_map"),
            (&mut material.clearcoat_normal_map, &self.clearcoat_normal_map, c"clearcoat_normal_map"),
            (&mut material.sheen_color_map, &self.sheen_color_map, c"sheen_color_map"),
            (&mut material.sheen_roughness_map, &self.sheen_roughness_map, c"sheen_roughness_map"),
            (&mut material.transmission_map, &self.transmission_map, c"transmission_map"),
        ] {
            if given.texture != latest.0 {
                // SAFETY: it is null or a texture.
                latest = (given.texture, unsafe { slv_texture::optional(given.texture, field, store) }?);
            }
            *map = latest.1.map(Map::new);
            map.iter_mut().for_each(|map| map.uv = given.uv.translate());
        }
        Ok(material)
    }

    fn factors<'w>(&self) -> Material<'w> {
        let is_exact = self.exact_factors.is_set();
        let given_or = |given: f32, usual: f32| if is_exact || given != 0.0 { given } else { usual };
        let mut material = Material::default();
        material.base_color_uv = self.base_color_uv.translate();
        material.metallic = self.metallic;
        material.roughness = self.roughness;
        material.normal_scale = given_or(self.normal_scale, 1.0);
        material.occlusion_strength = given_or(self.occlusion_strength, 1.0);
        material.emission = self.emission;
        material.ior = given_or(self.ior, 1.5);
        material.specular = given_or(self.specular, 1.0);
        if is_exact || self.specular_color != [0.0; 3] {
            material.specular_color = self.specular_color;
        }
        material.clearcoat = self.clearcoat;
        material.clearcoat_roughness = self.clearcoat_roughness;
        material.clearcoat_normal_scale = given_or(self.clearcoat_normal_scale, 1.0);
        material.sheen_color = self.sheen_color;
        material.sheen_roughness = self.sheen_roughness;
        material.transmission = self.transmission;
        material
    }
}
