//! `surfaces` rebuilds positions from depths. A surface that faces the light must not find itself in its own shadow.

use glam::{Mat4, Vec3};
use selvedge::{Draw, Format, Image, Light, Lighting, Method, ShadowMap};

use crate::support::scene::Scene;
use crate::support::shapes::quad;
use crate::support::{keep, keep_all};

/// A slanted wall, `distance` from the eye, that nothing shades. It must look as it does without a shadow map.
#[track_caller]
fn assert_unshadowed(distance: f32, near: f32, change: impl FnOnce(&mut Draw)) {
    let corners = [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]].map(|[x, y]| [x, y, 0.5 * x + 0.3 * y]);
    let mut wall = Draw::new(quad(corners.map(|corner| corner.map(|at| at * distance))));
    wall.lighting = Lighting::Phong;
    let mut scene = Scene::in_clip_space([40, 30], [wall]);

    // From straight ahead, without perspective. The bias is just enough for the slant across a texel.
    let to_map = Mat4::from_translation(Vec3::Z * 0.5) * Mat4::from_scale(Vec3::new(1.0, 1.0, -0.5) / distance);
    let from_the_light = scene.with(|scene| scene.frame.view_projection = to_map.to_cols_array());
    let depths = keep_all(from_the_light.inspect(Method::None).depth);
    let mut map =
        ShadowMap::new(Image::new(bytemuck::cast_slice(depths), 40, 30, Format::Grey32Float), to_map.to_cols_array());
    map.bias = 0.025;

    change(&mut scene.draws[0]);
    scene.look_from(Vec3::new(0.1, 0.05, 1.0) * distance, [near, 4.0 * distance]);
    let mut light = Light::directional([0.0, 0.0, 1.0]);
    let without = scene.with(|scene| scene.frame.lights.sources = keep_all([light]));
    light.shadow = Some(keep(map));
    scene.frame.lights.sources = keep_all([light]);
    for method in [Method::Surfaces(4), Method::Surfaces(16)] {
        let picture = scene.draw(method);
        assert!(picture.coverage() > 1000.0);
        picture.assert_near(&without.draw(method), 1e-3);
    }
}

#[test]
fn a_depth_bias_moves_no_surface_into_its_shadow() {
    assert_unshadowed(1.0, 0.2, |draw| draw.depth_bias.slope = 8.0);
    assert_unshadowed(1.0, 0.2, |draw| draw.depth_bias.constant = 0.03);
}

#[test]
fn a_coarse_depth_moves_no_surface_into_its_shadow() {
    // One step of depth is 3% and 6% of the distance.
    assert_unshadowed(500.0, 0.001, |_| {});
    assert_unshadowed(1000.0, 0.001, |_| {});
}
