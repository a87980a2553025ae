//! Runs the method on each tile of a region, on the workers.

use super::backdrop::Backdrop;
use super::notes::Notes;
use super::output::Outputs;
use super::pass::Pass;
use crate::binning::{Bin, Bins, Sorter, Source, TileGrid};
use crate::description::error::Error;
use crate::description::options::{Frame, Method};
use crate::description::rect::Area;
use crate::description::stats::Stats;
use crate::description::target::Target;
use crate::geometry::Scene;
use crate::methods::{Buffers, IdFinder, Layout, Painter, Tile};
use crate::support::arena::Arena;
use crate::support::meter::Stage;
use crate::support::workers::{Lock, WorkerPool};

/// The most tiles side by side that one job takes. They share the pages of their rows.
const LONGEST_RUN: usize = 10;
/// Enough that workers finish together although jobs differ in cost.
const JOBS_PER_WORKER: usize = 32;

/// What drawing tiles takes, beside their triangles.
pub(super) struct TileRunner<'a, 't> {
    pub scene: &'a Scene<'a>,
    pub layout: Layout,
    pub workers: WorkerPool<'a>,
    pub target: &'a mut Target<'t>,
    pub map: &'a mut [u8],
    pub stats: Lock<Stats>,
    pub backdrop: Option<Backdrop>,
}

/// One worker's buffers.
pub(super) struct Worker<'w> {
    buffers: Buffers<'w>,
    sorter: Sorter<'w>,
    painter: Painter<'w>,
    id_finder: Option<IdFinder<'w>>,
}

impl<'w> Worker<'w> {
    pub fn allocate(arena: &mut Arena<'w>, frame: &Frame, layout: &Layout) -> Option<Self> {
        let has_sums = cfg!(feature = "fine") && frame.method == Method::Fine;
        let buffers = Tile::allocate(arena, layout, has_sums);
        let sorter = Sorter::allocate(arena, layout.pixels());
        let painter = Painter::allocate(arena, frame, layout);
        let id_finder = if cfg!(feature = "transparency") && layout.wants_ids {
            IdFinder::allocate(arena, layout).map(Some)
        } else {
            Some(None)
        };
        Some(Self { buffers: buffers?, sorter: sorter?, painter: painter?, id_finder: id_finder? })
    }
}

/// A worker at work: draws the tile that finishes an area, from a source.
pub(super) type DrawTile<'a> = &'a mut dyn FnMut(Area, Source);

impl TileRunner<'_, '_> {
    /// Empties the map and the notes.
    pub fn begin_survey(&mut self) {
        let [width, height] = self.target.size();
        let (map, notes) = self.map.split_at_mut(width as usize * height as usize);
        map.fill(0);
        Notes::new(notes, self.scene.region(), self.layout.size).inspect(Notes::clear);
    }

    /// Draws the tiles of `part`, which is whole rows of `grid`. The colour image starts at row `image_top`.
    pub fn draw_tiles(
        &mut self,
        bins: &Bins,
        grid: &TileGrid,
        part: Area,
        image_top: i32,
        pass: &Pass,
    ) -> Result<(), Error> {
        if let Some(backdrop) = &self.backdrop {
            backdrop.fill(self.target, image_top, part);
        }
        let scene = self.scene;
        let layout = &self.layout;
        let stats = &self.stats;
        let mut outputs =
            Outputs::new(scene, self.target, (self.map, layout), image_top, pass, stats.lock().refined_pixels as usize);
        outputs.has_background = self.backdrop.is_some();
        let first_row = (part.top - grid.region.top) as usize / grid.step[1];
        let mut columns = 0..grid.columns();
        let mut rows = first_row..first_row + part.height().div_ceil(grid.step[1]);
        if outputs.skips_empty_tiles() {
            [columns, rows] = bins.occupied(grid.columns(), rows);
        }
        let run = (columns.len() * rows.len() / (JOBS_PER_WORKER * self.workers.size())).clamp(1, LONGEST_RUN);
        let job_count = columns.len().div_ceil(run) * rows.len();
        if job_count == 0 {
            return Ok(());
        }
        let jobs = Lock::new(0..job_count);
        self.workers.run(job_count, &|memory| {
            work(scene, layout, memory, &outputs, stats, &mut |draw_tile| {
                // Down before across, so that workers seldom write to the same rows at once.
                while let Some(job) = jobs.next().filter(|_| !scene.is_late()) {
                    let row = rows.start + job % rows.len();
                    let first_column = columns.start + job / rows.len() * run;
                    for column in first_column..columns.end.min(first_column + run) {
                        draw_tile(grid.tile(column, row), Source::Bins(bins, row * grid.columns() + column));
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
        let outputs = Outputs::new(self.scene, self.target, (self.map, &self.layout), image_top, pass, listed);
        work(self.scene, &self.layout, self.workers.memory, &outputs, &self.stats, &mut |draw_tile| {
            draw_tile(grid.region, Source::Stream { walker, pool });
        });
        self.stats.lock().add(&Stats { regions: 1, streamed_tiles: 1, ..Stats::default() });
    }
}

/// Sets a worker up in `memory`, and lets `tiles` use it.
#[inline(never)]
pub(super) fn work(
    scene: &Scene,
    layout: &Layout,
    memory: &mut [u8],
    outputs: &Outputs,
    stats: &Lock<Stats>,
    tiles: &mut dyn FnMut(DrawTile),
) {
    let Some(Worker { buffers, mut sorter, mut painter, mut id_finder }) =
        Worker::allocate(&mut Arena::new(memory), scene.frame, layout)
    else {
        return;
    };
    let mut tile = Tile::new(scene, outputs.goal, buffers);
    tile.store = outputs.buffer.as_ref().map(|buffer| buffer as _);
    #[cfg(feature = "budgets")]
    {
        tile.notebook = outputs.notes.as_ref().map(|notes| notes as _);
    }
    let draws_empty_tiles = outputs.draws_empty_tiles();
    let skips_empty_tiles = outputs.skips_empty_tiles();
    tiles(&mut |area, source| {
        let is_empty = source.is_empty();
        if is_empty && skips_empty_tiles || !outputs.begin(&mut tile, area) {
            return;
        }
        let mut bin = Bin::new(scene, tile.window, source, &mut sorter);
        if let (true, Some(finder), Some(image)) = (cfg!(feature = "transparency"), &mut id_finder, &outputs.ids) {
            finder.find(&mut bin, &mut tile);
            image.write(tile.window, &tile.wanted, |block| bytemuck::cast_slice(&tile.canvas.color[block]));
        }
        let is_drawn = !is_empty || draws_empty_tiles || tile.color_edges.blocks() != 0;
        if is_drawn {
            painter.draw(&mut bin, &mut tile);
            tile.meter.enter(Stage::Output);
        }
        outputs.write(&mut tile, is_drawn);
    });
    stats.lock().add(&tile.meter.finish());
}
