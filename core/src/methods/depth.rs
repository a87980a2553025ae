//! The depth test of an ordered draw. Other draws keep the nearest, by [`Triangle::beats`](crate::geometry::Triangle).

use crate::description::draw::{DepthTest, Draw};
use crate::geometry::Scene;
use crate::simd::{Lanes, Mask, Vector, each};

#[derive(Clone, Copy)]
pub(super) struct DepthState {
    test: DepthTest,
    pub writes: bool,
    /// A stored depth that passes any test.
    unwritten: Option<f32>,
}

/// Evaluates `$body` with `$state` as a constant, if `$draw` is translucent in a usual way: it changes colours and no
/// depths, and has one of three tests. Else gives `$otherwise`.
macro_rules! if_translucent {
    ($draw:expr, $state:ident => $body:expr, else $otherwise:expr) => {
        match $draw.depth_test {
            _ if $draw.depth_write || !$draw.writes_color() => $otherwise,
            $crate::description::draw::DepthTest::Nearer => {
                let $state = DepthState::NEARER;
                $body
            }
            $crate::description::draw::DepthTest::NearerOrEqual => {
                let $state = DepthState::MAY_SHOW;
                $body
            }
            $crate::description::draw::DepthTest::Always => {
                let $state = DepthState::ALWAYS;
                $body
            }
            _ => $otherwise,
        }
    };
}
pub(super) use if_translucent;

/// What came of a vector of samples.
#[derive(Clone, Copy)]
pub(super) struct Tested<L: Lanes> {
    pub passed: L::M,
    /// Those that took the new depth.
    pub written: L::M,
    /// The depths that all are left with.
    pub depth: L::F,
}

impl DepthState {
    /// Passes wherever a draw that keeps the nearest might.
    pub const MAY_SHOW: Self = Self { test: DepthTest::NearerOrEqual, writes: false, unwritten: None };

    pub const NEARER: Self = Self { test: DepthTest::Nearer, writes: false, unwritten: None };

    pub const ALWAYS: Self = Self { test: DepthTest::Always, writes: false, unwritten: None };

    #[inline(always)]
    pub fn of(draw: &Draw) -> Self {
        Self { test: draw.depth_test, writes: draw.depth_write, unwritten: None }
    }

    /// With kept depths, a sample that the frame has not written is tested against those, and passes here.
    #[inline(always)]
    pub fn over_kept_depths(self, scene: &Scene) -> Self {
        Self { unwritten: scene.frame.keep_depth.then_some(scene.unwritten), ..self }
    }

    /// Whether equal depths must be told from those that only differ by a little.
    #[inline(always)]
    pub fn looks_for_equals(self) -> bool {
        !matches!(self.test, DepthTest::Nearer | DepthTest::Farther)
    }

    /// Whether a sample at the same depth fails.
    pub fn is_strictly_nearer(self) -> bool {
        self.test == DepthTest::Nearer
    }

    #[inline(always)]
    pub fn passes<L: Lanes>(self, l: L, depth: L::F, stored: L::F) -> L::M {
        match self.test {
            DepthTest::Nearer => depth.less_than(stored),
            DepthTest::NearerOrEqual => depth.at_most(stored),
            DepthTest::Equal => depth.equals(stored),
            DepthTest::NotEqual => !depth.equals(stored),
            DepthTest::Farther => stored.less_than(depth),
            DepthTest::FartherOrEqual => stored.at_most(depth),
            DepthTest::Always => l.mask(u32::MAX),
            DepthTest::Never => l.mask(0),
        }
    }

    /// Where all samples pass, and where none does, as far as the least and the greatest of the new depths and of the
    /// stored ones can tell.
    #[inline(always)]
    pub fn settle<L: Lanes>(self, l: L, new: [L::F; 2], stored: [L::F; 2]) -> [L::M; 2] {
        let in_front = new[1].less_than(stored[0]);
        let behind = stored[1].less_than(new[0]);
        let none = l.mask(0);
        let [all_pass, none_pass] = match self.test {
            DepthTest::Nearer | DepthTest::NearerOrEqual => [in_front, behind],
            DepthTest::Equal => [none, in_front | behind],
            DepthTest::NotEqual => [in_front | behind, none],
            DepthTest::Farther | DepthTest::FartherOrEqual => [behind, in_front],
            DepthTest::Always => [!none, none],
            DepthTest::Never => [none, !none],
        };
        let Some(unwritten) = self.unwritten else { return [all_pass, none_pass] };
        let [all_unwritten, any_unwritten] = each!(k in 2 => stored[k].equals(l.f(unwritten)));
        [all_unwritten | all_pass & !any_unwritten, none_pass & !any_unwritten]
    }

    #[inline(always)]
    pub fn apply<L: Lanes>(self, l: L, covered: L::M, depth: L::F, stored: L::F) -> Tested<L> {
        let mut passed = covered & self.passes(l, depth, stored);
        if let Some(unwritten) = self.unwritten {
            passed = passed | covered & stored.equals(l.f(unwritten));
        }
        let written = if self.writes { passed } else { l.mask(0) };
        Tested { passed, written, depth: written.select(depth, stored) }
    }
}
