//! The workloads. Each is the same in every run.

use std::f32::consts::TAU;

use clap::ValueEnum;
use fastrand::Rng;
use glam::{Mat4, Quat, Vec2, Vec3};
use selvedge::{Blend, Rect};

use crate::assets::{self, WHITE, vertex};
use crate::workload::{Call, Camera, Geometry, Material, Workload};

const WHOLE_TEXTURE: [Vec2; 2] = [Vec2::ZERO, Vec2::ONE];
const SAND: Vec3 = Vec3::new(0.9, 0.75, 0.5);
const SLATE: Vec3 = Vec3::new(0.6, 0.65, 0.75);

#[derive(Clone, Copy, ValueEnum)]
pub enum Kind {
    /// Hills and boulders, textured and lit
    Landscape,
    /// 4,000 small draws that change mesh and texture
    Draws,
    /// Lit limbs that a position shader bends
    Skinned,
    /// Alpha-tested cards, many deep
    Foliage,
    /// Large soft quads that add light
    Particles,
    /// Turned and scaled quads from a sheet, blended
    Sprites,
    /// Panels of text, texel for pixel, each with a scissor
    Interface,
    /// One textured and lit triangle over the whole picture
    Fullscreen,
}

impl Kind {
    pub fn build(self, size: [u32; 2]) -> Workload {
        let rng = &mut Rng::with_seed(self as u64);
        match self {
            Self::Landscape => landscape(size, rng),
            Self::Draws => many_draws(size, rng),
            Self::Skinned => skinned(size),
            Self::Foliage => foliage(size, rng),
            Self::Particles => scattered_quads(size, rng, Blend::Add),
            Self::Sprites => scattered_quads(size, rng, Blend::Alpha),
            Self::Interface => interface(size, rng),
            Self::Fullscreen => fullscreen(size),
        }
    }
}

fn between(rng: &mut Rng, least: f32, most: f32) -> f32 {
    least + (most - least) * rng.f32()
}

fn any_turn(rng: &mut Rng) -> Quat {
    Quat::from_scaled_axis(Vec3::from_array([(); 3].map(|()| between(rng, -2.0, 2.0))))
}

/// Opaque and lit, with two textures of stone.
fn solid(geometries: Vec<Geometry>, calls: Vec<Call>, camera: Camera) -> Workload {
    let textures = vec![assets::stone([512, 512], SAND), assets::stone([300, 200], SLATE)];
    Workload { geometries, textures, calls, material: Material::Solid, camera, bones: Vec::new() }
}

fn landscape(size: [u32; 2], rng: &mut Rng) -> Workload {
    let ground = |x: f32, z: f32| Vec3::new(x, 1.2 * (0.3 * x).sin() * (0.23 * z).cos() - 0.002 * z * z.abs(), z);
    let hills = Geometry::surface([128, 128], 24.0, |at| ground(120.0 * at.x - 60.0, 80.0 * at.y - 78.0));
    let boulders = (0..120).map(|_| {
        let place = ground(between(rng, -25.0, 25.0), between(rng, -45.0, -5.0));
        let transform =
            Mat4::from_scale_rotation_translation(Vec3::splat(between(rng, 0.4, 1.5)), any_turn(rng), place);
        Call { transform, ..Call::new(1, 1) }
    });
    let calls = boulders.chain([Call::new(0, 0)]).collect();
    solid(vec![hills, Geometry::boulder([24, 12])], calls, Camera::perspective(size, Vec3::new(0.0, 5.0, 0.0), 0.25))
}

fn many_draws(size: [u32; 2], rng: &mut Rng) -> Workload {
    let calls = (0..4000).map(|index| {
        let place = Vec3::new(between(rng, -20.0, 20.0), between(rng, -12.0, 12.0), between(rng, -45.0, -18.0));
        let transform =
            Mat4::from_scale_rotation_translation(Vec3::splat(between(rng, 0.2, 0.5)), any_turn(rng), place);
        Call { transform, ..Call::new(index % 3, index / 8 % 2) }
    });
    let geometries = [[4, 3], [6, 4], [8, 5]].map(Geometry::boulder).into();
    solid(geometries, calls.collect(), Camera::perspective(size, Vec3::ZERO, 0.0))
}

fn skinned(size: [u32; 2]) -> Workload {
    const BONES: usize = 12;
    const LENGTH: f32 = 3.0;
    let mut limb = Geometry::surface([24, 48], 1.0, |at| {
        let around = Vec2::from_angle(-TAU * at.x) * (0.02 + 0.3 * at.y);
        Vec3::new(around.x, LENGTH * (1.0 - at.y), around.y)
    });
    for vertex in &mut limb.vertices {
        vertex.joint = vertex.position[1] / LENGTH * (BONES as f32 - 1.001);
    }
    let bones = (0..BONES).scan(Mat4::IDENTITY, |pose, bone| {
        let pivot = Vec3::Y * LENGTH * bone as f32 / BONES as f32;
        let bend = Mat4::from_rotation_z(0.3 * (0.7 * bone as f32).cos());
        *pose *= Mat4::from_translation(pivot) * bend * Mat4::from_translation(-pivot);
        Some(*pose)
    });
    let calls = (0..60).map(|index| {
        let place = Vec3::new((index % 10) as f32 * 1.2 - 5.0, 0.0, (index / 10) as f32 * -1.5 - 6.0);
        Call { transform: Mat4::from_translation(place), ..Call::new(0, index / 30) }
    });
    let camera = Camera::perspective(size, Vec3::new(0.0, 4.5, 0.0), 0.35);
    Workload { bones: bones.collect(), ..solid(vec![limb], calls.collect(), camera) }
}

fn foliage(size: [u32; 2], rng: &mut Rng) -> Workload {
    let mut bush = Geometry::default();
    for _ in 0..120 {
        let turn = any_turn(rng);
        let sides = [turn * Vec3::X, turn * Vec3::Y];
        bush.add_quad(any_turn(rng) * Vec3::X * 1.3 - (sides[0] + sides[1]) / 2.0, sides, WHOLE_TEXTURE, WHITE);
    }
    let calls = (0..40).map(|_| {
        let place = Vec3::new(between(rng, -14.0, 14.0), 0.0, between(rng, -28.0, -7.0));
        Call { transform: Mat4::from_rotation_translation(any_turn(rng), place), ..Call::new(0, 0) }
    });
    Workload {
        geometries: vec![bush],
        textures: vec![assets::leaves()],
        calls: calls.collect(),
        material: Material::Cutout,
        camera: Camera::perspective(size, Vec3::new(0.0, 7.0, 0.0), 0.5),
        bones: Vec::new(),
    }
}

/// Particles that add light, or else sprites. Their sizes follow the picture's height.
fn scattered_quads(size: [u32; 2], rng: &mut Rng, blend: Blend) -> Workload {
    let [width, height] = size.map(|side| side as f32);
    let are_particles = blend == Blend::Add;
    let mut quads = Geometry::default();
    for _ in 0..if are_particles { 1500 } else { 3000 } {
        let side = height * if are_particles { between(rng, 0.03, 0.14) } else { between(rng, 0.02, 0.07) };
        let across = Vec2::from_angle(between(rng, 0.0, TAU)) * side;
        let corner = Vec2::new(between(rng, 0.0, width), between(rng, 0.0, height)) - (across + across.perp()) / 2.0;
        let cell = Vec2::new(rng.u8(..6).into(), rng.u8(..4).into());
        let (uvs, color) = if are_particles {
            (WHOLE_TEXTURE, [255, rng.u8(40..160), 20, rng.u8(30..110)])
        } else {
            ([cell, cell + 1.0].map(|corner| corner / Vec2::new(6.0, 4.0)), WHITE)
        };
        quads.add_quad(corner.extend(0.0), [across, across.perp()].map(|side| side.extend(0.0)), uvs, color);
    }
    Workload {
        geometries: vec![quads],
        textures: vec![if are_particles { assets::puff() } else { assets::sprite_sheet() }],
        calls: vec![Call::new(0, 0)],
        material: Material::Overlay(blend),
        camera: Camera::flat(size),
        bones: Vec::new(),
    }
}

fn interface(size: [u32; 2], rng: &mut Rng) -> Workload {
    const GLYPH: Vec2 = Vec2::new(8.0, 16.0);
    let mut geometries = Vec::new();
    let mut calls = Vec::new();
    for panel in 0..24 {
        let [width, height] = size.map(|side| rng.u32(side / 8..=side / 3) + 1);
        let [x, y] = [size[0] - width, size[1] - height].map(|room| rng.u32(..=room) as i32);
        let corner = Vec3::new(x as f32, y as f32, 0.0);
        let mut quads = Geometry::default();
        let solid_texel = [GLYPH / 2.0 / 128.0; 2];
        quads.add_quad(corner, [Vec3::X * width as f32, Vec3::Y * height as f32], solid_texel, [6, 8, 12, 235]);
        quads.add_quad(corner, [Vec3::X * width as f32, Vec3::Y * 18.0], solid_texel, [10, 30, 90, 255]);
        // Some lines, and the last row, run past the scissor.
        for row in 0..=height / 18 {
            for column in 0..rng.u32(..width / 7 + 1) {
                let cell = Vec2::new(rng.u8(1..16).into(), rng.u8(..8).into());
                let place = corner + Vec3::new(4.0 + 8.0 * column as f32, 1.0 + 18.0 * row as f32, 0.0);
                let uvs = [cell, cell + 1.0].map(|corner| corner * GLYPH / 128.0);
                quads.add_quad(place, [Vec3::X * GLYPH.x, Vec3::Y * GLYPH.y], uvs, WHITE);
            }
        }
        geometries.push(quads);
        calls.push(Call { scissor: Some(Rect { x, y, width, height }), ..Call::new(panel, 0) });
    }
    let material = Material::Overlay(Blend::Alpha);
    Workload {
        geometries,
        textures: vec![assets::glyphs()],
        calls,
        material,
        camera: Camera::flat(size),
        bones: Vec::new(),
    }
}

fn fullscreen(size: [u32; 2]) -> Workload {
    let corners = [Vec2::new(-1.0, -1.0), Vec2::new(3.0, -1.0), Vec2::new(-1.0, 3.0)];
    let vertices = corners.map(|corner| vertex(corner.extend(0.0), corner * 0.5)).into();
    let camera = Camera { view_projection: Mat4::IDENTITY, ..Camera::flat(size) };
    solid(vec![Geometry { vertices, indices: vec![0, 1, 2], has_colors: false }], vec![Call::new(0, 0)], camera)
}
