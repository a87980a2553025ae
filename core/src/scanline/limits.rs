//! Refuses what the method cannot draw.
//!
//! The patterns here name every field, without `..`. So a field that is added to a description does not compile until
//! it is drawn or refused.

use super::texels::color_format;
use crate::description::draw::{Draw, Lighting};
use crate::description::error::{Error, ErrorKind};
use crate::description::image::Format;
use crate::description::options::Frame;
use crate::description::shape::Shape;
use crate::description::target::Target;
use crate::description::texture::Texture;

/// In a pixel with a silhouette or an intersection.
pub(super) const SAMPLES: usize = 8;

/// Whether the build can shade in floats, and not only on encoded colours.
pub(super) const HAS_FLOATS: bool = cfg!(any(tiles, not(feature = "integers-only")));

pub(crate) fn validate_samples(count: u32) -> Result<(), Error> {
    ErrorKind::SampleCount.unless(count == 1 || count as usize == SAMPLES)
}

/// For descriptions that are valid in themselves.
pub(crate) fn validate(frame: &Frame, draws: &[Draw], target: &Target) -> Result<(), Error> {
    validate_target(target)?;
    let has_shadows = casts_shadows(frame);
    let mut draws = draws.iter().enumerate();
    draws.try_for_each(|(index, draw)| validate_draw(frame, draw, has_shadows).map_err(|error| error.in_draw(index)))
}

fn validate_target(target: &Target) -> Result<(), Error> {
    let Target {
        // Refused.
        buffer: _,
        depth: _,
        importance: _,
        fragment_counts: _,
        stencil: _,
        ids: _,
        // Drawn.
        size: _,
        color: _,
        dither: _,
        second_band: _,
        crop_bands: _,
    } = target;
    ErrorKind::ScanlineTarget.unless(target.has_color_alone() && target.format().is_some_and(is_encoded))
}

/// Whether pixels hold sRGB in up to 8 bits a channel.
pub(super) fn is_encoded(format: Format) -> bool {
    matches!(format, Format::Rgb565Le | Format::Rgb565Be | Format::Rgba8Srgb | Format::Bgra8Srgb | Format::Grey8Srgb)
}

/// Whether a draw is shaded in integers.
pub(super) fn can_be_encoded(frame: &Frame, draw: &Draw) -> bool {
    frame.encoded_colors
        && !matches!(draw.lighting, Lighting::Phong)
        && draw.texture.is_none_or(|texture| is_encoded(color_format(texture)))
}

fn casts_shadows(frame: &Frame) -> bool {
    let Frame {
        lights,
        // Refused with the other methods that lack them.
        keep_depth: _,
        keep_stencil: _,
        clear_stencil: _,
        signed_colors: _,
        // Drawn.
        method: _,
        view_projection: _,
        eye: _,
        background: _,
        depth_range: _,
        reversed_z: _,
        y_down: _,
        viewport: _,
        scissor: _,
        perspective_step: _,
        encoded_colors: _,
        // For materials, which are refused.
        #[cfg(feature = "materials")]
            exposure: _,
        #[cfg(feature = "materials")]
            tone_mapping: _,
        #[cfg(feature = "materials")]
            widen_roughness: _,
        // For other methods, or of no consequence to a pixel.
        refinement: _,
        shape_coverage: _,
        surfaces: _,
        buffer_lighting: _,
        simd: _,
        jobs: _,
        clock: _,
    } = frame;
    lights.sources.iter().any(|light| light.shadow.is_some())
}

fn validate_draw(frame: &Frame, draw: &Draw, has_shadows: bool) -> Result<(), Error> {
    let Draw {
        mesh,
        shade_at_centre,
        attribute_shader,
        material_shader,
        lighting,
        texture,
        #[cfg(feature = "materials")]
        highlight,
        // Refused if they cut or order it.
        shape: _,
        alpha_cutoff: _,
        discards: _,
        blend: _,
        depth_write: _,
        depth_test: _,
        // Refused with the other methods that lack them.
        blend_function: _,
        color_mask: _,
        stencil: _,
        viewport: _,
        scissor: _,
        // Drawn.
        transform: _,
        instances: _,
        view_projection: _,
        cull: _,
        front: _,
        depth_bias: _,
        color: _,
        position_shader: _,
        silhouettes: _,
        // For other methods, or for what is refused.
        important: _,
        width: _,
    } = draw;
    if let Some(Texture {
        image: _,
        levels: _,
        magnify: _,
        minify: _,
        mip: _,
        wrap: _,
        palette: _,
        swizzle: _,
        is_cube: _,
        #[cfg(feature = "materials")]
            anisotropy: _,
    }) = texture
    {
        // Swizzles and cube maps are refused with the viewport and the scissor, and anisotropy below. The rest is drawn.
    }
    let is_whole = matches!(draw.shape, Shape::Whole) && !mesh.is_widened() && !draw.is_cut();
    ErrorKind::ScanlineDraw.unless(is_whole && !draw.is_ordered())?;
    ErrorKind::ScanlineState.unless(!shade_at_centre)?;
    #[cfg(feature = "materials")]
    {
        let has_spot_light = frame.lights.sources.iter().any(|light| light.cone.is_some());
        let is_plainly_lit = matches!(lighting, Lighting::Unlit) || highlight.is_none() && !has_spot_light;
        let is_isotropic = texture.is_none_or(|texture| !texture.is_anisotropic());
        ErrorKind::ScanlineMaterial.unless(draw.material().is_none() && is_plainly_lit && is_isotropic)?;
    }
    let can_be_lit = match lighting {
        Lighting::Unlit => true,
        Lighting::Phong | Lighting::PerVertex => !has_shadows,
        Lighting::Custom(_) => false,
        #[cfg(feature = "materials")]
        Lighting::Pbr(_) => false,
    };
    ErrorKind::ScanlineShading.unless(can_be_lit && attribute_shader.is_none() && material_shader.is_none())?;
    ErrorKind::FloatShadingNotBuilt.unless(HAS_FLOATS || can_be_encoded(frame, draw))
}
