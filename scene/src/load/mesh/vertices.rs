//! Choosing, merging and renumbering the vertices of a mesh.

use super::distinct::distinct;
use crate::model::Mesh;

const UNSEEN: u32 = u32::MAX;

/// A mesh like `source` whose vertex `i` is the source's `vertices[i]`.
pub(in crate::load) fn gather(source: &Mesh, vertices: &[u32], indices: Vec<u32>) -> Mesh {
    fn pick<T: Copy>(values: &[T], vertices: &[u32]) -> Vec<T> {
        if values.is_empty() { Vec::new() } else { vertices.iter().map(|&vertex| values[vertex as usize]).collect() }
    }
    Mesh {
        positions: pick(&source.positions, vertices),
        normals: pick(&source.normals, vertices),
        colors: source.colors.as_ref().map(|colors| pick(colors, vertices)),
        uvs: source.uvs.as_ref().map(|uvs| pick(uvs, vertices)),
        second_uvs: source.second_uvs.as_ref().map(|uvs| pick(uvs, vertices)),
        tangents: source.tangents.as_ref().map(|tangents| pick(tangents, vertices)),
        indices,
        kind: source.kind,
        material: source.material,
    }
}

/// Numbers the vertices that lists of indices use, one list after another, at a cost that goes with each list's length.
#[derive(Default)]
pub(in crate::load) struct Renumbering {
    /// By old number. All are [`UNSEEN`] between lists.
    new_numbers: Vec<u32>,
}

impl Renumbering {
    /// Numbers the vertices in order of first use, and returns their old numbers, which are below `vertex_count`.
    pub fn apply(&mut self, indices: &mut [u32], vertex_count: usize) -> Vec<u32> {
        if !indices.is_empty() && self.new_numbers.len() < vertex_count {
            self.new_numbers.resize(vertex_count, UNSEEN);
        }
        let mut used = Vec::with_capacity(indices.len().min(vertex_count));
        for index in indices {
            let new_number = &mut self.new_numbers[*index as usize];
            if *new_number == UNSEEN {
                *new_number = used.len() as u32;
                used.push(*index);
            }
            *index = *new_number;
        }
        used.iter().for_each(|&vertex| self.new_numbers[vertex as usize] = UNSEEN);
        used
    }

    /// The primitives that `indices` names, with only the vertices that they use.
    pub fn extract(&mut self, source: &Mesh, mut indices: Vec<u32>) -> Mesh {
        let vertices = self.apply(&mut indices, source.positions.len());
        gather(source, &vertices, indices)
    }
}

/// Merges the vertices that agree in every attribute, and drops those that are not used.
pub(in crate::load) fn weld(mut mesh: Mesh) -> Mesh {
    fn split_by<const N: usize>(classes: Vec<u32>, values: &[[f32; N]]) -> Vec<u32> {
        if values.is_empty() { classes } else { distinct(classes.into_iter().zip(values.iter().map(|&it| bits(it)))).1 }
    }
    let mut indices = std::mem::take(&mut mesh.indices);
    let (place_count, mut classes) = places(&mesh);
    if place_count < mesh.positions.len() {
        classes = split_by(classes, &mesh.normals);
        classes = split_by(classes, mesh.colors.as_deref().unwrap_or_default());
        classes = split_by(classes, mesh.uvs.as_deref().unwrap_or_default());
        classes = split_by(classes, mesh.second_uvs.as_deref().unwrap_or_default());
        classes = split_by(classes, mesh.tangents.as_deref().unwrap_or_default());
        let mut members = vec![0; classes.len()];
        (0..).zip(&classes).for_each(|(vertex, &class)| members[class as usize] = vertex);
        indices.iter_mut().for_each(|index| *index = members[classes[*index as usize] as usize]);
    }
    drop(classes);
    let used = Renumbering::default().apply(&mut indices, mesh.positions.len());
    let is_unchanged = used.iter().copied().eq(0..mesh.positions.len() as u32);
    if is_unchanged { Mesh { indices, ..mesh } } else { gather(&mesh, &used, indices) }
}

/// How many distinct positions there are, and for each vertex the number of its own.
pub(super) fn places(mesh: &Mesh) -> (usize, Vec<u32>) {
    let (positions, places) = distinct(mesh.positions.iter().map(|&position| bits(position)));
    (positions.len(), places)
}

/// Equal where the values are. Adding zero makes -0 into 0.
pub(in crate::load) fn bits<const N: usize>(values: [f32; N]) -> [u32; N] {
    values.map(|value| (value + 0.0).to_bits())
}
