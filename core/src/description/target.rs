//! Where a frame's pixels go.

use bytemuck::{Pod, Zeroable};

use super::error::{Error, ErrorKind};
use super::image::{Format, Image, validate_size};
use super::rect::Area;

/// Takes a finished band: the number of its top row, and its pixels.
pub type BandSink<'a> = &'a mut dyn FnMut(u32, Image<&[u8]>);

/// One entry of the list that [`Target::refine_to_list`] fills.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct RefinedPixel {
    /// The column.
    pub x: u16,
    /// The row, from the top.
    pub y: u16,
    /// Linear and premultiplied.
    pub color: [f32; 4],
}

/// Where a frame's pixels go. Colour with alpha is premultiplied.
pub struct Target<'a> {
    pub(crate) size: [u32; 2],
    pub(crate) color: Destination<'a>,
    /// A method's state for each pixel, as rows of bytes.
    pub(crate) buffer: Option<Image<&'a mut [u8]>>,
    /// Whether RGB565 gets a 4x4 ordered dither.
    pub dither: bool,
    /// [`Format::Grey32Float`]: from 0 to 1 as a depth buffer holds it, at each pixel's centre or first sample.
    pub depth: Option<Image<&'a mut [u8]>>,
    /// [`Format::Grey8`]: 255 where the adaptive method refined a pixel, 128 where it found one important and then
    /// culled it, and 0 elsewhere.
    pub importance: Option<Image<&'a mut [u8]>>,
    /// [`Format::Grey8`]: the fragments that were shaded in each pixel, up to 255.
    pub fragment_counts: Option<Image<&'a mut [u8]>>,
    /// [`Format::Grey8`]: the stencil that the frame leaves, at each pixel's centre or first sample. Draws can use a
    /// stencil without it.
    pub stencil: Option<Image<&'a mut [u8]>>,
    /// [`Format::Ids`]: what last changed the colour at each pixel's centre, or would without blending.
    pub ids: Option<Image<&'a mut [u8]>>,
    /// For [`Target::bands`]: memory for another band like the first. Bands then take the two in turn, from the first,
    /// and each stays untouched until the sink has returned from the next. So DMA can send it meanwhile.
    pub second_band: Option<&'a mut [u8]>,
    /// For [`Target::bands`]: each band is delivered with only the scissor's columns, and with its rows packed.
    pub crop_bands: bool,
}

pub(crate) enum Destination<'a> {
    Nowhere,
    Image(Image<&'a mut [u8]>),
    Bands(Image<&'a mut [u8]>, BandSink<'a>),
    Refine(Image<&'a mut [u8]>),
    List { base: Option<Image<&'a [u8]>>, format: Format, list: &'a mut [RefinedPixel] },
}

impl<'a> Target<'a> {
    /// Draws into `image`.
    pub fn new(image: Image<&'a mut [u8]>) -> Self {
        Self::of(image.size(), Destination::Image(image))
    }

    /// Draws a picture as wide as `band` and `height` rows tall, with no frame buffer. `sink` gets the bands from top
    /// to bottom, on the calling thread, each in `band`'s memory and at most as tall. With a scissor, only its rows
    /// are delivered.
    pub fn bands(band: Image<&'a mut [u8]>, height: u32, sink: BandSink<'a>) -> Self {
        Self::of([band.width, height], Destination::Bands(band, sink))
    }

    /// Draws only [`depth`](Self::depth), as for a shadow map.
    pub fn depth_only(depth: Image<&'a mut [u8]>) -> Self {
        let size = depth.size();
        Self { depth: Some(depth), ..Self::of(size, Destination::Nowhere) }
    }

    /// Rewrites the important pixels of `base`, a one-sample image of the same draws, and touches no others.
    pub fn refine(base: Image<&'a mut [u8]>) -> Self {
        Self::of(base.size(), Destination::Refine(base))
    }

    /// Lists the refined pixels of an image of this size and format, in reading order, as the first
    /// [`Stats::refined_pixels`](crate::Stats::refined_pixels) of `list`. The image need not exist yet. If `list` is
    /// too short, the error tells the length that is needed.
    pub fn refine_to_list(width: u32, height: u32, format: Format, list: &'a mut [RefinedPixel]) -> Self {
        Self::of([width, height], Destination::List { base: None, format, list })
    }

    /// As [`Target::refine_to_list`], for a budget, colour edges or a kept background, which read `base`.
    pub fn refine_base_to_list(base: Image<&'a [u8]>, list: &'a mut [RefinedPixel]) -> Self {
        Self::of(base.size(), Destination::List { base: Some(base), format: base.format, list })
    }

    /// Width and height, in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    pub(crate) fn of(size: [u32; 2], color: Destination<'a>) -> Self {
        Self {
            size,
            color,
            buffer: None,
            dither: false,
            depth: None,
            importance: None,
            fragment_counts: None,
            stencil: None,
            ids: None,
            second_band: None,
            crop_bands: false,
        }
    }

    /// Takes it apart, because a target's lifetime cannot shrink to the buffer's.
    pub(crate) fn with_buffer<'b>(self, buffer: Image<&'b mut [u8]>) -> Target<'b>
    where
        'a: 'b,
    {
        let Self {
            size,
            color,
            dither,
            depth,
            importance,
            fragment_counts,
            stencil,
            ids,
            second_band,
            crop_bands,
            buffer: _,
        } = self;
        let color = match color {
            Destination::Nowhere => Destination::Nowhere,
            Destination::Image(image) => Destination::Image(image),
            Destination::Bands(band, sink) => Destination::Bands(band, sink),
            Destination::Refine(image) => Destination::Refine(image),
            Destination::List { base, format, list } => Destination::List { base, format, list },
        };
        Target {
            size,
            color,
            dither,
            depth,
            importance,
            fragment_counts,
            stencil,
            ids,
            second_band,
            crop_bands,
            buffer: Some(buffer),
        }
    }

    pub(crate) fn format(&self) -> Option<Format> {
        match &self.color {
            Destination::Nowhere => None,
            Destination::Image(image) | Destination::Bands(image, _) | Destination::Refine(image) => Some(image.format),
            Destination::List { format, .. } => Some(*format),
        }
    }

    /// The whole picture as it stands, if there is one.
    pub(crate) fn whole_image(&self) -> Option<Image<&[u8]>> {
        match &self.color {
            Destination::Image(image) | Destination::Refine(image) => Some(image.view()),
            Destination::List { base, .. } => *base,
            Destination::Nowhere | Destination::Bands(..) => None,
        }
    }

    pub(crate) fn has_color_alone(&self) -> bool {
        [&self.buffer, &self.depth, &self.importance, &self.fragment_counts, &self.stencil, &self.ids]
            .iter()
            .all(|plane| plane.is_none())
    }

    pub(crate) fn refines(&self) -> bool {
        matches!(self.color, Destination::Refine(_) | Destination::List { .. })
    }

    /// Whether it refines, and has no plane that needs every pixel drawn.
    pub(crate) fn only_refines(&self) -> bool {
        self.refines() && self.depth.is_none() && self.stencil.is_none() && self.ids.is_none()
    }

    /// Zeroes an area of the importance and the fragment counts, for a frame that may not reach every tile.
    pub(crate) fn clear_reports(&mut self, area: Area) {
        for image in [&mut self.importance, &mut self.fragment_counts].into_iter().flatten() {
            for y in area.top..area.bottom {
                let start = image.row_start(y as usize) + area.left as usize;
                image.bytes[start..][..area.width()].fill(0);
            }
        }
    }

    /// Hands the band that holds the finished `area` to the sink, if there is one, and turns to the other band.
    pub(crate) fn deliver_band(&mut self, area: Area) {
        let Destination::Bands(band, sink) = &mut self.color else { return };
        let rows = if self.crop_bands { packed(band, area) } else { band.top_rows(area.height()) };
        sink(area.top as u32, rows);
        if let Some(other) = &mut self.second_band {
            core::mem::swap(&mut band.bytes, other);
        }
    }

    #[cfg_attr(compact, inline(never))]
    pub(crate) fn validate(&self) -> Result<(), Error> {
        validate_size(self.size)?;
        match &self.color {
            Destination::Bands(band, _) => {
                band.validate()?;
                let second_len = self.second_band.as_ref().map_or(usize::MAX, |bytes| bytes.len());
                ErrorKind::ImageTooShort.unless_fits(second_len, band.extent())?;
            }
            _ => self.whole_image().map_or(Ok(()), |image| image.validate())?,
        }
        ErrorKind::ImageFormat.unless(self.format() != Some(Format::Ids))?;
        let planes = [
            (&self.depth, Format::Grey32Float),
            (&self.importance, Format::Grey8),
            (&self.fragment_counts, Format::Grey8),
            (&self.stencil, Format::Grey8),
            (&self.ids, Format::Ids),
        ];
        for (plane, format) in planes.into_iter().filter(|_| cfg!(tiles)) {
            plane.as_ref().map_or(Ok(()), |plane| plane.validate_as(self.size, format))?;
        }
        Ok(())
    }
}

/// Moves the columns of `area`, which starts at the band's top row, together at the start of the band's memory.
fn packed<'b>(band: &'b mut Image<&mut [u8]>, area: Area) -> Image<&'b [u8]> {
    let rows = area.height();
    let row_bytes = area.width() * band.format.bytes();
    let first = band.row_start(0).min(band.row_start(rows - 1)) + area.left as usize * band.format.bytes();
    for row in 0..rows {
        let start = first + row * band.stride.unsigned_abs();
        band.bytes.copy_within(start..start + row_bytes, row * row_bytes);
    }
    Image::new(&band.bytes[..rows * row_bytes], area.width() as u32, rows as u32, band.format)
        .with_stride(row_bytes as isize * band.stride.signum())
}
