//! Height fields: one ray a pixel, and a mask from the horizon of the patch that it hits.
//!
//! Each hit becomes a triangle one pixel in size, whose edges are that horizon and the field's border, whose plane is
//! the patch's tangent, and whose id names the patch. So every method draws a field as it draws a mesh.
//!
//! Everything here is in *grid space*: x and z count patches, and y is the height.

mod cast;
mod horizon;
mod surface;
mod tables;
mod trace;
mod view;

pub(crate) use cast::cast;
pub(crate) use surface::{FieldSurface, SurfacePoint};

type Point = [f64; 3];
/// A column and a row of patches.
type Cell = [usize; 2];
