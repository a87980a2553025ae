//! What the caller, and the image that it drew, say about single pixels.

use crate::description::image::Image;
use crate::description::options::SampleCounts;
use crate::description::rect::Area;
use crate::simd::{Lanes, Vector};
use crate::support::block::{PixelSet, pixel_place};

/// Those of a tile's `pixels` whose byte in `image` passes `test`.
pub(crate) fn masked(image: &Image<&[u8]>, window: Area, pixels: &PixelSet, test: impl Fn(u8) -> bool) -> PixelSet {
    pixels.filter_pixels(|block, pixel| {
        let [x, y] = pixel_place(block, pixel);
        test(image.bytes[image.row_start((window.top + y) as usize) + (window.left + x) as usize])
    })
}

/// A power of two up to `most`, or 0, for a pixel of the target.
pub(crate) fn sample_count(counts: &SampleCounts, most: u32, [x, y]: [i32; 2]) -> u32 {
    match *counts {
        SampleCounts::Uniform => most,
        SampleCounts::Map(map) => map.row(y as usize)[x as usize].checked_ilog2().map_or(0, |log| most.min(1 << log)),
        SampleCounts::Foveated { gaze, radius } => {
            let [dx, dy] = [x as f32 + 0.5 - gaze[0], y as f32 + 0.5 - gaze[1]];
            most.checked_shr((libm::sqrtf(dx * dx + dy * dy) / radius) as u32).unwrap_or(0)
        }
    }
}

/// Where another renderer's alpha test may have decided otherwise than ours, which `kept` some centres. It took the
/// `alpha` of one sample, from a coarser mip level, and filtered it in its own way.
#[inline(always)]
pub(crate) fn doubtful_cuts<L: Lanes>(l: L, alpha: L::F, cutoff: f32, kept: L::M) -> L::M {
    /// Of the way from the cutoff to clear, and to solid.
    const MARGIN: f32 = 0.4;
    kept & alpha.less_than(l.f(cutoff + MARGIN * (1.0 - cutoff)))
        | !kept & l.f(cutoff - MARGIN * cutoff).less_than(alpha)
}
