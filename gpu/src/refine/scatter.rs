//! Carries refined pixels to the GPU, which puts them in their places.

use std::collections::HashMap;

use selvedge_core::RefinedPixel;
use wgpu::{BufferUsages, SubmissionIndex};

use crate::device::Mapping;
use crate::formats::Viewed;
use crate::target::View;
use crate::{Error, Gpu, Memory, bindings};

/// After an error it must not be used again.
#[derive(Default)]
pub(super) struct Scatter {
    /// What the CPU writes. Between frames it is mapped, or will be when `mapping` ends.
    written: Option<wgpu::Buffer>,
    mapping: Option<Mapping>,
    /// With staging, what the GPU draws from.
    copied: Option<wgpu::Buffer>,
    size: Option<SizeUniform>,
    view: View,
    pipelines: HashMap<wgpu::TextureFormat, wgpu::RenderPipeline>,
}

struct SizeUniform {
    buffer: wgpu::Buffer,
    layout: wgpu::BindGroupLayout,
    group: wgpu::BindGroup,
    value: [u32; 4],
}

impl Scatter {
    /// Draws the first `count` pixels of what [`Scatter::write`] returned.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        written: &wgpu::Buffer,
        count: usize,
        target: Viewed,
    ) -> Result<SubmissionIndex, Error> {
        let len = (count * size_of::<RefinedPixel>()) as u64;
        let mut encoder = gpu.encoder();
        let mut points = written.clone();
        if gpu.memory() == Memory::Staged {
            points = gpu.reserve(&mut self.copied, len, BufferUsages::COPY_DST | BufferUsages::VERTEX)?;
            encoder.copy_buffer_to_buffer(written, 0, &points, 0, len);
        }

        let size = self.size.take().map_or_else(|| SizeUniform::new(gpu), Ok)?;
        let size = self.size.insert(size);
        let value = [target.texture.width(), target.texture.height(), 0, 0];
        if std::mem::replace(&mut size.value, value) != value {
            gpu.queue().write_buffer(&size.buffer, 0, bytemuck::bytes_of(&value));
        }
        let view = self.view.of(gpu, target);
        let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
        let color = wgpu::RenderPassColorAttachment { view: &view, depth_slice: None, resolve_target: None, ops };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("selvedge scatter"),
            color_attachments: &[Some(color)],
            ..Default::default()
        });
        let format = target.format;
        pass.set_pipeline(self.pipelines.entry(format).or_insert_with(|| pipeline(gpu, &size.layout, format)));
        pass.set_bind_group(0, &size.group, &[]);
        pass.set_vertex_buffer(0, points.slice(..len));
        pass.draw(0..count as u32, 0..1);
        drop(pass);

        let submission = gpu.submit(Some(encoder))?;
        self.mapping = Some(Mapping::request(written, wgpu::MapMode::Write, submission.clone()));
        Ok(submission)
    }

    /// Gives no buffer for no pixels. Waits for no more than the last scatter, which came before the frame being drawn.
    pub fn write(&mut self, gpu: &Gpu, pixels: &[RefinedPixel]) -> Result<Option<wgpu::Buffer>, Error> {
        if pixels.is_empty() {
            return Ok(None);
        }
        let bytes: &[u8] = bytemuck::cast_slice(pixels);
        let padded = (bytes.len() as u64).next_multiple_of(wgpu::MAP_ALIGNMENT);
        let buffer = match (self.written.take(), self.mapping.take()) {
            (Some(buffer), Some(mapping)) if buffer.size() >= padded => mapping.wait(gpu).map(|()| buffer)?,
            _ => {
                let read_as =
                    if gpu.memory() == Memory::Shared { BufferUsages::VERTEX } else { BufferUsages::COPY_SRC };
                gpu.mapped_buffer(gpu.roomy(padded), BufferUsages::MAP_WRITE | read_as)?
            }
        };
        let mut mapped = buffer.get_mapped_range_mut(..padded).map_err(|_| Error::DeviceLost)?;
        mapped.slice(..bytes.len()).copy_from_slice(bytes);
        drop(mapped);
        buffer.unmap();
        Ok(Some(self.written.insert(buffer).clone()))
    }
}

impl SizeUniform {
    fn new(gpu: &Gpu) -> Result<Self, Error> {
        let buffer = gpu.buffer(16, BufferUsages::UNIFORM | BufferUsages::COPY_DST)?;
        let layout = bindings::layout(gpu, wgpu::ShaderStages::VERTEX, &[bindings::UNIFORM]);
        let group = bindings::group(gpu, &layout, [buffer.as_entire_binding()]);
        Ok(Self { buffer, layout, group, value: [0; 4] })
    }
}

fn pipeline(gpu: &Gpu, size: &wgpu::BindGroupLayout, format: wgpu::TextureFormat) -> wgpu::RenderPipeline {
    let module = &gpu.device().create_shader_module(wgpu::include_wgsl!("scatter.wgsl"));
    let points = wgpu::VertexBufferLayout {
        array_stride: size_of::<RefinedPixel>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Uint16x2, 1 => Float32x4],
    };
    gpu.maker().create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("selvedge scatter"),
        layout: Some(&bindings::pipeline_layout(gpu, &[Some(size)])),
        vertex: bindings::vertex_stage(module, &[Some(points)]),
        primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::PointList, ..Default::default() },
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(bindings::fragment_stage(module, &[Some(format.into())])),
        multiview_mask: None,
        cache: None,
    })
}
