//! What one trip through the layers of a [`Stack`] tells of its pixels. Most need no more.

use super::fragment::SLACK;
use super::merge::TWIN_AREAS;
use super::stack::{FragmentWord, Layer, Stack};
use crate::coverage::area::WHOLE;
use crate::simd::{Lanes, Mask, Vector};

/// What is left of the fragments that a crowded pixel has let go.
#[derive(Clone, Copy, Default)]
pub(super) struct Thinned {
    pub any: bool,
    /// The area that they have been painted with.
    pub painted: i32,
    /// Their areas, less for those seen from behind. It wraps.
    pub excess: i32,
}

pub(super) struct Survey<P: Lanes> {
    /// Each fragment lies beside or wholly behind those before it, which settles [`FragmentWord::Won`].
    pub is_in_order: P::M,
    /// They are one surface that fills the pixel, so all of each shows.
    pub is_one_surface: P::M,
    /// Two fill it.
    pub is_two_sheets: P::M,
    /// A closed shape has as much area facing away as facing the eye, whole layers aside. Where that holds, tiny
    /// fragments of the farther side are hidden, although no sample may tell.
    has_twin: P::M,
    starts_with_back: P::M,
}

impl<P: Lanes> Survey<P> {
    #[inline(always)]
    pub fn is_behind_twin(&self, layer: &Layer<P>) -> P::M {
        self.has_twin & !alike::<P>(layer.is_back(), self.starts_with_back)
    }
}

impl<P: Lanes> Stack<'_, P> {
    #[inline(always)]
    pub fn survey(&mut self, thinned: Thinned) -> Survey<P> {
        let p = self.lanes;
        let zero = p.i(0);
        let mut taken = zero;
        let mut shared = zero;
        let mut total = zero;
        let mut excess = zero;
        let mut count = zero;
        let mut far = p.f(f32::NEG_INFINITY);
        let mut is_in_order = p.mask(u32::MAX);
        for mut layer in self.layers() {
            let mask = layer.ints(FragmentWord::Mask);
            let area = layer.ints(FragmentWord::Area);
            let is_there = zero.less_than(area);
            is_in_order = is_in_order & ((mask & taken).equals(zero) | far.less_than(layer.floats(FragmentWord::Near)));
            layer.set(FragmentWord::Won, mask & (taken ^ p.i(-1)));
            shared = shared | mask & taken;
            taken = taken | mask;
            far = is_there.select(far.max(layer.floats(FragmentWord::Far)), far);
            total = total + area;
            excess = layer.is_back().select(excess - area, excess + area);
            count = is_there.select(count + 1, count);
        }
        let is_whole = p.mask(if thinned.any { 0 } else { u32::MAX });
        let fills = shared.equals(zero) & taken.equals(p.i(-1)) & (total - WHOLE).abs().at_most(p.i(SLACK));
        Survey {
            is_in_order,
            is_one_surface: is_whole & fills & excess.abs().equals(total),
            is_two_sheets: is_whole & count.equals(p.i(2)) & total.equals(p.i(2 * WHOLE)),
            has_twin: (excess + thinned.excess + TWIN_AREAS & WHOLE - 1).at_most(p.i(2 * TWIN_AREAS)),
            starts_with_back: self.layer(0).is_back(),
        }
    }
}

#[inline(always)]
pub(super) fn alike<P: Lanes>(a: P::M, b: P::M) -> P::M {
    a & b | !a & !b
}
