//! The core of Selvedge, an anti-aliasing triangle rasterizer. It needs no heap and no operating system: a frame is one
//! call to [`render`], in memory that the caller lends.
//!
//! Programs with std depend on the crate `selvedge`, which adds a workspace and threads of its own.

#![no_std]
#![warn(missing_docs, missing_debug_implementations)]
#![allow(clippy::needless_range_loop, reason = "kernels index several short arrays of vectors in step")]
#![allow(clippy::precedence, reason = "bit twiddling reads by Rust's own precedence")]
#![cfg_attr(
    not(all(wide, feature = "all-methods", feature = "shapes", feature = "materials")),
    allow(dead_code, unused_imports, unused_variables, reason = "shared by features left out")
)]

#[cfg(test)]
extern crate std;

// In the order that a frame flows. Each imports only those above it.
mod simd;

mod description;

mod support;

mod coverage;

mod geometry;

#[cfg(feature = "shapes")]
mod shapes;

mod binning;

mod importance;

#[cfg(feature = "materials")]
mod environment;

mod shading;

mod methods;

#[cfg(feature = "scanline")]
mod scanline;

mod frame;

#[cfg(feature = "embedded-graphics")]
mod display;

mod conveniences;

pub use conveniences::{IntoMatrix, VertexAttribute, look_at};
pub use description::blend::{Blend, BlendComponent, BlendEquation, BlendFactor, BlendFunction};
pub use description::draw::{Cull, DepthBias, DepthTest, Draw, Important, Lighting, Winding};
#[cfg(feature = "materials")]
pub use description::environment::Environment;
pub use description::error::{Error, ErrorKind};
pub use description::image::{Format, Image, MAX_SIDE};
pub use description::indices::{Indices, Topology};
pub use description::jobs::{Jobs, MAX_WORKERS};
#[cfg(feature = "materials")]
pub use description::lights::Cone;
pub use description::lights::{LateImage, Light, Lights, ShadowMap};
#[cfg(feature = "materials")]
pub use description::material::{Highlight, Map, Material, ToneMapping, UvMapping};
pub use description::matrix::{IDENTITY, Matrix};
pub use description::mesh::{MAX_TRIANGLES, Mesh, Stream, VertexFormat};
pub use description::mip_use::MipUse;
pub use description::options::{Background, DepthRange, Frame, Method, Refinement, SampleCounts};
pub use description::rect::Rect;
pub use description::shader::{
    AttributeShader, Attributes, FragmentShader, Fragments, PositionShader, Positions, Varyings,
};
pub use description::shape::{Coverage, HeightField, Shape, ShapeCoverage, ShapeShader};
pub use description::stats::{StageTimes, Stats};
pub use description::stencil::{Stencil, StencilFace, StencilOperation, StencilTest};
pub use description::surface_options::SurfaceOptions;
pub use description::target::{BandSink, RefinedPixel, Target};
pub use description::texture::{Filter, Swizzle, Texture, Wrap};
#[cfg(feature = "embedded-graphics")]
pub use display::{DisplayError, DisplaySink};
#[cfg(feature = "aggregate")]
pub use frame::aggregate_buffer::*;
#[cfg(any(feature = "surfaces", feature = "tgaa"))]
pub use frame::deferred_buffers::*;
pub use frame::{WorkspaceSize, render};
#[cfg(feature = "glam")]
pub use glam;
#[cfg(feature = "materials")]
#[doc(hidden)]
pub use shading::albedo_fits;
#[cfg(feature = "shapes")]
pub use shapes::{CurveTriangle, CurveVertex};
pub use simd::Simd;
#[doc(hidden)]
pub use support::float_state::with_default_float_state;
pub use support::objects::MAX_DRAWS;
