//! A parallel-for on rayon, in which the calling thread is one of the workers.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use selvedge_core::{Jobs, MAX_WORKERS};

/// Workers finish within a tile of each other, and waking from sleep takes longer than that.
const SPIN: Duration = Duration::from_micros(500);

pub(crate) struct Threads(Option<rayon::ThreadPool>);

impl Threads {
    /// If the system refuses threads, the caller's does all the work.
    pub fn new(count: usize) -> Self {
        let others = count.clamp(1, MAX_WORKERS) - 1;
        let builder =
            rayon::ThreadPoolBuilder::new().num_threads(others).thread_name(|index| format!("selvedge-{index}"));
        Self((others > 0).then(|| builder.build().ok()).flatten())
    }
}

impl Jobs for Threads {
    fn workers(&self) -> usize {
        1 + self.0.as_ref().map_or(0, rayon::ThreadPool::current_num_threads)
    }

    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        let Some(pool) = self.0.as_ref().filter(|_| count > 1) else { return (0..count).for_each(job) };
        let running = &AtomicUsize::new(count - 1);
        pool.in_place_scope(|scope| {
            for index in 1..count {
                scope.spawn(move |_| {
                    job(index);
                    running.fetch_sub(1, Ordering::Relaxed);
                });
            }
            job(0);
            let start = Instant::now();
            while running.load(Ordering::Relaxed) > 0 && start.elapsed() < SPIN {
                std::thread::yield_now();
            }
        });
    }
}
