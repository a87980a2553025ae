//! A caller-owned buffer of aggregates.

use super::render::render;
use crate::description::draw::Draw;
use crate::description::error::{Error, ErrorKind};
use crate::description::image::{Format, Image, validate_size};
use crate::description::options::{Frame, Method};
use crate::description::stats::Stats;
use crate::description::target::{Destination, Target};
use crate::methods::analytic::aggregate::{PackedAggregate, validate_layers};

/// The aggregates of [`Method::AggregateLayers`] in the caller's memory, fed draw by draw and resolved later.
///
/// The bytes need no alignment and hold all the state, so the buffer can be dropped and made again between calls.
/// All zeros is empty. Pixels are in reading order, and each has its layers front to back, the empty ones last. A
/// layer is 32 bytes, in the CPU's byte order:
///
/// | Offset | Type | Holds |
/// |--:|---|---|
/// | 0 | `u32` | The mask of 32 samples. 0 if the layer is empty. |
/// | 4 | `u32` | Bits 0-21: the area, where 2^21 is the pixel. Bit 22: it covers no sample, and the mask has the nearest ones. Bit 23: it is seen from behind. Bits 24-31: half the slab's thickness, in 255ths of the depth range. |
/// | 8 | `f32` | The farthest depth: z/w, negated under reversed Z. |
/// | 12 | 4 × `bfloat16` | How much nearer the nearest depth is, and the plane at the pixel's centre; the plane's slope to the right, and down. |
/// | 20 | 3 × `u32` | Bits 8-31: bits 7-30 of the `f32` of red, green and blue, linear and premultiplied. Bits 0-7: alpha's low, middle and high byte, where 2^23 is opaque. |
pub struct AggregateBuffer<'a> {
    bytes: &'a mut [u8],
    size: [u32; 2],
    layers: u32,
}

impl core::fmt::Debug for AggregateBuffer<'_> {
    fn fmt(&self, out: &mut core::fmt::Formatter) -> core::fmt::Result {
        out.debug_struct("AggregateBuffer")
            .field("size", &self.size)
            .field("layers", &self.layers)
            .finish_non_exhaustive()
    }
}

impl<'a> AggregateBuffer<'a> {
    /// The bytes that a buffer of this size needs, with 1 to 8 layers: 32 for each layer of each pixel.
    pub fn bytes_needed(size: [u32; 2], layers: u32) -> Result<usize, Error> {
        validate_size(size)?;
        validate_layers(layers)?;
        Ok((size[0] as usize * size[1] as usize).saturating_mul(layers as usize * size_of::<PackedAggregate>()))
    }

    /// Keeps what `bytes` holds: [`clear`](Self::clear) it unless it is zeroed or was fed before.
    pub fn new(bytes: &'a mut [u8], size: [u32; 2], layers: u32) -> Result<Self, Error> {
        let needed = Self::bytes_needed(size, layers)?;
        ErrorKind::BufferTooSmall.unless_fits(bytes.len(), needed)?;
        Ok(Self { bytes: &mut bytes[..needed], size, layers })
    }

    /// Empties every pixel.
    pub fn clear(&mut self) {
        self.bytes.fill(0);
    }

    /// Streams `draws` in, after those that were fed before. After an error the buffer is unchanged.
    ///
    /// The frame's method is ignored, and the workspace is that of [`Method::AggregateLayers`]. A draw that blends
    /// with the background takes this frame's, which counts as transparent if it is
    /// [`Keep`](crate::Background::Keep).
    pub fn feed(&mut self, frame: &Frame, draws: &[Draw], workspace: &mut [u8]) -> Result<Stats, Error> {
        self.run(frame, draws, Target::of(self.size, Destination::Nowhere), workspace)
    }

    /// Draws what was fed over the frame's background, into a target of the buffer's size. The buffer is left as
    /// it was.
    ///
    /// `draws` join the picture as if they had been fed last. `target` has colour.
    pub fn resolve(
        &mut self,
        frame: &Frame,
        draws: &[Draw],
        target: Target,
        workspace: &mut [u8],
    ) -> Result<Stats, Error> {
        target.validate()?;
        ErrorKind::SizeMismatch.unless(target.size() == self.size)?;
        // A target without colour is how the method is told to write the buffer.
        ErrorKind::ImageFormat.unless(target.format().is_some())?;
        self.run(frame, draws, target, workspace)
    }

    fn run(&mut self, frame: &Frame, draws: &[Draw], target: Target, workspace: &mut [u8]) -> Result<Stats, Error> {
        let [width, height] = self.size;
        let rows = Image::new_mut(
            self.bytes,
            width * self.layers * size_of::<PackedAggregate>() as u32,
            height,
            Format::Grey8,
        );
        let frame = Frame { method: Method::AggregateLayers(self.layers), ..*frame };
        render(&frame, draws, target.with_buffer(rows), workspace)
    }
}
