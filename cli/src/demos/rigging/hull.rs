//! The hull, and what stands on it.

use std::f32::consts::PI;

use glam::{Vec3, vec3};

use crate::demos::shape::{Shape, steps};
use crate::demos::stage::rgb;

const STERN: f32 = -19.0;
const LENGTH: f32 = 37.0;
const HALF_BEAM: f32 = 4.7;
const KEEL: f32 = -2.0;
const DECK_LEVEL: f32 = 0.88;
const BLACK: u32 = 0x26242a;
const OCHRE: u32 = 0xe8b04a;
/// The level at which each band of paint ends, and its colour.
const STRAKES: [(f32, u32); 7] =
    [(0.42, 0xb5603a), (0.58, BLACK), (0.74, OCHRE), (0.84, BLACK), (0.86, 0xf0e6cc), (0.97, 0x274a78), (1.0, OCHRE)];

/// `along` runs from stern to bow and `level` from keel to rail, both from 0 to 1. `side` is 1 or -1.
fn skin(along: f32, level: f32, side: f32) -> Vec3 {
    let rail = 3.9 + 7.0 * (along - 0.55).powi(2);
    let fullness =
        if along > 0.55 { 1.0 - ((along - 0.55) / 0.45).powi(3) } else { 1.0 - 1.2 * (0.55 - along).powi(2) };
    let section = (0.64 * PI * level).sin().max(0.0).powf(0.6);
    let rake = 9.0 * (level - 1.0) * (along - 0.4).powi(3) * 2.5;
    vec3(STERN + LENGTH * along + rake, KEEL + (rail - KEEL) * level, side * HALF_BEAM * fullness * section)
}

pub(super) fn rail(x: f32, side: f32) -> Vec3 {
    skin((x - STERN) / LENGTH, 1.0, side)
}

pub(super) fn planking() -> Shape {
    let mut hull = Shape::default();
    let mut bottom = 0.0;
    for (top, paint) in STRAKES {
        let level = |v: f32| bottom + (top - bottom) * v;
        hull.sheet([48, 3], |u, v| (skin(u, level(v), 1.0), rgb(paint)));
        hull.sheet([48, 3], |u, v| (skin(1.0 - u, level(v), -1.0), rgb(paint)));
        hull.sheet([1, 3], |u, v| (skin(0.0, level(v), 2.0 * u - 1.0), rgb(paint)));
        bottom = top;
    }
    for plank in 0..16 {
        let wood = rgb(0xd2b183) * (0.85 + 0.15 * (plank % 2) as f32);
        hull.sheet([32, 1], |u, v| (skin(u, DECK_LEVEL, 1.0 - (plank as f32 + v) / 8.0), wood));
    }
    hull
}

pub(super) fn fittings() -> Shape {
    let wood = rgb(0x8a5a34);
    let iron = rgb(0x1a1a1e);
    let mut fittings = Shape::default();
    for side in [1.0, -1.0] {
        let handrail = |along: f32| skin(along, 1.0, side) + Vec3::Y * 0.6;
        fittings.tube([6, 48], |along| (handrail(along), 0.06, wood));
        for along in steps(70) {
            fittings.tube([4, 1], |t| (skin(along, 1.0, side).lerp(handrail(along), t), 0.03, rgb(0xf0e6cc)));
        }
        for port in steps(11).map(|gun| skin(0.1 + 0.68 * gun, 0.66, side)) {
            fittings.block(port, vec3(0.75, 0.65, 0.3), rgb(0x7a1e18));
            fittings.pole(port, port + Vec3::Z * side * 0.8, [0.16, 0.11], iron);
        }
        let anchor = skin(0.88, 0.95, side) + Vec3::Z * side * 0.45;
        fittings.pole(anchor, anchor - Vec3::Y * 2.2, [0.08; 2], rgb(0x8c9096));
        let arms = |t: f32| anchor + vec3(1.6 * t - 0.8, 2.4 * (t - 0.5).powi(2) - 2.2, 0.0);
        fittings.tube([6, 10], |t| (arms(t), 0.02 + 0.08 * (PI * t).sin(), rgb(0x8c9096)));
    }
    for (x, size) in [(-15.5, vec3(4.5, 1.9, 4.2)), (4.5, vec3(3.6, 1.7, 2.6)), (-6.0, vec3(2.4, 1.3, 2.4))] {
        let floor = skin((x - STERN) / LENGTH, DECK_LEVEL, 0.0).with_x(x);
        fittings.block(floor + Vec3::Y * (size.y / 2.0 - 0.1), size + Vec3::Y * 0.2, wood);
        fittings.block(floor + Vec3::Y * size.y, size.with_y(-0.15) + 0.3, rgb(0xe6dcc4));
    }
    fittings
}
