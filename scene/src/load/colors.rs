//! Vertex colours as PLY and OBJ files hold them.

use crate::model::Alpha;
use crate::srgb;

/// The value that means full intensity where a format leaves it open: 1, unless the data plainly run to 255.
pub(super) fn guess_full_scale(values: impl IntoIterator<Item = f32>) -> f32 {
    if values.into_iter().any(|value| value >= 2.0) { 255.0 } else { 1.0 }
}

pub(super) fn to_linear(encoded: f32, full_scale: f32) -> f32 {
    if full_scale == 255.0 && f32::from(encoded as u8) == encoded {
        srgb::byte_to_linear(encoded as u8)
    } else if encoded.is_nan() {
        0.0
    } else {
        srgb::to_linear((encoded / full_scale).clamp(0.0, 1.0))
    }
}

/// Scanners that have no alpha to give write 0 throughout: that is made opaque.
pub(super) fn settle_alpha(colors: &mut [[f32; 4]]) -> Alpha {
    if colors.iter().all(|color| color[3] == 0.0) {
        colors.iter_mut().for_each(|color| color[3] = 1.0);
    }
    if colors.iter().any(|color| color[3] < 1.0) { Alpha::Blend } else { Alpha::Opaque }
}
