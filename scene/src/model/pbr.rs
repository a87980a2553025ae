//! What glTF's metallic-roughness material adds to a base colour.

use glam::Affine2;

use super::texture::Texture;

/// The factors are those of [`selvedge_core::Material`], as the file gives them: they may be out of range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pbr {
    pub metallic: f32,
    pub roughness: f32,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub emission: [f32; 3],
    pub ior: f32,
    pub specular: f32,
    pub specular_color: [f32; 3],
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub clearcoat_normal_scale: f32,
    pub sheen_color: [f32; 3],
    pub sheen_roughness: f32,
    pub transmission: f32,
    /// By [`Slot`].
    pub maps: [Option<Map>; Slot::ALL.len()],
}

impl Default for Pbr {
    /// A satin plastic, for formats without materials.
    fn default() -> Self {
        Self {
            metallic: 0.0,
            roughness: 0.5,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            emission: [0.0; 3],
            ior: 1.5,
            specular: 1.0,
            specular_color: [1.0; 3],
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen_color: [0.0; 3],
            sheen_roughness: 0.0,
            transmission: 0.0,
            maps: [None; Slot::ALL.len()],
        }
    }
}

impl Pbr {
    pub fn map(&self, slot: Slot) -> Option<Map> {
        self.maps[slot as usize]
    }

    /// The maps that it has, in the order of their slots.
    pub fn filled_slots(&self) -> impl Iterator<Item = (Slot, Map)> {
        Slot::ALL.into_iter().filter_map(|slot| Some((slot, self.map(slot)?)))
    }

    /// For a map that the file names, with `None` if it cannot be had.
    pub fn set_map(&mut self, slot: Slot, map: Option<Map>) {
        self.maps[slot as usize] = map;
        // Without its map, all of the surface would shine.
        if slot == Slot::Emission && map.is_none() {
            self.emission = [0.0; 3];
        }
    }

    pub fn emits(&self) -> bool {
        self.emission.iter().any(|&channel| channel > 0.0)
    }

    pub fn has_normal_map(&self) -> bool {
        self.map(Slot::Normal).or(self.map(Slot::ClearcoatNormal)).is_some()
    }
}

/// What a map is for. Its channels are glTF's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    MetallicRoughness,
    Normal,
    Occlusion,
    Emission,
    Specular,
    SpecularColor,
    Clearcoat,
    ClearcoatRoughness,
    ClearcoatNormal,
    SheenColor,
    SheenRoughness,
    Transmission,
}

impl Slot {
    pub const ALL: [Self; 12] = [
        Self::MetallicRoughness,
        Self::Normal,
        Self::Occlusion,
        Self::Emission,
        Self::Specular,
        Self::SpecularColor,
        Self::Clearcoat,
        Self::ClearcoatRoughness,
        Self::ClearcoatNormal,
        Self::SheenColor,
        Self::SheenRoughness,
        Self::Transmission,
    ];

    /// Whether its image is sRGB, and not linear.
    pub fn holds_color(self) -> bool {
        matches!(self, Self::Emission | Self::SpecularColor | Self::SheenColor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Map {
    pub texture: Texture,
    /// 0 for the mesh's `uvs`, 1 for its `second_uvs`.
    pub uv_set: u32,
    /// From those to the image. Finite.
    pub transform: Affine2,
}
