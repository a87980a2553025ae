//! Procedural meshes and textures.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use selvedge::{Format, MipChain};

use crate::workload::{Geometry, Vertex};

pub const WHITE: [u8; 4] = [255; 4];

pub fn vertex(position: Vec3, uv: Vec2) -> Vertex {
    Vertex { position: position.into(), normal: [0.0, 0.0, 1.0], uv: uv.into(), color: WHITE, joint: 0.0 }
}

impl Geometry {
    /// A parallelogram from `corner`, with the texture's rectangle from `uvs[0]` to `uvs[1]` on it.
    pub fn add_quad(&mut self, corner: Vec3, [across, down]: [Vec3; 2], uvs: [Vec2; 2], color: [u8; 4]) {
        let first = self.vertices.len() as u32;
        let normal = down.cross(across).normalize().into();
        self.vertices.extend([Vec2::ZERO, Vec2::Y, Vec2::ONE, Vec2::X].map(|at| Vertex {
            normal,
            color,
            ..vertex(corner + across * at.x + down * at.y, uvs[0] + (uvs[1] - uvs[0]) * at)
        }));
        self.indices.extend([0, 1, 2, 0, 2, 3].map(|index| first + index));
        self.has_colors |= color != WHITE;
    }

    /// A smooth surface over the unit square, in which the texture repeats `repeats` times.
    pub fn surface([columns, rows]: [u32; 2], repeats: f32, point: impl Fn(Vec2) -> Vec3) -> Self {
        let mut surface = Self::default();
        for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
            let at = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
            let [across, down] = [Vec2::X, Vec2::Y].map(|axis| point(at + axis * 1e-3) - point(at - axis * 1e-3));
            let normal = down.cross(across).normalize_or(Vec3::Y).into();
            let first = surface.vertices.len() as u32;
            surface.vertices.push(Vertex { normal, ..vertex(point(at), at * repeats) });
            if row < rows && column < columns {
                surface.indices.extend([0, columns + 1, columns + 2, 0, columns + 2, 1].map(|step| first + step));
            }
        }
        surface
    }

    /// A lumpy ball, about 1 in radius.
    pub fn boulder(steps: [u32; 2]) -> Self {
        Self::surface(steps, 2.0, |at| {
            let latitude = PI * (0.001 + 0.998 * at.y);
            let around = Vec2::from_angle(-TAU * at.x) * latitude.sin();
            let direction = Vec3::new(around.x, latitude.cos(), around.y);
            direction * (1.0 + 0.12 * (4.0 * direction.x + 3.0 * direction.y).sin() * (5.0 * direction.z).cos())
        })
    }
}

/// `texel` gives sRGB and alpha, from 0 to 1, for a place from 0 to 1.
fn texture([width, height]: [u32; 2], texel: impl Fn(Vec2) -> (Vec3, f32)) -> MipChain {
    let bytes = (0..width * height).flat_map(|index| {
        let place =
            (Vec2::new((index % width) as f32, (index / width) as f32) + 0.5) / Vec2::new(width as f32, height as f32);
        let (color, alpha) = texel(place);
        color.extend(alpha).to_array().map(|value| (value * 255.0).round() as u8)
    });
    MipChain::new(bytes.collect(), width, height, Format::Rgba8Srgb).expect("the bytes are those of the size")
}

/// From -1 to 1, at several scales. It repeats with the unit square.
fn ripples(place: Vec2) -> f32 {
    let wave = |(x, y): (f32, f32)| (TAU * x * place.x + 2.0 * (TAU * y * place.y).sin()).sin();
    [(2.0, 3.0), (7.0, 5.0), (17.0, 13.0)].map(wave).iter().sum::<f32>() / 3.0
}

pub fn stone(size: [u32; 2], tint: Vec3) -> MipChain {
    texture(size, |place| (tint * (0.75 + 0.25 * ripples(place)), 1.0))
}

/// It fades to nothing at its rim.
pub fn puff() -> MipChain {
    texture([128, 128], |place| {
        (
            Vec3::splat(0.9 + 0.1 * ripples(place)),
            (1.0 - 4.0 * place.distance_squared(Vec2::splat(0.5))).max(0.0).powi(2),
        )
    })
}

/// Three by three leaves, which cover about two fifths of it.
pub fn leaves() -> MipChain {
    texture([256, 256], |place| {
        let at = Vec2::from_angle(0.6).rotate((place * 3.0).fract() - 0.5);
        let inside = 0.3 * (1.0 - 4.0 * at.y * at.y) - at.x.abs();
        (Vec3::new(0.3, 0.65, 0.2) * (0.8 + 0.2 * ripples(place)), (0.5 + 40.0 * inside).clamp(0.0, 1.0))
    })
}

/// Six by four badges of 64 texels, solid inside and clear at their corners.
pub fn sprite_sheet() -> MipChain {
    texture([384, 256], |place| {
        let from_middle = ((place * Vec2::new(6.0, 4.0)).fract() - 0.5).length();
        (Vec3::new(place.x, 0.6 + 0.3 * ripples(place), place.y), ((0.45 - from_middle) * 32.0).clamp(0.0, 1.0))
    })
}

/// Sixteen by eight white squiggles of 8 by 16 texels, like a font's. The first is solid, for panels.
pub fn glyphs() -> MipChain {
    texture([128, 128], |place| {
        let cell = place * Vec2::new(16.0, 8.0);
        let is_inside = (cell.fract() - 0.5).abs().max_element() < 0.38;
        let ink = if is_inside { (1.2 - 5.0 * ripples(place).abs()).clamp(0.0, 1.0) } else { 0.0 };
        (Vec3::ONE, if cell.max_element() < 1.0 { 1.0 } else { ink })
    })
}
