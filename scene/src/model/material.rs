//! How a surface is coloured.

use super::pbr::{Pbr, Slot};
use super::texture::Texture;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    /// Linear light, straight alpha. Multiplies the vertex colour and the texture.
    pub color: [f32; 4],
    /// Read at the mesh's `uvs` as they are.
    pub texture: Option<Texture>,
    pub alpha: Alpha,
    pub two_sided: bool,
    pub unlit: bool,
    /// Under Phong lighting, in place of the frame's.
    pub highlight: Option<selvedge_core::Highlight>,
    pub pbr: Pbr,
}

impl Default for Material {
    /// White, and two-sided because formats without materials make no promise about winding.
    fn default() -> Self {
        Self {
            color: [1.0; 4],
            texture: None,
            alpha: Alpha::Opaque,
            two_sided: true,
            unlit: false,
            highlight: None,
            pbr: Pbr::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Alpha {
    /// Alpha is ignored, whatever the colours and the texture hold.
    Opaque,
    /// Opaque where alpha is at least this cutoff, absent elsewhere.
    Mask(f32),
    Blend,
}

impl Material {
    /// Whether what lies behind it shows through. A metal lets nothing through.
    pub fn is_glass(&self) -> bool {
        let is_all_metal = self.pbr.metallic >= 1.0 && self.pbr.map(Slot::MetallicRoughness).is_none();
        self.pbr.transmission > 0.0 && !is_all_metal
    }

    pub fn is_blended(&self) -> bool {
        self.alpha == Alpha::Blend || self.is_glass()
    }
}
