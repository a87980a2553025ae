//! Draws a triangle into triangle.tga.

use selvedge::{Background, Draw, Format, Frame, Image, Mesh, Renderer, Stream, Target};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut mesh = Mesh::new(&[[-0.9, -0.8, 0.5], [0.9, -0.6, 0.5], [0.1, 0.9, 0.5]]);
    mesh.colors = Some(Stream::floats(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]));
    let mut frame = Frame::default();
    frame.background = Background::Color([0.0, 0.0, 0.0, 1.0]);

    let mut pixels = vec![0; 256 * 256 * 4];
    let target = Target::new(Image::new_mut(&mut pixels, 256, 256, Format::Bgra8Srgb));
    Renderer::new().render(&frame, &[Draw::new(mesh)], target)?;

    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 32, 0x28]; // 256 by 256, from the top
    Ok(std::fs::write("triangle.tga", [&header, &pixels[..]].concat())?)
}
