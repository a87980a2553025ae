//! One pipeline for each kind of draw.

use std::collections::HashMap;
use std::ops::Index;

use foldhash::fast::RandomState;
use selvedge_core::Matrix;
use wgpu::{BindGroupLayout, BindingType, BufferBindingType, ShaderStages, TextureFormat};

use super::kind::{Kind, STREAMS};
use super::source::source;
use crate::{Error, Gpu, bindings};

pub(super) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
/// One for each of [`Kind::streams`], and one for instances.
pub(super) const VERTEX_BUFFERS: usize = STREAMS + 1;

/// A bind group's layout. Each holds only the textures that it needs, since a stage may have as few as 16.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Layout {
    /// Group 0: the constants of a draw, and of its material.
    Draw,
    /// Group 1: so many textures, each with its sampler.
    Maps(usize),
    /// Group 2: the lights, the environment, and so many shadow maps.
    Lighting(usize),
}

/// The layouts and the pipelines made so far.
#[derive(Default)]
pub(super) struct Pipelines {
    layouts: HashMap<Layout, BindGroupLayout, RandomState>,
    made: Vec<wgpu::RenderPipeline>,
    numbers: HashMap<Kind, usize, RandomState>,
}

impl Index<usize> for Pipelines {
    type Output = wgpu::RenderPipeline;

    fn index(&self, number: usize) -> &Self::Output {
        &self.made[number]
    }
}

impl Pipelines {
    pub fn layout(&mut self, gpu: &Gpu, layout: Layout) -> BindGroupLayout {
        let create = || {
            let map = [bindings::texture(true), BindingType::Sampler(wgpu::SamplerBindingType::Filtering)];
            let lights = [bindings::UNIFORM, bindings::buffer(BufferBindingType::Storage { read_only: true }, false)];
            let types = match layout {
                Layout::Draw => vec![bindings::buffer(BufferBindingType::Uniform, true); 2],
                Layout::Maps(count) => map.repeat(count),
                Layout::Lighting(shadows) => [&lights[..], &map, &vec![bindings::texture(false); shadows]].concat(),
            };
            let stages = if layout == Layout::Draw { ShaderStages::VERTEX_FRAGMENT } else { ShaderStages::FRAGMENT };
            bindings::layout(gpu, stages, &types)
        };
        self.layouts.entry(layout).or_insert_with(create).clone()
    }

    /// The number of the pipeline for `kind`, which is made if it is new.
    pub fn find(&mut self, gpu: &Gpu, kind: Kind) -> Result<usize, Error> {
        if let Some(&number) = self.numbers.get(&kind) {
            return Ok(number);
        }
        let textures = kind.maps.count() + usize::from(kind.is_lit) + kind.pass.lights.shadows;
        let what = "the number of a draw's textures, with the environment and the shadow maps,";
        Error::unless_within(
            what,
            textures as u64,
            gpu.device().limits().max_sampled_textures_per_shader_stage.into(),
        )?;
        let pipeline = self.make(gpu, &kind);
        self.numbers.insert(kind, self.made.len());
        self.made.push(pipeline);
        Ok(self.made.len() - 1)
    }

    fn make(&mut self, gpu: &Gpu, kind: &Kind) -> wgpu::RenderPipeline {
        let label = Some("selvedge scene");
        let source = wgpu::ShaderSource::Wgsl(source(kind).into());
        let module = &gpu.device().create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let attribute = |shader_location, format, offset| wgpu::VertexAttribute { format, offset, shader_location };
        let of_streams: Vec<_> =
            (0..).zip(kind.streams).map(|(slot, format)| Some([attribute(slot, format?, 0)])).collect();
        let of_instance = wgpu::vertex_attr_array![8 => Float32x4, 9 => Float32x4, 10 => Float32x4, 11 => Float32x4];
        let mut buffers: Vec<_> = (of_streams.iter().flatten())
            .map(|attributes| {
                let array_stride = attributes[0].format.size();
                let step_mode = wgpu::VertexStepMode::Vertex;
                Some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes })
            })
            .collect();
        if kind.is_instanced {
            let array_stride = size_of::<Matrix>() as u64;
            let step_mode = wgpu::VertexStepMode::Instance;
            buffers.push(Some(wgpu::VertexBufferLayout { array_stride, step_mode, attributes: &of_instance }));
        }
        let layouts = [
            Some(Layout::Draw),
            (kind.maps.count() > 0).then_some(Layout::Maps(kind.maps.count())),
            kind.is_lit.then_some(Layout::Lighting(kind.pass.lights.shadows)),
        ];
        let layouts = layouts.map(|layout| Some(self.layout(gpu, layout?)));
        let write_mask = wgpu::ColorWrites::ALL;
        let target =
            kind.pass.format.map(|format| Some(wgpu::ColorTargetState { format, blend: kind.blend, write_mask }));
        gpu.maker().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label,
            layout: Some(&bindings::pipeline_layout(gpu, &layouts.each_ref().map(Option::as_ref))),
            vertex: bindings::vertex_stage(module, &buffers),
            primitive: kind.primitive,
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: Some(kind.depth.1),
                depth_compare: Some(kind.depth.0),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: wgpu::MultisampleState { count: kind.pass.samples, ..Default::default() },
            fragment: kind.has_fragment_shader().then(|| bindings::fragment_stage(module, target.as_slice())),
            multiview_mask: None,
            cache: None,
        })
    }
}
