//! The trips that a frame makes over its tiles.

use core::ops::RangeInclusive;

use crate::description::options::{Frame, Method};
use crate::geometry::Scene;

/// One trip over the tiles.
pub(super) enum Pass {
    /// Does everything.
    Whole,
    /// Draws the one-sample image, and notes its important pixels on the map.
    Survey,
    /// Refines the pixels whose priority on the map is in this range.
    Chosen(RangeInclusive<u8>),
    /// Writes the depths and the stencil that the other two had to leave as they were kept.
    Planes,
}

impl Pass {
    /// Whether it only refines, and ends when time is up.
    #[inline(always)]
    pub fn has_deadline(&self, scene: &Scene) -> bool {
        cfg!(feature = "budgets")
            && match self {
                Self::Whole => scene.can_stop,
                Self::Chosen(_) => scene.frame.refinement.time_is_up.is_some(),
                Self::Survey | Self::Planes => false,
            }
    }
}

/// Whether the frame draws or reads the whole one-sample image before it refines.
pub(super) fn surveys(frame: &Frame) -> bool {
    can_have_budgets(frame) && frame.refinement.needs_survey()
}

#[inline(always)]
pub(super) fn is_adaptive(frame: &Frame) -> bool {
    cfg!(feature = "adaptive") && matches!(frame.method, Method::Adaptive(_))
}

/// Whether it has the adaptive method, in a build with that method's limits and base depths.
#[inline(always)]
pub(super) fn can_have_budgets(frame: &Frame) -> bool {
    cfg!(feature = "budgets") && is_adaptive(frame)
}
