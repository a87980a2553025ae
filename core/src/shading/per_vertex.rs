//! Lights the corners of triangles, in place of their fragments.
//!
//! A corner's colour is multiplied by its diffuse light, and its specular light takes its position's rows. So a
//! fragment shows its albedo plus its "position".

use super::lighting::Gloss;
use super::scratch::Scratch;
use super::varyings::{COLOR, NORMAL, POSITION};
use crate::geometry::Scene;
use crate::simd::{Row, Scalar, each};
use crate::support::algebra::normalized;

impl Scratch {
    /// For `len` triangles whose corners have just been loaded, with positions, normals and colours.
    #[inline(never)]
    pub fn light_corners(&mut self, scene: &Scene, gloss: Gloss, len: usize) {
        let Self { corners, batch, rows } = self;
        let [rows @ .., _] = bytemuck::cast_mut::<_, [[Row; 3]; 4]>(rows);
        // The last two corners are kept as differences from the first, which therefore changes last.
        for k in [2, 1, 0] {
            let value = |corners: &[[Row; _]; 3], row: usize, at: usize| {
                corners[0][row][at] + if k == 0 { 0.0 } else { corners[k][row][at] }
            };
            for at in 0..len {
                let normal = normalized(Scalar, each!(c in 3 => value(&corners.varyings, NORMAL.start + c, at)));
                for c in 0..3 {
                    batch.varyings[POSITION.start + c][at] = value(&corners.varyings, POSITION.start + c, at);
                    batch.varyings[NORMAL.start + c][at] = normal[c];
                }
            }
            batch.gather_light(scene, gloss, len, rows);
            let [_, diffuse, specular] = &*rows;
            for c in 0..3 {
                for at in 0..len {
                    let albedo = value(&corners.varyings, COLOR.start + c, at);
                    corners.varyings[k][COLOR.start + c][at] = albedo * diffuse[c][at];
                    corners.varyings[k][POSITION.start + c][at] = specular[c][at];
                }
            }
        }
        let [first, others @ ..] = &mut corners.varyings;
        for row in POSITION.chain(COLOR.start..COLOR.start + 3) {
            for other in others.iter_mut() {
                other[row].iter_mut().zip(&first[row][..len]).for_each(|(value, first)| *value -= first);
            }
        }
    }
}
