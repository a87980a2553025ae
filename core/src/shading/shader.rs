//! Shades a list of spans: triangle by triangle, in full batches, with the results kept for the method to collect.

use super::batch::{Batch, Places};
use super::corners::UV;
use super::cuts::{CutRows, shape_needs};
use super::order::Order;
use super::scratch::{Purpose, Scratch, needs};
use super::shaded_object::ShadedObject;
use super::spans::{Part, Span, Spans};
use crate::coverage::Cut;
use crate::description::draw::Lighting;
use crate::description::rect::Area;
use crate::geometry::Scene;
use crate::simd::{BATCH, Lanes, MAX_LANES, Mask, Row, Vector, each, low_bits, set_bits};
use crate::support::arena::Arena;
use crate::support::block::vectors;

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
    /// The cells of each fragment's cut, if `has_cells`.
    cells: &'w mut [u64],
    has_cells: bool,
}

const CUT: usize = 4;

impl<'w> Shader<'w> {
    /// `capacity` counts fragments.
    pub fn allocate(arena: &mut Arena<'w>, capacity: usize) -> Option<Self> {
        let order = Order::allocate(arena, capacity);
        let scratch = arena.zeroed();
        let cells = arena.slice(if cfg!(feature = "shapes") { capacity } else { 0 });
        let row_len = capacity.next_multiple_of(MAX_LANES) + MAX_LANES;
        let mut rows = arena.zeroed_slice(7 * row_len)?.chunks_exact_mut(row_len);
        Some(Self {
            order: order?,
            scratch: scratch?,
            cells: cells?,
            has_cells: false,
            results: [(); 7].map(|()| rows.next().unwrap_or_default()),
        })
    }

    pub fn shade(&mut self, scene: &Scene, window: Area, spans: &mut Spans, purpose: Purpose) {
        if spans.fragments() == 0 {
            return;
        }
        self.has_cells = scene.has_cell_masks && matches!(purpose, Purpose::Cut | Purpose::ColorAndCut);
        let count = self.order.arrange(scene.level, &scene.objects, spans);
        let mut rank = 0;
        let mut start = 0;
        while rank < count {
            let triangles = &self.order.triangles[rank..count.min(rank + BATCH)];
            let object = scene.objects.find(triangles[0].id.number());
            let run = triangles.iter().take_while(|triangle| object.contains(triangle.id.number())).count();
            let end = usize::from(triangles[run - 1].end);
            let shaded = ShadedObject { scene, object, triangles: &self.order.triangles[..count] };
            if object.draw.height_field().is_none() {
                self.scratch.corners.load(
                    scene,
                    &object,
                    &triangles[..run],
                    needs(object.draw, purpose).with(shape_needs(&object.draw.shape)),
                );
            }
            for start in (start..end).step_by(BATCH) {
                let points = &self.order.points[start..];
                let ranks = &self.order.ranks[start..];
                let len = BATCH.min(end - start);
                let first_rank = rank as i32;
                let places = Places {
                    len,
                    points,
                    ranks,
                    first_rank,
                    window,
                    from_centres: false,
                    shift: [0.0; 2],
                    footprint: 1.0,
                };
                let [red, green, blue, alpha, value, dx, dy] = self.results.each_mut().map(|row| &mut row[start..]);
                let cells = if self.has_cells { &mut self.cells[start..] } else { &mut [] };
                match purpose {
                    Purpose::Color => self.scratch.color(&shaded, &places, [red, green, blue, alpha]),
                    Purpose::ColorAndCut => {
                        self.scratch.color(&shaded, &places, [red, green, blue, alpha]);
                        self.scratch.cut(&shaded, &places, CutRows { planes: [value, dx, dy], cells });
                    }
                    Purpose::Material => self.scratch.surface(&shaded, &places, [red, green, blue, value, dx, dy]),
                    Purpose::Cut => self.scratch.cut(&shaded, &places, CutRows { planes: [value, dx, dy], cells }),
                    Purpose::Paint => self.scratch.paint(&shaded, &places, value),
                }
            }
            rank = rank + run;
            start = end;
        }
    }

    /// Of a span's `nth` fragment, with straight alpha.
    #[inline(always)]
    pub fn color(&self, span: &Span, nth: usize) -> [f32; 4] {
        debug_assert!(nth < span.pixels.count_ones() as usize);
        each!(c in 4 => self.results[c][usize::from(span.place) + nth])
    }

    /// For reading many.
    #[inline(always)]
    pub fn color_rows(&self) -> ColorRows<'_> {
        ColorRows(each!(c in 4 => &self.results[c][..self.results[0].len()]))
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
        debug_assert!(nth < span.pixels.count_ones() as usize && span.is_scattered == 0);
        let [value, dx, dy] = each!(c in 3 => self.results[CUT + c][usize::from(span.place) + nth]);
        let [x, y] = each!(axis in 2 => 0.5 - f32::from(span.point[axis]) / 256.0);
        let cells = if self.has_cells { self.cells[usize::from(span.place) + nth] } else { u64::MAX };
        Cut { value: value + (dx * x + dy * y), dx, dy, cells }
    }

    /// A span's colours in the vector of its block that starts with pixel `first`. Other lanes are unspecified.
    #[inline(always)]
    pub fn colors<L: Lanes>(&self, l: L, span: &Span, first: usize) -> [L::F; 4] {
        self.color_rows().of_span(l, span, first)
    }

    /// As [`Shader::colors`]: a span's normals after [`Purpose::Material`], or the cuts of one at pixel centres.
    #[inline(always)]
    pub fn normals_or_cuts<L: Lanes>(&self, l: L, span: &Span, first: usize) -> [L::F; 3] {
        each!(c in 3 => spread(l, self.results[CUT + c], span, first))
    }

    /// For a span at pixel centres: the pixels whose centre its cut keeps, and those that the cut runs through.
    #[inline(always)]
    pub fn cut_pixels<L: Lanes>(&self, l: L, span: &Span) -> (u16, u16) {
        let mut kept = 0;
        let mut crossed = 0;
        for first in vectors(l, span.pixels) {
            let [value, dx, dy] = self.normals_or_cuts(l, span, first);
            kept |= l.f(0.0).at_most(value).bits() << first;
            crossed |= value.abs().less_than((dx.abs() + dy.abs()) * 0.5).bits() << first;
        }
        if cfg!(feature = "shapes") && self.has_cells {
            for (pixel, &cells) in set_bits(span.pixels).zip(&self.cells[span.place.into()..]) {
                kept &= !(u32::from(cells & Cut::CENTRE_CELL == 0) << pixel);
                crossed |= u32::from(cells != 0 && cells != u64::MAX) << pixel;
            }
        }
        (kept as u16 & span.pixels, crossed as u16 & span.pixels)
    }
}

/// Of one length, so that one bounds check serves all four.
#[derive(Clone, Copy)]
pub(crate) struct ColorRows<'a>([&'a [f32]; 4]);

impl ColorRows<'_> {
    #[inline(always)]
    pub fn of_part(self, part: &Part) -> [f32; 4] {
        each!(c in 4 => self.0[c][usize::from(part.place)])
    }

    /// As [`Shader::colors`].
    #[inline(always)]
    pub fn of_span<L: Lanes>(self, l: L, span: &Span, first: usize) -> [L::F; 4] {
        each!(c in 4 => spread(l, self.0[c], span, first))
    }
}

#[inline(always)]
fn spread<L: Lanes>(l: L, row: &[f32], span: &Span, first: usize) -> L::F {
    let start = usize::from(span.place) + (u64::from(span.pixels) & low_bits(first + 1) >> 1).count_ones() as usize;
    l.load(&row[start..start + L::N]).expand(l.mask(u32::from(span.pixels) >> first))
}
