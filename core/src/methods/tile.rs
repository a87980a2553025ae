//! What every method has of a tile: its pixels, and the queue through which fragments are shaded onto them.

use super::sums::Sums;
use crate::geometry::Scene;
use crate::shading::{ColorRows, Part, Purpose, Shader, Span, Spans};
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{Block, COLUMNS, ColorBlock, PixelSet, vectors};
use crate::vocabulary::lanes::{Lanes, Mask, Vector, dispatch, set_bits};
use crate::vocabulary::objects::{Id, NOBODY};
use crate::vocabulary::rect::Area;
use crate::vocabulary::stats::{Meter, Stage};

/// What a worker's buffers are sized for.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// Of a tile with its apron, in pixels: multiples of four.
    pub size: [usize; 2],
    pub has_ordered_draws: bool,
    pub keeps_background: bool,
    pub wants_depth: bool,
    pub wants_counts: bool,
}

impl Layout {
    pub fn pixels(&self) -> usize {
        self.size[0] * self.size[1]
    }

    pub fn blocks(&self) -> usize {
        self.size[1] / 4 * COLUMNS
    }

    /// How many are shaded together.
    pub fn fragments(&self) -> usize {
        if cfg!(wide) { self.pixels() * 2 } else { self.pixels() / 2 }.max(48)
    }
}

/// What is asked of a method for a tile.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Goal {
    /// The colour of every wanted pixel.
    pub base: bool,
    /// The colours of the pixels that the adaptive method refines.
    pub refinement: bool,
}

/// A tile's finished pixels.
pub(crate) struct Canvas<'w> {
    /// Holds only the blocks of `drawn`.
    pub color: &'w mut [ColorBlock],
    /// The pixels that differ from the backdrop.
    pub drawn: PixelSet,
    /// What is behind everything: a block for each, or one for all.
    pub backdrop: &'w mut [ColorBlock],
    /// Empty unless they are wanted.
    pub depth: &'w mut [Block],
    pub fragment_counts: &'w mut [Block<i32>],
    /// Parts go here, and not to `color`, for a method that finds them in no fixed order.
    pub sums: Option<Sums<'w>>,
}

impl Canvas<'_> {
    #[inline(always)]
    pub fn backdrop(&self, block: usize) -> &ColorBlock {
        &self.backdrop[block.min(self.backdrop.len() - 1)]
    }

    /// The block, for changing `pixels`, which are not none.
    #[inline(always)]
    pub fn open(&mut self, block: usize, pixels: u16) -> &mut ColorBlock {
        if self.drawn.get(block) == 0 {
            self.color[block] = *self.backdrop(block);
        }
        self.drawn.insert(block, pixels);
        &mut self.color[block]
    }

    #[inline(always)]
    fn add(&mut self, parts: &[Part], colors: ColorRows) {
        if let Some(sums) = self.sums.as_mut().filter(|_| cfg!(feature = "fine")) {
            for part in parts {
                sums.add(part.pixel.into(), colors.of_part(part), part.share);
            }
            return;
        }
        let blocks = &mut *self.color;
        for &part in parts {
            for (plane, channel) in blocks[usize::from(part.pixel / 16)].iter_mut().zip(colors.of_part(&part)) {
                plane[usize::from(part.pixel % 16)] += channel * part.share;
            }
        }
    }

    /// Puts the backdrop back.
    pub fn erase(&mut self, pixels: &PixelSet) {
        for (block, pixels) in pixels.iter() {
            for pixel in set_bits(pixels & self.drawn.get(block)) {
                (0..4).for_each(|c| self.color[block][c][pixel] = self.backdrop(block)[c][pixel]);
            }
        }
    }
}

/// A caller-owned buffer in which a method keeps each pixel's state from one call to the next.
pub(crate) trait PixelStore {
    /// Calls `visit` with the number, in the tile, of each row that holds any of `pixels`, and with that whole row of
    /// the buffer. No other worker has the row meanwhile.
    fn for_each_row(&self, window: Area, pixels: &PixelSet, visit: &mut dyn FnMut(usize, &mut [u8]));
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
    pub canvas: Canvas<'w>,
    pub shader: Shader<'w>,
    /// Fragments whose visibility is settled.
    pub visible: Spans<'w>,
    /// Fragments that must be shaded before their visibility can be.
    pub pending: Spans<'w>,
    pub meter: Meter<'a>,
}

impl<'a, 'w> Tile<'a, 'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout, has_sums: bool) -> Option<Buffers<'w>> {
        let blocks = |wanted: bool| if wanted { layout.blocks() } else { 0 };
        let (color, backdrop) =
            (arena.slice(layout.blocks()), arena.zeroed_slice(blocks(layout.keeps_background).max(1)));
        let (depth, counts) =
            (arena.zeroed_slice(blocks(layout.wants_depth)), arena.zeroed_slice(blocks(layout.wants_counts)));
        let shader = Shader::carve(arena, layout.fragments());
        let [visible, pending] = [true, false].map(|takes_parts| Spans::carve(arena, layout.fragments(), takes_parts));
        let sums = if has_sums { Sums::carve(arena, layout).map(Some) } else { Some(None) };
        let canvas = Canvas {
            color: color?,
            drawn: PixelSet::EMPTY,
            backdrop: backdrop?,
            depth: depth?,
            fragment_counts: counts?,
            sums: sums?,
        };
        Some((canvas, shader?, [visible?, pending?]))
    }

    pub fn new(scene: &'a Scene<'a>, goal: Goal, (canvas, shader, [visible, pending]): Buffers<'w>) -> Self {
        let (window, none, meter) = (Area::default(), PixelSet::EMPTY, Meter::start(scene.frame.clock, Stage::Output));
        Self {
            scene,
            window,
            goal,
            wanted: none,
            color_edges: none,
            important: none,
            refined: none,
            store: None,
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
        let mut unowned = 0;
        for first in vectors(l, pixels) {
            unowned |= l.load_i(&owners[first..]).at_most(l.i(NOBODY)).bits() << first;
        }
        let mut rest = pixels & !unowned as u16;
        while rest != 0 {
            let (id, mut same) = (owners[rest.trailing_zeros() as usize % 16], 0);
            for first in vectors(l, rest) {
                same |= l.load_i(&owners[first..]).equals(l.i(id)).bits() << first;
            }
            self.paint(Span::whole(id, block, rest & same as u16));
            rest &= !same as u16;
        }
    }

    #[inline(never)]
    pub fn finish_painting(&mut self) {
        self.shade_visible(Purpose::Color);
        dispatch!(self.scene.level, l => {
            let (colors, canvas) = (self.shader.color_rows(), &mut self.canvas);
            for &span in self.visible.all() {
                let block = canvas.open(span.block.into(), span.pixels);
                for first in vectors(l, span.pixels) {
                    let mask = l.mask(u32::from(span.pixels) >> first);
                    for (plane, channel) in block.iter_mut().zip(colors.of_span(l, &span, first)) {
                        channel.when(mask, l.load(&plane[first..])).store(&mut plane[first..]);
                    }
                }
            }
            canvas.add(self.visible.parts(), colors);
        });
        self.visible.clear();
    }
}
