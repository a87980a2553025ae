//! From the corners of triangles to the attributes of a batch of their fragments.

use core::ops::Range;

use super::barycentrics::{barycentrics, corner_weights, differentiated, mixed, rates};
use super::batch::{Batch, Places};
use super::corners::Corners;
use super::varyings::{ALPHA, COLOR, DERIVATIVES, EXTRA, NORMAL, Needs, PIXEL, POSITION, UV, VARYINGS};
use crate::simd::{BATCH, Floats, Ints, Lanes, Row, Vector, each, inlined, set_bits};
use crate::support::algebra::normalized;

/// Evaluates `$body` for the vector of fragments at `$at`. `$of_triangle` gives each lane its triangle's item of a row
/// of [`Corners`].
macro_rules! with_triangles {
    ($l:ident, $places:ident, $at:ident, $of_triangle:ident => $body:expr) => {{
        // Ranks rise by at most one a fragment, so a vector's triangles are one vector of each row.
        let ranks = &$places.ranks[$at..][..L::N];
        let base = (ranks[0] - $places.first_rank) as usize % BATCH;
        if L::N == 1 || ranks[0] == $places.ranks[(($at + L::N).min($places.len) - 1) % BATCH] {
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
            // With vectors, a whole row takes fewer instructions than a loop that may stop.
            for at in l.steps::<BATCH>(if L::N > 1 { BATCH } else { places.len }) {
                l.f(color[(row - COLOR.start) % 4]).store(&mut self.varyings[row % VARYINGS][at..]);
            }
        }
        let zeros = needs.only(constant).only(Needs::of(UV.start..VARYINGS));
        if !self.has_zeros(zeros) {
            self.fill_zeros(zeros);
        }
        self.forget_zeros(varying);
        let mut mixed = 0..places.len.div_ceil(L::N);
        if L::N > 1 && places.is_plain() {
            mixed = self.interpolate_large_triangles(l, corners, places, varying, room);
        }
        self.interpolate_vectors(l, corners, places, varying, mixed, room);
        for at in l.steps::<BATCH>(if varying.any(NORMAL) { places.len } else { 0 }) {
            self.store::<L>(NORMAL.start, at, normalized(l, self.load(l, NORMAL.start, at)));
        }
    }

    /// For vectors whose lanes may belong to several triangles.
    #[inline(always)]
    fn interpolate_vectors<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        places: &Places,
        needs: Needs,
        vectors: Range<usize>,
        room: &mut [Row; 4],
    ) {
        // In short loops, a vector's division and square root overlap with those of the next.
        for at in l.steps_of::<BATCH>(&vectors) {
            let weights =
                with_triangles!(l, places, at, of_triangle => self.weigh(l, corners, places, needs, at, of_triangle));
            if L::N == 1 {
                with_triangles!(l, places, at, of_triangle => self.mix(l, corners, (needs, places.footprint), at, weights, of_triangle));
            } else {
                let _: [(); 3] = each!(k in 3 => weights[k].store(&mut room[k][at..]));
            }
        }
        if L::N == 1 {
            return;
        }
        for at in l.steps_of::<BATCH>(&vectors) {
            let weights = barycentrics(l, places, each!(k in 3 => l.load(&room[k][at..])));
            let _: [(); 3] = each!(k in 3 => weights[k].store(&mut room[k][at..]));
        }
        for at in l.steps_of::<BATCH>(&vectors) {
            let weights = each!(k in 3 => l.load(&room[k][at..]));
            with_triangles!(l, places, at, of_triangle => self.mix(l, corners, (needs, places.footprint), at, weights, of_triangle));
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

    /// Returns the [`barycentrics`] for one lane, and else the [`corner_weights`].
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
        let pixel = places.pixels(l, at);
        let [x, y] = each!(axis in 2 => pixel[axis] - of_triangle(&corners.anchor[axis]));
        if needs.any(PIXEL) {
            self.describe_pixels(l, corners, (pixel, [x, y]), at, &of_triangle);
        }
        #[cfg(not(wide))]
        return super::one_lane::weigh(corners, places, at).map(|weight| l.f(weight));
        #[cfg(wide)]
        {
            let weights = corner_weights(l, corners.equations::<L>(&of_triangle), places, [x, y]);
            if L::N == 1 { barycentrics(l, places, weights) } else { weights }
        }
    }

    /// Fills the rows of [`PIXEL`]. `x` and `y` are from the triangle's anchor.
    #[inline(always)]
    pub(super) fn describe_pixels<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        (pixel, [x, y]): ([L::F; 2], [L::F; 2]),
        at: usize,
        of_triangle: &impl Fn(&Row) -> L::F,
    ) {
        let one = l.f(1.0);
        for axis in 0..2 {
            pixel[axis].store(&mut self.pixel[axis][at..]);
        }
        let [a, b, c] = each!(term in 3 => of_triangle(&corners.depth[term]));
        (a * x + b * y + c).clamp(l.f(0.0), one).store(&mut self.depth[at..]);
        let primitive = of_triangle(&corners.primitive).bits();
        (primitive >> 1).store(&mut self.primitive[at..]);
        (one - (primitive & 1).float() * 2.0).store(&mut self.facing[at..]);
    }

    #[inline(always)]
    pub(super) fn mix<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        (needs, footprint): (Needs, f32),
        at: usize,
        [second, third, scale]: [L::F; 3],
        of_triangle: impl Fn(&Row) -> L::F,
    ) {
        macro_rules! mixed {
            ($row:expr) => {
                mixed::<L>(corners.attribute::<L>($row, &of_triangle), [second, third])
            };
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
        let rates = rates(l, corners.equations::<L>(&of_triangle), footprint, [second, third, scale]);
        let mut differentiate = inlined(
            #[inline(always)]
            |row: usize| {
                let [value, dx, dy] =
                    differentiated::<L>(corners.attribute::<L>(row, &of_triangle), [second, third], rates);
                value.store(&mut self.varyings[row][at..]);
                dx.store(&mut self.derivatives[0][row - UV.start][at..]);
                dy.store(&mut self.derivatives[1][row - UV.start][at..]);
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
