//! A model, and the picture of it that the page shows.

use anyhow::{Context, Result, bail};

use selvedge::scene::{Camera, FileFormat, LoadOptions, Picture, Scene};
use selvedge::{Background, Renderer};
use selvedge_cli::demos;
use selvedge_cli::flags::values;

/// Linear light. It is opaque, so a canvas can take the pixels as they are.
const BACKGROUND: [f32; 4] = [0.8, 0.83, 0.87, 1.0];

pub struct Viewer {
    scene: Scene,
    camera: Camera,
    renderer: Renderer,
    picture: Picture,
}

impl Viewer {
    pub fn of_demo(name: &str, size: [u32; 2]) -> Result<Self> {
        let scene = Scene::from_model(demos::open(name)?)?;
        let camera = scene.camera("0")?;
        Self::new(scene, camera, size)
    }

    pub fn of_file(name: &str, bytes: &[u8], size: [u32; 2]) -> Result<Self> {
        let format = match name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "glb" | "gltf" => FileFormat::Gltf,
            "obj" => FileFormat::Obj,
            "ply" => FileFormat::Ply,
            "stl" => FileFormat::Stl,
            _ => bail!("{name} is not a glTF, GLB, OBJ, PLY or STL file"),
        };
        let scene = Scene::from_bytes(bytes, format, &LoadOptions::default()).with_context(|| name.to_owned())?;
        let camera = scene.framing(size);
        Self::new(scene, camera, size)
    }

    fn new(scene: Scene, camera: Camera, [width, height]: [u32; 2]) -> Result<Self> {
        Ok(Self { scene, camera, renderer: Renderer::with_threads(1), picture: Picture::new(width, height)? })
    }

    pub fn warnings(&self) -> &[String] {
        self.scene.warnings()
    }

    /// `method` is as the command's `--aa` takes it. The camera has gone round the model by `turn` radians, and stands
    /// at `distance` times its first distance.
    pub fn draw(&mut self, method: &str, turn: f64, distance: f64) -> Result<()> {
        let method = values::method(method).map_err(anyhow::Error::msg)?.method;
        let mut camera = self.camera.orbited(self.scene.up(), turn);
        camera.eye = camera.target + (camera.eye - camera.target) * distance;
        let shot = self.scene.shot(camera, self.picture.size()).with_method(method);
        let mut frame = shot.frame();
        frame.background = Background::Color(BACKGROUND);
        self.renderer.render(&frame, &shot.draws(), self.picture.target())?;
        Ok(())
    }

    /// RGBA in sRGB, row by row.
    pub fn pixels(&self) -> &[u8] {
        self.picture.image().bytes
    }
}
