//! The enums of a draw and of a frame.

use selvedge_core::{Blend, Cull, DepthRange, DepthTest, Lighting, Method, ShapeCoverage, Simd, Topology, Winding};

use crate::raw::choice;

/// How vertices form primitives.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_topology {
    SLV_TOPOLOGY_TRIANGLES,
    /// Every triangle is wound like the first.
    SLV_TOPOLOGY_TRIANGLE_STRIP,
    /// A line is a rectangle as wide as slv_draw.width, which ends at its vertices. It counts as two triangles.
    SLV_TOPOLOGY_LINES,
    SLV_TOPOLOGY_LINE_STRIP,
    /// Each vertex is the centre of a square as wide as slv_draw.width. It counts as two triangles.
    SLV_TOPOLOGY_POINTS,
    /// Each vertex after the second makes a triangle with the first vertex and the one before it.
    SLV_TOPOLOGY_TRIANGLE_FAN,
}
choice! { slv_topology => Topology:
    SLV_TOPOLOGY_TRIANGLES => Topology::Triangles,
    SLV_TOPOLOGY_TRIANGLE_STRIP => Topology::TriangleStrip,
    SLV_TOPOLOGY_LINES => Topology::Lines,
    SLV_TOPOLOGY_LINE_STRIP => Topology::LineStrip,
    SLV_TOPOLOGY_POINTS => Topology::Points,
    SLV_TOPOLOGY_TRIANGLE_FAN => Topology::TriangleFan,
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
#[cfg_attr(not(feature = "materials"), allow(dead_code, reason = "the header has every value"))]
pub enum slv_lighting {
    /// The albedo itself.
    SLV_LIGHTING_UNLIT,
    /// By the frame's lights.
    SLV_LIGHTING_PHONG,
    /// The same at the vertices, and interpolated between them (Gouraud shading).
    SLV_LIGHTING_PER_VERTEX,
    /// As one of the frame's `materials`, by its lights. The draw has no `extras`: shaders see its tangents and its
    /// second uvs in their place. A library without the feature materials does not know this value.
    SLV_LIGHTING_PBR,
}
// The last is the draw's to translate, which knows its material.
choice! { slv_lighting => Lighting<'static>:
    SLV_LIGHTING_UNLIT => Lighting::Unlit,
    SLV_LIGHTING_PHONG => Lighting::Phong,
    SLV_LIGHTING_PER_VERTEX => Lighting::PerVertex,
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
    /// For CPUs without vectors: integer spans, with 8 samples (the default) at silhouettes and intersections, or with
    /// 1 everywhere. It draws opaque triangles, to RGB565 or sRGB bytes.
    SLV_METHOD_SCANLINE,
}
choice! { slv_method => fn(Option<u32>) -> Method:
    SLV_METHOD_ADAPTIVE => |samples| Method::Adaptive(samples.unwrap_or(16)),
    SLV_METHOD_NONE => |_| Method::None,
    SLV_METHOD_MSAA => |samples| Method::Msaa(samples.unwrap_or(16)),
    SLV_METHOD_SURFACES => |samples| Method::Surfaces(samples.unwrap_or(8)),
    SLV_METHOD_TGAA => |samples| Method::Tgaa(samples.unwrap_or(16)),
    SLV_METHOD_AGGREGATE => |layers| layers.map_or(Method::Aggregate, Method::AggregateLayers),
    SLV_METHOD_FINE => |_| Method::Fine,
    SLV_METHOD_SCANLINE => |samples| Method::Scanline(samples.unwrap_or(8)),
}
