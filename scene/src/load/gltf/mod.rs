//! glTF 2.0 and GLB.

mod accessor;
mod animation;
mod document;
mod draco;
mod json;
mod lights;
mod maps;
mod material;
mod meshopt;
mod nodes;
mod parse;
mod primitive;
mod shapes;
mod textures;

use anyhow::{Context, Result};
use foldhash::HashSet;
use glam::DMat4;

use self::animation::AnimatedProperty;
use self::document::Document;
use self::material::Materials;
use self::nodes::{Copies, Hierarchy};
use self::shapes::{PlacedPrimitive, Shape};
use crate::load::assembly::Assembly;
use crate::load::mesh;
use crate::load::references::References;
use crate::message::{printable, quoted};
use crate::model::{Animation, FileCamera, Instance, Model};

/// What is kept of a file with animations, to pose its model again.
pub struct Animator {
    document: Document,
    scene: Option<String>,
    animations: Vec<json::Animation>,
    shapes: Vec<Shape>,
    /// For each shape.
    parts: Vec<Vec<PlacedPrimitive>>,
    /// Each node that has a mesh, and the number of its shape.
    uses: Vec<(usize, usize)>,
}

/// Fills the model in its default pose.
pub(super) fn read(
    bytes: Vec<u8>,
    references: &References,
    scene: Option<&str>,
    assembly: &mut Assembly,
) -> Result<Option<Animator>> {
    let mut document = Document::read(bytes, references, assembly)?;
    let animations = read_animations(&mut document, assembly);
    let hierarchy = Hierarchy::new(&document.root, &document.root.nodes, scene)?;
    let (shapes, uses) = find_shapes(&document.root, &hierarchy, &animations);
    draco::decompress(&mut document, shapes.iter().map(|shape| shape.mesh))?;
    shapes::check_limits(&document, &shapes, uses.iter().copied())?;

    let mut materials = Materials::default();
    let parts = shapes.iter().map(|shape| shape.read(&document, &hierarchy, &mut materials, assembly));
    let parts = parts.collect::<Result<_>>()?;
    let animator = Animator { document, scene: scene.map(str::to_owned), animations, shapes, parts, uses };
    let placed: Vec<Vec<Instance>> =
        animator.parts.iter().map(|parts| parts.iter().map(|it| it.placed).collect()).collect();
    assembly.model.is_pbr = true;
    assembly.model.instances = animator.instances(&hierarchy, &placed)?;
    assembly.model.cameras = animator.cameras(&hierarchy, |warning| assembly.warn(warning));
    assembly.model.lights = lights::placed(&animator.document.root, &hierarchy, |warning| assembly.warn(warning));
    Ok(Some(animator).filter(|animator| !animator.animations.is_empty()))
}

fn read_animations(document: &mut Document, assembly: &mut Assembly) -> Vec<json::Animation> {
    let parsed: Result<Option<Vec<json::Animation>>> = parse::from_tree(document.root.animations.take());
    let parsed = parsed.inspect_err(|error| assembly.warn(format!("its animations are left out: {error:#}")));
    let animations = parsed.ok().flatten().unwrap_or_default();
    let described = animations.iter().enumerate().map(|(number, source)| Animation {
        name: source.name.as_deref().map_or_else(|| number.to_string(), printable),
        seconds: animation::duration(document, source),
    });
    assembly.model.animations = described.collect();
    animations
}

/// The shapes, and each node that has one with that one's number. Hidden nodes count, since an animation may show them.
fn find_shapes(
    root: &json::Root,
    hierarchy: &Hierarchy,
    animations: &[json::Animation],
) -> (Vec<Shape>, Vec<(usize, usize)>) {
    let targets = animations.iter().flat_map(|animation| &animation.channels).filter_map(animation::target);
    let morphing: HashSet<usize> =
        targets.filter(|(_, it)| *it == AnimatedProperty::Weights).map(|(node, _)| node).collect();
    let shaped = |&node: &usize| Some((node, Shape::of(root, node, morphing.contains(&node))?));
    let (nodes, shapes): (Vec<usize>, Vec<Shape>) = hierarchy.in_scene.iter().filter_map(shaped).unzip();
    let (shapes, numbers) = mesh::distinct(shapes.into_iter());
    (shapes, nodes.into_iter().zip(numbers.into_iter().map(|number| number as usize)).collect())
}

impl Animator {
    /// Changes `model`, which was read with this, and returns the numbers of the meshes that it replaced. On failure
    /// the model is as it was.
    pub(crate) fn pose(&self, model: &mut Model, animation: usize, seconds: f64) -> Result<Vec<usize>> {
        let nodes = animation::posed_nodes(&self.document, &self.animations[animation], seconds);
        let nodes = nodes.with_context(|| format!("animation {}", quoted(&model.animations[animation].name)))?;
        let hierarchy = Hierarchy::new(&self.document.root, &nodes, self.scene.as_deref())?;
        let mut deformed = Vec::new();
        let mut placed = Vec::new();
        for (shape, parts) in self.shapes.iter().zip(&self.parts) {
            let mut within_node: Vec<Instance> = parts.iter().map(|part| part.placed).collect();
            if shape.can_deform() {
                let pose = shape.pose(&self.document, &nodes, &hierarchy)?;
                for (part, instance) in parts.iter().zip(&mut within_node) {
                    let (mut mesh, transform) = shape.read_again(&self.document, part, &pose)?;
                    mesh.material = model.meshes[instance.mesh].material;
                    instance.transform = transform;
                    deformed.push((instance.mesh, mesh));
                }
            }
            placed.push(within_node);
        }
        model.instances = self.instances(&hierarchy, &placed)?;
        model.cameras = self.cameras(&hierarchy, drop);
        model.lights = lights::placed(&self.document.root, &hierarchy, drop);
        let replaced = deformed.iter().map(|(number, _)| *number).collect();
        deformed.into_iter().for_each(|(number, mesh)| model.meshes[number] = mesh);
        Ok(replaced)
    }

    /// `placed` has each shape's meshes within their node.
    fn instances(&self, hierarchy: &Hierarchy, placed: &[Vec<Instance>]) -> Result<Vec<Instance>> {
        let mut instances = Vec::new();
        for &(node, shape) in
            self.uses.iter().filter(|&&(node, shape)| !hierarchy.is_hidden[node] && !placed[shape].is_empty())
        {
            // Joints alone place a skinned mesh.
            let world = if self.shapes[shape].skin.is_some() { DMat4::IDENTITY } else { hierarchy.world[node] };
            let copies = Copies::of(&self.document, &self.document.root.nodes[node])?;
            for placement in (0..copies.count).map(|copy| world * copies.transform(copy)) {
                instances.extend(
                    placed[shape].iter().map(|part| Instance { transform: placement * part.transform, ..*part }),
                );
            }
        }
        Ok(instances)
    }

    /// A hidden node's camera stays, as KHR_node_visibility says.
    fn cameras(&self, hierarchy: &Hierarchy, mut warn: impl FnMut(String)) -> Vec<FileCamera> {
        let root = &self.document.root;
        let camera_of = |&node: &usize| {
            let index = root.nodes[node].camera?;
            let camera = nodes::camera(root, index, &root.nodes[node], hierarchy.world[node]);
            camera.inspect_err(|error| warn(format!("camera {index} is left out: {error:#}"))).ok()
        };
        hierarchy.in_scene.iter().filter_map(camera_of).collect()
    }
}
