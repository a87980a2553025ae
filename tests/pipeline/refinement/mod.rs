//! What only the adaptive method does.

mod additions;
mod base;
mod budgets;
mod importance;
mod like_msaa;

use selvedge::Method;

use crate::support::picture::Picture;
use crate::support::places;

const ADAPTIVE: Method = Method::Adaptive(16);

/// Checks the pixels for which `expected` has an answer.
#[track_caller]
fn assert_refined(picture: &Picture, expected: impl Fn([u32; 2]) -> Option<bool>) {
    for place in places(picture.size) {
        let is_refined = picture.is_refined(place);
        assert!(expected(place).is_none_or(|expected| expected == is_refined), "{place:?} refined: {is_refined}");
    }
}
