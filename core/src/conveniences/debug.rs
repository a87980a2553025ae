//! `Debug` for the types that hold a caller's memory or closures. It shows how they are described, not their megabytes.

use core::fmt::{Debug, Formatter, Result};

use crate::description::draw::{Draw, Important, Lighting};
#[cfg(feature = "materials")]
use crate::description::environment::Environment;
use crate::description::image::Image;
use crate::description::indices::Indices;
use crate::description::lights::{Light, Lights, ShadowMap};
use crate::description::mesh::{Mesh, Stream};
use crate::description::options::{Frame, Refinement, SampleCounts};
use crate::description::shape::{HeightField, Shape};
use crate::description::target::Target;
use crate::description::texture::Texture;

/// Shows these fields of each type, and `..` for the rest. Those after a semicolon come with the feature `materials`.
macro_rules! debug_fields {
    ($($name:ident { $($field:ident),* $(; $($of_materials:ident),*)? })*) => {$(
        impl Debug for $name<'_> {
            fn fmt(&self, out: &mut Formatter) -> Result {
                let mut fields = out.debug_struct(stringify!($name));
                $(fields.field(stringify!($field), &self.$field);)*
                $($(#[cfg(feature = "materials")] fields.field(stringify!($of_materials), &self.$of_materials);)*)?
                fields.finish_non_exhaustive()
            }
        }
    )*};
}

debug_fields! {
    Draw {
        mesh, shape, width, transform, view_projection, cull, front, depth_test, depth_write, depth_bias, blend,
        blend_function, color_mask, stencil, viewport, scissor, shade_at_centre, discards, alpha_cutoff, color, texture, lighting, silhouettes, important;
        highlight
    }
    Frame {
        method, view_projection, eye, lights, background, depth_range, reversed_z, y_down, viewport, scissor,
        keep_depth, keep_stencil, clear_stencil, signed_colors,
        refinement, shape_coverage, surfaces, perspective_step, encoded_colors, simd; exposure, tone_mapping, widen_roughness
    }
    HeightField { heights }
    Light { position, range, diffuse, specular, shadow; cone }
    Lights { ambient, shininess, sources; environment }
    Mesh { vertex_count, positions, normals, colors, uvs, extras, indices, topology, primitive_restart; tangents, second_uvs }
    Refinement { intersections, mask, color_edges, samples, pixel_limit, base_depth }
    ShadowMap { depth, view_projection, bias, normal_offset; filter_radius }
    Stream { stride, format }
    Target { size, dither, crop_bands, depth, importance, fragment_counts, stencil, ids }
    Texture { image, levels, magnify, minify, mip, wrap, palette, swizzle, is_cube; anisotropy }
}

#[cfg(feature = "materials")]
debug_fields! {
    Environment { intensity, axes }
}

impl<Bytes> Debug for Image<Bytes> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let mut fields = out.debug_struct("Image");
        fields.field("width", &self.width).field("height", &self.height);
        fields.field("stride", &self.stride).field("format", &self.format).finish_non_exhaustive()
    }
}

impl Debug for Indices<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::None => out.write_str("None"),
            Self::U8(bytes) => write!(out, "U8({} indices)", bytes.len()),
            Self::U16(bytes) => write!(out, "U16({} indices)", bytes.len() / 2),
            Self::U32(bytes) => write!(out, "U32({} indices)", bytes.len() / 4),
        }
    }
}

impl Debug for Lighting<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        out.write_str(match self {
            Self::Unlit => "Unlit",
            Self::Phong => "Phong",
            Self::PerVertex => "PerVertex",
            #[cfg(feature = "materials")]
            Self::Pbr(material) => return out.debug_tuple("Pbr").field(material).finish(),
            Self::Custom(_) => "Custom(..)",
        })
    }
}

impl Debug for Important<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::Nothing => out.write_str("Nothing"),
            Self::Everything => out.write_str("Everything"),
            Self::Triangles(_) => out.write_str("Triangles(..)"),
            Self::Texture(texture) => out.debug_tuple("Texture").field(texture).finish(),
        }
    }
}

impl Debug for SampleCounts<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::Uniform => out.write_str("Uniform"),
            Self::Map(map) => out.debug_tuple("Map").field(map).finish(),
            Self::Foveated { gaze, radius } => {
                out.debug_struct("Foveated").field("gaze", gaze).field("radius", radius).finish()
            }
        }
    }
}

impl Debug for Shape<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self {
            Self::Whole => out.write_str("Whole"),
            Self::Curves(stream) => out.debug_tuple("Curves").field(stream).finish(),
            Self::Circle => out.write_str("Circle"),
            Self::RoundedRectangle { half_size, radius } => {
                out.debug_struct("RoundedRectangle").field("half_size", half_size).field("radius", radius).finish()
            }
            Self::Custom(_) => out.write_str("Custom(..)"),
            Self::HeightField(field) => field.fmt(out),
        }
    }
}
