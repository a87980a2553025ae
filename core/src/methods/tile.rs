//! What every method has of a tile: its pixels, and the queue through which fragments are shaded onto them.

use super::canvas::Canvas;
use super::kept::Kept;
use super::layout::Layout;
use super::sums::Sums;
use crate::description::rect::Area;
use crate::geometry::Scene;
use crate::shading::{Purpose, Shader, Spans};
use crate::simd::set_bits;
use crate::support::arena::Arena;
use crate::support::block::PixelSet;
use crate::support::meter::{Meter, Stage};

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
}
