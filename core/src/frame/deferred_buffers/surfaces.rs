//! The compressed G-buffer of the surfaces method.

use super::Records;
use crate::description::draw::{Draw, Lighting};
use crate::description::error::{Error, ErrorKind};
use crate::description::options::{Frame, Method};
use crate::description::stats::Stats;
use crate::description::surface_options::SurfaceOptions;
use crate::description::target::Target;
use crate::methods::deferred::surfaces::SAMPLE_COUNTS;
use crate::methods::deferred::surfaces::bytes::PixelLayout;
use crate::methods::deferred::surfaces::surface::{LIT, UnpackedSurface};
use crate::simd::Scalar;
use crate::support::algebra::normalized;
use crate::support::float_state::with_default_float_state;

/// A G-buffer of a few surfaces a pixel, in the caller's bytes. It is fed draw by draw, and lit later.
///
/// The bytes are its whole state, and all zeros is empty. Its sample and surface counts replace those of the frames
/// that it is given; their camera, viewport and depth conventions must stay the same from one clear to the next.
/// A workspace must suit [`Method::Surfaces`] with those counts.
pub struct SurfaceBuffer<'a> {
    records: Records<'a>,
    layout: PixelLayout,
}

impl core::fmt::Debug for SurfaceBuffer<'_> {
    fn fmt(&self, out: &mut core::fmt::Formatter) -> core::fmt::Result {
        out.debug_struct("SurfaceBuffer").field("size", &self.records.size).finish_non_exhaustive()
    }
}

/// Fragments of one pixel that were merged.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// z/w at the pixel's centre. Without its draw's bias, if it is lit.
    pub depth: f32,
    /// Its change for a pixel to the right, and down.
    pub depth_slopes: [f32; 2],
    /// A bit for each sample that it covers.
    pub coverage: u16,
    /// Those of them at which it is visible.
    pub visible: u16,
    /// Linear.
    pub albedo: [f32; 3],
    /// In world space, of unit length, and turned round on back faces.
    pub normal: [f32; 3],
    /// False if its draws had [`Lighting::Unlit`].
    pub is_lit: bool,
}

impl<'a> SurfaceBuffer<'a> {
    /// For 4, 8 or 16 `samples` and 2, 3 or 4 surfaces `per_pixel`. With 8 and 3, a pixel takes 96 bytes.
    pub fn bytes_needed(size: [u32; 2], samples: u32, per_pixel: u32) -> Result<usize, Error> {
        Records::bytes_needed(size, layout(samples, per_pixel)?.bytes())
    }

    /// Takes `bytes` as they are, at any alignment.
    pub fn new(bytes: &'a mut [u8], size: [u32; 2], samples: u32, per_pixel: u32) -> Result<Self, Error> {
        let layout = layout(samples, per_pixel)?;
        Ok(Self { records: Records::new(bytes, size, layout.bytes())?, layout })
    }

    /// Zeroes each pixel's count word, and nothing else.
    pub fn clear(&mut self) {
        self.records.bytes.chunks_exact_mut(self.records.pixel_bytes).for_each(|pixel| pixel[..4].fill(0));
    }

    /// Adds draws that do not blend. Of their lighting it keeps only whether they have any. How draws are shared out
    /// among calls changes nothing, and neither does a call that fails.
    pub fn feed(&mut self, frame: &Frame, draws: &[Draw], workspace: &mut [u8]) -> Result<Stats, Error> {
        self.records.write(&self.adopt(frame), draws, workspace)
    }

    /// Lights each lit surface once with `lighting`, and draws the picture. The buffer is left as it was.
    ///
    /// `draws` join the picture as if they came last in one frame, each with its own lighting: this is the place for
    /// blended ones. `target` has the buffer's size, and colour.
    pub fn resolve(
        &mut self,
        frame: &Frame,
        lighting: Lighting,
        draws: &[Draw],
        target: Target,
        workspace: &mut [u8],
    ) -> Result<Stats, Error> {
        self.records.read(&Frame { buffer_lighting: lighting, ..self.adopt(frame) }, draws, target, workspace)
    }

    /// A pixel's surfaces, from the nearest at its centre. There are none outside the buffer.
    pub fn surfaces(&self, x: u32, y: u32) -> impl Iterator<Item = Surface> {
        let packed = self.pixel(x, y).into_iter().flat_map(|pixel| self.layout.surfaces(pixel));
        packed.map(|(_, packed)| {
            let UnpackedSurface { depth, slopes, albedo, normal, .. } = with_default_float_state(|| packed.unpack());
            let coverage = (packed.masks >> 16) as u16;
            let visible = packed.masks as u16;
            let is_lit = packed.key & LIT != 0;
            Surface {
                depth,
                depth_slopes: slopes,
                coverage,
                visible,
                albedo,
                normal: with_default_float_state(|| normalized(Scalar, normal)),
                is_lit,
            }
        })
    }

    /// A bit for each sample of a pixel whose surface had to be discarded. They do not show the background.
    pub fn discarded_samples(&self, x: u32, y: u32) -> u16 {
        self.pixel(x, y).map_or(0, |pixel| self.layout.discarded(pixel) as u16)
    }

    fn pixel(&self, x: u32, y: u32) -> Option<&[u8]> {
        let Records { bytes, size: [width, height], pixel_bytes } = &self.records;
        (x < *width && y < *height).then(|| &bytes[(y * width + x) as usize * pixel_bytes..][..*pixel_bytes])
    }

    fn adopt<'f>(&self, frame: &Frame<'f>) -> Frame<'f> {
        let surfaces = SurfaceOptions { per_pixel: self.layout.per_pixel as u32, ..frame.surfaces };
        Frame { method: Method::Surfaces(self.layout.samples as u32), surfaces, ..*frame }
    }
}

fn layout(samples: u32, per_pixel: u32) -> Result<PixelLayout, Error> {
    ErrorKind::SampleCount.unless(SAMPLE_COUNTS.contains(&samples))?;
    SurfaceOptions { per_pixel, ..SurfaceOptions::default() }.validate()?;
    Ok(PixelLayout { samples: samples as usize, per_pixel: per_pixel as usize })
}
