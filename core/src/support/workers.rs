//! How the core shares work among the caller's threads without a heap.

use core::ops::DerefMut;

#[cfg(feature = "threads")]
use super::float_state::with_default_float_state;
use crate::description::error::{Error, ErrorKind};
use crate::description::jobs::{Jobs, MAX_WORKERS};

/// Held only for a few instructions or one small copy, so waiting is spinning.
#[cfg(feature = "threads")]
pub(crate) struct Lock<T>(spin::mutex::SpinMutex<T>);

#[cfg(not(feature = "threads"))]
pub(crate) struct Lock<T>(core::cell::RefCell<T>);

impl<T> Lock<T> {
    pub fn new(value: T) -> Self {
        Self(value.into())
    }

    pub fn lock(&self) -> impl DerefMut<Target = T> {
        #[cfg(feature = "threads")]
        return self.0.lock();
        #[cfg(not(feature = "threads"))]
        // `borrow_mut` would bring half a kilobyte of formatting along.
        return self.0.try_borrow_mut().unwrap_or_else(|_| unreachable!());
    }

    pub fn into_inner(self) -> T {
        self.0.into_inner()
    }
}

impl<T: Iterator> Lock<T> {
    /// Hands each item to one worker.
    pub fn next(&self) -> Option<T::Item> {
        self.lock().next()
    }
}

#[cfg(feature = "threads")]
type Work<'a> = &'a (dyn Fn(&mut [u8]) + Sync);
#[cfg(not(feature = "threads"))]
type Work<'a> = &'a dyn Fn(&mut [u8]);

/// The workers of a frame, each with its own memory.
pub(crate) struct WorkerPool<'a> {
    pub jobs: Option<&'a dyn Jobs>,
    pub memory: &'a mut [u8],
    pub bytes_each: usize,
}

impl WorkerPool<'_> {
    pub fn size_for(jobs: Option<&dyn Jobs>) -> usize {
        jobs.filter(|_| cfg!(feature = "threads")).map_or(1, |jobs| jobs.workers().clamp(1, MAX_WORKERS))
    }

    pub fn size(&self) -> usize {
        self.memory.len() / self.bytes_each
    }

    /// Runs `work` on at most `tasks` workers. It takes tasks from a shared queue until none is left.
    #[cfg_attr(compact, inline(never))]
    pub fn run(&mut self, tasks: usize, work: Work) -> Result<(), Error> {
        let count = self.size().min(tasks);
        let memories = Lock::new(self.memory.chunks_exact_mut(self.bytes_each).take(count));
        let job = |_: usize| memories.next().into_iter().for_each(work);
        match self.jobs {
            #[cfg(feature = "threads")]
            Some(jobs) if count > 1 => jobs.run(count, &|index| with_default_float_state(|| job(index))),
            _ => job(0),
        }
        ErrorKind::JobsNotRun.unless(memories.next().is_none())
    }
}
