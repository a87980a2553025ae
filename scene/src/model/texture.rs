//! Images, and how they are sampled.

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
    /// Straight alpha, top row first. sRGB, unless a map of data uses it.
    pub rgba: Vec<u8>,
}

impl Image {
    pub fn is_opaque(&self) -> bool {
        self.rgba.chunks_exact(4).all(|texel| texel[3] == u8::MAX)
    }
}
