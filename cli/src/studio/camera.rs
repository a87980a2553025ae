//! Where the picture is taken from.

use anyhow::{Context, Result, ensure};
use glam::{DMat4, DQuat, DVec3, DVec4};
use selvedge::Matrix;

use super::Model;
use crate::flags::CameraFlags;
use crate::scene::{Bounds, Camera, Projection};

const DEFAULT_FOV: f64 = 45.0;
/// From the model to a camera that frames it: in front, a little to the right and above.
const DEFAULT_DIRECTION: DVec3 = DVec3::new(0.45, 0.3, 1.0);
/// The share of the picture's width or height that a framed model's box takes.
const FRAMED_SHARE: f64 = 0.92;

/// In the world's units.
#[derive(Clone, Copy)]
pub struct View {
    pub eye: DVec3,
    pub target: DVec3,
    pub up: DVec3,
    pub lens: Lens,
    /// Without them, the planes take the whole model in.
    pub near: Option<f64>,
    pub far: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum Lens {
    /// The tangent of half the vertical field of view.
    Perspective(f64),
    /// Half the height that it shows.
    Orthographic(f64),
}

impl View {
    pub fn new(flags: &CameraFlags, model: &Model, [width, height]: [u32; 2]) -> Result<Self> {
        let cameras = &model.scene.cameras;
        let own =
            match &flags.camera {
                Some(name) => {
                    let found = cameras
                        .iter()
                        .find(|camera| camera.name == *name)
                        .or_else(|| cameras.get(name.parse::<usize>().ok()?));
                    Some(found.with_context(|| {
                        format!("no camera '{name}': the model has {}, numbered from 0", cameras.len())
                    })?)
                }
                None => cameras.first().filter(|_| model.is_demo),
            };
        let tangent = (flags.fov.unwrap_or(DEFAULT_FOV).to_radians() / 2.0).tan();
        let aspect = f64::from(width) / f64::from(height);
        let mut view = match own {
            Some(camera) => Self::of_camera(camera, model.bounds),
            None => Self::framing(model.bounds, DEFAULT_DIRECTION, tangent, aspect),
        };
        if flags.eye.is_some() || flags.target.is_some() {
            (view.eye, view.target, view.up) =
                (flags.eye.unwrap_or(view.eye), flags.target.unwrap_or(view.target), DVec3::Y);
        }
        view.lens = flags.fov.map_or(view.lens, |_| Lens::Perspective(tangent));
        (view.near, view.far) = (flags.near.or(view.near), flags.far.or(view.far));
        ensure!(view.eye != view.target, "--eye and --target are the same point");
        ensure!(view.near.zip(view.far).is_none_or(|(near, far)| near < far), "--near must be less than --far");
        Ok(view)
    }

    fn of_camera(camera: &Camera, bounds: Bounds) -> Self {
        let (eye, forward) = (camera.transform.w_axis.truncate(), -camera.transform.z_axis.truncate());
        let (lens, near, far) = match camera.projection {
            Projection::Perspective { vertical_fov, near, far } => {
                (Lens::Perspective((vertical_fov / 2.0).tan()), near, far)
            }
            Projection::Orthographic { half_height, near, far, .. } => {
                (Lens::Orthographic(half_height), near, Some(far))
            }
        };
        let distance = (bounds.center() - eye).dot(forward).max(bounds.size().length() / 100.0);
        Self {
            eye,
            target: eye + forward * distance,
            up: camera.transform.y_axis.truncate(),
            lens,
            near: Some(near),
            far,
        }
    }

    /// As near as it can be, in `direction`, with all of the box in the picture.
    fn framing(bounds: Bounds, direction: DVec3, tangent: f64, aspect: f64) -> Self {
        let (target, lens) = (bounds.center(), Lens::Perspective(tangent));
        let [right, up, back] = axes(direction, DVec3::Y);
        let distance = corners(bounds).map(|corner| corner - target).fold(0.0, |distance: f64, corner| {
            let across = (corner.dot(right).abs() / aspect).max(corner.dot(up).abs());
            distance.max(corner.dot(back) + (across / tangent / FRAMED_SHARE).max(bounds.size().length() / 100.0))
        });
        Self { eye: target + back * distance, target, up: DVec3::Y, lens, near: None, far: None }
    }

    /// Turned about the vertical through its target.
    pub fn orbited(self, radians: f64) -> Self {
        let turn = DQuat::from_rotation_y(radians);
        Self { eye: self.target + turn * (self.eye - self.target), up: turn * self.up, ..self }
    }

    /// From the model's stage to clip space, with z/w from 1 at the near plane to 0 at the far.
    pub fn view_projection(&self, model: &Model, [width, height]: [u32; 2]) -> Matrix {
        let [right, up, back] = axes(self.eye - self.target, self.up);
        let eye = model.to_stage(self.eye);
        let [x, y, distance] = [right, up, -back].map(|axis| axis.extend(-axis.dot(eye)));
        let distances = || corners(model.bounds).map(|corner| (self.eye - corner).dot(back));
        let margin = model.bounds.size().length() / 100.0;
        let (nearest, farthest) =
            (distances().fold(f64::INFINITY, f64::min) - margin, distances().fold(0.0, f64::max) + margin);
        let far = self.far.unwrap_or(farthest.max(2.0 * self.near.unwrap_or(0.0)));
        let aspect = f64::from(width) / f64::from(height);
        let rows = match self.lens {
            Lens::Perspective(tangent) => {
                let near = self.near.unwrap_or((nearest / 2.0).clamp(far.min(farthest) * 1e-5, far / 2.0));
                let z = (DVec4::W * far * model.scale - distance) * (near / (far - near));
                [x / (tangent * aspect), y / tangent, z, distance]
            }
            Lens::Orthographic(half_height) => {
                let (near, half_height) = (self.near.unwrap_or(nearest.min(far - margin)), half_height * model.scale);
                let z = (DVec4::W * far * model.scale - distance) / ((far - near) * model.scale);
                [x / (half_height * aspect), y / half_height, z, DVec4::W]
            }
        };
        DMat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose().as_mat4().to_cols_array()
    }
}

/// Right, up and back. Looking straight along `up`, the top of the picture is towards -z.
fn axes(back: DVec3, up: DVec3) -> [DVec3; 3] {
    let back = (back / back.abs().max_element()).normalize();
    let right = up.cross(back).try_normalize().unwrap_or(DVec3::X);
    [right, back.cross(right), back]
}

fn corners(Bounds { min, max }: Bounds) -> impl Iterator<Item = DVec3> {
    (0..8)
        .map(move |index: u8| DVec3::select(glam::BVec3::new(index & 1 != 0, index & 2 != 0, index & 4 != 0), max, min))
}
