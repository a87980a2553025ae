//! Typed views of buffers. Every range is checked when a view is opened, so reading from it cannot fail.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};

use super::document::Document;
use super::json::{self, item};
use crate::message::quoted;

/// An accessor without a buffer view is all zeros. It may be this long, or as long as the buffers are.
const FREE_ZEROS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Component {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl Component {
    fn from_code(code: u32) -> Result<Self> {
        Ok(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => bail!("{code} is not a component type"),
        })
    }

    fn bytes(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// The value that means 1 when normalized.
    fn full_scale(self) -> f64 {
        match self {
            Self::I8 => i8::MAX.into(),
            Self::U8 => u8::MAX.into(),
            Self::I16 => i16::MAX.into(),
            Self::U16 => u16::MAX.into(),
            Self::U32 => u32::MAX.into(),
            Self::F32 => 1.0,
        }
    }

    fn read(self, at: &[u8]) -> f64 {
        match self {
            Self::I8 => at[0].cast_signed().into(),
            Self::U8 => at[0].into(),
            Self::I16 => i16::from_le_bytes([at[0], at[1]]).into(),
            Self::U16 => u16::from_le_bytes([at[0], at[1]]).into(),
            Self::U32 => u32::from_le_bytes([at[0], at[1], at[2], at[3]]).into(),
            Self::F32 => f32::from_le_bytes([at[0], at[1], at[2], at[3]]).into(),
        }
    }
}

#[derive(Clone, Copy)]
struct Strided<'a> {
    bytes: &'a [u8],
    stride: usize,
}

impl<'a> Strided<'a> {
    fn open(document: &'a Document, view: usize, offset: usize, count: usize, size: usize) -> Result<Self> {
        let bytes = document.view(view)?.get(offset..).unwrap_or_default();
        let stride = document.root.buffer_views[view].byte_stride.filter(|&stride| stride != 0).unwrap_or(size);
        ensure!(stride >= size, "buffer view {view} has a stride of {stride} for elements of {size} bytes");
        let fits = count == 0 || (count - 1).saturating_mul(stride).saturating_add(size) <= bytes.len();
        ensure!(fits, "it claims {count} elements, more than buffer view {view} holds");
        Ok(Self { bytes, stride })
    }

    fn element(self, index: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..]
    }
}

pub(super) struct Accessor<'a> {
    pub count: usize,
    pub width: usize,
    component: Component,
    normalized: bool,
    dense: Option<Strided<'a>>,
    /// The replaced elements in rising order, and their values.
    sparse: Option<(Vec<usize>, Strided<'a>)>,
}

impl<'a> Accessor<'a> {
    /// `widths` is how many components an element may have.
    pub fn open(document: &'a Document, index: usize, widths: RangeInclusive<usize>) -> Result<Self> {
        let accessor = item(&document.root.accessors, index, "accessor")?;
        Self::check(document, accessor, widths).with_context(|| format!("accessor {index}"))
    }

    fn check(document: &'a Document, accessor: &json::Accessor, widths: RangeInclusive<usize>) -> Result<Self> {
        let shapes = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)];
        let shape = shapes.into_iter().find(|(name, width)| *name == accessor.shape && widths.contains(width));
        let (_, width) = shape.with_context(|| format!("the type {} does not fit its use", quoted(&accessor.shape)))?;
        let component = Component::from_code(accessor.component_type)?;
        let count = accessor.count;
        let size = width * component.bytes();
        let dense = accessor.buffer_view.map(|view| Strided::open(document, view, accessor.byte_offset, count, size));
        let plausible = dense.is_some() || count <= FREE_ZEROS || count as u64 <= document.buffer_bytes();
        ensure!(plausible, "it claims {count} elements, but has no buffer view");
        let sparse = accessor.sparse.as_ref().map(|sparse| open_sparse(document, sparse, count, size));
        let normalized = accessor.normalized && component != Component::F32;
        Ok(Self { count, width, component, normalized, dense: dense.transpose()?, sparse: sparse.transpose()? })
    }

    /// For colours and weights, whose integers are fractions even where an exporter forgot to say so.
    pub fn normalized(self) -> Self {
        Self { normalized: self.component != Component::F32, ..self }
    }

    pub fn holds_whole_numbers(&self) -> bool {
        matches!(self.component, Component::U8 | Component::U16 | Component::U32) && !self.normalized
    }

    /// Components past the accessor's width are 1, as a missing alpha is.
    pub fn get<const N: usize>(&self, index: usize) -> [f64; N] {
        let replaced =
            self.sparse.as_ref().and_then(|(at, values)| Some(values.element(at.binary_search(&index).ok()?)));
        let element = replaced.or_else(|| self.dense.map(|dense| dense.element(index)));
        std::array::from_fn(|lane| {
            if lane >= self.width {
                return 1.0;
            }
            let value = element.map_or(0.0, |bytes| self.component.read(&bytes[lane * self.component.bytes()..]));
            if self.normalized { (value / self.component.full_scale()).max(-1.0) } else { value }
        })
    }
}

fn open_sparse<'a>(
    document: &'a Document,
    json::Sparse { count, indices, values }: &json::Sparse,
    elements: usize,
    size: usize,
) -> Result<(Vec<usize>, Strided<'a>)> {
    let component = Component::from_code(indices.component_type.context("its sparse indices have no type")?)?;
    let indices = Strided::open(document, indices.buffer_view, indices.byte_offset, *count, component.bytes())?;
    let indices: Vec<usize> = (0..*count).map(|entry| component.read(indices.element(entry)) as usize).collect();
    ensure!(indices.is_sorted_by(|a, b| a < b), "its sparse indices do not rise");
    ensure!(indices.last().is_none_or(|&last| last < elements), "a sparse index is past its {elements} elements");
    Ok((indices, Strided::open(document, values.buffer_view, values.byte_offset, *count, size)?))
}
