//! Scenes to draw, and ways to look at the result. Their data is leaked, so that draws can be passed around freely.

pub mod formats;
pub mod jobs;
pub mod methods;
pub mod picture;
pub mod planes;
pub mod random;
pub mod scene;
pub mod shapes;
pub mod states;

pub const BLACK: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
pub const WHITE: [f32; 4] = [1.0; 4];
pub const RED: [f32; 4] = [1.0, 0.0, 0.0, 1.0];
pub const GREEN: [f32; 4] = [0.0, 1.0, 0.0, 1.0];
pub const BLUE: [f32; 4] = [0.0, 0.0, 1.0, 1.0];
pub const CLEAR: [f32; 4] = [0.0; 4];

pub fn keep<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub fn keep_all<T>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    Vec::from_iter(items).leak()
}

/// The same bytes at an odd address.
pub fn misaligned(bytes: &[u8]) -> &'static mut [u8] {
    let room = vec![0; bytes.len() + 1].leak();
    let start = 1 - room.as_ptr().addr() % 2;
    let copy = &mut room[start..][..bytes.len()];
    copy.copy_from_slice(bytes);
    copy
}

/// Every pixel's column and row, in reading order.
pub fn places([width, height]: [u32; 2]) -> impl Iterator<Item = [u32; 2]> {
    (0..height).flat_map(move |y| (0..width).map(move |x| [x, y]))
}

/// The greatest difference in any channel, and infinite for a NaN.
pub fn distance(one: [f32; 4], other: [f32; 4]) -> f32 {
    let differences = (0..4).map(|c| (one[c] - other[c]).abs());
    differences.fold(0.0, |most, difference| if difference.is_nan() { f32::INFINITY } else { most.max(difference) })
}
