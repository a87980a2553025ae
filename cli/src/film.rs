//! The pictures that the command draws into, and those that go with them pixel by pixel.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use selvedge::scene::Picture;
use selvedge::{Draw, Format, Frame, Image, RefinedPixel, Renderer, Stats, Target};
use selvedge_scene::internal::{model, read_image, srgb};

/// 8-bit sRGB suits an opaque picture of which no more is wanted.
pub fn new_film([width, height]: [u32; 2], wants_floats: bool) -> Result<Picture> {
    Ok(if wants_floats { Picture::with_floats(width, height) } else { Picture::new(width, height) }?)
}

/// From sRGB with straight alpha.
pub fn fill(film: &mut Picture, rgba: &[u8]) {
    for (index, pixel) in rgba.as_chunks::<4>().0.iter().enumerate() {
        let alpha = f32::from(pixel[3]) / 255.0;
        let [red, green, blue] = [0, 1, 2].map(|c| srgb::byte_to_linear(pixel[c]) * alpha);
        film.set(index, [red, green, blue, alpha]);
    }
}

/// Draws in [`Format::Rgba8Srgb`] or dithered [`Format::Rgb565Le`], whatever the film's own format.
pub fn draw_as(
    format: Format,
    film: &mut Picture,
    renderer: &mut Renderer,
    frame: &Frame,
    draws: &[Draw],
) -> Result<Stats> {
    let [width, height] = film.size();
    let mut bytes = zeroed(pixel_count(film.size()) * format.bytes())?;
    let mut target = Target::new(Image::new_mut(&mut bytes, width, height, format));
    target.dither = true;
    let stats = renderer.render(frame, draws, target)?;
    for (index, pixel) in bytes.chunks_exact(format.bytes()).enumerate() {
        let pixel =
            <[u8; 4]>::try_from(pixel).unwrap_or_else(|_| from_rgb565(u16::from_le_bytes([pixel[0], pixel[1]])));
        let [red, green, blue] = [0, 1, 2].map(|c| srgb::byte_to_linear(pixel[c]));
        film.set(index, [red, green, blue, f32::from(pixel[3]) / 255.0]);
    }
    Ok(stats)
}

pub fn from_rgb565(word: u16) -> [u8; 4] {
    let byte = |shift: u32, most: u16| (((word >> shift & most) * 255 + most / 2) / most) as u8;
    [byte(11, 31), byte(5, 63), byte(0, 31), 255]
}

pub fn scatter(film: &mut Picture, pixels: &[RefinedPixel]) {
    for pixel in pixels {
        film.set(usize::from(pixel.y) * film.size()[0] as usize + usize::from(pixel.x), pixel.color);
    }
}

pub fn pixel_count([width, height]: [u32; 2]) -> usize {
    width as usize * height as usize
}

/// An error, not an abort, where the memory is not to be had.
pub fn zeroed<T: Clone + Default>(len: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(len)
        .map_err(|_| anyhow!("not enough memory for the picture: {} MB", len * size_of::<T>() / 1_000_000))?;
    items.resize(len, T::default());
    Ok(items)
}

/// Reads an image that goes with the picture pixel by pixel.
pub fn read_matching(path: &Path, [width, height]: [u32; 2]) -> Result<model::Image> {
    let image = read_image(path)?;
    let sizes = format!("{}x{}, but the picture's size is {width}x{height}", image.width, image.height);
    ensure!([image.width, image.height] == [width, height], "{} is {sizes}", path.display());
    Ok(image)
}
