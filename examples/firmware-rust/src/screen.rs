//! Stands in for a display's driver: it writes the file screen.rgb565 on the debugger's machine, high byte first.

use cortex_m_semihosting::{nr, syscall};
use embedded_graphics_core::pixelcolor::Rgb565;
use embedded_graphics_core::prelude::*;
use embedded_graphics_core::primitives::Rectangle;

pub const WIDTH: u32 = 320;
pub const HEIGHT: u32 = 240;

pub struct Screen {
    file: usize,
}

#[derive(Debug)]
pub struct WriteFailed;

impl Screen {
    pub fn open() -> Self {
        let name = c"screen.rgb565";
        // SAFETY: the call reads only the name, whose length it is given.
        Self { file: unsafe { syscall!(OPEN, name.as_ptr(), nr::open::W_TRUNC_BINARY, name.count_bytes()) } }
    }

    fn write(&self, start: Point, pixels: &[[u8; 2]]) -> Result<(), WriteFailed> {
        let offset = 2 * (start.y * WIDTH as i32 + start.x);
        // SAFETY: the calls read only the pixels, whose length they are given.
        let failures = unsafe {
            syscall!(SEEK, self.file, offset) | syscall!(WRITE, self.file, pixels.as_ptr(), 2 * pixels.len())
        };
        if failures == 0 { Ok(()) } else { Err(WriteFailed) }
    }
}

impl OriginDimensions for Screen {
    fn size(&self) -> Size {
        Size::new(WIDTH, HEIGHT)
    }
}

impl DrawTarget for Screen {
    type Color = Rgb565;
    type Error = WriteFailed;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb565>>>(&mut self, pixels: I) -> Result<(), WriteFailed> {
        let mut visible = pixels.into_iter().filter(|pixel| self.bounding_box().contains(pixel.0));
        visible.try_for_each(|Pixel(point, color)| self.write(point, &[color.into_storage().to_be_bytes()]))
    }

    fn fill_contiguous<I: IntoIterator<Item = Rgb565>>(
        &mut self,
        area: &Rectangle,
        colors: I,
    ) -> Result<(), WriteFailed> {
        if area.intersection(&self.bounding_box()) != *area {
            return self.draw_iter(area.points().zip(colors).map(|(point, color)| Pixel(point, color)));
        }
        let mut colors = colors.into_iter();
        let row = &mut [[0; 2]; WIDTH as usize][..area.size.width as usize];
        area.rows().try_for_each(|y| {
            row.iter_mut().zip(&mut colors).for_each(|(bytes, color)| *bytes = color.into_storage().to_be_bytes());
            self.write(Point::new(area.top_left.x, y), row)
        })
    }
}
