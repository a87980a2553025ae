//! The part of each fragment that its alpha test and its shape leave.

use super::batch::Places;
use super::corners::{ALPHA, EXTRA, Needs, UV};
use super::sampler::{has_alpha_bytes, sample_alphas};
use super::scratch::{Purpose, Scratch};
use super::shaded_object::ShadedObject;
use crate::coverage::{Cut, Pattern};
use crate::description::shape::{Coverage, Shape, ShapeCoverage};
use crate::simd::{BATCH, Lanes, Row, Scalar, Vector, dispatch, each};

/// Where alpha is taken around a fragment's point, in pixels, to fit a plane to it. Their mean is zero.
const ALPHA_TAPS: [[f32; 2]; 3] = [[0.0, -0.3], [-0.26, 0.15], [0.26, 0.15]];
/// The width, in pixels, that each of those taps filters over.
const ALPHA_FOOTPRINT: f32 = 0.5;

/// The value, dx and dy of each fragment's [`Cut`] about its point; and its cells, if the frame has any.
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
    }

    fn cut_by_alpha(&mut self, shaded: &ShadedObject, places: &Places, cutoff: f32, planes: &mut [&mut [f32]; 3]) {
        let scene = shaded.scene;
        let len = places.len;
        if scene.demands.centres_only {
            self.material(shaded, places, Purpose::Cut);
            planes[0]
                .iter_mut()
                .zip(&self.batch.varyings[ALPHA][..len])
                .for_each(|(value, alpha)| *value = alpha - cutoff);
            return planes[1..].iter_mut().for_each(|row| row[..len].fill(0.0));
        }
        let factor = self.take_alphas(shaded, places);
        let alphas = &self.rows[2];
        dispatch!(scene.level, l => {
            for at in l.steps::<BATCH>(len) {
                let [top, left, right] = each!(tap in 3 => l.load(&alphas[tap][at..]) * factor);
                let across = right - left;
                let down = (left + right) * 0.5 - top;
                let [[_, top_y], [left_x, bottom_y], [right_x, _]] = ALPHA_TAPS;
                (top + down * (2.0 / 3.0) - cutoff).store(&mut planes[0][at..]);
                (across * (1.0 / (right_x - left_x))).store(&mut planes[1][at..]);
                (down * (1.0 / (bottom_y - top_y))).store(&mut planes[2][at..]);
            }
        });
    }

    /// Leaves the alpha at each of [`ALPHA_TAPS`] in the last of `rows`, but for the factor that it returns.
    fn take_alphas(&mut self, shaded: &ShadedObject, places: &Places) -> f32 {
        let draw = shaded.object.draw;
        let varies = draw.mesh.colors.is_some() || draw.attribute_shader.is_some() || draw.material_shader.is_some();
        if let Some(texture) = draw.texture.filter(|texture| !varies && has_alpha_bytes(texture)) {
            self.interpolate(shaded, places, Needs::of(UV));
            let taps = (ALPHA_TAPS, ALPHA_FOOTPRINT);
            sample_alphas(shaded.scene.level, texture, self.batch.coordinates(), places.len, taps, &mut self.rows[2]);
            return draw.color[3];
        }
        for (tap, shift) in ALPHA_TAPS.into_iter().enumerate() {
            self.material(shaded, &Places { shift, footprint: ALPHA_FOOTPRINT, ..*places }, Purpose::Cut);
            self.rows[2][tap] = self.batch.varyings[ALPHA];
        }
        1.0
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
                bytemuck::fill_zeroes(&mut self.rows[0][1..]);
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
        let shape = &self.rows[0];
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
        let rows = &mut self.rows[0];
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
        Shape::Curves(_) => Needs::of(EXTRA.start..EXTRA.start + 4),
        Shape::Circle | Shape::RoundedRectangle { .. } => Needs::of(UV),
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
