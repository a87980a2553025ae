//! The records of a PLY file, in any of its three encodings.

use anyhow::{Context, Result, bail, ensure};

use super::header::{Element, Scalar};
use crate::load::text;

pub(super) trait Body {
    fn begin_record(&mut self) {}
    fn value(&mut self, scalar: Scalar) -> Result<f64>;
    fn end_record(&mut self) {}
    fn place(&self) -> String;
    /// Takes up to `most` records that are each just a byte of 3 and three 32-bit indices below `vertices`, as most
    /// faces are, and tells how many. It may take none.
    fn take_triangles(&mut self, _most: u64, _vertices: u64, _corners: &mut Vec<u32>) -> u64 {
        0
    }
}

pub(super) struct Binary<'a> {
    pub rest: &'a [u8],
    pub file_bytes: usize,
    pub big_endian: bool,
}

impl Binary<'_> {
    /// In little-endian order.
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let Some((&(mut bytes), rest)) = self.rest.split_first_chunk::<N>() else { bail!("the file ends too early") };
        self.rest = rest;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }
}

impl Body for Binary<'_> {
    #[inline(always)]
    fn value(&mut self, scalar: Scalar) -> Result<f64> {
        Ok(match scalar {
            Scalar::I8 => i8::from_le_bytes(self.take()?).into(),
            Scalar::U8 => u8::from_le_bytes(self.take()?).into(),
            Scalar::I16 => i16::from_le_bytes(self.take()?).into(),
            Scalar::U16 => u16::from_le_bytes(self.take()?).into(),
            Scalar::I32 => i32::from_le_bytes(self.take()?).into(),
            Scalar::U32 => u32::from_le_bytes(self.take()?).into(),
            Scalar::I64 => i64::from_le_bytes(self.take()?) as f64,
            Scalar::U64 => u64::from_le_bytes(self.take()?) as f64,
            Scalar::F32 => f32::from_le_bytes(self.take()?).into(),
            Scalar::F64 => f64::from_le_bytes(self.take()?),
        })
    }

    fn place(&self) -> String {
        format!("byte {}", self.file_bytes - self.rest.len())
    }

    fn take_triangles(&mut self, most: u64, vertices: u64, corners: &mut Vec<u32>) -> u64 {
        let mut taken = 0;
        while let Some(([3, record @ ..], rest)) = self.rest.split_first_chunk::<13>().filter(|_| taken < most) {
            let index = |corner: usize| {
                let bytes = record.as_chunks::<4>().0[corner];
                if self.big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
            };
            let triangle = [index(0), index(1), index(2)];
            if triangle.iter().any(|&vertex| u64::from(vertex) >= vertices) {
                break;
            }
            corners.extend_from_slice(&triangle);
            self.rest = rest;
            taken += 1;
        }
        taken
    }
}

/// One record a line, so that a missing value cannot shift all that follow.
pub(super) struct Ascii<'a, Lines> {
    lines: Lines,
    line: Option<usize>,
    words: text::Words<'a>,
    /// The first line with more values than the header declares.
    overlong_line: Option<usize>,
}

impl<'a, Lines: Iterator<Item = (usize, &'a str)>> Ascii<'a, Lines> {
    pub fn new(lines: Lines) -> Self {
        Self { lines, line: None, words: text::words(""), overlong_line: None }
    }

    /// Warnings of what was passed over.
    pub fn finish(mut self) -> impl Iterator<Item = String> {
        self.begin_record();
        let values = self
            .overlong_line
            .map(|line| format!("line {line}: values past those that the header declares are ignored"));
        let rows = self.line.map(|line| format!("line {line}: rows past those that the header declares are ignored"));
        values.into_iter().chain(rows)
    }
}

impl<'a, Lines: Iterator<Item = (usize, &'a str)>> Body for Ascii<'a, Lines> {
    fn begin_record(&mut self) {
        let next = self.lines.find(|(_, line)| !line.starts_with("comment") && !line.starts_with('#'));
        self.line = next.map(|(number, _)| number);
        self.words = text::words(next.map_or("", |(_, line)| line));
    }

    fn value(&mut self, _: Scalar) -> Result<f64> {
        text::number(self.words.next().context("fewer values than the header declares")?)
    }

    fn end_record(&mut self) {
        if self.words.next().is_some() {
            self.overlong_line = self.overlong_line.or(self.line);
        }
    }

    fn place(&self) -> String {
        self.line.map_or("the end of the file".into(), |line| format!("line {line}"))
    }
}

/// The values of one vertex, face or edge, by property number.
pub(super) struct Record {
    values: Vec<f64>,
    starts: Vec<usize>,
}

impl Record {
    pub fn scalar(&self, property: usize) -> f64 {
        self.values[self.starts[property]]
    }

    pub fn list(&self, property: usize) -> &[f64] {
        &self.values[self.starts[property]..self.starts[property + 1]]
    }

    fn read(&mut self, body: &mut impl Body, element: &Element) -> Result<()> {
        self.values.clear();
        body.begin_record();
        for (property, end) in element.properties.iter().zip(&mut self.starts[1..]) {
            let Some(length_type) = property.list else {
                self.values.push(body.value(property.scalar)?);
                *end = self.values.len();
                continue;
            };
            let length = body.value(length_type)?;
            ensure!(f64::from(length as u32) == length, "{length} is not the length of a list");
            ensure!(self.values.len() + length as usize <= LONGEST_RECORD, "a list of {length} values is too long");
            for _ in 0..length as u32 {
                self.values.push(body.value(property.scalar)?);
            }
            *end = self.values.len();
        }
        body.end_record();
        Ok(())
    }
}

/// A whole scan can be one strip.
const LONGEST_RECORD: usize = crate::limits::VERTICES as usize;

pub(super) fn for_each_record(
    body: &mut impl Body,
    element: &Element,
    visit: impl FnMut(&Record) -> Result<()>,
) -> Result<()> {
    for_each_record_from(0, body, element, visit)
}

pub(super) fn for_each_record_from(
    first: u64,
    body: &mut impl Body,
    element: &Element,
    mut visit: impl FnMut(&Record) -> Result<()>,
) -> Result<()> {
    if element.properties.is_empty() {
        return Ok(());
    }
    let mut record = Record { values: Vec::new(), starts: vec![0; element.properties.len() + 1] };
    for number in first..element.count {
        let outcome = record.read(body, element).and_then(|()| visit(&record));
        outcome.with_context(|| format!("{}, {} {number}", body.place(), element.name))?;
    }
    Ok(())
}
