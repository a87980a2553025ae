//! What a frame moved, and when each side worked.

use crate::Memory;

/// What a frame moved, and when each side worked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The CPU's share. If nothing was refined, only its triangles are counted.
    pub cpu: selvedge_core::Stats,
    /// How the refined pixels travelled.
    pub memory: Memory,
    /// Refined pixels, from the CPU to the GPU: 20 bytes each.
    pub bytes_written: u64,
    /// What the GPU copied of them from a staging buffer to its own memory.
    pub bytes_staged: u64,
    /// Shadow maps, one-sample images and depths that were copied out for the CPU, with the padding of their rows.
    pub bytes_read: u64,
    /// Vertices, indices, instances and texels that were not on the GPU yet, and the constants that changed.
    pub bytes_uploaded: u64,
    /// All zero without a [`clock`](selvedge_core::Frame::clock).
    pub timeline: Timeline,
}

/// When each part of a frame began and ended, on the frame's clock. A part that did not run is all zero.
///
/// A part on the GPU begins when it is recorded and the part before has ended. It ends when a thread that waits for
/// it wakes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Timeline {
    /// The CPU uploads what is new and records the GPU's passes.
    pub record: [u64; 2],
    /// The GPU draws the shadow maps and copies them out.
    pub shadows: [u64; 2],
    /// The GPU draws the frame.
    pub draw: [u64; 2],
    /// The CPU finds and shades the important pixels.
    pub refine: [u64; 2],
    /// The CPU waits for images from the GPU, from the start of the first wait to the end of the last.
    pub wait: [u64; 2],
    /// The CPU writes the refined pixels to a mapped buffer.
    pub write: [u64; 2],
    /// The GPU puts them in their places.
    pub scatter: [u64; 2],
}

impl Stats {
    pub(crate) fn new(memory: Memory) -> Self {
        let (cpu, timeline) = Default::default();
        Self { cpu, memory, bytes_written: 0, bytes_staged: 0, bytes_read: 0, bytes_uploaded: 0, timeline }
    }
}

pub(crate) type Clock<'a> = Option<&'a (dyn Fn() -> u64 + Sync)>;

pub(crate) fn now(clock: Clock) -> u64 {
    clock.map_or(0, |clock| clock())
}
