//! The wgpu front end of Selvedge: the GPU draws a frame at one sample a pixel, while the CPU works out the few pixels
//! that need more and writes them into the same frame (Barringer and Akenine-Möller's A4).
//!
//! - [`Refiner`] refines a texture that an engine drew with its own pipelines.
//! - [`Renderer`] draws the texture too, from the same [`Frame`](selvedge_core::Frame) and
//!   [`Draw`](selvedge_core::Draw)s as the CPU takes.
//! - [`Readback`] lets a CPU shader read what the GPU drew.
//!
//! ```
//! use selvedge::{Draw, Frame, Mesh, gpu};
//!
//! let device = gpu::Gpu::open()?;
//! let texture = device.create_target([64, 64], gpu::wgpu::TextureFormat::Rgba8UnormSrgb)?;
//! let corners = [[-0.9, -0.8, 0.5], [0.9, -0.6, 0.5], [0.1, 0.9, 0.5]];
//! let mut cpu = selvedge::Renderer::new();
//! let mut resident = gpu::Resident::new();
//! resident.keep(&corners);
//!
//! let stats = gpu::Renderer::new(&device).render(
//!     &Frame::default(),
//!     &[Draw::new(Mesh::new(&corners))],
//!     &mut resident,
//!     gpu::Target::new(&texture),
//!     &mut |frame, draws, target| cpu.render(frame, draws, target),
//! )?;
//! assert!(stats.cpu.refined_pixels > 100);
//! # Ok::<(), gpu::Error>(())
//! ```

#![warn(missing_docs, missing_debug_implementations)]

mod bindings;
mod debug;
mod device;
mod error;
mod formats;
mod readback;
mod refine;
mod renderer;
mod scene;
mod stats;
mod target;
mod textures;

pub use wgpu;

pub use self::device::{Gpu, Memory};
pub use self::error::Error;
pub use self::readback::{Download, Readback};
pub use self::refine::{Cpu, Refiner};
pub use self::renderer::Renderer;
pub use self::scene::Resident;
pub use self::stats::{Stats, Timeline};
pub use self::target::Target;
