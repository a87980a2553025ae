//! A scene from one point of view, as a frame and its draws.

use std::fmt;

use glam::{DMat4, DVec3};
use selvedge_core::{Blend, Draw, Environment, Fragments, Frame, Light, Lighting, Matrix, Method, Texture, Winding};

use crate::camera::Camera;
use crate::environment::{self, Panorama};
use crate::groups::Group;
use crate::looks::{Looks, Shading};
use crate::model::Kind;
use crate::staged::Staged;
use crate::{lights, punctual};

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
    style: Style<'a>,
    looks: Looks<'a>,
    lights: Vec<Light<'static>>,
    environment: Option<Environment<'a>>,
    depth_cue: Box<dyn Fn(&mut Fragments) + Send + Sync>,
}

/// The choices that a shot is made with.
#[derive(Clone, Copy, Default)]
pub struct Style<'a> {
    pub method: Method,
    pub shading: Shading,
    /// With the direction of its top.
    pub panorama: Option<(&'a Panorama, DVec3)>,
    pub exposure: Option<f32>,
    pub anisotropy: u32,
    /// Whether the caller puts lights of full strength in place of the model's, so that the studio only fills in.
    pub has_other_lights: bool,
}

impl Style<'_> {
    /// The `scanline` method has neither materials nor an anisotropic filter.
    fn within_method(self) -> Self {
        if matches!(self.method, Method::Scanline(_)) {
            Self { shading: Shading::Phong, anisotropy: 0, ..self }
        } else {
            self
        }
    }
}

/// In the order that they are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    Opaque,
    Blended,
}

/// A draw, and where it comes from.
pub struct Part<'a> {
    pub mesh: usize,
    pub pass: Pass,
    pub draw: Draw<'a>,
}

impl<'a> Shot<'a> {
    pub(crate) fn new(staged: &'a Staged, camera: Camera, size: [u32; 2], style: Style<'a>) -> Self {
        let Style { shading, anisotropy, .. } = style.within_method();
        let looks = Looks::of(&staged.model, &staged.mip_chains, shading, anisotropy);
        let is_pbr = shading == Shading::Pbr || (shading == Shading::AsModel && staged.model.is_pbr);
        let lights = if is_pbr { own_lights(staged, &style) } else { lights::three_point(&camera).into() };
        let environment = is_pbr.then(|| surroundings(staged, &camera, &style));
        let depth_cue = Box::new(lights::depth_cue(&camera, staged));
        Self { staged, camera, size, style, looks, lights, environment, depth_cue }
    }

    fn with_style(&self, style: Style<'a>) -> Self {
        Self::new(self.staged, self.camera, self.size, style)
    }

    /// For another method than the default. Meshes are prepared for it once, the first time that they are drawn by it.
    /// `Scanline` gets Phong lighting of the base colours, whatever else is asked for.
    #[must_use]
    pub fn with_method(self, method: Method) -> Self {
        self.with_style(Style { method, ..self.style })
    }

    /// With the metallic-roughness material, which glTF has anyway, whatever the model's format.
    #[must_use]
    pub fn with_pbr(self) -> Self {
        self.with_style(Style { shading: Shading::Pbr, ..self.style })
    }

    /// As [`with_pbr`](Self::with_pbr), with `panorama` in place of the studio. Its top is towards `up`, which is
    /// usually [`Scene::up`](crate::Scene::up).
    #[must_use]
    pub fn with_environment(self, panorama: &'a Panorama, up: impl Into<DVec3>) -> Self {
        self.with_style(Style { shading: Shading::Pbr, panorama: Some((panorama, up.into())), ..self.style })
    }

    /// Sets the frame's exposure. A file's lights then keep their strength: otherwise blinding ones are dimmed.
    #[must_use]
    pub fn with_exposure(self, factor: f32) -> Self {
        self.with_style(Style { exposure: Some(factor), ..self.style })
    }

    /// Textures take up to this many taps, at most 16, where they are seen at a slant. 1 by default.
    #[must_use]
    pub fn with_anisotropy(self, taps: u32) -> Self {
        self.with_style(Style { anisotropy: taps, ..self.style })
    }

    /// With the camera, reversed Z, a transparent background, and light: for glTF a studio and the file's own lights,
    /// and for the other formats a key, a fill and a rim light.
    pub fn frame(&self) -> Frame<'_> {
        let Staged { bounds, bounds_with_strays, stage, .. } = *self.staged;
        let view_projection = self.camera.view_projection(bounds_with_strays, stage.origin, stage.scale, self.aspect());
        let mut frame = Frame::default();
        frame.method = self.style.method;
        frame.reversed_z = true;
        frame.view_projection = view_projection.as_mat4().to_cols_array();
        frame.eye = stage.place(self.camera.viewpoint(bounds));
        frame.lights.ambient = lights::AMBIENT;
        frame.lights.sources = &self.lights;
        frame.lights.environment = self.environment.as_ref();
        frame.exposure = self.style.exposure.unwrap_or(1.0);
        frame
    }

    /// The opaque meshes in the file's order, and then the blended ones from back to front.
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

    /// The base colour texture of each material, and then all their maps.
    #[doc(hidden)]
    pub fn textures(&self) -> &[Option<Texture<'a>>] {
        self.looks.textures()
    }

    fn aspect(&self) -> f64 {
        f64::from(self.size[0]) / f64::from(self.size[1])
    }

    fn part(&self, group: &'a Group) -> Part<'_> {
        let mesh = &self.staged.model.meshes[group.mesh];
        let look = self.looks.get(mesh.material);
        let mut draw = Draw::new(self.staged.prepared[group.mesh].mesh(mesh, self.style.method));
        draw.set_instances(&group.transforms);
        draw.front = if group.is_mirrored { Winding::Clockwise } else { Winding::CounterClockwise };
        let can_be_lit = mesh.kind == Kind::Triangles || !mesh.normals.is_empty();
        look.apply(&mut draw, can_be_lit);
        if mesh.kind == Kind::Points {
            draw.width = self.point_width(group);
            if !can_be_lit && !look.is_unlit && mesh.colors.is_none() && draw.texture.is_none() {
                draw.lighting = Lighting::Custom(&*self.depth_cue);
            }
        }
        let pass = if draw.blend == Blend::Opaque { Pass::Opaque } else { Pass::Blended };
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

/// In the model's order.
fn own_lights(staged: &Staged, style: &Style) -> Vec<Light<'static>> {
    let dimming = if style.exposure.is_some() { 1.0 } else { staged.illuminance.dimming() };
    staged.model.lights.iter().map(|light| punctual::on_stage(light, staged.stage, dimming)).collect()
}

fn surroundings<'a>(staged: &Staged, camera: &Camera, style: &Style<'a>) -> Environment<'a> {
    if let Some((panorama, up)) = style.panorama {
        return panorama.standing(up);
    }
    let mut studio = environment::studio(camera);
    let share = if style.has_other_lights { punctual::STUDIO_FILL } else { staged.illuminance.studio_share() };
    studio.intensity = share as f32;
    studio
}

impl fmt::Debug for Shot<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = out.debug_struct("Shot");
        fields.field("camera", &self.camera).field("size", &self.size).field("method", &self.style.method);
        fields.finish_non_exhaustive()
    }
}
