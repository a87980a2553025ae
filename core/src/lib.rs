//! The core of Selvedge, an anti-aliasing triangle rasterizer. It needs no heap and no operating system: a frame is one
//! call to [`render`], in memory that the caller lends.
//!
//! Programs with std depend on the crate `selvedge`, which adds a workspace and threads of its own.

#![no_std]
#![warn(missing_docs)]
#![allow(clippy::needless_range_loop, reason = "kernels index several short arrays of vectors in step")]
#![allow(clippy::precedence, reason = "bit twiddling reads by Rust's own precedence")]
#![cfg_attr(
    not(all(feature = "all-methods", feature = "shapes")),
    allow(dead_code, unused_imports, unused_variables, reason = "shared by methods left out")
)]

// In the order that a frame flows. Each imports only those above it.
mod vocabulary;

mod coverage;

mod geometry;

#[cfg(feature = "shapes")]
mod shapes;

mod binning;

mod importance;

mod shading;

mod methods;

mod frame;

#[cfg(feature = "aggregate")]
pub use frame::aggregate_buffer::*;
#[cfg(any(feature = "surfaces", feature = "tgaa"))]
pub use frame::deferred_buffers::*;
pub use frame::{WorkspaceSize, render};
#[cfg(feature = "shapes")]
pub use shapes::{CurveTriangle, CurveVertex};
pub use vocabulary::draw::{Blend, Cull, DepthBias, DepthTest, Draw, Important, Lighting, Winding};
pub use vocabulary::error::{Error, ErrorKind};
pub use vocabulary::image::{Format, Image, MAX_SIDE};
pub use vocabulary::jobs::{Jobs, MAX_WORKERS};
pub use vocabulary::lanes::Simd;
pub use vocabulary::lights::{LateImage, Light, Lights, ShadowMap};
pub use vocabulary::matrix::{IDENTITY, Matrix};
pub use vocabulary::mesh::{Indices, MAX_TRIANGLES, Mesh, Stream, Topology, VertexFormat};
pub use vocabulary::objects::MAX_DRAWS;
pub use vocabulary::options::{Background, DepthRange, Frame, Method, Refinement, SampleCounts};
pub use vocabulary::rect::Rect;
pub use vocabulary::shader::{
    AttributeShader, Attributes, FragmentShader, Fragments, PositionShader, Positions, Varyings,
};
pub use vocabulary::shape::{Coverage, HeightField, Shape, ShapeCoverage, ShapeShader};
pub use vocabulary::stats::{StageTimes, Stats};
pub use vocabulary::surface_options::SurfaceOptions;
pub use vocabulary::target::{BandSink, RefinedPixel, Target};
pub use vocabulary::texture::{Filter, Texture, Wrap};
