//! What a frame did, and how long it took.

use selvedge_core::Stats;

use crate::sized::sized;

/// What a frame did. Set `size`; the library writes the rest. Counts of work depend on the workspace and the
/// instruction set; pixels never do.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_stats {
    size: usize,
    /// Submitted, instances included.
    triangles: u64,
    /// Left out for a NaN or infinite position.
    skipped_triangles: u64,
    /// Left after culling, counted in each region that they touch.
    binned_triangles: u64,
    /// The parts that the target was cut into to fit the workspace. Each costs a walk over the geometry.
    regions: u64,
    /// Tiles whose triangles did not fit the workspace at once.
    streamed_tiles: u64,
    /// Fragments that were given a colour.
    shaded_fragments: u64,
    /// Fragments whose material the surfaces method took before merging them.
    material_fragments: u64,
    /// Sub-pixels that no neighbouring triangle covered in TGAA.
    isolated_subpixels: u64,
    /// Pixels whose visibility the adaptive method resolved with many samples.
    important_pixels: u64,
    /// Those that were left after the shading culls, and were shaded again.
    refined_pixels: u64,
    /// Nanoseconds in each stage, summed over the workers. All zero without slv_frame.clock.
    geometry_ns: u64,
    binning_ns: u64,
    importance_ns: u64,
    visibility_ns: u64,
    shading_ns: u64,
    resolve_ns: u64,
    output_ns: u64,
}
sized!(slv_stats, output_ns, c"slv_stats");

impl From<Stats> for slv_stats {
    fn from(stats: Stats) -> Self {
        Self {
            size: size_of::<Self>(),
            triangles: stats.triangles,
            skipped_triangles: stats.skipped_triangles,
            binned_triangles: stats.binned_triangles,
            regions: stats.regions,
            streamed_tiles: stats.streamed_tiles,
            shaded_fragments: stats.shaded_fragments,
            material_fragments: stats.material_fragments,
            isolated_subpixels: stats.isolated_subpixels,
            important_pixels: stats.important_pixels,
            refined_pixels: stats.refined_pixels,
            geometry_ns: stats.times.geometry,
            binning_ns: stats.times.binning,
            importance_ns: stats.times.importance,
            visibility_ns: stats.times.visibility,
            shading_ns: stats.times.shading,
            resolve_ns: stats.times.resolve,
            output_ns: stats.times.output,
        }
    }
}
