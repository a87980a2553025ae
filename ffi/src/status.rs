//! Why a call was refused.

use core::ffi::{CStr, c_char};

use selvedge_core::{Error, ErrorKind};

/// What a call came to. After any but SLV_OK, no pixel has been written.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
#[cfg_attr(not(feature = "materials"), allow(dead_code, reason = "the header has every value"))]
pub enum slv_status {
    /// Done.
    SLV_OK = 0,
    /// A pointer that is needed is null.
    SLV_ERROR_NULL_POINTER = 1,
    /// A struct's size field is not the size of a struct.
    SLV_ERROR_STRUCT_SIZE = 2,
    /// A struct sets a field that is newer than this library.
    SLV_ERROR_UNKNOWN_FIELD = 3,
    /// An enum or an index size has an unknown value.
    SLV_ERROR_UNKNOWN_VALUE = 4,
    /// A size does not fit the address space.
    SLV_ERROR_OVERFLOW = 5,
    /// A pointer is not aligned for its type.
    SLV_ERROR_MISALIGNED = 6,
    /// Two buffers that the call writes overlap.
    SLV_ERROR_OVERLAP = 7,
    /// Fields that exclude each other are both set.
    SLV_ERROR_CONFLICT = 8,
    /// The description was refused for a cause that has no status.
    SLV_ERROR_OTHER = 9,
    /// The workspace is smaller than the minimum.
    SLV_ERROR_WORKSPACE_TOO_SMALL = 10,
    /// An output or scratch buffer is too small.
    SLV_ERROR_BUFFER_TOO_SMALL = 11,
    /// An image's width or height is 0 or above 16384.
    SLV_ERROR_IMAGE_SIZE = 12,
    /// An image's stride is shorter than one of its rows.
    SLV_ERROR_IMAGE_STRIDE = 13,
    /// An image has fewer bytes than its size and stride need.
    SLV_ERROR_IMAGE_TOO_SHORT = 14,
    /// An image's format does not suit its use.
    SLV_ERROR_IMAGE_FORMAT = 15,
    /// An image's size differs from the target's.
    SLV_ERROR_SIZE_MISMATCH = 16,
    /// A texture's mip levels do not fit its size, stride or bytes.
    SLV_ERROR_TEXTURE_LEVELS = 17,
    /// A texture or shadow map takes 2 GiB or more.
    SLV_ERROR_TEXTURE_TOO_LARGE = 18,
    /// The viewport is empty, larger than 16384 pixels, or further than that from the origin.
    SLV_ERROR_VIEWPORT = 19,
    /// The method does not offer this number of samples or layers.
    SLV_ERROR_SAMPLE_COUNT = 20,
    /// The method was left out of this build.
    SLV_ERROR_METHOD_NOT_BUILT = 21,
    /// Only the adaptive method can refine.
    SLV_ERROR_METHOD_CANNOT_REFINE = 22,
    /// A budget, colour edges or a kept background need the whole image.
    SLV_ERROR_NEEDS_WHOLE_IMAGE = 23,
    /// An option is NaN, infinite or out of its range.
    SLV_ERROR_INVALID_NUMBER = 24,
    /// A vertex stream has fewer bytes than the vertex count needs.
    SLV_ERROR_STREAM_TOO_SHORT = 25,
    /// A mesh has more than two extra streams.
    SLV_ERROR_STREAM_COUNT = 26,
    /// The indices or vertices do not make whole primitives.
    SLV_ERROR_INDEX_COUNT = 27,
    /// An index is not below the vertex count.
    SLV_ERROR_INDEX_OUT_OF_RANGE = 28,
    /// The instances are not whole matrices of 64 bytes.
    SLV_ERROR_INSTANCE_BYTES = 29,
    /// The adjacency was not built for this mesh.
    SLV_ERROR_ADJACENCY_SIZE = 30,
    /// The bounds were not built for this mesh.
    SLV_ERROR_BOUNDS_SIZE = 31,
    /// The mask of important triangles is shorter than the mesh.
    SLV_ERROR_TRIANGLE_MASK_SIZE = 32,
    /// A frame has more than 1,000,000,000 triangles, or a mesh more vertices.
    SLV_ERROR_TOO_MANY_TRIANGLES = 33,
    /// A frame has more than 1,000,000 draws.
    SLV_ERROR_TOO_MANY_DRAWS = 34,
    /// More than four lights have a shadow map.
    SLV_ERROR_TOO_MANY_SHADOWS = 35,
    /// The parallel-for returned without running its jobs.
    SLV_ERROR_JOBS_NOT_RUN = 36,
    /// A G-buffer cannot hold a blended draw: draw it with or after the resolve.
    SLV_ERROR_BLENDED_DRAW = 37,
    /// Shapes, lines and points were left out of this build.
    SLV_ERROR_SHAPES_NOT_BUILT = 38,
    /// A height field is smaller than 2x2, or its tables were not built for it.
    SLV_ERROR_HEIGHT_FIELD_SIZE = 39,
    /// A height is NaN or infinite.
    SLV_ERROR_HEIGHT_NOT_FINITE = 40,
    /// Blending, alpha cutoffs and other depth states were left out of this build.
    SLV_ERROR_TRANSPARENCY_NOT_BUILT = 41,
    /// Budgets and colour edges were left out of this build.
    SLV_ERROR_BUDGETS_NOT_BUILT = 42,
    /// A palette is not one row of up to 256 colours, or its texture is not 8-bit grey.
    SLV_ERROR_PALETTE = 43,
    /// The scanline method draws only whole, opaque triangles that keep the nearest depth and write it.
    SLV_ERROR_SCANLINE_DRAW = 44,
    /// The scanline method has no shadow maps, and of the caller's shaders only that for positions.
    SLV_ERROR_SCANLINE_SHADING = 45,
    /// The scanline method writes only colour, as RGB565 or as sRGB bytes.
    SLV_ERROR_SCANLINE_TARGET = 46,
    /// Lighting for each vertex and palettes come with the feature scanline, which this build lacks.
    SLV_ERROR_NEEDS_SCANLINE = 47,
    /// A kept depth or stencil needs the target's depth or stencil image.
    SLV_ERROR_NOTHING_TO_KEEP = 48,
    /// A cube map is not six square, packed faces that are sampled by a direction.
    SLV_ERROR_CUBE_MAP = 49,
    /// Only the methods none, msaa and adaptive can start from kept depths.
    SLV_ERROR_KEPT_DEPTH_NOT_OFFERED = 50,
    /// Only the methods none, msaa and adaptive have a stencil.
    SLV_ERROR_STENCIL_NOT_OFFERED = 51,
    /// Only the methods none, msaa and adaptive have blend functions and colour masks.
    SLV_ERROR_BLEND_FUNCTION_NOT_OFFERED = 52,
    /// Only the methods none, msaa and adaptive keep negative colours, in a target of floats.
    SLV_ERROR_SIGNED_COLORS_NOT_OFFERED = 53,
    /// The surfaces method cannot light a draw that has its own viewport.
    SLV_ERROR_DRAW_VIEWPORT_NOT_OFFERED = 54,
    /// The scanline method has no ids, swizzles, cube maps, shading at centres, or draw's scissor or viewport.
    SLV_ERROR_SCANLINE_STATE = 55,
    /// Path filling was left out of this build.
    SLV_ERROR_PATHS_NOT_BUILT = 56,
    /// A path has more or fewer points than its verbs take.
    SLV_ERROR_PATH_POINTS = 57,
    /// Lighting for each vertex goes with no material shader, no shape and no G-buffer method.
    SLV_ERROR_PER_VERTEX_LIGHTING = 58,
    /// A draw cannot be shaded on encoded colours, and other shading was left out of this build.
    SLV_ERROR_FLOAT_SHADING_NOT_BUILT = 59,
    /// A map's uv set is neither 0 nor 1.
    SLV_ERROR_UV_SET = 60,
    /// A draw with a material has extra streams, a cube map, or both curves and a normal map.
    SLV_ERROR_MATERIAL_STREAMS = 61,
    /// An environment's bytes are too few, or were not built in a layout that this version reads.
    SLV_ERROR_ENVIRONMENT_BYTES = 62,
    /// The scanline method has no metallic-roughness material, draw's highlight, spot light or anisotropy.
    SLV_ERROR_SCANLINE_MATERIAL = 63,
}
pub(crate) use slv_status::*;

macro_rules! messages {
    ($($own:ident => $message:literal,)+ ; $($(#[$built:meta])? $status:ident = $kind:ident,)+) => {
        pub(crate) fn message(status: u32) -> *const c_char {
            $(if status == $own as u32 {
                return $message.as_ptr();
            })+
            $($(#[$built])? if status == $status as u32 {
                const TEXT: &str = ErrorKind::$kind.message();
                static TERMINATED: [u8; TEXT.len() + 1] = terminated(TEXT);
                return TERMINATED.as_ptr().cast();
            })+
            c"an unknown status".as_ptr()
        }

        fn status_of(kind: ErrorKind) -> slv_status {
            match kind {
                $($(#[$built])? ErrorKind::$kind => $status,)+
                _ => SLV_ERROR_OTHER,
            }
        }
    };
}

messages! {
    SLV_OK => c"no error",
    SLV_ERROR_NULL_POINTER => c"a pointer that is needed is null",
    SLV_ERROR_STRUCT_SIZE => c"a struct's size field is not the size of a struct",
    SLV_ERROR_UNKNOWN_FIELD => c"a struct sets a field that is newer than this library",
    SLV_ERROR_UNKNOWN_VALUE => c"an enum or an index size has an unknown value",
    SLV_ERROR_OVERFLOW => c"a size does not fit the address space",
    SLV_ERROR_MISALIGNED => c"a pointer is not aligned for its type",
    SLV_ERROR_OVERLAP => c"two buffers that the call writes overlap",
    SLV_ERROR_CONFLICT => c"fields that exclude each other are both set",
    SLV_ERROR_OTHER => c"the description was refused for a cause that has no status",
    SLV_ERROR_PATHS_NOT_BUILT => c"path filling was left out of this build: it needs the feature paths",
    SLV_ERROR_PATH_POINTS => c"a path has more or fewer points than its verbs take",
    ;
    SLV_ERROR_WORKSPACE_TOO_SMALL = WorkspaceTooSmall,
    SLV_ERROR_BUFFER_TOO_SMALL = BufferTooSmall,
    SLV_ERROR_IMAGE_SIZE = ImageSize,
    SLV_ERROR_IMAGE_STRIDE = ImageStride,
    SLV_ERROR_IMAGE_TOO_SHORT = ImageTooShort,
    SLV_ERROR_IMAGE_FORMAT = ImageFormat,
    SLV_ERROR_SIZE_MISMATCH = SizeMismatch,
    SLV_ERROR_TEXTURE_LEVELS = TextureLevels,
    SLV_ERROR_TEXTURE_TOO_LARGE = TextureTooLarge,
    SLV_ERROR_VIEWPORT = Viewport,
    SLV_ERROR_SAMPLE_COUNT = SampleCount,
    SLV_ERROR_METHOD_NOT_BUILT = MethodNotBuilt,
    SLV_ERROR_METHOD_CANNOT_REFINE = MethodCannotRefine,
    SLV_ERROR_NEEDS_WHOLE_IMAGE = NeedsWholeImage,
    SLV_ERROR_INVALID_NUMBER = InvalidNumber,
    SLV_ERROR_STREAM_TOO_SHORT = StreamTooShort,
    SLV_ERROR_STREAM_COUNT = StreamCount,
    SLV_ERROR_INDEX_COUNT = IndexCount,
    SLV_ERROR_INDEX_OUT_OF_RANGE = IndexOutOfRange,
    SLV_ERROR_INSTANCE_BYTES = InstanceBytes,
    SLV_ERROR_ADJACENCY_SIZE = AdjacencySize,
    SLV_ERROR_BOUNDS_SIZE = BoundsSize,
    SLV_ERROR_TRIANGLE_MASK_SIZE = TriangleMaskSize,
    SLV_ERROR_TOO_MANY_TRIANGLES = TooManyTriangles,
    SLV_ERROR_TOO_MANY_DRAWS = TooManyDraws,
    SLV_ERROR_TOO_MANY_SHADOWS = TooManyShadows,
    SLV_ERROR_JOBS_NOT_RUN = JobsNotRun,
    SLV_ERROR_BLENDED_DRAW = BlendedDraw,
    SLV_ERROR_SHAPES_NOT_BUILT = ShapesNotBuilt,
    SLV_ERROR_HEIGHT_FIELD_SIZE = HeightFieldSize,
    SLV_ERROR_HEIGHT_NOT_FINITE = HeightNotFinite,
    SLV_ERROR_TRANSPARENCY_NOT_BUILT = TransparencyNotBuilt,
    SLV_ERROR_BUDGETS_NOT_BUILT = BudgetsNotBuilt,
    SLV_ERROR_PALETTE = Palette,
    SLV_ERROR_SCANLINE_DRAW = ScanlineDraw,
    SLV_ERROR_SCANLINE_SHADING = ScanlineShading,
    SLV_ERROR_SCANLINE_TARGET = ScanlineTarget,
    SLV_ERROR_NEEDS_SCANLINE = NeedsScanline,
    SLV_ERROR_NOTHING_TO_KEEP = NothingToKeep,
    SLV_ERROR_CUBE_MAP = CubeMap,
    SLV_ERROR_KEPT_DEPTH_NOT_OFFERED = KeptDepthNotOffered,
    SLV_ERROR_STENCIL_NOT_OFFERED = StencilNotOffered,
    SLV_ERROR_BLEND_FUNCTION_NOT_OFFERED = BlendFunctionNotOffered,
    SLV_ERROR_SIGNED_COLORS_NOT_OFFERED = SignedColorsNotOffered,
    SLV_ERROR_DRAW_VIEWPORT_NOT_OFFERED = DrawViewportNotOffered,
    SLV_ERROR_SCANLINE_STATE = ScanlineState,
    SLV_ERROR_PER_VERTEX_LIGHTING = PerVertexLighting,
    SLV_ERROR_FLOAT_SHADING_NOT_BUILT = FloatShadingNotBuilt,
    #[cfg(feature = "materials")]
    SLV_ERROR_UV_SET = UvSet,
    #[cfg(feature = "materials")]
    SLV_ERROR_MATERIAL_STREAMS = MaterialStreams,
    #[cfg(feature = "materials")]
    SLV_ERROR_ENVIRONMENT_BYTES = EnvironmentBytes,
    #[cfg(feature = "materials")]
    SLV_ERROR_SCANLINE_MATERIAL = ScanlineMaterial,
}

const fn terminated<const N: usize>(text: &str) -> [u8; N] {
    let mut bytes = [0; N];
    bytes.split_at_mut(text.len()).0.copy_from_slice(text.as_bytes());
    bytes
}

pub(crate) struct Fault {
    pub status: slv_status,
    pub field: &'static CStr,
    pub draw: usize,
    pub needed: usize,
}

pub(crate) type Checked<T = ()> = Result<T, Fault>;

impl slv_status {
    pub(crate) fn at(self, field: &'static CStr) -> Fault {
        Fault { status: self, field, draw: usize::MAX, needed: 0 }
    }

    pub(crate) fn unless(self, fine: bool, field: &'static CStr) -> Checked {
        if fine { Ok(()) } else { Err(self.at(field)) }
    }

    pub(crate) fn of(call: impl FnOnce() -> Checked) -> Self {
        selvedge_core::with_default_float_state(|| call().map_or_else(|fault| fault.status, |()| SLV_OK))
    }
}

impl From<Error> for Fault {
    fn from(Error { kind, draw, needed, .. }: Error) -> Self {
        Self { draw: draw.unwrap_or(usize::MAX), needed: needed.unwrap_or(0), ..status_of(kind).at(c"") }
    }
}
