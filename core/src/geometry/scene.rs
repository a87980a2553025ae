//! A validated frame, as every stage reads it.

use super::{BaseDepth, CellBits, CellLimits, CellMap, Screen};
use crate::description::draw::{DepthTest, Draw, Important};
use crate::description::image::Format;
use crate::description::matrix::Matrix;
use crate::description::options::Frame;
use crate::description::rect::Area;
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

/// What a draw's samples must pass, beside the depths that the frame has drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guard {
    Nothing,
    /// A kept depth, which hides the whole pixel whatever the frame has drawn there.
    KeptDepth,
    /// The stencil; or a kept depth, in the samples whose depth the frame has not written.
    EachSample,
}

/// How the adaptive method finds the pixels that get samples.
#[derive(Clone, Copy)]
pub(crate) enum Way<'a> {
    /// Each tile takes its triangles through the centres first.
    TwoTrips,
    /// All get them.
    Dense,
    /// The frame's map is being made, so a walk skips what has no silhouette in front of these depths.
    Seeking(CellMap<'a, CellLimits>),
    /// Those of this map get them, so a walk skips what reaches none.
    Sparse(CellMap<'a, CellBits>),
}

#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub frame: &'a Frame<'a>,
    pub objects: Objects<'a>,
    /// The frame's. Its area holds those of all draws.
    pub screen: Screen,
    pub size: [u32; 2],
    /// Whether any draw has a scissor or a viewport of its own.
    pub has_draw_areas: bool,
    /// The depth of a sample that nothing has written. With kept depths it lies behind all that can be.
    pub unwritten: f32,
    /// A draw may put a depth behind a kept one, so what the kept depths hide depends on the order of all draws.
    pub orders_all_draws: bool,
    pub level: Level,
    pub demands: Demands,
    /// The brightest value that a fragment may have, and the darkest.
    pub ceiling: f32,
    pub darkest: f32,
    pub has_ordered_draws: bool,
    /// Whether any of those has its silhouettes refined.
    pub has_outlined_ordered_draws: bool,
    /// Whether any has [`Important::Texture`].
    pub has_painted_draws: bool,
    /// No ordered draw writes depth, so what is hidden once stays hidden, and nothing shows through what hides it.
    pub depth_is_plain: bool,
    /// Whether a [`Cut`](crate::coverage::Cut) may lack some of its cells.
    pub has_cell_masks: bool,
    /// Another renderer drew the one-sample image, with an alpha test of its own.
    pub has_foreign_cuts: bool,
    /// Whether the one-sample image is the caller's.
    pub refines: bool,
    /// Whether the frame has a deadline, and nothing that it must finish.
    pub can_stop: bool,
    /// Read it through [`Scene::way`].
    pub way: Way<'a>,
    /// If the frame has one, and can use it.
    pub base_depth: Option<BaseDepth<'a>>,
}

impl<'a> Scene<'a> {
    pub fn new(frame: &'a Frame<'a>, objects: Objects<'a>, target: &Target, demands: Demands) -> Self {
        let size = target.size();
        let screen = Screen::new(frame, frame.viewport, size);
        let ceiling = target.format().unwrap_or(Format::Rgba16Float).ceiling();
        let refines = target.refines();
        let mut scene = Self {
            frame,
            screen,
            size,
            level: Level::new(frame.simd),
            demands,
            ceiling,
            darkest: if frame.signed_colors { -ceiling } else { 0.0 },
            unwritten: if frame.keep_depth { screen.far + 1.0 } else { screen.far },
            has_draw_areas: false,
            orders_all_draws: false,
            has_ordered_draws: false,
            has_outlined_ordered_draws: false,
            has_painted_draws: false,
            depth_is_plain: true,
            has_cell_masks: false,
            has_foreign_cuts: refines && objects.draws.iter().any(|draw| draw.alpha_cutoff.is_some()),
            refines,
            can_stop: false,
            way: Way::TwoTrips,
            base_depth: None,
            objects,
        };
        scene.objects.draws.iter().for_each(|draw| scene.note(draw));
        scene
    }

    fn note(&mut self, draw: &Draw) {
        if draw.is_ordered() {
            self.has_ordered_draws = true;
            self.has_outlined_ordered_draws |= draw.silhouettes;
            self.depth_is_plain &= !draw.depth_write;
            self.orders_all_draws |= self.frame.keep_depth && draw.can_deepen();
        }
        self.has_painted_draws |= matches!(draw.important, Important::Texture(_));
        self.has_cell_masks |= draw.shape.cuts()
            && (self.frame.shape_coverage == ShapeCoverage::Sample || matches!(draw.shape, Shape::Custom(_)));
        self.has_draw_areas |= draw.scissor.is_some() || draw.viewport.is_some();
        if draw.viewport.is_some() {
            self.screen.area = Area::of_size(self.size);
        }
    }

    /// The pixels that the frame may touch.
    #[inline(always)]
    pub fn region(&self) -> Area {
        let all = Area::of_size(self.size);
        self.frame.scissor.map_or(all, |scissor| all.intersect(scissor.into()))
    }

    /// A build without the other ways loses their code.
    #[inline(always)]
    pub fn way(&self) -> Way<'a> {
        match self.way {
            Way::Dense if cfg!(feature = "adaptive") => Way::Dense,
            way if cfg!(all(feature = "budgets", feature = "adaptive")) => way,
            _ => Way::TwoTrips,
        }
    }

    /// Whether to leave all that remains undone. Once it says so, it always does.
    #[inline(always)]
    pub fn is_late(&self) -> bool {
        cfg!(feature = "budgets") && self.can_stop && self.frame.refinement.is_time_up()
    }

    /// With the draw's viewport and scissor.
    #[cfg_attr(wide, inline)]
    #[cfg_attr(not(wide), inline(never))]
    pub fn screen_of(&self, draw: &Draw) -> Screen {
        if !self.has_draw_areas {
            return self.screen;
        }
        let screen = Screen::new(self.frame, draw.viewport.or(self.frame.viewport), self.size);
        let area = draw.scissor.map_or(screen.area, |scissor| screen.area.intersect(scissor.into()));
        // An empty one could lie too far away for subpixels.
        Screen { area: if area.is_empty() { Area::default() } else { area }, ..screen }
    }

    #[inline(always)]
    pub fn guard(&self, draw: &Draw) -> Guard {
        if draw.stencil.is_some() {
            Guard::EachSample
        } else if !self.frame.keep_depth || draw.depth_test == DepthTest::Always {
            Guard::Nothing
        } else if draw.keeps_the_nearest() && !self.orders_all_draws {
            Guard::KeptDepth
        } else {
            Guard::EachSample
        }
    }

    pub fn view_projection(&self, draw: &Draw<'a>) -> &'a Matrix {
        draw.view_projection.unwrap_or(&self.frame.view_projection)
    }

    pub fn object_to_clip(&self, object: &Object<'a>) -> Matrix {
        product(self.view_projection(object.draw), &object.object_to_world())
    }
}
