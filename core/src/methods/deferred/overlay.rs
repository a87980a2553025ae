//! Composites the late draws. Each sample has a colour for it, so that blended triangles meet without a seam.

use super::grid::{Grid, Patch, Phase, has_sample, shade};
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::methods::blend::blend;
use crate::methods::tile::{Layout, Tile};
use crate::shading::Purpose;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{ColorBlock, PixelSet, vectors};
use crate::vocabulary::lanes::{Lanes, Vector, dispatch, each};
use crate::vocabulary::stats::Stage;

pub(super) struct Overlay<'w> {
    pattern: &'static Pattern,
    /// For each block, its samples. Empty without ordered draws.
    colors: &'w mut [ColorBlock],
}

impl<'w> Overlay<'w> {
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        let colors = arena.slice(if layout.has_ordered_draws { layout.blocks() * pattern.count } else { 0 })?;
        Some(Self { pattern, colors })
    }

    /// A resolve fills them, in a tile that has late triangles.
    #[inline(always)]
    pub fn samples(&mut self, block: usize) -> &mut [ColorBlock] {
        &mut self.colors[block * self.pattern.count..][..self.pattern.count]
    }

    /// Draws the late triangles, and replaces the pixels that they change.
    pub fn composite(&mut self, grid: &mut Grid, bin: &mut Bin, tile: &mut Tile) {
        if !grid.has_late_triangles {
            return;
        }
        let (wanted, mut changed) = (tile.wanted, PixelSet::EMPTY);
        tile.meter.enter(Stage::Visibility);
        grid.draw(bin, tile, &wanted, Phase::Late, &mut |patches, tile| {
            if tile.goal.base {
                patches.iter().for_each(|patch| changed.insert(patch.block as usize, patch.pixels));
                shade(patches, self.pattern, tile, Purpose::Color, &mut |tile| {
                    dispatch!(tile.scene.level, l => self.blend_spans(l, patches, tile));
                });
            }
        });
        tile.meter.enter(Stage::Resolve);
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in changed.iter() {
                self.average(l, block, pixels, tile.canvas.open(block, pixels));
            }
        })
    }

    #[inline(always)]
    fn blend_spans<L: Lanes>(&mut self, l: L, patches: &[Patch], tile: &Tile) {
        for span in tile.visible.all() {
            let patch = Patch::of(patches, span);
            let mode = tile.scene.objects.draws[patch.draw as usize].blend;
            for first in vectors(l, span.pixels) {
                let passed = l.load_i(&patch.masks[first..]).when(l.mask(u32::from(span.pixels) >> first), l.i(0));
                let source = tile.shader.colors(l, span, first);
                for (sample, planes) in self.samples(span.block.into()).iter_mut().enumerate() {
                    let under = each!(c in 4 => l.load(&planes[c][first..]));
                    let over = blend(l, mode, tile.scene.ceiling, source, under);
                    for c in 0..4 {
                        over[c].when(has_sample(l, passed, sample), under[c]).store(&mut planes[c][first..]);
                    }
                }
            }
        }
    }

    /// The sum goes in pairs, so that equal values give that value.
    #[inline(always)]
    fn average<L: Lanes>(&mut self, l: L, block: usize, pixels: u16, canvas: &mut ColorBlock) {
        let (share, samples) = (self.pattern.share, self.samples(block));
        for first in vectors(l, pixels) {
            for c in 0..4 {
                for sample in (1..samples.len()).rev() {
                    let partner = sample - (1 << sample.ilog2());
                    let sum = l.load(&samples[partner][c][first..]) + l.load(&samples[sample][c][first..]);
                    sum.store(&mut samples[partner][c][first..]);
                }
                let mean = l.load(&samples[0][c][first..]) * share;
                mean.when(l.mask(u32::from(pixels) >> first), l.load(&canvas[c][first..]))
                    .store(&mut canvas[c][first..]);
            }
        }
    }
}
