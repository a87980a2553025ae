//! Reading a surface buffer's pixels.

#![cfg_attr(not(feature = "surfaces"), allow(unused, reason = "the function only refuses"))]

use crate::buffer::{Opened, slv_buffer};
use crate::pointers::Claims;
use crate::sized::{Output, read, sized};
use crate::status::{SLV_ERROR_NULL_POINTER, SLV_ERROR_UNKNOWN_VALUE, slv_status};

/// Fragments of one pixel that were merged.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct slv_surface {
    /// z/w at the pixel's centre, and its change for a pixel to the right and for a pixel down.
    depth: f32,
    depth_slopes: [f32; 2],
    /// A bit for each sample that it covers, and for those of them at which it is visible.
    coverage: u16,
    visible: u16,
    /// Linear.
    albedo: [f32; 3],
    /// In world space, of unit length, and turned round on back faces.
    normal: [f32; 3],
    /// False if its draws were unlit.
    is_lit: bool,
}

/// One pixel of a buffer of SLV_METHOD_SURFACES. Set `size`; the library writes the rest.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct slv_surfaces {
    size: usize,
    /// The first `count`, from the nearest at the pixel's centre.
    surfaces: [slv_surface; 4],
    count: u32,
    /// A bit for each sample whose surface had to be discarded. They do not show the background.
    discarded_samples: u32,
}
sized!(slv_surfaces, discarded_samples, c"slv_surfaces");

/// Reads one pixel of a buffer of SLV_METHOD_SURFACES. There are no surfaces outside the buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_buffer_surfaces(
    buffer: *const slv_buffer,
    x: u32,
    y: u32,
    pixel: *mut slv_surfaces,
) -> slv_status {
    slv_status::of(|| {
        SLV_ERROR_NULL_POINTER.unless(!pixel.is_null(), c"pixel")?;
        // SAFETY: C passes a place for the pixel.
        let output = unsafe { Output::new(pixel) }?;
        // SAFETY: C passes a buffer.
        let buffer = unsafe { read(buffer) }?;
        let mut pixel = slv_surfaces::default();
        match buffer.open(&mut Claims::default())? {
            #[cfg(feature = "surfaces")]
            Opened::Surfaces(buffer) => {
                for (to, from) in pixel.surfaces.iter_mut().zip(buffer.surfaces(x, y)) {
                    let selvedge_core::Surface {
                        depth, depth_slopes, coverage, visible, albedo, normal, is_lit, ..
                    } = from;
                    *to = slv_surface { depth, depth_slopes, coverage, visible, albedo, normal, is_lit };
                    pixel.count += 1;
                }
                pixel.discarded_samples = buffer.discarded_samples(x, y).into();
            }
            #[allow(unreachable_patterns, reason = "reached unless methods are left out")]
            _ => return Err(SLV_ERROR_UNKNOWN_VALUE.at(c"method")),
        }
        output.write(pixel);
        Ok(())
    })
}
