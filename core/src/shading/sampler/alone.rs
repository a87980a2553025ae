//! The usual textures, for one fragment. It gives the bits of [`bytes::filter`].

use core::slice::from_ref;

use super::address::Sampler;
use super::bytes::{self, ONE, bilinear_alone, lerp_alone};
use super::usual::is_usual;
use crate::description::image::{Format, Image};
use crate::description::texture::Texture;
use crate::simd::{Ints, Lanes, Scalar, each};

impl Sampler<'_> {
    pub fn can_sample_alone(&self) -> bool {
        is_usual(self.texture) && !self.texture.is_anisotropic() && !bytes::is_blue_first(self.texture)
    }

    /// `uv` has u and v, each with its derivatives along x and y. Alpha is 0 unless it is wanted.
    #[inline(always)]
    pub fn sample_alone(&self, uv: &[[f32; 3]; 2], wants_alpha: bool) -> [f32; 4] {
        let l = Scalar;
        let Texture { image, levels, mip, .. } = self.texture;
        let is_srgb = image.format == Format::Rgba8Srgb;
        // The copy of the texture tells the compiler what is constant.
        let texture =
            &Texture { levels: *levels, mip: *mip, ..Texture::new(Image { format: Format::Rgba8, ..*image }) };
        let sampler = Sampler { texture, wrap: self.wrap, starts: [0; _] };
        let lookup = sampler.lookup(l, each!(k in 3 => each!(axis in 2 => from_ref(&uv[axis][k]))), l.i(0), 0);
        let Some(last_texel) = image.bytes.len().checked_sub(4) else { return [0.0; 4] };
        let mut color = [0; 4];
        for step in 0..1 + i32::from(lookup.blends_levels(l)) {
            let mut cell = sampler.cell(l, lookup, step == 1);
            cell.start = self.start_of(l, lookup.level + step);
            let taps = sampler.taps(l, cell);
            let texels = each!(tap in 4 => {
                let offset = taps.offset(tap).lane(0) as usize;
                image.bytes[offset.min(last_texel)..].first_chunk().map_or([0; 4], |texel| *texel)
            });
            let own = bilinear_alone(is_srgb, wants_alpha, &texels, each!(axis in 2 => cell.weights[axis].lane(0)));
            color =
                if step == 0 { own } else { each!(c in 4 => lerp_alone(color[c], own[c], lookup.to_coarser.lane(0))) };
        }
        each!(c in 4 => color[c] as f32 * (1.0 / ONE as f32))
    }
}
