//! glTF 2.0's metallic-roughness material.

use super::error::{Error, ErrorKind};
use super::texture::Texture;

/// Which coordinates a texture is read at.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct UvMapping {
    /// 0 for [`Mesh::uvs`](crate::Mesh::uvs), 1 for [`Mesh::second_uvs`](crate::Mesh::second_uvs). A set that the mesh
    /// lacks is zero.
    pub set: u32,
    /// Two rows: the texture is read at `row[0] * u + row[1] * v + row[2]` of each.
    pub transform: [[f32; 3]; 2],
}

impl UvMapping {
    /// The first set as it is.
    pub const PLAIN: Self = Self { set: 0, transform: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]] };

    /// As glTF's `KHR_texture_transform` describes it, with `rotation` in radians.
    pub fn new(set: u32, offset: [f32; 2], rotation: f32, scale: [f32; 2]) -> Self {
        let (sin, cos) = libm::sincosf(rotation);
        Self {
            set,
            transform: [[cos * scale[0], sin * scale[1], offset[0]], [-sin * scale[0], cos * scale[1], offset[1]]],
        }
    }

    fn validate(&self) -> Result<(), Error> {
        ErrorKind::UvSet.unless(self.set <= 1)?;
        ErrorKind::InvalidNumber.unless(self.transform.as_flattened().iter().all(|entry| entry.is_finite()))
    }
}

impl Default for UvMapping {
    fn default() -> Self {
        Self::PLAIN
    }
}

/// A texture of a [`Material`]. Colours are in an sRGB format; all else is in a linear one, with
/// [`MipUse::Data`](crate::MipUse::Data) levels.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Map<'a> {
    /// Not a cube map.
    pub texture: &'a Texture<'a>,
    /// Where it is read.
    pub uv: UvMapping,
}

impl<'a> Map<'a> {
    /// At the mesh's first uvs.
    pub const fn new(texture: &'a Texture<'a>) -> Self {
        Self { texture, uv: UvMapping::PLAIN }
    }
}

/// glTF 2.0's metallic-roughness material, for [`Lighting::Pbr`](crate::Lighting::Pbr). Start from the default, which is
/// a rough dielectric.
///
/// The base colour is the draw's albedo. A map multiplies the factor that it is named after. Colours are linear.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Material<'a> {
    /// Where [`Draw::texture`](crate::Draw::texture) is read.
    pub base_color_uv: UvMapping,
    /// From 0, the default, to 1.
    pub metallic: f32,
    /// From 0 to 1, the default.
    pub roughness: f32,
    /// Roughness in green, and metalness in blue.
    pub metallic_roughness_map: Option<Map<'a>>,
    /// In tangent space: red along u, green against v, blue along the normal.
    pub normal_map: Option<Map<'a>>,
    /// Multiplies that map's tilt. 1 by default.
    pub normal_scale: f32,
    /// In red: the share of the environment's light that arrives.
    pub occlusion_map: Option<Map<'a>>,
    /// From 0, which ignores that map, to 1, the default.
    pub occlusion_strength: f32,
    /// The light that it gives off, which may exceed 1. Black by default.
    pub emission: [f32; 3],
    /// In red, green and blue.
    pub emission_map: Option<Map<'a>>,
    /// The dielectric's index of refraction: at least 1, or 0 for one that reflects everything. 1.5 by default.
    pub ior: f32,
    /// The strength of the dielectric's reflection, from 0 to 1, the default.
    pub specular: f32,
    /// In alpha.
    pub specular_map: Option<Map<'a>>,
    /// Tints that reflection where it is seen head on. White by default.
    pub specular_color: [f32; 3],
    /// In red, green and blue.
    pub specular_color_map: Option<Map<'a>>,
    /// The strength of a clear layer over all the rest, from 0, the default, to 1.
    pub clearcoat: f32,
    /// In red.
    pub clearcoat_map: Option<Map<'a>>,
    /// From 0, the default, to 1.
    pub clearcoat_roughness: f32,
    /// In green.
    pub clearcoat_roughness_map: Option<Map<'a>>,
    /// As `normal_map`. Without it the layer has the mesh's normals.
    pub clearcoat_normal_map: Option<Map<'a>>,
    /// Multiplies that map's tilt. 1 by default.
    pub clearcoat_normal_scale: f32,
    /// The glow of cloth at grazing angles, from 0, the default, to 1.
    pub sheen_color: [f32; 3],
    /// In red, green and blue.
    pub sheen_color_map: Option<Map<'a>>,
    /// From 0, the default, to 1.
    pub sheen_roughness: f32,
    /// In alpha.
    pub sheen_roughness_map: Option<Map<'a>>,
    /// From 0, the default, to 1: the share of the dielectric's diffuse light that gives way to what lies behind. It
    /// lowers alpha and keeps reflections, without refraction. A draw that does not blend ignores it.
    pub transmission: f32,
    /// In red.
    pub transmission_map: Option<Map<'a>>,
}

impl Default for Material<'_> {
    fn default() -> Self {
        Self {
            base_color_uv: UvMapping::PLAIN,
            metallic: 0.0,
            roughness: 1.0,
            metallic_roughness_map: None,
            normal_map: None,
            normal_scale: 1.0,
            occlusion_map: None,
            occlusion_strength: 1.0,
            emission: [0.0; 3],
            emission_map: None,
            ior: 1.5,
            specular: 1.0,
            specular_map: None,
            specular_color: [1.0; 3],
            specular_color_map: None,
            clearcoat: 0.0,
            clearcoat_map: None,
            clearcoat_roughness: 0.0,
            clearcoat_roughness_map: None,
            clearcoat_normal_map: None,
            clearcoat_normal_scale: 1.0,
            sheen_color: [0.0; 3],
            sheen_color_map: None,
            sheen_roughness: 0.0,
            sheen_roughness_map: None,
            transmission: 0.0,
            transmission_map: None,
        }
    }
}

impl<'a> Material<'a> {
    /// Every map, in the order of the fields.
    #[doc(hidden)]
    pub fn maps(&self) -> [&Option<Map<'a>>; 12] {
        [
            &self.metallic_roughness_map,
            &self.normal_map,
            &self.occlusion_map,
            &self.emission_map,
            &self.specular_map,
            &self.specular_color_map,
            &self.clearcoat_map,
            &self.clearcoat_roughness_map,
            &self.clearcoat_normal_map,
            &self.sheen_color_map,
            &self.sheen_roughness_map,
            &self.transmission_map,
        ]
    }

    /// The uvs that tangents are derived from, if it has a normal map.
    pub(crate) fn tangent_mapping(&self) -> Option<&UvMapping> {
        self.normal_map.as_ref().or(self.clearcoat_normal_map.as_ref()).map(|map| &map.uv)
    }

    pub(crate) fn has_sheen(&self) -> bool {
        self.sheen_color != [0.0; 3]
    }

    /// Checks what a frame would.
    pub fn validate(&self) -> Result<(), Error> {
        let shares = [
            self.metallic,
            self.roughness,
            self.occlusion_strength,
            self.specular,
            self.clearcoat,
            self.clearcoat_roughness,
            self.sheen_roughness,
            self.transmission,
        ];
        ErrorKind::InvalidNumber
            .unless(shares.iter().chain(&self.sheen_color).all(|share| (0.0..=1.0).contains(share)))?;
        ErrorKind::InvalidNumber.unless(are_amounts(&self.emission) && are_amounts(&self.specular_color))?;
        ErrorKind::InvalidNumber.unless(self.normal_scale.is_finite() && self.clearcoat_normal_scale.is_finite())?;
        ErrorKind::InvalidNumber.unless(self.ior == 0.0 || (1.0..f32::INFINITY).contains(&self.ior))?;
        self.base_color_uv.validate()?;
        self.maps().into_iter().flatten().try_for_each(|map| {
            map.uv.validate()?;
            map.texture.validate()?;
            ErrorKind::CubeMap.unless(!map.texture.is_cube)
        })
    }
}

/// Whether all are finite, and none is negative.
pub(crate) fn are_amounts(values: &[f32]) -> bool {
    values.iter().all(|value| (0.0..f32::INFINITY).contains(value))
}

/// How the light of a [`Material`] is fitted into a display's range, before a pixel's samples are averaged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ToneMapping {
    /// `Neutral`, unless the target holds floats.
    #[default]
    Auto,
    /// Khronos PBR Neutral.
    Neutral,
    /// None: what the target cannot hold is clipped.
    None,
}

/// One draw's own Phong highlight.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Highlight {
    /// Takes the place of [`Lights::shininess`](crate::Lights::shininess).
    pub shininess: u32,
    /// Linear. Multiplies each light's [`specular`](crate::Light::specular).
    pub color: [f32; 3],
}

impl Highlight {
    /// With both set.
    pub const fn new(shininess: u32, color: [f32; 3]) -> Self {
        Self { shininess, color }
    }
}
