//! The wgpu front end of the Selvedge anti-aliasing rasterizer.
