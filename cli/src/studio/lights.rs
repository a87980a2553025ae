//! The lights on a model, and their shadow maps.

use anyhow::Result;
use glam::DVec3;
use selvedge::{Blend, Draw, Format, Frame, Image, Light, Matrix, Method, Renderer, ShadowMap, Target, Topology};

use super::camera::Lens;
use super::{Model, View};
use crate::demos::{self, Lamp};
use crate::flags::SceneFlags;

/// Towards each light. The first is the only one without `--shadows`.
const DIRECTIONS: [[f32; 3]; 4] = [[1.0, 2.0, 1.0], [-1.5, 2.0, 0.7], [0.4, 2.0, -1.4], [-0.5, 3.0, 1.8]];
const SHADOW_SIDE: u32 = 2048;

pub struct Rig {
    shadows: Vec<Shadow>,
    /// If there are any, they are the only lights.
    points: Vec<Light<'static>>,
}

struct Shadow {
    depth: Vec<u8>,
    view_projection: Matrix,
    /// The width of a texel, on the stage.
    texel: f32,
}

impl Rig {
    pub fn new(flags: &SceneFlags, model: &Model, view: &View, renderer: &mut Renderer) -> Result<Self> {
        // A model much larger than what the camera looks at gets shadows around that only.
        let (whole, seen) = (model.bounds.size().length() / 2.0, view.eye.distance(view.target));
        let (target, radius) =
            if model.is_demo && seen < whole { (view.target, seen) } else { (model.bounds.center(), whole) };
        let textures = model.textures();
        let mut shadows = Vec::new();
        for direction in &DIRECTIONS[..flags.shadows.map_or(0, usize::from)] {
            let eye = target + DVec3::from_array(direction.map(f64::from)) * whole;
            let light = View { eye, target, up: DVec3::Y, lens: Lens::Orthographic(radius), near: None, far: None };
            let draws = model.draws(flags, &textures, eye).into_iter().map(|(_, draw)| draw);
            let casts = |draw: &Draw| draw.blend == Blend::Opaque && draw.mesh.topology == Topology::Triangles;
            let casters: Vec<Draw> = draws.filter(casts).collect();

            let mut frame = Frame::default();
            (frame.method, frame.reversed_z) = (Method::None, true);
            frame.view_projection = light.view_projection(model, [SHADOW_SIDE; 2]);
            let mut depth = vec![0; 4 * SHADOW_SIDE.pow(2) as usize];
            let image = Image::new_mut(&mut depth, SHADOW_SIDE, SHADOW_SIDE, Format::Grey32Float);
            renderer.render(&frame, &casters, Target::depth_only(image))?;
            let texel = (2.0 * radius * model.scale) as f32 / SHADOW_SIDE as f32;
            shadows.push(Shadow { depth, view_projection: frame.view_projection, texel });
        }
        Ok(Self { shadows, points: lamps(flags, model).iter().map(|lamp| point_light(lamp, model)).collect() })
    }

    pub fn shadow_maps(&self) -> Vec<ShadowMap<'_>> {
        let maps = self.shadows.iter().map(|shadow| {
            let depth = Image::new(&shadow.depth, SHADOW_SIDE, SHADOW_SIDE, Format::Grey32Float);
            let mut map = ShadowMap::new(depth, shadow.view_projection);
            let depth_per_unit = glam::Mat4::from_cols_array(&shadow.view_projection).row(2).truncate().length();
            (map.bias, map.normal_offset) = (shadow.texel * depth_per_unit, 2.0 * shadow.texel);
            map
        });
        maps.collect()
    }

    /// Together they are as bright as one.
    pub fn lights<'a>(&self, maps: &'a [ShadowMap]) -> Vec<Light<'a>> {
        if !self.points.is_empty() {
            return self.points.clone();
        }
        let count = maps.len().max(1);
        let lights = DIRECTIONS[..count].iter().enumerate().map(|(index, &direction)| {
            let mut light = Light::directional(direction);
            [light.diffuse, light.specular] =
                [light.diffuse, light.specular].map(|color| color.map(|c| c / count as f32));
            light.shadow = maps.get(index);
            light
        });
        lights.collect()
    }
}

fn lamps(flags: &SceneFlags, model: &Model) -> Vec<Lamp> {
    match (flags.lights, flags.input.to_str().and_then(|input| input.strip_prefix("demo:"))) {
        (Some(count), _) => scattered(count.into(), model),
        (None, Some(demo)) if flags.shadows.is_none() => demos::lamps(demo),
        _ => Vec::new(),
    }
}

/// Evenly through a box a little larger than the model's. The more there are, the shorter they reach, so that about as
/// many light each point.
fn scattered(count: u32, model: &Model) -> Vec<Lamp> {
    /// The steps of Roberts's low-discrepancy sequence in three dimensions.
    const STEP: DVec3 = DVec3::new(0.819_172_513, 0.671_043_607, 0.549_700_478);
    let diagonal = model.bounds.size().length();
    let (room, range) = (model.bounds.size() + 0.15 * diagonal, 1.2 * diagonal / f64::from(count).cbrt());
    let lamp = |index: u32| {
        let position = model.bounds.center() + ((STEP * f64::from(index) + 0.9).fract() - 0.5) * room;
        Lamp { position, range, color: 0.6 * Lamp::hue(index) }
    };
    (0..count).map(lamp).collect()
}

fn point_light(lamp: &Lamp, model: &Model) -> Light<'static> {
    let mut light = Light::point(model.to_stage(lamp.position).as_vec3().into(), (lamp.range * model.scale) as f32);
    (light.diffuse, light.specular) = (lamp.color.into(), (0.3 * lamp.color).into());
    light
}
