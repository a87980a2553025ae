//! Keeps from a sparse walk the clusters and the triangles that cannot matter to it.

use core::ops::ControlFlow;

use bytemuck::Zeroable;

use super::bounds::{Bounds, box_of};
use super::object_setup::ObjectSetup;
use super::patches::{Patch, Patches};
use super::record::{PixelBox, Record, RecordSink};
use super::scene::Way;
use crate::description::draw::{Cull, Draw, Winding};
use crate::description::rect::Area;
use crate::simd::{BATCH, FastMinMax, Scalar, each, set_bits};
use crate::support::algebra::dot;
use crate::support::objects::{Id, Object};

/// Walks those clusters of an object that a function keeps.
type WalkClusters<'a> = &'a mut dyn FnMut(&ObjectSetup, &dyn Fn(usize) -> bool, RecordSink) -> ControlFlow<()>;

pub(super) struct Sieve<'s> {
    setup: &'s ObjectSetup<'s, 's>,
    bounds: Option<&'s [u8]>,
    /// In object space and homogeneous. Its sign is such that a front face's plane is positive at it.
    eye: [f32; 4],
}

/// What a box covers in the picture.
enum Projection {
    /// It reaches behind the eye, or is endless.
    Unknown,
    Outside,
    /// Its pixels, and its least depth.
    Within(Area, f32),
}

impl<'s> Sieve<'s> {
    /// `None` unless the scene's way is sparse. `bounds` are the mesh's, if they hold for this draw.
    #[inline(always)]
    pub fn new(setup: &'s ObjectSetup<'s, 's>, bounds: Option<&'s [u8]>) -> Option<Self> {
        if matches!(setup.scene.way(), Way::TwoTrips | Way::Dense) {
            return None;
        }
        // The eye is the point whose x, y and w are all zero in clip space.
        let column = |k: usize| [0, 1, 3].map(|row| f64::from(setup.object_to_clip[4 * k + row]));
        let minor = |columns: [usize; 3]| {
            let [a, b, c] = columns.map(column);
            a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0])
        };
        let eye = [minor([1, 2, 3]), -minor([0, 2, 3]), minor([0, 1, 3]), -minor([0, 1, 2])];
        let is_flipped = setup.scene.frame.y_down != (setup.object.draw.front == Winding::Clockwise);
        let greatest = eye.iter().fold(0.0, |greatest, term| term.abs().max(greatest));
        let scale = if is_flipped { -1.0 } else { 1.0 } / greatest;
        Some(Self { setup, bounds, eye: eye.map(|term| (term * scale) as f32) })
    }

    /// Has `walk` go through the object, and sifts what it sends to `sink`. If the mesh has patches, it gets one whose
    /// triangles are in their order. No draw is ordered, so that one will do.
    #[inline(never)]
    pub fn sift(&self, sink: RecordSink, walk: WalkClusters) -> ControlFlow<()> {
        let object = self.setup.object;
        let patches = self.bounds.and_then(|_| Patches::of(&object.draw.mesh));
        let draw = Draw { mesh: patches.as_ref().map_or(object.draw.mesh, |patches| patches.mesh), ..*object.draw };
        let setup = ObjectSetup { object: Object { draw: &draw, ..object }, ..*self.setup };
        let keeps = |cluster| match &patches {
            Some(patches) => self.keeps_patch(&patches.get(cluster)),
            None => self.bounds.is_none_or(|bounds| self.keeps_box(box_of(bounds, cluster))),
        };
        let (mut kept, mut kept_boxes): ([Record; BATCH], [[i32; BATCH]; 2]) = Zeroable::zeroed();
        let mut sift = |records: &[Record], boxes: PixelBox| {
            let Way::Sparse(map) = setup.scene.way() else { return sink(records, boxes) };
            let mut reaching = 0u64;
            for (index, (&first, &last)) in boxes[0].iter().zip(boxes[1]).enumerate() {
                let area = Area {
                    left: first & 0xFFFF,
                    top: first >> 16,
                    right: (last & 0xFFFF) + 1,
                    bottom: (last >> 16) + 1,
                };
                reaching |= u64::from(map.reaches(area)) << index;
            }
            for (at, index) in set_bits(reaching).enumerate() {
                let record = &records[index];
                kept[at] = patches.as_ref().map_or(*record, |patches| renumbered(record, &object, patches));
                (0..2).for_each(|end| kept_boxes[end][at] = boxes[end][index]);
            }
            let len = reaching.count_ones() as usize;
            if len == 0 {
                ControlFlow::Continue(())
            } else {
                sink(&kept[..len], kept_boxes.each_ref().map(|row| &row[..len]))
            }
        };
        walk(&setup, &keeps, &mut sift)
    }

    fn keeps_box(&self, bounds: Bounds) -> bool {
        match (self.project(bounds), self.setup.scene.way()) {
            (Projection::Outside, _) => false,
            (Projection::Within(area, nearest), Way::Seeking(map)) => {
                self.setup.is_biased() || map.may_show(area, nearest)
            }
            // Samples can see through a gap between centres, so the depths hide nothing from an important pixel.
            (Projection::Within(area, _), Way::Sparse(map)) => map.reaches(area),
            _ => true,
        }
    }

    fn keeps_patch(&self, patch: &Patch) -> bool {
        let draw = self.setup.object.draw;
        let (centre, half) = centre_and_half(patch.bounds);
        let to_eye = each!(axis in 3 => self.eye[axis] - self.eye[3] * centre[axis]);
        let facing = dot::<Scalar>(patch.axis, to_eye);
        let doubt = (patch.sine + 1e-3) * libm::sqrtf(dot::<Scalar>(to_eye, to_eye))
            + self.eye[3].abs() * libm::sqrtf(dot::<Scalar>(half, half));
        if facing.abs() > doubt {
            let is_culled = draw.cull == if facing > 0.0 { Cull::Front } else { Cull::Back };
            let is_smooth = patch.is_open == 0 && self.setup.smooth_adjacency().is_some();
            if is_culled || is_smooth && matches!(self.setup.scene.way(), Way::Seeking(_)) {
                return false;
            }
        }
        self.keeps_box(patch.bounds)
    }

    /// Over the draw's whole area, so that no region or scissor changes what is kept.
    fn project(&self, bounds: Bounds) -> Projection {
        let ObjectSetup { object_to_clip, screen, .. } = self.setup;
        let (centre, half) = centre_and_half(bounds);
        let rows = each!(row in 4 => each!(axis in 3 => object_to_clip[4 * axis + row]));
        let magnitudes = |terms: [f32; 3]| each!(axis in 3 => terms[axis].abs());
        let at_centre = each!(k in 4 => dot::<Scalar>(rows[k], centre) + object_to_clip[12 + k]);
        // More than rounding can move each coordinate.
        let slack = each!(k in 4 => 2e-6 * (dot::<Scalar>(magnitudes(rows[k]), magnitudes(centre)) + object_to_clip[12 + k].abs()));
        let least_w = at_centre[3] - dot::<Scalar>(magnitudes(rows[3]), half) - slack[3];
        // Each of x/w, y/w and z/w at the centre, and the most that it differs from that in the box.
        let middle = each!(k in 3 => at_centre[k] / at_centre[3]);
        let reach = each!(k in 3 => {
            let terms = magnitudes(each!(axis in 3 => rows[k][axis] - middle[k] * rows[3][axis]));
            (dot::<Scalar>(terms, half) + slack[k] + middle[k].abs() * slack[3]) / least_w
        });
        if !(least_w > 0.0 && (reach[0] + reach[1] + reach[2]).is_finite()) {
            return Projection::Unknown;
        }
        let [[left, right], [top, bottom]] = each!(axis in 2 => {
            let scale = screen.scale[axis] * (1.0 / 256.0);
            let middle = middle[axis] * scale + screen.centre[axis].0 as f32 * (1.0 / 256.0);
            // With some more for snapping.
            let reach = reach[axis] * scale.abs() + 0.125;
            each!(end in 2 => [middle - reach, middle + reach + 1.0][end].fast_clamp(0.0, 65536.0) as i32)
        });
        let area = Area { left, top, right, bottom }.intersect(screen.area);
        if area.intersect(self.setup.area).is_empty() {
            return Projection::Outside;
        }
        Projection::Within(area, middle[2] * screen.depth_sign - reach[2])
    }
}

/// With the id that the triangle has in the mesh's own order.
#[inline(always)]
fn renumbered(record: &Record, object: &Object, patches: &Patches) -> Record {
    let id = record.id();
    let front = Id::front(object.first + patches.number_of(id.number() - object.first));
    record.with_id(Id(front.0 + i32::from(id.is_back())))
}

fn centre_and_half([least, most]: Bounds) -> ([f32; 3], [f32; 3]) {
    let centre = each!(axis in 3 => 0.5 * (least[axis] + most[axis]));
    (centre, each!(axis in 3 => most[axis] - centre[axis]))
}
