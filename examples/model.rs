//! Draws a model file to model.png: `cargo run --release --features scene --example model chair.glb`

use selvedge::Renderer;
use selvedge::scene::{Picture, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scene = Scene::open(std::env::args_os().nth(1).ok_or("name a model")?)?;
    let mut picture = Picture::new(1280, 800)?;
    let shot = scene.shot(scene.framing(picture.size()), picture.size());
    Renderer::new().render(&shot.frame(), &shot.draws(), picture.target())?;
    Ok(picture.save("model.png")?)
}
