//! Each draw's matrices and constants, as scene.wgsl reads them.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, Mat4, Vec3};
use selvedge_core::{DepthRange, Draw, Frame, Matrix};
use wgpu::BufferUsages;

use crate::{Error, Gpu, bindings};

/// One instance of one draw.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Object {
    to_clip: Matrix,
    to_world: [[f32; 4]; 3],
    turn: [[f32; 4]; 3],
}

/// Padded to the largest alignment that a device may ask of a uniform's offset.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct DrawUniform {
    object: Object,
    color: [f32; 4],
    cutoff: f32,
    ceiling: f32,
    outward: f32,
    padding: [f32; 17],
}

const _: () = assert!(size_of::<DrawUniform>() == 256);

/// `view_projection`, for wgpu's clip space: y up, and depth from 0 to 1.
pub(super) fn in_wgpu_terms(frame: &Frame, view_projection: &Matrix) -> Mat4 {
    let (scale, shift) = if frame.depth_range == DepthRange::ZeroToOne { (1.0, 0.0) } else { (0.5, 0.5) };
    let stretch = Mat4::from_scale(Vec3::new(1.0, if frame.y_down { -1.0 } else { 1.0 }, scale));
    Mat4::from_translation(Vec3::Z * shift) * stretch * Mat4::from_cols_array(view_projection)
}

impl Object {
    fn new(to_clip: &Mat4, to_world: Mat4) -> Self {
        // Cofactors, unlike the inverse, exist for a transform that flattens.
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = DMat3::from_mat4(to_world.as_dmat4());
        let cofactors = [y.cross(z), z.cross(x), x.cross(y)];
        let largest = cofactors.iter().fold(f64::MIN_POSITIVE, |most, column| most.max(column.abs().max_element()));
        let scale = if x.dot(cofactors[0]) < 0.0 { -1.0 } else { 1.0 } / largest;
        Self {
            to_clip: (*to_clip * to_world).to_cols_array(),
            to_world: [0, 1, 2].map(|row| to_world.row(row).to_array()),
            turn: cofactors.map(|column| (column * scale).as_vec3().extend(0.0).to_array()),
        }
    }
}

/// Where a draw's constants are.
pub(super) struct Place {
    pub uniform_offset: u32,
    pub instances: std::ops::Range<u32>,
}

/// The constants of all passes of a frame. A single copy of a mesh has its matrices in its uniform; several have them
/// in a vertex buffer.
#[derive(Default)]
pub(super) struct Objects {
    uniforms: Vec<DrawUniform>,
    instances: Vec<Object>,
    uniform_buffer: Option<wgpu::Buffer>,
    instance_buffer: Option<wgpu::Buffer>,
    group: Option<wgpu::BindGroup>,
}

pub(super) fn copies(draw: &Draw) -> usize {
    draw.instances.map_or(1, |bytes| bytes.len() / size_of::<Matrix>())
}

impl Objects {
    pub fn clear(&mut self) {
        self.uniforms.clear();
        self.instances.clear();
    }

    /// The draw has at least one copy.
    pub fn push(&mut self, draw: &Draw, to_clip: &Mat4, reversed_z: bool, ceiling: f32) -> Result<Place, Error> {
        let transform = Mat4::from_cols_array(&draw.transform);
        let instance = |bytes: &[u8]| Mat4::from_cols_array(&bytemuck::pod_read_unaligned(bytes)) * transform;
        let first = self.instances.len();
        let offset = size_of_val(&self.uniforms[..]);
        Error::unless_within("the size in bytes of the draws' constants", offset as u64, u32::MAX.into())?;
        let (object, instances) = match draw.instances {
            Some(bytes) if copies(draw) > 1 => {
                self.instances.try_reserve(copies(draw)).map_err(|_| Error::OutOfMemory)?;
                let matrices = bytes.chunks_exact(size_of::<Matrix>());
                self.instances.extend(matrices.map(|bytes| Object::new(to_clip, instance(bytes))));
                (Object::zeroed(), first as u32..self.instances.len() as u32)
            }
            bytes => (Object::new(to_clip, bytes.map_or(transform, instance)), 0..1),
        };
        let is_right_handed = (to_clip.as_dmat4().determinant() > 0.0) == reversed_z;
        let cutoff = draw.alpha_cutoff.unwrap_or(0.0);
        let outward = if is_right_handed { 1.0 } else { -1.0 };
        self.uniforms.push(DrawUniform { object, color: draw.color, cutoff, ceiling, outward, padding: [0.0; 17] });
        Ok(Place { uniform_offset: offset as u32, instances })
    }

    /// Returns bind group 0, and the instances.
    pub fn upload(
        &mut self,
        gpu: &Gpu,
        layout: &wgpu::BindGroupLayout,
    ) -> Result<(wgpu::BindGroup, wgpu::Buffer), Error> {
        let before = self.uniform_buffer.clone();
        let uniforms =
            gpu.fill(&mut self.uniform_buffer, bytemuck::cast_slice(&self.uniforms), BufferUsages::UNIFORM)?;
        if before != self.uniform_buffer {
            self.group = None;
        }
        let size = wgpu::BufferSize::new(size_of::<DrawUniform>() as u64);
        let binding = wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &uniforms, offset: 0, size });
        let group = self.group.get_or_insert_with(|| bindings::group(gpu, layout, [binding])).clone();
        Ok((group, gpu.fill(&mut self.instance_buffer, bytemuck::cast_slice(&self.instances), BufferUsages::VERTEX)?))
    }
}
