//! Shares the workspace out: the size of a tile, the number of workers, and the pool that is left for triangles.

use super::notes::NOTE_BYTES_PER_PIXEL;
use super::pass::{can_have_budgets, surveys};
use super::tiles::Worker;
use crate::binning::{MIN_POOL_BYTES, recommended_pool_bytes};
use crate::description::draw::Draw;
use crate::description::error::{Error, ErrorKind};
use crate::description::image::validate_size;
use crate::description::options::{Background, Frame, Method};
use crate::description::target::{Destination, Target};
use crate::geometry::Walker;
use crate::importance::frame_map_bytes;
use crate::methods::{self, Layout};
#[cfg(feature = "scanline")]
use crate::scanline;
use crate::support::arena::{ALIGNMENT, Arena};
use crate::support::block::{COLUMNS, ROWS};
use crate::support::float_state::with_default_float_state;
use crate::support::workers::WorkerPool;

/// From the fastest to the smallest.
const TILE_SIZES: [[usize; 2]; 8] = {
    let width = 4 * COLUMNS;
    let height = 4 * ROWS;
    [[width, height], [width, 16], [width, 12], [width, 8], [16, 8], [16, 4], [8, 4], [4, 4]]
};
/// Rather than share tiles smaller than this among many workers, a frame uses fewer.
const SHARED_TILE_PIXELS: usize = 128;
/// The pool holds the walker too while a tile is streamed.
pub(super) const MIN_POOL: usize = MIN_POOL_BYTES + size_of::<Walker>().next_multiple_of(ALIGNMENT);
/// For finding a triangle's draw, at least.
const MIN_CHECKPOINTS: usize = 16;

/// The bytes of workspace that [`render`](crate::render) needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkspaceSize {
    /// Enough for any draws. It depends on the method alone, and on the target's size only under a budget, with
    /// colour edges or with a base depth.
    pub minimum: usize,
    /// Enough for every worker, and to walk the geometry once unless many triangles are large.
    pub recommended: usize,
}

impl WorkspaceSize {
    /// For a target of this size and draws with about this many triangles, instances included.
    pub fn new(frame: &Frame, [width, height]: [u32; 2], triangles: usize) -> Result<Self, Error> {
        validate_size([width, height])?;
        match frame.method {
            #[cfg(feature = "scanline")]
            Method::Scanline(samples) => scanline::validate_samples(samples).map(|()| Self {
                minimum: scanline::MINIMUM_BYTES,
                recommended: scanline::recommended_bytes([width, height], triangles),
            }),
            _ if cfg!(tiles) => Self::for_tiles(frame, [width, height], triangles),
            _ => Err(ErrorKind::MethodNotBuilt.into()),
        }
    }

    fn for_tiles(frame: &Frame, [width, height]: [u32; 2], triangles: usize) -> Result<Self, Error> {
        let border = with_default_float_state(|| methods::demands(frame))?.border as usize;
        let has_passes = cfg!(feature = "transparency") && frame.method.is_sampled();
        let most_demanding = |size| Layout {
            size,
            has_ordered_draws: true,
            keeps_background: true,
            wants_depth: true,
            wants_counts: true,
            keeps_depth: has_passes,
            has_stencil: has_passes,
            wants_ids: cfg!(feature = "transparency"),
        };
        let bytes_for = |size: Option<[usize; 2]>| {
            with_default_float_state(|| worker_bytes(frame, &most_demanding(size.unwrap_or_default())))
        };
        let fixed = fixed_bytes(frame, [width, height]) + MIN_POOL;
        let minimum = fixed + bytes_for(tile_sizes(border).last());

        let [columns, rows] =
            [0, 1].map(|axis| ([width, height][axis] as usize).div_ceil(TILE_SIZES[0][axis] - 2 * border));
        let workers = WorkerPool::size_for(frame.jobs);
        let for_workers = workers * bytes_for(tile_sizes(border).next());
        let pool = recommended_pool_bytes(triangles, columns * rows, workers).max(for_workers);
        let beside_pool = fixed + for_workers + note_bytes(frame, [width, height]);
        Ok(Self { minimum, recommended: pool.saturating_add(pool / 32).saturating_add(beside_pool) })
    }
}

pub(super) struct Plan<'w> {
    pub layout: Layout,
    pub workers: WorkerPool<'w>,
    pub pool: &'w mut [u8],
    /// If the frame [`surveys`], a byte for each pixel of the target and then any room for notes. More for a base depth.
    pub map: &'w mut [u8],
}

impl<'w> Plan<'w> {
    /// Also returns the room for [`Objects`](crate::support::objects::Objects).
    pub fn new(
        frame: &Frame<'w>,
        draws: &[Draw],
        target: &Target,
        workspace: &'w mut [u8],
    ) -> Result<(Self, &'w mut [u32]), Error> {
        let minimum = WorkspaceSize::new(frame, target.size(), 0)?.minimum;
        ErrorKind::WorkspaceTooSmall.unless_fits(workspace.len(), minimum)?;
        let spare = workspace.len() - minimum;
        let more_checkpoints = draws.len().saturating_sub(MIN_CHECKPOINTS).min(spare / 128);
        let mut arena = Arena::new(workspace);
        let checkpoints = arena.slice(MIN_CHECKPOINTS + more_checkpoints);
        let for_notes = note_bytes(frame, target.size()).min(spare / 4 / ALIGNMENT * ALIGNMENT);
        let map = arena.slice(map_bytes(frame, target.size()) + for_notes);
        let rest = arena.rest();

        let (layout, workers) = choose_tiles(frame, draws, target, rest.len())?;
        let bytes_each = worker_bytes(frame, &layout);
        let (Some(checkpoints), Some(map), Some((memory, pool))) =
            (checkpoints, map, rest.split_at_mut_checked(workers * bytes_each))
        else {
            return Err(ErrorKind::WorkspaceTooSmall.into());
        };
        Ok((Self { layout, workers: WorkerPool { jobs: frame.jobs, memory, bytes_each }, pool, map }, checkpoints))
    }
}

/// The largest tiles and the most workers that leave the pool its share of `bytes`.
fn choose_tiles(frame: &Frame, draws: &[Draw], target: &Target, bytes: usize) -> Result<(Layout, usize), Error> {
    let border = methods::demands(frame)?.border as usize;
    let band_rows = if let Destination::Bands(band, _) = &target.color { band.height } else { target.size()[1] };
    let useful_height = (band_rows as usize + 2 * border).next_multiple_of(4);
    let mut layout = Layout {
        size: [0; 2],
        has_ordered_draws: draws.iter().any(Draw::is_ordered),
        keeps_background: frame.background == Background::Keep,
        wants_depth: target.depth.is_some(),
        wants_counts: target.fragment_counts.is_some(),
        keeps_depth: frame.keep_depth,
        has_stencil: target.stencil.is_some() || draws.iter().any(|draw| draw.stencil.is_some()),
        wants_ids: target.ids.is_some(),
    };
    let allowance = bytes.saturating_sub(MIN_POOL.max(bytes / if cfg!(wide) { 2 } else { 4 }));
    let mut workers = WorkerPool::size_for(frame.jobs);
    loop {
        for [width, height] in
            tile_sizes(border).filter(|[width, height]| workers == 1 || width * height >= SHARED_TILE_PIXELS)
        {
            layout.size = [width, height.min(useful_height)];
            if workers * worker_bytes(frame, &layout) <= allowance {
                return Ok((layout, workers));
            }
        }
        if workers == 1 {
            return Ok((layout, workers));
        }
        workers = workers * 3 / 4;
    }
}

/// A border would take most of a tile that is one block high.
fn tile_sizes(border: usize) -> impl Iterator<Item = [usize; 2]> {
    TILE_SIZES.into_iter().filter(move |size| border == 0 || size[1] > 4)
}

fn map_bytes(frame: &Frame, [width, height]: [u32; 2]) -> usize {
    let has_base_depth = can_have_budgets(frame) && frame.refinement.base_depth.is_some();
    let for_survey = if surveys(frame) { width as usize * height as usize } else { 0 };
    for_survey + if has_base_depth { frame_map_bytes([width, height]) } else { 0 }
}

/// Fewer cost only time. Colour edges add pixels of which a survey has no notes.
fn note_bytes(frame: &Frame, [width, height]: [u32; 2]) -> usize {
    let has_notes = surveys(frame) && frame.refinement.color_edges.is_none();
    if has_notes { width as usize * height as usize * NOTE_BYTES_PER_PIXEL } else { 0 }
}

fn fixed_bytes(frame: &Frame, size: [u32; 2]) -> usize {
    2 * ALIGNMENT + 4 * MIN_CHECKPOINTS + map_bytes(frame, size).next_multiple_of(ALIGNMENT)
}

/// A worker's memory serves first the walk over the geometry, and then its tiles.
#[inline(never)]
fn worker_bytes(frame: &Frame, layout: &Layout) -> usize {
    let for_tiles = Arena::measure(|arena| _ = Worker::allocate(arena, frame, layout));
    for_tiles.max(size_of::<Walker>().next_multiple_of(ALIGNMENT))
}
