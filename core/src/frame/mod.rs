//! Plans the workspace, cuts the work into jobs, and runs the stages.

#[cfg(feature = "aggregate")]
pub(crate) mod aggregate_buffer;
mod backdrop;
mod census;
#[cfg(any(feature = "surfaces", feature = "tgaa"))]
pub(crate) mod deferred_buffers;
mod notes;
mod offers;
mod output;
mod pass;
mod plan;
mod planes;
mod regions;
mod render;
mod rows;
mod tiles;
mod ways;
mod worst_first;

pub use plan::WorkspaceSize;
pub use render::render;
