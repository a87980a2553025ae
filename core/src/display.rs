//! Sends bands to a display that has an `embedded-graphics` driver.

use core::fmt;

use embedded_graphics_core::draw_target::DrawTarget;
use embedded_graphics_core::geometry::{Point, Size};
use embedded_graphics_core::pixelcolor::raw::RawU16;
use embedded_graphics_core::pixelcolor::{Rgb565, Rgb888};
use embedded_graphics_core::primitives::Rectangle;

use crate::description::image::{Format, Image};

/// A `DrawTarget` as the sink of [`Target::bands`](crate::Target::bands), for bands in RGB565 or sRGB bytes. Each band
/// is one `fill_contiguous`.
#[derive(Debug)]
pub struct DisplaySink<'a, D: DrawTarget> {
    display: &'a mut D,
    origin: Point,
    outcome: Result<(), DisplayError<D::Error>>,
}

/// Why a [`DisplaySink`] stopped sending.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DisplayError<E> {
    /// A band was not a valid image in RGB565 or sRGB bytes.
    Band,
    /// The display's own error.
    Display(E),
}

impl<'a, D: DrawTarget<Color: From<Rgb565> + From<Rgb888>>> DisplaySink<'a, D> {
    /// `origin` is where the picture's top row has the first column of a band: with
    /// [`crop_bands`](crate::Target::crop_bands), add the scissor's x to it.
    pub fn new(display: &'a mut D, origin: Point) -> Self {
        Self { display, origin, outcome: Ok(()) }
    }

    /// Takes a band whose first row is row `top` of the picture. After an error it sends nothing more.
    pub fn send(&mut self, top: u32, band: Image<&[u8]>) {
        if self.outcome.is_ok() {
            self.outcome = self.fill(top, band);
        }
    }

    /// Tells the first error, if there was one.
    pub fn finish(self) -> Result<(), DisplayError<D::Error>> {
        self.outcome
    }

    fn fill(&mut self, top: u32, band: Image<&[u8]>) -> Result<(), DisplayError<D::Error>> {
        band.validate().map_err(|_| DisplayError::Band)?;
        let corner = Point::new(self.origin.x, self.origin.y.saturating_add_unsigned(top));
        let area = Rectangle::new(corner, Size::new(band.width, band.height));
        let rows = (0..band.height as usize).map(|y| band.row(y));
        let pairs = rows.clone().flat_map(|row| row.as_chunks().0.iter().copied());
        let fours = rows.clone().flat_map(|row| row.as_chunks::<4>().0);
        let rgb565 = |word: u16| D::Color::from(Rgb565::from(RawU16::new(word)));
        let rgb888 = |red: u8, green: u8, blue: u8| D::Color::from(Rgb888::new(red, green, blue));
        let display = &mut *self.display;
        let sent = match band.format {
            Format::Rgb565Le => display.fill_contiguous(&area, pairs.map(u16::from_le_bytes).map(rgb565)),
            Format::Rgb565Be => display.fill_contiguous(&area, pairs.map(u16::from_be_bytes).map(rgb565)),
            Format::Rgba8Srgb => {
                display.fill_contiguous(&area, fours.map(|&[red, green, blue, _]| rgb888(red, green, blue)))
            }
            Format::Bgra8Srgb => {
                display.fill_contiguous(&area, fours.map(|&[blue, green, red, _]| rgb888(red, green, blue)))
            }
            Format::Grey8Srgb => display.fill_contiguous(&area, rows.flatten().map(|&grey| rgb888(grey, grey, grey))),
            _ => return Err(DisplayError::Band),
        };
        sent.map_err(DisplayError::Display)
    }
}

impl<E: fmt::Debug> fmt::Display for DisplayError<E> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Band => out.write_str("a band is not a valid image in RGB565 or sRGB bytes"),
            Self::Display(error) => write!(out, "the display failed: {error:?}"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for DisplayError<E> {}
