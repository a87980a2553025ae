//! The model or the demo that is drawn, and its draws as the flags change them.

use anyhow::Result;
use glam::{DMat4, Mat4};
use selvedge::scene::{LoadOptions, Scene, Shot};
use selvedge::{Cull, Draw, Lighting, Topology};
use selvedge_scene::internal::{Part, Pass};

use super::wireframe::Wireframe;
use crate::demos::{self, Shapes};
use crate::flags::{CullFlag, SceneFlags, Shade};

pub struct Input {
    pub scene: Scene,
    /// Its name, if it is one.
    pub demo: Option<String>,
    shapes: Option<Shapes>,
    wireframe: Option<Wireframe>,
}

impl Input {
    pub(super) fn open(flags: &SceneFlags) -> Result<Self> {
        let demo = flags.input.to_str().and_then(|input| input.strip_prefix("demo:"));
        let (shapes, model) = demo.map(Shapes::open).transpose()?.flatten().unzip();
        let scene = match (model, demo) {
            (Some(model), _) => Scene::from_model(model)?,
            (None, Some(name)) => Scene::from_model(demos::open(name)?)?,
            (None, None) => {
                let mut options = LoadOptions::default();
                options.scene = flags.scene.clone();
                Scene::open_with(&flags.input, &options)?
            }
        };
        let mut input = Self { scene, demo: demo.map(str::to_owned), shapes, wireframe: None };
        input.pose(flags, flags.times().first().copied())?;
        Ok(input)
    }

    /// Without a time, the pose stays.
    pub(super) fn pose(&mut self, flags: &SceneFlags, seconds: Option<f64>) -> Result<()> {
        if let Some(seconds) = seconds {
            self.scene.pose(flags.animation.as_deref().unwrap_or("0"), seconds)?;
        }
        self.wireframe = flags.wireframe.then(|| Wireframe::new(self.scene.model(), flags.line_width.unwrap_or(1.0)));
        Ok(())
    }

    /// Each with the number of its mesh, if it has one. Shapes and wires come after the opaque meshes.
    pub(super) fn draws<'a>(&'a self, flags: &SceneFlags, shot: &'a Shot) -> Vec<(Option<usize>, Draw<'a>)> {
        let mut parts = shot.parts();
        // The formulas of `--shade` have no emission.
        parts.retain(|part| part.pass != Pass::Emission || flags.shade.is_none());
        parts.iter_mut().for_each(|part| self.restyle(flags, &mut part.draw));

        let to_stage = Mat4::from_cols_array(&shot.place(DMat4::IDENTITY));
        let shapes = self.shapes.iter().flat_map(|shapes| shapes.draws(to_stage, shot.textures())).map(|mut draw| {
            draw.lighting = flags.shade.map_or(draw.lighting, lighting);
            (None, draw)
        });
        let wired = parts.iter().filter(|part| part.pass != Pass::Emission);
        let wires = wired.filter_map(|part| Some((Some(part.mesh), self.wireframe.as_ref()?.draw(part))));
        let (opaque, later) = parts.split_at(parts.partition_point(|part| part.pass == Pass::Opaque));
        let numbered = |part: &Part<'a>| (Some(part.mesh), part.draw);
        opaque.iter().map(numbered).chain(shapes).chain(wires).chain(later.iter().map(numbered)).collect()
    }

    fn restyle(&self, flags: &SceneFlags, draw: &mut Draw) {
        let has_faces = draw.mesh.topology == Topology::Triangles;
        draw.cull = match flags.cull {
            Some(CullFlag::None) => Cull::None,
            Some(CullFlag::Back) => Cull::Back,
            None => draw.cull,
        };
        if let Some(shade) = flags.shade {
            draw.lighting = if has_faces || draw.mesh.normals.is_some() { lighting(shade) } else { Lighting::Unlit };
        }
        if let Some(width) = flags.line_width.filter(|_| !has_faces) {
            draw.width = if draw.mesh.topology == Topology::Points { 2.0 * width } else { width };
        }
        if let Some(wireframe) = self.wireframe.as_ref().filter(|_| has_faces) {
            wireframe.make_room(draw);
        }
    }
}

fn lighting<'a>(shade: Shade) -> Lighting<'a> {
    match shade {
        Shade::Unlit => Lighting::Unlit,
        Shade::Phong => Lighting::Phong,
        Shade::Vertex => Lighting::PerVertex,
    }
}
