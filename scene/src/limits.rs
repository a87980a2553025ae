//! The most that a file may hold.

use anyhow::{Result, ensure};

pub const FILE_BYTES: u64 = 4 << 30;
pub const VERTICES: u64 = 300_000_000;
/// Triangles, lines and points held in memory.
pub const PRIMITIVES: u64 = 100_000_000;
/// Triangles, lines and points, counted once for each instance.
pub const DRAWN_PRIMITIVES: u64 = selvedge_core::MAX_TRIANGLES as u64;
pub const INSTANCES: u64 = 4_000_000;
/// Those past it are left out.
pub const LIGHTS: u64 = 1024;
pub const NODE_DEPTH: u64 = 10_000;
/// Ear clipping is quadratic at worst. Convex polygons have no limit of their own.
pub const CONCAVE_CORNERS: u64 = 16_384;
pub const PICTURE_SIDE: u64 = 16_384;
/// In all of a model's textures together.
pub const TEXELS: u64 = 1 << 31;

pub(crate) fn check(count: u64, limit: u64, what: &str) -> Result<()> {
    ensure!(count <= limit, "{count} {what}: the limit is {limit}");
    Ok(())
}

pub(crate) fn check_picture(width: u32, height: u32) -> Result<()> {
    check(width.max(height).into(), PICTURE_SIDE, "pixels on a side")
}

/// As [`check_memory`], for a text whose every word comes to about `bytes_each`.
pub(crate) fn check_memory_for_words(text: &str, bytes_each: u64) -> Result<()> {
    // In pieces whose count fits a byte, which lets the compiler use vectors.
    let pieces = text.as_bytes().chunks(128).zip(text.as_bytes().get(1..).unwrap_or_default().chunks(128));
    let starts_word = |(&last, &next): (&u8, &u8)| u8::from((last <= b' ') & (next > b' '));
    let words = pieces.map(|(lasts, nexts)| u64::from(lasts.iter().zip(nexts).map(starts_word).sum::<u8>()));
    check_memory(bytes_each * words.sum::<u64>())
}

/// Reserves and frees `bytes`, so that a job too big for the process ends in an error and not in an abort.
pub(crate) fn check_memory(bytes: u64) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&probe);
    ensure!(granted, "not enough memory: about {} MiB more are needed", bytes >> 20);
    Ok(())
}
