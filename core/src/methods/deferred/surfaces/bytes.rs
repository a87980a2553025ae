//! A pixel of the caller's surface buffer, as docs/deferred.md lays it out. Any bytes can be read.

use super::surface::{FLOATING, LIT, MAX_SURFACES, PackedSurface, Pixels};
use crate::methods::deferred::grid::SampleGrid;
use crate::methods::tile::Tile;
use crate::simd::FastMinMax;
use crate::support::block::{PixelSet, pixel_at};

/// In the count word: the count, two bits for each slot from the nearest, the flag, and the discarded samples.
const COUNT_BITS: u32 = 7;
const ORDER_SHIFT: usize = 3;
const HAS_DISCARDS: u32 = 1 << 11;
const DISCARDS_SHIFT: u32 = 16;
/// In the normal's word: the flags of the key.
const FLAGS_SHIFT: u32 = 30;
/// Where a surface's masks start.
const MASKS: usize = 18;

#[derive(Clone, Copy)]
pub(crate) struct PixelLayout {
    pub samples: usize,
    pub per_pixel: usize,
}

impl PixelLayout {
    pub fn bytes(self) -> usize {
        self.surface_start(self.per_pixel)
    }

    /// The surfaces from the nearest, each with its slot. Depths and slopes are of z/w.
    pub fn surfaces(self, pixel: &[u8]) -> impl Iterator<Item = (usize, PackedSurface<i32>)> {
        let count_word = read(pixel, 0, 4);
        let count = self.per_pixel.min((count_word & COUNT_BITS) as usize);
        let slots = (0..count).map(move |rank| count_word as usize >> (ORDER_SHIFT + 2 * rank) & 3);
        slots.filter(move |&slot| slot < self.per_pixel).map(move |slot| {
            let bytes = &pixel[self.surface_start(slot)..];
            let size = self.mask_bytes();
            let [covered, visible] = [MASKS, MASKS + size].map(|at| read(bytes, at, size) & self.all());
            let [depth, slopes, normal, red_green] = [0, 4, 8, 12].map(|at| read(bytes, at, 4) as i32);
            let flags = normal >> FLAGS_SHIFT & (LIT | FLOATING);
            let blue = read(bytes, 16, 2) as i32;
            let masks = (visible | covered << 16) as i32;
            let key = if flags & LIT != 0 { flags } else { 0 };
            (
                slot,
                PackedSurface { masks, key, depth, slopes, red_green, blue, normal: normal & ((1 << FLAGS_SHIFT) - 1) },
            )
        })
    }

    pub fn discarded(self, pixel: &[u8]) -> u32 {
        read(pixel, 0, 4) >> DISCARDS_SHIFT & self.all()
    }

    fn write_surface(self, pixel: &mut [u8], slot: usize, surface: PackedSurface<i32>) {
        let bytes = &mut pixel[self.surface_start(slot)..];
        let size = self.mask_bytes();
        let words = [surface.depth, surface.slopes, surface.normal | surface.key << FLAGS_SHIFT, surface.red_green];
        bytes[..16].copy_from_slice(bytemuck::cast_slice(&words));
        write(bytes, 16, 2, surface.blue as u32);
        write(bytes, MASKS, size, surface.masks as u32 >> 16);
        write(bytes, MASKS + size, size, surface.masks as u32);
    }

    fn all(self) -> u32 {
        (1 << self.samples) - 1
    }

    fn mask_bytes(self) -> usize {
        self.samples.div_ceil(8)
    }

    fn surface_start(self, slot: usize) -> usize {
        4 + 4 * self.samples + slot * (MASKS + 2 * self.mask_bytes())
    }
}

/// Starts the tile from the caller's buffer, if there is one.
pub(super) fn load(tile: &Tile, grid: &mut SampleGrid, pixels: &mut Pixels) {
    let layout = PixelLayout { samples: grid.pattern.count, per_pixel: pixels.per_pixel };
    let screen = &tile.scene.screen;
    for_each_pixel(tile, &tile.wanted, layout, |block, pixel, bytes| {
        let mut is_empty = true;
        for (slot, surface) in layout.surfaces(bytes) {
            pixels.open(block, slot).set_one(pixel, signed(surface, screen.depth_sign));
            is_empty = false;
        }
        if !is_empty {
            pixels.discarded[block][pixel] = layout.discarded(bytes) as i32;
            for (depths, depth) in grid.depths_mut(block).iter_mut().zip(bytes[4..].as_chunks().0) {
                depths[pixel] = (f32::from_le_bytes(*depth) * screen.depth_sign).fast_clamp(screen.near, screen.far);
            }
        }
    });
}

/// Writes the pixels that have surfaces to the caller's buffer, if there is one.
pub(super) fn save(tile: &Tile, grid: &SampleGrid, pixels: &Pixels) {
    let layout = PixelLayout { samples: grid.pattern.count, per_pixel: pixels.per_pixel };
    let sign = tile.scene.screen.depth_sign;
    let open = tile.wanted.filter(|block, all| if pixels.slots(block).is_empty() { 0 } else { all });
    for_each_pixel(tile, &open, layout, |block, pixel, bytes| {
        let mut order = [(0.0, 0); MAX_SURFACES];
        let mut count = 0;
        for (slot, surface) in pixels.slots(block).iter().map(|slot| slot.get_one(pixel)).enumerate() {
            if surface.masks & 0xFFFF != 0 {
                layout.write_surface(bytes, slot, signed(surface, sign));
                let depth = f32::from_bits(surface.depth as u32);
                let rank = order[..count].iter().take_while(|(nearer, _)| *nearer <= depth).count();
                order[count] = (depth, slot as u32);
                count += 1;
                order[rank..count].rotate_right(1);
            }
        }
        if count > 0 {
            let discarded = pixels.discarded[block][pixel] as u32;
            let order = order.iter().rev().fold(0, |word, (_, slot)| word << 2 | slot) << ORDER_SHIFT;
            let flag = if discarded != 0 { HAS_DISCARDS } else { 0 };
            write(bytes, 0, 4, count as u32 | order | flag | discarded << DISCARDS_SHIFT);
            for (depths, depth) in grid.depths(block).iter().zip(bytes[4..].as_chunks_mut().0) {
                *depth = (depths[pixel] * sign).to_le_bytes();
            }
        }
    });
}

fn for_each_pixel(tile: &Tile, pixels: &PixelSet, layout: PixelLayout, mut visit: impl FnMut(usize, usize, &mut [u8])) {
    let Some(store) = tile.store else { return };
    let window = tile.window;
    store.for_each_row(window, pixels, &mut |y, row| {
        let row = row[window.left as usize * layout.bytes()..].chunks_exact_mut(layout.bytes());
        for (x, bytes) in row.take(window.width()).enumerate() {
            let (block, pixel) = pixel_at(x, y);
            if pixels.get(block) >> pixel & 1 != 0 {
                visit(block, pixel, bytes);
            }
        }
    });
}

/// Between depth and z/w, either way.
fn signed(surface: PackedSurface<i32>, sign: f32) -> PackedSurface<i32> {
    let flip = if sign < 0.0 { i32::MIN } else { 0 };
    PackedSurface { depth: surface.depth ^ flip, slopes: surface.slopes ^ flip ^ (flip >> 16 & 0x8000), ..surface }
}

#[inline(always)]
fn read(bytes: &[u8], at: usize, len: usize) -> u32 {
    bytes[at..at + len].iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte))
}

#[inline(always)]
fn write(bytes: &mut [u8], at: usize, len: usize, word: u32) {
    bytes[at..at + len].iter_mut().zip(word.to_le_bytes()).for_each(|(byte, value)| *byte = value);
}
