// The game's threads, which Selvedge borrows through slv_frame.parallel_for.
#pragma once

#include <selvedge.h>

#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

class ThreadPool {
  public:
    // The calling thread is one of `workers`.
    explicit ThreadPool(size_t workers) {
        for (size_t i = 1; i < workers; i++) threads.emplace_back([this] { serve(); });
    }

    ~ThreadPool() {
        std::unique_lock lock(mutex);
        is_closing = true;
        lock.unlock();
        has_work.notify_all();
        for (std::thread &thread : threads) thread.join();
    }

    size_t workers() const { return threads.size() + 1; }

    static void parallel_for(void *user, size_t count, slv_job job, void *job_data) {
        ThreadPool &pool = *static_cast<ThreadPool *>(user);
        std::unique_lock lock(pool.mutex);
        pool.job = job;
        pool.job_data = job_data;
        pool.unstarted = pool.unfinished = count;
        pool.has_work.notify_all();
        pool.run_jobs(lock);
        pool.is_done.wait(lock, [&] { return pool.unfinished == 0; });
    }

  private:
    void serve() {
        std::unique_lock lock(mutex);
        while (!is_closing) {
            has_work.wait(lock, [this] { return unstarted > 0 || is_closing; });
            run_jobs(lock);
        }
    }

    void run_jobs(std::unique_lock<std::mutex> &lock) {
        while (unstarted > 0) {
            const size_t index = --unstarted;
            lock.unlock();
            job(job_data, index);
            lock.lock();
            if (--unfinished == 0) is_done.notify_one();
        }
    }

    std::mutex mutex;
    std::condition_variable has_work, is_done;
    slv_job job = nullptr;
    void *job_data = nullptr;
    size_t unstarted = 0, unfinished = 0;
    bool is_closing = false;
    std::vector<std::thread> threads;
};
