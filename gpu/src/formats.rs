//! Between the CPU's pixel formats and the GPU's.

use selvedge_core::{Format, MAX_SIDE};
use wgpu::{TextureFormat, TextureUsages};

use crate::Error;

/// A texture, and the format that its texels are taken to have.
#[derive(Clone, Copy)]
pub(crate) struct Viewed<'a> {
    pub texture: &'a wgpu::Texture,
    pub format: TextureFormat,
}

impl Viewed<'_> {
    pub fn size(self) -> [u32; 2] {
        [self.texture.width(), self.texture.height()]
    }
}

const SAME_BYTES: [(Format, TextureFormat); 9] = [
    (Format::Rgba8Srgb, TextureFormat::Rgba8UnormSrgb),
    (Format::Bgra8Srgb, TextureFormat::Bgra8UnormSrgb),
    (Format::Rgba8, TextureFormat::Rgba8Unorm),
    (Format::Bgra8, TextureFormat::Bgra8Unorm),
    (Format::Rgba16Float, TextureFormat::Rgba16Float),
    (Format::Rgba32Float, TextureFormat::Rgba32Float),
    (Format::Grey8, TextureFormat::R8Unorm),
    (Format::Grey32Float, TextureFormat::R32Float),
    (Format::Grey32Float, TextureFormat::Depth32Float),
];

pub(crate) fn on_cpu(format: TextureFormat) -> Option<Format> {
    SAME_BYTES.iter().find(|pair| pair.1 == format).map(|pair| pair.0)
}

pub(crate) fn on_gpu(format: Format) -> Option<TextureFormat> {
    SAME_BYTES.iter().find(|pair| pair.0 == format).map(|pair| pair.1)
}

/// Checks that a texture can be drawn to. Returns a format of the same range.
pub(crate) fn of_target(Viewed { texture, format }: Viewed) -> Result<Format, Error> {
    check(texture, TextureUsages::RENDER_ATTACHMENT)?;
    let own = texture.format();
    if format.remove_srgb_suffix() != own.remove_srgb_suffix() {
        return Err(Error::unsupported(format!("a view of format {format:?} on a texture of format {own:?}")));
    }
    let format = match format {
        TextureFormat::Rgb10a2Unorm => Some(Format::Rgba8),
        TextureFormat::Rg11b10Ufloat => Some(Format::Rgba16Float),
        format => on_cpu(format).filter(|_| format.components() == 4),
    };
    format.ok_or_else(|| Error::unsupported(format!("a target of format {own:?}")))
}

/// The brightest value that a fragment may bring to a target, as on the CPU.
pub(crate) fn ceiling(format: Format) -> f32 {
    match format {
        Format::Rgba16Float => 65504.0,
        Format::Rgba32Float => 1e30,
        _ => 1.0,
    }
}

pub(crate) fn check(texture: &wgpu::Texture, usage: TextureUsages) -> Result<(), Error> {
    if !texture.usage().contains(usage) {
        return Err(Error::Usage(usage));
    }
    if texture.sample_count() != 1 || texture.dimension() != wgpu::TextureDimension::D2 {
        return Err(Error::unsupported("a texture that is multisampled or not two-dimensional"));
    }
    let fits = texture.width().max(texture.height()) <= MAX_SIDE;
    if fits { Ok(()) } else { Err(selvedge_core::ErrorKind::ImageSize.into()) }
}
