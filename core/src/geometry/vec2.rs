//! A place or a direction in the picture. Written out, because its order of operations is part of the result.

use core::ops::{Add, Mul, Sub};

use crate::simd::{Floats, Scalar};

#[derive(Clone, Copy)]
pub(super) struct Vec2 {
    pub x: f32,
    pub y: f32,
}

impl Vec2 {
    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y
    }

    pub fn length(self) -> f32 {
        Floats::<Scalar>::sqrt(self.dot(self))
    }

    /// Turned a quarter, from x towards y.
    pub fn perp(self) -> Self {
        Self { x: -self.y, y: self.x }
    }

    /// Turned by the angle whose cosine and sine `by` holds.
    pub fn rotated(self, by: Self) -> Self {
        self * by.x + self.perp() * by.y
    }
}

impl Add for Vec2 {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl Sub for Vec2 {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl Mul<f32> for Vec2 {
    type Output = Self;
    fn mul(self, factor: f32) -> Self {
        Self { x: self.x * factor, y: self.y * factor }
    }
}
