//! From fragments to colours: attributes of visible triangles, interpolation, textures, materials and light.

mod batch;
mod corners;
mod cuts;
#[cfg(feature = "shapes")]
mod field;
mod lighting;
mod material;
mod mips;
mod order;
mod sampler;
mod scratch;
mod shaded_object;
mod shader;
mod spans;

pub(crate) use scratch::Purpose;
pub(crate) use shader::{ColorRows, Shader};
pub(crate) use spans::{Part, Span, Spans};
