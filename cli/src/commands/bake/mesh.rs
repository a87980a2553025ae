//! A mesh in few bytes, with its adjacency and bounds.

use std::collections::HashMap;

use anyhow::{Result, bail};
use glam::{Mat4, Vec3, Vec4, Vec4Swizzles};
use selvedge::{Draw, Indices, Mesh, Stream, VertexFormat, Wrap};
use selvedge_scene::internal::srgb::linear_to_byte;

/// One attribute of the interleaved vertices.
pub(super) struct Attribute {
    /// As a mesh's field is named, in C and in Rust.
    pub field: &'static str,
    pub offset: usize,
    pub format: VertexFormat,
}

pub(super) struct BakedMesh {
    pub vertex_count: usize,
    pub stride: usize,
    /// The positions are first.
    pub attributes: Vec<Attribute>,
    pub vertices: Vec<u8>,
    pub index_size: usize,
    pub indices: Vec<u8>,
    pub adjacency: Vec<u8>,
    pub bounds: Vec<u8>,
    /// From the quantized positions to those that the mesh had.
    pub to_object: Mat4,
}

impl BakedMesh {
    /// Keeps the attributes that `draw` uses. Its mesh is a list of triangles, with streams of floats.
    pub fn new(draw: &Draw, is_lit: bool) -> Result<Self> {
        let mesh = &draw.mesh;
        let read = |stream: Option<Stream>| stream.map(|stream| elements(&stream, mesh.vertex_count)).transpose();
        let positions = elements(&mesh.positions, mesh.vertex_count)?;
        let normals = read(mesh.normals.filter(|_| is_lit))?;
        let colors = read(mesh.colors)?;
        let uvs = read(mesh.uvs.filter(|_| draw.texture.is_some()))?;
        let mut order: Vec<u32> = match mesh.indices {
            Indices::U32(bytes) => bytes.as_chunks().0.iter().map(|&index| u32::from_ne_bytes(index)).collect(),
            Indices::None => (0..mesh.vertex_count as u32).collect(),
            _ => bail!("a mesh's indices are of a kind that cannot be baked"),
        };
        // Quantized, a NaN would become a place.
        let is_finite = |triangle: &&[u32; 3]| triangle.iter().all(|&index| positions[index as usize].is_finite());
        order = order.as_chunks().0.iter().filter(is_finite).flatten().copied().collect();

        // One scale for all axes, so that normals keep their directions.
        let used = order.iter().map(|&index| positions[index as usize].xyz());
        let least = used.clone().reduce(Vec3::min).unwrap_or_default();
        let most = used.reduce(Vec3::max).unwrap_or_default();
        let centre = least / 2.0 + most / 2.0;
        let radius = (most - centre).max_element().max(f32::MIN_POSITIVE);

        let mut columns = vec![column("positions", VertexFormat::Snorm16x4, &positions, |position| {
            let steps = (((position.xyz() - centre) / radius).extend(1.0) * 32767.0).round();
            steps.to_array().map(|step| (step as i16).to_le_bytes()).concat()
        })];
        columns.extend(normals.map(|normals| {
            let steps = |normal: Vec4| (normal.xyz().normalize_or_zero() * 127.0).round().extend(0.0).to_array();
            column("normals", VertexFormat::Snorm8x4, &normals, |normal| {
                steps(normal).map(|step| step as i8 as u8).to_vec()
            })
        }));
        columns.extend(colors.map(|colors| {
            column("colors", VertexFormat::Srgb8x4, &colors, |color| {
                vec![
                    linear_to_byte(color.x),
                    linear_to_byte(color.y),
                    linear_to_byte(color.z),
                    (color.w * 255.0).round() as u8,
                ]
            })
        }));
        let surface_bytes: usize = columns.iter().map(|column| column.1.bytes()).sum();
        columns.extend(uvs.as_ref().map(|uvs| {
            if uvs.iter().all(|uv| uv.xy().cmpge(glam::Vec2::ZERO).all() && uv.xy().max_element() <= 1.0) {
                let steps = |uv: Vec4| [uv.x, uv.y].map(|unit| ((unit * 65535.0).round() as u16).to_le_bytes());
                column("uvs", VertexFormat::Unorm16x2, uvs, |uv| steps(uv).concat())
            } else {
                column("uvs", VertexFormat::Float2, uvs, |uv| [uv.x, uv.y].map(f32::to_le_bytes).concat())
            }
        }));

        let mut attributes = Vec::new();
        let mut stride = 0;
        for &(field, format, _) in &columns {
            attributes.push(Attribute { field, offset: stride, format });
            stride += format.bytes();
        }
        let vertex = |index: usize| {
            columns.iter().flat_map(move |(_, format, bytes)| &bytes[index * format.bytes()..][..format.bytes()])
        };
        let vertices: Vec<u8> = (0..mesh.vertex_count).flat_map(vertex).copied().collect();
        let index_size = if mesh.vertex_count <= 1 << 16 { 2 } else { 4 };
        let indices = order.iter().flat_map(|index| index.to_le_bytes().into_iter().take(index_size)).collect();
        let to_object = Mat4::from_translation(centre) * Mat4::from_scale(Vec3::splat(radius));
        let mut baked = Self {
            vertex_count: mesh.vertex_count,
            stride,
            attributes,
            vertices,
            index_size,
            indices,
            adjacency: Vec::new(),
            bounds: Vec::new(),
            to_object,
        };

        // A seam at which a texture only repeats does not show, and need not be smoothed.
        let wrap = draw.texture.map_or([Wrap::Repeat; 2], |texture| texture.wrap);
        let mut first_alike = HashMap::new();
        let welded = Vec::from_iter(order.iter().map(|&index| {
            let uv = uvs.as_ref().map_or(Vec4::ZERO, |uvs| uvs[index as usize]);
            let texel = [0, 1]
                .map(|axis| if wrap[axis] == Wrap::Repeat { uv[axis].rem_euclid(1.0) } else { uv[axis] }.to_bits());
            *first_alike.entry((&baked.vertices[index as usize * stride..][..surface_bytes], texel)).or_insert(index)
        }));
        let mut outline = baked.bare_mesh();
        let mut bounds = vec![0; outline.bounds_bytes()];
        let mut adjacency = vec![0; outline.adjacency_bytes()];
        outline.build_bounds(&mut bounds)?;
        outline.indices = welded[..].into();
        outline.build_adjacency(&mut adjacency, &mut vec![0; outline.adjacency_scratch_bytes()])?;
        baked.bounds = bounds;
        baked.adjacency = adjacency;
        Ok(baked)
    }

    pub fn mesh(&self) -> Mesh<'_> {
        let mut mesh = self.bare_mesh();
        mesh.adjacency = Some(&self.adjacency);
        mesh.bounds = Some(&self.bounds);
        mesh
    }

    fn bare_mesh(&self) -> Mesh<'_> {
        let stream =
            |attribute: &Attribute| Stream::new(&self.vertices[attribute.offset..], self.stride, attribute.format);
        let named = |field: &str| self.attributes.iter().find(|attribute| attribute.field == field).map(stream);
        let mut mesh = Mesh::from_stream(stream(&self.attributes[0]), self.vertex_count);
        mesh.normals = named("normals");
        mesh.colors = named("colors");
        mesh.uvs = named("uvs");
        mesh.indices = if self.index_size == 2 { Indices::U16(&self.indices) } else { Indices::U32(&self.indices) };
        mesh
    }
}

fn column(
    field: &'static str,
    format: VertexFormat,
    elements: &[Vec4],
    encode: impl Fn(Vec4) -> Vec<u8>,
) -> (&'static str, VertexFormat, Vec<u8>) {
    (field, format, elements.iter().copied().flat_map(encode).collect())
}

fn elements(stream: &Stream, count: usize) -> Result<Vec<Vec4>> {
    if !matches!(stream.format, VertexFormat::Float2 | VertexFormat::Float3 | VertexFormat::Float4) {
        bail!("vertices of the format {:?} cannot be baked", stream.format);
    }
    let element = |index: usize| {
        let mut element = Vec4::W;
        for (c, &bytes) in
            stream.bytes[index * stream.stride..][..stream.format.bytes()].as_chunks().0.iter().enumerate()
        {
            element[c] = f32::from_ne_bytes(bytes);
        }
        element
    };
    Ok((0..count).map(element).collect())
}
