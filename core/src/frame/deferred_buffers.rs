//! G-buffers that the caller owns.

#[cfg(feature = "surfaces")]
mod surfaces;
#[cfg(feature = "tgaa")]
mod tgaa;

#[cfg(feature = "surfaces")]
pub use surfaces::{Surface, SurfaceBuffer};
#[cfg(feature = "tgaa")]
pub use tgaa::TgaaBuffer;

use super::render::render;
use crate::description::blend::Blend;
use crate::description::draw::Draw;
use crate::description::error::{Error, ErrorKind};
use crate::description::image::{Format, Image, validate_size};
use crate::description::options::Frame;
use crate::description::stats::Stats;
use crate::description::target::{Destination, Target};

/// Pixels of one length, in rows packed tightly from the top.
struct Records<'a> {
    bytes: &'a mut [u8],
    size: [u32; 2],
    pixel_bytes: usize,
}

impl<'a> Records<'a> {
    /// Saturates where an address cannot count so far.
    fn bytes_needed(size: [u32; 2], pixel_bytes: usize) -> Result<usize, Error> {
        validate_size(size).map(|()| (size[0] as usize * size[1] as usize).saturating_mul(pixel_bytes))
    }

    fn new(bytes: &'a mut [u8], size: [u32; 2], pixel_bytes: usize) -> Result<Self, Error> {
        let len = Self::bytes_needed(size, pixel_bytes)?;
        ErrorKind::BufferTooSmall.unless_fits(bytes.len(), len)?;
        Ok(Self { bytes: &mut bytes[..len], size, pixel_bytes })
    }

    fn write(&mut self, frame: &Frame, draws: &[Draw], workspace: &mut [u8]) -> Result<Stats, Error> {
        if let Some(index) = draws.iter().position(|draw| draw.blend != Blend::Opaque) {
            return Err(Error::from(ErrorKind::BlendedDraw).in_draw(index));
        }
        self.render(frame, draws, Target::of(self.size, Destination::Nowhere), workspace)
    }

    fn read(&mut self, frame: &Frame, draws: &[Draw], target: Target, workspace: &mut [u8]) -> Result<Stats, Error> {
        ErrorKind::SizeMismatch.unless(target.size() == self.size)?;
        // A target without colour is how a method is told to write.
        ErrorKind::ImageFormat.unless(target.format().is_some())?;
        self.render(frame, draws, target, workspace)
    }

    fn render(&mut self, frame: &Frame, draws: &[Draw], target: Target, workspace: &mut [u8]) -> Result<Stats, Error> {
        let rows = Image::new_mut(self.bytes, self.size[0] * self.pixel_bytes as u32, self.size[1], Format::Grey8);
        render(frame, draws, target.with_buffer(rows), workspace)
    }
}
