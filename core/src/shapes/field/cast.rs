//! Decides which rays a tile's pixels need, and hands their hits on as triangles.

use bytemuck::Zeroable;

use super::Line;
use super::border::{borders, normalized};
use super::kept::{Hit, KeptHits, is_line};
use super::packet::{Aim, PACKETS, Packet, Ray, cast_packets};
use super::tables::Tables;
use super::view::View;
use crate::coverage::Pattern;
use crate::description::draw::Cull;
use crate::description::rect::Area;
use crate::description::shape::ShapeCoverage;
use crate::geometry::{Flags, Record, Scene, Triangles};
use crate::simd::{BATCH, MAX_LANES, Scalar, dispatch, each, inlined, set_bits};
use crate::support::block::{PixelSet, pixel_at, pixel_place};
use crate::support::objects::Id;

/// A pixel whose ray has hit this many times counts as covered.
const MAX_HITS: u8 = 4;
const CENTRE: Aim = Aim::At([0.0; 2]);
const NO_EDGES: [Line; 3] = [[0.0; 3]; 3];

/// `record` stands for the field. Only the pixels of `blocks` get rays.
pub(crate) fn cast(
    scene: &Scene,
    (window, blocks): (Area, u64),
    record: &Record,
    kept: &mut KeptHits,
    triangles: &mut Triangles,
    draw: &mut dyn FnMut(&Triangles),
) {
    let flags = record.flags().without(Flags::FIELD);
    triangles.clear();
    let mut hand_on = inlined(
        #[inline(always)]
        |hit: &Hit| {
            if triangles.len() == BATCH {
                draw(triangles);
                triangles.clear();
            }
            triangles.push_speck(&hit.speck(flags));
        },
    );
    if let Some(hits) = kept.find(record.id(), blocks) {
        let is_wanted = |hit: &&Hit| blocks >> pixel_at(hit.place[0].into(), hit.place[1].into()).0 & 1 != 0;
        hits.iter().filter(is_wanted).for_each(hand_on);
    } else {
        find_hits(scene, (window, blocks), record.id(), &mut |hit| {
            kept.push(hit);
            hand_on(hit);
        });
        kept.finish(record.id(), blocks);
    }
    if triangles.len() > 0 {
        draw(triangles);
    }
}

fn find_hits(scene: &Scene, (window, blocks): (Area, u64), field: Id, found: &mut dyn FnMut(&Hit)) {
    let object = scene.objects.find(field.number());
    let Some(tables) = object.draw.height_field().map(Tables::new) else { return };
    let Some(view) = View::new(scene, &object, &tables) else { return };
    let mut caster = Caster {
        scene,
        tables: &tables,
        view: &view,
        first_centre: each!(axis in 2 => [window.left, window.top][axis] as f32 + 0.5 - view.centre[axis]),
        pattern: Pattern::of_method(scene.frame.method).unwrap_or(Pattern::LARGEST),
        sides: [object.draw.cull != Cull::Front, object.draw.cull != Cull::Back],
        first_id: Id::front(object.first),
        rays: [Ray { centre: [0.0; 2], aim: CENTRE, resumes: None }; BATCH],
        errands: [([0; 2], Errand::Fill); BATCH],
        len: 0,
        sampled: PixelSet::EMPTY,
        found,
    };
    let pixels = PixelSet::of_area(window.intersect(scene.screen_of(object.draw).area), window);
    let pixels = pixels.filter(|block, _| if blocks >> block & 1 != 0 { u16::MAX } else { 0 });
    match if scene.demands.centres_only { ShapeCoverage::Pixel } else { scene.frame.shape_coverage } {
        ShapeCoverage::Mask => caster.cast_all(&pixels, 1, |_| (Aim::Foot, Errand::First)),
        ShapeCoverage::Pixel => caster.cast_all(&pixels, 1, |_| (CENTRE, Errand::Fill)),
        ShapeCoverage::Sample => caster.sampled = pixels,
    }
    let pattern = caster.pattern;
    caster.cast_all(&{ caster.sampled }, pattern.count, |sample| {
        (Aim::At(pattern.pixels(Scalar, sample)), Errand::Sample)
    });
}

/// What a ray is cast for.
#[derive(Clone, Copy)]
enum Errand {
    /// A pixel's first, through its foot.
    First,
    /// The same, as it goes on behind a horizon. `open` is a point of the pixel above that.
    Behind { hits: u8, open: [f32; 2] },
    /// Through the head of a pixel whose foot passed under the field or beside it, and hit it from this side.
    Head { foot_from_above: Option<bool> },
    /// Its hit covers the pixel.
    Fill,
    /// Each sample has a column of the pixel to itself, and its hit covers that column.
    Sample,
}

struct Caster<'a> {
    scene: &'a Scene<'a>,
    tables: &'a Tables<'a>,
    view: &'a View,
    /// Of the tile's first pixel.
    first_centre: [f32; 2],
    pattern: &'static Pattern,
    /// Whether hits from above count, and hits from below.
    sides: [bool; 2],
    first_id: Id,
    /// Those that wait, and for each its pixel in the tile and its errand.
    rays: [Ray; BATCH],
    errands: [([u16; 2], Errand); BATCH],
    len: usize,
    /// The pixels that need a ray at every sample.
    sampled: PixelSet,
    found: &'a mut dyn FnMut(&Hit),
}

impl Caster<'_> {
    /// Casts `count` rays in each pixel, and all that follow from them.
    fn cast_all(&mut self, pixels: &PixelSet, count: usize, nth: impl Fn(usize) -> (Aim, Errand)) {
        let packets = &mut Zeroable::zeroed();
        for (block, pixels) in pixels.iter() {
            for place in set_bits(pixels).map(|pixel| each!(axis in 2 => pixel_place(block, pixel)[axis] as u16)) {
                for (aim, errand) in (0..count).map(&nth) {
                    while self.len == BATCH {
                        self.cast_waiting(packets);
                    }
                    self.queue(place, aim, errand, None);
                }
            }
        }
        while self.len > 0 {
            self.cast_waiting(packets);
        }
    }

    #[inline(always)]
    fn queue(&mut self, place: [u16; 2], aim: Aim, errand: Errand, resumes: Option<(f32, [i32; 2])>) {
        let centre = each!(axis in 2 => self.first_centre[axis] + f32::from(place[axis]));
        self.rays[self.len] = Ray { centre, aim, resumes };
        self.errands[self.len] = (place, errand);
        self.len += 1;
    }

    /// A ray leads to one more at most, which takes the place of one that is done.
    #[inline(never)]
    fn cast_waiting(&mut self, packets: &mut [Packet; PACKETS]) {
        let len = core::mem::take(&mut self.len);
        let mut first = 0;
        while first < len {
            let rays = &self.rays[first..len];
            let lanes =
                dispatch!(self.scene.level, l => cast_packets(l, packets, (self.tables, self.view), rays, self.sides));
            for packet in &*packets {
                let count = lanes.min(len - first).min(MAX_LANES);
                (0..count).for_each(|lane| self.conclude(packet, lane, first + lane));
                first += count;
            }
        }
    }

    #[inline(always)]
    fn conclude(&mut self, packet: &Packet, lane: usize, index: usize) {
        let (place, errand) = self.errands[index];
        let has = |mask: u32| mask >> lane & 1 != 0;
        let offset = each!(axis in 2 => packet.offset[axis][lane]);
        let from_above = has(packet.hit).then_some(has(packet.from_above));
        match (errand, from_above) {
            (Errand::First, _) if has(packet.passes_by) => {
                let head = Aim::At([-offset[0], -offset[1]]);
                self.queue(place, head, Errand::Head { foot_from_above: from_above }, None);
            }
            (Errand::First, Some(_)) => self.mask_hit(packet, lane, index, 1),
            (Errand::Behind { hits, .. }, Some(_)) => self.mask_hit(packet, lane, index, hits + 1),
            (Errand::Behind { open, .. }, None) => self.queue(place, Aim::At(open), Errand::Fill, None),
            // No horizon tells the outline here, so a pixel whose head sees something else gets a ray at every sample.
            (Errand::Head { foot_from_above: None }, None) => {}
            (Errand::Head { foot_from_above }, _) if foot_from_above == from_above && !has(packet.started_above) => {
                self.queue(place, CENTRE, Errand::Fill, None);
            }
            (Errand::Head { .. }, _) => {
                let (block, pixel) = pixel_at(place[0].into(), place[1].into());
                self.sampled.insert(block, 1 << pixel);
            }
            (Errand::Fill, Some(_)) => self.hand_on(packet, lane, place, NO_EDGES),
            (Errand::Sample, Some(_)) => {
                let half_width = 0.5 / self.pattern.count as f32;
                let sides = [[1.0, 0.0, half_width - offset[0]], [-1.0, 0.0, half_width + offset[0] - 1e-3], [0.0; 3]];
                self.hand_on(packet, lane, place, sides);
            }
            (Errand::First | Errand::Fill | Errand::Sample, None) => {}
        }
    }

    /// Hands on the hit of a foot with its outline. That is a guess from one point, so no part of a pixel stays open
    /// unless a ray through that part has missed the ground.
    #[inline(always)]
    fn mask_hit(&mut self, packet: &Packet, lane: usize, index: usize, hits: u8) {
        let place = self.errands[index].0;
        let has = |mask: u32| mask >> lane & 1 != 0;
        let cell = each!(axis in 2 => packet.cell[axis][lane] as usize);
        // The paper's "below" bit: under all that lies ahead, the ray hits nothing more, but the field fills the pixel.
        let ends_below =
            || packet.last_height[lane] < self.tables.minimum_ahead(cell, each!(k in 2 => packet.heading[k][lane]));
        let has_horizon = has(packet.has_horizon) && hits < MAX_HITS && !(has(packet.unfinished) && ends_below());
        let horizon = if has_horizon { normalized(each!(k in 3 => packet.horizon[k][lane])) } else { [0.0; 3] };
        let offset = each!(axis in 2 => packet.offset[axis][lane]);
        let [across, along] = borders(self.tables, self.view, cell, self.rays[index].centre, offset);
        let edges = [horizon, across, along];
        self.hand_on(packet, lane, place, edges);
        if is_line(horizon) && has(packet.clear) {
            let beyond = (packet.beyond_t[lane], each!(axis in 2 => packet.beyond_cell[axis][lane]));
            self.queue(place, Aim::Foot, Errand::Behind { hits, open: point_outside(horizon) }, Some(beyond));
        } else if let Some(edge) = edges.into_iter().find(|&edge| is_line(edge)) {
            self.queue(place, Aim::At(point_outside(edge)), Errand::Fill, None);
        }
    }

    #[inline(always)]
    fn hand_on(&mut self, packet: &Packet, lane: usize, place: [u16; 2], edges: [Line; 3]) {
        let patch = packet.cell[1][lane] * self.tables.patches[0] as i32 + packet.cell[0][lane];
        (self.found)(&Hit {
            place,
            edges,
            depth: packet.depth[lane],
            slope: each!(axis in 2 => packet.slope[axis][lane]),
            depth_range: each!(end in 2 => packet.depth_range[end][lane]),
            id: Id(self.first_id.0 + 2 * patch + i32::from(packet.from_above >> lane & 1 == 0)),
        });
    }
}

/// Halfway from a line that cuts a pixel to the corner that is farthest outside it.
fn point_outside([a, b, central]: Line) -> [f32; 2] {
    let reach = (central / (a.abs() + b.abs())).clamp(-0.5, 0.5) * 0.5 + 0.25;
    each!(axis in 2 => if [a, b][axis] < 0.0 { reach } else { -reach })
}
