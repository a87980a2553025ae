//! The frame's lights and shadow maps, as lighting.wgsl reads them.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use selvedge_core::{ErrorKind, Format, Frame, Light, Matrix, ShadowMap, Texture};
use wgpu::{BufferUsages, TextureUsages};

use super::constants::Constants;
use super::objects::Projection;
use super::pipelines::{DEPTH_FORMAT, LightsKind};
use super::resident::Uploads;
use crate::device::Shape;
use crate::{Error, Gpu, bindings};

/// The lights that the shader has a line each for.
const FIRST: usize = 4;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LightUniform {
    position_and_fade: [f32; 4],
    diffuse: [f32; 4],
    specular: [f32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ShadowUniform {
    to_clip: Matrix,
    bias_offset_and_sign: [f32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct LightingUniform {
    eye: [f32; 3],
    shininess: f32,
    ambient: [f32; 3],
    more_count: u32,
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
    drawn_maps: [Option<wgpu::TextureView>; FIRST],
    /// Fills the bindings of the lights that have no map.
    no_map: Option<wgpu::TextureView>,
    bound: Option<(Bound, wgpu::BindGroup)>,
}

type Bound = ([wgpu::Buffer; 2], Vec<wgpu::TextureView>);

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
        layout: &wgpu::BindGroupLayout,
        uploads: &mut Uploads,
    ) -> Result<Lit, Error> {
        let mut sources: Vec<&Light> = frame.lights.sources.iter().collect();
        sources.sort_by_key(|light| light.shadow.is_none());
        let maps: Vec<&ShadowMap> = sources.iter().filter_map(|light| light.shadow).collect();
        if maps.len() > FIRST {
            return Err(ErrorKind::TooManyShadows.into());
        }
        let mut views = Vec::new();
        let mut to_draw = Vec::new();
        for (map, kept) in maps.iter().zip(&mut self.drawn_maps) {
            let view = map_view(gpu, map, kept, uploads)?;
            to_draw.extend(is_drawn(map).then(|| (view.clone(), map.view_projection)));
            views.push(view);
        }
        let nothing = Shape::flat([1, 1], wgpu::TextureFormat::R32Float, TextureUsages::TEXTURE_BINDING);
        views.resize(FIRST, gpu.attachment(&mut self.no_map, nothing)?);

        let lights: Vec<LightUniform> = sources.iter().map(|light| light_uniform(light)).collect();
        let (first, more) = lights.split_at(lights.len().min(FIRST));
        let mut uniform = LightingUniform {
            eye: frame.eye,
            shininess: frame.lights.shininess as f32,
            ambient: frame.lights.ambient,
            more_count: more.len() as u32,
            ..Zeroable::zeroed()
        };
        uniform.lights[..first.len()].copy_from_slice(first);
        for (shadow, map) in uniform.shadows.iter_mut().zip(&maps) {
            shadow.to_clip = Projection::new(frame, &map.view_projection).to_clip.to_cols_array();
            shadow.bias_offset_and_sign = [map.bias, map.normal_offset, if frame.reversed_z { -1.0 } else { 1.0 }, 0.0];
        }
        let buffers = [
            self.uniform.update(gpu, bytemuck::bytes_of(&uniform), BufferUsages::UNIFORM, &mut uploads.bytes)?,
            self.more.update(gpu, bytemuck::cast_slice(more), BufferUsages::STORAGE, &mut uploads.bytes)?,
        ];
        let has_points = sources.iter().any(|light| light.range > 0.0);
        let kind = LightsKind { count: lights.len().min(FIRST + 1), shadows: maps.len(), has_points };
        Ok(Lit { kind, group: self.group(gpu, layout, (buffers, views)), to_draw })
    }

    fn group(&mut self, gpu: &Gpu, layout: &wgpu::BindGroupLayout, wanted: Bound) -> wgpu::BindGroup {
        self.bound.take_if(|(bound, _)| *bound != wanted);
        let create = || {
            let buffers = wanted.0.iter().map(wgpu::Buffer::as_entire_binding);
            let group =
                bindings::group(gpu, layout, buffers.chain(wanted.1.iter().map(wgpu::BindingResource::TextureView)));
            (wanted, group)
        };
        self.bound.get_or_insert_with(create).1.clone()
    }
}

fn map_view(
    gpu: &Gpu,
    map: &ShadowMap,
    kept: &mut Option<wgpu::TextureView>,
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
        Ok(uploads.texels(&Texture::new(map.depth))?.view.clone())
    }
}

fn light_uniform(light: &Light) -> LightUniform {
    let padded = |color: [f32; 3]| Vec3::from(color).extend(0.0).to_array();
    let position = Vec3::from(light.position);
    let place = match light.range > 0.0 {
        true => position.extend(light.range.powi(-2).max(f32::MIN_POSITIVE)),
        false => position.normalize_or_zero().extend(0.0),
    };
    LightUniform {
        position_and_fade: place.to_array(),
        diffuse: padded(light.diffuse),
        specular: padded(light.specular),
    }
}
