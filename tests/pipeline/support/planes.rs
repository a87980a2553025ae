//! All the images that one pass leaves for the next.

use selvedge::{Format, Method, Target};

use super::scene::{Scene, UNTOUCHED};

/// Where nothing was drawn.
pub const NO_ID: [u32; 4] = [u32::MAX; 4];

#[derive(Clone, PartialEq)]
pub struct Planes {
    pub color: Vec<[f32; 4]>,
    pub depth: Vec<f32>,
    pub stencil: Vec<u8>,
    pub ids: Vec<[u32; 4]>,
}

impl Planes {
    pub fn untouched(scene: &Scene) -> Self {
        let len = scene.pixel_count();
        Self { color: vec![UNTOUCHED; len], depth: vec![-1.0; len], stencil: vec![77; len], ids: vec![[7; 4]; len] }
    }

    /// What the first pass of a frame leaves.
    #[track_caller]
    pub fn of(scene: &Scene, method: Method) -> Self {
        Self::untouched(scene).after(scene, method)
    }

    /// The stencil is left out under a method that has none.
    #[track_caller]
    pub fn after(&self, scene: &Scene, method: Method) -> Self {
        let has_stencil = matches!(method, Method::None | Method::Msaa(_) | Method::Adaptive(_));
        let mut planes = self.clone();
        let mut target = Target::new(scene.image(&mut planes.color, Format::Rgba32Float));
        target.depth = Some(scene.image(&mut planes.depth, Format::Grey32Float));
        target.stencil = has_stencil.then_some(scene.image(&mut planes.stencil, Format::Grey8));
        target.ids = Some(scene.image(&mut planes.ids, Format::Ids));
        scene.render(method, target).unwrap();
        planes
    }
}
