//! Shades a list of spans: triangle by triangle, in full batches, with the results kept for the method to collect.

use super::batch::{Batch, Places};
use super::cuts::{CutRows, shape_needs};
use super::lighting::Gloss;
use super::order::Order;
use super::sampler::Sampler;
use super::scratch::{Purpose, Scratch, needs};
use super::shaded_object::ShadedObject;
use super::spans::{Part, Span, Spans};
use super::varyings::{ALPHA, Needs, UV, VARYINGS};
use crate::coverage::Cut;
use crate::description::draw::Lighting;
#[cfg(feature = "materials")]
use crate::description::material::Material;
use crate::description::rect::Area;
use crate::geometry::{Scene, prefetch_attributes};
use crate::simd::{BATCH, Lanes, Level, MAX_LANES, Mask, Row, Vector, dispatch, each, low_bits, set_bits};
use crate::support::arena::Arena;
use crate::support::block::{Block, vectors};
use core::ops::Range;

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
    /// Red, green, blue and straight alpha for each fragment; then the value, dx and dy of its cut.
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
        self.has_cells =
            scene.has_cell_masks && matches!(purpose, Purpose::Cut | Purpose::CutAndAlpha | Purpose::ColorAndCut);
        let count = self.order.arrange(scene.level, &scene.objects, spans);
        let mut rank = 0;
        let mut start = 0;
        while rank < count {
            let triangles = &self.order.triangles[rank..count.min(rank + BATCH)];
            let object = scene.objects.find(triangles[0].id.number());
            let run = triangles.iter().take_while(|triangle| object.contains(triangle.id.number())).count();
            let end = usize::from(triangles[run - 1].end);
            let shaded = ShadedObject {
                scene,
                object,
                triangles: &self.order.triangles[..count],
                sampler: object.draw.texture.map(Sampler::new),
                constant: Needs::constant_in(object.draw),
                for_color: needs(object.draw, Purpose::Color),
            };
            #[cfg(not(wide))]
            let plain = super::one_lane::PlainDraw::new(&shaded);
            let mut one_colored = 0;
            let upcoming = &self.order.triangles[if rank == 0 { 0 } else { rank + run }..count.min(rank + run + BATCH)];
            prefetch_attributes(
                &object.draw.mesh,
                upcoming.iter().map(|triangle| triangle.id.number().wrapping_sub(object.first)),
            );
            if object.draw.height_field().is_none() {
                let uniform = self.scratch.corners.load(
                    scene,
                    &object,
                    &triangles[..run],
                    if purpose == Purpose::Color { shaded.for_color } else { needs(object.draw, purpose) }
                        .with(shape_needs(&object.draw.shape)),
                    &mut self.scratch.rows,
                );
                if object.draw.lights_vertices() && matches!(purpose, Purpose::Color | Purpose::ColorAndCut) {
                    self.scratch.light_corners(scene, Gloss::of(object.draw), run);
                }
                let is_plain = matches!(object.draw.lighting, Lighting::Unlit) && object.draw.material_shader.is_none();
                one_colored = if cfg!(wide) && is_plain && purpose == Purpose::Color { uniform } else { 0 };
            }
            while start < end {
                let [points, ranks] = self.order.rows_from(start);
                // One fragment stands for many of a triangle that has one colour.
                let own_end = usize::from(self.order.triangles[ranks[0] as usize].end);
                let repeats = one_colored >> (ranks[0] as usize - rank) & 1 != 0 && own_end - start >= BATCH / 2;
                let len = if repeats { 1 } else { BATCH.min(end - start) };
                let first_rank = rank as i32;
                let places = Places {
                    len,
                    points,
                    ranks,
                    first_rank,
                    window,
                    from_centres: object.draw.shade_at_centre,
                    extrapolates: object.draw.shade_at_centre,
                    shift: [0.0; 2],
                    footprint: 1.0,
                    inset: 0.0,
                };
                let [red, green, blue, alpha, value, dx, dy] = &mut self.results;
                let [red, green, blue, alpha] =
                    [&mut red[start..], &mut green[start..], &mut blue[start..], &mut alpha[start..]];
                let [value, dx, dy] = [&mut value[start..], &mut dx[start..], &mut dy[start..]];
                let cells = if self.has_cells { &mut self.cells[start..] } else { &mut [] };
                match purpose {
                    #[cfg(not(wide))]
                    Purpose::Color if let Some(plain) = &plain => {
                        plain.color(&self.scratch.corners, &places, [red, green, blue, alpha])
                    }
                    Purpose::Color => self.scratch.color(&shaded, &places, [red, green, blue, alpha]),
                    Purpose::ColorAndCut => {
                        self.scratch.color(&shaded, &places, [red, green, blue, alpha]);
                        self.scratch.cut(&shaded, &places, CutRows { planes: [value, dx, dy], cells });
                    }
                    Purpose::Material => self.scratch.surface(&shaded, &places, [red, green, blue, value, dx, dy]),
                    #[cfg(feature = "materials")]
                    Purpose::Surface => self.scratch.whole_surface(&shaded, &places, [red, green, blue, value, dx, dy]),
                    Purpose::Cut => self.scratch.cut(&shaded, &places, CutRows { planes: [value, dx, dy], cells }),
                    Purpose::CutAndAlpha => {
                        self.scratch.material(&shaded, &places, Purpose::Cut);
                        alpha[..len].copy_from_slice(&self.scratch.batch.varyings[ALPHA][..len]);
                        self.scratch.cut(&shaded, &places, CutRows { planes: [value, dx, dy], cells });
                    }
                    Purpose::Paint => self.scratch.paint(&shaded, &places, value),
                }
                if repeats {
                    repeat_first(scene.level, &mut self.results[..CUT], start..own_end);
                }
                start = if repeats { own_end } else { start + len };
            }
            rank += run;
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

    /// The colours are not clamped. A caller's shader sees zero for all that a surface does not keep, and front faces.
    pub fn light(&mut self, scene: &Scene, lighting: Lighting, gloss: Gloss, len: usize) {
        if matches!(lighting, Lighting::Custom(_)) {
            let batch = &mut self.scratch.batch;
            batch.fill_zeros(Needs::of(UV.start..VARYINGS));
            batch.depth.fill(0.0);
            batch.facing.fill(1.0);
            batch.primitive.fill(0);
            batch.instance[0] = 0;
        }
        self.scratch.light(scene, lighting, gloss, len);
    }

    /// As [`Shader::light`], for surfaces whose two words are in `words`, as their material's packing has them.
    #[cfg(feature = "materials")]
    pub fn light_packed(&mut self, scene: &Scene, material: &Material, words: [&Row<i32>; 2], len: usize) {
        self.scratch.batch.light_packed(scene, material, words, len);
    }

    /// Of a span's `nth` fragment.
    #[inline(always)]
    pub fn cut(&self, span: &Span, nth: usize) -> Cut {
        debug_assert!(nth < span.pixels.count_ones() as usize);
        let [value, dx, dy] = each!(c in 3 => self.results[CUT + c][usize::from(span.place) + nth]);

        let cells = if self.has_cells { self.cells[usize::from(span.place) + nth] } else { u64::MAX };
        Cut { value, dx, dy, cells }
    }

    /// A span's colours in the vector of its block that starts with pixel `first`. Other lanes are unspecified.
    #[inline(always)]
    pub fn colors<L: Lanes>(&self, l: L, span: &Span, first: usize) -> [L::F; 4] {
        self.color_rows().of_span(l, span, first)
    }

    /// As [`Shader::colors`]: a span's normals after [`Purpose::Material`], or its cuts.
    #[inline(always)]
    pub fn normals_or_cuts<L: Lanes>(&self, l: L, span: &Span, first: usize) -> [L::F; 3] {
        spread(l, each!(c in 3 => &self.results[CUT + c][..self.results[CUT].len()]), span, first)
    }

    #[inline(always)]
    pub fn block_cuts<L: Lanes>(&self, l: L, span: &Span) -> BlockCuts<'_> {
        let cells = if cfg!(feature = "shapes") && self.has_cells { &self.cells[span.place.into()..] } else { &[] };
        let mut cuts = BlockCuts { planes: [[0.0; 16]; 3], cells, pixels: span.pixels, left: 0, whole: 0 };
        for first in vectors(l, span.pixels) {
            let plane = self.normals_or_cuts(l, span, first);
            (0..3).for_each(
                #[inline(always)]
                |k| plane[k].store(&mut cuts.planes[k][first..]),
            );
            let reach = (plane[1].abs() + plane[2].abs()) * 0.5;
            cuts.left |= (l.f(0.0).at_most(plane[0] + reach).bits() << first) as u16 & span.pixels;
            cuts.whole |= (l.f(0.0).at_most(plane[0] - reach).bits() << first) as u16 & span.pixels;
        }
        cuts.whole = if cells.is_empty() { cuts.whole } else { 0 };
        cuts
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

/// It may write a vector past the end of `places`.
fn repeat_first(level: Level, rows: &mut [&mut [f32]], places: Range<usize>) {
    dispatch!(level, l => {
        for row in rows {
            let value = l.f(row[places.start]);
            places.clone().step_by(l.count()).for_each(#[inline(always)] |at| value.store(&mut row[at..]));
        }
    })
}

/// A span's cuts, by the pixels of its block.
pub(crate) struct BlockCuts<'a> {
    planes: [Block; 3],
    /// By the span's fragments. Empty if every cut has all its cells.
    cells: &'a [u64],
    pixels: u16,
    /// The pixels that they may leave something of, and those that they are known to leave whole.
    pub left: u16,
    pub whole: u16,
}

impl BlockCuts<'_> {
    #[inline(always)]
    pub fn get(&self, pixel: usize) -> Cut {
        let nth = (self.pixels & !(u16::MAX << pixel)).count_ones() as usize;
        let cells = if self.cells.is_empty() { u64::MAX } else { self.cells[nth] };
        Cut { cells, ..self.half_plane(pixel) }
    }

    /// Whether every cut has all its cells.
    #[inline(always)]
    pub fn are_half_planes(&self) -> bool {
        self.cells.is_empty()
    }

    #[inline(always)]
    pub fn half_plane(&self, pixel: usize) -> Cut {
        Cut::half_plane(each!(k in 3 => self.planes[k][pixel]))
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

    /// As [`Shader::color`].
    #[inline(always)]
    pub fn of_nth(self, span: &Span, nth: usize) -> [f32; 4] {
        each!(c in 4 => self.0[c][usize::from(span.place) + nth])
    }

    /// As [`ColorRows::of_span`], for a span of all 16 pixels.
    #[inline(always)]
    pub fn of_block<L: Lanes>(self, l: L, span: &Span, first: usize) -> [L::F; 4] {
        let start = usize::from(span.place) + first;
        each!(c in 4 => l.load(&self.0[c][start..start + L::N]))
    }

    /// As [`Shader::colors`].
    #[inline(always)]
    pub fn of_span<L: Lanes>(self, l: L, span: &Span, first: usize) -> [L::F; 4] {
        spread(l, self.0, span, first)
    }
}

/// From rows of one length.
#[inline(always)]
fn spread<L: Lanes, const N: usize>(l: L, rows: [&[f32]; N], span: &Span, first: usize) -> [L::F; N] {
    let start = usize::from(span.place) + (u64::from(span.pixels) & low_bits(first + 1) >> 1).count_ones() as usize;
    let mut values = [l.f(0.0); N];
    for c in 0..N {
        values[c] = l.load(&rows[c][start..start + L::N]).expand(u32::from(span.pixels) >> first);
    }
    values
}
