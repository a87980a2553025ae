//! A tile's G-buffer, in blocks that can be read a pixel to any side.

use crate::geometry::Screen;
use crate::methods::deferred::grid::pack_slopes;
use crate::methods::layout::Layout;
use crate::simd::{Ints, Lanes, Mask, Scalar, each};
use crate::support::arena::Arena;
use crate::support::block::{Block, COLUMNS, pixel_at};
use crate::support::objects::Id;

/// The id of a pixel outside the picture.
pub(super) const ABSENT: Id = Id(-1);

/// A pixel and its neighbours, in reading order.
pub(super) const NEIGHBOURS: [[i32; 2]; 9] =
    [[-1, -1], [0, -1], [1, -1], [-1, 0], [0, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];
pub(super) const OWN: usize = 4;

/// For each of [`NEIGHBOURS`], the sub-pixels of a block's own pixels that its triangle covers.
pub(super) type Claims = [Block<i32>; 9];

/// What is known of the triangle at a pixel's centre. All is zero for the background.
#[derive(Clone, Copy)]
pub(super) enum Channel {
    Id,
    Nearness,
    /// Of the nearness, as [`pack_slopes`] has them.
    Slopes,
    Red,
    Green,
    Blue,
}

pub(super) const COLOR: [Channel; 3] = [Channel::Red, Channel::Green, Channel::Blue];
pub(super) const PLANES: [Channel; 6] =
    [Channel::Id, Channel::Nearness, Channel::Slopes, Channel::Red, Channel::Green, Channel::Blue];

/// The words before the first plane and after the last, so that reading beside a tile's rim stays in bounds.
const MARGIN: usize = 16 * (COLUMNS + 2);

pub(super) struct GBuffer<'w> {
    words: &'w mut [i32],
    blocks: usize,
    pub claims: &'w mut [Claims],
}

/// Depth as the G-buffer has it: 1 on the near plane, and 0 on the far.
#[inline(always)]
pub(super) fn nearness<L: Lanes>(l: L, screen: &Screen, depth: L::F) -> L::F {
    (l.f(screen.far) - depth) * (1.0 / (screen.far - screen.near))
}

/// `[expression; 9]`, with the index of each of [`NEIGHBOURS`] in scope.
macro_rules! each_neighbour {
    ($index:ident => $value:expr) => { $crate::simd::each!(@ $index, $value, 0 1 2 3 4 5 6 7 8) };
}
pub(super) use each_neighbour;

impl<'w> GBuffer<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout) -> Option<Self> {
        let words = arena.zeroed_slice(PLANES.len() * 16 * layout.blocks() + 2 * MARGIN);
        let claims = arena.zeroed_slice(layout.blocks());
        Some(Self { words: words?, blocks: layout.blocks(), claims: claims? })
    }

    /// `pixel` is `16·block + pixel`.
    #[inline(always)]
    fn index(&self, plane: Channel, pixel: usize) -> usize {
        MARGIN + plane as usize * 16 * self.blocks + pixel
    }

    #[inline(always)]
    pub fn block_mut(&mut self, plane: Channel, block: usize) -> &mut [i32] {
        let start = self.index(plane, 16 * block);
        &mut self.words[start..][..16]
    }

    /// The id; and the nearness, its two slopes and the colour.
    pub fn get(&self, [x, y]: [i32; 2]) -> (Id, [f32; 6]) {
        let (block, pixel) = pixel_at(x as usize, y as usize);
        let [id, nearness, slopes, red, green, blue] =
            PLANES.map(|plane| self.words[self.index(plane, 16 * block + pixel)]);
        let [across, down] = unpack_slopes(Scalar, Scalar.i(slopes));
        let [nearness, red, green, blue] = bytemuck::must_cast([nearness, red, green, blue]);
        (Id(id), [nearness, across, down, red, green, blue])
    }

    pub fn set(&mut self, [x, y]: [i32; 2], id: Id, [nearness, across, down, red, green, blue]: [f32; 6]) {
        let (block, pixel) = pixel_at(x as usize, y as usize);
        let slopes = pack_slopes(Scalar, [across, down]).lane(0);
        let [nearness, red, green, blue] = bytemuck::must_cast([nearness, red, green, blue]);
        for (plane, word) in PLANES.into_iter().zip([id.0, nearness, slopes, red, green, blue]) {
            self.block_mut(plane, block)[pixel] = word;
        }
    }

    /// For the vector of a block's pixels that starts with `first`, a plane at each of [`NEIGHBOURS`]. What lies
    /// outside the tile is unspecified.
    #[inline(always)]
    pub fn around<L: Lanes>(&self, l: L, plane: Channel, block: usize, first: usize) -> [L::I; 9] {
        let words = &self.words[self.index(plane, 16 * block + first) - MARGIN..][..2 * MARGIN];
        each_neighbour!(neighbour => {
            // A step goes to another block from the pixels of one side, and stays in the block from the others.
            let [dx, dy] = NEIGHBOURS[neighbour];
            let leaves_x = l.mask([0x1111, 0, 0x8888][(dx + 1) as usize] >> first);
            let leaves_y = l.mask([0x000F, 0, 0xF000][(dy + 1) as usize] >> first);
            let [within, beyond] = each!(k in 2 => {
                let row = MARGIN as i32 + dy * [4, 16 * COLUMNS as i32 - 12][k];
                let [within, beyond] = each!(n in 2 => l.load_i(&words[(row + dx * [1, 13][n]) as usize..]));
                if dx == 0 { within } else { leaves_x.select(beyond, within) }
            });
            if dy == 0 { within } else { leaves_y.select(beyond, within) }
        })
    }

    #[inline(always)]
    pub fn floats_around<L: Lanes>(&self, l: L, plane: Channel, block: usize, first: usize) -> [L::F; 9] {
        let words = self.around(l, plane, block, first);
        each_neighbour!(neighbour => words[neighbour].as_floats())
    }
}

#[inline(always)]
pub(super) fn unpack_slopes<L: Lanes>(_: L, slopes: L::I) -> [L::F; 2] {
    [(slopes & !0xFFFF).as_floats(), (slopes << 16).as_floats()]
}

/// The nearness of a neighbour's triangle at a place, in pixels from the own pixel's centre.
#[inline(always)]
pub(super) fn nearness_at<L: Lanes>(l: L, neighbour: usize, central: L::F, slopes: L::I, [x, y]: [f32; 2]) -> L::F {
    let [across, down] = unpack_slopes(l, slopes);
    let [column, row] = NEIGHBOURS[neighbour];
    across * (x - column as f32) + down * (y - row as f32) + central
}

/// From a neighbour's centre to a place, in square pixels.
#[inline(always)]
pub(super) fn squared_distance(neighbour: usize, [x, y]: [f32; 2]) -> f32 {
    let [across, down] = [x - NEIGHBOURS[neighbour][0] as f32, y - NEIGHBOURS[neighbour][1] as f32];
    across * across + down * down
}
