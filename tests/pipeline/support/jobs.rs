//! Parallel-fors.

use selvedge::Jobs;

/// A thread for each job.
pub struct Threads(pub usize);

impl Jobs for Threads {
    fn workers(&self) -> usize {
        self.0
    }

    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        std::thread::scope(|scope| (0..count).for_each(|index| _ = scope.spawn(move || job(index))));
    }
}

/// Claims this many workers, and runs the jobs one after another from the last.
pub struct Backwards(pub usize);

impl Jobs for Backwards {
    fn workers(&self) -> usize {
        self.0
    }

    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync)) {
        (0..count).rev().for_each(job);
    }
}
