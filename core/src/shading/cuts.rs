//! The part of each fragment that its alpha test and its shape leave.

use super::batch::Places;
use super::scratch::{Purpose, Scratch};
use super::shaded_object::ShadedObject;
use super::varyings::{DERIVATIVES, EXTRA, Needs, UV};
use crate::coverage::{Cut, Pattern};
use crate::description::shape::{Coverage, Shape, ShapeCoverage};
use crate::simd::{BATCH, Ints, Lanes, Row, Scalar, Vector, dispatch, each, set_bits};

/// The value, dx and dy of each fragment's [`Cut`]; and its cells, if the frame has any.
pub(super) struct CutRows<'a> {
    pub planes: [&'a mut [f32]; 3],
    pub cells: &'a mut [u64],
}

impl Scratch {
    pub fn cut(&mut self, shaded: &ShadedObject, places: &Places, mut cuts: CutRows) {
        let draw = shaded.object.draw;
        let len = places.len;
        cuts.cells.iter_mut().take(len).for_each(|cells| *cells = u64::MAX);
        match draw.alpha_cutoff.filter(|_| cfg!(feature = "transparency")) {
            Some(cutoff) => self.cut_by_alpha(shaded, places, cutoff, &mut cuts.planes),
            None => cuts.planes.iter_mut().for_each(|row| row[..len].fill(0.0)),
        }
        #[cfg(feature = "shapes")]
        if draw.shape.cuts() {
            self.cut_by_shape(shaded, places, &mut cuts);
        }
        if cfg!(feature = "transparency") && draw.discards {
            for index in set_bits(self.material(shaded, places, Purpose::Cut)) {
                cuts.planes.iter_mut().zip([-1.0, 0.0, 0.0]).for_each(|(plane, nothing)| plane[index] = nothing);
            }
        }
        // So far they are about each fragment's own point.
        if draw.is_cut() && !shaded.scene.demands.centres_only && !places.from_centres {
            let [values, dx, dy] = cuts.planes;
            dispatch!(shaded.scene.level, l => {
                for at in l.steps::<BATCH>(len) {
                    let points = l.load_i(&places.points[at..]);
                    let [x, y] = each!(axis in 2 => (l.i(128) - (points >> (16 * axis as u32) & 255)).float() * (1.0 / 256.0));
                    (l.load(&values[at..]) + (l.load(&dx[at..]) * x + l.load(&dy[at..]) * y)).store(&mut values[at..]);
                }
            });
        }
    }
}

#[cfg(feature = "shapes")]
impl Scratch {
    fn cut_by_shape(&mut self, shaded: &ShadedObject, places: &Places, cuts: &mut CutRows) {
        let scene = shaded.scene;
        let len = places.len;
        let centred = Places { from_centres: true, ..*places };
        match if scene.demands.centres_only { ShapeCoverage::Pixel } else { scene.frame.shape_coverage } {
            ShapeCoverage::Mask => self.evaluate_shape(shaded, places, cuts.cells),
            ShapeCoverage::Pixel => {
                self.evaluate_shape(shaded, &centred, cuts.cells);
                bytemuck::fill_zeroes(&mut self.rows[0][1..3]);
            }
            ShapeCoverage::Sample => {
                let pattern = Pattern::of_method(scene.frame.method);
                for sample in 0..pattern.map_or(64, |pattern| pattern.count) {
                    let cell_centre = [sample % 8, sample / 8].map(|index| (index as f32 - 3.5) / 8.0);
                    let shift = pattern.map_or(cell_centre, |pattern| pattern.pixels(Scalar, sample));
                    self.evaluate_shape(shaded, &Places { shift, ..centred }, cuts.cells);
                    let [column, row] = shift.map(|offset| (offset * 8.0 + 4.0) as u32);
                    let others = !(1 << (8 * row + column));
                    let values = cuts.cells.iter_mut().zip(&self.rows[0][0][..len]);
                    values.for_each(|(cells, &value)| *cells &= if value >= 0.0 { u64::MAX } else { others });
                }
                return;
            }
        }
        // One half-plane must do for both: the one whose edge is further in.
        let has_alpha = shaded.object.draw.alpha_cutoff.is_some();
        let [shape @ .., _] = &self.rows[0];
        if !has_alpha {
            return cuts
                .planes
                .iter_mut()
                .zip(shape)
                .for_each(|(plane, shape)| plane[..len].copy_from_slice(&shape[..len]));
        }
        for index in 0..len {
            let [alpha, own] = [cuts.planes.each_ref().map(|row| row[index]), shape.each_ref().map(|row| row[index])]
                .map(Cut::half_plane);
            let depth_inside = |cut: Cut| {
                if cut.reach() > 0.0 { cut.value / cut.reach() } else { f32::INFINITY.copysign(cut.value + 0.0) }
            };
            if own.value.is_nan() || depth_inside(own) < depth_inside(alpha) {
                cuts.planes.iter_mut().zip(shape).for_each(|(plane, shape)| plane[index] = shape[index]);
            }
        }
    }

    /// Leaves the value and gradient in the first of `rows`. The caller's own mask narrows `cells`.
    fn evaluate_shape(&mut self, shaded: &ShadedObject, places: &Places, cells: &mut [u64]) {
        let shape = shaded.object.draw.shape;
        let len = places.len;
        self.interpolate(shaded, places, shape_needs(&shape));
        let batch = &mut self.batch;
        let [rows @ .., _] = &mut self.rows[0];
        if let Shape::Custom(shader) = shape {
            bytemuck::fill_zeroes(rows);
            let [value, dx, dy] = crate::geometry::row_slices(rows, len);
            let mut masks = [u64::MAX; BATCH];
            shader(&batch.fragments(len), &mut Coverage { value, gradient: [dx, dy], mask: &mut masks[..len] });
            return cells.iter_mut().zip(&masks[..len]).for_each(|(cells, mask)| *cells &= mask);
        }
        dispatch!(shaded.scene.level, l => {
            for at in l.steps::<BATCH>(len) {
                let uv = each!(axis in 2 => l.load(&batch.varyings[UV.start + axis][at..]));
                let (value, gradient) = match shape {
                    Shape::Curves(_) => {
                        let (value, gradient) = crate::shapes::curve(l, each!(c in 4 => l.load(&batch.varyings[EXTRA.start + c][at..])));
                        (value, in_pixels(l, &batch.derivatives, EXTRA.start, at, gradient))
                    }
                    Shape::RoundedRectangle { half_size, radius } => {
                        let (value, gradient) = crate::shapes::rounded_rectangle(l, uv, half_size, radius);
                        (value, in_pixels(l, &batch.derivatives, UV.start, at, gradient))
                    }
                    _ => {
                        let (value, gradient) = crate::shapes::circle(l, uv);
                        (value, in_pixels(l, &batch.derivatives, UV.start, at, gradient))
                    }
                };
                value.store(&mut rows[0][at..]);
                gradient[0].store(&mut rows[1][at..]);
                gradient[1].store(&mut rows[2][at..]);
            }
        })
    }
}

pub(super) fn shape_needs(shape: &Shape) -> Needs {
    match shape {
        Shape::Whole | Shape::HeightField(_) => Needs(0),
        Shape::Curves(_) => Needs::of(EXTRA.start..EXTRA.start + 4).and(DERIVATIVES, true),
        Shape::Circle | Shape::RoundedRectangle { .. } => Needs::of(UV).and(DERIVATIVES, true),
        Shape::Custom(_) => Needs::ALL,
    }
}

/// The chain rule, for a gradient in the attributes from `row` on.
#[inline(always)]
fn in_pixels<L: Lanes, const N: usize, const ROWS: usize>(
    l: L,
    derivatives: &[[Row; ROWS]; 2],
    row: usize,
    at: usize,
    gradient: [L::F; N],
) -> [L::F; 2] {
    let mut sums = [l.f(0.0); 2];
    for c in 0..N {
        sums = each!(axis in 2 => sums[axis] + gradient[c] * l.load(&derivatives[axis][row - UV.start + c][at..]));
    }
    sums
}
