//! Streams from typed vertices.

use bytemuck::NoUninit;

use crate::description::mesh::{Mesh, Stream, VertexFormat};

/// A type that a [`Stream`] can hold. Integers are fractions of their range. For sRGB bytes, change the stream's
/// [`format`](Stream::format) afterwards.
pub trait VertexAttribute: NoUninit {
    /// Its layout.
    const FORMAT: VertexFormat;
}

macro_rules! vertex_attributes {
    ($($attribute:ty => $format:ident),* $(,)?) => {
        $(impl VertexAttribute for $attribute {
            const FORMAT: VertexFormat = VertexFormat::$format;
        })*
    };
}

vertex_attributes! {
    f32 => Float1,
    [f32; 2] => Float2,
    [f32; 3] => Float3,
    [f32; 4] => Float4,
    [u8; 4] => Unorm8x4,
    [i8; 4] => Snorm8x4,
    [u16; 2] => Unorm16x2,
    [i16; 4] => Snorm16x4,
}

#[cfg(feature = "glam")]
vertex_attributes! {
    glam::Vec2 => Float2,
    glam::Vec3 => Float3,
    glam::Vec4 => Float4,
}

impl<'a> Stream<'a> {
    /// One attribute after another.
    pub fn packed<A: VertexAttribute>(attributes: &'a [A]) -> Self {
        Self::field(attributes, |attribute| attribute)
    }

    /// One field of interleaved vertices, such as `|vertex| &vertex.normal`. Derive `bytemuck::NoUninit` or `Pod` for
    /// them. If `field` gives anything but a part of its vertex, the stream is empty, and a frame refuses it.
    pub fn field<V: NoUninit, A: VertexAttribute>(vertices: &'a [V], field: impl FnOnce(&V) -> &A) -> Self {
        let offset =
            |first: &V| core::ptr::from_ref(field(first)).addr().checked_sub(core::ptr::from_ref(first).addr());
        let bytes = match vertices.first().and_then(offset) {
            Some(offset) if offset < size_of::<V>() => &bytemuck::cast_slice(vertices)[offset..],
            _ => &[],
        };
        Self::new(bytes, size_of::<V>(), A::FORMAT)
    }
}

impl<'a> Mesh<'a> {
    /// Unindexed triangles whose positions are a [field](Stream::field) of these vertices.
    pub fn from_vertices<V: NoUninit, A: VertexAttribute>(vertices: &'a [V], position: impl FnOnce(&V) -> &A) -> Self {
        Self::from_stream(Stream::field(vertices, position), vertices.len())
    }
}
