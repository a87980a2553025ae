//! Animations: the nodes as they are at a time (appendix C of the glTF 2.0 specification).

use anyhow::{Context, Result, bail, ensure};
use glam::{DQuat, DVec4};

use super::accessor::Accessor;
use super::document::Document;
use super::json::{self, item};
use crate::message::quoted;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AnimatedProperty {
    Translation,
    Rotation,
    Scale,
    Weights,
    Visible,
}

/// The node that a channel changes, and what of it. `None` for anything else, such as a material's colour.
pub(super) fn target(channel: &json::Channel) -> Option<(usize, AnimatedProperty)> {
    let (node, path) = match &channel.target.extensions.pointer {
        Some(json::Pointer { pointer }) => {
            let (node, path) = pointer.strip_prefix("/nodes/")?.split_once('/')?;
            (node.parse().ok()?, path)
        }
        None => (channel.target.node?, channel.target.path.as_str()),
    };
    let property = match path {
        "translation" => AnimatedProperty::Translation,
        "rotation" => AnimatedProperty::Rotation,
        "scale" => AnimatedProperty::Scale,
        "weights" => AnimatedProperty::Weights,
        "extensions/KHR_node_visibility/visible" => AnimatedProperty::Visible,
        _ => return None,
    };
    Some((node, property))
}

/// The time of its last keyframe, in seconds.
pub(super) fn duration(document: &Document, animation: &json::Animation) -> f64 {
    let last_time = |keyframes: &json::Keyframes| {
        let times = Accessor::open(document, keyframes.input, 1..=1).ok()?;
        Some(times.get::<1>(times.count.checked_sub(1)?)[0])
    };
    animation.samplers.iter().filter_map(last_time).filter(|time| time.is_finite()).fold(0.0, f64::max)
}

/// Before the first keyframe and after the last, a property holds still.
pub(super) fn posed_nodes(document: &Document, animation: &json::Animation, seconds: f64) -> Result<Vec<json::Node>> {
    let mut nodes = document.root.nodes.clone();
    for (number, channel) in animation.channels.iter().enumerate() {
        let Some((node, property)) = target(channel) else { continue };
        let mut attempt = || {
            item(&nodes, node, "node")?;
            let keyframes = item(&animation.samplers, channel.sampler, "sampler")?;
            animate(document, &mut nodes[node], property, keyframes, seconds)
        };
        attempt().with_context(|| format!("channel {number}"))?;
    }
    Ok(nodes)
}

fn animate(
    document: &Document,
    node: &mut json::Node,
    property: AnimatedProperty,
    keyframes: &json::Keyframes,
    seconds: f64,
) -> Result<()> {
    let moment = |width, values_a_key| Moment::find(document, keyframes, width, values_a_key, seconds);
    // The specification forbids a matrix on a node that moves, but exporters write them.
    if let Some(matrix) =
        node.matrix.take_if(|_| !matches!(property, AnimatedProperty::Weights | AnimatedProperty::Visible))
    {
        let (scale, rotation, translation) = glam::DMat4::from_cols_array(&matrix).to_scale_rotation_translation();
        node.scale = Some(scale.into());
        node.rotation = Some(rotation.into());
        node.translation = translation.into();
    }
    match property {
        AnimatedProperty::Translation => node.translation = moment(3, 1)?.value(0).truncate().into(),
        AnimatedProperty::Scale => node.scale = Some(moment(3, 1)?.value(0).truncate().into()),
        AnimatedProperty::Rotation => node.rotation = Some(moment(4, 1)?.rotation().into()),
        AnimatedProperty::Visible => {
            node.extensions.visibility = Some(json::Visibility { visible: Some(moment(1, 1)?.value(0).x != 0.0) });
        }
        AnimatedProperty::Weights => {
            let mesh = node.mesh.and_then(|mesh| document.root.meshes.get(mesh));
            let targets = mesh.iter().flat_map(|mesh| &mesh.primitives).map(|it| it.targets.len()).max().unwrap_or(0);
            let moment = moment(1, targets)?;
            node.weights = Some((0..targets).map(|target| moment.value(target).x).collect());
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Interpolation {
    Step,
    Linear,
    /// Each key holds its incoming tangents, its values and its outgoing tangents.
    CubicSpline,
}

/// A time between two keyframes.
struct Moment<'a> {
    values: Accessor<'a>,
    values_a_key: usize,
    interpolation: Interpolation,
    before: usize,
    after: usize,
    /// The seconds between the two.
    span: f64,
    /// From 0 at the one before to 1 at the one after.
    progress: f64,
}

impl<'a> Moment<'a> {
    fn find(
        document: &'a Document,
        keyframes: &json::Keyframes,
        width: usize,
        values_a_key: usize,
        seconds: f64,
    ) -> Result<Self> {
        let interpolation = match keyframes.interpolation.as_deref() {
            None | Some("LINEAR") => Interpolation::Linear,
            Some("STEP") => Interpolation::Step,
            Some("CUBICSPLINE") => Interpolation::CubicSpline,
            Some(other) => bail!("{} is not an interpolation", quoted(other)),
        };
        let times = Accessor::open(document, keyframes.input, 1..=1)?;
        let values = Accessor::open(document, keyframes.output, width..=width)?.normalized();
        let needed = times.count.saturating_mul(values_a_key).saturating_mul(interpolation.parts());
        ensure!(times.count > 0, "it has no keyframes");
        ensure!(values.count >= needed, "it has {} values, and its keyframes need {needed}", values.count);

        let time = |key: usize| times.get::<1>(key)[0];
        // Times are stored as `f32`, so 0.1 must meet a key at 0.1 that lies a little above it.
        let seconds = f64::from(seconds as f32);
        let mut before = 0;
        let mut after = times.count;
        while after - before > 1 {
            let middle = before.midpoint(after);
            if time(middle) <= seconds { before = middle } else { after = middle }
        }
        let after = after.min(times.count - 1);
        let span = time(after) - time(before);
        let progress = if span > 0.0 { ((seconds - time(before)) / span).clamp(0.0, 1.0) } else { 0.0 };
        Ok(Self { values, values_a_key, interpolation, before, after, span, progress })
    }

    fn stored(&self, key: usize, part: usize, which: usize) -> DVec4 {
        self.values.get((key * self.interpolation.parts() + part) * self.values_a_key + which).into()
    }

    fn value(&self, which: usize) -> DVec4 {
        let t = self.progress;
        let before = |part| self.stored(self.before, part, which);
        let after = |part| self.stored(self.after, part, which);
        match self.interpolation {
            Interpolation::Step => before(0),
            Interpolation::Linear => before(0).lerp(after(0), t),
            Interpolation::CubicSpline => {
                let tangents = before(2) * (t * (t - 1.0) * (t - 1.0)) + after(0) * (t * t * (t - 1.0));
                before(1).lerp(after(1), t * t * (3.0 - 2.0 * t)) + tangents * self.span
            }
        }
    }

    /// Not always of unit length.
    fn rotation(&self) -> DVec4 {
        if self.interpolation != Interpolation::Linear {
            return self.value(0);
        }
        let [from, to] =
            [self.before, self.after].map(|key| DQuat::from_vec4(self.stored(key, 0, 0).normalize_or(DVec4::W)));
        from.slerp(to, self.progress).into()
    }
}

impl Interpolation {
    fn parts(self) -> usize {
        if self == Self::CubicSpline { 3 } else { 1 }
    }
}
