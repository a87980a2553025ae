//! What the targets for model files share.

use selvedge::scene::{FileFormat, Picture, Scene};
use selvedge::{Draw, Renderer};

/// A small file can ask for many instances, and drawing them would only slow the search.
const MOST_TRIANGLES: usize = 10_000;
const MOST_ANIMATIONS: usize = 3;
const SIZE: [u32; 2] = [8, 8];

/// A file is refused in one printable line, or else the renderer accepts all of it.
pub fn check(loaded: Result<Scene, impl ToString>) {
    match loaded {
        Ok(mut scene) => {
            draw(&scene);
            for number in 0..scene.animations().len().min(MOST_ANIMATIONS) {
                match scene.pose(&number.to_string(), scene.animations()[number].seconds / 3.0) {
                    Ok(()) => draw(&scene),
                    Err(error) => assert_printable(error),
                }
            }
        }
        Err(error) => assert_printable(error),
    }
}

/// Checks a GLB file whose JSON has these members, and whose one node draws mesh 0.
pub fn check_glb(members: &str, buffer: &[u8]) {
    let json = format!(r#"{{"asset": {{"version": "2.0"}}, "nodes": [{{"mesh": 0}}], {members}}}"#);
    let word = |value: usize| (value as u32).to_le_bytes();
    let chunks = [&word(json.len()), b"JSON", json.as_bytes(), &word(buffer.len()), b"BIN\0", buffer].concat();
    let glb = [b"glTF", &word(2), &word(12 + chunks.len()), &chunks[..]].concat();
    check(Scene::from_bytes(&glb, FileFormat::Gltf, &Default::default()));
}

fn assert_printable(error: impl ToString) {
    assert!(!error.to_string().contains(char::is_control));
}

fn draw(scene: &Scene) {
    let shot = scene.shot(scene.framing(SIZE), SIZE);
    let draws = shot.draws();
    if draws.iter().map(Draw::triangle_count).sum::<usize>() <= MOST_TRIANGLES {
        let mut picture = Picture::new(SIZE[0], SIZE[1]).unwrap();
        Renderer::with_threads(1).render(&shot.frame(), &draws, picture.target()).unwrap();
    }
}
