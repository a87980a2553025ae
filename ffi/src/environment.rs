//! Light from all around, for materials.

use core::ffi::c_void;

use selvedge_core::Environment;

use crate::image::slv_const_image;
use crate::pointers::{Claims, bytes, optional};
use crate::sized::sized;
use crate::status::{Checked, slv_status};

/// Light from all around, prefiltered for every roughness. It lights materials, and is not drawn.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_environment {
    size: usize,
    /// From slv_build_environment(), at any alignment. They may be stored.
    data: *const c_void,
    bytes: usize,
    /// Multiplies its light. 0: 1. For none, pass FLT_MIN.
    intensity: f32,
    /// Its x, y and z axes in world space, of unit length. Its y is up. All zeros: the world's.
    axes: [[f32; 3]; 3],
}
sized!(slv_environment, axes, c"slv_environment");

impl slv_environment {
    pub(crate) fn translate<'a>(&self) -> Checked<Environment<'a>> {
        // SAFETY: `bytes` is its length.
        let mut environment = Environment::new(unsafe { bytes(self.data, self.bytes, c"environment") }?);
        if self.intensity != 0.0 {
            environment.intensity = self.intensity;
        }
        if self.axes != [[0.0; 3]; 3] {
            environment.axes = self.axes;
        }
        Ok(environment)
    }
}

/// The size of an environment's data. This and the next two functions come with the feature materials.
#[unsafe(no_mangle)]
pub extern "C" fn slv_environment_bytes() -> usize {
    Environment::BYTES
}

/// The size of the scratch memory for slv_build_environment().
#[unsafe(no_mangle)]
pub extern "C" fn slv_environment_scratch_bytes() -> usize {
    Environment::SCRATCH_BYTES
}

/// Writes an environment's data from an equirectangular panorama, usually of floats. Its top row is +y, its middle +x,
/// and +z lies a quarter turn to the right of that. NaN and negative values count as 0. A null `panorama` is a grey room
/// with a few soft lamps, in which a matte surface shows about its own colour.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_environment(
    panorama: *const slv_const_image,
    data: *mut c_void,
    bytes: usize,
    scratch: *mut c_void,
    scratch_bytes: usize,
) -> slv_status {
    slv_status::of(|| {
        let mut claims = Claims::default();
        // SAFETY: C lends that many bytes to be written.
        let data = unsafe { claims.bytes(data, bytes, c"data") }?;
        // SAFETY: likewise.
        let scratch = unsafe { claims.bytes(scratch, scratch_bytes, c"scratch") }?;
        // SAFETY: it is null or an image.
        Ok(match unsafe { optional(panorama, c"panorama") }? {
            Some(panorama) => Environment::build(panorama.read(c"panorama")?, data, scratch),
            None => Environment::build_studio(data, scratch),
        }?)
    })
}
