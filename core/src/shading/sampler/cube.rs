//! From directions to the faces of a cube map, and the places in them.

use super::{Room, Sampler, TexelRows};
use crate::simd::{BATCH, Ints, Lanes, Level, Mask, Vector, dispatch, each};

/// x, y and z, and their derivatives along x and along y. Each reaches to the end of the last vector.
pub(super) type Directions<'a> = [[&'a [f32]; 3]; 3];

impl Sampler<'_> {
    /// For up to a batch.
    #[inline(never)]
    pub fn sample_cube(&self, level: Level, directions: Directions, len: usize, texels: TexelRows, room: &mut Room) {
        let face_bytes = self.texture.face_bytes() as i32;
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(len) {
                let (face, uv) = project(l, each!(k in 3 => each!(c in 3 => l.load(&directions[k][c][at..]))));
                (face * face_bytes).as_floats().store(&mut room[0][3][at..]);
                for axis in 0..2 {
                    for k in 0..3 {
                        uv[axis][k].store(&mut room[axis][k][at..]);
                    }
                }
            }
        });
        let uv = each!(k in 3 => each!(axis in 2 => &room[axis][k][..]));
        #[cfg(feature = "materials")]
        if self.texture.is_anisotropic() {
            let faces = Some(bytemuck::cast_slice(&room[0][3]));
            return self.sample_anisotropic(level, uv, faces, len, texels, &mut bytemuck::Zeroable::zeroed());
        }
        self.sample_any(level, uv, Some(bytemuck::cast_slice(&room[0][3])), len, texels);
    }
}

/// The face that each direction points at; and u and v, each with its derivatives. Any direction gives a face.
#[inline(always)]
fn project<L: Lanes>(l: L, directions: [[L::F; 3]; 3]) -> (L::I, [[L::F; 3]; 2]) {
    let [x, y, z] = each!(c in 3 => directions[0][c].abs());
    let along_z = x.max(y).at_most(z);
    let along_y = !along_z & x.at_most(y);
    let major = each!(k in 3 => along_z.select(directions[k][2], along_y.select(directions[k][1], directions[k][0])));
    let is_negative = major[0].less_than(l.f(0.0));
    let sign = is_negative.select(l.f(-1.0), l.f(1.0));
    let across = each!(k in 3 => {
        along_z.select(directions[k][0] * sign, along_y.select(directions[k][0], -directions[k][2] * sign))
    });
    let down = each!(k in 3 => along_y.select(directions[k][2] * sign, -directions[k][1]));
    let inverse = l.f(1.0) / major[0].abs().max(l.f(f32::MIN_POSITIVE));
    let uv = each!(axis in 2 => {
        let along = [across, down][axis];
        let place = along[0] * inverse;
        let [dx, dy] = each!(k in 2 => (along[1 + k] - place * major[1 + k] * sign) * inverse * 0.5);
        [place * 0.5 + 0.5, dx, dy]
    });
    (along_z.select(l.i(4), along_y.select(l.i(2), l.i(0))) + is_negative.select(l.i(1), l.i(0)), uv)
}
