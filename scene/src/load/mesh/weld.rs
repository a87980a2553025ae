//! Merging vertices that are equal.

use super::{distinct, gather};
use crate::model::Mesh;

/// Merges the vertices that agree in every attribute.
pub(in crate::load) fn weld(mesh: &Mesh) -> Mesh {
    let twins = first_twins(mesh, &places(mesh));
    let (vertices, indices) = distinct(mesh.indices.iter().map(|&index| twins[index as usize]));
    gather(mesh, &vertices, indices)
}

/// For each vertex, the first one at the same position.
pub(super) fn places(mesh: &Mesh) -> Vec<u32> {
    first_equal(mesh.positions.iter().map(|&position| bits(position)))
}

/// For each vertex, the first one that agrees with it in every attribute.
pub(super) fn first_twins(mesh: &Mesh, places: &[u32]) -> Vec<u32> {
    fn refine<const N: usize>(twins: Vec<u32>, values: &[[f32; N]]) -> Vec<u32> {
        if values.is_empty() { twins } else { first_equal(twins.into_iter().zip(values.iter().map(|&it| bits(it)))) }
    }
    let twins = refine(places.to_vec(), &mesh.normals);
    let twins = refine(twins, mesh.colors.as_deref().unwrap_or_default());
    refine(twins, mesh.uvs.as_deref().unwrap_or_default())
}

fn first_equal<K: Eq + std::hash::Hash>(keys: impl Iterator<Item = K>) -> Vec<u32> {
    let mut first = foldhash::HashMap::default();
    keys.zip(0..).map(|(key, index)| *first.entry(key).or_insert(index)).collect()
}

/// Adding zero makes -0 into 0.
fn bits<const N: usize>(values: [f32; N]) -> [u32; N] {
    values.map(|value| (value + 0.0).to_bits())
}
