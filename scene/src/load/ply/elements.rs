//! What the elements of a PLY file mean.

use anyhow::{Context, Result, ensure};
use glam::DVec3;

use super::body::{Body, Record, for_each_record, for_each_record_from};
use super::header::{Element, Header, Property, Scalar};
use super::splats::{self, SplatColumns};
use crate::limits;
use crate::load::{colors, mesh};

const INDEX_LISTS: &[&str] = &["vertex_indices", "vertex_index"];

/// An attribute that the file lacks is empty.
#[derive(Default)]
pub(super) struct Contents {
    pub positions: Vec<DVec3>,
    pub normals: Vec<[f32; 3]>,
    pub colors: Vec<[f32; 4]>,
    pub uvs: Vec<[f32; 2]>,
    /// The vertices of all faces, one face after another.
    pub corners: Vec<u32>,
    pub corner_uvs: Vec<[f32; 2]>,
    pub face_sizes: Vec<u32>,
    pub face_colors: Vec<[f32; 4]>,
    pub face_textures: Vec<u32>,
    pub strip_triangles: Vec<u32>,
    pub edges: Vec<u32>,
    /// If the vertices are Gaussian splats, those to draw.
    pub splats: Option<Vec<u32>>,
}

impl Contents {
    pub fn read(header: &Header, body: &mut impl Body) -> Result<Self> {
        splats::refuse_compressed(header)?;
        let declared = |name| header.elements.iter().filter(move |element| element.name == name);
        for name in ["vertex", "face"] {
            ensure!(declared(name).count() <= 1, "the header declares \"{name}\" twice");
        }
        let vertices = declared("vertex").next().context("the header declares no \"vertex\" element")?.count;
        limits::check(vertices, limits::VERTICES, "vertices")?;
        let faces = declared("face").next().map_or(0, |element| element.count);
        limits::check(faces, limits::PRIMITIVES, "faces")?;
        limits::check_memory(64 * vertices + 32 * faces)?;

        let mut contents = Self::default();
        for element in header.elements.iter().filter(|element| element.count > 0) {
            match &*element.name {
                "vertex" => contents.read_vertices(body, element),
                "face" => contents.read_faces(body, element, vertices),
                "tristrips" => contents.read_strips(body, element, vertices),
                "edge" => contents.read_edges(body, element, vertices),
                _ => for_each_record(body, element, |_| Ok(())),
            }?;
        }
        Ok(contents)
    }

    fn read_vertices(&mut self, body: &mut impl Body, element: &Element) -> Result<()> {
        let position = columns(element, [&["x"], &["y"], &["z"]]).context("vertices need properties x, y and z")?;
        let normal = columns(element, [&["nx", "normal_x"], &["ny", "normal_y"], &["nz", "normal_z"]]);
        let uv = columns(element, [&["s", "u", "texture_u", "texture_s"], &["t", "v", "texture_v", "texture_t"]]);
        let splat = SplatColumns::find(element);
        let normal = normal.filter(|_| splat.is_none());
        let color = ColorColumns::find(element).filter(|_| splat.is_none());
        self.positions.reserve_exact(element.count as usize);
        for_each_record(body, element, |record| {
            self.positions.push(position.map(|column| record.scalar(column)).into());
            self.normals.extend(normal.map(|columns| columns.map(|column| record.scalar(column) as f32)));
            self.uvs.extend(uv.map(|[u, v]| from_bottom_left(record.scalar(u), record.scalar(v))));
            self.colors.extend(color.map(|columns| columns.read(record)));
            self.colors.extend(splat.map(|columns| columns.read(record)));
            Ok(())
        })?;
        color.inspect(|columns| columns.decode(element, &mut self.colors));
        self.splats = splat.map(|_| splats::make_solid(&mut self.colors));
        Ok(())
    }

    fn read_faces(&mut self, body: &mut impl Body, element: &Element, vertices: u64) -> Result<()> {
        let outline = element.list(INDEX_LISTS).context("faces need a list named vertex_indices")?;
        let uvs = element.list(&["texcoord"]);
        let texture = element.scalar(&["texnumber"]);
        let color = ColorColumns::find(element);
        self.face_sizes.reserve_exact(element.count as usize);
        self.corners.reserve_exact(3 * element.count as usize);
        let is_plain = matches!(
            element.properties[..],
            [Property { list: Some(Scalar::U8), scalar: Scalar::I32 | Scalar::U32, .. }]
        );
        let taken = if is_plain { body.take_triangles(element.count, vertices, &mut self.corners) } else { 0 };
        self.face_sizes.resize(taken as usize, 3);
        for_each_record_from(taken, body, element, |record| {
            let outline = record.list(outline);
            for &index in outline {
                self.corners.push(vertex(index, vertices)?);
            }
            self.face_sizes.push(outline.len() as u32);
            self.face_colors.extend(color.map(|columns| columns.read(record)));
            self.face_textures.extend(texture.map(|column| record.scalar(column) as u32));
            if let Some(uvs) = uvs.map(|column| record.list(column)) {
                ensure!(uvs.is_empty() || uvs.len() == 2 * outline.len(), "texcoord needs two values for each corner");
                self.corner_uvs.extend(uvs.chunks_exact(2).map(|uv| from_bottom_left(uv[0], uv[1])));
                self.corner_uvs.resize(self.corners.len(), [0.0; 2]);
            }
            Ok(())
        })?;
        color.inspect(|columns| columns.decode(element, &mut self.face_colors));
        Ok(())
    }

    fn read_strips(&mut self, body: &mut impl Body, element: &Element, vertices: u64) -> Result<()> {
        let strips = element.list(INDEX_LISTS).context("tristrips need a list named vertex_indices")?;
        for_each_record(body, element, |record| {
            for strip in record.list(strips).split(|&index| index == -1.0) {
                let strip = strip.iter().map(|&index| vertex(index, vertices)).collect::<Result<Vec<_>>>()?;
                self.strip_triangles.extend(mesh::unstrip(&strip).flatten());
            }
            Ok(())
        })
    }

    fn read_edges(&mut self, body: &mut impl Body, element: &Element, vertices: u64) -> Result<()> {
        let ends = columns(element, [&["vertex1", "v1"], &["vertex2", "v2"]]);
        let path = element.list(INDEX_LISTS);
        ensure!(ends.is_some() || path.is_some(), "edges need properties vertex1 and vertex2");
        for_each_record(body, element, |record| {
            let ends = ends.map(|columns| columns.map(|column| record.scalar(column)));
            let path = path.map_or(ends.as_slice().as_flattened(), |column| record.list(column));
            for &index in path.windows(2).flatten() {
                self.edges.push(vertex(index, vertices)?);
            }
            Ok(())
        })
    }
}

fn vertex(index: f64, vertices: u64) -> Result<u32> {
    let whole = index as u32;
    ensure!(f64::from(whole) == index && u64::from(whole) < vertices, "there is no vertex {index} among {vertices}");
    Ok(whole)
}

fn from_bottom_left(u: f64, v: f64) -> [f32; 2] {
    [u as f32, (1.0 - v) as f32]
}

/// The properties for all of `names`, each of which has several spellings.
fn columns<const N: usize>(element: &Element, names: [&[&str]; N]) -> Option<[usize; N]> {
    names.iter().map(|spellings| element.scalar(spellings)).collect::<Option<Vec<_>>>()?.try_into().ok()
}

#[derive(Clone, Copy)]
struct ColorColumns {
    rgb: [usize; 3],
    alpha: Option<usize>,
}

impl ColorColumns {
    fn find(element: &Element) -> Option<Self> {
        let names: [&[&str]; 3] =
            [&["red", "r", "diffuse_red"], &["green", "g", "diffuse_green"], &["blue", "b", "diffuse_blue"]];
        Some(Self { rgb: columns(element, names)?, alpha: element.scalar(&["alpha", "a", "diffuse_alpha"]) })
    }

    fn read(self, record: &Record) -> [f32; 4] {
        let [red, green, blue] = self.rgb.map(|column| record.scalar(column) as f32);
        [red, green, blue, self.alpha.map_or(1.0, |column| record.scalar(column) as f32)]
    }

    /// From the file's numbers to linear light.
    fn decode(self, element: &Element, values: &mut [[f32; 4]]) {
        let full_scale = |column: usize, channels: std::ops::Range<usize>| {
            let mut all = values.iter().flat_map(|color| &color[channels.clone()]).copied();
            match element.properties[column].scalar {
                Scalar::F32 | Scalar::F64 => colors::guess_full_scale(all),
                Scalar::U8 | Scalar::I8 => 255.0,
                _ if all.any(|value| value > 255.0) => 65535.0,
                _ => 255.0,
            }
        };
        let scales = self.rgb.map(|column| full_scale(column, 0..3));
        let opaque = self.alpha.map_or(1.0, |column| full_scale(column, 3..4));
        // Some writers declare `char` and mean `uchar`.
        let signed = element.properties[self.rgb[0]].scalar == Scalar::I8;
        for color in values {
            *color = color.map(|value| if signed && value < 0.0 { value + 256.0 } else { value });
            (0..3).for_each(|channel| color[channel] = colors::to_linear(color[channel], scales[channel]));
            color[3] = (color[3] / opaque).clamp(0.0, 1.0);
        }
    }
}
