//! Shades a list of spans: triangle by triangle, in full batches, with the results kept for the method to collect.

use bytemuck::{Pod, Zeroable};

use super::batch::{Batch, Places};
use super::corners::{ALPHA, COLOR, Corners, NORMAL, Needs, POSITION, UV};
use super::lighting::LightRows;
use super::sampler::{has_alpha_bytes, sample_alphas};
use super::spans::{Order, Span, Spans};
use crate::coverage::Cut;
use crate::geometry::Scene;
use crate::vocabulary::arena::Arena;
use crate::vocabulary::block::vectors;
use crate::vocabulary::draw::{Blend, Draw, Important, Lighting};
use crate::vocabulary::lanes::{BATCH, Lanes, MAX_LANES, Mask, Row, Vector, dispatch, each, low_bits};
use crate::vocabulary::objects::number_of;
use crate::vocabulary::rect::Area;

/// Where alpha is taken around a fragment's point, in pixels, to fit the plane of its cut. Their mean is zero.
const CUT_TAPS: [[f32; 2]; 3] = [[0.0, -0.3], [-0.26, 0.15], [0.26, 0.15]];
/// The width, in pixels, that each of those taps filters over.
const CUT_FOOTPRINT: f32 = 0.5;

/// What a method wants to know of fragments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Color,
    Cut,
    /// For ordered triangles. Those of draws that cut nothing get a cut that keeps everything.
    ColorAndCut,
    /// The albedo as the colour, and the normal; no lighting.
    Material,
    /// The painted importance, as a cut's value.
    Paint,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Scratch {
    corners: Corners,
    batch: Batch,
    /// For lighting, and before that for texels.
    rows: LightRows,
}

/// What lighting reads, as [`Fragments`](crate::Fragments) describes it.
pub(crate) struct SurfaceRows<'a> {
    pub pixel: [&'a mut Row; 2],
    pub position: [&'a mut Row; 3],
    pub normal: [&'a mut Row; 3],
    pub color: [&'a mut Row; 4],
}

/// One worker's memory for shading.
pub(crate) struct Shader<'w> {
    order: Order<'w>,
    scratch: &'w mut Scratch,
    /// Red, green, blue and straight alpha for each fragment; then the value, dx and dy of its cut about its point.
    results: [&'w mut [f32]; 7],
}

const CUT: usize = 4;

impl<'w> Shader<'w> {
    /// `capacity` counts fragments.
    pub fn carve(arena: &mut Arena<'w>, capacity: usize) -> Option<Self> {
        let (order, scratch) = (Order::carve(arena, capacity), arena.zeroed());
        let row_len = capacity.next_multiple_of(MAX_LANES) + MAX_LANES;
        let mut rows = arena.zeroed_slice(7 * row_len)?.chunks_exact_mut(row_len);
        Some(Self { order: order?, scratch: scratch?, results: [(); 7].map(|()| rows.next().unwrap_or_default()) })
    }

    pub fn shade(&mut self, scene: &Scene, window: Area, spans: &mut Spans, purpose: Purpose) {
        if spans.all().is_empty() {
            return;
        }
        let count = self.order.arrange(scene.level, &scene.objects, spans);
        let (mut rank, mut start) = (0, 0);
        while rank < count {
            let triangles = &self.order.triangles[rank..count.min(rank + BATCH)];
            let object = scene.objects.find(number_of(triangles[0].id));
            let run = triangles.iter().take_while(|triangle| object.contains(number_of(triangle.id))).count();
            let end = usize::from(triangles[run - 1].end);
            self.scratch.corners.load(scene, &object, &triangles[..run], needs(object.draw, purpose));
            for start in (start..end).step_by(BATCH) {
                let (points, ranks) = (&self.order.points[start..], &self.order.ranks[start..]);
                let (len, first_rank) = (BATCH.min(end - start), rank as i32);
                let places = Places { len, points, ranks, first_rank, window, shift: [0.0; 2], footprint: 1.0 };
                let [red, green, blue, alpha, value, dx, dy] = self.results.each_mut().map(|row| &mut row[start..]);
                match purpose {
                    Purpose::Color => self.scratch.color(scene, object.draw, &places, [red, green, blue, alpha]),
                    Purpose::ColorAndCut => {
                        self.scratch.color(scene, object.draw, &places, [red, green, blue, alpha]);
                        self.scratch.cut(scene, object.draw, &places, [value, dx, dy]);
                    }
                    Purpose::Material => {
                        self.scratch.surface(scene, object.draw, &places, [red, green, blue, value, dx, dy])
                    }
                    Purpose::Cut => self.scratch.cut(scene, object.draw, &places, [value, dx, dy]),
                    Purpose::Paint => self.scratch.paint(scene, object.draw, &places, value),
                }
            }
            (rank, start) = (rank + run, end);
        }
    }

    /// Of a span's `nth` fragment, with straight alpha.
    #[inline(always)]
    pub fn color(&self, span: &Span, nth: usize) -> [f32; 4] {
        each!(c in 4 => self.results[c][usize::from(span.place) + nth])
    }

    /// Where a method puts up to a batch of surfaces for [`Shader::light`], and finds their colours afterwards.
    pub fn surfaces(&mut self) -> SurfaceRows<'_> {
        let Batch { pixel, varyings: [x, y, z, nx, ny, nz, red, green, blue, alpha, ..], .. } = &mut self.scratch.batch;
        SurfaceRows {
            pixel: pixel.each_mut(),
            position: [x, y, z],
            normal: [nx, ny, nz],
            color: [red, green, blue, alpha],
        }
    }

    /// The colours are not clamped. A caller's shader sees zero for the uvs and extras.
    pub fn light(&mut self, scene: &Scene, lighting: Lighting, len: usize) {
        let Scratch { batch, rows, .. } = &mut *self.scratch;
        if matches!(lighting, Lighting::Custom(_)) {
            bytemuck::fill_zeroes(&mut batch.varyings[UV.start..]);
            bytemuck::fill_zeroes(&mut batch.derivatives);
        }
        batch.light(scene, lighting, len, rows);
    }

    /// Of a span's `nth` fragment.
    #[inline(always)]
    pub fn cut(&self, span: &Span, nth: usize) -> Cut {
        let [value, dx, dy] = each!(c in 3 => self.results[CUT + c][usize::from(span.place) + nth]);
        let [x, y] = each!(axis in 2 => 0.5 - f32::from(span.point[axis]) / 256.0);
        Cut { value: value + (dx * x + dy * y), dx, dy }
    }

    /// A span's colours in the vector of its block that starts with pixel `first`. Other lanes are unspecified.
    #[inline(always)]
    pub fn colors<L: Lanes>(&self, l: L, span: &Span, first: usize) -> [L::F; 4] {
        each!(c in 4 => self.spread(l, span, first, c))
    }

    /// As [`Shader::colors`]: a span's normals after [`Purpose::Material`], or the cuts of one at pixel centres.
    #[inline(always)]
    pub fn normals_or_cuts<L: Lanes>(&self, l: L, span: &Span, first: usize) -> [L::F; 3] {
        each!(c in 3 => self.spread(l, span, first, CUT + c))
    }

    /// For a span at pixel centres: the pixels whose centre its cut keeps, and those that the cut runs through.
    #[inline(always)]
    pub fn cut_pixels<L: Lanes>(&self, l: L, span: &Span) -> (u16, u16) {
        let (mut kept, mut crossed) = (0, 0);
        for first in vectors(l, span.pixels) {
            let [value, dx, dy] = self.normals_or_cuts(l, span, first);
            kept |= l.f(0.0).at_most(value).bits() << first;
            crossed |= value.magnitude().below((dx.magnitude() + dy.magnitude()) * 0.5).bits() << first;
        }
        (kept as u16 & span.pixels, crossed as u16 & span.pixels)
    }

    #[inline(always)]
    fn spread<L: Lanes>(&self, l: L, span: &Span, first: usize, row: usize) -> L::F {
        let before = (u64::from(span.pixels) & low_bits(first + 1) >> 1).count_ones() as usize;
        l.load(&self.results[row][usize::from(span.place) + before..]).unpacked(l.mask(u32::from(span.pixels) >> first))
    }
}

fn needs(draw: &Draw, purpose: Purpose) -> Needs {
    let has_color = purpose != Purpose::Cut;
    match (purpose, draw.material_shader, draw.lighting) {
        (Purpose::Paint, ..) => Needs::of(UV),
        (_, Some(_), _) => Needs::ALL,
        (Purpose::Material, ..) => Needs::of(NORMAL.start..ALPHA).and(UV, draw.texture.is_some()),
        (.., Lighting::Custom(_)) if has_color => Needs::ALL,
        _ => Needs(0)
            .and(COLOR.start..ALPHA, has_color)
            .and(ALPHA..ALPHA + 1, purpose != Purpose::Color || draw.blend != Blend::Opaque)
            .and(UV, draw.texture.is_some())
            .and(POSITION.start..NORMAL.end, has_color && matches!(draw.lighting, Lighting::Phong)),
    }
}

impl Scratch {
    fn interpolate(&mut self, scene: &Scene, places: &Places, needs: Needs) {
        dispatch!(scene.level, l => self.batch.interpolate(l, &self.corners, places, needs));
    }

    fn material(&mut self, scene: &Scene, draw: &Draw, places: &Places, purpose: Purpose) {
        self.interpolate(scene, places, needs(draw, purpose));
        self.batch.apply_material(scene.level, draw, places.len, purpose == Purpose::Cut, texel_rows(&mut self.rows));
    }

    fn color(&mut self, scene: &Scene, draw: &Draw, places: &Places, results: [&mut [f32]; 4]) {
        self.material(scene, draw, places, Purpose::Color);
        self.batch.light(scene, draw.lighting, places.len, &mut self.rows);
        let alpha = [if draw.blend == Blend::Opaque { 1.0 } else { 0.0 }, 1.0];
        let limits = [[0.0, scene.ceiling], [0.0, scene.ceiling], [0.0, scene.ceiling], alpha];
        dispatch!(scene.level, l => {
            for ((row, results), [least, most]) in self.batch.varyings[COLOR].iter().zip(results).zip(limits) {
                for at in l.steps::<BATCH>(places.len) {
                    l.load(&row[at..]).within(l.f(least), l.f(most)).store(&mut results[at..]);
                }
            }
        });
    }

    fn surface(&mut self, scene: &Scene, draw: &Draw, places: &Places, results: [&mut [f32]; 6]) {
        self.material(scene, draw, places, Purpose::Material);
        for (results, row) in results.into_iter().zip((COLOR.start..ALPHA).chain(NORMAL)) {
            results[..places.len].copy_from_slice(&self.batch.varyings[row][..places.len]);
        }
    }

    fn cut(&mut self, scene: &Scene, draw: &Draw, places: &Places, mut results: [&mut [f32]; 3]) {
        let len = places.len;
        let Some(cutoff) = draw.alpha_cutoff else { return results.iter_mut().for_each(|row| row[..len].fill(0.0)) };
        if scene.demands.centres_only {
            self.material(scene, draw, places, Purpose::Cut);
            let alphas = self.batch.varyings[ALPHA][..len].iter();
            results[0].iter_mut().zip(alphas).for_each(|(value, alpha)| *value = alpha - cutoff);
            return results[1..].iter_mut().for_each(|row| row[..len].fill(0.0));
        }
        let factor = self.take_alphas(scene, draw, places);
        let alphas = &self.rows[2];
        dispatch!(scene.level, l => {
            for at in l.steps::<BATCH>(len) {
                let [top, left, right] = each!(tap in 3 => l.load(&alphas[tap][at..]) * factor);
                let (across, down) = (right - left, (left + right) * 0.5 - top);
                let [[_, top_y], [left_x, bottom_y], [right_x, _]] = CUT_TAPS;
                (top + down * (2.0 / 3.0) - cutoff).store(&mut results[0][at..]);
                (across * (1.0 / (right_x - left_x))).store(&mut results[1][at..]);
                (down * (1.0 / (bottom_y - top_y))).store(&mut results[2][at..]);
            }
        });
    }

    /// Leaves the alpha at each of [`CUT_TAPS`] in the last of `rows`, but for the factor that it returns.
    fn take_alphas(&mut self, scene: &Scene, draw: &Draw, places: &Places) -> f32 {
        let varies = draw.mesh.colors.is_some() || draw.attribute_shader.is_some() || draw.material_shader.is_some();
        if let Some(texture) = draw.texture.filter(|texture| !varies && has_alpha_bytes(texture)) {
            self.interpolate(scene, places, Needs::of(UV));
            sample_alphas(
                scene.level,
                texture,
                self.batch.coordinates(),
                places.len,
                (CUT_TAPS, CUT_FOOTPRINT),
                &mut self.rows[2],
            );
            return draw.color[3];
        }
        for (tap, shift) in CUT_TAPS.into_iter().enumerate() {
            self.material(scene, draw, &Places { shift, footprint: CUT_FOOTPRINT, ..*places }, Purpose::Cut);
            self.rows[2][tap] = self.batch.varyings[ALPHA];
        }
        1.0
    }

    fn paint(&mut self, scene: &Scene, draw: &Draw, places: &Places, values: &mut [f32]) {
        let Important::Painted(texture) = draw.important else { return };
        self.interpolate(scene, places, needs(draw, Purpose::Paint));
        let texels = texel_rows(&mut self.rows);
        self.batch.sample(scene.level, texture, places.len, false, texels);
        values[..places.len].iter_mut().zip(&texels[0]).for_each(|(value, red)| *value = red - 0.5);
    }
}

fn texel_rows(rows: &mut LightRows) -> &mut [Row; 4] {
    let [texels @ .., _, _, _, _, _]: &mut [Row; 9] = bytemuck::cast_mut(rows);
    texels
}
