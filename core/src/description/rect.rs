//! Rectangles of pixels.

use super::error::{Error, ErrorKind};
use super::image::MAX_SIDE;

/// A rectangle of pixels. Row 0 is the top of the image.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    /// The leftmost column.
    pub x: i32,
    /// The top row.
    pub y: i32,
    /// In pixels.
    pub width: u32,
    /// In pixels.
    pub height: u32,
}

impl Rect {
    pub(crate) fn validate_viewport(self) -> Result<(), Error> {
        let Self { x, y, width, height } = self;
        let within_reach = [x.unsigned_abs(), y.unsigned_abs(), width, height].iter().all(|&n| n <= MAX_SIDE);
        ErrorKind::Viewport.unless(within_reach && width > 0 && height > 0)
    }
}

/// Columns `left..right` of rows `top..bottom`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl From<Rect> for Area {
    fn from(Rect { x, y, width, height }: Rect) -> Self {
        Self { left: x, top: y, right: x.saturating_add_unsigned(width), bottom: y.saturating_add_unsigned(height) }
    }
}

impl Area {
    pub fn of_size([width, height]: [u32; 2]) -> Self {
        Rect { x: 0, y: 0, width, height }.into()
    }

    pub fn width(self) -> usize {
        self.right.saturating_sub(self.left).max(0) as usize
    }

    pub fn height(self) -> usize {
        self.bottom.saturating_sub(self.top).max(0) as usize
    }

    pub fn is_empty(self) -> bool {
        self.right <= self.left || self.bottom <= self.top
    }

    pub fn intersect(self, other: Self) -> Self {
        Self {
            left: self.left.max(other.left),
            top: self.top.max(other.top),
            right: self.right.min(other.right),
            bottom: self.bottom.min(other.bottom),
        }
    }

    pub fn grown(self, by: i32) -> Self {
        Self { left: self.left - by, top: self.top - by, right: self.right + by, bottom: self.bottom + by }
    }
}
