//! What `render` prints of a frame.

use selvedge::{Method, Renderer, Simd, Stats};
use serde_json::{Map, Value, json};

use crate::commands::timing::stage_times;
use crate::film::pixel_count;
use crate::flags::values::NamedMethod;
use crate::gpu::Canvas;

pub(super) struct Report<'a> {
    pub method: &'a NamedMethod,
    pub size: [u32; 2],
    pub simd: Simd,
    pub renderer: &'a Renderer,
    pub frame_ms: f64,
    pub stats: Stats,
    pub canvas: Option<&'a Canvas<'a>>,
}

impl Report<'_> {
    pub fn json(&self) -> Value {
        let stats = &self.stats;
        let stages: Map<String, Value> =
            stage_times(stats).into_iter().map(|(name, ms)| (name.into(), ms.into())).collect();
        let mut report = json!({
            "aa": self.method.name,
            "width": self.size[0],
            "height": self.size[1],
            "threads": self.renderer.threads(),
            "simd": self.simd.name(),
            "frame_ms": self.frame_ms,
            "stage_ms": stages,
            "workspace_bytes": self.renderer.workspace_bytes(),
            "regions": stats.regions,
            "streamed_tiles": stats.streamed_tiles,
            "triangles": stats.triangles,
            "skipped_triangles": stats.skipped_triangles,
            "binned_triangles": stats.binned_triangles,
            "shaded_fragments": stats.shaded_fragments,
            "material_fragments": stats.material_fragments,
            "isolated_subpixels": stats.isolated_subpixels,
            "important_pixels": stats.important_pixels,
            "refined_pixels": stats.refined_pixels,
        });
        if let Some(canvas) = self.canvas {
            report["gpu"] = canvas.json();
        }
        report
    }

    pub fn summary(&self) -> String {
        let Self { method, size: [width, height], renderer, frame_ms, stats, .. } = self;
        let threads = renderer.threads();
        let simd = self.simd.name();
        let mebibytes = renderer.workspace_bytes() as f64 / 1_048_576.0;
        let on_cpu = if self.canvas.is_some() { " on the CPU" } else { "" };
        let mut lines = vec![
            format!(
                "{width}x{height} {} in {frame_ms:.1} ms ({threads} threads, {simd}, {mebibytes:.1} MiB of workspace)",
                method.name
            ),
            format!("{} triangles, {} fragments shaded{on_cpu}", stats.triangles, stats.shaded_fragments),
        ];
        if stats.skipped_triangles > 0 {
            lines.push(format!("{} triangles skipped for a NaN or infinite position", stats.skipped_triangles));
        }
        if matches!(method.method, Method::Adaptive(_)) {
            let [important, refined] = [stats.important_pixels, stats.refined_pixels]
                .map(|count| 100.0 * count as f64 / pixel_count(self.size) as f64);
            lines.push(format!("{important:.1}% of the pixels important, {refined:.1}% after culling"));
        }
        if let Method::Tgaa(count) = method.method {
            let share = 100.0 * stats.isolated_subpixels as f64 / (pixel_count(self.size) as f64 * f64::from(count));
            lines.push(format!("{share:.2}% of the sub-pixels isolated"));
        }
        let stages =
            stage_times(stats).into_iter().filter(|(_, ms)| *ms > 0.0).map(|(name, ms)| format!("{name} {ms:.1}"));
        let stages = stages.collect::<Vec<String>>().join(", ");
        lines.extend((!stages.is_empty()).then(|| format!("ms over all threads: {stages}")));
        lines.extend(self.canvas.map(Canvas::summary));
        lines.join("\n")
    }
}
