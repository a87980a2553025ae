//! From an outline to triangles: the one call that needs a heap.

#![cfg_attr(not(feature = "paths"), allow(unused, reason = "the function only refuses"))]

use crate::pointers::{Claims, give, items};
use crate::raw::{Raw, choice};
use crate::shape::slv_curve_vertex;
use crate::sized::{read, sized};
use crate::status::{Checked, SLV_ERROR_BUFFER_TOO_SMALL, SLV_ERROR_PATH_POINTS, slv_status};

/// One step of a path. The pen starts at the origin.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_path_verb {
    /// Takes one point, and starts another outline there. Each outline is closed with a straight line.
    SLV_PATH_MOVE,
    /// Takes one point.
    SLV_PATH_LINE,
    /// Takes a control point and the end.
    SLV_PATH_QUADRATIC,
    /// Takes two control points and the end.
    SLV_PATH_CUBIC,
}
use slv_path_verb::*;
choice! { slv_path_verb => slv_path_verb:
    SLV_PATH_MOVE => SLV_PATH_MOVE,
    SLV_PATH_LINE => SLV_PATH_LINE,
    SLV_PATH_QUADRATIC => SLV_PATH_QUADRATIC,
    SLV_PATH_CUBIC => SLV_PATH_CUBIC,
}

/// Which parts of a path are inside.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_fill_rule {
    /// As in fonts: a hole runs the other way round.
    SLV_FILL_NON_ZERO,
    /// Every outline that is crossed turns inside to outside.
    SLV_FILL_EVEN_ODD,
}
#[cfg(feature = "paths")]
choice! { slv_fill_rule => selvedge_rust::FillRule:
    SLV_FILL_NON_ZERO => selvedge_rust::FillRule::NonZero,
    SLV_FILL_EVEN_ODD => selvedge_rust::FillRule::EvenOdd,
}

/// Closed outlines of lines and Bezier curves. They may cross.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_path {
    size: usize,
    rule: Raw<slv_fill_rule>,
    verbs: *const Raw<slv_path_verb>,
    verb_count: usize,
    /// x and y of each point, in the order in which the verbs take them. Finite, and within 1e15 of zero.
    points: *const f32,
    point_count: usize,
}
sized!(slv_path, point_count, c"slv_path");

#[cfg(feature = "paths")]
impl slv_path {
    fn fill(&self) -> Checked<selvedge_rust::FilledPath> {
        // SAFETY: `verb_count` is their number.
        let verbs = unsafe { items(self.verbs, self.verb_count, c"verbs") }?;
        // SAFETY: `points` has an x and a y for each.
        let mut points = unsafe { items(self.points.cast::<[f32; 2]>(), self.point_count, c"points") }?.iter();
        let mut next = || points.next().copied().ok_or(SLV_ERROR_PATH_POINTS.at(c"points"));
        let mut path = selvedge_rust::Path::new();
        for verb in verbs {
            match verb.choose(c"verbs")? {
                SLV_PATH_MOVE => path.move_to(next()?),
                SLV_PATH_LINE => path.line_to(next()?),
                SLV_PATH_QUADRATIC => path.quadratic_to(next()?, next()?),
                SLV_PATH_CUBIC => path.cubic_to(next()?, next()?, next()?),
            };
        }
        SLV_ERROR_PATH_POINTS.unless(points.next().is_none(), c"points")?;
        Ok(path.fill(self.rule.choose(c"rule")?)?)
    }
}

/// Cuts a path into indexed triangles for SLV_SHAPE_CURVES, in the plane z = 0. Seen from +z with y up, they face the
/// viewer. Each count may be null, and is given even if a capacity is too small; the arrays are then left as they are.
/// So a first call without arrays tells their lengths. It uses the heap until it returns, and needs a library that was
/// built with the Cargo feature `paths`. Any build can draw the result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_fill_path(
    path: *const slv_path,
    vertices: *mut slv_curve_vertex,
    vertex_capacity: usize,
    vertex_count: *mut usize,
    indices: *mut u32,
    index_capacity: usize,
    index_count: *mut usize,
) -> slv_status {
    #[cfg(not(feature = "paths"))]
    return slv_status::SLV_ERROR_PATHS_NOT_BUILT;
    #[cfg(feature = "paths")]
    slv_status::of(|| {
        // SAFETY: C passes a path.
        let filled = unsafe { read(path) }?.fill()?;
        let mut claims = Claims::default();
        // SAFETY: C lends room for that many vertices, which are all floats.
        let vertices = unsafe { claims.items(vertices, vertex_capacity, c"vertices") }?;
        // SAFETY: C lends room for that many indices.
        let indices = unsafe { claims.items(indices, index_capacity, c"indices") }?;
        // SAFETY: each is null or a place for a size.
        unsafe {
            give(vertex_count, filled.vertices().len());
            give(index_count, filled.indices().len());
        }
        SLV_ERROR_BUFFER_TOO_SMALL.unless(filled.vertices().len() <= vertices.len(), c"vertices")?;
        SLV_ERROR_BUFFER_TOO_SMALL.unless(filled.indices().len() <= indices.len(), c"indices")?;
        for (place, &vertex) in vertices.iter_mut().zip(filled.vertices()) {
            *place = vertex.into();
        }
        indices[..filled.indices().len()].copy_from_slice(filled.indices());
        Ok(())
    })
}
