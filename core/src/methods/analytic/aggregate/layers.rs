//! One pixel's aggregates, front to back, and the surface that is being gathered for them.

use bytemuck::{Pod, Zeroable};

use super::fragment::{Fragment, Seal};
use super::merge::{Aggregate, Tiny, gathered, nearest_sample};
use crate::coverage::CENTRE;
use crate::coverage::area::WHOLE;
use crate::geometry::Flags;
use crate::methods::analytic::lists::Place;
use crate::methods::blend::Blender;
use crate::methods::tile::Tile;
use crate::simd::{FastMinMax, Level, each};

pub(super) const MAX_LAYERS: usize = 8;

/// Fragments that came one after another and lie side by side. They meet the layers together, so that neither what
/// is behind them nor a second source of their own shows along their shared edges.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Run {
    pub surface: Aggregate,
    /// The bits of its fragments' [`Flags`].
    pub flags: i32,
}

impl Run {
    #[inline(always)]
    pub fn new(fragment: &Fragment, color: [f32; 4]) -> Self {
        Self { surface: Aggregate::new(fragment, color), flags: fragment.flags }
    }

    #[inline(always)]
    pub fn is_ordered(&self) -> bool {
        Flags(self.flags).any(Flags::ORDERED)
    }

    /// Goes on with `next`. Returns what it held, if `next` does not belong with that.
    #[inline(always)]
    pub fn extend(&mut self, next: &Self, level: Level) -> Option<Self> {
        let ours = &self.surface;
        let theirs = &next.surface;
        // A blend must not depend on winding. Samples can tell a fold from a neighbour, if both have some.
        let faces_alike = (ours.back == theirs.back) | self.is_ordered() & (ours.tiny | theirs.tiny == 0);
        if ours.area != 0 && self.flags == next.flags {
            if ours.repeats | theirs.repeats == 0 && faces_alike & ours.adjoins(theirs) {
                self.surface = ours.joined(theirs);
                return None;
            } else if ours.repeats != 0 && theirs.repeats != 0 {
                self.surface = gathered(ours, theirs, level);
                return None;
            }
        }
        let ended = self.take();
        *self = *next;
        ended
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<Self> {
        let held = (self.surface.area != 0).then_some(*self);
        self.surface.area = 0;
        held
    }
}

/// In what order surfaces come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    FrontToBack,
    AnyOrder,
}

pub(super) struct Layers {
    /// By their farthest depths. Beside a full set there is room for a newcomer and the backdrop.
    pub items: [Aggregate; MAX_LAYERS + 2],
    pub len: usize,
    capacity: usize,
    arrival: Arrival,
    pub level: Level,
}

impl Layers {
    pub fn new(capacity: usize, arrival: Arrival, level: Level) -> Self {
        debug_assert!((1..=MAX_LAYERS).contains(&capacity));
        Self { items: Zeroable::zeroed(), len: 0, capacity, arrival, level }
    }

    pub fn all(&self) -> &[Aggregate] {
        &self.items[..self.len]
    }

    /// What lies wholly behind this is hidden.
    pub fn limit(&self) -> f32 {
        self.all().iter().find(|layer| layer.is_full()).map_or(f32::INFINITY, |layer| layer.plane.far)
    }

    pub fn add(&mut self, run: &Run, tile: &Tile, place: Place) {
        let draw = || &tile.scene.objects.draws[Flags(run.flags).draw()];
        if run.surface.repeats != 0 {
            self.tint_repeated(&run.surface, Blender::new(tile.scene, draw()));
        } else if run.is_ordered() {
            let backdrop = Aggregate::sheet(backdrop(tile, place), tile.scene.screen.far);
            self.blend_in(&run.surface, draw(), backdrop, Blender::new(tile.scene, draw()));
        } else {
            self.insert(run.surface);
        }
        while self.len > self.capacity {
            self.make_room();
        }
    }

    /// Leaves one more layer at most.
    pub(super) fn insert(&mut self, mut new: Aggregate) {
        if new.plane.near > self.limit() {
            return;
        }
        while let Some(index) = self.all().iter().position(|old| belong_together(old, &new)) {
            new = self.remove(index).joined(&new);
        }
        self.place(new);
    }

    fn place(&mut self, mut new: Aggregate) {
        debug_assert!(self.len < self.items.len());
        if new.is_full() {
            new.area = WHOLE;
            self.retain(|old| old.plane.near <= new.plane.far);
        }
        let mut index = self.len;
        while index > 0 && (new.plane.far, new.rank) < (self.items[index - 1].plane.far, self.items[index - 1].rank) {
            self.items[index] = self.items[index - 1];
            index -= 1;
        }
        self.items[index] = new;
        self.len += 1;
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut Aggregate) -> bool) {
        for index in 0..core::mem::take(&mut self.len) {
            let mut layer = self.items[index];
            if keep(&mut layer) {
                self.items[self.len] = layer;
                self.len += 1;
            }
        }
    }

    fn remove(&mut self, index: usize) -> Aggregate {
        let removed = self.items[index];
        self.len -= 1;
        (index..self.len).for_each(|index| self.items[index] = self.items[index + 1]);
        removed
    }

    /// Merges the two neighbours that a later surface is least likely to come between, or to matter if it does.
    fn make_room(&mut self) {
        let mut index = 0;
        let mut least = f32::INFINITY;
        if self.arrival == Arrival::AnyOrder {
            for (at, [front, back]) in self.all().array_windows().enumerate() {
                let risk = (back.plane.far - front.plane.far) * front.area.min(back.area) as f32;
                if risk < least {
                    index = at;
                    least = risk;
                }
            }
        }
        let tiny = if self.arrival == Arrival::AnyOrder { Tiny::Abuts } else { Tiny::Overlaps };
        let back = self.remove(index + 1);
        let front = self.remove(index);
        self.place(front.merged(&back, tiny, self.level));
    }

    /// All in one aggregate. No estimate of an overlap can leave a hole in layers that seal the pixel.
    #[inline(always)]
    fn flattened(&self) -> Option<Aggregate> {
        let [first, rest @ ..] = self.all() else { return None };
        let mut seal = Seal::OPEN;
        let mut all = *first;
        let mut limit = f32::INFINITY;
        if seal.add(first.area, first.samples(), first.back != 0) {
            limit = first.plane.far;
        }
        for layer in rest {
            if layer.plane.near <= limit {
                all = all.merged(layer, Tiny::Overlaps, self.level);
                if seal.add(layer.area, layer.samples(), layer.back != 0) {
                    limit = limit.fast_min(layer.plane.far);
                }
            }
        }
        all.area = if limit < f32::INFINITY || all.is_full() { WHOLE } else { all.area };
        Some(all)
    }

    /// For layers whose fragments are known to seal the pixel: backs them with a sheet of their own colour.
    pub fn close(&mut self) {
        if self.limit() == f32::INFINITY
            && let Some(all) = self.flattened()
        {
            self.place(Aggregate::sheet(all.color, self.items[self.len - 1].plane.far));
            if self.len > self.capacity {
                self.make_room();
            }
        }
    }

    /// Writes the pixel's colour and depth. With `is_sealed` no backdrop shows.
    #[inline(always)]
    pub fn show(&self, is_sealed: bool, tile: &mut Tile, place: Place) {
        if let Some(depths) = tile.canvas.depth.get_mut(place.block) {
            let central = self.all().iter().filter(|layer| layer.samples() >> nearest_sample(CENTRE) & 1 != 0);
            let depth = central.fold(tile.scene.screen.far, |depth, layer| layer.plane.central_depth().fast_min(depth));
            depths[place.pixel] = depth.fast_max(tile.scene.screen.near);
        }
        if tile.goal.base
            && let Some(all) = self.flattened()
        {
            let under = backdrop(tile, place);
            let ceiling = tile.scene.ceiling;
            let share = if is_sealed { 1.0 } else { all.area as f32 / WHOLE as f32 };
            for (c, plane) in tile.canvas.open(place.block, place.bit()).iter_mut().enumerate() {
                plane[place.pixel] = all.color[c].fast_clamp(0.0, ceiling) * share + under[c] * (1.0 - share);
            }
        }
    }
}

#[inline(always)]
fn belong_together(a: &Aggregate, b: &Aggregate) -> bool {
    (a.back == b.back) & !a.is_full() & !b.is_full() & a.adjoins(b)
}

#[inline(always)]
fn backdrop(tile: &Tile, place: Place) -> [f32; 4] {
    each!(c in 4 => tile.canvas.backdrop(place.block)[c][place.pixel])
}
