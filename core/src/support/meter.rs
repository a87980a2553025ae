//! Counts a worker's work, and times its stages.

use crate::description::stats::Stats;

#[derive(Clone, Copy)]
pub(crate) enum Stage {
    Geometry,
    Binning,
    Importance,
    Visibility,
    Shading,
    Resolve,
    Output,
}

/// One worker's statistics and stopwatch.
pub(crate) struct Meter<'a> {
    pub stats: Stats,
    clock: Option<&'a (dyn Fn() -> u64 + Sync)>,
    stage: Stage,
    since: u64,
}

impl<'a> Meter<'a> {
    pub fn start(clock: Option<&'a (dyn Fn() -> u64 + Sync)>, stage: Stage) -> Self {
        Self { stats: Stats::default(), clock, stage, since: clock.map_or(0, |now| now()) }
    }

    /// Returns the stage that ends.
    #[cfg_attr(compact, inline(never))]
    pub fn enter(&mut self, stage: Stage) -> Stage {
        if let Some(clock) = self.clock {
            let now = clock();
            let times = &mut self.stats.times;
            let total = match self.stage {
                Stage::Geometry => &mut times.geometry,
                Stage::Binning => &mut times.binning,
                Stage::Importance => &mut times.importance,
                Stage::Visibility => &mut times.visibility,
                Stage::Shading => &mut times.shading,
                Stage::Resolve => &mut times.resolve,
                Stage::Output => &mut times.output,
            };
            *total = total.saturating_add(now.saturating_sub(self.since));
            self.since = now;
        }
        core::mem::replace(&mut self.stage, stage)
    }

    pub fn finish(mut self) -> Stats {
        self.enter(self.stage);
        self.stats
    }
}
