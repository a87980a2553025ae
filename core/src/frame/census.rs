//! How many triangles reach into each stripe of rows, so that a region which cannot fit the pool is not even tried.

use crate::description::rect::Area;
use crate::geometry::PixelBox;

const STRIPES: usize = 32;

pub(super) struct Census {
    area: Area,
    stripe_rows: usize,
    /// The triangles that start in each stripe, and those that end in it.
    ends: [[u32; STRIPES]; 2],
}

impl Census {
    pub fn new(area: Area) -> Self {
        Self { area, stripe_rows: area.height().div_ceil(STRIPES).max(1), ends: [[0; STRIPES]; 2] }
    }

    /// The boxes lie in its area.
    pub fn add(&mut self, boxes: PixelBox) {
        for (counts, corners) in self.ends.iter_mut().zip(boxes) {
            for corner in corners {
                let count = &mut counts[((corner >> 16) - self.area.top) as usize / self.stripe_rows % STRIPES];
                *count = count.wrapping_add(1);
            }
        }
    }

    /// At least this many reach into a part of its area.
    pub fn least_in(&self, part: Area) -> usize {
        let first = ((part.top - self.area.top) as usize).div_ceil(self.stripe_rows);
        let end = (part.bottom - self.area.top) as usize / self.stripe_rows;
        if part.width() < self.area.width() || first >= end {
            return 0;
        }
        let before = |counts: &[u32], stripe: usize| counts[..stripe].iter().fold(0u32, |sum, &n| sum.wrapping_add(n));
        before(&self.ends[0], end).wrapping_sub(before(&self.ends[1], first)) as usize
    }
}
