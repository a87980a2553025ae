//! Queues opaque fragments for shading, and puts their colours on a tile's canvas.

use super::tile::Tile;
use crate::coverage::CENTRE;
use crate::shading::{Part, Purpose, Span, packed_point};
use crate::simd::{COUNTING, Floats, Ints, Lanes, Mask, Vector, dispatch, each};
use crate::support::block::{Block, vectors};
use crate::support::objects::{Id, NOBODY};

impl Tile<'_, '_> {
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
