//! The records of a PLY file, in any of its three encodings.

use std::str::SplitWhitespace;

use anyhow::{Context, Result, bail, ensure};

use super::header::{Element, Scalar};
use crate::load::text;

pub(super) trait Body {
    fn begin_record(&mut self) {}
    fn value(&mut self, scalar: Scalar) -> Result<f64>;
    fn end_record(&mut self) -> Result<()> {
        Ok(())
    }
    fn place(&self) -> String;
}

pub(super) struct Binary<'a> {
    pub rest: &'a [u8],
    pub file_bytes: usize,
    pub big_endian: bool,
}

impl Binary<'_> {
    /// In little-endian order.
    #[inline]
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
    #[inline]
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
}

/// One record a line, so that a missing value cannot shift all that follow.
pub(super) struct Ascii<'a, Lines> {
    lines: Lines,
    line: Option<usize>,
    words: SplitWhitespace<'a>,
}

impl<'a, Lines: Iterator<Item = (usize, &'a str)>> Ascii<'a, Lines> {
    pub fn new(lines: Lines) -> Self {
        Self { lines, line: None, words: "".split_whitespace() }
    }

    pub fn finish(mut self) -> Result<()> {
        self.begin_record();
        ensure!(self.line.is_none(), "{}: there is more data than the header declares", self.place());
        Ok(())
    }
}

impl<'a, Lines: Iterator<Item = (usize, &'a str)>> Body for Ascii<'a, Lines> {
    fn begin_record(&mut self) {
        let next = self.lines.find(|(_, line)| !line.starts_with("comment") && !line.starts_with('#'));
        self.line = next.map(|(number, _)| number);
        self.words = next.map_or("", |(_, line)| line).split_whitespace();
    }

    fn value(&mut self, _: Scalar) -> Result<f64> {
        text::number(self.words.next().context("fewer values than the header declares")?)
    }

    fn end_record(&mut self) -> Result<()> {
        ensure!(self.words.next().is_none(), "more values than the header declares");
        Ok(())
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
            let length = property.list.map_or(Ok(1.0), |scalar| body.value(scalar))?;
            ensure!(f64::from(length as u32) == length, "{length} is not the length of a list");
            ensure!(self.values.len() + length as usize <= LONGEST_RECORD, "a list of {length} values is too long");
            for _ in 0..length as u32 {
                self.values.push(body.value(property.scalar)?);
            }
            *end = self.values.len();
        }
        body.end_record()
    }
}

/// A whole scan can be one strip.
const LONGEST_RECORD: usize = crate::limits::VERTICES as usize;

pub(super) fn for_each_record(
    body: &mut impl Body,
    element: &Element,
    mut visit: impl FnMut(&Record) -> Result<()>,
) -> Result<()> {
    if element.properties.is_empty() {
        return Ok(());
    }
    let mut record = Record { values: Vec::new(), starts: vec![0; element.properties.len() + 1] };
    for number in 0..element.count {
        let outcome = record.read(body, element).and_then(|()| visit(&record));
        outcome.with_context(|| format!("{}, {} {number}", body.place(), element.name))?;
    }
    Ok(())
}
