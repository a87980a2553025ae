//! The first half of shading: a fragment's albedo and normal.

use super::batch::Batch;
use super::corners::{ALPHA, COLOR, UV};
use super::sampler::{Coordinates, sample};
use crate::description::draw::Draw;
use crate::description::texture::Texture;
use crate::simd::{BATCH, Lanes, Level, Row, Vector, dispatch};

impl Batch {
    /// With `alpha_only`, the other channels are left unspecified.
    pub fn apply_material(&mut self, level: Level, draw: &Draw, len: usize, alpha_only: bool, texels: &mut [Row; 4]) {
        if let Some(texture) = draw.texture {
            let alpha_only = alpha_only && draw.material_shader.is_none();
            self.sample(level, texture, len, alpha_only, texels);
            dispatch!(level, l => {
                for row in if alpha_only { ALPHA..ALPHA + 1 } else { COLOR } {
                    for at in l.steps::<BATCH>(len) {
                        let albedo = l.load(&self.varyings[row][at..]) * l.load(&texels[row - COLOR.start][at..]);
                        albedo.store(&mut self.varyings[row][at..]);
                    }
                }
            });
        }
        if let Some(shader) = draw.material_shader {
            self.run(shader, len);
        }
    }

    pub fn sample(&self, level: Level, texture: &Texture, len: usize, alpha_only: bool, texels: &mut [Row; 4]) {
        sample(level, texture, self.coordinates(), len, alpha_only, texels);
    }

    pub fn coordinates(&self) -> Coordinates<'_> {
        let [[u_dx, v_dx, ..], [u_dy, v_dy, ..]] = &self.derivatives;
        [[&self.varyings[UV.start], &self.varyings[UV.start + 1]], [u_dx, v_dx], [u_dy, v_dy]]
    }
}
