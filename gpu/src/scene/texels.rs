//! Textures on the GPU, and their samplers.

use std::borrow::Cow;
use std::collections::HashMap;

use selvedge_core::{Filter, Format, Texture, Wrap};
use wgpu::{AddressMode, BindingResource, FilterMode, MipmapFilterMode, TextureFormat, TextureUsages};

use crate::device::Shape;
use crate::{Error, Gpu, bindings, formats};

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

type Sampling = ([FilterMode; 2], MipmapFilterMode, [AddressMode; 2]);

/// Devices have few samplers to give, so textures share them.
pub(super) type Samplers = HashMap<Sampling, wgpu::Sampler>;

pub(super) struct Texels {
    pub view: wgpu::TextureView,
    groups: HashMap<Sampling, wgpu::BindGroup>,
}

impl Texels {
    pub fn new(gpu: &Gpu, shape: Shape) -> Result<Self, Error> {
        Ok(Self { view: gpu.viewed_texture(shape)?, groups: HashMap::new() })
    }

    /// `texture` has this one's [`shape`]. Returns the bytes that were sent.
    pub fn write(&self, gpu: &Gpu, texture: &Texture) -> u64 {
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
                wgpu::TexelCopyTextureInfo { mip_level, ..self.view.texture().as_image_copy() },
                &packed,
                wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None },
                wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            );
            start += rows * row_bytes;
            sent += packed.len() as u64;
        }
        sent
    }

    /// Bind group 1, sampling as `texture` says.
    pub fn group(
        &mut self,
        gpu: &Gpu,
        texture: &Texture,
        layout: &wgpu::BindGroupLayout,
        samplers: &mut Samplers,
    ) -> Result<wgpu::BindGroup, Error> {
        let format = texture.image.format;
        let filters_floats = gpu.device().features().contains(wgpu::Features::FLOAT32_FILTERABLE);
        if format == Format::Grey32Float || format == Format::Rgba32Float && !filters_floats {
            return Err(refusal(format));
        }
        let sampling @ ([mag_filter, min_filter], mipmap_filter, [address_mode_u, address_mode_v]) = sampling(texture);
        let group = self.groups.entry(sampling).or_insert_with(|| {
            let sampler = samplers.entry(sampling).or_insert_with(|| {
                gpu.maker().create_sampler(&wgpu::SamplerDescriptor {
                    mag_filter,
                    min_filter,
                    mipmap_filter,
                    address_mode_u,
                    address_mode_v,
                    ..Default::default()
                })
            });
            bindings::group(gpu, layout, [BindingResource::TextureView(&self.view), BindingResource::Sampler(sampler)])
        });
        Ok(group.clone())
    }
}

fn sampling(texture: &Texture) -> Sampling {
    let filter = |filter| if filter == Filter::Nearest { FilterMode::Nearest } else { FilterMode::Linear };
    let mip = if texture.mip == Filter::Nearest { MipmapFilterMode::Nearest } else { MipmapFilterMode::Linear };
    let wrap = texture.wrap.map(|wrap| match wrap {
        Wrap::Clamp => AddressMode::ClampToEdge,
        Wrap::Mirror => AddressMode::MirrorRepeat,
        _ => AddressMode::Repeat,
    });
    ([filter(texture.magnify), filter(texture.minify)], mip, wrap)
}
