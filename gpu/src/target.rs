//! The texture that a frame goes to, and the view that it is drawn through.

use selvedge_core::{ErrorKind, Image};
use wgpu::{TextureFormat, TextureUsages};

use crate::formats::{self, Viewed};
use crate::{Error, Gpu};

/// Where a frame's pixels go.
#[non_exhaustive]
pub struct Target<'a> {
    /// With one sample and [`RENDER_ATTACHMENT`](wgpu::TextureUsages::RENDER_ATTACHMENT); its first level and layer
    /// are used. A budget, colour edges and a kept background read it, and need `COPY_SRC` too.
    ///
    /// Its format is RGBA or BGRA of 8 bits, sRGB or not; RGBA of 16-bit or 32-bit floats; or, unless it is read,
    /// `Rgb10a2Unorm` or `Rg11b10Ufloat`.
    pub texture: &'a wgpu::Texture,
    /// The format of the view that it is drawn through, if that is not its own: one of its `view_formats`, such as
    /// `Bgra8UnormSrgb` for a window's `Bgra8Unorm`. wgpu cannot tell, and without it refined pixels are too dark.
    pub view_format: Option<TextureFormat>,
    /// The frame's depth buffer: `Depth32Float`, as large as `texture`, with `COPY_SRC`. A [`Renderer`](crate::Renderer)
    /// draws its depths there, without MSAA, and needs `RENDER_ATTACHMENT` too.
    ///
    /// Refinement takes it as its [`base_depth`](selvedge_core::Refinement::base_depth), and skips what is hidden. The
    /// CPU then waits for the GPU's pass, where it would have worked beside it.
    pub depth: Option<&'a wgpu::Texture>,
    /// As [`selvedge_core::Target::importance`]. Written only by the adaptive method.
    pub importance: Option<Image<&'a mut [u8]>>,
}

impl<'a> Target<'a> {
    /// The texture alone.
    pub fn new(texture: &'a wgpu::Texture) -> Self {
        Self { texture, view_format: None, depth: None, importance: None }
    }

    /// Its depth buffer, if that is fit for `usage`.
    pub(crate) fn depth_for(&self, usage: TextureUsages) -> Result<Option<Viewed<'a>>, Error> {
        let Some(texture) = self.depth else { return Ok(None) };
        let depth = Viewed { texture, format: texture.format() };
        formats::check(texture, usage)?;
        if depth.format != TextureFormat::Depth32Float {
            Err(Error::unsupported(format!("a depth buffer of format {:?}", depth.format)))
        } else if depth.size() != self.viewed().size() {
            Err(ErrorKind::SizeMismatch.into())
        } else {
            Ok(Some(depth))
        }
    }

    pub(crate) fn viewed(&self) -> Viewed<'a> {
        Viewed { texture: self.texture, format: self.view_format.unwrap_or(self.texture.format()) }
    }
}

/// A view to draw through, kept for as long as the texture and the format stay.
#[derive(Default)]
pub(crate) struct View(Option<(wgpu::TextureView, TextureFormat)>);

impl View {
    /// Of the first layer and level.
    pub fn of(&mut self, gpu: &Gpu, Viewed { texture, format }: Viewed) -> wgpu::TextureView {
        self.0.take_if(|(view, kept_format)| view.texture() != texture || *kept_format != format);
        let create = || {
            gpu.maker();
            let view = texture.create_view(&wgpu::TextureViewDescriptor {
                format: Some(format),
                // Not all of the texture's: an sRGB view cannot be storage.
                usage: Some(TextureUsages::RENDER_ATTACHMENT),
                dimension: Some(wgpu::TextureViewDimension::D2),
                mip_level_count: Some(1),
                array_layer_count: Some(1),
                ..Default::default()
            });
            (view, format)
        };
        self.0.get_or_insert_with(create).0.clone()
    }
}
