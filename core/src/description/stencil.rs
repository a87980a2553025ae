//! The stencil test, and what a draw does to the stencil.

/// When a sample passes: `reference` is on the left of the comparison, and the stencil on the right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StencilTest {
    /// No test.
    #[default]
    Always,
    /// Nothing passes.
    Never,
    /// `reference == stencil`.
    Equal,
    /// `reference != stencil`.
    NotEqual,
    /// `reference < stencil`.
    Less,
    /// `reference <= stencil`.
    LessOrEqual,
    /// `reference > stencil`.
    Greater,
    /// `reference >= stencil`.
    GreaterOrEqual,
}

/// What becomes of a sample's stencil.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StencilOperation {
    /// It stays.
    #[default]
    Keep,
    /// It becomes 0.
    Zero,
    /// It becomes the reference.
    Replace,
    /// One more, up to 255.
    Increment,
    /// One less, down to 0.
    Decrement,
    /// One more, and 0 after 255.
    IncrementWrap,
    /// One less, and 255 after 0.
    DecrementWrap,
    /// Every bit flips.
    Invert,
}

/// The stencil state for the triangles that face one way. By default all pass, and nothing changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StencilFace {
    /// It comes before the depth test.
    pub test: StencilTest,
    /// For the test, and for [`StencilOperation::Replace`].
    pub reference: u8,
    /// The bits that the test compares.
    pub read_mask: u8,
    /// The bits that an operation may change.
    pub write_mask: u8,
    /// For a sample that fails the stencil test.
    pub fail: StencilOperation,
    /// For one that passes it, and fails the depth test.
    pub depth_fail: StencilOperation,
    /// For one that passes both.
    pub pass: StencilOperation,
}

impl StencilFace {
    /// With all bits read and written, and `pass` as the only operation.
    pub const fn new(test: StencilTest, reference: u8, pass: StencilOperation) -> Self {
        let keep = StencilOperation::Keep;
        Self { test, reference, read_mask: u8::MAX, write_mask: u8::MAX, fail: keep, depth_fail: keep, pass }
    }
}

impl Default for StencilFace {
    fn default() -> Self {
        Self::new(StencilTest::Always, 0, StencilOperation::Keep)
    }
}

/// A draw's stencil state. What an alpha test, a shape or a shader cuts away leaves the stencil as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stencil {
    /// For front faces, lines and points.
    pub front: StencilFace,
    /// For back faces.
    pub back: StencilFace,
}

impl From<StencilFace> for Stencil {
    fn from(face: StencilFace) -> Self {
        Self { front: face, back: face }
    }
}
