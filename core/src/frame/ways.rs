//! Chooses how the adaptive method finds its pixels. The choice changes them, so it rests on the description alone, and
//! never on the workspace, the threads or the time.

use super::plan::Plan;
use crate::description::draw::{Draw, Important};
use crate::description::error::Error;
use crate::description::matrix::{IDENTITY, Matrix};
use crate::description::options::{Background, SampleCounts};
use crate::description::shape::Shape;
use crate::description::stats::Stats;
use crate::description::target::Target;
use crate::geometry::{BaseDepth, Demands, Scene, Walker, Way};
use crate::importance::{frame_map_bytes, map_frame, share_of_silhouettes};
use crate::support::arena::Arena;
use crate::support::meter::{Meter, Stage};
use crate::support::workers::Lock;

/// From about this share of silhouettes on, the trip through the centres costs more than it saves.
const DENSE: f32 = 0.53;

/// For a frame of the adaptive method, which has a colour target. Returns what choosing took.
#[inline(never)]
pub(super) fn choose<'a>(scene: &mut Scene<'a>, plan: &mut Plan<'a>, target: &Target) -> Result<Stats, Error> {
    let refinement = &scene.frame.refinement;
    let usable_depth = refinement
        .base_depth
        .filter(|_| cfg!(feature = "budgets") && target.only_refines() && can_use_base_depth(scene));
    scene.base_depth = usable_depth.map(|image| BaseDepth::new(&scene.screen, &camera(scene), image));

    let meter = Meter::start(scene.frame.clock, Stage::Importance);
    let is_dense = can_be_dense(scene) && is_mostly_silhouettes(scene, plan.workers.memory);
    let stats = Lock::new(meter.finish());
    if is_dense {
        scene.way = Way::Dense;
    } else if let Some(base) =
        scene.base_depth.as_ref().filter(|_| cfg!(feature = "budgets") && !scene.region().is_empty())
    {
        let memory = plan.map.split_off_mut(..frame_map_bytes(target.size())).unwrap_or_default();
        scene.way = Way::Sparse(map_frame(scene, base, &mut plan.workers, memory, &stats)?);
    }
    scene.demands = Demands { importance: matches!(scene.way, Way::TwoTrips), ..scene.demands };
    Ok(stats.into_inner())
}

/// Whether the depths show every edge that the silhouettes do not.
fn can_use_base_depth(scene: &Scene) -> bool {
    let is_plain = |draw: &Draw| matches!(draw.shape, Shape::Whole) && matches!(draw.important, Important::Nothing);
    let refinement = &scene.frame.refinement;
    !scene.has_ordered_draws
        && refinement.intersections
        && !refinement.ranks_pixels()
        && scene.objects.draws.iter().all(|draw| is_plain(draw) && draw.silhouettes)
}

/// That of the largest draw. An engine that sets none has it in each draw's transform.
fn camera(scene: &Scene) -> Matrix {
    let Some(draw) = scene.objects.draws.iter().max_by_key(|draw| draw.triangle_count()) else { return IDENTITY };
    let camera = scene.view_projection(draw);
    if *camera == IDENTITY { draw.transform } else { *camera }
}

/// Whether the caller leaves the choice of pixels to the method, and it can tell which to write without a first trip.
fn can_be_dense(scene: &Scene) -> bool {
    let refinement = &scene.frame.refinement;
    let draws = scene.objects.draws;
    let is_default = refinement.intersections
        && refinement.mask.is_none()
        && matches!(refinement.samples, SampleCounts::Uniform)
        && !refinement.ranks_pixels()
        && draws.iter().all(|draw| draw.silhouettes && matches!(draw.important, Important::Nothing));
    let knows_what_to_write = if scene.refines {
        scene.base_depth.is_some()
            || !(scene.has_ordered_draws || scene.frame.keep_depth || draws.iter().any(Draw::is_cut))
    } else {
        // The one-sample image would have replaced what is kept.
        refinement.time_is_up.is_none() || scene.frame.background != Background::Keep
    };
    is_default && knows_what_to_write
}

fn is_mostly_silhouettes(scene: &Scene, memory: &mut [u8]) -> bool {
    Arena::new(memory).zeroed::<Walker>().is_some_and(|walker| share_of_silhouettes(scene, walker) >= DENSE)
}
