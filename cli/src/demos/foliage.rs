//! A grove: leaves cut from cards by an alpha test, drawn as instances, behind a few panes of tinted glass.

use std::f32::consts::{PI, TAU};

use fastrand::Rng;
use glam::{Mat4, Quat, Vec2, Vec3, Vec4, vec2, vec3};

use super::shape::Shape;
use super::stage::{Stage, rgb, scatter, solid};
use selvedge_scene::internal::model::{Alpha, Material, Model, Wrap};

const GROUND_RADIUS: f32 = 13.0;
/// Position on the ground, and size.
const TREES: [(f32, f32, f32); 7] = [
    (0.0, -1.0, 1.2),
    (-5.5, 1.0, 0.9),
    (5.5, -1.5, 1.0),
    (-4.0, -6.0, 1.15),
    (2.5, -8.0, 1.1),
    (8.5, -5.5, 0.8),
    (-9.0, -3.0, 0.85),
];

pub(super) fn scene() -> Model {
    let mut random = Rng::with_seed(11);
    let mut stage = Stage::default();
    let mut ground = Shape::default();
    ground.lathe(Vec3::ZERO, [96, 4], |v| (GROUND_RADIUS * (1.0 - v), 0.0, rgb(0x5c7238).lerp(rgb(0x46522a), v)));
    stage.add(ground, Material::default());

    let mut wood = Shape::default();
    let mut leaves = Shape::default();
    grow(&mut wood, &mut leaves, &mut random, Vec3::ZERO, Vec3::Y * 2.0, 4);
    let trees = TREES.map(|(x, z, size)| planted(vec3(x, 0.0, z), size, &mut random));
    let sprigs = stage.texture(256, Wrap::Clamp, sprig);
    let cutout = Material { texture: sprigs, alpha: Alpha::Mask(0.5), ..Material::default() };
    stage.add_copies(wood, solid(), trees);
    stage.add_copies(leaves, cutout, trees);

    let fern = fern(&mut random);
    let ferns = (0..260).map(|_| {
        let spot = Vec2::from_angle(TAU * random.f32()) * random.f32().sqrt() * (GROUND_RADIUS - 0.7);
        planted(vec3(spot.x, 0.0, spot.y), 0.5 + 0.5 * random.f32(), &mut random)
    });
    stage.add_copies(fern, cutout, ferns);
    add_panes(&mut stage);
    stage.seen_from(vec3(3.0, 3.6, 15.0), vec3(0.0, 3.0, 0.0), 40.0)
}

fn planted(foot: Vec3, size: f32, random: &mut Rng) -> Mat4 {
    Mat4::from_scale_rotation_translation(Vec3::splat(size), Quat::from_rotation_y(TAU * random.f32()), foot)
}

/// A stem with pairs of pointed leaves. It is green everywhere, so that filtering brings in no dark fringe.
fn sprig(at: Vec2) -> Vec4 {
    let folded = vec2((at.x - 0.5).abs(), 1.0 - at.y);
    let pairs = (0..5).map(|pair| (0.1 + 0.14 * pair as f32, 0.5, 0.5 - 0.045 * pair as f32));
    let mut color = rgb(0xb4d070);
    let mut inside = if folded.y < 0.75 { 0.008 - folded.x } else { -1.0 };
    for (height, angle, length) in pairs.chain([(0.7, PI / 2.0, 0.28)]) {
        let in_leaf = Vec2::from_angle(-angle).rotate(folded - Vec2::Y * height);
        let along = in_leaf.x / length;
        let depth = 0.2 * (along * (1.0 - along)) - in_leaf.y.abs();
        if depth > inside {
            inside = depth;
            color =
                rgb(if in_leaf.y.abs() < 0.004 { 0xdcec9c } else { 0xb4d070 }) * (0.8 + 0.2 * along.clamp(0.0, 1.0));
        }
    }
    color.extend((0.5 + 128.0 * inside).clamp(0.0, 1.0))
}

fn grow(wood: &mut Shape, leaves: &mut Shape, random: &mut Rng, base: Vec3, limb: Vec3, forks: u32) {
    let radius = 0.018 * 1.75f32.powi(forks as i32);
    wood.tube([4 + 2 * forks, 1], |t| (base + 1.03 * t * limb, radius * (1.0 - 0.42 * t), rgb(0x7a5c40)));
    if forks <= 1 {
        for _ in 0..9 {
            let direction = (limb.normalize() * 0.6 + scatter(random)).normalize();
            card(leaves, base + limb * random.f32(), direction * 0.75, random);
        }
    }
    if forks > 0 {
        let turn = TAU * random.f32();
        let (side, other_side) = limb.normalize().any_orthonormal_pair();
        for fork in 0..3 {
            let (sine, cosine) = (turn + TAU * fork as f32 / 3.0).sin_cos();
            let spread = (side * sine + other_side * cosine) * (0.5 + 0.5 * random.f32());
            let branch = (limb.normalize() + spread).normalize() * limb.length() * (0.62 + 0.2 * random.f32());
            grow(wood, leaves, random, base + limb, branch, forks - 1);
        }
    }
}

fn fern(random: &mut Rng) -> Shape {
    let mut fern = Shape::default();
    for frond in 0..9 {
        let (sine, cosine) = (TAU * frond as f32 / 9.0).sin_cos();
        card(&mut fern, Vec3::ZERO, vec3(sine, 0.5 + random.f32(), cosine).normalize(), random);
    }
    fern
}

/// A square that grows from `stalk` and faces mostly up.
fn card(shape: &mut Shape, stalk: Vec3, growth: Vec3, random: &mut Rng) {
    let right = growth.cross(Vec3::Y + 0.6 * scatter(random)).normalize() * growth.length();
    shape.panel(stalk - right / 2.0, right, growth, rgb(0x8fd08a).lerp(rgb(0xfff0a0), random.f32()), Vec2::ONE);
}

/// From the farthest to the nearest, as blending needs.
fn add_panes(stage: &mut Stage) {
    for (corner, tint) in
        [(vec3(-1.6, 0.0, 4.0), 0x40a0ff), (vec3(0.0, 0.0, 5.0), 0xffc030), (vec3(1.6, 0.0, 6.0), 0xff5070)]
    {
        let mut pane = Shape::default();
        pane.panel(corner, vec3(2.3, 0.0, -0.5), vec3(0.25, 3.2, -0.2), rgb(tint), Vec2::ONE);
        stage.add(pane, Material { color: [1.0, 1.0, 1.0, 0.4], alpha: Alpha::Blend, ..Material::default() });
    }
}
