//! Setters that can be chained, for the fields that most programs set.

use bytemuck::NoUninit;

use super::into_matrix::IntoMatrix;
use crate::description::blend::{Blend, BlendFunction};
use crate::description::draw::{Cull, DepthTest, Draw, Lighting, Winding};
use crate::description::indices::{Indices, Topology};
use crate::description::lights::{Light, ShadowMap};
use crate::description::matrix::Matrix;
use crate::description::mesh::{Mesh, Stream};
use crate::description::options::{Background, DepthRange, Frame, Method};
use crate::description::rect::Rect;
use crate::description::shape::Shape;
use crate::description::stencil::Stencil;
use crate::description::texture::{Filter, Texture, Wrap};

/// `with_name(field: Type) = value;` sets the field of the argument's name.
macro_rules! setters {
    ($($setter:ident($field:ident: $argument:ty) = $value:expr;)*) => {$(
        #[doc = concat!("With [`", stringify!($field), "`](Self::", stringify!($field), ") set.")]
        #[must_use]
        pub fn $setter(self, $field: $argument) -> Self {
            Self { $field: $value, ..self }
        }
    )*};
}

impl<'a> Frame<'a> {
    setters! {
        with_method(method: Method) = method;
        with_view_projection(view_projection: impl IntoMatrix) = view_projection.into_matrix();
        with_eye(eye: impl Into<[f32; 3]>) = eye.into();
        with_background(background: impl Into<[f32; 4]>) = Background::Color(background.into());
        with_depth_range(depth_range: DepthRange) = depth_range;
        with_reversed_z(reversed_z: bool) = reversed_z;
        with_y_down(y_down: bool) = y_down;
    }

    /// With the [`sources`](crate::Lights::sources) of its lights set.
    #[must_use]
    pub fn with_lights(mut self, sources: &'a [Light<'a>]) -> Self {
        self.lights.sources = sources;
        self
    }
}

impl<'a> Draw<'a> {
    setters! {
        with_shape(shape: Shape<'a>) = shape;
        with_width(width: f32) = width;
        with_transform(transform: impl IntoMatrix) = transform.into_matrix();
        with_cull(cull: Cull) = cull;
        with_front(front: Winding) = front;
        with_depth_test(depth_test: DepthTest) = depth_test;
        with_depth_write(depth_write: bool) = depth_write;
        with_blend(blend: Blend) = blend;
        with_blend_function(blend_function: BlendFunction) = Some(blend_function);
        with_stencil(stencil: impl Into<Stencil>) = Some(stencil.into());
        with_scissor(scissor: Rect) = Some(scissor);
        with_viewport(viewport: Rect) = Some(viewport);
        with_alpha_cutoff(alpha_cutoff: f32) = Some(alpha_cutoff);
        with_color(color: impl Into<[f32; 4]>) = color.into();
        with_texture(texture: &'a Texture<'a>) = Some(texture);
        with_lighting(lighting: Lighting<'a>) = lighting;
    }

    /// With [`instances`](Self::instances) set, from matrices that are laid out as a [`Matrix`] is. glam's `Mat4` is.
    #[must_use]
    pub fn with_instances<M: IntoMatrix + NoUninit>(self, matrices: &'a [M]) -> Self {
        const { assert!(size_of::<M>() == size_of::<Matrix>()) };
        Self { instances: Some(bytemuck::cast_slice(matrices)), ..self }
    }
}

impl<'a> Mesh<'a> {
    setters! {
        with_normals(normals: Stream<'a>) = Some(normals);
        with_colors(colors: Stream<'a>) = Some(colors);
        with_uvs(uvs: Stream<'a>) = Some(uvs);
        with_topology(topology: Topology) = topology;
    }

    /// With [`indices`](Self::indices) set, from `u16` or `u32`.
    #[must_use]
    pub fn with_indices<I>(self, indices: &'a [I]) -> Self
    where
        Indices<'a>: From<&'a [I]>,
    {
        Self { indices: indices.into(), ..self }
    }
}

impl Texture<'_> {
    setters! {
        with_wrap(wrap: Wrap) = [wrap; 2];
    }

    /// With [`magnify`](Self::magnify), [`minify`](Self::minify) and [`mip`](Self::mip) set.
    #[must_use]
    pub fn with_filter(self, filter: Filter) -> Self {
        Self { magnify: filter, minify: filter, mip: filter, ..self }
    }
}

impl<'a> Light<'a> {
    setters! {
        with_diffuse(diffuse: impl Into<[f32; 3]>) = diffuse.into();
        with_specular(specular: impl Into<[f32; 3]>) = specular.into();
        with_shadow(shadow: &'a ShadowMap<'a>) = Some(shadow);
    }
}
