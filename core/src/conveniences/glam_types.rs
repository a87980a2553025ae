//! glam's matrices in and out. Its vectors already convert to and from arrays.

use glam::{Affine3A, Mat4};

use super::into_matrix::IntoMatrix;
use crate::description::draw::Draw;
use crate::description::matrix::Matrix;
use crate::description::options::Frame;

impl IntoMatrix for Mat4 {
    fn into_matrix(self) -> Matrix {
        self.to_cols_array()
    }
}

impl IntoMatrix for Affine3A {
    fn into_matrix(self) -> Matrix {
        Mat4::from(self).to_cols_array()
    }
}

impl Frame<'_> {
    /// [`view_projection`](Self::view_projection), for glam.
    pub fn view_projection_mat4(&self) -> Mat4 {
        Mat4::from_cols_array(&self.view_projection)
    }
}

impl Draw<'_> {
    /// [`transform`](Self::transform), for glam.
    pub fn transform_mat4(&self) -> Mat4 {
        Mat4::from_cols_array(&self.transform)
    }
}
