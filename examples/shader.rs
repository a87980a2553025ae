//! Draws a textured floor with a material shader of its own into shader.tga.

use selvedge::{Background, Draw, Format, Fragments, Frame, Image, Mesh, MipChain, Renderer, Stream, Target, Topology};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let checks = (0..64 * 64).map(|texel| if (texel / 32 + texel / 64 / 32) % 2 == 0 { 240 } else { 90 });
    let mips = MipChain::new(checks.collect(), 64, 64, Format::Grey8Srgb)?;
    let texture = mips.texture();

    let mut mesh = Mesh::new(&[[-4.0, -1.0, -1.5], [4.0, -1.0, -1.5], [-4.0, -1.0, -30.0], [4.0, -1.0, -30.0]]);
    mesh.uvs = Some(Stream::floats(&[[0.0, 0.0], [8.0, 0.0], [0.0, 28.0], [8.0, 28.0]]));
    mesh.topology = Topology::TriangleStrip;

    // A shader gets a batch of fragments, with a row of floats for each component.
    let redden_with_distance = |batch: &mut Fragments| {
        for channel in &mut batch.color[1..3] {
            channel.iter_mut().zip(batch.position[2]).for_each(|(value, z)| *value *= 1.0 + z / 30.0);
        }
    };
    let mut draw = Draw::new(mesh);
    draw.texture = Some(&texture);
    draw.material_shader = Some(&redden_with_distance);

    let mut frame = Frame::default();
    // Looks down -z, with the near plane at 1 and the far one at infinity.
    frame.view_projection = [1.5, 0.0, 0.0, 0.0, 0.0, 1.5, 0.0, 0.0, 0.0, -0.5, -1.0, -1.0, 0.0, 0.0, -1.0, 0.0];
    frame.background = Background::Color([0.1, 0.2, 0.4, 1.0]);

    let mut pixels = vec![0; 256 * 256 * 4];
    let target = Target::new(Image::new_mut(&mut pixels, 256, 256, Format::Bgra8Srgb));
    let stats = Renderer::new().render(&frame, &[draw], target)?;
    println!("{} of {} pixels needed more than one sample", stats.refined_pixels, 256 * 256);

    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 32, 0x28]; // 256 by 256, from the top
    Ok(std::fs::write("shader.tga", [&header, &pixels[..]].concat())?)
}
