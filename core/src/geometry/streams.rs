//! Reads a batch of indices, and the vertices that they name, into rows.

use crate::description::indices::{Indices, Restarts, Topology};
use crate::description::mesh::{Mesh, Stream, VertexFormat};
use crate::description::shader::Positions;
use crate::simd::{
    BATCH, Ints, Lanes, Level, MAX_LANES, Row, Vector, dispatch, each, gather_batch, gather_bytes, prefetch,
};
use crate::support::color::{from_byte, from_half, from_srgb_byte};
use crate::support::objects::{Object, Position};
use core::ops::Range;

/// The positions of a mesh with more than this are not in cache.
const CACHED_BYTES: usize = 1 << 20;

/// The vertices of `len` primitives from `first`. Returns whether all were in range; see [`pad_indices`].
#[inline(always)]
pub(super) fn read_indices(mesh: &Mesh, first: usize, len: usize, corners: &mut [Row<i32>; 3]) -> bool {
    debug_assert!(len <= BATCH && first + len <= mesh.triangle_count());
    gather_indices(mesh, len, |index| first + index, corners)
}

/// As [`read_indices`], for primitives from anywhere in the mesh.
#[inline(always)]
pub(crate) fn gather_indices(
    mesh: &Mesh,
    len: usize,
    primitive: impl Fn(usize) -> usize,
    corners: &mut [Row<i32>; 3],
) -> bool {
    let mut put = |index: usize, vertices: [u32; 3]| {
        [corners[0][index], corners[1][index], corners[2][index]] = each!(k in 3 => vertices[k] as i32);
    };
    let indices = 0..len.min(BATCH);
    match (mesh.topology, mesh.indices) {
        (Topology::Triangles, Indices::U32(bytes)) if cfg!(wide) => {
            let triangles = bytes.as_chunks::<12>().0;
            indices.for_each(|index| put(index, bytemuck::cast(triangles[primitive(index)])));
        }
        (Topology::Triangles, Indices::U16(bytes)) => {
            let triangles = bytes.as_chunks::<6>().0;
            indices.for_each(|index| {
                let vertices: [u16; 3] = bytemuck::cast(triangles[primitive(index)]);
                put(index, each!(k in 3 => vertices[k].into()))
            });
        }
        _ => {
            let mut restarts = Restarts::default();
            indices.for_each(|index| put(index, mesh.corners_with(&mut restarts, primitive(index))));
        }
    }
    pad_indices(mesh, len, corners)
}

/// Makes rows of indices safe to [`fetch`]: the lanes after the last, and primitives with an index out of range, get
/// vertex 0. Returns whether there were none of those.
#[inline(always)]
fn pad_indices(mesh: &Mesh, len: usize, corners: &mut [Row<i32>; 3]) -> bool {
    debug_assert!(len <= BATCH);
    let len = len.min(BATCH);
    let mut highest = 0;
    for row in corners.iter_mut() {
        row[len..][..MAX_LANES].fill(0);
        highest = row[..len].iter().fold(highest, |highest, &index| highest.max(index as u32));
    }
    let in_range = (highest as usize) < mesh.vertex_count;
    if !in_range {
        for primitive in 0..len {
            if corners.iter().any(|row| row[primitive] as u32 as usize >= mesh.vertex_count) {
                corners.iter_mut().for_each(|row| row[primitive] = 0);
            }
        }
    }
    in_range
}

/// Object-space positions, after the caller's shader.
pub(crate) fn fetch_positions(level: Level, object: &Object, indices: &Row<i32>, len: usize, rows: &mut [Row; 4]) {
    if cfg!(wide) && !object.moved.is_empty() {
        let moved = Stream::new(bytemuck::cast_slice(object.moved), size_of::<Position>(), VertexFormat::Float4);
        return fetch(level, &moved, indices, len, rows);
    }
    fetch(level, &object.draw.mesh.positions, indices, len, rows);
    if let Some(shader) = object.draw.position_shader {
        let index = bytemuck::cast_slice(&indices[..len]);
        shader(&mut Positions { index, instance: object.instance, position: row_slices(rows, len) });
    }
}

/// The first `len` items of each row, as shaders see them.
pub(crate) fn row_slices<const N: usize>(rows: &mut [Row; N], len: usize) -> [&mut [f32]; N] {
    rows.each_mut().map(|row| &mut row[..len])
}

/// Fills up to four rows with the components of the elements at `indices`, which [`pad_indices`] has seen.
#[inline(never)]
pub(crate) fn fetch(level: Level, stream: &Stream, indices: &Row<i32>, len: usize, rows: &mut [Row]) {
    debug_assert!(len <= BATCH && rows.len() <= 4);
    // The usual positions get a loop of their own where there are no vectors to share the choice of a format.
    if let (false, VertexFormat::Float3, [x, y, z, w]) = (cfg!(wide), stream.format, &mut *rows) {
        for at in 0..len.min(BATCH) {
            let words = stream.bytes[indices[at] as usize * stream.stride..][..12].as_chunks().0;
            [x[at], y[at], z[at]] = each!(c in 3 => f32::from_ne_bytes(words[c]));
            w[at] = 1.0;
        }
        return;
    }
    dispatch!(level, l => {
        let is_fetched = l.count() > 1 && len > BATCH / 4 && fetch_usual(l, stream, indices, len, rows);
        for first in l.steps::<BATCH>(if is_fetched { 0 } else { len }) {
            let components = decode(l, stream.format, gather(l, stream, &indices[first..]));
            let _: [(); 4] = each!(c in 4 => if let Some(row) = rows.get_mut(c) {
                components[c].store(&mut row[first..]);
            });
        }
    })
}

/// [`fetch`] in a loop for each usual format, with one bounds check. Returns whether it could.
#[inline(always)]
fn fetch_usual<L: Lanes>(l: L, stream: &Stream, indices: &Row<i32>, len: usize, rows: &mut [Row]) -> bool {
    let Ok(stride) = i32::try_from(stream.bytes.len()).map(|_| stream.stride as i32) else { return false };
    let mut offsets = [0; _];
    for at in l.steps::<BATCH>(len) {
        (l.load_i(&indices[at..]) * stride).store(&mut offsets[at..]);
    }
    macro_rules! fetch {
        ($format:ident, $bytes:literal => $count:tt rows) => {
            gather_batch::<L, $bytes>(l, stream.bytes, &offsets, len, #[inline(always)] |at, words| {
                let components = decode(l, VertexFormat::$format, words);
                let _: [(); $count] = each!(c in $count => components[c].store(&mut rows[c][at..]));
            })
        };
    }
    match (stream.format, rows.len()) {
        (VertexFormat::Float2, 2) => fetch!(Float2, 8 => 2 rows),
        (VertexFormat::Float3, 3) => fetch!(Float3, 16 => 3 rows),
        (VertexFormat::Float3, 4) => fetch!(Float3, 16 => 4 rows),
        (VertexFormat::Float4, 4) => fetch!(Float4, 16 => 4 rows),
        (VertexFormat::Unorm8x4, 4) => fetch!(Unorm8x4, 4 => 4 rows),
        _ => false,
    }
}

/// The 16 bytes that start with each element.
#[inline(always)]
fn gather<L: Lanes>(l: L, stream: &Stream, indices: &[i32]) -> [L::I; 4] {
    // A stream of 2 GiB or more has offsets that a lane cannot hold.
    let fits_lanes = stream.bytes.len() <= i32::MAX as usize;
    if fits_lanes && let Some(words) = gather_bytes::<L, 16>(l, stream.bytes, l.load_i(indices) * stream.stride as i32)
    {
        return words;
    }
    let copies = padded_copies(stream, &indices[..L::N]);
    l.gather4(
        #[inline(always)]
        |lane| bytemuck::cast(copies[lane]),
    )
}

/// For elements so near the stream's end that 16 bytes would reach past it.
#[cold]
fn padded_copies(stream: &Stream, indices: &[i32]) -> [[u8; 16]; MAX_LANES] {
    let mut copies = [[0; 16]; MAX_LANES];
    let size = stream.format.bytes();
    for (copy, &index) in copies.iter_mut().zip(indices) {
        copy[..size].copy_from_slice(&stream.bytes[index as usize * stream.stride..][..size]);
    }
    copies
}

#[inline(always)]
pub(crate) fn decode<L: Lanes>(l: L, format: VertexFormat, words: [L::I; 4]) -> [L::F; 4] {
    let zero = l.f(0.0);
    let one = l.f(1.0);
    let [x, y, z, w] = each!(c in 4 => words[c].as_floats());
    match format {
        VertexFormat::Float1 => [x, zero, zero, one],
        VertexFormat::Float2 => [x, y, zero, one],
        VertexFormat::Float3 => [x, y, z, one],
        VertexFormat::Float4 => [x, y, z, w],
        VertexFormat::Unorm8x4 => each!(c in 4 => from_byte::<L>(words[0], c)),
        VertexFormat::Srgb8x4 => {
            let [red, green, blue] = each!(c in 3 => from_srgb_byte(l, words[0], c));
            [red, green, blue, from_byte::<L>(words[0], 3)]
        }
        VertexFormat::Snorm8x4 => {
            each!(c in 4 => ((words[0] << (24 - 8 * c as u32) >> 24).float() / l.f(127.0)).max(-one))
        }
        VertexFormat::Unorm16x2 => {
            let [u, v] = each!(c in 2 => (words[0] >> (16 * c as u32) & 0xFFFF).float() / l.f(65535.0));
            [u, v, zero, one]
        }
        VertexFormat::Half2 => [from_half::<L>(words[0]), from_half::<L>(words[0] >> 16), zero, one],
        VertexFormat::Half4 => each!(c in 4 => from_half::<L>(words[c / 2] >> (c as u32 % 2 * 16))),
        VertexFormat::Snorm16x4 => {
            each!(c in 4 => ((words[c / 2] << (16 - c as u32 % 2 * 16) >> 16).float() / l.f(32767.0)).max(-one))
        }
    }
}

/// Asks for the positions of `primitives`, or of those that the mesh has, if it is too large to stay in cache.
#[inline]
pub(super) fn prefetch_positions(mesh: &Mesh, primitives: Range<usize>) {
    let Stream { bytes, stride, .. } = mesh.positions;
    if let (true, Topology::Triangles, Indices::U32(indices)) =
        (cfg!(wide) && bytes.len() > CACHED_BYTES, mesh.topology, mesh.indices)
    {
        for &index in indices.as_chunks::<4>().0.get(3 * primitives.start..3 * primitives.end).unwrap_or_default() {
            prefetch(bytes.as_ptr().wrapping_add((u32::from_ne_bytes(index) as usize).wrapping_mul(stride)));
        }
    }
}

/// Asks for the attributes of a vertex of each of `primitives`, if the mesh is too large to stay in cache. In a mesh of
/// small triangles, those are most of the vertices that they have.
#[inline]
pub(crate) fn prefetch_attributes(mesh: &Mesh, primitives: impl Iterator<Item = usize>) {
    let (true, Topology::Triangles, Indices::U32(indices)) =
        (cfg!(wide) && mesh.positions.bytes.len() > CACHED_BYTES, mesh.topology, mesh.indices)
    else {
        return;
    };
    let streams =
        [Some(mesh.positions), mesh.normals, mesh.colors.or(mesh.uvs)].map(|stream| stream.unwrap_or(mesh.positions));
    for triangle in primitives.filter_map(|primitive| indices.as_chunks::<12>().0.get(primitive)) {
        let [index, ..]: [u32; 3] = bytemuck::cast(*triangle);
        for stream in &streams {
            prefetch(stream.bytes.as_ptr().wrapping_add((index as usize).wrapping_mul(stream.stride)));
        }
    }
}
