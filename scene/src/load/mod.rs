//! Reading model files into a [`Model`]. The rules are in docs/files.md.
//!
//! An error is one line, free of control codes, that names the place and the cause.

mod assembly;
mod colors;
mod gltf;
mod mesh;
mod obj;
mod ply;
mod references;
mod stl;
mod text;
mod uv_transform;

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::files::read_regular_file;
use crate::limits;
use crate::message::{self, failure_at};
use crate::model::Model;
use assembly::Assembly;
pub use gltf::Animator;
use references::References;

/// Choices in reading a file. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Which scene of a glTF file: its name, or its number from 0.
    pub scene: Option<String>,
    /// Leaves out the maps that only metallic-roughness shading reads, and so saves their time and memory.
    #[doc(hidden)]
    pub skip_maps: bool,
}

impl LoadOptions {
    /// With [`scene`](Self::scene) set.
    #[must_use]
    pub fn with_scene(self, name: impl Into<String>) -> Self {
        Self { scene: Some(name.into()), ..self }
    }
}

/// The kinds of model file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// glTF 2.0, as JSON or GLB.
    Gltf,
    /// Wavefront OBJ.
    Obj,
    /// PLY, as text or binary.
    Ply,
    /// STL, as text or binary.
    Stl,
}

impl FileFormat {
    /// A signature outranks the extension.
    fn detect(path: &Path, bytes: &[u8]) -> Option<Self> {
        match (bytes, path.extension().unwrap_or_default().to_ascii_lowercase().to_str()) {
            ([b'g', b'l', b'T', b'F', _, 0, 0, 0, ..], _) => Some(Self::Gltf),
            ([b'p', b'l', b'y', b'\r' | b'\n', ..], _) | (_, Some("ply")) => Some(Self::Ply),
            (_, Some("gltf" | "glb")) => Some(Self::Gltf),
            (_, Some("obj")) => Some(Self::Obj),
            (_, Some("stl")) => Some(Self::Stl),
            _ => None,
        }
    }
}

/// A model in its default pose, and what can pose it otherwise.
pub struct Loaded {
    pub model: Model,
    pub animator: Option<Animator>,
}

/// Reads a model and the files that it refers to.
pub fn open(path: &Path, options: &LoadOptions) -> Result<Loaded> {
    let attempt = || {
        let bytes = read_regular_file(path)?;
        let format = FileFormat::detect(path, &bytes)
            .context("unknown format: a model's name must end in .gltf, .glb, .obj, .ply or .stl")?;
        read(bytes, format, &References::beside(path), options)
    };
    attempt().map_err(|error| failure_at(path, error))
}

/// Reads a model from memory and touches no file: whatever it refers to counts as missing.
pub fn from_bytes(bytes: &[u8], format: FileFormat, options: &LoadOptions) -> Result<Loaded> {
    limits::check(bytes.len() as u64, limits::FILE_BYTES, "bytes")?;
    limits::check_memory(bytes.len() as u64)?;
    read(bytes.to_vec(), format, &References::none(), options).map_err(message::flatten)
}

/// As [`from_bytes`] for an OBJ file, with `mtl` as its material library.
pub fn from_obj_and_mtl(obj: &[u8], mtl: &[u8]) -> Result<Model> {
    let mut assembly = Assembly::default();
    let outcome = obj::read(obj.to_vec(), Some(mtl), &References::none(), &mut assembly);
    outcome.and_then(|()| assembly.finish()).map_err(message::flatten)
}

/// Each reader owns the bytes, and frees them before it builds meshes.
fn read(bytes: Vec<u8>, format: FileFormat, references: &References, options: &LoadOptions) -> Result<Loaded> {
    ensure!(!bytes.is_empty(), "the file is empty");
    ensure!(!bytes.starts_with(b"version https://git-lfs"), "a Git LFS pointer, not the model: run `git lfs pull`");
    ensure!(!bytes.starts_with(&[0x1f, 0x8b, 8]), "a gzip archive: unpack it first");
    ensure!(format == FileFormat::Gltf || options.scene.is_none(), "only glTF files have scenes to choose from");
    let mut assembly = Assembly::default();
    assembly.skips_maps = options.skip_maps;
    let mut animator = None;
    match format {
        FileFormat::Gltf => animator = gltf::read(bytes, references, options.scene.as_deref(), &mut assembly)?,
        FileFormat::Obj => obj::read(bytes, None, references, &mut assembly)?,
        FileFormat::Ply => ply::read(bytes, references, &mut assembly)?,
        FileFormat::Stl => stl::read(bytes, &mut assembly)?,
    }
    Ok(Loaded { model: assembly.finish()?, animator })
}
