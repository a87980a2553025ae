//! The factors of a frame's materials, as surface.wgsl reads them.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use foldhash::fast::RandomState;
use selvedge_core::Material;

use super::maps::MappingUniform;
use crate::Error;

/// Padded to a multiple of the largest alignment that a device may ask of a uniform's offset.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct MaterialUniform {
    emission: [f32; 3],
    metallic: f32,
    reflectance: [f32; 3],
    specular: f32,
    sheen_color: [f32; 3],
    sheen_roughness: f32,
    roughness: f32,
    normal_scale: f32,
    occlusion_strength: f32,
    transmission: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal_scale: f32,
    gap: f32,
    mappings: [MappingUniform; 12],
    padding: [f32; 12],
}

const _: () = assert!(size_of::<MaterialUniform>() == 512);

impl MaterialUniform {
    fn new(material: &Material) -> Self {
        let head_on = ((material.ior - 1.0) / (material.ior + 1.0)).powi(2);
        Self {
            emission: material.emission,
            metallic: material.metallic,
            reflectance: material.specular_color.map(|tint| head_on * tint),
            specular: material.specular,
            sheen_color: material.sheen_color,
            sheen_roughness: material.sheen_roughness,
            roughness: material.roughness,
            normal_scale: material.normal_scale,
            occlusion_strength: material.occlusion_strength,
            transmission: material.transmission,
            clearcoat: material.clearcoat,
            clearcoat_roughness: material.clearcoat_roughness,
            clearcoat_normal_scale: material.clearcoat_normal_scale,
            mappings: material.maps().map(|map| map.map(MappingUniform::from).unwrap_or_default()),
            ..Zeroable::zeroed()
        }
    }
}

#[derive(Default)]
pub(super) struct Materials {
    pub uniforms: Vec<MaterialUniform>,
    /// By a material's address, which identifies it while the frame borrows it.
    offsets: HashMap<usize, u32, RandomState>,
}

impl Materials {
    pub fn clear(&mut self) {
        self.uniforms.clear();
        self.offsets.clear();
    }

    /// Of its uniform, which is added if it is new.
    pub fn offset(&mut self, material: &Material) -> Result<u32, Error> {
        let next = size_of_val(&self.uniforms[..]);
        Error::unless_within("the size in bytes of the materials' constants", next as u64, u32::MAX.into())?;
        Ok(*self.offsets.entry(std::ptr::from_ref(material).addr()).or_insert_with(|| {
            self.uniforms.push(MaterialUniform::new(material));
            next as u32
        }))
    }
}
