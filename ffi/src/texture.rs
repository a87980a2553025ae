//! Textures, their mip levels, and sampling them in a caller's shader.

use core::ffi::{CStr, c_void};

use selvedge_core::{Error, Filter, MAX_SIDE, MipUse, Swizzle, Texture, Wrap};

use crate::image::{slv_const_image, slv_format};
use crate::pointers::{bytes_mut, give, items, items_mut};
use crate::raw::{Raw, choice};
use crate::sized::{read, read_optional, sized};
use crate::status::{Checked, SLV_ERROR_UNKNOWN_VALUE, slv_status};
use crate::store::Store;

/// How neighbouring texels, or neighbouring mip levels, are combined.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_filter {
    SLV_FILTER_LINEAR,
    SLV_FILTER_NEAREST,
}
choice! { slv_filter => Filter:
    SLV_FILTER_LINEAR => Filter::Linear,
    SLV_FILTER_NEAREST => Filter::Nearest,
}

/// What lies outside 0 to 1 in a texture.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_wrap {
    SLV_WRAP_REPEAT,
    SLV_WRAP_CLAMP,
    SLV_WRAP_MIRROR,
}
choice! { slv_wrap => Wrap:
    SLV_WRAP_REPEAT => Wrap::Repeat,
    SLV_WRAP_CLAMP => Wrap::Clamp,
    SLV_WRAP_MIRROR => Wrap::Mirror,
}

/// What a channel of a sampled colour is taken from.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_swizzle {
    /// The same channel.
    SLV_SWIZZLE_DEFAULT,
    SLV_SWIZZLE_RED,
    SLV_SWIZZLE_GREEN,
    SLV_SWIZZLE_BLUE,
    SLV_SWIZZLE_ALPHA,
    SLV_SWIZZLE_ZERO,
    SLV_SWIZZLE_ONE,
}
choice! { slv_swizzle => Option<Swizzle>:
    SLV_SWIZZLE_DEFAULT => None,
    SLV_SWIZZLE_RED => Some(Swizzle::Red),
    SLV_SWIZZLE_GREEN => Some(Swizzle::Green),
    SLV_SWIZZLE_BLUE => Some(Swizzle::Blue),
    SLV_SWIZZLE_ALPHA => Some(Swizzle::Alpha),
    SLV_SWIZZLE_ZERO => Some(Swizzle::Zero),
    SLV_SWIZZLE_ONE => Some(Swizzle::One),
}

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
    magnify: Raw<slv_filter>,
    minify: Raw<slv_filter>,
    mip: Raw<slv_filter>,
    wrap_u: Raw<slv_wrap>,
    wrap_v: Raw<slv_wrap>,
    /// Optional: one row of up to 256 colours. The texels are then SLV_FORMAT_GREY8, and each is the number of a colour.
    /// A number past the last takes the last.
    palette: slv_const_image,
    /// For red, green, blue and alpha, after filtering.
    swizzle: [Raw<slv_swizzle>; 4],
    /// 6 for a cube map. `image` is then one square face with packed rows, and its bytes hold six, each with all its
    /// levels: +x, -x, +y, -y, +z and -z, turned as in OpenGL. Filtering stops at a face's edges. 0: one.
    faces: usize,
    /// The most lookups that are averaged along a pixel's footprint, up to 16: it keeps a texture sharp at grazing angles.
    /// 0: one, as is any number with SLV_FILTER_NEAREST as `minify`. Needs the feature materials.
    #[cfg(feature = "materials")]
    anisotropy: usize,
}
sized!(slv_texture, faces, c"slv_texture", anisotropy);

impl slv_texture {
    fn translate<'a>(&self, field: &'static CStr) -> Checked<Texture<'a>> {
        let mut texture = Texture::new(self.image.read(field)?);
        texture.levels = self.levels.max(1);
        texture.magnify = self.magnify.choose(c"magnify")?;
        texture.minify = self.minify.choose(c"minify")?;
        texture.mip = self.mip.choose(c"mip")?;
        texture.wrap = [self.wrap_u.choose(c"wrap_u")?, self.wrap_v.choose(c"wrap_v")?];
        for (swizzle, given) in texture.swizzle.iter_mut().zip(self.swizzle) {
            *swizzle = given.choose(c"swizzle")?.unwrap_or(*swizzle);
        }
        SLV_ERROR_UNKNOWN_VALUE.unless(matches!(self.faces, 0 | 1 | 6), c"faces")?;
        texture.is_cube = self.faces == 6;
        texture.palette = self.palette.optional(c"palette")?;
        #[cfg(feature = "materials")]
        {
            texture.anisotropy = self.anisotropy.try_into().unwrap_or(u32::MAX);
        }
        Ok(texture)
    }

    /// `pointer` is as for [`read_optional`].
    pub(crate) unsafe fn optional<'w>(
        pointer: *const Self,
        field: &'static CStr,
        store: &mut Store<'w>,
    ) -> Checked<Option<&'w Texture<'w>>> {
        // SAFETY: the same contract.
        let given = unsafe { read_optional(pointer) }?;
        given.map(|given| store.keep(given.translate(field)?)).transpose()
    }
}

/// The number of levels down to a single texel.
#[unsafe(no_mangle)]
pub extern "C" fn slv_mip_levels(width: u32, height: u32) -> u32 {
    Texture::mip_levels(width, height)
}

/// The bytes of all those levels, the largest included. 0 for an unknown format, or a side of 0 or above 16384.
#[unsafe(no_mangle)]
pub extern "C" fn slv_mip_bytes(width: u32, height: u32, format: Raw<slv_format>) -> usize {
    let is_allowed = [width, height].iter().all(|side| (1..=MAX_SIDE).contains(side));
    format.choose(c"format").ok().filter(|_| is_allowed).map_or(0, |format| Texture::mip_bytes(width, height, format))
}

/// Fills the rest of slv_mip_bytes() from the packed image at the start of `pixels`, which is `bytes` long. It
/// averages in linear light, weighted by alpha. slv_build_mips_for() does better, if you know what the texture is for.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_mips(
    pixels: *mut c_void,
    bytes: usize,
    width: u32,
    height: u32,
    format: Raw<slv_format>,
) -> slv_status {
    slv_status::of(|| {
        // SAFETY: C lends that many bytes to be written.
        let pixels = unsafe { bytes_mut(pixels, bytes, c"pixels") }?;
        Ok(Texture::build_mips(pixels, width, height, format.choose(c"format")?)?)
    })
}

/// What a texture's channels mean, which decides how its mip levels are averaged.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_mip_use {
    /// Alpha is opacity, and weighs the colours. Texels without any take the colour of those beside them, in the
    /// largest level too, so that filtering brings no dark fringe.
    SLV_MIP_USE_BLENDED,
    /// Alpha is ignored or means something else. Colours are averaged in linear light, whatever their alpha.
    SLV_MIP_USE_OPAQUE,
    /// As SLV_MIP_USE_BLENDED, for an alpha test. The alpha of smaller levels is scaled so that as much passes as in
    /// the largest.
    SLV_MIP_USE_CUT,
    /// Normals, roughness and the like. Each channel is averaged as it is stored: no sRGB curve, and signs are kept.
    SLV_MIP_USE_DATA,
}
choice! { slv_mip_use => MipUse:
    SLV_MIP_USE_BLENDED => MipUse::Blended,
    SLV_MIP_USE_OPAQUE => MipUse::Opaque,
    SLV_MIP_USE_CUT => MipUse::Cut(0.0),
    SLV_MIP_USE_DATA => MipUse::Data,
}

/// As slv_build_mips(), for one use. Only SLV_MIP_USE_CUT reads `threshold`, the least alpha of a texel that passes:
/// the draw's cutoff over its colour's alpha. `levels`, which may be null, gets the number for slv_texture.levels: all
/// of them, except that the last few of a cut texture may have too few texels to keep its coverage.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_mips_for(
    pixels: *mut c_void,
    bytes: usize,
    width: u32,
    height: u32,
    format: Raw<slv_format>,
    mip_use: Raw<slv_mip_use>,
    threshold: f32,
    levels: *mut u32,
) -> slv_status {
    slv_status::of(|| {
        let used = match mip_use.choose(c"mip_use")? {
            MipUse::Cut(_) => MipUse::Cut(threshold),
            other => other,
        };
        // SAFETY: C lends that many bytes to be written.
        let pixels = unsafe { bytes_mut(pixels, bytes, c"pixels") }?;
        let count = Texture::build_mips_for(pixels, width, height, format.choose(c"format")?, used)?;
        // SAFETY: it is null or a place for a count.
        unsafe { give(levels, count) };
        Ok(())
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
    // SAFETY: the same contract, with two rows each.
    slv_status::of(|| unsafe {
        sample::<2>(texture, count, [uv, dx, dy], color, |texture, uv, color| texture.sample(uv, color))
    })
}

/// As slv_sample_texture(), for a cube map. `direction`, `dx` and `dy` are three rows each: x, y and z, of any length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_sample_cube(
    texture: *const slv_texture,
    count: usize,
    direction: *const *const f32,
    dx: *const *const f32,
    dy: *const *const f32,
    color: *const *mut f32,
) -> slv_status {
    // SAFETY: the same contract, with three rows each.
    slv_status::of(|| unsafe {
        sample::<3>(texture, count, [direction, dx, dy], color, |texture, direction, color| {
            texture.sample_cube(direction, color)
        })
    })
}

/// `places` and its two derivatives are `N` rows of `count` floats each, as [`slv_sample_texture`] has them.
unsafe fn sample<const N: usize>(
    texture: *const slv_texture,
    count: usize,
    [places, dx, dy]: [*const *const f32; 3],
    color: *const *mut f32,
    filter: impl Fn(&Texture, [[&[f32]; N]; 3], [&mut [f32]; 4]) -> Result<(), Error>,
) -> Checked {
    static ZEROS: [f32; 64] = [0.0; 64];
    let components = |rows: *const *const f32| {
        let mut components = [&[][..]; N];
        // SAFETY: there are `N` rows.
        for (component, &row) in components.iter_mut().zip(unsafe { items(rows, N, c"uv") }?) {
            // SAFETY: each has `count` floats.
            *component = unsafe { items(row, count, c"uv") }?;
        }
        Checked::Ok(components)
    };
    let derivatives = |rows: *const *const f32| (!rows.is_null()).then(|| components(rows)).transpose();
    // SAFETY: C passes a texture.
    let texture = unsafe { read(texture) }?.translate(c"texture")?;
    let coordinates = [Some(components(places)?), derivatives(dx)?, derivatives(dy)?];
    // SAFETY: `color` is four rows.
    let color = unsafe { items(color, 4, c"color") }?;
    // SAFETY: each has room for `count` floats, and overlaps no other.
    let row = |channel: usize| unsafe { items_mut(color[channel], count, c"color") };
    let mut color = [row(0)?, row(1)?, row(2)?, row(3)?];
    if let (1.., [Some(places), Some(dx), Some(dy)]) = (count, coordinates) {
        return Ok(filter(&texture, [places, dx, dy], color)?);
    }
    for start in (0..count).step_by(ZEROS.len()) {
        let len = ZEROS.len().min(count - start);
        let part = coordinates.map(|rows| rows.map_or([&ZEROS[..len]; N], |rows| rows.map(|row| &row[start..][..len])));
        filter(&texture, part, color.each_mut().map(|row| &mut row[start..][..len]))?;
    }
    Ok(())
}
