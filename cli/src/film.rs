//! The pixels that the command draws into.

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use selvedge::{Format, Image, RefinedPixel};

use crate::picture::{self, Pixels};
use crate::scene::{self, srgb};

/// 8-bit sRGB where the picture is opaque and no more is wanted. Otherwise linear floats, which lose nothing when
/// alpha is divided out.
#[derive(Clone)]
pub struct Film {
    pub size: [u32; 2],
    pub format: Format,
    words: Vec<f32>,
}

impl Film {
    pub fn new(size: [u32; 2], wants_floats: bool) -> Result<Self> {
        let format = if wants_floats { Format::Rgba32Float } else { Format::Rgba8Srgb };
        Ok(Self { size, format, words: zeroed(pixel_count(size) * format.bytes() / 4)? })
    }

    pub fn bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.words)
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.words)
    }

    pub fn image(&self) -> Image<&[u8]> {
        Image::new(self.bytes(), self.size[0], self.size[1], self.format)
    }

    pub fn image_mut(&mut self) -> Image<&mut [u8]> {
        let ([width, height], format) = (self.size, self.format);
        Image::new_mut(self.bytes_mut(), width, height, format)
    }

    /// From sRGB with straight alpha.
    pub fn fill(&mut self, rgba: &[u8]) {
        for (index, pixel) in rgba.as_chunks::<4>().0.iter().enumerate() {
            let alpha = f32::from(pixel[3]) / 255.0;
            let [red, green, blue] = [0, 1, 2].map(|c| srgb::byte_to_linear(pixel[c]) * alpha);
            self.set(index, [red, green, blue, alpha]);
        }
    }

    pub fn scatter(&mut self, pixels: &[RefinedPixel]) {
        for pixel in pixels {
            self.set(usize::from(pixel.y) * self.size[0] as usize + usize::from(pixel.x), pixel.color);
        }
    }

    /// Linear and premultiplied.
    pub fn get(&self, index: usize) -> [f32; 4] {
        if self.format == Format::Rgba32Float {
            return self.words.as_chunks().0[index];
        }
        let [red, green, blue, alpha] = self.bytes().as_chunks().0[index];
        let [red, green, blue] = [red, green, blue].map(srgb::byte_to_linear);
        [red, green, blue, f32::from(alpha) / 255.0]
    }

    pub fn set(&mut self, index: usize, color: [f32; 4]) {
        if self.format == Format::Rgba32Float {
            self.words.as_chunks_mut().0[index] = color;
        } else {
            let [red, green, blue] = [0, 1, 2].map(|c| srgb::linear_to_byte(color[c]));
            self.bytes_mut().as_chunks_mut().0[index] = [red, green, blue, (color[3] * 255.0).round() as u8];
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let is_float = self.format == Format::Rgba32Float;
        let pixels =
            if is_float { Pixels::PremultipliedLinear(&self.words) } else { Pixels::StraightSrgb(self.bytes()) };
        picture::write(path, self.size[0], self.size[1], pixels)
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
pub fn read_matching(path: &Path, [width, height]: [u32; 2]) -> Result<scene::Image> {
    let image = picture::read(path)?;
    let sizes = format!("{}x{}, but the picture's size is {width}x{height}", image.width, image.height);
    ensure!([image.width, image.height] == [width, height], "{} is {sizes}", path.display());
    Ok(image)
}
