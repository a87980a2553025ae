//! The stencil test of an ordered triangle, and what it does to the stencil. A lane holds one sample's, from 0 to 255.

use crate::description::draw::Draw;
use crate::description::stencil::{StencilFace, StencilOperation, StencilTest};
use crate::simd::{Lanes, Mask, Vector};
use crate::support::objects::Id;

#[derive(Clone, Copy)]
pub(super) struct StencilState(StencilFace);

impl StencilState {
    /// For the triangle with this id.
    #[inline(always)]
    pub fn of(draw: &Draw, id: Id) -> Option<Self> {
        draw.stencil.map(|stencil| Self(if id.is_back() { stencil.back } else { stencil.front }))
    }

    #[inline(always)]
    pub fn passes<L: Lanes>(self, l: L, stencil: L::I) -> L::M {
        let reference = l.i(i32::from(self.0.reference & self.0.read_mask));
        let stencil = stencil & i32::from(self.0.read_mask);
        match self.0.test {
            StencilTest::Always => l.mask(u32::MAX),
            StencilTest::Never => l.mask(0),
            StencilTest::Equal => reference.equals(stencil),
            StencilTest::NotEqual => !reference.equals(stencil),
            StencilTest::Less => reference.less_than(stencil),
            StencilTest::LessOrEqual => reference.at_most(stencil),
            StencilTest::Greater => stencil.less_than(reference),
            StencilTest::GreaterOrEqual => stencil.at_most(reference),
        }
    }

    /// Whether it leaves every stencil as it is.
    #[inline(always)]
    pub fn only_reads(self) -> bool {
        self.0.write_mask == 0 || [self.0.fail, self.0.depth_fail, self.0.pass] == [StencilOperation::Keep; 3]
    }

    /// `covered` holds the samples that `passed` both tests.
    #[inline(always)]
    pub fn update<L: Lanes>(self, l: L, stencil: L::I, covered: L::M, passed: L::M) -> L::I {
        let StencilFace { fail, depth_fail, pass, write_mask, .. } = self.0;
        let in_stencil = covered & self.passes(l, stencil);
        let mut updated = stencil;
        for (operation, samples) in [(fail, covered), (depth_fail, in_stencil), (pass, passed)] {
            updated = samples.select(self.operate(l, operation, stencil), updated);
        }
        updated & i32::from(write_mask) | stencil & i32::from(!write_mask)
    }

    /// Bits above the lowest eight are unspecified.
    #[inline(always)]
    fn operate<L: Lanes>(self, l: L, operation: StencilOperation, stencil: L::I) -> L::I {
        match operation {
            StencilOperation::Keep => stencil,
            StencilOperation::Zero => l.i(0),
            StencilOperation::Replace => l.i(i32::from(self.0.reference)),
            StencilOperation::Increment => (stencil + 1).min(l.i(255)),
            StencilOperation::Decrement => (stencil - 1).max(l.i(0)),
            StencilOperation::IncrementWrap => stencil + 1,
            StencilOperation::DecrementWrap => stencil - 1,
            StencilOperation::Invert => stencil ^ l.i(255),
        }
    }
}
