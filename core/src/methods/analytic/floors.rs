//! Behind each pixel's list of fragments lies its *floor*: a triangle that fills it, or the backdrop. Most pixels have
//! nothing else, and floors are laid a vector at a time.

use bytemuck::{Pod, Zeroable};

use super::lists::Place;
use crate::binning::DepthBounds;
use crate::geometry::{Flags, Triangle};
use crate::methods::layout::Layout;
use crate::methods::plane::{Plane, Rank, rank};
use crate::methods::tile::Tile;
use crate::simd::{FastMinMax, Lanes, Mask, Vector, each};
use crate::support::arena::Arena;
use crate::support::block::{Block, MAX_BLOCKS, PixelSet, for_vectors, greatest, vectors};
use crate::support::objects::NOBODY;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FloorBlock {
    /// The floors' planes.
    centre: Block,
    slope: [Block; 2],
    pub near: Block,
    pub far: Block,
    pub rank: Block<Rank>,
    /// Bounds on the depths in each pixel's list. An empty list's are the wrong way round.
    pub list_near: Block,
    pub list_far: Block,
    /// What lies wholly behind this is hidden.
    pub limit: Block,
}

/// A triangle at the centres of a block's pixels.
#[derive(Clone, Copy, Zeroable)]
pub(in crate::methods) struct FloorTest {
    /// Held within each edge's reach.
    pub edges: [Block<i32>; 3],
    pub centre: Block,
    pub near: Block,
    pub far: Block,
    /// The pixels that need a fragment, and those of them that lie wholly inside it.
    pub pixels: u16,
    pub filled: u16,
    /// The pixels whose lists it hid in becoming their floor.
    pub emptied: u16,
}

impl FloorTest {
    #[inline(always)]
    pub fn plane(&self, triangle: &Triangle, pixel: usize) -> Plane {
        Plane { centre: self.centre[pixel], slope: triangle.slope, near: self.near[pixel], far: self.far[pixel] }
    }
}

impl FloorBlock {
    #[inline(always)]
    pub fn plane(&self, pixel: usize) -> Plane {
        let slope = each!(axis in 2 => self.slope[axis][pixel]);
        Plane { centre: self.centre[pixel], slope, near: self.near[pixel], far: self.far[pixel] }
    }

    #[inline(always)]
    pub fn note_listed(&mut self, pixel: usize, plane: &Plane) {
        self.list_near[pixel] = self.list_near[pixel].fast_min(plane.near);
        self.list_far[pixel] = self.list_far[pixel].fast_max(plane.far);
    }

    /// Of a triangle's pixels: those where it may not lie in front of the floor, and those where it may not lie behind
    /// the list.
    #[cfg(feature = "fine")]
    #[inline(always)]
    pub fn doubts<L: Lanes>(&self, l: L, reach: &FloorTest) -> [u16; 2] {
        let mut floor = 0;
        let mut list = 0;
        for first in vectors(l, reach.pixels) {
            floor |= l.load(&self.near[first..]).at_most(l.load(&reach.far[first..])).bits() << first;
            list |= l.load(&reach.near[first..]).at_most(l.load(&self.list_far[first..])).bits() << first;
        }
        [floor as u16, list as u16]
    }

    /// As [`FloorBlock::note_listed`] for each of `pixels`. The lists of the `closed` ones now hide all behind them.
    #[inline(always)]
    pub fn note_all_listed<L: Lanes>(&mut self, l: L, reach: &FloorTest, pixels: u16, closed: u16) {
        for first in vectors(l, pixels) {
            let [listed, closed] = each!(k in 2 => l.mask(u32::from([pixels, closed][k]) >> first));
            let [near, far, limit] =
                each!(k in 3 => l.load(&[&self.list_near, &self.list_far, &self.limit][k][first..]));
            listed.select(near.min(l.load(&reach.near[first..])), near).store(&mut self.list_near[first..]);
            let far = listed.select(far.max(l.load(&reach.far[first..])), far);
            far.store(&mut self.list_far[first..]);
            closed.select(limit.min(far), limit).store(&mut self.limit[first..]);
        }
    }

    /// Drops the pixels that the triangle misses or is hidden in, and makes it the floor of those where it can be.
    /// `shows_anywhere` lifts the depth test.
    #[inline(always)]
    pub fn test<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        (block, boxed): (usize, u16),
        shows_anywhere: bool,
        reach: &mut FloorTest,
    ) {
        let mut touched = 0;
        let mut filled = 0;
        let mut taken = 0;
        let mut emptied = 0;
        for_vectors!(first in l, boxed => {
            let at = triangle.in_block(l, block, first);
            let near = triangle.nearest(l, at);
            let far = triangle.farthest(l, at);
            let mut touches = l.mask(u32::from(boxed) >> first) & triangle.touches(l, at);
            if !shows_anywhere {
                touches = touches & near.at_most(l.load(&self.limit[first..]));
            }
            let fills = touches & triangle.fills(l, at);
            if fills.bits() != 0 && !triangle.flags.any(Flags::CUT | Flags::ORDERED) {
                let list_near = l.load(&self.list_near[first..]);
                let list_far = l.load(&self.list_far[first..]);
                let in_front = far.less_than(list_near);
                let behind = list_far.less_than(near);
                let takes = fills & far.less_than(l.load(&self.near[first..])) & (in_front | behind);
                let empties = takes & !behind;
                let [across, down] = &mut self.slope;
                let limit = far.min(l.load(&self.limit[first..]));
                let planes = [&mut self.centre, across, down, &mut self.near, &mut self.far, &mut self.limit];
                let values = [at.plane, l.f(triangle.slope[0]), l.f(triangle.slope[1]), near, far, limit];
                for (plane, value) in planes.into_iter().zip(values) {
                    takes.select(value, l.load(&plane[first..])).store(&mut plane[first..]);
                }
                takes.select(l.i(rank(triangle)), l.load_i(&self.rank[first..])).store(&mut self.rank[first..]);
                empties.select(l.f(f32::INFINITY), list_near).store(&mut self.list_near[first..]);
                empties.select(l.f(f32::NEG_INFINITY), list_far).store(&mut self.list_far[first..]);
                taken |= takes.bits() << first;
                emptied |= empties.bits() << first;
            }
            for k in 0..3 {
                at.edges[k].min(l.i(triangle.reach[k])).store(&mut reach.edges[k][first..]);
            }
            at.plane.store(&mut reach.centre[first..]);
            near.store(&mut reach.near[first..]);
            far.store(&mut reach.far[first..]);
            touched |= touches.bits() << first;
            filled |= fills.bits() << first;
        });
        reach.pixels = (touched & !taken) as u16;
        reach.filled = (filled & !taken) as u16;
        reach.emptied = emptied as u16;
    }
}

pub(super) struct Floors<'w> {
    pub blocks: &'w mut [FloorBlock],
    pub bounds: &'w mut DepthBounds,
}

impl<'w> Floors<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let blocks = arena.slice(layout.blocks());
        let bounds = arena.zeroed();
        Some(Self { blocks: blocks?, bounds: bounds? })
    }

    /// Lays the backdrop under `pixels`.
    #[inline(always)]
    pub fn clear<L: Lanes>(&mut self, l: L, far: f32, pixels: &PixelSet) {
        for (block, pixels) in pixels.iter() {
            let floors = &mut self.blocks[block];
            floors.centre = [far; 16];
            floors.near = [far; 16];
            floors.far = [far; 16];
            floors.slope = [[0.0; 16]; 2];
            floors.rank = [Rank::NOBODY; 16];
            floors.list_near = [f32::INFINITY; 16];
            floors.list_far = [f32::NEG_INFINITY; 16];
            for first in l.steps::<16>(16) {
                let limit = l.mask(u32::from(pixels) >> first).select(l.f(far), l.f(f32::NEG_INFINITY));
                limit.store(&mut floors.limit[first..]);
            }
            self.bounds[block % MAX_BLOCKS] = far;
        }
    }

    #[inline(always)]
    pub fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        self.bounds[block % MAX_BLOCKS] = greatest(l, &self.blocks[block].limit);
    }

    /// Queues `pixels`, which show only their floors, and gives them their depths.
    #[inline(always)]
    pub fn paint<L: Lanes>(&self, l: L, tile: &mut Tile, block: usize, pixels: u16) {
        let floors = &self.blocks[block];
        let mut owners = [NOBODY; 16];
        for first in l.steps::<16>(16) {
            l.load_i(&floors.rank[first..]).abs().store(&mut owners[first..]);
            if let Some(depths) = tile.canvas.depth.get_mut(block) {
                let near = l.load(&floors.near[first..]);
                let far = l.load(&floors.far[first..]);
                let depth = l.load(&floors.centre[first..]).clamp(near, far);
                l.mask(u32::from(pixels) >> first).select(depth, l.load(&depths[first..])).store(&mut depths[first..]);
            }
        }
        if tile.goal.base {
            tile.paint_owners(l, block, &owners, pixels);
        }
    }

    #[inline(always)]
    pub fn of(&mut self, place: Place) -> &mut FloorBlock {
        &mut self.blocks[place.block]
    }
}
