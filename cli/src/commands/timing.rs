//! Times frames.

use std::time::Instant;

use anyhow::Result;
use selvedge::{Draw, Frame, Method, Simd, Stats};

use crate::studio::Studio;

/// Runs one frame of a studio, and tells how long it took in milliseconds. With `by_stage`, the frame gets a clock.
pub fn timed(
    studio: &Studio,
    method: Method,
    simd: Simd,
    by_stage: bool,
    draw: impl FnOnce(&Frame, &[Draw]) -> Result<Stats>,
) -> Result<(f64, Stats)> {
    studio.scene().prepare(method);
    let start = Instant::now();
    let clock = || start.elapsed().as_nanos() as u64;
    let stats = studio.with_frame(method, |frame, draws| {
        let mut frame = frame;
        frame.simd = simd;
        frame.clock = by_stage.then_some(&clock as _);
        draw(&frame, draws)
    })?;
    Ok((start.elapsed().as_secs_f64() * 1e3, stats))
}

/// Of at least one value.
pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

/// Each stage's name and milliseconds, summed over the threads.
pub fn stage_times(stats: &Stats) -> [(&'static str, f64); 7] {
    let times = stats.times;
    let stages = [
        ("geometry", times.geometry),
        ("binning", times.binning),
        ("importance", times.importance),
        ("visibility", times.visibility),
        ("shading", times.shading),
        ("resolve", times.resolve),
        ("output", times.output),
    ];
    stages.map(|(name, nanoseconds)| (name, nanoseconds as f64 / 1e6))
}
