//! Sets a line of text from a TrueType or OpenType font on a tilted plane:
//!
//!     cargo run --release --features paths --example text -- FONT.ttf "Some text" text.png

use std::error::Error;
use std::fs::File;

use glam::{Mat4, Vec3, Vec4};
use selvedge::{Background, FillRule, Format, Frame, Image, Path, Renderer, Target};

const SIZE: [u32; 2] = [960, 360];

/// Adds glyphs to a path, side by side.
struct Typesetter {
    path: Path,
    advance: f32,
}

impl ttf_parser::OutlineBuilder for Typesetter {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to([self.advance + x, y]);
    }
    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to([self.advance + x, y]);
    }
    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quadratic_to([self.advance + x1, y1], [self.advance + x, y]);
    }
    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to([self.advance + x1, y1], [self.advance + x2, y2], [self.advance + x, y]);
    }
    fn close(&mut self) {}
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [font, text, output] = &arguments[..] else { return Err("expected FONT TEXT OUTPUT.png".into()) };
    let font = std::fs::read(font)?;
    let face = ttf_parser::Face::parse(&font, 0)?;
    let mut typesetter = Typesetter { path: Path::new(), advance: 0.0 };
    for glyph in text.chars().map(|letter| face.glyph_index(letter).unwrap_or_default()) {
        face.outline_glyph(glyph, &mut typesetter);
        typesetter.advance += f32::from(face.glyph_hor_advance(glyph).unwrap_or(0));
    }
    let filled = typesetter.path.fill(FillRule::NonZero)?;

    let em = f32::from(face.units_per_em());
    let centred = Mat4::from_translation(Vec3::new(-typesetter.advance / 2.0, -em / 3.0, 0.0));
    let fitted = Mat4::from_scale(Vec3::splat(2.6 / typesetter.advance.max(3.0 * em)));
    let tilted =
        Mat4::from_translation(Vec3::new(0.35, 0.0, -2.2)) * Mat4::from_rotation_y(0.7) * Mat4::from_rotation_x(-0.4);
    let mut draw = filled.draw();
    draw.transform = (tilted * fitted * centred).to_cols_array();
    draw.color = [0.02, 0.03, 0.08, 1.0];

    let mut frame = Frame::default();
    let zoom = 4.5;
    let near = 0.1;
    let wide = zoom * SIZE[1] as f32 / SIZE[0] as f32;
    frame.view_projection = Mat4::from_cols(Vec4::X * wide, Vec4::Y * zoom, -Vec4::W, Vec4::Z * near).to_cols_array();
    frame.reversed_z = true;
    frame.background = Background::Color([0.9, 0.87, 0.8, 1.0]);
    let mut pixels = vec![0; 4 * (SIZE[0] * SIZE[1]) as usize];
    Renderer::new().render(
        &frame,
        &[draw],
        Target::new(Image::new_mut(&mut pixels, SIZE[0], SIZE[1], Format::Rgba8Srgb)),
    )?;

    let mut encoder = png::Encoder::new(File::create(output)?, SIZE[0], SIZE[1]);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    Ok(encoder.write_header()?.write_image_data(&pixels)?)
}
