//! STL, binary and ASCII. Its facet normals are often wrong and never smooth, so only the winding is believed.

use anyhow::{Context, Result, bail, ensure};
use glam::{DVec3, Vec3};

use super::assembly::Assembly;
use super::{mesh, text};
use crate::limits;
use crate::message::quoted;
use crate::model::{Material, Mesh};

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;
/// A facet is 21 words, and its corners go into a list that doubles as it grows.
const BYTES_A_WORD: u64 = 12;

/// Distinct positions, and three indices for each triangle.
type Indexed = (Vec<DVec3>, Vec<u32>);

pub(super) fn read(bytes: Vec<u8>, assembly: &mut Assembly) -> Result<()> {
    let (vertices, indices) =
        if is_text(&bytes) { read_text(&text::decode(&bytes)) } else { read_binary(&bytes, assembly) }?;
    drop(bytes);
    let (positions, transform) = mesh::narrow(&vertices, &[]);
    let is_exact = positions.iter().zip(vertices).all(|(&narrow, wide)| Vec3::from(narrow).as_dvec3() == wide);
    assembly.model.is_z_up = true;
    let material = assembly.add_material(Material::default());
    let mesh = Mesh { positions, indices, material, ..Mesh::default() };
    // Narrowing may have made two positions equal.
    assembly.place(mesh::with_generated_normals(if is_exact { mesh } else { mesh::weld(mesh) })?, transform)
}

/// Binary headers begin with "solid" too, so the test is the length, and then the control codes that a count holds.
fn is_text(bytes: &[u8]) -> bool {
    let is_binary_code = |character: char| character < ' ' && !character.is_whitespace();
    let start = text::decode(&bytes[..bytes.len().min(1024)]);
    claimed_bytes(bytes) != Some(bytes.len() as u64) && !start.is_empty() && !start.contains(is_binary_code)
}

fn claimed_facets(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(..HEADER_BYTES)?.last_chunk()?).into())
}

fn claimed_bytes(bytes: &[u8]) -> Option<u64> {
    claimed_facets(bytes).map(|facets| HEADER_BYTES as u64 + FACET_BYTES as u64 * facets)
}

fn read_binary(bytes: &[u8], assembly: &mut Assembly) -> Result<Indexed> {
    let claimed = claimed_facets(bytes).context("too short for an STL file")?;
    let held = (bytes.len() - HEADER_BYTES) / FACET_BYTES;
    ensure!(claimed <= held as u64, "the header claims {claimed} triangles, but the file holds {held}");
    limits::check(held as u64, limits::PRIMITIVES, "triangles")?;
    limits::check_memory(held as u64 * 64)?;

    let mut solids = Vec::new();
    let mut rest = bytes;
    while let Some(length) = claimed_bytes(rest).filter(|&length| length <= rest.len() as u64) {
        let (solid, after) = rest.split_at(length as usize);
        if solid.len() == HEADER_BYTES {
            break;
        }
        solids.push(solid[HEADER_BYTES..].as_chunks::<FACET_BYTES>().0);
        rest = after;
    }
    ensure!(claimed > 0 || held == 0, "the header claims no triangles, but the file has room for {held}");
    if claimed > 0 && rest.iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
        assembly.warn(format!("{} bytes after the last triangle are ignored", rest.len()));
    }
    // A facet is a normal, three corners and two spare bytes.
    let corners = solids.into_iter().flatten().flat_map(|facet| &facet.as_chunks::<4>().0.as_chunks::<3>().0[1..]);
    // A closed surface has half as many vertices as triangles.
    let (positions, indices) = mesh::distinct_among(corners.map(|at| mesh::bits(at.map(f32::from_le_bytes))), held / 2);
    Ok((positions.into_iter().map(|bits| Vec3::from(bits.map(f32::from_bits)).as_dvec3()).collect(), indices))
}

fn read_text(text: &str) -> Result<Indexed> {
    limits::check_memory_for_words(text, BYTES_A_WORD)?;
    let mut reader = TextReader::default();
    let mut last_line = 0;
    for (number, line) in text::lines(text) {
        reader.read_line(line).with_context(|| format!("line {number}"))?;
        last_line = number;
    }
    ensure!(reader.facet.is_empty() && !reader.in_solid, "line {last_line}: the file ends before \"endsolid\"");
    let triangles = reader.corners.len() / 3;
    limits::check(triangles as u64, limits::PRIMITIVES, "triangles")?;
    let (positions, indices) = mesh::distinct_among(
        reader.corners.into_iter().map(|at| (at + 0.0).to_array().map(f64::to_bits)),
        triangles / 2,
    );
    Ok((positions.into_iter().map(|bits| bits.map(f64::from_bits).into()).collect(), indices))
}

#[derive(Default)]
struct TextReader {
    corners: Vec<DVec3>,
    /// The coordinates of the open facet.
    facet: Vec<f64>,
    /// How many numbers the last keyword still waits for.
    awaited: usize,
    in_normal: bool,
    in_solid: bool,
}

impl TextReader {
    fn read_line(&mut self, line: &str) -> Result<()> {
        let mut in_name = false;
        let mut words = text::words(line).peekable();
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            // A name runs to the end of its line, unless the whole solid is on that line.
            if in_name && !(is("facet") && words.peek().is_some_and(|next| next.eq_ignore_ascii_case("normal"))) {
                continue;
            }
            in_name = is("solid") || is("endsolid");
            if self.awaited > 0 {
                let value = text::number(word)?;
                self.facet.extend((!self.in_normal).then_some(value));
                self.awaited -= 1;
            } else if is("vertex") || is("normal") {
                self.awaited = 3;
                self.in_normal = is("normal");
            } else if is("endloop") || is("endfacet") {
                self.close_facet()?;
            } else if in_name || is("facet") {
                ensure!(self.facet.is_empty(), "the facet before {} is not closed", quoted(word));
                self.in_solid = !is("endsolid");
            } else if is("color") || word.starts_with('#') {
                break;
            } else if !(is("outer") || is("loop")) {
                bail!("{} is not a keyword of STL", quoted(word));
            }
        }
        Ok(())
    }

    fn close_facet(&mut self) -> Result<()> {
        let outline = self.facet.as_chunks::<3>().0;
        ensure!(!matches!(outline.len(), 1 | 2), "a facet needs three vertices, and this has {}", outline.len());
        let position = |corner: usize| DVec3::from(outline[corner]);
        mesh::triangulate(outline.len(), position, |triangle| self.corners.extend(triangle.map(position)))?;
        self.facet.clear();
        Ok(())
    }
}
