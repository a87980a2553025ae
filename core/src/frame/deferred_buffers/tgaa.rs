//! The G-buffer of TGAA.

use super::Records;
use crate::description::draw::Draw;
use crate::description::error::{Error, ErrorKind};
use crate::description::options::{Frame, Method};
use crate::description::stats::Stats;
use crate::description::target::Target;
use crate::methods::deferred::tgaa::SAMPLE_COUNTS;
use crate::methods::deferred::tgaa::bytes::pixel_bytes;

/// What TGAA's filter reads, in the caller's bytes: for the triangle at each pixel's centre, its colour, id, depth and
/// coverage of the sub-pixels around. Any renderer can fill it; docs/deferred.md gives the layout.
///
/// Its sample count replaces that of the frames that it is given. A workspace must suit [`Method::Tgaa`] with it.
pub struct TgaaBuffer<'a> {
    records: Records<'a>,
    samples: u32,
}

impl core::fmt::Debug for TgaaBuffer<'_> {
    fn fmt(&self, out: &mut core::fmt::Formatter) -> core::fmt::Result {
        out.debug_struct("TgaaBuffer")
            .field("size", &self.records.size)
            .field("samples", &self.samples)
            .finish_non_exhaustive()
    }
}

impl<'a> TgaaBuffer<'a> {
    /// A pixel takes 16 bytes with 4 `samples`, and 32 with 16.
    pub fn bytes_needed(size: [u32; 2], samples: u32) -> Result<usize, Error> {
        Records::bytes_needed(size, checked_pixel_bytes(samples)?)
    }

    /// Takes `bytes` as they are, at any alignment.
    pub fn new(bytes: &'a mut [u8], size: [u32; 2], samples: u32) -> Result<Self, Error> {
        Ok(Self { records: Records::new(bytes, size, checked_pixel_bytes(samples)?)?, samples })
    }

    /// Replaces the buffer's pixels with those of a whole frame of draws that do not blend.
    pub fn draw(&mut self, frame: &Frame, draws: &[Draw], workspace: &mut [u8]) -> Result<Stats, Error> {
        self.records.write(&Frame { method: Method::Tgaa(self.samples), ..*frame }, draws, workspace)
    }

    /// Draws the anti-aliased picture over the frame's background. `target` has the buffer's size, and colour. The
    /// buffer is left as it was.
    pub fn filter(&mut self, frame: &Frame, target: Target, workspace: &mut [u8]) -> Result<Stats, Error> {
        self.records.read(&Frame { method: Method::Tgaa(self.samples), ..*frame }, &[], target, workspace)
    }
}

fn checked_pixel_bytes(samples: u32) -> Result<usize, Error> {
    ErrorKind::SampleCount.unless(SAMPLE_COUNTS.contains(&samples)).map(|()| pixel_bytes(samples as usize))
}
