//! Draws as a firmware would, with no heap and no frame buffer, and prints each band as text.

use selvedge::{Draw, Error, Format, Frame, Image, Mesh, Target, render};

const WIDTH: u32 = 64;

fn main() -> Result<(), Error> {
    // `WorkspaceSize` tells the minimum, which is far less in a build without vector kernels.
    let mut workspace = [0; 192 << 10];
    let mut band = [0; WIDTH as usize * 8];
    let mut show = |_top, rows: Image<&[u8]>| {
        for row in rows.bytes.chunks(WIDTH as usize) {
            row.iter().for_each(|&grey| print!("{}", [' ', '.', ':', '-', '=', '+', '*', '#'][usize::from(grey / 32)]));
            println!();
        }
    };
    let target = Target::bands(Image::new_mut(&mut band, WIDTH, 8, Format::Grey8), 24, &mut show);
    let draw = Draw::new(Mesh::new(&[[-0.9, -0.8, 0.5], [0.9, -0.6, 0.5], [0.1, 0.9, 0.5]]));
    render(&Frame::default(), &[draw], target, &mut workspace).map(drop)
}
