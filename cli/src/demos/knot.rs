//! A fluted torus knot: one closed, smooth mesh whose triangles are about a pixel in size.

use std::f64::consts::TAU;

use glam::{DVec3, Vec2, vec3};

use super::shape::Shape;
use super::stage::{Stage, rgb, solid};
use selvedge_scene::internal::model::Model;

const RINGS: u32 = 2600;
const SIDES: u32 = 96;

pub(super) fn scene() -> Model {
    const NUDGE: f64 = 1e-5;
    let mut knot = Shape::default();
    for (ring, side) in (0..RINGS).flat_map(|ring| (0..SIDES).map(move |side| (ring, side))) {
        let along = TAU * f64::from(ring) / f64::from(RINGS);
        let around = TAU * f64::from(side) / f64::from(SIDES);
        let position = skin(along, around);
        let normal = (skin(along, around + NUDGE) - position).cross(skin(along + NUDGE, around) - position);
        let color = rgb(0x1f8a9e).lerp(rgb(0xf2a541), (0.5 + 0.5 * (5.0 * along).cos()) as f32);
        knot.vertex(position.as_vec3(), normal.normalize().as_vec3(), color, Vec2::ZERO);
    }
    knot.join_rings(0, SIDES, RINGS, RINGS);
    let mut stage = Stage::default();
    stage.add(knot, solid());
    stage.seen_from(vec3(3.0, 3.0, 11.0), vec3(0.0, -0.1, 0.0), 36.0)
}

/// Three times around the torus and five times through its hole.
fn spine(along: f64) -> DVec3 {
    let radius = 2.1 + 0.9 * (5.0 * along).cos();
    DVec3::new(1.35 * radius * (3.0 * along).sin(), radius * (3.0 * along).cos(), 1.1 * (5.0 * along).sin())
}

fn skin(along: f64, around: f64) -> DVec3 {
    let forward = (spine(along + 1e-3) - spine(along - 1e-3)).normalize();
    let side = forward.cross(DVec3::Z).normalize();
    let radius = 0.33 + 0.03 * (6.0 * around + 45.0 * along).cos();
    spine(along) + radius * (side * around.cos() + forward.cross(side) * around.sin())
}
