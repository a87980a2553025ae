//! A visibility buffer with many samples a pixel.
//!
//! A pixel that one triangle fills is *flat*: it keeps that triangle's plane, and no samples. Only when an edge or a
//! crossing surface reaches it is it *expanded*. A flat pixel and its expansion give the same bits.

/// Evaluates `$body` with a copy of the buffer's pointers, and compiles it once more for the usual pattern, whose loops
/// then unroll.
macro_rules! specialized {
    ($samples:expr, $copy:ident => $body:expr) => {
        if cfg!(wide) && $samples.pattern().count == 16 {
            let $copy = &mut $samples.reborrow::<16>();
            $body
        } else {
            let $copy = &mut $samples.reborrow::<0>();
            $body
        }
    };
}
#[cfg(feature = "adaptive")]
pub(super) use specialized;

mod backlog;
#[cfg(feature = "adaptive")]
mod centres;
mod colors;
mod cutouts;
mod guarded;
mod ordered;
mod raster;
mod resolve;
mod turns;

use bytemuck::{Pod, Zeroable};

pub(super) use resolve::Owners;

use self::backlog::Backlog;
use self::turns::Turns;
use super::driver::{self, Store};
use super::layout::Layout;
use super::plane::Plane;
use super::tile::Tile;
use crate::binning::{Bin, DepthBounds};
use crate::coverage::Pattern;
use crate::geometry::{Footprint, Triangle};
use crate::simd::{FastMinMax, Lanes, Mask, Scalar, Vector, dispatch, each, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, ColorBlock, MAX_BLOCKS, PixelSet};
use crate::support::objects::{Id, NOBODY};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct PixelBlock {
    /// No sample of the pixel is nearer, or farther. A flat pixel's depths are held between them.
    nearest: Block,
    farthest: Block,
    /// Of a flat pixel: its triangle, and that triangle's plane at the centre.
    owner: Block<Id>,
    plane: Block,
    slope: [Block; 2],
}

/// What blends over whole pixels have done to a block: a sample shows `color + scale · own`, where `own` is its own
/// colour. So they cost one blend at any sample count. `scale` is 0 in a pixel whose samples have no colours.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Tint {
    color: ColorBlock,
    scale: Block,
}

/// A bit for each pixel of each block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct States {
    expanded: [u16; MAX_BLOCKS],
    /// Its samples have been tested since its farthest was found. That waits for the end of the round.
    tested: [u16; MAX_BLOCKS],
    /// Its samples that [`NOBODY`] owns show its [`Tint`], and not the backdrop.
    tinted: [u16; MAX_BLOCKS],
    /// Tinted, and they differ in colour. It need not be expanded.
    colored: [u16; MAX_BLOCKS],
    /// Colored, and its tint may take some of them past the brightest colour.
    saturating: [u16; MAX_BLOCKS],
    /// Its samples differ in their stencil. It need not be expanded.
    stenciled: [u16; MAX_BLOCKS],
}

/// `COUNT` is the number of samples, or 0 where that is known only at run time.
pub(super) struct Samples<'w, const COUNT: usize = 0> {
    pattern: &'static Pattern,
    /// Those that were cleared last.
    pixels: &'w mut PixelSet,
    blocks: &'w mut [PixelBlock],
    states: &'w mut States,
    bounds: &'w mut DepthBounds,
    steps: &'w mut raster::SampleSteps,
    /// Only large tiles repay its memory.
    backlog: Option<&'w mut Backlog>,
    /// There unless it is in use.
    turns: Option<&'w mut Turns>,
    /// Each pixel has its own room, which is touched only once it is expanded.
    depths: &'w mut [f32],
    owners: &'w mut [Id],
    /// For each pixel, four runs of samples. Empty without ordered draws.
    colors: &'w mut [f32],
    /// These too are empty without ordered draws. For each block, its tints.
    tints: &'w mut [Tint],
    /// For each span in [`Tile::pending`], the pixels in which it passed in only some samples; and those samples, from
    /// [`Span::first_fragment`](crate::shading::Span::first_fragment) on.
    pending_partial: &'w mut [u16],
    pending_samples: &'w mut [u64],
    /// The samples of each span in [`Tile::visible`], while it shades what an ordered triangle will lie on.
    visible_samples: &'w mut [u64],
    /// Empty without a stencil: its value in each pixel's first sample, and in all samples of those that are `stenciled`.
    stencils: &'w mut [Block<i32>],
    sample_stencils: &'w mut [u8],
    /// Empty unless the trip also finds the depth at each centre.
    #[cfg(feature = "adaptive")]
    centre_depths: &'w mut [Block],
}

impl<'w> Samples<'w> {
    /// Has room for `pattern` and any smaller one.
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        let samples = 16 * layout.blocks() * pattern.stride();
        let blocks = arena.slice(layout.blocks());
        let states = arena.zeroed();
        let bounds = arena.zeroed();
        let steps = arena.zeroed();
        let backlog = if Backlog::is_useful(layout, pattern) { arena.zeroed().map(Some) } else { Some(None) };
        let turns = arena.zeroed();
        let depths = arena.slice(samples);
        let owners = arena.slice(samples);
        let colors =
            arena.slice(if cfg!(feature = "transparency") && layout.has_ordered_draws { 4 * samples } else { 0 });
        let pixels = arena.zeroed();
        let if_ordered = |len: usize| if cfg!(feature = "transparency") && layout.has_ordered_draws { len } else { 0 };
        let tints = arena.slice(if_ordered(layout.blocks()));
        let pending_partial = arena.slice(if_ordered(layout.fragments()));
        let pending_samples = arena.slice(if_ordered(layout.fragments()));
        let visible_samples = arena.slice(if_ordered(layout.fragments()));
        let stencils = arena.slice(layout.pass_blocks_if(layout.has_stencil));
        let sample_stencils =
            arena.slice(if cfg!(feature = "transparency") && layout.has_stencil { samples } else { 0 });
        Some(Self {
            pattern,
            stencils: stencils?,
            sample_stencils: sample_stencils?,
            pixels: pixels?,
            tints: tints?,
            pending_partial: pending_partial?,
            pending_samples: pending_samples?,
            visible_samples: visible_samples?,
            blocks: blocks?,
            states: states?,
            bounds: bounds?,
            steps: steps?,
            backlog: backlog?,
            turns: Some(turns?),
            depths: depths?,
            owners: owners?,
            colors: colors?,
            #[cfg(feature = "adaptive")]
            centre_depths: &mut [],
        })
    }
}

impl<const COUNT: usize> Samples<'_, COUNT> {
    /// Empties `pixels`. `solid` may give, for a block, depths that an opaque triangle is known to stay in front of.
    pub fn clear<'s>(
        &mut self,
        tile: &Tile,
        pattern: &'static Pattern,
        pixels: &PixelSet,
        solid: &dyn Fn(usize) -> Option<&'s Block>,
    ) {
        self.pattern = pattern;
        *self.pixels = *pixels;
        *self.states = States::zeroed();
        self.stencils.copy_from_slice(tile.canvas.kept.stencil);
        let far = tile.scene.unwritten;
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                let solid = solid(block);
                if cfg!(wide) && pixels == u16::MAX && solid.is_none() {
                    let depth = [far; 16];
                    self.blocks[block] = PixelBlock::unowned(depth);
                    self.bounds[block % MAX_BLOCKS] = far;
                    continue;
                }
                // Just behind, so that the triangle still wins its own farthest sample.
                let mut depth = [far; 16];
                for (depth, solid) in depth.iter_mut().zip(solid.unwrap_or(&[far; 16])) {
                    *depth = (solid + (solid.abs() * f32::EPSILON + f32::MIN_POSITIVE)).fast_min(far);
                }
                self.blocks[block] = PixelBlock::unowned(depth);
                for first in l.steps::<16>(16) {
                    let reachable = l.mask(u32::from(pixels) >> first).select(l.load(&depth[first..]), l.f(f32::NEG_INFINITY));
                    reachable.store(&mut self.blocks[block].farthest[first..]);
                }
                self.refresh_bounds(l, block);
            }
        })
    }

    /// Finds what each sample of the pixels that were cleared shows.
    pub fn resolve_visibility(&mut self, bin: &mut Bin, tile: &mut Tile) {
        specialized!(self, samples => driver::resolve_visibility(samples, bin, tile));
    }

    /// The depth of each pixel's first sample.
    pub fn first_depths(&self, block: usize, pixels: u16, depths: &mut Block) {
        let flat = &self.blocks[block];
        let place = self.pattern().pixels(Scalar, 0);
        for pixel in set_bits(pixels) {
            let is_expanded = self.states.expanded[block] >> pixel & 1 != 0;
            depths[pixel] = if is_expanded {
                self.depths[self.start(block, pixel)]
            } else {
                flat.pixel(pixel).depth(Scalar, place)
            };
        }
    }

    #[inline(always)]
    pub fn pattern(&self) -> &'static Pattern {
        if COUNT == 16 { Pattern::SIXTEEN } else { self.pattern }
    }

    #[inline(always)]
    pub fn reborrow<const KNOWN: usize>(&mut self) -> Samples<'_, KNOWN> {
        debug_assert!(KNOWN == 0 || KNOWN == self.pattern.count);
        let Self {
            pattern,
            pixels,
            blocks,
            states,
            bounds,
            steps,
            backlog,
            depths,
            owners,
            colors,
            tints,
            pending_partial,
            pending_samples,
            visible_samples,
            stencils,
            sample_stencils,
            ..
        } = self;
        Samples {
            pattern,
            pixels,
            blocks,
            states,
            bounds,
            steps,
            backlog: backlog.as_deref_mut(),
            turns: None,
            depths,
            owners,
            colors,
            tints,
            pending_partial,
            pending_samples,
            visible_samples,
            stencils,
            sample_stencils,
            #[cfg(feature = "adaptive")]
            centre_depths: &mut [],
        }
    }

    #[inline(always)]
    fn start(&self, block: usize, pixel: usize) -> usize {
        debug_assert!(block < MAX_BLOCKS && pixel < 16);
        (16 * block + pixel) * self.pattern().stride()
    }

    /// Gives those of `pixels` that are flat their samples.
    #[inline(always)]
    fn expand<L: Lanes>(&mut self, l: L, block: usize, pixels: u16) {
        for pixel in set_bits(pixels & !self.states.expanded[block % MAX_BLOCKS]) {
            self.expand_pixel(l, block, pixel % 16);
        }
        self.states.expanded[block % MAX_BLOCKS] |= pixels;
    }

    /// The caller marks it as expanded.
    #[inline(always)]
    fn expand_pixel<L: Lanes>(&mut self, l: L, block: usize, pixel: usize) {
        let pattern = self.pattern();
        let flat = &self.blocks[block];
        let room = self.start(block, pixel)..self.start(block, pixel) + pattern.stride();
        let owners = &mut self.owners[..self.depths.len()][room.clone()];
        let depths = &mut self.depths[room];
        let plane = flat.pixel(pixel);
        if L::N == 1 && flat.owner[pixel] == NOBODY && plane.near == plane.far {
            depths.fill(plane.far);
            return owners.fill(NOBODY);
        }
        let owner = l.i(flat.owner[pixel]);
        for first in pattern.vectors(l) {
            plane.depth(l, pattern.pixels(l, first)).store(&mut depths[first..]);
            owner.store(&mut owners[first..]);
        }
    }
}

impl States {
    #[inline(always)]
    fn flatten(&mut self, block: usize, pixels: u16) {
        self.expanded[block % MAX_BLOCKS] &= !pixels;
        if cfg!(feature = "transparency") {
            self.tinted[block % MAX_BLOCKS] &= !pixels;
            self.colored[block % MAX_BLOCKS] &= !pixels;
        }
    }
}

impl PixelBlock {
    #[inline(always)]
    fn unowned(depth: Block) -> Self {
        Self { nearest: depth, farthest: depth, owner: [NOBODY; 16], plane: depth, slope: [[0.0; 16]; 2] }
    }

    /// Gives a triangle those `pixels` of a vector, all of whose samples it takes.
    #[inline(always)]
    fn flatten<L: Lanes>(&mut self, l: L, triangle: &Triangle, at: Footprint<L>, pixels: L::M, first: usize) {
        self.set_plane(l, triangle, at, pixels, first);
        pixels.select(l.i(triangle.id), l.load_i(&self.owner[first..])).store(&mut self.owner[first..]);
    }

    #[inline(always)]
    fn set_plane<L: Lanes>(&mut self, l: L, triangle: &Triangle, at: Footprint<L>, pixels: L::M, first: usize) {
        let [across, down] = &mut self.slope;
        let planes = [&mut self.nearest, &mut self.farthest, &mut self.plane, across, down];
        let [slope_x, slope_y] = each!(axis in 2 => l.f(triangle.slope[axis]));
        for (plane, value) in
            planes.into_iter().zip([triangle.nearest(l, at), triangle.farthest(l, at), at.plane, slope_x, slope_y])
        {
            pixels.select(value, l.load(&plane[first..])).store(&mut plane[first..]);
        }
    }

    /// Of a flat pixel.
    #[inline(always)]
    fn pixel(&self, pixel: usize) -> Plane {
        let slope = each!(axis in 2 => self.slope[axis][pixel]);
        Plane { centre: self.plane[pixel], slope, near: self.nearest[pixel], far: self.farthest[pixel] }
    }
}
