//! The opaque fragments of a vector of pixels, front to back: one pixel in each lane, and one *layer* after another.

use super::fragment::{Cover, Fragment, SLACK};
use super::listed::Listed;
use crate::coverage::area::WHOLE;
use crate::methods::plane::{Plane, Rank};
use crate::simd::{Ints, Lanes, Mask, Vector, each, gather_bytes};

/// The most layers. Part of what defines the picture, so the same in every build.
pub(super) const MAX_DEPTH: usize = 128;
/// The words that one fragment takes.
pub(super) const FIELDS: usize = FragmentWord::Shown as usize + 1;

/// The words of a [`Fragment`] in their order, and two more.
#[derive(Clone, Copy)]
pub(super) enum FragmentWord {
    Centre,
    SlopeX,
    SlopeY,
    Near,
    Far,
    Rank,
    Point,
    /// Zero where a pixel has no fragment in this layer. Then the mask is zero too.
    Area,
    Mask,
    /// The samples at which it is the nearest.
    Won,
    /// The part of its area that shows.
    Shown,
}

/// A vector for each [`FragmentWord`].
pub(super) struct Layer<'a, L>(L, &'a mut [i32]);

impl<L: Lanes> Layer<'_, L> {
    #[inline(always)]
    pub fn ints(&self, field: FragmentWord) -> L::I {
        self.0.load_i(&self.1[field as usize * L::N..])
    }

    #[inline(always)]
    pub fn floats(&self, field: FragmentWord) -> L::F {
        self.ints(field).as_floats()
    }

    #[inline(always)]
    pub fn set(&mut self, field: FragmentWord, values: L::I) {
        values.store(&mut self.1[field as usize * L::N..]);
    }

    #[inline(always)]
    pub fn word(&self, field: FragmentWord, lane: usize) -> i32 {
        self.1[field as usize * L::N + lane % L::N]
    }

    #[inline(always)]
    pub fn set_word(&mut self, field: FragmentWord, lane: usize, word: i32) {
        self.1[field as usize * L::N + lane % L::N] = word;
    }

    #[inline(always)]
    pub fn is_back(&self) -> L::M {
        is_back(self.0, self.ints(FragmentWord::Rank))
    }

    #[inline(always)]
    pub fn fragment(&self, lane: usize) -> Fragment {
        let float = |field: FragmentWord| f32::from_bits(self.word(field, lane) as u32);
        let slope = [float(FragmentWord::SlopeX), float(FragmentWord::SlopeY)];
        let [area, mask, point] =
            each!(k in 3 => self.word([FragmentWord::Area, FragmentWord::Mask, FragmentWord::Point][k], lane));
        Fragment {
            plane: Plane {
                centre: float(FragmentWord::Centre),
                slope,
                near: float(FragmentWord::Near),
                far: float(FragmentWord::Far),
            },
            rank: Rank(self.word(FragmentWord::Rank, lane)),
            cover: Cover::new(area, mask as u32, point),
            flags: 0,
        }
    }

    /// What it is sorted by, while its point is a [`Stack::sort`]'s key.
    #[inline(always)]
    fn key(&self) -> [L::I; 3] {
        [self.ints(FragmentWord::Far), self.ints(FragmentWord::Rank), self.ints(FragmentWord::Point)]
    }

    #[inline(always)]
    fn set_key(&mut self, key: [L::I; 3]) {
        self.set(FragmentWord::Far, key[0]);
        self.set(FragmentWord::Rank, key[1]);
        self.set(FragmentWord::Point, key[2]);
    }

    /// Takes the fragments of these indices.
    #[inline(always)]
    fn gather(&mut self, pool: &[Listed], indices: L::I) {
        let [plane, rest] =
            each!(k in 2 => words::<L, 16>(self.0, pool, indices, [FragmentWord::Centre, FragmentWord::Far][k]));
        for k in 0..4 {
            plane[k].store(&mut self.1[k * L::N..]);
            rest[k].store(&mut self.1[(4 + k) * L::N..]);
        }
        self.set(FragmentWord::Mask, words::<L, 4>(self.0, pool, indices, FragmentWord::Mask)[0]);
    }
}

/// `SIZE` bytes, from a field on, of the fragments of these indices.
#[inline(always)]
fn words<L: Lanes, const SIZE: usize>(l: L, pool: &[Listed], indices: L::I, first: FragmentWord) -> [L::I; 4] {
    let offsets = indices * size_of::<Listed>() as i32 + 4 * first as i32;
    let words = gather_bytes::<L, SIZE>(l, bytemuck::must_cast_slice(pool), offsets);
    debug_assert!(words.is_some());
    if let Some(words) = words { words } else { [l.i(0); 4] }
}

/// As [`Fragment::is_back`]: negating an id keeps its lowest bit.
#[inline(always)]
pub(super) fn is_back<L: Lanes>(l: L, ranks: L::I) -> L::M {
    (ranks & 1).equals(l.i(1))
}

pub(super) struct Stack<'a, L> {
    pub lanes: L,
    words: &'a mut [i32],
}

impl<'a, L: Lanes> Stack<'a, L> {
    /// How many layers fit in this many words.
    #[inline(always)]
    pub fn capacity(_: L, words: usize) -> usize {
        (words / (FIELDS * L::N)).min(MAX_DEPTH)
    }

    /// With `depth` layers, which hold whatever `memory` did.
    #[inline(always)]
    pub fn new(l: L, memory: &'a mut [i32], depth: usize) -> Self {
        Self { lanes: l, words: &mut memory[..depth * FIELDS * L::N] }
    }

    /// Every lane gets the same fragments, which are in order.
    #[inline(always)]
    pub fn of_fragments(l: L, memory: &'a mut [i32], fragments: &[Fragment]) -> Self {
        let mut stack = Self::new(l, memory, fragments.len());
        for (layer, fragment) in stack.layers().zip(fragments) {
            let words = bytemuck::must_cast_ref::<Fragment, [i32; 10]>(fragment);
            (0..=FragmentWord::Mask as usize).for_each(|field| l.i(words[field]).store(&mut layer.1[field * L::N..]));
        }
        stack
    }

    #[inline(always)]
    pub fn depth(&self) -> usize {
        self.words.len() / (FIELDS * L::N)
    }

    #[inline(always)]
    pub fn layer(&mut self, index: usize) -> Layer<'_, L> {
        Layer(self.lanes, &mut self.words[index * FIELDS * L::N..][..FIELDS * L::N])
    }

    #[inline(always)]
    pub fn layers(&mut self) -> impl DoubleEndedIterator<Item = Layer<'_, L>> {
        let l = self.lanes;
        self.words.chunks_exact_mut(FIELDS * L::N).map(move |words| Layer(l, words))
    }

    /// Each lane's [`FragmentWord::Point`] holds the indices of its fragments in `pool`. One without area pads
    /// the shorter lists. Sorts them by their farthest depths, ranks and centroids, and then drops what is sealed off.
    /// Returns the lanes that are sealed.
    #[inline(always)]
    pub fn fill(&mut self, pool: &[Listed]) -> L::M {
        self.sort(pool);
        let l = self.lanes;
        let zero = l.i(0);
        let mut limit = l.f(f32::INFINITY);
        let mut covered = zero;
        let mut areas = [zero; 2];
        let mut depth = 0;
        for (index, mut layer) in self.layers().enumerate() {
            layer.gather(pool, layer.ints(FragmentWord::Point) & 0xFFFF);
            let is_kept =
                layer.floats(FragmentWord::Near).at_most(limit) & zero.less_than(layer.ints(FragmentWord::Area));
            let area = is_kept.select(layer.ints(FragmentWord::Area), zero);
            let mask = is_kept.select(layer.ints(FragmentWord::Mask), zero);
            layer.set(FragmentWord::Area, area);
            layer.set(FragmentWord::Mask, mask);
            depth = if is_kept.bits() != 0 { index + 1 } else { depth };

            // As a `Seal` does.
            let is_back = layer.is_back();
            covered = covered | mask;
            areas = [is_back.select(areas[0], areas[0] + area), is_back.select(areas[1] + area, areas[1])];
            let seals = is_kept & covered.equals(l.i(-1)) & l.i(WHOLE - SLACK).at_most(areas[0].max(areas[1]));
            limit = seals.select(limit.min(layer.floats(FragmentWord::Far)), limit);
        }
        self.words = &mut core::mem::take(&mut self.words)[..depth * FIELDS * L::N];
        limit.less_than(l.f(f32::INFINITY))
    }

    /// By insertion, since triangles come roughly front to back. A fragment's index stays below its centroid.
    #[inline(always)]
    fn sort(&mut self, pool: &[Listed]) {
        let l = self.lanes;
        for index in 0..self.depth() {
            let unsorted = self.layer(index).ints(FragmentWord::Point);
            let [far, rank, point, _] = words::<L, 16>(l, pool, unsorted, FragmentWord::Far);
            let mut key = [far, rank, (point << 16 ^ l.i(i32::MIN)) | unsorted];
            let mut at = index;
            while at > 0 {
                let before = self.layer(at - 1).key();
                let is_first = precedes::<L>(key, before);
                if is_first.bits() == 0 {
                    break;
                }
                self.layer(at).set_key(each!(k in 3 => is_first.select(before[k], key[k])));
                key = each!(k in 3 => is_first.select(key[k], before[k]));
                at -= 1;
            }
            self.layer(at).set_key(key);
        }
    }
}

#[inline(always)]
fn precedes<L: Lanes>(ours: [L::I; 3], theirs: [L::I; 3]) -> L::M {
    let by_rank = ours[1].less_than(theirs[1]) | ours[1].equals(theirs[1]) & ours[2].less_than(theirs[2]);
    let [ours, theirs] = [ours[0].as_floats(), theirs[0].as_floats()];
    ours.less_than(theirs) | ours.equals(theirs) & by_rank
}
