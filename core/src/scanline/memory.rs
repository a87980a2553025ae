//! Shares the workspace out.

use bytemuck::Pod;

use super::cache::Cache;
use super::face_index::{FaceBox, FaceIndex};
use super::faces::VertexCache;
use super::fragment::FragmentQueue;
use super::marks::{GROUP, PADDING};
use super::shader::LightCache;

/// Enough for any draws and any target.
pub(crate) const MINIMUM_BYTES: usize = 6 * 1024;

/// More gain nothing, since a region's vertices then all fit.
const MAX_CACHED_VERTICES: usize = 4096;

/// So that a region's marks can be numbered in 16 bits.
const MAX_GROUPS: usize = u16::MAX as usize / GROUP;

/// What a [`GROUP`] of a region's pixels takes: their depths, their marks, and the number of the first.
const BYTES_PER_GROUP: usize = GROUP * size_of::<i32>() + size_of::<u8>() + size_of::<u16>();

/// Enough for the largest regions, and for the finest index.
pub(crate) fn recommended_bytes(size: [u32; 2], triangles: usize) -> usize {
    let groups = ((size[0] as usize).div_ceil(GROUP) * size[1] as usize).min(MAX_GROUPS);
    (2 * groups * BYTES_PER_GROUP).saturating_add(MINIMUM_BYTES).max(triangles.saturating_mul(18))
}

pub(super) struct Memory<'w> {
    /// For finding a triangle's draw.
    pub checkpoints: &'w mut [u32],
    pub face_index: &'w mut [FaceBox],
    pub vertices: VertexCache<'w>,
    pub lit_vertices: LightCache<'w>,
    pub region: RegionMemory<'w>,
}

pub(super) struct RegionMemory<'w> {
    pub queue: &'w mut FragmentQueue,
    pub marks: &'w mut [u8],
    /// One for each group of pixels that a region may have.
    pub mark_numbers: &'w mut [u16],
    /// A depth for each pixel of a region, and afterwards the samples of its marked pixels.
    pub pixels: &'w mut [i32],
}

impl<'w> Memory<'w> {
    /// `workspace` has at least [`MINIMUM_BYTES`]. A region has no use for more groups of pixels than a band has.
    pub fn allocate(workspace: &'w mut [u8], draws: usize, triangles: usize, band_groups: usize) -> Option<Self> {
        let bytes = workspace.len();
        let mut words = WordArena(bytemuck::pod_align_to_mut(workspace).1);
        let checkpoints = words.take(draws.max(1).min(bytes / 128));
        let face_index = words.take(FaceIndex::entries_for(triangles, bytes / 8 / size_of::<FaceBox>()));
        let queue = words.take(1).first_mut()?;
        let cached = 1 << (bytes / 150).min(MAX_CACHED_VERTICES).checked_ilog2()?;
        let vertices = Cache::new(words.take(cached));
        let lit_vertices = Cache::new(words.take(cached / 2));

        let groups =
            (size_of_val(words.0).saturating_sub(PADDING + 8) / BYTES_PER_GROUP).min(band_groups).min(MAX_GROUPS);
        let marks = words.take(groups + PADDING);
        let mark_numbers = &mut words.take(groups)[..groups];
        let region = RegionMemory { queue, marks, mark_numbers, pixels: bytemuck::must_cast_slice_mut(words.0) };
        Some(Self { checkpoints, face_index, vertices, lit_vertices, region })
    }
}

/// What is left of the workspace. Nothing here needs more alignment than a word's, which takes less code than an
/// [`Arena`](crate::support::arena::Arena).
struct WordArena<'w>(&'w mut [u32]);

impl<'w> WordArena<'w> {
    /// Zeroed, and to the end of a word. There is room for it.
    #[inline(always)]
    fn take<T: Pod>(&mut self, len: usize) -> &'w mut [T] {
        bytemuck::pod_align_to_mut(self.split((len * size_of::<T>()).div_ceil(4))).1
    }

    #[inline(never)]
    fn split(&mut self, len: usize) -> &'w mut [u32] {
        let (taken, rest) = core::mem::take(&mut self.0).split_at_mut(len);
        self.0 = rest;
        taken.fill(0);
        taken
    }
}
