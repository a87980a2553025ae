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

/// In place of an index that a corner lacks.
pub(super) const ABSENT: u32 = u32::MAX;
/// What a corner's three indices refer to.
const REFERENTS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// Consecutive polygons, polylines or sets of points that are alike.
#[derive(Clone, Copy)]
pub(super) struct Elements {
    pub style: ElementForm,
    pub corners_each: usize,
    pub count: usize,
    /// Of the first. One that may have too many corners is never joined to others.
    pub line: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct ElementForm {
    pub kind: Kind,
    /// An index into [`Geometry::material_names`].
    pub material: Option<u32>,
    /// At every corner.
    pub has_uvs: bool,
    /// At every corner of a polygon.
    pub has_normals: bool,
}

#[derive(Default)]
pub(super) struct Geometry {
    pub positions: Vec<DVec3>,
    /// As written, up to the last vertex that has one.
    pub colors: Vec<Option<[f32; 3]>>,
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    /// The corners' indices from 0 of positions, of uvs and of normals. The last two end with the last that is given.
    pub corners: [Vec<u32>; 3],
    /// For each of the three, the greatest index, and the first line that has it.
    greatest: [Option<(u32, usize)>; 3],
    pub elements: Vec<Elements>,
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
        let start = self.corners[0].len();
        let mut is_everywhere = [true; 3];
        let without_comment = memchr::memchr(b'#', rest.as_bytes()).map_or(rest, |end| &rest[..end]);
        for (corner, word) in (start..).zip(text::words(without_comment)) {
            let indices = self.read_corner(word).with_context(|| format!("corner {}", quoted(word)))?;
            for (referent, index) in indices.into_iter().enumerate() {
                is_everywhere[referent] &= index != ABSENT;
                if index != ABSENT {
                    if self.corners[referent].len() < corner {
                        self.corners[referent].resize(corner, ABSENT);
                    }
                    self.corners[referent].push(index);
                    if self.greatest[referent].is_none_or(|(greatest, _)| index > greatest) {
                        self.greatest[referent] = Some((index, line));
                    }
                }
            }
        }
        let corners_each = self.corners[0].len() - start;
        ensure!(corners_each >= kind.corners(), "it needs {} corners, and has {corners_each}", kind.corners());
        let material = self.material_names.len().checked_sub(1).map(|last| last as u32);
        let style = ElementForm {
            kind,
            material,
            has_uvs: is_everywhere[1],
            has_normals: is_everywhere[2] && kind == Kind::Triangles,
        };
        let can_join = corners_each as u64 <= limits::CONCAVE_CORNERS;
        match self.elements.last_mut() {
            Some(last) if can_join && last.style == style && last.corners_each == corners_each => last.count += 1,
            _ => self.elements.push(Elements { style, corners_each, count: 1, line }),
        }
        limits::check(self.corners[0].len() as u64, 3 * limits::PRIMITIVES, "corners")
    }

    #[inline]
    fn read_corner(&self, word: &str) -> Result<[u32; 3]> {
        if let Some(number @ 1..) = whole_number(word.as_bytes()) {
            return Ok([number as u32 - 1, ABSENT, ABSENT]);
        }
        let mut indices = [ABSENT; 3];
        let defined = [self.positions.len(), self.uvs.len(), self.normals.len()];
        for (referent, part) in
            word.as_bytes().splitn(3, |&byte| byte == b'/').enumerate().filter(|(_, it)| !it.is_empty())
        {
            let number = whole_number(part).context("an index must be a whole number")?;
            let index = if number < 0 { defined[referent] as i64 + number } else { number - 1 };
            ensure!(number == 0 || index >= 0, "{number} reaches back past the {} defined so far", defined[referent]);
            indices[referent] = u32::try_from(index).unwrap_or(ABSENT);
        }
        ensure!(indices[0] != ABSENT, "vertices are numbered from 1");
        Ok(indices)
    }

    /// Left to the end, because a face may come before its vertices. Some exporters index normals or texture
    /// coordinates and write none at all: those indices are dropped.
    fn check_indices(&mut self) -> Result<()> {
        for (referent, count) in [self.positions.len(), self.uvs.len(), self.normals.len()].into_iter().enumerate() {
            if referent > 0 && count == 0 {
                self.corners[referent] = Vec::new();
            } else if let Some((index, line)) = self.greatest[referent].filter(|(index, _)| *index as usize >= count) {
                bail!("line {line}: there is no {} {} among {count}", REFERENTS[referent], index + 1);
            }
        }
        for Elements { style, .. } in &mut self.elements {
            style.has_uvs &= !self.uvs.is_empty();
            style.has_normals &= !self.normals.is_empty();
        }
        Ok(())
    }
}

/// Within the range of an `i32`.
#[inline]
fn whole_number(text: &[u8]) -> Option<i64> {
    let (sign, digits) = match text {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] => (1, digits),
        digits => (1, digits),
    };
    // Eighteen digits cannot overflow.
    let append = |sum: i64, digit: &u8| digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0'));
    let magnitude = Some(digits).filter(|digits| (1..=18).contains(&digits.len()))?.iter().try_fold(0, append)?;
    (magnitude <= i32::MAX.into()).then_some(sign * magnitude)
}

fn is_word(keyword: &str) -> bool {
    let letters = keyword.trim_end_matches('2');
    letters.len() > 1 && letters.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_')
}
