//! Filters a texture for a batch of fragments.

mod address;
#[cfg(not(wide))]
mod alone;
mod alpha;
#[cfg(feature = "materials")]
mod anisotropic;
mod bytes;
mod cells;
mod cube;
mod floats;
mod for_shaders;
mod usual;

pub(super) use self::address::Sampler;
pub(super) use self::alpha::AlphaPlane;
pub(super) use self::cells::Cells;
pub(super) use self::floats::mix;

use crate::simd::{BATCH, Lanes, Level, Row, Vector, dispatch, each};

/// u and v, and their derivatives along x and along y. Each reaches to the end of the last vector.
pub(super) type Coordinates<'a> = [[&'a [f32]; 2]; 3];

/// Which of red, green, blue and alpha are wanted. The others are left unspecified.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channels {
    Color,
    Alpha,
    All,
}

#[cfg(feature = "materials")]
impl Channels {
    #[inline(always)]
    fn has(self, channel: usize) -> bool {
        self == Self::All || (self == Self::Alpha) == (channel == 3)
    }
}

/// Where texels go.
pub(super) struct TexelRows<'a> {
    pub rows: [&'a mut [f32]; 4],
    pub channels: Channels,
    /// Whether they multiply what the rows hold, or replace it.
    pub modulates: bool,
}

/// Memory for the steps of a batch.
pub(super) type Room = [[Row; 4]; 3];

impl Sampler<'_> {
    /// For up to a batch.
    pub fn sample(&self, level: Level, uv: Coordinates, len: usize, texels: TexelRows, room: &mut Room) {
        #[cfg(feature = "materials")]
        if self.texture.is_anisotropic() {
            return self.sample_anisotropic(level, uv, None, len, texels, room);
        }
        self.sample_isotropic(level, uv, None, len, texels, room)
    }

    #[inline(always)]
    fn sample_isotropic(
        &self,
        level: Level,
        uv: Coordinates,
        faces: Option<&[i32]>,
        len: usize,
        texels: TexelRows,
        room: &mut Room,
    ) {
        if cfg!(wide) && usual::is_usual(self.texture) {
            usual::sample(self, level, uv, len, texels, room)
        } else {
            self.sample_any(level, uv, faces, len, texels)
        }
    }

    /// With the offset of each one's face, in a cube map.
    #[inline(never)]
    fn sample_any(&self, level: Level, uv: Coordinates, faces: Option<&[i32]>, len: usize, texels: TexelRows) {
        let TexelRows { mut rows, modulates, .. } = texels;
        let texture = self.texture;
        let is_in_bytes = bytes::can_filter(texture);
        dispatch!(level, l => {
            for at in l.steps::<BATCH>(len) {
                let lookup = self.lookup(l, uv, if let Some(faces) = faces { l.load_i(&faces[at..]) } else { l.i(0) }, at);
                let mut color = if is_in_bytes { bytes::filter(l, self, lookup) } else { floats::filter(l, self, lookup) };
                if texture.is_swizzled() {
                    let choices = [color[0], color[1], color[2], color[3], l.f(0.0), l.f(1.0)];
                    color = each!(c in 4 => choices[texture.swizzle[c] as usize]);
                }
                for (row, channel) in rows.iter_mut().zip(color) {
                    let row = &mut row[at..];
                    if modulates { channel * l.load(row) } else { channel }.store(row);
                }
            }
        })
    }
}
