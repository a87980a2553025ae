//! Kinds of fault that other rasterizers have shipped, each for every method.

mod buffers;
mod clipping;
mod geometry;
