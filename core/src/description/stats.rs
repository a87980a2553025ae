//! What a frame did, and how long it took.

/// What a frame did. Counts of work depend on the workspace and the instruction set; pixels never do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Submitted, instances included.
    pub triangles: u64,
    /// Left out for a NaN or infinite position.
    pub skipped_triangles: u64,
    /// Left after culling, counted in each region that they touch.
    pub binned_triangles: u64,
    /// The parts that the target was cut into to fit the workspace. Each costs a walk over the geometry.
    pub regions: u64,
    /// Tiles whose triangles did not fit the workspace at once.
    pub streamed_tiles: u64,
    /// Fragments that were given a colour.
    pub shaded_fragments: u64,
    /// Fragments whose material the surfaces method took before merging them. It counts lit surfaces as shaded.
    pub material_fragments: u64,
    /// Sub-pixels that no neighbouring triangle covered in TGAA, and that took the morphological estimate.
    pub isolated_subpixels: u64,
    /// Pixels whose visibility the adaptive method resolved with many samples.
    pub important_pixels: u64,
    /// Those that were left after the shading culls, and were shaded again.
    pub refined_pixels: u64,
    /// All zero without a [`clock`](crate::Frame::clock).
    pub times: StageTimes,
}

/// Nanoseconds in each stage, summed over the workers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StageTimes {
    /// Position shading, clipping, culling and finding silhouettes.
    pub geometry: u64,
    /// Sorting triangles into tiles.
    pub binning: u64,
    /// One-sample visibility and the importance map, in the adaptive method.
    pub importance: u64,
    /// Edge setup, coverage and depth tests.
    pub visibility: u64,
    /// Attributes, materials and lighting.
    pub shading: u64,
    /// From samples to fragments, and from shaded fragments to pixels.
    pub resolve: u64,
    /// Encoding and writing pixels.
    pub output: u64,
}

impl Stats {
    #[cfg_attr(compact, inline(never))]
    pub(crate) fn add(&mut self, other: &Self) {
        macro_rules! add {
            ($($($field:ident).+),+) => { $(self.$($field).+ = self.$($field).+.wrapping_add(other.$($field).+);)+ };
        }
        add!(triangles, skipped_triangles, binned_triangles, regions, streamed_tiles, shaded_fragments);
        add!(material_fragments, isolated_subpixels, important_pixels, refined_pixels);
        add!(times.geometry, times.binning, times.importance, times.visibility);
        add!(times.shading, times.resolve, times.output);
    }
}
