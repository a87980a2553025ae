//! A mesh, and the state that it is drawn with.

use core::ffi::c_void;
use core::mem::MaybeUninit;

use selvedge_core::{Draw, IDENTITY, Important, Lighting, Matrix, Stream, Texture};

use crate::choices::{choose, is_set, slv_blend, slv_cull, slv_depth_test, slv_lighting, slv_topology, slv_winding};
use crate::mesh::slv_stream;
use crate::pointers::{User, optional, optional_bytes, sized};
use crate::shader::{self, slv_attribute_shader, slv_fragment_shader, slv_position_shader};
use crate::shape::slv_shape;
use crate::status::{Checked, SLV_ERROR_CONFLICT};
use crate::store::{CALLBACK_BYTES, Store};
use crate::texture::slv_texture;

/// A mesh, and the state that it is drawn with. By default: one opaque, white, unlit, two-sided copy.
///
/// Its albedo is the vertex colour times `color` times the texture, as changed by the material shader.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_draw {
    size: usize,

    /// The elements in every stream.
    pub vertex_count: usize,
    /// In object space. Needed unless there are no vertices.
    pub positions: slv_stream,
    /// In object space. Without them, triangles are lit flat.
    pub normals: slv_stream,
    /// Linear unless the format says sRGB, with straight alpha.
    pub colors: slv_stream,
    pub uvs: slv_stream,
    /// For the caller's shaders. The second needs the first.
    pub extras: [slv_stream; 2],
    /// `index_count` indices at any alignment.
    pub indices: *const c_void,
    pub index_count: usize,
    /// The bytes of one index: 2 or 4. 0: there are no indices, and every vertex is used once, in order.
    pub index_size: u32,
    pub topology: MaybeUninit<slv_topology>,
    /// From slv_build_adjacency(). Null: every edge counts as a silhouette, which is as smooth but slower.
    pub adjacency: *const c_void,
    pub adjacency_bytes: usize,
    /// From slv_build_bounds(), and true only while the positions stay. Null: no cluster is skipped.
    pub bounds: *const c_void,
    pub bounds_bytes: usize,
    /// The part of the triangles that is drawn. Null: all.
    shape: *const slv_shape,
    /// Of lines and points, in pixels, up to 4096. 0: one. They are never culled.
    width: f32,

    /// From object space to world space.
    transform: [f32; 16],
    /// `instance_count` packed matrices at any alignment, each applied after `transform`. Null: one copy.
    instances: *const c_void,
    instance_count: usize,
    /// 16 floats that replace the frame's, for an overlay or a sky. May be null.
    view_projection: *const f32,

    cull: MaybeUninit<slv_cull>,
    /// A mirroring transform does not change this.
    front: MaybeUninit<slv_winding>,
    depth_test: MaybeUninit<slv_depth_test>,
    /// Move depths away from the viewer, or towards it if negative, as a GPU's polygon offset does: in a depth buffer's
    /// units from 0 to 1, and in pixels of each triangle's own slope.
    depth_bias: f32,
    depth_bias_slope: f32,
    blend: MaybeUninit<slv_blend>,
    /// Cuts away what has less alpha than this, with smooth edges.
    alpha_cutoff: f32,
    /// Linear, with straight alpha. Four zeros mean white, unless `exact_color` is set.
    color: [f32; 4],
    /// Set this if `color` is computed, and may come to transparent black.
    exact_color: MaybeUninit<bool>,
    /// Samples that pass leave the depth as it is.
    no_depth_write: MaybeUninit<bool>,
    /// The adaptive method does not look for this draw's silhouettes.
    no_silhouettes: MaybeUninit<bool>,
    /// The adaptive method refines all of this draw that is visible. At most one of the three `important` is set.
    important: MaybeUninit<bool>,
    /// It refines triangle, line or point n if bit n % 8 of byte n / 8 is set.
    important_triangles: *const u8,
    important_triangles_bytes: usize,
    /// It refines where this texture's red or grey is at least a half in linear light.
    important_texture: *const slv_texture,

    /// Sampled at the uvs. May be null.
    texture: *const slv_texture,
    /// Ignored with a `lighting_shader`.
    lighting: MaybeUninit<slv_lighting>,
    /// Each shader may be null. It may be called several times for the same item, in any order and on any worker, so
    /// its result for an item must depend on that item alone. With a position shader, `bounds` are ignored.
    position_shader: slv_position_shader,
    attribute_shader: slv_attribute_shader,
    /// The first half of shading: changes the albedo and the normal.
    material_shader: slv_fragment_shader,
    /// The second half: from albedo, normal and position to light.
    lighting_shader: slv_fragment_shader,
    /// Passed to the shaders.
    user: *mut c_void,
}
sized!(slv_draw, user, c"slv_draw");

pub(crate) fn matrix_or_identity(matrix: &Matrix) -> Matrix {
    if all_zero(matrix) { IDENTITY } else { *matrix }
}

fn all_zero(values: &[f32]) -> bool {
    values.iter().all(|&value| value == 0.0)
}

impl slv_draw {
    /// The most that one takes of a [`Store`].
    pub(crate) const STORED_BYTES: usize =
        size_of::<Draw>() + size_of::<[Stream; 2]>() + size_of::<[Texture; 2]>() + 5 * CALLBACK_BYTES;

    pub(crate) unsafe fn translate<'w>(&self, store: &mut Store<'w>) -> Checked<Draw<'w>> {
        let mut draw = Draw::new(self.mesh(store)?);
        draw.transform = matrix_or_identity(&self.transform);
        let instance_bytes = self.instance_count.saturating_mul(size_of::<Matrix>());
        draw.instances = optional_bytes(self.instances, instance_bytes, c"instances")?;
        draw.view_projection = optional(self.view_projection.cast(), c"view_projection")?;

        draw.cull = choose(self.cull, c"cull")?;
        draw.front = choose(self.front, c"front")?;
        draw.depth_test = choose(self.depth_test, c"depth_test")?;
        draw.depth_write = !is_set(self.no_depth_write);
        (draw.depth_bias.constant, draw.depth_bias.slope) = (self.depth_bias, self.depth_bias_slope);
        draw.blend = choose(self.blend, c"blend")?;
        draw.alpha_cutoff = (self.alpha_cutoff != 0.0).then_some(self.alpha_cutoff);
        if is_set(self.exact_color) || !all_zero(&self.color) {
            draw.color = self.color;
        }
        draw.silhouettes = !is_set(self.no_silhouettes);
        draw.important = self.important(store)?;

        let user = User(self.user);
        draw.shape = slv_shape::translate(self.shape, self.vertex_count, user, store)?;
        if self.width != 0.0 {
            draw.width = self.width;
        }
        draw.texture = slv_texture::optional(self.texture, c"texture", store)?;
        draw.position_shader = shader::for_positions(self.position_shader, user, store)?;
        draw.attribute_shader = shader::for_attributes(self.attribute_shader, user, store)?;
        draw.material_shader = shader::for_fragments(self.material_shader, user, store)?;
        let built_in = choose(self.lighting, c"lighting")?;
        draw.lighting = shader::for_fragments(self.lighting_shader, user, store)?.map_or(built_in, Lighting::Custom);
        Ok(draw)
    }

    unsafe fn important<'w>(&self, store: &mut Store<'w>) -> Checked<Important<'w>> {
        let triangles =
            optional_bytes(self.important_triangles.cast(), self.important_triangles_bytes, c"important_triangles")?;
        let painted = slv_texture::optional(self.important_texture, c"important_texture", store)?;
        match (is_set(self.important), triangles, painted) {
            (false, None, None) => Ok(Important::Nothing),
            (true, None, None) => Ok(Important::Everything),
            (false, Some(mask), None) => Ok(Important::Triangles(mask)),
            (false, None, Some(texture)) => Ok(Important::Texture(texture)),
            _ => Err(SLV_ERROR_CONFLICT.at(c"important")),
        }
    }
}
