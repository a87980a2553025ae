//! The geometry that nodes share: counted against the limits, read, and read again in another pose.

use anyhow::{Context, Result};
use glam::DMat4;

use super::document::Document;
use super::json::{self, item};
use super::material::{Binding, Materials};
use super::nodes::{self, Copies, Hierarchy};
use super::primitive::{self, Pose, Size};
use crate::limits;
use crate::load::assembly::Assembly;
use crate::model::{Instance, Mesh};

/// A mesh, its skin, and the node whose morph weights replace the mesh's. Nodes that agree in these share geometry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub mesh: usize,
    pub skin: Option<usize>,
    weights_from: Option<usize>,
}

/// One of the model's meshes, and the primitive of a shape that it was read from.
pub(super) struct PlacedPrimitive {
    /// Within the node.
    pub placed: Instance,
    primitive: usize,
    binding: Binding,
}

impl Shape {
    pub fn of(root: &json::Root, index: usize, has_animated_weights: bool) -> Option<Self> {
        let node = &root.nodes[index];
        let mesh = node.mesh?;
        let first = root.meshes.get(mesh).and_then(|mesh| mesh.primitives.first());
        let has_joints = first.is_some_and(|primitive| primitive.attributes.contains_key("JOINTS_0"));
        let weights_from = (has_animated_weights || node.weights.is_some()).then_some(index);
        Some(Self { mesh, skin: node.skin.filter(|_| has_joints), weights_from })
    }

    pub fn can_deform(self) -> bool {
        self.skin.is_some() || self.weights_from.is_some()
    }

    /// Adds its meshes to the model, in the default pose.
    pub fn read(
        self,
        document: &Document,
        hierarchy: &Hierarchy,
        materials: &mut Materials,
        assembly: &mut Assembly,
    ) -> Result<Vec<PlacedPrimitive>> {
        let pose = self.pose(document, &document.root.nodes, hierarchy)?;
        let mut parts = Vec::new();
        for (number, primitive) in document.root.meshes[self.mesh].primitives.iter().enumerate() {
            let binding = materials.bind(document, primitive.material, assembly)?;
            let Some((mesh, transform)) = self.read_primitive(document, number, binding, &pose)? else {
                assembly.warn(format!("{} is empty", place(self.mesh, number)));
                continue;
            };
            let placed = Instance { mesh: assembly.add_mesh(mesh), transform };
            parts.push(PlacedPrimitive { placed, primitive: number, binding });
        }
        Ok(parts)
    }

    /// One of its parts in another pose, and where that is within the node.
    pub fn read_again(self, document: &Document, part: &PlacedPrimitive, pose: &Pose) -> Result<(Mesh, DMat4)> {
        self.read_primitive(document, part.primitive, part.binding, pose)?.context("a primitive is empty")
    }

    pub fn pose<'a>(self, document: &'a Document, nodes: &'a [json::Node], hierarchy: &Hierarchy) -> Result<Pose<'a>> {
        let node_weights = self.weights_from.and_then(|node| nodes[node].weights.as_ref());
        let joints = self.skin.map(|skin| nodes::joint_transforms(document, skin, &hierarchy.world)).transpose();
        let joints = joints.with_context(|| format!("mesh {}", self.mesh))?;
        Ok(Pose { morph_weights: node_weights.unwrap_or(&document.root.meshes[self.mesh].weights), joints })
    }

    fn read_primitive(
        self,
        document: &Document,
        number: usize,
        binding: Binding,
        pose: &Pose,
    ) -> Result<Option<(Mesh, DMat4)>> {
        let primitive = &document.root.meshes[self.mesh].primitives[number];
        primitive::read(document, primitive, binding, pose).with_context(|| place(self.mesh, number))
    }
}

/// A small file can name the same data many times over, so all is counted before any is built.
/// `uses` gives a node and its shape.
pub(super) fn check_limits(
    document: &Document,
    shapes: &[Shape],
    uses: impl Iterator<Item = (usize, usize)>,
) -> Result<()> {
    let mut stored = Size::default();
    let mut meshes = 0;
    let mut shape_sizes = Vec::new();
    for shape in shapes {
        let primitives = &item(&document.root.meshes, shape.mesh, "mesh")?.primitives;
        let before = stored.primitives;
        let parts = primitives.len() as u64;
        for (number, primitive) in primitives.iter().enumerate() {
            let size = primitive::size(document, primitive).with_context(|| place(shape.mesh, number))?;
            stored.vertices += size.vertices;
            stored.primitives += size.primitives;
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
    limits::check_memory(120 * stored.vertices + 12 * stored.primitives + 512 * meshes + instance_bytes)
}

fn place(mesh: usize, primitive: usize) -> String {
    format!("mesh {mesh}, primitive {primitive}")
}
