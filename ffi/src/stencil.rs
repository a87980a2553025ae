//! A draw's stencil state.

use selvedge_core::{Stencil, StencilFace, StencilOperation, StencilTest};

use crate::raw::{Raw, choice};
use crate::sized::sized;
use crate::status::Checked;

/// When a sample passes: the reference is on the left of the comparison, and the stencil on the right.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_stencil_test {
    SLV_STENCIL_ALWAYS,
    SLV_STENCIL_NEVER,
    SLV_STENCIL_EQUAL,
    SLV_STENCIL_NOT_EQUAL,
    SLV_STENCIL_LESS,
    SLV_STENCIL_LESS_OR_EQUAL,
    SLV_STENCIL_GREATER,
    SLV_STENCIL_GREATER_OR_EQUAL,
}
choice! { slv_stencil_test => StencilTest:
    SLV_STENCIL_ALWAYS => StencilTest::Always,
    SLV_STENCIL_NEVER => StencilTest::Never,
    SLV_STENCIL_EQUAL => StencilTest::Equal,
    SLV_STENCIL_NOT_EQUAL => StencilTest::NotEqual,
    SLV_STENCIL_LESS => StencilTest::Less,
    SLV_STENCIL_LESS_OR_EQUAL => StencilTest::LessOrEqual,
    SLV_STENCIL_GREATER => StencilTest::Greater,
    SLV_STENCIL_GREATER_OR_EQUAL => StencilTest::GreaterOrEqual,
}

/// What becomes of a sample's stencil.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_stencil_operation {
    SLV_STENCIL_KEEP,
    SLV_STENCIL_ZERO,
    /// It becomes the reference.
    SLV_STENCIL_REPLACE,
    /// These two stop at 255 and at 0.
    SLV_STENCIL_INCREMENT,
    SLV_STENCIL_DECREMENT,
    SLV_STENCIL_INCREMENT_WRAP,
    SLV_STENCIL_DECREMENT_WRAP,
    SLV_STENCIL_INVERT,
}
choice! { slv_stencil_operation => StencilOperation:
    SLV_STENCIL_KEEP => StencilOperation::Keep,
    SLV_STENCIL_ZERO => StencilOperation::Zero,
    SLV_STENCIL_REPLACE => StencilOperation::Replace,
    SLV_STENCIL_INCREMENT => StencilOperation::Increment,
    SLV_STENCIL_DECREMENT => StencilOperation::Decrement,
    SLV_STENCIL_INCREMENT_WRAP => StencilOperation::IncrementWrap,
    SLV_STENCIL_DECREMENT_WRAP => StencilOperation::DecrementWrap,
    SLV_STENCIL_INVERT => StencilOperation::Invert,
}

/// The stencil state for the triangles that face one way. With zeros all pass, and nothing changes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_stencil_face {
    /// It comes before the depth test.
    test: Raw<slv_stencil_test>,
    /// For a sample that fails the stencil test, one that passes it and fails the depth test, and one that passes both.
    fail: Raw<slv_stencil_operation>,
    depth_fail: Raw<slv_stencil_operation>,
    pass: Raw<slv_stencil_operation>,
    reference: u8,
    /// The bits that the test leaves out, and those that no operation changes: the complements of OpenGL's two masks.
    unread_bits: u8,
    unwritten_bits: u8,
}

/// A draw's stencil state. What an alpha test, a shape or a shader cuts away leaves the stencil as it is.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_stencil {
    size: usize,
    /// For front faces, lines and points.
    front: slv_stencil_face,
    back: slv_stencil_face,
}
sized!(slv_stencil, back, c"slv_stencil");

impl slv_stencil_face {
    fn translate(&self) -> Checked<StencilFace> {
        let mut face = StencilFace::new(self.test.choose(c"test")?, self.reference, self.pass.choose(c"pass")?);
        face.fail = self.fail.choose(c"fail")?;
        face.depth_fail = self.depth_fail.choose(c"depth_fail")?;
        face.read_mask = !self.unread_bits;
        face.write_mask = !self.unwritten_bits;
        Ok(face)
    }
}

impl slv_stencil {
    pub(crate) fn translate(self) -> Checked<Stencil> {
        Ok(Stencil { front: self.front.translate()?, back: self.back.translate()? })
    }
}
