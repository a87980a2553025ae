//! Interpolates runs of vectors that lie in one triangle, whose terms then stay in registers. It gives the bits of
//! [`interpolation`](super::interpolation).

use core::ops::Range;

use super::barycentrics::{barycentrics, corner_weights, differentiated, mixed, rates};
use super::batch::{Batch, Places};
use super::corners::Corners;
use super::varyings::{ALPHA, COLOR, DERIVATIVES, EXTRA, NORMAL, Needs, PIXEL, POSITION, UV};
use crate::simd::{BATCH, Floats, Lanes, Mask, Row, Vector, each, inlined};

/// A shorter run does not repay the start of its loops.
const SHORTEST_RUN: usize = BATCH / 2;

impl Batch {
    /// Takes the vectors of the batch's first triangle, or of its last, if they are many. Returns those that are left.
    /// The places are plain.
    #[inline(always)]
    pub fn interpolate_large_triangles<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        places: &Places,
        needs: Needs,
        room: &mut [Row; 4],
    ) -> Range<usize> {
        let count = places.len.div_ceil(L::N);
        let ranks = &places.ranks[..places.len.min(BATCH)];
        let (Some(&first), Some(&last)) = (ranks.first(), ranks.last()) else { return 0..count };
        let (rank, run, rest) = if first == last {
            (first, 0..count, 0..0)
        } else if ranks.len() <= SHORTEST_RUN {
            return 0..count;
        } else if ranks[SHORTEST_RUN - 1] == first {
            let end = ranks.chunks_exact(L::N).filter(|vector| vector[L::N - 1] == first).count();
            (first, 0..end, end..count)
        } else if ranks[ranks.len() - SHORTEST_RUN] == last {
            let start = ranks.chunks(L::N).filter(|vector| vector[0] != last).count();
            (last, start..count, 0..start)
        } else {
            return 0..count;
        };
        // As constants, these take their steps away.
        let places = &Places { shift: [-0.0; 2], inset: 0.0, ..*places };
        let triangle = (rank - places.first_rank) as usize % BATCH;
        let of_triangle = &inlined(
            #[inline(always)]
            |row: &Row| l.f(row[triangle]),
        );
        let anchor = each!(axis in 2 => of_triangle(&corners.anchor[axis]));
        let equations = corners.equations::<L>(of_triangle);
        for at in l.steps_of::<BATCH>(&run) {
            let pixel = places.pixels(l, at);
            let weights = corner_weights(l, equations, places, each!(axis in 2 => pixel[axis] - anchor[axis]));
            let _: [(); 3] = each!(k in 3 => weights[k].store(&mut room[k][at..]));
        }
        for at in l.steps_of::<BATCH>(&run) {
            let weights = barycentrics(l, places, each!(k in 3 => l.load(&room[k][at..])));
            let _: [(); 3] = each!(k in 3 => weights[k].store(&mut room[k][at..]));
        }
        if needs.any(PIXEL) {
            for at in l.steps_of::<BATCH>(&run) {
                let pixel = places.pixels(l, at);
                self.describe_pixels(
                    l,
                    corners,
                    (pixel, each!(axis in 2 => pixel[axis] - anchor[axis])),
                    at,
                    of_triangle,
                );
            }
        }
        self.mix_run(l, corners, needs, (&run, room), of_triangle);
        rest
    }

    #[inline(always)]
    fn mix_run<L: Lanes>(
        &mut self,
        l: L,
        corners: &Corners,
        needs: Needs,
        (run, barycentrics): (&Range<usize>, &[Row; 4]),
        of_triangle: &impl Fn(&Row) -> L::F,
    ) {
        macro_rules! mix_rows {
            ($count:tt from $first:expr) => {{
                let attributes = each!(c in $count => corners.attribute::<L>($first + c, of_triangle));
                for at in l.steps_of::<BATCH>(run) {
                    let weights = each!(k in 2 => l.load(&barycentrics[k][at..]));
                    let _: [(); $count] =
                        each!(c in $count => mixed::<L>(attributes[c], weights).store(&mut self.varyings[$first + c][at..]));
                }
            }};
        }
        if needs.any(POSITION) {
            mix_rows!(3 from POSITION.start);
        }
        if needs.any(NORMAL) {
            mix_rows!(3 from NORMAL.start);
        }
        match (needs.any(COLOR.start..ALPHA), needs.any(ALPHA..COLOR.end)) {
            // As particles and interfaces have it.
            (true, true) if has_one_color(l, corners, of_triangle) => {
                let color = each!(c in 4 => of_triangle(&corners.varyings[0][COLOR.start + c]) + 0.0);
                for at in l.steps_of::<BATCH>(run) {
                    let _: [(); 4] = each!(c in 4 => color[c].store(&mut self.varyings[COLOR.start + c][at..]));
                }
            }
            (true, true) => mix_rows!(4 from COLOR.start),
            (true, false) => mix_rows!(3 from COLOR.start),
            (false, true) => mix_rows!(1 from ALPHA),
            (false, false) => {}
        }
        if needs.any(EXTRA) {
            let rest = needs.without(Needs::of(0..UV.start));
            for at in l.steps_of::<BATCH>(run) {
                self.mix(l, corners, (rest, 1.0), at, each!(k in 3 => l.load(&barycentrics[k][at..])), of_triangle);
            }
            return;
        }
        if !needs.any(UV) {
            return;
        }
        if !needs.any(DERIVATIVES) {
            return mix_rows!(2 from UV.start);
        }
        let equations = corners.equations::<L>(of_triangle);
        let uv = each!(axis in 2 => corners.attribute::<L>(UV.start + axis, of_triangle));
        for at in l.steps_of::<BATCH>(run) {
            let weights @ [second, third, _] = each!(k in 3 => l.load(&barycentrics[k][at..]));
            let rates = rates(l, equations, 1.0, weights);
            let _: [(); 2] = each!(axis in 2 => {
                let [value, dx, dy] = differentiated::<L>(uv[axis], [second, third], rates);
                value.store(&mut self.varyings[UV.start + axis][at..]);
                dx.store(&mut self.derivatives[0][axis][at..]);
                dy.store(&mut self.derivatives[1][axis][at..]);
            });
        }
    }
}

/// Whether both differences of each channel are +0.
#[inline(always)]
fn has_one_color<L: Lanes>(l: L, corners: &Corners, of_triangle: &impl Fn(&Row) -> L::F) -> bool {
    let [a, b, c, d] = each!(c in 4 => {
        let [_, to_second, to_third] = corners.attribute::<L>(COLOR.start + c, of_triangle);
        to_second.bits() | to_third.bits()
    });
    (a | b | c | d).equals(l.i(0)).bits() != 0
}
