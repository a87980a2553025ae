//! What every method has of a tile: its pixels, and the queue through which fragments are shaded onto them.

use super::canvas::Canvas;
use super::kept::Kept;
use super::layout::Layout;
use super::sums::Sums;
use crate::coverage::CENTRE;
use crate::description::rect::Area;
use crate::geometry::Scene;
use crate::shading::{Part, Purpose, Shader, Span, Spans, packed_point};
use crate::simd::{COUNTING, Floats, Ints, Lanes, Mask, Vector, dispatch, each, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, PixelSet, vectors};
use crate::support::meter::{Meter, Stage};
use crate::support::objects::{Id, NOBODY};

/// What is asked of a method for a tile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Goal {
    /// The colour of every wanted pixel.
    pub base: bool,
    /// The colours of the pixels that the adaptive method refines.
    pub refinement: bool,
}

/// A caller-owned buffer in which a method keeps each pixel's state from one call to the next.
pub(crate) trait PixelStore {
    /// Calls `visit` with the number, in the tile, of each row that holds any of `pixels`, and with that whole row of
    /// the buffer. No other worker has the row meanwhile.
    fn for_each_row(&self, window: Area, pixels: &PixelSet, visit: &mut dyn FnMut(usize, &mut [u8]));
}

/// Bytes that the adaptive method keeps for each tile, from a survey to the pass that refines.
pub(crate) trait Notebook {
    /// Calls `fill` with `len` bytes, if there is room.
    fn write(&self, window: Area, len: usize, fill: &mut dyn FnMut(&mut [u8]));

    /// Calls `take` with bytes that start with those, if they were written.
    fn read(&self, window: Area, take: &mut dyn FnMut(&[u8]));
}

/// The memory of a [`Tile`].
pub(crate) type Buffers<'w> = (Canvas<'w>, Shader<'w>, [Spans<'w>; 2]);

pub(crate) struct Tile<'a, 'w> {
    pub scene: &'a Scene<'a>,
    /// Where its first block starts, and how far it sees.
    pub window: Area,
    pub goal: Goal,
    pub wanted: PixelSet,
    /// Given to the adaptive method: wanted pixels at which the one-sample image has an edge.
    pub color_edges: PixelSet,
    /// Left by the adaptive method: the pixels that it found important, and those of them that it refined.
    pub important: PixelSet,
    pub refined: PixelSet,
    /// With it, a method starts from what it holds, and writes back unless the goal is a picture.
    pub store: Option<&'a dyn PixelStore>,
    #[cfg(feature = "budgets")]
    pub notebook: Option<&'a dyn Notebook>,
    pub canvas: Canvas<'w>,
    pub shader: Shader<'w>,
    /// Fragments whose visibility is settled.
    pub visible: Spans<'w>,
    /// Fragments that must be shaded before their visibility can be.
    pub pending: Spans<'w>,
    pub meter: Meter<'a>,
}

impl<'a, 'w> Tile<'a, 'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, has_sums: bool) -> Option<Buffers<'w>> {
        let color = arena.slice(layout.blocks());
        let backdrop = arena.zeroed_slice(layout.blocks_if(layout.keeps_background).max(1));
        let depth = arena.zeroed_slice(layout.blocks_if(layout.wants_depth));
        let counts = arena.zeroed_slice(layout.blocks_if(layout.wants_counts));
        let stencil = arena.zeroed_slice(layout.pass_blocks_if(layout.has_stencil));
        let kept = Kept::allocate(arena, layout);
        let shader = Shader::allocate(arena, layout.fragments());
        let [visible, pending] =
            [true, false].map(|takes_parts| Spans::allocate(arena, layout.fragments(), takes_parts));
        let sums = if has_sums { Sums::allocate(arena, layout).map(Some) } else { Some(None) };
        let canvas = Canvas {
            color: color?,
            drawn: PixelSet::EMPTY,
            backdrop: backdrop?,
            depth: depth?,
            stencil: stencil?,
            fragment_counts: counts?,
            kept: kept?,
            sums: sums?,
        };
        Some((canvas, shader?, [visible?, pending?]))
    }

    pub fn new(scene: &'a Scene<'a>, goal: Goal, (canvas, shader, [visible, pending]): Buffers<'w>) -> Self {
        let window = Area::default();
        let none = PixelSet::EMPTY;
        let meter = Meter::start(scene.frame.clock, Stage::Output);
        Self {
            scene,
            window,
            goal,
            wanted: none,
            color_edges: none,
            important: none,
            refined: none,
            store: None,
            #[cfg(feature = "budgets")]
            notebook: None,
            canvas,
            shader,
            visible,
            pending,
            meter,
        }
    }

    /// Leaves the results in `shader`.
    pub fn shade_visible(&mut self, purpose: Purpose) {
        let stage = self.meter.enter(Stage::Shading);
        self.shader.shade(self.scene, self.window, &mut self.visible, purpose);
        if matches!(purpose, Purpose::Color | Purpose::ColorAndCut) {
            self.meter.stats.shaded_fragments += self.visible.fragments() as u64;
            if !self.canvas.fragment_counts.is_empty() {
                self.count_visible();
            }
        }
        self.meter.enter(stage);
    }

    fn count_visible(&mut self) {
        let counts = self.canvas.fragment_counts.as_flattened_mut();
        for span in self.visible.all() {
            set_bits(span.pixels).for_each(|pixel| counts[16 * usize::from(span.block) + pixel] += 1);
        }
        self.visible.parts().iter().for_each(|part| counts[usize::from(part.pixel)] += 1);
    }

    pub fn shade_pending(&mut self, purpose: Purpose) {
        core::mem::swap(&mut self.visible, &mut self.pending);
        self.shade_visible(purpose);
        core::mem::swap(&mut self.visible, &mut self.pending);
    }

    /// The pixels that pending fragments lie in.
    pub fn pending_pixels(&self) -> PixelSet {
        let mut pixels = PixelSet::EMPTY;
        self.pending.all().iter().for_each(|span| pixels.insert(span.block.into(), span.pixels));
        pixels
    }

    /// Queues an opaque span, which replaces its pixels on the canvas.
    #[inline(always)]
    pub fn paint(&mut self, span: Span) {
        if self.visible.is_full() {
            self.finish_painting();
        }
        self.visible.push(span);
    }

    /// Room for at least `least` opaque parts, which are added in order to pixels that the canvas has opened.
    #[inline(always)]
    pub fn room_for_parts(&mut self, least: usize) -> &mut [Part] {
        if self.visible.room() < least {
            self.finish_painting();
        }
        self.visible.spare_parts()
    }

    #[inline(always)]
    pub fn paint_part(&mut self, part: Part) {
        self.room_for_parts(1)[0] = part;
        self.visible.keep_parts(1);
    }

    /// Paints each of a block's `pixels` with the triangle that owns it, if one does.
    #[inline(always)]
    pub fn paint_owners<L: Lanes>(&mut self, l: L, block: usize, owners: &Block<Id>, pixels: u16) {
        if L::N > 1 && pixels == u16::MAX && has_one_owner(l, owners) {
            if owners[0] > NOBODY {
                self.paint(Span::whole(owners[0], block, pixels));
            }
            return;
        }
        if L::N > 1 && self.canvas.sums.is_none() && has_many_owners(l, owners, pixels) {
            return self.paint_pixel_by_pixel(l, block, owners, pixels);
        }
        if self.visible.is_full() {
            self.finish_painting();
        }
        self.visible.push_owners(l, block, owners, pixels);
    }

    /// As parts, which cost about a third of a span each.
    #[inline(always)]
    fn paint_pixel_by_pixel<L: Lanes>(&mut self, l: L, block: usize, owners: &Block<Id>, pixels: u16) {
        for first in l.steps::<16>(16) {
            let ids = l.load_i(&owners[first..]);
            let is_owned = l.mask(u32::from(pixels) >> first) & l.i(NOBODY).less_than(ids);
            if is_owned.bits() == 0 {
                continue;
            }
            let places = l.load_i(&COUNTING) + (16 * block + first) as i32;
            let words = Part::in_lanes::<L>(ids, places, l.f(1.0), l.i(packed_point(CENTRE)));
            Part::store(l, each!(k in 4 => words[k].compress(is_owned.bits())), self.room_for_parts(L::N));
            self.visible.keep_parts(is_owned.bits().count_ones() as usize);
            // Adding to -0 changes no value, not even a zero's sign.
            for plane in self.canvas.open(block, (is_owned.bits() << first) as u16) {
                is_owned.select(l.f(-0.0), l.load(&plane[first..])).store(&mut plane[first..]);
            }
        }
    }

    #[inline(never)]
    pub fn finish_painting(&mut self) {
        self.shade_visible(Purpose::Color);
        dispatch!(self.scene.level, l => {
            let colors = self.shader.color_rows();
            let canvas = &mut self.canvas;
            for &span in self.visible.all() {
                if cfg!(wide) && span.pixels == u16::MAX {
                    canvas.drawn.set(span.block.into(), u16::MAX);
                    let block = &mut canvas.color[usize::from(span.block)];
                    for first in l.steps::<16>(16) {
                        let color = colors.of_block(l, &span, first);
                        (0..4).for_each(#[inline(always)] |c| color[c].store(&mut block[c][first..]));
                    }
                    continue;
                }
                let block = canvas.open(span.block.into(), span.pixels);
                for (nth, first) in vectors(l, span.pixels).enumerate() {
                    if cfg!(not(wide)) {
                        [block[0][first], block[1][first], block[2][first], block[3][first]] = colors.of_nth(&span, nth);
                        continue;
                    }
                    let mask = l.mask(u32::from(span.pixels) >> first);
                    for (plane, channel) in block.iter_mut().zip(colors.of_span(l, &span, first)) {
                        mask.select(channel, l.load(&plane[first..])).store(&mut plane[first..]);
                    }
                }
            }
            canvas.add(self.visible.parts(), colors);
        });
        self.visible.clear();
    }
}

#[inline(always)]
fn has_one_owner<L: Lanes>(l: L, owners: &Block<Id>) -> bool {
    let mut differences = l.i(0);
    for first in l.steps::<16>(16) {
        differences = differences | l.load_i(&owners[first..]) ^ l.i(owners[0]);
    }
    (!differences.equals(l.i(0))).bits() == 0
}

/// Whether about half of those `pixels` of a block that have an owner have another than the pixel before them.
#[inline(always)]
fn has_many_owners<L: Lanes>(l: L, owners: &Block<Id>, pixels: u16) -> bool {
    let before = (l.load_i(&COUNTING) - 1).max(l.i(0));
    let [mut owned, mut same] = [0; 2];
    for first in l.steps::<16>(16) {
        let ids = l.load_i(&owners[first..]);
        owned |= l.i(NOBODY).less_than(ids).bits() << first;
        same |= ids.as_floats().permute(before).bits().equals(ids).bits() << first;
    }
    let owned = pixels & owned as u16;
    16 * (owned & !same as u16).count_ones() > 7 * owned.count_ones()
}
