//! The types that can stand for a matrix.

use crate::description::matrix::Matrix;

/// A [`Matrix`], four columns of four, or with the feature `glam` a `Mat4` or an `Affine3A`.
pub trait IntoMatrix {
    /// Column by column.
    fn into_matrix(self) -> Matrix;
}

impl IntoMatrix for Matrix {
    fn into_matrix(self) -> Matrix {
        self
    }
}

impl IntoMatrix for [[f32; 4]; 4] {
    fn into_matrix(self) -> Matrix {
        bytemuck::cast(self)
    }
}
