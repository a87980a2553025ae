//! A model with all that is prepared for it before any camera is known.

use anyhow::Result;
use glam::DVec3;

use crate::bounds::Bounds;
use crate::extent::{self, Extent};
use crate::groups::{Group, Stage, group_instances};
use crate::model::Model;
use crate::prepared::Prepared;
use crate::punctual::Illuminance;
use crate::textures::MipChains;

pub(crate) struct Staged {
    /// Without its images, which are in `mip_chains`.
    pub model: Model,
    pub mip_chains: MipChains,
    /// One for each mesh.
    pub prepared: Vec<Prepared>,
    /// One for each mesh.
    pub extents: Vec<Extent>,
    /// Around what is framed. A unit cube if that is nothing or a single point.
    pub bounds: Bounds,
    /// Around all that is drawn.
    pub bounds_with_strays: Bounds,
    pub stage: Stage,
    /// Of the model's own lights in its default pose, so that an animation does not flicker.
    pub illuminance: Illuminance,
    pub groups: Vec<Group>,
}

impl Staged {
    pub fn new(mut model: Model) -> Result<Self> {
        let extents: Vec<Extent> = model.meshes.iter().map(Extent::new).collect();
        let bounds = framed_bounds(&model, &extents);
        let stage = Stage::around(bounds);
        Ok(Self {
            mip_chains: MipChains::new(std::mem::take(&mut model.images), &model.materials)?,
            prepared: model.meshes.iter().map(Prepared::new).collect::<Result<_>>()?,
            bounds,
            bounds_with_strays: extent::with_strays(bounds, &model, &extents),
            stage,
            illuminance: Illuminance::new(&model.lights, bounds),
            groups: groups(&model, &extents, stage),
            extents,
            model,
        })
    }

    /// After the instances have moved, and these meshes were replaced.
    pub fn follow_pose(&mut self, replaced: &[usize]) -> Result<()> {
        for &mesh in replaced {
            self.extents[mesh] = Extent::new(&self.model.meshes[mesh]);
            self.prepared[mesh] = Prepared::new(&self.model.meshes[mesh])?;
        }
        self.bounds = framed_bounds(&self.model, &self.extents);
        self.bounds_with_strays = extent::with_strays(self.bounds, &self.model, &self.extents);
        self.stage = Stage::around(self.bounds);
        self.groups = groups(&self.model, &self.extents, self.stage);
        Ok(())
    }

    /// The greatest `(vertex - origin) · direction`.
    pub fn reach(&self, origin: DVec3, direction: DVec3) -> f64 {
        let of_box =
            || self.bounds.corners().map(|corner| (corner - origin).dot(direction)).into_iter().reduce(f64::max);
        extent::reach(&self.model, &self.extents, origin, direction).or_else(of_box).unwrap_or(0.0)
    }
}

fn framed_bounds(model: &Model, extents: &[Extent]) -> Bounds {
    let bounds = extent::bounds(model, extents).unwrap_or(Bounds { min: DVec3::ZERO, max: DVec3::ZERO });
    if bounds.size() == DVec3::ZERO { Bounds { min: bounds.min - 0.5, max: bounds.max + 0.5 } } else { bounds }
}

fn groups(model: &Model, extents: &[Extent], stage: Stage) -> Vec<Group> {
    group_instances(model, stage, |mesh| extents[mesh].bounds.map_or(DVec3::ZERO, Bounds::center))
}
