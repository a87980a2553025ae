//! Draws that compute their own coverage, and what is built once for them.

#![cfg_attr(not(feature = "shapes"), allow(unused, reason = "the functions only refuse"))]

use core::ffi::c_void;

#[cfg(feature = "shapes")]
use selvedge_core::{CurveTriangle, CurveVertex};
use selvedge_core::{HeightField, Shape, VertexFormat};

use crate::image::slv_const_image;
use crate::pointers::{User, bytes, bytes_mut, give, items, items_mut, optional};
use crate::raw::{Raw, choice};
use crate::shader::{self, slv_shape_shader};
use crate::sized::{read, sized};
use crate::status::{
    Checked, SLV_ERROR_BUFFER_TOO_SMALL, SLV_ERROR_INVALID_NUMBER, SLV_ERROR_NULL_POINTER, SLV_ERROR_SHAPES_NOT_BUILT,
    slv_status,
};
use crate::store::Store;
use crate::stream::slv_stream;

/// The most triangles that one curve comes to.
#[allow(dead_code, reason = "for the header")]
pub const SLV_MAX_CURVE_TRIANGLES: usize = 192;

/// The part of its triangles that a draw covers.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_shape_kind {
    SLV_SHAPE_WHOLE,
    /// Loop and Blinn's curve regions.
    SLV_SHAPE_CURVES,
    /// Where the uvs lie within 1 of (0, 0).
    SLV_SHAPE_CIRCLE,
    /// Where the uvs lie in a rectangle about (0, 0).
    SLV_SHAPE_ROUNDED_RECTANGLE,
    /// What the caller's function says.
    SLV_SHAPE_CUSTOM,
    /// A sheet of bilinear patches over x and z from 0 to 1, with y as its height. Its uvs are x and z, and its front
    /// is up. It takes the place of the draw's mesh, and of its position and attribute shaders.
    SLV_SHAPE_HEIGHT_FIELD,
}
use slv_shape_kind::*;
choice! { slv_shape_kind => slv_shape_kind:
    SLV_SHAPE_WHOLE => SLV_SHAPE_WHOLE,
    SLV_SHAPE_CURVES => SLV_SHAPE_CURVES,
    SLV_SHAPE_CIRCLE => SLV_SHAPE_CIRCLE,
    SLV_SHAPE_ROUNDED_RECTANGLE => SLV_SHAPE_ROUNDED_RECTANGLE,
    SLV_SHAPE_CUSTOM => SLV_SHAPE_CUSTOM,
    SLV_SHAPE_HEIGHT_FIELD => SLV_SHAPE_HEIGHT_FIELD,
}

/// A shape with smooth edges of its own. Only the fields of its kind are looked at.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_shape {
    size: usize,
    kind: Raw<slv_shape_kind>,
    /// For SLV_SHAPE_ROUNDED_RECTANGLE: half its width and height, and the radius of its corners.
    half_size: [f32; 2],
    radius: f32,
    /// For SLV_SHAPE_CURVES: each vertex's slv_curve_vertex.curve. It takes the place of the first extra stream.
    curves: slv_stream,
    /// For SLV_SHAPE_CUSTOM. It is passed the draw's `user`.
    shader: slv_shape_shader,
    /// For SLV_SHAPE_HEIGHT_FIELD: SLV_FORMAT_GREY32_FLOAT or SLV_FORMAT_GREY8, at least 2x2. The first pixel is at
    /// x = z = 0, and the last at 1. `tables` are from slv_build_height_tables().
    heights: slv_const_image,
    tables: *const c_void,
    tables_bytes: usize,
}
sized!(slv_shape, tables_bytes, c"slv_shape");

/// A vertex of a mesh that is drawn with SLV_SHAPE_CURVES.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_curve_vertex {
    position: [f32; 3],
    /// k, l, m and the kind, which a triangle's corners share. It covers where k^2 - l (kind 1) or k^3 - l * m (kind 2)
    /// is not positive, or the rest if the kind is negated. Kind 0 covers the whole triangle.
    curve: [f32; 4],
}

#[cfg(feature = "shapes")]
impl From<CurveVertex> for slv_curve_vertex {
    fn from(vertex: CurveVertex) -> Self {
        Self { position: vertex.position, curve: vertex.curve }
    }
}

/// A piece of a curve in the plane z = 0, from the first vertex to the third, bulging towards the second.
#[repr(C)]
pub struct slv_curve_triangle {
    /// They cover the convex region between the curve and its chord.
    convex: [slv_curve_vertex; 3],
    /// They cover the rest of the triangle. The two together leave no seam.
    concave: [slv_curve_vertex; 3],
}

impl slv_shape {
    /// `pointer` is null, or as for [`read`].
    pub(crate) unsafe fn translate<'w>(
        pointer: *const Self,
        vertex_count: usize,
        user: User,
        store: &mut Store<'w>,
    ) -> Checked<Shape<'w>> {
        if pointer.is_null() {
            return Ok(Shape::Whole);
        }
        SLV_ERROR_SHAPES_NOT_BUILT.unless(cfg!(feature = "shapes"), c"shape")?;
        // SAFETY: the same contract.
        let Self { kind, half_size, radius, curves, shader, heights, tables, tables_bytes, .. } =
            unsafe { read(pointer) }?;
        Ok(match kind.choose(c"kind")? {
            SLV_SHAPE_WHOLE => Shape::Whole,
            SLV_SHAPE_CURVES => Shape::Curves(curves.translate(VertexFormat::Float4, vertex_count, c"curves")?),
            SLV_SHAPE_CIRCLE => Shape::Circle,
            SLV_SHAPE_ROUNDED_RECTANGLE => Shape::RoundedRectangle { half_size, radius },
            SLV_SHAPE_CUSTOM => {
                Shape::Custom(shader::for_shapes(shader, user, store)?.ok_or(SLV_ERROR_NULL_POINTER.at(c"shader"))?)
            }
            SLV_SHAPE_HEIGHT_FIELD => {
                let heights = heights.read(c"heights")?;
                // SAFETY: `tables_bytes` is their length.
                Shape::HeightField(HeightField::new(heights, unsafe { bytes(tables, tables_bytes, c"tables") }?))
            }
        })
    }
}

/// The bytes of the tables for a height field of this many heights: about 13.3 each.
#[unsafe(no_mangle)]
pub extern "C" fn slv_height_tables_bytes(width: u32, height: u32) -> usize {
    HeightField::tables_bytes(width, height)
}

/// Builds a height field's tables. Every height must be finite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_height_tables(
    heights: *const slv_const_image,
    tables: *mut c_void,
    tables_bytes: usize,
) -> slv_status {
    #[cfg(not(feature = "shapes"))]
    return SLV_ERROR_SHAPES_NOT_BUILT;
    #[cfg(feature = "shapes")]
    slv_status::of(|| {
        // SAFETY: C passes an image, whose pixels last for this call.
        let heights = unsafe { optional(heights, c"heights") }?;
        let heights = heights.ok_or(SLV_ERROR_NULL_POINTER.at(c"heights"))?.read(c"heights")?;
        // SAFETY: C lends that many bytes to be written.
        let tables = unsafe { bytes_mut(tables, tables_bytes, c"tables") }?;
        Ok(HeightField::build_tables(heights, tables)?)
    })
}

/// Cuts a Bezier curve into triangles, in order. `points` is x and y of 3 control points for a quadratic, which is one
/// triangle, or of 4 for a cubic. Straight pieces have no area. `count`, which may be null, gets their number even if
/// `capacity` is too small.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_curve_triangles(
    points: *const f32,
    point_count: usize,
    triangles: *mut slv_curve_triangle,
    capacity: usize,
    count: *mut usize,
) -> slv_status {
    #[cfg(not(feature = "shapes"))]
    return SLV_ERROR_SHAPES_NOT_BUILT;
    #[cfg(feature = "shapes")]
    slv_status::of(|| {
        // SAFETY: `points` has an x and a y for each.
        let points = unsafe { items(points.cast::<[f32; 2]>(), point_count, c"points") }?;
        // SAFETY: C lends room for `capacity` triangles, which are all floats.
        let room = unsafe { items_mut(triangles, capacity, c"triangles") }?;
        let mut len = 0;
        let mut keep = |piece: CurveTriangle| {
            let corners = |corners: [CurveVertex; 3]| corners.map(slv_curve_vertex::from);
            if let Some(place) = room.get_mut(len) {
                *place = slv_curve_triangle { convex: corners(piece.convex), concave: corners(piece.concave) };
            }
            len += 1;
        };
        let is_finite = || points.as_flattened().iter().all(|value| value.is_finite());
        match *points {
            [a, b, c] if is_finite() => keep(CurveTriangle::quadratic([a, b, c])),
            [a, b, c, d] if is_finite() => CurveTriangle::cubic([a, b, c, d], &mut keep),
            _ => return Err(SLV_ERROR_INVALID_NUMBER.at(c"points")),
        }
        // SAFETY: it is null or a place for a size.
        unsafe { give(count, len) };
        SLV_ERROR_BUFFER_TOO_SMALL.unless(len <= capacity, c"triangles")
    })
}
