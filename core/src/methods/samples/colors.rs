//! The colours of samples that ordered triangles have reached.
//!
//! A pixel's samples get colours of their own only once a blend covers some and not others. Blends over all of them
//! go on changing its [`Tint`] alone, a vector of pixels at a time.

use super::ordered::Passed;
use super::{Samples, Tint};
use crate::coverage::MAX_SAMPLES;
use crate::methods::blend::Blender;
use crate::methods::tile::Tile;
use crate::shading::{ColorRows, Purpose, Span};
use crate::simd::{Lanes, Mask, Vector, dispatch, each, inlined, set_bits};
use crate::support::block::{MAX_BLOCKS, PixelSet, for_vectors, vectors};
use crate::support::objects::NOBODY;

/// Less than this of the samples' own colours cannot be seen, and would soon be a slow denormal.
const LEAST_SCALE: f32 = 1e-20;

/// One pixel's [`Tint`], in all lanes.
#[derive(Clone, Copy)]
struct PixelTint<L: Lanes> {
    color: [L::F; 4],
    scale: L::F,
    is_colored: L::M,
}

impl Tint {
    /// `colored` are the block's pixels whose samples have colours of their own.
    #[inline(always)]
    fn of_pixel<L: Lanes>(&self, l: L, pixel: usize, colored: u16) -> PixelTint<L> {
        let is_colored = l.i(0).less_than(l.i(i32::from(colored >> pixel & 1)));
        PixelTint { color: each!(c in 4 => l.f(self.color[c][pixel])), scale: l.f(self.scale[pixel]), is_colored }
    }
}

impl<L: Lanes> PixelTint<L> {
    /// What a vector of samples shows, whose room holds `own`.
    #[inline(always)]
    fn colors(self, l: L, blender: Blender, own: [L::F; 4]) -> [L::F; 4] {
        blender.limit(l, each!(c in 4 => self.is_colored.select(own[c], l.f(0.0)) * self.scale + self.color[c]))
    }
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Blends a shaded span into tinted pixels.
    #[inline(always)]
    pub(super) fn blend_span<L: Lanes>(
        &mut self,
        l: L,
        blender: Blender,
        span: &Span,
        passed: Passed,
        colors: ColorRows,
    ) {
        let block = usize::from(span.block) % MAX_BLOCKS;
        // As a constant, a whole block takes no masks.
        let by_sample = if cfg!(wide) && passed.whole == u16::MAX {
            self.blend_tints(l, blender, span, [u16::MAX, 0], colors)
        } else {
            self.blend_tints(l, blender, span, [passed.whole, passed.partial], colors)
        };
        for pixel in set_bits(by_sample) {
            let nth = (span.pixels & !(u16::MAX << pixel)).count_ones() as usize;
            let samples = passed.samples(pixel, self.pending_samples);
            self.blend_samples(l, blender, (block, pixel % 16), samples, colors.of_nth(span, nth));
        }
    }

    /// Returns the pixels that must be blended sample by sample instead.
    #[inline(always)]
    fn blend_tints<L: Lanes>(
        &mut self,
        l: L,
        blender: Blender,
        span: &Span,
        [whole, partial]: [u16; 2],
        colors: ColorRows,
    ) -> u16 {
        let block = usize::from(span.block) % MAX_BLOCKS;
        let tint = &mut self.tints[block];
        let colored = self.states.colored[block];
        let clamped = colored & self.states.saturating[block];
        let [mut by_sample, mut faded, mut saturating] = [0; 3];
        for_vectors!(first in l, whole | partial => {
            let lanes = inlined(
                #[inline(always)]
                |pixels: u16| l.mask(u32::from(pixels) >> first),
            );
            let source =
                if whole == u16::MAX { colors.of_block(l, span, first) } else { colors.of_span(l, span, first) };
            let mut is_whole = lanes(whole);
            if colored != 0 {
                // A tint cannot scale what was clamped, nor each channel by a factor of its own.
                let share = blender.kept_share(l, source[3]);
                let is_blocked = match share {
                    Some(_) if clamped == 0 => l.mask(0),
                    Some(share) => lanes(clamped) & !share.equals(l.f(1.0)),
                    None => lanes(colored),
                };
                by_sample |= (is_whole & is_blocked).bits() << first;
                is_whole = is_whole & !is_blocked;
                let before = l.load(&tint.scale[first..]);
                let scale = before * share.unwrap_or(l.f(0.0));
                let has_faded = is_whole & scale.less_than(l.f(LEAST_SCALE));
                has_faded.select(l.f(0.0), is_whole.select(scale, before)).store(&mut tint.scale[first..]);
                faded |= has_faded.bits() << first;
                saturating |= (is_whole & blender.can_saturate(l, source)).bits() << first;
            }
            let under = each!(c in 4 => l.load(&tint.color[c][first..]));
            let over = blender.blend(l, source, under);
            for c in 0..4 {
                is_whole.select(over[c], under[c]).store(&mut tint.color[c][first..]);
            }
            if partial != 0 {
                by_sample |= (lanes(partial) & !blender.changes_nothing(l, source)).bits() << first;
            }
        });
        self.states.colored[block] = colored & !faded as u16;
        self.states.saturating[block] |= saturating as u16;
        by_sample as u16
    }

    /// Moves a pixel's tint into its samples, and blends `color` into some of them.
    #[inline(always)]
    fn blend_samples<L: Lanes>(
        &mut self,
        l: L,
        blender: Blender,
        (block, pixel): (usize, usize),
        samples: u64,
        color: [f32; 4],
    ) {
        let pattern = self.pattern();
        let stride = pattern.stride();
        let source = each!(c in 4 => l.f(color[c]));
        let start = 4 * self.start(block, pixel);
        let runs = &mut self.colors[start..start + 4 * stride];
        let tint = &mut self.tints[block];
        let shown = tint.of_pixel(l, pixel, self.states.colored[block]);
        for first in pattern.vectors(l) {
            let under = shown.colors(l, blender, each!(c in 4 => l.load(&runs[c * stride + first..])));
            let over = blender.blend(l, source, under);
            for c in 0..4 {
                l.mask((samples >> first) as u32).select(over[c], under[c]).store(&mut runs[c * stride + first..]);
            }
        }
        (0..4).for_each(|c| tint.color[c][pixel] = 0.0);
        tint.scale[pixel] = 1.0;
        self.states.colored[block] |= 1 << pixel;
        self.states.saturating[block] &= !(1 << pixel);
    }

    /// What `samples` of a colored pixel add to it. The sum goes in pairs, so that equal values give that value.
    #[inline(always)]
    pub(super) fn mean_color<L: Lanes>(
        &self,
        l: L,
        blender: Blender,
        (block, pixel): (usize, usize),
        samples: u64,
    ) -> [f32; 4] {
        let pattern = self.pattern();
        let stride = pattern.stride();
        let own = &self.colors[4 * self.start(block, pixel)..][..4 * stride];
        let shown = self.tints[block].of_pixel(l, pixel, self.states.colored[block]);
        let mut runs = [[0.0; MAX_SAMPLES]; 4];
        for first in pattern.vectors(l) {
            let colors = shown.colors(l, blender, each!(c in 4 => l.load(&own[c * stride + first..])));
            for c in 0..4 {
                l.mask((samples >> first) as u32).select(colors[c], l.f(0.0)).store(&mut runs[c][first..]);
            }
        }
        each!(c in 4 => {
            let mut len = pattern.count;
            while len > 1 {
                len /= 2;
                (0..len).for_each(|index| runs[c][index] += runs[c][index + len]);
            }
            runs[c][0] * pattern.share
        })
    }

    /// Tints `pixels` with all that they show: shades what owns their samples, and leaves those without an owner.
    pub(super) fn color_samples(&mut self, tile: &mut Tile, pixels: &PixelSet) {
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                self.tint_with_backdrop(l, block, pixels, tile);
                let expanded = pixels & self.states.expanded[block];
                if tile.visible.is_full() {
                    self.store_colors(tile);
                }
                let queued = tile.visible.all().len();
                let owners = &mut self.blocks[block].owner;
                tile.visible.push_owners(l, block, owners, pixels & !expanded);
                self.visible_samples[queued..tile.visible.all().len()].fill(u64::MAX);
                for first in vectors(l, pixels) {
                    l.mask(u32::from(pixels) >> first).select(l.i(NOBODY), l.load_i(&owners[first..])).store(&mut owners[first..]);
                }
                for pixel in set_bits(expanded) {
                    let start = self.start(block, pixel);
                    let mut rest = self.pattern().all() & !self.owned_by(l, start, NOBODY);
                    if rest == 0 {
                        continue;
                    }
                    while rest != 0 {
                        if tile.visible.is_full() {
                            self.store_colors(tile);
                        }
                        let (span, samples) = self.take_fragment(l, block, pixel, &mut rest);
                        self.visible_samples[tile.visible.push(span)] = samples;
                    }
                    let stride = self.pattern().stride();
                    self.owners[start..][..stride].fill(NOBODY);
                }
            }
        });
        self.store_colors(tile);
    }

    /// Those of `pixels` that have no tint yet.
    #[inline(always)]
    fn tint_with_backdrop<L: Lanes>(&mut self, l: L, block: usize, pixels: u16, tile: &Tile) {
        let fresh = pixels & !self.states.tinted[block];
        if fresh != 0 {
            self.states.tinted[block] |= fresh;
            let backdrop = tile.canvas.backdrop(block);
            for first in vectors(l, fresh) {
                self.set_tint(l, (block, first), fresh, each!(c in 4 => l.load(&backdrop[c][first..])));
            }
        }
    }

    /// Gives a vector's `pixels` one colour in all their samples.
    #[inline(always)]
    fn set_tint<L: Lanes>(&mut self, l: L, (block, first): (usize, usize), pixels: u16, color: [L::F; 4]) {
        let tint = &mut self.tints[block];
        let lanes = l.mask(u32::from(pixels) >> first);
        for c in 0..4 {
            lanes.select(color[c], l.load(&tint.color[c][first..])).store(&mut tint.color[c][first..]);
        }
        lanes.select(l.f(0.0), l.load(&tint.scale[first..])).store(&mut tint.scale[first..]);
        self.states.colored[block] &= !pixels;
    }

    #[inline(never)]
    fn store_colors(&mut self, tile: &mut Tile) {
        if tile.visible.all().is_empty() {
            return;
        }
        tile.shade_visible(Purpose::Color);
        dispatch!(tile.scene.level, l => {
            for (index, span) in tile.visible.all().iter().enumerate() {
                let block = usize::from(span.block) % MAX_BLOCKS;
                let samples = self.visible_samples[index];
                if !samples & self.pattern().all() == 0 {
                    for first in vectors(l, span.pixels) {
                        self.set_tint(l, (block, first), span.pixels, tile.shader.colors(l, span, first));
                    }
                } else {
                    let pixel = span.pixels.trailing_zeros() as usize % 16;
                    self.blend_samples(l, Blender::opaque(tile.scene), (block, pixel), samples, tile.shader.color(span, 0));
                }
            }
        });
        tile.visible.clear();
    }
}
