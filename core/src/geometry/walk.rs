//! Walks the frame's triangles in submission order, and hands on those that can show in an area.

use core::ops::{ControlFlow, Range};

use bytemuck::{Pod, Zeroable};

use super::bounds::Frustum;
use super::record::{Flags, Record};
use super::screen::{Snapped, doubled_area, pixel_bounds};
use super::streams::{fetch_positions, read_indices};
use super::{Scene, clip, folds};
use crate::vocabulary::draw::{Cull, DepthTest, Important, Winding};
use crate::vocabulary::lanes::{
    BATCH, COUNTING, Floats, Ints, Lanes, MAX_LANES, Mask, Row, Scalar, Vector, dispatch, each, low_bits, set_bits,
};
use crate::vocabulary::matrix::{Matrix, transform};
use crate::vocabulary::mesh::CLUSTER;
use crate::vocabulary::objects::{Object, front_id, number_of};
use crate::vocabulary::rect::Area;

/// The first and the last pixel that a triangle can touch, each as `x | y << 16`.
pub(crate) type PixelBox<'a> = [&'a [i32]; 2];

/// Takes up to a batch of triangles. It ends the walk by breaking.
type Sink<'a> = &'a mut dyn FnMut(&[Record], PixelBox) -> ControlFlow<()>;

/// What a walk found beside triangles.
#[derive(Clone, Copy, Default)]
pub(crate) struct Walked {
    pub non_finite: u64,
    /// The first draw with an index out of range.
    pub faulty_draw: Option<usize>,
}

impl Walked {
    pub fn add(&mut self, other: Self) {
        self.non_finite += other.non_finite;
        self.faulty_draw = self.faulty_draw.into_iter().chain(other.faulty_draw).min();
    }
}

/// One worker's memory for walking.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Walker {
    indices: [Row<i32>; 3],
    positions: [[Row; 4]; 3],
    neighbours: [[Row; 4]; 3],
    survivors: Survivors,
    records: [Record; BATCH + MAX_LANES],
}

/// Triangles that need no clipping and were not culled, packed to the front.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Survivors {
    x: [Row<i32>; 3],
    y: [Row<i32>; 3],
    depth: [Row; 3],
    pub id: Row<i32>,
    pub flags: Row<i32>,
    /// Bit `k`: edge `k` has a neighbour.
    pub joined: Row<i32>,
    pixel_box: [Row<i32>; 2],
}

impl Survivors {
    #[inline(always)]
    pub fn corners<L: Lanes>(&self, l: L, first: usize) -> [Snapped<L>; 3] {
        each!(k in 3 => Snapped {
            x: l.load_i(&self.x[k][first..]),
            y: l.load_i(&self.y[k][first..]),
            depth: l.load(&self.depth[k][first..]),
        })
    }
}

/// An object, with what all of its triangles share.
pub(super) struct Subject<'s, 'a> {
    pub scene: &'s Scene<'a>,
    pub object: Object<'a>,
    pub object_to_clip: Matrix,
    area: Area,
    flags: Flags,
}

/// A bit for each triangle of a batch.
#[derive(Default)]
struct Verdicts {
    survived: u64,
    needs_clipping: u64,
    non_finite: u64,
}

impl Walker {
    /// `numbers` lies within the scene's triangles. Breaks if `sink` does.
    pub fn walk(&mut self, scene: &Scene, numbers: Range<usize>, area: Area, sink: Sink) -> ControlFlow<(), Walked> {
        let mut walked = Walked::default();
        let mut next = (!numbers.is_empty()).then(|| scene.objects.find(numbers.start));
        while let Some(object) = next {
            let primitives = numbers.start.max(object.first) - object.first..numbers.end.min(object.end) - object.first;
            self.walk_object(&Subject::new(scene, object, area), primitives, sink, &mut walked)?;
            next = (object.end < numbers.end).then(|| scene.objects.after(&object));
        }
        ControlFlow::Continue(walked)
    }

    fn walk_object(
        &mut self,
        subject: &Subject,
        primitives: Range<usize>,
        sink: Sink,
        walked: &mut Walked,
    ) -> ControlFlow<()> {
        let draw = subject.object.draw;
        let bounds = draw.mesh.bounds.filter(|_| draw.position_shader.is_none());
        let bounds =
            bounds.map(|bounds| (bounds, Frustum::new(&subject.scene.screen, subject.area, &subject.object_to_clip)));
        for cluster in primitives.start / CLUSTER..primitives.end.div_ceil(CLUSTER) {
            if bounds.as_ref().is_some_and(|(bounds, frustum)| frustum.misses(bounds, cluster)) {
                continue;
            }
            let end = primitives.end.min((cluster + 1) * CLUSTER);
            for first in (primitives.start.max(cluster * CLUSTER)..end).step_by(BATCH) {
                self.walk_batch(subject, first, BATCH.min(end - first), sink, walked)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn walk_batch(
        &mut self,
        subject: &Subject,
        first: usize,
        len: usize,
        sink: Sink,
        walked: &mut Walked,
    ) -> ControlFlow<()> {
        let Subject { scene, object, .. } = subject;
        if !dispatch!(scene.level, _l => read_indices(&object.draw.mesh, first, len, &mut self.indices)) {
            walked.faulty_draw.get_or_insert(object.draw_index);
        }
        for (indices, positions) in self.indices.iter().zip(&mut self.positions) {
            fetch_positions(scene.level, object, indices, len, positions);
        }
        let verdicts = dispatch!(scene.level, l => self.cull(l, subject, first, len));
        walked.non_finite += u64::from(verdicts.non_finite.count_ones());

        let count = verdicts.survived.count_ones() as usize;
        if count > 0 {
            self.flag_importance(subject, count);
            dispatch!(scene.level, l => self.write_records(l, count));
        }
        let mut sent = 0;
        for index in set_bits(verdicts.needs_clipping) {
            let before = (verdicts.survived & !(u64::MAX << index)).count_ones() as usize;
            self.send(core::mem::replace(&mut sent, before)..before, sink)?;
            self.send_clipped(subject, first + index, index, sink)?;
        }
        self.send(sent..count, sink)
    }

    #[inline(always)]
    fn cull<L: Lanes>(&mut self, l: L, subject: &Subject, first_primitive: usize, len: usize) -> Verdicts {
        let (screen, survivors) = (&subject.scene.screen, &mut self.survivors);
        let (mut verdicts, mut count) = (Verdicts::default(), 0);
        for first in l.steps::<BATCH>(len) {
            let present = low_bits((len - first).min(L::N)) as u32;
            let in_clip_space = each!(k in 3 => {
                transform(l, &subject.object_to_clip, each!(c in 4 => l.load(&self.positions[k][c][first..])))
            });
            let snapped = each!(k in 3 => screen.snap(l, in_clip_space[k]));
            let unclipped = (snapped[0].1 & snapped[1].1 & snapped[2].1).bits() & present;
            if unclipped != present {
                let finite = clip::is_finite(l, in_clip_space);
                let inside = !clip::is_outside::<L>(screen, in_clip_space);
                verdicts.non_finite |= u64::from(present & !finite) << first;
                verdicts.needs_clipping |= u64::from(present & !unclipped & finite & inside) << first;
            }
            let corners = each!(k in 3 => snapped[k].0);
            let (shows, id, pixel_box) = subject.judge(l, corners, first_primitive + first);
            let survived = shows.bits() & unclipped;
            if survived != 0 {
                let (mask, at) = (l.mask(survived), count % BATCH);
                for k in 0..3 {
                    corners[k].x.packed(mask).store(&mut survivors.x[k][at..]);
                    corners[k].y.packed(mask).store(&mut survivors.y[k][at..]);
                    corners[k].depth.packed(mask).store(&mut survivors.depth[k][at..]);
                }
                id.packed(mask).store(&mut survivors.id[at..]);
                l.i(subject.flags.0).store(&mut survivors.flags[at..]);
                pixel_box[0].packed(mask).store(&mut survivors.pixel_box[0][at..]);
                pixel_box[1].packed(mask).store(&mut survivors.pixel_box[1][at..]);
                verdicts.survived |= u64::from(survived) << first;
                count += survived.count_ones() as usize;
            }
        }
        verdicts
    }

    fn flag_importance(&mut self, subject: &Subject, count: usize) {
        let Subject { object, flags, .. } = subject;
        if let Some(adjacency) =
            object.draw.mesh.adjacency.filter(|_| flags.any(Flags::SILHOUETTES) && !object.draw.is_faceted())
        {
            folds::clear_smooth_edges(
                subject,
                adjacency,
                &mut self.survivors,
                count,
                &mut self.indices,
                &mut self.neighbours,
            );
        }
        if matches!(object.draw.important, Important::Triangles(_)) {
            for (flags, &id) in self.survivors.flags.iter_mut().zip(&self.survivors.id).take(count) {
                *flags |= subject.chosen(number_of(id) - object.first).0;
            }
        }
    }

    #[inline(always)]
    fn write_records<L: Lanes>(&mut self, l: L, count: usize) {
        for first in l.steps::<BATCH>(count) {
            let (id, flags) = (l.load_i(&self.survivors.id[first..]), l.load_i(&self.survivors.flags[first..]));
            write_records(l, self.survivors.corners(l, first), id, flags, &mut self.records[first..]);
        }
    }

    fn send(&self, range: Range<usize>, sink: Sink) -> ControlFlow<()> {
        if range.is_empty() {
            return ControlFlow::Continue(());
        }
        sink(&self.records[range.clone()], self.survivors.pixel_box.each_ref().map(|row| &row[range.clone()]))
    }

    /// The pieces share the triangle's id, and all their edges count as silhouettes.
    #[cold]
    fn send_clipped(&self, subject: &Subject, primitive: usize, index: usize, sink: Sink) -> ControlFlow<()> {
        let triangle = self.positions.each_ref().map(|rows| rows.each_ref().map(|row| row[index]));
        let triangle = triangle.map(|position| transform(Scalar, &subject.object_to_clip, position));
        let flags = Scalar.i((subject.flags | subject.chosen(primitive)).0);
        let mut flow = ControlFlow::Continue(());
        clip::clip(&subject.scene.screen, triangle, &mut |corners| {
            let (shows, id, [first, last]) = subject.judge(Scalar, corners, primitive);
            if shows && flow.is_continue() {
                let mut record = [Record::zeroed()];
                write_records(Scalar, corners, id, flags, &mut record);
                flow = sink(&record, [&[first.lane(0)], &[last.lane(0)]]);
            }
        });
        flow
    }
}

#[inline(always)]
fn write_records<L: Lanes>(l: L, corners: [Snapped<L>; 3], id: L::I, flags: L::I, records: &mut [Record]) {
    let records = &mut records[..L::N];
    let least_depth = corners[0].depth.lower(corners[1].depth).lower(corners[2].depth);
    for (k, fourth) in [id, flags, least_depth.bits()].into_iter().enumerate() {
        l.scatter4(
            [corners[k].x, corners[k].y, corners[k].depth.bits(), fourth],
            #[inline(always)]
            |lane, words| records[lane].0[k] = words,
        );
    }
}

impl<'s, 'a> Subject<'s, 'a> {
    fn new(scene: &'s Scene<'a>, object: Object<'a>, area: Area) -> Self {
        let (draw, importance) = (object.draw, scene.demands.importance);
        let ordered = draw.is_ordered();
        let flags = Flags::of_draw(object.draw_index)
            | Flags::SILHOUETTES.when(importance && draw.silhouettes)
            | Flags::IMPORTANT.when(importance && matches!(draw.important, Important::Everything))
            | Flags::PAINTED.when(importance && matches!(draw.important, Important::Painted(_)))
            | Flags::CUT.when(draw.is_cut())
            | Flags::ORDERED.when(ordered)
            | Flags::WINS_TIES.when(!ordered && draw.depth_test == DepthTest::NearerOrEqual)
            | Flags::ANY_DEPTH.when(ordered && !(scene.depth_is_plain && draw.keeps_the_nearest()));
        Self {
            scene,
            object,
            object_to_clip: scene.object_to_clip(&object),
            area: area.intersect(scene.screen.area),
            flags,
        }
    }

    /// Which of the triangles from `first_primitive` on can show, with their ids and [`PixelBox`].
    #[inline(always)]
    fn judge<L: Lanes>(&self, l: L, corners: [Snapped<L>; 3], first_primitive: usize) -> (L::M, L::I, [L::I; 2]) {
        let draw = self.object.draw;
        let frontness = doubled_area(l, corners) * if draw.front == Winding::Clockwise { 1.0 } else { -1.0 };
        let (front, back) = (l.f(0.0).below(frontness), frontness.below(l.f(0.0)));
        let kept = match draw.cull {
            Cull::None => front | back,
            Cull::Back => front,
            Cull::Front => back,
        };
        let [first, last] = pixel_bounds(l, corners, self.scene.demands.centres_only, self.area);
        let id = (l.load_i(&COUNTING) << 1) + front_id(self.object.first + first_primitive);
        let shows = kept & first[0].at_most(last[0]) & first[1].at_most(last[1]);
        (shows, (id + 1).when(back, id), [first[0] | first[1] << 16, last[0] | last[1] << 16])
    }

    fn chosen(&self, primitive: usize) -> Flags {
        let Important::Triangles(mask) = self.object.draw.important else { return Flags(0) };
        Flags::IMPORTANT.when(self.scene.demands.importance && mask[primitive / 8] >> (primitive % 8) & 1 != 0)
    }
}
