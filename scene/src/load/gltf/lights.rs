//! The lights of KHR_lights_punctual, placed by their nodes.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use anyhow::{Context, Result, bail, ensure};
use glam::{DMat4, DVec3};

use super::json::{self, item};
use super::nodes::Hierarchy;
use super::parse;
use crate::limits;
use crate::message::quoted;
use crate::model::{FileLight, LightKind};

/// Those of the scene's visible nodes. A faulty one is left out, with a warning.
pub(super) fn placed(root: &json::Root, hierarchy: &Hierarchy, mut warn: impl FnMut(String)) -> Vec<FileLight> {
    let sources = root.extensions.punctual["lights"].as_array().map_or(&[][..], Vec::as_slice);
    let mut parsed: Vec<Option<Result<json::Light>>> = sources.iter().map(|_| None).collect();
    let mut lights = Vec::new();
    for &node in hierarchy.in_scene.iter().filter(|&&node| !hierarchy.is_hidden[node]) {
        let Some(index) = root.nodes[node].extensions.light.and_then(|used| used.light) else { continue };
        let light = item(sources, index, "light").and_then(|source| {
            match parsed[index].get_or_insert_with(|| parse::from_tree(source.clone())) {
                Ok(source) => place(source, hierarchy.world[node]),
                Err(error) => bail!("{error:#}"),
            }
        });
        match light {
            Ok(light) if light.intensity == DVec3::ZERO => {}
            Ok(_) if lights.len() as u64 == limits::LIGHTS => {
                warn(format!("only its first {} lights shine", limits::LIGHTS));
                break;
            }
            Ok(light) => lights.push(light),
            Err(error) => warn(format!("light {index} is left out: {error:#}")),
        }
    }
    lights
}

/// A node's scale changes neither the range nor the intensity.
fn place(source: &json::Light, world: DMat4) -> Result<FileLight> {
    let direction = || (-world.z_axis.truncate()).try_normalize().context("its transform has no direction");
    let kind = match source.kind.as_str() {
        "directional" => LightKind::Directional { direction: direction()? },
        "point" => LightKind::Point,
        "spot" => {
            let outer = source.spot.outer_cone_angle.unwrap_or(FRAC_PI_4).min(FRAC_PI_2);
            ensure!(outer > 0.0, "its outerConeAngle is not above 0");
            let inner = source.spot.inner_cone_angle.clamp(0.0, outer);
            LightKind::Spot { direction: direction()?, inner, outer }
        }
        other => bail!("{} is not a type of light", quoted(other)),
    };
    let intensity = source.color.map_or(DVec3::ONE, DVec3::from) * source.intensity.unwrap_or(1.0);
    ensure!(intensity.min_element() >= 0.0, "its colour or intensity is negative");
    let position = world.w_axis.truncate();
    ensure!(intensity.as_vec3().is_finite() && position.is_finite(), "its intensity or place is not finite");
    // Some exporters write 0 for no limit.
    Ok(FileLight { kind, position, intensity, range: source.range.filter(|&range| range > 0.0) })
}
