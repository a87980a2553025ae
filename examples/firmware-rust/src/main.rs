//! Draws a baked model from flash to an `embedded-graphics` display, a band at a time. `cargo run --release` runs it
//! under QEMU.

#![no_std]
#![no_main]

#[rustfmt::skip]
#[path = "../model/gem.rs"]
mod gem;
mod screen;

use cortex_m_rt::entry;
use cortex_m_semihosting::{debug, hprintln};
use embedded_graphics_core::geometry::Point;
use selvedge_core::{DisplaySink, Format, Frame, Image, Method, Target, render};

use crate::screen::{HEIGHT, Screen, WIDTH};

const BAND_ROWS: u32 = 16;

#[entry]
fn main() -> ! {
    // cortex-m-rt turns these into `&'static mut`, so that they do not lie on the stack.
    static mut WORKSPACE: [u8; 40 * 1024] = [0; 40 * 1024];
    static mut BAND: [u8; (2 * WIDTH * BAND_ROWS) as usize] = [0; (2 * WIDTH * BAND_ROWS) as usize];

    let mut frame = Frame::default();
    gem::look(&mut frame);
    frame.method = Method::Scanline(8);
    frame.perspective_step = 16;
    frame.encoded_colors = true;

    let mut display = Screen::open();
    let mut sink = DisplaySink::new(&mut display, Point::zero());
    let mut send = |top, band: Image<&[u8]>| sink.send(top, band);
    let mut target = Target::bands(Image::new_mut(BAND, WIDTH, BAND_ROWS, Format::Rgb565Le), HEIGHT, &mut send);
    target.dither = true;
    let stats = render(&frame, &gem::draws(), target, WORKSPACE).expect("a valid frame");
    sink.finish().expect("a display that works");

    hprintln!("triangles {}", stats.triangles);
    stop(debug::EXIT_SUCCESS)
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    hprintln!("{}", info);
    stop(debug::EXIT_FAILURE)
}

fn stop(status: debug::ExitStatus) -> ! {
    loop {
        debug::exit(status);
    }
}
