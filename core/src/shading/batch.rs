//! A batch of fragments of one object, with their interpolated attributes.

use bytemuck::{Pod, Zeroable};

use super::corners::{ALPHA, COLOR, Corners, NORMAL, Needs, POSITION, UV, VARYINGS};
use crate::description::rect::Area;
use crate::description::shader::{FragmentShader, Fragments, Varyings};
use crate::geometry::row_slices;
use crate::simd::{BATCH, Floats, Ints, Lanes, Mask, Row, Vector, each, set_bits};
use crate::support::algebra::normalized;

/// The rows that have derivatives: the uvs and the extras.
const DIFFERENTIATED: usize = VARYINGS - UV.start;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Batch {
    /// In pixels of the target.
    pub pixel: [Row; 2],
    pub varyings: [Row; VARYINGS],
    /// Along x and along y, from the first row of the uvs on.
    pub derivatives: [[Row; DIFFERENTIATED]; 2],
}

/// Where a batch's fragments are.
#[derive(Clone, Copy)]
pub(super) struct Places<'a> {
    pub len: usize,
    /// From [`Order`](super::order::Order), and a vector longer than `len`.
    pub points: &'a [i32],
    pub ranks: &'a [i32],
    /// The rank of the first triangle in [`Corners`].
    pub first_rank: i32,
    pub window: Area,
    /// Whether every point is taken as its pixel's centre.
    pub from_centres: bool,
    /// Added to every point, in pixels.
    pub shift: [f32; 2],
    /// The width, in pixels, that derivatives are scaled to.
    pub footprint: f32,
}

impl Places<'_> {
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

/// Moves points that are outside their triangle straight onto the edge. Clamping alone would send them towards the
/// opposite corner, which on a sliver is far along it.
#[inline(always)]
fn onto_outline<L: Lanes>(l: L, mut weights: [L::F; 3], [across, down]: [[L::F; 3]; 2]) -> [L::F; 3] {
    for k in 0..3 {
        let along_normal = each!(j in 3 => across[j] * across[k] + down[j] * down[k]);
        let is_outside = weights[k].less_than(l.f(0.0));
        let step = weights[k] / along_normal[k].max(l.f(f32::MIN_POSITIVE));
        weights = each!(j in 3 => is_outside.select(weights[j] - step * along_normal[j], weights[j]));
    }
    weights
}

impl Batch {
    #[inline(always)]
    pub fn interpolate<L: Lanes>(&mut self, l: L, corners: &Corners, places: &Places, needs: Needs) {
        debug_assert!((1..=BATCH).contains(&places.len));
        let zero = l.f(0.0);
        let one = l.f(1.0);
        let places = &{ *places };
        for at in l.steps::<BATCH>(places.len) {
            // Ranks rise by at most one a fragment, so a vector's triangles are one vector of each row.
            let base = (places.ranks[at] - places.first_rank) as usize % BATCH;
            let lanes = l.load_i(&places.ranks[at..]) - places.ranks[at];
            macro_rules! of_triangle {
                ($row:expr) => {
                    l.load(&$row[base..]).permute(lanes)
                };
            }
            let pixel = places.pixels(l, at);
            let [x, y] = each!(axis in 2 => {
                pixel[axis].store(&mut self.pixel[axis][at..]);
                pixel[axis] - of_triangle!(corners.anchor[axis])
            });
            let slopes = each!(axis in 2 => each!(k in 3 => of_triangle!(corners.weights[k][axis])));
            let mut weights =
                each!(k in 3 => slopes[0][k] * x + slopes[1][k] * y + of_triangle!(corners.weights[k][2]));
            if (weights[0].less_than(zero) | weights[1].less_than(zero) | weights[2].less_than(zero)).bits() != 0 {
                weights = onto_outline(l, weights, slopes);
            }
            let weights = each!(k in 3 => weights[k].max(zero));
            let scale = one / (weights[0] + weights[1] + weights[2]).max(l.f(f32::MIN_POSITIVE));
            let second = (weights[1] * scale).clamp(zero, one);
            let third = (weights[2] * scale).clamp(zero, one - second);

            macro_rules! mixed {
                ($row:expr) => {{
                    let [first, to_second, to_third] = each!(k in 3 => of_triangle!(corners.varyings[k][$row]));
                    first + (to_second * second + to_third * third)
                }};
            }
            if needs.any(POSITION) {
                self.store::<L>(POSITION.start, at, each!(c in 3 => mixed!(POSITION.start + c)));
            }
            if needs.any(NORMAL) {
                self.store::<L>(NORMAL.start, at, normalized(l, each!(c in 3 => mixed!(NORMAL.start + c))));
            }
            if needs.any(COLOR.start..ALPHA) {
                self.store::<L>(COLOR.start, at, each!(c in 3 => mixed!(COLOR.start + c)));
            }
            if needs.any(ALPHA..COLOR.end) {
                mixed!(ALPHA).store(&mut self.varyings[ALPHA][at..]);
            }
            if needs.any(UV.start..VARYINGS) {
                let rates = each!(axis in 2 => {
                    let [a, b, c] = slopes[axis];
                    let rates = [b - second * (a + b + c), c - third * (a + b + c)];
                    each!(k in 2 => (rates[k] * scale * places.footprint).clamp(l.f(-1e12), l.f(1e12)))
                });
                for row in set_bits(needs.0 >> UV.start) {
                    let [first, to_second, to_third] =
                        each!(k in 3 => of_triangle!(corners.varyings[k][UV.start + row]));
                    (first + (to_second * second + to_third * third)).store(&mut self.varyings[UV.start + row][at..]);
                    for axis in 0..2 {
                        (to_second * rates[axis][0] + to_third * rates[axis][1])
                            .store(&mut self.derivatives[axis][row][at..]);
                    }
                }
            }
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

    pub fn fragments(&mut self, len: usize) -> Fragments<'_> {
        let [x, y, z, nx, ny, nz, red, green, blue, alpha, u, v, extra @ ..] = row_slices(&mut self.varyings, len);
        let [[u_dx, v_dx, extra_dx @ ..], [u_dy, v_dy, extra_dy @ ..]] =
            self.derivatives.each_ref().map(|rows| rows.each_ref().map(|row| &row[..len]));
        Fragments {
            pixel: self.pixel.each_ref().map(|row| &row[..len]),
            position: [x, y, z],
            normal: [nx, ny, nz],
            color: [red, green, blue, alpha],
            uv: Varyings { value: [u, v], dx: [u_dx, v_dx], dy: [u_dy, v_dy] },
            extra: Varyings { value: extra.map(|row| &*row), dx: extra_dx, dy: extra_dy },
        }
    }
}
