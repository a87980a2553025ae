//! Wavefront OBJ.

mod definition;
mod finish;
mod geometry;
mod mtl;
mod statements;

use std::ops::Range;

use anyhow::{Context, Result};
use glam::Vec2;

use self::geometry::{ABSENT, ElementForm, Elements, Geometry};
use self::mtl::Library;
use crate::load::assembly::Assembly;
use crate::load::colors;
use crate::load::mesh::{self, Renumbering};
use crate::load::references::References;
use crate::model::{Kind, Mesh};

/// Elements are pooled by kind, and triangles by whether they have normals. A pool is one mesh while normals are
/// made, so that a change of material is not a crease.
const POOLS: [Kind; 4] = [Kind::Triangles, Kind::Triangles, Kind::Lines, Kind::Points];
const POOL_WITH_NORMALS: usize = 1;

/// Consecutive elements that can be one mesh.
struct Run {
    pool: usize,
    material: Option<u32>,
    has_uvs: bool,
    indices: Range<usize>,
}

pub(super) fn read(bytes: Vec<u8>, mtl: Option<&[u8]>, references: &References, assembly: &mut Assembly) -> Result<()> {
    let mut geometry = Geometry::read(&bytes, assembly)?;
    drop(bytes);
    if geometry.elements.is_empty() && !geometry.positions.is_empty() {
        let style = ElementForm { kind: Kind::Points, material: None, has_uvs: false, has_normals: false };
        geometry.corners[0].extend(0..geometry.positions.len() as u32);
        geometry.elements.push(Elements { style, corners_each: geometry.positions.len(), count: 1, line: 1 });
    }
    let mut library = Library::default();
    match mtl {
        Some(bytes) => library.read(bytes, references)?,
        None => geometry.libraries.iter().try_for_each(|names| library.read_files(names, references, assembly))?,
    }

    let (positions, transform) = mesh::narrow(&geometry.positions, &[&geometry.corners[0]]);
    let (vertices, corners) = number_vertices(&mut geometry);
    let (pools, runs) = pool(&geometry, &vertices, corners)?;
    let material_names = std::mem::take(&mut geometry.material_names);
    let mut pools = pooled_meshes(geometry, positions, vertices, pools)
        .map(|pooled| mesh::with_normals(if pooled.normals.is_empty() { pooled } else { mesh::weld(pooled) }))
        .into_iter()
        .collect::<Result<Vec<Mesh>>>()?;

    let mut renumbering = Renumbering::default();
    for run in runs {
        let name = run.material.map(|name| material_names[name as usize].as_str());
        let binding = library.bind(name, references, assembly)?;
        let pool = &mut pools[run.pool];
        let mut part = match pool.indices.get(run.indices) {
            Some(all) if all.len() == pool.indices.len() => std::mem::take(pool),
            indices => renumbering.extract(pool, indices.unwrap_or_default().to_vec()),
        };
        part.material = binding.material;
        part.uvs.take_if(|_| !run.has_uvs);
        for uv in part.uvs.iter_mut().flatten() {
            let from_bottom = binding.uv_transform.transform_point2(Vec2::from(*uv));
            *uv = [from_bottom.x, 1.0 - from_bottom.y];
        }
        assembly.place(part, transform)?;
    }
    Ok(())
}

fn linear_colors(geometry: &Geometry) -> Vec<[f32; 4]> {
    let full_scale = colors::guess_full_scale(geometry.colors.iter().flatten().flatten().copied());
    let decode = |rgb: [f32; 3]| rgb.map(|value| colors::to_linear(value, full_scale));
    let rgb = geometry.colors.iter().map(|color| color.map_or([1.0; 3], decode));
    rgb.map(|[red, green, blue]| [red, green, blue, 1.0]).collect()
}

/// The distinct vertices, each as the indices of its position, uv and normal; and each corner's vertex.
fn number_vertices(geometry: &mut Geometry) -> (Vec<[u32; 3]>, Vec<u32>) {
    let [positions, uvs, normals] = std::mem::take(&mut geometry.corners);
    if uvs.is_empty() && normals.is_empty() {
        return ((0..geometry.positions.len() as u32).map(|position| [position, ABSENT, ABSENT]).collect(), positions);
    }
    let given = |indices: &[u32], corner: usize| indices.get(corner).copied().unwrap_or(ABSENT);
    let corners = positions.iter().enumerate().map(|(corner, &at)| [at, given(&uvs, corner), given(&normals, corner)]);
    mesh::distinct_among(corners, geometry.positions.len())
}

/// The vertices of each pool's primitives, and the runs in the file's order.
fn pool(geometry: &Geometry, vertices: &[[u32; 3]], corners: Vec<u32>) -> Result<([Vec<u32>; 4], Vec<Run>)> {
    let mut pools: [Vec<u32>; 4] = Default::default();
    let mut runs: Vec<Run> = Vec::new();
    let name = |material: Option<u32>| material.map(|name| &geometry.material_names[name as usize]);
    let mut rest = &corners[..];
    for &Elements { style: ElementForm { kind, material, has_uvs, has_normals }, corners_each, count, line } in
        &geometry.elements
    {
        let (all, after) = rest.split_at(count * corners_each);
        rest = after;
        let pool = match kind {
            Kind::Triangles => usize::from(has_normals),
            Kind::Lines => 2,
            Kind::Points => 3,
        };
        let indices = &mut pools[pool];
        let start = indices.len();
        match kind {
            Kind::Triangles if corners_each > 3 => {
                for outline in all.chunks_exact(corners_each) {
                    let position = |at: usize| geometry.positions[vertices[outline[at] as usize][0] as usize];
                    mesh::triangulate(outline.len(), position, |triangle| {
                        indices.extend(triangle.map(|at| outline[at]))
                    })
                    .with_context(|| format!("line {line}"))?;
                }
            }
            Kind::Lines => indices.extend(all.chunks_exact(corners_each).flat_map(|path| path.windows(2)).flatten()),
            Kind::Triangles | Kind::Points => indices.extend_from_slice(all),
        }
        match runs.last_mut() {
            Some(run) if (run.pool, run.has_uvs, name(run.material)) == (pool, has_uvs, name(material)) => {
                run.indices.end = indices.len();
            }
            _ => runs.push(Run { pool, material, has_uvs, indices: start..indices.len() }),
        }
    }
    Ok((pools, runs))
}

/// It takes what it is given, which is then freed before normals are made.
fn pooled_meshes(
    geometry: Geometry,
    positions: Vec<[f32; 3]>,
    vertices: Vec<[u32; 3]>,
    mut pools: [Vec<u32>; 4],
) -> [Mesh; 4] {
    let colors = linear_colors(&geometry);
    let mut renumbering = Renumbering::default();
    std::array::from_fn(|pool| {
        let mut indices = std::mem::take(&mut pools[pool]);
        let used = renumbering.apply(&mut indices, vertices.len());
        let indices_of = |referent: usize| {
            used.iter().map(|&vertex| &vertices[vertex as usize]).map(move |it| it[referent] as usize)
        };
        let normals = (pool == POOL_WITH_NORMALS).then(|| indices_of(2).map(|at| geometry.normals[at]).collect());
        let color = |at: usize| colors.get(at).copied().unwrap_or([1.0; 4]);
        let uv = |at: usize| geometry.uvs.get(at).copied().unwrap_or([0.0; 2]);
        Mesh {
            positions: indices_of(0).map(|at| positions[at]).collect(),
            normals: normals.unwrap_or_default(),
            colors: (!colors.is_empty()).then(|| indices_of(0).map(color).collect()),
            uvs: (!geometry.uvs.is_empty()).then(|| indices_of(1).map(uv).collect()),
            indices,
            kind: POOLS[pool],
            ..Mesh::default()
        }
    })
}
