//! One triangle that is set up for a tile, and what every method asks of it at a vector of pixels.

use super::record::Flags;
use crate::simd::{Ints, Lanes, Scalar, Vector, each};
use crate::support::block::{Block, COLUMNS, MAX_BLOCKS, ROWS, block_origin, crossing, pixel_place};
use crate::support::objects::Id;

/// Edge `k` runs from corner `k` to the next, and is not negative inside. The top-left rule is folded in.
#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    pub a: [i32; 3],
    pub b: [i32; 3],
    /// Of each equation over 256, at the centre of the tile's first pixel.
    pub(super) quotient: [i32; 3],
    pub remainder: [i32; 3],
    /// More than a quotient changes from a pixel's centre to any point in it.
    pub reach: [i32; 3],
    /// At the first corner.
    pub(super) depth: f32,
    /// Depth for each pixel to the right, and down.
    pub slope: [f32; 2],
    /// From the first corner to the centre of the tile's first pixel, in pixels. Exact.
    pub offset: [f32; 2],
    /// The most that depth changes from a pixel's centre to any point in it.
    pub depth_reach: f32,
    /// Of the corners, between the near and the far plane. Every depth is held within it, so culling by it is exact.
    pub depth_range: [f32; 2],
    /// A bit for each column of the tile that its box touches, and for each row.
    pub spans: [u32; 2],
    pub id: Id,
    pub flags: Flags,
}

/// A triangle at the centres of a vector of pixels.
#[derive(Clone, Copy)]
pub(crate) struct Footprint<L: Lanes> {
    pub edges: [L::I; 3],
    /// Of the plane, which may leave the triangle's range.
    pub plane: L::F,
}

/// The places in a tile of a block's pixels, for each column of blocks and for each row.
#[repr(align(64))]
struct PixelPlaces {
    x: [Block<i32>; COLUMNS],
    y: [Block<i32>; ROWS],
    float_x: [Block; COLUMNS],
    float_y: [Block; ROWS],
}

static PLACES: PixelPlaces = {
    let mut places = PixelPlaces { x: [[0; 16]; _], y: [[0; 16]; _], float_x: [[0.0; 16]; _], float_y: [[0.0; 16]; _] };
    let mut index = 0;
    while index < 16 * MAX_BLOCKS {
        let [block, pixel] = [index / 16, index % 16];
        let [x, y] = pixel_place(block, pixel);
        places.x[block % COLUMNS][pixel] = x;
        places.y[block / COLUMNS][pixel] = y;
        places.float_x[block % COLUMNS][pixel] = x as f32;
        places.float_y[block / COLUMNS][pixel] = y as f32;
        index += 1;
    }
    places
};

impl Triangle {
    #[inline(always)]
    pub fn with_only(&self, flags: Flags) -> Self {
        Self { flags: self.flags.only(flags), ..*self }
    }

    /// With the reach of a pattern of `count` samples, which stop short of the pixel's sides. So a pixel that lies
    /// along an edge counts as filled.
    #[inline(always)]
    pub fn within_samples(&self, count: usize) -> Self {
        Self { reach: each!(k in 3 => self.reach[k] - (self.reach[k] >> count.ilog2())), ..*self }
    }

    /// The pixels of a block that its box touches.
    #[inline(always)]
    pub fn boxed(&self, block: usize) -> u16 {
        crossing(block, self.spans[0], self.spans[1])
    }

    /// At the vector of a block's pixels that starts with `first`.
    #[inline(always)]
    pub fn in_block<L: Lanes>(&self, l: L, block: usize, first: usize) -> Footprint<L> {
        debug_assert!(first < 16 && first.is_multiple_of(L::N));
        if L::N == 1 {
            let [x, y] = block_origin(block);
            return self.at(l.i(x + first as i32 % 4), l.i(y + first as i32 / 4));
        }
        let [column, row] = [block % COLUMNS, block / COLUMNS % ROWS];
        let [x, y] = [l.load_i(&PLACES.x[column]), l.load_i(&PLACES.y[row])];
        Footprint {
            edges: each!(k in 3 => x * self.a[k] + y * self.b[k] + self.quotient[k] + l.i(self.b[k]) * (first / 4) as i32),
            plane: self.plane_at::<L>(l.load(&PLACES.float_x[column]), l.load(&PLACES.float_y[row][first..])),
        }
    }

    /// At pixels of the tile.
    #[inline(always)]
    pub fn at<L: Lanes>(&self, x: L::I, y: L::I) -> Footprint<L> {
        Footprint {
            edges: each!(k in 3 => x * self.a[k] + y * self.b[k] + self.quotient[k]),
            plane: self.plane_at::<L>(x.float(), y.float()),
        }
    }

    #[inline(always)]
    fn plane_at<L: Lanes>(&self, x: L::F, y: L::F) -> L::F {
        (x + self.offset[0]) * self.slope[0] + self.depth + (y + self.offset[1]) * self.slope[1]
    }

    /// What to add to [`Footprint::edges`] for samples this far from the centre, in 1/256 pixel and less than 128.
    #[inline(always)]
    pub fn edge_steps<L: Lanes>(&self, _: L, [x, y]: [L::I; 2]) -> [L::I; 3] {
        each!(k in 3 => (x * self.a[k] + y * self.b[k] + self.remainder[k]) >> 8)
    }

    /// What to add to [`Footprint::plane`] for samples this far from the centre, in pixels.
    #[inline(always)]
    pub fn depth_steps<L: Lanes>(&self, _: L, [x, y]: [L::F; 2]) -> L::F {
        x * self.slope[0] + y * self.slope[1]
    }

    /// The depth where the plane has this value.
    #[inline(always)]
    pub fn depth<L: Lanes>(&self, l: L, plane: L::F) -> L::F {
        plane.clamp(l.f(self.depth_range[0]), l.f(self.depth_range[1]))
    }

    /// No point of the pixel is nearer.
    #[inline(always)]
    pub fn nearest<L: Lanes>(&self, l: L, at: Footprint<L>) -> L::F {
        self.depth(l, at.plane - self.depth_reach)
    }

    /// No more than [`Triangle::nearest`]. Past a small triangle's end, its plane stands for its neighbours.
    #[inline(always)]
    pub fn nearest_of_surface<L: Lanes>(&self, l: L, at: Footprint<L>) -> L::F {
        self.depth(l, at.plane) - self.depth_reach
    }

    /// No point of the pixel is farther.
    #[inline(always)]
    pub fn farthest<L: Lanes>(&self, l: L, at: Footprint<L>) -> L::F {
        self.depth(l, at.plane + self.depth_reach)
    }

    /// Among pixels in its box: every one that it reaches into, and a few more.
    #[inline(always)]
    pub fn touches<L: Lanes>(&self, l: L, at: Footprint<L>) -> L::M {
        inside(l, each!(k in 3 => at.edges[k] + self.reach[k]))
    }

    /// Pixels that lie wholly inside it.
    #[inline(always)]
    pub fn fills<L: Lanes>(&self, l: L, at: Footprint<L>) -> L::M {
        inside(l, each!(k in 3 => at.edges[k] - self.reach[k]))
    }

    /// Whether it [`Triangle::fills`] every pixel of a block.
    #[inline(always)]
    pub fn fills_block(&self, block: usize) -> bool {
        let l = Scalar;
        let [x, y] = block_origin(block);
        let edges = self.at::<Scalar>(l.i(x), l.i(y)).edges;
        inside(l, each!(k in 3 => edges[k] + 3 * (Ord::min(self.a[k], 0) + Ord::min(self.b[k], 0)) - self.reach[k]))
    }

    /// Whether it takes a sample from `owner`, which has it at `stored` depth. For triangles that are not ordered.
    #[inline(always)]
    pub fn beats<L: Lanes>(&self, l: L, depth: L::F, stored: L::F, owner: L::I) -> L::M {
        debug_assert!(!self.flags.any(Flags::ORDERED));
        // Flipping the bits of both ids reverses their order.
        let flip = if self.flags.any(Flags::WINS_TIES) { -1 } else { 0 };
        depth.less_than(stored) | depth.equals(stored) & l.i(self.id.0 ^ flip).less_than(owner ^ l.i(flip))
    }
}

impl<L: Lanes> Footprint<L> {
    #[inline(always)]
    pub fn covers_centre(self, l: L) -> L::M {
        inside(l, self.edges)
    }
}

/// Whether no edge is negative.
#[inline(always)]
pub(crate) fn inside<L: Lanes>(l: L, edges: [L::I; 3]) -> L::M {
    l.i(-1).less_than(edges[0] | edges[1] | edges[2])
}
