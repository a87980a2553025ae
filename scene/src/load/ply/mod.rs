//! PLY, in ASCII and both byte orders.

mod body;
mod elements;
mod header;

use anyhow::{Context, Result, ensure};
use glam::{DMat4, DVec3};

use crate::load::assembly::Assembly;
use crate::load::references::References;
use crate::load::{colors, mesh, text};
use crate::model::{Alpha, Kind, Material, Mesh, Texture, Wrap};
use body::{Ascii, Binary};
use elements::Contents;
use header::{Encoding, Header};

pub(super) fn read(bytes: &[u8], references: &References, assembly: &mut Assembly) -> Result<()> {
    let (header, mut contents) = read_contents(bytes, assembly)?;
    let faces = Faces::cut(&contents)?;
    let mut drawn = [&contents.corners, &contents.strip_triangles, &contents.edges].into_iter().flatten().copied();
    let is_cloud = drawn.clone().next().is_none();
    let mut everything = 0..contents.positions.len() as u32;
    let drawn: &mut dyn Iterator<Item = u32> = if is_cloud { &mut everything } else { &mut drawn };
    let (positions, transform) = mesh::narrow(&contents.positions, drawn);
    contents.positions = Vec::<DVec3>::new();

    let alphas = [&mut contents.colors, &mut contents.face_colors].map(|colors| colors::settle_alpha(colors));
    let alpha = if alphas.contains(&Alpha::Blend) { Alpha::Blend } else { Alpha::Opaque };
    let plain = Material { alpha, ..Material::default() };
    let mut materials = Vec::new();
    for name in &header.textures {
        let texture = assembly.read_image(name, references)?.map(|image| Texture::trilinear(image, Wrap::Repeat));
        materials.push(assembly.add_material(Material { texture, ..plain }));
    }
    let vertices = Mesh {
        positions,
        normals: std::mem::take(&mut contents.normals),
        colors: Some(std::mem::take(&mut contents.colors)).filter(|colors| !colors.is_empty()),
        uvs: Some(std::mem::take(&mut contents.uvs)).filter(|uvs| !uvs.is_empty()),
        material: materials.first().copied().unwrap_or_else(|| assembly.add_material(plain)),
        ..Mesh::default()
    };
    if is_cloud {
        let indices = (0..vertices.positions.len() as u32).collect();
        return assembly.place(mesh::with_normals(Mesh { indices, kind: Kind::Points, ..vertices })?, transform);
    }

    let lines = [&faces.lines[..], &contents.edges].concat();
    let others = [(Kind::Triangles, &contents.strip_triangles), (Kind::Lines, &lines), (Kind::Points, &faces.points)];
    let others = others.map(|(kind, indices)| Mesh { kind, ..mesh::extract(&vertices, indices) });
    let surface = mesh::with_normals(faces.surface(vertices, &contents))?;
    if materials.len() > 1 && !contents.face_textures.is_empty() {
        let textures: Vec<u32> = faces.owners.iter().map(|&face| contents.face_textures[face as usize]).collect();
        place_by_texture(&surface, &textures, &materials, transform, assembly)?;
    } else {
        assembly.place(surface, transform)?;
    }
    others.into_iter().try_for_each(|other| assembly.place(mesh::with_normals(other)?, transform))
}

fn read_contents(bytes: &[u8], assembly: &mut Assembly) -> Result<(Header, Contents)> {
    if let Some(length) = header_length(bytes) {
        let header = Header::read(&mut text::lines(&text::decode(&bytes[..length])))?;
        let encoding = header.encoding.context("the header has no \"format\" line")?;
        if encoding != Encoding::Ascii {
            let big_endian = encoding == Encoding::BigEndian;
            let mut body = Binary { rest: &bytes[length..], file_bytes: bytes.len(), big_endian };
            header.check_counts(body.rest.len() as u64)?;
            let contents = Contents::read(&header, &mut body)?;
            if body.rest.len() > 2 || !body.rest.trim_ascii().is_empty() {
                assembly.warn(format!("{} bytes after the last element are ignored", body.rest.len()));
            }
            return Ok((header, contents));
        }
    }
    let text = text::decode(bytes);
    let mut lines = text::lines(&text);
    let header = Header::read(&mut lines)?;
    ensure!(header.encoding == Some(Encoding::Ascii), "the file was saved as text, but its format is not \"ascii\"");
    header.check_counts(text.len() as u64)?;
    let mut body = Ascii::new(lines);
    let contents = Contents::read(&header, &mut body)?;
    body.finish()?;
    Ok((header, contents))
}

/// `None` if the header is in a wide encoding, or has no end.
fn header_length(bytes: &[u8]) -> Option<usize> {
    let mut length = 0;
    let mut lines = bytes.split_inclusive(|&byte| byte == b'\r' || byte == b'\n');
    let last = lines.find(|line| {
        length += line.len();
        line.trim_ascii().eq_ignore_ascii_case(b"end_header")
    })?;
    // After a header whose lines end in CR alone, a byte that looks like LF is data.
    let ends_in_crlf = last.ends_with(b"\r") && bytes[..length].contains(&b'\n') && bytes.get(length) == Some(&b'\n');
    Some(length + usize::from(ends_in_crlf))
}

#[derive(Default)]
struct Faces {
    /// Places in [`Contents::corners`], three for each triangle.
    corners: Vec<u32>,
    /// For each triangle, the face that it was cut from.
    owners: Vec<u32>,
    /// The vertices of faces with two corners.
    lines: Vec<u32>,
    /// The vertices of faces with one.
    points: Vec<u32>,
}

impl Faces {
    fn cut(contents: &Contents) -> Result<Self> {
        let mut faces = Self::default();
        let mut start = 0;
        for (face, &size) in (0..).zip(&contents.face_sizes) {
            let outline = &contents.corners[start..start + size as usize];
            match size {
                1 => faces.points.extend(outline),
                2 => faces.lines.extend(outline),
                _ => {}
            }
            let position = |corner: usize| contents.positions[outline[corner] as usize];
            let emit = |triangle: [usize; 3]| {
                faces.corners.extend(triangle.map(|corner| (start + corner) as u32));
                faces.owners.push(face);
            };
            mesh::triangulate(outline.len(), position, emit).with_context(|| format!("face {face}"))?;
            start += outline.len();
        }
        Ok(faces)
    }

    /// Colours and texture coordinates that belong to faces split the vertices where they differ.
    fn surface(&self, vertices: Mesh, contents: &Contents) -> Mesh {
        let indices: Vec<u32> = self.corners.iter().map(|&corner| contents.corners[corner as usize]).collect();
        let by_face = vertices.colors.is_none() && !contents.face_colors.is_empty();
        if !by_face && contents.corner_uvs.is_empty() {
            return Mesh { indices, ..vertices };
        }
        let mut apart = mesh::gather(&vertices, &indices, (0..indices.len() as u32).collect());
        if by_face {
            apart.colors =
                Some(self.owners.iter().flat_map(|&face| [contents.face_colors[face as usize]; 3]).collect());
        }
        if !contents.corner_uvs.is_empty() {
            apart.uvs = Some(self.corners.iter().map(|&corner| contents.corner_uvs[corner as usize]).collect());
        }
        mesh::weld(&apart)
    }
}

/// One mesh for each texture. Scans change texture from face to face, so runs would be too many.
fn place_by_texture(
    surface: &Mesh,
    textures: &[u32],
    materials: &[usize],
    transform: DMat4,
    assembly: &mut Assembly,
) -> Result<()> {
    let mut groups = vec![Vec::new(); materials.len()];
    for (triangle, &texture) in surface.indices.chunks_exact(3).zip(textures) {
        let group = groups.get_mut(texture as usize);
        group.with_context(|| format!("a face has texnumber {texture}, which names no TextureFile"))?.extend(triangle);
    }
    for (indices, &material) in groups.iter().zip(materials) {
        assembly.place(Mesh { material, ..mesh::extract(surface, indices) }, transform)?;
    }
    Ok(())
}
