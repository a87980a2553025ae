//! Reads a draw's triangles.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Mat4};
use selvedge::{Draw, Frame, Indices, Matrix, Mesh, Stream, Topology, VertexFormat};

use crate::support::formats::{from_half, from_srgb};

#[derive(Clone, Copy)]
pub struct Vertex {
    pub clip: DVec4,
    pub world: DVec3,
    pub normal: Option<DVec3>,
    pub color: DVec4,
    pub uv: DVec2,
    pub extras: [DVec4; 2],
}

pub fn matrix(columns: &Matrix) -> DMat4 {
    Mat4::from_cols_array(columns).as_dmat4()
}

/// In submission order, each with the index of its instance and its own.
pub fn triangles(frame: &Frame, draw: &Draw) -> Vec<([usize; 2], [Vertex; 3])> {
    let instance = |bytes| matrix(&bytemuck::pod_read_unaligned(bytes));
    let instances = draw.instances.map_or(vec![DMat4::IDENTITY], |bytes| bytes.chunks(64).map(instance).collect());
    let to_clip = matrix(draw.view_projection.unwrap_or(&frame.view_projection));
    let mesh = &draw.mesh;
    let mut triangles = Vec::new();
    for (nth, instance) in instances.into_iter().enumerate() {
        let to_world = instance * matrix(&draw.transform);
        let turn = DMat3::from_mat4(to_world).inverse().transpose();
        let vertex = |index: usize| {
            let read = |stream: Option<Stream>| stream.map(|stream| element(stream, index));
            let world = to_world * element(mesh.positions, index);
            Vertex {
                clip: to_clip * world,
                world: world.truncate(),
                normal: read(mesh.normals).map(|normal| turn * normal.truncate()),
                color: read(mesh.colors).unwrap_or(DVec4::ONE) * DVec4::from_array(draw.color.map(f64::from)),
                uv: read(mesh.uvs).unwrap_or_default().truncate().truncate(),
                extras: [0, 1].map(|nth| read(mesh.extras.get(nth).copied()).unwrap_or_default()),
            }
        };
        triangles.extend(corners(mesh).into_iter().map(|(primitive, corners)| ([nth, primitive], corners.map(vertex))));
    }
    triangles
}

fn corners(mesh: &Mesh) -> Vec<(usize, [usize; 3])> {
    let number = |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number * 256 + usize::from(byte));
    let (order, restart): (Vec<usize>, usize) = match mesh.indices {
        Indices::U8(bytes) => (bytes.chunks(1).map(number).collect(), 0xFF),
        Indices::U16(bytes) => (bytes.chunks(2).map(number).collect(), 0xFFFF),
        Indices::U32(bytes) => (bytes.chunks(4).map(number).collect(), 0xFFFF_FFFF),
        _ => ((0..mesh.vertex_count).collect(), usize::MAX),
    };
    if mesh.topology == Topology::Triangles {
        return order.as_chunks().0.iter().copied().enumerate().collect();
    }
    let mut triangles = Vec::new();
    let mut start = 0;
    for run in order.split(|&index| mesh.primitive_restart && index == restart) {
        triangles.extend(run.windows(3).enumerate().map(|(n, v)| match mesh.topology {
            Topology::TriangleStrip => (start + n, [v[n % 2], v[1 - n % 2], v[2]]),
            Topology::TriangleFan => (start + n, [run[0], v[1], v[2]]),
            other => unimplemented!("{other:?}"),
        }));
        start += run.len() + 1;
    }
    triangles
}

fn element(stream: Stream, index: usize) -> DVec4 {
    let bytes = &stream.bytes[index * stream.stride..][..stream.format.bytes()];
    let pairs = bytes.as_chunks::<2>().0.iter();
    let words = bytes.as_chunks::<4>().0.iter();
    let unit = |byte: u8| f64::from(byte) / 255.0;
    let components: Vec<f64> = match stream.format {
        VertexFormat::Unorm8x4 => bytes.iter().copied().map(unit).collect(),
        VertexFormat::Srgb8x4 => bytes[..3].iter().map(|&byte| from_srgb(unit(byte))).chain([unit(bytes[3])]).collect(),
        VertexFormat::Snorm8x4 => bytes.iter().map(|&byte| (f64::from(byte as i8) / 127.0).max(-1.0)).collect(),
        VertexFormat::Unorm16x2 => pairs.map(|&pair| f64::from(u16::from_le_bytes(pair)) / 65535.0).collect(),
        VertexFormat::Snorm16x4 => {
            pairs.map(|&pair| (f64::from(i16::from_le_bytes(pair)) / 32767.0).max(-1.0)).collect()
        }
        VertexFormat::Half2 | VertexFormat::Half4 => pairs.map(|&pair| from_half(u16::from_le_bytes(pair))).collect(),
        _ => words.map(|&word| f32::from_le_bytes(word).into()).collect(),
    };
    let mut element = [0.0, 0.0, 0.0, 1.0];
    element[..components.len()].copy_from_slice(&components);
    DVec4::from_array(element)
}
