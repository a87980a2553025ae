//! Fits a frame into its pool: bins the whole target if it can, else halves of it, and at the last streams one tile.

use core::ops::ControlFlow;

use super::backdrop::Backdrop;
use super::census::Census;
use super::pass::{Pass, surveys};
use super::plan::Plan;
use super::tiles::TileRunner;
use crate::binning::{Binned, Bins, LEAST_TRIANGLE_BYTES, TileGrid};
use crate::description::error::{Error, ErrorKind};
use crate::description::rect::Area;
use crate::description::stats::Stats;
use crate::description::target::{Destination, Target};
use crate::geometry::{Scene, Walked, Walker};
use crate::importance::{PRIORITIES, rank};
use crate::support::arena::Arena;
use crate::support::meter::{Meter, Stage};
use crate::support::workers::Lock;

pub(super) struct Regions<'a, 't> {
    runner: TileRunner<'a, 't>,
    /// Every pixel that the frame may touch, in tiles.
    whole: TileGrid,
    /// The rows that are finished together: a band's, or all.
    band_rows: usize,
    /// The pixels of the current band that are finished.
    band_progress: usize,
    /// Empty until the whole has failed to fit.
    census: Census,
}

impl<'a, 't> Regions<'a, 't> {
    pub fn draw(scene: &'a Scene<'a>, plan: Plan<'a>, target: &'a mut Target<'t>) -> Result<Stats, Error> {
        let Plan { layout, workers, pool, map } = plan;
        let border = scene.demands.border;
        let region = scene.region();
        let rows = if let Destination::Bands(band, _) = &target.color { band.height as usize } else { usize::MAX };
        let [width, height] = layout.size.map(|side| side - 2 * border as usize);
        let step = [width, height.min(rows)];
        let backdrop = Backdrop::new(scene, target);
        let runner = TileRunner { backdrop, scene, layout, workers, target, map, stats: Lock::new(Stats::default()) };
        let mut regions = Self {
            runner,
            whole: TileGrid { region, step, border },
            band_rows: rows - rows % step[1],
            band_progress: 0,
            census: Census::new(region.grown(border)),
        };
        if !region.is_empty() {
            regions.draw_all(pool)?;
        }
        Ok(regions.runner.stats.into_inner())
    }

    fn draw_all(&mut self, pool: &mut [u8]) -> Result<(), Error> {
        let whole = self.whole;
        if let Binned::Whole(bins, walked) = self.bin(&whole, pool)? {
            self.accept(walked)?;
            return self.for_each_pass(&mut |regions, pass| regions.draw_binned(&bins, &whole, pass));
        }
        let walked = self.inspect(pool);
        self.accept(walked)?;
        self.for_each_pass(&mut |regions, pass| regions.draw_in_parts(whole, pool, pass))
    }

    fn for_each_pass(&mut self, draw: &mut dyn FnMut(&mut Self, &Pass) -> Result<(), Error>) -> Result<(), Error> {
        let scene = self.runner.scene;
        let area = self.whole.region;
        let refinement = &scene.frame.refinement;
        if cfg!(feature = "budgets") && scene.can_stop {
            self.runner.target.clear_reports(area);
        }
        // A deadline alone needs no more than the image, to rank its tiles.
        let has_image = scene.can_stop && !refinement.ranks_pixels();
        if !surveys(scene.frame) || has_image || self.runner.target.format().is_none() {
            return draw(self, &Pass::Whole);
        }
        self.runner.begin_survey();
        draw(self, &Pass::Survey)?;
        let mut priorities = PRIORITIES;
        if refinement.ranks_pixels() {
            let TileRunner { workers, target, map, stats, .. } = &mut self.runner;
            let image = target.whole_image().ok_or(ErrorKind::NeedsWholeImage)?;
            let limit = refinement.pixel_limit.unwrap_or(usize::MAX);
            priorities =
                rank(scene, workers, image, area, map, stats)?.keep_highest(limit, map, image.width as usize, area);
        }
        if refinement.pixel_limit != Some(0) && !refinement.is_time_up() {
            draw(self, &Pass::Chosen(priorities))?;
        }
        if scene.frame.keep_depth || scene.frame.keep_stencil { draw(self, &Pass::Planes) } else { Ok(()) }
    }

    /// For a region that does not fit the pool.
    fn draw_in_parts(&mut self, grid: TileGrid, pool: &mut [u8], pass: &Pass) -> Result<(), Error> {
        if self.is_over(pass) {
            return Ok(());
        }
        if grid.tile_count() == 1 {
            self.runner.stream_tile(&grid, self.band_of(grid.region).top, pool, pass);
            self.finish(grid.region);
            return Ok(());
        }
        for half in self.halves(&grid) {
            if !self.is_over(pass) && !self.try_region(&half, pool, pass)? {
                self.draw_in_parts(half, pool, pass)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn is_over(&self, pass: &Pass) -> bool {
        let scene = self.runner.scene;
        if pass.has_deadline(scene) { scene.frame.refinement.is_time_up() } else { scene.is_late() }
    }

    #[inline(never)]
    fn try_region(&mut self, grid: &TileGrid, pool: &mut [u8], pass: &Pass) -> Result<bool, Error> {
        if self.census.least_in(grid.region.grown(grid.border)) > pool.len() / LEAST_TRIANGLE_BYTES {
            return Ok(false);
        }
        let Binned::Whole(bins, _) = self.bin(grid, pool)? else { return Ok(false) };
        self.draw_binned(&bins, grid, pass).map(|()| true)
    }

    fn bin<'p>(&mut self, grid: &TileGrid, pool: &'p mut [u8]) -> Result<Binned<'p>, Error> {
        Bins::fill(self.runner.scene, grid, &mut self.runner.workers, pool, &self.runner.stats)
    }

    fn draw_binned(&mut self, bins: &Bins, grid: &TileGrid, pass: &Pass) -> Result<(), Error> {
        if pass.has_deadline(self.runner.scene) {
            return self.runner.refine_worst_first(bins, grid, pass);
        }
        let mut rest = grid.region;
        while !rest.is_empty() {
            let band = self.band_of(rest);
            let part = rest.intersect(band);
            self.runner.draw_tiles(bins, grid, part, band.top, pass)?;
            self.finish(part);
            rest.top = part.bottom;
        }
        Ok(())
    }

    /// Between bands while there are several, since they are delivered in order. Then across the longer side.
    fn halves(&self, grid: &TileGrid) -> [TileGrid; 2] {
        let region = grid.region;
        let bands = grid.region.height().div_ceil(self.band_rows);
        let [mut first, mut second] = [region; 2];
        if bands > 1 || grid.columns() == 1 || grid.rows() > 1 && region.height() > region.width() {
            let rows = if bands > 1 { bands / 2 * self.band_rows } else { grid.rows() / 2 * grid.step[1] };
            first.bottom = region.top + rows as i32;
            second.top = region.top + rows as i32;
        } else {
            let columns = grid.columns() / 2 * grid.step[0];
            first.right = region.left + columns as i32;
            second.left = region.left + columns as i32;
        }
        [first, second].map(|region| TileGrid { region, ..*grid })
    }

    /// The band that holds the top row of `area`.
    fn band_of(&self, area: Area) -> Area {
        let whole = self.whole.region;
        let top = whole.top + ((area.top - whole.top) as usize / self.band_rows * self.band_rows) as i32;
        Area { top, bottom: top + self.band_rows.min((whole.bottom - top) as usize) as i32, ..whole }
    }

    /// Delivers a band once `area` completes it.
    fn finish(&mut self, area: Area) {
        let band = self.band_of(area);
        self.band_progress += area.width() * area.height();
        if self.band_progress == band.width() * band.height() {
            self.band_progress = 0;
            self.runner.target.deliver_band(band);
        }
    }

    /// Walks all the geometry and keeps none, so that a bad index is found before the first part is drawn.
    fn inspect(&mut self, pool: &mut [u8]) -> Walked {
        let scene = self.runner.scene;
        let area = self.whole.region.grown(self.whole.border);
        let meter = Meter::start(scene.frame.clock, Stage::Geometry);
        let walked = Arena::new(pool).zeroed::<Walker>().and_then(|walker| {
            walker
                .walk_in_time(scene, 0..scene.objects.triangle_count, area, &mut |_, boxes| {
                    self.census.add(boxes);
                    ControlFlow::Continue(())
                })
                .continue_value()
        });
        self.runner.stats.lock().add(&meter.finish());
        walked.unwrap_or_default()
    }

    fn accept(&self, walked: Walked) -> Result<(), Error> {
        self.runner.stats.lock().skipped_triangles = walked.non_finite;
        walked.faulty_draw.map_or(Ok(()), |draw| Err(Error::from(ErrorKind::IndexOutOfRange).in_draw(draw)))
    }
}
