//! The camera that the flags ask for.

use anyhow::{Result, ensure};
use glam::DVec3;
use selvedge::scene::{Camera, Lens, Scene};
use selvedge_scene::internal::default_camera;

use super::input::Input;
use crate::flags::{Axis, CameraFlags};

/// The axis that points up.
pub(super) fn vertical(flags: &CameraFlags, scene: &Scene) -> DVec3 {
    match flags.up {
        Some(Axis::X) => DVec3::X,
        Some(Axis::Y) => DVec3::Y,
        Some(Axis::Z) => DVec3::Z,
        None if is_aimed(flags) => DVec3::Y,
        None => scene.up(),
    }
}

fn is_aimed(flags: &CameraFlags) -> bool {
    flags.eye.is_some() || flags.target.is_some()
}

/// The name of the model's own camera, if the flags start from one.
fn own_camera<'a>(flags: &'a CameraFlags, input: &Input) -> Option<&'a str> {
    flags.camera.as_deref().or(input.demo.as_ref().map(|_| "0"))
}

/// The camera that is to be fitted to the model, unless its place is known.
pub(super) fn unfitted(flags: &CameraFlags, input: &Input) -> Option<Camera> {
    let mut camera = default_camera(vertical(flags, &input.scene));
    if flags.ortho && !is_aimed(flags) {
        camera.lens = Lens::Orthographic { half_height: 1.0 };
    } else if let Some(degrees) = flags.fov {
        camera.lens = Lens::Perspective { vertical_fov: degrees.to_radians() };
    }
    (own_camera(flags, input).is_none() && flags.eye.is_none()).then_some(camera)
}

/// `fitted` is the camera of [`unfitted`], once it frames the model.
pub(super) fn choose(flags: &CameraFlags, input: &Input, fitted: Option<Camera>) -> Result<Camera> {
    let scene = &input.scene;
    let mut camera = match (own_camera(flags, input), fitted) {
        (Some(name), _) => scene.camera(name)?,
        (None, Some(fitted)) if !is_aimed(flags) => fitted,
        (None, _) => Camera::look_at(fitted.map_or(DVec3::ZERO, |it| it.eye), scene.framed_bounds().center()),
    };
    camera.eye = flags.eye.unwrap_or(camera.eye);
    camera.target = flags.target.unwrap_or(camera.target);
    if is_aimed(flags) || flags.up.is_some() {
        camera.up = vertical(flags, scene);
    }
    let is_fitted_parallel = fitted.is_some() && matches!(camera.lens, Lens::Orthographic { .. });
    if let Some(degrees) = flags.fov.filter(|_| !is_fitted_parallel) {
        camera.lens = Lens::Perspective { vertical_fov: degrees.to_radians() };
        camera.aspect = None;
    }
    if flags.ortho {
        camera.lens =
            Lens::Orthographic { half_height: camera.lens.half_height_at(camera.eye.distance(camera.target)) };
    }
    camera.near = flags.near.or(camera.near);
    camera.far = flags.far.or(camera.far);
    ensure!(camera.eye != camera.target, "--eye and --target are the same point");
    ensure!(camera.near.zip(camera.far).is_none_or(|(near, far)| near < far), "--near must be less than --far");
    Ok(camera)
}
