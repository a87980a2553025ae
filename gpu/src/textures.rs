//! Makes textures, and keeps them while they fit.

use selvedge_core::ErrorKind;
use wgpu::{TextureFormat, TextureUsages};

use crate::{Error, Gpu};

/// All that tells one two-dimensional texture from another, but its texels.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub size: [u32; 2],
    pub format: TextureFormat,
    /// Of its view, if that has another.
    pub view_format: Option<TextureFormat>,
    pub usage: TextureUsages,
    pub levels: u32,
    pub samples: u32,
}

impl Shape {
    pub fn flat(size: [u32; 2], format: TextureFormat, usage: TextureUsages) -> Self {
        Self { size, format, view_format: None, usage, levels: 1, samples: 1 }
    }

    pub fn of(texture: &wgpu::Texture) -> Self {
        let flat = Self::flat([texture.width(), texture.height()], texture.format(), texture.usage());
        Self { levels: texture.mip_level_count(), samples: texture.sample_count(), ..flat }
    }
}

/// A view of a texture that is kept from frame to frame.
pub(crate) type Attachment = Option<(Shape, wgpu::TextureView)>;

impl Gpu {
    /// A texture that can be drawn to, refined, sampled and copied.
    pub fn create_target(&self, size: [u32; 2], format: TextureFormat) -> Result<wgpu::Texture, Error> {
        let copies = TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | copies;
        self.checked(|| self.texture(Shape::flat(size, format, usage)))
    }

    pub(crate) fn texture(&self, shape: Shape) -> Result<wgpu::Texture, Error> {
        let Shape { size: [width, height], format, view_format, usage, levels, samples } = shape;
        if width == 0 || height == 0 {
            return Err(ErrorKind::ImageSize.into());
        }
        let limit = self.device().limits().max_texture_dimension_2d;
        Error::unless_within("a picture's side in pixels", width.max(height).into(), limit.into())?;
        Ok(self.maker().create_texture(&wgpu::TextureDescriptor {
            label: Some("selvedge"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: levels,
            sample_count: samples,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage,
            view_formats: view_format.as_slice(),
            texture_binding_view_dimension: None,
        }))
    }

    /// A view of a texture of this shape: the one in `kept`, if it fits.
    pub(crate) fn attachment(&self, kept: &mut Attachment, shape: Shape) -> Result<wgpu::TextureView, Error> {
        let fitting = kept.take().filter(|(kept_shape, _)| *kept_shape == shape);
        let view = fitting.map_or_else(|| self.viewed_texture(shape), |(_, view)| Ok(view))?;
        Ok(kept.insert((shape, view)).1.clone())
    }

    /// A view of all of a new texture.
    pub(crate) fn viewed_texture(&self, shape: Shape) -> Result<wgpu::TextureView, Error> {
        let texture = self.texture(shape)?;
        self.maker();
        Ok(texture.create_view(&wgpu::TextureViewDescriptor { format: shape.view_format, ..Default::default() }))
    }
}
