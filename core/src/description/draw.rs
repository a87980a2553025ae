//! A mesh, and the state that it is drawn with.

use super::blend::{Blend, BlendFunction};
use super::error::{Error, ErrorKind};
#[cfg(feature = "materials")]
use super::material::{Highlight, Material};
use super::matrix::{IDENTITY, Matrix};
use super::mesh::Mesh;
use super::rect::Rect;
use super::shader::{AttributeShader, FragmentShader, PositionShader};
use super::shape::{HeightField, Shape};
use super::stencil::Stencil;
use super::texture::Texture;

/// Which triangles are left out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cull {
    /// None.
    #[default]
    None,
    /// Those seen from behind.
    Back,
    /// Those seen from the front.
    Front,
}

/// How a front face's vertices run in the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Winding {
    /// As in glTF and OpenGL.
    #[default]
    CounterClockwise,
    /// As in Direct3D.
    Clockwise,
}

/// When a sample passes, against the depth that is there. "Nearer" stays nearer under reversed Z.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DepthTest {
    /// The first of equal depths stays.
    #[default]
    Nearer,
    /// The last of equal depths stays.
    NearerOrEqual,
    /// Only at the same depth.
    Equal,
    /// At any other depth.
    NotEqual,
    /// Only behind.
    Farther,
    /// Behind or at the same depth.
    FartherOrEqual,
    /// No test.
    Always,
    /// Nothing passes.
    Never,
}

/// The second half of shading: from albedo, normal and position to light.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Lighting<'a> {
    /// The albedo itself.
    #[default]
    Unlit,
    /// By the frame's [`Lights`](crate::Lights).
    Phong,
    /// By the caller.
    Custom(FragmentShader<'a>),
    /// As `Phong`, but at the vertices, and interpolated between them (Gouraud shading).
    PerVertex,
    /// As glTF's metallic-roughness material, by the frame's [`Lights`](crate::Lights). The mesh has no
    /// [`extras`](Mesh::extras): shaders see its tangents and its second uvs in their place.
    #[cfg(feature = "materials")]
    Pbr(&'a Material<'a>),
}

/// The parts of a draw that the adaptive method refines wherever they are visible, beside its silhouettes.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Important<'a> {
    /// Nothing more.
    #[default]
    Nothing,
    /// All of it.
    Everything,
    /// Triangle, line or point `n`, if bit `n % 8` of byte `n / 8` is set.
    Triangles(&'a [u8]),
    /// Where this texture's red or grey is at least a half in linear light.
    Texture(&'a Texture<'a>),
}

/// Moves a draw's depths away from the viewer, or towards it if negative, as a GPU's polygon offset does: after
/// clipping, and each fragment stops at the near or the far plane.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DepthBias {
    /// In a depth buffer's units, 0 to 1.
    pub constant: f32,
    /// In pixels of each triangle's own slope. Half a wireframe's width and a little more keeps a solid behind it.
    pub slope: f32,
}

/// A mesh, and the state that it is drawn with.
///
/// Its albedo is the vertex colour times [`color`](Self::color) times the texture, as changed by the material shader.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Draw<'a> {
    /// The geometry.
    pub mesh: Mesh<'a>,
    /// The part of it that is drawn.
    pub shape: Shape<'a>,
    /// Of lines and points, in pixels, up to 4096. 1 by default. They are never culled.
    pub width: f32,
    /// From object space to world space.
    pub transform: Matrix,
    /// The bytes of one [`Matrix`] for each copy, applied after `transform`. `None` draws one copy.
    pub instances: Option<&'a [u8]>,
    /// Replaces the frame's, for an overlay or a sky.
    pub view_projection: Option<&'a Matrix>,
    /// Which triangles are left out.
    pub cull: Cull,
    /// Which triangles are seen from the front. A mirroring transform does not change this.
    pub front: Winding,
    /// When a sample passes.
    pub depth_test: DepthTest,
    /// Whether samples that pass store their depth. On by default.
    pub depth_write: bool,
    /// Added to the depths of its triangles.
    pub depth_bias: DepthBias,
    /// How they store their colour.
    pub blend: Blend,
    /// Takes the place of [`blend`](Self::blend).
    pub blend_function: Option<BlendFunction>,
    /// Which of red, green, blue and alpha it may change. All by default. With none it is not shaded, unless it is cut.
    pub color_mask: [bool; 4],
    /// Tests and changes the frame's stencil, sample by sample.
    pub stencil: Option<Stencil>,
    /// Replaces the frame's.
    pub viewport: Option<Rect>,
    /// It touches no pixel outside this.
    pub scissor: Option<Rect>,
    /// Shades each fragment at its pixel's centre, even outside the triangle, and not at the centroid of what it covers.
    /// So a quad that maps texel for pixel stays sharp along its diagonal.
    pub shade_at_centre: bool,
    /// Whether the material shader may set [`Fragments::discard`](crate::Fragments::discard).
    pub discards: bool,
    /// Cuts away what has less alpha than this, with smooth edges. It sees the material shader's alpha, not lighting's.
    pub alpha_cutoff: Option<f32>,
    /// Linear, with straight alpha. White by default.
    pub color: [f32; 4],
    /// Sampled at the mesh's uvs; a cube map, along the first three components of its first extra stream.
    pub texture: Option<&'a Texture<'a>>,
    /// Moves vertices. The mesh's bounds are then ignored.
    pub position_shader: Option<PositionShader<'a>>,
    /// Changes vertex attributes.
    pub attribute_shader: Option<AttributeShader<'a>>,
    /// The first half of shading: changes the albedo and the normal.
    pub material_shader: Option<FragmentShader<'a>>,
    /// The second half.
    pub lighting: Lighting<'a>,
    /// Whether the adaptive method looks for this draw's silhouettes. On by default.
    pub silhouettes: bool,
    /// What else of it that method refines.
    pub important: Important<'a>,
    /// For [`Lighting::Phong`] and [`Lighting::PerVertex`], in place of the frame's.
    #[cfg(feature = "materials")]
    pub highlight: Option<Highlight>,
}

impl<'a> Draw<'a> {
    /// One opaque, white, unlit, two-sided copy of `mesh`.
    pub const fn new(mesh: Mesh<'a>) -> Self {
        Self {
            mesh,
            shape: Shape::Whole,
            width: 1.0,
            transform: IDENTITY,
            instances: None,
            view_projection: None,
            cull: Cull::None,
            front: Winding::CounterClockwise,
            depth_test: DepthTest::Nearer,
            depth_write: true,
            depth_bias: DepthBias { constant: 0.0, slope: 0.0 },
            blend: Blend::Opaque,
            blend_function: None,
            color_mask: [true; 4],
            stencil: None,
            viewport: None,
            scissor: None,
            shade_at_centre: false,
            discards: false,
            alpha_cutoff: None,
            color: [1.0; 4],
            texture: None,
            position_shader: None,
            attribute_shader: None,
            material_shader: None,
            lighting: Lighting::Unlit,
            silhouettes: true,
            important: Important::Nothing,
            #[cfg(feature = "materials")]
            highlight: None,
        }
    }

    /// One opaque, white, unlit, two-sided copy of a height field.
    pub fn from_height_field(field: HeightField<'a>) -> Self {
        Self { shape: Shape::HeightField(field), ..Self::new(Mesh::new(&[])) }
    }

    /// Sets [`instances`](Self::instances) from matrices.
    pub fn set_instances(&mut self, matrices: &'a [Matrix]) {
        self.instances = Some(bytemuck::cast_slice(matrices));
    }

    /// The triangles of all instances, as [`WorkspaceSize`](crate::WorkspaceSize) counts them. A height field is one.
    pub fn triangle_count(&self) -> usize {
        self.height_field().map_or(self.mesh.triangle_count(), |_| 1).saturating_mul(self.instance_count())
    }

    /// How many numbers one instance takes: one for each triangle, or for each patch of a height field.
    pub(crate) fn numbers_each(&self) -> usize {
        self.height_field().map_or(self.mesh.triangle_count(), |field| field.patches()[0] * field.patches()[1])
    }

    #[cfg_attr(not(wide), inline(never))]
    pub(crate) fn numbers(&self) -> usize {
        self.numbers_each().saturating_mul(self.instance_count())
    }

    pub(crate) fn instance_count(&self) -> usize {
        self.instances.map_or(1, |bytes| bytes.len() / size_of::<Matrix>())
    }

    #[inline(always)]
    pub(crate) fn height_field(&self) -> Option<&HeightField<'a>> {
        if let (true, Shape::HeightField(field)) = (cfg!(feature = "shapes"), &self.shape) { Some(field) } else { None }
    }

    /// Whether triangles that share two indices make one smooth surface. Flat lighting makes every edge a seam.
    pub(crate) fn has_smooth_edges(&self) -> bool {
        let has_normals = self.mesh.normals.is_some() || self.attribute_shader.is_some();
        let is_mesh = self.height_field().is_none() && !self.mesh.is_widened();
        is_mesh && (has_normals || matches!(self.lighting, Lighting::Unlit))
    }

    pub(crate) fn lights_vertices(&self) -> bool {
        cfg!(feature = "scanline") && matches!(self.lighting, Lighting::PerVertex)
    }

    /// Whether what it leaves depends on what came before, beyond depth. If not, its triangles can come in any order.
    pub(crate) fn is_ordered(&self) -> bool {
        self.blends()
            || self.color_mask != [true; 4]
            || self.stencil.is_some()
            || !self.depth_write
            || !self.keeps_the_nearest()
    }

    /// If not, its alpha is 1.
    #[inline(always)]
    pub(crate) fn blends(&self) -> bool {
        self.blend != Blend::Opaque || self.blend_function.is_some()
    }

    /// Whether [`blend`](Self::blend) alone does not tell how it stores its colour.
    #[inline(always)]
    pub(crate) fn has_custom_blend(&self) -> bool {
        self.blend_function.is_some() || self.color_mask != [true; 4]
    }

    #[inline(always)]
    pub(crate) fn writes_color(&self) -> bool {
        self.color_mask != [false; 4]
    }

    /// Whether it can leave a sample farther than it found it.
    pub(crate) fn can_deepen(&self) -> bool {
        self.depth_write && !self.keeps_the_nearest() && !matches!(self.depth_test, DepthTest::Equal | DepthTest::Never)
    }

    pub(crate) fn keeps_the_nearest(&self) -> bool {
        matches!(self.depth_test, DepthTest::Nearer | DepthTest::NearerOrEqual)
    }

    /// Whether shading decides which samples it covers.
    pub(crate) fn is_cut(&self) -> bool {
        self.alpha_cutoff.is_some() || self.discards || self.shape.cuts()
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        self.mesh.validate()?;
        self.shape.validate(self.mesh.vertex_count)?;
        let is_plain = !self.is_ordered() && !self.is_cut();
        ErrorKind::TransparencyNotBuilt.unless(cfg!(feature = "transparency") || is_plain)?;
        let bias_is_finite = self.depth_bias.constant.is_finite() && self.depth_bias.slope.is_finite();
        ErrorKind::InvalidNumber.unless((0.0..=4096.0).contains(&self.width) && bias_is_finite)?;
        let instance_bytes = self.instances.map_or(0, <[u8]>::len);
        ErrorKind::InstanceBytes.unless(instance_bytes.is_multiple_of(size_of::<Matrix>()))?;
        ErrorKind::InvalidNumber.unless(self.alpha_cutoff.is_none_or(f32::is_finite))?;
        if cfg!(tiles) {
            self.viewport.map_or(Ok(()), Rect::validate_viewport)?;
            let is_unit = |function: BlendFunction| function.constant.iter().all(|value| (0.0..=1.0).contains(value));
            ErrorKind::InvalidNumber.unless(self.blend_function.is_none_or(is_unit))?;
        }
        #[cfg(feature = "materials")]
        self.validate_material()?;
        if let Some(texture) = self.texture {
            texture.validate()?;
            let has_direction = !self.mesh.extras.is_empty() || self.attribute_shader.is_some();
            ErrorKind::CubeMap.unless(!texture.is_cube || has_direction)?;
        }
        if matches!(self.lighting, Lighting::PerVertex) {
            ErrorKind::NeedsScanline.unless(cfg!(feature = "scanline"))?;
            ErrorKind::PerVertexLighting
                .unless(self.material_shader.is_none() && matches!(self.shape, Shape::Whole))?;
        }
        match self.important {
            _ if !cfg!(tiles) => Ok(()),
            Important::Nothing | Important::Everything => Ok(()),
            Important::Texture(texture) => texture.validate().and(ErrorKind::CubeMap.unless(!texture.is_cube)),
            Important::Triangles(mask) => {
                let triangles_each = if self.mesh.is_widened() { 2 } else { 1 };
                ErrorKind::TriangleMaskSize
                    .unless_fits(mask.len(), self.mesh.triangle_count().div_ceil(8 * triangles_each))
            }
        }
    }
}
