//! One instance of a draw, with what all of its vertices share.

use core::slice::from_mut;

use super::limits::{HAS_FLOATS, can_be_encoded};
use super::texels::{is_tileable, needs_detail};
use crate::description::draw::{Cull, DepthTest, Lighting, Winding};
use crate::description::indices::{Indices, Topology};
use crate::description::matrix::{IDENTITY, Matrix};
use crate::description::mesh::{Stream, VertexFormat};
use crate::description::options::Frame;
use crate::description::shader::Positions;
use crate::geometry::{Screen, decode_element};
use crate::simd::{Lanes, Scalar, each};
use crate::support::algebra::{determinant, for_normals, product, transformed};
use crate::support::objects::{Id, Object};

pub(super) struct Model<'a> {
    pub object: Object<'a>,
    /// Its key in a cache: even, and not zero.
    pub owner: u32,
    pub to_clip: Matrix,
    /// For points and for normals. `None` if it is unlit, or already in world space.
    pub to_world: Option<(Matrix, [[f32; 3]; 3])>,
    /// For flat lighting: whether the cross product of a front face's sides points away from the viewer.
    pub is_inside_out: bool,
    /// Whether it is lit without normals, so that a vertex is lit otherwise in each triangle.
    pub is_flat: bool,
    /// Whether it is shaded in integers.
    pub is_encoded: bool,
    pub is_tileable: bool,
    pub needs_detail: bool,
    /// For a face that runs counter-clockwise in the picture, and for one that runs clockwise.
    pub is_back: [bool; 2],
    pub is_culled: [bool; 2],
    /// 1 if it takes a sample from an earlier face at the same depth, else 0.
    pub tie: i32,
    /// The indices, if they are the usual ones: a list of 16 bits each.
    short_indices: &'a [[u8; 6]],
    /// For each triangle, the third vertex across each edge. Empty if no edge is smooth.
    pub neighbours: &'a [[u8; 12]],
}

impl<'a> Model<'a> {
    #[inline(never)]
    pub fn new(frame: &Frame, screen: &Screen, object: Object<'a>) -> Self {
        let draw = object.draw;
        let view_projection = draw.view_projection.unwrap_or(&frame.view_projection);
        let to_world = object.object_to_world();
        let is_lit = !matches!(draw.lighting, Lighting::Unlit);
        let is_moved = to_world.iter().zip(&IDENTITY).any(|(term, plain)| term.to_bits() != plain.to_bits());
        let is_flat = is_lit && draw.mesh.normals.is_none();
        let is_back = [draw.front == Winding::Clockwise, draw.front != Winding::Clockwise];
        let is_inside_out = is_flat && {
            let handedness = determinant(view_projection) * f64::from(screen.scale[1] * screen.depth_sign);
            (handedness >= 0.0) != (draw.front == Winding::CounterClockwise)
        };
        Self {
            object,
            owner: Id::front(object.first).0 as u32,
            to_clip: product(view_projection, &to_world),
            to_world: (is_lit && is_moved).then(|| (to_world, for_normals(&to_world))),
            is_inside_out,
            is_flat,
            is_encoded: !HAS_FLOATS || can_be_encoded(frame, draw),
            is_tileable: draw.texture.is_some_and(is_tileable),
            needs_detail: draw.texture.is_some_and(needs_detail),
            is_back,
            is_culled: each!(k in 2 => draw.cull == if is_back[k] { Cull::Back } else { Cull::Front }),
            tie: (draw.depth_test == DepthTest::NearerOrEqual).into(),
            short_indices: match (draw.mesh.topology, draw.mesh.indices) {
                (Topology::Triangles, Indices::U16(bytes)) => bytes.as_chunks().0,
                _ => &[],
            },
            neighbours: draw.mesh.adjacency.filter(|_| draw.has_smooth_edges()).unwrap_or_default().as_chunks().0,
        }
    }

    /// They may be out of range.
    #[inline(always)]
    pub fn indices(&self, primitive: usize) -> [u32; 3] {
        match self.short_indices.get(primitive) {
            Some(bytes) => each!(k in 3 => u16::from_ne_bytes(bytes.as_chunks().0[k]).into()),
            None => self.any_indices(primitive),
        }
    }

    #[inline(never)]
    fn any_indices(&self, primitive: usize) -> [u32; 3] {
        self.object.draw.mesh.corners(primitive)
    }

    /// In object space, after the caller's shader.
    #[inline(always)]
    pub fn position(&self, index: u32) -> [f32; 4] {
        let draw = self.object.draw;
        let stream = &draw.mesh.positions;
        if stream.format == VertexFormat::Float3
            && draw.position_shader.is_none()
            && let Some(bytes) = stream.bytes[index as usize * stream.stride..].first_chunk::<12>()
        {
            let [x, y, z] = each!(c in 3 => f32::from_ne_bytes(bytes.as_chunks().0[c]));
            return [x, y, z, 1.0];
        }
        self.any_position(index)
    }

    #[inline(never)]
    fn any_position(&self, index: u32) -> [f32; 4] {
        let draw = self.object.draw;
        let mut position = element(&draw.mesh.positions, index);
        if let Some(shader) = draw.position_shader {
            let [x, y, z, w] = &mut position;
            let position = [from_mut(x), from_mut(y), from_mut(z), from_mut(w)];
            shader(&mut Positions { index: &[index], instance: self.object.instance, position });
        }
        position
    }

    #[inline(always)]
    pub fn clip_position(&self, index: u32) -> [f32; 4] {
        self.to_clip_space(&self.any_position(index))
    }

    #[inline(always)]
    pub fn to_clip_space(&self, point: &[f32; 4]) -> [f32; 4] {
        transformed(&self.to_clip, point)
    }
}

/// `index` is below the mesh's vertex count.
#[inline(never)]
pub(super) fn element(stream: &Stream, index: u32) -> [f32; 4] {
    let bytes = &stream.bytes[index as usize * stream.stride..][..stream.format.bytes()];
    let words = bytes.as_chunks::<4>().0;
    let word = |c: usize| words.get(c).map_or(0, |&word| i32::from_ne_bytes(word));
    decode_element(Scalar, stream.format, each!(c in 4 => Scalar.i(word(c))))
}

/// As [`element`], but of any length, which spares quantized normals their divisions.
#[inline(always)]
pub(super) fn direction(stream: &Stream, index: u32) -> [f32; 3] {
    if stream.format == VertexFormat::Snorm8x4 {
        let bytes = &stream.bytes[index as usize * stream.stride..][..3];
        return each!(c in 3 => f32::from(bytes[c] as i8) * (1.0 / 127.0));
    }
    let [x, y, z, _] = element(stream, index);
    [x, y, z]
}
