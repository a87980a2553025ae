//! The camera that the flags ask for.

use anyhow::{Result, ensure};
use glam::DVec3;
use selvedge::scene::{Camera, Lens, Scene};
use selvedge_scene::internal::{Fit, default_camera};

use super::input::Input;
use crate::flags::{Axis, CameraFlags, SceneFlags};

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

/// The camera that frames the model at all the times that are drawn, unless its place is known. The model is left at
/// the first of them.
pub(super) fn fitted(scene_flags: &SceneFlags, input: &mut Input, is_turning: bool) -> Result<Option<Camera>> {
    let flags = &scene_flags.camera;
    if own_camera(flags, input).is_some() || flags.eye.is_some() {
        return Ok(None);
    }
    let up = vertical(flags, &input.scene);
    let mut camera = default_camera(up);
    if flags.ortho && !is_aimed(flags) {
        camera.lens = Lens::Orthographic { half_height: 1.0 };
    } else if let Some(degrees) = flags.fov {
        camera.lens = Lens::Perspective { vertical_fov: degrees.to_radians() };
    }
    let mut fit = Fit::new(camera, scene_flags.size, input.scene.framed_bounds(), is_turning.then_some(up));
    if scene_flags.has_time_range() {
        for &seconds in scene_flags.times().iter().rev() {
            input.pose(scene_flags, Some(seconds))?;
            input.scene.include_in(&mut fit);
        }
    } else {
        input.scene.include_in(&mut fit);
    }
    Ok(Some(fit.camera()))
}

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
