//! Without vectors, a plain frame's background is encoded once and copied, and its tiles write only what they draw.

use super::pass::surveys;
use crate::description::options::Background;
use crate::description::rect::Area;
use crate::description::target::{Destination, Target};
use crate::geometry::Scene;
use crate::simd::{FastMinMax, Scalar};
use crate::support::color::{BAYER, encode_block};
use crate::support::fill::{BlockPattern, fill};

pub(super) struct Backdrop(BlockPattern);

impl Backdrop {
    /// `None` unless a tile without triangles would write the background's colour, and nothing else.
    #[inline(never)]
    pub fn new(scene: &Scene, target: &Target) -> Option<Self> {
        let Background::Color(color) = scene.frame.background else { return None };
        let format = target.format().filter(|format| format.bytes() <= 4 && !target.refines())?;
        if cfg!(wide) || !target.has_color_alone() || surveys(scene.frame) || scene.frame.refinement.mask.is_some() {
            return None;
        }
        let thresholds = BAYER.map(|order| if target.dither { (f32::from(order) + 0.5) / 16.0 } else { 0.5 });
        let mut planes = color.map(|channel| [channel.fast_clamp(scene.darkest, scene.ceiling); 16]);
        encode_block(Scalar, format, &thresholds, &mut planes);
        Some(Self(bytemuck::cast(planes[0])))
    }

    /// The target's image starts at row `image_top`.
    pub fn fill(&self, target: &mut Target, image_top: i32, area: Area) {
        match &mut target.color {
            Destination::Image(image) => fill(image, 0, area, &self.0),
            Destination::Bands(band, _) => fill(band, image_top, area, &self.0),
            _ => {}
        }
    }
}
