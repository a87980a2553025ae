//! Du, Feng and Yang's triangle-based geometry anti-aliasing: each pixel is shaded at its centre, and notes which
//! sub-pixels around it its triangle covers. A filter then rebuilds each sub-pixel from the pixels that claim it.

pub(crate) mod bytes;
mod claims;
mod filter;
mod gbuffer;

use self::gbuffer::{ABSENT, GBuffer, Neighbourhood};
use super::grid::{Grid, Patch, Phase, has_sample};
use super::overlay::Overlay;
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::methods::tile::{Layout, Tile};
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{Block, COLUMNS, PixelSet, vectors};
use crate::vocabulary::lanes::{Lanes, Mask, Vector, dispatch, set_bits};
use crate::vocabulary::objects::NOBODY;
use crate::vocabulary::rect::Area;
use crate::vocabulary::stats::Stage;

pub(crate) const SAMPLE_COUNTS: [u32; 2] = [4, 16];
/// Colours come from one pixel away, and the morphological estimate follows ids for two.
pub(super) const APRON: i32 = 2;

pub(crate) struct Tgaa<'w> {
    grid: Grid<'w>,
    /// Of the depth of the triangle at each centre.
    slopes: &'w mut [[Block; 2]],
    gbuffer: GBuffer<'w>,
    around: &'w mut Neighbourhood,
    overlay: Overlay<'w>,
}

impl<'w> Tgaa<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        let (grid, slopes) = (Grid::carve(arena, layout, pattern, true), arena.zeroed_slice(layout.blocks()));
        let (gbuffer, around) = (GBuffer::carve(arena, layout), arena.zeroed());
        let overlay = Overlay::carve(arena, layout, pattern);
        Some(Self { grid: grid?, slopes: slopes?, gbuffer: gbuffer?, around: around?, overlay: overlay? })
    }

    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let seen = within_picture(tile, tile.window);
        match tile.store {
            Some(store) if tile.goal.base => {
                tile.meter.enter(Stage::Resolve);
                bytes::load(store, tile, &seen, self.grid.pattern, &mut self.gbuffer);
                return self.filter(tile, &within_picture(tile, tile.window.grown(-APRON)), false);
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
        self.grid.draw(bin, tile, seen, Phase::Early, &mut |patches, tile| {
            dispatch!(tile.scene.level, l => note_slopes(l, patches, centre, self.slopes));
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
                let (id, mut differences) = (l.load_i(&centre[0][first..]), l.i(0));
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
        let (centre, screen) = (self.grid.pattern.count, &tile.scene.screen);
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                tile.paint_owners(l, block, &self.grid.owners(block)[centre], pixels);
            }
        });
        tile.finish_painting();
        dispatch!(tile.scene.level, l => {
            for block in set_bits(PixelSet::of_area(tile.window, tile.window).blocks()) {
                let (mut ids, mut planes) = ([ABSENT; 16], [[0.0; 16]; 7]);
                for first in l.steps::<16>(16) {
                    let id = l.load_i(&self.grid.owners(block)[centre][first..]);
                    id.when(l.mask(u32::from(seen.get(block)) >> first), l.i(ABSENT)).store(&mut ids[first..]);
                    let (is_triangle, is_shaded) =
                        (l.i(NOBODY).below(id), l.mask(u32::from(tile.canvas.drawn.get(block)) >> first));
                    let depth = l.load(&self.grid.depths(block)[centre][first..]);
                    gbuffer::nearness(l, screen, depth).store(&mut planes[0][first..]);
                    for axis in 0..2 {
                        let slope = l.load(&self.slopes[block][axis][first..]) * (1.0 / (screen.near - screen.far));
                        slope.when(is_triangle, l.f(0.0)).store(&mut planes[1 + axis][first..]);
                    }
                    for c in 0..4 {
                        l.load(&tile.canvas.color[block][c][first..]).when(is_shaded, l.f(0.0)).store(&mut planes[3 + c][first..]);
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
fn note_slopes<L: Lanes>(l: L, patches: &[Patch], centre: usize, slopes: &mut [[Block; 2]]) {
    for patch in patches {
        for first in vectors(l, patch.pixels) {
            let lanes =
                l.mask(u32::from(patch.pixels) >> first) & has_sample(l, l.load_i(&patch.masks[first..]), centre);
            for (plane, slope) in slopes[patch.block as usize].iter_mut().zip(patch.slope) {
                l.f(slope).when(lanes, l.load(&plane[first..])).store(&mut plane[first..]);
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
