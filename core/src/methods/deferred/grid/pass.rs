//! One trip of a tile's triangles through the grid.

use super::SampleGrid;
use super::kernel::Rule;
use super::passed_blocks::PassedBlock;
use crate::binning::{Bin, DepthBounds};
use crate::description::blend::Blend;
use crate::geometry::{Flags, Triangles};
use crate::methods::deferred::grid::Span;
use crate::methods::depth::DepthState;
use crate::methods::driver::{self, Committing, Drawing, Sequence, Store};
use crate::methods::tile::Tile;
use crate::shading::Purpose;
use crate::simd::{Lanes, set_bits};
use crate::support::block::{MAX_BLOCKS, PixelSet, greatest};

/// Takes blocks in the order that they were tested.
type BlockSink<'a> = &'a mut dyn FnMut(&mut [PassedBlock], &mut Tile);

/// Which triangles a pass draws.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::methods::deferred) enum Phase {
    Early,
    Late,
}

impl SampleGrid<'_> {
    /// Tests the phase's triangles in `pixels`, which were cleared. In a grid with owners, `sink` gets only what
    /// is ordered or cut.
    pub fn draw(&mut self, bin: &mut Bin, tile: &mut Tile, pixels: &PixelSet, phase: Phase, sink: BlockSink) {
        let find =
            || tile.scene.objects.draws.iter().position(|draw| draw.blend != Blend::Opaque).unwrap_or(usize::MAX);
        let first_late_draw = *self.first_late_draw.get_or_insert_with(find);
        if self.owners.is_empty() {
            GridPass::<true> { grid: self, pixels, phase, first_late_draw, sink }.run(bin, tile);
        } else {
            GridPass::<false> { grid: self, pixels, phase, first_late_draw, sink }.run(bin, tile);
        }
    }
}

/// A grid without owners `IS_STREAMED`: it cannot settle ties by id, so it tests every triangle in its turn.
struct GridPass<'a, 'w, const IS_STREAMED: bool> {
    grid: &'a mut SampleGrid<'w>,
    pixels: &'a PixelSet,
    phase: Phase,
    first_late_draw: usize,
    sink: BlockSink<'a>,
}

impl<const IS_STREAMED: bool> GridPass<'_, '_, IS_STREAMED> {
    fn run(mut self, bin: &mut Bin, tile: &mut Tile) {
        driver::resolve_visibility(&mut self, bin, tile);
        self.drain(tile);
    }

    #[inline(always)]
    fn phase_of(&self, flags: Flags) -> Phase {
        if flags.any(Flags::ORDERED) && flags.draw() >= self.first_late_draw { Phase::Late } else { Phase::Early }
    }

    #[inline(never)]
    fn drain(&mut self, tile: &mut Tile) {
        (self.sink)(&mut self.grid.passed_blocks[..core::mem::take(&mut self.grid.len)], tile);
    }

    #[inline(always)]
    fn tabulate<L: Lanes>(&mut self, l: L, tabulated: &mut Option<u8>, triangles: &Triangles, index: u8) {
        if tabulated.replace(index) != Some(index) {
            self.grid.steps.tabulate(l, self.grid.pattern, &triangles.get(index.into()));
        }
    }
}

impl<const IS_STREAMED: bool> Store for GridPass<'_, '_, IS_STREAMED> {
    /// The index, in its batch, of the triangle whose steps the grid holds.
    type Scratch = Option<u8>;

    #[inline(always)]
    fn scratch() -> Option<u8> {
        None
    }

    fn sequence(&self) -> Sequence {
        if IS_STREAMED || self.phase == Phase::Late { Sequence::AsSubmitted } else { Sequence::FrontToBack }
    }

    #[inline(always)]
    fn pixels(&self) -> &PixelSet {
        self.pixels
    }

    #[inline(always)]
    fn bounds(&self, _: Flags) -> &DepthBounds {
        self.grid.bounds
    }

    fn begin_batch(&mut self, triangles: &Triangles) -> bool {
        let [first, last] = [0, triangles.len() - 1].map(|index| self.phase_of(triangles.get(index).flags));
        self.grid.has_late_triangles |= last == Phase::Late;
        first == self.phase || last == self.phase
    }

    #[inline(always)]
    fn defers(&self, flags: Flags) -> bool {
        flags.any(Flags::CUT | Flags::ORDERED | Flags::WINS_TIES.only_if(IS_STREAMED))
    }

    #[inline(always)]
    fn has_room(&self, tile: &Tile, is_deferred: bool) -> bool {
        let pending = tile.pending.all().len();
        if is_deferred {
            !tile.pending.is_full() && pending < self.grid.passed_blocks.len()
        } else {
            !(IS_STREAMED && pending > 0) && self.grid.len < self.grid.passed_blocks.len()
        }
    }

    #[inline(always)]
    fn draw<L: Lanes>(&mut self, l: L, tabulated: &mut Option<u8>, at: Drawing, _: &mut Tile) -> bool {
        self.tabulate(l, tabulated, at.triangles, at.visit.triangle);
        if !IS_STREAMED {
            self.grid.test_owners(l, &at.triangle(), at.block(), at.visit.pixels);
            return true;
        }
        self.grid.test(l, &at.triangle(), at.block(), at.visit.pixels, Rule::Nearer, None)
    }

    #[inline(always)]
    fn defer<L: Lanes>(&mut self, l: L, _: &mut Option<u8>, at: Drawing, tile: &mut Tile) -> bool {
        if self.phase_of(at.triangle().flags) == self.phase {
            let pixels = self.grid.reached_pixels(l, &at.triangle(), at.block(), at.visit.pixels);
            if pixels != 0 {
                tile.pending.push(at.span(pixels));
            }
        }
        false
    }

    fn before_shading(&mut self, triangles: &Triangles, _: &PixelSet, tile: &mut Tile) -> Option<Purpose> {
        // Now, because the sink shades too, which would lose the cuts.
        if self.grid.len + tile.pending.all().len() >= self.grid.passed_blocks.len() {
            self.drain(tile);
        }
        let is_cut = |span: &Span| triangles.get(span.triangle.into()).flags.any(Flags::CUT);
        tile.pending.all().iter().any(is_cut).then_some(Purpose::Cut)
    }

    #[inline(always)]
    fn commit<L: Lanes>(&mut self, l: L, tabulated: &mut Option<u8>, at: Committing, tile: &mut Tile) {
        let triangle = at.triangle();
        let rule = if IS_STREAMED || triangle.flags.any(Flags::ORDERED) {
            Rule::Ordered(DepthState::of(&tile.scene.objects.draws[triangle.flags.draw()]))
        } else {
            Rule::Beats
        };
        self.tabulate(l, tabulated, at.triangles, at.span.triangle);
        let mut kept = [-1; 16];
        let mut pixels = at.span.pixels;
        if triangle.flags.any(Flags::CUT) {
            for (nth, pixel) in set_bits(at.span.pixels).enumerate() {
                kept[pixel % 16] = self.grid.kept_layers(l, tile.shader.cut(&at.span, nth));
                pixels &= !(u16::from(kept[pixel % 16] == 0) << pixel);
            }
        }
        self.grid.test(l, &triangle, at.block(), pixels, rule, Some(&kept));
    }

    #[inline(always)]
    fn refresh_bounds<L: Lanes>(&mut self, l: L, block: usize) {
        self.grid.bounds[block % MAX_BLOCKS] = greatest(l, &self.grid.farthest[block]);
    }
}
