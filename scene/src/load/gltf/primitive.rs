//! One glTF primitive as a mesh, morphed and skinned into a pose.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};
use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};

use super::accessor::Accessor;
use super::document::Document;
use super::json::{self, item};
use super::maps::UvSource;
use super::material::Binding;
use crate::load::mesh;
use crate::model::{Kind, Mesh};

pub(super) struct Pose<'a> {
    pub morph_weights: &'a [f64],
    pub joints: Option<Vec<DMat4>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub vertices: u64,
    pub primitives: u64,
}

/// What [`read`] will store, found without allocating it.
pub(super) fn size(document: &Document, primitive: &json::Primitive) -> Result<Size> {
    let Some(&positions) = primitive.attributes.get("POSITION") else { return Ok(Size::default()) };
    let vertices = Accessor::open(document, positions, 3..=3).context("POSITION")?.count as u64;
    let indices =
        primitive.indices.map(|index| Accessor::open(document, index, 1..=1)).transpose().context("indices")?;
    let corners = indices.map_or(vertices, |indices| indices.count as u64);
    let per_primitive = match primitive.mode {
        None | Some(4) => 3,
        Some(1) => 2,
        Some(_) => 1,
    };
    Ok(Size { vertices: vertices.min(corners), primitives: corners / per_primitive })
}

/// The mesh and its transform within the node. `None` if there is nothing to draw.
pub(super) fn read(
    document: &Document,
    primitive: &json::Primitive,
    binding: Binding,
    pose: &Pose,
) -> Result<Option<(Mesh, DMat4)>> {
    let Some(&positions) = primitive.attributes.get("POSITION") else { return Ok(None) };
    let count = Accessor::open(document, positions, 3..=3)?.count;
    let (kind, indices) = as_list(primitive.mode.unwrap_or(4), read_indices(document, primitive, count)?)?;
    if indices.is_empty() {
        return Ok(None);
    }
    // Many small primitives may share one large set of vertices: a copy for each would be quadratic.
    let (kept, indices) = if count > 2 * indices.len() {
        mesh::distinct(indices.into_iter())
    } else {
        ((0..count as u32).collect(), indices)
    };
    let vertices = Vertices { document, primitive, morph_weights: pose.morph_weights, count, kept };

    let vectors = |name| Ok::<_, anyhow::Error>(vertices.morphed(name, 3..=3)?.into_iter().map(DVec3::from).collect());
    let mut positions: Vec<DVec3> = vectors("POSITION")?;
    let mut normals: Vec<DVec3> = vectors("NORMAL")?;
    let mut tangents = if binding.reads_tangents { vertices.tangents() } else { Vec::new() };
    if let Some(joints) = &pose.joints {
        vertices.skin(joints, &mut positions, &mut normals, &mut tangents)?;
    }
    let mut colors: Vec<[f64; 4]> = vertices.morphed("COLOR_0", 3..=4)?;
    if binding.clears_vertex_alpha {
        colors.iter_mut().for_each(|color| color[3] = 1.0);
    }

    let (positions, transform) = mesh::narrow(&positions, &[&indices]);
    let mesh = Mesh {
        positions,
        normals: normals.iter().map(|normal| normal.as_vec3().to_array()).collect(),
        colors: (!colors.is_empty()).then(|| colors.iter().map(|color| color.map(|value| value as f32)).collect()),
        uvs: vertices.uvs(binding.uvs)?,
        second_uvs: binding.second_uvs.map_or(Ok(None), |source| vertices.uvs(source))?,
        tangents: (!tangents.is_empty()).then(|| tangents.iter().map(|it| it.as_vec4().to_array()).collect()),
        indices,
        kind,
        material: binding.material,
    };
    let is_loose = primitive.indices.is_none() && kind == Kind::Triangles;
    // Without normals a glTF mesh is flat, which is how the renderer lights one that has none.
    Ok(Some((mesh::with_mended_normals(if is_loose { mesh::weld(mesh) } else { mesh })?, transform)))
}

fn read_indices(document: &Document, primitive: &json::Primitive, vertices: usize) -> Result<Vec<u32>> {
    let Some(index) = primitive.indices else { return Ok((0..vertices as u32).collect()) };
    let accessor = Accessor::open(document, index, 1..=1)?;
    ensure!(accessor.holds_whole_numbers(), "accessor {index}: indices must be unsigned integers");
    let indices: Vec<u32> = (0..accessor.count).map(|at| accessor.get::<1>(at)[0] as u32).collect();
    if let Some(stray) = indices.iter().find(|&&vertex| vertex as usize >= vertices) {
        bail!("accessor {index}: there is no vertex {stray} among {vertices}");
    }
    Ok(indices)
}

fn as_list(mode: u32, mut indices: Vec<u32>) -> Result<(Kind, Vec<u32>)> {
    if mode == 2 && indices.len() > 1 {
        indices.push(indices[0]);
    }
    let (kind, list) = match mode {
        0 => (Kind::Points, indices),
        1 => (Kind::Lines, indices),
        2 | 3 => (Kind::Lines, indices.windows(2).flatten().copied().collect()),
        4 => (Kind::Triangles, indices),
        5 => (Kind::Triangles, mesh::unstrip(&indices).flatten().collect()),
        6 => (Kind::Triangles, indices.windows(2).skip(1).flat_map(|rim| [indices[0], rim[0], rim[1]]).collect()),
        _ => bail!("{mode} is not a primitive mode"),
    };
    ensure!(list.len() % kind.corners() == 0, "its {} corners are not a multiple of {}", list.len(), kind.corners());
    Ok((kind, list))
}

fn sign(value: f64) -> f64 {
    if value < 0.0 { -1.0 } else { 1.0 }
}

struct Vertices<'a> {
    document: &'a Document,
    primitive: &'a json::Primitive,
    morph_weights: &'a [f64],
    count: usize,
    kept: Vec<u32>,
}

impl Vertices<'_> {
    fn open(&self, from: &json::Attributes, name: &str, widths: RangeInclusive<usize>) -> Result<Option<Accessor<'_>>> {
        let Some(&index) = from.get(name) else { return Ok(None) };
        let accessor = Accessor::open(self.document, index, widths).with_context(|| name.to_owned())?;
        ensure!(accessor.count >= self.count, "{name} has {} elements for {} vertices", accessor.count, self.count);
        Ok(Some(if name.starts_with("COLOR") || name.starts_with("WEIGHTS") {
            accessor.normalized()
        } else {
            accessor
        }))
    }

    /// Empty if the primitive lacks the attribute.
    fn morphed<const N: usize>(&self, name: &str, widths: RangeInclusive<usize>) -> Result<Vec<[f64; N]>> {
        let Some(base) = self.open(&self.primitive.attributes, name, widths.clone())? else { return Ok(Vec::new()) };
        let mut values: Vec<[f64; N]> = self.kept.iter().map(|&vertex| base.get(vertex as usize)).collect();
        for (target, weight) in self.primitive.targets.iter().zip(self.morph_weights).filter(|(_, it)| **it != 0.0) {
            let Some(changes) = self.open(target, name, widths.clone()).context("morph target")? else { continue };
            for (value, &vertex) in values.iter_mut().zip(&self.kept) {
                let change: [f64; N] = changes.get(vertex as usize);
                (0..changes.width).for_each(|lane| value[lane] += weight * change[lane]);
            }
        }
        Ok(values)
    }

    fn uvs(&self, source: UvSource) -> Result<Option<Vec<[f32; 2]>>> {
        let uvs = self.morphed(&format!("TEXCOORD_{}", source.set), 2..=2)?.into_iter().map(DVec2::from);
        let uvs = uvs.map(|uv| source.transform.map_or(uv, |transform| transform.transform_point2(uv)));
        Ok((uvs.len() > 0).then(|| uvs.map(|uv| uv.as_vec2().to_array()).collect()))
    }

    /// Empty if they are missing, damaged or all zero: the renderer then derives them.
    fn tangents(&self) -> Vec<DVec4> {
        let stored = self.morphed("TANGENT", 3..=4).unwrap_or_default().into_iter().map(DVec4::from);
        let tangents: Vec<DVec4> = stored.map(|it| it.truncate().normalize_or_zero().extend(sign(it.w))).collect();
        if tangents.iter().any(|tangent| tangent.truncate() != DVec3::ZERO) { tangents } else { Vec::new() }
    }

    /// Moves the vertices into the world.
    fn skin(
        &self,
        joints: &[DMat4],
        positions: &mut [DVec3],
        normals: &mut [DVec3],
        tangents: &mut [DVec4],
    ) -> Result<()> {
        let open = |name: String| self.open(&self.primitive.attributes, &name, 4..=4);
        let mut sets = Vec::new();
        while let Some(set) = open(format!("JOINTS_{}", sets.len()))?.zip(open(format!("WEIGHTS_{}", sets.len()))?) {
            sets.push(set);
        }
        for (slot, &vertex) in self.kept.iter().enumerate() {
            let mut blend = DMat4::ZERO;
            for (numbers, weights) in &sets {
                let influences = numbers.get::<4>(vertex as usize).into_iter().zip(weights.get::<4>(vertex as usize));
                for (joint, weight) in influences.filter(|&(_, weight)| weight != 0.0) {
                    blend += *item(joints, joint as usize, "joint")? * weight;
                }
            }
            // The last element is the sum of the weights, which quantization leaves a little off 1.
            let total = blend.w_axis.w;
            if total > 0.0 {
                positions[slot] = blend.transform_point3(positions[slot]) / total;
                if let Some(normal) = normals.get_mut(slot) {
                    *normal = (DMat3::from_mat4(blend).inverse().transpose() * *normal).normalize_or_zero();
                }
                if let Some(tangent) = tangents.get_mut(slot) {
                    let turned = blend.transform_vector3(tangent.truncate()).normalize_or_zero();
                    *tangent = turned.extend(tangent.w * sign(blend.determinant()));
                }
            }
        }
        Ok(())
    }
}
