//! Refuses, by name, the state that a method or a build does not offer.

use crate::description::draw::{Draw, Lighting};
use crate::description::error::{Error, ErrorKind};
use crate::description::image::Format;
use crate::description::options::{Frame, Method};
use crate::description::target::Target;

pub(super) fn check_frame(frame: &Frame, target: &Target) -> Result<(), Error> {
    let is_sampled = frame.method.is_sampled();
    let has_stencil = frame.keep_stencil || target.stencil.is_some();
    let holds_floats = target.format().is_none_or(Format::is_float);
    ErrorKind::KeptDepthNotOffered.unless(is_sampled || !frame.keep_depth)?;
    ErrorKind::StencilNotOffered.unless(is_sampled || !has_stencil)?;
    ErrorKind::SignedColorsNotOffered.unless(is_sampled && holds_floats || !frame.signed_colors)?;
    ErrorKind::ScanlineState.unless(!matches!(frame.method, Method::Scanline(_)) || target.ids.is_none())?;
    ErrorKind::PerVertexLighting
        .unless(!has_g_buffer(frame.method) || !matches!(frame.buffer_lighting, Lighting::PerVertex))?;
    let is_one_pass = !frame.keep_depth && !has_stencil && target.ids.is_none();
    ErrorKind::TransparencyNotBuilt.unless(cfg!(feature = "transparency") || is_one_pass)?;
    ErrorKind::NothingToKeep.unless(!frame.keep_depth || target.depth.is_some())?;
    ErrorKind::NothingToKeep.unless(!frame.keep_stencil || target.stencil.is_some())
}

pub(super) fn check_draw(method: Method, draw: &Draw) -> Result<(), Error> {
    if matches!(method, Method::Scanline(_)) {
        let is_plain = draw.texture.is_none_or(|texture| !texture.is_cube && !texture.is_swizzled());
        ErrorKind::ScanlineState.unless(is_plain && draw.scissor.is_none() && draw.viewport.is_none())?;
    }
    ErrorKind::PerVertexLighting.unless(!has_g_buffer(method) || !draw.lights_vertices())?;
    ErrorKind::StencilNotOffered.unless(method.is_sampled() || draw.stencil.is_none())?;
    ErrorKind::BlendFunctionNotOffered.unless(method.is_sampled() || !draw.has_custom_blend())?;
    let is_lit_elsewhere = draw.viewport.is_some() && !matches!(draw.lighting, Lighting::Unlit);
    ErrorKind::DrawViewportNotOffered.unless(!matches!(method, Method::Surfaces(_)) || !is_lit_elsewhere)
}

fn has_g_buffer(method: Method) -> bool {
    matches!(method, Method::Surfaces(_) | Method::Tgaa(_))
}
