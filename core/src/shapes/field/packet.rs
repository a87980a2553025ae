//! Casts packets of rays: their hits, the depth planes there, and the horizons behind.

use bytemuck::Zeroable;

use super::course::{Course, Cursor};
use super::horizon::Horizons;
use super::patch::normal;
use super::tables::Tables;
use super::trace::Trace;
use super::view::View;
use crate::simd::{Lanes, MAX_LANES, Mask, Vector, each, low_bits};

/// How many are under way at once.
pub(super) const PACKETS: usize = if cfg!(wide) { 4 } else { 1 };
/// From a pixel's centre to its foot and to its head.
const FOOT: f32 = 0.49;
/// A hit's plane is held to the depths that it has within this many patches. Farther, it would
/// sink into rough ground and lay bare what is buried there.
const TRUSTED_PATCHES: f32 = 1.5;
/// A plane that is steeper than this, in depth for each pixel, is seen edge on and counts as level.
const MAX_SLOPE: f32 = 1e3;

/// Where in its pixel a ray goes.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// Through the lowest point, so that it meets a horizon at any height in the pixel. The paper takes a corner, which
    /// loses the steep outlines that face it. Only these rays find horizons.
    Foot,
    /// At this offset from the centre.
    At([f32; 2]),
}

#[derive(Clone, Copy)]
pub(super) struct Ray {
    /// The pixel's centre, as [`View`] has places.
    pub centre: [f32; 2],
    pub aim: Aim,
    /// For one that goes on behind a horizon: [`Packet::beyond_t`] and [`Packet::beyond_cell`].
    pub resumes: Option<(f32, [i32; 2])>,
}

type PerLane<T = f32> = [T; MAX_LANES];

/// What came of each ray. Masks have a bit for each.
#[derive(Zeroable)]
pub(super) struct Packet {
    /// From the pixel's centre.
    pub offset: [PerLane; 2],
    feet: u32,
    /// It started in the field's box, and over the ground.
    pub started_above: u32,
    /// A foot that did not, in a pixel whose foot or head meets the box.
    pub passes_by: u32,
    pub hit: u32,
    pub from_above: u32,
    pub cell: [PerLane<i32>; 2],
    /// At the pixel's centre.
    pub depth: PerLane,
    pub slope: [PerLane; 2],
    pub depth_range: [PerLane; 2],
    /// As in [`Horizons`].
    pub horizon: [PerLane; 3],
    pub has_horizon: u32,
    pub unfinished: u32,
    pub clear: u32,
    pub beyond_t: PerLane,
    pub beyond_cell: [PerLane<i32>; 2],
    /// The ray's steps along x and z, and its height where it leaves the box.
    pub heading: [PerLane; 2],
    pub last_height: PerLane,
}

/// Casts the first of `rays`, a vector to each packet, and returns how many a vector holds. `sides` tells whether hits
/// from above count, and hits from below.
///
/// Each step of a packet waits for the memory that the one before chose, so several take turns.
#[inline(always)]
pub(super) fn cast_packets<L: Lanes>(
    l: L,
    packets: &mut [Packet; PACKETS],
    (tables, view): (&Tables, &View),
    rays: &[Ray],
    sides: [bool; 2],
) -> usize {
    let mut traces = [None; PACKETS];
    for ((trace, packet), rays) in traces.iter_mut().zip(&mut *packets).zip(rays.chunks(L::N)) {
        *trace = Some(packet.start(l, tables, view, rays));
    }
    let mut is_going = true;
    while core::mem::take(&mut is_going) {
        for trace in &mut traces {
            if let Some(trace) = trace
                && trace.is_going()
            {
                trace.step(l, sides);
                is_going = true;
            }
        }
    }
    for (trace, packet) in traces.iter().flatten().zip(packets) {
        packet.finish(l, trace);
    }
    L::N
}

impl Packet {
    /// Takes from one to a vector of rays.
    #[inline(always)]
    fn start<'a, L: Lanes>(&mut self, l: L, tables: &'a Tables, view: &'a View, rays: &[Ray]) -> Trace<'a, L> {
        let mut centres = [[0.0; MAX_LANES]; 2];
        let mut feet = 0;
        let mut resumed = 0;
        for (lane, ray) in rays.iter().enumerate().take(L::N) {
            [centres[0][lane], centres[1][lane]] = ray.centre;
            match ray.aim {
                Aim::Foot => feet |= 1 << lane,
                Aim::At(offset) => [self.offset[0][lane], self.offset[1][lane]] = offset,
            }
            if let Some((t, cell)) = ray.resumes {
                resumed |= 1 << lane;
                self.beyond_t[lane] = t;
                [self.beyond_cell[0][lane], self.beyond_cell[1][lane]] = cell;
            }
        }
        let is_foot = l.mask(feet);
        let is_resumed = l.mask(resumed);
        let centre = each!(axis in 2 => l.load(&centres[axis]));
        let foot = foot(l, view, centre);
        let offset = each!(axis in 2 => is_foot.select(foot[axis], l.load(&self.offset[axis])));
        let course = Course::new(l, tables, view, each!(axis in 2 => centre[axis] + offset[axis]));
        let meets_box = course.meets_box() & l.mask(low_bits(rays.len()) as u32);
        let entry = course.entry(l);
        let start = Cursor {
            t: is_resumed.select(l.load(&self.beyond_t), entry.t),
            cell: each!(axis in 2 => is_resumed.select(l.load_i(&self.beyond_cell[axis]), entry.cell[axis])),
        };
        let first_point = course.rays.at(start.t);
        let is_under = !is_resumed & first_point[1].less_than(course.patches(l, &start).under(first_point).0);
        let started_above = meets_box & !is_under;
        self.started_above = started_above.bits();
        self.passes_by = feet & !self.started_above;
        if self.passes_by != 0 {
            let head = Course::new(l, tables, view, each!(axis in 2 => centre[axis] - offset[axis]));
            self.passes_by &= (meets_box | head.meets_box()).bits();
        }
        for axis in 0..2 {
            offset[axis].store(&mut self.offset[axis]);
        }
        self.feet = feet;
        Trace::new(l, course, start, meets_box, is_under)
    }

    #[inline(always)]
    fn finish<L: Lanes>(&mut self, l: L, trace: &Trace<L>) {
        let offset = each!(axis in 2 => l.load(&self.offset[axis]));
        self.hit = trace.is_hit.bits();
        self.from_above = trace.is_from_above.bits();
        if self.hit != 0 {
            self.note_planes(l, trace, offset);
            let horizons = Horizons::new(
                l,
                &trace.course,
                trace.at,
                l.mask(self.from_above & self.feet & self.started_above),
                offset,
            );
            self.note_horizons(&trace.course, &horizons);
        }
    }

    #[inline(always)]
    fn note_planes<L: Lanes>(&mut self, l: L, trace: &Trace<L>, offset: [L::F; 2]) {
        let course = &trace.course;
        let view = course.view;
        let zero = l.f(0.0);
        let point = course.rays.at(trace.at.t);
        let (_, slopes) = course.patches(l, &trace.at).under(point);
        let [_, _, z, w] = view.project::<L>(point);
        let depth = z / w;
        self.hit &= (zero.less_than(w) & depth.abs().less_than(l.f(f32::INFINITY))).bits();
        let moves = view.along_plane(l, &course.rays, (point, w), normal(l, slopes));
        let slope = each!(axis in 2 => moves[axis].1.abs().less_than(l.f(MAX_SLOPE)).select(moves[axis].1, zero));
        let [across, along] = each!(axis in 2 => {
            let step = view.project_step::<L>([l.f([1.0, 0.0][axis]), slopes[axis], l.f([0.0, 1.0][axis])]);
            (step[2] - step[3] * depth).abs()
        });
        let reach = ((across + along) * TRUSTED_PATCHES / w).min(slope[0].abs() + slope[1].abs());
        let [near, far] = each!(end in 2 => l.f(view.depths[end]));
        let cell = course.mirrored(trace.at.cell);
        (depth - slope[0] * offset[0] - slope[1] * offset[1]).store(&mut self.depth);
        for k in 0..2 {
            cell[k].store(&mut self.cell[k]);
            slope[k].store(&mut self.slope[k]);
            [depth - reach, depth + reach][k].clamp(near, far).store(&mut self.depth_range[k]);
        }
    }

    #[inline(always)]
    fn note_horizons<L: Lanes>(&mut self, course: &Course<L>, horizons: &Horizons<L>) {
        self.has_horizon = horizons.is_found.bits();
        self.unfinished = horizons.is_unfinished.bits();
        self.clear = (horizons.is_clear & horizons.beyond.t.less_than(course.span[1])).bits();
        horizons.beyond.t.store(&mut self.beyond_t);
        (course.rays.at(course.span[1])[1] + course.view.base).store(&mut self.last_height);
        for k in 0..3 {
            horizons.line[k].store(&mut self.horizon[k]);
        }
        for axis in 0..2 {
            horizons.beyond.cell[axis].store(&mut self.beyond_cell[axis]);
            course.rays.direction[2 * axis].store(&mut self.heading[axis]);
        }
    }
}

/// From the centres of pixels to their feet.
#[inline(always)]
fn foot<L: Lanes>(l: L, view: &View, centre: [L::F; 2]) -> [L::F; 2] {
    let up = view.up(l, centre);
    let length = up[0].abs().max(up[1].abs());
    each!(axis in 2 => l.f(0.0).less_than(length).select(up[axis] / length * -FOOT, l.f([0.0, FOOT][axis])))
}
