//! Under a deadline, tiles are refined in the order of the error that they would remove for the time that they take.

use super::output::Outputs;
use super::pass::Pass;
use super::tiles::{TileRunner, work};
use crate::binning::{Bins, Source, TileGrid};
use crate::description::error::{Error, ErrorKind};
use crate::geometry::Way;
use crate::importance::contrast;
use crate::support::meter::{Meter, Stage};
use crate::support::sort::sort_by_key;
use crate::support::workers::Lock;

/// With more tiles than this, runs of them are ranked together.
const MOST_RUNS: usize = if cfg!(wide) { 1024 } else { 128 };
/// What a tile costs beside its triangles, in triangles.
const COST_OF_A_TILE: usize = 64;
const RUNS_PER_JOB: usize = 16;

impl TileRunner<'_, '_> {
    /// Refines the tiles of `grid` until time is up.
    #[inline(never)]
    pub fn refine_worst_first(&mut self, bins: &Bins, grid: &TileGrid, pass: &Pass) -> Result<(), Error> {
        let run = grid.tile_count().div_ceil(MOST_RUNS);
        let mut order = [0; MOST_RUNS];
        let order = &mut order[..grid.tile_count().div_ceil(run)];
        self.rank_runs(bins, grid, run, order)?;
        sort_by_key(order, |key| !key);

        let scene = self.scene;
        let layout = &self.layout;
        let stats = &self.stats;
        let outputs =
            Outputs::new(scene, self.target, (self.map, layout), 0, pass, stats.lock().refined_pixels as usize);
        let runs = Lock::new(order.iter().map(|key| (key & 0xFFFF) as usize * run));
        self.workers.run(order.len(), &|memory| {
            work(scene, layout, memory, &outputs, stats, &mut |draw_tile| {
                let tiles =
                    core::iter::from_fn(|| runs.next()).flat_map(|first| first..grid.tile_count().min(first + run));
                for tile in tiles.take_while(|_| !scene.frame.refinement.is_time_up()) {
                    draw_tile(grid.tile(tile % grid.columns(), tile / grid.columns()), Source::Bins(bins, tile));
                }
            });
        })
    }

    /// Gives each run of tiles a key: the leading bits of its worth, above its index.
    fn rank_runs(&mut self, bins: &Bins, grid: &TileGrid, run: usize, keys: &mut [u32]) -> Result<(), Error> {
        let scene = self.scene;
        let stats = &self.stats;
        let image = self.target.whole_image().ok_or(ErrorKind::NeedsWholeImage)?;
        let job_count = keys.len().div_ceil(RUNS_PER_JOB);
        let jobs = Lock::new(keys.chunks_mut(RUNS_PER_JOB).zip((0..).step_by(RUNS_PER_JOB)));
        self.workers.run(job_count, &|_| {
            let meter = Meter::start(scene.frame.clock, Stage::Importance);
            while let Some((keys, first)) = jobs.next().filter(|_| !scene.frame.refinement.is_time_up()) {
                for (key, index) in keys.iter_mut().zip(first..) {
                    let mut error = 0.0;
                    let mut cost = 0;
                    for tile in index * run..grid.tile_count().min((index + 1) * run) {
                        let area = grid.tile(tile % grid.columns(), tile / grid.columns());
                        let triangles: usize = bins.lists(tile).map(<[u32]>::len).sum();
                        if triangles > 0 && !matches!(scene.way(), Way::Sparse(map) if !map.reaches(area)) {
                            error += contrast(scene.level, &image, area);
                            cost += COST_OF_A_TILE + triangles;
                        }
                    }
                    *key = (error / cost.max(1) as f32).to_bits() & !0xFFFF | index as u32;
                }
            }
            stats.lock().add(&meter.finish());
        })
    }
}
