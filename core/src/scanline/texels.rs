//! Finds the texels of one mip level.

use crate::description::image::Format;
use crate::description::texture::{Filter, Texture, Wrap, level_bytes, level_size};

pub(super) struct MipLevel<'a> {
    pub texture: &'a Texture<'a>,
    pub size: [u32; 2],
    /// The offset of its top left texel.
    start: usize,
    stride: isize,
}

impl<'a> MipLevel<'a> {
    /// The smallest, if `number` is past it.
    #[inline(never)]
    pub fn new(texture: &'a Texture<'a>, number: u32) -> Self {
        let image = &texture.image;
        let number = number.min(texture.levels - 1);
        let mut level = Self { texture, size: image.size(), start: image.row_start(0), stride: image.stride };
        if number > 0 {
            level.size = level_size(image.size(), number);
            level.start = (0..number).map(|larger| level_bytes(image.size(), image.format, larger)).sum();
            level.stride = (level.size[0] as usize * image.format.bytes()) as isize;
        }
        level
    }

    /// A column or row, brought within the level.
    #[inline(never)]
    pub fn wrapped(&self, axis: usize, place: i32) -> u32 {
        let side = self.size[axis] as i32;
        let within = match self.texture.wrap[axis] {
            _ if (0..side).contains(&place) => place,
            Wrap::Clamp => place.max(0).min(side - 1),
            Wrap::Repeat => place.rem_euclid(side),
            Wrap::Mirror => {
                let place = place.rem_euclid(2 * side);
                place.min(2 * side - 1 - place)
            }
        };
        within as u32
    }

    /// The bytes that start with a texel's colour, which has the format [`color_format`].
    #[inline(never)]
    pub fn color_bytes(&self, x: u32, y: u32) -> &'a [u8] {
        let image = &self.texture.image;
        let row = self.start.wrapping_add_signed(self.stride * y as isize);
        let texel = &image.bytes[row + x as usize * image.format.bytes()..];
        let Some(palette) = &self.texture.palette else { return texel };
        &palette.bytes[usize::from(texel[0]).min(palette.width as usize - 1) * palette.format.bytes()..]
    }
}

pub(super) fn color_format(texture: &Texture) -> Format {
    texture.palette.as_ref().map_or(texture.image.format, |palette| palette.format)
}

/// Within a level, for a [`QueuedFragment::detail`](super::fragment::QueuedFragment::detail).
#[inline(always)]
pub(super) fn filter(texture: &Texture, detail: i32) -> Filter {
    if detail > 0 { texture.minify } else { texture.magnify }
}

#[inline(always)]
pub(super) fn nearest_level(detail: i32) -> u32 {
    (detail + 128).max(0) as u32 >> 8
}

/// Whether the level of detail decides anything.
#[inline(always)]
pub(super) fn needs_detail(texture: &Texture) -> bool {
    texture.levels > 1 || texture.minify != texture.magnify
}

/// Whether it has the fastest filters: RGB565 that repeats, with packed rows and sides that are powers of two.
pub(super) fn is_tileable(texture: &Texture) -> bool {
    let image = &texture.image;
    color_format(texture) == Format::Rgb565Le
        && matches!(texture.wrap, [Wrap::Repeat, Wrap::Repeat])
        && image.stride == image.row_bytes() as isize
        && image.width.is_power_of_two()
        && image.height.is_power_of_two()
}
