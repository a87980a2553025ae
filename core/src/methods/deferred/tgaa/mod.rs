//! Triangle-based geometry anti-aliasing: sub-pixels are rebuilt from one shaded sample a pixel.
//!
//! Wenjun Du, Jieqing Feng and Baoguang Yang, "Sub-Pixel Anti-Aliasing via Triangle-Based Geometry Reconstruction",
//! Computer Graphics Forum 33(7), Pacific Graphics 2014. For each tile, with a border around it:
//!
//! 1. Shade each pixel at its centre, and keep its triangle's id and depth plane (`gbuffer`).
//! 2. Note which sub-pixels of the 3x3 pixels around it that triangle covers (`claims`).
//! 3. Give each sub-pixel the colour of the nearest triangle that claims it, or a morphological estimate if none does,
//!    and average them (`filter`).

pub(crate) mod bytes;
mod claims;
mod filter;
mod gbuffer;

use self::gbuffer::{ABSENT, GBuffer, Neighbourhood};
use super::grid::{PassedBlock, Phase, SampleGrid, has_sample};
use super::overlay::Overlay;
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::description::rect::Area;
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
use crate::simd::{Lanes, Mask, Vector, dispatch, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, COLUMNS, PixelSet, vectors};
use crate::support::meter::Stage;
use crate::support::objects::NOBODY;

pub(crate) const SAMPLE_COUNTS: [u32; 2] = [4, 16];
/// Colours come from one pixel away, and the morphological estimate follows ids for two.
pub(crate) const BORDER: i32 = 2;

pub(crate) struct Tgaa<'w> {
    grid: SampleGrid<'w>,
    /// Of the depth of the triangle at each centre.
    slopes: &'w mut [[Block; 2]],
    gbuffer: GBuffer<'w>,
    around: &'w mut Neighbourhood,
    overlay: Overlay<'w>,
}

impl<'w> Tgaa<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        let grid = SampleGrid::allocate(arena, layout, pattern, true);
        let slopes = arena.zeroed_slice(layout.blocks());
        let gbuffer = GBuffer::allocate(arena, layout);
        let around = arena.zeroed();
        let overlay = Overlay::allocate(arena, layout, pattern);
        Some(Self { grid: grid?, slopes: slopes?, gbuffer: gbuffer?, around: around?, overlay: overlay? })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let seen = within_picture(tile, tile.window);
        match tile.store {
            Some(store) if tile.goal.base => {
                tile.meter.enter(Stage::Resolve);
                bytes::load(store, tile, &seen, self.grid.pattern, &mut self.gbuffer);
                return self.filter(tile, &within_picture(tile, tile.window.grown(-BORDER)), false);
            }
            Some(store) => {
                self.resolve_visibility(bin, tile, &seen);
                self.shade(tile, &{ tile.wanted }, &seen);
                dispatch!(tile.scene.level, l => {
                    for block in set_bits(seen.blocks()) {
                        self.around.gather_geometry(&self.gbuffer, block);
                        claims::find(l, &tile.scene.screen, &self.grid, block, self.around, &mut self.gbuffer.claims[block]);
                    }
                });
                bytes::save(store, tile, &seen, self.grid.pattern, &self.gbuffer);
            }
            None => {
                self.resolve_visibility(bin, tile, &seen);
                if tile.goal.base {
                    let edges = dispatch!(tile.scene.level, l => self.find_edges(l, &tile.wanted));
                    self.shade(tile, &tile.wanted.union(&dilated(&edges)), &seen);
                    self.filter(tile, &edges, true);
                }
                self.overlay.composite(&mut self.grid, bin, tile);
            }
        }
        self.grid.output_depths(tile, self.grid.pattern.count);
    }

    fn resolve_visibility(&mut self, bin: &mut Bin, tile: &mut Tile, seen: &PixelSet) {
        tile.meter.enter(Stage::Visibility);
        self.grid.clear(tile, &PixelSet::of_area(tile.window, tile.window));
        let centre = self.grid.pattern.count;
        self.grid.draw(bin, tile, seen, Phase::Early, &mut |passed_blocks, tile| {
            dispatch!(tile.scene.level, l => note_slopes(l, passed_blocks, centre, self.slopes));
        });
        tile.meter.enter(Stage::Resolve);
    }

    /// Those of `pixels` with a sub-pixel that does not show the centre's triangle.
    #[inline(always)]
    fn find_edges<L: Lanes>(&self, l: L, pixels: &PixelSet) -> PixelSet {
        let mut edges = PixelSet::EMPTY;
        for (block, pixels) in pixels.iter() {
            let (subpixels, centre) = self.grid.owners(block).split_at(self.grid.pattern.count);
            let mut even = 0;
            for first in vectors(l, pixels) {
                let id = l.load_i(&centre[0][first..]);
                let mut differences = l.i(0);
                for owners in subpixels {
                    differences = differences | (l.load_i(&owners[first..]) ^ id);
                }
                even |= differences.equals(l.i(0)).bits() << first;
            }
            edges.set(block, pixels & !even as u16);
        }
        edges
    }

    /// Shades the centres of `pixels`, and fills the G-buffer but for its claims.
    fn shade(&mut self, tile: &mut Tile, pixels: &PixelSet, seen: &PixelSet) {
        let centre = self.grid.pattern.count;
        let screen = &tile.scene.screen;
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                tile.paint_owners(l, block, &self.grid.owners(block)[centre], pixels);
            }
        });
        tile.finish_painting();
        dispatch!(tile.scene.level, l => {
            for block in set_bits(PixelSet::of_area(tile.window, tile.window).blocks()) {
                let mut ids = [ABSENT; 16];
                let mut planes = [[0.0; 16]; 7];
                for first in l.steps::<16>(16) {
                    let id = l.load_i(&self.grid.owners(block)[centre][first..]);
                    l.mask(u32::from(seen.get(block)) >> first).select(id, l.i(ABSENT)).store(&mut ids[first..]);
                    let is_triangle = l.i(NOBODY).less_than(id);
                    let is_shaded = l.mask(u32::from(tile.canvas.drawn.get(block)) >> first);
                    let depth = l.load(&self.grid.depths(block)[centre][first..]);
                    gbuffer::nearness(l, screen, depth).store(&mut planes[0][first..]);
                    for axis in 0..2 {
                        let slope = l.load(&self.slopes[block][axis][first..]) * (1.0 / (screen.near - screen.far));
                        is_triangle.select(slope, l.f(0.0)).store(&mut planes[1 + axis][first..]);
                    }
                    for c in 0..4 {
                        is_shaded.select(l.load(&tile.canvas.color[block][c][first..]), l.f(0.0)).store(&mut planes[3 + c][first..]);
                    }
                }
                self.gbuffer.set_block(block, &ids, &planes);
            }
        });
        tile.canvas.drawn = tile.wanted.filter(|block, _| tile.canvas.drawn.get(block));
    }

    /// With `from_grid` the claims are still to be found, and the canvas holds the centres' colours.
    fn filter(&mut self, tile: &mut Tile, pixels: &PixelSet, from_grid: bool) {
        let keeps_samples = from_grid && self.grid.has_late_triangles;
        for block in set_bits(if keeps_samples { tile.wanted.blocks() } else { 0 }) {
            let is_drawn = tile.canvas.drawn.get(block) != 0;
            self.overlay.samples(block).fill(*if is_drawn {
                &tile.canvas.color[block]
            } else {
                tile.canvas.backdrop(block)
            });
        }
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                self.around.gather_geometry(&self.gbuffer, block);
                self.around.gather_colors(&self.gbuffer, block);
                let claims = &mut self.gbuffer.claims[block];
                if from_grid {
                    claims::find(l, &tile.scene.screen, &self.grid, block, self.around, claims);
                }
                let samples = if keeps_samples { self.overlay.samples(block) } else { &mut [] };
                let input = filter::Input { pattern: self.grid.pattern, around: self.around, claims };
                tile.meter.stats.isolated_subpixels += input.rebuild(l, block, pixels, &mut tile.canvas, samples);
            }
        })
    }
}

/// The pixels of `area` that triangles can touch.
fn within_picture(tile: &Tile, area: Area) -> PixelSet {
    let area = area.intersect(tile.scene.screen.area);
    if area.is_empty() { PixelSet::EMPTY } else { PixelSet::of_area(area, tile.window) }
}

#[inline(always)]
fn note_slopes<L: Lanes>(l: L, passed_blocks: &[PassedBlock], centre: usize, slopes: &mut [[Block; 2]]) {
    for passed_block in passed_blocks {
        for first in vectors(l, passed_block.pixels) {
            let lanes = l.mask(u32::from(passed_block.pixels) >> first)
                & has_sample(l, l.load_i(&passed_block.masks[first..]), centre);
            for (plane, slope) in slopes[passed_block.block as usize].iter_mut().zip(passed_block.slope) {
                lanes.select(l.f(slope), l.load(&plane[first..])).store(&mut plane[first..]);
            }
        }
    }
}

/// With their eight neighbours. None of `pixels` lies on the tile's rim.
fn dilated(pixels: &PixelSet) -> PixelSet {
    // Each step: the bits that stay in their block, how far they shift, and how far away the next block is.
    let grow = |pixels: &PixelSet, [not_last, not_first]: [u16; 2], shift: u32, next: usize| {
        let mut grown = *pixels;
        for (block, pixels) in pixels.iter() {
            grown.insert(block, (pixels & not_last) << shift | (pixels & not_first) >> shift);
            if pixels & !not_last != 0 {
                grown.insert(block + next, (pixels & !not_last) >> (3 * shift));
            }
            if pixels & !not_first != 0 {
                grown.insert(block - next, (pixels & !not_first) << (3 * shift));
            }
        }
        grown
    };
    grow(&grow(pixels, [0x7777, 0xEEEE], 1, 1), [0x0FFF, 0xFFF0], 4, COLUMNS)
}
