//! Primitives that are compressed by KHR_draco_mesh_compression. Each is rewritten as a plain one.

use anyhow::{Context, Result, anyhow, ensure};
use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointAttribute, PointIndex};

use super::document::Document;
use super::json::{self, item};
use crate::contained::contained;
use crate::limits;

/// Encoders merge and split vertices, so a stream may hold more than its accessors say, but not this many times as
/// much, plus [`SPARE_ELEMENTS`].
const MOST_GROWTH: u64 = 4;
const SPARE_ELEMENTS: u64 = 1024;
/// The decoder's tables and its output.
const WORKING_BYTES_A_FACE: u64 = 160;
/// More than all the attributes of a vertex take.
const MOST_BYTES_A_VERTEX: u64 = 256;

const UNSIGNED_INT: u32 = 5125;
const TRIANGLES: u32 = 4;

/// Decompresses the primitives of these meshes.
pub(super) fn decompress(document: &mut Document, meshes: impl Iterator<Item = usize>) -> Result<()> {
    let mut faces = 0;
    for mesh in meshes {
        for number in 0..item(&document.root.meshes, mesh, "mesh")?.primitives.len() {
            let Some(packed) = document.root.meshes[mesh].primitives[number].extensions.draco.take() else { continue };
            let outcome = rewrite(document, [mesh, number], &packed, &mut faces);
            outcome.with_context(|| format!("mesh {mesh}, primitive {number}"))?;
        }
    }
    Ok(())
}

/// `faces` counts those of the whole file.
fn rewrite(document: &mut Document, [mesh, number]: [usize; 2], packed: &json::Draco, faces: &mut u64) -> Result<()> {
    let primitive = &document.root.meshes[mesh].primitives[number];
    let accessor = |index: usize| item(&document.root.accessors, index, "accessor");
    let Some(&positions) = primitive.attributes.get("POSITION") else { return Ok(()) };
    let vertices = accessor(positions)?.count as u64;
    let corners = primitive.indices.map_or(Ok(vertices), |index| accessor(index).map(|it| it.count as u64))?;
    let claimed_faces = if primitive.mode.is_none_or(|mode| mode == TRIANGLES) { corners / 3 } else { corners };
    limits::check(vertices, limits::VERTICES, "vertices")?;
    limits::check(faces.saturating_add(claimed_faces), limits::PRIMITIVES, "triangles")?;
    let decoded = decode(document.view(packed.buffer_view)?, vertices, claimed_faces)?;
    *faces += decoded.num_faces() as u64;

    let mut attributes = primitive.attributes.clone();
    for (name, index) in &mut attributes {
        // Names that begin so are an application's own.
        let Some(&id) = packed.attributes.get(name).filter(|_| !name.starts_with('_')) else { continue };
        let attribute = u32::try_from(id).ok().and_then(|id| decoded.attribute_by_unique_id(id));
        let attribute = attribute.with_context(|| format!("its Draco data have no attribute {id} for {name}"))?;
        let is_normalized = item(&document.root.accessors, *index, "accessor")?.normalized;
        *index =
            add_attribute(document, attribute, decoded.num_points(), is_normalized).with_context(|| name.clone())?;
    }
    let corners = decoded.faces().as_flattened();
    document.count_decompressed(4 * corners.len() as u64)?;
    let bytes = corners.iter().flat_map(|corner| corner.0.to_le_bytes()).collect();
    let indices = add_accessor(document, bytes, corners.len(), UNSIGNED_INT, "SCALAR");

    let primitive = &mut document.root.meshes[mesh].primitives[number];
    primitive.attributes = attributes;
    primitive.indices = Some(indices);
    primitive.mode = Some(TRIANGLES);
    Ok(())
}

fn decode(bytes: &[u8], claimed_vertices: u64, claimed_faces: u64) -> Result<Mesh> {
    let most_vertices = (MOST_GROWTH * claimed_vertices + SPARE_ELEMENTS).min(limits::VERTICES);
    let most_faces = (MOST_GROWTH * claimed_faces + SPARE_ELEMENTS).min(limits::PRIMITIVES);
    limits::check_memory(WORKING_BYTES_A_FACE * claimed_faces)?;
    let most = DecodeLimits::default()
        .with_max_points(most_vertices)
        .with_max_faces(most_faces)
        .with_max_decoded_bytes((MOST_BYTES_A_VERTEX * most_vertices).min(limits::FILE_BYTES));
    let mut mesh = Mesh::new();
    let mut source = DecoderBuffer::new(bytes).with_limits(most);
    let outcome = contained("Draco", || MeshDecoder::new().decode(&mut source, &mut mesh))?;
    outcome.map_err(|error| anyhow!("damaged Draco data: {error}"))?;
    limits::check(mesh.num_points() as u64, most_vertices, "vertices in Draco data that claim far fewer")?;
    Ok(mesh)
}

fn add_attribute(document: &mut Document, attribute: &PointAttribute, count: usize, normalized: bool) -> Result<usize> {
    let (component_type, component_bytes) = match attribute.data_type() {
        DataType::Int8 => (5120, 1),
        DataType::Uint8 => (5121, 1),
        DataType::Int16 => (5122, 2),
        DataType::Uint16 => (5123, 2),
        DataType::Uint32 => (UNSIGNED_INT, 4),
        DataType::Float32 => (5126, 4),
        other => return Err(anyhow!("its Draco data are {other:?}, which glTF lacks")),
    };
    let width = usize::from(attribute.num_components());
    ensure!((1..=4).contains(&width), "its Draco data have {width} components");
    let size = width * component_bytes;
    document.count_decompressed((count * size) as u64)?;
    limits::check_memory((count * size) as u64)?;
    let mut bytes = Vec::with_capacity(count * size);
    for point in 0..count as u32 {
        let start =
            (attribute.mapped_index(PointIndex(point)).0 as usize).saturating_mul(attribute.byte_stride() as usize);
        let value = attribute.buffer().data().get(start..).and_then(|rest| rest.get(..size));
        bytes.extend_from_slice(value.context("damaged Draco data: a vertex has no value")?);
    }
    let index = add_accessor(document, bytes, count, component_type, ["SCALAR", "VEC2", "VEC3", "VEC4"][width - 1]);
    document.root.accessors[index].normalized = normalized;
    Ok(index)
}

fn add_accessor(document: &mut Document, bytes: Vec<u8>, count: usize, component_type: u32, shape: &str) -> usize {
    let buffer_view = Some(document.add_view(bytes));
    let shape = shape.into();
    let accessor =
        json::Accessor { buffer_view, byte_offset: 0, component_type, normalized: false, count, shape, sparse: None };
    document.root.accessors.push(accessor);
    document.root.accessors.len() - 1
}
