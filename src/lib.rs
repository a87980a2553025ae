//! An anti-aliasing software rasterizer. A frame is one call:
//!
//! ```
//! use selvedge::{Draw, Format, Frame, Image, Mesh, Renderer, Target};
//!
//! let corners = [[-0.9, -0.8, 0.5], [0.9, -0.6, 0.5], [0.1, 0.9, 0.5]];
//! let mut draw = Draw::new(Mesh::new(&corners));
//! draw.color = [1.0, 0.0, 0.0, 1.0];
//!
//! let mut pixels = vec![0; 64 * 64 * 4];
//! let target = Target::new(Image::new_mut(&mut pixels, 64, 64, Format::Rgba8Srgb));
//! Renderer::new().render(&Frame::default(), &[draw], target)?;
//! assert_eq!(pixels[4 * (32 * 64 + 32)..][..4], [255, 0, 0, 255]);
//! # Ok::<(), selvedge::Error>(())
//! ```
//!
//! Without the feature `std` this crate is [`render`] and its types alone, and needs no heap.

#![cfg_attr(not(feature = "std"), no_std)]
#![warn(missing_docs, missing_debug_implementations)]

#[cfg(feature = "paths")]
mod paths;
#[cfg(feature = "std")]
mod prepared;
#[cfg(feature = "std")]
mod renderer;
#[cfg(feature = "std")]
mod threads;
#[cfg(feature = "std")]
mod workspace;

#[cfg(feature = "paths")]
pub use paths::{FillRule, FilledPath, Path};
#[cfg(feature = "std")]
pub use prepared::{MipChain, PreparedEnvironment, PreparedMesh};
#[cfg(feature = "std")]
pub use renderer::Renderer;
pub use selvedge_core::*;
#[cfg(feature = "gpu")]
pub use selvedge_gpu as gpu;
#[cfg(feature = "scene")]
pub use selvedge_scene as scene;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "std"))]
#[doc = include_str!("../docs/materials.md")]
struct Materials;

#[cfg(all(doctest, feature = "glam", feature = "scene"))]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
