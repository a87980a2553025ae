//! Normals for triangles that have none: smooth, except across creases.

use anyhow::Result;
use glam::{DVec3, Vec3};

use super::creases::{self, HALF_CREASE_COSINE};
use super::face::{Face, unit};
use super::vertices::{places, weld};
use crate::limits;
use crate::model::{Kind, Mesh};

const WORKING_BYTES_PER_CORNER: u64 = 32;

/// Gives every triangle normals. The order of triangles is kept, and so are the vertices if they came with normals.
pub(in crate::load) fn with_normals(mesh: Mesh) -> Result<Mesh> {
    let mesh = with_mended_normals(mesh)?;
    if mesh.kind != Kind::Triangles || !mesh.normals.is_empty() || mesh.indices.is_empty() {
        return Ok(mesh);
    }
    with_generated_normals(weld(mesh))
}

/// For triangles without normals, whose vertices are all distinct and all used.
pub(in crate::load) fn with_generated_normals(welded: Mesh) -> Result<Mesh> {
    limits::check_memory(WORKING_BYTES_PER_CORNER * welded.indices.len() as u64)?;
    Ok(generate(welded))
}

/// Replaces zero and non-finite normals with the mean of the faces around. If all are such, it is left with none.
pub(in crate::load) fn with_mended_normals(mut mesh: Mesh) -> Result<Mesh> {
    let primitives = mesh.indices.len() / mesh.kind.corners();
    limits::check(primitives as u64, limits::PRIMITIVES, "triangles, lines or points")?;
    if !mesh.normals.iter().any(is_usable) {
        mesh.normals = Vec::new();
        mesh.tangents = None;
    }
    if mesh.kind != Kind::Triangles || mesh.normals.iter().all(is_usable) {
        return Ok(mesh);
    }
    let mut sums = vec![DVec3::ZERO; mesh.normals.len()];
    for triangle in mesh.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(|vertex| position(&mesh, vertex));
        triangle.iter().for_each(|&vertex| sums[vertex as usize] += (b - a).cross(c - a));
    }
    for (normal, sum) in mesh.normals.iter_mut().zip(sums).filter(|(normal, _)| !is_usable(normal)) {
        *normal = unit(sum);
    }
    Ok(mesh)
}

fn is_usable(normal: &[f32; 3]) -> bool {
    Vec3::from(*normal).length_squared().is_normal()
}

fn position(mesh: &Mesh, vertex: u32) -> DVec3 {
    Vec3::from(mesh.positions[vertex as usize]).as_dvec3()
}

/// What is known of the faces around one *place*, which is a distinct position.
#[derive(Clone, Copy, Default)]
struct Neighbourhood {
    /// The normal of the first that has an area.
    first: Vec3,
    /// Of their weighted normals.
    sum: Vec3,
}

/// Of a welded mesh. Most places have only faces that are nearly parallel, and are done in one pass over those.
fn generate(mut mesh: Mesh) -> Mesh {
    let vertex_count = mesh.positions.len();
    let has_seams = mesh.colors.is_some() || mesh.uvs.is_some();
    let (place_count, places) =
        if has_seams { places(&mesh) } else { (vertex_count, (0..vertex_count as u32).collect()) };
    let mut neighbourhoods = vec![Neighbourhood::default(); place_count];
    let mut is_sharp = vec![false; place_count];
    for &triangle in mesh.indices.as_chunks::<3>().0 {
        let face = Face::new(&mesh, triangle);
        if !face.has_area() {
            continue;
        }
        for corner in 0..3 {
            let place = if has_seams { places[triangle[corner] as usize] } else { triangle[corner] } as usize;
            let around = &mut neighbourhoods[place];
            if around.first == Vec3::ZERO {
                around.first = face.normal;
            } else if around.first.dot(face.normal) <= HALF_CREASE_COSINE {
                is_sharp[place] = true;
            }
            around.sum += face.normal * face.weights[corner];
        }
    }
    mesh.normals = places.iter().map(|&place| unit(neighbourhoods[place as usize].sum.as_dvec3())).collect();
    drop(neighbourhoods);
    if is_sharp.contains(&true) { creases::split_vertices(mesh, places, &is_sharp) } else { mesh }
}
