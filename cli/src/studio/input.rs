//! The model or the demo that is drawn, and its draws as the flags change them.

use std::sync::LazyLock;

use anyhow::{Result, ensure};
use glam::{DMat4, Mat4};
use selvedge::scene::{LoadOptions, Panorama, Scene, Shot};
use selvedge::{Cull, Draw, Lighting, Material, Topology};
use selvedge_scene::internal::{Part, Pass, Shading, studio_bytes};

use super::wireframe::Wireframe;
use crate::demos::{self, Shapes};
use crate::flags::{CullFlag, SceneFlags, Shade};

pub struct Input {
    pub scene: Scene,
    /// Its name, if it is one.
    pub demo: Option<String>,
    /// Whether it has materials, and so an environment.
    pub is_pbr: bool,
    pub panorama: Option<Panorama>,
    shapes: Option<Shapes>,
    wireframe: Option<Wireframe>,
}

impl Input {
    pub(super) fn open(flags: &SceneFlags) -> Result<Self> {
        let has_one_look = flags.formula().is_none() || !flags.asks_for_pbr();
        ensure!(has_one_look, "--environment and --exposure go with no other --shade than pbr");
        let panorama = flags.environment.as_deref().map(Panorama::open).transpose()?;
        let demo = flags.input.to_str().and_then(|input| input.strip_prefix("demo:"));
        let (shapes, model) = demo.map(Shapes::open).transpose()?.flatten().unzip();
        let scene = match (model, demo) {
            (Some(model), _) => Scene::from_model(model)?,
            (None, Some(name)) => Scene::from_model(demos::open(name)?)?,
            (None, None) => {
                let mut options = LoadOptions::default();
                options.scene = flags.scene.clone();
                options.skip_maps = flags.formula().is_some();
                Scene::open_with(&flags.input, &options)?
            }
        };
        let mut input = Self { scene, demo: demo.map(str::to_owned), is_pbr: false, panorama, shapes, wireframe: None };
        input.is_pbr = input.shading(flags) == Shading::Pbr;
        input.pose(flags, flags.times().first().copied())?;
        if input.is_pbr && input.panorama.is_none() {
            // Now, so that no frame's time includes it.
            studio_bytes();
        }
        Ok(input)
    }

    pub(super) fn shading(&self, flags: &SceneFlags) -> Shading {
        match flags.formula() {
            Some(_) => Shading::Phong,
            None if flags.asks_for_pbr() || self.scene.model().is_pbr => Shading::Pbr,
            None => Shading::AsModel,
        }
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
        parts.iter_mut().for_each(|part| self.restyle(flags, &mut part.draw));

        let to_stage = Mat4::from_cols_array(&shot.place(DMat4::IDENTITY));
        let shapes = self.shapes.iter().flat_map(|shapes| shapes.draws(to_stage, shot.textures())).map(|mut draw| {
            let is_lit = !matches!(draw.lighting, Lighting::Unlit);
            let shade = flags.formula().or((is_lit && flags.asks_for_pbr()).then_some(Shade::Pbr));
            draw.lighting = shade.map_or(draw.lighting, lighting);
            (None, draw)
        });
        let wires = parts.iter().filter_map(|part| Some((Some(part.mesh), self.wireframe.as_ref()?.draw(part))));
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
        if let Some(shade) = flags.formula() {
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
    static MATTE: LazyLock<Material> = LazyLock::new(Material::default);
    match shade {
        Shade::Unlit => Lighting::Unlit,
        Shade::Phong => Lighting::Phong,
        Shade::Vertex => Lighting::PerVertex,
        Shade::Pbr => Lighting::Pbr(&MATTE),
    }
}
