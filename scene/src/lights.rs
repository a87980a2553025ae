//! The default lights: a key, a fill and a rim light that go with the camera.

use glam::DVec3;
use selvedge_core::Light;

use crate::camera::Camera;

pub(crate) const AMBIENT: [f32; 3] = [0.12; 3];

/// Towards the light, as right, up and back from the camera; then its diffuse and its specular strength. From the
/// default camera, a white box is about 0.9 on top, 0.5 in front and 0.3 at the side.
const KEY_FILL_AND_RIM: [([f64; 3], f32, f32); 3] =
    [([-0.45, 0.75, 0.5], 0.8, 0.2), ([0.8, -0.15, 0.6], 0.15, 0.0), ([0.5, 0.5, -0.7], 0.3, 0.1)];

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
