//! Textures, their mip levels, and sampling them in a caller's shader.

use core::ffi::{CStr, c_void};
use core::mem::MaybeUninit;

use selvedge_core::{MAX_SIDE, Texture};

use crate::choices::{choose, slv_filter, slv_format, slv_wrap};
use crate::image::slv_const_image;
use crate::pointers::{bytes_mut, items, items_mut, read, sized};
use crate::status::{Checked, slv_status};
use crate::store::Store;

/// An image with straight alpha, its mip levels, and how to sample them. (0, 0) is its top left corner.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_texture {
    size: usize,
    /// The largest level. With several, its rows are packed and its bytes go on with each smaller level, whose sides
    /// are halved, rounded down and at least 1. Less than 2 GiB in all.
    image: slv_const_image,
    /// Up to slv_mip_levels(). 0: one.
    levels: u32,
    /// Where a texel is larger than a pixel, where it is smaller, and between levels.
    magnify: MaybeUninit<slv_filter>,
    minify: MaybeUninit<slv_filter>,
    mip: MaybeUninit<slv_filter>,
    wrap_u: MaybeUninit<slv_wrap>,
    wrap_v: MaybeUninit<slv_wrap>,
}
sized!(slv_texture, wrap_v, c"slv_texture");

impl slv_texture {
    unsafe fn translate<'a>(&self, field: &'static CStr) -> Checked<Texture<'a>> {
        let mut texture = Texture::new(self.image.read(field)?);
        texture.levels = self.levels.max(1);
        texture.magnify = choose(self.magnify, c"magnify")?;
        texture.minify = choose(self.minify, c"minify")?;
        texture.mip = choose(self.mip, c"mip")?;
        texture.wrap = [choose(self.wrap_u, c"wrap_u")?, choose(self.wrap_v, c"wrap_v")?];
        Ok(texture)
    }

    pub(crate) unsafe fn optional<'w>(
        pointer: *const Self,
        field: &'static CStr,
        store: &mut Store<'w>,
    ) -> Checked<Option<&'w Texture<'w>>> {
        if pointer.is_null() { Ok(None) } else { store.keep(read(pointer)?.translate(field)?).map(Some) }
    }
}

/// The number of levels down to a single texel.
#[unsafe(no_mangle)]
pub extern "C" fn slv_mip_levels(width: u32, height: u32) -> u32 {
    Texture::mip_levels(width, height)
}

/// The bytes of all those levels, the largest included. 0 for an unknown format, or a side of 0 or above 16384.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_mip_bytes(width: u32, height: u32, format: MaybeUninit<slv_format>) -> usize {
    let is_allowed = [width, height].iter().all(|side| (1..=MAX_SIDE).contains(side));
    choose(format, c"format").ok().filter(|_| is_allowed).map_or(0, |format| Texture::mip_bytes(width, height, format))
}

/// Fills the rest of slv_mip_bytes() from the packed image at the start of `pixels`, which is `bytes` long. It
/// averages in linear light, weighted by alpha.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_mips(
    pixels: *mut c_void,
    bytes: usize,
    width: u32,
    height: u32,
    format: MaybeUninit<slv_format>,
) -> slv_status {
    slv_status::of(|| {
        Ok(Texture::build_mips(bytes_mut(pixels, bytes, c"pixels")?, width, height, choose(format, c"format")?)?)
    })
}

/// Filters a texture at `count` points, for a shader. `uv`, `dx` and `dy` are two rows each, as in slv_fragments, and
/// `color` is four; every row has `count` floats. `dx` and `dy` may be null, for the largest level. `color` gets linear
/// values with straight alpha, and its rows overlap no others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_sample_texture(
    texture: *const slv_texture,
    count: usize,
    uv: *const *const f32,
    dx: *const *const f32,
    dy: *const *const f32,
    color: *const *mut f32,
) -> slv_status {
    static ZEROS: [f32; 64] = [0.0; 64];
    let pair = |rows: *const *const f32| {
        let rows = items(rows, 2, c"uv")?;
        Checked::Ok([items(rows[0], count, c"uv")?, items(rows[1], count, c"uv")?])
    };
    let derivatives = |rows: *const *const f32| (!rows.is_null()).then(|| pair(rows)).transpose();
    slv_status::of(|| {
        let texture = read(texture)?.translate(c"texture")?;
        let coordinates = [Some(pair(uv)?), derivatives(dx)?, derivatives(dy)?];
        let color = items(color, 4, c"color")?;
        let [red, green, blue, alpha] = [0, 1, 2, 3].map(|channel| items_mut(color[channel], count, c"color"));
        let mut color = [red?, green?, blue?, alpha?];
        for start in (0..count).step_by(ZEROS.len()) {
            let len = ZEROS.len().min(count - start);
            let part =
                coordinates.map(|rows| rows.map_or([&ZEROS[..len]; 2], |rows| rows.map(|row| &row[start..][..len])));
            texture.sample(part, color.each_mut().map(|row| &mut row[start..][..len]))?;
        }
        Ok(())
    })
}
