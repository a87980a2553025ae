//! The pixels that each few triangles may touch, so that a region can pass over the rest without reading a vertex.

use super::faces::{Face, FaceVisitor, Flaw, Geometry};
use super::marks::MarkedPixels;
use crate::description::error::{Error, ErrorKind};
use crate::description::mesh::CLUSTER;
use crate::description::rect::Area;
use crate::description::stats::Stats;
use crate::simd::each;

/// The first column and row, and the last, each in the units of [`FaceIndex::unit_bits`].
pub(super) type FaceBox = [u8; 4];

const NOWHERE: FaceBox = [u8::MAX, u8::MAX, 0, 0];

/// The groups that one entry of the upper level stands for.
const FAN_OUT: usize = 16;

pub(super) struct FaceIndex<'w> {
    /// For each `1 << group_bits` consecutive triangles of the frame.
    groups: &'w mut [FaceBox],
    /// For each [`FAN_OUT`] groups.
    summaries: &'w mut [FaceBox],
    group_bits: u32,
    /// For columns and for rows: the bits that are dropped, so that they fit a byte.
    unit_bits: [u32; 2],
    /// Around all that the triangles touch.
    pub pixels: Area,
}

impl<'w> FaceIndex<'w> {
    /// The entries that it takes of at most `most`, which is 2 or more.
    pub fn entries_for(triangles: usize, most: usize) -> usize {
        entries(triangles, group_bits(triangles, most))
    }

    /// Walks all the geometry, and so finds a bad index before a pixel is written.
    #[inline(never)]
    pub fn build(
        geometry: &mut Geometry,
        area: Area,
        room: &'w mut [FaceBox],
        stats: &mut Stats,
    ) -> Result<Self, Error> {
        let count = geometry.objects.triangle_count;
        let group_bits = group_bits(count, room.len());
        room.fill(NOWHERE);
        let (groups, summaries) = room.split_at_mut(count.div_ceil(1 << group_bits));
        let unit_bits = each!(axis in 2 => ([area.right, area.bottom][axis] as u32 >> 8).checked_ilog2().map_or(0, |bits| bits + 1));
        let mut face = Face::default();
        let mut first = 0;
        while first < count {
            geometry.turn_to(first);
            let object = geometry.model.object;
            let bounds = object.draw.mesh.bounds.filter(|_| object.draw.position_shader.is_none());
            let clusters = bounds.unwrap_or_default().as_chunks().0;
            let mut number = first;
            while number < object.end {
                let cluster = clusters.get((number - first) / CLUSTER);
                let end = object.end.min(number + CLUSTER);
                let start = if cluster.is_some_and(|bounds| geometry.is_out_of_view(bounds)) { end } else { number };
                number = end;
                for number in start..end {
                    let visited = geometry.visit(number, &area, &mut face, &mut |_, face| {
                        let Area { left, top, right, bottom } = face.pixels;
                        let bounds = each!(k in 4 => ([left, top, right - 1, bottom - 1][k] >> unit_bits[k % 2]) as u8);
                        include(&mut groups[number >> group_bits], &bounds);
                    });
                    match visited {
                        Ok(()) => {}
                        Err(Flaw::NotFinite) => stats.skipped_triangles += 1,
                        Err(Flaw::IndexOutOfRange) => {
                            return Err(Error::from(ErrorKind::IndexOutOfRange).in_draw(object.draw_index));
                        }
                    }
                }
            }
            first = object.end;
        }
        let mut all = NOWHERE;
        for (summary, groups) in summaries.iter_mut().zip(groups.chunks(FAN_OUT)) {
            groups.iter().for_each(|bounds| include(summary, bounds));
            include(&mut all, summary);
        }
        Ok(Self { groups, summaries, group_bits, unit_bits, pixels: pixels(&all, unit_bits).intersect(area) })
    }

    /// Visits the faces that may touch `area`, in the order that they were submitted. With `marks`, it passes over many
    /// that touch none of them.
    #[inline(never)]
    pub fn visit<'a>(
        &self,
        geometry: &mut Geometry<'a>,
        area: Area,
        marks: Option<&MarkedPixels>,
        visitor: FaceVisitor<'_, 'a>,
    ) {
        let mut face = Face::default();
        let first_row = (area.top >> self.unit_bits[1]) as u8;
        let last_row = ((area.bottom - 1) >> self.unit_bits[1]) as u8;
        let shares_a_row = |bounds: &FaceBox| bounds[1] <= last_row && first_row <= bounds[3];
        for (summary, groups) in self.groups.chunks(FAN_OUT).enumerate() {
            if !shares_a_row(&self.summaries[summary]) {
                continue;
            }
            for (group, bounds) in (summary * FAN_OUT..).zip(groups) {
                if shares_a_row(bounds)
                    && marks.is_none_or(|marks| marks.may_have(&pixels(bounds, self.unit_bits).intersect(area)))
                {
                    let end = geometry.objects.triangle_count.min((group + 1) << self.group_bits);
                    for number in group << self.group_bits..end {
                        // Flaws were reported when the index was built.
                        _ = geometry.visit(number, &area, &mut face, visitor);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn include(bounds: &mut FaceBox, other: &FaceBox) {
    *bounds = each!(k in 4 => if k < 2 { bounds[k].min(other[k]) } else { bounds[k].max(other[k]) });
}

#[inline(always)]
fn pixels(bounds: &FaceBox, unit_bits: [u32; 2]) -> Area {
    let [left, top, right, bottom] = each!(k in 4 => (i32::from(bounds[k]) + k as i32 / 2) << unit_bits[k % 2]);
    Area { left, top, right, bottom }
}

/// The two halves of a quad touch the same rows, so a group is at least a pair.
fn group_bits(triangles: usize, most_entries: usize) -> u32 {
    (1..30).find(|&bits| entries(triangles, bits) <= most_entries).unwrap_or(30)
}

fn entries(triangles: usize, group_bits: u32) -> usize {
    let groups = triangles.div_ceil(1 << group_bits);
    groups + groups.div_ceil(FAN_OUT)
}
