//! A model with its camera and lights, ready to be drawn.

mod additions;
mod camera;
mod lights;
mod model;
mod shapes;

use std::time::{Duration, Instant};

use anyhow::Result;
use selvedge::{Background, Draw, Frame, Method, Renderer, Texture};

pub use self::camera::{Lens, View};
pub use self::lights::Rig;
pub use self::model::Model;

use self::additions::Additions;
use crate::flags::SceneFlags;
use crate::scene::srgb;

pub struct Studio {
    pub flags: SceneFlags,
    pub model: Model,
    pub view: View,
    pub rig: Rig,
    additions: Additions,
}

impl Studio {
    /// Does all that does not depend on the view. `renderer` draws the shadow maps.
    pub fn open(flags: &SceneFlags, renderer: &mut Renderer) -> Result<Self> {
        let model = Model::open(flags)?;
        let (view, additions) = (View::new(&flags.camera, &model, flags.size)?, Additions::new(flags, &model)?);
        let rig = Rig::new(flags, &model, &view, renderer)?;
        Ok(Self { flags: flags.clone(), model, view, rig, additions })
    }

    /// Describes a frame that begins now, with depth reversed and from 0 to 1.
    pub fn with_frame<R>(&self, method: Method, draw: impl FnOnce(Frame, &[Draw]) -> R) -> R {
        self.with_frame_from(&self.view, self.flags.size, method, draw)
    }

    /// As [`Studio::with_frame`], for a camera that moves and a picture that changes size.
    pub fn with_frame_from<R>(
        &self,
        view: &View,
        size: [u32; 2],
        method: Method,
        draw: impl FnOnce(Frame, &[Draw]) -> R,
    ) -> R {
        let start = Instant::now();
        let limit =
            self.flags.refinement.time_limit.map(|ms| Duration::try_from_secs_f64(ms / 1e3).unwrap_or(Duration::MAX));
        let time_is_up = || limit.is_some_and(|limit| start.elapsed() >= limit);
        let (textures, paint): (Vec<Option<Texture>>, _) = (self.model.textures(), self.additions.paint());
        let shadow_maps = self.rig.shadow_maps();
        let lights = self.rig.lights(&shadow_maps);

        let mut frame = Frame::default();
        frame.method = method;
        frame.reversed_z = true;
        frame.view_projection = view.view_projection(&self.model, size);
        frame.eye = self.model.to_stage(view.eye).as_vec3().to_array();
        frame.lights.sources = &lights;
        frame.background = Background::Color(self.flags.background.0.map_or([0.0; 4], |color| {
            let [red, green, blue] = color.map(srgb::byte_to_linear);
            [red, green, blue, 1.0]
        }));
        frame.shape_coverage = self.flags.shape_coverage;
        frame.surfaces.per_pixel = self.flags.surfaces_per_pixel;
        frame.surfaces.merge_angle = self.flags.merge_angle.to_radians();
        frame.refinement = self.additions.refinement();
        frame.refinement.time_is_up = limit.map(|_| &time_is_up as _);

        let mut draws = self.model.draws(&self.flags, &textures, view.eye);
        draws.iter_mut().for_each(|(mesh, draw)| self.additions.apply(*mesh, paint.as_ref(), draw));
        draw(frame, &draws.into_iter().map(|(_, draw)| draw).collect::<Vec<Draw>>())
    }
}
