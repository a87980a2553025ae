//! How a surface is coloured.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// Linear light, straight alpha. Multiplies the vertex colour and the texture.
    pub color: [f32; 4],
    pub texture: Option<Texture>,
    pub alpha: Alpha,
    pub two_sided: bool,
    pub unlit: bool,
}

impl Default for Material {
    /// White, and two-sided because formats without materials make no promise about winding.
    fn default() -> Self {
        Self { color: [1.0; 4], texture: None, alpha: Alpha::Opaque, two_sided: true, unlit: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    /// Alpha is ignored, whatever the colours and the texture hold.
    Opaque,
    /// Opaque where alpha is at least this cutoff, absent elsewhere.
    Mask(f32),
    Blend,
    /// Light that is added to the mesh before it, which has the same triangles, wherever that one wrote its depth.
    Glow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Texture {
    pub image: usize,
    pub min_filter: Filter,
    pub mag_filter: Filter,
    /// `None` samples the full-size image only.
    pub mip_filter: Option<Filter>,
    pub wrap_u: Wrap,
    pub wrap_v: Wrap,
}

impl Texture {
    pub fn trilinear(image: usize, wrap: Wrap) -> Self {
        let filter = Filter::Linear;
        Self { image, min_filter: filter, mag_filter: filter, mip_filter: Some(filter), wrap_u: wrap, wrap_v: wrap }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    Nearest,
    Linear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    pub width: u32,
    pub height: u32,
    /// sRGB with straight alpha, top row first.
    pub rgba: Vec<u8>,
}

impl Image {
    pub fn is_opaque(&self) -> bool {
        self.rgba.chunks_exact(4).all(|texel| texel[3] == u8::MAX)
    }
}
