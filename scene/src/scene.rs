//! A model that is ready to be drawn.

use std::fmt;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use glam::DVec3;
use selvedge_core::{Method, Texture};

use crate::bounds::Bounds;
use crate::camera::Camera;
use crate::error::Error;
use crate::framing::{Fit, default_camera};
use crate::groups::Stage;
use crate::load::{self, Animator, FileFormat, LoadOptions, Loaded};
use crate::model::{Animation, Model};
use crate::shot::{Shot, Style};
use crate::staged::Staged;

/// A model that is ready to be drawn: its meshes, materials, textures and cameras.
pub struct Scene {
    staged: Staged,
    animator: Option<Animator>,
}

impl Scene {
    /// Reads a glTF, GLB, OBJ, PLY or STL file, and the files that it refers to.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_with(path, &LoadOptions::default())
    }

    /// As [`Scene::open`], with choices.
    pub fn open_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, Error> {
        Self::from_loaded(load::open(path.as_ref(), options).map_err(Error::new)?)
    }

    /// Reads a model from memory and touches no file: whatever it refers to counts as missing.
    pub fn from_bytes(bytes: &[u8], format: FileFormat, options: &LoadOptions) -> Result<Self, Error> {
        Self::from_loaded(load::from_bytes(bytes, format, options).map_err(Error::new)?)
    }

    fn from_loaded(Loaded { model, animator }: Loaded) -> Result<Self, Error> {
        Ok(Self { staged: Staged::new(model).map_err(Error::new)?, animator })
    }

    /// What was passed over in reading it, such as a missing texture: one printable line each.
    pub fn warnings(&self) -> &[String] {
        &self.staged.model.warnings
    }

    /// The least and the greatest corner of the box around its drawn vertices, a cloud's few outliers aside.
    pub fn bounds(&self) -> [DVec3; 2] {
        [self.staged.bounds.min, self.staged.bounds.max]
    }

    /// The axis that its format takes for up: z for STL, and otherwise y.
    pub fn up(&self) -> DVec3 {
        if self.staged.model.is_z_up { DVec3::Z } else { DVec3::Y }
    }

    /// A camera in front of it, to the right and above, from which it fills a picture of this size.
    pub fn framing(&self, size: [u32; 2]) -> Camera {
        self.fit(default_camera(self.up()), size)
    }

    /// `camera`, with its direction and its kind of lens kept, moved so that the model fills a picture of this size.
    pub fn fit(&self, camera: Camera, size: [u32; 2]) -> Camera {
        let mut fit = Fit::new(camera, size, self.staged.bounds, None);
        self.include_in(&mut fit);
        fit.camera()
    }

    /// One of the file's own cameras, by its name or its number from 0.
    pub fn camera(&self, name: &str) -> Result<Camera, Error> {
        let cameras = &self.staged.model.cameras;
        let found =
            cameras.iter().find(|camera| camera.name == name).or_else(|| cameras.get(name.parse::<usize>().ok()?));
        let missing = || Error::new(anyhow!("no camera '{name}': the model has {}, numbered from 0", cameras.len()));
        found.map(|camera| Camera::from_file(camera, self.staged.bounds)).ok_or_else(missing)
    }

    /// The file's animations.
    pub fn animations(&self) -> &[Animation] {
        &self.staged.model.animations
    }

    /// Puts its nodes, skins, morphs and cameras where an animation has them at a time. The animation goes by its name
    /// or its number from 0, and holds still before its start and after its end.
    pub fn pose(&mut self, animation: &str, seconds: f64) -> Result<(), Error> {
        let mut attempt = || {
            ensure!(seconds.is_finite(), "{seconds} is not a time");
            let names: Vec<&str> = self.animations().iter().map(|it| it.name.as_str()).collect();
            let by_number = || animation.parse().ok().filter(|&number| number < names.len());
            let found = names.iter().position(|name| *name == animation).or_else(by_number);
            let (number, animator) = found.zip(self.animator.as_ref()).with_context(|| {
                let known = if names.is_empty() { "none".into() } else { names.join(", ") };
                format!("no animation '{animation}': the model has {known}")
            })?;
            let replaced = animator.pose(&mut self.staged.model, number, seconds)?;
            self.staged.follow_pose(&replaced)
        };
        attempt().map_err(Error::new)
    }

    /// What `camera` sees of it in a picture of this size.
    pub fn shot(&self, camera: Camera, size: [u32; 2]) -> Shot<'_> {
        self.styled_shot(camera, size, Style::default())
    }
}

#[doc(hidden)]
impl Scene {
    pub fn from_model(model: Model) -> Result<Self, Error> {
        Self::from_loaded(Loaded { model, animator: None })
    }

    pub fn styled_shot<'a>(&'a self, camera: Camera, size: [u32; 2], style: Style<'a>) -> Shot<'a> {
        Shot::new(&self.staged, camera, size, style)
    }

    /// Without its images.
    pub fn model(&self) -> &Model {
        &self.staged.model
    }

    /// To reorder its triangles, for a method that uses no adjacency. Cluster bounds are not built again.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.staged.model
    }

    /// The base colour texture of each material, and then all their maps.
    pub fn textures(&self) -> Vec<Option<Texture<'_>>> {
        self.staged.mip_chains.textures(&self.staged.model.materials)
    }

    /// The [`Draw::instances`](selvedge_core::Draw::instances) of every shot.
    pub fn instances(&self) -> impl Iterator<Item = &[selvedge_core::Matrix]> {
        self.staged.groups.iter().map(|group| &group.transforms[..])
    }

    pub fn framed_bounds(&self) -> Bounds {
        self.staged.bounds
    }

    pub fn stage(&self) -> Stage {
        self.staged.stage
    }

    /// Widens `fit` to take the present pose in.
    pub fn include_in(&self, fit: &mut Fit) {
        fit.include(|origin, direction| self.staged.reach(origin, direction));
    }

    /// Does now what the first shot by `method` would.
    pub fn prepare(&self, method: Method) {
        for (prepared, mesh) in self.staged.prepared.iter().zip(&self.staged.model.meshes) {
            prepared.mesh(mesh, method);
        }
    }
}

impl fmt::Debug for Scene {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let model = &self.staged.model;
        let mut fields = out.debug_struct("Scene");
        fields.field("meshes", &model.meshes.len()).field("triangles", &model.triangle_count());
        fields.field("bounds", &self.bounds()).field("warnings", &model.warnings).finish_non_exhaustive()
    }
}
