//! A model while a reader fills it, with the bookkeeping that all formats share.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use foldhash::HashMap;
use glam::DMat4;

use super::references::References;
use crate::files::read_regular_file;
use crate::limits;
use crate::message::{printable, quoted};
use crate::model::{Image, Instance, Material, Mesh, Model};
use crate::picture::decode;

const MOST_WARNINGS: usize = 50;

#[derive(Default)]
pub(super) struct Assembly {
    pub model: Model,
    /// See [`LoadOptions::skip_maps`](super::LoadOptions::skip_maps).
    pub skips_maps: bool,
    image_files: HashMap<PathBuf, Option<usize>>,
    /// For a material and the uv sets that a mesh has, its copy without the textures that need others.
    stripped: HashMap<(usize, [bool; 2]), usize>,
    texels: u64,
}

impl Assembly {
    pub fn warn(&mut self, warning: String) {
        let warnings = &mut self.model.warnings;
        let warning = printable(&warning);
        if warnings.len() <= MOST_WARNINGS && !warnings.contains(&warning) {
            warnings.push(if warnings.len() < MOST_WARNINGS { warning } else { "more warnings are left out".into() });
        }
    }

    pub fn add_material(&mut self, material: Material) -> usize {
        self.model.materials.push(material);
        self.model.materials.len() - 1
    }

    pub fn add_mesh(&mut self, mut mesh: Mesh) -> usize {
        mesh.material = self.within_uv_sets(mesh.material, [mesh.uvs.is_some(), mesh.second_uvs.is_some()]);
        self.model.meshes.push(mesh);
        self.model.meshes.len() - 1
    }

    /// The material, or a copy that reads only the uv sets that a mesh has.
    fn within_uv_sets(&mut self, index: usize, has_set: [bool; 2]) -> usize {
        let whole = &self.model.materials[index];
        let lost = || whole.pbr.filled_slots().filter(|(_, map)| !has_set[map.uv_set as usize]);
        if (has_set[0] || whole.texture.is_none()) && lost().next().is_none() {
            return index;
        }
        let mut material = Material { texture: whole.texture.filter(|_| has_set[0]), ..*whole };
        lost().for_each(|(slot, _)| material.pbr.set_map(slot, None));
        self.warn("a mesh has a texture but no texture coordinates, and is drawn without it".into());
        *self.stripped.entry((index, has_set)).or_insert_with(|| {
            self.model.materials.push(material);
            self.model.materials.len() - 1
        })
    }

    /// Adds a mesh that is drawn once.
    pub fn place(&mut self, mesh: Mesh, transform: DMat4) -> Result<()> {
        if !mesh.indices.is_empty() {
            let mesh = self.add_mesh(mesh);
            self.model.instances.push(Instance { mesh, transform });
        }
        limits::check(self.model.instances.len() as u64, limits::INSTANCES, "meshes to draw")
    }

    /// Decodes each file once. See [`Self::decode_image`].
    pub fn read_image(&mut self, name: &str, references: &References) -> Result<Option<usize>> {
        let label = format!("texture {}", quoted(name));
        let path = match references.find(name) {
            Ok(path) => path,
            Err(error) => return self.decode_image(&label, Err(error)),
        };
        if let Some(&image) = self.image_files.get(&path) {
            return Ok(image);
        }
        let image = self.decode_image(&label, read_regular_file(&path))?;
        self.image_files.insert(path, image);
        Ok(image)
    }

    /// A missing or damaged image is a warning and `None`. Only one past a limit is an error.
    pub fn decode_image(&mut self, label: &str, bytes: Result<Vec<u8>>) -> Result<Option<usize>> {
        if let Ok(bytes) = &bytes
            && let Ok((width, height)) = decode::dimensions(bytes)
        {
            self.count_texels(width, height).with_context(|| label.to_owned())?;
        }
        match bytes.and_then(|bytes| decode::decode(&bytes)) {
            Ok(image) => Ok(Some(self.add_image(image))),
            Err(error) => {
                self.warn(format!("{label} is left out: {error:#}"));
                Ok(None)
            }
        }
    }

    pub fn count_texels(&mut self, width: u32, height: u32) -> Result<()> {
        limits::check_picture(width, height)?;
        let texels = u64::from(width) * u64::from(height);
        self.texels += texels;
        limits::check(self.texels, limits::TEXELS, "texels in all")?;
        limits::check_memory(4 * texels)
    }

    pub fn add_image(&mut self, image: Image) -> usize {
        self.model.images.push(image);
        self.model.images.len() - 1
    }

    pub fn finish(mut self) -> Result<Model> {
        ensure!(!self.model.meshes.is_empty(), "nothing to draw: no triangles, lines or points");
        self.drop_unused_images();
        Ok(self.model)
    }

    fn drop_unused_images(&mut self) {
        let mut unclaimed: Vec<Option<Image>> = self.model.images.drain(..).map(Some).collect();
        let mut renumbered = vec![0; unclaimed.len()];
        let textures = self.model.materials.iter_mut().flat_map(|Material { texture, pbr, .. }| {
            texture.iter_mut().chain(pbr.maps.iter_mut().flatten().map(|map| &mut map.texture))
        });
        for texture in textures {
            if let Some(image) = unclaimed[texture.image].take() {
                renumbered[texture.image] = self.model.images.len();
                self.model.images.push(image);
            }
            texture.image = renumbered[texture.image];
        }
    }
}
