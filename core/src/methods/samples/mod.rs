//! A visibility buffer with many samples a pixel.
//!
//! A pixel that one triangle fills is *flat*: it keeps that triangle's plane, and no samples. Only when an edge or a
//! crossing surface reaches it is it *expanded*. A flat pixel and its expansion give the same bits.

/// Runs a kernel on a copy of the buffer's pointers, which can stay in registers, and compiles it once more for the
/// usual pattern, whose loops then unroll.
macro_rules! kernel {
    ($samples:expr, $level:expr, $l:ident, $copy:ident => $body:expr) => {
        if cfg!(wide) && $samples.pattern().count == 16 {
            dispatch!($level, $l => {
                let $copy = &mut $samples.reborrow().with_pattern($crate::coverage::Pattern::SIXTEEN);
                $body
            })
        } else {
            dispatch!($level, $l => {
                let $copy = &mut $samples.reborrow();
                $body
            })
        }
    };
}
#[cfg(feature = "adaptive")]
pub(super) use kernel;

mod pending;
mod raster;
mod resolve;

use bytemuck::{Pod, Zeroable};

pub(super) use resolve::Owners;

use super::plane::Plane;
use super::tile::{Layout, Tile};
use crate::binning::{Bin, DepthBounds};
use crate::coverage::Pattern;
use crate::geometry::{Footprint, Triangle};
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::{Block, MAX_BLOCKS, PixelSet};
use crate::vocabulary::lanes::{Lanes, Scalar, Vector, dispatch, each, set_bits};
use crate::vocabulary::objects::{Id, NOBODY};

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
    /// Where the pixel's samples start, once it has any.
    start: Block<u32>,
}

/// A bit for each pixel of each block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct States {
    /// The samples that have been given out.
    used: u32,
    has_room: [u16; MAX_BLOCKS],
    expanded: [u16; MAX_BLOCKS],
    /// Expanded, and its samples that [`NOBODY`] owns have colours of their own in place of the backdrop's.
    colored: [u16; MAX_BLOCKS],
}

pub(super) struct Samples<'w> {
    pattern: &'static Pattern,
    blocks: &'w mut [PixelBlock],
    states: &'w mut States,
    bounds: &'w mut DepthBounds,
    steps: &'w mut raster::Steps,
    /// Pixels take room here as they expand, so the room in use stays small and in cache.
    depths: &'w mut [f32],
    owners: &'w mut [Id],
    /// For each pixel, four runs of samples. Empty without ordered draws.
    colors: &'w mut [f32],
}

impl<'w> Samples<'w> {
    /// Has room for `pattern` and any smaller one.
    pub fn carve(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        let samples = layout.pixels() * pattern.stride();
        let (blocks, states, bounds) = (arena.slice(layout.blocks()), arena.zeroed(), arena.zeroed());
        let steps = arena.zeroed();
        let (depths, owners) = (arena.slice(samples), arena.slice(samples));
        let colors = arena.slice(if layout.has_ordered_draws { 4 * samples } else { 0 });
        Some(Self {
            pattern,
            blocks: blocks?,
            states: states?,
            bounds: bounds?,
            steps: steps?,
            depths: depths?,
            owners: owners?,
            colors: colors?,
        })
    }

    /// Empties `pixels`. `solid` may give, for a block, depths that an opaque triangle is known to stay in front of.
    pub fn clear<'s>(
        &mut self,
        tile: &Tile,
        pattern: &'static Pattern,
        pixels: &PixelSet,
        solid: impl Fn(usize) -> Option<&'s Block>,
    ) {
        (self.pattern, *self.states) = (pattern, States::zeroed());
        let far = tile.scene.screen.far;
        dispatch!(tile.scene.level, l => {
            for (block, pixels) in pixels.iter() {
                // Just behind, so that the triangle still wins its own farthest sample.
                let mut depth = [far; 16];
                for (depth, solid) in depth.iter_mut().zip(solid(block).unwrap_or(&[far; 16])) {
                    *depth = (solid + (solid.abs() * f32::EPSILON + f32::MIN_POSITIVE)).lower(far);
                }
                let (owner, slope, start) = ([NOBODY; 16], [[0.0; 16]; 2], [0; 16]);
                self.blocks[block] = PixelBlock { nearest: depth, farthest: depth, owner, plane: depth, slope, start };
                for first in l.steps::<16>(16) {
                    let reachable = l.load(&depth[first..]).when(l.mask(u32::from(pixels) >> first), l.f(f32::NEG_INFINITY));
                    reachable.store(&mut self.blocks[block].farthest[first..]);
                }
                self.refresh_bounds(l, block);
            }
        })
    }

    /// Finds what each sample of `pixels`, which were cleared, shows.
    pub fn resolve_visibility(&mut self, bin: &mut Bin, tile: &mut Tile, pixels: &PixelSet) {
        bin.front_to_back_over(pixels.blocks(), &mut |triangles| {
            kernel!(self, tile.scene.level, l, samples => samples.rasterize(l, triangles, tile, pixels));
        });
    }

    /// The depth of each pixel's first sample.
    pub fn first_depths(&self, block: usize, pixels: u16, depths: &mut Block) {
        let (flat, place) = (&self.blocks[block], self.pattern.pixels(Scalar, 0));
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
        self.pattern
    }

    #[inline(always)]
    pub fn with_pattern(self, pattern: &'static Pattern) -> Self {
        Self { pattern, ..self }
    }

    #[inline(always)]
    pub fn reborrow(&mut self) -> Samples<'_> {
        let Self { pattern, blocks, states, bounds, steps, depths, owners, colors } = self;
        Samples { pattern, blocks, states, bounds, steps, depths, owners, colors }
    }

    #[inline(always)]
    fn start(&self, block: usize, pixel: usize) -> usize {
        self.blocks[block].start[pixel % 16] as usize
    }

    /// Gives those of `pixels` that are flat their samples.
    #[inline(always)]
    fn expand<L: Lanes>(&mut self, l: L, block: usize, pixels: u16) {
        let (flat, states, block) = (&mut self.blocks[block], &mut *self.states, block % MAX_BLOCKS);
        for pixel in set_bits(pixels & !states.expanded[block]) {
            let pixel = pixel % 16;
            let needs_room = states.has_room[block] >> pixel & 1 == 0;
            flat.start[pixel] = if needs_room { states.used } else { flat.start[pixel] };
            states.used += u32::from(needs_room) * self.pattern.stride() as u32;
            let room = flat.start[pixel] as usize..flat.start[pixel] as usize + self.pattern.stride();
            let (owners, plane) = (&mut self.owners[..self.depths.len()][room.clone()], flat.pixel(pixel));
            let (depths, owner) = (&mut self.depths[room], l.i(flat.owner[pixel]));
            for first in self.pattern.vectors(l) {
                plane.depth(l, self.pattern.pixels(l, first)).store(&mut depths[first..]);
                owner.store(&mut owners[first..]);
            }
        }
        states.has_room[block] |= pixels;
        states.expanded[block] |= pixels;
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        let mut farthest = l.f(f32::NEG_INFINITY);
        for first in l.steps::<16>(16) {
            farthest = farthest.higher(l.load(&self.blocks[block].farthest[first..]));
        }
        self.bounds[block % MAX_BLOCKS] = farthest.highest();
    }
}

impl States {
    #[inline(always)]
    fn flatten(&mut self, block: usize, pixels: u16) {
        self.expanded[block % MAX_BLOCKS] &= !pixels;
        self.colored[block % MAX_BLOCKS] &= !pixels;
    }
}

impl PixelBlock {
    /// Gives a triangle those `pixels` of a vector, all of whose samples it takes.
    #[inline(always)]
    fn flatten<L: Lanes>(&mut self, l: L, triangle: &Triangle, at: Footprint<L>, pixels: L::M, first: usize) {
        let [across, down] = &mut self.slope;
        let planes = [&mut self.nearest, &mut self.farthest, &mut self.plane, across, down];
        let [slope_x, slope_y] = each!(axis in 2 => l.f(triangle.slope[axis]));
        for (plane, value) in
            planes.into_iter().zip([triangle.nearest(l, at), triangle.farthest(l, at), at.plane, slope_x, slope_y])
        {
            value.when(pixels, l.load(&plane[first..])).store(&mut plane[first..]);
        }
        l.i(triangle.id).when(pixels, l.load_i(&self.owner[first..])).store(&mut self.owner[first..]);
    }

    /// Of a flat pixel.
    #[inline(always)]
    fn pixel(&self, pixel: usize) -> Plane {
        let slope = each!(axis in 2 => self.slope[axis][pixel]);
        Plane { centre: self.plane[pixel], slope, near: self.nearest[pixel], far: self.farthest[pixel] }
    }
}
