//! What makes a frame easier to describe from Rust. No frame needs any of it.

mod camera;
mod debug;
#[cfg(feature = "glam")]
mod glam_types;
mod into_matrix;
mod setters;
mod streams;

pub use camera::look_at;
pub use into_matrix::IntoMatrix;
pub use streams::VertexAttribute;
