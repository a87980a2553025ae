use selvedge::{Blend, Draw, Filter, Format, Image, Mesh, Method, Stream, Texture};

use crate::{Color, assert_close, exact, flat_frame, rendered, stored};

/// Its levels are 12x4, 6x2, 3x1 and 1x1.
const SIZE: [u32; 2] = [12, 4];

/// sRGB, with straight alpha.
fn texel(x: u32, y: u32) -> [u8; 4] {
    [20 * x, 250 - 70 * y, (x + y) % 2 * 255, 255 - 40 * (x % 3) - 20 * y].map(|channel| channel as u8)
}

fn premultiplied(texel: [u8; 4]) -> Color {
    let [red, green, blue, alpha] = texel.map(|channel| f32::from(channel) / 255.0);
    let linear = |srgb: f32| if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) };
    [linear(red) * alpha, linear(green) * alpha, linear(blue) * alpha, alpha]
}

#[test]
fn each_mip_level_shows_the_mean_of_the_texels_under_it() {
    let chain = stored("mips");
    let mut texture = Texture::with_mips(Image::new(&chain, SIZE[0], SIZE[1], Format::Rgba8Srgb));
    texture.mip = Filter::Nearest;
    let uvs = [[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]];
    for size in [SIZE, [6, 2], [3, 1], [1, 1]] {
        let [width, height] = size.map(|side| side as f32);
        let corners = uvs.map(|[u, v]| [u * width, v * height, 0.5]);
        let mut draw = Draw::new(Mesh::new(&corners));
        draw.mesh.uvs = Some(Stream::floats(&uvs));
        draw.texture = Some(&texture);
        draw.blend = Blend::Alpha;
        let wanted = exact(size, |[x, y]| premultiplied(texel((12.0 * x / width) as u32, (4.0 * y / height) as u32)));
        assert_close(&rendered(&flat_frame(Method::None, size), size, &[draw]), &wanted, 0.02, &format!("{size:?}"));
    }
}
