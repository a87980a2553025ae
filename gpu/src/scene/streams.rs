//! Vertices and indices in layouts that every GPU takes.

use std::borrow::Cow;

use selvedge_core::{Stream, VertexFormat};

use crate::Error;

/// Of what [`packed`] gives.
pub(super) fn format(format: VertexFormat) -> Result<wgpu::VertexFormat, Error> {
    Ok(match format {
        VertexFormat::Float1 => wgpu::VertexFormat::Float32,
        VertexFormat::Float2 => wgpu::VertexFormat::Float32x2,
        VertexFormat::Float3 => wgpu::VertexFormat::Float32x3,
        VertexFormat::Float4 | VertexFormat::Srgb8x4 => wgpu::VertexFormat::Float32x4,
        VertexFormat::Unorm8x4 => wgpu::VertexFormat::Unorm8x4,
        VertexFormat::Snorm8x4 => wgpu::VertexFormat::Snorm8x4,
        VertexFormat::Unorm16x2 => wgpu::VertexFormat::Unorm16x2,
        VertexFormat::Snorm16x4 => wgpu::VertexFormat::Snorm16x4,
        other => return Err(Error::unsupported(format!("the vertex format {other:?}"))),
    })
}

/// With nothing between the elements, and sRGB decoded.
pub(super) fn packed<'a>(stream: &Stream<'a>, count: usize) -> Cow<'a, [u8]> {
    let size = stream.format.bytes();
    let elements = (0..count).map(|index| &stream.bytes[index * stream.stride..][..size]);
    if stream.format == VertexFormat::Srgb8x4 {
        let linear: [f32; 256] = std::array::from_fn(|byte| match byte as f32 / 255.0 {
            dark @ ..=0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        });
        let decoded = |bytes: &[u8]| {
            let [red, green, blue] = [0, 1, 2].map(|c| linear[usize::from(bytes[c])]);
            bytemuck::cast::<_, [u8; 16]>([red, green, blue, f32::from(bytes[3]) / 255.0])
        };
        elements.flat_map(decoded).collect()
    } else if stream.stride == size {
        Cow::Borrowed(&stream.bytes[..count * size])
    } else {
        elements.flatten().copied().collect()
    }
}

/// As 32-bit indices, with the highest. A 16-bit 65535 would restart a strip on the GPU, as it does not on the CPU.
pub(super) fn widened(bytes: &[u8], bytes_each: usize) -> (Cow<'_, [u8]>, u32) {
    let wide: Cow<[u8]> = match bytes_each {
        2 => bytes.as_chunks().0.iter().flat_map(|index| u32::from(u16::from_ne_bytes(*index)).to_ne_bytes()).collect(),
        _ => Cow::Borrowed(bytes),
    };
    let highest = wide.as_chunks().0.iter().map(|index| u32::from_ne_bytes(*index)).max();
    (wide, highest.unwrap_or(0))
}
