//! Casts a tile's rays at a field, and runner their hits on as triangles.

use super::Cell;
use super::horizon::{Line, PatchOutline, Sight, distance, horizon};
use super::tables::Tables;
use super::trace::{Hit, Trace};
use super::view::View;
use crate::coverage::Pattern;
use crate::description::draw::Cull;
use crate::description::rect::Area;
use crate::description::shape::ShapeCoverage;
use crate::geometry::{Flags, Record, Scene, Speck, Triangles};
use crate::simd::{BATCH, Scalar, each, set_bits};
use crate::support::block::{PixelSet, pixel_place};
use crate::support::objects::Id;

/// A pixel whose ray has hit this many horizons counts as covered.
const MAX_HITS: usize = 4;
/// From a pixel's centre to where the adapted ray goes.
const FOOT: f64 = 0.49;
const PIXEL_CENTRE: [f64; 2] = [0.0; 2];

/// `record` stands for the field. Only the pixels of `blocks` get rays.
pub(crate) fn cast(
    scene: &Scene,
    window: Area,
    record: &Record,
    blocks: u64,
    triangles: &mut Triangles,
    draw: &mut dyn FnMut(&Triangles),
) {
    let object = scene.objects.find(record.id().number());
    let Some(tables) = object.draw.height_field().map(Tables::new) else { return };
    let Some(view) = View::new(scene, &object, tables.patches) else { return };
    let sides = [object.draw.cull != Cull::Front, object.draw.cull != Cull::Back];
    let first_id = Id::front(object.first);
    let flags = record.flags().without(Flags::FIELD);
    let pattern = Pattern::of_method(scene.frame.method).unwrap_or(Pattern::LARGEST);
    triangles.clear();
    let mut caster = Caster {
        tables: &tables,
        view: &view,
        window,
        pattern,
        sides,
        first_id,
        flags,
        outline: None,
        triangles,
        draw,
    };

    let coverage = if scene.demands.centres_only { ShapeCoverage::Pixel } else { scene.frame.shape_coverage };
    let pixels = PixelSet::of_area(window.intersect(scene.screen_of(object.draw).area), window);
    for (block, pixels) in pixels.iter().filter(|(block, _)| blocks >> block & 1 != 0) {
        for place in set_bits(pixels).map(|pixel| pixel_place(block, pixel)) {
            match coverage {
                ShapeCoverage::Mask => caster.with_horizons(place),
                ShapeCoverage::Pixel => caster.first_hit(place, PIXEL_CENTRE, [None; 3]),
                ShapeCoverage::Sample => caster.at_every_sample(place),
            }
        }
    }
    caster.flush();
}

struct Caster<'a> {
    tables: &'a Tables<'a>,
    view: &'a View,
    window: Area,
    pattern: &'static Pattern,
    /// Whether hits from above count, and hits from below.
    sides: [bool; 2],
    first_id: Id,
    flags: Flags,
    /// The last one: neighbouring pixels often hit the same patch.
    outline: Option<(Cell, PatchOutline)>,
    triangles: &'a mut Triangles,
    draw: &'a mut dyn FnMut(&Triangles),
}

impl<'a> Caster<'a> {
    fn first_hit(&mut self, place: [i32; 2], offset: [f64; 2], edges: [Option<Line>; 3]) {
        if let Some(hit) = self.trace(place, offset).next_hit(self.sides) {
            let outline = self.outline(hit.cell);
            self.push(place, offset, &hit, &outline, edges);
        }
    }

    /// Each sample has a column of the pixel to itself, and its hit covers that column.
    fn at_every_sample(&mut self, place: [i32; 2]) {
        let pattern = self.pattern;
        let half_width = 0.5 / pattern.count as f64;
        let centre = self.centre(place);
        for sample in 0..pattern.count {
            let offset = pattern.pixels(Scalar, sample).map(f64::from);
            let x = centre[0] + offset[0];
            self.first_hit(
                place,
                offset,
                [Some([1.0, 0.0, half_width - x]), Some([-1.0, 0.0, half_width + x - 1e-3]), None],
            );
        }
    }

    /// The ray goes through the foot of the pixel, so that it meets a horizon at any height in it. It goes on behind a
    /// horizon, until the pixel is covered. The paper takes a corner, which loses the steep outlines that face it.
    fn with_horizons(&mut self, place: [i32; 2]) {
        let centre = self.centre(place);
        let [x, y] = self.view.up(centre);
        let length = libm::sqrt(x * x + y * y);
        let up = if length > 0.0 { [x / length, y / length] } else { [0.0, -1.0] };
        let to_foot = -FOOT / up[0].abs().max(up[1].abs());
        let offset = [up[0] * to_foot, up[1] * to_foot];
        let mut trace = self.trace(place, offset);
        if !trace.is_above() {
            return self.without_horizons(place, offset, trace);
        }
        let sight = Sight { centre, point: [centre[0] + offset[0], centre[1] + offset[1]], up };

        let mut next = trace.next_hit(self.sides);
        for count in 1..=MAX_HITS {
            let Some(hit) = next else { return };
            let may_go_on = hit.from_above && count < MAX_HITS;
            let horizon =
                may_go_on.then(|| horizon(self.tables, self.view, &sight, &hit, trace.ray.direction)).flatten();
            next = horizon.and_then(|_| trace.next_hit([true, false]));
            // Under all that lies ahead, the ray hits nothing more, but the field fills the pixel above the horizon.
            let horizon = horizon.filter(|_| next.is_some() || !trace.ends_below(hit.cell));
            let outline = self.outline(hit.cell);
            let [across, along] = each!(axis in 2 => outline.borders[axis].filter(|line| sight.is_cut_by(line)));
            self.push(place, offset, &hit, &outline, [horizon, across, along]);
        }
    }

    /// For a pixel whose `foot` passes under the field or beside it. There no horizon tells its outline, so a pixel
    /// whose head sees something else gets a ray at every sample.
    fn without_horizons(&mut self, place: [i32; 2], offset: [f64; 2], mut foot: Trace) {
        let mut head = self.trace(place, [-offset[0], -offset[1]]);
        let is_across_border = head.is_above();
        match [foot.next_hit(self.sides), head.next_hit(self.sides)].map(|hit| hit.map(|hit| hit.from_above)) {
            [None, None] => {}
            [foot, head] if foot == head && !is_across_border => self.first_hit(place, PIXEL_CENTRE, [None; 3]),
            _ => self.at_every_sample(place),
        }
    }

    fn trace(&self, place: [i32; 2], offset: [f64; 2]) -> Trace<'a> {
        let centre = self.centre(place);
        Trace::new(self.tables, self.view.ray([centre[0] + offset[0], centre[1] + offset[1]]))
    }

    fn centre(&self, [x, y]: [i32; 2]) -> [f64; 2] {
        [f64::from(self.window.left + x) + 0.5, f64::from(self.window.top + y) + 0.5]
    }

    fn outline(&mut self, cell: Cell) -> PatchOutline {
        match self.outline {
            Some((known, outline)) if known == cell => outline,
            _ => self.outline.insert((cell, PatchOutline::new(self.tables, self.view, cell))).1,
        }
    }

    /// `offset` is from the pixel's centre to the hit.
    fn push(&mut self, place: [i32; 2], offset: [f64; 2], hit: &Hit, outline: &PatchOutline, edges: [Option<Line>; 3]) {
        let Some([_, _, depth]) = self.view.project(hit.point).filter(|point| point[2].is_finite()) else { return };
        let centre = self.centre(place);
        let [near, far] = self.view.depths;
        let slope =
            self.view.depth_slopes(hit.point, hit.normal).map(|slope| if slope.abs() < 1e3 { slope } else { 0.0 });
        let reach = slope[0].abs() + slope[1].abs();
        let range = [outline.depths[0].max(depth - reach).min(depth), outline.depths[1].min(depth + reach).max(depth)];
        if self.triangles.len() == BATCH {
            self.flush();
        }
        self.triangles.push_speck(&Speck {
            place,
            edges: edges
                .map(|edge| edge.map(|line| [line[0], line[1], distance(line, centre)].map(|value| value as f32))),
            depth: (depth - slope[0] * offset[0] - slope[1] * offset[1]) as f32,
            slope: slope.map(|slope| slope as f32),
            depth_range: range.map(|depth| depth.max(near).min(far) as f32),
            id: Id(self.first_id.0
                + 2 * (hit.cell[1] * self.tables.patches[0] + hit.cell[0]) as i32
                + i32::from(!hit.from_above)),
            flags: self.flags,
        });
    }

    fn flush(&mut self) {
        if self.triangles.len() > 0 {
            (self.draw)(self.triangles);
            self.triangles.clear();
        }
    }
}
