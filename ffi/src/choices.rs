//! The enums. C may store any number in one, so fields hold them as `MaybeUninit`, which the header does not show.

use core::ffi::CStr;
use core::mem::MaybeUninit;

use selvedge_core::{
    Blend, Cull, DepthRange, DepthTest, Filter, Format, Lighting, Method, ShapeCoverage, Simd, Topology, VertexFormat,
    Winding, Wrap,
};

use crate::status::{Checked, SLV_ERROR_UNKNOWN_VALUE};

/// A C enum, and what each of its values means.
pub(crate) trait Choice: Sized {
    type Meaning;
    fn meaning(number: u32) -> Option<Self::Meaning>;
}

macro_rules! choice {
    ($name:ident => $meaning:ty: $($variant:ident => $value:expr,)+) => {
        impl $crate::choices::Choice for $name {
            type Meaning = $meaning;
            fn meaning(number: u32) -> Option<$meaning> {
                $(if number == Self::$variant as u32 {
                    return Some($value);
                })+
                None
            }
        }
    };
}
pub(crate) use choice;

pub(crate) unsafe fn number<T>(given: MaybeUninit<T>) -> u32 {
    const { assert!(size_of::<T>() == 4) };
    given.as_ptr().cast::<u32>().read()
}

pub(crate) unsafe fn choose<T: Choice>(given: MaybeUninit<T>, field: &'static CStr) -> Checked<T::Meaning> {
    T::meaning(number(given)).ok_or(SLV_ERROR_UNKNOWN_VALUE.at(field))
}

/// Any byte but zero is true.
pub(crate) unsafe fn is_set(flag: MaybeUninit<bool>) -> bool {
    flag.as_ptr().cast::<u8>().read() != 0
}

/// How a pixel is stored. Eight-bit channels are named in memory order; floats are in the CPU's byte order.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_format {
    /// sRGB colour and linear alpha.
    SLV_FORMAT_RGBA8_SRGB,
    SLV_FORMAT_BGRA8_SRGB,
    /// Linear.
    SLV_FORMAT_RGBA8,
    SLV_FORMAT_BGRA8,
    /// sRGB, low byte first: pure red is 00 F8.
    SLV_FORMAT_RGB565_LE,
    /// sRGB, high byte first, as SPI displays take it: pure red is F8 00.
    SLV_FORMAT_RGB565_BE,
    /// sRGB luminance.
    SLV_FORMAT_GREY8_SRGB,
    /// Linear luminance; also masks and counts.
    SLV_FORMAT_GREY8,
    /// Linear luminance, or depth.
    SLV_FORMAT_GREY32_FLOAT,
    /// Linear.
    SLV_FORMAT_RGBA16_FLOAT,
    SLV_FORMAT_RGBA32_FLOAT,
}
choice! { slv_format => Format:
    SLV_FORMAT_RGBA8_SRGB => Format::Rgba8Srgb,
    SLV_FORMAT_BGRA8_SRGB => Format::Bgra8Srgb,
    SLV_FORMAT_RGBA8 => Format::Rgba8,
    SLV_FORMAT_BGRA8 => Format::Bgra8,
    SLV_FORMAT_RGB565_LE => Format::Rgb565Le,
    SLV_FORMAT_RGB565_BE => Format::Rgb565Be,
    SLV_FORMAT_GREY8_SRGB => Format::Grey8Srgb,
    SLV_FORMAT_GREY8 => Format::Grey8,
    SLV_FORMAT_GREY32_FLOAT => Format::Grey32Float,
    SLV_FORMAT_RGBA16_FLOAT => Format::Rgba16Float,
    SLV_FORMAT_RGBA32_FLOAT => Format::Rgba32Float,
}

/// The components of a vertex attribute. Those that a format lacks read as 0, or as 1 for the fourth.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_vertex_format {
    /// Floats: three for positions and normals, two for uvs, four for colours and extras.
    SLV_VERTEX_DEFAULT,
    SLV_VERTEX_FLOAT1,
    SLV_VERTEX_FLOAT2,
    SLV_VERTEX_FLOAT3,
    SLV_VERTEX_FLOAT4,
    /// Four uint8_t, for 0 to 1.
    SLV_VERTEX_UNORM8X4,
    /// Four uint8_t: sRGB colour and linear alpha.
    SLV_VERTEX_SRGB8X4,
    /// Four int8_t, for -1 to 1.
    SLV_VERTEX_SNORM8X4,
    /// Two uint16_t, for 0 to 1.
    SLV_VERTEX_UNORM16X2,
    /// Four int16_t, for -1 to 1.
    SLV_VERTEX_SNORM16X4,
}
choice! { slv_vertex_format => Option<VertexFormat>:
    SLV_VERTEX_DEFAULT => None,
    SLV_VERTEX_FLOAT1 => Some(VertexFormat::Float1),
    SLV_VERTEX_FLOAT2 => Some(VertexFormat::Float2),
    SLV_VERTEX_FLOAT3 => Some(VertexFormat::Float3),
    SLV_VERTEX_FLOAT4 => Some(VertexFormat::Float4),
    SLV_VERTEX_UNORM8X4 => Some(VertexFormat::Unorm8x4),
    SLV_VERTEX_SRGB8X4 => Some(VertexFormat::Srgb8x4),
    SLV_VERTEX_SNORM8X4 => Some(VertexFormat::Snorm8x4),
    SLV_VERTEX_UNORM16X2 => Some(VertexFormat::Unorm16x2),
    SLV_VERTEX_SNORM16X4 => Some(VertexFormat::Snorm16x4),
}

/// How vertices form primitives.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_topology {
    SLV_TOPOLOGY_TRIANGLES,
    /// Every triangle is wound like the first. There is no restart index.
    SLV_TOPOLOGY_TRIANGLE_STRIP,
    /// A line is a rectangle as wide as slv_draw.width, which ends at its vertices. It counts as two triangles.
    SLV_TOPOLOGY_LINES,
    SLV_TOPOLOGY_LINE_STRIP,
    /// Each vertex is the centre of a square as wide as slv_draw.width. It counts as two triangles.
    SLV_TOPOLOGY_POINTS,
}
choice! { slv_topology => Topology:
    SLV_TOPOLOGY_TRIANGLES => Topology::Triangles,
    SLV_TOPOLOGY_TRIANGLE_STRIP => Topology::TriangleStrip,
    SLV_TOPOLOGY_LINES => Topology::Lines,
    SLV_TOPOLOGY_LINE_STRIP => Topology::LineStrip,
    SLV_TOPOLOGY_POINTS => Topology::Points,
}

/// Which triangles are left out.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_cull {
    SLV_CULL_NONE,
    SLV_CULL_BACK,
    SLV_CULL_FRONT,
}
choice! { slv_cull => Cull:
    SLV_CULL_NONE => Cull::None,
    SLV_CULL_BACK => Cull::Back,
    SLV_CULL_FRONT => Cull::Front,
}

/// How a front face's vertices run in the picture.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_winding {
    SLV_WINDING_COUNTER_CLOCKWISE,
    SLV_WINDING_CLOCKWISE,
}
choice! { slv_winding => Winding:
    SLV_WINDING_COUNTER_CLOCKWISE => Winding::CounterClockwise,
    SLV_WINDING_CLOCKWISE => Winding::Clockwise,
}

/// When a sample passes, against the depth that is there. "Nearer" stays nearer under reversed Z.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_depth_test {
    SLV_DEPTH_NEARER,
    SLV_DEPTH_NEARER_OR_EQUAL,
    SLV_DEPTH_EQUAL,
    SLV_DEPTH_NOT_EQUAL,
    SLV_DEPTH_FARTHER,
    SLV_DEPTH_FARTHER_OR_EQUAL,
    SLV_DEPTH_ALWAYS,
    SLV_DEPTH_NEVER,
}
choice! { slv_depth_test => DepthTest:
    SLV_DEPTH_NEARER => DepthTest::Nearer,
    SLV_DEPTH_NEARER_OR_EQUAL => DepthTest::NearerOrEqual,
    SLV_DEPTH_EQUAL => DepthTest::Equal,
    SLV_DEPTH_NOT_EQUAL => DepthTest::NotEqual,
    SLV_DEPTH_FARTHER => DepthTest::Farther,
    SLV_DEPTH_FARTHER_OR_EQUAL => DepthTest::FartherOrEqual,
    SLV_DEPTH_ALWAYS => DepthTest::Always,
    SLV_DEPTH_NEVER => DepthTest::Never,
}

/// How a fragment's colour s and alpha a combine with the premultiplied colour d that is there, in linear light.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_blend {
    /// s, with an alpha of 1.
    SLV_BLEND_OPAQUE,
    /// s * a + d * (1 - a)
    SLV_BLEND_ALPHA,
    /// s + d * (1 - a)
    SLV_BLEND_PREMULTIPLIED,
    /// s * a + d
    SLV_BLEND_ADD,
    /// d * (s * a + 1 - a), which leaves alpha alone.
    SLV_BLEND_MULTIPLY,
}
choice! { slv_blend => Blend:
    SLV_BLEND_OPAQUE => Blend::Opaque,
    SLV_BLEND_ALPHA => Blend::Alpha,
    SLV_BLEND_PREMULTIPLIED => Blend::Premultiplied,
    SLV_BLEND_ADD => Blend::Add,
    SLV_BLEND_MULTIPLY => Blend::Multiply,
}

/// The built-in ways from albedo to light.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_lighting {
    /// The albedo itself.
    SLV_LIGHTING_UNLIT,
    /// By the frame's lights.
    SLV_LIGHTING_PHONG,
}
choice! { slv_lighting => Lighting<'static>:
    SLV_LIGHTING_UNLIT => Lighting::Unlit,
    SLV_LIGHTING_PHONG => Lighting::Phong,
}

/// How neighbouring texels, or neighbouring mip levels, are combined.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_filter {
    SLV_FILTER_LINEAR,
    SLV_FILTER_NEAREST,
}
choice! { slv_filter => Filter:
    SLV_FILTER_LINEAR => Filter::Linear,
    SLV_FILTER_NEAREST => Filter::Nearest,
}

/// What lies outside 0 to 1 in a texture.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_wrap {
    SLV_WRAP_REPEAT,
    SLV_WRAP_CLAMP,
    SLV_WRAP_MIRROR,
}
choice! { slv_wrap => Wrap:
    SLV_WRAP_REPEAT => Wrap::Repeat,
    SLV_WRAP_CLAMP => Wrap::Clamp,
    SLV_WRAP_MIRROR => Wrap::Mirror,
}

/// The range of z/w between the near and the far plane.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_depth_range {
    /// As in Direct3D, Metal, Vulkan and wgpu.
    SLV_DEPTH_RANGE_ZERO_TO_ONE,
    /// As in OpenGL.
    SLV_DEPTH_RANGE_MINUS_ONE_TO_ONE,
}
choice! { slv_depth_range => DepthRange:
    SLV_DEPTH_RANGE_ZERO_TO_ONE => DepthRange::ZeroToOne,
    SLV_DEPTH_RANGE_MINUS_ONE_TO_ONE => DepthRange::MinusOneToOne,
}

/// How shapes find the samples that they cover.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_shape_coverage {
    /// One test or ray a pixel, and the straight edge that it implies.
    SLV_COVERAGE_MASK,
    /// The exact test, or a ray, at every sample: the method's own, or 64 for a method without a pattern.
    SLV_COVERAGE_SAMPLE,
    /// One test or ray a pixel, for all of it.
    SLV_COVERAGE_PIXEL,
}
choice! { slv_shape_coverage => ShapeCoverage:
    SLV_COVERAGE_MASK => ShapeCoverage::Mask,
    SLV_COVERAGE_SAMPLE => ShapeCoverage::Sample,
    SLV_COVERAGE_PIXEL => ShapeCoverage::Pixel,
}

/// The widest instruction set that a frame may use. Every choice gives the same pixels.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_simd {
    /// The widest that the CPU has.
    SLV_SIMD_AUTO,
    SLV_SIMD_SCALAR,
    /// SSE4.2, NEON or WebAssembly SIMD.
    SLV_SIMD_128,
    /// AVX2.
    SLV_SIMD_256,
}
choice! { slv_simd => Simd:
    SLV_SIMD_AUTO => Simd::Auto,
    SLV_SIMD_SCALAR => Simd::Scalar,
    SLV_SIMD_128 => Simd::Bits128,
    SLV_SIMD_256 => Simd::Bits256,
}

/// How edges are anti-aliased, and what slv_frame.samples may be.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_method {
    /// 2, 4, 8, 16 (the default), 32 or 64 samples, but only in pixels with a silhouette or an intersection.
    SLV_METHOD_ADAPTIVE,
    /// One sample, at each pixel's centre.
    SLV_METHOD_NONE,
    /// 2, 4, 8, 16 (the default), 32 or 64 samples in every pixel, shaded once for each triangle and pixel.
    SLV_METHOD_MSAA,
    /// 4, 8 (the default) or 16 samples, merged into a few surfaces a pixel that are each lit once.
    SLV_METHOD_SURFACES,
    /// One shaded sample a pixel, from which 4 or 16 (the default) sub-pixels are rebuilt by triangle coverage.
    SLV_METHOD_TGAA,
    /// Exact areas, merged front to back into one aggregate a pixel. With 1 to 8 as `samples`, they are streamed in
    /// submission order into that many aggregates instead.
    SLV_METHOD_AGGREGATE,
    /// 256 samples in every pixel, kept as coverage masks.
    SLV_METHOD_FINE,
}
choice! { slv_method => fn(Option<u32>) -> Method:
    SLV_METHOD_ADAPTIVE => |samples| Method::Adaptive(samples.unwrap_or(16)),
    SLV_METHOD_NONE => |_| Method::None,
    SLV_METHOD_MSAA => |samples| Method::Msaa(samples.unwrap_or(16)),
    SLV_METHOD_SURFACES => |samples| Method::Surfaces(samples.unwrap_or(8)),
    SLV_METHOD_TGAA => |samples| Method::Tgaa(samples.unwrap_or(16)),
    SLV_METHOD_AGGREGATE => |layers| layers.map_or(Method::Aggregate, Method::AggregateLayers),
    SLV_METHOD_FINE => |_| Method::Fine,
}
