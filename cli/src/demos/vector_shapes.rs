//! The demos that are made of shapes, which no model file holds.

use std::f32::consts::TAU;

use anyhow::Result;
use glam::{DMat4, Mat4, Vec2, Vec3};
use selvedge::{Draw, FillRule, FilledPath, Format, HeightField, Image, Lighting, Mesh, Path, Shape, Stream, Texture};

use selvedge_scene::internal::model::{self, FileCamera, Instance, Material, Model};

const TERRAIN_SIDE: u32 = 257;
/// From the field's unit square to the world.
const TERRAIN_SIZE: Vec3 = Vec3::new(16.0, 2.6, 16.0);
/// The first is the mesh's.
const TERRAIN_MATERIAL: usize = 1;
const SQUARE: [[f32; 3]; 6] =
    [[-1.1, -1.1, 0.0], [1.1, -1.1, 0.0], [1.1, 1.1, 0.0], [-1.1, -1.1, 0.0], [1.1, 1.1, 0.0], [-1.1, 1.1, 0.0]];
const PALETTE: [[f32; 4]; 5] =
    [[0.9, 0.08, 0.05, 1.0], [1.0, 0.7, 0.05, 1.0], [0.1, 0.7, 0.2, 1.0], [0.1, 0.45, 1.0, 1.0], [0.9, 0.9, 0.85, 1.0]];

pub enum Shapes {
    /// Figures of about unit radius, to be laid out in rows.
    Curves(Vec<FilledPath>),
    Terrain {
        heights: Vec<f32>,
        tables: Vec<u8>,
    },
}

impl Shapes {
    /// With the meshes and the camera that go with them. `None` for any other demo.
    pub fn open(name: &str) -> Result<Option<(Self, Model)>> {
        Ok(match name {
            "curves" => {
                let figures = [flower(7), flower(12), spiral(), waves(1.0), waves(-1.0)];
                let filled = figures.iter().map(|path| path.fill(FillRule::NonZero)).collect::<Result<_, _>>()?;
                Some((Self::Curves(filled), floor(-0.02, [0.01, 0.012, 0.02, 1.0], [0.0, 7.5, 11.0], [0.0, 0.0, 1.8])))
            }
            "terrain" => {
                let heights = heights();
                let mut scene = floor(0.25, [0.02, 0.1, 0.25, 1.0], [0.5, 3.1, 9.5], [0.0, 0.6, 0.0]);
                let mut tables = vec![0; HeightField::tables_bytes(TERRAIN_SIDE, TERRAIN_SIDE)];
                HeightField::build_tables(height_image(&heights), &mut tables)?;
                scene.images.push(ground_colors(&heights));
                let texture = Some(model::Texture::trilinear(0, model::Wrap::Clamp));
                scene.materials.push(Material { texture, ..Material::default() });
                Some((Self::Terrain { heights, tables }, scene))
            }
            _ => None,
        })
    }

    /// `textures` has one for each material.
    pub fn draws<'a>(&'a self, to_stage: Mat4, textures: &'a [Option<Texture>]) -> Vec<Draw<'a>> {
        match self {
            Self::Curves(figures) => (0..14 * 14).flat_map(|place| figure(figures, place, to_stage)).collect(),
            Self::Terrain { heights, tables } => {
                let mut draw = Draw::from_height_field(HeightField::new(height_image(heights), tables));
                let centred = Mat4::from_scale(TERRAIN_SIZE) * Mat4::from_translation(Vec3::new(-0.5, 0.0, -0.5));
                draw.transform = (to_stage * centred).to_cols_array();
                draw.lighting = Lighting::Phong;
                draw.texture = textures[TERRAIN_MATERIAL].as_ref();
                vec![draw]
            }
        }
    }
}

fn figure(figures: &[FilledPath], place: usize, to_stage: Mat4) -> Vec<Draw<'_>> {
    let implicit = |shape: Shape<'static>| {
        let mut draw = Draw::new(Mesh::new(&SQUARE));
        draw.mesh.uvs = Some(Stream::floats(&SQUARE));
        draw.shape = shape;
        draw
    };
    let column = place % 14;
    let row = place / 14;
    let mut draws = match (column + 3 * row) % 7 {
        kind @ 0..=2 => vec![figures[kind].draw()],
        3 | 5 => vec![figures[3].draw(), figures[4].draw()],
        4 => vec![implicit(Shape::Circle)],
        _ => vec![implicit(Shape::RoundedRectangle { half_size: [1.0, 0.6], radius: 0.4 })],
    };
    let spot = Mat4::from_translation(Vec3::new(column as f32 - 6.5, 0.0, row as f32 - 6.5) * 1.1);
    let lying =
        Mat4::from_rotation_y(place as f32) * Mat4::from_rotation_x(-TAU / 4.0) * Mat4::from_scale(Vec3::splat(0.46));
    for (part, draw) in draws.iter_mut().enumerate() {
        draw.transform = (to_stage * spot * lying).to_cols_array();
        draw.color = PALETTE[(place + 2 * part) % PALETTE.len()];
    }
    draws
}

fn polar(radius: f32, turns: f32) -> [f32; 2] {
    (Vec2::from_angle(turns * TAU) * radius).to_array()
}

/// Cubic petals around a quadratic hole.
fn flower(petals: u32) -> Path {
    let mut path = Path::new();
    let step = 1.0 / petals as f32;
    path.move_to(polar(0.5, 0.0));
    for turn in (0..petals).map(|petal| petal as f32 * step) {
        path.cubic_to(polar(1.25, turn - 0.1 * step), polar(1.25, turn + 1.1 * step), polar(0.5, turn + step));
    }
    path.move_to(polar(0.28, 0.0));
    for turn in (0..6).map(|side| side as f32 / -6.0) {
        path.quadratic_to(polar(0.323, turn - 1.0 / 12.0), polar(0.28, turn - 1.0 / 6.0));
    }
    path
}

fn spiral() -> Path {
    let arm = |eighths: f32, side: f32| polar(0.15 + eighths * 0.035 + side * 0.06, eighths / 8.0);
    let control = |eighths: f32, side: f32| arm(eighths, side).map(|value| value / (TAU / 16.0).cos());
    let mut path = Path::new();
    path.move_to(arm(0.0, 1.0));
    for step in (1..=22).map(|step| step as f32) {
        path.quadratic_to(control(step - 0.5, 1.0), arm(step, 1.0));
    }
    path.line_to(arm(22.0, -1.0));
    for step in (0..22).rev().map(|step| step as f32) {
        path.quadratic_to(control(step + 0.5, -1.0), arm(step, -1.0));
    }
    path
}

/// One of two halves that share a serpentine curve.
fn waves(side: f32) -> Path {
    let mut path = Path::new();
    path.move_to([-1.0, 0.0]).cubic_to([-0.3, 1.2], [0.3, -1.2], [1.0, 0.0]);
    path.cubic_to([1.0, 1.33 * side], [-1.0, 1.33 * side], [-1.0, 0.0]);
    path
}

/// Ridges upon ridges, from 0 to about 1, that sink towards the border.
fn heights() -> Vec<f32> {
    let lattice = |[x, z]: [u64; 2], octave: u64| fastrand::Rng::with_seed(x << 40 | z << 20 | octave).f32();
    let noise = |at: Vec2, octave: u64| {
        let cell = at.floor().as_u64vec2();
        let within = at.fract();
        let blend = within * within * (3.0 - 2.0 * within);
        let [near, far] = [0, 1].map(|z| {
            lattice([cell.x, cell.y + z], octave) * (1.0 - blend.x)
                + lattice([cell.x + 1, cell.y + z], octave) * blend.x
        });
        near + (far - near) * blend.y
    };
    let height = |index: u32| {
        let at = Vec2::new((index % TERRAIN_SIDE) as f32, (index / TERRAIN_SIDE) as f32) / (TERRAIN_SIDE - 1) as f32;
        let ridge = |octave: u64| {
            (1.0 - (2.0 * noise(at * (7 << octave) as f32, octave) - 1.0).abs()) * 0.45f32.powi(octave as i32)
        };
        let shore = ((0.5 - (at - 0.5).abs().max_element()) * 7.0).min(1.0);
        ((0..4).map(ridge).sum::<f32>() / 1.75).powi(3) * shore
    };
    (0..TERRAIN_SIDE * TERRAIN_SIDE).map(height).collect()
}

fn height_image(heights: &[f32]) -> Image<&[u8]> {
    Image::new(bytemuck::cast_slice(heights), TERRAIN_SIDE, TERRAIN_SIDE, Format::Grey32Float)
}

/// Grass, rock and snow.
fn ground_colors(heights: &[f32]) -> model::Image {
    let [grass, rock, snow] = [Vec3::new(40.0, 85.0, 35.0), Vec3::new(130.0, 105.0, 85.0), Vec3::splat(250.0)];
    let color = |height: &f32| {
        let below = grass.lerp(rock, ((height - 0.15) * 4.0).clamp(0.0, 1.0));
        below.lerp(snow, ((height - 0.42) * 4.0).clamp(0.0, 1.0)).extend(255.0).to_array().map(|value| value as u8)
    };
    model::Image { width: TERRAIN_SIDE, height: TERRAIN_SIDE, rgba: heights.iter().flat_map(color).collect() }
}

/// A level square, and a camera over it.
fn floor(height: f32, color: [f32; 4], eye: [f64; 3], target: [f64; 3]) -> Model {
    let positions = [[-9.0, 9.0], [9.0, 9.0], [9.0, -9.0], [-9.0, -9.0]].map(|[x, z]| [x, height, z]).into();
    let mesh = model::Mesh {
        positions,
        normals: vec![[0.0, 1.0, 0.0]; 4],
        indices: vec![0, 1, 2, 0, 2, 3],
        ..model::Mesh::default()
    };
    let camera = FileCamera::looking_at("demo", eye.into(), target.into(), 40f64.to_radians(), [0.1, 100.0]);
    Model {
        meshes: vec![mesh],
        materials: vec![Material { color, unlit: true, ..Material::default() }],
        instances: vec![Instance { mesh: 0, transform: DMat4::IDENTITY }],
        cameras: vec![camera],
        ..Model::default()
    }
}
