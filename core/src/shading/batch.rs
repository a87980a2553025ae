//! A batch of fragments of one object, with their interpolated attributes.

use bytemuck::{Pod, Zeroable};

use super::sampler::{Channels, Coordinates, Room, Sampler, TexelRows};
use super::varyings::{Needs, UV, VARYINGS};
use crate::description::rect::Area;
use crate::description::shader::{FragmentShader, Fragments, Varyings};
use crate::simd::{BATCH, Ints, Lanes, Level, MAX_LANES, Row, Vector, each, set_bits};

/// The rows that have derivatives: the uvs and the extras.
const DIFFERENTIATED: usize = VARYINGS - UV.start;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Batch {
    /// In pixels of the target.
    pub pixel: [Row; 2],
    /// As [`Fragments`] has them. Only the first `instance` counts.
    pub depth: Row,
    pub facing: Row,
    pub primitive: Row<i32>,
    pub instance: [u32; MAX_LANES],
    pub varyings: [Row; VARYINGS],
    /// Along x and along y, from the first row of the uvs on.
    pub derivatives: [[Row; DIFFERENTIATED]; 2],
    /// The first word is the [`Needs`] of those uvs and extras that are known to be zero, with their derivatives. The
    /// rest keeps rows on cache lines.
    zeroed: [u32; MAX_LANES],
}

/// Where a batch's fragments are.
#[derive(Clone, Copy)]
pub(super) struct Places<'a> {
    pub len: usize,
    /// From [`Order`](super::order::Order).
    pub points: &'a Row<i32>,
    pub ranks: &'a Row<i32>,
    /// The rank of the first triangle in [`Corners`].
    pub first_rank: i32,
    pub window: Area,
    /// Whether every point is taken as its pixel's centre.
    pub from_centres: bool,
    /// Whether a point may lie outside its triangle, unless it is inset.
    pub extrapolates: bool,
    /// Added to every point, in pixels.
    pub shift: [f32; 2],
    /// The width, in pixels, that derivatives are scaled to.
    pub footprint: f32,
    /// How far inside its triangle every point is kept, in pixels.
    pub inset: f32,
}

impl Places<'_> {
    /// Whether points are taken as they are, or at their pixel's centre.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.shift == [0.0; 2] && self.footprint == 1.0 && self.inset == 0.0
    }

    /// A vector of them, in pixels of the target.
    #[inline(always)]
    pub fn pixels<L: Lanes>(&self, l: L, at: usize) -> [L::F; 2] {
        let mut points = l.load_i(&self.points[at..]);
        if self.from_centres {
            points = (points & !0x00FF_00FF) + 0x0080_0080;
        }
        let subpixels = [(points & 0xFFFF) + 256 * self.window.left, (points >> 16) + 256 * self.window.top];
        each!(axis in 2 => subpixels[axis].float() * (1.0 / 256.0) + self.shift[axis])
    }
}

impl Batch {
    #[inline(always)]
    pub fn has_zeros(&self, rows: Needs) -> bool {
        rows.without(Needs(self.zeroed[0])) == Needs(0)
    }

    #[inline(never)]
    pub fn fill_zeros(&mut self, rows: Needs) {
        for row in set_bits(rows.without(Needs(self.zeroed[0])).0) {
            self.varyings[row].fill(0.0);
            self.derivatives.iter_mut().for_each(|rows| rows[row - UV.start].fill(0.0));
        }
        self.zeroed[0] |= rows.0;
    }

    /// For rows that are about to be written.
    #[inline(always)]
    pub fn forget_zeros(&mut self, rows: Needs) {
        self.zeroed[0] &= !rows.0;
    }

    pub fn coordinates(&self) -> Coordinates<'_> {
        let [[u_dx, v_dx, ..], [u_dy, v_dy, ..]] = &self.derivatives;
        [[&self.varyings[UV.start], &self.varyings[UV.start + 1]], [u_dx, v_dx], [u_dy, v_dy]]
    }

    /// Multiplies the colours by a texture.
    pub fn modulate(&mut self, level: Level, sampler: &Sampler, len: usize, channels: Channels, room: &mut Room) {
        let [.., red, green, blue, alpha, u, v, x, y, z, _, _, _, _, _] = &mut self.varyings;
        let [[u_dx, v_dx, x_dx, y_dx, z_dx, ..], [u_dy, v_dy, x_dy, y_dy, z_dy, ..]] = &self.derivatives;
        let texels = TexelRows { rows: [red, green, blue, alpha], channels, modulates: true };
        if sampler.is_cube() {
            sampler.sample_cube(level, [[x, y, z], [x_dx, y_dx, z_dx], [x_dy, y_dy, z_dy]], len, texels, room);
        } else {
            sampler.sample(level, [[u, v], [u_dx, v_dx], [u_dy, v_dy]], len, texels, room);
        }
    }

    /// Three rows from `row` on.
    #[inline(always)]
    pub fn load<L: Lanes>(&self, l: L, row: usize, at: usize) -> [L::F; 3] {
        each!(c in 3 => l.load(&self.varyings[row + c][at..]))
    }

    #[inline(always)]
    pub fn store<L: Lanes>(&mut self, row: usize, at: usize, values: [L::F; 3]) {
        for c in 0..3 {
            values[c].store(&mut self.varyings[row + c][at..]);
        }
    }

    pub fn run(&mut self, shader: FragmentShader, len: usize) {
        shader(&mut self.fragments(len));
    }

    /// Returns a bit for each fragment that the shader discards.
    pub fn run_discarding(&mut self, shader: FragmentShader, len: usize) -> u64 {
        let mut discard = [false; BATCH];
        shader(&mut Fragments { discard: &mut discard[..len], ..self.fragments(len) });
        discard.iter().rev().fold(0, |bits, &is_set| bits << 1 | u64::from(is_set))
    }

    pub fn fragments(&mut self, len: usize) -> Fragments<'_> {
        let len = len.min(BATCH);
        let [x, y, z, nx, ny, nz, red, green, blue, alpha, differentiated @ ..] = &mut self.varyings;
        let [dx, dy] = &self.derivatives;
        // `array::map` of this many rows would be a call for each, and a copy.
        let [uv, uv_dx, uv_dy] = each!(k in 3 => each!(row in 2 => &[&*differentiated, dx, dy][k][row][..len]));
        let [extra, extra_dx, extra_dy] =
            each!(k in 3 => each!(row in 8 => &[&*differentiated, dx, dy][k][UV.len() + row][..len]));
        Fragments {
            pixel: each!(axis in 2 => &self.pixel[axis][..len]),
            position: [&x[..len], &y[..len], &z[..len]],
            normal: [&mut nx[..len], &mut ny[..len], &mut nz[..len]],
            color: [&mut red[..len], &mut green[..len], &mut blue[..len], &mut alpha[..len]],
            uv: Varyings { value: uv, dx: uv_dx, dy: uv_dy },
            extra: Varyings { value: extra, dx: extra_dx, dy: extra_dy },
            depth: &self.depth[..len],
            facing: &self.facing[..len],
            primitive: bytemuck::cast_slice(&self.primitive[..len]),
            instance: self.instance[0] as usize,
            discard: &mut [],
        }
    }
}
