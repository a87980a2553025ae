//! An engine draws with its own pipelines, and Selvedge refines its float target before tone mapping.
//!
//! `cargo run --release -p selvedge-gpu --example engine > engine.ppm`

use std::error::Error;
use std::io::Write;

use selvedge::gpu::wgpu::{self, TextureFormat, util::DeviceExt};
use selvedge::gpu::{self, Gpu, Readback, Refiner};
use selvedge::{Background, Draw, Fragments, Frame, Lighting, Mesh};

pub const SIZE: [u32; 2] = [321, 200];
pub const ALBEDO: [f32; 4] = [1.0, 0.5, 0.2, 1.0];

const SHADERS: &str = "
    @group(0) @binding(0) var earlier: texture_2d<f32>;

    @vertex fn everywhere(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
        return vec4f(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
    }
    @vertex fn mesh(@location(0) position: vec4f) -> @builtin(position) vec4f { return position; }

    @fragment fn glow(@builtin(position) pixel: vec4f) -> @location(0) vec4f { return vec4f(0.2 + pixel.x / 100.0); }
    @fragment fn lit(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
        return vec4f(vec3f(1.0, 0.5, 0.2) * textureLoad(earlier, vec2i(pixel.xy), 0).x, 1.0);
    }
    @fragment fn tone_map(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
        let light = textureLoad(earlier, vec2i(pixel.xy), 0).rgb;
        return vec4f(light / (1.0 + light), 1.0);
    }";

/// One of the engine's passes, and the texture that it draws.
pub struct Pass {
    pipeline: wgpu::RenderPipeline,
    input: Option<wgpu::BindGroup>,
    vertices: Option<wgpu::Buffer>,
    pub output: wgpu::TextureView,
}

pub struct Engine {
    gpu: Gpu,
    pub spokes: Vec<[f32; 3]>,
    /// Light for each pixel, the scene lit by that, and the tone-mapped picture.
    pub passes: [Pass; 3],
    cpu: selvedge::Renderer,
    refiner: Refiner,
    glow: Readback,
}

impl Engine {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self, gpu::Error> {
        let gpu = Gpu::new(device, queue);
        let rim = |turns: f32| [0.9 * turns.cos(), 0.9 * turns.sin(), 0.5];
        let spokes: Vec<[f32; 3]> =
            (0..20).map(|n| n as f32 * 0.314).flat_map(|at| [[0.0, 0.0, 0.5], rim(at), rim(at + 0.12)]).collect();
        let glow = Pass::new(&gpu, "glow", TextureFormat::R32Float, None, None)?;
        let scene = Pass::new(&gpu, "lit", TextureFormat::Rgba16Float, Some(&glow), Some(&spokes))?;
        let picture = Pass::new(&gpu, "tone_map", TextureFormat::Rgba8UnormSrgb, Some(&scene), None)?;
        let cpu = selvedge::Renderer::new();
        let refiner = Refiner::new(&gpu);
        let readback = Readback::new(&gpu);
        Ok(Self { gpu, spokes, passes: [glow, scene, picture], cpu, refiner, glow: readback })
    }

    pub fn draw(&mut self) -> Result<gpu::Stats, gpu::Error> {
        let [glow, scene, picture] = &self.passes;
        glow.submit(&self.gpu);
        let glow = self.glow.start(glow.output.texture())?;
        scene.submit(&self.gpu);

        // The CPU's twin of `lit`. Its first call waits for the glow, and nothing waits for the scene.
        let lit = |fragments: &mut Fragments| {
            let Ok(image) = glow.image() else { return };
            for index in 0..fragments.pixel[0].len() {
                let [x, y] = fragments.pixel.map(|axis| axis[index] as usize);
                let light: f32 = bytemuck::pod_read_unaligned(&image.bytes[y * image.stride as usize + 4 * x..][..4]);
                fragments.color[..3].iter_mut().for_each(|channel| channel[index] *= light);
            }
        };
        let mut draw = Draw::new(Mesh::new(&self.spokes));
        draw.color = ALBEDO;
        draw.lighting = Lighting::Custom(&lit);
        let mut frame = Frame::default();
        frame.background = Background::Color([0.0, 0.0, 0.0, 1.0]);
        let target = gpu::Target::new(scene.output.texture());
        let stats = self
            .refiner
            .refine(&frame, &[draw], target, &mut |frame, draws, list| self.cpu.render(frame, draws, list))?;

        picture.submit(&self.gpu);
        Ok(stats)
    }
}

impl Pass {
    fn new(
        gpu: &Gpu,
        shader: &str,
        format: TextureFormat,
        earlier: Option<&Pass>,
        mesh: Option<&[[f32; 3]]>,
    ) -> Result<Self, gpu::Error> {
        let device = gpu.device();
        let source = wgpu::ShaderSource::Wgsl(SHADERS.into());
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let attributes = &wgpu::vertex_attr_array![0 => Float32x3];
        let layout = wgpu::VertexBufferLayout { array_stride: 12, step_mode: Default::default(), attributes };
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(shader),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(if mesh.is_some() { "mesh" } else { "everywhere" }),
                compilation_options: Default::default(),
                buffers: mesh.map(|_| Some(layout)).as_slice(),
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(shader),
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            multiview_mask: None,
            cache: None,
        });
        let input = earlier.map(|earlier| {
            let entries =
                &[wgpu::BindGroupEntry { binding: 0, resource: wgpu::BindingResource::TextureView(&earlier.output) }];
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries,
            })
        });
        let vertices = mesh.map(bytemuck::cast_slice).map(|contents| {
            device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents,
                usage: wgpu::BufferUsages::VERTEX,
            })
        });
        Ok(Self {
            pipeline,
            input,
            vertices,
            output: gpu.create_target(SIZE, format)?.create_view(&Default::default()),
        })
    }

    fn submit(&self, gpu: &Gpu) {
        let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(wgpu::Color::BLACK), store: wgpu::StoreOp::Store };
        let color =
            wgpu::RenderPassColorAttachment { view: &self.output, depth_slice: None, resolve_target: None, ops };
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        let mut pass = encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() });
        pass.set_pipeline(&self.pipeline);
        self.input.iter().for_each(|input| pass.set_bind_group(0, input, &[]));
        self.vertices.iter().for_each(|vertices| pass.set_vertex_buffer(0, vertices.slice(..)));
        pass.draw(0..self.vertices.as_ref().map_or(3, |vertices| vertices.size() as u32 / 12), 0..1);
        drop(pass);
        gpu.queue().submit([encoder.finish()]);
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let gpu = Gpu::open()?;
    let mut engine = Engine::new(gpu.device(), gpu.queue())?;
    let stats = engine.draw()?;
    eprintln!(
        "{} pixels refined, {} bytes written ({:?})",
        stats.cpu.refined_pixels, stats.bytes_written, stats.memory
    );

    let mut readback = Readback::new(&gpu);
    let download = readback.start(engine.passes[2].output.texture())?;
    let image = download.image()?;
    let mut ppm = format!("P6 {} {} 255\n", SIZE[0], SIZE[1]).into_bytes();
    for row in image.bytes.chunks(image.stride as usize) {
        row.chunks(4).take(SIZE[0] as usize).for_each(|pixel| ppm.extend(&pixel[..3]));
    }
    Ok(std::io::stdout().write_all(&ppm)?)
}
