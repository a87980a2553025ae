//! Finds out why a picture is empty, by drawing it again with one obstacle after another taken away.

use glam::Mat4;
use selvedge::scene::{Camera, Picture};
use selvedge::{Background, Blend, Cull, Draw, Method, Renderer, Stats};

use crate::film::{new_film, pixel_count};
use crate::studio::Studio;

/// In the order that they are taken away.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Obstacle {
    None,
    Transparency,
    Culling,
    Planes,
}

/// `None` if anything was drawn.
pub(super) fn why_blank(studio: &Studio, film: &Picture, stats: &Stats) -> Option<&'static str> {
    let image = film.image();
    // All pixels are equal if the picture is the same when it is shifted by one.
    if image.bytes[image.format.bytes()..] != image.bytes[..image.bytes.len() - image.format.bytes()] {
        return None;
    }
    let mut probe = Probe { studio, renderer: Renderer::with_threads(1), film: new_film(film.size(), false).ok()? };
    Some(if probe.shows(Obstacle::None)? {
        // It fills the picture with one colour, or has the background's, or lies between the samples.
        let is_background = (0..4).all(|c| (film.get(0)[c] - studio.background()[c]).abs() < 1e-3);
        let is_missed = is_background && !probe.covers_a_centre()?;
        is_missed.then_some("the model is too small or too thin to show")?
    } else if studio.scene().model().instances.is_empty() {
        "every node that has a mesh is hidden"
    } else if stats.skipped_triangles > 0 && stats.skipped_triangles == stats.triangles {
        "every triangle has a NaN or infinite position"
    } else if probe.shows(Obstacle::Transparency)? {
        "all that is in view is transparent"
    } else if probe.shows(Obstacle::Culling)? {
        "all that is in view faces away from the camera; --cull none draws back faces"
    } else if probe.shows(Obstacle::Planes)? {
        "the model is nearer than the near plane or farther than the far one; see --near and --far"
    } else if is_centre_in_view(studio) {
        "the camera looks past its triangles, or they are too small, seen edge-on, or have no area"
    } else {
        "the model is outside the camera's view; see --eye and --target"
    })
}

struct Probe<'a> {
    studio: &'a Studio,
    /// Not the one whose workspace is reported.
    renderer: Renderer,
    film: Picture,
}

impl Probe<'_> {
    /// Whether anything shows without this obstacle and those before it.
    fn shows(&mut self, without: Obstacle) -> Option<bool> {
        self.draw(without, Method::Msaa(16))
    }

    fn covers_a_centre(&mut self) -> Option<bool> {
        self.draw(Obstacle::None, Method::None)
    }

    fn draw(&mut self, without: Obstacle, method: Method) -> Option<bool> {
        let mut camera: Camera = self.studio.camera;
        if without >= Obstacle::Planes {
            camera.near = None;
            camera.far = None;
        }
        let outcome = self.studio.with_frame_from(&camera, self.film.size(), method, |mut frame, draws| {
            frame.background = Background::Color([0.0; 4]);
            let mut draws: Vec<Draw> = draws.to_vec();
            for draw in &mut draws {
                if without >= Obstacle::Transparency {
                    draw.blend = Blend::Opaque;
                    draw.alpha_cutoff = None;
                }
                if without >= Obstacle::Culling {
                    draw.cull = Cull::None;
                }
            }
            self.renderer.render(&frame, &draws, self.film.target())
        });
        outcome.ok().map(|_| (0..pixel_count(self.film.size())).any(|index| self.film.get(index)[3] > 0.0))
    }
}

fn is_centre_in_view(studio: &Studio) -> bool {
    let scene = studio.scene();
    let centre = glam::Vec3::from(scene.stage().place(scene.framed_bounds().center()));
    let shot = scene.shot(studio.camera, studio.flags.size);
    let clip = Mat4::from_cols_array(&shot.frame().view_projection) * centre.extend(1.0);
    clip.x.abs().max(clip.y.abs()) <= clip.w
}
