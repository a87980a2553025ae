//! Placing a camera so that a model fills the picture.

use std::f64::consts::TAU;

use glam::{DMat3, DQuat, DVec3};

use crate::bounds::Bounds;
use crate::camera::{Camera, Lens};

/// From the model to the default camera, with y up: in front, to the right, and high enough to see the top of a
/// cube that fills the picture.
const DEFAULT_DIRECTION: DVec3 = DVec3::new(0.7, 0.65, 1.0);
/// The share of the picture's width or height that a framed model takes.
const FRAMED_SHARE: f64 = 0.92;
/// Between two of this many views of a turning model, it sticks out by less than half a percent.
const VIEWS_OF_A_TURN: u32 = 36;

/// The quarter turn that takes y to `up`, which is x, y or z. With z up, the front is -y, as in CAD programs.
pub fn upright(up: DVec3) -> DMat3 {
    match up.max_position() {
        0 => DMat3::from_cols(DVec3::NEG_Y, DVec3::X, DVec3::Z),
        1 => DMat3::IDENTITY,
        _ => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
    }
}

/// Looks in the default direction, and is yet to be fitted to a model.
pub fn default_camera(up: DVec3) -> Camera {
    Camera::look_at(upright(up) * DEFAULT_DIRECTION, DVec3::ZERO).with_up(up)
}

/// Pushes the four sides of a camera's view outwards until all that it is shown lies within them.
pub struct Fit {
    camera: Camera,
    aspect: f64,
    /// Of the first pose. Distances are measured from its centre.
    bounds: Bounds,
    /// The axis that the camera will go round.
    turning_about: Option<DVec3>,
    /// Along each of [`Self::normals`].
    reaches: [f64; 5],
}

impl Fit {
    pub fn new(camera: Camera, [width, height]: [u32; 2], bounds: Bounds, turning_about: Option<DVec3>) -> Self {
        let aspect = f64::from(width) / f64::from(height);
        Self { camera, aspect, bounds, turning_about, reaches: [f64::NEG_INFINITY; 5] }
    }

    /// `reach` gives the greatest `(vertex - origin) · direction` for an origin and a direction.
    pub(crate) fn include(&mut self, reach: impl Fn(DVec3, DVec3) -> f64) {
        let normals = self.normals();
        for view in 0..self.turning_about.map_or(1, |_| VIEWS_OF_A_TURN) {
            let angle = TAU * f64::from(view) / f64::from(VIEWS_OF_A_TURN);
            let turn = DQuat::from_axis_angle(self.turning_about.unwrap_or(DVec3::Y), angle);
            for (greatest, normal) in self.reaches.iter_mut().zip(normals) {
                *greatest = greatest.max(reach(self.bounds.center(), turn * normal));
            }
        }
    }

    /// How much wider and taller the framed part of the view gets on each side, for each unit of distance.
    fn slopes(&self) -> [f64; 2] {
        let slope = match self.camera.lens {
            Lens::Perspective { .. } => self.camera.half_height_at(1.0, self.aspect) * FRAMED_SHARE,
            Lens::Orthographic { .. } => 0.0,
        };
        [slope * self.aspect, slope]
    }

    /// Outwards from the right, left, top and bottom sides of the view, and towards the camera.
    fn normals(&self) -> [DVec3; 5] {
        let [right, up, back] = self.camera.axes();
        let [wider, taller] = self.slopes().map(|slope| slope * back);
        [wider + right, wider - right, taller + up, taller - up, back]
    }

    /// The camera, with its direction kept, as near as it can be.
    pub fn camera(&self) -> Camera {
        let [right, up, back] = self.camera.axes();
        let [mut to_right, mut to_left, to_top, to_bottom, to_front] = self.reaches;
        if self.turning_about.is_some() {
            to_right = to_right.max(to_left);
            to_left = to_right;
        }
        let half_width = (to_right + to_left) / 2.0;
        let half_height = (to_top + to_bottom) / 2.0;
        let diagonal = self.bounds.size().length();
        let mut camera = Camera { near: None, far: None, ..self.camera };
        let distance = match camera.lens {
            Lens::Perspective { .. } => {
                let [wider, taller] = self.slopes();
                (half_width / wider).max(half_height / taller).max(to_front.max(0.0) + diagonal / 100.0)
            }
            Lens::Orthographic { .. } => {
                let half_height = (half_width / self.aspect).max(half_height).max(diagonal / 100.0) / FRAMED_SHARE;
                camera.lens = Lens::Orthographic { half_height };
                camera.aspect = None;
                to_front.max(0.0) + diagonal
            }
        };
        let aside = right * (to_right - to_left) / 2.0 + up * (to_top - to_bottom) / 2.0;
        // A camera goes round its target, so that must be on the axis.
        let to_axis = self.turning_about.map_or(0.0, |axis| {
            let level = back.reject_from(axis);
            aside.dot(level) / back.dot(level)
        });
        camera.eye = self.bounds.center() + aside + back * distance;
        camera.target = self.bounds.center() + aside - back * to_axis.max(-distance / 2.0);
        camera
    }
}
