//! A4: one sample a pixel, and many in the pixels that need them.
//!
//! Rasmus Barringer and Tomas Akenine-Möller, "A⁴: Asynchronous Adaptive Anti-Aliasing using Shared Memory", ACM
//! Transactions on Graphics 32(4), SIGGRAPH 2013. For each tile:
//!
//! 1. Find what each centre shows, and mark silhouettes and crossings on the importance map (its section 5.1).
//! 2. Take the same triangles through the important pixels only, to their samples (5.2).
//! 3. Cull the pixels whose samples would not change their colour (5.3.1), and shade the rest.
//! 4. Shade every other pixel at its centre, unless the caller's image has it already.
//!
//! `one_trip` has the ways that leave the first step out.

#[cfg(feature = "budgets")]
mod notes;
mod one_trip;

use crate::binning::Bin;
use crate::coverage::Pattern;
use crate::description::options::SampleCounts;
use crate::geometry::Scene;
use crate::geometry::Way;
use crate::importance::{MarkBlock, Marks, masked, sample_count};
use crate::methods::centres::{BLENDED, Centres, OrderedTriangles};
use crate::methods::driver;
use crate::methods::layout::Layout;
use crate::methods::painted::PaintedPass;
use crate::methods::samples::{Owners, Samples, specialized};
use crate::methods::tile::Tile;
use crate::simd::{Lanes, dispatch, each, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, PixelSet, pixel_place};
use crate::support::meter::Stage;
use crate::support::objects::{Id, NOBODY};

pub(crate) struct Adaptive<'w> {
    centres: Centres<'w>,
    marks: Marks<'w>,
    samples: Samples<'w>,
    most_samples: u32,
}

/// Important pixels that no silhouette accounts for.
struct Additions {
    /// Crossing surfaces and colour edges: kept if they show more than one fragment.
    edges: PixelSet,
    /// The caller's mask: always kept.
    masked: PixelSet,
}

impl<'w> Adaptive<'w> {
    pub fn allocate(arena: &mut Arena<'w>, layout: &Layout, pattern: &'static Pattern) -> Option<Self> {
        let centres = Centres::allocate(arena, layout);
        let marks = Marks::allocate(arena, layout.blocks());
        let samples = Samples::allocate(arena, layout, pattern);
        Some(Self { centres: centres?, marks: marks?, samples: samples?, most_samples: pattern.count as u32 })
    }

    pub fn paint_tile(&mut self, bin: &mut Bin, tile: &mut Tile) {
        match tile.scene.way() {
            Way::Dense => return self.paint_dense(bin, tile),
            Way::Sparse(map) => return self.paint_sparse(bin, tile, &map),
            Way::TwoTrips | Way::Seeking(_) => {}
        }
        tile.meter.enter(Stage::Importance);
        #[cfg(feature = "budgets")]
        if let Some(notebook) = tile.notebook.filter(|_| tile.goal.refinement)
            && let Some(additions) = self.read_notes(notebook, tile)
        {
            self.refine_important(bin, tile, &additions);
            return tile.finish_painting();
        }
        // Blends whose outlines are refined would be shaded twice, so they wait until it is known where they are not.
        let blends_last = tile.goal.refinement && tile.scene.has_outlined_ordered_draws;
        self.centres.resolve_visibility(
            bin,
            tile,
            tile.wanted,
            OrderedTriangles::blended_if(tile.goal.base && !blends_last),
            &mut self.marks,
        );
        self.centres.output_planes(tile);
        if tile.scene.has_painted_draws {
            driver::resolve_visibility(&mut PaintedPass { marks: &mut self.marks, pixels: tile.wanted }, bin, tile);
        }
        let additions = self.find_important(tile);

        if tile.goal.refinement {
            self.refine_important(bin, tile, &additions);
        }
        #[cfg(feature = "budgets")]
        if let Some(notebook) = tile.notebook.filter(|_| !tile.goal.refinement) {
            self.write_notes(notebook, tile, &additions);
        }

        tile.meter.enter(Stage::Resolve);
        if tile.goal.base {
            let unrefined = tile.wanted.without(&tile.refined);
            self.centres.paint(tile, &unrefined);
            let blended = if blends_last { self.centres.blended(&unrefined) } else { PixelSet::EMPTY };
            if blended.blocks() != 0 {
                tile.meter.enter(Stage::Visibility);
                self.centres.resolve_visibility(bin, tile, blended, OrderedTriangles::Blended, ());
            }
        }
        tile.finish_painting();
    }

    fn find_important(&self, tile: &mut Tile) -> Additions {
        let refinement = &tile.scene.frame.refinement;
        let [mut marked, crossed] = dispatch!(tile.scene.level, l => self.marks.important(l, &tile.wanted));
        let edges = if refinement.intersections { crossed.union(&tile.color_edges) } else { tile.color_edges };
        let masked =
            refinement.mask.map_or(PixelSet::EMPTY, |mask| masked(&mask, tile.window, &tile.wanted, |byte| byte != 0));
        marked.insert_all(&edges);
        marked.insert_all(&masked);
        tile.important = self.with_count(tile, &marked, |count| count > 1);
        Additions { edges, masked }
    }

    /// Those of `pixels` whose sample count passes `test`.
    fn with_count(&self, tile: &Tile, pixels: &PixelSet, test: impl Fn(u32) -> bool) -> PixelSet {
        let counts = &tile.scene.frame.refinement.samples;
        if matches!(counts, SampleCounts::Uniform) {
            return if test(self.most_samples) { *pixels } else { PixelSet::EMPTY };
        }
        pixels.filter_pixels(|block, pixel| {
            let [x, y] = pixel_place(block, pixel);
            test(sample_count(counts, self.most_samples, [tile.window.left + x, tile.window.top + y]))
        })
    }

    fn refine_important(&mut self, bin: &mut Bin, tile: &mut Tile, additions: &Additions) {
        for pattern in (1..=self.most_samples.ilog2()).filter_map(|log| Pattern::of(1 << log)) {
            let pixels = self.with_count(tile, &tile.important, |count| count == pattern.count as u32);
            if pixels.blocks() != 0 {
                self.refine(bin, tile, pattern, &pixels, additions);
            }
        }
    }

    fn refine(
        &mut self,
        bin: &mut Bin,
        tile: &mut Tile,
        pattern: &'static Pattern,
        pixels: &PixelSet,
        additions: &Additions,
    ) {
        tile.finish_painting();
        tile.meter.enter(Stage::Visibility);
        let scene = tile.scene;
        let marks = &self.marks;
        self.samples
            .clear(tile, pattern, pixels, &|block| (!scene.has_ordered_draws).then(|| &marks.blocks[block].solid));
        self.samples.resolve_visibility(bin, tile);

        tile.meter.enter(Stage::Resolve);
        let mut refined = PixelSet::EMPTY;
        specialized!(self.samples, samples => dispatch!(scene.level, l => {
            for (block, pixels) in pixels.iter() {
                let centres = &self.centres.blocks[block].owner;
                let marks = &self.marks.blocks[block];
                refined.set(block, Evidence { scene, samples, block, centres, marks }.cull(l, pixels, additions));
            }
        }));
        if scene.has_ordered_draws {
            tile.canvas.erase(&refined);
        }
        self.samples.paint(tile, &refined);
        tile.refined.insert_all(&refined);
        tile.meter.stats.important_pixels += pixels.count();
        tile.meter.stats.refined_pixels += refined.count();
    }
}

/// What both trips found in one block.
struct Evidence<'a, const COUNT: usize> {
    scene: &'a Scene<'a>,
    samples: &'a Samples<'a, COUNT>,
    block: usize,
    centres: &'a Block<Id>,
    marks: &'a MarkBlock,
}

impl<const COUNT: usize> Evidence<'_, COUNT> {
    /// The three shading culls of section 5.3.1. Returns those of a block's `pixels` that are left.
    #[inline(always)]
    fn cull<L: Lanes>(&self, l: L, pixels: u16, additions: &Additions) -> u16 {
        let block = self.block;
        let marks = self.marks;
        let edges = additions.edges.get(self.block);
        let mut kept = pixels & additions.masked.get(block) | self.samples.showing(l, block, pixels, &marks.chosen);
        let doubtful = pixels & !kept & !self.samples.flat_with(l, block, self.centres);
        // The third: no silhouette shows.
        for pixel in set_bits(doubtful & edges | self.samples.showing(l, block, doubtful & !edges, &marks.silhouette)) {
            kept |= u16::from(self.differs_from_centre(l, pixel % 16, edges >> pixel & 1 != 0)) << pixel;
        }
        kept
    }

    #[inline(always)]
    fn differs_from_centre<L: Lanes>(&self, l: L, pixel: usize, is_edge: bool) -> bool {
        let centre = match self.centres[pixel] {
            BLENDED => return true,
            Id(owner) => Id(owner.abs()),
        };
        match self.samples.owners(l, self.block, pixel) {
            // The first: one fragment, which the centre shows already.
            Owners::One(only) => only != centre,
            // The second: two fragments of one smooth surface.
            Owners::Two(one, other) => {
                is_edge || centre != one && centre != other || !share_a_smooth_edge(self.scene, one, other)
            }
            Owners::More | Owners::Blended => true,
        }
    }
}

#[cfg_attr(wide, inline(always))]
#[cfg_attr(not(wide), inline(never))]
fn share_a_smooth_edge(scene: &Scene, one: Id, other: Id) -> bool {
    let face_alike = one.is_back() == other.is_back();
    if one == NOBODY || other == NOBODY || !face_alike {
        return false;
    }
    let object = scene.objects.find(one.number());
    object.contains(other.number()) && object.draw.has_smooth_edges() && !object.draw.mesh.restarts() && {
        let [one, other] = each!(k in 2 => object.draw.mesh.corners([one, other][k].number() - object.first));
        let [a, b, c] = each!(k in 3 => u32::from((one[k] == other[0]) | (one[k] == other[1]) | (one[k] == other[2])));
        a + b + c == 2
    }
}
