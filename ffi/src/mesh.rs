//! What is built once from a mesh: its adjacency, its bounds and its patches.

use core::ffi::c_void;

use crate::draw::slv_draw;
use crate::pointers::{Claims, bytes_mut, give};
use crate::sized::read;
use crate::status::slv_status;

/// The bytes of a draw's adjacency, of the scratch memory for building that, and of its bounds. Each result may be
/// null. This and the next two read only the draw's positions, indices and topology.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_mesh_sizes(
    draw: *const slv_draw,
    adjacency_bytes: *mut usize,
    scratch_bytes: *mut usize,
    bounds_bytes: *mut usize,
) -> slv_status {
    slv_status::of(|| {
        // SAFETY: C passes a draw.
        let mesh = unsafe { read(draw) }?.outline()?;
        mesh.validate()?;
        // SAFETY: each is null or a place for a size.
        unsafe {
            give(adjacency_bytes, mesh.adjacency_bytes());
            give(scratch_bytes, mesh.adjacency_scratch_bytes());
            give(bounds_bytes, mesh.bounds_bytes());
        }
        Ok(())
    })
}

/// Finds the triangle across each edge. The result depends on the indices alone, so it holds while vertices move, and
/// is the same on every machine, so it can be built ahead and kept in flash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_adjacency(
    draw: *const slv_draw,
    adjacency: *mut c_void,
    adjacency_bytes: usize,
    scratch: *mut c_void,
    scratch_bytes: usize,
) -> slv_status {
    slv_status::of(|| {
        let mut claims = Claims::default();
        // SAFETY: C lends that many bytes to be written.
        let adjacency = unsafe { claims.bytes(adjacency, adjacency_bytes, c"adjacency") }?;
        // SAFETY: C passes a draw.
        let mesh = unsafe { read(draw) }?.outline()?;
        // SAFETY: C lends that many bytes to be written.
        let scratch = unsafe { claims.bytes(scratch, scratch_bytes, c"scratch") }?;
        Ok(mesh.build_adjacency(adjacency, scratch)?)
    })
}

/// Finds a box around every 64 triangles, as six floats, so that a frame or a band can skip those it does not show.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_bounds(
    draw: *const slv_draw,
    bounds: *mut c_void,
    bounds_bytes: usize,
) -> slv_status {
    slv_status::of(|| {
        // SAFETY: C passes a draw.
        let mesh = unsafe { read(draw) }?.outline()?;
        // SAFETY: C lends that many bytes to be written.
        let bounds = unsafe { bytes_mut(bounds, bounds_bytes, c"bounds") }?;
        Ok(mesh.build_bounds(bounds)?)
    })
}

/// The bytes of a draw's bounds with patches, and of the scratch memory for building them. Each result may be null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_patches_sizes(
    draw: *const slv_draw,
    bounds_bytes: *mut usize,
    scratch_bytes: *mut usize,
) -> slv_status {
    slv_status::of(|| {
        // SAFETY: C passes a draw.
        let mesh = unsafe { read(draw) }?.outline()?;
        mesh.validate()?;
        // SAFETY: each is null or a place for a size.
        unsafe {
            give(bounds_bytes, mesh.patches_bytes());
            give(scratch_bytes, mesh.patches_scratch_bytes());
        }
        Ok(())
    })
}

/// Builds a longer form of the bounds, which also sorts the triangles into patches of neighbours. With it, a frame that
/// has a `base_depth` skips the parts of the mesh that lie far from any silhouette. Give the draw its adjacency first,
/// or every edge counts as one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_patches(
    draw: *const slv_draw,
    bounds: *mut c_void,
    bounds_bytes: usize,
    scratch: *mut c_void,
    scratch_bytes: usize,
) -> slv_status {
    slv_status::of(|| {
        let mut claims = Claims::default();
        // SAFETY: C lends that many bytes to be written.
        let bounds = unsafe { claims.bytes(bounds, bounds_bytes, c"bounds") }?;
        // SAFETY: C passes a draw.
        let draw = unsafe { read(draw) }?;
        let mut mesh = draw.outline()?;
        mesh.adjacency = draw.adjacency()?;
        // SAFETY: C lends that many bytes to be written.
        let scratch = unsafe { claims.bytes(scratch, scratch_bytes, c"scratch") }?;
        Ok(mesh.build_patches(bounds, scratch)?)
    })
}
