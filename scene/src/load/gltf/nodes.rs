//! The node hierarchy: which nodes a scene shows, and where they are.

use anyhow::{Context, Result, bail, ensure};
use glam::{DMat4, DQuat, DVec4};

use super::accessor::Accessor;
use super::document::Document;
use super::json::{self, item};
use crate::limits;
use crate::message::printable;
use crate::message::quoted;
use crate::model::{FileCamera, Projection};

pub(super) struct Hierarchy {
    /// For every node, in the scene or not, since a joint may be outside it.
    pub world: Vec<DMat4>,
    /// The scene's nodes, each before its children.
    pub in_scene: Vec<usize>,
    /// For every node: whether KHR_node_visibility hides it or one above it.
    pub is_hidden: Vec<bool>,
}

impl Hierarchy {
    /// `nodes` are the root's, in some pose.
    pub fn new(root: &json::Root, nodes: &[json::Node], scene: Option<&str>) -> Result<Self> {
        let parents = parents(nodes)?;
        let tops: Vec<usize> = (0..parents.len()).filter(|&node| parents[node].is_none()).collect();
        let mut world = vec![DMat4::IDENTITY; parents.len()];
        let mut depths = vec![0; parents.len()];
        let mut is_hidden = vec![false; parents.len()];
        for node in descend(nodes, &tops) {
            world[node] = local_transform(&nodes[node]);
            depths[node] = 1;
            is_hidden[node] = nodes[node].extensions.visibility.is_some_and(|it| it.visible == Some(false));
            if let Some(parent) = parents[node] {
                world[node] = world[parent] * world[node];
                depths[node] += depths[parent];
                is_hidden[node] |= is_hidden[parent];
            }
            limits::check(depths[node], limits::NODE_DEPTH, "levels of nodes")?;
        }
        if let Some(unreached) = depths.iter().position(|&depth| depth == 0) {
            let in_cycle = (0..parents.len()).fold(unreached, |node, _| parents[node].unwrap_or(node));
            bail!("node {in_cycle} is its own ancestor: the nodes form a cycle");
        }
        let starts = choose_scene(root, scene)?.map_or(&tops, |scene| &scene.nodes);
        starts.iter().try_for_each(|&node| item(nodes, node, "node").map(drop)).context("the scene")?;
        Ok(Self { world, is_hidden, in_scene: descend(nodes, starts) })
    }
}

fn parents(nodes: &[json::Node]) -> Result<Vec<Option<usize>>> {
    let mut parents = vec![None; nodes.len()];
    for (parent, node) in nodes.iter().enumerate() {
        for &child in &node.children {
            item(nodes, child, "node").with_context(|| format!("node {parent}"))?;
            if let Some(other) = parents[child].replace(parent) {
                bail!("node {child} is a child of both {other} and {parent}: nodes must form trees, with no cycle");
            }
        }
    }
    Ok(parents)
}

fn descend(nodes: &[json::Node], starts: &[usize]) -> Vec<usize> {
    let mut seen = vec![false; nodes.len()];
    let mut order = Vec::new();
    let mut pending: Vec<usize> = starts.iter().rev().copied().collect();
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            order.push(node);
            pending.extend(nodes[node].children.iter().rev());
        }
    }
    order
}

fn choose_scene<'a>(root: &'a json::Root, wanted: Option<&str>) -> Result<Option<&'a json::Scene>> {
    let scenes = &root.scenes;
    let Some(wanted) = wanted else {
        return root.scene.map_or(Ok(scenes.first()), |index| item(scenes, index, "scene").map(Some));
    };
    let named = scenes.iter().find(|scene| scene.name.as_deref() == Some(wanted));
    let found = named.or_else(|| scenes.get(wanted.parse::<usize>().ok()?));
    found.map(Some).with_context(|| {
        let label = |(index, scene): (usize, &json::Scene)| match &scene.name {
            Some(name) => format!("{index} {}", quoted(name)),
            None => index.to_string(),
        };
        let labels: Vec<String> = scenes.iter().enumerate().map(label).collect();
        let labels = if labels.is_empty() { "none".into() } else { labels.join(", ") };
        format!("there is no scene {}; the file has {labels}", quoted(wanted))
    })
}

fn local_transform(node: &json::Node) -> DMat4 {
    match &node.matrix {
        Some(matrix) => DMat4::from_cols_array(matrix),
        None => compose(node.translation, node.rotation, node.scale),
    }
}

fn compose(translation: [f64; 3], rotation: Option<[f64; 4]>, scale: Option<[f64; 3]>) -> DMat4 {
    let rotation = rotation.and_then(|rotation| DVec4::from(rotation).try_normalize());
    let rotation = rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4);
    DMat4::from_scale_rotation_translation(scale.unwrap_or([1.0; 3]).into(), rotation, translation.into())
}

/// The copies of a node's mesh: one, unless EXT_mesh_gpu_instancing lists more.
pub(super) struct Copies<'a> {
    pub count: usize,
    translations: Option<Accessor<'a>>,
    rotations: Option<Accessor<'a>>,
    scales: Option<Accessor<'a>>,
}

impl<'a> Copies<'a> {
    pub fn of(document: &'a Document, node: &json::Node) -> Result<Self> {
        let open = |name: &str, width| {
            let index = node.extensions.instancing.as_ref().and_then(|instancing| instancing.attributes.get(name));
            index.map(|&index| Accessor::open(document, index, width..=width)).transpose()
        };
        let parts = [open("TRANSLATION", 3)?, open("ROTATION", 4)?, open("SCALE", 3)?];
        let count = parts.iter().flatten().next().map_or(1, |part| part.count);
        ensure!(parts.iter().flatten().all(|part| part.count == count), "its instance attributes differ in length");
        let [translations, rotations, scales] = parts;
        Ok(Self { count, translations, rotations, scales })
    }

    pub fn transform(&self, copy: usize) -> DMat4 {
        compose(
            self.translations.as_ref().map_or([0.0; 3], |all| all.get(copy)),
            self.rotations.as_ref().map(|all| all.get(copy)),
            self.scales.as_ref().map(|all| all.get(copy)),
        )
    }
}

/// Each joint's transform from the bind pose to the world.
pub(super) fn joint_transforms(document: &Document, skin: usize, world: &[DMat4]) -> Result<Vec<DMat4>> {
    let skin = item(&document.root.skins, skin, "skin")?;
    let inverses = skin.inverse_bind_matrices.map(|index| Accessor::open(document, index, 16..=16)).transpose()?;
    let enough = inverses.as_ref().is_none_or(|inverses| inverses.count >= skin.joints.len());
    ensure!(enough, "its skin has more joints than inverse bind matrices");
    let inverse = |joint| inverses.as_ref().map_or(DMat4::IDENTITY, |all| DMat4::from_cols_array(&all.get(joint)));
    skin.joints.iter().enumerate().map(|(joint, &node)| Ok(*item(world, node, "node")? * inverse(joint))).collect()
}

pub(super) fn camera(root: &json::Root, index: usize, node: &json::Node, world: DMat4) -> Result<FileCamera> {
    let camera = item(&root.cameras, index, "camera")?;
    let projection = match (&camera.perspective, &camera.orthographic) {
        (&Some(json::Perspective { aspect, yfov, znear, zfar }), _) => {
            ensure!(yfov > 0.0 && yfov < std::f64::consts::PI, "its yfov is not between 0 and pi");
            ensure!(znear > 0.0 && zfar.is_none_or(|zfar| zfar > znear), "it needs 0 < znear < zfar");
            let aspect = aspect.filter(|&aspect| aspect > 0.0);
            Projection::Perspective { vertical_fov: yfov, aspect, near: znear, far: zfar }
        }
        (None, &Some(json::Orthographic { xmag, ymag, znear, zfar })) => {
            ensure!(xmag != 0.0 && ymag != 0.0 && zfar > znear, "it sees no volume");
            Projection::Orthographic { half_width: xmag.abs(), half_height: ymag.abs(), near: znear, far: zfar }
        }
        (None, None) => bail!("it has no projection"),
    };
    let back = world.z_axis.truncate().normalize();
    let right = world.y_axis.truncate().cross(back).normalize();
    let [x, y, z] = [right, back.cross(right), back].map(|axis| axis.extend(0.0));
    let transform = DMat4::from_cols(x, y, z, world.w_axis.with_w(1.0));
    ensure!(transform.is_finite(), "its transform has no direction");
    let name = node.name.as_ref().or(camera.name.as_ref());
    Ok(FileCamera {
        name: name.map_or_else(|| format!("camera {index}"), |name| printable(name)),
        transform,
        projection,
    })
}
