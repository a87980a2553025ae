//! From the corners of triangles to the attributes of a batch of their fragments.

use super::batch::{Batch, Places};
use super::corners::Corners;
use super::varyings::{ALPHA, COLOR, DERIVATIVES, EXTRA, NORMAL, Needs, PIXEL, POSITION, UV, VARYINGS};
use crate::simd::{BATCH, Floats, Ints, Lanes, Mask, Row, Vector, each, inlined, set_bits};
use crate::support::algebra::normalized;

/// Evaluates `$body` for the vector of fragments at `$at`. `$of_triangle` gives each lane its triangle's item of a row
/// of [`Corners`].
macro_rules! with_triangles {
    ($l:ident, $places:ident, $at:ident, $of_triangle:ident => $body:expr) => {{
        // Ranks rise by at most one a fragment, so a vector's triangles are one vector of each row.
        let ranks = &$places.ranks[$at..][..L::N];
        let base = (ranks[0] - $places.first_rank) as usize % BATCH;
        if L::N == 1 || ranks[0] == ranks[($places.len - $at).min(L::N) - 1] {
            let $of_triangle = inlined(
                #[inline(always)]
                |row: &Row| $l.f(row[base]),
            );
            $body
        } else {
            let lanes = $l.load_i(ranks) - ranks[0];
            let $of_triangle = inlined(
                #[inline(always)]
                |row: &Row| $l.load(&row[base..]).permute(lanes),
            );
            $body
        }
    }};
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
        room: &mut [Row; 4],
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
        if !self.has_zeros(zeros) {
            self.fill_zeros(zeros);
        }
        self.forget_zeros(varying);
        // In short loops, a vector's division and square root overlap with those of the next.
        for at in l.steps::<BATCH>(places.len) {
            let weights =
                with_triangles!(l, places, at, of_triangle => self.weigh(l, corners, places, varying, at, of_triangle));
            if L::N == 1 {
                with_triangles!(l, places, at, of_triangle => self.mix(l, corners, (varying, places.footprint), at, weights, of_triangle));
            } else {
                (0..3).for_each(
                    #[inline(always)]
                    |k| weights[k].store(&mut room[k][at..]),
                );
            }
        }
        for at in l.steps::<BATCH>(if L::N == 1 { 0 } else { places.len }) {
            let weights = each!(k in 3 => l.load(&room[k][at..]));
            with_triangles!(l, places, at, of_triangle => self.mix(l, corners, (varying, places.footprint), at, weights, of_triangle));
        }
        for at in l.steps::<BATCH>(if varying.any(NORMAL) { places.len } else { 0 }) {
            self.store::<L>(NORMAL.start, at, normalized(l, self.load(l, NORMAL.start, at)));
        }
    }

    /// Right after [`Batch::interpolate`], and with its `room`: the sum of the squares of the unit normal's changes for a
    /// pixel to the right and a pixel down.
    #[cfg(feature = "materials")]
    #[inline(always)]
    pub fn measure_bending<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        places: &Places,
        room: &[Row; 4],
        bending: &mut [f32; BATCH],
    ) {
        for at in l.steps::<BATCH>(places.len) {
            with_triangles!(l, places, at, of_triangle => {
                let weights = if L::N == 1 {
                    self.weigh(l, corners, places, Needs(0), at, of_triangle)
                } else {
                    each!(k in 3 => l.load(&room[k][at..]))
                };
                super::material::bending(l, corners, weights, of_triangle).store(&mut bending[at..]);
            });
        }
    }

    /// The barycentrics of the second and the third corner, and the factor that made them add up to one.
    #[inline(always)]
    fn weigh<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        places: &Places,
        needs: Needs,
        at: usize,
        of_triangle: impl Fn(&Row) -> L::F,
    ) -> [L::F; 3] {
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
        [second, third, scale]
    }

    #[inline(always)]
    fn mix<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        (needs, footprint): (Needs, f32),
        at: usize,
        [second, third, scale]: [L::F; 3],
        of_triangle: impl Fn(&Row) -> L::F,
    ) {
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
            self.store::<L>(NORMAL.start, at, each!(c in 3 => mixed!(NORMAL.start + c)));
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
            let [a, b, c] = each!(k in 3 => of_triangle(&corners.weights[k][axis]));
            let rates = [b - second * (a + b + c), c - third * (a + b + c)];
            each!(k in 2 => (rates[k] * (scale * footprint)).clamp(l.f(-1e12), l.f(1e12)))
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
