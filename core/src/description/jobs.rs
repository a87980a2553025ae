//! The caller's threads.

/// The most threads that a frame uses.
pub const MAX_WORKERS: usize = 64;

/// A parallel-for.
pub trait Jobs: Sync {
    /// How many jobs can run at once.
    fn workers(&self) -> usize;

    /// Calls `job` once with each index below `count`, in any order and on any threads, and returns when all of those
    /// calls have. Jobs never wait for one another to start.
    fn run(&self, count: usize, job: &(dyn Fn(usize) + Sync));
}
