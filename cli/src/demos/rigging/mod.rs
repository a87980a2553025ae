//! A three-masted ship under sail, whose ropes run from two pixels wide to half of one at 1280x800.
//!
//! Lengths are in metres. The bow points along +X, and the sea is at `y = 0`.

mod hull;
mod rig;

use std::f32::consts::TAU;

use glam::{Mat4, Vec2, Vec3, vec2, vec3};

use super::shape::Shape;
use super::stage::{Stage, rgb, solid};
use selvedge_scene::internal::model::{Material, Model};

const SEA_RADIUS: f32 = 400.0;
const HEEL_RADIANS: f32 = 0.06;

pub(super) fn scene() -> Model {
    let mut stage = Stage::default();
    let heeled = [Mat4::from_rotation_x(HEEL_RADIANS)];
    let rig = rig::Rigging::new();
    stage.add_copies(hull::planking(), Material::default(), heeled);
    stage.add_copies(hull::fittings(), solid(), heeled);
    stage.add_copies(rig.spars, solid(), heeled);
    stage.add_copies(rig.canvas, Material::default(), heeled);
    stage.add_copies(rig.ropes, solid(), heeled);
    stage.add(sea(), Material::default());
    stage.seen_from(vec3(36.0, 9.0, 68.0), vec3(3.5, 16.5, 0.0), 31.0)
}

/// Rings that widen away from the ship, where the waves also die down.
fn sea() -> Shape {
    let mut sea = Shape::default();
    sea.sheet([160, 90], |u, v| {
        let distance = 45.0 * v + (SEA_RADIUS - 45.0) * v.powi(8);
        let at = Vec2::from_angle(TAU * u.fract()) * distance;
        let waves = [(vec2(0.5, 0.35), 0.26), (vec2(-0.3, 0.9), 0.15), (vec2(1.2, 0.6), 0.08), (vec2(0.7, -1.5), 0.05)];
        let swell: f32 = waves.iter().map(|&(wave, height)| height * wave.dot(at).sin()).sum();
        let height = swell / (1.0 + (distance / 70.0).powi(4));
        let from_hull = (vec2(at.x + 1.5, at.y) / vec2(21.0, 5.6)).length();
        let foam = ((1.2 - from_hull + 0.4 * height) * 2.5).clamp(0.0, 0.8);
        let water =
            rgb(0x14486b).lerp(rgb(0x2f84a0), 0.5 + height).lerp(rgb(0x6f9dbd), (distance / SEA_RADIUS).sqrt() * v * v);
        (Vec3::new(at.x, height, at.y), water.lerp(rgb(0xe8f4f4), foam * foam))
    });
    sea
}
