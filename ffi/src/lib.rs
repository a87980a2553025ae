//! The C ABI of the Selvedge anti-aliasing rasterizer.
