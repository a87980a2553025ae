//! What passes the depth test, and how it is shaded.

use bytemuck::{Pod, Zeroable};

use crate::coverage::Pattern;
use crate::methods::tile::Tile;
use crate::shading::{Purpose, Span};
use crate::simd::{Floats, Ints, Lanes, Scalar, Vector, dispatch, each};
use crate::support::block::{Block, vectors};
use crate::support::objects::Id;

/// The fragments of one triangle in one block that passed the depth test in some sample.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::methods::deferred) struct PassedBlock {
    /// A bit for each sample that passed. In a grid without centres, the samples that are covered follow from bit 16.
    pub masks: Block<i32>,
    /// The triangle's depth plane at each pixel's centre, and its slopes.
    pub plane: Block,
    pub slope: [f32; 2],
    pub id: Id,
    pub draw: u32,
    pub block: u32,
    /// Other pixels of `masks` and `plane` are unspecified.
    pub pixels: u16,
    /// Those in which every sample passed.
    pub taken: u16,
}

#[inline(always)]
pub(in crate::methods::deferred) fn has_sample<L: Lanes>(l: L, masks: L::I, sample: usize) -> L::M {
    (masks << (31 - sample as u32)).less_than(l.i(0))
}

/// Shades each fragment at the centroid of the samples that passed, in as few rounds as the tile's queue allows. After
/// each, `collect` finds the spans in [`Tile::visible`], in order, one for each of the blocks that it is given which has pixels.
pub(in crate::methods::deferred) fn shade(
    passed_blocks: &[PassedBlock],
    pattern: &Pattern,
    tile: &mut Tile,
    purpose: Purpose,
    collect: &mut dyn FnMut(&[PassedBlock], &mut Tile),
) {
    let mut terms = [0; 16];
    for (sample, term) in terms.iter_mut().enumerate().take(pattern.count) {
        let [x, y] = pattern.subpixels(Scalar, sample).map(|offset| offset.lane(0) + 128);
        *term = x | y << SUM_BITS | 1 << (2 * SUM_BITS);
    }
    let terms = &terms[..pattern.count];
    let mut next = 0;
    while next < passed_blocks.len() {
        let first = next;
        dispatch!(tile.scene.level, l => {
            while let Some(passed_block) = passed_blocks.get(next).filter(|_| !tile.visible.is_full()) {
                let span = Span::whole(passed_block.id, passed_block.block as usize, passed_block.pixels);
                next += 1;
                if passed_block.pixels & !passed_block.taken != 0 {
                    tile.visible.push_scattered(l, span, &passed_block.centroids(l, terms));
                } else if passed_block.pixels != 0 {
                    tile.visible.push(span);
                }
            }
        });
        tile.shade_visible(purpose);
        collect(&passed_blocks[first..next], tile);
        tile.visible.clear();
    }
}

/// What `collect` of [`shade`] is given, in pairs.
#[inline(always)]
pub(in crate::methods::deferred) fn with_spans<'a>(
    blocks: &'a [PassedBlock],
    tile: &'a Tile,
) -> impl Iterator<Item = (&'a PassedBlock, &'a Span)> {
    blocks.iter().filter(|block| block.pixels != 0).zip(tile.visible.all())
}

/// Enough for the sum of 16 places in 1/256 pixel.
const SUM_BITS: u32 = 12;

impl PassedBlock {
    /// Each sample's term holds its x, its y and a count of one.
    #[inline(always)]
    fn centroids<L: Lanes>(&self, l: L, terms: &[i32]) -> Block<i32> {
        let mut points = [0; 16];
        for first in vectors(l, self.pixels) {
            let mut rest = l.load_i(&self.masks[first..]) << (32 - terms.len() as u32);
            let mut sum = l.i(0);
            for &term in terms.iter().rev() {
                sum = sum + (rest >> 31 & term);
                rest = rest + rest;
            }
            let scale = l.f(1.0) / (sum >> (2 * SUM_BITS)).max(l.i(1)).float();
            let [x, y] = each!(axis in 2 => ((sum >> (axis as u32 * SUM_BITS) & 0xFFF).float() * scale).round_to_int());
            (x | y << 16).store(&mut points[first..]);
        }
        points
    }
}
