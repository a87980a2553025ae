//! The default lights: a key, a fill and a rim light that go with the camera.

use glam::DVec3;
use selvedge_core::{Fragments, Light};

use crate::camera::Camera;
use crate::staged::Staged;

pub(crate) const AMBIENT: [f32; 3] = [0.12; 3];

/// Towards the light, as right, up and back from the camera; then its diffuse and its specular strength. From the
/// default camera, a white box is about 0.8 on top, 0.5 in front and 0.3 at the side.
const KEY_FILL_AND_RIM: [([f64; 3], f32, f32); 3] =
    [([-0.55, 0.65, 0.55], 0.8, 0.2), ([0.8, -0.15, 0.6], 0.15, 0.0), ([0.5, 0.5, -0.7], 0.3, 0.1)];

pub(crate) fn three_point(camera: &Camera) -> [Light<'static>; 3] {
    let [right, up, back] = camera.axes();
    KEY_FILL_AND_RIM.map(|([x, y, z], diffuse, specular)| {
        let direction: DVec3 = right * x + up * y + back * z;
        let mut light = Light::directional(direction.as_vec3().to_array());
        light.diffuse = [diffuse; 3];
        light.specular = [specular; 3];
        light
    })
}

/// For points with neither normals nor colours, which would merge into one white shape: they darken from the side of
/// the model that is nearest to the camera and the key light to the side that is farthest.
pub(crate) fn depth_cue(camera: &Camera, staged: &Staged) -> impl Fn(&mut Fragments) + Sync + use<> {
    const DARKEST: f32 = 0.04;
    let [right, up, back] = camera.axes();
    let [x, y, z] = KEY_FILL_AND_RIM[0].0;
    let direction = (right * x + up * y + back * (z + 1.0)).normalize();
    let half_depth = staged.bounds.size().dot(direction.abs()).max(staged.bounds.size().length() / 100.0) / 2.0;
    let slope = (direction / (2.0 * half_depth * staged.stage.scale)).as_vec3();
    let centre = glam::Vec3::from(staged.stage.place(staged.bounds.center()));
    move |fragments| {
        for at in 0..fragments.position[0].len() {
            let position = glam::Vec3::from(fragments.position.map(|axis| axis[at]));
            let nearness = (0.5 + (position - centre).dot(slope)).clamp(0.0, 1.0);
            let light = DARKEST + (1.0 - DARKEST) * nearness * nearness;
            fragments.color[..3].iter_mut().for_each(|channel| channel[at] *= light);
        }
    }
}
