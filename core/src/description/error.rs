//! Why a call was refused.

use core::fmt;

macro_rules! error_kinds {
    ($($(#[$built:meta])? $kind:ident => $message:literal,)+) => {
        /// The cause of an [`Error`].
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum ErrorKind {
            $($(#[$built])? #[doc = $message] $kind,)+
        }

        impl ErrorKind {
            /// The cause in words.
            pub const fn message(self) -> &'static str {
                match self {
                    $($(#[$built])? Self::$kind => $message,)+
                }
            }
        }
    };
}

error_kinds! {
    WorkspaceTooSmall => "the workspace is smaller than the minimum",
    BufferTooSmall => "an output or scratch buffer is too small",
    ImageSize => "an image's width or height is 0 or above 16384",
    ImageStride => "an image's stride is shorter than one of its rows",
    ImageTooShort => "an image has fewer bytes than its size and stride need",
    ImageFormat => "an image's format does not suit its use",
    SizeMismatch => "an image's size differs from the target's",
    TextureLevels => "a texture's mip levels do not fit its size, stride or bytes",
    TextureTooLarge => "a texture or shadow map takes 2 GiB or more",
    Viewport => "the viewport is empty, larger than 16384 pixels, or further than that from the origin",
    SampleCount => "the method does not offer this number of samples or layers",
    MethodNotBuilt => "the method was left out of this build",
    MethodCannotRefine => "only the adaptive method can refine",
    BlendedDraw => "a G-buffer cannot hold a blended draw: draw it with or after the resolve",
    NeedsWholeImage => "a budget, colour edges or a kept background need the whole image",
    InvalidNumber => "an option is NaN, infinite or out of its range",
    StreamTooShort => "a vertex stream has fewer bytes than the vertex count needs",
    StreamCount => "a mesh has more than two extra streams",
    IndexCount => "the indices or vertices do not make whole primitives",
    IndexOutOfRange => "an index is not below the vertex count",
    InstanceBytes => "the instances are not whole matrices of 64 bytes",
    AdjacencySize => "the adjacency was not built for this mesh",
    BoundsSize => "the bounds were not built for this mesh",
    TriangleMaskSize => "the mask of important triangles is shorter than the mesh",
    ShapesNotBuilt => "shapes, lines and points were left out of this build",
    TransparencyNotBuilt => "blending, alpha cutoffs and other depth states were left out of this build",
    BudgetsNotBuilt => "budgets and colour edges were left out of this build",
    HeightFieldSize => "a height field is smaller than 2x2, or its tables were not built for it",
    HeightNotFinite => "a height is NaN or infinite",
    TooManyTriangles => "a frame has more than 1,000,000,000 triangles, or a mesh more vertices",
    TooManyDraws => "a frame has more than 1,000,000 draws",
    TooManyShadows => "more than four lights have a shadow map",
    JobsNotRun => "the parallel-for returned without running its jobs",
    Palette => "a palette is not one row of up to 256 colours, or its texture is not 8-bit grey",
    ScanlineDraw => "the scanline method draws only whole, opaque triangles that keep the nearest depth and write it",
    ScanlineShading => "the scanline method has no shadow maps, and of the caller's shaders only that for positions",
    ScanlineTarget => "the scanline method writes only colour, as RGB565 or as sRGB bytes",
    NeedsScanline => "lighting for each vertex and palettes come with the feature scanline, which this build lacks",
    NothingToKeep => "a kept depth or stencil needs the target's depth or stencil image",
    CubeMap => "a cube map is not six square, packed faces that are sampled by a direction",
    KeptDepthNotOffered => "only the methods none, msaa and adaptive can start from kept depths",
    StencilNotOffered => "only the methods none, msaa and adaptive have a stencil",
    BlendFunctionNotOffered => "only the methods none, msaa and adaptive have blend functions and colour masks",
    SignedColorsNotOffered => "only the methods none, msaa and adaptive keep negative colours, in a target of floats",
    DrawViewportNotOffered => "the surfaces method cannot light a draw that has its own viewport",
    ScanlineState => "the scanline method has no ids, swizzles, cube maps, shading at centres, or draw's scissor or viewport",
    PerVertexLighting => "lighting for each vertex goes with no material shader, no shape and no G-buffer method",
    FloatShadingNotBuilt => "a draw cannot be shaded on encoded colours, and other shading was left out of this build",
    #[cfg(feature = "materials")]
    UvSet => "a map's uv set is neither 0 nor 1",
    #[cfg(feature = "materials")]
    MaterialStreams => "a draw with a material has extra streams, a cube map, or both curves and a normal map",
    #[cfg(feature = "materials")]
    EnvironmentBytes => "an environment's bytes are too few, or were not built in a layout that this version reads",
    #[cfg(feature = "materials")]
    ScanlineMaterial => "the scanline method has no metallic-roughness material, draw's highlight, spot light or anisotropy",
}

/// A bad description. No pixel was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The cause.
    pub kind: ErrorKind,
    /// The index of the draw at fault, if one is.
    pub draw: Option<usize>,
    /// For a buffer that is too small, the length that would do.
    pub needed: Option<usize>,
}

impl ErrorKind {
    pub(crate) fn unless(self, fine: bool) -> Result<(), Error> {
        if fine { Ok(()) } else { Err(self.into()) }
    }

    pub(crate) fn unless_fits(self, len: usize, needed: usize) -> Result<(), Error> {
        self.unless(len >= needed).map_err(|error| Error { needed: Some(needed), ..error })
    }
}

impl Error {
    pub(crate) fn in_draw(self, draw: usize) -> Self {
        Self { draw: Some(draw), ..self }
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { kind, draw: None, needed: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(draw) = self.draw {
            write!(out, "draw {draw}: ")?;
        }
        out.write_str(self.kind.message())?;
        self.needed.map_or(Ok(()), |needed| write!(out, " ({needed} needed)"))
    }
}

impl core::error::Error for Error {}
