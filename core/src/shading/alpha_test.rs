//! The alpha test as a half-plane: alpha less the cutoff at each fragment's point, and its gradient.
//!
//! An edge is drawn only where alpha was seen on both sides of the cutoff, and no texel is taken from outside the
//! triangle. So a fragment whose texels all pass, or all fail, is kept or dropped whole.

use super::batch::Places;
use super::sampler::{AlphaPlane, Cells, Sampler};
use super::scratch::{Purpose, Scratch};
use super::shaded_object::ShadedObject;
use super::varyings::{ALPHA, DERIVATIVES, Needs, UV};
#[cfg(feature = "materials")]
use crate::description::draw::Lighting;
use crate::description::texture::Filter;
use crate::simd::{BATCH, Lanes, MAX_LANES, Mask, Vector, dispatch, each};

type PlaneRows<'a, 'b> = &'a mut [&'b mut [f32]; 3];

/// More than snapping moves an edge, in pixels: a tap on the very edge of an atlas's cell could read the next.
const INSET: f32 = 1.0 / 64.0;
/// The width, in pixels, that each of four taps filters over.
const TAP_FOOTPRINT: f32 = 0.7;

impl Scratch {
    pub fn cut_by_alpha(&mut self, shaded: &ShadedObject, places: &Places, cutoff: f32, planes: PlaneRows) {
        let draw = shaded.object.draw;
        if shaded.scene.demands.centres_only {
            return self.cut_at_point(shaded, places, cutoff, planes);
        }
        let has_shader = draw.attribute_shader.is_some() || draw.material_shader.is_some();
        match &shaded.sampler {
            Some(sampler) if !has_shader && draw.texture.is_some_and(Sampler::has_smooth_alpha) => {
                self.cut_by_texels(shaded, sampler, places, cutoff, planes);
            }
            _ => self.cut_by_taps(shaded, places, cutoff, planes),
        }
    }

    fn cut_at_point(&mut self, shaded: &ShadedObject, places: &Places, cutoff: f32, [values, dx, dy]: PlaneRows) {
        self.material(shaded, places, Purpose::Cut);
        dispatch!(shaded.scene.level, l => {
            for at in l.steps::<BATCH>(places.len) {
                (l.load(&self.batch.varyings[ALPHA][at..]) - cutoff).store(&mut values[at..]);
                l.f(0.0).store(&mut dx[at..]);
                l.f(0.0).store(&mut dy[at..]);
            }
        });
    }

    /// The usual case, in one lookup: four texels give the gradient too.
    fn cut_by_texels(
        &mut self,
        shaded: &ShadedObject,
        sampler: &Sampler,
        places: &Places,
        cutoff: f32,
        planes: PlaneRows,
    ) {
        let has_vertex_alpha = !shaded.constant.any(ALPHA..ALPHA + 1);
        // Vertex alpha goes on past the outline: a plane that was bent there could cut inside the triangle.
        for tap in (0..3).filter(|_| has_vertex_alpha) {
            let shift = each!(axis in 2 => if axis == tap { 0.25 } else { 0.0 });
            self.interpolate(shaded, &Places { shift, extrapolates: true, ..*places }, Needs::of(ALPHA..ALPHA + 1));
            self.keep_alpha(planes[(tap + 1) % 3], places.len);
        }
        let needs = Needs::of(ALPHA..UV.end).and(DERIVATIVES, true);
        let coordinates = match shaded.object.draw.lighting {
            #[cfg(feature = "materials")]
            Lighting::Pbr(material) => {
                let mapping = &material.base_color_uv;
                self.interpolate(shaded, places, needs.with(Needs::of_set(mapping.set)));
                let row = self.batch.map_uvs(shaded.scene.level, mapping, places.len);
                self.batch.coordinates_in(row)
            }
            _ => {
                self.interpolate(shaded, places, needs);
                self.batch.coordinates()
            }
        };
        let cells = sampler.read_alpha_cells(shaded.scene.level, coordinates, places.len, &mut self.rows);
        dispatch!(shaded.scene.level, l => {
            for at in l.steps::<BATCH>(places.len) {
                let factor = l.load(&if has_vertex_alpha { &*planes[0] } else { &self.batch.varyings[ALPHA] }[at..]);
                let slopes = each!(axis in 2 => {
                    if has_vertex_alpha { (l.load(&planes[1 + axis][at..]) - factor) * 4.0 } else { l.f(0.0) }
                });
                let uv = each!(k in 3 => each!(axis in 2 => l.load(&coordinates[k][axis][at..])));
                let plane = plane_of_texels(l, sampler, cells.map(|cells| (cells, at)), uv, (factor, slopes), cutoff);
                (0..3).for_each(#[inline(always)] |k| plane[k].store(&mut planes[k][at..]));
            }
        });
    }

    fn keep_alpha(&self, row: &mut [f32], len: usize) {
        let end = len.next_multiple_of(MAX_LANES);
        row[..end].copy_from_slice(&self.batch.varyings[ALPHA][..end]);
    }

    /// For any material: alpha at four corners around each fragment's point.
    fn cut_by_taps(&mut self, shaded: &ShadedObject, places: &Places, cutoff: f32, planes: PlaneRows) {
        // A ramp may cross the cutoff anywhere in the pixel. A step is placed best by taps that part it evenly.
        let has_steps = shaded.object.draw.texture.is_some_and(|texture| texture.magnify == Filter::Nearest);
        let reach = if has_steps { 0.25 } else { 0.48 };
        // The planes hold the first three until they are replaced.
        for tap in 0..4 {
            let shift = [tap % 2, tap / 2].map(|side| if side == 0 { -reach } else { reach });
            self.material(shaded, &Places { shift, footprint: TAP_FOOTPRINT, inset: INSET, ..*places }, Purpose::Cut);
            if let Some(plane) = planes.get_mut(tap) {
                self.keep_alpha(plane, places.len);
            }
        }
        dispatch!(shaded.scene.level, l => {
            for at in l.steps::<BATCH>(places.len) {
                let [a, b, c, d] = each!(tap in 4 => l.load(&if tap < 3 { &*planes[tap % 3] } else { &self.batch.varyings[ALPHA] }[at..]) - cutoff);
                let has_edge = a.min(b).min(c.min(d)).less_than(l.f(0.0)) & l.f(0.0).at_most(a.max(b).max(c.max(d)));
                (((a + b) + (c + d)) * 0.25).store(&mut planes[0][at..]);
                for (axis, rise) in [(b - a) + (d - c), (c - a) + (d - b)].into_iter().enumerate() {
                    has_edge.select(rise * (0.25 / reach), l.f(0.0)).store(&mut planes[1 + axis][at..]);
                }
            }
        });
    }
}

/// For a texture's alpha times a factor that has these slopes. `cells` has the texels at `uv`, if they are read already.
#[inline(always)]
fn plane_of_texels<L: Lanes>(
    l: L,
    sampler: &Sampler,
    cells: Option<(&Cells, usize)>,
    [uv, dx, dy]: [[L::F; 2]; 3],
    (factor, slopes): (L::F, [L::F; 2]),
    cutoff: f32,
) -> [L::F; 3] {
    let zero = l.f(0.0);
    let mut place = uv;
    let mut plane = [zero; 3];
    let mut is_doubtful = l.mask(0);
    let mut step = [zero; 2];
    // The second lookup is rare. It tests an edge that a gentle ramp predicts beyond its own four texels.
    for lookup in 0..2 {
        let AlphaPlane { value, gradient, range } = match cells {
            Some(cells) if lookup == 0 => sampler.alpha_plane_in(l, cells, uv, [dx, dy]),
            _ => sampler.alpha_plane(l, place, [dx, dy]),
        };
        let passes = l.f(0.0).at_most(plane[0]);
        if lookup == 1 {
            let passes_there = l.f(cutoff).at_most(value * (factor + slopes[0] * step[0] + slopes[1] * step[1]));
            let is_refuted = is_doubtful & (passes & passes_there | !passes & !passes_there);
            return [plane[0], is_refuted.select(zero, plane[1]), is_refuted.select(zero, plane[2])];
        }
        let [across, down] = each!(axis in 2 => gradient[axis] * factor + value * slopes[axis]);
        plane = [value * factor - cutoff, across, down];
        let texels_agree = l.f(cutoff).at_most(range[0] * factor) | (range[1] * factor).less_than(l.f(cutoff));
        is_doubtful = texels_agree & plane[0].abs().less_than((across.abs() + down.abs()) * 0.5);
        if is_doubtful.bits() == 0 {
            break;
        }
        step = each!(axis in 2 => (plane[1 + axis] * plane[0]).less_than(zero).select(l.f(0.5), l.f(-0.5)));
        place = each!(axis in 2 => uv[axis] + dx[axis] * step[0] + dy[axis] * step[1]);
    }
    plane
}
