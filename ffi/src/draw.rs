//! A mesh, and the state that it is drawn with.

use core::ffi::c_void;

use selvedge_core::{Draw, IDENTITY, Important, Indices, Lighting, Matrix, Mesh, Stream, Texture, VertexFormat};
#[cfg(feature = "materials")]
use selvedge_core::{Highlight, Material};

use crate::blend::slv_blend_function;
use crate::choices::{slv_blend, slv_cull, slv_depth_test, slv_lighting, slv_topology, slv_winding};
use crate::pointers::{User, bytes, optional, optional_bytes};
use crate::raw::Raw;
use crate::rect::slv_rect;
use crate::shader::{self, slv_attribute_shader, slv_fragment_shader, slv_position_shader};
use crate::shape::slv_shape;
use crate::sized::{read_optional, sized};
use crate::status::{
    Checked, SLV_ERROR_CONFLICT, SLV_ERROR_NULL_POINTER, SLV_ERROR_SCANLINE_DRAW, SLV_ERROR_SCANLINE_SHADING,
    SLV_ERROR_SCANLINE_STATE, SLV_ERROR_SHAPES_NOT_BUILT, SLV_ERROR_TRANSPARENCY_NOT_BUILT, SLV_ERROR_UNKNOWN_VALUE,
};
use crate::stencil::slv_stencil;
use crate::store::{CALLBACK_BYTES, Store};
use crate::stream::slv_stream;
use crate::texture::slv_texture;
use crate::tiles::HAS_TILES;

/// A mesh, and the state that it is drawn with. By default: one opaque, white, unlit, two-sided copy.
///
/// Its albedo is the vertex colour times `color` times the texture, as changed by the material shader.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct slv_draw {
    size: usize,

    /// The elements in every stream.
    vertex_count: usize,
    /// In object space. Needed unless there are no vertices.
    positions: slv_stream,
    /// In object space. Without them, triangles are lit flat.
    normals: slv_stream,
    /// Linear unless the format says sRGB, with straight alpha.
    colors: slv_stream,
    uvs: slv_stream,
    /// For the caller's shaders. The second needs the first.
    extras: [slv_stream; 2],
    /// `index_count` indices at any alignment.
    indices: *const c_void,
    index_count: usize,
    /// The bytes of one index: 1, 2 or 4. 0: there are no indices, and every vertex is used once, in order.
    index_size: u32,
    topology: Raw<slv_topology>,
    /// From slv_build_adjacency(). Null: every edge counts as a silhouette, which is as smooth but slower.
    adjacency: *const c_void,
    adjacency_bytes: usize,
    /// From slv_build_bounds() or slv_build_patches(), and true only while the positions stay. Null: no cluster is
    /// skipped.
    bounds: *const c_void,
    bounds_bytes: usize,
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

    cull: Raw<slv_cull>,
    /// A mirroring transform does not change this.
    front: Raw<slv_winding>,
    depth_test: Raw<slv_depth_test>,
    /// Move depths away from the viewer, or towards it if negative, as a GPU's polygon offset does: in a depth buffer's
    /// units from 0 to 1, and in pixels of each triangle's own slope.
    depth_bias: f32,
    depth_bias_slope: f32,
    blend: Raw<slv_blend>,
    /// Cuts away what has less alpha than this, with smooth edges. It sees the material shader's alpha, not lighting's.
    alpha_cutoff: f32,
    /// Linear, with straight alpha. Four zeros mean white, unless `exact_color` is set.
    color: [f32; 4],
    /// Set this if `color` is computed, and may come to transparent black.
    exact_color: Raw<bool>,
    /// Samples that pass leave the depth as it is.
    no_depth_write: Raw<bool>,
    /// The adaptive method does not look for this draw's silhouettes.
    no_silhouettes: Raw<bool>,
    /// The adaptive method refines all of this draw that is visible. At most one of the three `important` is set.
    important: Raw<bool>,
    /// It refines triangle, line or point n if bit n % 8 of byte n / 8 is set.
    important_triangles: *const u8,
    important_triangles_bytes: usize,
    /// It refines where this texture's red or grey is at least a half in linear light.
    important_texture: *const slv_texture,

    /// Sampled at the uvs; a cube map, along the first three components of `extras[0]`. May be null.
    texture: *const slv_texture,
    /// Ignored with a `lighting_shader`.
    lighting: Raw<slv_lighting>,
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

    /// The draw touches no pixel outside it. May be null.
    scissor: *const slv_rect,
    /// Replaces the frame's. May be null.
    viewport: *const slv_rect,
    /// Red, green, blue and alpha stay as they are. With all four set the draw is not shaded, unless it is cut. This and
    /// the last two need SLV_METHOD_NONE, SLV_METHOD_MSAA or SLV_METHOD_ADAPTIVE.
    no_color_write: [Raw<bool>; 4],
    /// Each fragment is shaded at its pixel's centre, even outside the triangle, and not at the centroid of what it
    /// covers. So a quad that maps texel for pixel stays sharp along its diagonal.
    shade_at_centre: Raw<bool>,
    /// The material shader may set slv_fragments.discard.
    discards: Raw<bool>,
    /// An index with all its bits set ends a strip or a fan, and starts the next. Primitives are still numbered by the
    /// place of their first index. Finding a strip's start takes a search, which is slow in very long ones.
    primitive_restart: Raw<bool>,
    /// Takes the place of `blend`. May be null.
    blend_function: *const slv_blend_function,
    /// Tests and changes the frame's stencil, sample by sample. May be null.
    stencil: *const slv_stencil,

    /// From here on, fields need the feature materials. For SLV_LIGHTING_PBR: an index into slv_frame.materials.
    #[cfg(feature = "materials")]
    material: usize,
    /// For its normal maps: along u in object space, and 1 or -1 as in glTF. Without them, each triangle's are derived
    /// from its uvs.
    #[cfg(feature = "materials")]
    tangents: slv_stream,
    /// For its maps whose set is 1.
    #[cfg(feature = "materials")]
    second_uvs: slv_stream,
    /// For SLV_LIGHTING_PHONG and SLV_LIGHTING_PER_VERTEX. Unless it is 0, it takes the place of the lights' shininess,
    /// and `specular` multiplies each light's: linear, and zero is black.
    #[cfg(feature = "materials")]
    shininess: u32,
    #[cfg(feature = "materials")]
    specular: [f32; 3],
}
sized!(slv_draw, stencil, c"slv_draw", specular);

/// The frame's.
#[cfg(feature = "materials")]
pub(crate) type Materials<'w> = &'w [Material<'w>];
#[cfg(not(feature = "materials"))]
pub(crate) type Materials<'w> = core::marker::PhantomData<&'w ()>;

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

    pub(crate) fn translate<'w>(&self, materials: Materials<'w>, store: &mut Store<'w>) -> Checked<Draw<'w>> {
        let mut draw = Draw::new(self.mesh(store)?);
        draw.transform = matrix_or_identity(&self.transform);
        let instance_bytes = self.instance_count.saturating_mul(size_of::<Matrix>());
        // SAFETY: `instances` has `instance_count` matrices.
        draw.instances = unsafe { optional_bytes(self.instances, instance_bytes, c"instances") }?;
        // SAFETY: it is null or 16 floats, which are a `Matrix`.
        draw.view_projection = unsafe { optional(self.view_projection.cast(), c"view_projection") }?;

        draw.cull = self.cull.choose(c"cull")?;
        draw.front = self.front.choose(c"front")?;
        draw.depth_test = self.depth_test.choose(c"depth_test")?;
        draw.depth_write = !self.no_depth_write.is_set();
        draw.depth_bias.constant = self.depth_bias;
        draw.depth_bias.slope = self.depth_bias_slope;
        draw.blend = self.blend.choose(c"blend")?;
        draw.color_mask = self.no_color_write.map(|is_kept| !is_kept.is_set());
        draw.shade_at_centre = self.shade_at_centre.is_set();
        draw.discards = self.discards.is_set();
        draw.alpha_cutoff = (self.alpha_cutoff != 0.0).then_some(self.alpha_cutoff);
        if self.exact_color.is_set() || !all_zero(&self.color) {
            draw.color = self.color;
        }
        draw.silhouettes = !self.no_silhouettes.is_set();

        let user = User(self.user);
        if self.width != 0.0 {
            draw.width = self.width;
        }
        // SAFETY: it is null or a texture.
        draw.texture = unsafe { slv_texture::optional(self.texture, c"texture", store) }?;
        draw.position_shader = shader::for_positions(self.position_shader, user, store)?;
        draw.lighting = self.lighting(materials)?;
        #[cfg(feature = "materials")]
        self.add_material_state(&mut draw)?;
        if !HAS_TILES {
            SLV_ERROR_SCANLINE_DRAW.unless(self.blend_function.is_null() && self.stencil.is_null(), c"")?;
            SLV_ERROR_SCANLINE_STATE.unless(self.scissor.is_null() && self.viewport.is_null(), c"")?;
            SLV_ERROR_SHAPES_NOT_BUILT.unless(self.shape.is_null(), c"shape")?;
            let is_built_in =
                self.attribute_shader.is_none() && self.material_shader.or(self.lighting_shader).is_none();
            return SLV_ERROR_SCANLINE_SHADING.unless(is_built_in, c"").map(|()| draw);
        }
        self.add_ordered_state(&mut draw)?;
        // SAFETY: it is null or a rectangle.
        draw.scissor = unsafe { slv_rect::optional(self.scissor, c"scissor") }?;
        // SAFETY: likewise.
        draw.viewport = unsafe { slv_rect::optional(self.viewport, c"viewport") }?;
        draw.important = self.important(store)?;
        // SAFETY: it is null or a shape.
        draw.shape = unsafe { slv_shape::translate(self.shape, self.vertex_count, user, store) }?;
        draw.attribute_shader = shader::for_attributes(self.attribute_shader, user, store)?;
        draw.material_shader = shader::for_fragments(self.material_shader, user, store)?;
        draw.lighting =
            shader::for_fragments(self.lighting_shader, user, store)?.map_or(draw.lighting, Lighting::Custom);
        Ok(draw)
    }

    #[inline(always)]
    #[cfg_attr(not(feature = "materials"), allow(unused_variables))]
    fn lighting<'w>(&self, materials: Materials<'w>) -> Checked<Lighting<'w>> {
        #[cfg(feature = "materials")]
        if self.lighting.number() == slv_lighting::SLV_LIGHTING_PBR as u32 {
            return materials.get(self.material).map(Lighting::Pbr).ok_or(SLV_ERROR_UNKNOWN_VALUE.at(c"material"));
        }
        self.lighting.choose(c"lighting")
    }

    #[cfg(feature = "materials")]
    fn add_material_state(&self, draw: &mut Draw) -> Checked {
        for (stream, given, usual, field) in [
            (&mut draw.mesh.tangents, &self.tangents, VertexFormat::Float4, c"tangents"),
            (&mut draw.mesh.second_uvs, &self.second_uvs, VertexFormat::Float2, c"second_uvs"),
        ] {
            *stream = given.is_present().then(|| given.translate(usual, self.vertex_count, field)).transpose()?;
        }
        draw.highlight = (self.shininess != 0).then_some(Highlight::new(self.shininess, self.specular));
        Ok(())
    }

    /// A build that refuses all of it does not carry the code to read it.
    fn add_ordered_state(&self, draw: &mut Draw) -> Checked {
        draw.color_mask = self.no_color_write.map(|is_kept| !is_kept.is_set());
        if !cfg!(feature = "transparency") {
            return SLV_ERROR_TRANSPARENCY_NOT_BUILT
                .unless(self.blend_function.is_null() && self.stencil.is_null(), c"");
        }
        // SAFETY: it is null or a blend function.
        draw.blend_function =
            unsafe { read_optional(self.blend_function) }?.map(slv_blend_function::translate).transpose()?;
        // SAFETY: it is null or a stencil state.
        draw.stencil = unsafe { read_optional(self.stencil) }?.map(slv_stencil::translate).transpose()?;
        Ok(())
    }

    fn mesh<'w>(&self, store: &mut Store<'w>) -> Checked<Mesh<'w>> {
        let count = self.vertex_count;
        let optional = |stream: &slv_stream, usual, field| {
            stream.is_present().then(|| stream.translate(usual, count, field)).transpose()
        };
        let mut mesh = self.outline()?;
        mesh.normals = optional(&self.normals, VertexFormat::Float3, c"normals")?;
        mesh.colors = optional(&self.colors, VertexFormat::Float4, c"colors")?;
        mesh.uvs = optional(&self.uvs, VertexFormat::Float2, c"uvs")?;
        let extras =
            self.extras.iter().rposition(slv_stream::is_present).filter(|_| HAS_TILES).map_or(0, |last| last + 1);
        mesh.extras =
            store.list(extras, |_, index| self.extras[index].translate(VertexFormat::Float4, count, c"extras"))?;
        mesh.adjacency = self.adjacency()?;
        // SAFETY: `bounds_bytes` is its length.
        mesh.bounds = unsafe { optional_bytes(self.bounds, self.bounds_bytes, c"bounds") }?;
        Ok(mesh)
    }

    #[inline(always)]
    pub(crate) fn adjacency<'a>(&self) -> Checked<Option<&'a [u8]>> {
        // SAFETY: `adjacency_bytes` is its length.
        unsafe { optional_bytes(self.adjacency, self.adjacency_bytes, c"adjacency") }
    }

    /// The positions and their order alone.
    pub(crate) fn outline<'a>(&self) -> Checked<Mesh<'a>> {
        let positions = self.positions.translate(VertexFormat::Float3, self.vertex_count, c"positions")?;
        let mut mesh = Mesh::from_stream(positions, self.vertex_count);
        mesh.topology = self.topology.choose(c"topology")?;
        mesh.primitive_restart = self.primitive_restart.is_set();
        let index_bytes = self.index_count.saturating_mul(self.index_size as usize);
        // SAFETY: `indices` has `index_count` indices of `index_size`.
        let indices = || unsafe { bytes(self.indices, index_bytes, c"indices") };
        mesh.indices = match self.index_size {
            1 => Indices::U8(indices()?),
            2 => Indices::U16(indices()?),
            4 => Indices::U32(indices()?),
            0 if self.indices.is_null() && self.index_count == 0 => Indices::None,
            0 if self.indices.is_null() => return Err(SLV_ERROR_NULL_POINTER.at(c"indices")),
            _ => return Err(SLV_ERROR_UNKNOWN_VALUE.at(c"index_size")),
        };
        Ok(mesh)
    }

    fn important<'w>(&self, store: &mut Store<'w>) -> Checked<Important<'w>> {
        let mask = self.important_triangles.cast();
        // SAFETY: `important_triangles_bytes` is its length.
        let triangles = unsafe { optional_bytes(mask, self.important_triangles_bytes, c"important_triangles") }?;
        // SAFETY: it is null or a texture.
        let painted = unsafe { slv_texture::optional(self.important_texture, c"important_texture", store) }?;
        match (self.important.is_set(), triangles, painted) {
            (false, None, None) => Ok(Important::Nothing),
            (true, None, None) => Ok(Important::Everything),
            (false, Some(mask), None) => Ok(Important::Triangles(mask)),
            (false, None, Some(texture)) => Ok(Important::Texture(texture)),
            _ => Err(SLV_ERROR_CONFLICT.at(c"important")),
        }
    }
}
