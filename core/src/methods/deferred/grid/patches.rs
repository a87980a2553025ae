//! What passes the depth test, and how it is shaded.

use bytemuck::{Pod, Zeroable};

use crate::coverage::Pattern;
use crate::methods::tile::Tile;
use crate::shading::{Purpose, Span};
use crate::vocabulary::block::{Block, vectors};
use crate::vocabulary::lanes::{Floats, Ints, Lanes, Scalar, Vector, dispatch, each};
use crate::vocabulary::objects::Id;

/// The fragments of one triangle in one block that passed the depth test in some sample.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(in crate::methods::deferred) struct Patch {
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
    (masks << (31 - sample as u32)).below(l.i(0))
}

/// Shades each fragment at the centroid of the samples that passed, in as few rounds as the tile's queue allows. After
/// each, `collect` finds the spans in [`Tile::visible`], in order, and their patches by [`Patch::of`].
pub(in crate::methods::deferred) fn shade(
    patches: &[Patch],
    pattern: &Pattern,
    tile: &mut Tile,
    purpose: Purpose,
    collect: &mut dyn FnMut(&mut Tile),
) {
    let mut terms = [0; 16];
    for (sample, term) in terms.iter_mut().enumerate().take(pattern.count) {
        let [x, y] = pattern.subpixels(Scalar, sample).map(|offset| offset.lane(0) + 128);
        *term = x | y << SUM_BITS | 1 << (2 * SUM_BITS);
    }
    let (terms, mut next) = (&terms[..pattern.count], 0);
    while next < patches.len() {
        dispatch!(tile.scene.level, l => {
            while let Some(patch) = patches.get(next).filter(|_| !tile.visible.is_full()) {
                let mut span = Span::whole(patch.id, patch.block as usize, patch.pixels);
                (span.samples, next) = (next as u64, next + 1);
                if patch.pixels & !patch.taken != 0 {
                    tile.visible.push_scattered(l, span, &patch.centroids(l, terms));
                } else if patch.pixels != 0 {
                    tile.visible.push(span);
                }
            }
        });
        tile.shade_visible(purpose);
        collect(tile);
        tile.visible.clear();
    }
}

/// Enough for the sum of 16 places in 1/256 pixel.
const SUM_BITS: u32 = 12;

impl Patch {
    #[inline(always)]
    pub fn of<'p>(patches: &'p [Self], span: &Span) -> &'p Self {
        &patches[span.samples as u32 as usize]
    }

    /// Each sample's term holds its x, its y and a count of one.
    #[inline(always)]
    fn centroids<L: Lanes>(&self, l: L, terms: &[i32]) -> Block<i32> {
        let mut points = [0; 16];
        for first in vectors(l, self.pixels) {
            let (mut rest, mut sum) = (l.load_i(&self.masks[first..]) << (32 - terms.len() as u32), l.i(0));
            for &term in terms.iter().rev() {
                (sum, rest) = (sum + (rest >> 31 & term), rest + rest);
            }
            let scale = l.f(1.0) / (sum >> (2 * SUM_BITS)).higher(l.i(1)).float();
            let [x, y] = each!(axis in 2 => ((sum >> (axis as u32 * SUM_BITS) & 0xFFF).float() * scale).rounded());
            (x | y << 16).store(&mut points[first..]);
        }
        points
    }
}
