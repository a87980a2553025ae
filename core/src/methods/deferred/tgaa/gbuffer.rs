//! A tile's G-buffer, in rows so that a block can be read at any offset.

use bytemuck::{Pod, Zeroable};

use crate::geometry::Screen;
use crate::methods::layout::Layout;
use crate::simd::Lanes;
use crate::support::arena::Arena;
use crate::support::block::{Block, COLUMNS, block_origin};
use crate::support::objects::Id;

/// The id of a pixel outside the picture.
pub(super) const ABSENT: Id = Id(-1);

/// A pixel and its neighbours, in reading order.
pub(super) const NEIGHBOURS: [[i32; 2]; 9] =
    [[-1, -1], [0, -1], [1, -1], [-1, 0], [0, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
pub(super) const OWN: usize = 4;

/// For each of [`NEIGHBOURS`], the sub-pixels of a block's own pixels that its triangle covers.
pub(super) type Claims = [Block<i32>; 9];

/// Nearness, its two slopes, and premultiplied colour, in which the background is zero.
pub(super) const PLANES: usize = 7;

/// Around the tile, so that reading beside its rim stays in bounds.
const MARGIN: usize = 2;
const STRIDE: usize = 4 * COLUMNS + 2 * MARGIN;

pub(super) struct GBuffer<'w> {
    ids: &'w mut [Id],
    planes: [&'w mut [f32]; PLANES],
    pub claims: &'w mut [Claims],
}

/// Depth as the G-buffer has it: 1 on the near plane, and 0 on the far.
#[inline(always)]
pub(super) fn nearness<L: Lanes>(l: L, screen: &Screen, depth: L::F) -> L::F {
    (l.f(screen.far) - depth) * (1.0 / (screen.far - screen.near))
}

impl<'w> GBuffer<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let len = STRIDE * (layout.size[1] + 2 * MARGIN);
        let ids = arena.zeroed_slice(len);
        let planes = arena.zeroed_slice(PLANES * len);
        let claims = arena.zeroed_slice(layout.blocks());
        let mut planes = planes?.chunks_exact_mut(len);
        Some(Self { ids: ids?, planes: [(); PLANES].map(|()| planes.next().unwrap_or_default()), claims: claims? })
    }

    #[inline(always)]
    pub fn set_block(&mut self, block: usize, ids: &Block<Id>, planes: &[Block; PLANES]) {
        let start = index(block_origin(block));
        write_block(&mut self.ids[start..], ids);
        for (plane, values) in self.planes.iter_mut().zip(planes) {
            write_block(&mut plane[start..], values);
        }
    }

    pub fn get(&self, place: [i32; 2]) -> (Id, [f32; PLANES]) {
        (self.ids[index(place)], self.planes.each_ref().map(|plane| plane[index(place)]))
    }

    pub fn set(&mut self, place: [i32; 2], id: Id, values: [f32; PLANES]) {
        self.ids[index(place)] = id;
        self.planes.iter_mut().zip(values).for_each(|(plane, value)| plane[index(place)] = value);
    }
}

/// The G-buffer of one block, at each of [`NEIGHBOURS`].
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Neighbourhood {
    pub ids: [Block<Id>; 9],
    /// Two pixels before and after, along x and along y.
    pub distant_ids: [[Block<Id>; 2]; 2],
    /// Nearness, and its slopes.
    pub depth: [[Block; 9]; 3],
    pub color: [[Block; 9]; 4],
}

impl Neighbourhood {
    #[inline(always)]
    pub fn gather_geometry(&mut self, gbuffer: &GBuffer, block: usize) {
        read_around(gbuffer.ids, block, &mut self.ids);
        for (plane, blocks) in gbuffer.planes.iter().zip(&mut self.depth) {
            read_around(plane, block, blocks);
        }
    }

    /// And what else only the filter reads.
    #[inline(always)]
    pub fn gather_colors(&mut self, gbuffer: &GBuffer, block: usize) {
        for (plane, blocks) in gbuffer.planes[3..].iter().zip(&mut self.color) {
            read_around(plane, block, blocks);
        }
        let [x, y] = block_origin(block);
        let places = [[x - 2, y], [x + 2, y], [x, y - 2], [x, y + 2]];
        for (ids, place) in self.distant_ids.as_flattened_mut().iter_mut().zip(places) {
            read_block(&gbuffer.ids[index(place)..], ids);
        }
    }

    /// The nearness of a neighbour's triangle at a place, in pixels from the own pixel's centre.
    #[inline(always)]
    pub fn nearness_at<L: Lanes>(&self, l: L, neighbour: usize, first: usize, [x, y]: [f32; 2]) -> L::F {
        let [centre, across, down] = &self.depth;
        let [column, row] = NEIGHBOURS[neighbour];
        l.load(&across[neighbour][first..]) * (x - column as f32)
            + l.load(&down[neighbour][first..]) * (y - row as f32)
            + l.load(&centre[neighbour][first..])
    }
}

/// From a neighbour's centre to a place, in square pixels.
#[inline(always)]
pub(super) fn squared_distance(neighbour: usize, [x, y]: [f32; 2]) -> f32 {
    let [across, down] = [x - NEIGHBOURS[neighbour][0] as f32, y - NEIGHBOURS[neighbour][1] as f32];
    across * across + down * down
}

#[inline(always)]
fn index([x, y]: [i32; 2]) -> usize {
    (y + MARGIN as i32) as usize * STRIDE + (x + MARGIN as i32) as usize
}

#[inline(always)]
fn read_around<T: Copy>(plane: &[T], block: usize, blocks: &mut [Block<T>; 9]) {
    let [x, y] = block_origin(block);
    let plane = &plane[index([x - 1, y - 1])..][..5 * STRIDE + 6];
    for (neighbour, block) in blocks.iter_mut().enumerate() {
        read_block(&plane[neighbour / 3 * STRIDE + neighbour % 3..], block);
    }
}

#[inline(always)]
fn read_block<T: Copy>(plane: &[T], block: &mut Block<T>) {
    for row in 0..4 {
        block[4 * row..][..4].copy_from_slice(&plane[row * STRIDE..][..4]);
    }
}

#[inline(always)]
fn write_block<T: Copy>(plane: &mut [T], block: &Block<T>) {
    for row in 0..4 {
        plane[row * STRIDE..][..4].copy_from_slice(&block[4 * row..][..4]);
    }
}
