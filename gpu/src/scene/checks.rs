//! What the CPU would call a fault, and what only the CPU can draw.

use selvedge_core::{Cone, Draw, ErrorKind, Frame, Lighting, MAX_TRIANGLES, Matrix, Shape};

use super::maps::material_of;
use crate::Error;

pub(super) fn frame(frame: &Frame) -> Result<(), Error> {
    let sources = frame.lights.sources;
    let shadows = sources.iter().filter_map(|light| light.shadow);
    let cones_are_valid = sources.iter().all(|light| light.cone.is_none_or(|cone| is_valid(cone) && light.range > 0.0));
    first_fault(&[
        (!is_amount(frame.exposure) || !cones_are_valid, ErrorKind::InvalidNumber),
        (shadows.clone().any(|map| map.filter_radius > 3), ErrorKind::InvalidNumber),
        (shadows.count() > 4, ErrorKind::TooManyShadows),
    ])?;
    frame.lights.environment.map_or(Ok(()), |environment| environment.validate())?;
    Error::refuse_any(&[
        (frame.keep_depth, "kept depths"),
        (frame.keep_stencil, "a kept stencil"),
        (frame.signed_colors, "negative colours"),
    ])
}

pub(super) fn draw(draw: &Draw) -> Result<(), Error> {
    draw.mesh.validate()?;
    let material = material_of(draw);
    material.map_or(Ok(()), |material| material.validate())?;
    first_fault(&[
        (draw.instances.is_some_and(|bytes| bytes.len() % size_of::<Matrix>() != 0), ErrorKind::InstanceBytes),
        (draw.alpha_cutoff.is_some_and(|cutoff| !cutoff.is_finite()), ErrorKind::InvalidNumber),
        (draw.highlight.is_some_and(|highlight| !highlight.color.into_iter().all(is_amount)), ErrorKind::InvalidNumber),
        (draw.triangle_count() > MAX_TRIANGLES, ErrorKind::TooManyTriangles),
        (material.is_some() && !draw.mesh.extras.is_empty(), ErrorKind::MaterialStreams),
    ])?;
    Error::refuse_any(&[
        (draw.position_shader.is_some(), "a caller's position shader"),
        (draw.attribute_shader.is_some(), "a caller's attribute shader"),
        (draw.material_shader.is_some(), "a caller's material shader"),
        (matches!(draw.lighting, Lighting::PerVertex), "lighting for each vertex"),
        (!matches!(draw.lighting, Lighting::Unlit | Lighting::Phong | Lighting::Pbr(_)), "a caller's lighting shader"),
        (matches!(draw.shape, Shape::HeightField(_)), "a height field"),
        (!matches!(draw.shape, Shape::Whole), "a curved or implicit shape"),
        (draw.depth_bias != Default::default(), "a depth bias"),
        (draw.blend_function.is_some(), "a blend function"),
        (draw.color_mask != [true; 4], "a colour mask"),
        (draw.stencil.is_some(), "a stencil"),
        (draw.scissor.is_some(), "a draw's scissor"),
        (draw.viewport.is_some(), "a draw's viewport"),
        (draw.shade_at_centre, "shading at the centre"),
        (draw.mesh.primitive_restart, "primitive restart"),
    ])
}

fn first_fault(faults: &[(bool, ErrorKind)]) -> Result<(), ErrorKind> {
    faults.iter().find(|(is_faulty, _)| *is_faulty).map_or(Ok(()), |&(_, kind)| Err(kind))
}

fn is_amount(value: f32) -> bool {
    (0.0..f32::INFINITY).contains(&value)
}

fn is_valid(cone: Cone) -> bool {
    let has_direction = cone.direction.iter().all(|part| part.is_finite()) && cone.direction != [0.0; 3];
    has_direction && [0.0, cone.inner_angle, cone.outer_angle, std::f32::consts::PI].is_sorted()
}
