//! From a triangle's number to its corners on the sub-pixel grid: transformed, clipped, snapped and culled.

use bytemuck::{Pod, Zeroable};

use super::cache::Cache;
use super::model::Model;
use crate::description::options::Frame;
use crate::description::rect::Area;
use crate::geometry::{Screen, Snapped, UNCLIPPED, clip};
use crate::simd::{Floats, Ints, Scalar, each};
use crate::support::algebra::transform;
use crate::support::objects::Objects;

/// The depth of the far plane. That of the near plane is 0.
pub(super) const FAR: i32 = 1 << 30;

pub(super) type VertexCache<'w> = Cache<'w, 6>;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    /// In 1/256 pixel from the target's top left corner.
    pub x: i32,
    pub y: i32,
    pub depth: i32,
    /// The bits of clip space's w, which is positive. 0 for a vertex that needs clipping, or that clipping made.
    pub w: u32,
}

impl Vertex {
    #[inline(always)]
    pub fn point(&self) -> &[i32; 2] {
        &bytemuck::must_cast_ref::<Self, [[i32; 2]; 2]>(self)[0]
    }
}

/// A triangle, or a piece that clipping left of one.
#[derive(Default)]
pub(super) struct Face {
    /// Within its object.
    pub primitive: usize,
    /// Of the whole triangle.
    pub indices: [u32; 3],
    pub corners: [Vertex; 3],
    /// Twice its area in square sub-pixels: positive if it runs clockwise in the picture, and never 0.
    pub doubled_area: i64,
    /// The longer side of its box, in 1/256 pixel.
    pub extent: i32,
    /// The pixels that it may touch, of those that were asked for. Not empty.
    pub pixels: Area,
    /// Whether it reaches beyond those to the left or right.
    pub is_cut_at_a_side: bool,
    pub is_back: bool,
}

impl Face {
    pub fn is_clipped(&self) -> bool {
        self.corners[0].w == 0
    }
}

/// Why a triangle was left out, where the caller is to know.
pub(super) enum Flaw {
    IndexOutOfRange,
    NotFinite,
}

pub(super) type FaceVisitor<'v, 'a> = &'v mut dyn FnMut(&mut Geometry<'a>, &Face);

pub(super) struct Geometry<'a> {
    pub frame: &'a Frame<'a>,
    pub screen: Screen,
    pub objects: Objects<'a>,
    /// The object of the triangle that was visited last.
    pub model: Model<'a>,
    /// From [`Snapped::depth`] less the near plane's to [`Vertex::depth`].
    depth_scale: f32,
    vertices: VertexCache<'a>,
}

impl<'a> Geometry<'a> {
    /// There is at least one triangle.
    pub fn new(frame: &'a Frame<'a>, screen: Screen, objects: Objects<'a>, vertices: VertexCache<'a>) -> Self {
        let model = Model::new(frame, &screen, objects.find(0));
        let depth_scale = FAR as f32 / (screen.far - screen.near);
        Self { frame, screen, objects, model, depth_scale, vertices }
    }

    /// Makes [`Geometry::model`] the one that holds this triangle.
    #[inline(always)]
    pub fn turn_to(&mut self, number: usize) {
        if !self.model.object.contains(number) {
            self.change_model(number);
        }
    }

    #[inline(never)]
    fn change_model(&mut self, number: usize) {
        self.model = Model::new(self.frame, &self.screen, self.objects.find(number));
    }

    /// Visits what a triangle can show in `area`. `face` is only memory to work in.
    #[inline(always)]
    pub fn visit(
        &mut self,
        number: usize,
        area: &Area,
        face: &mut Face,
        visitor: FaceVisitor<'_, 'a>,
    ) -> Result<(), Flaw> {
        self.turn_to(number);
        if !self.load(number, face) {
            return self.visit_clipped(area, face, visitor);
        }
        if self.judge(face, area) {
            visitor(self, face);
        }
        Ok(())
    }

    /// Sets the face's primitive, indices and corners. Returns whether they are in range, and need no clipping.
    #[inline(never)]
    fn load(&mut self, number: usize, face: &mut Face) -> bool {
        let mesh = &self.model.object.draw.mesh;
        face.primitive = number - self.model.object.first;
        face.indices = self.model.indices(face.primitive);
        each!(k in 3 => {
            if face.indices[k] as usize >= mesh.vertex_count {
                return false;
            }
            face.corners[k] = *self.vertex(face.indices[k]);
        });
        face.corners[0].w != 0 && face.corners[1].w != 0 && face.corners[2].w != 0
    }

    #[cold]
    #[inline(never)]
    fn visit_clipped(&mut self, area: &Area, face: &mut Face, visitor: FaceVisitor<'_, 'a>) -> Result<(), Flaw> {
        if face.indices.iter().any(|&index| index as usize >= self.model.object.draw.mesh.vertex_count) {
            return Err(Flaw::IndexOutOfRange);
        }
        let mut triangle = [[0.0; 4]; 3];
        let mut beyond = !0;
        for (corner, &index) in triangle.iter_mut().zip(&face.indices) {
            *corner = self.model.clip_position(index);
            if !corner.iter().all(|coordinate| coordinate.is_finite()) {
                return Err(Flaw::NotFinite);
            }
            beyond &= self.sides_beyond(corner);
        }
        let screen = self.screen;
        if beyond == 0 {
            clip(&screen, triangle, &mut |piece| {
                for (corner, snapped) in face.corners.iter_mut().zip(piece) {
                    *corner = to_vertex(snapped, 0, screen.near, self.depth_scale);
                }
                if self.judge(face, area) {
                    visitor(self, face);
                }
            });
        }
        Ok(())
    }

    /// Whether the model's cluster with these bounds lies wholly beyond one side of the view.
    pub fn is_out_of_view(&self, bounds: &[u8; 24]) -> bool {
        let limit =
            |axis: usize, corner: usize| f32::from_ne_bytes(bounds.as_chunks().0[(corner >> axis & 1) * 3 + axis]);
        let mut beyond = !0;
        (0..8).all(|corner| {
            let point = [limit(0, corner), limit(1, corner), limit(2, corner), 1.0];
            beyond &= self.sides_beyond(&self.model.to_clip_space(&point));
            beyond != 0
        })
    }

    /// A bit for each side of the view that a point in clip space lies beyond.
    #[inline(never)]
    fn sides_beyond(&self, point: &[f32; 4]) -> u32 {
        (0..3).fold(0, |sides, axis| {
            let least = point[3] * if axis == 2 { self.screen.least_z } else { -1.0 };
            sides << 2 | u32::from(point[axis] < least) << 1 | u32::from(point[axis] > point[3])
        })
    }

    /// Sets the rest of a face from its corners. Returns whether it can show in `area`.
    #[inline(never)]
    fn judge(&self, face: &mut Face, area: &Area) -> bool {
        let model = &self.model;
        let [a, b, c] = &face.corners;
        face.doubled_area = doubled_area(a, b, c);
        let way_round = usize::from(face.doubled_area >= 0);
        if model.is_culled[way_round] || face.doubled_area == 0 {
            return false;
        }
        face.is_back = model.is_back[way_round];
        let (top, bottom) = range(a.y, b.y, c.y);
        let (left, right) = range(a.x, b.x, c.x);
        face.extent = (right - left).max(bottom - top);
        let pixels = Area { left: left >> 8, top: top >> 8, right: (right + 255) >> 8, bottom: (bottom + 255) >> 8 };
        face.is_cut_at_a_side = pixels.left < area.left || pixels.right > area.right;
        face.pixels = if face.is_cut_at_a_side {
            pixels.intersect(*area)
        } else {
            Area { top: pixels.top.max(area.top), bottom: pixels.bottom.min(area.bottom), ..pixels }
        };
        let loses_to_nothing = a.depth == FAR && b.depth & c.depth == FAR && model.tie == 0;
        !face.pixels.is_empty() && !loses_to_nothing
    }

    /// Bit `k`: the edge from corner `k` to the next is open or a seam, or the surface folds back on itself there.
    #[inline(never)]
    pub fn silhouettes(&mut self, face: &Face) -> u32 {
        let draw = self.model.object.draw;
        if !draw.silhouettes {
            return 0;
        }
        let mut silhouettes = 7;
        if let Some(thirds) = self.model.neighbours.get(face.primitive).filter(|_| !face.is_clipped()) {
            each!(edge in 3 => {
                let third = u32::from_le_bytes(thirds.as_chunks().0[edge]);
                if (third as usize) < draw.mesh.vertex_count {
                    let third = self.vertex(third);
                    let neighbour = doubled_area(&face.corners[(edge + 1) % 3], &face.corners[edge], third);
                    if neighbour ^ face.doubled_area >= 0 && third.w != 0 && neighbour != 0 {
                        silhouettes ^= 1 << edge;
                    }
                }
            });
        }
        silhouettes
    }

    #[inline(always)]
    fn vertex(&mut self, index: u32) -> &Vertex {
        let Self { vertices, model, screen, depth_scale, .. } = self;
        vertices.get(model.owner, index, |vertex| place(model, screen, index, vertex, depth_scale))
    }
}

#[inline(never)]
fn place(model: &Model, screen: &Screen, index: u32, vertex: &mut Vertex, depth_scale: &f32) {
    let position = transform(Scalar, &model.to_clip, model.position(index));
    let (offset, depth, is_unclipped) = screen.project(Scalar, position, UNCLIPPED);
    vertex.w = 0;
    if is_unclipped {
        // As `Screen::snap`, which also holds the offset within the guard band.
        let [x, y] = each!(axis in 2 => offset[axis].round_to_int() + screen.centre[axis].0);
        *vertex = to_vertex(Snapped { x, y, depth }, position[3].to_bits(), screen.near, *depth_scale);
    }
}

/// The least and the greatest.
#[inline(always)]
fn range(a: i32, b: i32, c: i32) -> (i32, i32) {
    (a.min(b).min(c), a.max(b).max(c))
}

#[inline(always)]
fn to_vertex(snapped: Snapped<Scalar>, w: u32, near: f32, depth_scale: f32) -> Vertex {
    Vertex { x: snapped.x.lane(0), y: snapped.y.lane(0), depth: ((snapped.depth - near) * depth_scale) as i32, w }
}

#[inline(always)]
fn doubled_area(a: &Vertex, b: &Vertex, c: &Vertex) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) + i64::from(c.x - a.x) * i64::from(a.y - b.y)
}
