//! Height fields: one ray a pixel, and a mask from the horizon of the patch that it hits.
//!
//! Each hit becomes a triangle one pixel in size, whose edges are that horizon and the field's border, whose plane is
//! the patch's tangent, and whose id names the patch. So every method draws a field as it draws a mesh.
//!
//! Rays go in *packets*, one in each lane. No lane looks at another, so a ray's hit does not depend on its company.
//! Everything here is in *grid space*: x and z count patches, y is the height, and all three start near the eye.

mod border;
mod cast;
mod course;
mod horizon;
mod kept;
mod packet;
mod patch;
mod surface;
mod tables;
mod trace;
mod view;

pub(crate) use cast::cast;
pub(crate) use kept::KeptHits;
pub(crate) use surface::{FieldSurface, SurfacePoints};

/// A column and a row of patches.
type Cell = [usize; 2];
/// Not negative inside: a normal, and the value at the pixel's centre. With a normal of zero there is none.
type Line = [f32; 3];
