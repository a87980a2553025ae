//! Runs position shaders once for each vertex, ahead of the frame, where the pool has room for the results.
//!
//! Otherwise a shader runs for each corner of each triangle, and again in every tile that shows it.

use bytemuck::Zeroable;

use super::streams::{fetch, row_slices};
use crate::description::draw::Draw;
use crate::description::error::Error;
use crate::description::options::Frame;
use crate::description::shader::Positions;
use crate::description::stats::Stats;
use crate::simd::{BATCH, Floats, Lanes, Level, MAX_LANES, Row, dispatch, each};
use crate::support::arena::{ALIGNMENT, Arena};
use crate::support::meter::{Meter, Stage};
use crate::support::objects::{MovedVertices, Position};
use crate::support::workers::{Lock, WorkerPool};

/// The results may take one in this many bytes of the pool.
const SHARE_OF_POOL: usize = 4;
const JOB_VERTICES: usize = 1024;

/// Some vertices of one instance.
struct Job<'a> {
    draw: &'a Draw<'a>,
    instance: usize,
    first: usize,
    positions: &'a mut [Position],
}

/// Takes its memory from the front of `pool`, and leaves at least `least_left` bytes. Once `is_late`, the results are
/// unspecified.
pub(crate) fn move_vertices<'w>(
    frame: &Frame,
    draws: &[Draw],
    workers: &mut WorkerPool,
    pool: &mut &'w mut [u8],
    least_left: usize,
    is_late: impl Fn() -> bool + Sync,
) -> Result<(MovedVertices<'w>, Stats), Error> {
    let room = (pool.len().saturating_sub(least_left) / SHARE_OF_POOL)
        .min(i32::MAX as usize)
        .saturating_sub(4 * draws.len() + 2 * ALIGNMENT);
    let counts = draws.iter().scan(room / size_of::<Position>(), |room, draw| {
        let count = Some(worth_moving(draw)).filter(|count| count <= room).unwrap_or(0);
        *room -= count;
        Some(count)
    });
    let total: usize = if cfg!(wide) { counts.clone().sum() } else { 0 };
    if total == 0 {
        return Ok(Default::default());
    }
    let mut arena = Arena::new(core::mem::take(pool));
    let starts = arena.slice::<u32>(draws.len() + 1).unwrap_or_default();
    let positions = arena.slice::<Position>(total).unwrap_or_default();
    *pool = arena.rest();
    counts.clone().chain([0]).zip(&mut *starts).fold(0, |sum, (count, start)| {
        *start = sum as u32;
        sum + count
    });

    let mut rest = &mut *positions;
    let jobs = draws.iter().zip(counts).filter(|(_, count)| *count > 0).flat_map(|(draw, count)| {
        let instances = rest.split_off_mut(..count).unwrap_or_default().chunks_mut(draw.mesh.vertex_count);
        instances.enumerate().flat_map(move |(instance, positions)| {
            let parts = positions.chunks_mut(JOB_VERTICES).enumerate();
            parts.map(move |(part, positions)| Job { draw, instance, first: part * JOB_VERTICES, positions })
        })
    });
    let jobs = Lock::new(jobs);
    let stats = Lock::new(Stats::default());
    let level = Level::new(frame.simd);
    workers.run(total.div_ceil(4 * JOB_VERTICES), &|_| {
        let meter = Meter::start(frame.clock, Stage::Geometry);
        while let Some(job) = jobs.next().filter(|_| !is_late()) {
            job.run(level);
        }
        stats.lock().add(&meter.finish());
    })?;
    Ok((MovedVertices { starts, positions }, stats.into_inner()))
}

/// The vertices of all its instances, unless it has no shader or uses few of them.
fn worth_moving(draw: &Draw) -> usize {
    let mesh = &draw.mesh;
    let is_worth_it = draw.position_shader.is_some()
        && draw.height_field().is_none()
        && mesh.vertex_count / 3 <= mesh.triangle_count();
    if is_worth_it { mesh.vertex_count.saturating_mul(draw.instance_count()) } else { 0 }
}

impl Job<'_> {
    fn run(self, level: Level) {
        let Some(shader) = self.draw.position_shader else { return };
        let (mut indices, mut rows): (Row<i32>, [Row; 4]) = Zeroable::zeroed();
        for (first, positions) in (self.first..).step_by(BATCH).zip(self.positions.chunks_mut(BATCH)) {
            let len = positions.len();
            indices.iter_mut().enumerate().for_each(|(nth, index)| *index = (first + nth.min(len - 1)) as i32);
            fetch(level, &self.draw.mesh.positions, &indices, len, &mut rows);
            let index = bytemuck::cast_slice(&indices[..len]);
            shader(&mut Positions { index, instance: self.instance, position: row_slices(&mut rows, len) });
            dispatch!(level, l => {
                for (at, positions) in l.steps::<BATCH>(len).zip(positions.chunks_mut(l.count())) {
                    let mut lanes = [[0; 4]; MAX_LANES];
                    l.scatter4(each!(c in 4 => l.load(&rows[c][at..]).bits()), #[inline(always)] |lane, words| lanes[lane] = words);
                    positions.copy_from_slice(&lanes[..positions.len()]);
                }
            });
        }
    }
}
