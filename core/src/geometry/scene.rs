//! A validated frame, as every stage reads it.

use super::Screen;
use crate::description::draw::{Draw, Important};
use crate::description::image::Format;
use crate::description::matrix::Matrix;
use crate::description::options::Frame;
use crate::description::shape::{Shape, ShapeCoverage};
use crate::description::target::Target;
use crate::simd::Level;
use crate::support::algebra::product;
use crate::support::objects::{Object, Objects};

/// What a method asks of the stages before it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demands {
    /// Triangles that cover no pixel's centre can be dropped.
    pub centres_only: bool,
    /// Silhouettes and the caller's additions are flagged.
    pub importance: bool,
    /// How many pixels around a tile the method must see to finish it.
    pub border: i32,
}

pub(crate) struct Scene<'a> {
    pub frame: &'a Frame<'a>,
    pub objects: Objects<'a>,
    pub screen: Screen,
    pub level: Level,
    pub demands: Demands,
    /// The brightest value that a fragment may have.
    pub ceiling: f32,
    pub has_ordered_draws: bool,
    /// Whether any of those has its silhouettes refined.
    pub has_outlined_ordered_draws: bool,
    /// Whether any has [`Important::Texture`].
    pub has_painted_draws: bool,
    /// No ordered draw writes depth, so what is hidden once stays hidden, and nothing shows through what hides it.
    pub depth_is_plain: bool,
    /// Whether a [`Cut`](crate::coverage::Cut) may lack some of its cells.
    pub has_cell_masks: bool,
}

impl<'a> Scene<'a> {
    pub fn new(frame: &'a Frame<'a>, objects: Objects<'a>, target: &Target, demands: Demands) -> Self {
        Self {
            frame,
            screen: Screen::new(frame, target.size()),
            level: Level::new(frame.simd),
            demands,
            ceiling: target.format().unwrap_or(Format::Rgba16Float).ceiling(),
            has_ordered_draws: objects.draws.iter().any(Draw::is_ordered),
            has_outlined_ordered_draws: objects.draws.iter().any(|draw| draw.is_ordered() && draw.silhouettes),
            has_painted_draws: objects.draws.iter().any(|draw| matches!(draw.important, Important::Texture(_))),
            depth_is_plain: !objects.draws.iter().any(|draw| draw.is_ordered() && draw.depth_write),
            has_cell_masks: objects.draws.iter().any(|draw| {
                draw.shape.cuts()
                    && (frame.shape_coverage == ShapeCoverage::Sample || matches!(draw.shape, Shape::Custom(_)))
            }),
            objects,
        }
    }

    pub fn view_projection(&self, draw: &Draw<'a>) -> &'a Matrix {
        draw.view_projection.unwrap_or(&self.frame.view_projection)
    }

    pub fn object_to_clip(&self, object: &Object<'a>) -> Matrix {
        product(self.view_projection(object.draw), &object.object_to_world())
    }
}
