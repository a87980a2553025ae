//! Runs the method on each tile of a region, on the workers.

use super::output::Outputs;
use super::pass::Pass;
use crate::binning::{Bin, Bins, Sorter, Source, TileGrid};
use crate::description::error::Error;
use crate::description::options::{Frame, Method};
use crate::description::rect::Area;
use crate::description::stats::Stats;
use crate::description::target::Target;
use crate::geometry::Scene;
use crate::methods::{Buffers, Layout, Painter, Tile};
use crate::support::arena::Arena;
use crate::support::meter::Stage;
use crate::support::workers::{Lock, WorkerPool};

/// Tiles side by side that one job takes, when there are enough for every worker to get many jobs.
const RUN: usize = 4;

/// What drawing tiles takes, beside their triangles.
pub(super) struct TileRunner<'a, 't> {
    pub scene: &'a Scene<'a>,
    pub layout: Layout,
    pub workers: WorkerPool<'a>,
    pub target: &'a mut Target<'t>,
    pub map: &'a mut [u8],
    pub stats: Lock<Stats>,
}

/// One worker's buffers.
pub(super) struct Worker<'w> {
    buffers: Buffers<'w>,
    sorter: Sorter<'w>,
    painter: Painter<'w>,
}

impl<'w> Worker<'w> {
    pub fn allocate(arena: &mut Arena<'w>, frame: &Frame, layout: &Layout) -> Option<Self> {
        let has_sums = cfg!(feature = "fine") && frame.method == Method::Fine;
        let buffers = Tile::allocate(arena, layout, has_sums);
        let sorter = Sorter::allocate(arena, layout.pixels());
        let painter = Painter::allocate(arena, frame, layout);
        Some(Self { buffers: buffers?, sorter: sorter?, painter: painter? })
    }
}

/// A worker at work: draws the tile that finishes an area, from a source.
type DrawTile<'a> = &'a mut dyn FnMut(Area, Source);

impl TileRunner<'_, '_> {
    /// Draws the tiles of `part`, which is whole rows of `grid`. The colour image starts at row `image_top`.
    pub fn draw_tiles(
        &mut self,
        bins: &Bins,
        grid: &TileGrid,
        part: Area,
        image_top: i32,
        pass: &Pass,
    ) -> Result<(), Error> {
        let first_row = (part.top - grid.region.top) as usize / grid.step[1];
        let columns = grid.columns();
        let rows = part.height().div_ceil(grid.step[1]);
        let run = if columns * rows >= 32 * RUN * self.workers.size() { RUN } else { 1 };
        let job_count = columns.div_ceil(run) * rows;
        let jobs = Lock::new(0..job_count);
        let scene = self.scene;
        let layout = &self.layout;
        let stats = &self.stats;
        let outputs = Outputs::new(scene, self.target, self.map, image_top, pass, stats.lock().refined_pixels as usize);
        self.workers.run(job_count, &|memory| {
            work(scene, layout, memory, &outputs, stats, &mut |draw_tile| {
                // Down before across, so that workers seldom write to the same rows at once.
                while let Some(job) = jobs.next() {
                    let row = first_row + job % rows;
                    let first_column = job / rows * run;
                    for column in first_column..columns.min(first_column + run) {
                        draw_tile(grid.tile(column, row), Source::Bins(bins, row * columns + column));
                    }
                }
            });
        })
    }

    /// Draws a grid of one tile, whose triangles do not fit the pool.
    #[inline(never)]
    pub fn stream_tile(&mut self, grid: &TileGrid, image_top: i32, pool: &mut [u8], pass: &Pass) {
        let mut arena = Arena::new(pool);
        let Some(walker) = arena.zeroed() else { return };
        let pool = arena.rest();
        let listed = self.stats.lock().refined_pixels as usize;
        let outputs = Outputs::new(self.scene, self.target, self.map, image_top, pass, listed);
        work(self.scene, &self.layout, self.workers.memory, &outputs, &self.stats, &mut |draw_tile| {
            draw_tile(grid.region, Source::Stream { walker, pool });
        });
        self.stats.lock().add(&Stats { regions: 1, streamed_tiles: 1, ..Stats::default() });
    }
}

/// Sets a worker up in `memory`, and lets `tiles` use it.
#[inline(never)]
fn work(
    scene: &Scene,
    layout: &Layout,
    memory: &mut [u8],
    outputs: &Outputs,
    stats: &Lock<Stats>,
    tiles: &mut dyn FnMut(DrawTile),
) {
    let Some(Worker { buffers, mut sorter, mut painter }) =
        Worker::allocate(&mut Arena::new(memory), scene.frame, layout)
    else {
        return;
    };
    let mut tile = Tile::new(scene, outputs.goal, buffers);
    tile.store = outputs.buffer.as_ref().map(|buffer| buffer as _);
    let needs_whole_store = tile.store.is_some() && (tile.goal.base || matches!(scene.frame.method, Method::Tgaa(_)));
    let draws_empty_tiles = scene.frame.refinement.mask.is_some() || layout.wants_depth || needs_whole_store;
    tiles(&mut |area, source| {
        if outputs.begin(&mut tile, area) {
            let mut bin = Bin::new(scene, tile.window, source, &mut sorter);
            if !bin.is_empty() || draws_empty_tiles || tile.color_edges.blocks() != 0 {
                painter.draw(&mut bin, &mut tile);
                tile.meter.enter(Stage::Output);
            }
            outputs.write(&mut tile);
        }
    });
    stats.lock().add(&tile.meter.finish());
}
