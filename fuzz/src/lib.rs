//! What the targets for model files share.

use selvedge::scene::{Picture, Scene};
use selvedge::{Draw, Renderer};

/// A small file can ask for many instances, and drawing them would only slow the search.
const MOST_TRIANGLES: usize = 10_000;
const SIZE: [u32; 2] = [8, 8];

/// A file is refused in one printable line, or else the renderer accepts all of it.
pub fn check(loaded: Result<Scene, impl ToString>) {
    match loaded {
        Ok(scene) => draw(&scene),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
}

fn draw(scene: &Scene) {
    let shot = scene.shot(scene.framing(SIZE), SIZE);
    let draws = shot.draws();
    if draws.iter().map(Draw::triangle_count).sum::<usize>() <= MOST_TRIANGLES {
        let mut picture = Picture::new(SIZE[0], SIZE[1]).unwrap();
        Renderer::with_threads(1).render(&shot.frame(), &draws, picture.target()).unwrap();
    }
}
