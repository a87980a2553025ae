//! The importance map of a tile, made while its one-sample visibility is.
//!
//! Where the paper keeps a bit a pixel, this keeps depths, as its section 7 suggests: so a silhouette that is hidden
//! costs no samples, and two surfaces that cross are seen. Every value is a minimum, so order does not matter.

use bytemuck::{Pod, Zeroable};

use crate::binning::DepthBounds;
use crate::geometry::{Flags, Footprint, Scene, Triangle};
use crate::simd::{Lanes, Mask, Vector, each};
use crate::support::arena::Arena;
use crate::support::block::{Block, MAX_BLOCKS, PixelSet, for_vectors};

const NONE: f32 = f32::INFINITY;

/// A bit for each pixel of each block.
type TilePixels = [u16; MAX_BLOCKS];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MarkBlock {
    /// Among the surfaces over the centre, the far plane too: the two least of their nearest depths in the pixel...
    nearest: [Block; 2],
    /// ...and the least of their farthest. If a second triangle starts before this, the two may cross.
    farthest: Block,
    /// No sample is farther: one opaque triangle fills the pixel in front of this.
    pub solid: Block,
    /// The nearest depth of a triangle with a silhouette, or the edge of a cut, in the pixel.
    pub silhouette: Block,
    /// The nearest depth of a triangle that the caller wants refined.
    pub chosen: Block,
}

pub(crate) struct Marks<'w> {
    pub blocks: &'w mut [MarkBlock],
    /// For triangles that mark nothing, for those with silhouettes, and for those that must reach `solid`.
    bounds: &'w mut [DepthBounds; 3],
    /// Where an ordered triangle crosses what was drawn before it.
    crossed: TilePixels,
    /// Where one ordered triangle may show over the centre, and where a second does.
    layers: [TilePixels; 2],
    /// Where an ordered triangle over the centre ends, inside its mesh. If the mesh lies over itself there, the next
    /// triangle may come before the other layer and this one after it.
    seams: TilePixels,
    /// Whether no triangle may be skipped that could lower `solid`. Otherwise `solid`, and with it the set of
    /// important pixels, depends on the order of triangles, and only the shading culls make the result independent.
    exact: bool,
    /// As the scene has it. Such a cut can mark a pixel as chosen, which no silhouette in front stands in for.
    has_foreign_cuts: bool,
}

impl<'w> Marks<'w> {
    pub fn allocate(arena: &mut Arena<'w>, blocks: usize) -> Option<Self> {
        let blocks = arena.slice(blocks);
        let bounds = arena.zeroed();
        Some(Self {
            blocks: blocks?,
            bounds: bounds?,
            crossed: [0; MAX_BLOCKS],
            layers: [[0; MAX_BLOCKS]; 2],
            seams: [0; MAX_BLOCKS],
            exact: false,
            has_foreign_cuts: false,
        })
    }

    #[inline(always)]
    pub fn clear(&mut self, scene: &Scene, wanted: &PixelSet) {
        let far = [scene.screen.far; 16];
        let none = [NONE; 16];
        for (block, _) in wanted.iter() {
            self.blocks[block] =
                MarkBlock { nearest: [far, none], farthest: far, solid: far, silhouette: none, chosen: none };
        }
        *self.bounds = [[scene.screen.far; MAX_BLOCKS]; 3];
        if scene.has_ordered_draws {
            self.crossed = [0; MAX_BLOCKS];
            self.layers = [[0; MAX_BLOCKS]; 2];
            self.seams = [0; MAX_BLOCKS];
        }
        self.has_foreign_cuts = scene.has_foreign_cuts;
        self.exact = scene.has_ordered_draws || scene.has_foreign_cuts || scene.frame.refinement.ranks_pixels();
    }

    #[inline(always)]
    pub fn bounds(&self, flags: Flags) -> &DepthBounds {
        let reaches_solid = self.exact | flags.any(Flags::IMPORTANT | Flags::PAINTED);
        &self.bounds[if reaches_solid { 2 } else { usize::from(flags.any(Flags::SILHOUETTES | Flags::CUT)) }]
    }

    #[inline(always)]
    pub fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        let marks = &self.blocks[block];
        let mut bounds = each!(_k in 3 => l.f(f32::NEG_INFINITY));
        for first in l.steps::<16>(16) {
            let farthest = l.load(&marks.farthest[first..]);
            let limits = [farthest, marks.limit(l, first), l.load(&marks.solid[first..])];
            bounds = each!(k in 3 => limits[k].max(bounds[k]));
        }
        bounds[2] = bounds[2].max(bounds[0]);
        // For one lane, the tighter bound costs more than it culls.
        bounds[1] = bounds[if L::N == 1 { 2 } else { 1 }];
        let [plain, outlined, exact] = &mut *self.bounds;
        let block = block % MAX_BLOCKS;
        [plain[block], outlined[block], exact[block]] = each!(k in 3 => bounds[k].reduce_max());
    }

    /// Rasterizes a triangle's silhouettes, or all of it if it was chosen, conservatively.
    #[inline(always)]
    pub fn note_outline<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        at: Footprint<L>,
        boxed: L::M,
        (block, first): (usize, usize),
    ) {
        let touched = boxed & triangle.touches(l, at);
        if L::N == 1 && touched.bits() == 0 {
            return;
        }
        self.blocks[block].note_silhouette_edges(l, triangle, at, touched, first);
        if triangle.flags.any(Flags::IMPORTANT) {
            self.note_chosen(l, triangle, at, touched, (block, first));
        }
    }

    #[inline(always)]
    pub fn note_silhouette<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        at: Footprint<L>,
        pixels: L::M,
        (block, first): (usize, usize),
    ) {
        let depth = depth_of_mark(l, triangle, at);
        keep_least(l, &mut self.blocks[block].silhouette[first..], depth, pixels);
    }

    #[inline(always)]
    pub fn note_chosen<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        at: Footprint<L>,
        pixels: L::M,
        (block, first): (usize, usize),
    ) {
        let depth = depth_of_mark(l, triangle, at);
        keep_least(l, &mut self.blocks[block].chosen[first..], depth, pixels);
    }

    /// A triangle that is still to be cut, and starts behind this, is not worth shading.
    #[inline(always)]
    pub fn limit_of_cuts<L: Lanes>(&self, l: L, block: usize, first: usize) -> L::F {
        let marks = &self.blocks[block];
        if self.has_foreign_cuts { marks.exact_limit(l, first) } else { marks.limit(l, first) }
    }

    /// For an ordered triangle, in its turn, at the centres that it covers and those whose depth it writes.
    #[inline(always)]
    pub fn note_ordered<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        at: Footprint<L>,
        [covered, written]: [L::M; 2],
        has_silhouettes: bool,
        (block, first): (usize, usize),
    ) {
        debug_assert!(triangle.flags.any(Flags::ORDERED));
        let marks = &mut self.blocks[block];
        let [crosses, may_show, ends] = marks.meet_ordered(l, triangle, at, first);
        let crossed = covered & crosses | written & marks.may_cross(l, first);
        let pixels = each!(k in 3 => ([crossed, covered & may_show, ends][k].bits() << first) as u16);
        self.note_layer(triangle, has_silhouettes, block, pixels);

        let marks = &mut self.blocks[block];
        let nearest = triangle.nearest_of_surface(l, at);
        let before = [l.load(&marks.nearest[0][first..]), l.load(&marks.farthest[first..])];
        written.select(nearest, before[0]).store(&mut marks.nearest[0][first..]);
        written.select(l.f(NONE), l.load(&marks.nearest[1][first..])).store(&mut marks.nearest[1][first..]);
        written.select(extended(l, triangle, at), before[1]).store(&mut marks.farthest[first..]);
    }

    /// As [`Marks::note_ordered`] in a whole block, for a triangle that writes no depth.
    #[inline(always)]
    pub fn note_translucent<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        has_silhouettes: bool,
        block: usize,
        boxed: u16,
    ) {
        let marks = &self.blocks[block];
        let mut pixels = [0; 3];
        for_vectors!(first in l, boxed => {
            let at = triangle.in_block(l, block, first);
            let covered = at.covers_centre(l);
            let [crosses, may_show, ends] = marks.meet_ordered(l, triangle, at, first);
            pixels = each!(k in 3 => pixels[k] | [covered & crosses, covered & may_show, ends][k].bits() << first);
        });
        self.note_layer(triangle, has_silhouettes, block, each!(k in 3 => pixels[k] as u16 & boxed));
    }

    /// Takes the pixels of [`MarkBlock::meet_ordered`], the first two of them where the triangle covers the centre.
    #[inline(always)]
    fn note_layer(
        &mut self,
        triangle: &Triangle,
        has_silhouettes: bool,
        block: usize,
        [crossed, layer, ends]: [u16; 3],
    ) {
        self.crossed[block % MAX_BLOCKS] |= crossed;
        self.layers[1][block % MAX_BLOCKS] |= layer & self.layers[0][block % MAX_BLOCKS];
        self.layers[0][block % MAX_BLOCKS] |= layer;
        // With two silhouettes it is half a quad, and nothing comes between the halves.
        if has_silhouettes && triangle.flags.only(Flags::SILHOUETTES).0.count_ones() < 2 {
            self.seams[block % MAX_BLOCKS] |= layer & ends;
        }
    }

    /// Of the wanted pixels: those with a mark that may show, and those in which surfaces may cross or change order.
    #[inline(always)]
    pub fn important<L: Lanes>(&self, l: L, wanted: &PixelSet) -> [PixelSet; 2] {
        let mut sets = [PixelSet::EMPTY; 2];
        for (block, pixels) in wanted.iter() {
            let marks = &self.blocks[block];
            let mut marked = 0;
            let mut crossed = u32::from(self.crossed[block] | self.seams[block] & self.layers[1][block]);
            for first in l.steps::<16>(16) {
                let mark = l.load(&marks.silhouette[first..]).min(l.load(&marks.chosen[first..]));
                marked |= mark.at_most(l.load(&marks.solid[first..])).bits() << first;
                crossed |= marks.may_cross(l, first).bits() << first;
            }
            sets[0].insert(block, marked as u16 & pixels);
            sets[1].insert(block, crossed as u16 & pixels);
        }
        sets
    }
}

impl MarkBlock {
    /// Among the pixels that a triangle touches.
    #[inline(always)]
    pub fn note_silhouette_edges<L: Lanes>(
        &mut self,
        l: L,
        triangle: &Triangle,
        at: Footprint<L>,
        touched: L::M,
        first: usize,
    ) {
        // Negative within the reach of an edge whose flag is set.
        let [a, b, c] = each!(k in 3 => (at.edges[k] - triangle.reach[k]) & l.i(triangle.flags.0) << (31 - k as u32));
        let pixels = touched & (a | b | c).less_than(l.i(0));
        keep_least(l, &mut self.silhouette[first..], depth_of_mark(l, triangle, at), pixels);
    }

    /// For a triangle that is not ordered, at the centres that it covers.
    #[inline(always)]
    pub fn note_surface<L: Lanes>(&mut self, l: L, triangle: &Triangle, at: Footprint<L>, covered: L::M, first: usize) {
        debug_assert!(!triangle.flags.any(Flags::ORDERED));
        let nearest = covered.select(triangle.nearest_of_surface(l, at), l.f(NONE));
        let [least, second] = each!(k in 2 => l.load(&self.nearest[k][first..]));
        nearest.max(least).min(second).store(&mut self.nearest[1][first..]);
        nearest.min(least).store(&mut self.nearest[0][first..]);
        keep_least(l, &mut self.farthest[first..], extended(l, triangle, at), covered);
        if !triangle.flags.any(Flags::DEPTH_CHANGES | Flags::CUT) {
            keep_least(l, &mut self.solid[first..], triangle.farthest(l, at), covered & triangle.fills(l, at));
        }
    }

    /// Where an ordered triangle's plane crosses what was drawn before it, where it may show, and where the triangle does
    /// not fill the pixel.
    #[inline(always)]
    fn meet_ordered<L: Lanes>(&self, l: L, triangle: &Triangle, at: Footprint<L>, first: usize) -> [L::M; 3] {
        let nearest = triangle.nearest_of_surface(l, at);
        let before = [l.load(&self.nearest[0][first..]), l.load(&self.farthest[first..])];
        let crosses = nearest.less_than(before[1]) & before[0].less_than(extended(l, triangle, at));
        let may_show = if triangle.flags.any(Flags::ANY_DEPTH) { l.mask(u32::MAX) } else { nearest.at_most(before[1]) };
        [crosses, may_show, !triangle.fills(l, at)]
    }

    /// A surface of one depth starts where it ends, and still crosses one that starts before it.
    #[inline(always)]
    fn may_cross<L: Lanes>(&self, l: L, first: usize) -> L::M {
        let farthest = l.load(&self.farthest[first..]);
        l.load(&self.nearest[1][first..]).at_most(farthest) & l.load(&self.nearest[0][first..]).less_than(farthest)
    }

    /// A triangle that starts behind this shows at no sample, and crosses nothing that does.
    #[inline(always)]
    fn exact_limit<L: Lanes>(&self, l: L, first: usize) -> L::F {
        l.load(&self.farthest[first..]).max(l.load(&self.solid[first..]))
    }

    /// A triangle that starts behind this changes neither what the centre shows nor whether a silhouette does.
    #[inline(always)]
    fn limit<L: Lanes>(&self, l: L, first: usize) -> L::F {
        let hides_silhouettes = l.load(&self.solid[first..]).min(l.load(&self.silhouette[first..]));
        l.load(&self.farthest[first..]).max(hides_silhouettes)
    }
}

/// In front of everything where depth does not tell what shows.
#[inline(always)]
fn depth_of_mark<L: Lanes>(l: L, triangle: &Triangle, at: Footprint<L>) -> L::F {
    let by_depth = !triangle.flags.any(Flags::DEPTH_CHANGES | Flags::ANY_DEPTH);
    if by_depth { triangle.nearest(l, at) } else { l.f(f32::NEG_INFINITY) }
}

/// The farthest depth of a triangle's plane in the pixel. Past a small triangle's end, it stands for the neighbours.
#[inline(always)]
fn extended<L: Lanes>(l: L, triangle: &Triangle, at: Footprint<L>) -> L::F {
    (at.plane + triangle.depth_reach).max(l.f(triangle.depth_range[0]))
}

#[inline(always)]
fn keep_least<L: Lanes>(l: L, least: &mut [f32], value: L::F, pixels: L::M) {
    if L::N == 1 && pixels.bits() == 0 {
        return;
    }
    let before = l.load(least);
    pixels.select(value.min(before), before).store(least);
}
