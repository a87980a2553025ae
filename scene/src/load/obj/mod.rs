//! Wavefront OBJ.

mod geometry;
mod mtl;
mod statements;

use std::ops::Range;

use anyhow::{Context, Result};
use glam::Vec2;

use crate::load::assembly::Assembly;
use crate::load::references::References;
use crate::load::{colors, mesh};
use crate::model::{Kind, Mesh};
use geometry::{Corner, Element, Geometry};
use mtl::Library;

/// Elements are pooled by kind, and triangles by whether they have normals. A pool is one mesh while normals are
/// made, so that a change of material is not a crease.
const POOLS: [Kind; 4] = [Kind::Triangles, Kind::Triangles, Kind::Lines, Kind::Points];

/// Consecutive elements that can be one mesh.
struct Run {
    pool: usize,
    material: Option<u32>,
    has_uvs: bool,
    indices: Range<usize>,
}

pub(super) fn read(bytes: &[u8], mtl: Option<&[u8]>, references: &References, assembly: &mut Assembly) -> Result<()> {
    let mut geometry = Geometry::read(bytes, assembly)?;
    if geometry.elements.is_empty() && !geometry.positions.is_empty() {
        let cloud = (0..geometry.positions.len() as u32).map(|position| Corner { position, uv: None, normal: None });
        geometry.corners.extend(cloud);
        geometry.elements.push(Element {
            kind: Kind::Points,
            corners: 0..geometry.corners.len(),
            material: None,
            line: 1,
        });
    }
    let mut library = Library::default();
    match mtl {
        Some(bytes) => library.read(bytes, references)?,
        None => geometry.libraries.iter().try_for_each(|names| library.read_files(names, references, assembly))?,
    }

    let (positions, transform) =
        mesh::narrow(&geometry.positions, geometry.corners.iter().map(|corner| corner.position));
    let colors = linear_colors(&geometry);
    let (pools, runs) = pool(&geometry)?;
    let pools = pools.into_iter().zip(POOLS).map(|(corners, kind)| {
        let (vertices, indices) = mesh::distinct(corners.into_iter());
        let uv = |corner: &Corner| corner.uv.map_or([0.0; 2], |uv| geometry.uvs[uv as usize]);
        let color = |corner: &Corner| colors.get(corner.position as usize).copied().unwrap_or([1.0; 4]);
        let pooled = Mesh {
            positions: vertices.iter().map(|corner| positions[corner.position as usize]).collect(),
            normals: vertices.iter().filter_map(|corner| Some(geometry.normals[corner.normal? as usize])).collect(),
            colors: (!colors.is_empty()).then(|| vertices.iter().map(color).collect()),
            uvs: (!geometry.uvs.is_empty()).then(|| vertices.iter().map(uv).collect()),
            indices,
            kind,
            material: 0,
        };
        mesh::with_normals(if pooled.normals.is_empty() { pooled } else { mesh::weld(&pooled) })
    });
    let pools = pools.collect::<Result<Vec<Mesh>>>()?;

    for run in runs {
        let name = run.material.map(|name| geometry.material_names[name as usize].as_str());
        let binding = library.bind(name, references, assembly)?;
        let mut part = mesh::extract(&pools[run.pool], &pools[run.pool].indices[run.indices]);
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

/// The corners of each pool's primitives, and the runs in the file's order.
fn pool(geometry: &Geometry) -> Result<([Vec<Corner>; 4], Vec<Run>)> {
    let mut pools: [Vec<Corner>; 4] = Default::default();
    let mut runs: Vec<Run> = Vec::new();
    let name = |material: Option<u32>| material.map(|name| &geometry.material_names[name as usize]);
    for element in &geometry.elements {
        let outline = &geometry.corners[element.corners.clone()];
        let has_uvs = outline.iter().all(|corner| corner.uv.is_some());
        let has_normals = element.kind == Kind::Triangles && outline.iter().all(|corner| corner.normal.is_some());
        let pool = match element.kind {
            Kind::Triangles => usize::from(has_normals),
            Kind::Lines => 2,
            Kind::Points => 3,
        };
        let corners = &mut pools[pool];
        let start = corners.len();
        let corner = |at: usize| Corner { normal: outline[at].normal.filter(|_| has_normals), ..outline[at] };
        match element.kind {
            Kind::Triangles => {
                let position = |at: usize| geometry.positions[outline[at].position as usize];
                mesh::triangulate(outline.len(), position, |triangle| corners.extend(triangle.map(corner)))
                    .with_context(|| format!("line {}", element.line))?;
            }
            Kind::Lines => corners.extend((1..outline.len()).flat_map(|end| [corner(end - 1), corner(end)])),
            Kind::Points => corners.extend((0..outline.len()).map(corner)),
        }
        match runs.last_mut() {
            Some(run) if (run.pool, run.has_uvs, name(run.material)) == (pool, has_uvs, name(element.material)) => {
                run.indices.end = corners.len();
            }
            _ => runs.push(Run { pool, material: element.material, has_uvs, indices: start..corners.len() }),
        }
    }
    Ok((pools, runs))
}
