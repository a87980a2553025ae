//! The frame's lights, shadow maps and environment, as lights.wgsl reads them.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use selvedge_core::{Cone, ErrorKind, Format, Frame, Light, Matrix, ShadowMap, Texture};
use wgpu::{BindingResource, BufferUsages, TextureUsages};

use super::constants::Constants;
use super::environment;
use super::kind::LightsKind;
use super::objects::Projection;
use super::pipelines::{DEPTH_FORMAT, Layout, Pipelines};
use super::texels::{Samplers, Sampling};
use super::uploads::Uploads;
use crate::textures::{Attachment, Shape};
use crate::{Error, Gpu, bindings};

/// The lights that the shader has a line each for.
const FIRST: usize = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LightUniform {
    position_and_fade: [f32; 4],
    diffuse: [f32; 4],
    specular: [f32; 4],
    cone: [f32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ShadowUniform {
    to_clip: Matrix,
    bias: f32,
    normal_offset: f32,
    depth_sign: f32,
    filter_radius: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LightingUniform {
    eye: [f32; 3],
    exposure: f32,
    ambient: [f32; 3],
    more_count: u32,
    environment_axes: [[f32; 4]; 3],
    environment_intensity: [f32; 4],
    lights: [LightUniform; FIRST],
    shadows: [ShadowUniform; FIRST],
}

/// Whether the GPU is to draw a shadow map.
pub(crate) fn is_drawn(map: &ShadowMap) -> bool {
    map.depth.bytes.is_empty()
}

#[derive(Default)]
pub(super) struct Lights {
    uniform: Constants,
    more: Constants,
    drawn_maps: [Attachment; FIRST],
    /// Fills the environment's binding if there is none.
    no_environment: Attachment,
    bound: Option<(LightResources, wgpu::BindGroup)>,
}

#[derive(PartialEq)]
struct LightResources {
    buffers: [wgpu::Buffer; 2],
    environment: wgpu::TextureView,
    shadow_maps: Vec<wgpu::TextureView>,
}

pub(super) struct Lit {
    pub kind: LightsKind,
    pub group: wgpu::BindGroup,
    /// The maps to draw, in the order of their lights.
    pub to_draw: Vec<(wgpu::TextureView, Matrix)>,
}

impl Lights {
    pub fn upload(
        &mut self,
        gpu: &Gpu,
        frame: &Frame,
        pipelines: &mut Pipelines,
        samplers: &mut Samplers,
        uploads: &mut Uploads,
    ) -> Result<Lit, Error> {
        let mut sources: Vec<&Light> = frame.lights.sources.iter().collect();
        sources.sort_by_key(|light| light.shadow.is_none());
        let maps: Vec<&ShadowMap> = sources.iter().filter_map(|light| light.shadow).collect();
        let mut shadow_maps = Vec::new();
        let mut to_draw = Vec::new();
        for (map, kept) in maps.iter().zip(&mut self.drawn_maps) {
            let view = map_view(gpu, map, kept, uploads)?;
            to_draw.extend(is_drawn(map).then(|| (view.clone(), map.view_projection)));
            shadow_maps.push(view);
        }
        let nothing = Shape::flat([1, 1], environment::FORMAT, TextureUsages::TEXTURE_BINDING);
        let environment = match frame.lights.environment {
            Some(environment) => uploads.environment(environment)?,
            None => gpu.attachment(&mut self.no_environment, nothing)?,
        };

        let lights: Vec<LightUniform> = sources.iter().map(|light| light_uniform(light)).collect();
        let uniform = lighting_uniform(frame, &lights, &maps);
        let more = bytemuck::cast_slice(lights.get(FIRST..).unwrap_or_default());
        let buffers = [
            self.uniform.update(gpu, bytemuck::bytes_of(&uniform), BufferUsages::UNIFORM, &mut uploads.bytes)?,
            self.more.update(gpu, more, BufferUsages::STORAGE, &mut uploads.bytes)?,
        ];
        let kind = LightsKind {
            count: lights.len().min(FIRST + 1),
            shadows: maps.len(),
            has_points: sources.iter().any(|light| light.range > 0.0),
            has_cones: sources.iter().any(|light| light.cone.is_some()),
            has_soft_shadows: maps.iter().any(|map| map.filter_radius > 0),
            has_environment: frame.lights.environment.is_some(),
        };
        let group = self.group(gpu, pipelines, samplers, LightResources { buffers, environment, shadow_maps });
        Ok(Lit { kind, group, to_draw })
    }

    fn group(
        &mut self,
        gpu: &Gpu,
        pipelines: &mut Pipelines,
        samplers: &mut Samplers,
        wanted: LightResources,
    ) -> wgpu::BindGroup {
        self.bound.take_if(|(bound, _)| *bound != wanted);
        let create = || {
            let sampler = samplers.get(gpu, Sampling::BILINEAR);
            let resources = (wanted.buffers.iter().map(wgpu::Buffer::as_entire_binding))
                .chain([BindingResource::TextureView(&wanted.environment), BindingResource::Sampler(&sampler)])
                .chain(wanted.shadow_maps.iter().map(BindingResource::TextureView));
            let layout = pipelines.layout(gpu, Layout::Lighting(wanted.shadow_maps.len()));
            let group = bindings::group(gpu, &layout, resources);
            (wanted, group)
        };
        self.bound.get_or_insert_with(create).1.clone()
    }
}

fn lighting_uniform(frame: &Frame, lights: &[LightUniform], maps: &[&ShadowMap]) -> LightingUniform {
    let (first, more) = lights.split_at(lights.len().min(FIRST));
    let mut uniform = LightingUniform {
        eye: frame.eye,
        exposure: frame.exposure,
        ambient: frame.lights.ambient,
        more_count: more.len() as u32,
        ..Zeroable::zeroed()
    };
    if let Some(environment) = frame.lights.environment {
        uniform.environment_axes = environment.axes.map(padded);
        uniform.environment_intensity[0] = environment.intensity;
    }
    uniform.lights[..first.len()].copy_from_slice(first);
    for (shadow, map) in uniform.shadows.iter_mut().zip(maps) {
        let widest = map.depth.width.min(map.depth.height).saturating_sub(2) / 2;
        *shadow = ShadowUniform {
            to_clip: Projection::new(frame, &map.view_projection).to_clip.to_cols_array(),
            bias: map.bias,
            normal_offset: map.normal_offset,
            depth_sign: if frame.reversed_z { -1.0 } else { 1.0 },
            filter_radius: map.filter_radius.min(widest) as f32,
        };
    }
    uniform
}

fn map_view(
    gpu: &Gpu,
    map: &ShadowMap,
    kept: &mut Attachment,
    uploads: &mut Uploads,
) -> Result<wgpu::TextureView, Error> {
    if map.late.is_some() {
        Err(Error::unsupported("a late shadow map"))
    } else if map.depth.format != Format::Grey32Float {
        Err(ErrorKind::ImageFormat.into())
    } else if is_drawn(map) {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC;
        gpu.attachment(kept, Shape::flat([map.depth.width, map.depth.height], DEPTH_FORMAT, usage))
    } else {
        uploads.texels(&Texture::new(map.depth))
    }
}

fn light_uniform(light: &Light) -> LightUniform {
    let position = Vec3::from(light.position);
    let place = match light.range > 0.0 {
        true => position.extend(light.range.powi(-2).max(f32::MIN_POSITIVE)),
        false => position.normalize_or_zero().extend(0.0),
    };
    LightUniform {
        position_and_fade: place.to_array(),
        diffuse: padded(light.diffuse),
        specular: padded(light.specular),
        cone: light.cone.map_or([0.0, 0.0, 0.0, 1.0], cone_coefficients),
    }
}

fn cone_coefficients(cone: Cone) -> [f32; 4] {
    let scale = 1.0 / (cone.inner_angle.cos() - cone.outer_angle.cos()).max(0.001);
    let towards_light = -Vec3::from(cone.direction).as_dvec3().normalize().as_vec3();
    (towards_light.extend(-cone.outer_angle.cos()) * scale).to_array()
}

fn padded([x, y, z]: [f32; 3]) -> [f32; 4] {
    [x, y, z, 0.0]
}
