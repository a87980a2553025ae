//! A window on a studio. It draws a frame whenever something changes.

mod controls;
mod screen;

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use selvedge::gpu::Error::DeviceLost;
use selvedge::gpu::wgpu::{self, TextureFormat};
use selvedge::scene::Picture;
use selvedge::{Draw, Format, Frame, Image, Method, Renderer, Simd, Stats};
use winit::application::ApplicationHandler;
use winit::dpi::PhysicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

use self::controls::Controls;
use self::screen::{Look, Screen};
use super::canvas::{Canvas, is_refusal};
use crate::film::{new_film, pixel_count, zeroed};
use crate::flags::values::NamedMethod;
use crate::studio::Studio;

const PICTURE_FORMAT: TextureFormat = TextureFormat::Rgba8UnormSrgb;

pub struct Desktop(EventLoop<()>);

impl Desktop {
    pub fn connect() -> Result<Self> {
        let kind =
            if cfg!(any(windows, target_vendor = "apple")) { "" } else { ": it needs X11 or XWayland, by DISPLAY" };
        EventLoop::new().map(Self).map_err(|_| anyhow!("no display to open a window on{kind}"))
    }

    /// Returns when the window is closed.
    pub fn show(self, studio: &Studio, method: NamedMethod, simd: Simd, renderer: Renderer) -> Result<()> {
        let refinement = &studio.flags.refinement;
        ensure!(refinement.mask.is_none() && refinement.sample_map.is_none(), "a window has no --mask or --sample-map");
        let controls = Controls::new(studio.camera, studio.up, studio.flags.size, method);
        let mut viewer = Viewer { studio, controls, simd, renderer, open: None, is_recovering: false, outcome: Ok(()) };
        self.0.run_app(&mut viewer)?;
        viewer.outcome
    }
}

struct Viewer<'a> {
    studio: &'a Studio,
    controls: Controls,
    simd: Simd,
    renderer: Renderer,
    open: Option<(Screen, Layers<'a>)>,
    /// Whether the device replaces a lost one, and has yet to draw a frame.
    is_recovering: bool,
    outcome: Result<()>,
}

/// All that has the window's size.
struct Layers<'a> {
    canvas: Canvas<'a>,
    /// For the methods that the CPU draws alone.
    film: Picture,
    importance: Vec<u8>,
    importance_texture: wgpu::Texture,
}

impl ApplicationHandler for Viewer<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        if self.open.is_none() {
            let opened = self.open_window(event_loop);
            self.end_unless(opened, event_loop);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if event == WindowEvent::RedrawRequested {
            let drawn = self.redraw().or_else(|error| self.recover(error));
            self.end_unless(drawn, event_loop);
        } else if self.controls.follow(&event) {
            self.open.iter().for_each(|(screen, _)| screen.window.request_redraw());
        }
        if self.controls.quits {
            event_loop.exit();
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.open = None;
    }
}

impl Viewer<'_> {
    fn end_unless(&mut self, outcome: Result<()>, event_loop: &ActiveEventLoop) {
        if outcome.is_err() && self.outcome.is_ok() {
            self.outcome = outcome;
            event_loop.exit();
        }
    }

    fn open_window(&mut self, event_loop: &ActiveEventLoop) -> Result<()> {
        let size = self.studio.flags.size;
        let attributes =
            Window::default_attributes().with_title("selvedge").with_inner_size(PhysicalSize::<u32>::from(size));
        self.open_device(Arc::new(event_loop.create_window(attributes)?))
    }

    /// Replaces a lost device, unless its replacement was lost at once. Any other error stays.
    fn recover(&mut self, error: anyhow::Error) -> Result<()> {
        let can_recover = error.downcast_ref() == Some(&DeviceLost) && !self.is_recovering;
        let Some(window) = self.open.take().filter(|_| can_recover).map(|(screen, _)| screen.window) else {
            return Err(error);
        };
        self.is_recovering = true;
        self.open_device(window)
    }

    fn open_device(&mut self, window: Arc<Window>) -> Result<()> {
        let size = self.controls.size;
        let screen = Screen::new(window)?;
        let canvas = Canvas::new(screen.gpu.clone(), &self.studio.input, &self.studio.rig, size, PICTURE_FORMAT)?;
        let importance_texture = screen.gpu.create_target(size, TextureFormat::R8Unorm)?;
        let film = new_film(size, false)?;
        let importance = zeroed(pixel_count(size))?;
        screen.window.request_redraw();
        self.open = Some((screen, Layers { canvas, film, importance, importance_texture }));
        Ok(())
    }

    fn redraw(&mut self) -> Result<()> {
        let Some((screen, layers)) = &mut self.open else { return Ok(()) };
        let size: [u32; 2] = screen.window.inner_size().into();
        if size.contains(&0) {
            return Ok(());
        }
        layers.resize(size)?;
        self.controls.size = size;
        let controls = &self.controls;
        self.studio.scene().prepare(controls.method.method);
        let start = Instant::now();
        let NamedMethod { method, name } = &controls.method;
        let refines = matches!(method, Method::Adaptive(_));
        let shows_importance = controls.shows_importance && refines;
        let mut on_gpu = controls.on_gpu;
        let stats = self.studio.with_frame_from(&controls.view, size, *method, |mut frame, draws| {
            frame.simd = self.simd;
            layers.draw(&frame, draws, on_gpu, shows_importance, &mut self.renderer).or_else(|error| {
                on_gpu = false;
                if is_refusal(&error) {
                    layers.draw(&frame, draws, false, shows_importance, &mut self.renderer)
                } else {
                    Err(error)
                }
            })
        })?;

        let side = if on_gpu { ["GPU", "GPU+CPU"][usize::from(refines)] } else { "CPU" };
        let mut text = format!("{name} {side} {:.1} ms", start.elapsed().as_secs_f64() * 1e3);
        if refines {
            text += &format!(" {:.1}% refined", 100.0 * stats.refined_pixels as f64 / pixel_count(size) as f64);
        }
        let magnifier = controls.magnifies.then(|| controls.pointer.unwrap_or(size.map(|side| f64::from(side / 2))));
        let picture = &layers.canvas.texture;
        let importance = &layers.importance_texture;
        screen.show(&Look { picture, importance, shows_importance, magnifier, text: &text })?;
        screen.window.set_title(&format!("selvedge: {text}"));
        self.is_recovering = false;
        Ok(())
    }
}

impl Layers<'_> {
    fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        if size != self.film.size() {
            self.canvas.texture = self.canvas.gpu.create_target(size, PICTURE_FORMAT)?;
            self.importance_texture = self.canvas.gpu.create_target(size, TextureFormat::R8Unorm)?;
            self.film = new_film(size, false)?;
            self.importance = zeroed(pixel_count(size))?;
        }
        Ok(())
    }

    fn draw(&mut self, frame: &Frame, draws: &[Draw], on_gpu: bool, marks: bool, cpu: &mut Renderer) -> Result<Stats> {
        let [width, height] = self.film.size();
        let importance = marks.then_some(&mut self.importance[..]);
        let stats = if on_gpu {
            self.canvas.draw(frame, draws, importance, cpu)?
        } else {
            let mut target = self.film.target();
            target.importance = importance.map(|bytes| Image::new_mut(bytes, width, height, Format::Grey8));
            let stats = cpu.render(frame, draws, target)?;
            self.upload(&self.canvas.texture, self.film.image().bytes)?;
            stats
        };
        if marks {
            self.upload(&self.importance_texture, &self.importance)?;
        }
        Ok(stats)
    }

    fn upload(&self, texture: &wgpu::Texture, bytes: &[u8]) -> Result<()> {
        let gpu = &self.canvas.gpu;
        let bytes_per_row = Some((bytes.len() / texture.height() as usize) as u32);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None };
        gpu.checked(|| {
            gpu.queue().write_texture(texture.as_image_copy(), bytes, layout, texture.size());
            Ok(())
        })
    }
}
