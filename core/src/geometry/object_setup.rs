//! What one object's draw decides about each of its triangles.

use super::Scene;
use super::depth_plane::depth_slopes;
use super::record::{Flags, Record};
use super::scene::Guard;
use super::screen::{Screen, Snapped, doubled_area, pixel_bounds};
use crate::description::draw::{Cull, DepthBias, DepthTest, Important, Winding};
use crate::description::matrix::Matrix;
use crate::description::rect::Area;
use crate::description::shape::{HeightField, TABLE_HEADER};
use crate::simd::{COUNTING, Ints, Lanes, Mask, Scalar, Vector, each};
use crate::support::algebra::transform;
use crate::support::objects::{Id, Object};

/// An object, with what all of its triangles share.
pub(super) struct ObjectSetup<'s, 'a> {
    pub scene: &'s Scene<'a>,
    pub object: Object<'a>,
    pub object_to_clip: Matrix,
    pub screen: Screen,
    pub area: Area,
    pub flags: Flags,
}

impl<'s, 'a> ObjectSetup<'s, 'a> {
    pub fn new(scene: &'s Scene<'a>, object: Object<'a>, area: Area) -> Self {
        let draw = object.draw;
        let importance = scene.demands.importance;
        let ordered = draw.is_ordered() || scene.orders_all_draws;
        let screen = scene.screen_of(draw);
        let flags = Flags::of_draw(object.draw_index)
            | Flags::SILHOUETTES.only_if(importance && draw.silhouettes)
            | Flags::IMPORTANT.only_if(importance && matches!(draw.important, Important::Everything))
            | Flags::PAINTED.only_if(importance && matches!(draw.important, Important::Texture(_)))
            | Flags::CUT.only_if(draw.is_cut())
            | Flags::ORDERED.only_if(ordered)
            | Flags::WINS_TIES.only_if(!ordered && draw.depth_test == DepthTest::NearerOrEqual)
            | Flags::DEPTH_CHANGES.only_if(!scene.depth_is_plain)
            | Flags::GUARDED.only_if(scene.guard(draw) != Guard::Nothing)
            | Flags::ANY_DEPTH
                .only_if(ordered && !(scene.depth_is_plain && draw.keeps_the_nearest() && draw.stencil.is_none()));
        Self {
            scene,
            object,
            object_to_clip: scene.object_to_clip(&object),
            area: area.intersect(screen.area),
            screen,
            flags,
        }
    }

    /// Which of the triangles from `first_primitive` on can show, with their ids and [`PixelBox`](super::PixelBox).
    #[inline(always)]
    pub fn judge<L: Lanes>(&self, l: L, corners: [Snapped<L>; 3], first_primitive: usize) -> (L::M, L::I, [L::I; 2]) {
        let draw = self.object.draw;
        let area = doubled_area(l, corners);
        let frontness = if draw.mesh.is_widened() {
            area.abs()
        } else {
            area * if draw.front == Winding::Clockwise { 1.0 } else { -1.0 }
        };
        let front = l.f(0.0).less_than(frontness);
        let back = frontness.less_than(l.f(0.0));
        let kept = match draw.cull {
            _ if draw.mesh.is_widened() => front,
            Cull::None => front | back,
            Cull::Back => front,
            Cull::Front => back,
        };
        let [first, last] = pixel_bounds(l, corners, self.scene.demands.centres_only, self.area);
        let id = (l.load_i(&COUNTING) << 1) + Id::front(self.object.first + first_primitive).0;
        let shows = kept & first[0].at_most(last[0]) & first[1].at_most(last[1]);
        (shows, back.select(id + 1, id), [first[0] | first[1] << 16, last[0] | last[1] << 16])
    }

    /// Whether triangles in clip space lie more than a pixel above or below the area. In bands most of them do, and one
    /// lane can then leave out the rest of their work.
    #[inline(always)]
    pub fn misses_rows<L: Lanes>(&self, l: L, corners: [[L::F; 4]; 3]) -> L::M {
        let [top, bottom] = each!(k in 2 => {
            l.f((256 * [self.area.top - 1, self.area.bottom + 1][k] - self.screen.centre[1].0) as f32)
        });
        let y = each!(k in 3 => corners[k][1] * self.screen.scale[1]);
        let is_above = each!(k in 3 => y[k].less_than(top * corners[k][3]));
        let is_below = each!(k in 3 => (bottom * corners[k][3]).less_than(y[k]));
        is_above[0] & is_above[1] & is_above[2] | is_below[0] & is_below[1] & is_below[2]
    }

    /// From object space.
    #[inline(always)]
    pub fn to_clip<L: Lanes>(&self, l: L, positions: [[L::F; 4]; 3]) -> [[L::F; 4]; 3] {
        each!(k in 3 => transform(l, &self.object_to_clip, positions[k]))
    }

    /// The mesh's adjacency, if an edge between two triangles that face alike is no silhouette.
    #[inline(always)]
    pub fn smooth_adjacency(&self) -> Option<&'a [u8]> {
        let draw = self.object.draw;
        // A slope bias moves each triangle by its own amount, so another surface can come through at any edge.
        draw.mesh.adjacency.filter(|_| draw.has_smooth_edges() && draw.depth_bias.slope == 0.0)
    }

    pub fn is_biased(&self) -> bool {
        self.object.draw.depth_bias != DepthBias::default()
    }

    /// What the draw's bias adds to the depths of triangles.
    #[inline(always)]
    pub fn depth_offset<L: Lanes>(&self, l: L, corners: [Snapped<L>; 3]) -> L::F {
        self.screen.depth_offset(l, self.object.draw.depth_bias, depth_slopes(l, corners))
    }

    /// For a height field: a record that stands for it, and the pixels around its box.
    #[cfg(feature = "shapes")]
    pub fn field_record(&self, field: &HeightField) -> Option<(Record, [i32; 2])> {
        let range: [f32; 2] = bytemuck::pod_read_unaligned(&field.tables[..TABLE_HEADER]);
        let corners: [[f32; 4]; 8] =
            core::array::from_fn(|n| [(n & 1) as f32, range[n >> 1 & 1], (n >> 2) as f32, 1.0]);
        let corners = corners.map(|corner| transform(Scalar, &self.object_to_clip, corner));
        let mut area = self.area;
        if corners.iter().all(|corner| corner[3] > 0.0) {
            let snapped = corners
                .map(|corner| self.screen.snap(Scalar, corner).0)
                .map(|at| [at.x.lane(0) >> 8, at.y.lane(0) >> 8]);
            let [[left, top], [right, bottom]] = [i32::min, i32::max]
                .map(|pick| [0, 1].map(|axis| snapped.iter().map(|at| at[axis]).fold(snapped[0][axis], pick)));
            area = area.intersect(Area { left, top, right, bottom }.grown(2));
        }
        let Area { left, top, right, bottom } = area;
        // A right triangle around the box, for binning's edge tests.
        let corner = |x: i32, y: i32, fourth: i32| [256 * x, 256 * y, 0, fourth];
        let id = Id::front(self.object.first).0;
        let flags = (self.flags | Flags::FIELD).0;
        let record =
            Record([corner(left, top, id), corner(2 * right - left, top, flags), corner(left, 2 * bottom - top, 0)]);
        (!area.is_empty()).then_some((record, [left | top << 16, (right - 1) | (bottom - 1) << 16]))
    }

    pub fn chosen(&self, primitive: usize) -> Flags {
        let Important::Triangles(mask) = self.object.draw.important else { return Flags(0) };
        let primitive = if self.object.draw.mesh.is_widened() { primitive / 2 } else { primitive };
        Flags::IMPORTANT.only_if(self.scene.demands.importance && mask[primitive / 8] >> (primitive % 8) & 1 != 0)
    }
}
