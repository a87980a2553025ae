//! From the geometry in a file to meshes that are ready to draw.

mod normals;
mod polygon;
mod position;
mod weld;

use anyhow::Result;

pub(super) use polygon::triangulate;
pub(super) use position::narrow;
pub(super) use weld::weld;

use crate::limits;
use crate::model::{Kind, Mesh};

/// Gives every triangle normals. The order of triangles is kept, and so are the vertices if they came with normals.
pub(super) fn with_normals(mut mesh: Mesh) -> Result<Mesh> {
    let primitives = mesh.indices.len() / mesh.kind.corners();
    limits::check(primitives as u64, limits::PRIMITIVES, "triangles, lines or points")?;
    if !mesh.normals.iter().any(normals::is_usable) {
        mesh.normals = Vec::new();
    }
    match mesh.kind {
        Kind::Triangles if mesh.normals.is_empty() => normals::generate(&mesh),
        Kind::Triangles => {
            normals::mend(&mut mesh);
            Ok(mesh)
        }
        Kind::Lines | Kind::Points => Ok(mesh),
    }
}

/// A mesh like `source` whose vertex `i` is the source's `vertices[i]`.
pub(super) fn gather(source: &Mesh, vertices: &[u32], indices: Vec<u32>) -> Mesh {
    fn pick<T: Copy>(values: &[T], vertices: &[u32]) -> Vec<T> {
        if values.is_empty() { Vec::new() } else { vertices.iter().map(|&vertex| values[vertex as usize]).collect() }
    }
    Mesh {
        positions: pick(&source.positions, vertices),
        normals: pick(&source.normals, vertices),
        colors: source.colors.as_ref().map(|colors| pick(colors, vertices)),
        uvs: source.uvs.as_ref().map(|uvs| pick(uvs, vertices)),
        indices,
        kind: source.kind,
        material: source.material,
    }
}

/// The primitives that `indices` names, with only the vertices that they use.
pub(super) fn extract(source: &Mesh, indices: &[u32]) -> Mesh {
    let (vertices, indices) = distinct(indices.iter().copied());
    gather(source, &vertices, indices)
}

/// Each key once, in order of appearance, and for every key its place in that list.
pub(super) fn distinct<K: Copy + Eq + std::hash::Hash>(keys: impl Iterator<Item = K>) -> (Vec<K>, Vec<u32>) {
    let mut places = foldhash::HashMap::default();
    let mut unique = Vec::new();
    let indices = keys.map(|key| {
        *places.entry(key).or_insert_with(|| {
            unique.push(key);
            unique.len() as u32 - 1
        })
    });
    let indices = indices.collect();
    (unique, indices)
}

/// The triangles of a strip, all wound as the first.
pub(super) fn unstrip(strip: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    strip.windows(3).enumerate().map(|(step, at)| [at[0], at[1 + step % 2], at[2 - step % 2]])
}
