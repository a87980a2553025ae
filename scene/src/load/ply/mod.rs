//! PLY, in ASCII and both byte orders.

mod body;
mod elements;
mod faces;
mod header;
mod splats;

use anyhow::{Context, Result, ensure};
use glam::{DMat4, DVec3};

use crate::load::assembly::Assembly;
use crate::load::mesh::Renumbering;
use crate::load::references::References;
use crate::load::{colors, mesh, text};
use crate::model::{Alpha, Kind, Material, Mesh, Texture, Wrap};
use body::{Ascii, Binary};
use elements::Contents;
use faces::Faces;
use header::{Encoding, Header};

pub(super) fn read(bytes: Vec<u8>, references: &References, assembly: &mut Assembly) -> Result<()> {
    let (header, mut contents) = read_contents(&bytes, assembly)?;
    drop(bytes);
    header.warning.into_iter().for_each(|warning| assembly.warn(warning));
    let mut faces = Faces::cut(&mut contents)?;
    faces.lines.append(&mut contents.edges);
    let drawn = [&faces.triangles[..], &contents.strip_triangles, &faces.lines, &faces.points];
    let is_cloud = drawn.iter().all(|list| list.is_empty());
    let (positions, transform) = mesh::narrow(&contents.positions, if is_cloud { &[] } else { &drawn });
    contents.positions = Vec::<DVec3>::new();

    let alphas = [&mut contents.colors, &mut faces.colors].map(|colors| colors::settle_alpha(colors));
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
        if contents.splats.is_some() {
            assembly.warn("Gaussian splats are drawn as solid points, without their shapes".into());
        }
        let indices = contents.splats.unwrap_or_else(|| (0..vertices.positions.len() as u32).collect());
        return assembly.place(mesh::with_normals(Mesh { indices, kind: Kind::Points, ..vertices })?, transform);
    }

    let lines = std::mem::take(&mut faces.lines);
    let points = std::mem::take(&mut faces.points);
    let others = [(Kind::Triangles, contents.strip_triangles), (Kind::Lines, lines), (Kind::Points, points)];
    let others = others.map(|(kind, indices)| Mesh { kind, ..Renumbering::default().extract(&vertices, indices) });
    let textures = std::mem::take(&mut faces.textures);
    let surface = mesh::with_normals(faces.into_surface(vertices))?;
    if materials.len() > 1 && !textures.is_empty() {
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
    body.finish().for_each(|warning| assembly.warn(warning));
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
    let mut renumbering = Renumbering::default();
    for (indices, &material) in groups.into_iter().zip(materials) {
        assembly.place(Mesh { material, ..renumbering.extract(surface, indices) }, transform)?;
    }
    Ok(())
}
