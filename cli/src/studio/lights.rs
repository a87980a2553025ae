//! The lights on a model, and their shadow maps.

use anyhow::Result;
use glam::{DMat3, DVec3};
use selvedge::scene::{Camera, Lens};
use selvedge::{Blend, Draw, Format, Image, Light, Matrix, Method, Renderer, ShadowMap, Target, Topology};
use selvedge_scene::internal::{Bounds, Stage, upright};

use super::input::Input;
use crate::demos::{self, Lamp};
use crate::flags::SceneFlags;

/// Towards each light, with y up. The first is the only one without `--shadows`.
const DIRECTIONS: [[f64; 3]; 4] = [[1.0, 2.0, 1.0], [-1.5, 2.0, 0.7], [0.4, 2.0, -1.4], [-0.5, 3.0, 1.8]];
const SHADOW_SIDE: u32 = 2048;

/// The lights that flags or a demo put in place of the scene's own three.
pub struct Rig {
    /// Towards each directional light.
    directions: Vec<DVec3>,
    /// None, or one for each direction.
    shadows: Vec<Shadow>,
    /// If there are any, they are the only lights.
    lamps: Vec<Lamp>,
}

struct Shadow {
    depth: Vec<u8>,
    view_projection: Matrix,
    /// The width of a texel, on the stage.
    texel: f32,
}

impl Rig {
    /// It has no shadows until they are drawn.
    pub(super) fn new(flags: &SceneFlags, input: &Input, up: DVec3) -> Self {
        let has_fixed_light = flags.shade.is_some() || input.demo.is_some();
        let count = flags.shadows.map_or(usize::from(has_fixed_light), usize::from);
        // The formula of `--shade phong` names its light's direction.
        let turn = if flags.shade.is_some() { DMat3::IDENTITY } else { upright(up) };
        Self {
            directions: DIRECTIONS[..count].iter().map(|&direction| turn * DVec3::from(direction)).collect(),
            shadows: Vec::new(),
            lamps: lamps(flags, input),
        }
    }

    pub(super) fn draw_shadows(
        &mut self,
        flags: &SceneFlags,
        input: &Input,
        camera: &Camera,
        renderer: &mut Renderer,
    ) -> Result<()> {
        // A model much larger than what the camera looks at gets shadows around that only.
        let bounds = input.scene.framed_bounds();
        let whole = bounds.size().length() / 2.0;
        let seen = camera.eye.distance(camera.target);
        let is_close_up = input.demo.is_some() && seen < whole;
        let target = if is_close_up { camera.target } else { bounds.center() };
        let radius = if is_close_up { seen } else { whole };
        self.shadows.clear();
        for &direction in self.directions.iter().filter(|_| flags.shadows.is_some()) {
            let light = Camera::look_at(target + direction * whole, target)
                .with_lens(Lens::Orthographic { half_height: radius });
            let shot = input.scene.shot(light, [SHADOW_SIDE; 2]).with_method(Method::None);
            let draws = input.draws(flags, &shot).into_iter().map(|(_, draw)| draw);
            let casts = |draw: &Draw| draw.blend == Blend::Opaque && draw.mesh.topology == Topology::Triangles;
            let casters: Vec<Draw> = draws.filter(casts).collect();

            let frame = shot.frame();
            let mut depth = vec![0; 4 * SHADOW_SIDE.pow(2) as usize];
            let image = Image::new_mut(&mut depth, SHADOW_SIDE, SHADOW_SIDE, Format::Grey32Float);
            renderer.render(&frame, &casters, Target::depth_only(image))?;
            let texel = (2.0 * radius * input.scene.stage().scale) as f32 / SHADOW_SIDE as f32;
            self.shadows.push(Shadow { depth, view_projection: frame.view_projection, texel });
        }
        Ok(())
    }

    pub fn shadow_maps(&self) -> Vec<ShadowMap<'_>> {
        let maps = self.shadows.iter().map(|shadow| {
            let depth = Image::new(&shadow.depth, SHADOW_SIDE, SHADOW_SIDE, Format::Grey32Float);
            let mut map = ShadowMap::new(depth, shadow.view_projection);
            let depth_per_unit = glam::Mat4::from_cols_array(&shadow.view_projection).row(2).truncate().length();
            map.bias = shadow.texel * depth_per_unit;
            map.normal_offset = 2.0 * shadow.texel;
            map
        });
        maps.collect()
    }

    /// Together they are as bright as one. Empty if the scene keeps its own.
    pub fn lights<'a>(&self, maps: &'a [ShadowMap], stage: Stage) -> Vec<Light<'a>> {
        if !self.lamps.is_empty() {
            return self.lamps.iter().map(|lamp| point_light(lamp, stage)).collect();
        }
        let count = self.directions.len();
        let lights = self.directions.iter().enumerate().map(|(index, direction)| {
            let mut light = Light::directional(direction.as_vec3().to_array());
            [light.diffuse, light.specular] =
                [light.diffuse, light.specular].map(|color| color.map(|c| c / count as f32));
            light.shadow = maps.get(index);
            light
        });
        lights.collect()
    }
}

fn lamps(flags: &SceneFlags, input: &Input) -> Vec<Lamp> {
    match (flags.lights, &input.demo) {
        (Some(count), _) => scattered(count.into(), input.scene.framed_bounds()),
        (None, Some(demo)) if flags.shadows.is_none() => demos::lamps(demo),
        _ => Vec::new(),
    }
}

/// Evenly through a box a little larger than the model's. The more there are, the shorter they reach, so that about as
/// many light each point.
fn scattered(count: u32, bounds: Bounds) -> Vec<Lamp> {
    /// The steps of Roberts's low-discrepancy sequence in three dimensions.
    const STEP: DVec3 = DVec3::new(0.819_172_513, 0.671_043_607, 0.549_700_478);
    let diagonal = bounds.size().length();
    let room = bounds.size() + 0.15 * diagonal;
    let range = 1.2 * diagonal / f64::from(count).cbrt();
    let lamp = |index: u32| {
        let position = bounds.center() + ((STEP * f64::from(index) + 0.9).fract() - 0.5) * room;
        Lamp { position, range, color: 0.6 * Lamp::hue(index) }
    };
    (0..count).map(lamp).collect()
}

fn point_light(lamp: &Lamp, stage: Stage) -> Light<'static> {
    let mut light = Light::point(stage.place(lamp.position), (lamp.range * stage.scale) as f32);
    light.diffuse = lamp.color.into();
    light.specular = (0.3 * lamp.color).into();
    light
}
