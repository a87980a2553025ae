//! Axis-aligned boxes.

use glam::{DVec3, Vec3};

use super::{Mesh, Scene};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds {
    /// The box around the finite points, if there are any.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        let finite = points.into_iter().filter(|point| point.is_finite());
        finite.map(|point| Self { min: point, max: point }).reduce(Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn center(self) -> DVec3 {
        self.min * 0.5 + self.max * 0.5
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }
}

impl Scene {
    /// The tightest box in the world around the finite vertices that are drawn, if there are any.
    pub fn bounds(&self) -> Option<Bounds> {
        let drawn: Vec<Vec<Vec3>> = self.meshes.iter().map(drawn_positions).collect();
        Bounds::around(self.instances.iter().flat_map(|instance| {
            drawn[instance.mesh].iter().map(|position| instance.transform.transform_point3(position.as_dvec3()))
        }))
    }
}

fn drawn_positions(mesh: &Mesh) -> Vec<Vec3> {
    let mut drawn = vec![false; mesh.positions.len()];
    for &index in &mesh.indices {
        drawn[index as usize] = true;
    }
    mesh.positions.iter().zip(drawn).filter(|(_, drawn)| *drawn).map(|(&position, _)| position.into()).collect()
}
