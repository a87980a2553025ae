//! A vaulted hall: large textured faces, rows of columns that hide each other, and surfaces that pass through others.

use std::f32::consts::{PI, TAU};

use glam::{Mat4, Quat, Vec2, Vec3, vec2, vec3};

use super::lamp::Lamp;
use super::shape::{Shape, steps};
use super::stage::{Stage, rgb, solid};
use selvedge_scene::internal::model::{Material, Model, Wrap};

const BAYS: u32 = 10;
const BAY: f32 = 4.0;
const LENGTH: f32 = BAYS as f32 * BAY;
/// The rows of columns, and the walls, are this far from the middle.
const ROWS: [f32; 4] = [-7.0, -3.0, 3.0, 7.0];
const WALL: f32 = 10.0;
/// The height at which the arches start.
const SPRING: f32 = 4.5;
const CEILING: f32 = 8.2;
const STONE: u32 = 0xe6d8bd;

pub(super) fn scene() -> Model {
    furnished(Stage::default())
}

/// The hall, with a glowing ball on a cord at each of [`lanterns`].
pub(super) fn with_lanterns() -> Model {
    let mut balls = Shape::default();
    let mut cords = Shape::default();
    for Lamp { position, color, .. } in lanterns() {
        let centre = position.as_vec3();
        let glow = color.lerp(Vec3::ONE, 0.3);
        balls.lathe(centre, [16, 8], |v| (0.11 * (PI * v).sin(), -0.11 * (PI * v).cos(), glow));
        cords.pole(centre, centre.with_y(CEILING), [0.006; 2], rgb(0x2c2824));
    }
    let mut stage = Stage::default();
    stage.add(balls, Material { unlit: true, ..solid() });
    stage.add(cords, solid());
    furnished(stage)
}

/// Four across each of the first eight bays.
pub(super) fn lanterns() -> Vec<Lamp> {
    let lantern = |index: u32| {
        let x = [-5.0, -1.7, 1.7, 5.0][index as usize % 4];
        let bay = (index / 4) as f32;
        let position = vec3(x, 1.0 + (index * 7 % 5) as f32 * 0.6, -BAY * (bay + 1.3));
        Lamp { position: position.as_dvec3(), range: 6.0, color: Lamp::hue(index) }
    };
    (0..32).map(lantern).collect()
}

fn furnished(mut stage: Stage) -> Model {
    add_room(&mut stage);
    let bays = || (0..=BAYS).map(|bay| vec3(0.0, 0.0, -BAY * bay as f32));
    let feet = || bays().flat_map(|bay| ROWS.map(|x| bay.with_x(x)));
    stage.add_copies(column(), solid(), feet().map(Mat4::from_translation));
    stage.add_copies(arches(), solid(), bays().map(Mat4::from_translation));
    let between = || bays().skip(1).map(|bay| Mat4::from_translation(bay + Vec3::Z * BAY / 2.0));
    stage.add_copies(banners(), Material::default(), between());
    stage.add_copies(chandelier(), solid(), between().step_by(2));
    stage.add_copies(armillary(), solid(), [Mat4::from_translation(vec3(0.0, 0.0, -10.0))]);
    stage.seen_from(vec3(1.7, 1.7, -0.6), vec3(-1.2, 3.0, -12.0), 60.0)
}

fn add_room(stage: &mut Stage) {
    let tiles = stage.texture(512, Wrap::Repeat, |at| {
        let within = ((at * 2.0).fract() - 0.5).abs();
        let vein = (TAU * (3.0 * at.x + 2.0 * at.y) + 2.0 * (TAU * 3.0 * at.y).sin()).sin().abs().powf(0.3);
        let is_dark = ((at.x < 0.5) != (at.y < 0.5)) != (within.element_sum() < 0.2);
        let marble = rgb(if is_dark { 0x3d4a52 } else { 0xe9e2d2 }) * (0.8 + 0.2 * vein);
        (if within.max_element() > 0.488 { rgb(0x6d6455) } else { marble }).extend(1.0)
    });
    let mut floor = Shape::default();
    floor.panel(Vec3::NEG_X * WALL, Vec3::X * 2.0 * WALL, Vec3::NEG_Z * LENGTH, Vec3::ONE, vec2(WALL, LENGTH / 2.0));
    stage.add(floor, Material { texture: tiles, ..solid() });

    let mut random = fastrand::Rng::with_seed(3);
    let bricks = stage.texture(256, Wrap::Repeat, |at| {
        let course = (at.y * 8.0).floor();
        let brick = vec2((at.x * 4.0 + course / 2.0) % 4.0, at.y * 8.0);
        let shade = 0.8 + 0.12 * (brick.x.floor() * 12.9 + course * 7.3).sin() + 0.08 * random.f32();
        (if brick.fract().cmplt(vec2(0.04, 0.08)).any() { rgb(0x9a8f7c) } else { rgb(0xdcb891) * shade }).extend(1.0)
    });
    let mut walls = Shape::default();
    let corners = [vec3(-WALL, 0.0, 0.0), vec3(-WALL, 0.0, -LENGTH), vec3(WALL, 0.0, -LENGTH), vec3(WALL, 0.0, 0.0)];
    for (side, &corner) in corners.iter().enumerate() {
        let right = corners[(side + 1) % 4] - corner;
        walls.panel(corner, right, Vec3::Y * CEILING, Vec3::ONE, vec2(right.length(), CEILING) / 2.5);
    }
    walls.panel(corners[1].with_y(CEILING), Vec3::X * 2.0 * WALL, Vec3::Z * LENGTH, Vec3::ONE, vec2(8.0, 16.0));
    stage.add(walls, Material { texture: bricks, ..solid() });

    let mut windows = Shape::default();
    for (x, y) in (-2..2).flat_map(|x| (0..7).map(move |y| (x, y))) {
        let color = rgb([0xffe9a8, 0x9cc8f0, 0xf6f9ff][((x + y + 2) % 3) as usize]);
        let corner = vec3(0.7 * x as f32 + 0.04, 1.8 + 0.7 * y as f32, 0.05 - LENGTH);
        windows.panel(corner, Vec3::X * 0.62, Vec3::Y * 0.62, color, Vec2::ONE);
    }
    stage.add(windows, Material { unlit: true, ..solid() });
}

fn column() -> Shape {
    let stone = rgb(STONE);
    let mut column = Shape::default();
    column.block(Vec3::Y * 0.15, vec3(1.0, 0.3, 1.0), stone);
    column.lathe(Vec3::Y * 0.3, [32, 6], |v| (0.36 + 0.11 * (PI * v).sin(), 0.2 * v, stone));
    column.sheet([96, 4], |u, v| {
        let radius = 0.36 - 0.06 * v * v + 0.016 * (16.0 * TAU * u).cos();
        let (sine, cosine) = (TAU * u.fract()).sin_cos();
        (vec3(radius * sine, 0.3 + (SPRING - 0.5) * v, radius * cosine), stone)
    });
    column.lathe(Vec3::Y * (SPRING - 0.7), [32, 6], |v| (0.29 + 0.2 * v * v, 0.55 * v, rgb(0xd9b25c)));
    column.block(Vec3::Y * (SPRING - 0.1), vec3(1.0, 0.2, 1.0), stone);
    column
}

/// The arches of one bay: across the hall, along it, and two ribs that cross over the middle.
fn arches() -> Shape {
    let mut arches = Shape::default();
    let top = |x: f32, z: f32| vec3(x, SPRING, z);
    for pair in ROWS.windows(2) {
        arch(&mut arches, top(pair[0], 0.0), top(pair[1], 0.0), 0.5);
    }
    for x in ROWS {
        arch(&mut arches, top(x, 0.0), top(x, -BAY), 0.5);
    }
    for x in [ROWS[1], ROWS[2]] {
        arch(&mut arches, top(x, 0.0), top(-x, -BAY), 0.22);
    }
    arches
}

/// A half circle of red and white stones with a square section.
fn arch(shape: &mut Shape, from: Vec3, to: Vec3, thickness: f32) {
    const STONES: u32 = 15;
    let center = from.midpoint(to);
    let radius = from.distance(to) / 2.0;
    let along = (to - from).normalize();
    let section = [vec2(1.0, 1.0), vec2(1.0, -1.0), vec2(-1.0, -1.0), vec2(-1.0, 1.0)].map(|at| at * thickness / 2.0);
    for (stone, face) in (0..STONES).flat_map(|stone| (0..4).map(move |face| (stone, face))) {
        shape.sheet([2, 1], |u, v| {
            let (sine, cosine) = (PI * (stone as f32 + u) / STONES as f32).sin_cos();
            let offset = section[face].lerp(section[(face + 1) % 4], v);
            let point =
                center + (Vec3::Y * sine - along * cosine) * (radius + offset.x) + along.cross(Vec3::Y) * offset.y;
            (point, rgb(if stone % 2 == 0 { STONE } else { 0xc0563c }))
        });
    }
}

fn banners() -> Shape {
    let mut banners = Shape::default();
    for (x, color) in [(ROWS[1], 0x2b5fa8), (ROWS[2], 0x2f8a5b)] {
        banners.pole(vec3(x, 4.4, -BAY / 2.0), vec3(x, 4.4, BAY / 2.0), [0.025; 2], rgb(0x40342a));
        banners.sheet([32, 12], |u, v| {
            let drop = (1.0 - v) * (2.2 - 0.9 * (u - 0.5).abs());
            let point = vec3(x + 0.05 * drop * (14.0 * u).sin(), 4.4 - drop, 1.5 * (u - 0.5));
            (point, rgb(if v < 0.1 { 0xe8c050 } else { color }))
        });
    }
    banners
}

fn chandelier() -> Shape {
    let iron = rgb(0x2c2824);
    let rim = |t: f32| vec3(0.9 * (TAU * t).cos(), 4.6, 0.9 * (TAU * t).sin());
    let mut chandelier = Shape::default();
    chandelier.tube([6, 36], |t| (rim(t), 0.035, iron));
    chandelier.pole(Vec3::Y * 6.0, Vec3::Y * CEILING, [0.012; 2], iron);
    for candle in steps(12).skip(1).map(rim) {
        chandelier.pole(candle, Vec3::Y * 6.0, [0.005; 2], iron);
        chandelier.pole(candle, candle + Vec3::Y * 0.25, [0.022; 2], rgb(0xfff4d6));
    }
    chandelier
}

/// Rings that cut through each other, around three blocks that do the same.
fn armillary() -> Shape {
    let center = Vec3::Y * 2.1;
    let mut armillary = Shape::default();
    armillary.lathe(Vec3::ZERO, [32, 12], |v| (0.06 + 0.7 * (1.0 - v).powi(3), v, rgb(0x59636b)));
    for ring in 0..5 {
        let tilt = Quat::from_rotation_y(PI * ring as f32 / 5.0) * Quat::from_rotation_x(0.3 * ring as f32);
        let circle = |t: f32| center + tilt * Vec2::from_angle(TAU * t).extend(0.0) * 1.1;
        armillary.tube([10, 64], |t| (circle(t), 0.04, rgb(0xe0b040)));
    }
    for (axis, color) in Vec3::AXES.into_iter().zip([0xc83c32, 0x3c8cc8, 0xf0ead8]) {
        armillary.block(center, Vec3::splat(0.25) + 0.8 * axis, rgb(color));
    }
    armillary
}
