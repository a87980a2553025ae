//! Where a picture is taken from.

use glam::{DMat4, DQuat, DVec3, DVec4};

use crate::bounds::Bounds;
use crate::model::{FileCamera, Projection};

/// Parallel rays reach this share of the model's diagonal before and behind it, for what a caller adds.
const PARALLEL_MARGIN: f64 = 0.25;
/// Seen from this many diagonals away, the directions to all of a model are the same to within `f32`'s precision.
const AS_GOOD_AS_INFINITE: f64 = 1e7;

/// A point of view, in the model's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it is.
    pub eye: DVec3,
    /// What it looks at.
    pub target: DVec3,
    /// Towards the top of the picture.
    pub up: DVec3,
    /// How much it sees.
    pub lens: Lens,
    /// The width over the height that it was made for. A narrower picture shows more height, so that nothing is cropped.
    pub aspect: Option<f64>,
    /// The distance before which nothing is drawn. Without it, all of the model that can be seen is.
    pub near: Option<f64>,
    /// The distance behind which nothing is drawn.
    pub far: Option<f64>,
}

/// How a camera projects.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lens {
    /// What is farther is smaller.
    Perspective {
        /// In radians.
        vertical_fov: f64,
    },
    /// With parallel rays.
    Orthographic {
        /// Half the height that it shows.
        half_height: f64,
    },
}

impl Lens {
    /// Half the height that it shows at `distance`.
    #[doc(hidden)]
    pub fn half_height_at(self, distance: f64) -> f64 {
        match self {
            Self::Perspective { vertical_fov } => (vertical_fov / 2.0).tan() * distance,
            Self::Orthographic { half_height } => half_height,
        }
    }
}

impl Camera {
    /// With y up and a vertical field of view of 45°.
    pub fn look_at(eye: impl Into<DVec3>, target: impl Into<DVec3>) -> Self {
        let lens = Lens::Perspective { vertical_fov: 45f64.to_radians() };
        Self { eye: eye.into(), target: target.into(), up: DVec3::Y, lens, aspect: None, near: None, far: None }
    }

    /// With another [`up`](Self::up).
    #[must_use]
    pub fn with_up(self, up: impl Into<DVec3>) -> Self {
        Self { up: up.into(), ..self }
    }

    /// With another [`lens`](Self::lens).
    #[must_use]
    pub fn with_lens(self, lens: Lens) -> Self {
        Self { lens, ..self }
    }

    /// Turned about the line through its target along `axis`.
    #[must_use]
    pub fn orbited(self, axis: impl Into<DVec3>, radians: f64) -> Self {
        let turn = DQuat::from_axis_angle(axis.into().normalize_or(DVec3::Y), radians);
        Self { eye: self.target + turn * (self.eye - self.target), up: turn * self.up, ..self }
    }

    /// Its target is as far ahead as the middle of `bounds`.
    pub(crate) fn from_file(camera: &FileCamera, bounds: Bounds) -> Self {
        let eye = camera.transform.w_axis.truncate();
        let forward = -camera.transform.z_axis.truncate();
        let distance = (bounds.center() - eye).dot(forward).max(bounds.size().length() / 100.0);
        let placed = Self::look_at(eye, eye + forward * distance).with_up(camera.transform.y_axis.truncate());
        match camera.projection {
            Projection::Perspective { vertical_fov, aspect, near, far } => {
                Self { lens: Lens::Perspective { vertical_fov }, aspect, near: Some(near), far, ..placed }
            }
            Projection::Orthographic { half_width, half_height, near, far } => {
                let aspect = Some(half_width / half_height);
                Self { lens: Lens::Orthographic { half_height }, aspect, near: Some(near), far: Some(far), ..placed }
            }
        }
    }

    /// Right, up and back. Looking straight along `up`, x or else y is to the right.
    #[doc(hidden)]
    pub fn axes(&self) -> [DVec3; 3] {
        let back = self.eye - self.target;
        let back = (back / back.abs().max_element()).normalize();
        let any_right = || DVec3::X.reject_from(back).normalize_or(DVec3::Y);
        let right = self.up.cross(back).try_normalize().unwrap_or_else(any_right);
        [right, back.cross(right), back]
    }

    /// Half the height of a picture of this shape, at `distance`.
    #[doc(hidden)]
    pub fn half_height_at(&self, distance: f64, picture_aspect: f64) -> f64 {
        self.lens.half_height_at(distance) * self.aspect.map_or(1.0, |own| (own / picture_aspect).max(1.0))
    }

    /// What orders blended meshes. Along parallel rays, lying to one side is not being farther.
    pub(crate) fn distance_to(&self, point: DVec3) -> f64 {
        match self.lens {
            Lens::Perspective { .. } => self.eye.distance(point),
            Lens::Orthographic { .. } => (self.eye - point).dot(self.axes()[2]),
        }
    }

    /// Where highlights are seen from.
    pub(crate) fn viewpoint(&self, bounds: Bounds) -> DVec3 {
        match self.lens {
            Lens::Perspective { .. } => self.eye,
            Lens::Orthographic { .. } => {
                bounds.center() + self.axes()[2] * bounds.size().length() * AS_GOOD_AS_INFINITE
            }
        }
    }

    /// To clip space, with z/w from 1 at the near plane to 0 at the far. All that is drawn lies within `bounds`, and
    /// comes in coordinates that are `scale * (world - origin)`.
    pub(crate) fn view_projection(&self, bounds: Bounds, origin: DVec3, scale: f64, aspect: f64) -> DMat4 {
        let [right, up, back] = self.axes();
        let eye = (self.eye - origin) * scale;
        let [x, y, distance] = [right, up, -back].map(|axis| axis.extend(-axis.dot(eye)));
        let [near, far] = self.depth_range(bounds);
        let before_far = DVec4::W * far * scale - distance;
        let half_height = self.half_height_at(1.0, aspect);
        let [x, y, z, w] = match self.lens {
            Lens::Perspective { .. } => {
                [x / (half_height * aspect), y / half_height, before_far * (near / (far - near)), distance]
            }
            Lens::Orthographic { .. } => {
                let half_height = half_height * scale;
                [x / (half_height * aspect), y / half_height, before_far / ((far - near) * scale), DVec4::W]
            }
        };
        DMat4::from_cols(x, y, z, w).transpose()
    }

    /// The distances of the near and the far plane.
    fn depth_range(&self, bounds: Bounds) -> [f64; 2] {
        let back = self.axes()[2];
        let distances = bounds.corners().map(|corner| (self.eye - corner).dot(back));
        let nearest = distances.into_iter().fold(f64::INFINITY, f64::min);
        let farthest = distances.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let diagonal = bounds.size().length();
        match self.lens {
            Lens::Perspective { .. } => {
                let farthest = farthest.max(0.0) + diagonal / 100.0;
                let far = self.far.unwrap_or(farthest.max(2.0 * self.near.unwrap_or(0.0)));
                // A stray point far away must not push the near plane through what is looked at.
                let least = (far.min(farthest) * 1e-5).min(self.eye.distance(self.target) / 100.0);
                [self.near.unwrap_or(((nearest - diagonal / 100.0) / 2.0).max(least).min(far / 2.0)), far]
            }
            // Depth is linear here, so its precision is spread evenly between the planes. They are drawn in to the
            // model, which clips nothing more.
            Lens::Orthographic { .. } => {
                let margin = diagonal * PARALLEL_MARGIN;
                let near = self.near.unwrap_or(f64::NEG_INFINITY);
                let far = self.far.unwrap_or(f64::INFINITY);
                let tight_near = near.max((nearest - margin).min(far - margin));
                [tight_near, far.min((farthest + margin).max(tight_near + margin))]
            }
        }
    }
}
