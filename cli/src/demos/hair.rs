//! A ball of long hair: strands about a pixel wide, many layers deep, and nearly all silhouette.

use std::f32::consts::PI;

use glam::{Vec3, vec3};

use super::shape::Shape;
use super::stage::{Stage, rgb, scatter, solid};
use selvedge_scene::internal::model::Model;

const LOCKS: u32 = 160;
const STRANDS_IN_A_LOCK: u32 = 26;
const SEGMENTS: u32 = 12;

pub(super) fn scene() -> Model {
    let mut random = fastrand::Rng::with_seed(7);
    let mut hair = Shape::default();
    for lock in 0..LOCKS {
        let center = on_spiral(lock);
        let sway = scatter(&mut random) * 0.35;
        let length = 1.3 + 0.5 * random.f32();
        let tint = rgb(0xa8501e).lerp(rgb(0xf0c070), random.f32());
        for _ in 0..STRANDS_IN_A_LOCK {
            let root = (center + scatter(&mut random) * 0.14).normalize();
            let stray = scatter(&mut random) * (0.07 + 0.5 * random.f32().powi(6));
            let reach = length * (0.8 + 0.3 * random.f32());
            let tip_color = tint * (0.65 + 0.35 * random.f32());
            hair.tube([3, SEGMENTS], |t| {
                let outward = root * 0.98 + root.lerp(center, 0.7) * reach * t * (1.0 - 0.35 * t);
                let fall = (vec3(0.75, -0.8, 0.0) + stray) * t * t;
                let curl = sway * t * (1.6 * PI * t).sin();
                (outward + fall + curl, 0.0042 - 0.003 * t, rgb(0x3a1c0e).lerp(tip_color, t))
            });
        }
    }
    let mut head = Shape::default();
    head.lathe(Vec3::ZERO, [48, 24], |v| ((PI * v).sin().max(0.0), -(PI * v).cos(), rgb(0x32180c)));
    let mut stage = Stage::default();
    stage.add(head, solid());
    stage.add(hair, solid());
    stage.seen_from(vec3(2.2, 1.6, 8.2), vec3(0.6, -0.75, 0.0), 36.0)
}

/// Turning by the golden angle spreads points evenly over a sphere.
fn on_spiral(lock: u32) -> Vec3 {
    let height = 1.0 - (2 * lock + 1) as f32 / LOCKS as f32;
    let (sine, cosine) = (lock as f32 * PI * (3.0 - 5f32.sqrt())).sin_cos();
    (vec3(cosine, 0.0, sine) * (1.0 - height * height).sqrt()).with_y(height)
}
