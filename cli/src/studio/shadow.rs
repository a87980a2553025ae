//! One light's shadow map.

use anyhow::Result;
use glam::{DVec3, Mat4, Vec3};
use selvedge::scene::{Camera, Lens};
use selvedge::{Blend, Draw, Format, Image, Matrix, Method, Renderer, ShadowMap, Target, Topology};
use selvedge_scene::internal::model::{FileLight, LightKind};
use selvedge_scene::internal::{Bounds, Shading, Style};

use super::input::Input;
use crate::flags::SceneFlags;

const SIDE: u32 = 2048;
/// In radians from its axis. One flat map cannot see all round.
const WIDEST_VIEW: f64 = 75f64.to_radians();

pub(super) struct Shadow {
    depth: Vec<u8>,
    view_projection: Matrix,
    /// The width of a texel at the view's target, on the stage.
    texel: f32,
    /// The change of depth over that length.
    bias: f32,
}

/// From `offset` away, of the ball of `radius` around `target`.
pub(super) fn parallel_view(offset: DVec3, target: DVec3, radius: f64) -> Camera {
    Camera::look_at(target + offset, target).with_lens(Lens::Orthographic { half_height: radius })
}

/// The narrowest that holds what `light` shines on within `bounds`, as far as one view can.
pub(super) fn view_of(light: &FileLight, bounds: Bounds) -> Camera {
    let radius = bounds.size().length() / 2.0;
    let to_centre = bounds.center() - light.position;
    let distance = to_centre.length();
    let model_angle = if distance > radius { (radius / distance).asin() } else { f64::INFINITY };
    let (axis, angle) = match light.kind {
        LightKind::Directional { direction } => return parallel_view(-direction * radius, bounds.center(), radius),
        LightKind::Spot { direction, outer, .. } if outer < model_angle => (direction, outer),
        _ => (to_centre.normalize_or(DVec3::NEG_Y), model_angle),
    };
    let target = light.position + axis * distance.max(radius);
    let lens = Lens::Perspective { vertical_fov: 2.0 * angle.clamp(1e-6, WIDEST_VIEW) };
    let mut view = Camera::look_at(light.position, target).with_lens(lens);
    // A bulb's own glass does not put the room in the dark.
    view.near = Some((distance - radius).max(radius / 50.0));
    view
}

impl Shadow {
    pub fn draw(flags: &SceneFlags, input: &Input, view: Camera, renderer: &mut Renderer) -> Result<Self> {
        let style = Style { method: Method::None, shading: Shading::Phong, ..Style::default() };
        let shot = input.scene.styled_shot(view, [SIDE; 2], style);
        let draws = input.draws(flags, &shot).into_iter().map(|(_, draw)| draw);
        let casts = |draw: &Draw| draw.blend == Blend::Opaque && draw.mesh.topology == Topology::Triangles;
        let casters: Vec<Draw> = draws.filter(casts).collect();

        let frame = shot.frame();
        let mut depth = vec![0; 4 * SIDE.pow(2) as usize];
        let image = Image::new_mut(&mut depth, SIDE, SIDE, Format::Grey32Float);
        renderer.render(&frame, &casters, Target::depth_only(image))?;

        let stage = input.scene.stage();
        let texel = (2.0 * view.lens.half_height_at(view.eye.distance(view.target)) * stage.scale) as f32 / SIDE as f32;
        // The gradient of z / w.
        let matrix = Mat4::from_cols_array(&frame.view_projection);
        let clip = matrix * Vec3::from(stage.place(view.target)).extend(1.0);
        let gradient = (matrix.row(2) - matrix.row(3) * (clip.z / clip.w)).truncate() / clip.w;
        Ok(Self { depth, view_projection: frame.view_projection, texel, bias: texel * gradient.length() })
    }

    pub fn map(&self, filter_radius: u32) -> ShadowMap<'_> {
        let mut map = ShadowMap::new(Image::new(&self.depth, SIDE, SIDE, Format::Grey32Float), self.view_projection);
        map.bias = self.bias;
        map.filter_radius = filter_radius;
        map.normal_offset = 2.0 * (1 + filter_radius) as f32 * self.texel;
        map
    }
}
