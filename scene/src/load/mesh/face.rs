//! What a triangle gives to the normals at its corners.

use glam::{DVec3, Vec3, Vec3A};

use crate::model::Mesh;

#[derive(Clone, Copy, Default)]
pub(super) struct Face {
    /// Zero if the face has no area, or is not finite.
    pub normal: Vec3,
    /// For each corner: by angle, so that it does not matter how a polygon was cut, and by area, so that a sliver does
    /// not bend the large face beside it.
    pub weights: [f32; 3],
    /// Across its longest side.
    pub width: f32,
}

impl Face {
    #[inline(always)]
    pub fn new(mesh: &Mesh, [a, b, c]: [u32; 3]) -> Self {
        let position = |vertex: u32| -> DVec3 { Vec3::from(mesh.positions[vertex as usize]).as_dvec3() };
        let sides = [position(b) - position(a), position(c) - position(b), position(a) - position(c)];
        let cross = sides[0].cross(sides[1]);
        let twice_area = cross.length();
        if !(twice_area as f32).is_normal() {
            return Self::default();
        }
        let per_area = twice_area.recip();
        let cotangent = |before: usize, after: usize| (-sides[before].dot(sides[after]) * per_area) as f32;
        let angles = angles(Vec3A::new(cotangent(2, 0), cotangent(0, 1), cotangent(1, 2)));
        let longest = sides[0].length_squared().max(sides[1].length_squared()).max(sides[2].length_squared()).sqrt();
        let weights = (angles * twice_area as f32).to_array();
        Self { normal: (cross * per_area).as_vec3(), weights, width: (twice_area / longest) as f32 }
    }

    pub fn has_area(&self) -> bool {
        self.normal != Vec3::ZERO
    }
}

/// From 0 to π, within 0.00002, and several times as fast as `atan2` (Abramowitz and Stegun, formula 4.4.47).
#[inline(always)]
fn angles(cotangents: Vec3A) -> Vec3A {
    use std::f32::consts::{FRAC_PI_2, PI};
    const TERMS: [f32; 5] = [0.020_835_1, -0.085_133, 0.180_141, -0.330_299_5, 0.999_866];
    let is_shallow = cotangents.abs().cmpgt(Vec3A::ONE);
    let ratio = cotangents.abs().min(cotangents.abs().recip());
    let within_octant = ratio * TERMS.iter().fold(Vec3A::ZERO, |sum, &term| sum * (ratio * ratio) + term);
    let within_quadrant = Vec3A::select(is_shallow, within_octant, FRAC_PI_2 - within_octant);
    Vec3A::select(cotangents.cmplt(Vec3A::ZERO), PI - within_quadrant, within_quadrant)
}

/// Of a sum of weighted normals, whose square may not fit an `f32`.
pub(super) fn unit(sum: DVec3) -> [f32; 3] {
    sum.normalize_or(DVec3::Y).as_vec3().to_array()
}
