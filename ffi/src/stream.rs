//! One attribute of a mesh's vertices.

use core::ffi::{CStr, c_void};

use selvedge_core::{Stream, VertexFormat};

use crate::pointers::bytes;
use crate::raw::{Raw, choice};
use crate::status::Checked;

/// The components of a vertex attribute. Those that a format lacks read as 0, or as 1 for the fourth.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum slv_vertex_format {
    /// Floats: three for positions and normals, two for uvs, four for colours, tangents and extras.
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
    /// Half floats.
    SLV_VERTEX_HALF2,
    SLV_VERTEX_HALF4,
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
    SLV_VERTEX_HALF2 => Some(VertexFormat::Half2),
    SLV_VERTEX_HALF4 => Some(VertexFormat::Half4),
}

/// One attribute of every vertex, at any alignment. An optional stream is absent if `data` is null and `bytes` is 0.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_stream {
    /// The first vertex's element.
    data: *const c_void,
    /// Bytes from one element to the next. 0: packed.
    stride: usize,
    format: Raw<slv_vertex_format>,
    /// Every vertex has the first element.
    is_constant: Raw<bool>,
    /// The length of `data`, which is checked against the vertex count. 0: it is trusted to be enough.
    bytes: usize,
}

impl slv_stream {
    pub(crate) fn translate<'a>(&self, usual: VertexFormat, count: usize, field: &'static CStr) -> Checked<Stream<'a>> {
        let format = self.format.choose(field)?.unwrap_or(usual);
        let stride = match self.stride {
            _ if self.is_constant.is_set() => 0,
            0 => format.bytes(),
            stride => stride,
        };
        let len = match (self.bytes, count.checked_sub(1)) {
            (0, Some(last)) => last.saturating_mul(stride).saturating_add(format.bytes()),
            (len, _) => len,
        };
        // SAFETY: `len` is the stated length of `data`, or else what the header trusts it to hold.
        Ok(Stream::new(unsafe { bytes(self.data, len, field) }?, stride, format))
    }

    pub(crate) fn is_present(&self) -> bool {
        !self.data.is_null() || self.bytes != 0
    }
}
