//! Reading model files into a [`Scene`]. The rules are in docs/files.md.
//!
//! An error is one line, free of control codes, that names the place and the cause.

mod assembly;
mod colors;
mod gltf;
pub mod limits;
mod mesh;
mod message;
mod obj;
mod ply;
mod references;
mod stl;
mod text;

use std::path::Path;

use anyhow::{Context, Result, ensure};

pub(crate) use message::failure_at;
pub use message::printable;
pub(crate) use references::read_regular_file;

use crate::scene::Scene;
use assembly::Assembly;
use references::References;

#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// Which scene of a glTF file: its name, or its number from 0.
    pub scene: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// JSON or GLB.
    Gltf,
    Obj,
    Ply,
    Stl,
}

impl Format {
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

/// Reads a model and the files that it refers to.
pub fn open(path: &Path, options: &LoadOptions) -> Result<Scene> {
    let attempt = || {
        let bytes = read_regular_file(path)?;
        let format = Format::detect(path, &bytes)
            .context("unknown format: a model's name must end in .gltf, .glb, .obj, .ply or .stl")?;
        read(&bytes, format, &References::beside(path), options)
    };
    attempt().map_err(|error| failure_at(path, error))
}

/// Reads a model from memory and touches no file: whatever it refers to counts as missing.
pub fn from_bytes(bytes: &[u8], format: Format, options: &LoadOptions) -> Result<Scene> {
    read(bytes, format, &References::none(), options).map_err(message::flatten)
}

/// As [`from_bytes`] for an OBJ file, with `mtl` as its material library.
pub fn from_obj_and_mtl(obj: &[u8], mtl: &[u8]) -> Result<Scene> {
    let mut assembly = Assembly::default();
    let outcome = obj::read(obj, Some(mtl), &References::none(), &mut assembly);
    outcome.and_then(|()| assembly.finish()).map_err(message::flatten)
}

fn read(bytes: &[u8], format: Format, references: &References, options: &LoadOptions) -> Result<Scene> {
    ensure!(!bytes.is_empty(), "the file is empty");
    ensure!(!bytes.starts_with(b"version https://git-lfs"), "a Git LFS pointer, not the model: run `git lfs pull`");
    ensure!(!bytes.starts_with(&[0x1f, 0x8b, 8]), "a gzip archive: unpack it first");
    ensure!(format == Format::Gltf || options.scene.is_none(), "only glTF files have scenes to choose from");
    let mut assembly = Assembly::default();
    match format {
        Format::Gltf => gltf::read(bytes, references, options.scene.as_deref(), &mut assembly),
        Format::Obj => obj::read(bytes, None, references, &mut assembly),
        Format::Ply => ply::read(bytes, references, &mut assembly),
        Format::Stl => stl::read(bytes, &mut assembly),
    }?;
    assembly.finish()
}
