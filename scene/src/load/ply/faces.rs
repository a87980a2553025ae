//! From the faces of a PLY file to triangles, lines and points.

use anyhow::{Context, Result};

use super::elements::Contents;
use crate::load::mesh;
use crate::model::Mesh;

#[derive(Default)]
pub(super) struct Faces {
    /// Three vertices each.
    pub triangles: Vec<u32>,
    /// The vertices of faces with two corners.
    pub lines: Vec<u32>,
    /// The vertices of faces with one.
    pub points: Vec<u32>,
    /// For each corner of a triangle, if the faces have them.
    pub uvs: Vec<[f32; 2]>,
    /// For each triangle, if the faces have them.
    pub colors: Vec<[f32; 4]>,
    /// For each triangle, if the faces have them.
    pub textures: Vec<u32>,
}

impl Faces {
    /// Takes all that belongs to faces out of `contents`.
    pub fn cut(contents: &mut Contents) -> Result<Self> {
        let sizes = std::mem::take(&mut contents.face_sizes);
        let polygons = Self {
            triangles: std::mem::take(&mut contents.corners),
            uvs: std::mem::take(&mut contents.corner_uvs),
            colors: std::mem::take(&mut contents.face_colors),
            textures: std::mem::take(&mut contents.face_textures),
            ..Self::default()
        };
        if sizes.iter().all(|&size| size == 3) {
            return Ok(polygons);
        }
        let mut faces = Self::default();
        let mut start = 0;
        for (face, size) in sizes.into_iter().enumerate() {
            let outline = &polygons.triangles[start..start + size as usize];
            match size {
                1 => faces.points.extend(outline),
                2 => faces.lines.extend(outline),
                _ => {}
            }
            let position = |corner: usize| contents.positions[outline[corner] as usize];
            let emit = |triangle: [usize; 3]| {
                faces.triangles.extend(triangle.map(|corner| outline[corner]));
                faces.uvs.extend(triangle.iter().filter_map(|corner| polygons.uvs.get(start + corner)));
                faces.colors.extend(polygons.colors.get(face));
                faces.textures.extend(polygons.textures.get(face));
            };
            mesh::triangulate(outline.len(), position, emit).with_context(|| format!("face {face}"))?;
            start += outline.len();
        }
        Ok(faces)
    }

    /// Colours and texture coordinates that belong to faces split the vertices where they differ.
    pub fn into_surface(self, vertices: Mesh) -> Mesh {
        let by_face = vertices.colors.is_none() && !self.colors.is_empty();
        if !by_face && self.uvs.is_empty() {
            return Mesh { indices: self.triangles, ..vertices };
        }
        let mut apart = mesh::gather(&vertices, &self.triangles, (0..self.triangles.len() as u32).collect());
        if by_face {
            apart.colors = Some(self.colors.iter().flat_map(|&color| [color; 3]).collect());
        }
        if !self.uvs.is_empty() {
            apart.uvs = Some(self.uvs);
        }
        mesh::weld(apart)
    }
}
