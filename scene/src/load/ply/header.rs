//! The header of a PLY file.

use anyhow::{Context, Result, bail, ensure};

use crate::load::text;
use crate::message::quoted;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    fn named(name: &str) -> Result<Self> {
        Ok(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => bail!("{} is not a property type", quoted(name)),
        })
    }

    fn bytes(self) -> u64 {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }
}

pub(super) struct Property {
    /// In lower case.
    pub name: String,
    pub scalar: Scalar,
    /// The type of the length, if this is a list.
    pub list: Option<Scalar>,
}

pub(super) struct Element {
    /// In lower case.
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

impl Element {
    /// The first scalar property that has one of these names.
    pub fn scalar(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|property| property.list.is_none() && names.contains(&&*property.name))
    }

    pub fn list(&self, names: &[&str]) -> Option<usize> {
        self.properties.iter().position(|property| property.list.is_some() && names.contains(&&*property.name))
    }
}

#[derive(Default)]
pub(super) struct Header {
    pub encoding: Option<Encoding>,
    pub elements: Vec<Element>,
    pub textures: Vec<String>,
    /// Of the first line that is not PLY.
    pub warning: Option<String>,
}

impl Header {
    /// Reads up to and including `end_header`.
    pub fn read<'a>(lines: &mut impl Iterator<Item = (usize, &'a str)>) -> Result<Self> {
        let signed = lines.next().is_some_and(|(_, line)| line.eq_ignore_ascii_case("ply"));
        ensure!(signed, "not a PLY file: the first line is not \"ply\"");
        let mut header = Self::default();
        for (number, line) in lines {
            if line.eq_ignore_ascii_case("end_header") {
                return Ok(header);
            }
            header.read_line(number, line).with_context(|| format!("line {number}"))?;
        }
        bail!("the header has no \"end_header\"")
    }

    fn read_line(&mut self, number: usize, line: &str) -> Result<()> {
        let lower = line.to_lowercase();
        let words: Vec<&str> = lower.split_whitespace().take(6).collect();
        match words[..] {
            ["comment", "texturefile", _, ..] => {
                self.textures.push(text::split_word(text::split_word(line).1).1.into())
            }
            ["comment" | "obj_info", ..] => {}
            ["format", "ascii", ..] => self.encoding = Some(Encoding::Ascii),
            ["format", "binary_little_endian", ..] => self.encoding = Some(Encoding::LittleEndian),
            ["format", "binary_big_endian", ..] => self.encoding = Some(Encoding::BigEndian),
            ["element", name, count] => {
                let count = count.parse().ok().with_context(|| format!("{} is not a count", quoted(count)))?;
                self.elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            ["property", "list", length, scalar, name] => {
                self.add_property(name, scalar, Some(Scalar::named(length)?))?
            }
            ["property", scalar, name] => self.add_property(name, scalar, None)?,
            // Passing over one of these would shift all the data after it.
            ["format" | "element" | "property", ..] => bail!("{} does not belong in a PLY header", quoted(line)),
            _ => {
                self.warning
                    .get_or_insert_with(|| format!("line {number}: {} is not PLY, and is ignored", quoted(line)));
            }
        }
        Ok(())
    }

    fn add_property(&mut self, name: &str, scalar: &str, list: Option<Scalar>) -> Result<()> {
        let element = self.elements.last_mut().context("a property comes before any element")?;
        element.properties.push(Property { name: name.into(), scalar: Scalar::named(scalar)?, list });
        Ok(())
    }

    /// Refuses counts that the bytes after the header cannot hold, before anything is allocated for them.
    pub fn check_counts(&self, mut available: u64) -> Result<()> {
        let least_bytes = |property: &Property| match self.encoding {
            Some(Encoding::Ascii) => 1,
            _ => property.list.unwrap_or(property.scalar).bytes(),
        };
        for Element { name, count, properties } in &self.elements {
            let needed = count.saturating_mul(properties.iter().map(least_bytes).sum());
            ensure!(needed <= available, "the header claims {count} of {}, more than the file holds", quoted(name));
            available -= needed;
        }
        Ok(())
    }
}
