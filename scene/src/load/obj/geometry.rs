//! The statements of an OBJ file.

use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;

use super::statements;
use crate::limits;
use crate::load::assembly::Assembly;
use crate::load::text;
use crate::message::quoted;
use crate::model::Kind;

/// Statements that do not change a picture of the polygons.
const IGNORED: [&str; 13] =
    ["o", "g", "s", "mg", "vp", "bevel", "c_interp", "d_interp", "lod", "shadow_obj", "trace_obj", "maplib", "usemap"];

/// Indices from 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Corner {
    pub position: u32,
    pub uv: Option<u32>,
    pub normal: Option<u32>,
}

/// A polygon, a polyline or a set of points.
pub(super) struct Element {
    pub kind: Kind,
    pub corners: std::ops::Range<usize>,
    /// An index into [`Geometry::material_names`].
    pub material: Option<u32>,
    pub line: usize,
}

#[derive(Default)]
pub(super) struct Geometry {
    pub positions: Vec<DVec3>,
    /// As written, up to the last vertex that has one.
    pub colors: Vec<Option<[f32; 3]>>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    pub corners: Vec<Corner>,
    pub elements: Vec<Element>,
    /// One for each `usemtl`.
    pub material_names: Vec<String>,
    pub libraries: Vec<String>,
}

impl Geometry {
    pub fn read(bytes: &[u8], assembly: &mut Assembly) -> Result<Self> {
        let mut geometry = Self::default();
        let mut unknown = foldhash::HashSet::default();
        statements::for_each(bytes, |line, keyword, rest| {
            match keyword {
                "v" => geometry.read_vertex(rest)?,
                "vt" => {
                    let mut uvw = [0.0; 3];
                    ensure!(text::numbers(rest, &mut uvw)? > 0, "a texture coordinate needs a number");
                    geometry.uvs.push([uvw[0] as f32, uvw[1] as f32]);
                }
                "vn" => {
                    let mut normal = [0.0; 3];
                    ensure!(text::numbers(rest, &mut normal)? == 3, "a normal needs three numbers");
                    geometry.normals.push(normal.map(|value| value as f32));
                }
                "f" | "fo" => geometry.read_element(Kind::Triangles, rest, line)?,
                "l" => geometry.read_element(Kind::Lines, rest, line)?,
                "p" => geometry.read_element(Kind::Points, rest, line)?,
                "usemtl" => geometry.material_names.push(statements::name(rest)),
                "mtllib" => geometry.libraries.push(statements::path(rest).into()),
                _ if IGNORED.contains(&keyword) => {}
                // Skipping a damaged vertex would shift every index after it.
                _ if !is_word(keyword) => bail!("{} is not an OBJ statement", quoted(keyword)),
                _ if unknown.insert(keyword.to_owned()) => {
                    assembly.warn(format!("line {line}: {} statements are ignored", quoted(keyword)));
                }
                _ => {}
            }
            Ok(())
        })?;
        geometry.check_indices()?;
        Ok(geometry)
    }

    fn read_vertex(&mut self, rest: &str) -> Result<()> {
        let mut values = [0.0; 7];
        match text::numbers(rest, &mut values)? {
            3 | 4 => {}
            6 | 7 => {
                self.colors.resize(self.positions.len(), None);
                self.colors.push(Some([values[3] as f32, values[4] as f32, values[5] as f32]));
            }
            count => bail!("a vertex needs three numbers, or six with a colour, and this has {count}"),
        }
        self.positions.push(DVec3::from_slice(&values));
        limits::check(self.positions.len() as u64, limits::VERTICES, "vertices")
    }

    fn read_element(&mut self, kind: Kind, rest: &str, line: usize) -> Result<()> {
        let start = self.corners.len();
        for word in rest.split('#').next().unwrap_or(rest).split_whitespace() {
            self.corners.push(self.read_corner(word).with_context(|| format!("corner {}", quoted(word)))?);
        }
        let corners = start..self.corners.len();
        ensure!(corners.len() >= kind.corners(), "it needs {} corners, and has {}", kind.corners(), corners.len());
        let material = self.material_names.len().checked_sub(1).map(|last| last as u32);
        self.elements.push(Element { kind, corners, material, line });
        limits::check(self.corners.len() as u64, 3 * limits::PRIMITIVES, "corners")
    }

    fn read_corner(&self, word: &str) -> Result<Corner> {
        let mut parts = word.splitn(3, '/');
        let mut index = |defined: usize| -> Result<Option<u32>> {
            let Some(part) = parts.next().filter(|part| !part.is_empty()) else { return Ok(None) };
            let number = i64::from(part.parse::<i32>().ok().context("an index must be a whole number")?);
            let index = if number < 0 { defined as i64 + number } else { number - 1 };
            ensure!(number == 0 || index >= 0, "{number} reaches back past the {defined} defined so far");
            Ok(u32::try_from(index).ok())
        };
        let position = index(self.positions.len())?.context("vertices are numbered from 1")?;
        Ok(Corner { position, uv: index(self.uvs.len())?, normal: index(self.normals.len())? })
    }

    /// Left to the end, because a face may come before its vertices. Some exporters index normals or texture
    /// coordinates and write none at all: those indices are dropped.
    fn check_indices(&mut self) -> Result<()> {
        for element in &self.elements {
            let check = |index: Option<u32>, count: usize, what: &str| match index {
                Some(index) if index as usize >= count => {
                    bail!("line {}: there is no {what} {} among {count}", element.line, index + 1)
                }
                _ => Ok(()),
            };
            for corner in &mut self.corners[element.corners.clone()] {
                corner.uv = corner.uv.filter(|_| !self.uvs.is_empty());
                corner.normal = corner.normal.filter(|_| !self.normals.is_empty());
                check(Some(corner.position), self.positions.len(), "vertex")?;
                check(corner.uv, self.uvs.len(), "texture coordinate")?;
                check(corner.normal, self.normals.len(), "normal")?;
            }
        }
        Ok(())
    }
}

fn is_word(keyword: &str) -> bool {
    let letters = keyword.trim_end_matches('2');
    letters.len() > 1 && letters.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_')
}
