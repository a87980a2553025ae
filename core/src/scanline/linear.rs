//! Shades in floating point and linear light, as the other methods do.

use bytemuck::{Pod, Zeroable};

use super::corner::{Lamps, Triple};
use super::faces::Face;
use super::fragment::{QueuedFragment, WEIGHT_BITS};
use super::model::Model;
use super::srgb;
use super::texels::{MipLevel, color_format, filter, nearest_level};
use crate::description::draw::{Draw, Lighting};
use crate::description::texture::{Filter, Texture};
use crate::simd::{FastMinMax, Lanes, Scalar, each};
use crate::support::color::decode;

/// The rows of a vertex's attributes. With lighting for each pixel, `COLOR` is the albedo. Otherwise it is lit, and the
/// specular light takes the position's place.
const TEXEL: usize = 0;
const COLOR: usize = 1;
const POSITION: usize = 2;
const SPECULAR: usize = POSITION;
const NORMAL: usize = 3;

/// The attributes at the first vertex, and how the other two differ from it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct LinearTriangle([[Triple; 4]; 3]);

impl LinearTriangle {
    #[inline(never)]
    pub fn set(&mut self, model: &Model, lamps: &Lamps, face: &Face) {
        for (vertex, &index) in self.0.iter_mut().zip(&face.indices) {
            *vertex = [[0.0; 3]; 4];
            vertex[TEXEL][..2].copy_from_slice(&model.texel(index));
            if matches!(model.object.draw.lighting, Lighting::Phong) {
                vertex[COLOR] = model.albedo(index);
                [vertex[POSITION], vertex[NORMAL]] = model.surface(face, index);
            } else {
                let light = model.lit(lamps, face, index);
                vertex[COLOR] = light.diffuse;
                vertex[SPECULAR] = light.specular;
            }
        }
        let [first, others @ ..] = &mut self.0;
        for other in others {
            other.as_flattened_mut().iter_mut().zip(first.as_flattened()).for_each(|(value, first)| *value -= first);
        }
    }

    /// In texels, from the first vertex to the second and to the third.
    pub fn texel_sides(&self) -> [[f32; 2]; 2] {
        each!(side in 2 => each!(c in 2 => self.0[side + 1][TEXEL][c]))
    }

    /// The fragments all have this `detail`.
    #[inline(never)]
    pub fn shade(&self, draw: &Draw, lamps: &Lamps, detail: i32, fragments: &mut [QueuedFragment]) {
        for fragment in fragments {
            let weights = each!(k in 2 => fragment.weights[k] as f32 * (1.0 / (1 << WEIGHT_BITS) as f32));
            let mut color = self.at(COLOR, weights);
            if let Some(texture) = draw.texture {
                let texel = sample(texture, self.at(TEXEL, weights), detail);
                color = each!(c in 3 => color[c] * texel[c]);
            }
            if matches!(draw.lighting, Lighting::Phong) {
                let light = lamps.reflection(self.at(POSITION, weights), self.at(NORMAL, weights));
                color = each!(c in 3 => color[c] * light.diffuse[c] + light.specular[c]);
            } else if matches!(draw.lighting, Lighting::PerVertex) {
                let specular = self.at(SPECULAR, weights);
                color = each!(c in 3 => color[c] + specular[c]);
            }
            fragment.color = srgb::encode(color);
        }
    }

    #[inline(never)]
    fn at(&self, row: usize, weights: [f32; 2]) -> Triple {
        let [first, second, third] = each!(k in 3 => &self.0[k][row]);
        each!(c in 3 => first[c] + second[c] * weights[0] + third[c] * weights[1])
    }
}

/// `place` is in texels of the largest level.
fn sample(texture: &Texture, place: Triple, detail: i32) -> Triple {
    let filter = filter(texture, detail);
    let detail = detail.max(0).min(256 * (texture.levels as i32 - 1));
    if texture.mip == Filter::Nearest || detail % 256 == 0 {
        return sample_level(texture, nearest_level(detail), filter, place);
    }
    let [finer, coarser] = each!(k in 2 => sample_level(texture, detail as u32 / 256 + k as u32, filter, place));
    mix(finer, coarser, (detail % 256) as f32 / 256.0)
}

#[inline(never)]
fn sample_level(texture: &Texture, level: u32, filter: Filter, place: Triple) -> Triple {
    let level = MipLevel::new(texture, level);
    let [(columns, across), (rows, down)] = [0, 1].map(|axis| {
        let exact = place[axis] * (level.size[axis] as f32 / texture.image.size()[axis] as f32);
        let between = (if filter == Filter::Nearest { exact } else { exact - 0.5 }).fast_clamp(-1e9, 1e9);
        let before = between as i32 - i32::from(between < between as i32 as f32);
        (each!(k in 2 => level.wrapped(axis, before + k as i32)), between - before as f32)
    });
    if filter == Filter::Nearest {
        return texel(&level, columns[0], rows[0]);
    }
    let [upper, lower] = rows.map(|y| mix(texel(&level, columns[0], y), texel(&level, columns[1], y), across));
    mix(upper, lower, down)
}

#[inline(never)]
fn texel(level: &MipLevel, x: u32, y: u32) -> Triple {
    let format = color_format(level.texture);
    let mut words = [0; 4];
    for (index, &byte) in level.color_bytes(x, y)[..format.bytes()].iter().enumerate() {
        words[index / 4 % 4] |= i32::from(byte) << (8 * (index % 4));
    }
    let [red, green, blue, _] = decode(Scalar, format, each!(k in 4 => Scalar.i(words[k])));
    [red, green, blue]
}

#[inline(always)]
fn mix(from: Triple, to: Triple, share: f32) -> Triple {
    each!(c in 3 => from[c] + (to[c] - from[c]) * share)
}
