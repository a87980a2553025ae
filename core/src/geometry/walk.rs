//! Walks the frame's triangles in submission order, and hands on those that can show in an area.

use core::ops::{ControlFlow, Range};

use bytemuck::{Pod, Zeroable};

use super::bounds::Frustum;
use super::depth_plane::offset_by;
use super::object_setup::ObjectSetup;
use super::pieces::{send_clipped, send_line_of_strip};
use super::record::{Flags, Record, RecordSink, write_records};
use super::sieve::Sieve;
use super::streams::{fetch_positions, prefetch_positions, read_indices};
use super::strip::Strip;
use super::survivors::Survivors;
use super::widen::{line_kinds, outline};
use super::{Scene, clip, folds};
use crate::description::draw::Important;
use crate::description::indices::Topology;
use crate::description::mesh::CLUSTER;
use crate::description::rect::Area;
use crate::simd::{BATCH, COUNTING, Lanes, MAX_LANES, Mask, Row, Vector, dispatch, each, low_bits, set_bits};

/// The triangles that are walked between two looks at the time.
pub(crate) const STRETCH: usize = 2048;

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

/// A bit for each triangle of a batch.
#[derive(Default)]
struct Verdicts {
    survived: u64,
    /// Of lines: those that are stroked, by their first triangle.
    needs_clipping: u64,
    non_finite: u64,
}

impl Walker {
    /// `numbers` lies within the scene's triangles. Breaks if `sink` does.
    pub fn walk(
        &mut self,
        scene: &Scene,
        numbers: Range<usize>,
        area: Area,
        sink: RecordSink,
    ) -> ControlFlow<(), Walked> {
        debug_assert!(numbers.is_empty() || numbers.end <= scene.objects.triangle_count);
        let mut walked = Walked::default();
        let mut next = (!numbers.is_empty()).then(|| scene.objects.find(numbers.start));
        while let Some(object) = next {
            let primitives = numbers.start.max(object.first) - object.first..numbers.end.min(object.end) - object.first;
            self.walk_object(&ObjectSetup::new(scene, object, area), primitives, sink, &mut walked)?;
            next = (object.end < numbers.end).then(|| scene.objects.after(&object));
        }
        ControlFlow::Continue(walked)
    }

    /// As [`Walker::walk`], but it also breaks once the scene is late.
    #[inline(always)]
    pub fn walk_in_time(
        &mut self,
        scene: &Scene,
        numbers: Range<usize>,
        area: Area,
        sink: RecordSink,
    ) -> ControlFlow<(), Walked> {
        if !(cfg!(feature = "budgets") && scene.can_stop) {
            return self.walk(scene, numbers, area, sink);
        }
        let mut walked = Walked::default();
        for first in numbers.clone().step_by(STRETCH) {
            if scene.is_late() {
                return ControlFlow::Break(());
            }
            walked.add(self.walk(scene, first..numbers.end.min(first + STRETCH), area, sink)?);
        }
        ControlFlow::Continue(walked)
    }

    fn walk_object(
        &mut self,
        setup: &ObjectSetup,
        primitives: Range<usize>,
        sink: RecordSink,
        walked: &mut Walked,
    ) -> ControlFlow<()> {
        let draw = setup.object.draw;
        #[cfg(feature = "shapes")]
        if let Some(field) = draw.height_field() {
            let record = setup.field_record(field).filter(|_| primitives.start == 0);
            return record
                .map_or(ControlFlow::Continue(()), |(record, [first, last])| sink(&[record], [&[first], &[last]]));
        }
        let bounds = draw.mesh.bounds.filter(|_| draw.position_shader.is_none() && !draw.mesh.is_widened());
        if let Some(sieve) = Sieve::new(setup, bounds) {
            return sieve.sift(sink, &mut |setup, keeps, sink| {
                self.walk_clusters(setup, primitives.clone(), keeps, sink, walked)
            });
        }
        let bounds = bounds.map(|bounds| (bounds, Frustum::new(&setup.screen, setup.area, &setup.object_to_clip)));
        let may_show = |cluster| !bounds.as_ref().is_some_and(|(bounds, frustum)| frustum.misses(bounds, cluster));
        self.walk_clusters(setup, primitives, may_show, sink, walked)
    }

    /// Walks the clusters that `keeps` names.
    #[inline(always)]
    fn walk_clusters(
        &mut self,
        setup: &ObjectSetup,
        primitives: Range<usize>,
        keeps: impl Fn(usize) -> bool,
        sink: RecordSink,
        walked: &mut Walked,
    ) -> ControlFlow<()> {
        for cluster in primitives.start / CLUSTER..primitives.end.div_ceil(CLUSTER) {
            if !keeps(cluster) {
                continue;
            }
            let end = primitives.end.min((cluster + 1) * CLUSTER);
            for first in (primitives.start.max(cluster * CLUSTER)..end).step_by(BATCH) {
                self.walk_batch(setup, first, BATCH.min(end - first), sink, walked)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn walk_batch(
        &mut self,
        setup: &ObjectSetup,
        first: usize,
        len: usize,
        sink: RecordSink,
        walked: &mut Walked,
    ) -> ControlFlow<()> {
        debug_assert!((1..=BATCH).contains(&len));
        let ObjectSetup { scene, object, .. } = setup;
        if !dispatch!(scene.level, _l => read_indices(&object.draw.mesh, first, len, &mut self.indices)) {
            walked.faulty_draw.get_or_insert(object.draw_index);
        }
        for (indices, positions) in self.indices.iter().zip(&mut self.positions) {
            fetch_positions(scene.level, object, indices, len, positions);
        }
        // In two halves, since a CPU keeps only so many requests open.
        let next = first + BATCH;
        prefetch_positions(&object.draw.mesh, next..next + BATCH / 2);
        let verdicts = dispatch!(scene.level, l => self.cull(l, setup, first, len));
        prefetch_positions(&object.draw.mesh, next + BATCH / 2..next + BATCH);
        walked.non_finite += u64::from(verdicts.non_finite.count_ones());

        let count = verdicts.survived.count_ones() as usize;
        if count > 0 {
            self.flag_importance(setup, count);
            dispatch!(scene.level, l => self.write_records(l, setup, count));
        }
        if object.draw.mesh.is_widened() && object.draw.mesh.topology == Topology::LineStrip {
            let mut strip = Strip::new(setup, &mut self.indices[0], &mut self.neighbours[0]);
            return set_bits(verdicts.needs_clipping)
                .try_for_each(|index| send_line_of_strip(setup, &mut strip, first + index, sink));
        }
        let mut sent = 0;
        for index in set_bits(verdicts.needs_clipping) {
            let before = (verdicts.survived & !(u64::MAX << index)).count_ones() as usize;
            self.send(core::mem::replace(&mut sent, before)..before, sink)?;
            let positions = self.positions.each_ref().map(|rows| rows.each_ref().map(|row| row[index]));
            send_clipped(setup, first + index, positions, sink)?;
        }
        self.send(sent..count, sink)
    }

    #[inline(always)]
    fn cull<L: Lanes>(&mut self, l: L, setup: &ObjectSetup, first_primitive: usize, len: usize) -> Verdicts {
        let screen = &setup.screen;
        let draw = setup.object.draw;
        let survivors = &mut self.survivors;
        let mut verdicts = Verdicts::default();
        let mut count = 0;
        for first in l.steps::<BATCH>(len) {
            let present = low_bits((len - first).min(L::N)) as u32;
            let positions = each!(k in 3 => each!(c in 4 => l.load(&self.positions[k][c][first..])));
            let mut in_clip_space = setup.to_clip(l, positions);
            if cfg!(not(wide)) && !draw.mesh.is_widened() && setup.misses_rows(l, in_clip_space).bits() != 0 {
                continue;
            }
            let mut triangles = present;
            if draw.mesh.is_widened() {
                let numbers = l.load_i(&COUNTING) + (first_primitive + first) as i32;
                if draw.mesh.topology != Topology::Points {
                    let kinds = line_kinds(l, screen, draw, [in_clip_space[0], in_clip_space[1]]);
                    let finite = clip::is_finite(l, in_clip_space);
                    let is_first = (numbers & 1).equals(l.i(0)).bits();
                    verdicts.non_finite |= u64::from(present & !finite) << first;
                    verdicts.needs_clipping |=
                        u64::from(present & is_first & finite & !kinds.plain & !kinds.outside) << first;
                    triangles &= kinds.plain & finite;
                }
                in_clip_space = outline(l, screen, draw, numbers, in_clip_space);
            }
            let snapped = each!(k in 3 => screen.snap(l, in_clip_space[k]));
            let unclipped = (snapped[0].1 & snapped[1].1 & snapped[2].1).bits() & triangles;
            if unclipped != triangles {
                let finite = clip::is_finite(l, in_clip_space);
                let inside = !clip::is_outside::<L>(screen, in_clip_space);
                verdicts.non_finite |= u64::from(triangles & !finite) << first;
                verdicts.needs_clipping |= u64::from(triangles & !unclipped & finite & inside) << first;
            }
            let corners = each!(k in 3 => snapped[k].0);
            let (shows, id, pixel_box) = setup.judge(l, corners, first_primitive + first);
            let survived = shows.bits() & unclipped;
            if survived != 0 {
                let at = count % BATCH;
                for k in 0..3 {
                    corners[k].x.compress(survived).store(&mut survivors.x[k][at..]);
                    corners[k].y.compress(survived).store(&mut survivors.y[k][at..]);
                    corners[k].depth.compress(survived).store(&mut survivors.depth[k][at..]);
                }
                id.compress(survived).store(&mut survivors.id[at..]);
                l.i(setup.flags.0).store(&mut survivors.flags[at..]);
                pixel_box[0].compress(survived).store(&mut survivors.pixel_box[0][at..]);
                pixel_box[1].compress(survived).store(&mut survivors.pixel_box[1][at..]);
                verdicts.survived |= u64::from(survived) << first;
                count += survived.count_ones() as usize;
            }
        }
        verdicts
    }

    fn flag_importance(&mut self, setup: &ObjectSetup, count: usize) {
        let ObjectSetup { object, flags, .. } = setup;
        if let Some(adjacency) = setup.smooth_adjacency().filter(|_| flags.any(Flags::SILHOUETTES)) {
            folds::clear_smooth_edges(
                setup,
                adjacency,
                &mut self.survivors,
                count,
                &mut self.indices,
                &mut self.neighbours,
            );
        }
        if matches!(object.draw.important, Important::Triangles(_)) {
            for (flags, &id) in self.survivors.flags.iter_mut().zip(&self.survivors.id).take(count) {
                *flags |= setup.chosen(id.number() - object.first).0;
            }
        }
    }

    #[inline(always)]
    fn write_records<L: Lanes>(&mut self, l: L, setup: &ObjectSetup, count: usize) {
        for first in l.steps::<BATCH>(count) {
            let id = l.load_i(&self.survivors.id[first..]);
            let flags = l.load_i(&self.survivors.flags[first..]);
            let mut corners = self.survivors.corners(l, first);
            if setup.is_biased() {
                corners = offset_by(corners, setup.depth_offset(l, corners));
            }
            write_records(l, corners, id, flags, &mut self.records[first..]);
        }
    }

    fn send(&self, range: Range<usize>, sink: RecordSink) -> ControlFlow<()> {
        if range.is_empty() {
            return ControlFlow::Continue(());
        }
        sink(&self.records[range.clone()], self.survivors.pixel_box.each_ref().map(|row| &row[range.clone()]))
    }
}
