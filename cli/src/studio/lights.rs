//! The lights on a model, and their shadow maps.

use anyhow::Result;
use glam::{DMat3, DVec3};
use selvedge::scene::Camera;
use selvedge::{Light, Lights, Renderer, ShadowMap};
use selvedge_scene::internal::{Bounds, Shading, Stage, upright};

use super::input::Input;
use super::shadow::{self, Shadow};
use crate::demos::{self, Lamp};
use crate::flags::SceneFlags;

/// Towards each light, with y up. The first is the only one without `--shadows`.
const DIRECTIONS: [[f64; 3]; 4] = [[1.0, 2.0, 1.0], [-1.5, 2.0, 0.7], [0.4, 2.0, -1.4], [-0.5, 3.0, 1.8]];
/// On a material a lamp fades by the inverse square. It has its own colour at this share of its range.
const LAMP_REACH: f64 = 0.4;

/// The lights that flags or a demo put in place of the scene's own, and the shadows of either.
pub struct Rig {
    /// Towards each directional light.
    directions: Vec<DVec3>,
    /// Each with the number of its light.
    shadows: Vec<(usize, Shadow)>,
    /// If there are any, they are the only lights.
    lamps: Vec<Lamp>,
    is_pbr: bool,
}

impl Rig {
    /// It has no shadows until they are drawn.
    pub(super) fn new(flags: &SceneFlags, input: &Input, up: DVec3) -> Self {
        let is_pbr = input.shading(flags) == Shading::Pbr;
        let has_fixed_light = !is_pbr && (flags.shade.is_some() || input.demo.is_some());
        let has_own_lights = is_pbr && !input.scene.model().lights.is_empty();
        let count = flags.shadows.filter(|_| !has_own_lights).map_or(usize::from(has_fixed_light), usize::from);
        // The formula of `--shade phong` names its light's direction.
        let turn = if flags.formula().is_some() { DMat3::IDENTITY } else { upright(up) };
        Self {
            directions: DIRECTIONS[..count].iter().map(|&direction| turn * DVec3::from(direction)).collect(),
            shadows: Vec::new(),
            lamps: lamps(flags, input),
            is_pbr,
        }
    }

    pub(super) fn replaces_lights(&self) -> bool {
        !self.directions.is_empty() || !self.lamps.is_empty()
    }

    pub(super) fn draw_shadows(
        &mut self,
        flags: &SceneFlags,
        input: &Input,
        camera: &Camera,
        renderer: &mut Renderer,
    ) -> Result<()> {
        self.shadows.clear();
        let Some(count) = flags.shadows else { return Ok(()) };
        // A model much larger than what the camera looks at gets shadows around that only.
        let bounds = input.scene.framed_bounds();
        let whole = bounds.size().length() / 2.0;
        let seen = camera.eye.distance(camera.target);
        let is_close_up = input.demo.is_some() && seen < whole;
        let target = if is_close_up { camera.target } else { bounds.center() };
        let radius = if is_close_up { seen } else { whole };

        let mut views = Vec::from_iter(
            self.directions
                .iter()
                .map(|&direction| shadow::parallel_view(direction * whole, target, radius))
                .enumerate(),
        );
        if views.is_empty() {
            let mut lights = Vec::from_iter(input.scene.model().lights.iter().enumerate());
            lights.sort_by(|(_, one), (_, other)| other.illuminance(target).total_cmp(&one.illuminance(target)));
            lights.truncate(count.into());
            views.extend(lights.into_iter().map(|(number, light)| (number, shadow::view_of(light, bounds))));
        }
        for (number, view) in views {
            self.shadows.push((number, Shadow::draw(flags, input, view, renderer)?));
        }
        Ok(())
    }

    pub fn shadow_maps(&self) -> Vec<ShadowMap<'_>> {
        self.shadows.iter().map(|(_, shadow)| shadow.map(u32::from(self.is_pbr))).collect()
    }

    /// Its own, which together are as bright as one, or else the scene's. `maps` are [`Self::shadow_maps`].
    pub(super) fn lights<'a>(&self, of_scene: &Lights<'a>, maps: &'a [ShadowMap], stage: Stage) -> Vec<Light<'a>> {
        let is_pbr = of_scene.environment.is_some();
        if !self.lamps.is_empty() {
            return self.lamps.iter().map(|lamp| point_light(lamp, stage, is_pbr)).collect();
        }
        let count = self.directions.len();
        let directional = |direction: &DVec3| {
            let mut light = Light::directional(direction.as_vec3().to_array());
            [light.diffuse, light.specular] =
                [light.diffuse, light.specular].map(|color| color.map(|c| c / count as f32));
            light
        };
        let mut lights =
            if count > 0 { self.directions.iter().map(directional).collect() } else { of_scene.sources.to_vec() };
        for ((number, _), map) in self.shadows.iter().zip(maps) {
            // A method without materials has three lights of its own in place of the file's.
            if let Some(light) = lights.get_mut(*number) {
                light.shadow = Some(map);
            }
        }
        lights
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

fn point_light(lamp: &Lamp, stage: Stage, is_pbr: bool) -> Light<'static> {
    let mut light = Light::point(stage.place(lamp.position), (lamp.range * stage.scale) as f32);
    let strength = if is_pbr { (LAMP_REACH * lamp.range * stage.scale).powi(2) as f32 } else { 1.0 };
    light.diffuse = (strength * lamp.color).into();
    light.specular = (0.3 * lamp.color).into();
    light
}
