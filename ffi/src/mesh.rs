//! Vertex streams and indices, and what is built once from them.

use core::ffi::{CStr, c_void};
use core::mem::MaybeUninit;

use selvedge_core::{Indices, Mesh, Stream, VertexFormat};

use crate::choices::{choose, is_set, slv_vertex_format};
use crate::draw::slv_draw;
use crate::pointers::{Claims, bytes, bytes_mut, give, optional_bytes, read};
use crate::status::{Checked, SLV_ERROR_NULL_POINTER, SLV_ERROR_UNKNOWN_VALUE, slv_status};
use crate::store::Store;

/// One attribute of every vertex, at any alignment. An optional stream is absent if `data` is null and `bytes` is 0.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_stream {
    /// The first vertex's element.
    data: *const c_void,
    /// Bytes from one element to the next. 0: packed.
    stride: usize,
    format: MaybeUninit<slv_vertex_format>,
    /// Every vertex has the first element.
    is_constant: MaybeUninit<bool>,
    /// The length of `data`, which is checked against the vertex count. 0: it is trusted to be enough.
    bytes: usize,
}

impl slv_stream {
    pub(crate) unsafe fn translate<'a>(
        &self,
        usual: VertexFormat,
        count: usize,
        field: &'static CStr,
    ) -> Checked<Stream<'a>> {
        let format = choose(self.format, field)?.unwrap_or(usual);
        let stride = match self.stride {
            _ if is_set(self.is_constant) => 0,
            0 => format.bytes(),
            stride => stride,
        };
        let len = match (self.bytes, count.checked_sub(1)) {
            (0, Some(last)) => last.saturating_mul(stride).saturating_add(format.bytes()),
            (len, _) => len,
        };
        Ok(Stream::new(bytes(self.data, len, field)?, stride, format))
    }

    fn is_present(&self) -> bool {
        !self.data.is_null() || self.bytes != 0
    }
}

impl slv_draw {
    pub(crate) unsafe fn mesh<'w>(&self, store: &mut Store<'w>) -> Checked<Mesh<'w>> {
        let count = self.vertex_count;
        let optional = |stream: &slv_stream, usual, field| {
            stream.is_present().then(|| stream.translate(usual, count, field)).transpose()
        };
        let mut mesh = self.outline()?;
        mesh.normals = optional(&self.normals, VertexFormat::Float3, c"normals")?;
        mesh.colors = optional(&self.colors, VertexFormat::Float4, c"colors")?;
        mesh.uvs = optional(&self.uvs, VertexFormat::Float2, c"uvs")?;
        let extras = self.extras.iter().rposition(slv_stream::is_present).map_or(0, |last| last + 1);
        mesh.extras =
            store.list(extras, |_, index| self.extras[index].translate(VertexFormat::Float4, count, c"extras"))?;
        mesh.adjacency = optional_bytes(self.adjacency, self.adjacency_bytes, c"adjacency")?;
        mesh.bounds = optional_bytes(self.bounds, self.bounds_bytes, c"bounds")?;
        Ok(mesh)
    }

    /// The positions and their order alone.
    unsafe fn outline<'a>(&self) -> Checked<Mesh<'a>> {
        let positions = self.positions.translate(VertexFormat::Float3, self.vertex_count, c"positions")?;
        let mut mesh = Mesh::from_stream(positions, self.vertex_count);
        mesh.topology = choose(self.topology, c"topology")?;
        let indices = || bytes(self.indices, self.index_count.saturating_mul(self.index_size as usize), c"indices");
        mesh.indices = match self.index_size {
            2 => Indices::U16(indices()?),
            4 => Indices::U32(indices()?),
            0 if self.indices.is_null() && self.index_count == 0 => Indices::None,
            0 if self.indices.is_null() => return Err(SLV_ERROR_NULL_POINTER.at(c"indices")),
            _ => return Err(SLV_ERROR_UNKNOWN_VALUE.at(c"index_size")),
        };
        Ok(mesh)
    }
}

/// The bytes of a draw's adjacency, of the scratch memory for building that, and of its bounds. Each result may be
/// null. This and the next two read only the draw's positions, indices and topology.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_mesh_sizes(
    draw: *const slv_draw,
    adjacency_bytes: *mut usize,
    scratch_bytes: *mut usize,
    bounds_bytes: *mut usize,
) -> slv_status {
    slv_status::of(|| {
        let mesh = read(draw)?.outline()?;
        mesh.validate()?;
        give(adjacency_bytes, mesh.adjacency_bytes());
        give(scratch_bytes, mesh.adjacency_scratch_bytes());
        give(bounds_bytes, mesh.bounds_bytes());
        Ok(())
    })
}

/// Finds the triangle across each edge. The result depends on the indices alone, so it holds while vertices move, and
/// is the same on every machine, so it can be built ahead and kept in flash.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_adjacency(
    draw: *const slv_draw,
    adjacency: *mut c_void,
    adjacency_bytes: usize,
    scratch: *mut c_void,
    scratch_bytes: usize,
) -> slv_status {
    slv_status::of(|| {
        let mut claims = Claims::default();
        let adjacency = claims.bytes(adjacency, adjacency_bytes, c"adjacency")?;
        Ok(read(draw)?.outline()?.build_adjacency(adjacency, claims.bytes(scratch, scratch_bytes, c"scratch")?)?)
    })
}

/// Finds a box around every 64 triangles, as six floats, so that a frame or a band can skip those it does not show.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn slv_build_bounds(
    draw: *const slv_draw,
    bounds: *mut c_void,
    bounds_bytes: usize,
) -> slv_status {
    slv_status::of(|| Ok(read(draw)?.outline()?.build_bounds(bytes_mut(bounds, bounds_bytes, c"bounds")?)?))
}
