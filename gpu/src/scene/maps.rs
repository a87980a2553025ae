//! The textures of a draw: its own, and those of its material.

use selvedge_core::{Draw, Filter, Lighting, Map, Material, UvMapping};

/// What the shaders call the draw's own texture, and then [`Material::maps`].
pub(super) const NAMES: [&str; 13] = [
    "base",
    "metallic_roughness",
    "normal",
    "occlusion",
    "emission",
    "specular",
    "specular_color",
    "clearcoat",
    "clearcoat_roughness",
    "clearcoat_normal",
    "sheen_color",
    "sheen_roughness",
    "transmission",
];

pub(super) fn material_of<'a>(draw: &Draw<'a>) -> Option<&'a Material<'a>> {
    if let Lighting::Pbr(material) = draw.lighting { Some(material) } else { None }
}

pub(super) fn base_map<'a>(draw: &Draw<'a>) -> Option<Map<'a>> {
    let mut map = Map::new(draw.texture?);
    map.uv = material_of(draw).map_or(UvMapping::PLAIN, |material| material.base_color_uv);
    Some(map)
}

/// In the order of [`NAMES`], each with its place there.
pub(super) fn maps_of<'a>(draw: &Draw<'a>) -> impl Iterator<Item = (usize, Map<'a>)> + use<'a> {
    let others = material_of(draw).into_iter().flat_map(|material| material.maps()).copied();
    [base_map(draw)].into_iter().chain(others).enumerate().filter_map(|(index, map)| Some((index, map?)))
}

/// What a shader must know of a draw's maps: in each mask, a bit for each of [`NAMES`].
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct MapsKind {
    pub present: u16,
    pub anisotropic: u16,
    pub transformed: u16,
    /// Whether any reads the first uvs, and the second.
    pub sets: [bool; 2],
}

impl MapsKind {
    pub fn new<'a>(maps: impl Iterator<Item = (usize, Map<'a>)>) -> Self {
        let mut kind = Self::default();
        for (index, Map { texture, uv, .. }) in maps {
            kind.present |= 1 << index;
            kind.anisotropic |= u16::from(texture.anisotropy > 1 && texture.minify == Filter::Linear) << index;
            kind.transformed |= u16::from(uv != UvMapping::PLAIN) << index;
            kind.sets[usize::from(uv.set == 1)] = true;
        }
        kind
    }

    pub fn count(self) -> usize {
        self.present.count_ones() as usize
    }

    pub fn has(self, name: &str) -> bool {
        NAMES.iter().position(|known| *known == name).is_some_and(|index| self.present >> index & 1 != 0)
    }
}

/// As sampling.wgsl reads it.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct MappingUniform {
    u_row: [f32; 3],
    uv_set: u32,
    v_row: [f32; 3],
    anisotropy: f32,
}

impl From<Map<'_>> for MappingUniform {
    fn from(Map { texture, uv, .. }: Map) -> Self {
        Self { u_row: uv.transform[0], uv_set: uv.set, v_row: uv.transform[1], anisotropy: texture.anisotropy as f32 }
    }
}
