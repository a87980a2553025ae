//! A batch of fragments of one object, with their interpolated attributes.

use bytemuck::{Pod, Zeroable};

use super::corners::Corners;
use super::sampler::{Channels, Coordinates, Room, Sampler, TexelRows};
use super::varyings::{ALPHA, COLOR, DERIVATIVES, EXTRA, NORMAL, Needs, PIXEL, POSITION, UV, VARYINGS};
use crate::description::rect::Area;
use crate::description::shader::{FragmentShader, Fragments, Varyings};
use crate::geometry::row_slices;
use crate::simd::{BATCH, Floats, Ints, Lanes, Level, MAX_LANES, Mask, Row, Vector, each, inlined, set_bits};
use crate::support::algebra::normalized;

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
    /// From [`Order`](super::order::Order), and a vector longer than `len`.
    pub points: &'a [i32],
    pub ranks: &'a [i32],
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
    /// Fills the rows of `needs`. Those that are `constant` take no interpolating.
    #[inline(always)]
    pub fn interpolate<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        places: &Places,
        needs: Needs,
        (constant, color): (Needs, [f32; 4]),
    ) {
        debug_assert!((1..=BATCH).contains(&places.len));
        let places = &{ *places };
        let varying = needs.without(constant);
        for row in set_bits(needs.only(constant).only(Needs::of(COLOR)).0) {
            for at in l.steps::<BATCH>(places.len) {
                l.f(color[(row - COLOR.start) % 4]).store(&mut self.varyings[row % VARYINGS][at..]);
            }
        }
        let zeros = needs.only(constant).only(Needs::of(UV.start..VARYINGS));
        if zeros.without(Needs(self.zeroed[0])) != Needs(0) {
            self.fill_zeros(zeros);
        }
        self.forget_zeros(varying);
        for at in l.steps::<BATCH>(places.len) {
            // Ranks rise by at most one a fragment, so a vector's triangles are one vector of each row.
            let ranks = &places.ranks[at..][..L::N];
            let base = (ranks[0] - places.first_rank) as usize % BATCH;
            if L::N == 1 || ranks[0] == ranks[(places.len - at).min(L::N) - 1] {
                self.interpolate_vector(
                    l,
                    corners,
                    places,
                    varying,
                    at,
                    #[inline(always)]
                    |row| l.f(row[base]),
                );
            } else {
                let lanes = l.load_i(ranks) - ranks[0];
                self.interpolate_vector(
                    l,
                    corners,
                    places,
                    varying,
                    at,
                    #[inline(always)]
                    |row| l.load(&row[base..]).permute(lanes),
                );
            }
        }
    }

    /// `of_triangle` gives each lane its triangle's item of a row of `corners`.
    #[inline(always)]
    fn interpolate_vector<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        places: &Places,
        needs: Needs,
        at: usize,
        of_triangle: impl Fn(&Row) -> L::F,
    ) {
        let zero = l.f(0.0);
        let one = l.f(1.0);
        let pixel = places.pixels(l, at);
        let [x, y] = each!(axis in 2 => pixel[axis] - of_triangle(&corners.anchor[axis]));
        if needs.any(PIXEL) {
            for axis in 0..2 {
                pixel[axis].store(&mut self.pixel[axis][at..]);
            }
            let [a, b, c] = each!(term in 3 => of_triangle(&corners.depth[term]));
            (a * x + b * y + c).clamp(zero, one).store(&mut self.depth[at..]);
            let primitive = of_triangle(&corners.primitive).bits();
            (primitive >> 1).store(&mut self.primitive[at..]);
            (one - (primitive & 1).float() * 2.0).store(&mut self.facing[at..]);
        }
        let slopes = each!(axis in 2 => each!(k in 3 => of_triangle(&corners.weights[k][axis])));
        let mut weights = each!(k in 3 => slopes[0][k] * x + slopes[1][k] * y + of_triangle(&corners.weights[k][2]));
        let extrapolates = places.extrapolates && places.inset == 0.0;
        if places.inset != 0.0
            || !extrapolates
                && (weights[0].less_than(zero) | weights[1].less_than(zero) | weights[2].less_than(zero)).bits() != 0
        {
            let margins = each!(k in 3 => (slopes[0][k].abs() + slopes[1][k].abs()) * places.inset);
            let inside = onto_outline(l, each!(k in 3 => weights[k] - margins[k]), slopes);
            let is_moved =
                weights[0].less_than(margins[0]) | weights[1].less_than(margins[1]) | weights[2].less_than(margins[2]);
            weights = each!(k in 3 => is_moved.select(inside[k].max(zero) + margins[k], weights[k]));
        }
        let scale = one / (weights[0] + weights[1] + weights[2]).max(l.f(f32::MIN_POSITIVE));
        let [least, most] = if extrapolates { [l.f(-1e6), l.f(1e6)] } else { [zero, one] };
        let second = (weights[1] * scale).clamp(least, most);
        let third = (weights[2] * scale).clamp(least, most - second);

        macro_rules! mixed {
            ($row:expr) => {{
                let [first, to_second, to_third] = each!(k in 3 => of_triangle(&corners.varyings[k][$row]));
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
        if !needs.any(DERIVATIVES) {
            if needs.any(UV) {
                mixed!(UV.start).store(&mut self.varyings[UV.start][at..]);
                mixed!(UV.start + 1).store(&mut self.varyings[UV.start + 1][at..]);
            }
            return;
        }
        let rates = each!(axis in 2 => {
            let [a, b, c] = slopes[axis];
            let rates = [b - second * (a + b + c), c - third * (a + b + c)];
            each!(k in 2 => (rates[k] * (scale * places.footprint)).clamp(l.f(-1e12), l.f(1e12)))
        });
        let mut differentiate = inlined(
            #[inline(always)]
            |row: usize| {
                let [first, to_second, to_third] = each!(k in 3 => of_triangle(&corners.varyings[k][row]));
                (first + (to_second * second + to_third * third)).store(&mut self.varyings[row][at..]);
                for axis in 0..2 {
                    let derivative = to_second * rates[axis][0] + to_third * rates[axis][1];
                    derivative.store(&mut self.derivatives[axis][row - UV.start][at..]);
                }
            },
        );
        if needs.any(UV) {
            differentiate(UV.start);
            differentiate(UV.start + 1);
        }
        for row in set_bits(needs.only(Needs::of(EXTRA)).0 >> EXTRA.start) {
            differentiate(EXTRA.start + row % EXTRA.len());
        }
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
            depth: &self.depth[..len],
            facing: &self.facing[..len],
            primitive: bytemuck::cast_slice(&self.primitive[..len]),
            instance: self.instance[0] as usize,
            discard: &mut [],
        }
    }
}
