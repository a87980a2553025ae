//! The one call that draws a frame.

use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

use super::offers;
use super::pass;
use super::plan::{self, Plan};
use super::regions::Regions;
use super::ways;
use crate::description::draw::Draw;
use crate::description::error::{Error, ErrorKind};
use crate::description::mesh::MAX_TRIANGLES;
use crate::description::options::{Background, Frame, Method, Refinement};
use crate::description::stats::Stats;
use crate::description::target::{Destination, Target};
use crate::geometry::{Scene, move_vertices};
use crate::methods;
#[cfg(feature = "scanline")]
use crate::scanline;
use crate::support::float_state::with_default_float_state;
use crate::support::objects::{MAX_DRAWS, Objects};
use crate::support::sort::sort_by_key;

/// Draws one frame. It allocates nothing, and keeps nothing in `workspace` from one call to the next.
///
/// `workspace` needs no alignment and may hold anything. Any length from the [minimum](crate::WorkspaceSize::minimum)
/// up gives the same pixels. After an error no pixel has been written.
///
/// The thread's floating-point modes change nothing: shaders and other callbacks run in the default ones, and the
/// caller gets its own back.
// Inlined, the checks are compiled with the C boundary, which a build for size optimizes harder for it.
#[cfg_attr(not(wide), inline)]
pub fn render(frame: &Frame, draws: &[Draw], mut target: Target, workspace: &mut [u8]) -> Result<Stats, Error> {
    with_default_float_state(|| draw_frame(frame, draws, &mut target, workspace))
}

fn draw_frame(frame: &Frame, draws: &[Draw], target: &mut Target, workspace: &mut [u8]) -> Result<Stats, Error> {
    let mut stats = match frame.method {
        #[cfg(feature = "scanline")]
        Method::Scanline(samples) => {
            scanline::validate_samples(samples)?;
            validate(frame, draws, target)?;
            scanline::validate(frame, draws, target)?;
            scanline::draw(frame, draws, target, workspace)?
        }
        _ if cfg!(feature = "budgets") && frame.refinement.time_is_up.is_some() => {
            draw_tiles_in_time(frame, draws, target, workspace)?
        }
        _ if cfg!(tiles) => draw_tiles(frame, draws, target, workspace)?,
        _ => return Err(ErrorKind::MethodNotBuilt.into()),
    };
    stats.triangles = draws.iter().map(|draw| draw.triangle_count() as u64).sum();
    Ok(stats)
}

/// A stage that stops leaves its results unfinished, so the later ones must stop too, whatever the callback tells them.
#[inline(never)]
fn draw_tiles_in_time(
    frame: &Frame,
    draws: &[Draw],
    target: &mut Target,
    workspace: &mut [u8],
) -> Result<Stats, Error> {
    let was_up = AtomicBool::new(false);
    let time_is_up = || {
        if !was_up.load(Relaxed) && frame.refinement.is_time_up() {
            was_up.store(true, Relaxed);
        }
        was_up.load(Relaxed)
    };
    let refinement = Refinement { time_is_up: Some(&time_is_up), ..frame.refinement };
    draw_tiles(&Frame { refinement, ..*frame }, draws, target, workspace)
}

fn draw_tiles(frame: &Frame, draws: &[Draw], target: &mut Target, workspace: &mut [u8]) -> Result<Stats, Error> {
    let demands = methods::demands(frame)?;
    validate(frame, draws, target)?;
    let (mut plan, checkpoints) = Plan::new(frame, draws, target, workspace)?;
    let mut objects = Objects::new(draws, checkpoints);
    let can_stop = pass::can_have_budgets(frame) && frame.refinement.time_is_up.is_some() && target.only_refines();
    let is_late = || can_stop && frame.refinement.is_time_up();
    let mut before;
    (objects.moved, before) = move_vertices(frame, draws, &mut plan.workers, &mut plan.pool, plan::MIN_POOL, is_late)?;
    let mut scene = Scene::new(frame, objects, target, demands);
    scene.can_stop = can_stop;

    if pass::is_adaptive(frame) && target.format().is_some() {
        before.add(&ways::choose(&mut scene, &mut plan, target)?);
    }
    let mut stats = Regions::draw(&scene, plan, target)?;
    stats.add(&before);
    if let Destination::List { list, .. } = &mut target.color {
        let len = stats.refined_pixels as usize;
        ErrorKind::BufferTooSmall.unless_fits(list.len(), len)?;
        if cfg!(feature = "adaptive") {
            sort_by_key(&mut list[..len], |pixel| u32::from(pixel.y) << 16 | u32::from(pixel.x));
        }
    }
    Ok(stats)
}

fn validate(frame: &Frame, draws: &[Draw], target: &Target) -> Result<(), Error> {
    target.validate()?;
    frame.validate(target.size())?;
    offers::check_frame(frame, target)?;
    let is_adaptive = matches!(frame.method, Method::Adaptive(_));
    ErrorKind::MethodCannotRefine.unless(is_adaptive || !target.refines())?;
    let reads_the_image = pass::surveys(frame) || frame.background == Background::Keep;
    ErrorKind::NeedsWholeImage
        .unless(!reads_the_image || target.whole_image().is_some() || target.format().is_none())?;

    ErrorKind::TooManyDraws.unless(draws.len() <= MAX_DRAWS)?;
    let mut triangles = 0usize;
    for (index, draw) in draws.iter().enumerate() {
        draw.validate().map_err(|error| error.in_draw(index))?;
        offers::check_draw(frame.method, draw).map_err(|error| error.in_draw(index))?;
        triangles = triangles.saturating_add(draw.numbers());
    }
    ErrorKind::TooManyTriangles.unless(triangles <= MAX_TRIANGLES)
}
