//! Triangle-based geometry anti-aliasing: sub-pixels are rebuilt from one shaded sample a pixel.
//!
//! Wenjun Du, Jieqing Feng and Baoguang Yang, "Sub-Pixel Anti-Aliasing via Triangle-Based Geometry Reconstruction",
//! Computer Graphics Forum 33(7), Pacific Graphics 2014. For each tile, with a border around it:
//!
//! 1. Shade each pixel at its centre, and keep its triangle's id and depth plane (`gbuffer`).
//! 2. Note which sub-pixels of the 3x3 pixels around it that triangle covers (`claims`).
//! 3. Give each sub-pixel the colour of the nearest triangle that claims it, or a morphological estimate if none does,
//!    and average them (`filter`, `runs`).
//!
//! A frame that is drawn in one call has only one triangle's claims for each sub-pixel, and averages as it finds them.

pub(crate) mod bytes;
mod claims;
mod filter;
mod gbuffer;
mod runs;

use self::claims::{SubpixelSite, Surroundings};
use self::gbuffer::{ABSENT, COLOR, Channel, GBuffer, unpack_slopes};
use super::grid::{Phase, SampleGrid, pack_slopes};
use super::overlay::Overlay;
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::description::rect::Area;
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
use crate::simd::{Floats, Lanes, Mask, Vector, dispatch, each, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{COLUMNS, PixelSet, vectors};
use crate::support::meter::Stage;
use crate::support::objects::NOBODY;

pub(crate) const SAMPLE_COUNTS: [u32; 2] = [4, 16];
/// Colours come from one pixel away.
pub(crate) const BORDER: i32 = 1;

pub(crate) struct Tgaa<'w> {
    grid: SampleGrid<'w>,
    subpixels: &'w [SubpixelSite],
    gbuffer: GBuffer<'w>,
    overlay: Overlay<'w>,
}

impl<'w> Tgaa<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        let grid = SampleGrid::allocate(arena, layout, pattern, true);
        let subpixels = arena.slice(pattern.count);
        let gbuffer = GBuffer::allocate(arena, layout);
        let overlay = Overlay::allocate(arena, layout, pattern);
        let subpixels = subpixels?;
        subpixels.iter_mut().enumerate().for_each(|(sample, subpixel)| *subpixel = SubpixelSite::new(pattern, sample));
        Some(Self { grid: grid?, subpixels, gbuffer: gbuffer?, overlay: overlay? })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let seen = within_picture(tile, tile.window);
        let pattern = self.grid.pattern;
        match tile.store {
            Some(store) if tile.goal.base => {
                tile.meter.enter(Stage::Resolve);
                bytes::load(store, tile, &seen, pattern, &mut self.gbuffer);
                return filter::filter(&self.gbuffer, pattern, &within_picture(tile, tile.window.grown(-BORDER)), tile);
            }
            Some(store) => {
                self.resolve_visibility(bin, tile, &seen);
                self.shade(tile, &{ tile.wanted });
                self.fill_gbuffer(tile, PixelSet::of_area(tile.window, tile.window).blocks(), &seen);
                self.find_claims(tile, &seen);
                bytes::save(store, tile, &seen, pattern, &self.gbuffer);
            }
            None => {
                self.resolve_visibility(bin, tile, &seen);
                if tile.goal.base {
                    let edges = dispatch!(tile.scene.level, l => self.find_edges(l, &tile.wanted));
                    let around_edges = dilated(&edges);
                    self.shade(tile, &tile.wanted.union(&around_edges.filter(|block, _| seen.get(block))));
                    self.fill_gbuffer(tile, around_edges.blocks(), &seen);
                    self.rebuild(tile, &edges);
                }
                self.overlay.composite(&mut self.grid, bin, tile);
            }
        }
        self.grid.output_depths(tile, pattern.count);
    }

    fn resolve_visibility(&mut self, bin: &mut Bin, tile: &mut Tile, seen: &PixelSet) {
        tile.meter.enter(Stage::Visibility);
        self.grid.clear(tile, &PixelSet::of_area(tile.window, tile.window));
        self.grid.draw(bin, tile, seen, Phase::Early, &mut |_, _| {});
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

    /// Shades the centres of `pixels`.
    fn shade(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        let centre = self.grid.pattern.count;
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                tile.paint_owners(l, block, &self.grid.owners(block)[centre], pixels);
            }
        });
        tile.finish_painting();
    }

    /// But for the claims. Then the canvas gives up the border's pixels.
    fn fill_gbuffer(&mut self, tile: &mut Tile, blocks: u64, seen: &PixelSet) {
        let centre = self.grid.pattern.count;
        let to_nearness = 1.0 / (tile.scene.screen.near - tile.scene.screen.far);
        dispatch!(tile.scene.level, l => {
            for block in set_bits(blocks) {
                for first in l.steps::<16>(16) {
                    let id = l.load_i(&self.grid.owners(block)[centre][first..]);
                    let id = l.mask(u32::from(seen.get(block)) >> first).select(id, l.i(ABSENT));
                    id.store(&mut self.gbuffer.block_mut(Channel::Id, block)[first..]);
                    let depth = l.load(&self.grid.depths(block)[centre][first..]);
                    let nearness = gbuffer::nearness(l, &tile.scene.screen, depth);
                    nearness.bits().store(&mut self.gbuffer.block_mut(Channel::Nearness, block)[first..]);
                    let slopes = unpack_slopes(l, l.load_i(&self.grid.slopes(block)[first..]));
                    let slopes = pack_slopes(l, each!(axis in 2 => slopes[axis] * to_nearness));
                    let slopes = l.i(NOBODY).less_than(id).select(slopes, l.i(0));
                    slopes.store(&mut self.gbuffer.block_mut(Channel::Slopes, block)[first..]);
                    let is_shaded = l.mask(u32::from(tile.canvas.drawn.get(block)) >> first);
                    for (plane, channel) in COLOR.into_iter().zip(&tile.canvas.color[block]) {
                        let channel = is_shaded.select(l.load(&channel[first..]), l.f(0.0));
                        channel.bits().store(&mut self.gbuffer.block_mut(plane, block)[first..]);
                    }
                }
            }
        });
        tile.canvas.drawn = tile.wanted.filter(|block, _| tile.canvas.drawn.get(block));
    }

    fn find_claims(&mut self, tile: &Tile, pixels: &PixelSet) {
        dispatch!(tile.scene.level, l => {
            for block in set_bits(pixels.blocks()) {
                let mut claims = [[0; 16]; 9];
                for first in l.steps::<16>(16) {
                    let around = Surroundings::new(l, &tile.scene.screen, &self.grid, &self.gbuffer, [block, first]);
                    around.note_claims(self.subpixels, &mut claims);
                }
                self.gbuffer.claims[block] = claims;
            }
        });
    }

    /// Replaces the centres' colours in `edges` with the means of their sub-pixels.
    fn rebuild(&mut self, tile: &mut Tile, edges: &PixelSet) {
        if self.grid.has_late_triangles {
            self.keep_subpixels(tile, edges);
        }
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in edges.iter() {
                for first in vectors(l, pixels) {
                    let lanes = l.mask(u32::from(pixels) >> first);
                    let around = Surroundings::new(l, &tile.scene.screen, &self.grid, &self.gbuffer, [block, first]);
                    let mut weights = [l.f(0.0); 9];
                    for (sample, subpixel) in self.subpixels.iter().enumerate() {
                        let is_isolated = lanes & around.weigh(sample, subpixel, &mut weights);
                        tile.meter.stats.isolated_subpixels += u64::from(is_isolated.bits().count_ones());
                    }
                    let mean = around.color(&weights, self.grid.pattern.share);
                    filter::put(l, mean, lanes, [block, first], &mut tile.canvas);
                }
            }
        });
    }

    /// Gives the overlay the colour of each sub-pixel.
    #[inline(never)]
    fn keep_subpixels(&mut self, tile: &Tile, edges: &PixelSet) {
        dispatch!(tile.scene.level, l => {
            for block in set_bits(tile.wanted.blocks()) {
                let backdrop = tile.canvas.backdrop(block);
                let samples = self.overlay.samples(block);
                samples.fill(*if tile.canvas.drawn.get(block) != 0 { &tile.canvas.color[block] } else { backdrop });
                let pixels = edges.get(block);
                for first in vectors(l, pixels).filter(|_| pixels != 0) {
                    let around = Surroundings::new(l, &tile.scene.screen, &self.grid, &self.gbuffer, [block, first]);
                    for (sample, (subpixel, planes)) in self.subpixels.iter().zip(&mut *samples).enumerate() {
                        let mut weights = [l.f(0.0); 9];
                        around.weigh(sample, subpixel, &mut weights);
                        let color = filter::over(l, around.color(&weights, 1.0), backdrop, first);
                        filter::store(l, color, l.mask(u32::from(pixels) >> first), planes, first);
                    }
                }
            }
        });
    }
}

/// The pixels of `area` that triangles can touch.
fn within_picture(tile: &Tile, area: Area) -> PixelSet {
    let area = area.intersect(tile.scene.screen.area);
    if area.is_empty() { PixelSet::EMPTY } else { PixelSet::of_area(area, tile.window) }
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
