//! Lights sRGB colours as they are encoded, in integers.
//!
//! Light scales and shifts an encoded texel: `texel · gain + offset`. At each vertex those two are chosen so that a
//! middle grey and a white texel come out as they would in linear light. Between vertices they are interpolated.

use bytemuck::{Pod, Zeroable};

use super::corner::Reflection;
use super::fragment::{QueuedFragment, WEIGHT_BITS};
use super::pixels::RegionPixels;
use super::srgb::{Color, OPAQUE, to_byte, to_steps};
use crate::simd::each;

/// A vertex, lit.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct EncodedVertex {
    /// In 1/256 texel of the largest level.
    texel: [i32; 2],
    /// For each channel, `gain << 16 | offset`. Their sum is at most 255.
    light: [u32; 3],
}

impl EncodedVertex {
    #[inline(always)]
    pub fn set(&mut self, texel: [f32; 2], light: &Reflection, is_textured: bool) {
        /// The light of an sRGB value of a half, in 1/1024.
        const MIDDLE_GREY: u32 = 219;
        self.texel = each!(c in 2 => (texel[c] * 256.0) as i32);
        let bits = |c: usize| [light.diffuse[c].to_bits(), light.specular[c].to_bits()];
        for c in 0..3 {
            if c > 0 && bits(c)[0] == bits(0)[0] && bits(c)[1] == bits(0)[1] {
                self.light[c] = self.light[0];
                continue;
            }
            let diffuse = to_steps(light.diffuse[c]);
            let specular = to_steps(light.specular[c]);
            let white = to_byte(diffuse + specular);
            let grey = if is_textured { to_byte((diffuse * MIDDLE_GREY >> 10) + specular) } else { white };
            let offset = (2 * grey).saturating_sub(white);
            self.light[c] = (white - offset) << 16 | offset;
        }
    }
}

/// The first vertex, and how the other two differ from it, in texels times [`TEXEL_SCALE`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct EncodedTriangle([EncodedVertex; 3]);

/// Makes the high word of a product with a weight a whole number.
const TEXEL_SCALE: i32 = 1 << (32 - WEIGHT_BITS);

/// Somewhat more than a half, in an offset.
const ROUNDING: u32 = 160;

impl EncodedTriangle {
    /// Starts with the first vertex.
    #[inline(always)]
    pub fn set_first(&mut self, vertex: &EncodedVertex) {
        self.0[0].texel = each!(c in 2 => vertex.texel[c]);
        self.0[0].light = each!(c in 3 => vertex.light[c]);
    }

    /// For vertex 1 or 2. Returns whether it could: the integers here do not span a million texels.
    #[inline(always)]
    pub fn set_other(&mut self, corner: usize, vertex: &EncodedVertex) -> bool {
        const LIMIT: i32 = i32::MAX / TEXEL_SCALE + 1;
        let sides = each!(c in 2 => vertex.texel[c].saturating_sub(self.0[0].texel[c]));
        self.0[corner].light = each!(c in 3 => vertex.light[c].wrapping_sub(self.0[0].light[c]));
        self.0[corner].texel = each!(c in 2 => sides[c].wrapping_mul(TEXEL_SCALE));
        ((sides[0].wrapping_add(LIMIT) | sides[1].wrapping_add(LIMIT)) as u32) < 2 * LIMIT as u32
    }

    /// In texels, from the first vertex to the second and to the third.
    #[inline(always)]
    pub fn texel_sides(&self) -> [[f32; 2]; 2] {
        each!(side in 2 => each!(c in 2 => self.0[side + 1].texel[c] as f32 * (1.0 / (256 * TEXEL_SCALE) as f32)))
    }

    /// Sets each fragment's `texel`, for a level whose sides are `1 << shift` times shorter, and adds `offset`.
    #[inline(never)]
    pub fn locate(&self, fragments: &mut [QueuedFragment], shift: u32, offset: i32) {
        let [first, second, third] = each!(k in 3 => each!(c in 2 => self.0[k].texel[c] >> shift));
        let first = each!(c in 2 => first[c].wrapping_add(offset));
        for fragment in fragments {
            let share = |k: usize, side: i32| high_product(fragment.weights[k], side);
            fragment.texel =
                each!(c in 2 => first[c].wrapping_add(share(0, second[c])).wrapping_add(share(1, third[c])));
        }
    }

    /// Turns each fragment's filtered texel into what it shows. Without a texture the gains are zero.
    #[inline(never)]
    pub fn light(&self, fragments: &mut [QueuedFragment]) {
        if self.is_white() {
            for fragment in fragments {
                let light = self.light_at(fragment, 0);
                fragment.color = lit(fragment.color, [light, light, light]);
            }
        } else {
            for fragment in fragments {
                fragment.color = lit(fragment.color, each!(c in 3 => self.light_at(fragment, c)));
            }
        }
    }

    /// Whether its light is the same in every channel, as is usual with a texture.
    #[inline(always)]
    pub fn is_white(&self) -> bool {
        let mut differences = 0;
        each!(k in 3 => each!(c in 2 => differences |= self.0[k].light[c + 1] ^ self.0[k].light[0]));
        differences == 0
    }

    /// [`Self::light`] and [`RegionPixels::write`] in one, for a triangle that [`Self::is_white`] and an RGB565 canvas.
    #[inline(never)]
    pub fn light_onto(&self, canvas: &mut RegionPixels, fragments: &[QueuedFragment]) {
        canvas.write_rgb565(fragments, |fragment, threshold| {
            // A texel has 5 bits of fraction, and the gain is in 1/65536. With the offset and the threshold, that makes
            // 21 bits of fraction for RGB565's steps.
            let light = self.light_at(fragment, 0) - ROUNDING;
            let gain = (light >> 16) + (light >> 24);
            let offset = light & 0xFFFF;
            let to_red_and_blue = offset * 996 + threshold;
            let red = (fragment.color >> 11 & 1023) * gain + to_red_and_blue;
            let green = (fragment.color >> 21) * gain + offset * 2024 + threshold;
            let blue = (fragment.color & 1023) * gain + to_red_and_blue;
            (blue >> 21 | (green >> 21 | red >> 21 << 6) << 5) as u16
        });
    }

    /// `gain << 16 | offset`, each with 8 bits of fraction.
    #[inline(always)]
    fn light_at(&self, fragment: &QueuedFragment, channel: usize) -> u32 {
        let [first, second, third] = each!(k in 3 => self.0[k].light[channel]);
        let weights = each!(k in 2 => (fragment.weights[k] >> (WEIGHT_BITS - 8)).clamp(0, 255) as u32);
        ((first << 8) + ROUNDING)
            .wrapping_add(weights[0].wrapping_mul(second))
            .wrapping_add(weights[1].wrapping_mul(third))
    }
}

/// `texel` is as the [filters](super::filters) leave it.
#[inline(always)]
fn lit(texel: u32, light: [u32; 3]) -> Color {
    // A white texel is 1/32 short of filling its 10 bits, or in green 1/64 of its 11. Results have 18 bits of fraction.
    let [red, green, blue] = each!(c in 3 => {
        let gain = light[c] >> 16;
        let (value, gain) = match c {
            0 => (texel >> 11 & 1023, gain + (gain >> 5)),
            1 => (texel >> 21, (gain >> 1) + (gain >> 7)),
            _ => (texel & 1023, gain + (gain >> 5)),
        };
        value * gain + (light[c] << 16 >> 6)
    });
    red >> 18 | (green >> 18 | (blue >> 18 | OPAQUE >> 16) << 8) << 8
}

#[inline(always)]
fn high_product(one: i32, other: i32) -> i32 {
    ((i64::from(one) * i64::from(other)) >> 32) as i32
}
