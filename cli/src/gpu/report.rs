//! What is printed of the last frame on the GPU.

use selvedge::gpu::{Memory, Stats};
use serde_json::{Map, Value, json};

use super::canvas::Canvas;

const BAR_COLUMNS: f64 = 48.0;

impl Canvas<'_> {
    pub fn json(&self) -> Value {
        let Some(stats) = &self.last else { return Value::Null };
        let mut timeline: Map<String, Value> = spans(stats).map(|(name, span)| (name.into(), json!(span))).collect();
        if self.has_shadows {
            // Programs read this key whenever they ask for shadows, also where the maps are kept and take no time.
            timeline.entry("gpu_shadows").or_insert(json!([0.0, 0.0]));
        }
        json!({
            "adapter": self.gpu.device().adapter_info().name,
            "memory": memory_name(stats),
            "bytes_written": stats.bytes_written,
            "bytes_staged": stats.bytes_staged,
            "bytes_read": stats.bytes_read,
            "bytes_uploaded": stats.bytes_uploaded,
            "timeline_ms": timeline,
        })
    }

    pub fn summary(&self) -> String {
        let Some(stats) = &self.last else { return String::new() };
        let mut lines = vec![format!(
            "{}, {} memory: {} bytes of pixels written, {} read, {} uploaded",
            self.gpu.device().adapter_info().name,
            memory_name(stats),
            stats.bytes_written,
            stats.bytes_read,
            stats.bytes_uploaded
        )];
        let whole = spans(stats).fold(f64::MIN_POSITIVE, |latest, (_, [_, end])| latest.max(end));
        for (name, [start, end]) in spans(stats) {
            let [first, last] = [start, end].map(|ms| (ms / whole * BAR_COLUMNS).round() as usize);
            let bar = " ".repeat(first) + &"#".repeat(last.saturating_sub(first).max(1));
            lines.push(format!("  {name:12}{bar:49}{start:7.1} to {end:.1} ms"));
        }
        lines.join("\n")
    }
}

fn memory_name(stats: &Stats) -> &'static str {
    if stats.memory == Memory::Shared { "shared" } else { "staged" }
}

/// The parts that ran, in milliseconds.
fn spans(Stats { timeline, .. }: &Stats) -> impl Iterator<Item = (&'static str, [f64; 2])> {
    let parts = [
        ("cpu_record", timeline.record),
        ("gpu_shadows", timeline.shadows),
        ("gpu_draw", timeline.draw),
        ("cpu_refine", timeline.refine),
        ("cpu_wait", timeline.wait),
        ("cpu_write", timeline.write),
        ("gpu_scatter", timeline.scatter),
    ];
    parts.into_iter().filter(|(_, span)| *span != [0; 2]).map(|(name, span)| (name, span.map(|ns| ns as f64 / 1e6)))
}
