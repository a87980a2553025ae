//! From fragments to colours: attributes of visible triangles, interpolation, textures, materials and light.

#[cfg(feature = "materials")]
pub mod albedo_fits;
mod alpha_test;
mod batch;
mod corners;
mod cuts;
#[cfg(feature = "shapes")]
mod field;
mod interpolation;
mod lighting;

mod mips;
mod order;
mod per_vertex;
mod sampler;
mod scratch;
mod shaded_object;
mod shader;
mod spans;
mod varyings;

pub(crate) use scratch::Purpose;
pub(crate) use shader::{BlockCuts, ColorRows, Shader};
pub(crate) use spans::{Part, Span, Spans, packed_point};
