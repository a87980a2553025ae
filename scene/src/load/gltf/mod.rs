//! glTF 2.0 and GLB.

mod accessor;
mod document;
mod json;
mod material;
mod nodes;
mod primitive;

use anyhow::{Context, Result};
use glam::DMat4;

use crate::limits;
use crate::load::assembly::Assembly;
use crate::load::mesh;
use crate::load::references::References;
use crate::model::{Instance, Mesh};
use document::Document;
use json::item;
use material::Materials;
use nodes::{Copies, Hierarchy};
use primitive::{Pose, Size};

/// A mesh, its skin, and the node whose morph weights replace the mesh's. Nodes that agree in these share geometry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Shape {
    mesh: usize,
    skin: Option<usize>,
    weights_from: Option<usize>,
}

pub(super) fn read(bytes: &[u8], references: &References, scene: Option<&str>, assembly: &mut Assembly) -> Result<()> {
    let document = Document::read(bytes, references)?;
    let root = &document.root;
    let hierarchy = Hierarchy::new(root, scene)?;
    let drawn: Vec<(usize, Shape)> =
        hierarchy.shown.iter().filter_map(|&node| Some((node, shape_of(root, node)?))).collect();
    let (shapes, shape_numbers) = mesh::distinct(drawn.iter().map(|&(_, shape)| shape));
    let uses = || drawn.iter().zip(&shape_numbers).map(|(&(node, _), &shape)| (node, shape as usize));
    let instances = check_limits(&document, &shapes, uses())?;

    let mut materials = Materials::default();
    let parts = shapes.iter().map(|&shape| read_shape(&document, shape, &hierarchy, &mut materials, assembly));
    let parts = parts.collect::<Result<Vec<_>>>()?;
    assembly.model.instances.reserve_exact(instances);
    for (node, shape) in uses().filter(|&(_, shape)| !parts[shape].is_empty()) {
        // Joints alone place a skinned mesh.
        let world = if shapes[shape].skin.is_some() { DMat4::IDENTITY } else { hierarchy.world[node] };
        let copies = Copies::of(&document, &root.nodes[node])?;
        for placement in (0..copies.count).map(|copy| world * copies.transform(copy)) {
            let placed = parts[shape].iter().map(|part| Instance { transform: placement * part.transform, ..*part });
            assembly.model.instances.extend(placed);
        }
    }
    for &node in &hierarchy.shown {
        let Some(index) = root.nodes[node].camera else { continue };
        match nodes::camera(root, index, &root.nodes[node], hierarchy.world[node]) {
            Ok(camera) => assembly.model.cameras.push(camera),
            Err(error) => assembly.warn(format!("camera {index} is left out: {error:#}")),
        }
    }
    Ok(())
}

fn shape_of(root: &json::Root, index: usize) -> Option<Shape> {
    let node = &root.nodes[index];
    let mesh = node.mesh?;
    let first = root.meshes.get(mesh).and_then(|mesh| mesh.primitives.first());
    let has_joints = first.is_some_and(|primitive| primitive.attributes.contains_key("JOINTS_0"));
    Some(Shape { mesh, skin: node.skin.filter(|_| has_joints), weights_from: node.weights.as_ref().map(|_| index) })
}

/// A small file can name the same data many times over, so all is counted before any is built. Returns the instances.
fn check_limits(document: &Document, shapes: &[Shape], uses: impl Iterator<Item = (usize, usize)>) -> Result<usize> {
    let mut stored = Size::default();
    let mut meshes = 0;
    let mut shape_sizes = Vec::new();
    for shape in shapes {
        let primitives = &item(&document.root.meshes, shape.mesh, "mesh")?.primitives;
        let before = stored.primitives;
        let mut parts = 0;
        for (number, primitive) in primitives.iter().enumerate() {
            let size = primitive::size(document, primitive).with_context(|| place(shape.mesh, number))?;
            let material = primitive.material.and_then(|index| document.root.materials.get(index));
            let layers = 1 + u64::from(material.is_some_and(|material| material.emissive_factor != [0.0; 3]));
            stored.vertices += layers * size.vertices;
            stored.primitives += layers * size.primitives;
            parts += layers;
            limits::check(stored.vertices, limits::VERTICES, "vertices")?;
            limits::check(stored.primitives, limits::PRIMITIVES, "triangles, lines or points")?;
        }
        meshes += parts;
        limits::check(meshes, limits::INSTANCES, "meshes to draw")?;
        shape_sizes.push((parts, stored.primitives - before));
    }
    let mut instances = 0u64;
    let mut drawn = 0u64;
    for (node, shape) in uses {
        let copies = Copies::of(document, &document.root.nodes[node]).with_context(|| format!("node {node}"))?;
        let (parts, primitives) = shape_sizes[shape];
        instances = instances.saturating_add(parts.saturating_mul(copies.count as u64));
        drawn = drawn.saturating_add(primitives.saturating_mul(copies.count as u64));
    }
    limits::check(instances, limits::INSTANCES, "meshes to draw")?;
    limits::check(drawn, limits::DRAWN_PRIMITIVES, "triangles, lines or points to draw")?;
    let instance_bytes = instances * size_of::<Instance>() as u64;
    limits::check_memory(96 * stored.vertices + 12 * stored.primitives + 512 * meshes + instance_bytes)?;
    Ok(instances as usize)
}

/// The shape's primitives, placed within their node.
fn read_shape(
    document: &Document,
    shape: Shape,
    hierarchy: &Hierarchy,
    materials: &mut Materials,
    assembly: &mut Assembly,
) -> Result<Vec<Instance>> {
    let source = &document.root.meshes[shape.mesh];
    let node_weights = shape.weights_from.and_then(|node| document.root.nodes[node].weights.as_ref());
    let joints = shape.skin.map(|skin| nodes::joint_transforms(document, skin, &hierarchy.world)).transpose();
    let joints = joints.with_context(|| format!("mesh {}", shape.mesh))?;
    let pose = Pose { morph_weights: node_weights.unwrap_or(&source.weights), joints };
    let mut parts = Vec::new();
    for (number, primitive) in source.primitives.iter().enumerate() {
        let (surface, glow) = materials.bind(document, primitive.material, assembly)?;
        let read =
            |binding| primitive::read(document, primitive, binding, &pose).with_context(|| place(shape.mesh, number));
        let Some((mesh, transform)) = read(surface)? else {
            assembly.warn(format!("{} is empty", place(shape.mesh, number)));
            continue;
        };
        parts.push(Instance { mesh: assembly.add_mesh(mesh), transform });
        if let Some((mesh, transform)) = glow.map_or(Ok(None), read)? {
            parts.push(Instance { mesh: assembly.add_mesh(Mesh { colors: None, ..mesh }), transform });
        }
    }
    Ok(parts)
}

fn place(mesh: usize, primitive: usize) -> String {
    format!("mesh {mesh}, primitive {primitive}")
}
