//! A scene from one point of view, as a frame and its draws.

use std::fmt;

use glam::DMat4;
use selvedge_core::{
    Blend, Cull, DepthTest, Draw, Fragments, Frame, Light, Lighting, Matrix, Method, Texture, Winding,
};

use crate::camera::Camera;
use crate::groups::Group;
use crate::lights;
use crate::model::{Alpha, Kind};
use crate::staged::Staged;

/// Squares this many times as wide as their spacing leave few holes in a surface, however they are scattered.
const POINT_OVERLAP: f64 = 1.4;
/// In pixels.
const NARROWEST_POINT: f64 = 2.0;
/// As a share of the picture's shorter side.
const WIDEST_POINT: f64 = 1.0 / 30.0;

/// A [`Scene`](crate::Scene) from one point of view. Its frame and its draws are yours to change before they are drawn.
pub struct Shot<'a> {
    staged: &'a Staged,
    camera: Camera,
    size: [u32; 2],
    method: Method,
    /// One for each material.
    textures: Vec<Option<Texture<'a>>>,
    lights: [Light<'static>; 3],
    depth_cue: Box<dyn Fn(&mut Fragments) + Send + Sync>,
}

/// In the order that they are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    Opaque,
    Emission,
    Blended,
}

/// A draw, and where it comes from.
pub struct Part<'a> {
    pub mesh: usize,
    pub pass: Pass,
    pub draw: Draw<'a>,
}

impl<'a> Shot<'a> {
    pub(crate) fn new(staged: &'a Staged, camera: Camera, size: [u32; 2]) -> Self {
        let textures = staged.mip_chains.textures(&staged.model.materials);
        let lights = lights::three_point(&camera);
        let depth_cue = Box::new(lights::depth_cue(&camera, staged));
        Self { staged, camera, size, method: Method::default(), textures, lights, depth_cue }
    }

    /// For another method than the default. Meshes are prepared for it once, the first time that they are drawn by it.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// With the camera, reversed Z, a transparent background, and a key, a fill and a rim light.
    pub fn frame(&self) -> Frame<'_> {
        let Staged { bounds, bounds_with_strays, stage, .. } = *self.staged;
        let view_projection = self.camera.view_projection(bounds_with_strays, stage.origin, stage.scale, self.aspect());
        let mut frame = Frame::default();
        frame.method = self.method;
        frame.reversed_z = true;
        frame.view_projection = view_projection.as_mat4().to_cols_array();
        frame.eye = stage.place(self.camera.viewpoint(bounds));
        frame.lights.ambient = lights::AMBIENT;
        frame.lights.sources = &self.lights;
        frame
    }

    /// The opaque meshes in the file's order, the light that they emit, and then the blended ones from back to front.
    pub fn draws(&self) -> Vec<Draw<'_>> {
        self.parts().into_iter().map(|part| part.draw).collect()
    }

    /// The [`Draw::transform`] for a mesh of your own that `to_world` places among the model's. The frame's world is
    /// the model's, moved to the origin and scaled, so that neither a distant nor a tiny model loses precision.
    pub fn place(&self, to_world: DMat4) -> Matrix {
        (self.staged.stage.transform() * to_world).as_mat4().to_cols_array()
    }

    #[doc(hidden)]
    pub fn parts(&self) -> Vec<Part<'_>> {
        let sorted = |group| {
            let part = self.part(group);
            let distance = if part.pass == Pass::Blended { self.camera.distance_to(group.centre) } else { 0.0 };
            (distance, part)
        };
        let mut parts: Vec<(f64, Part)> = self.staged.groups.iter().map(sorted).collect();
        parts.sort_by(|(distance, part), (other_distance, other)| {
            part.pass.cmp(&other.pass).then(other_distance.total_cmp(distance))
        });
        parts.into_iter().map(|(_, part)| part).collect()
    }

    /// One for each material.
    #[doc(hidden)]
    pub fn textures(&self) -> &[Option<Texture<'a>>] {
        &self.textures
    }

    fn aspect(&self) -> f64 {
        f64::from(self.size[0]) / f64::from(self.size[1])
    }

    fn part(&self, group: &'a Group) -> Part<'_> {
        let mesh = &self.staged.model.meshes[group.mesh];
        let material = &self.staged.model.materials[mesh.material];
        let mut draw = Draw::new(self.staged.prepared[group.mesh].mesh(mesh, self.method));
        draw.set_instances(&group.transforms);
        draw.front = if group.is_mirrored { Winding::Clockwise } else { Winding::CounterClockwise };
        draw.cull = if material.two_sided { Cull::None } else { Cull::Back };
        draw.color = material.color;
        draw.texture = self.textures[mesh.material].as_ref();
        let can_be_lit = mesh.kind == Kind::Triangles || !mesh.normals.is_empty();
        draw.lighting = if can_be_lit && !material.unlit { Lighting::Phong } else { Lighting::Unlit };
        if mesh.kind == Kind::Points {
            draw.width = self.point_width(group);
            if !can_be_lit && !material.unlit && mesh.colors.is_none() && draw.texture.is_none() {
                draw.lighting = Lighting::Custom(&*self.depth_cue);
            }
        }
        let pass = match material.alpha {
            Alpha::Opaque => Pass::Opaque,
            Alpha::Mask(cutoff) => {
                draw.alpha_cutoff = Some(cutoff);
                Pass::Opaque
            }
            Alpha::Glow => {
                draw.blend = Blend::Premultiplied;
                draw.depth_test = DepthTest::Equal;
                Pass::Emission
            }
            Alpha::Blend => {
                draw.blend = Blend::Alpha;
                Pass::Blended
            }
        };
        draw.depth_write = pass == Pass::Opaque;
        Part { mesh: group.mesh, pass, draw }
    }

    /// In pixels: wide enough to close the gaps in the middle of the cloud.
    fn point_width(&self, group: &Group) -> f32 {
        let extent = &self.staged.extents[group.mesh];
        let radius = extent.bounds.map_or(0.0, |bounds| bounds.size().length() / 2.0) * group.stretch;
        // From within a cloud, most of what is seen is still a good way off.
        let distance = self.camera.eye.distance(group.centre).max(radius / 2.0);
        let pixels_a_unit = f64::from(self.size[1]) / 2.0 / self.camera.half_height_at(distance, self.aspect());
        let width = POINT_OVERLAP * f64::from(extent.spacing) * group.stretch * pixels_a_unit;
        let widest = WIDEST_POINT * f64::from(self.size[0].min(self.size[1]));
        if width.is_finite() { width.min(widest).max(NARROWEST_POINT) as f32 } else { NARROWEST_POINT as f32 }
    }
}

impl fmt::Debug for Shot<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = out.debug_struct("Shot");
        fields.field("camera", &self.camera).field("size", &self.size).field("method", &self.method);
        fields.finish_non_exhaustive()
    }
}
