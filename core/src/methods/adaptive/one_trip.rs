//! The ways that take a tile's triangles straight to their samples: in the pixels of the frame's importance map, or in
//! all if the frame is mostly silhouettes.
//!
//! No trip has found what the centres show. So a pixel is culled if one triangle has all its samples, and the depth at
//! its centre is that triangle's: then no sliver between the samples gave the one-sample image its colour. With a
//! map, two triangles of one smooth surface count as one.

use super::{Adaptive, share_a_smooth_edge};
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::geometry::{BaseDepth, CellBits, CellMap, Way};
use crate::importance::masked;
use crate::methods::centres::OrderedTriangles;
use crate::methods::samples::{Owners, specialized};
use crate::methods::tile::Tile;
use crate::simd::{Lanes, Vector, dispatch, set_bits};
use crate::support::block::{Block, PixelSet, block_origin};
use crate::support::meter::Stage;

impl Adaptive<'_> {
    pub(super) fn paint_sparse(&mut self, bin: &mut Bin, tile: &mut Tile, map: &CellMap<CellBits>) {
        tile.important = self.with_count(tile, &map.in_window(tile.window), |count| count > 1);
        let mask = tile.scene.frame.refinement.mask;
        let masked = mask.map_or(PixelSet::EMPTY, |mask| masked(&mask, tile.window, &tile.important, |byte| byte != 0));
        for pattern in (1..=self.most_samples.ilog2()).filter_map(|log| Pattern::of(1 << log)) {
            let pixels = self.with_count(tile, &tile.important, |count| count == pattern.count as u32);
            if pixels.blocks() != 0 {
                let kept = pixels.filter(|block, _| masked.get(block));
                let refined = self.find_changed(bin, tile, pattern, &pixels).union(&kept);
                self.paint_samples(tile, &refined);
                tile.refined = tile.refined.union(&refined);
            }
        }
        count_pixels(tile);
    }

    pub(super) fn paint_dense(&mut self, bin: &mut Bin, tile: &mut Tile) {
        let wanted = tile.wanted;
        let is_survey = !tile.goal.refinement;
        if is_survey || !tile.canvas.depth.is_empty() || !tile.canvas.stencil.is_empty() {
            let paints = is_survey && tile.goal.base;
            tile.meter.enter(Stage::Visibility);
            self.centres.resolve_visibility(bin, tile, wanted, OrderedTriangles::blended_if(paints), ());
            self.centres.output_planes(tile);
            if paints {
                self.centres.paint(tile, &wanted);
                tile.finish_painting();
            }
        }
        if is_survey {
            tile.important = wanted;
            return;
        }
        let Some(pattern) = Pattern::of(self.most_samples) else { return };
        let changed = self.find_changed(bin, tile, pattern, &wanted);
        self.paint_samples(tile, if tile.scene.refines { &changed } else { &wanted });
        // Over its own one-sample image, it has not looked for slivers.
        tile.refined = if tile.scene.refines || tile.goal.base { changed } else { wanted };
        tile.important = tile.refined;
        count_pixels(tile);
    }

    /// Finds what the samples of `pixels` show. Returns those that show more than one fragment or, in the caller's
    /// image, another than their centre does.
    fn find_changed(
        &mut self,
        bin: &mut Bin,
        tile: &mut Tile,
        pattern: &'static Pattern,
        pixels: &PixelSet,
    ) -> PixelSet {
        let scene = tile.scene;
        tile.meter.enter(Stage::Visibility);
        self.samples.clear(tile, pattern, pixels, &|_| None);
        let finds_centres = scene.refines && scene.base_depth.is_none();
        let len = if finds_centres { self.centres.blocks.len() } else { 0 };
        let centres: &mut [Block] = &mut bytemuck::cast_slice_mut(self.centres.blocks)[..len];
        centres.fill([scene.unwritten; 16]);
        self.samples.resolve_with_centres(bin, tile, centres);

        tile.meter.enter(Stage::Resolve);
        let culls_pairs = matches!(scene.way(), Way::Sparse(_));
        let mut changed = PixelSet::EMPTY;
        specialized!(self.samples, samples => dispatch!(scene.level, l => {
            for (block, pixels) in pixels.iter() {
                let mut shared = samples.shared(l, block, pixels);
                for pixel in set_bits(if culls_pairs { shared } else { 0 }) {
                    if let Owners::Two(one, other) = samples.owners(l, block, pixel % 16) {
                        shared ^= u16::from(share_a_smooth_edge(scene, one, other)) << pixel;
                    }
                }
                let single = if scene.refines { samples.touched(l, block, pixels & !shared) } else { 0 };
                let mut missed = 0;
                if single != 0 {
                    let range = match &scene.base_depth {
                        Some(base) if cfg!(feature = "budgets") => depths_at_centres(l, base, tile, block),
                        _ => [centres[block]; 2],
                    };
                    missed = samples.outside(l, block, single, &range);
                }
                changed.set(block, shared | missed);
            }
        }));
        changed
    }

    fn paint_samples(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        self.samples.paint(tile, pixels);
        tile.finish_painting();
    }
}

/// The least and the greatest depth that a surface can have which the engine drew at each of a block's centres.
#[inline(always)]
fn depths_at_centres<L: Lanes>(l: L, base: &BaseDepth, tile: &Tile, block: usize) -> [Block; 2] {
    let [x, y] = block_origin(block);
    let mut stored = [[0.0; 4]; 4];
    for (row, y) in stored.iter_mut().zip(tile.window.top + y..) {
        *row = base.stored(tile.window.left + x, y);
    }
    let mut range = [[0.0; 16]; 2];
    for first in l.steps::<16>(16) {
        let depth = base.depth(l, l.load(&stored.as_flattened()[first..]));
        let [of_slope, of_rounding] = base.tolerances(l, depth);
        let tolerance = of_slope + of_rounding;
        (depth - tolerance).store(&mut range[0][first..]);
        (depth + tolerance).store(&mut range[1][first..]);
    }
    range
}

fn count_pixels(tile: &mut Tile) {
    tile.meter.stats.important_pixels += tile.important.count();
    tile.meter.stats.refined_pixels += tile.refined.count();
}
