//! The pictures that the command draws into, and those that go with them pixel by pixel.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use selvedge::RefinedPixel;
use selvedge::scene::Picture;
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
