//! Composites the late draws. Each sample has a colour for it, so that blended triangles meet without a seam.

use super::grid::{PassedBlock, Phase, SampleGrid, has_sample, shade, with_spans};
use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::methods::blend::Blender;
use crate::methods::layout::Layout;
use crate::methods::tile::Tile;
use crate::shading::Purpose;
use crate::simd::{Lanes, Mask, Vector, dispatch, each};
use crate::support::arena::Arena;
use crate::support::block::{ColorBlock, PixelSet, vectors};
use crate::support::meter::Stage;

pub(super) struct Overlay<'w> {
    pattern: &'static Pattern,
    /// For each block, its samples. Empty without ordered draws.
    colors: &'w mut [ColorBlock],
}

impl<'w> Overlay<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        let colors = arena.slice(if layout.has_ordered_draws { layout.blocks() * pattern.count } else { 0 })?;
        Some(Self { pattern, colors })
    }

    /// A resolve fills them, in a tile that has late triangles.
    #[inline(always)]
    pub fn samples(&mut self, block: usize) -> &mut [ColorBlock] {
        &mut self.colors[block * self.pattern.count..][..self.pattern.count]
    }

    /// Draws the late triangles, and replaces the pixels that they change.
    pub fn composite(&mut self, grid: &mut SampleGrid, bin: &mut Bin, tile: &mut Tile) {
        if !grid.has_late_triangles {
            return;
        }
        let wanted = tile.wanted;
        let mut changed = PixelSet::EMPTY;
        tile.meter.enter(Stage::Visibility);
        grid.draw(bin, tile, &wanted, Phase::Late, &mut |passed_blocks, tile| {
            if tile.goal.base {
                passed_blocks
                    .iter()
                    .for_each(|passed_block| changed.insert(passed_block.block as usize, passed_block.pixels));
                shade(passed_blocks, self.pattern, tile, Purpose::Color, &mut |passed_blocks, tile| {
                    dispatch!(tile.scene.level, l => self.blend_spans(l, passed_blocks, tile));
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
    fn blend_spans<L: Lanes>(&mut self, l: L, passed_blocks: &[PassedBlock], tile: &Tile) {
        for (passed_block, span) in with_spans(passed_blocks, tile) {
            let blender = Blender::new(tile.scene, &tile.scene.objects.draws[passed_block.draw as usize]);
            for first in vectors(l, span.pixels) {
                let passed =
                    l.mask(u32::from(span.pixels) >> first).select(l.load_i(&passed_block.masks[first..]), l.i(0));
                let source = tile.shader.colors(l, span, first);
                for (sample, planes) in self.samples(span.block.into()).iter_mut().enumerate() {
                    let under = each!(c in 4 => l.load(&planes[c][first..]));
                    let over = blender.blend(l, source, under);
                    for c in 0..4 {
                        has_sample(l, passed, sample).select(over[c], under[c]).store(&mut planes[c][first..]);
                    }
                }
            }
        }
    }

    /// The sum goes in pairs, so that equal values give that value.
    #[inline(always)]
    fn average<L: Lanes>(&mut self, l: L, block: usize, pixels: u16, canvas: &mut ColorBlock) {
        let share = self.pattern.share;
        let samples = self.samples(block);
        for first in vectors(l, pixels) {
            for c in 0..4 {
                for sample in (1..samples.len()).rev() {
                    let partner = sample - (1 << sample.ilog2());
                    let sum = l.load(&samples[partner][c][first..]) + l.load(&samples[sample][c][first..]);
                    sum.store(&mut samples[partner][c][first..]);
                }
                let mean = l.load(&samples[0][c][first..]) * share;
                l.mask(u32::from(pixels) >> first)
                    .select(mean, l.load(&canvas[c][first..]))
                    .store(&mut canvas[c][first..]);
            }
        }
    }
}
