//! Edge equations and depth planes of a batch of triangles, set up for one tile.
//!
//! An edge's exact equation `a·x + b·y + c`, in 1/256 pixel, needs 48 bits. Between pixel centres it changes by
//! multiples of 256, so it is kept as a quotient that steps by `a` and `b`, and one remainder. Far from the edge the
//! quotient saturates. Then every test in a tile is exact in 32 bits, for a triangle of any size.
//!
//! Depths are a function of the triangle and the place in the target alone, never of the tile.

use bytemuck::{Pod, Zeroable};

use super::depth_plane::{central_corner_first, depth_slopes, fitted_to_longest_side, is_long};
use super::record::{Flags, Record};
use super::scene::Scene;
use super::screen::{Screen, Snapped, doubled_area, fits_32_bits, pixel_bounds};
use super::triangle::Triangle;
use crate::description::rect::Area;
use crate::simd::{BATCH, Floats, Ints, Lanes, MAX_LANES, Mask, Vector, dispatch, each};
use crate::support::block::{COLUMNS, MAX_BLOCKS, area_spans, pixel_at};
use crate::support::objects::Id;
use crate::support::subpixel::Subpixel;

type Column<T = f32> = [T; BATCH];

/// Only builds with vectors have a use for [`Triangles::innermost`].
const INNERMOST_EDGES: usize = if cfg!(wide) { 3 } else { 0 };

/// Holds the fields of [`Triangle`] for a batch.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Triangles {
    a: [Column<i32>; 3],
    b: [Column<i32>; 3],
    quotient: [Column<i32>; 3],
    /// The greatest quotient at the centres of the tile's first block.
    innermost: [Column<i32>; INNERMOST_EDGES],
    remainder: [Column<i32>; 3],
    reach: [Column<i32>; 3],
    depth: Column,
    slope: [Column; 2],
    offset: [Column; 2],
    depth_reach: Column,
    depth_range: [Column; 2],
    spans: [Column<i32>; 2],
    blocks: [Column<i32>; 2],
    marked_blocks: [Column<i32>; 2],
    id: Column<Id>,
    flags: Column<i32>,
    len: [i32; MAX_LANES],
}

/// A part of one pixel, which a shape has found. It joins a batch as a triangle whose box is that pixel.
pub(crate) struct Speck {
    /// In the tile.
    pub place: [i32; 2],
    /// Half-planes: a unit normal, and the signed distance of the pixel's centre. In pixels.
    pub edges: [Option<[f32; 3]>; 3],
    /// At the pixel's centre.
    pub depth: f32,
    pub slope: [f32; 2],
    pub depth_range: [f32; 2],
    pub id: Id,
    pub flags: Flags,
}

impl Triangles {
    pub fn clear(&mut self) {
        self.len[0] = 0;
    }

    /// The batch is not full.
    #[inline(always)]
    pub fn push_speck(&mut self, speck: &Speck) {
        debug_assert!(self.len() < BATCH);
        const UNIT: f32 = 65536.0;
        /// What stands in for an edge that is not there: the sides of a triangle well around the pixel.
        const AROUND: [[f32; 3]; 3] = [[0.0, 1.0, 4.0], [-0.8, -0.6, 4.0], [0.8, -0.6, 4.0]];
        let i = self.len() % BATCH;
        let [x, y] = speck.place;
        self.len[0] += 1;
        for k in 0..3 {
            let [a, b, at_centre] = match speck.edges[k] {
                Some(edge) => each!(n in 3 => (edge[n].clamp(-4.0, 4.0) * UNIT) as i32),
                None => each!(n in 3 => (AROUND[k][n] * UNIT) as i32),
            };
            self.a[k][i] = a;
            self.b[k][i] = b;
            self.remainder[k][i] = 0;
            self.quotient[k][i] = at_centre - a * x - b * y;
            if let Some(innermost) = self.innermost.get_mut(k) {
                innermost[i] = self.quotient[k][i] + 3 * (a.max(0) + b.max(0));
            }
            self.reach[k][i] = (a.abs() + b.abs()) / 2 + 1;
        }
        for axis in 0..2 {
            self.slope[axis][i] = speck.slope[axis];
            self.depth_range[axis][i] = speck.depth_range[axis];
            self.offset[axis][i] = -speck.place[axis] as f32;
            self.spans[axis][i] = 1 << speck.place[axis];
            self.blocks[axis][i] = (1u64 << pixel_at(x as usize, y as usize).0 >> (32 * axis)) as i32;
            self.marked_blocks[axis][i] = self.blocks[axis][i];
        }
        self.depth[i] = speck.depth;
        self.depth_reach[i] = (speck.slope[0].abs() + speck.slope[1].abs()) * 0.5;
        self.id[i] = speck.id;
        self.flags[i] = speck.flags.0;
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        (self.len[0] as usize).min(BATCH)
    }

    /// Those that any of its triangles has.
    #[inline(always)]
    pub fn all_flags(&self) -> Flags {
        Flags(self.flags[..self.len()].iter().fold(0, |all, flags| all | flags))
    }

    /// For a batch that is ordered: whether all of it is cut. If not, none of it is.
    #[inline(always)]
    pub fn are_cut(&self) -> bool {
        Flags(self.flags[0]).any(Flags::CUT)
    }

    /// A batch is all ordered, or not at all.
    #[inline(always)]
    pub fn are_ordered(&self) -> bool {
        Flags(self.flags[0]).any(Flags::ORDERED)
    }

    /// The blocks that a triangle's box touches.
    #[inline(always)]
    pub fn blocks(&self, index: usize) -> u64 {
        debug_assert!(index < BATCH);
        let [low, high] = each!(half in 2 => u64::from(self.blocks[half][index % BATCH] as u32));
        low | high << 32
    }

    /// If the method demands importance: the same, but for a triangle without an outline only around the centres.
    #[inline(always)]
    pub fn marked_blocks(&self, index: usize) -> u64 {
        let [low, high] = each!(half in 2 => u64::from(self.marked_blocks[half][index % BATCH] as u32));
        low | high << 32
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Triangle {
        debug_assert!(index < self.len());
        let i = index % BATCH;
        Triangle {
            a: each!(k in 3 => self.a[k][i]),
            b: each!(k in 3 => self.b[k][i]),
            quotient: each!(k in 3 => self.quotient[k][i]),
            remainder: each!(k in 3 => self.remainder[k][i]),
            reach: each!(k in 3 => self.reach[k][i]),
            depth: self.depth[i],
            slope: each!(axis in 2 => self.slope[axis][i]),
            offset: each!(axis in 2 => self.offset[axis][i]),
            depth_reach: self.depth_reach[i],
            depth_range: each!(end in 2 => self.depth_range[end][i]),
            spans: each!(axis in 2 => self.spans[axis][i] as u32),
            id: self.id[i],
            flags: Flags(self.flags[i]),
        }
    }

    /// For each lane, the triangle of its index. Those lie less than a vector past `first`.
    #[inline(always)]
    pub fn in_lanes<L: Lanes>(&self, l: L, first: usize, indices: L::I) -> TriangleLanes<'_, L> {
        let start = first.min(BATCH - L::N);
        TriangleLanes { l, batch: self, start, lanes: indices - start as i32 }
    }

    /// Sets up the [`Record`]s that start at `places` in `quads`, from one to a batch of them.
    pub fn set_up(&mut self, scene: &Scene, window: Area, quads: &[[i32; 4]], places: &[u32]) {
        debug_assert!((1..=BATCH).contains(&places.len()));
        debug_assert!(window.width() <= 32 && window.height() <= 32, "a span has a bit for each column");
        self.len[0] = places.len() as i32;
        let mut padded = [places[0]; BATCH];
        padded[..places.len()].copy_from_slice(places);
        dispatch!(scene.level, l => {
            for first in l.steps::<BATCH>(places.len()) {
                let rows = each!(k in 3 => {
                    l.gather4(#[inline(always)] |lane| Record::at(quads, padded[first + lane]).0[k])
                });
                let corners = each!(k in 3 => Snapped { x: rows[k][0], y: rows[k][1], depth: rows[k][2].as_floats() });
                rows[0][3].store(&mut self.id[first..]);
                rows[1][3].store(&mut self.flags[first..]);
                self.set_up_boxes(l, scene, window, corners, first);
                self.set_up_equations(l, &scene.screen, window, corners, first); } });
        if scene.has_draw_areas {
            self.keep_within_draws(scene, window);
        }
    }

    /// Cuts each triangle's box to its draw's viewport and scissor.
    fn keep_within_draws(&mut self, scene: &Scene, window: Area) {
        let mut draw = usize::MAX;
        let mut spans = [0; 2];
        for index in 0..self.len() {
            let own = Flags(self.flags[index]).draw();
            if core::mem::replace(&mut draw, own) != own {
                spans = area_spans(scene.screen_of(&scene.objects.draws[own]).area.intersect(window), window);
            }
            (0..2).for_each(|axis| self.spans[axis][index] &= spans[axis] as i32);
        }
    }

    #[inline(always)]
    fn set_up_equations<L: Lanes>(
        &mut self,
        l: L,
        screen: &Screen,
        window: Area,
        mut corners: [Snapped<L>; 3],
        at: usize,
    ) {
        let long = is_long(l, corners);
        if long.bits() != 0 {
            let flags;
            (corners, flags) = central_corner_first(screen, long, corners, l.load_i(&self.flags[at..]));
            flags.store(&mut self.flags[at..]);
        }
        let zero = l.i(0);
        let area = doubled_area(l, corners);
        let clockwise = l.f(0.0).less_than(area);
        let origin = [l.i(Subpixel::centre_of(window.left)), l.i(Subpixel::centre_of(window.top))];
        for k in 0..3 {
            let from = corners[k];
            let to = corners[(k + 1) % 3];
            let a = clockwise.select(from.y - to.y, to.y - from.y);
            let b = clockwise.select(to.x - from.x, from.x - to.x);
            debug_assert!(a.abs().max(b.abs()).reduce_max() < 1 << 23, "the guard band bounds an edge");
            let is_top_or_left = zero.less_than(a) | a.equals(zero) & zero.less_than(b);
            let distance = [origin[0] - from.x, origin[1] - from.y];
            let whole = each!(axis in 2 => (distance[axis] + 128) >> 8);
            let fraction = each!(axis in 2 => distance[axis] - (whole[axis] << 8));
            let fine = a * fraction[0] + b * fraction[1] + is_top_or_left.select(zero, l.i(-1));
            let estimate = a.float() * whole[0].float() + b.float() * whole[1].float();
            let saturated = l.f(0.0).less_than(estimate).select(l.i(1 << 30), l.i(-(1 << 30)));
            let quotient = fits_32_bits(l, estimate).select(a * whole[0] + b * whole[1] + (fine >> 8), saturated);
            a.store(&mut self.a[k][at..]);
            b.store(&mut self.b[k][at..]);
            quotient.store(&mut self.quotient[k][at..]);
            if let Some(innermost) = self.innermost.get_mut(k) {
                let rise = a.max(zero) + b.max(zero);
                (quotient + rise + (rise << 1)).store(&mut innermost[at..]);
            }
            (fine & 255).store(&mut self.remainder[k][at..]);
            (((a.abs() + b.abs()) >> 1) + 1).store(&mut self.reach[k][at..]);
        }

        let [first, second, third] = corners;
        let mut slope = depth_slopes(l, corners);
        if long.bits() != 0 {
            slope = fitted_to_longest_side::<L>(long, corners, slope);
        }
        first.depth.store(&mut self.depth[at..]);
        ((slope[0].abs() + slope[1].abs()) * 0.5).store(&mut self.depth_reach[at..]);
        // A bias may have moved corners past the near or the far plane. Each fragment is held there, not the corner.
        let range = [first.depth.min(second.depth).min(third.depth), first.depth.max(second.depth).max(third.depth)];
        for k in 0..2 {
            range[k].clamp(l.f(screen.near), l.f(screen.far)).store(&mut self.depth_range[k][at..]);
        }
        for axis in 0..2 {
            slope[axis].store(&mut self.slope[axis][at..]);
            ((origin[axis] - [first.x, first.y][axis]).float() * (1.0 / 256.0)).store(&mut self.offset[axis][at..]);
        }
    }

    #[inline(always)]
    fn set_up_boxes<L: Lanes>(&mut self, l: L, scene: &Scene, window: Area, corners: [Snapped<L>; 3], at: usize) {
        let zero = l.i(0);
        let visible = window.intersect(scene.screen.area);
        let [start, end] = pixel_bounds(l, corners, scene.demands.centres_only, visible);
        for axis in 0..2 {
            let corner = [window.left, window.top][axis];
            let span = l.i(2).shift_left(end[axis] - corner & 31) - l.i(1).shift_left(start[axis] - corner & 31);
            start[axis].at_most(end[axis]).select(span, zero).store(&mut self.spans[axis][at..]);
        }

        let blocks = blocks_between(l, [start, end], window);
        for half in 0..2 {
            blocks[half].store(&mut self.blocks[half][at..]);
        }
        if cfg!(feature = "adaptive") && scene.demands.importance {
            let of_centres = blocks_between(l, pixel_bounds(l, corners, true, visible), window);
            let is_outlined = zero.less_than(l.load_i(&self.flags[at..]) & Flags::OUTLINED.0);
            for half in 0..2 {
                is_outlined.select(blocks[half], of_centres[half]).store(&mut self.marked_blocks[half][at..]);
            }
        }
    }
}

/// A triangle of a batch in each lane. `origin` is the first pixel of a block, for each lane too.
#[derive(Clone, Copy)]
pub(crate) struct TriangleLanes<'a, L: Lanes> {
    l: L,
    batch: &'a Triangles,
    start: usize,
    /// From `start`.
    lanes: L::I,
}

impl<L: Lanes> TriangleLanes<'_, L> {
    #[inline(always)]
    fn floats(self, column: &Column) -> L::F {
        self.l.load(&column[self.start..]).permute(self.lanes)
    }

    #[inline(always)]
    fn ints(self, column: &Column<i32>) -> L::I {
        self.floats(bytemuck::cast_ref(column)).bits()
    }

    /// One of [`Triangle::spans`].
    #[inline(always)]
    pub fn span(self, axis: usize) -> L::I {
        self.ints(&self.batch.spans[axis])
    }

    #[inline(always)]
    pub fn has_any(self, flags: Flags) -> L::M {
        self.l.i(0).less_than(self.ints(&self.batch.flags) & flags.0)
    }

    /// The greatest value of an edge at a block's centres; or, `with_reach`, no less than anywhere in the block.
    #[inline(always)]
    pub fn innermost(self, edge: usize, origin: [L::I; 2], with_reach: bool) -> L::I {
        let [a, b] = each!(axis in 2 => self.ints(&[&self.batch.a, &self.batch.b][axis][edge]));
        let at_centre = a * origin[0] + b * origin[1] + self.ints(&self.batch.innermost[..][edge]);
        if with_reach { at_centre + self.ints(&self.batch.reach[edge]) } else { at_centre }
    }

    /// The least in a block of [`Triangle::nearest`], or of [`Triangle::nearest_of_surface`].
    #[inline(always)]
    pub fn nearest(self, origin: [L::I; 2], of_surface: bool) -> L::F {
        let [across, down] = each!(axis in 2 => {
            let slope = self.floats(&self.batch.slope[axis]);
            let pixel = origin[axis] | slope.bits() >> 31 & 3;
            (pixel.float() + self.floats(&self.batch.offset[axis])) * slope
        });
        let plane = across + self.floats(&self.batch.depth) + down;
        let [least, most] = each!(end in 2 => self.floats(&self.batch.depth_range[end]));
        let reach = self.floats(&self.batch.depth_reach);
        if of_surface { plane.clamp(least, most) - reach } else { (plane - reach).clamp(least, most) }
    }
}

/// A bit for each block of a tile that a box of pixels touches, in two words.
#[inline(always)]
fn blocks_between<L: Lanes>(l: L, [start, end]: [[L::I; 2]; 2], window: Area) -> [L::I; 2] {
    const ROWS_A_WORD: i32 = 32 / COLUMNS as i32;
    let [[left, top], [right, bottom]] =
        each!(k in 2 => [([start, end][k][0] - window.left) >> 2, ([start, end][k][1] - window.top) >> 2]);
    let columns =
        (l.i(2).shift_left(right & 7) - l.i(1).shift_left(left & 7)) * (u32::MAX / ((1 << COLUMNS) - 1)) as i32;
    let columns = (start[0].at_most(end[0]) & start[1].at_most(end[1])).select(columns, l.i(0));
    each!(half in 2 => if 32 * half >= MAX_BLOCKS { l.i(0) } else {
        // In two shifts, because one of 32 is none.
        let [above, through] = each!(k in 2 => {
            let rows = ([top, bottom + 1][k] - half as i32 * ROWS_A_WORD).clamp(l.i(0), l.i(ROWS_A_WORD));
            let bits = rows * (COLUMNS as i32 / 2);
            l.i(1).shift_left(bits).shift_left(bits)
        });
        columns & (through - above)
    })
}
