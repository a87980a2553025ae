//! A frame as a game would submit it, in terms that both renderers take.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3};
use selvedge::{Blend, MipChain, Rect};

/// Linear and opaque.
pub const BACKGROUND: [f32; 4] = [0.25, 0.4, 0.6, 1.0];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Vertex {
    pub position: [f32; 3],
    pub normal: [f32; 3],
    pub uv: [f32; 2],
    /// Linear, with straight alpha.
    pub color: [u8; 4],
    /// A place along the workload's bones: 2.25 is three quarters of bone 2 and one quarter of bone 3.
    pub joint: f32,
}

/// Indexed triangles, counter-clockwise from the front.
#[derive(Default)]
pub struct Geometry {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    /// If not, all are white, and neither renderer reads them.
    pub has_colors: bool,
}

/// One draw call.
#[derive(Clone, Copy)]
pub struct Call {
    /// Indices into the workload's lists.
    pub geometry: usize,
    pub texture: usize,
    /// It scales evenly, so it also turns normals. With bones, it only moves.
    pub transform: Mat4,
    pub scissor: Option<Rect>,
}

impl Call {
    pub fn new(geometry: usize, texture: usize) -> Self {
        Self { geometry, texture, transform: Mat4::IDENTITY, scissor: None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Material {
    /// Opaque and Phong-lit, with back faces culled.
    Solid,
    /// Phong-lit from both sides, and cut at an alpha of one half.
    Cutout,
    /// Unlit, shaded at pixel centres, and without a depth test.
    Overlay(Blend),
}

pub struct Workload {
    pub geometries: Vec<Geometry>,
    /// sRGB, trilinear and repeating.
    pub textures: Vec<MipChain>,
    pub calls: Vec<Call>,
    pub material: Material,
    pub camera: Camera,
    /// Empty unless vertices are skinned.
    pub bones: Vec<Mat4>,
}

pub struct Camera {
    /// To OpenGL's clip space.
    pub view_projection: Mat4,
    pub eye: Vec3,
}

impl Camera {
    /// Looks along -z, and down by `pitch` radians, with a vertical field of 53 degrees.
    pub fn perspective([width, height]: [u32; 2], eye: Vec3, pitch: f32) -> Self {
        const NEAR: f32 = 0.25;
        const FAR: f32 = 200.0;
        let projection = Mat4::from_cols_array_2d(&[
            [2.0 * height as f32 / width as f32, 0.0, 0.0, 0.0],
            [0.0, 2.0, 0.0, 0.0],
            [0.0, 0.0, (FAR + NEAR) / (NEAR - FAR), -1.0],
            [0.0, 0.0, 2.0 * FAR * NEAR / (NEAR - FAR), 0.0],
        ]);
        Self { view_projection: projection * Mat4::from_rotation_x(pitch) * Mat4::from_translation(-eye), eye }
    }

    /// Positions are in pixels from the top left corner.
    pub fn flat([width, height]: [u32; 2]) -> Self {
        let scale = Mat4::from_scale(Vec3::new(2.0 / width as f32, -2.0 / height as f32, 1.0));
        Self { view_projection: Mat4::from_translation(Vec3::new(-1.0, 1.0, 0.0)) * scale, eye: Vec3::Z }
    }
}
