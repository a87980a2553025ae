//! Keeps the share of a texture that passes an alpha test the same in every level.
//!
//! Averaging draws alpha towards its mean, so a fence thins out or closes with distance. Each level's alpha is scaled
//! to undo that, as Ignacio Castaño does in "Computing Alpha Mipmaps" (2010). No scale helps where a pattern has
//! averaged to one value, which passes everywhere or nowhere. There the scale varies a little from texel to texel.

use super::texels::Texels;
use crate::simd::FastMinMax;

/// The points at which a level is tested: so many for each texel, and at most.
const POINTS_A_TEXEL: usize = 64;
const MOST_POINTS: usize = 8192;
/// How much the scale varies, in each attempt.
const SPREADS: [f32; 3] = [0.0, 0.125, 0.5];
/// The steps of the R2 sequence, in 2^-32: points so far apart cover a square evenly, however many they are.
const EVEN_STEPS: [u32; 2] = [0xC13F_A9A9, 0x91E1_0DA5];

/// What each alpha of a level is multiplied by.
#[derive(Clone, Copy)]
struct Gain {
    scale: f32,
    spread: f32,
}

impl Gain {
    const NONE: Self = Self { scale: 1.0, spread: 0.0 };

    /// What is solid stays so.
    #[inline]
    fn alpha(self, level: &Texels, [x, y]: [u32; 2]) -> f32 {
        let alpha = level.alpha([x, y]);
        let noise = fraction(x.wrapping_mul(EVEN_STEPS[0]).wrapping_add(y.wrapping_mul(EVEN_STEPS[1]))) - 0.5;
        let scaled = alpha * self.scale * (1.0 + self.spread * noise);
        if alpha >= 1.0 { 1.0 } else { level.rounded(scaled.fast_clamp(0.0, 1.0)) }
    }
}

/// An alpha test, and the share of the largest level that passes it.
#[derive(Clone, Copy)]
pub(super) struct PassingShare {
    threshold: f32,
    wanted: f32,
}

impl PassingShare {
    pub fn of(largest: &Texels, threshold: f32) -> Self {
        Self { threshold, wanted: measure(largest, threshold, Gain::NONE, Points::Anywhere) }
    }

    /// Brings a level as near to it as it can, and returns whether that is near. `smaller` is the next, still unchanged.
    pub fn restore(self, level: &mut Texels, smaller: Option<&Texels>) -> bool {
        let (mut gain, mut error) = self.best_gain(level);
        // A pattern that repeats every two texels vanishes in pixels that line up with it, so it is averaged away now.
        if let Some(smaller) = smaller
            && self.is_lost_between_texels(level, gain)
            && self.best_gain(smaller).0.spread > 0.0
        {
            for place in level.places() {
                level.set_alpha(place, smaller.alpha(smaller.place_over(place)).fast_clamp(0.0, 1.0));
            }
            (gain, error) = self.best_gain(level);
        }
        for place in level.places() {
            level.set_alpha(place, gain.alpha(level, place));
        }
        error <= self.tolerance()
    }

    /// Of what passes and what does not.
    fn lesser_share(self) -> f32 {
        self.wanted.fast_min(1.0 - self.wanted)
    }

    fn tolerance(self) -> f32 {
        0.002 + 0.1 * self.lesser_share()
    }

    fn is_lost_between_texels(self, level: &Texels, gain: Gain) -> bool {
        (measure(level, self.threshold, gain, Points::Corners) - self.wanted).abs() > 0.6 * self.lesser_share()
    }

    /// With the least spread that will do, and how far off it leaves the coverage.
    fn best_gain(self, level: &Texels) -> (Gain, f32) {
        let excess_with = |gain| measure(level, self.threshold, gain, Points::Anywhere) - self.wanted;
        let mut best = Gain::NONE;
        let mut error = excess_with(best).abs();
        for spread in SPREADS {
            // A bisection, of the alpha that the scale brings to the threshold.
            let mut range = [0.0, 1.0 + spread];
            for _ in 0..12 {
                if error <= 0.1 * self.tolerance() {
                    break;
                }
                let middle = 0.5 * (range[0] + range[1]);
                let gain = Gain { scale: self.threshold / middle, spread };
                let excess = excess_with(gain);
                range[usize::from(excess < 0.0)] = middle;
                if excess.abs() < error {
                    best = gain;
                    error = excess.abs();
                }
            }
            if error <= self.tolerance() {
                break;
            }
        }
        (best, error)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Points {
    Anywhere,
    /// Where four texels meet.
    Corners,
}

/// The share of points at which a level, bilinear and repeating, is at least `threshold`.
fn measure(level: &Texels, threshold: f32, gain: Gain, points: Points) -> f32 {
    let count = (level.size[0] as usize * level.size[1] as usize).saturating_mul(POINTS_A_TEXEL).min(MOST_POINTS);
    let passes = |point: &u32| {
        let [(columns, across), (rows, down)] = [0, 1].map(|axis| {
            let side = level.size[axis];
            let place = u64::from(point.wrapping_mul(EVEN_STEPS[axis])) * u64::from(side);
            let before = (place >> 32) as u32;
            (
                [before, if before + 1 == side { 0 } else { before + 1 }],
                if points == Points::Corners { 0.5 } else { fraction(place as u32) },
            )
        });
        let [top, bottom] = rows.map(|y| {
            let [left, right] = columns.map(|x| gain.alpha(level, [x, y]));
            left + (right - left) * across
        });
        top + (bottom - top) * down >= threshold
    };
    (0..count as u32).filter(passes).count() as f32 / count as f32
}

#[inline]
fn fraction(bits: u32) -> f32 {
    (bits >> 8) as f32 * (1.0 / 16_777_216.0)
}
