//! Textures on the GPU, and their samplers.

use std::borrow::Cow;
use std::collections::HashMap;

use selvedge_core::{Filter, Format, Texture, Wrap};
use wgpu::{AddressMode, FilterMode, MipmapFilterMode, TextureFormat, TextureUsages};

use crate::textures::Shape;
use crate::{Error, Gpu, formats};

/// Also checks the texture.
pub(super) fn shape(texture: &Texture) -> Result<Shape, Error> {
    texture.sample([[&[]; 2]; 3], [&mut [], &mut [], &mut [], &mut []])?;
    let image = &texture.image;
    let format = match image.format {
        Format::Grey8 => TextureFormat::Rgba8Unorm,
        Format::Grey8Srgb => TextureFormat::Rgba8UnormSrgb,
        other => formats::on_gpu(other).ok_or_else(|| refusal(other))?,
    };
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    Ok(Shape { levels: texture.levels, ..Shape::flat([image.width, image.height], format, usage) })
}

fn refusal(format: Format) -> Error {
    Error::unsupported(format!("a texture of format {format:?}"))
}

/// `on_gpu` has the [`shape`] of `texture`. Returns the bytes that were sent.
pub(super) fn write(gpu: &Gpu, texture: &Texture, on_gpu: &wgpu::Texture) -> u64 {
    let image = &texture.image;
    let mut start = 0;
    let mut sent = 0;
    for mip_level in 0..texture.levels {
        let [width, height] = [image.width, image.height].map(|side| (side >> mip_level).max(1));
        let row_bytes = width as usize * image.format.bytes();
        let rows = height as usize;
        let stride = if mip_level == 0 { image.stride } else { row_bytes as isize };
        let row = |y: usize| {
            let place = if stride < 0 { rows - 1 - y } else { y };
            &image.bytes[start + place * stride.unsigned_abs()..][..row_bytes]
        };
        let packed: Cow<[u8]> = match image.format.bytes() {
            1 => (0..rows).flat_map(row).flat_map(|&grey| [grey, grey, grey, 255]).collect(),
            _ if stride == row_bytes as isize => Cow::Borrowed(&image.bytes[start..][..rows * row_bytes]),
            _ => (0..rows).flat_map(row).copied().collect(),
        };
        let bytes_per_row = Some((packed.len() / rows) as u32);
        gpu.queue().write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..on_gpu.as_image_copy() },
            &packed,
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None },
            wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        );
        start += rows * row_bytes;
        sent += packed.len() as u64;
    }
    sent
}

/// Checks what [`shape`] does not: that a shader's lookups give what the CPU's do.
pub(super) fn check_sampling(gpu: &Gpu, texture: &Texture) -> Result<(), Error> {
    Error::refuse_any(&[
        (texture.palette.is_some(), "a texture with a palette"),
        (texture.is_cube, "a cube map"),
        (texture.swizzle != Texture::new(texture.image).swizzle, "a swizzle"),
    ])?;
    match texture.image.format {
        Format::Rgba32Float if gpu.device().features().contains(wgpu::Features::FLOAT32_FILTERABLE) => Ok(()),
        format @ (Format::Rgba32Float | Format::Grey32Float) => Err(refusal(format)),
        _ => Ok(()),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Sampling {
    magnify: FilterMode,
    minify: FilterMode,
    mip: MipmapFilterMode,
    wrap: [AddressMode; 2],
}

impl Sampling {
    pub const BILINEAR: Self = Self {
        magnify: FilterMode::Linear,
        minify: FilterMode::Linear,
        mip: MipmapFilterMode::Nearest,
        wrap: [AddressMode::ClampToEdge; 2],
    };

    pub fn of(texture: &Texture) -> Self {
        let filter = |filter| if filter == Filter::Nearest { FilterMode::Nearest } else { FilterMode::Linear };
        let mip = if texture.mip == Filter::Nearest { MipmapFilterMode::Nearest } else { MipmapFilterMode::Linear };
        let wrap = texture.wrap.map(|wrap| match wrap {
            Wrap::Clamp => AddressMode::ClampToEdge,
            Wrap::Mirror => AddressMode::MirrorRepeat,
            _ => AddressMode::Repeat,
        });
        Self { magnify: filter(texture.magnify), minify: filter(texture.minify), mip, wrap }
    }
}

/// Devices have few samplers to give, so textures share them.
#[derive(Default)]
pub(super) struct Samplers(HashMap<Sampling, wgpu::Sampler>);

impl Samplers {
    pub fn get(&mut self, gpu: &Gpu, sampling: Sampling) -> wgpu::Sampler {
        let create = || {
            gpu.maker().create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: sampling.magnify,
                min_filter: sampling.minify,
                mipmap_filter: sampling.mip,
                address_mode_u: sampling.wrap[0],
                address_mode_v: sampling.wrap[1],
                ..Default::default()
            })
        };
        self.0.entry(sampling).or_insert_with(create).clone()
    }
}
