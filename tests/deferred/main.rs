//! The methods for deferred shading, and their buffers.

mod compositing;
mod same_bits;
mod support;
mod surface_buffer;
mod surfaces;
mod tgaa;
mod tgaa_buffer;
