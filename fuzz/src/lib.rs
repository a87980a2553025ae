//! What the targets for model files share.

use std::sync::LazyLock;

use clap::Parser;
use selvedge::{Draw, Format, Frame, Image, Renderer, Target};
use selvedge_cli::flags::SceneFlags;
use selvedge_cli::scene::Scene;
use selvedge_cli::studio::{Model, View};

/// A small file can ask for many instances, and drawing them would only slow the search.
const MOST_TRIANGLES: usize = 10_000;

#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    scene: SceneFlags,
}

static FLAGS: LazyLock<SceneFlags> = LazyLock::new(|| Arguments::parse_from(["selvedge", "model", "--size=8x8"]).scene);

/// A file is refused in one printable line, or else the renderer accepts all of it.
pub fn check(loaded: Result<Scene, impl ToString>) {
    let model = match loaded {
        Ok(scene) => Model::new(scene).unwrap(),
        Err(error) => return assert!(!error.to_string().contains(char::is_control)),
    };
    let Ok(view) = View::new(&FLAGS.camera, &model, FLAGS.size) else { return };
    let textures = model.textures();
    let draws = Vec::from_iter(model.draws(&FLAGS, &textures, view.eye).into_iter().map(|(_, draw)| draw));
    if draws.iter().map(Draw::triangle_count).sum::<usize>() <= MOST_TRIANGLES {
        let (mut frame, mut pixels) = (Frame::default(), [0; 64]);
        (frame.view_projection, frame.reversed_z) = (view.view_projection(&model, FLAGS.size), true);
        let target = Target::new(Image::new_mut(&mut pixels, 8, 8, Format::Grey8));
        Renderer::with_threads(1).render(&frame, &draws, target).unwrap();
    }
}
