//! Each draw's matrices and constants, as scene.wgsl reads them.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, Mat4, Vec3};
use selvedge_core::{DepthRange, Draw, Frame, Highlight, Matrix};
use wgpu::BufferUsages;

use super::constants::Constants;
use super::maps::{MappingUniform, base_map};
use super::materials::{MaterialUniform, Materials};
use crate::{Error, Gpu, bindings};

/// As large as the largest alignment that a device may ask of a uniform's offset.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct DrawUniform {
    to_clip: Matrix,
    to_world: Matrix,
    turn: [[f32; 4]; 3],
    color: [f32; 4],
    cutoff: f32,
    ceiling: f32,
    outward: f32,
    handedness: f32,
    highlight: [f32; 3],
    shininess: f32,
    mapping: MappingUniform,
}

const _: () = assert!(size_of::<DrawUniform>() == 256);

/// From the world to wgpu's clip space: y up, and depth from 0 to 1.
#[derive(Clone, Copy)]
pub(super) struct Projection {
    pub to_clip: Mat4,
    /// The sign that turns a flat normal towards the viewer.
    outward: f32,
}

impl Projection {
    pub fn new(frame: &Frame, view_projection: &Matrix) -> Self {
        let (scale, shift) = if frame.depth_range == DepthRange::ZeroToOne { (1.0, 0.0) } else { (0.5, 0.5) };
        let stretch = Mat4::from_scale(Vec3::new(1.0, if frame.y_down { -1.0 } else { 1.0 }, scale));
        let to_clip = Mat4::from_translation(Vec3::Z * shift) * stretch * Mat4::from_cols_array(view_projection);
        let is_right_handed = (to_clip.as_dmat4().determinant() > 0.0) == frame.reversed_z;
        Self { to_clip, outward: if is_right_handed { 1.0 } else { -1.0 } }
    }
}

/// The columns of the matrix for normals, and -1 if the transform mirrors. Cofactors, unlike the inverse, exist for one
/// that flattens.
fn turn(to_world: Mat4) -> ([[f32; 4]; 3], f32) {
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_mat4(to_world.as_dmat4());
    let cofactors = [y.cross(z), z.cross(x), x.cross(y)];
    let largest = cofactors.iter().fold(f64::MIN_POSITIVE, |most, column| most.max(column.abs().max_element()));
    let handedness = if x.dot(cofactors[0]) < 0.0 { -1.0 } else { 1.0 };
    let scale = handedness / largest;
    (cofactors.map(|column| (column * scale).as_vec3().extend(0.0).to_array()), handedness as f32)
}

/// The constants of all passes of a frame. A single copy of a mesh has its whole transform there. Several copies have
/// the draw's alone, and the vertex shader applies theirs, so that those can stay on the GPU as the caller holds them.
#[derive(Default)]
pub(super) struct Objects {
    uniforms: Vec<DrawUniform>,
    pub materials: Materials,
    /// Of the draws, and of the materials.
    constants: [Constants; 2],
    bound: Option<([wgpu::Buffer; 2], wgpu::BindGroup)>,
}

pub(super) fn copies(draw: &Draw) -> usize {
    draw.instances.map_or(1, |bytes| bytes.len() / size_of::<Matrix>())
}

impl Objects {
    pub fn clear(&mut self) {
        self.uniforms.clear();
        self.materials.clear();
    }

    /// The draw has at least one copy. Returns the offset of its uniform.
    pub fn push(&mut self, frame: &Frame, draw: &Draw, projection: &Projection, ceiling: f32) -> Result<u32, Error> {
        let offset = size_of_val(&self.uniforms[..]);
        Error::unless_within("the size in bytes of the draws' constants", offset as u64, u32::MAX.into())?;
        let transform = Mat4::from_cols_array(&draw.transform);
        let only_instance = draw.instances.and_then(|bytes| bytemuck::try_pod_read_unaligned(bytes).ok());
        let to_world = only_instance.map_or(transform, |instance| Mat4::from_cols_array(&instance) * transform);
        let to_clip = if copies(draw) > 1 { projection.to_clip } else { projection.to_clip * to_world };
        let (turn, handedness) = turn(to_world);
        let highlight = draw.highlight.unwrap_or(Highlight::new(frame.lights.shininess, [1.0; 3]));
        self.uniforms.push(DrawUniform {
            to_clip: to_clip.to_cols_array(),
            to_world: to_world.to_cols_array(),
            turn,
            color: draw.color,
            cutoff: draw.alpha_cutoff.unwrap_or(0.0),
            ceiling,
            outward: projection.outward,
            handedness,
            highlight: highlight.color,
            shininess: highlight.shininess as f32,
            mapping: base_map(draw).map(MappingUniform::from).unwrap_or_default(),
        });
        Ok(offset as u32)
    }

    /// Returns bind group 0.
    pub fn upload(
        &mut self,
        gpu: &Gpu,
        layout: &wgpu::BindGroupLayout,
        uploaded: &mut u64,
    ) -> Result<wgpu::BindGroup, Error> {
        let [draws, materials] = &mut self.constants;
        let buffers = [
            draws.update(gpu, bytemuck::cast_slice(&self.uniforms), BufferUsages::UNIFORM, uploaded)?,
            materials.update(gpu, bytemuck::cast_slice(&self.materials.uniforms), BufferUsages::UNIFORM, uploaded)?,
        ];
        self.bound.take_if(|(bound, _)| *bound != buffers);
        let create = || {
            let resources =
                buffers.iter().zip([size_of::<DrawUniform>(), size_of::<MaterialUniform>()]).map(|(buffer, size)| {
                    let size = wgpu::BufferSize::new(size as u64);
                    wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: 0, size })
                });
            (buffers.clone(), bindings::group(gpu, layout, resources))
        };
        Ok(self.bound.get_or_insert_with(create).1.clone())
    }
}
