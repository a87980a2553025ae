//! Which sub-pixels around it each pixel's triangle claims.
//!
//! In the paper a triangle claims all that lies within its edges. Then a sub-pixel of a triangle too small to hold a
//! centre goes to whatever lies behind it, and finely tessellated objects are eaten into. Here a triangle claims the
//! sub-pixels at which it is visible, and one that nobody claims is adopted by a neighbour on the same surface.

use super::gbuffer::{Claims, Neighbourhood, OWN, nearness, squared_distance};
use crate::geometry::Screen;
use crate::methods::deferred::grid::SampleGrid;
use crate::simd::{Lanes, Mask, Scalar, Vector, low_bits};
use crate::support::objects::NOBODY;

/// A surface may leave a neighbour's plane by what that plane changes over this many pixels,
const BEND: f32 = 2.0;
/// and by this part of its nearness.
const ROUGHNESS: f32 = 1.0 / 512.0;

#[inline(always)]
pub(super) fn find<L: Lanes>(
    l: L,
    screen: &Screen,
    grid: &SampleGrid,
    block: usize,
    around: &Neighbourhood,
    claims: &mut Claims,
) {
    let owners = grid.owners(block);
    let depths = grid.depths(block);
    let zero = l.i(0);
    for first in l.steps::<16>(16) {
        let mut masks = [zero; 9];
        for sample in 0..grid.pattern.count {
            let owner = l.load_i(&owners[sample][first..]);
            let bit = l.i(1 << sample);
            let mut claimed = l.mask(0);
            for (mask, ids) in masks.iter_mut().zip(&around.ids) {
                let shows = l.load_i(&ids[first..]).equals(owner);
                *mask = *mask | shows.select(bit, zero);
                claimed = claimed | shows;
            }
            if u64::from(claimed.bits()) == low_bits(L::N) {
                continue;
            }
            let actual = nearness(l, screen, l.load(&depths[sample][first..]));
            let adopter = adopter(l, around, first, grid.pattern.pixels(Scalar, sample), actual);
            let bit = (!claimed & l.i(NOBODY).less_than(owner)).select(bit, zero);
            for (neighbour, mask) in masks.iter_mut().enumerate() {
                *mask = *mask | adopter.equals(l.i(neighbour as i32)).select(bit, zero);
            }
        }
        for (claims, mask) in claims.iter_mut().zip(masks) {
            mask.store(&mut claims[first..]);
        }
    }
}

/// Of the neighbours whose planes pass close to a sub-pixel, the best by that and by distance in the picture; or -1.
#[inline(always)]
fn adopter<L: Lanes>(l: L, around: &Neighbourhood, first: usize, place: [f32; 2], actual: L::F) -> L::I {
    let mut best = l.i(-1);
    let mut least = l.f(f32::INFINITY);
    let slack = actual * ROUGHNESS;
    for neighbour in [OWN, 1, 3, 5, 7, 0, 2, 6, 8] {
        let [_, across, down] = &around.depth;
        let steepness = l.load(&across[neighbour][first..]).abs() + l.load(&down[neighbour][first..]).abs();
        let miss = (around.nearness_at(l, neighbour, first, place) - actual).abs();
        let fits = miss.at_most(steepness * BEND + slack);
        let cost = (miss + slack) * squared_distance(neighbour, place);
        let is_best = fits & l.i(NOBODY).less_than(l.load_i(&around.ids[neighbour][first..])) & cost.less_than(least);
        best = is_best.select(l.i(neighbour as i32), best);
        least = is_best.select(cost, least);
    }
    best
}
