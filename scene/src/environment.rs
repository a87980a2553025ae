//! Light from all around: a panorama from a file, or the built-in studio.

use std::fmt;
use std::path::Path;
use std::sync::LazyLock;

use anyhow::{Result, ensure};
use glam::DVec3;
use selvedge_core::{Environment, Format, Image};

use crate::camera::Camera;
use crate::error::Error;
use crate::files::read_regular_file;
use crate::message::failure_at;
use crate::picture::radiance::{self, Radiance};

/// A panorama of the light from all around, prefiltered for [`Shot::with_environment`](crate::Shot::with_environment).
#[derive(Clone)]
pub struct Panorama(Vec<u8>);

impl Panorama {
    /// Reads an equirectangular Radiance HDR or EXR file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let read = read_regular_file(path).and_then(|bytes| Self::decode(&bytes));
        read.map_err(|error| Error::new(failure_at(path, error)))
    }

    /// The same from memory.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::decode(bytes).map_err(Error::new)
    }

    fn decode(bytes: &[u8]) -> Result<Self> {
        let Radiance { width, height, rgba } = radiance::decode(bytes)?;
        ensure!(width >= height, "at {width}x{height} it is no equirectangular panorama, which is wider than high");
        let image = Image::new(bytemuck::cast_slice(&rgba), width, height, Format::Rgba32Float);
        let mut prefiltered = vec![0; Environment::BYTES];
        Environment::build(image, &mut prefiltered, &mut vec![0; Environment::SCRATCH_BYTES])?;
        Ok(Self(prefiltered))
    }

    /// Fixed in the world, with its top towards `up`.
    #[doc(hidden)]
    pub fn standing(&self, up: DVec3) -> Environment<'_> {
        let up = up.normalize_or(DVec3::Y);
        let right = DVec3::X.reject_from_normalized(up).normalize_or(DVec3::NEG_Y);
        turned(&self.0, right, up)
    }
}

impl fmt::Debug for Panorama {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Panorama").finish_non_exhaustive()
    }
}

/// Prefiltered at the first call.
pub fn studio_bytes() -> &'static [u8] {
    static BYTES: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let mut bytes = vec![0; Environment::BYTES];
        Environment::build_studio(&mut bytes, &mut vec![0; Environment::SCRATCH_BYTES]).expect("both are large enough");
        bytes
    });
    &BYTES
}

/// It turns with the camera, so that a model is as well lit from behind.
pub(crate) fn studio(camera: &Camera) -> Environment<'static> {
    let bytes = studio_bytes();
    let [right, picture_up, _] = camera.axes();
    let up = camera.up.reject_from_normalized(right).normalize_or(picture_up);
    // A camera that has no direction sees nothing, which is no error.
    if right.is_finite() && up.is_finite() { turned(bytes, right, up) } else { Environment::new(bytes) }
}

fn turned(bytes: &[u8], right: DVec3, up: DVec3) -> Environment<'_> {
    let mut environment = Environment::new(bytes);
    environment.axes = [right, up, right.cross(up)].map(|axis| axis.as_vec3().to_array());
    environment
}
