//! A model's instances as the renderer gets them: near the origin, and gathered into draws.

use glam::{DMat3, DMat4, DVec3};
use selvedge_core::Matrix;

use crate::bounds::Bounds;
use crate::model::{Kind, Model};

/// The renderer sees a model on a *stage*: moved to the origin and scaled by a power of two to about unit size, in
/// `f64`. So neither a distant nor a tiny model loses precision.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub origin: DVec3,
    /// Stage units for each of the world's.
    pub scale: f64,
}

impl Stage {
    pub(crate) fn around(bounds: Bounds) -> Self {
        let size = bounds.size().max_element();
        let is_far = bounds.center().abs().max_element() > 4.0 * size;
        Self { origin: if is_far { bounds.center() } else { DVec3::ZERO }, scale: (-size.log2().round()).exp2() }
    }

    /// A point of the world, on the stage.
    pub fn place(self, world: DVec3) -> [f32; 3] {
        ((world - self.origin) * self.scale).as_vec3().to_array()
    }

    pub(crate) fn transform(self) -> DMat4 {
        DMat4::from_scale(DVec3::splat(self.scale)) * DMat4::from_translation(-self.origin)
    }
}

/// Instances of one mesh that can be one draw. A blended instance has a group of its own.
pub(crate) struct Group {
    pub mesh: usize,
    pub is_mirrored: bool,
    /// To the stage.
    pub transforms: Vec<Matrix>,
    /// Of the first instance, in the world.
    pub centre: DVec3,
    /// How much the first instance stretches lengths, at most.
    pub stretch: f64,
}

/// `centre_of` gives the middle of a mesh, by its number.
pub(crate) fn group_instances(model: &Model, stage: Stage, centre_of: impl Fn(usize) -> DVec3) -> Vec<Group> {
    let to_stage = stage.transform();
    let mut groups: Vec<Group> = Vec::new();
    // For each mesh, the groups of its plain and of its mirrored instances.
    let mut open_groups = vec![[None::<usize>; 2]; model.meshes.len()];
    for instance in &model.instances {
        let mesh = &model.meshes[instance.mesh];
        let is_mirrored = instance.is_mirrored();
        let linear = DMat3::from_mat4(instance.transform);
        let stretch = linear.x_axis.length().max(linear.y_axis.length()).max(linear.z_axis.length());
        let open = &mut open_groups[instance.mesh][usize::from(is_mirrored)];
        let can_share = |&group: &usize| {
            let is_spaced_alike = mesh.kind != Kind::Points || (0.8..1.25).contains(&(stretch / groups[group].stretch));
            !model.materials[mesh.material].is_blended() && is_spaced_alike
        };
        let index = open.filter(can_share).unwrap_or_else(|| {
            let centre = instance.transform.transform_point3(centre_of(instance.mesh));
            groups.push(Group { mesh: instance.mesh, is_mirrored, transforms: Vec::new(), centre, stretch });
            groups.len() - 1
        });
        *open = Some(index);
        groups[index].transforms.push((to_stage * instance.transform).as_mat4().to_cols_array());
    }
    groups
}
