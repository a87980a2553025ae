use selvedge::Stats;

use super::{distance, places};

/// A frame's result, linear and premultiplied. The planes are empty unless they were asked for.
#[derive(Clone)]
pub struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<[f32; 4]>,
    pub depth: Vec<f32>,
    pub importance: Vec<u8>,
    pub fragment_counts: Vec<u8>,
    pub stats: Stats,
    /// Names it in a failure.
    pub label: String,
}

impl Picture {
    pub fn index(&self, [x, y]: [u32; 2]) -> usize {
        (y * self.size[0] + x) as usize
    }

    pub fn at(&self, place: [u32; 2]) -> [f32; 4] {
        self.pixels[self.index(place)]
    }

    pub fn is_refined(&self, place: [u32; 2]) -> bool {
        self.importance[self.index(place)] == 255
    }

    /// The area that was drawn over a transparent background, in pixels.
    pub fn coverage(&self) -> f32 {
        self.pixels.iter().map(|pixel| pixel[3]).sum()
    }

    /// Summed over the pixels and their channels.
    pub fn squared_error(&self, other: &Self) -> f32 {
        self.pixels.as_flattened().iter().zip(other.pixels.as_flattened()).map(|(a, b)| (a - b).powi(2)).sum()
    }

    /// Checks the pixels for which `expected` has a colour, and that there are some.
    #[track_caller]
    pub fn assert_where(&self, tolerance: f32, expected: impl Fn([u32; 2]) -> Option<[f32; 4]>) {
        let mut checked = 0;
        for place in places(self.size) {
            let (found, Some(expected)) = (self.at(place), expected(place)) else { continue };
            assert!(distance(found, expected) <= tolerance, "{}: {place:?} is {found:?}, not {expected:?}", self.label);
            checked += 1;
        }
        assert!(checked > 0, "{}: no pixel was checked", self.label);
    }

    #[track_caller]
    pub fn assert_even(&self, color: [f32; 4]) {
        self.assert_where(1e-5, |_| Some(color));
    }

    #[track_caller]
    pub fn assert_near(&self, other: &Self, tolerance: f32) {
        self.assert_where(tolerance, |place| Some(other.at(place)));
    }

    #[track_caller]
    pub fn assert_same(&self, other: &Self) {
        self.assert_near(other, 0.0);
    }
}
