//! glTF 2.0's metallic-roughness material.
//!
//! Khronos, "glTF 2.0 Specification", appendix B, with `KHR_materials_ior`, `_specular`, `_clearcoat` and `_sheen`. A batch
//! goes through short loops, each of which reads rows and writes rows:
//!
//! 1. Read the factors and the maps, tilt the normals and widen the roughness (`maps`, `normals`).
//! 2. Add each light (`punctual`), and the environment (`ambient`, `lookup`).
//! 3. Stack the layers, expose and map the tones (`finish`).
//!
//! The surfaces method stops after the first step, and keeps two words (`packing`).

pub mod albedo_fits;
mod ambient;
mod finish;
mod lookup;
mod maps;
mod normals;
mod packing;
mod punctual;
mod rows;
mod tangents;

use bytemuck::Zeroable;

pub(super) use self::normals::bending;
pub(crate) use self::packing::Packing;
use self::rows::{Coatings, LayerLight, Lit, MaterialRows};
use super::batch::{Batch, Places};
use super::scratch::{Purpose, Scratch};
use super::shaded_object::ShadedObject;
use super::varyings::{ALPHA, COLOR, NORMAL, Needs, POSITION, TANGENT};
use crate::description::draw::Draw;
use crate::description::material::Material;
use crate::geometry::Scene;
use crate::simd::Row;

/// For a draw without a material shader.
pub(super) fn needs(draw: &Draw, material: &Material, purpose: Purpose) -> Needs {
    let for_texture = draw.texture.map_or(Needs(0), |_| Needs::of_set(material.base_color_uv.set));
    if matches!(purpose, Purpose::Cut | Purpose::CutAndAlpha) {
        return for_texture.and(ALPHA..COLOR.end, true);
    }
    let maps = material.maps().into_iter().flatten();
    maps.fold(for_texture, |needs, map| needs.with(Needs::of_set(map.uv.set)))
        .and(POSITION.start..ALPHA, true)
        .and(ALPHA..COLOR.end, purpose == Purpose::ColorAndCut || draw.blends())
        .and(TANGENT, material.tangent_mapping().is_some())
}

impl Scratch {
    /// Leaves the light in the batch's colours.
    #[inline(never)]
    pub(super) fn shade_material(&mut self, shaded: &ShadedObject, material: &Material, places: &Places) {
        let mut surface = MaterialRows::of_factors(material);
        let mut layers = Coatings::of_factors(material);
        self.read_maps(shaded, material, places, &mut surface, layers.as_mut());
        let transmits = material.transmission > 0.0 && shaded.object.draw.blends();
        self.batch.light_surface(shaded.scene, material, (&surface, layers.as_ref()), transmits, places.len);
    }

    /// For a caller's G-buffer, which has room for nothing else.
    #[inline(never)]
    pub(super) fn find_albedo_and_normal(&mut self, shaded: &ShadedObject, material: &Material, places: &Places) {
        let mut surface = MaterialRows::of_factors(material);
        self.read_maps(shaded, material, places, &mut surface, None);
        self.batch.set_normals(&surface);
    }

    /// For [`Purpose::Surface`].
    pub(super) fn whole_surface(&mut self, shaded: &ShadedObject, places: &Places, results: [&mut [f32]; 6]) {
        match shaded.object.draw.material().map(|material| (material, Packing::of(material))) {
            None => return self.surface(shaded, places, results),
            Some((material, None)) => self.shade_material(shaded, material, places),
            Some((material, Some(packing))) => self.pack_material(shaded, material, packing, places),
        }
        self.copy_surface(places, results);
    }

    #[inline(never)]
    fn pack_material(&mut self, shaded: &ShadedObject, material: &Material, packing: Packing, places: &Places) {
        let mut surface = MaterialRows::of_factors(material);
        self.read_maps(shaded, material, places, &mut surface, None);
        packing.pack(shaded.scene.level, &surface, &mut self.batch, places.len);
        self.batch.set_normals(&surface);
    }
}

impl Batch {
    /// Lights the batch's albedos and normals as a material that has no maps.
    #[inline(never)]
    pub(super) fn light_by_factors(&mut self, scene: &Scene, material: &Material, len: usize) {
        self.light_stored(scene, material, None, len);
    }

    /// Lights the batch's normals, with all else from `words`.
    pub(super) fn light_packed(&mut self, scene: &Scene, material: &Material, words: [&Row<i32>; 2], len: usize) {
        self.light_stored(scene, material, Packing::of(material).zip(Some(words)), len);
    }

    #[inline(never)]
    fn light_stored(
        &mut self,
        scene: &Scene,
        material: &Material,
        packed: Option<(Packing, [&Row<i32>; 2])>,
        len: usize,
    ) {
        let mut surface = MaterialRows::of_factors(material);
        let mut layers = Coatings::of_factors(material);
        if let Some((packing, words)) = packed {
            packing.unpack(scene.level, words, &mut surface, self, len);
        }
        self.keep_normals(scene.level, None, &mut surface.base, len);
        if let Some(layers) = &mut layers {
            self.keep_normals(scene.level, None, &mut layers.coat, len);
        }
        self.light_surface(scene, material, (&surface, layers.as_ref()), false, len);
    }

    fn light_surface(
        &mut self,
        scene: &Scene,
        material: &Material,
        (surface, layers): (&MaterialRows, Option<&Coatings>),
        transmits: bool,
        len: usize,
    ) {
        let mut layer_light = layers.map(|_| LayerLight::zeroed());
        let mut lit = Lit::new(scene, material, surface, layers.zip(layer_light.as_mut()), transmits, len);
        lit.prepare(self);
        for light in scene.frame.lights.sources {
            lit.add_light(self, light);
        }
        lit.add_environment(self);
        lit.finish(self);
    }

    fn set_normals(&mut self, surface: &MaterialRows) {
        for (row, normal) in self.varyings[NORMAL].iter_mut().zip(&surface.base.normal) {
            row[..normal.len()].copy_from_slice(normal);
        }
    }
}
