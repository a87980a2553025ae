//! View and projection matrices.

use super::into_matrix::IntoMatrix;
use crate::description::matrix::Matrix;
use crate::description::options::{DepthRange, Frame};
use crate::support::algebra::product;
use crate::support::doubles::{cross, dot, normalized};

/// From this many times its own size away, a parallel view's highlights no longer depend on the place in it.
const AS_GOOD_AS_INFINITE: f32 = 1e6;

/// The matrix from world space to that of a camera at `eye`, which looks down its -z with its y up, as in glTF and
/// OpenGL. If it looks straight along `up`, x or else y is to its right.
pub fn look_at(eye: impl Into<[f32; 3]>, target: impl Into<[f32; 3]>, up: impl Into<[f32; 3]>) -> Matrix {
    let [eye, target, up] = [eye.into(), target.into(), up.into()].map(|vector| vector.map(f64::from));
    let back = normalized([0, 1, 2].map(|axis| eye[axis] - target[axis])).unwrap_or([0.0, 0.0, 1.0]);
    let any_right = || normalized(cross(cross(back, [1.0, 0.0, 0.0]), back)).unwrap_or([0.0, 1.0, 0.0]);
    let right = normalized(cross(up, back)).unwrap_or_else(any_right);
    let axes = [right, cross(back, right), back];
    let column = |[x, y, z]: [f64; 3], w: f32| [x as f32, y as f32, z as f32, w];
    let [x, y, z] = [0, 1, 2].map(|component| column(axes.map(|axis| axis[component]), 0.0));
    [x, y, z, column(axes.map(|axis| -dot(axis, eye)), 1.0)].into_matrix()
}

/// Both follow [`depth_range`](Self::depth_range), [`reversed_z`](Self::reversed_z) and [`y_down`](Self::y_down) as
/// they are at the call, so set those first. `view` only turns and moves, as one from [`look_at`] does, and `aspect` is
/// the width over the height.
impl Frame<'_> {
    /// With the [`view_projection`](Self::view_projection) and the [`eye`](Self::eye) of a perspective camera.
    /// `vertical_fov` is in radians, and `far` may be infinite.
    #[must_use]
    pub fn with_perspective(self, view: impl IntoMatrix, vertical_fov: f32, aspect: f32, near: f32, far: f32) -> Self {
        let [at_near, at_far] = self.depths_of_planes();
        // z/w is `at_infinity + slope / distance`.
        let slope = (at_near - at_far) / (near.recip() - far.recip());
        let at_infinity = at_far - slope / far;
        let half_height = libm::tanf(vertical_fov / 2.0);
        self.with_camera(view.into_matrix(), half_height, aspect, [[-at_infinity, -1.0], [slope, 0.0]], 0.0)
    }

    /// The same for a camera with parallel rays, which shows `half_height` above and below its axis. The eye is put
    /// far back, so that highlights are parallel too.
    #[must_use]
    pub fn with_orthographic(self, view: impl IntoMatrix, half_height: f32, aspect: f32, near: f32, far: f32) -> Self {
        let [at_near, at_far] = self.depths_of_planes();
        let slope = (at_far - at_near) / (far - near);
        let step_back = AS_GOOD_AS_INFINITE * half_height.abs() * aspect.max(1.0);
        self.with_camera(
            view.into_matrix(),
            half_height,
            aspect,
            [[-slope, 0.0], [at_near - slope * near, 1.0]],
            step_back,
        )
    }

    /// z/w at the near and the far plane.
    fn depths_of_planes(&self) -> [f32; 2] {
        let least = if self.depth_range == DepthRange::MinusOneToOne { -1.0 } else { 0.0 };
        if self.reversed_z { [1.0, least] } else { [least, 1.0] }
    }

    /// `depth_columns` are what the view's z and w each add to clip space's z and w.
    fn with_camera(
        self,
        view: Matrix,
        half_height: f32,
        aspect: f32,
        depth_columns: [[f32; 2]; 2],
        step_back: f32,
    ) -> Self {
        let up = if self.y_down { -1.0 } else { 1.0 };
        let [z, w] = depth_columns.map(|[z, w]| [0.0, 0.0, z, w]);
        let projection = [[1.0 / (half_height * aspect), 0.0, 0.0, 0.0], [0.0, up / half_height, 0.0, 0.0], z, w];
        // The inverse of a rotation is its transpose.
        let eye_in_view = [-view[12], -view[13], step_back - view[14]];
        let eye = [0, 4, 8].map(|column| (0..3).map(|row| view[column + row] * eye_in_view[row]).sum());
        Self { view_projection: product(&projection.into_matrix(), &view), eye, ..self }
    }
}
