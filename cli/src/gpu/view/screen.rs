//! Puts a picture in a window.

use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use font8x8::legacy::BASIC_LEGACY;
use selvedge::gpu::{Gpu, wgpu};
use wgpu::CurrentSurfaceTexture as Acquired;
use winit::window::Window;

const MAGNIFICATION: i32 = 8;
const MOST_LETTERS: usize = 80;
/// Of `Look` in screen.wgsl.
const LOOK_BYTES: usize = 32 + 8 * MOST_LETTERS;
/// A surface that is lost this often with no frame between will not come back.
const MOST_LOSSES: u32 = 3;

/// What is shown.
pub(super) struct Look<'a> {
    pub picture: &'a wgpu::Texture,
    pub importance: &'a wgpu::Texture,
    pub shows_importance: bool,
    pub magnifier: Option<[f64; 2]>,
    pub text: &'a str,
}

pub(super) struct Screen {
    pub window: Arc<Window>,
    pub gpu: Gpu,
    instance: wgpu::Instance,
    surface: wgpu::Surface<'static>,
    losses: u32,
    settings: wgpu::SurfaceConfiguration,
    /// For one picture; None until the surface is configured for it.
    group: Option<(wgpu::Texture, wgpu::BindGroup)>,
    pipeline: wgpu::RenderPipeline,
    uniform: wgpu::Buffer,
}

impl Screen {
    pub fn new(window: Arc<Window>) -> Result<Self> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let surface = instance.create_surface(window.clone());
        let adapter = Gpu::find_adapter(&instance, surface.as_ref().ok())?;
        let gpu = Gpu::on_adapter(&adapter)?;
        let surface = surface.context("the GPU cannot draw to a window")?;
        let settings = surface.get_default_config(&adapter, 1, 1).context("the GPU cannot draw to this window")?;
        let (pipeline, uniform) = gpu.checked(|| {
            let size = LOOK_BYTES as u64;
            let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
            let uniform = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
            anyhow::Ok((pipeline(gpu.device(), settings.format), gpu.device().create_buffer(&uniform)))
        })?;
        Ok(Self { window, gpu, instance, surface, losses: 0, settings, group: None, pipeline, uniform })
    }

    /// The picture is as large as the window. If the window was not ready for it, another redraw is asked for.
    pub fn show(&mut self, look: &Look) -> Result<()> {
        let gpu = self.gpu.clone();
        self.group.take_if(|(picture, _)| picture != look.picture);
        let group = match &self.group {
            Some((_, group)) => group.clone(),
            None => gpu.checked(|| anyhow::Ok(self.configure(look)))?,
        };
        gpu.checked(|| {
            match self.surface.get_current_texture() {
                Acquired::Success(frame) => self.present(frame, &group, look),
                // This frame is fine, and some windows stay suboptimal: to ask for another at once would never end.
                Acquired::Suboptimal(frame) => {
                    self.present(frame, &group, look);
                    self.group = None;
                }
                // The window tells when it is seen again.
                Acquired::Occluded => {}
                Acquired::Timeout | Acquired::Outdated => self.try_again(),
                Acquired::Lost => {
                    // If the device went with it, this says so.
                    gpu.finish()?;
                    self.losses += 1;
                    ensure!(self.losses <= MOST_LOSSES, "the window's surface was lost again and again");
                    self.surface = self.instance.create_surface(self.window.clone())?;
                    self.try_again();
                }
                Acquired::Validation => bail!("the GPU refused the window's surface"),
            }
            Ok(())
        })
    }

    fn try_again(&mut self) {
        self.group = None;
        self.window.request_redraw();
    }

    fn configure(&mut self, look: &Look) -> wgpu::BindGroup {
        self.settings.width = look.picture.width();
        self.settings.height = look.picture.height();
        self.surface.configure(self.gpu.device(), &self.settings);
        let views = [look.picture, look.importance].map(|texture| texture.create_view(&Default::default()));
        let resources =
            [self.uniform.as_entire_binding()].into_iter().chain(views.iter().map(wgpu::BindingResource::TextureView));
        let entries: Vec<_> =
            (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        let layout = &self.pipeline.get_bind_group_layout(0);
        let group =
            self.gpu.device().create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries });
        self.group.insert((look.picture.clone(), group)).1.clone()
    }

    fn present(&mut self, frame: wgpu::SurfaceTexture, group: &wgpu::BindGroup, look: &Look) {
        let letters = look.text.bytes().take(MOST_LETTERS);
        let ([x, y], zoom) = look.magnifier.map_or(([0; 2], 0), |at| (at.map(|n| n as i32), MAGNIFICATION));
        let encodes = !self.settings.format.has_srgb_suffix();
        let fields = [x, y, zoom, look.shows_importance.into(), letters.len() as i32, encodes.into(), 0, 0];
        let mut bytes = bytemuck::bytes_of(&fields).to_vec();
        bytes.extend(letters.flat_map(|letter| BASIC_LEGACY[usize::from(letter & 127)]));
        self.gpu.queue().write_buffer(&self.uniform, 0, &bytes);

        let view = &frame.texture.create_view(&Default::default());
        let color =
            wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: Default::default() };
        let mut encoder = self.gpu.device().create_command_encoder(&Default::default());
        let mut pass = encoder
            .begin_render_pass(&wgpu::RenderPassDescriptor { color_attachments: &[Some(color)], ..Default::default() });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, group, &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        self.gpu.queue().submit([encoder.finish()]);
        self.window.pre_present_notify();
        self.gpu.queue().present(frame);
        self.losses = 0;
    }
}

fn pipeline(device: &wgpu::Device, format: wgpu::TextureFormat) -> wgpu::RenderPipeline {
    let module = &device.create_shader_module(wgpu::include_wgsl!("screen.wgsl"));
    let entry_point = None;
    let targets = &[Some(format.into())];
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some("window"),
        layout: None,
        vertex: wgpu::VertexState { module, entry_point, compilation_options: Default::default(), buffers: &[] },
        fragment: Some(wgpu::FragmentState { module, entry_point, compilation_options: Default::default(), targets }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    })
}
