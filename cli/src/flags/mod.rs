//! The flags that the subcommands share.

pub mod values;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use glam::DVec3;
use selvedge::{Renderer, ShapeCoverage, Simd};

use self::values::{Color, Draws, Times, TriangleRange};

/// What is drawn, and how it looks.
#[derive(Args, Clone)]
pub struct SceneFlags {
    /// A glTF, GLB, OBJ, PLY or STL file, or demo:NAME
    pub input: PathBuf,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1280x800", value_parser = values::size)]
    pub size: [u32; 2],
    /// In sRGB from 0 to 255, or "none" for a transparent picture
    #[arg(long, value_name = "R,G,B", default_value = "143,167,196", value_parser = values::color)]
    pub background: Color,
    /// Leave out back faces, or not, whatever the materials say
    #[arg(long)]
    pub cull: Option<CullFlag>,
    /// Unlit is the albedo alone. Phong has one fixed light, and vertex is Phong for each vertex. Pbr is glTF's metallic-roughness material [default: pbr for glTF, otherwise Phong under three lights]
    #[arg(long)]
    pub shade: Option<Shade>,
    /// Light the model with this equirectangular HDR or EXR panorama, as by --shade pbr [default: a neutral studio]
    #[arg(long, value_name = "FILE")]
    pub environment: Option<PathBuf>,
    /// Multiply the light by this before tone mapping, as by --shade pbr [default: 1]
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true, value_parser = values::exposure)]
    pub exposure: Option<f32>,
    /// The most taps that a texture takes where it is seen at a slant
    #[arg(long, value_name = "1-16", default_value = "1", value_parser = clap::value_parser!(u32).range(1..=16))]
    pub anisotropy: u32,
    /// Light the model with this many lights that cast shadows: a glTF file's strongest, if it has lights
    #[arg(long, value_name = "1-4", value_parser = clap::value_parser!(u8).range(1..=4))]
    pub shadows: Option<u8>,
    /// Light the model with this many coloured point lights
    #[arg(long, value_name = "N", conflicts_with = "shadows", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub lights: Option<u16>,
    /// For surfaces:N, how many a pixel keeps
    #[arg(long, value_name = "2-4", default_value = "3", value_parser = clap::value_parser!(u32).range(2..=4))]
    pub surfaces_per_pixel: u32,
    /// For surfaces:N, how far apart the normals of merged fragments may be
    #[arg(long, value_name = "DEGREES", default_value = "45", value_parser = values::angle)]
    pub merge_angle: f32,
    /// Draw the edges of the triangles over the model
    #[arg(long)]
    pub wireframe: bool,
    /// Of lines and the wireframe, in pixels. Points are twice as wide [default: 1, and points as wide as their spacing]
    #[arg(long, value_name = "PIXELS", value_parser = values::line_width)]
    pub line_width: Option<f32>,
    /// How curves and height fields find their edges: mask, sample (the exact test at each) or pixel (one test)
    #[arg(long, value_name = "HOW", default_value = "mask", value_parser = values::shape_coverage)]
    pub shape_coverage: ShapeCoverage,
    /// Which of a glTF file's scenes, by name or number
    #[arg(long, value_name = "NAME")]
    pub scene: Option<String>,
    /// Pose the model by one of a glTF file's animations, by name or number [default with --time: the first]
    #[arg(long, value_name = "NAME")]
    pub animation: Option<String>,
    /// The time in it [default: 0]. FIRST:LAST or FIRST:LAST:STEP writes numbered pictures, 24 a second unless STEP says
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = values::times)]
    pub time: Option<Times>,
    #[command(flatten)]
    pub camera: CameraFlags,
    #[command(flatten)]
    pub refinement: RefinementFlags,
}

impl SceneFlags {
    /// The times that are drawn, in seconds. Empty for a model that stays in its default pose.
    pub fn times(&self) -> &[f64] {
        match (&self.time, &self.animation) {
            (Some(times), _) => &times.seconds,
            (None, Some(_)) => &[0.0],
            (None, None) => &[],
        }
    }

    /// The formula that `--shade` puts in place of the materials, if it names one.
    pub fn formula(&self) -> Option<Shade> {
        self.shade.filter(|&shade| shade != Shade::Pbr)
    }

    pub fn asks_for_pbr(&self) -> bool {
        self.shade == Some(Shade::Pbr) || self.environment.is_some() || self.exposure.is_some()
    }

    pub fn has_time_range(&self) -> bool {
        self.time.as_ref().is_some_and(|times| times.is_range)
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CullFlag {
    None,
    Back,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Shade {
    Unlit,
    Phong,
    Vertex,
    Pbr,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Camera (by default it frames the model)")]
pub struct CameraFlags {
    /// Where the camera is
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = values::point)]
    pub eye: Option<DVec3>,
    /// What it looks at
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = values::point)]
    pub target: Option<DVec3>,
    /// Its vertical field of view [default: 45]
    #[arg(long, value_name = "DEGREES", value_parser = values::field_of_view)]
    pub fov: Option<f64>,
    /// The distance of the near plane
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = values::positive)]
    pub near: Option<f64>,
    /// The distance of the far plane
    #[arg(long, value_name = "F", allow_hyphen_values = true, value_parser = values::positive)]
    pub far: Option<f64>,
    /// Start from one of the file's own cameras, by name or number
    #[arg(long, value_name = "NAME")]
    pub camera: Option<String>,
    /// The axis that points up [default: y, or z for an STL file without --eye or --target]
    #[arg(long, value_name = "AXIS")]
    pub up: Option<Axis>,
    /// A parallel view
    #[arg(long)]
    pub ortho: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Axis {
    X,
    Y,
    Z,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Refinement (for adaptive:N; draws are numbered from 0, one for each mesh)")]
pub struct RefinementFlags {
    /// Refine all of these draws: "all", or numbers with commas
    #[arg(long, value_name = "DRAWS", value_parser = values::draws)]
    pub important: Option<Draws>,
    /// Refine these triangles of a draw; may be repeated
    #[arg(long, value_name = "DRAW:FIRST-LAST", value_parser = values::triangle_range)]
    pub important_triangles: Vec<TriangleRange>,
    /// Refine where this image, mapped by each mesh's uvs, is bright
    #[arg(long, value_name = "IMAGE")]
    pub important_texture: Option<PathBuf>,
    /// Refine the pixels that are not black in this image
    #[arg(long, value_name = "IMAGE")]
    pub mask: Option<PathBuf>,
    /// Refine where neighbouring pixels of the one-sample image differ by more than this, from 0 to 255
    #[arg(long, value_name = "STEP")]
    pub color_edges: Option<u8>,
    /// Do not look for the silhouettes of these draws
    #[arg(long, value_name = "DRAWS", value_parser = values::draws)]
    pub no_silhouettes: Option<Draws>,
    /// Do not look for surfaces that cross
    #[arg(long)]
    pub no_intersections: bool,
    /// Take each pixel's sample count from this image's grey values
    #[arg(long, value_name = "IMAGE", conflicts_with = "gaze")]
    pub sample_map: Option<PathBuf>,
    /// Halve the samples for each radius away from this pixel
    #[arg(long, value_name = "X,Y,RADIUS", allow_hyphen_values = true, value_parser = values::gaze)]
    pub gaze: Option<DVec3>,
    /// Refine at most this many pixels, the worst first
    #[arg(long, value_name = "PIXELS")]
    pub pixel_limit: Option<usize>,
    /// Stop refining this long after the frame began, the worst pixels first
    #[arg(long, value_name = "MS", value_parser = values::positive)]
    pub time_limit: Option<f64>,
}

impl RefinementFlags {
    pub fn any_is_given(&self) -> bool {
        let images = [&self.important_texture, &self.mask, &self.sample_map];
        let numbers = self.color_edges.is_some()
            || self.gaze.is_some()
            || self.pixel_limit.is_some()
            || self.time_limit.is_some();
        let draws = self.important.is_some() || self.no_silhouettes.is_some() || !self.important_triangles.is_empty();
        images.iter().any(|image| image.is_some()) || numbers || draws || self.no_intersections
    }
}

/// What the drawing may use. None of it changes a pixel.
#[derive(Args, Clone)]
#[command(next_help_heading = "Machine")]
pub struct MachineFlags {
    /// At most 64 are used [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub threads: Option<u32>,
    /// The widest vectors to use: scalar, 128, 256 or auto
    #[arg(long, default_value = "auto", value_parser = values::simd)]
    pub simd: Simd,
    /// The most memory that a frame may use, in bytes or with K, M or G [default: what is recommended]
    #[arg(long, value_name = "BYTES", value_parser = values::bytes)]
    pub workspace: Option<usize>,
}

impl MachineFlags {
    pub fn renderer(&self) -> Renderer {
        let mut renderer = self.threads.map_or_else(Renderer::new, |count| Renderer::with_threads(count as usize));
        if let Some(bytes) = self.workspace {
            renderer.limit_workspace(bytes);
        }
        renderer
    }
}
