//! From fragments to colours: attributes of visible triangles, interpolation, textures, materials and light.

mod alpha_test;
mod barycentrics;
mod batch;
mod corners;
mod cuts;
#[cfg(feature = "materials")]
mod dimming;
#[cfg(feature = "shapes")]
mod field;
mod interpolation;
mod large_triangles;
mod lighting;
#[cfg(feature = "materials")]
mod material;
mod mips;
#[cfg(not(wide))]
mod one_lane;
mod order;
mod per_vertex;
mod sampler;
mod scratch;
mod shaded_object;
mod shader;
mod shadows;
mod spans;
mod varyings;

pub(crate) use lighting::Gloss;
#[cfg(feature = "materials")]
pub(crate) use material::Packing;
#[cfg(feature = "materials")]
pub use material::albedo_fits;
pub(crate) use scratch::Purpose;
pub(crate) use shader::{BlockCuts, ColorRows, Shader};
pub(crate) use spans::{Part, Span, Spans, packed_point};
