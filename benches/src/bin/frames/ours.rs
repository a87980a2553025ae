//! A workload, drawn by Selvedge.

use std::mem::offset_of;

use anyhow::Result;
use glam::{Mat4, Vec3, Vec4};
use selvedge::{
    Attributes, Background, Cull, DepthRange, DepthTest, Draw, Frame, Lighting, Mesh, MipChain, Positions,
    PreparedMesh, Renderer, Stream, Target, VertexFormat,
};

use crate::workload::{BACKGROUND, Geometry, Material, Vertex, Workload};

/// With what a game would prepare when it loads.
pub struct Loaded<'a> {
    workload: &'a Workload,
    prepared: Vec<PreparedMesh>,
}

impl<'a> Loaded<'a> {
    pub fn new(workload: &'a Workload) -> Result<Self> {
        let prepared = workload.geometries.iter().map(|geometry| PreparedMesh::new(&mesh(geometry)));
        Ok(Self { workload, prepared: prepared.collect::<Result<_, _>>()? })
    }

    /// `frame` has the method and the instruction set. The draws are filled in anew, as OpenGL's calls are made anew.
    pub fn draw(&self, renderer: &mut Renderer, mut frame: Frame, target: Target) -> Result<()> {
        let Workload { geometries, textures, calls, material, camera, bones } = self.workload;
        frame.view_projection = camera.view_projection.to_cols_array();
        frame.eye = camera.eye.into();
        frame.depth_range = DepthRange::MinusOneToOne;
        frame.background = Background::Color(BACKGROUND);
        let textures = Vec::from_iter(textures.iter().map(MipChain::texture));
        let meshes = Vec::from_iter(
            geometries.iter().zip(&self.prepared).map(|(geometry, prepared)| prepared.attach(mesh(geometry))),
        );

        // A skinned workload has one geometry.
        let pose = |index: u32| blend_bones(bones, geometries[0].vertices[index as usize].joint);
        let move_positions = |batch: &mut Positions| {
            for (at, &index) in batch.index.iter().enumerate() {
                let moved = pose(index) * Vec4::from_array([0, 1, 2, 3].map(|c| batch.position[c][at]));
                (0..3).for_each(|c| batch.position[c][at] = moved[c]);
            }
        };
        let turn_normals = |batch: &mut Attributes| {
            for (at, &index) in batch.index.iter().enumerate() {
                let turned = pose(index).transform_vector3(Vec3::from_array([0, 1, 2].map(|c| batch.normal[c][at])));
                (0..3).for_each(|c| batch.normal[c][at] = turned[c]);
            }
        };

        let draws = Vec::from_iter(calls.iter().map(|call| {
            let mut draw = Draw::new(meshes[call.geometry]).with_texture(&textures[call.texture]);
            draw.transform = call.transform.to_cols_array();
            draw.scissor = call.scissor;
            if !bones.is_empty() {
                draw.position_shader = Some(&move_positions);
                draw.attribute_shader = Some(&turn_normals);
            }
            match *material {
                Material::Solid => draw.with_lighting(Lighting::Phong).with_cull(Cull::Back),
                Material::Cutout => draw.with_lighting(Lighting::Phong).with_alpha_cutoff(0.5),
                Material::Overlay(blend) => {
                    draw.shade_at_centre = true;
                    draw.with_blend(blend).with_depth_test(DepthTest::Always).with_depth_write(false)
                }
            }
        }));
        renderer.render(&frame, &draws, target)?;
        Ok(())
    }
}

fn mesh(geometry: &Geometry) -> Mesh<'_> {
    let bytes: &[u8] = bytemuck::cast_slice(&geometry.vertices);
    let stream = |offset: usize, format| Stream::new(&bytes[offset..], size_of::<Vertex>(), format);
    let mut mesh =
        Mesh::from_stream(stream(offset_of!(Vertex, position), VertexFormat::Float3), geometry.vertices.len());
    mesh.normals = Some(stream(offset_of!(Vertex, normal), VertexFormat::Float3));
    mesh.uvs = Some(stream(offset_of!(Vertex, uv), VertexFormat::Float2));
    mesh.colors = geometry.has_colors.then(|| stream(offset_of!(Vertex, color), VertexFormat::Unorm8x4));
    mesh.indices = geometry.indices[..].into();
    mesh
}

fn blend_bones(bones: &[Mat4], joint: f32) -> Mat4 {
    let first = joint as usize;
    let weight = joint - first as f32;
    bones[first] * (1.0 - weight) + bones[first + 1] * weight
}
