//! Draws that compute their own coverage (Schwarz and Stamminger 2009).

use super::error::{Error, ErrorKind};
use super::image::{Format, Image};
use super::mesh::Stream;
use super::shader::Fragments;

/// Tells which part of each fragment a [`Shape::Custom`] covers. It gets the fragments before their material.
pub type ShapeShader<'a> = &'a (dyn Fn(&Fragments, &mut Coverage) + Sync);

/// What a [`ShapeShader`] fills in. It starts out covering everything. A sample stays if both parts keep it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Coverage<'a> {
    /// An implicit function at each fragment's point: not negative inside.
    pub value: &'a mut [f32],
    /// Its change for a pixel to the right, and for a pixel down.
    pub gradient: [&'a mut [f32]; 2],
    /// An 8x8 grid over the pixel: bit `8 * row + column`, from the top left. A lone sample takes bit 36.
    pub mask: &'a mut [u64],
}

/// The part of its triangles that a draw covers. Shapes need the feature `shapes`.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Shape<'a> {
    /// All.
    #[default]
    Whole,
    /// Loop and Blinn's curve regions. The stream holds each vertex's `k`, `l`, `m` and kind, as a `CurveVertex`
    /// does, and takes the place of the mesh's first extra one.
    Curves(Stream<'a>),
    /// Where the uvs lie within 1 of (0, 0).
    Circle,
    /// Where the uvs lie in a rectangle about (0, 0).
    RoundedRectangle {
        /// Half its width and height.
        half_size: [f32; 2],
        /// Of its corners.
        radius: f32,
    },
    /// What the caller's function says.
    Custom(ShapeShader<'a>),
    /// Takes the place of the mesh, and of the position and attribute shaders.
    HeightField(HeightField<'a>),
}

impl Shape<'_> {
    pub(crate) fn validate(&self, vertex_count: usize) -> Result<(), Error> {
        ErrorKind::ShapesNotBuilt.unless(cfg!(feature = "shapes") || matches!(self, Self::Whole))?;
        match *self {
            Self::RoundedRectangle { half_size: [x, y], radius } => {
                ErrorKind::InvalidNumber.unless([x, y, radius].iter().all(|n| (0.0..f32::INFINITY).contains(n)))
            }
            Self::Curves(stream) => stream.validate(vertex_count),
            Self::HeightField(field) => field.validate(),
            _ => Ok(()),
        }
    }

    /// Whether it cuts a part out of triangles.
    pub(crate) fn cuts(&self) -> bool {
        cfg!(feature = "shapes") && !matches!(self, Self::Whole | Self::HeightField(_))
    }
}

/// How a [`Shape`] finds the samples that it covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShapeCoverage {
    /// One test or ray a pixel, and the straight edge that it implies.
    #[default]
    Mask,
    /// The exact test, or a ray, at every sample: the method's own, or 64 for a method without a pattern.
    Sample,
    /// One test or ray a pixel, for all of it.
    Pixel,
}

/// A sheet of bilinear patches over x and z from 0 to 1, with y as its height. Its uvs are x and z, and its front is up.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct HeightField<'a> {
    /// [`Format::Grey32Float`] or [`Format::Grey8`], at least 2x2. The first pixel is at x = z = 0, and the last at 1.
    pub heights: Image<&'a [u8]>,
    /// From [`HeightField::build_tables`].
    pub tables: &'a [u8],
}

impl<'a> HeightField<'a> {
    /// With tables that were built for these heights.
    pub const fn new(heights: Image<&'a [u8]>, tables: &'a [u8]) -> Self {
        Self { heights, tables }
    }

    /// The size of the tables for this many heights: about 13.3 bytes each.
    pub fn tables_bytes(width: u32, height: u32) -> usize {
        let patches = [width, height].map(|side| side.saturating_sub(1) as usize);
        let maxima =
            maximum_levels(patches).map(|[columns, rows]| columns.saturating_mul(rows)).fold(0, usize::saturating_add);
        maxima
            .saturating_mul(4)
            .saturating_add(patches[0].saturating_mul(patches[1]).saturating_mul(8))
            .saturating_add(TABLE_HEADER)
    }

    /// Along x and along z.
    pub(crate) fn patches(&self) -> [usize; 2] {
        self.heights.size().map(|side| side.saturating_sub(1) as usize)
    }

    pub(crate) fn validate_heights(heights: &Image<&[u8]>) -> Result<(), Error> {
        heights.validate()?;
        ErrorKind::ImageFormat.unless(matches!(heights.format, Format::Grey32Float | Format::Grey8))?;
        ErrorKind::HeightFieldSize.unless(heights.width >= 2 && heights.height >= 2)
    }

    fn validate(&self) -> Result<(), Error> {
        Self::validate_heights(&self.heights)?;
        ErrorKind::HeightFieldSize
            .unless(self.tables.len() == Self::tables_bytes(self.heights.width, self.heights.height))
    }
}

/// The least and the greatest height, as `f32`.
pub(crate) const TABLE_HEADER: usize = 8;

/// The columns and rows of each level of the maximum mipmap, from one a patch up to one for all.
pub(crate) fn maximum_levels(patches: [usize; 2]) -> impl Iterator<Item = [usize; 2]> + Clone {
    core::iter::successors(Some(patches), |size| {
        (size[0] > 1 || size[1] > 1).then(|| size.map(|side| side.div_ceil(2)))
    })
}
