//! Anisotropic filtering: the mean of several lookups along the longer axis of a pixel's footprint.
//!
//! Joel McCormack and others, "Feline: Fast Elliptical Lines for Anisotropic Texture Mapping", SIGGRAPH 1999, with equal
//! weights. The taps of all fragments are queued into full batches, so one long footprint costs its neighbours nothing.

use bytemuck::{Pod, Zeroable};

use super::{Coordinates, Room, Sampler, TexelRows};
use crate::simd::{BATCH, COUNTING, Floats, Ints, Lanes, Level, Mask, Row, Vector, dispatch, each};

/// In texels. Its fourth power is finite.
const LONGEST: f32 = 1e8;

static ZEROS: Row = [0.0; _];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Footprints {
    taps: Row,
    /// In u and v, from one tap to the next.
    step: [Row; 2],
    /// What each tap filters over, as a change of u.
    width: Row,
}

/// Taps that wait to be looked up, and the sums of those that were.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct TapQueue {
    /// u, v, width, and the bits of a face's offset.
    taps: [Row; 4],
    texels: [Row; 4],
    sums: [Row; 4],
    /// For each vector that added taps: its first fragment, and its lanes.
    groups: [[u32; 2]; BATCH],
    group_count: u32,
    len: u32,
}

impl Sampler<'_> {
    /// For up to a batch, with the offset of each one's face in a cube map.
    #[inline(never)]
    pub(super) fn sample_anisotropic(
        &self,
        level: Level,
        uv: Coordinates,
        faces: Option<&[i32]>,
        len: usize,
        texels: TexelRows,
        room: &mut Room,
    ) {
        let footprints = &mut Footprints::zeroed();
        let most_taps = dispatch!(level, l => self.measure(l, uv, len, footprints));
        if most_taps == 1 {
            return self.sample_isotropic(level, with_width(uv[0], &footprints.width), faces, len, texels, room);
        }
        let queue = &mut TapQueue::zeroed();
        let TexelRows { mut rows, channels, modulates } = texels;
        let mut look_up = |queue: &mut TapQueue| {
            let [u, v, width, face] = &queue.taps;
            let faces = faces.map(|_| bytemuck::cast_slice(face));
            let texels =
                TexelRows { rows: queue.texels.each_mut().map(|row| &mut row[..]), channels, modulates: false };
            self.sample_isotropic(level, with_width([u, v], width), faces, queue.len as usize, texels, room);
            queue.add_texels(level);
        };
        let look_up: &mut dyn FnMut(&mut TapQueue) = &mut look_up;
        dispatch!(level, l => {
            for tap in 0..most_taps {
                for at in l.steps::<BATCH>(len) {
                    let taps = l.load(&footprints.taps[at..]);
                    let lanes = l.f(tap as f32).less_than(taps);
                    if lanes.bits() == 0 {
                        continue;
                    } else if (queue.len + lanes.bits().count_ones()) as usize > BATCH {
                        look_up(queue);
                    }
                    let steps = taps * -0.5 + (tap as f32 + 0.5);
                    let [u, v] = each!(axis in 2 => l.load(&uv[0][axis][at..]) + l.load(&footprints.step[axis][at..]) * steps);
                    let face = if let Some(faces) = faces { l.load_i(&faces[at..]).as_floats() } else { l.f(0.0) };
                    queue.push(l, at, lanes, [u, v, l.load(&footprints.width[at..]), face]);
                }
            }
            look_up(queue);
            for at in l.steps::<BATCH>(len) {
                let share = l.f(1.0) / l.load(&footprints.taps[at..]).max(l.f(1.0));
                for c in (0..4).filter(|&c| channels.has(c)) {
                    let mean = l.load(&queue.sums[c][at..]) * share;
                    let row = &mut rows[c][at..];
                    if modulates { mean * l.load(row) } else { mean }.store(row);
                }
            }
        });
    }

    /// Returns the most taps that a fragment takes. Lanes past `len` take none.
    #[inline(always)]
    fn measure<L: Lanes>(&self, l: L, uv: Coordinates, len: usize, footprints: &mut Footprints) -> u32 {
        let size = self.texture.image.size().map(|side| side as f32);
        let texel = size.map(|side| 1.0 / side);
        let least = l.f(f32::MIN_POSITIVE);
        let mut most_taps = l.f(1.0);
        for at in l.steps::<BATCH>(len) {
            let [u, v] = each!(axis in 2 => each!(k in 2 => {
                (l.load(&uv[1 + k][axis][at..]) * size[axis]).clamp(l.f(-LONGEST), l.f(LONGEST))
            }));
            // The ellipse's axes are the eigenvectors of the Jacobian times its transpose.
            let along_u = u[0] * u[0] + u[1] * u[1];
            let along_v = v[0] * v[0] + v[1] * v[1];
            let skew = u[0] * v[0] + u[1] * v[1];
            let lean = (along_u - along_v) * 0.5;
            let spread = (lean * lean + skew * skew).sqrt();
            let major_squared = (along_u + along_v) * 0.5 + spread;
            let major = major_squared.sqrt();
            let area = (u[0] * v[1] - u[1] * v[0]).abs();
            // The minor axis is the area over the major, and counts as at least a texel.
            let ratio =
                (major_squared / area.max(major).max(least)).clamp(l.f(1.0), l.f(self.texture.anisotropy as f32));
            let taps = (ratio + 0.75).floor();
            let axis =
                each!(k in 2 => lean.less_than(l.f(0.0)).select([skew, spread - lean][k], [spread + lean, skew][k]));
            let scale = major / ((axis[0] * axis[0] + axis[1] * axis[1]).max(least).sqrt() * taps);
            for k in 0..2 {
                (axis[k] * scale * texel[k]).store(&mut footprints.step[k][at..]);
            }
            (major / ratio * texel[0]).store(&mut footprints.width[at..]);
            let taps = l.load_i(&COUNTING).less_than(l.i((len - at) as i32)).select(taps, l.f(0.0));
            taps.store(&mut footprints.taps[at..]);
            most_taps = most_taps.max(taps);
        }
        most_taps.reduce_max() as u32
    }
}

fn with_width<'a>(uv: [&'a [f32]; 2], width: &'a Row) -> Coordinates<'a> {
    [uv, [width, &ZEROS], [&ZEROS, &ZEROS]]
}

impl TapQueue {
    #[inline(always)]
    fn push<L: Lanes>(&mut self, _: L, at: usize, lanes: L::M, taps: [L::F; 4]) {
        let count = lanes.bits().count_ones();
        for (row, values) in self.taps.iter_mut().zip(taps) {
            if count as usize == L::N { values } else { values.compress(lanes.bits()) }
                .store(&mut row[self.len as usize % BATCH..]);
        }
        self.groups[self.group_count as usize % BATCH] = [at as u32, lanes.bits()];
        self.group_count += 1;
        self.len += count;
    }

    /// Empties the queue.
    fn add_texels(&mut self, level: Level) {
        let groups = &self.groups[..core::mem::take(&mut self.group_count) as usize];
        self.len = 0;
        dispatch!(level, l => {
            let mut start = 0;
            for &[at, bits] in groups {
                let lanes = l.mask(bits);
                let count = bits.count_ones() as usize;
                for c in 0..4 {
                    let texels = l.load(&self.texels[c][start % BATCH..]);
                    let added = if count == l.count() { texels } else { lanes.select(texels.expand(lanes.bits()), l.f(0.0)) };
                    let sums = &mut self.sums[c][at as usize % BATCH..];
                    (l.load(sums) + added).store(sums);
                }
                start += count;
            }
        });
    }
}
