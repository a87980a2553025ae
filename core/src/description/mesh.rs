//! Vertices and indices, as engines already hold them.

use super::error::{Error, ErrorKind};
use super::indices::{Indices, Restarts, Topology};

/// The most triangles in a frame, instances included, and the most vertices in a mesh.
pub const MAX_TRIANGLES: usize = 1_000_000_000;

/// Triangles that share one box of [`Mesh::bounds`].
pub(crate) const CLUSTER: usize = 64;
/// What [`Mesh::build_patches`] keeps of that many together.
pub(crate) const PATCH_BYTES: usize = 44;

/// The components of a vertex attribute. Those that a format lacks read as 0, or as 1 for the fourth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VertexFormat {
    /// One `f32`.
    Float1,
    /// Two `f32`.
    Float2,
    /// Three `f32`.
    Float3,
    /// Four `f32`.
    Float4,
    /// Four `u8`, for 0 to 1.
    Unorm8x4,
    /// Four `u8`: sRGB colour and linear alpha.
    Srgb8x4,
    /// Four `i8`, for -1 to 1.
    Snorm8x4,
    /// Two `u16`, for 0 to 1.
    Unorm16x2,
    /// Four `i16`, for -1 to 1.
    Snorm16x4,
    /// Two half floats.
    Half2,
    /// Four half floats.
    Half4,
}

impl VertexFormat {
    /// The size of one element.
    pub const fn bytes(self) -> usize {
        match self {
            Self::Float1 | Self::Unorm8x4 | Self::Srgb8x4 | Self::Snorm8x4 | Self::Unorm16x2 | Self::Half2 => 4,
            Self::Float2 | Self::Snorm16x4 | Self::Half4 => 8,
            Self::Float3 => 12,
            Self::Float4 => 16,
        }
    }
}

/// One attribute of every vertex, at any alignment.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Stream<'a> {
    /// Starts at the first vertex's element.
    pub bytes: &'a [u8],
    /// Bytes from one element to the next. 0 gives every vertex the same one.
    pub stride: usize,
    /// What an element is.
    pub format: VertexFormat,
}

impl<'a> Stream<'a> {
    /// A stream that may be interleaved with others.
    pub const fn new(bytes: &'a [u8], stride: usize, format: VertexFormat) -> Self {
        Self { bytes, stride, format }
    }

    /// A packed stream of one to four floats a vertex.
    pub fn floats<const N: usize>(elements: &'a [[f32; N]]) -> Self {
        use VertexFormat::{Float1, Float2, Float3, Float4};
        Self::new(bytemuck::cast_slice(elements), 4 * N, const { [Float1, Float2, Float3, Float4][N - 1] })
    }

    pub(crate) fn validate(&self, vertex_count: usize) -> Result<(), Error> {
        let last = vertex_count.checked_sub(1);
        let needed = last.map_or(0, |last| last.saturating_mul(self.stride).saturating_add(self.format.bytes()));
        ErrorKind::StreamTooShort.unless_fits(self.bytes.len(), needed)
    }
}

/// The geometry of a [`Draw`](crate::Draw).
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Mesh<'a> {
    /// The elements in every stream.
    pub vertex_count: usize,
    /// In object space.
    pub positions: Stream<'a>,
    /// In object space. Without them, triangles are lit flat.
    pub normals: Option<Stream<'a>>,
    /// Linear, with straight alpha.
    pub colors: Option<Stream<'a>>,
    /// (0, 0) is the top left corner of a texture.
    pub uvs: Option<Stream<'a>>,
    /// Up to two streams for the caller's shaders, which see four components of each.
    pub extras: &'a [Stream<'a>],
    /// The order of the vertices.
    pub indices: Indices<'a>,
    /// How they form primitives.
    pub topology: Topology,
    /// Whether an index with all its bits set ends a strip or a fan, and starts the next. Primitives are still numbered
    /// by the place of their first index. Finding a strip's start takes a search, which is slow in very long ones.
    pub primitive_restart: bool,
    /// From [`Mesh::build_adjacency`]. Without it every edge counts as a silhouette: as smooth, but slower.
    pub adjacency: Option<&'a [u8]>,
    /// From [`Mesh::build_bounds`] or [`Mesh::build_patches`], and true only while the positions stay. Lets a frame skip
    /// unseen clusters.
    pub bounds: Option<&'a [u8]>,
    /// For a material's normal maps: along u in object space, and 1 or -1 as in glTF. Without them, each triangle's are
    /// derived from its uvs.
    #[cfg(feature = "materials")]
    pub tangents: Option<Stream<'a>>,
    /// For a material's maps whose [`set`](crate::UvMapping::set) is 1.
    #[cfg(feature = "materials")]
    pub second_uvs: Option<Stream<'a>>,
}

impl<'a> Mesh<'a> {
    /// Unindexed triangles with packed positions and nothing else.
    pub fn new(positions: &'a [[f32; 3]]) -> Self {
        Self::from_stream(Stream::floats(positions), positions.len())
    }

    /// Unindexed triangles with positions in any layout.
    pub const fn from_stream(positions: Stream<'a>, vertex_count: usize) -> Self {
        Self {
            vertex_count,
            positions,
            normals: None,
            colors: None,
            uvs: None,
            extras: &[],
            indices: Indices::None,
            topology: Topology::Triangles,
            primitive_restart: false,
            adjacency: None,
            bounds: None,
            #[cfg(feature = "materials")]
            tangents: None,
            #[cfg(feature = "materials")]
            second_uvs: None,
        }
    }

    /// The triangles of one instance. A line or a point is two.
    pub fn triangle_count(&self) -> usize {
        match self.topology {
            Topology::Triangles => self.index_count() / 3,
            Topology::TriangleStrip | Topology::TriangleFan => self.index_count().saturating_sub(2),
            Topology::Lines => self.index_count() / 2 * 2,
            Topology::LineStrip => self.index_count().saturating_sub(1).saturating_mul(2),
            Topology::Points => self.index_count().saturating_mul(2),
        }
    }

    /// Whether it is lines or points, which get their width in the picture.
    #[inline(always)]
    pub(crate) fn is_widened(&self) -> bool {
        cfg!(feature = "shapes") && !self.has_faces()
    }

    fn has_faces(&self) -> bool {
        matches!(self.topology, Topology::Triangles | Topology::TriangleStrip | Topology::TriangleFan)
    }

    #[inline(always)]
    pub(crate) fn restarts(&self) -> bool {
        self.primitive_restart
            && matches!(self.topology, Topology::TriangleStrip | Topology::TriangleFan | Topology::LineStrip)
    }

    /// The size of [`Mesh::adjacency`]: three little-endian `u32` a triangle. For the edge from each corner to the
    /// next it holds the third vertex of the triangle across that edge, or all ones.
    pub fn adjacency_bytes(&self) -> usize {
        self.triangle_count().saturating_mul(12)
    }

    /// The size of [`Mesh::bounds`]: for every 64 primitives, the least and the greatest x, y and z as six `f32`.
    pub fn bounds_bytes(&self) -> usize {
        self.triangle_count().div_ceil(CLUSTER).saturating_mul(24)
    }

    /// The size of the longer form of [`Mesh::bounds`]. The boxes are followed by:
    ///
    /// | For each | Bytes | Holds |
    /// |---|--:|---|
    /// | Patch of 64 triangles | 44 | Its box; the axis of a cone of normals and the sine of its half angle, as `f32`; a `u32` that is 1 if an edge is open |
    /// | Triangle, patch by patch | 4 | Its number in the mesh |
    /// | Likewise | 12 | Its indices, to the vertices below |
    /// | Likewise | 12 | Its adjacency, to the same |
    /// | Vertex | 16 | Its x, y, z and w |
    pub fn patches_bytes(&self) -> usize {
        self.patch_parts().into_iter().fold(self.bounds_bytes(), usize::saturating_add)
    }

    /// The bytes of each of those.
    pub(crate) fn patch_parts(&self) -> [usize; 5] {
        let triangles = self.triangle_count();
        let parts = [
            (triangles.div_ceil(CLUSTER), PATCH_BYTES),
            (triangles, 4),
            (triangles, 12),
            (triangles, 12),
            (self.vertex_count, 16),
        ];
        parts.map(|(count, size)| count.saturating_mul(size))
    }

    pub(crate) fn index_count(&self) -> usize {
        self.indices.stored().map_or(self.vertex_count, |(size, bytes)| bytes.len() / size)
    }

    /// The vertices of a primitive. They may be out of range. One that a restart breaks has vertex 0 three times.
    #[inline(always)]
    pub(crate) fn corners(&self, primitive: usize) -> [u32; 3] {
        self.corners_with(&mut Restarts::default(), primitive)
    }

    /// The same, for one of many.
    #[cfg_attr(not(compact), inline(always))]
    #[cfg_attr(compact, inline(never))]
    pub(crate) fn corners_with(&self, restarts: &mut Restarts, primitive: usize) -> [u32; 3] {
        if self.is_widened() {
            return self.ends(primitive);
        } else if self.topology != Topology::Triangles {
            return self.corners_in_strip(restarts, primitive);
        }
        let first = 3 * primitive;
        match self.indices {
            Indices::None => [first as u32, first as u32 + 1, first as u32 + 2],
            Indices::U8(bytes) => bytes.as_chunks::<3>().0[primitive].map(u32::from),
            Indices::U16(bytes) => bytemuck::pod_read_unaligned::<[u16; 3]>(&bytes[2 * first..][..6]).map(u32::from),
            Indices::U32(bytes) => bytemuck::pod_read_unaligned(&bytes[4 * first..][..12]),
        }
    }

    /// Or in a fan.
    #[cfg_attr(wide, inline)]
    #[cfg_attr(compact, inline(never))]
    fn corners_in_strip(&self, restarts: &mut Restarts, first: usize) -> [u32; 3] {
        let start = if self.primitive_restart { restarts.start_before(&self.indices, first + 3) } else { 0 };
        let places = match first.checked_sub(start) {
            None => return [0; 3],
            Some(_) if self.topology == Topology::TriangleFan => [start, first + 1, first + 2],
            Some(nth) if nth % 2 == 1 => [first + 1, first, first + 2],
            Some(_) => [first, first + 1, first + 2],
        };
        places.map(|place| self.indices.get(place))
    }

    /// The two triangles of a line are `a, b, a` and `b, a, b`.
    fn ends(&self, triangle: usize) -> [u32; 3] {
        let first = if self.topology == Topology::Lines { triangle / 2 * 2 } else { triangle / 2 };
        let places = [first, first + usize::from(self.topology != Topology::Points)];
        if self.restarts() && places.iter().any(|&place| self.indices.is_restart(place)) {
            return [0; 3];
        }
        let [a, b] = places.map(|place| self.indices.get(place));
        if triangle.is_multiple_of(2) { [a, b, a] } else { [b, a, b] }
    }

    /// Checks what a frame would, except the values of the indices, which cost a walk.
    pub fn validate(&self) -> Result<(), Error> {
        ErrorKind::TooManyTriangles.unless(self.vertex_count.max(self.triangle_count()) <= MAX_TRIANGLES)?;
        ErrorKind::StreamCount.unless(self.extras.len() <= 2)?;
        let optional = [&self.normals, &self.colors, &self.uvs].into_iter().flatten();
        #[cfg(feature = "materials")]
        let optional = optional.chain(&self.tangents).chain(&self.second_uvs);
        for stream in optional.chain([&self.positions]).chain(self.extras) {
            stream.validate(self.vertex_count)?;
        }
        let whole_indices = self.indices.stored().is_none_or(|(size, bytes)| bytes.len().is_multiple_of(size));
        let whole_primitives = match self.topology {
            Topology::Triangles => self.index_count().is_multiple_of(3),
            Topology::Lines => self.index_count().is_multiple_of(2),
            _ => true,
        };
        ErrorKind::ShapesNotBuilt.unless(self.has_faces() || self.is_widened())?;
        ErrorKind::IndexCount.unless(whole_indices && whole_primitives)?;
        ErrorKind::IndexOutOfRange.unless(self.vertex_count > 0 || self.triangle_count() == 0)?;
        ErrorKind::AdjacencySize.unless(self.adjacency.is_none_or(|bytes| bytes.len() == self.adjacency_bytes()))?;
        let fits = |len: usize| len == self.bounds_bytes() || cfg!(feature = "budgets") && len == self.patches_bytes();
        ErrorKind::BoundsSize.unless(self.bounds.is_none_or(|bytes| fits(bytes.len())))
    }
}
