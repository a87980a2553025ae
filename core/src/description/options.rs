//! What holds for a whole frame.

use super::draw::Lighting;
use super::error::{Error, ErrorKind};
use super::image::{Format, Image};
use super::jobs::Jobs;
use super::lights::Lights;
#[cfg(feature = "materials")]
use super::material::{ToneMapping, are_amounts};
use super::matrix::{IDENTITY, Matrix};
use super::rect::Rect;
use super::shape::ShapeCoverage;
use super::surface_options::SurfaceOptions;
use crate::simd::Simd;

/// How edges are anti-aliased.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One sample, at each pixel's centre.
    None,
    /// 2, 4, 8, 16, 32 or 64 samples in every pixel, shaded once for each triangle and pixel.
    Msaa(u32),
    /// As many samples, but only in pixels with a silhouette or an intersection (Barringer and Akenine-Möller's A4).
    Adaptive(u32),
    /// 4, 8 or 16 samples, streamed into a few surfaces a pixel that are each lit once (Kerzner and Salvi).
    Surfaces(u32),
    /// One shaded sample a pixel, from which 4 or 16 sub-pixels are rebuilt by triangle coverage (Du, Feng and Yang).
    Tgaa(u32),
    /// Exact areas with 32-bit masks, merged front to back into one aggregate a pixel (Crassin and others).
    Aggregate,
    /// The same fragments in submission order, streamed into 1 to 8 aggregates a pixel.
    AggregateLayers(u32),
    /// 256 samples in every pixel, kept as coverage masks.
    Fine,
    /// For CPUs without vectors: integer spans, with 8 samples at silhouettes and intersections, or with 1 everywhere.
    Scanline(u32),
}

impl Method {
    /// Whether it keeps every sample's own depth and colour, as a GPU does, and so can offer all of a GPU's state.
    pub(crate) fn is_sampled(self) -> bool {
        matches!(self, Self::None | Self::Msaa(_) | Self::Adaptive(_))
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::Adaptive(16)
    }
}

/// What shows where nothing is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Background {
    /// Linear and premultiplied.
    Color([f32; 4]),
    /// The pixels that the target holds.
    Keep,
}

/// The range of z/w between the near and the far plane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DepthRange {
    /// As in Direct3D, Metal, Vulkan and wgpu.
    #[default]
    ZeroToOne,
    /// As in OpenGL.
    MinusOneToOne,
}

/// What holds for a whole frame. Start from the default.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// How edges are anti-aliased.
    pub method: Method,
    /// From world space to clip space.
    pub view_projection: Matrix,
    /// The camera's place in world space, for highlights.
    pub eye: [f32; 3],
    /// For draws that are lit.
    pub lights: Lights<'a>,
    /// Transparent black by default.
    pub background: Background,
    /// Starts from the depths in [`Target::depth`](crate::Target::depth), and updates them.
    ///
    /// That is one depth a pixel. A triangle passes or fails against it in all the pixel's samples, by its depth at the
    /// point where the method reports depth. So this frame's own edges are smooth, but the border along which an
    /// earlier frame hides them follows whole pixels.
    pub keep_depth: bool,
    /// Starts from the values in [`Target::stencil`](crate::Target::stencil), one for all the samples of a pixel.
    pub keep_stencil: bool,
    /// What the stencil starts from otherwise.
    pub clear_stencil: u8,
    /// Lets red, green and blue be negative, for normals and velocities. The target holds floats.
    pub signed_colors: bool,
    /// The range of z/w.
    pub depth_range: DepthRange,
    /// Whether the near plane is at the top of that range.
    pub reversed_z: bool,
    /// Whether clip space's +y is the bottom of the picture, as in Vulkan.
    pub y_down: bool,
    /// Where clip space lies in the target. The rest shows the background. By default all of it.
    pub viewport: Option<Rect>,
    /// No pixel outside it is touched.
    pub scissor: Option<Rect>,
    /// Which pixels [`Method::Adaptive`] refines, and how well.
    pub refinement: Refinement<'a>,
    /// How shapes find the samples that they cover.
    pub shape_coverage: ShapeCoverage,
    /// How [`Method::Surfaces`] compresses.
    pub surfaces: SurfaceOptions,
    /// For the lit surfaces that a caller's buffer holds.
    pub(crate) buffer_lighting: Lighting<'a>,
    /// The widest instruction set to use.
    pub simd: Simd,
    /// The caller's threads. Ignored without the feature `threads`.
    pub jobs: Option<&'a dyn Jobs>,
    /// Nanoseconds from any start, for [`Stats::times`](crate::Stats::times). Called on the workers.
    pub clock: Option<&'a (dyn Fn() -> u64 + Sync)>,
    /// Lets [`Method::Scanline`] divide for perspective only once in this many pixels: a power of two up to 64, and 1
    /// by default. Other methods stay exact.
    pub perspective_step: u32,
    /// Lets [`Method::Scanline`] filter and light sRGB colours as they are encoded, in integers and from the nearest
    /// mip level. It does for draws that are unlit or lit for each vertex, and whose texels are RGB565 or sRGB bytes.
    /// Edges are still resolved in linear light. Other methods stay exact.
    pub encoded_colors: bool,
    /// Multiplies the light that leaves a [`Material`](crate::Material), before tone mapping. 1 by default.
    #[cfg(feature = "materials")]
    pub exposure: f32,
    /// For materials alone.
    #[cfg(feature = "materials")]
    pub tone_mapping: ToneMapping,
    /// Makes a material rougher where its normals vary within a pixel, so that highlights do not flicker. On by default.
    #[cfg(feature = "materials")]
    pub widen_roughness: bool,
}

impl Default for Frame<'_> {
    fn default() -> Self {
        Self {
            method: Method::default(),
            view_projection: IDENTITY,
            eye: [0.0; 3],
            lights: Lights::default(),
            background: Background::Color([0.0; 4]),
            keep_depth: false,
            keep_stencil: false,
            clear_stencil: 0,
            signed_colors: false,
            depth_range: DepthRange::default(),
            reversed_z: false,
            y_down: false,
            viewport: None,
            scissor: None,
            refinement: Refinement::default(),
            shape_coverage: ShapeCoverage::default(),
            surfaces: SurfaceOptions::default(),
            buffer_lighting: Lighting::Phong,
            simd: Simd::default(),
            jobs: None,
            clock: None,
            perspective_step: 1,
            encoded_colors: false,
            #[cfg(feature = "materials")]
            exposure: 1.0,
            #[cfg(feature = "materials")]
            tone_mapping: ToneMapping::Auto,
            #[cfg(feature = "materials")]
            widen_roughness: true,
        }
    }
}

impl Frame<'_> {
    #[cfg_attr(compact, inline(never))]
    pub(crate) fn validate(&self, size: [u32; 2]) -> Result<(), Error> {
        self.viewport.map_or(Ok(()), Rect::validate_viewport)?;
        if let Background::Color([red, green, blue, alpha]) = self.background {
            let magnitudes = [red, green, blue].map(|value| if self.signed_colors { value.abs() } else { value });
            ErrorKind::InvalidNumber
                .unless(magnitudes.iter().chain([&alpha]).all(|value| (0.0..f32::INFINITY).contains(value)))?;
        }
        ErrorKind::InvalidNumber.unless(self.perspective_step.is_power_of_two() && self.perspective_step <= 64)?;
        if !cfg!(tiles) {
            // The scanline method refuses shadow maps, and reads none of the rest.
            return Ok(());
        }
        self.lights.validate()?;
        #[cfg(feature = "materials")]
        ErrorKind::InvalidNumber.unless(are_amounts(&[self.exposure]))?;
        #[cfg(feature = "materials")]
        if let Lighting::Pbr(material) = self.buffer_lighting {
            material.validate()?;
        }
        self.surfaces.validate()?;
        self.refinement.validate(size)
    }
}

/// Which pixels [`Method::Adaptive`] refines, and how well.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Refinement<'a> {
    /// Whether pixels in which two surfaces cross are important. On by default.
    pub intersections: bool,
    /// [`Format::Grey8`] and the target's size. Pixels that are not zero are refined, whatever they show.
    pub mask: Option<Image<&'a [u8]>>,
    /// Pixels of the one-sample image are important if a channel differs from a neighbour's by more than this, on
    /// the sRGB scale from 0 to 1.
    pub color_edges: Option<f32>,
    /// Lowers the method's sample count pixel by pixel.
    pub samples: SampleCounts<'a>,
    /// At most this many pixels are refined: those with the most visible errors. The same on every run.
    pub pixel_limit: Option<usize>,
    /// Asked on the workers, in every stage. Refinement goes from the tiles that look worst to those that look best, and
    /// ends when it first says yes. A one-sample image, depths, a stencil and ids that the frame draws are finished
    /// in any case.
    pub time_is_up: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// [`Format::Grey32Float`] and the target's size: the depth buffer that goes with the image that a target refines,
    /// from 0 to 1. The frame then finds its important pixels without drawing the centres again, and bins only the
    /// triangles that reach them. See also [`Mesh::build_patches`](crate::Mesh::build_patches).
    ///
    /// It is passed over where it cannot show every edge: with a draw that is ordered, has a shape or sets what is
    /// important; without intersections; under a pixel limit; with colour edges; and if the target has depths, a
    /// stencil or ids.
    pub base_depth: Option<Image<&'a [u8]>>,
}

impl Default for Refinement<'_> {
    fn default() -> Self {
        Self {
            intersections: true,
            mask: None,
            color_edges: None,
            samples: SampleCounts::Uniform,
            pixel_limit: None,
            time_is_up: None,
            base_depth: None,
        }
    }
}

impl Refinement<'_> {
    /// Whether each pixel of the one-sample image is judged by its neighbours.
    pub(crate) fn ranks_pixels(&self) -> bool {
        self.pixel_limit.is_some() || self.color_edges.is_some()
    }

    pub(crate) fn is_time_up(&self) -> bool {
        self.time_is_up.is_some_and(|is_up| is_up())
    }

    /// Whether the one-sample image must be seen whole before a pixel is refined.
    pub(crate) fn needs_survey(&self) -> bool {
        self.ranks_pixels() || self.time_is_up.is_some()
    }

    #[cfg_attr(compact, inline(never))]
    fn validate(&self, size: [u32; 2]) -> Result<(), Error> {
        ErrorKind::BudgetsNotBuilt
            .unless(cfg!(feature = "budgets") || !self.needs_survey() && self.base_depth.is_none())?;
        if cfg!(feature = "budgets") {
            self.base_depth.map_or(Ok(()), |depth| depth.validate_as(size, Format::Grey32Float))?;
        }
        self.mask.map_or(Ok(()), |mask| mask.validate_as(size, Format::Grey8))?;
        ErrorKind::InvalidNumber.unless(self.color_edges.is_none_or(|step| step.is_finite() && step >= 0.0))?;
        match self.samples {
            SampleCounts::Uniform => Ok(()),
            SampleCounts::Map(map) => map.validate_as(size, Format::Grey8),
            SampleCounts::Foveated { gaze: [x, y], radius } => {
                ErrorKind::InvalidNumber.unless([x, y, radius].iter().all(|n| n.is_finite()) && radius > 0.0)
            }
        }
    }
}

/// How many samples an important pixel gets. With fewer than two it is not refined.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum SampleCounts<'a> {
    /// The method's count.
    #[default]
    Uniform,
    /// [`Format::Grey8`] and the target's size: each pixel's count, rounded down to a power of two and the method's.
    Map(Image<&'a [u8]>),
    /// The method's count within `radius` of `gaze`, and half as many for each further `radius`.
    Foveated {
        /// In pixels from the top left corner.
        gaze: [f32; 2],
        /// In pixels.
        radius: f32,
    },
}
