//! A model with its camera and lights, ready to be drawn.

mod additions;
mod camera;
mod input;
mod lights;
mod shadow;
mod wireframe;

use std::time::{Duration, Instant};

use anyhow::Result;
use glam::DVec3;
use selvedge::scene::{Camera, Scene};
use selvedge::{Background, Draw, Frame, Lights, Method, Renderer, ToneMapping};
use selvedge_scene::internal::{Style, srgb};

use self::additions::Additions;
pub use self::input::Input;
pub use self::lights::Rig;
use crate::flags::SceneFlags;

pub struct Studio {
    pub flags: SceneFlags,
    pub input: Input,
    pub camera: Camera,
    /// The vertical axis.
    pub up: DVec3,
    pub rig: Rig,
    additions: Additions,
}

impl Studio {
    /// Does all that depends on neither the view nor the method. `renderer` draws the shadow maps.
    pub fn open(flags: &SceneFlags, renderer: &mut Renderer) -> Result<Self> {
        Self::open_for(flags, false, renderer)
    }

    /// With `is_turning`, a camera that frames the model does so from all round.
    pub fn open_for(flags: &SceneFlags, is_turning: bool, renderer: &mut Renderer) -> Result<Self> {
        let mut input = Input::open(flags)?;
        let fitted = camera::fitted(flags, &mut input, is_turning)?;
        let camera = camera::choose(&flags.camera, &input, fitted)?;
        let up = camera::vertical(&flags.camera, &input.scene);
        let additions = Additions::new(flags, input.scene.model())?;
        let mut rig = Rig::new(flags, &input, up);
        rig.draw_shadows(flags, &input, &camera, renderer)?;
        Ok(Self { flags: flags.clone(), input, camera, up, rig, additions })
    }

    pub fn scene(&self) -> &Scene {
        &self.input.scene
    }

    /// Linear and premultiplied.
    pub fn background(&self) -> [f32; 4] {
        self.flags.background.0.map_or([0.0; 4], |color| {
            let [red, green, blue] = color.map(srgb::byte_to_linear);
            [red, green, blue, 1.0]
        })
    }

    /// Moves on to another time of the animation. Only a file's own camera moves with it.
    pub fn pose(&mut self, seconds: f64, renderer: &mut Renderer) -> Result<()> {
        self.input.pose(&self.flags, Some(seconds))?;
        if self.flags.camera.camera.is_some() {
            self.camera = camera::choose(&self.flags.camera, &self.input, None)?;
        }
        self.rig.draw_shadows(&self.flags, &self.input, &self.camera, renderer)
    }

    /// Describes a frame that begins now, with depth reversed and from 0 to 1.
    pub fn with_frame<R>(&self, method: Method, draw: impl FnOnce(Frame, &[Draw]) -> R) -> R {
        self.with_frame_from(&self.camera, self.flags.size, method, draw)
    }

    /// As [`Studio::with_frame`], for a camera that moves and a picture that changes size.
    pub fn with_frame_from<R>(
        &self,
        camera: &Camera,
        size: [u32; 2],
        method: Method,
        draw: impl FnOnce(Frame, &[Draw]) -> R,
    ) -> R {
        let start = Instant::now();
        let limit =
            self.flags.refinement.time_limit.map(|ms| Duration::try_from_secs_f64(ms / 1e3).unwrap_or(Duration::MAX));
        let time_is_up = || limit.is_some_and(|limit| start.elapsed() >= limit);
        let paint = self.additions.paint();
        let style = Style {
            method,
            shading: self.input.shading(&self.flags),
            panorama: self.input.panorama.as_ref().map(|panorama| (panorama, self.up)),
            exposure: self.flags.exposure,
            anisotropy: self.flags.anisotropy,
            has_other_lights: self.rig.replaces_lights(),
        };
        let shot = self.scene().styled_shot(*camera, size, style);

        let mut frame = shot.frame();
        let shadow_maps = self.rig.shadow_maps();
        let lights = self.rig.lights(&frame.lights, &shadow_maps, self.scene().stage());
        frame.lights.sources = &lights;
        if self.rig.replaces_lights() {
            frame.lights.ambient = Lights::default().ambient;
        }
        // A film of floats mostly ends as 8 bits too.
        frame.tone_mapping = ToneMapping::Neutral;
        frame.background = Background::Color(self.background());
        frame.shape_coverage = self.flags.shape_coverage;
        frame.surfaces.per_pixel = self.flags.surfaces_per_pixel;
        frame.surfaces.merge_angle = self.flags.merge_angle.to_radians();
        frame.refinement = self.additions.refinement();
        frame.refinement.time_is_up = limit.map(|_| &time_is_up as _);

        let mut draws = self.input.draws(&self.flags, &shot);
        draws.iter_mut().for_each(|(mesh, draw)| self.additions.apply(*mesh, paint.as_ref(), draw));
        draw(frame, &draws.into_iter().map(|(_, draw)| draw).collect::<Vec<Draw>>())
    }
}
